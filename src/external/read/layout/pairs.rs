//! Finds names with their values in a line, as in `h=0.5 error=1e-3` or `Number of active cells: 64`.

use super::number::{self, Printed};
use super::vocabulary::{ColumnSense, meaning, names_a_size};

const UNITS: [&str; 8] = ["s", "ms", "sec", "secs", "seconds", "MB", "GB", "%"];
/// A name keeps so many of the words before its value.
const MOST_WORDS: usize = 8;

#[derive(Clone, Debug)]
pub struct NamedValue {
    pub name: String,
    pub number: Printed,
    /// Whether `=` or `:` stands between them.
    pub is_stated: bool,
}

impl NamedValue {
    /// Without a sign between them, a number after a word is mostly just a part of a sentence.
    pub fn counts(&self) -> bool {
        self.is_stated || meaning(&self.name) != ColumnSense::Unknown
    }
}

/// The words of a line, with `=` and `:` as words of their own. A comma parts words unless digits surround it.
fn tokens(line: &str) -> Vec<&str> {
    let (bytes, mut tokens, mut start) = (line.as_bytes(), Vec::new(), 0);
    for (at, &byte) in bytes.iter().enumerate() {
        let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
        let is_in_a_number = at > 0 && is_digit(at - 1) && is_digit(at + 1);
        if matches!(byte, b' ' | b'\t' | b';' | b'=' | b':') || byte == b',' && !is_in_a_number {
            tokens.extend([&line[start..at], if matches!(byte, b'=' | b':') { "=" } else { "" }]);
            start = at + 1;
        }
    }
    tokens.push(&line[start..]);
    tokens.retain(|token| !token.is_empty());
    tokens
}

fn value_in(token: &str) -> Option<Printed> {
    let bare = token.trim_start_matches(['(', '"']).trim_end_matches([')', '}', '"']);
    let with_unit = || number::with_unit(bare).filter(|(_, unit)| UNITS.contains(unit)).map(|(number, _)| number);
    number::parse(token)
        .or_else(|| number::parse(bare))
        .or_else(|| number::parse(bare.strip_suffix('.')?))
        .or_else(with_unit)
}

pub fn pairs(line: &str) -> Vec<NamedValue> {
    let (mut pairs, mut words, mut last_part, mut is_stated) = (Vec::new(), Vec::<&str>::new(), 0, false);
    let tokens = tokens(line);
    for (n, &token) in tokens.iter().enumerate() {
        // `inf` in `L inf = 0.1` is a part of the name.
        let is_name = !is_stated && token.starts_with(char::is_alphabetic) && tokens.get(n + 1).is_some();
        if token == "=" {
            is_stated = true;
        } else if let Some(number) = value_in(token).filter(|_| !is_name) {
            // A logger's prefix, as in `INFO: h = 0.5`, is no part of a size's name.
            let own = (last_part > 0).then(|| words[last_part..].join(" ")).filter(|own| names_a_size(own));
            let name = own.unwrap_or_else(|| words[words.len().saturating_sub(MOST_WORDS)..].join(" "));
            pairs.extend((!name.is_empty()).then_some(NamedValue { name, number, is_stated }));
            (last_part, is_stated) = (0, false);
            words.clear();
        } else if token.starts_with('[') && token[1..].starts_with(|c: char| c.is_ascii_digit()) && !words.is_empty() {
            // A list of values belongs to no one mesh.
            break;
        } else if !words.is_empty()
            || !UNITS.contains(&token) && token.contains(|c: char| c.is_alphabetic() || c == '|') && token != "|"
        {
            if std::mem::take(&mut is_stated) {
                last_part = words.len();
            }
            words.push(token.trim_start_matches(['{', '"', '\'']).trim_end_matches(['"', '\'']));
        }
    }
    pairs
}
