//! How RON spells single values: names, numbers and strings. The first half reads them, and the second writes them.
//!
//! Where the rules are intricate, the ron crate is asked whether it accepts a small example, so that they are not
//! written down twice. Numbers are kept as text, since the crate would round them to double precision.

use crate::problem::Setting;
use crate::support::text::capitalized;

/// The prefixes of integers that are not decimal, each with its radix.
const RADIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];
const INTEGER_TYPES: [&str; 10] = ["i8", "i16", "i32", "i64", "i128", "u8", "u16", "u32", "u64", "u128"];
const FLOAT_TYPES: [&str; 2] = ["f32", "f64"];

/// The two ways in which RON writes keys with their values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RecordStyle {
    /// `(key: value)`. The keys are identifiers, and a name may stand before the bracket.
    #[default]
    Struct,
    /// `{"key": value}`. The keys are strings, and no name may stand before the bracket.
    Map,
}

/// True if the ron crate accepts the text as one value.
pub fn is_ron(text: &str) -> bool {
    ron::from_str::<ron::Value>(text).is_ok()
}

/// True if the character may be part of a name.
pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '·') || unicode_normalization::char::is_combining_mark(c)
}

/// True if the character may follow the `r#` of a raw identifier.
pub fn is_raw_word(c: char) -> bool {
    is_word(c) || matches!(c, '.' | '+' | '-')
}

/// True if RON takes the text as a key in round brackets.
pub fn is_identifier(text: &str) -> bool {
    let is_one_word = match text.strip_prefix("r#") {
        Some(raw) => raw.chars().all(is_raw_word),
        None => text.chars().all(is_word),
    };
    is_one_word && is_ron(&format!("({text}: 0)"))
}

/// A RON number as a plain decimal with all its digits, such as `-16` for `-0x10`. A type such as `f32` is dropped,
/// since it says nothing about a problem.
pub fn decimal(text: &str) -> Option<String> {
    let sign = if text.starts_with('-') { "-" } else { "" };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }

    let (body, radix) = split_radix(unsigned);
    // In a hexadecimal number, `f32` is three more digits.
    let float_types = if radix == 10 { &FLOAT_TYPES[..] } else { &[] };
    let untyped = INTEGER_TYPES.iter().chain(float_types).find_map(|name| body.strip_suffix(name));
    let digits = untyped.unwrap_or(body).replace('_', "");

    // The crate reads integers past 64 bits only with a feature of its own, so an integer that may be so wide is
    // accepted without asking the crate.
    let is_whole = body.starts_with(|c: char| c.is_digit(radix)) && digits.chars().all(|c| c.is_digit(radix));
    let may_be_wide = is_whole && (untyped.is_none() || body.ends_with("128"));
    if !may_be_wide && !is_ron(text) {
        return None;
    }

    if radix == 10 {
        digits.parse::<f64>().is_ok().then(|| format!("{sign}{digits}"))
    } else {
        u128::from_str_radix(&digits, radix).ok().map(|value| format!("{sign}{value}"))
    }
}

/// What follows a number's prefix, and the radix that the prefix stands for.
fn split_radix(number: &str) -> (&str, u32) {
    for (prefix, radix) in RADIXES {
        if let Some(body) = number.strip_prefix(prefix) {
            return (body, radix);
        }
    }
    (number, 10)
}

/// The two ends of a RON range such as `0..1` or `0..=1`, as plain decimals.
pub fn range(text: &str) -> Option<[String; 2]> {
    let (first, last) = text.split_once("..")?;
    let last = last.strip_prefix('=').unwrap_or(last);
    Some([decimal(first)?, decimal(last)?])
}

/// Writes a text in quotes.
pub fn string(text: &str) -> String {
    // The crate would write `u\'`, which is valid but no pleasure to read, so it gets only what needs an escape.
    let needs_escapes = text.contains(|c: char| matches!(c, '"' | '\\') || c.is_control());
    if needs_escapes { ron::to_string(text).unwrap_or_default() } else { format!("\"{text}\"") }
}

/// Writes a formula: bare if it is a number that reads back letter for letter, and otherwise in quotes.
pub fn formula(text: &str) -> String {
    let is_number = text.ends_with(|c: char| c.is_ascii_digit()) && decimal(text).is_some_and(|read| read == text);
    if is_number && is_ron(text) { text.into() } else { string(text) }
}

/// Writes the key of an entry. A name that is not an identifier gets quotes in either style.
pub fn key(name: &str, style: RecordStyle) -> String {
    let is_bare = style == RecordStyle::Struct && name.chars().all(is_word) && is_identifier(name);
    if is_bare { name.into() } else { string(name) }
}

/// Writes items in brackets, or nothing if there are no items.
pub fn joined(items: impl Iterator<Item = String>, [open, close]: [char; 2]) -> Option<String> {
    let items: Vec<String> = items.collect();
    (!items.is_empty()).then(|| format!("{open}{}{close}", items.join(", ")))
}

/// Writes the value of a study option, from the text that [`Setting::get`] gives.
pub fn setting(setting: &Setting, value: &str) -> String {
    if setting.is_list || value.contains(',') {
        joined(value.split(',').map(setting_item), ['[', ']']).unwrap_or_default()
    } else {
        setting_item(value)
    }
}

/// Writes a choice as Rust spells a variant, `SparseLu` for `sparse-lu`, and anything else as a formula.
fn setting_item(item: &str) -> String {
    if item.starts_with(char::is_alphabetic) { item.split('-').map(capitalized).collect() } else { formula(item) }
}
