//! What the user says about a table, and what they ask of it.
//!
//! A table is read without any help where possible. These options overrule a guess, or add what no table can tell, such
//! as the expected orders. The options refer to columns by name, so this module also looks such names up.

use super::read::layout::{Sheet, SizeKind, parse_number};
use crate::support::text::{excerpt, folded, list, suggestion};

/// A message lists this many names of columns at most.
const NAMES_LISTED: usize = 12;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableOptions {
    /// The column that holds the mesh size.
    pub size: Option<SizeChoice>,
    /// The dimension of the domain, which turns a count of cells or DoFs into h.
    pub dimension: Option<u32>,
    /// The names of the columns that hold errors. If these or `values` are given, no other column is judged.
    pub columns: Vec<String>,
    /// The names of the columns that hold quantities, whose limit is unknown.
    pub values: Vec<String>,
    pub orders: Orders,
    /// The error for which a mesh is to be found.
    pub tolerance: Option<f64>,
    /// Whether the table is a probe: a run that shows only the code's round-off, so every judged column is an error.
    pub is_probe: bool,
}

/// The user's choice of the column that holds the mesh size.
#[derive(Clone, Debug, PartialEq)]
pub struct SizeChoice {
    /// The name or the number of the column.
    pub column: String,
    /// What the column holds, if the user said so.
    pub kind: Option<SizeKind>,
}

impl SizeChoice {
    /// Reads `COLUMN` or `COLUMN:KIND`.
    pub fn read(text: &str) -> Result<Self, String> {
        let Some((column, word)) = text.rsplit_once(':') else { return Ok(Self { column: text.into(), kind: None }) };
        match SizeKind::NAMED.into_iter().find(|kind| folded(&kind.to_string()) == folded(word)) {
            Some(kind) => Ok(Self { column: column.into(), kind: Some(kind) }),
            None => Err(format!("`{}` is no kind of size; write {}", excerpt(word), list(SizeKind::NAMED, "or"))),
        }
    }
}

/// The orders of convergence that the user expects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Orders {
    /// The names of columns, each with its own order.
    named: Vec<(String, f64)>,
    /// The order of every other column.
    general: Option<f64>,
}

impl Orders {
    /// Reads `3`, or `L2=3,H1=2`.
    pub fn read(text: &str) -> Result<Self, String> {
        let mut named = Vec::new();
        let mut unnamed = Vec::new();
        for item in text.split(',') {
            match item.rsplit_once('=') {
                Some((name, order)) => named.push((name.trim().into(), read_order(order)?)),
                None => unnamed.push(read_order(item)?),
            }
        }
        if unnamed.len() > 1 {
            return Err("give one order, or name each, as in `L2=3,H1=2`".into());
        }
        Ok(Self { named, general: unnamed.pop() })
    }

    /// The order that is expected of the column with this name.
    pub fn of(&self, name: &str) -> Option<f64> {
        match self.named.iter().find(|(column, _)| folded(column) == folded(name)) {
            Some(&(_, order)) => Some(order),
            None => self.general,
        }
    }

    /// The names of the columns that have their own order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(|(name, _)| name.as_str())
    }
}

fn read_order(text: &str) -> Result<f64, String> {
    match parse_number(text.trim()) {
        Some(order) if order.value > 0.0 && order.value.is_finite() => Ok(order.value),
        _ => Err(format!("`{}` is no order; write a positive number", excerpt(text))),
    }
}

/// The indices of the columns that the user means by `name`. There is at least one.
///
/// An exact match comes first, then a match apart from case and separators, and then a column's number, counted from 1.
pub fn columns_named(sheet: &Sheet<'_>, name: &str) -> Result<Vec<usize>, String> {
    let names = sheet.all_names();
    let exact: Vec<usize> = (0..names.len()).filter(|&column| names[column] == name.trim()).collect();
    if !exact.is_empty() {
        return Ok(exact);
    }
    let loose: Vec<usize> = (0..names.len()).filter(|&column| folded(&names[column]) == folded(name)).collect();
    if !loose.is_empty() {
        return Ok(loose);
    }
    match name.trim().parse::<usize>() {
        Ok(number) if (1..=names.len()).contains(&number) => Ok(vec![number - 1]),
        _ => Err(no_such_column(name, &names)),
    }
}

/// The message for a name that is not among `names`. It suggests the nearest of them, or else lists them.
pub fn no_such_column(name: &str, names: &[String]) -> String {
    let mut hint = suggestion(name, names.iter().map(String::as_str));
    if hint.is_empty() {
        hint = format!("; it has {}", quoted_list(names));
    }
    format!("the table has no column `{}`{hint}", excerpt(name))
}

/// Names of columns for a message, each in backquotes. A long list ends in a count of the rest.
pub fn quoted_list(names: &[String]) -> String {
    let mut items: Vec<String> = names.iter().take(NAMES_LISTED).map(|name| format!("`{}`", excerpt(name))).collect();
    if names.len() > NAMES_LISTED {
        items.push(format!("{} more", names.len() - NAMES_LISTED));
    }
    list(items, "and")
}
