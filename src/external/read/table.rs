//! Another code's table as it is understood: its curves, and an account of how they were found.

use super::column::{ColumnRow, ErrorColumn, PrintPrecision, Sequence, sequences};
use super::layout::{self, Datum, Sheet, Sheets, SizeKind, TableText, span_in};
use super::roles::{ColumnKind, ColumnRole, roles};
use super::size::{self, MeshSize, SizeColumn};
use crate::analysis::tabulated::Tabulated;
use crate::external::options::{TableOptions, no_such_column, quoted_list};
use crate::finding::Finding;
use crate::support::error::{Error, Mistake, Result};
use crate::support::sort::{sort_by, sort_by_key};
use crate::support::text::{count, excerpt, folded};

const MAX_CURVES: usize = 1000;
/// Sizes are taken from this range, so that no power of one overflows.
const WIDTHS: std::ops::Range<f64> = 1e-40..1e40;

#[derive(Clone, Debug, Default)]
pub struct ErrorTable {
    /// There is one at least. Errors come before quantities.
    pub columns: Vec<ErrorColumn>,
    /// How it was read, in sentences.
    pub account: Vec<String>,
    pub findings: Vec<Finding>,
}

impl ErrorTable {
    pub fn read(source: &TableText, options: &TableOptions) -> Result<Self> {
        let (text, cut) = source.split_off_unfinished_line();
        let located = |mistake: Mistake| {
            let error = Error::input(mistake.message);
            if mistake.span.is_empty() {
                error.prefixed(format!("{}: ", source.origin))
            } else {
                error.at(&source.origin, &source.text, mistake.span)
            }
        };
        let mut found = layout::sheets(text, options.size.as_ref().map(|size| &size.column[..])).map_err(located)?;
        found.left_out.extend(cut);
        Self::of_sheets(found, &source.text, options, false).map_err(located)
    }

    /// `has_levels` says that a column of levels is our own, and that each halves h.
    pub fn of_sheets(
        found: Sheets<'_>,
        text: &str,
        options: &TableOptions,
        has_levels: bool,
    ) -> std::result::Result<Self, Mistake> {
        let Sheets { all: sheets, mut left_out, repeated_names: repeated } = found;
        let (mut table, mut failures) = (Self::default(), Vec::new());
        let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line_number = |line: &str| 1 + breaks.partition_point(|&at| at < span_in(text, line).start);
        let is_named = |sheet: &Sheet<'_>| {
            sheet.names.iter().any(|name| matches!(layout::meaning(name), layout::NameMeaning::Size(_)))
        };
        let needs_names = sheets.iter().any(is_named) && options.size.is_none();
        for sheet in &sheets {
            let outcome = if needs_names && !is_named(sheet) {
                Err(Mistake::new(0..0, "no column of it is named like a mesh size"))
            } else {
                SheetReader::new(sheet, text, options, has_levels)
                    .and_then(|reader| reader.add_to(&mut table, &mut left_out))
            };
            failures.extend(outcome.err().map(|mistake| (is_named(sheet), line_number(sheet.rows[0].line), mistake)));
        }
        // A fault in a cell must be mended, whatever else could be read.
        sort_by_key(&mut failures, |(is_named, _, mistake)| (!is_named, mistake.span.is_empty()));
        match failures.first() {
            Some((is_named, _, mistake)) if table.columns.is_empty() || *is_named && !mistake.span.is_empty() => {
                return Err(mistake.clone());
            }
            None if table.columns.is_empty() => return Err(Mistake::new(0..0, NO_TABLE)),
            _ => {}
        }
        table
            .findings
            .extend(failures.into_iter().map(|(_, line, why)| Finding::TableLeftOut { line, why: why.message }));
        let mut lines: Vec<usize> = left_out.into_iter().map(line_number).collect();
        sort_by(&mut lines, Ord::cmp);
        lines.dedup();
        table.findings.extend((!lines.is_empty()).then_some(Finding::LinesLeftOut(lines)));
        let names: Vec<String> = table.columns.iter().map(|error_column| error_column.name.clone()).collect();
        table.findings.extend(repeated.into_iter().filter(|name| names.contains(name)).map(Finding::NameRepeated));
        if let Some(name) = options.orders.names().find(|&name| names.iter().all(|own| folded(own) != folded(name))) {
            return Err(Mistake::new(
                0..0,
                format!("an order is given for a curve, but {}", no_such_column(name, &names)),
            ));
        }
        sort_by_key(&mut table.columns, |error_column| error_column.kind);
        table.number_namesakes();
        Ok(table)
    }

    /// A probe is read with this table's dimension. It has only errors, which need not fall, and may lack some.
    pub fn options_for_a_probe(&self, options: &TableOptions) -> TableOptions {
        let dimension =
            options.dimension.or(self.columns[0].size.dimension).filter(|_| self.columns[0].size.kind.is_total());
        TableOptions { size: options.size.clone(), dimension, is_probe: true, ..TableOptions::default() }
    }

    /// Curves of one name from different columns or tables get numbers.
    fn number_namesakes(&mut self) {
        let labels: Vec<String> = self.columns.iter().map(ErrorColumn::label).collect();
        for (n, error_column) in self.columns.iter_mut().enumerate() {
            let count = |labels: &[String]| labels.iter().filter(|label| **label == error_column.label()).count();
            if count(&labels) > 1 {
                let number = format!("no. {}", count(&labels[..=n]));
                error_column.block =
                    Some(error_column.block.as_ref().map_or(number.clone(), |block| format!("{block}, {number}")));
            }
        }
    }
}

