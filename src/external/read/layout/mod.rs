//! Turns what another program printed into named columns of numbers, whatever its layout.
//!
//! People should not have to change their code's output, so the layout is recognised rather than prescribed. There are
//! two kinds. [`columns`] reads numbers that stand in columns, as in CSV, Markdown and LaTeX. [`named_values`] reads
//! logs such as `h=0.5 error=1e-3`. Both give [`Sheet`]s, which are tables of named columns. Which columns are sizes
//! and errors is decided later.

mod block;
mod columns;
mod delimiter;
mod header;
mod named_values;
mod number;
mod sheet;
mod text;
mod vocabulary;

pub use named_values::NamedValue;
pub use number::{PrintedNumber, parse as parse_number};
pub use sheet::{Datum, Sheet, SheetRow, Sheets, span_in};
pub use text::{MAX_BYTES, TableText};
pub use vocabulary::{NameMeaning, SizeKind, meaning};

use self::vocabulary::names_an_error;
use crate::support::error::Mistake;

/// Finds the tables in a text. `size_name` is the name of the mesh size, if the user gave it.
///
/// Columns under a header that names a mesh size are preferred. Named values come next, and then any columns.
pub fn sheets<'a>(text: &'a str, size_name: Option<&str>) -> Result<Sheets<'a>, Mistake> {
    let in_columns = columns::read(text);
    let mut found = if in_columns.as_ref().is_ok_and(Sheets::names_a_size) {
        in_columns?
    } else {
        let named = named_values::read(text, size_name);
        let named_rows = named.all.iter().map(|sheet| sheet.rows.len()).max().unwrap_or(0);
        // Beside columns, a single named value is only a title, such as `N = 100`.
        let has_no_columns = in_columns.as_ref().is_ok_and(|found| found.all.is_empty());
        let least_rows = if has_no_columns { 1 } else { 2 };
        if named_rows >= least_rows { named } else { in_columns? }
    };
    for sheet in &mut found.all {
        sheet.finish_numbers(text)?;
    }
    Ok(found)
}

/// The values in a command's output for one mesh. The list is empty if the output has none.
pub fn values_of_one_mesh(text: &str) -> Result<Vec<NamedValue>, Mistake> {
    let Some(mut sheet) = sheet_of_one_mesh(text)? else { return Ok(Vec::new()) };
    sheet.finish_numbers(text)?;

    let last_row = &sheet.rows[sheet.rows.len() - 1];
    let mut values = Vec::new();
    for (column, datum) in last_row.data.iter().enumerate() {
        if let Some(number) = datum.number() {
            values.push(NamedValue { name: sheet.name(column), number });
        }
    }
    Ok(values)
}

/// The sheet whose last row holds the values of the mesh.
///
/// This is the last table that names a size or an error, or else the named values, or else any last table. A last line
/// with only a number counts as a value too, unless an error has been named.
fn sheet_of_one_mesh(text: &str) -> Result<Option<Sheet<'_>>, Mistake> {
    let tables = columns::read(text).map(|found| found.all);
    let is_named = |sheet: &&Sheet<'_>| sheet.names_a_size() || sheet.names.iter().any(|name| names_an_error(name));
    if let Some(sheet) = tables.iter().flatten().rfind(is_named) {
        return Ok(Some(sheet.clone()));
    }

    let mut values = named_values::last_values(text);
    let last_line = text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or_default();
    if !values.iter().any(|value| names_an_error(&value.name))
        && let Some(number) = number::parse(last_line)
    {
        values.push(NamedValue { name: String::new(), number });
    }
    if values.is_empty() {
        return Ok(tables?.pop());
    }

    // Only the names and numbers of this sheet are used, so it has no line of text and no layout.
    let row = SheetRow::new("", values.iter().map(|value| Datum::Number(value.number)).collect());
    let names = values.into_iter().map(|value| value.name).collect();
    Ok(Some(Sheet::new("", names, vec![row])))
}
