//! Another code's table as it is understood: its curves, and an account of how they were found.
//!
//! A text may hold several sheets, and some of them may be no study of convergence at all, such as the residuals of a
//! solver. So a sheet that cannot be understood is left out with a warning, as long as another gives curves. But a
//! faulty cell in a sheet that names its mesh size always stops the reading, because the user must mend that cell.
//!
//! A *sheet* is one table of named columns in another program's output. A *curve* is one column's errors or values on
//! one sequence of meshes. A *probe* is the user's code run on a problem that its elements solve exactly, so that its
//! errors are pure round-off.

use super::column::ErrorColumn;
use super::layout::{self, Sheet, Sheets, TableText, span_in};
use super::sheet_reader::{SheetReader, unplaced};
use super::size::RowOrigin;
use crate::external::options::{TableOptions, no_such_column};
use crate::finding::Finding;
use crate::support::error::{Error, Mistake};
use crate::support::sort::{sort_by, sort_by_key};
use crate::support::text::folded;

const NO_TABLE: &str = "no table was found. It takes rows of two or more numbers, such as `0.5, 1.2e-3`, or named values, \
    such as `h=0.5 error=1.2e-3`";

/// The curves of all the sheets in a text.
#[derive(Clone, Debug, Default)]
pub struct ErrorTable {
    /// There is at least one curve. Errors come before quantities.
    pub columns: Vec<ErrorColumn>,
    /// Sentences that say how the table was read.
    pub account: Vec<String>,
    /// What was doubtful about the table as a whole.
    pub findings: Vec<Finding>,
}

/// A sheet that could not be understood.
struct FailedSheet<'a> {
    first_line: &'a str,
    names_a_size: bool,
    mistake: Mistake,
}

impl ErrorTable {
    /// Reads the table in a text. An error points to its place in the text, if it has one.
    pub fn read(source: &TableText, options: &TableOptions) -> Result<Self, Error> {
        let located = |mistake: Mistake| {
            let error = Error::input(mistake.message);
            if mistake.span.is_empty() {
                error.prefixed(format!("{}: ", source.origin))
            } else {
                error.at(&source.origin, &source.text, mistake.span)
            }
        };
        let (text, unfinished_line) = source.split_off_unfinished_line();
        let size_name = options.size.as_ref().map(|size| size.column.as_str());
        let mut sheets = layout::sheets(text, size_name).map_err(located)?;
        sheets.left_out.extend(unfinished_line);
        Self::of_sheets(sheets, &source.text, options, RowOrigin::Printed).map_err(located)
    }

    /// Understands the sheets that were found in `text`.
    pub fn of_sheets(
        sheets: Sheets<'_>,
        text: &str,
        options: &TableOptions,
        origin: RowOrigin,
    ) -> Result<Self, Mistake> {
        // Once any sheet names its mesh size, the size of another sheet is not guessed.
        let may_guess_sizes = !sheets.names_a_size() || options.size.is_some();
        let mut table = Self::default();
        let mut left_out = sheets.left_out;
        let mut failures = Vec::new();
        for sheet in &sheets.all {
            let names_a_size = sheet.names_a_size();
            let outcome = if names_a_size || may_guess_sizes {
                table.add_sheet(sheet, text, options, origin)
            } else {
                Err(unplaced("no column of it is named like a mesh size"))
            };
            match outcome {
                Ok(lines) => left_out.extend(lines),
                Err(mistake) => failures.push(FailedSheet { first_line: sheet.rows[0].line, names_a_size, mistake }),
            }
        }

        let line_numbers = LineNumbers::new(text);
        table.note_failures(failures, &line_numbers)?;
        table.note_lines_left_out(&left_out, &line_numbers);
        table.check_names(sheets.repeated_names, options)?;
        sort_by_key(&mut table.columns, |column| column.kind);
        table.number_equal_labels();
        Ok(table)
    }

