//! Named columns of numbers: the form that every layout is read into, before it is known what the columns mean.
//!
//! A sheet borrows its lines and words from the text, so that a mistake can later be shown in its place. Some cells can
//! be understood only with their whole column in view, such as `12 ms` and `1,024`. [`Sheet::finish_numbers`] reads
//! those cells.

use std::ops::Range;

use super::number::{self, DecimalMark, PrintedNumber};
use super::vocabulary::{NameMeaning, meaning, names_a_size};
use crate::support::error::Mistake;
use crate::support::text::excerpt;

/// What tables write in a cell that has no value.
const NO_VALUE: [&str; 12] = ["", "-", "--", "---", "—", "–", "−", "*", "n/a", "na", "none", "null"];

/// The contents of one cell.
#[derive(Clone, Copy, Debug)]
pub enum Datum<'a> {
    Missing,
    /// Any text that is not a number.
    Word(&'a str),
    Number(PrintedNumber),
}

/// One row of a sheet, with its place in the text.
#[derive(Clone, Debug)]
pub struct SheetRow<'a> {
    /// The line that the row stands on, or starts on.
    pub line: &'a str,
    /// A datum for each column.
    pub data: Vec<Datum<'a>>,
    /// The nearest line of text between this row and the row before. It may be the caption of the rows from here on.
    pub above: Option<&'a str>,
    /// The nearest line of text between this row and the next. It may be the caption of the rows up to here.
    pub below: Option<&'a str>,
}

/// One table of a text.
#[derive(Clone, Debug)]
pub struct Sheet<'a> {
    /// How the table is laid out, in words such as "CSV".
    pub layout: &'static str,
    /// The name of each column, which is empty if the column has none.
    pub names: Vec<String>,
    pub rows: Vec<SheetRow<'a>>,
    /// A header that does not have a name for each column, and has therefore left all of them without names.
    pub mismatched_header: Option<&'a str>,
}

/// All the tables of a text, and what was passed over in reading them.
#[derive(Debug, Default)]
pub struct Sheets<'a> {
    pub all: Vec<Sheet<'a>>,
    /// Lines that look like rows, but could not be read as such.
    pub left_out: Vec<&'a str>,
    /// Names that were printed with several values for one mesh. The last value was taken.
    pub repeated_names: Vec<String>,
}

impl<'a> Datum<'a> {
    pub fn of(text: &'a str) -> Self {
        match number::parse(text) {
            Some(number) => Self::Number(number),
            None if stands_for_no_value(text) => Self::Missing,
            None => Self::Word(text),
        }
    }

    pub fn number(&self) -> Option<PrintedNumber> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    pub fn word(&self) -> Option<&'a str> {
        if let Self::Word(word) = *self { Some(word) } else { None }
    }

    /// Whether the cell holds a number, with or without a unit.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(_)) || self.number_with_unit().is_some()
    }

    fn number_with_unit(&self) -> Option<(PrintedNumber, &'a str)> {
        number::with_unit(self.word()?)
    }
}

impl From<Option<PrintedNumber>> for Datum<'_> {
    fn from(number: Option<PrintedNumber>) -> Self {
        number.map_or(Self::Missing, Self::Number)
    }
}

fn stands_for_no_value(text: &str) -> bool {
    let bare = text.trim_matches(['$', '{', '}']);
    NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(bare)) || bare.bytes().all(|byte| byte == b'-')
}

/// The range of bytes that `part` takes up in `text`, or an empty range if `part` is not borrowed from `text`.
pub fn span_in(text: &str, part: &str) -> Range<usize> {
    let start = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
    if start <= text.len() { start..start + part.len() } else { 0..0 }
}

impl<'a> SheetRow<'a> {
    pub fn new(line: &'a str, data: Vec<Datum<'a>>) -> Self {
        Self { line, data, above: None, below: None }
    }

    /// The value in a column, if that cell holds a number.
    pub fn value(&self, column: usize) -> Option<f64> {
        self.data[column].number().map(|number| number.value)
    }
}

impl Sheets<'_> {
    /// Whether any column of any sheet is named like a mesh size.
    pub fn names_a_size(&self) -> bool {
        self.all.iter().any(Sheet::names_a_size)
    }
}

