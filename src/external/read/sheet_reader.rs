//! Turns one sheet into curves: an [`ErrorColumn`] for each judged column in each block of rows.
//!
//! Each number keeps a bound on how far printing has rounded it, since an order that is computed from few
//! digits is uncertain. The reader also says how it understood the sheet, so that the user can see a wrong guess.
//!
//! A *sheet* is one table of named columns in another program's output. A column is *judged* if it holds an error or a
//! quantity whose convergence is to be analysed. A *block* is the rows of one sequence of meshes.

use std::ops::Range;

use super::blocks::{self, RowBlock, SizedRow};
use super::column::{ColumnKind, ColumnRow, ErrorColumn};
use super::layout::{Datum, Sheet, SheetRow, SizeKind, span_in};
use super::roles::{ColumnRole, roles};
use super::size::{self, RowOrigin, SizeColumn};
use crate::analysis::tabulated::Tabulated;
use crate::external::options::{TableOptions, quoted_list};
use crate::finding::Finding;
use crate::support::error::Mistake;
use crate::support::sort::sort_by;
use crate::support::text::{count, excerpt};

/// The most curves that a text may have in all its sheets.
const MAX_CURVES: usize = 1000;
/// Every h must lie in this range, so that no power of it overflows.
const VALID_WIDTHS: Range<f64> = 1e-40..1e40;
/// A printed h is taken to be exactly 1/n if its inverse lies this close to a whole number n.
const WHOLE_SLACK: f64 = 1e-9;

/// A mistake that belongs to no particular place in the text.
pub fn unplaced(message: impl Into<String>) -> Mistake {
    Mistake::new(0..0, message)
}

/// A sheet whose mesh size and columns have been understood.
pub struct SheetReader<'s, 'a> {
    sheet: &'s Sheet<'a>,
    /// The text that the sheet comes from, in which mistakes are placed.
    text: &'s str,
    size_column: SizeColumn,
    /// The role of each column.
    roles: Vec<ColumnRole>,
    blocks: Vec<RowBlock>,
}

impl<'s, 'a> SheetReader<'s, 'a> {
    pub fn new(
        sheet: &'s Sheet<'a>,
        text: &'s str,
        options: &TableOptions,
        origin: RowOrigin,
    ) -> Result<Self, Mistake> {
        if let Some(header) = sheet.mismatched_header
            && options.size.is_none()
        {
            let message = format!(
                "this header does not have a name for each of the {} columns; mend it, or give them by number, as in \
                 --size 1:h --columns 2",
                sheet.width()
            );
            return Err(Mistake::new(span_in(text, header), message));
        }

        let size_column = size::find(sheet, options, origin).map_err(unplaced)?;
        let rows = sized_rows(sheet, text, &size_column)?;
        // If several rows have the largest h, the reversal picks the first of them.
        let coarsest_row = rows.iter().rev().max_by(|a, b| a.h.total_cmp(&b.h)).map_or(0, |row| row.index);
        let roles = roles(sheet, size_column.index, coarsest_row, options).map_err(unplaced)?;

        let key_columns: Vec<usize> = (0..roles.len()).filter(|&column| roles[column] == ColumnRole::Key).collect();
        let blocks = blocks::divide(sheet, &rows, &key_columns);
        Ok(Self { sheet, text, size_column, roles, blocks })
    }

    /// The curves of the sheet, of which there is at least one. Earlier sheets have given `earlier_curves` curves.
    pub fn curves(&self, earlier_curves: usize) -> Result<Vec<ErrorColumn>, Mistake> {
        let mut curves = Vec::new();
        for (column, role) in self.roles.iter().enumerate() {
            let &ColumnRole::Judged(kind) = role else { continue };
            if earlier_curves + curves.len() + self.blocks.len() > MAX_CURVES {
                return Err(unplaced(format!("it has more than {} curves", count(MAX_CURVES as u64))));
            }
            let digits = Digits {
                size: PrintPrecision::of_column(self.sheet, self.size_column.index),
                value: PrintPrecision::of_column(self.sheet, column),
            };
            for block in &self.blocks {
                let curve = self.curve(column, kind, block, digits)?;
                if !curve.rows.is_empty() {
                    curves.push(curve);
                }
            }
        }

        if curves.is_empty() {
            let names = quoted_list(&self.sheet.all_names());
            return Err(unplaced(format!(
                "none of {names} looks like an error or a quantity; choose with --columns or --values"
            )));
        }
        Ok(curves)
    }

