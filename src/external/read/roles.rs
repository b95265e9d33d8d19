//! What each column is for, by its name and its numbers.

use std::fmt;

use super::layout::{Datum, NameMeaning, Sheet, SizeKind, meaning};
use crate::external::options::{TableOptions, columns_named};

/// Numbers that fall by this factor from the coarsest mesh are an error, whatever they are called.
const FALL_OF_AN_ERROR: f64 = 3.0;
/// A norm that keeps within this factor, above this size, is the solution's own.
const LEVEL_NORM: f64 = 1.5;
const LEAST_NORM: f64 = 0.1;
/// Rates and ratios lie within this size.
const LARGEST_RATE: f64 = 1000.0;
/// A parameter that changes from row to row comes round again within so many rows.
const MOST_PERIOD: usize = 20;

/// The column in which a run keeps the time of each level.
pub const SECONDS: &str = "wall seconds";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnKind {
    Error,
    /// A quantity, whose limit is unknown.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnRole {
    Size,
    Judged(ColumnKind),
    Dofs,
    Seconds,
    /// May tell the rows of different curves apart.
    Key,
    Ignored,
}

impl fmt::Display for ColumnKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["error", "value"][*self as usize])
    }
}

/// `coarsest` is the row with the largest h.
pub fn roles(
    sheet: &Sheet<'_>,
    size: usize,
    coarsest: usize,
    options: &TableOptions,
) -> Result<Vec<ColumnRole>, String> {
    let is_chosen = !options.columns.is_empty() || !options.values.is_empty();
    let role = |k: usize| match role_of(sheet, k, coarsest) {
        _ if k == size => ColumnRole::Size,
        ColumnRole::Judged(_) if is_chosen => ColumnRole::Ignored,
        ColumnRole::Judged(_) if options.is_probe => ColumnRole::Judged(ColumnKind::Error),
        role => role,
    };
    let mut roles: Vec<ColumnRole> = (0..sheet.names.len()).map(role).collect();
    for (flag, names, kind) in
        [("columns", &options.columns, ColumnKind::Error), ("values", &options.values, ColumnKind::Value)]
    {
        for name in names {
            for column in columns_named(sheet, name).map_err(|why| format!("--{flag}: {why}"))? {
                if column == size {
                    return Err(format!("--{flag}: `{}` is the mesh size; --size chooses another", sheet.name(column)));
                }
                roles[column] = ColumnRole::Judged(kind);
            }
        }
    }
    Ok(roles)
}

fn role_of(sheet: &Sheet<'_>, column: usize, coarsest: usize) -> ColumnRole {
    let all: Vec<f64> = sheet.numbers(column).map(|number| number.value.abs()).collect();
    let words = sheet.column(column).filter(|datum| matches!(datum, Datum::Word(_))).count();
    let is_whole = sheet.numbers(column).all(|number| number.value.fract() == 0.0 && !number.has_exponent);
    let first = sheet.rows[coarsest].data[column].number().map(|number| number.value.abs());
    let sizes = || all.iter().copied().filter(|size| size.is_finite() && *size > 0.0);
    let (lowest, highest) = (sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max));
    let lacks_the_first = !first.is_some_and(|first| first > 0.0) && sheet.rows.len() > 1;
    let has_exponents = sheet.numbers(column).any(|number| number.has_exponent && number.value.abs() < 0.01);
    let falls = first.filter(|first| first.is_normal()).unwrap_or(highest) >= FALL_OF_AN_ERROR * lowest;
    match meaning(&sheet.names[column]) {
        NameMeaning::Error if words < sheet.rows.len() => ColumnRole::Judged(ColumnKind::Error),
        NameMeaning::Norm
            if all.len() > 1
                && highest < LEVEL_NORM * lowest
                && lowest > LEAST_NORM
                && is_called_a_norm(sheet, column) =>
        {
            ColumnRole::Judged(ColumnKind::Value)
        }
        NameMeaning::Norm if !all.is_empty() => ColumnRole::Judged(ColumnKind::Error),
        _ if words > all.len() => ColumnRole::Key,
        _ if all.is_empty() => ColumnRole::Ignored,
        NameMeaning::Size(SizeKind::Dofs) => ColumnRole::Dofs,
        NameMeaning::Cost if sheet.names[column] == SECONDS => ColumnRole::Seconds,
        NameMeaning::Size(_) | NameMeaning::Key | NameMeaning::Index => ColumnRole::Key,
        NameMeaning::Derived | NameMeaning::Unknown if is_whole => ColumnRole::Key,
        NameMeaning::Derived | NameMeaning::Cost => ColumnRole::Ignored,
        _ if lacks_the_first && highest < LARGEST_RATE && !has_exponents => ColumnRole::Ignored,
        _ if has_few_values(&all) => ColumnRole::Key,
        _ if falls => ColumnRole::Judged(ColumnKind::Error),
        _ if all.len() == 1 && highest < LEAST_NORM => ColumnRole::Judged(ColumnKind::Error),
        _ => ColumnRole::Judged(ColumnKind::Value),
    }
}

fn is_called_a_norm(sheet: &Sheet<'_>, column: usize) -> bool {
    sheet.names[column].to_lowercase().contains("norm")
}

/// A parameter stays the same, comes in runs, or comes round again.
fn has_few_values(all: &[f64]) -> bool {
    let mut runs = all.chunk_by(PartialEq::eq).map(<[f64]>::len);
    let has_runs = runs.next().is_some_and(|first| first > 1 && runs.all(|length| length > 1));
    let repeats =
        (2..=all.len() / 2).take(MOST_PERIOD).any(|period| all.iter().zip(&all[period..]).all(|(a, b)| a == b));
    has_runs || repeats
}