impl<'a> Sheet<'a> {
    pub fn new(layout: &'static str, names: Vec<String>, rows: Vec<SheetRow<'a>>) -> Self {
        Self { layout, names, rows, mismatched_header: None }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = Datum<'a>> {
        self.rows.iter().map(move |row| row.data[column])
    }

    /// The numbers in a column, without its other cells.
    pub fn numbers(&self, column: usize) -> impl Iterator<Item = PrintedNumber> {
        self.column(column).filter_map(|datum| datum.number())
    }

    /// The name of a column for messages. A column without a name is called `field 1`, `field 2` and so on.
    pub fn name(&self, column: usize) -> String {
        if self.names[column].is_empty() { format!("field {}", column + 1) } else { self.names[column].clone() }
    }

    /// The [`Self::name`] of every column.
    pub fn all_names(&self) -> Vec<String> {
        (0..self.width()).map(|column| self.name(column)).collect()
    }

    /// Whether any column is named like a mesh size.
    pub fn names_a_size(&self) -> bool {
        self.names.iter().any(|name| names_a_size(name))
    }

    /// Reads the numbers that only their whole column can explain. `text` is the text that the sheet comes from.
    pub fn finish_numbers(&mut self, text: &str) -> Result<(), Mistake> {
        for column in 0..self.width() {
            if self.has_one_unit(column) {
                for row in &mut self.rows {
                    row.data[column] = row.data[column].number_with_unit().map(|(number, _)| number).into();
                }
            }
        }
        self.resolve_ambiguous_marks(text)
    }

    /// Whether every cell of a column that is not missing is a number with the same unit.
    fn has_one_unit(&self, column: usize) -> bool {
        let present = self.column(column).filter(|datum| !matches!(datum, Datum::Missing));
        let mut units = present.map(|datum| datum.number_with_unit().map(|(_, unit)| unit));
        let Some(Some(first)) = units.next() else { return false };
        units.all(|unit| unit == Some(first))
    }

    /// Decides whether `1,024` and `1.024` are about 1 or about 1000.
    ///
    /// The decimal mark is taken from the numbers that leave no doubt: those of the column, or else of the whole sheet.
    /// If they show no single mark, a point is a decimal point, and a comma is a mistake except in a count of cells or
    /// DoFs. A count is never read as a fraction.
    fn resolve_ambiguous_marks(&mut self, text: &str) -> Result<(), Mistake> {
        let in_sheet = MarksSeen::among((0..self.width()).flat_map(|column| self.numbers(column)));
        for column in 0..self.width() {
            let in_column = MarksSeen::among(self.numbers(column));
            let marks_seen = if in_column == MarksSeen::None { in_sheet } else { in_column };
            let is_count = matches!(meaning(&self.names[column]), NameMeaning::Size(kind) if kind.is_count());

            for row in &mut self.rows {
                let Some(number) = row.data[column].number().filter(|number| number.is_ambiguous) else { continue };
                let is_fractional_count = is_count && number.value.fract() != 0.0;
                let is_in_thousands = match marks_seen {
                    MarksSeen::Only(mark) => number.mark != Some(mark) || is_fractional_count,
                    _ if number.mark == Some(DecimalMark::Point) => is_fractional_count,
                    _ if is_count => true,
                    _ => return Err(ambiguous_comma(number, span_in(text, row.line))),
                };
                if is_in_thousands {
                    row.data[column] = Datum::Number(number.in_thousands());
                }
            }
        }
        Ok(())
    }
}

/// The decimal marks of those numbers that are not ambiguous.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MarksSeen {
    None,
    Only(DecimalMark),
    Both,
}

impl MarksSeen {
    fn among(numbers: impl Iterator<Item = PrintedNumber>) -> Self {
        let mut marks = numbers.filter(|number| !number.is_ambiguous).filter_map(|number| number.mark);
        match marks.next() {
            None => Self::None,
            Some(first) if marks.all(|mark| mark == first) => Self::Only(first),
            Some(_) => Self::Both,
        }
    }
}

fn ambiguous_comma(number: PrintedNumber, span: Range<usize>) -> Mistake {
    let small = number.value;
    let large = number.in_thousands().value;
    let written = excerpt(&format!("{small:.3}").replace('.', ","));
    Mistake::new(span, format!("`{written}` could be {small} or {large}; write it without the comma"))
}
