//! Turns what another program printed into named columns of numbers, in whichever layout it has.

mod block;
mod columns;
mod delimiter;
mod header;
mod number;
mod pairs;
mod records;
mod sheet;
mod text;
mod vocabulary;

pub use number::{Printed, parse as parse_number};
pub use sheet::{Datum, Sheet, SheetRow, Sheets, span_in};
pub use text::{MAX_BYTES, TableText};
pub use vocabulary::{ColumnSense, SizeKind, meaning};

use self::columns::has_a_size;
use crate::support::error::Mistake;

/// Columns under a header that names a size come first, then named values, and then any columns.
///
/// `size` is the name of the mesh size, if the user gave it.
pub fn sheets<'a>(text: &'a str, size: Option<&str>) -> Result<Sheets<'a>, Mistake> {
    let mut found = match columns::read(text) {
        Ok(found) if found.all.iter().any(has_a_size) => found,
        in_columns => {
            let named = records::read(text, size);
            let rows = |found: &Sheets<'_>| found.all.iter().map(|sheet| sheet.rows.len()).max().unwrap_or(0);
            // One value in a title, such as `N = 100`, makes no table.
            let has_columns = !in_columns.as_ref().is_ok_and(|found| found.all.is_empty());
            if rows(&named) > usize::from(has_columns) { named } else { in_columns? }
        }
    };
    for sheet in &mut found.all {
        sheet.drop_units();
        sheet.settle_marks(text)?;
    }
    Ok(found)
}

/// The values in the output for one mesh: named ones, or the last row of a table, or a last line of one number.
pub fn values_of_one_mesh(text: &str) -> Result<Vec<(String, Printed)>, Mistake> {
    let is_error = |name: &str| matches!(meaning(name), ColumnSense::Error | ColumnSense::Norm);
    let tables = columns::read(text).map(|found| found.all);
    let last_named =
        tables.iter().flatten().rfind(|sheet| has_a_size(sheet) || sheet.names.iter().any(|name| is_error(name)));
    let named = records::one_mesh(text);
    let last_line = text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or_default();
    let of_one_row =
        |(names, data): (Vec<String>, Vec<Datum<'static>>)| Sheet::new("", names, vec![SheetRow::new("", data)]);
    let has_an_error = named.iter().any(|(name, _)| is_error(name));
    let mut sheet = match (last_named, number::parse(last_line)) {
        (Some(sheet), _) => sheet.clone(),
        (None, Some(number)) if !has_an_error => {
            let all = named.into_iter().chain([(String::new(), number)]);
            of_one_row(all.map(|(name, number)| (name, Datum::Number(number))).unzip())
        }
        _ if !named.is_empty() => {
            of_one_row(named.into_iter().map(|(name, number)| (name, Datum::Number(number))).unzip())
        }
        _ => match tables?.pop() {
            Some(sheet) => sheet,
            None => return Ok(Vec::new()),
        },
    };
    sheet.drop_units();
    sheet.settle_marks(text)?;
    let last = &sheet.rows[sheet.rows.len() - 1];
    Ok(last.data.iter().enumerate().filter_map(|(k, datum)| Some((sheet.name(k), datum.number()?))).collect())
}
