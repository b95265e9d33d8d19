//! The text of a table, as a terminal would have shown it.
//!
//! Captured output holds colour codes, progress bars that a carriage return has overwritten, and invisible characters.
//! These are removed first, so that the readers see what the user saw. The file may also be still in the middle of
//! being written, so its last number may be incomplete.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::number;
use crate::support::encoding::decode;
use crate::support::error::{Error, Result};
use crate::support::text::{bytes, is_blank};

/// The largest size of a table, and of what a command may print.
pub const MAX_BYTES: u64 = 10 << 20;

/// A cleaned text that should hold a table.
#[derive(Clone, Debug, PartialEq)]
pub struct TableText {
    /// What messages call the text, such as the path of its file.
    pub origin: String,
    pub text: String,
}

impl TableText {
    pub fn open(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let file = File::open(path).map_err(|why| Error::input(format!("cannot read {origin}: {}", why.kind())))?;
        Self::read(&origin, file)
    }

    /// Reads and decodes a stream. Reading stops just past [`MAX_BYTES`], so an endless stream is refused too.
    pub fn read(origin: &str, source: impl Read) -> Result<Self> {
        let mut contents = Vec::new();
        if let Err(why) = source.take(MAX_BYTES + 1).read_to_end(&mut contents) {
            return Err(Error::input(format!("cannot read {origin}: {}", why.kind())));
        }
        if contents.len() as u64 > MAX_BYTES {
            let limit = bytes(MAX_BYTES);
            return Err(Error::input(format!("{origin} is larger than the {limit} that a table may have")));
        }
        let text = decode(&contents).map_err(|why| Error::input(format!("{origin} {why}")))?;
        Ok(Self::new(origin, &text))
    }

    pub fn new(origin: &str, text: &str) -> Self {
        let lines: Vec<String> = text.split('\n').map(as_shown).collect();
        Self { origin: origin.into(), text: lines.join("\n") }
    }

    /// Splits off a last line that ends in the middle of a number. Returns the text without that line, and the line.
    pub fn split_off_unfinished_line(&self) -> (&str, Option<&str>) {
        match self.text.rsplit_once('\n') {
            Some((before, last)) if ends_within_a_number(last, before) => (&self.text[..=before.len()], Some(last)),
            _ => (&self.text, None),
        }
    }
}

/// Whether the last number of `line` is cut short, going by the number above it. `before` is all the earlier text.
///
/// Below `5.0e-02`, the endings `2.5`, `2.5e-` and `2.5e-0` are all cut short.
fn ends_within_a_number(line: &str, before: &str) -> bool {
    let ending = last_word(line);
    let above = last_word(before.lines().next_back().unwrap_or_default());
    if !ending.starts_with(|c: char| c.is_ascii_digit() || c == '-') || ending.len() >= above.len() {
        return false;
    }

    let magnitude = |word: &str| number::parse(word).map(|number| number.value.abs());
    let Some(magnitude_above) = magnitude(&above) else { return false };
    match (exponent_digits(&ending), exponent_digits(&above)) {
        (Some(0), Some(2..)) => true,
        // An exponent of one digit is incomplete only if the program pads its exponents with zeros.
        (Some(1), Some(2..)) => before.to_lowercase().contains("e-0"),
        // Below a small number with an exponent, a number from 1 to 10 is a mantissa that lacks its exponent.
        (None, Some(_)) => {
            magnitude_above < 1.0 && magnitude(&ending).is_some_and(|value| (1.0..10.0).contains(&value))
        }
        _ => false,
    }
}

/// What follows the last delimiter of a line, in lower case.
fn last_word(line: &str) -> String {
    line.rsplit([' ', '\t', ',', ';', '=', ':']).next().unwrap_or_default().to_lowercase()
}

/// The number of digits in the exponent of a number in lower case, if it has an `e`.
fn exponent_digits(word: &str) -> Option<usize> {
    let (_, exponent) = word.split_once('e')?;
    Some(exponent.trim_start_matches(['+', '-']).len())
}

/// A line without colour codes, invisible characters, and whatever a carriage return has overwritten.
///
/// Full-width characters become ASCII, and unusual spaces become plain ones.
fn as_shown(line: &str) -> String {
    let line = line.trim_end_matches('\r').rsplit('\r').next().unwrap_or_default();
    if line.bytes().all(|byte| byte == b'\t' || (b' '..=b'~').contains(&byte)) {
        return line.into();
    }

    let mut shown = String::new();
    let mut chars = line.chars();
    while let Some(c) = chars.next() {
        let rest = chars.as_str();
        match c {
            '\u{1b}' if rest.starts_with('[') => {
                // An escape sequence runs from `ESC [` up to the first character between `@` and `~`.
                chars.next();
                chars.find(|c| ('@'..='~').contains(c));
            }
            // A no-break, narrow no-break or thin space within a number stays, so that it does not part two columns.
            '\u{a0}' | '\u{202f}' | '\u{2009}' if separates_thousands(&shown, rest) => shown.push(c),
            '\t' => shown.push(c),
            // The full-width forms stand in the same order as their ASCII characters.
            '！'..='～' => shown.extend(char::from_u32(u32::from(c) - u32::from('！') + u32::from('!'))),
            c if c.is_whitespace() => shown.push(' '),
            // What is left of the blank characters is invisible, such as a zero-width space.
            c if is_blank(c) => {}
            c => shown.push(c),
        }
    }
    shown
}

/// Whether a character between these two texts has a digit before it, and exactly three digits after it.
fn separates_thousands(before: &str, after: &str) -> bool {
    before.ends_with(|c: char| c.is_ascii_digit()) && after.bytes().take_while(u8::is_ascii_digit).count() == 3
}
