//! The pieces that messages are made of: numbers as people write them, lists, and the user's own text made safe to
//! show.
//!
//! Every report and both front ends use these functions, so that a number reads the same wherever it appears.

use std::fmt::Write;
use std::ops::Range;

use num_complex::Complex;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The digits 0 to 9, raised.
pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The sizes of numbers that are written without an exponent.
const WITHOUT_EXPONENT: Range<f64> = 1e-3..1e6;
/// The most characters of the user's text that a message quotes.
const MAX_EXCERPT: usize = 60;
/// A name and its beginning count as similar only if that beginning has at least this many bytes.
const MIN_PREFIX: usize = 3;
/// A mistyped word may need about one edit for this many of its letters.
const LETTERS_PER_EDIT: usize = 3;
/// From this size on, a predicted count is written with an exponent.
const LONG_COUNT: f64 = 1e12;

/// Scientific notation with a signed two-digit exponent, so that columns line up: `7.45e-09`.
pub fn scientific(value: f64, decimals: usize) -> String {
    // The capacity leaves room for the sign, the exponent and its padding.
    let mut text = String::with_capacity(decimals + 8);
    let _ = write!(text, "{value:.decimals$e}");

    // An infinity or a NaN has no exponent.
    let Some(e_position) = text.find('e') else { return text };
    let sign_position = e_position + 1;
    if !text[sign_position..].starts_with('-') {
        text.insert(sign_position, '+');
    }
    let digits_position = sign_position + 1;
    if text[digits_position..].len() == 1 {
        text.insert(digits_position, '0');
    }
    text
}

/// A number with a fixed count of decimals. A number that rounds to zero has no sign.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let is_negative_zero = text.starts_with('-') && text.parse() == Ok(0.0);
    if is_negative_zero { text.replace('-', "") } else { text }
}

/// A number for a sentence, to at most `digits` significant digits: `0.25`, `64000`, `7.2e-11`.
pub fn number(value: f64, digits: usize) -> String {
    let decimals = digits - 1;
    let rounded = format!("{value:.decimals$e}").parse().unwrap_or(value);
    shortest(rounded)
}

/// The shortest text that reads back as the same number. Zero has no sign.
pub fn shortest(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if WITHOUT_EXPONENT.contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// A complex number for a sentence, without a part that is zero: `2`, `-3i`, `(1 - 40i)`.
pub fn complex(value: Complex<f64>, digits: usize) -> String {
    let re = number(value.re, digits);
    if value.im == 0.0 {
        return re;
    }
    if value.re == 0.0 {
        return format!("{}i", number(value.im, digits));
    }
    let sign = if value.im < 0.0 { '-' } else { '+' };
    format!("({re} {sign} {}i)", number(value.im.abs(), digits))
}

/// A count with thousands separators.
pub fn count(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", count(n / 1000), n % 1000) }
}

/// A predicted count, to two significant digits: `64,000`, or `1.3e15` if it is too long to read.
pub fn rough_count(n: f64) -> String {
    let rounded = number(n, 2);
    if n < LONG_COUNT { count(rounded.parse().unwrap_or(n) as u64) } else { rounded }
}

/// "1 cell" or "1,024 cells".
pub fn cells(n: u64) -> String {
    format!("{} {}", count(n), if n == 1 { "cell" } else { "cells" })
}

/// "64 cells", or "8 × 4 cells" if they form a grid.
pub fn cells_in_words(total: u64, grid: Option<[u64; 2]>) -> String {
    match grid {
        Some([along_x, along_y]) if total > 1 => format!("{} × {} cells", count(along_x), count(along_y)),
        _ => cells(total),
    }
}

/// A time in µs, ms or s. The unit changes where the number would round up to 1000.
pub fn duration(seconds: f64) -> String {
    if seconds < 0.9995e-3 {
        format!("{:.0} µs", seconds * 1e6)
    } else if seconds < 0.995 {
        format!("{} ms", number(seconds * 1e3, 2))
    } else {
        format!("{} s", number(seconds, 2))
    }
}

/// An amount of memory in the largest unit that it fills, to three digits: `1.5 GiB`.
pub fn bytes(n: u64) -> String {
    let units = [("GiB", 1u64 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    let (unit, size) = units.into_iter().find(|&(_, size)| n >= size).unwrap_or(("bytes", 1));
    format!("{} {unit}", number(n as f64 / size as f64, 3))
}

/// The items as "a, b and c", where `conjunction` is "and".
pub fn list(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    join_with_conjunction(&items, conjunction)
}

fn join_with_conjunction(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// The text with its first letter in upper case.
pub fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    match chars.next() {
        Some(first) => first.to_uppercase().chain(chars).collect(),
        None => String::new(),
    }
}

/// The text with a full stop, unless it already ends a sentence.
pub fn with_full_stop(text: &str) -> String {
    if text.ends_with(['.', '?', '!']) { text.into() } else { format!("{text}.") }
}

/// Whether the comma between two texts may be a decimal comma, as in `1,5`: a point in its place would make one number.
pub fn comma_splits_a_number(before: &str, after: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    if !before.ends_with(is_digit) || !after.starts_with(is_digit) {
        return false;
    }

    // The digits before the comma must not end a name (`c1,5`), a fraction (`0.1,2`) or an exponent (`1e-2,5`).
    let before_digits = before.trim_end_matches(is_digit);
    let ends_name_or_fraction = before_digits.ends_with(|c: char| c.is_alphabetic() || matches!(c, '.' | '_'));
    let mantissa = before_digits.strip_suffix(['+', '-']).and_then(|rest| rest.strip_suffix(['e', 'E']));
    let ends_exponent = mantissa.is_some_and(|mantissa| mantissa.ends_with(|c| is_digit(c) || c == '.'));

    // The digits after the comma must not have a point of their own (`1,0.5`).
    let has_own_point = after.trim_start_matches(is_digit).starts_with('.');
    !ends_name_or_fraction && !ends_exponent && !has_own_point
}

/// The user's text, cut to a length that fits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(MAX_EXCERPT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// "; did you mean `name`?" for the candidate nearest to a mistyped word, or nothing if none is near.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest_name(word, &candidates) {
        Some(name) => format!("; did you mean `{name}`?"),
        None => String::new(),
    }
}

/// The name that is the fewest edits away from `word`, unless even that name needs too many.
fn nearest_name<'a>(word: &str, names: &[&'a str]) -> Option<&'a str> {
    let word = excerpt(word).to_lowercase();
    let max_edits = (word.chars().count() + 1) / LETTERS_PER_EDIT;
    let distance = |name: &str| {
        let name = excerpt(name).to_lowercase();
        let edits = strsim::osa_distance(&word, &name);
        // If the word begins the name, or the name begins the word, they are near enough whatever their lengths.
        let is_prefix = name.starts_with(&word) || word.starts_with(&name);
        if is_prefix && word.len().min(name.len()) >= MIN_PREFIX { edits.min(max_edits) } else { edits }
    };

    let nearest = names.iter().copied().min_by_key(|name| distance(name));
    nearest.filter(|name| distance(name) <= max_edits)
}