    /// The options with which to read this table's probe.
    ///
    /// A probe takes this table's dimension. Its columns are all errors, even if they do not fall, and it may lack some
    /// of this table's columns.
    pub fn options_for_a_probe(&self, options: &TableOptions) -> TableOptions {
        let size = &self.columns[0].size;
        let dimension = if size.kind.is_total() { options.dimension.or(size.dimension) } else { None };
        TableOptions { size: options.size.clone(), dimension, is_probe: true, ..TableOptions::default() }
    }

    /// Adds the curves of a sheet. Returns the lines of the rows that had to be left out.
    fn add_sheet<'a>(
        &mut self,
        sheet: &Sheet<'a>,
        text: &str,
        options: &TableOptions,
        origin: RowOrigin,
    ) -> Result<Vec<&'a str>, Mistake> {
        let reader = SheetReader::new(sheet, text, options, origin)?;
        let curves = reader.curves(self.columns.len())?;
        self.columns.extend(curves);
        self.account.extend(reader.account());
        self.findings.extend_from_slice(reader.findings());
        Ok(reader.lines_without_a_size())
    }

    /// Turns the sheets that failed into findings. Returns a mistake instead if the user must mend a sheet, or if there
    /// are no curves at all.
    fn note_failures(&mut self, mut failures: Vec<FailedSheet<'_>>, lines: &LineNumbers<'_>) -> Result<(), Mistake> {
        // The most telling failure comes first: in a sheet that names its size, and with a place in the text.
        sort_by_key(&mut failures, |failure| (!failure.names_a_size, failure.mistake.span.is_empty()));
        for FailedSheet { first_line, names_a_size, mistake } in failures {
            let must_be_mended = names_a_size && !mistake.span.is_empty();
            if must_be_mended || self.columns.is_empty() {
                return Err(mistake);
            }
            self.findings.push(Finding::TableLeftOut { line: lines.number_of(first_line), why: mistake.message });
        }
        if self.columns.is_empty() { Err(unplaced(NO_TABLE)) } else { Ok(()) }
    }

    fn note_lines_left_out(&mut self, left_out: &[&str], lines: &LineNumbers<'_>) {
        let mut numbers: Vec<usize> = left_out.iter().map(|line| lines.number_of(line)).collect();
        sort_by(&mut numbers, Ord::cmp);
        numbers.dedup();
        if !numbers.is_empty() {
            self.findings.push(Finding::LinesLeftOut(numbers));
        }
    }

    /// Notes the curves whose names were printed twice for a mesh, and checks that each named order has its curve.
    fn check_names(&mut self, repeated_names: Vec<String>, options: &TableOptions) -> Result<(), Mistake> {
        let names: Vec<String> = self.columns.iter().map(|column| column.name.clone()).collect();
        self.findings.extend(repeated_names.into_iter().filter(|name| names.contains(name)).map(Finding::NameRepeated));
        for name in options.orders.names() {
            if names.iter().all(|known| folded(known) != folded(name)) {
                return Err(unplaced(format!("an order is given for a curve, but {}", no_such_column(name, &names))));
            }
        }
        Ok(())
    }

    /// Numbers the curves that would otherwise have the same label, as when two columns or sheets share a name.
    fn number_equal_labels(&mut self) {
        let labels: Vec<String> = self.columns.iter().map(ErrorColumn::label).collect();
        for (n, column) in self.columns.iter_mut().enumerate() {
            let count_among = |others: &[String]| others.iter().filter(|&label| *label == labels[n]).count();
            if count_among(&labels) > 1 {
                let number = count_among(&labels[..=n]);
                column.block = Some(match &column.block {
                    Some(block) => format!("{block}, no. {number}"),
                    None => format!("no. {number}"),
                });
            }
        }
    }
}

/// Finds the numbers of the lines of a text.
struct LineNumbers<'a> {
    text: &'a str,
    /// The position of each line break.
    breaks: Vec<usize>,
}

impl<'a> LineNumbers<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, breaks: text.match_indices('\n').map(|(at, _)| at).collect() }
    }

    /// The number, counted from 1, of a line that is borrowed from the text.
    fn number_of(&self, line: &str) -> usize {
        let start = span_in(self.text, line).start;
        1 + self.breaks.partition_point(|&at| at < start)
    }
}
