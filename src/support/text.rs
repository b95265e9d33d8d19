//! Small helpers for messages: numbers, lists, suggestions.

use std::fmt::Write;
use std::ops::Range;

use num_complex::Complex;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Scientific notation with a signed two-digit exponent, so that columns line up: `7.45e-09`.
pub fn scientific(value: f64, decimals: usize) -> String {
    // Room for the sign, the exponent and its padding.
    let mut text = String::with_capacity(decimals + 8);
    let _ = write!(text, "{value:.decimals$e}");
    if let Some(sign) = text.find('e').map(|at| at + 1) {
        if !text[sign..].starts_with('-') {
            text.insert(sign, '+');
        }
        if text.len() == sign + 2 {
            text.insert(sign + 1, '0');
        }
    }
    text
}

/// With so many decimals. What rounds to zero has no sign.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.starts_with('-') && text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// A number for a sentence, to at most `digits` significant digits: `0.25`, `64000`, `7.2e-11`.
pub fn number(value: f64, digits: usize) -> String {
    shortest(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The shortest text that reads back as the same number.
pub fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

pub fn complex(value: Complex<f64>, digits: usize) -> String {
    let (re, im) = (number(value.re, digits), number(value.im.abs(), digits));
    match (value.re == 0.0, value.im == 0.0, value.im < 0.0) {
        (_, true, _) => re,
        (true, _, negative) => format!("{}{im}i", if negative { "-" } else { "" }),
        (_, _, negative) => format!("({re} {} {im}i)", if negative { '-' } else { '+' }),
    }
}

/// A count with thousands separators.
pub fn count(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", count(n / 1000), n % 1000) }
}

/// A predicted count, to two digits.
pub fn rough_count(n: f64) -> String {
    if n < 1e12 { count(number(n, 2).parse().unwrap_or(n) as u64) } else { number(n, 2) }
}

pub fn cells(n: u64) -> String {
    format!("{} {}", count(n), if n == 1 { "cell" } else { "cells" })
}

/// "64 cells", or "8 × 4 cells" if they form a grid.
pub fn cells_in_words(all: u64, grid: Option<[u64; 2]>) -> String {
    grid.filter(|_| all > 1).map_or_else(|| cells(all), |[x, y]| format!("{} × {} cells", count(x), count(y)))
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        s if s < 0.9995e-3 => format!("{:.0} µs", s * 1e6),
        s if s < 0.995 => format!("{} ms", number(s * 1e3, 2)),
        s => format!("{} s", number(s, 2)),
    }
}

pub fn bytes(n: u64) -> String {
    let (unit, size) = [("GiB", 1u64 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)]
        .into_iter()
        .find(|&(_, size)| n >= size)
        .unwrap_or(("bytes", 1));
    format!("{} {unit}", number(n as f64 / size as f64, 3))
}

/// `a, b and c`, with the given last word.
pub fn list(items: impl IntoIterator<Item = impl ToString>, last: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((end, rest)) if !rest.is_empty() => format!("{} {last} {end}", rest.join(", ")),
        _ => items.concat(),
    }
}

pub fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().map(|first| first.to_uppercase().chain(chars).collect()).unwrap_or_default()
}

/// The text with a full stop, unless it already ends a sentence.
pub fn with_full_stop(text: &str) -> String {
    if text.ends_with(['.', '?', '!']) { text.into() } else { format!("{text}.") }
}

/// Whether a point in place of the comma between these two texts would make one number.
pub fn comma_splits_a_number(before: &str, after: &str) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    let (ahead, behind) = (before.trim_end_matches(digit), after.trim_start_matches(digit));
    let mantissa = ahead.strip_suffix(['+', '-']).and_then(|rest| rest.strip_suffix(['e', 'E']));
    let is_exponent = mantissa.is_some_and(|mantissa| mantissa.ends_with(|c| digit(c) || c == '.'));
    let is_whole = !is_exponent && !ahead.ends_with(|c: char| c.is_alphabetic() || matches!(c, '.' | '_'));
    before.ends_with(digit) && after.starts_with(digit) && is_whole && !behind.starts_with('.')
}

/// The user's text, cut to a length that fits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// "; did you mean `name`?" for the candidate nearest to a mistyped word, or nothing if none is near.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let word = excerpt(word).to_lowercase();
    let allowed = (word.chars().count() + 1) / 3;
    let distance = |name: &str| {
        let name = excerpt(name).to_lowercase();
        let extends = word.len().min(name.len()) >= 3 && (name.starts_with(&word) || word.starts_with(&name));
        strsim::osa_distance(&word, &name).min(if extends { allowed } else { usize::MAX })
    };
    let nearest = candidates.into_iter().map(|name| (distance(name), name)).min_by_key(|&(distance, _)| distance);
    nearest.filter(|&(d, _)| d <= allowed).map(|(_, name)| format!("; did you mean `{name}`?")).unwrap_or_default()
}

/// The user's text without the characters that would steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        c if c.is_control() => '\u{fffd}',
        c => c,
    };
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) { text.into() } else { text.chars().map(shown).collect() }
}

/// Breaks text at spaces into lines of at most `width` columns. A longer word is cut.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let mut line = lines.pop().unwrap_or_default();
        if !line.is_empty() && line.width() + 1 + word.width() > width {
            lines.push(std::mem::take(&mut line));
        } else if !line.is_empty() {
            line.push(' ');
        }
        for c in word.chars() {
            if !line.is_empty() && line.width() + c.width().unwrap_or(0) > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push(c);
        }
        lines.push(line);
    }
    lines
}

/// A stretch of a text, without the white space at its ends.
pub fn trimmed(text: &str, Range { start, end }: Range<usize>) -> Range<usize> {
    let first = end - text[start..end].trim_start().len();
    first..first + text[first..end].trim_end().len()
}

/// White space, and the invisible characters that come along with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2063}' | '\u{feff}' | '\u{ad}')
}

/// A name without its letter case and separators, so that `SparseLu`, `sparse_lu` and `sparse-lu` are one.
pub fn folded(name: &str) -> String {
    name.chars().filter(|&c| !matches!(c, '-' | '_') && !is_blank(c)).flat_map(char::to_lowercase).collect()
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