/// The user's text without the characters that would steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let is_plain_ascii = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    if is_plain_ascii { text.into() } else { text.chars().map(printable_char).collect() }
}

fn printable_char(c: char) -> char {
    match c {
        // Tabs and line breaks.
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        // The controls of the direction of writing, and two code points that are no characters.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Breaks text at spaces into lines of at most `width` columns. A word that is longer than a line is broken too.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        if !line.is_empty() {
            if line.width() + 1 + word.width() > width {
                lines.push(std::mem::take(&mut line));
            } else {
                line.push(' ');
            }
        }
        for c in word.chars() {
            if !line.is_empty() && line.width() + c.width().unwrap_or(0) > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push(c);
        }
    }
    lines.push(line);
    lines
}

/// A span of a text, without the white space at its ends.
pub fn trimmed(text: &str, span: Range<usize>) -> Range<usize> {
    let start = span.end - text[span.clone()].trim_start().len();
    let length = text[span].trim().len();
    start..start + length
}

/// Whether a character is white space, or one of the invisible ones that come along with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2063}' | '\u{feff}' | '\u{ad}')
}

/// A name without its letter case and separators, so that `SparseLu`, `sparse_lu` and `sparse-lu` compare equal.
pub fn folded(name: &str) -> String {
    let is_separator = |c: char| matches!(c, '-' | '_') || is_blank(c);
    name.chars().filter(|&c| !is_separator(c)).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(scientific(7.449e-9, 2), "7.45e-09");
        assert_eq!(scientific(12.0, 1), "1.2e+01");
        assert_eq!([number(64000.4, 5), number(7.24e-11, 2), number(-0.0, 2)], ["64000", "7.2e-11", "0"]);
        assert_eq!(count(1_002_049), "1,002,049");
        assert_eq!(complex(Complex::new(1.0, -40.0), 3), "(1 - 40i)");
    }

    #[test]
    fn zero_has_no_sign_and_a_sentence_one_ending() {
        assert_eq!([fixed(-0.004, 2), fixed(-0.006, 2), fixed(-0.3, 0)], ["0.00", "-0.01", "0"]);
        assert_eq!(["a", "a.", "a?"].map(with_full_stop), ["a.", "a.", "a?"]);
    }

    #[test]
    fn a_comma_is_decimal_only_where_a_point_would_make_a_number() {
        let splits = |text: &str| text.split_once(',').is_some_and(|(a, b)| comma_splits_a_number(a, b));
        for text in ["1,5", "-1,5e-3", "2*e-1,5", "sin(0,5x)"] {
            assert!(splits(text), "{text}");
        }
        for text in ["1e-2,1e-3", "1e2,5", "0.1,2", "1,0.5", "c1,5", "1, 5", "x,5"] {
            assert!(!splits(text), "{text}");
        }
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(suggestion("exat", ["exact", "left"]), "; did you mean `exact`?");
        assert_eq!(suggestion("params", ["parameters", "left"]), "");
        assert_eq!(suggestion("q", ["d", "f"]), "");
    }
}