    /// The lines of the rows that have no mesh size, and are therefore left out.
    pub fn lines_without_a_size(&self) -> Vec<&'a str> {
        let size = self.size_column.index;
        let rows = match self.sheet.rows.split_last() {
            // A last row of totals has a word for its size, and needs no mention.
            Some((last, others)) if last.data[size].word().is_some() => others,
            _ => &self.sheet.rows,
        };
        rows.iter().filter(|row| row.value(size).is_none()).map(|row| row.line).collect()
    }

    /// What had to be guessed about the mesh size.
    pub fn findings(&self) -> &[Finding] {
        &self.size_column.findings
    }

    /// Sentences that say how the sheet was understood.
    pub fn account(&self) -> Vec<String> {
        let row_count: usize = self.blocks.iter().map(|block| block.rows.len()).sum();
        let rows = if row_count == 1 { "1 row".into() } else { format!("{} rows", count(row_count as u64)) };
        let in_blocks = match self.blocks.len() {
            0 | 1 => String::new(),
            blocks => format!(" in {} blocks", count(blocks as u64)),
        };
        let size = self.size_column.size.explained();

        let mut sentences = vec![format!("Read {rows}{in_blocks} of {}; {size}.", self.sheet.layout)];
        sentences.extend(self.list_of("Errors", &[ColumnRole::Judged(ColumnKind::Error)]));
        sentences.extend(self.list_of("Quantities", &[ColumnRole::Judged(ColumnKind::Value)]));
        sentences.extend(self.list_of("Not judged", &[ColumnRole::Key, ColumnRole::Ignored]));
        sentences
    }

    /// A sentence that lists the columns with any of these roles, if there are such columns.
    fn list_of(&self, title: &str, roles: &[ColumnRole]) -> Option<String> {
        let columns = (0..self.roles.len()).filter(|&column| roles.contains(&self.roles[column]));
        let mut names: Vec<String> = columns.map(|column| self.sheet.name(column)).collect();
        names.dedup();
        (!names.is_empty()).then(|| format!("{title}: {}.", quoted_list(&names)))
    }

    /// One column's curve in one block.
    fn curve(&self, column: usize, kind: ColumnKind, block: &RowBlock, digits: Digits) -> Result<ErrorColumn, Mistake> {
        let size = &self.size_column.size;
        let last_with = |role: ColumnRole| self.roles.iter().rposition(|&other| other == role);
        let dofs_column =
            if size.kind == SizeKind::Dofs { Some(self.size_column.index) } else { last_with(ColumnRole::Dofs) };
        let seconds_column = last_with(ColumnRole::Seconds);

        let mut rows = Vec::new();
        let mut first_missing_h = None;
        for &SizedRow { index, h } in &block.rows {
            let row = &self.sheet.rows[index];
            let Some(value) = self.judged_value(row, column)? else {
                first_missing_h.get_or_insert(h);
                continue;
            };
            let h_rounding = if is_exact_width(size.kind, h) { 0.0 } else { digits.size.rounding(h) };
            rows.push(ColumnRow {
                reading: Tabulated { h, value, h_rounding, rounding: digits.value.rounding(value) },
                size: row.value(self.size_column.index).unwrap_or_default(),
                dofs: dofs_column.and_then(|dofs| row.value(dofs)).filter(|dofs| *dofs >= 1.0 && dofs.is_finite()),
                seconds: seconds_column.and_then(|seconds| row.value(seconds)),
            });
        }

        let mut findings = Vec::new();
        if let Some(h) = sort_and_drop_repeats(&mut rows) {
            findings.push(Finding::SizeRepeated { size: size.in_words(h) });
        }
        if let Some(h) = first_missing_h {
            findings.push(Finding::ValueMissing { size: size.in_words(h) });
        }
        let name = self.sheet.name(column);
        Ok(ErrorColumn { name, block: block.label.clone(), kind, size: size.clone(), rows, findings })
    }

    /// The value in a judged column, or `None` for an empty cell.
    ///
    /// A word such as `diverged` is a NaN, but a word with digits is a mistyped number.
    fn judged_value(&self, row: &SheetRow<'_>, column: usize) -> Result<Option<f64>, Mistake> {
        match row.data[column] {
            Datum::Missing => Ok(None),
            Datum::Number(number) => Ok(Some(number.value)),
            Datum::Word(word) if word.contains(char::is_numeric) => {
                Err(Mistake::new(span_in(self.text, word), format!("`{}` is not a number", excerpt(word))))
            }
            Datum::Word(_) => Ok(Some(f64::NAN)),
        }
    }
}

