//! How RON spells single values: numbers, strings and names.

use crate::problem::Setting;
use crate::support::text::capitalized;

const RADIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];
const INTEGER_TYPES: [&str; 10] = ["i8", "i16", "i32", "i64", "i128", "u8", "u16", "u32", "u64", "u128"];
const FLOAT_TYPES: [&str; 2] = ["f32", "f64"];

pub fn is_ron(text: &str) -> bool {
    ron::from_str::<ron::Value>(text).is_ok()
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '·') || unicode_normalization::char::is_combining_mark(c)
}

/// What may follow the `r#` of a raw identifier.
pub fn is_raw_word(c: char) -> bool {
    is_word(c) || matches!(c, '.' | '+' | '-')
}

/// Whether this may stand before the colon in round brackets.
pub fn is_identifier(text: &str) -> bool {
    let is_one_word = text.strip_prefix("r#").map_or(text.chars().all(is_word), |raw| raw.chars().all(is_raw_word));
    is_one_word && is_ron(&format!("({text}: 0)"))
}

/// A RON number as a plain decimal. The crate would round it, and its type says nothing about a problem.
pub fn decimal(text: &str) -> Option<String> {
    let sign = if text.starts_with('-') { "-" } else { "" };
    let size = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !size.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let (body, radix) = RADIXES.iter().find_map(|&(mark, n)| Some((size.strip_prefix(mark)?, n))).unwrap_or((size, 10));
    let float_types = if radix == 10 { &FLOAT_TYPES[..] } else { &[] };
    let untyped = INTEGER_TYPES.iter().chain(float_types).find_map(|name| body.strip_suffix(name));
    let digits = untyped.unwrap_or(body).replace('_', "");
    let is_whole = body.starts_with(|c: char| c.is_digit(radix)) && digits.chars().all(|c| c.is_digit(radix));
    // The crate reads integers past 64 bits only with a feature of its own.
    let is_wide = is_whole && (untyped.is_none() || body.ends_with("128"));
    if !is_wide && !is_ron(text) {
        return None;
    }
    if radix == 10 {
        digits.parse::<f64>().is_ok().then(|| format!("{sign}{digits}"))
    } else {
        u128::from_str_radix(&digits, radix).ok().map(|value| format!("{sign}{value}"))
    }
}

/// The two ends of a RON range, as plain decimals.
pub fn range(text: &str) -> Option<[String; 2]> {
    let (first, last) = text.split_once("..")?;
    Some([decimal(first)?, decimal(last.strip_prefix('=').unwrap_or(last))?])
}

pub fn string(text: &str) -> String {
    // ron would write `u\'`, which is valid but no pleasure to read.
    let plain = !text.contains(|c: char| matches!(c, '"' | '\\') || c.is_control());
    if plain { format!("\"{text}\"") } else { ron::to_string(text).unwrap_or_default() }
}

/// A number that reads back letter for letter, or else a string.
pub fn formula(text: &str) -> String {
    let is_number = text.ends_with(|c: char| c.is_ascii_digit()) && decimal(text).is_some_and(|read| read == text);
    if is_number && is_ron(text) { text.into() } else { string(text) }
}

/// The key of an entry in curly brackets, or in round ones.
pub fn key(name: &str, is_map: bool) -> String {
    if !is_map && name.chars().all(is_word) && is_identifier(name) { name.into() } else { string(name) }
}

pub fn joined(items: impl Iterator<Item = String>, [open, close]: [char; 2]) -> Option<String> {
    let items: Vec<String> = items.collect();
    (!items.is_empty()).then(|| format!("{open}{}{close}", items.join(", ")))
}

/// A study option, from the text that [`Setting::get`] gives.
pub fn setting(setting: &Setting, value: &str) -> String {
    let item = |item: &str| match item {
        _ if item.starts_with(char::is_alphabetic) => item.split('-').map(capitalized).collect(),
        _ => formula(item),
    };
    if setting.is_list || value.contains(',') {
        joined(value.split(',').map(item), ['[', ']']).unwrap_or_default()
    } else {
        item(value)
    }
}
