//! The values that a parameter is swept through.

use std::ops::Range;

use super::Draft;
use crate::notation::{plain_text, split_list};
use crate::support::error::Mistake;
use crate::support::text::{count, excerpt, number, trimmed};

const MAX_VALUES: usize = 200;
/// Two values are the same decade apart if they are to within this share of one.
const DECADE_SLACK: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// As it was typed.
    pub text: String,
    pub parameter: String,
    pub values: Vec<SweptValue>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SweptValue {
    /// As it was typed, so that `0.1` and `pi` keep all their digits.
    pub formula: String,
    pub value: f64,
}

impl Sweep {
    /// Reads `k=1,2,5`, or `k=1e-1..1e-6` for each decade between. `value_of` gives that of a formula, or says why not.
    pub(super) fn read(
        text: &str,
        draft: &Draft,
        value_of: &dyn Fn(&str) -> Result<f64, String>,
    ) -> Result<Self, Mistake> {
        let Some((name, list)) = text.split_once('=').filter(|(_, list)| !list.trim().is_empty()) else {
            let name = draft.parameters.first().map_or("k", |(name, _)| name);
            let message = format!("give a parameter and its values, as in `{name}=1,2,5` or `{name}=1e-1..1e-6`");
            return Err(Mistake::new(0..text.len(), message));
        };
        let index =
            draft.parameter_index(name).map_err(|why| Mistake::new(trimmed(text, 0..name.len()), why.message()))?;
        let value = |span: Range<usize>| {
            let (span, whole) = (trimmed(text, span), 0..text.len());
            let value = value_of(&text[span.clone()])
                .map_err(|why| Mistake::new(if span.is_empty() { whole } else { span.clone() }, why))?;
            Ok(SweptValue { formula: text[span].into(), value })
        };
        let mut values: Vec<SweptValue> = Vec::new();
        for item in split_list(list).into_iter().map(|item| name.len() + 1 + item.start..name.len() + 1 + item.end) {
            let found = match text[item.clone()].find("..") {
                Some(dots) => decades(value(item.start..item.start + dots)?, value(item.start + dots + 2..item.end)?)
                    .map_err(|why| {
                    Mistake::new(item.clone(), format!("`{}` {why}", excerpt(&text[item.clone()])))
                })?,
                None => vec![value(item.clone())?],
            };
            for new in found {
                values.extend(values.iter().all(|known| known.value != new.value).then_some(new));
            }
            if values.len() > MAX_VALUES {
                return Err(Mistake::new(
                    item,
                    format!("a sweep may have at most {} values", count(MAX_VALUES as u64)),
                ));
            }
        }
        if values.is_empty() {
            return Err(Mistake::new(name.len()..text.len(), "the list of values is empty"));
        }
        Ok(Self { text: text.trim().into(), parameter: plain_text(&draft.parameters[index].0).trim().into(), values })
    }
}

/// Both ends, and each value between that is whole decades from the first.
fn decades(first: SweptValue, last: SweptValue) -> Result<Vec<SweptValue>, &'static str> {
    if first.value == 0.0 || last.value == 0.0 || (first.value < 0.0) != (last.value < 0.0) {
        return Err("goes by decades, and so cannot reach or cross 0; list the values instead, as in `0,1,2`");
    }
    let span = libm::log10(last.value.abs()) - libm::log10(first.value.abs());
    let step = |n: i32| {
        let formula = number(first.value * libm::exp10(f64::from(n).copysign(span)), 14);
        SweptValue { value: formula.parse().unwrap_or(f64::NAN), formula }
    };
    let between: Vec<SweptValue> = (1..(span.abs() - DECADE_SLACK).ceil() as i32).map(step).collect();
    // An end that is a short number is written like the others.
    let alike = |end: SweptValue| {
        let formula = number(end.value, 14);
        vec![if end.formula.parse::<f64>().is_ok() && formula.parse() == Ok(end.value) {
            SweptValue { formula, ..end }
        } else {
            end
        }]
    };
    Ok([alike(first), between, alike(last)].concat())
}
