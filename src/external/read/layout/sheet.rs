//! Named columns of numbers: what every layout is read into, before it is known what they mean.

use std::ops::Range;

use super::number::{self, DecimalMark, Printed};
use super::vocabulary::{ColumnSense, meaning};
use crate::support::error::Mistake;
use crate::support::text::excerpt;

const GAPS: [&str; 12] = ["", "-", "--", "---", "—", "–", "−", "*", "n/a", "na", "none", "null"];

#[derive(Clone, Copy, Debug)]
pub enum Datum<'a> {
    Missing,
    Word(&'a str),
    Number(Printed),
}

#[derive(Clone, Debug)]
pub struct SheetRow<'a> {
    /// The line that it stands on, or starts on.
    pub line: &'a str,
    pub data: Vec<Datum<'a>>,
    /// The nearest lines of text since the row before, and until the row after.
    pub above: Option<&'a str>,
    pub below: Option<&'a str>,
}

#[derive(Clone, Debug)]
pub struct Sheet<'a> {
    /// How it is laid out, in words.
    pub layout: &'static str,
    /// Empty for a column without a name.
    pub names: Vec<String>,
    pub rows: Vec<SheetRow<'a>>,
    /// A header that does not fit the rows, which leaves them without names.
    pub misfit: Option<&'a str>,
}

/// What a text holds.
#[derive(Debug, Default)]
pub struct Sheets<'a> {
    pub all: Vec<Sheet<'a>>,
    /// Lines that look like rows and could not be read as such.
    pub left_out: Vec<&'a str>,
    /// Names that were printed several times for one mesh. The last value was taken.
    pub repeated: Vec<String>,
}

impl<'a> SheetRow<'a> {
    pub fn new(line: &'a str, data: Vec<Datum<'a>>) -> Self {
        Self { line, data, above: None, below: None }
    }
}

impl<'a> Datum<'a> {
    pub fn of(text: &'a str) -> Self {
        match number::parse(text) {
            Some(number) => Self::Number(number),
            None if is_gap(text) => Self::Missing,
            None => Self::Word(text),
        }
    }

    pub fn number(&self) -> Option<Printed> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    /// A number, with or without a unit.
    pub fn is_numeric(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Word(text) => number::with_unit(text).is_some(),
            Self::Missing => false,
        }
    }
}

fn is_gap(text: &str) -> bool {
    let bare = text.trim_matches(['$', '{', '}']);
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(bare)) || bare.bytes().all(|byte| byte == b'-')
}

/// Where a part of a text stands in it.
pub fn span_in(text: &str, part: &str) -> Range<usize> {
    let start = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
    if start <= text.len() { start..start + part.len() } else { 0..0 }
}

impl<'a> Sheet<'a> {
    pub fn new(layout: &'static str, names: Vec<String>, rows: Vec<SheetRow<'a>>) -> Self {
        Self { layout, names, rows, misfit: None }
    }

    pub fn column(&self, column: usize) -> impl DoubleEndedIterator<Item = Datum<'a>> {
        self.rows.iter().map(move |row| row.data[column])
    }

    pub fn numbers(&self, column: usize) -> impl DoubleEndedIterator<Item = Printed> {
        self.column(column).filter_map(|datum| datum.number())
    }

    pub fn name(&self, column: usize) -> String {
        if self.names[column].is_empty() { format!("field {}", column + 1) } else { self.names[column].clone() }
    }

    /// Drops a unit that a whole column shares.
    pub fn drop_units(&mut self) {
        for column in 0..self.names.len() {
            let unit = |datum: Datum<'a>| if let Datum::Word(text) = datum { number::with_unit(text) } else { None };
            let mut units = self.column(column).filter(|datum| !matches!(datum, Datum::Missing)).map(unit);
            let Some(Some((_, first))) = units.next() else { continue };
            if units.all(|other| other.is_some_and(|(_, other)| other == first)) {
                drop(units);
                for datum in self.rows.iter_mut().map(|row| &mut row.data[column]) {
                    *datum = unit(*datum).map_or(Datum::Missing, |(number, _)| Datum::Number(number));
                }
            }
        }
    }

    /// Settles whether `1,024` and `1.024` are about 1 or about 1,000, by the numbers that leave no doubt: those of the
    /// column, or else of the sheet.
    pub fn settle_marks(&mut self, text: &str) -> Result<(), Mistake> {
        let proves = |column: usize, mark: DecimalMark| {
            self.numbers(column).any(|number| !number.is_ambiguous && number.mark == Some(mark))
        };
        let marks = [DecimalMark::Point, DecimalMark::Comma];
        let by_column: Vec<[bool; 2]> = (0..self.names.len()).map(|k| marks.map(|mark| proves(k, mark))).collect();
        let overall = [0, 1].map(|mark| by_column.iter().any(|proven| proven[mark]));
        for (column, proven) in by_column.into_iter().enumerate() {
            let is_count = matches!(meaning(&self.names[column]), ColumnSense::Size(kind) if kind.is_count());
            let decimal_mark = match if proven == [false; 2] { overall } else { proven } {
                [true, false] => Some(DecimalMark::Point),
                [false, true] => Some(DecimalMark::Comma),
                _ => None,
            };
            for row in &mut self.rows {
                let Some(number) = row.data[column].number().filter(|number| number.is_ambiguous) else { continue };
                let is_decimal = match (decimal_mark, number.mark) {
                    (Some(_), _) => decimal_mark == number.mark && (!is_count || number.value.fract() == 0.0),
                    (None, Some(DecimalMark::Point)) => !is_count || number.value.fract() == 0.0,
                    (None, _) if is_count => false,
                    (None, _) => return Err(unsettled(number, text, row.line)),
                };
                row.data[column] = Datum::Number(if is_decimal { number } else { number.in_thousands() });
            }
        }
        Ok(())
    }
}

fn unsettled(number: Printed, text: &str, line: &str) -> Mistake {
    let (small, large) = (number.value, number.in_thousands().value);
    let written = excerpt(&format!("{small:.3}").replace('.', ","));
    Mistake::new(span_in(text, line), format!("`{written}` could be {small} or {large}; write it without the comma"))
}