/// The rows that have a mesh size, with their h. A size that is mistyped or out of range is a mistake.
fn sized_rows(sheet: &Sheet<'_>, text: &str, size_column: &SizeColumn) -> Result<Vec<SizedRow>, Mistake> {
    let invalid_at = |place: &str| {
        let name = excerpt(&size_column.size.column);
        Mistake::new(span_in(text, place), format!("`{name}` is the mesh size, and must be a positive number here"))
    };
    let mut rows = Vec::new();
    for (index, row) in sheet.rows.iter().enumerate() {
        match row.data[size_column.index] {
            Datum::Number(number) => {
                let h = size_column.size.h(number.value);
                if !VALID_WIDTHS.contains(&h) {
                    return Err(invalid_at(row.line));
                }
                rows.push(SizedRow { index, h });
            }
            Datum::Word(word) if word.contains(char::is_numeric) => return Err(invalid_at(word)),
            Datum::Word(_) | Datum::Missing => {}
        }
    }
    Ok(rows)
}

/// Whether printing has left h unrounded: h comes from a count or a level, or h or 1/h is a whole number.
fn is_exact_width(kind: SizeKind, h: f64) -> bool {
    let is_h_printed = matches!(kind, SizeKind::H | SizeKind::TimeStep);
    let inverse = 1.0 / h;
    !is_h_printed || (inverse - inverse.round()).abs() < WHOLE_SLACK || h.fract() == 0.0
}

/// Sorts rows from coarse to fine, and keeps only the last row for each h. Returns the first h whose rows disagree.
fn sort_and_drop_repeats(rows: &mut Vec<ColumnRow>) -> Option<f64> {
    sort_by(rows, |a, b| b.reading.h.total_cmp(&a.reading.h));
    let mut disputed_h = None;
    rows.dedup_by(|later, kept| {
        if later.reading.h != kept.reading.h {
            return false;
        }
        if later.reading.value != kept.reading.value {
            disputed_h.get_or_insert(later.reading.h);
        }
        *kept = *later;
        true
    });
    disputed_h
}

/// How precisely the two columns of a curve were printed.
#[derive(Clone, Copy)]
struct Digits {
    size: PrintPrecision,
    value: PrintPrecision,
}

/// How precisely the numbers of a column were printed.
///
/// Programs print either a fixed number of digits or a fixed number of decimals, and may drop zeros at the end. So it
/// takes the whole column to tell.
#[derive(Clone, Copy)]
struct PrintPrecision {
    /// The largest count of significant digits in any number.
    significant_digits: i32,
    /// The lowest power of ten that any number has a digit for.
    last_place: i32,
    has_exponents: bool,
}

impl PrintPrecision {
    fn of_column(sheet: &Sheet<'_>, column: usize) -> Self {
        let mut precision = Self { significant_digits: 0, last_place: i32::MAX, has_exponents: false };
        for number in sheet.numbers(column).filter(|number| number.value.is_finite()) {
            precision.significant_digits = precision.significant_digits.max(number.significant_digits.into());
            precision.last_place = precision.last_place.min(number.last_place);
            precision.has_exponents |= number.has_exponent;
        }
        precision
    }

    /// How far printing may have moved a value of the column, which is half a unit of its last digit.
    fn rounding(self, value: f64) -> f64 {
        // A zero is exact where a small number would have shown its exponent, or where the column is all `0` or `0.0`.
        let has_only_plain_zeros = self.significant_digits == 0 && self.last_place >= -1;
        if value == 0.0 && (self.has_exponents || has_only_plain_zeros) {
            return 0.0;
        }
        // The last digit's power of ten is whichever is coarser: by a fixed number of digits, or of decimals.
        let place_by_digits = libm::log10(value.abs()).floor() + 1.0 - f64::from(self.significant_digits);
        libm::exp10(place_by_digits.max(self.last_place.into())) / 2.0
    }
}
