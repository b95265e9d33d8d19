//! The values that a parameter is swept through.
//!
//! A sweep is written as `k=1,2,5`, or as `k=1e-1..1e-6` for each decade between, or as a mix of both. Each value is
//! kept as a formula too, since it replaces the parameter's own formula, and `0.1` or `pi` must keep all their digits.

use std::ops::Range;

use super::Draft;
use crate::notation::{plain_text, split_list};
use crate::support::error::Mistake;
use crate::support::text::{count, excerpt, number, trimmed};

/// The most values that one sweep may have.
const MAX_VALUES: usize = 200;
/// A step is left out if its distance from the end of the range, in decades, is below this, since it would repeat the
/// end.
const DECADE_SLACK: f64 = 1e-9;
/// The significant digits of a step. A double has a few more, which hold the rounding of its power of ten.
const STEP_DIGITS: usize = 14;

/// Gives the value of a formula, or says why it has none.
type Evaluate<'a> = &'a dyn Fn(&str) -> Result<f64, String>;

/// One parameter, and the values that it takes in turn.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// The whole sweep, as it was typed.
    pub text: String,
    pub parameter: String,
    /// The values in the order given, each once.
    pub values: Vec<SweptValue>,
}

/// One value of a sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct SweptValue {
    /// The formula that the parameter is set to.
    pub formula: String,
    pub value: f64,
}

impl Sweep {
    /// Reads `NAME=LIST`, in which the name is one of the draft's parameters.
    pub(super) fn read(text: &str, draft: &Draft, evaluate: Evaluate<'_>) -> Result<Self, Mistake> {
        let Some((name, list)) = text.split_once('=').filter(|(_, list)| !list.trim().is_empty()) else {
            let name = draft.parameters.first().map_or("k", |(name, _)| name);
            let message = format!("give a parameter and its values, as in `{name}=1,2,5` or `{name}=1e-1..1e-6`");
            return Err(Mistake::new(0..text.len(), message));
        };
        let index =
            draft.parameter_index(name).map_err(|why| Mistake::new(trimmed(text, 0..name.len()), why.message()))?;
        let (parameter, _) = &draft.parameters[index];

        let list_start = text.len() - list.len();
        let mut values: Vec<SweptValue> = Vec::new();
        for item in split_list(list) {
            let span = list_start + item.start..list_start + item.end;
            for new in read_item(text, span.clone(), evaluate)? {
                if values.iter().all(|known| known.value != new.value) {
                    values.push(new);
                }
            }
            if values.len() > MAX_VALUES {
                let message = format!("a sweep may have at most {} values", count(MAX_VALUES as u64));
                return Err(Mistake::new(span, message));
            }
        }

        if values.is_empty() {
            return Err(Mistake::new(name.len()..text.len(), "the list of values is empty"));
        }
        Ok(Self { text: text.trim().into(), parameter: plain_text(parameter).trim().into(), values })
    }
}

/// Reads one item of the list, which is a value or a range of decades.
fn read_item(text: &str, span: Range<usize>, evaluate: Evaluate<'_>) -> Result<Vec<SweptValue>, Mistake> {
    let item = &text[span.clone()];
    let Some((before, after)) = item.split_once("..") else { return Ok(vec![read_value(text, span, evaluate)?]) };

    let first = read_value(text, span.start..span.start + before.len(), evaluate)?;
    let last = read_value(text, span.end - after.len()..span.end, evaluate)?;
    if first.value == 0.0 || last.value == 0.0 || (first.value < 0.0) != (last.value < 0.0) {
        let why = "goes by decades, and so cannot reach or cross 0; list the values instead, as in `0,1,2`";
        return Err(Mistake::new(span, format!("`{}` {why}", excerpt(item))));
    }
    Ok(decades(first, last))
}

fn read_value(text: &str, span: Range<usize>, evaluate: Evaluate<'_>) -> Result<SweptValue, Mistake> {
    let span = trimmed(text, span);
    let formula = &text[span.clone()];
    match evaluate(formula) {
        Ok(value) => Ok(SweptValue { formula: formula.into(), value }),
        // A missing value has no place of its own, so the whole sweep is marked.
        Err(why) if span.is_empty() => Err(Mistake::new(0..text.len(), why)),
        Err(why) => Err(Mistake::new(span, why)),
    }
}

/// Both ends, and each value between them that is whole decades from the first. The ends have the same sign.
fn decades(first: SweptValue, last: SweptValue) -> Vec<SweptValue> {
    let start = first.value;
    let distance = libm::log10(last.value.abs()) - libm::log10(start.abs());
    let steps = (distance.abs() - DECADE_SLACK).ceil() as i32;

    let mut values = vec![written_like_a_step(first)];
    for step in 1..steps {
        let factor = libm::exp10(f64::from(step).copysign(distance));
        let formula = number(start * factor, STEP_DIGITS);
        values.push(SweptValue { value: formula.parse().unwrap_or(f64::NAN), formula });
    }
    values.push(written_like_a_step(last));
    values
}

/// Rewrites an end of a range in the style of the steps between, if it is a plain number that loses no digit in the
/// rewriting.
fn written_like_a_step(end: SweptValue) -> SweptValue {
    let formula = number(end.value, STEP_DIGITS);
    let is_plain_number = end.formula.parse::<f64>().is_ok();
    if is_plain_number && formula.parse() == Ok(end.value) { SweptValue { formula, ..end } } else { end }
}
