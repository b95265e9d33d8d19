//! What the user says about a table, and asks of it.

use super::read::layout::{Sheet, SizeKind, parse_number};
use crate::support::text::{excerpt, folded, list, suggestion};

/// The names in a message end after so many.
const NAMES_LISTED: usize = 12;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableOptions {
    pub size: Option<SizeChoice>,
    pub dimension: Option<u32>,
    /// The names of the errors, and of the quantities. If any is given, no other column is judged.
    pub columns: Vec<String>,
    pub values: Vec<String>,
    pub orders: Orders,
    pub tolerance: Option<f64>,
    pub is_probe: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SizeChoice {
    pub column: String,
    pub kind: Option<SizeKind>,
}

/// The theoretical orders: one for all curves, and others for those of a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Orders(Vec<(Option<String>, f64)>);

impl SizeChoice {
    /// Reads `COLUMN` or `COLUMN:KIND`.
    pub fn read(text: &str) -> Result<Self, String> {
        let Some((column, word)) = text.rsplit_once(':') else { return Ok(Self { column: text.into(), kind: None }) };
        let kind = SizeKind::NAMED.into_iter().find(|kind| folded(&kind.to_string()) == folded(word));
        let unknown = || format!("`{}` is no kind of size; write {}", excerpt(word), list(SizeKind::NAMED, "or"));
        Ok(Self { column: column.into(), kind: Some(kind.ok_or_else(unknown)?) })
    }
}

impl Orders {
    /// Reads `3`, or `L2=3,H1=2`.
    pub fn read(text: &str) -> Result<Self, String> {
        let item = |item: &str| {
            let (name, order) =
                item.rsplit_once('=').map_or((None, item), |(name, order)| (Some(name.trim().into()), order));
            let value = parse_number(order.trim()).map(|number| number.value);
            let value = value.filter(|order| *order > 0.0 && order.is_finite());
            Ok((name, value.ok_or_else(|| format!("`{}` is no order; write a positive number", excerpt(order)))?))
        };
        let orders = text.split(',').map(item).collect::<Result<Vec<(Option<String>, f64)>, String>>()?;
        if orders.iter().filter(|(name, _)| name.is_none()).count() > 1 {
            return Err("give one order, or name each, as in `L2=3,H1=2`".into());
        }
        Ok(Self(orders))
    }

    pub fn of(&self, name: &str) -> Option<f64> {
        let named = self.0.iter().find(|(own, _)| own.as_ref().is_some_and(|own| folded(own) == folded(name)));
        named.or_else(|| self.0.iter().find(|(own, _)| own.is_none())).map(|&(_, order)| order)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|(name, _)| name.as_deref())
    }
}

/// The columns that the user means by a name, or by a number from 1.
pub fn columns_named(sheet: &Sheet<'_>, name: &str) -> Result<Vec<usize>, String> {
    let all = 0..sheet.names.len();
    let exactly: Vec<usize> = all.clone().filter(|&k| sheet.name(k) == name.trim()).collect();
    let loosely: Vec<usize> = all.clone().filter(|&k| folded(&sheet.name(k)) == folded(name)).collect();
    let by_number =
        Vec::from_iter(name.trim().parse::<usize>().ok().map(|n| n.wrapping_sub(1)).filter(|k| all.contains(k)));
    [exactly, loosely, by_number].into_iter().find(|found| !found.is_empty()).ok_or_else(|| {
        let names: Vec<String> = all.map(|k| sheet.name(k)).collect();
        no_such_column(name, &names)
    })
}

pub fn no_such_column(name: &str, names: &[String]) -> String {
    let hint = suggestion(name, names.iter().map(String::as_str));
    let hint = if hint.is_empty() { format!("; it has {}", quoted_list(names)) } else { hint };
    format!("the table has no column `{}`{hint}", excerpt(name))
}

pub fn quoted_list(names: &[String]) -> String {
    let more = (names.len() > NAMES_LISTED).then(|| format!("{} more", names.len() - NAMES_LISTED));
    list(names.iter().take(NAMES_LISTED).map(|name| format!("`{}`", excerpt(name))).chain(more), "and")
}
