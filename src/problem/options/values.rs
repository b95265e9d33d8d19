//! Reads and writes the values of settings: choices, lists, numbers and sizes of memory.
//!
//! Reading is generous, since the text comes from a command line, a file or the dashboard: `1e6`, `10^6` and
//! `1_000_000` are one number. Whatever is written here reads back as the same value.

use std::ops::RangeInclusive;

use super::{Choice, MAX_DEGREE};
use crate::notation::plain_text;
use crate::support::text::{excerpt, folded, list, suggestion};

/// A value, or a sentence that says why the text is not one.
pub type Parsed<T> = Result<T, String>;

/// A whole number that ends in at least this many zeros is written with an exponent, as `2e6`.
const ZEROS_FOR_AN_EXPONENT: usize = 6;
/// A larger size of memory is lowered to this one, so that the bytes stay below 2^53 and a double counts them exactly.
const MAX_BYTES: f64 = 9e15;

/// Nothing for an empty text, `none` or `auto`, and otherwise what `parse` reads.
pub fn optional<T>(text: &str, parse: fn(&str) -> Parsed<T>) -> Parsed<Option<T>> {
    match folded(text).as_str() {
        "" | "none" | "auto" => Ok(None),
        _ => parse(text).map(Some),
    }
}

/// One value of an enum, by its name in any letter case. A prime counts as an x, so that `u'` names `ux`.
pub fn choice<C: Choice>(text: &str) -> Parsed<C> {
    position_among(C::NAMES, text).map(|index| C::ALL[index])
}

fn position_among(names: &'static [&'static str], text: &str) -> Parsed<usize> {
    let wanted = folded(text).replace('\'', "x");
    names.iter().position(|name| folded(name) == wanted).ok_or_else(|| {
        let hint = suggestion(text, names.iter().copied());
        format!("`{}` is not {}{hint}", excerpt(text), list(names, "or"))
    })
}

/// Values of an enum, as in `standard,mixed`.
pub fn choice_list<C: Choice>(text: &str) -> Parsed<Vec<C>> {
    distinct_items(text, |part| Ok(vec![choice(part)?]))
}

/// Element degrees, as in `3`, `P2,P4` or `1..5`.
pub fn degrees(text: &str) -> Parsed<Vec<usize>> {
    distinct_items(text, |part| {
        let range = whole_range(part.trim_start_matches(['p', 'P']), 1..=MAX_DEGREE as u64)?;
        Ok(range.map(|degree| degree as usize).collect())
    })
}

/// The items of a list, each once, in the order given. `parse` reads one part, which may stand for several items.
fn distinct_items<T: PartialEq>(text: &str, parse: fn(&str) -> Parsed<Vec<T>>) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    for part in text.split([',', ';']).map(str::trim).filter(|part| !part.is_empty()) {
        for item in parse(part)? {
            if !items.contains(&item) {
                items.push(item);
            }
        }
    }
    if items.is_empty() { Err("the list is empty".into()) } else { Ok(items) }
}

/// One whole number, or a range such as `1..5` or `1-5` with both ends included.
pub fn whole_range(text: &str, allowed: RangeInclusive<u64>) -> Parsed<RangeInclusive<u64>> {
    // A separator with nothing before it, such as the sign of `-3`, does not make a range.
    let split_at = |separator: &str| text.split_once(separator).filter(|(first, _)| !first.is_empty());
    let (first, last) = ["..=", "..", ":", "-"].into_iter().find_map(split_at).unwrap_or((text, text));

    let first = whole_number(first, allowed.clone())?;
    let last = whole_number(last, allowed)?;
    if first <= last { Ok(first..=last) } else { Err(format!("`{}` runs backwards", excerpt(text))) }
}

/// A whole number, which may be written as `1e6`.
pub fn whole_number<N: TryFrom<u64>>(text: &str, allowed: RangeInclusive<u64>) -> Parsed<N> {
    let value = finite(text)?;
    let is_whole = value.fract() == 0.0 && value >= 0.0;
    if is_whole
        && allowed.contains(&(value as u64))
        && let Ok(number) = N::try_from(value as u64)
    {
        return Ok(number);
    }
    Err(format!("`{}` is not a whole number from {} to {}", excerpt(text), allowed.start(), show_whole(*allowed.end())))
}

/// A finite number, which may have underscores, or be a power of ten such as `10^-9`.
fn finite(text: &str) -> Parsed<f64> {
    let plain = text.trim().replace('_', "");
    let parsed: Result<f64, _> = match plain.strip_prefix("10^").or(plain.strip_prefix("10**")) {
        Some(exponent) => format!("1e{}", exponent.trim_matches(['(', ')'])).parse(),
        None => plain.parse(),
    };
    match parsed {
        Ok(value) if value.is_finite() => Ok(value),
        _ => {
            let hint = if text.contains(',') { "; use a decimal point, and no comma between thousands" } else { "" };
            Err(format!("`{}` is not a number{hint}", excerpt(text)))
        }
    }
}

pub fn positive(text: &str) -> Parsed<f64> {
    let value = finite(text)?;
    if value > 0.0 { Ok(value) } else { Err(format!("`{}` is not positive", excerpt(text))) }
}

/// A number strictly between 0 and 1.
pub fn fraction(text: &str) -> Parsed<f64> {
    let value = positive(text)?;
    if value < 1.0 { Ok(value) } else { Err(format!("`{}` is not below 1", excerpt(text))) }
}

/// A tolerance or `none`, read as the setting `tolerance` reads it.
pub fn tolerance(text: &str) -> Parsed<Option<f64>> {
    optional(plain_text(text).trim(), positive)
}

/// One positive number for all three variables, or one for each.
pub fn one_or_three(text: &str) -> Parsed<[f64; 3]> {
    let values = text.split(',').map(positive).collect::<Parsed<Vec<f64>>>()?;
    match values[..] {
        [all] => Ok([all; 3]),
        [u, ux, uxx] => Ok([u, ux, uxx]),
        _ => Err("give one value, or three: for u, ux and uxx".into()),
    }
}

/// A size of memory, in bytes. Every unit is a power of 1024, so `2G`, `2GB` and `2GiB` are the same.
pub fn memory(text: &str) -> Parsed<u64> {
    let lower = text.to_lowercase();
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let prefix = lower[number.len()..].trim_end_matches('b').trim_end_matches('i');
    let Some(power) = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix) else {
        return Err(format!("`{}` is not a size such as 512M or 2GiB", excerpt(text)));
    };

    let unit = 1024_u64.pow(power as u32) as f64;
    Ok((positive(number)? * unit).clamp(1.0, MAX_BYTES) as u64)
}

/// A size of memory, in the largest unit that divides it.
pub fn show_memory(bytes: u64) -> String {
    for (bits, unit) in [(30, "GiB"), (20, "MiB"), (10, "KiB")] {
        if bytes.trailing_zeros() >= bits {
            return format!("{}{unit}", bytes >> bits);
        }
    }
    bytes.to_string()
}

/// A whole number, with an exponent if it ends in many zeros.
pub fn show_whole(value: u64) -> String {
    let text = value.to_string();
    let digits = text.trim_end_matches('0');
    let zeros = text.len() - digits.len();
    if zeros >= ZEROS_FOR_AN_EXPONENT { format!("{digits}e{zeros}") } else { text }
}

pub fn show_list<T: ToString>(items: &[T]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<String>>().join(",")
}