const NO_TABLE: &str = "no table was found. It takes rows of two or more numbers, such as `0.5, 1.2e-3`, or named values, \
    such as `h=0.5 error=1.2e-3`";

/// One sheet, with the meaning of its columns.
struct SheetReader<'s, 'a> {
    sheet: &'s Sheet<'a>,
    text: &'s str,
    size: SizeColumn,
    roles: Vec<ColumnRole>,
    /// The h of each row that has a size.
    widths: Vec<Option<f64>>,
}

impl<'s, 'a> SheetReader<'s, 'a> {
    fn new(
        sheet: &'s Sheet<'a>,
        text: &'s str,
        options: &TableOptions,
        has_levels: bool,
    ) -> std::result::Result<Self, Mistake> {
        if let Some(header) = sheet.mismatched_header.filter(|_| options.size.is_none()) {
            let message = format!(
                "this header does not have a name for each of the {} columns; mend it, or give them by number, as in \
                 --size 1:h --columns 2",
                sheet.names.len()
            );
            return Err(Mistake::new(span_in(text, header), message));
        }
        let unplaced = |why: String| Mistake::new(0..0, why);
        let size = size::find(sheet, options, has_levels).map_err(unplaced)?;
        let mut widths = Vec::new();
        for row in &sheet.rows {
            let h = row.data[size.index].number().map(|number| size.size.h(number.value));
            let wrong = match row.data[size.index] {
                Datum::Number(_) if !h.is_some_and(|h| WIDTHS.contains(&h)) => Some(row.line),
                Datum::Word(word) if word.contains(char::is_numeric) => Some(word),
                _ => None,
            };
            if let Some(place) = wrong {
                let message =
                    format!("`{}` is the mesh size, and must be a positive number here", excerpt(&size.size.column));
                return Err(Mistake::new(span_in(text, place), message));
            }
            widths.push(h);
        }
        let coarsest =
            (0..widths.len()).rev().max_by(|&a, &b| widths[a].unwrap_or(0.0).total_cmp(&widths[b].unwrap_or(0.0)));
        let roles = roles(sheet, size.index, coarsest.unwrap_or(0), options).map_err(unplaced)?;
        Ok(Self { sheet, text, size, roles, widths })
    }

    fn columns(&self, role: ColumnRole) -> Vec<usize> {
        (0..self.roles.len()).filter(|&k| self.roles[k] == role).collect()
    }

    fn add_to(self, table: &mut ErrorTable, left_out: &mut Vec<&'a str>) -> std::result::Result<(), Mistake> {
        let all = sequences(self.sheet, &self.widths, &self.columns(ColumnRole::Key));
        let mut error_columns = Vec::new();
        for (column, role) in self.roles.iter().enumerate() {
            let &ColumnRole::Judged(kind) = role else { continue };
            if table.columns.len() + error_columns.len() + all.len() > MAX_CURVES {
                return Err(Mistake::new(0..0, format!("it has more than {} curves", count(MAX_CURVES as u64))));
            }
            let precisions = [self.size.index, column].map(|k| PrintPrecision::of(self.sheet.numbers(k)));
            for sequence in &all {
                error_columns.extend(
                    Some(self.error_column(column, kind, sequence, precisions)?)
                        .filter(|error_column| !error_column.rows.is_empty()),
                );
            }
        }
        if error_columns.is_empty() {
            let names: Vec<String> = (0..self.roles.len()).map(|k| self.sheet.name(k)).collect();
            let why = format!(
                "none of {} looks like an error or a quantity; choose with --columns or --values",
                quoted_list(&names)
            );
            return Err(Mistake::new(0..0, why));
        }
        // A last row of totals has a word for its size, and needs no mention.
        let (rows, size) = (&self.sheet.rows, self.size.index);
        let has_totals = matches!(rows[rows.len() - 1].data[size], Datum::Word(_));
        let unsized_rows =
            rows[..rows.len() - usize::from(has_totals)].iter().filter(|row| row.data[size].number().is_none());
        left_out.extend(unsized_rows.map(|row| row.line));
        table.account.extend(self.account(all.len()));
        table.findings.extend(self.size.findings);
        table.columns.extend(error_columns);
        Ok(())
    }

    fn error_column(
        &self,
        column: usize,
        kind: ColumnKind,
        sequence: &Sequence,
        precisions: [PrintPrecision; 2],
    ) -> std::result::Result<ErrorColumn, Mistake> {
        let MeshSize { kind: size_kind, .. } = self.size.size;
        let dofs =
            if size_kind == SizeKind::Dofs { Some(self.size.index) } else { self.columns(ColumnRole::Dofs).pop() };
        let seconds = self.columns(ColumnRole::Seconds).pop();
        let (mut rows, mut gap) = (Vec::new(), None);
        for &index in &sequence.rows {
            let data = &self.sheet.rows[index].data;
            let number = |k: usize| data[k].number().map(|number| number.value);
            let value = match data[column] {
                Datum::Missing => {
                    gap = gap.or(self.widths[index]);
                    continue;
                }
                Datum::Number(number) => number.value,
                Datum::Word(word) if word.contains(char::is_numeric) => {
                    return Err(Mistake::new(span_in(self.text, word), format!("`{}` is not a number", excerpt(word))));
                }
                // Such as `diverged`.
                Datum::Word(_) => f64::NAN,
            };
            let (h, size) = (self.widths[index].unwrap_or_default(), number(self.size.index).unwrap_or_default());
            let is_exact =
                size_kind > SizeKind::TimeStep || (1.0 / h - (1.0 / h).round()).abs() < 1e-9 || h.fract() == 0.0;
            let h_rounding = if is_exact { 0.0 } else { precisions[0].rounding(h) };
            let reading = Tabulated { h, value, h_rounding, rounding: precisions[1].rounding(value) };
            let dofs = dofs.and_then(number).filter(|dofs| *dofs >= 1.0 && dofs.is_finite());
            rows.push(ColumnRow { reading, size, dofs, seconds: seconds.and_then(number) });
        }
        sort_by(&mut rows, |a, b| b.reading.h.total_cmp(&a.reading.h));
        let mut findings = Vec::new();
        rows.dedup_by(|later, earlier| {
            let is_repeated = later.reading.h == earlier.reading.h;
            if is_repeated && later.reading.value != earlier.reading.value && findings.is_empty() {
                findings.push(Finding::SizeRepeated { size: self.size.size.in_words(later.reading.h, false) });
            }
            *earlier = if is_repeated { *later } else { *earlier };
            is_repeated
        });
        findings.extend(gap.map(|h| Finding::ValueMissing { size: self.size.size.in_words(h, false) }));
        let (name, block, size) = (self.sheet.name(column), sequence.label.clone(), self.size.size.clone());
        Ok(ErrorColumn { name, block, kind, size, rows, findings })
    }

    fn account(&self, blocks: usize) -> Vec<String> {
        let rows = self.widths.iter().flatten().count();
        let blocks = if blocks > 1 { format!(" in {} blocks", count(blocks as u64)) } else { String::new() };
        let rows = format!("{} row{}{blocks}", count(rows as u64), if rows == 1 { "" } else { "s" });
        let listed = |title: &str, roles: &[ColumnRole]| {
            let columns = (0..self.roles.len()).filter(|&k| roles.contains(&self.roles[k]));
            let mut names: Vec<String> = columns.map(|k| self.sheet.name(k)).collect();
            names.dedup();
            (!names.is_empty()).then(|| format!("{title}: {}.", quoted_list(&names)))
        };
        let sentences = [
            Some(format!("Read {rows} of {}; {}.", self.sheet.layout, self.size.size.explained())),
            listed("Errors", &[ColumnRole::Judged(ColumnKind::Error)]),
            listed("Quantities", &[ColumnRole::Judged(ColumnKind::Value)]),
            listed("Not judged", &[ColumnRole::Key, ColumnRole::Ignored]),
        ];
        sentences.into_iter().flatten().collect()
    }
}
