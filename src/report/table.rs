//! The one model of a table, from which every format and the dashboard draw.
//!
//! A cell keeps its number together with how to round it. So one table serves people, who get the digits that matter,
//! and programs, which get them all.

use std::fmt::Display;
use std::iter::repeat_n;
use std::ops::Range;
use std::str::Lines;

use unicode_width::UnicodeWidthStr;

use crate::support::text::{duration, fixed, number, printable, scientific, shortest};

/// Predicted counts of this size or more are shown in scientific notation.
const LARGE_ESTIMATE: f64 = 1e7;
/// The ratios that are shown with one decimal: those that round to 0.1 up to 9.9.
const MODERATE_RATIOS: Range<f64> = 0.095..9.95;

/// One entry of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Count(u64),
    /// A number in scientific notation, with this many decimals.
    Scientific(f64, usize),
    /// A number in fixed notation, with this many decimals.
    Fixed(f64, usize),
    /// A predicted count, which may be too large to write out.
    Estimate(f64),
    /// A factor, shown as in `2.5×`.
    Ratio(f64),
    /// A share of 1, shown as a percentage.
    Share(f64),
    Seconds(f64),
    /// A number that is already written with all its digits.
    Digits(String),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell {
    pub fn text(text: impl Display) -> Self {
        Self::Text(format!("{text}"))
    }

    /// An error to three digits.
    pub fn error(value: f64) -> Self {
        Self::Scientific(value, 2)
    }

    /// An error to two digits, which is all that a floor is good for.
    pub fn floor(value: f64) -> Self {
        Self::Scientific(value, 1)
    }

    /// An order of convergence, or the slope of a line in a log-log chart, to two decimals.
    pub fn exponent(value: f64) -> Self {
        Self::Fixed(value, 2)
    }

    /// The real number in the cell, if it holds one that is rounded for showing.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Scientific(x, _)
            | Self::Fixed(x, _)
            | Self::Estimate(x)
            | Self::Ratio(x)
            | Self::Share(x)
            | Self::Seconds(x) => Some(x),
            Self::Empty | Self::Text(_) | Self::Count(_) | Self::Digits(_) => None,
        }
    }

    /// The cell as people read it. A number that is not finite is left blank.
    pub fn shown(&self) -> String {
        if self.number().is_some_and(|value| !value.is_finite()) {
            return String::new();
        }
        match *self {
            Self::Empty => String::new(),
            Self::Text(ref text) | Self::Digits(ref text) => printable(text),
            Self::Count(n) => n.to_string(),
            Self::Scientific(0.0, _) => "0".into(),
            Self::Scientific(value, decimals) => scientific(value, decimals),
            Self::Fixed(value, decimals) => fixed(value, decimals),
            Self::Estimate(value) if value < LARGE_ESTIMATE => format!("{value:.0}"),
            Self::Estimate(value) => scientific(value, 1),
            Self::Ratio(value) if MODERATE_RATIOS.contains(&value) => format!("{value:.1}×"),
            Self::Ratio(value) if value < 1.0 => format!("{}×", number(value, 1)),
            Self::Ratio(value) => format!("{}×", number(value, 2)),
            Self::Share(value) => fixed(100.0 * value, 0) + "%",
            Self::Seconds(value) => duration(value),
        }
    }

    /// The cell as programs read it: a number has every digit, and no unit.
    pub fn data(&self) -> String {
        match self.number() {
            Some(value) if value.is_finite() => shortest(value),
            _ => self.shown(),
        }
    }
}

/// The head of a column.
#[derive(Clone, Debug)]
pub struct Column {
    /// The name in CSV.
    pub key: String,
    /// The name that people read.
    pub title: String,
    pub priority: Priority,
}

/// How long a column keeps its place as a pane of the dashboard narrows. Files and the commands' output ignore this.
///
/// Priorities are ordered from the first to the last, and columns are dropped from the last. So `Optional(2)` is
/// dropped before `Optional(1)`, and every optional column before an essential one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// The column is never dropped.
    Always,
    /// The column is shown even while it is empty, so that the table keeps still as it fills. The number is its place
    /// among the essential columns, from 1.
    Essential(u8),
    /// The column is shown only if it has an entry. The number is its place among the optional columns, from 1.
    Optional(u8),
}

impl Priority {
    pub fn is_optional(self) -> bool {
        matches!(self, Self::Optional(_))
    }
}

impl Column {
    /// A column that is never dropped for lack of room.
    pub fn new(key: impl Into<String>, title: impl Into<String>) -> Self {
        Self { key: key.into(), title: title.into(), priority: Priority::Always }
    }

    pub fn with_priority(self, priority: Priority) -> Self {
        Self { priority, ..self }
    }

    /// A column of a table that is never written as CSV, and so needs no key.
    pub fn titled(title: impl Into<String>) -> Self {
        Self::new("", title)
    }
}

/// Rows of cells under a title. Every row has one cell for each column.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub title: String,
    /// The facts in the title, such as the problem and the degree. CSV has no title, and gets these as leading columns.
    pub context: Vec<(&'static str, Cell)>,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    /// A sentence that stands below the rows.
    pub note: Option<String>,
}

/// The side of its column that a cell is written against.
#[derive(Clone, Copy)]
enum Alignment {
    Left,
    Right,
}

/// A column as people read it.
struct ShownColumn {
    /// The header and then each cell, one to a line. A single string saves an allocation for each cell of a long table.
    lines: String,
    width: usize,
    alignment: Alignment,
}

impl Table {
    /// A table whose columns are given as key and title.
    pub fn new(title: String, columns: &[(&str, &str)], rows: Vec<Vec<Cell>>) -> Self {
        let columns = columns.iter().map(|&(key, title)| Column::new(key, title)).collect();
        Self { title, context: Vec::new(), columns, rows, note: None }
    }

    /// The table with only those columns for whose index and head `keep` is true.
    pub fn keeping(&self, keep: impl Fn(usize, &Column) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.columns.len()).filter(|&index| keep(index, &self.columns[index])).collect();
        self.with_columns(&kept)
    }

    /// The table with the columns of these indices, in this order.
    pub fn with_columns(&self, indices: &[usize]) -> Self {
        let cells_of = |row: &Vec<Cell>| indices.iter().map(|&index| row[index].clone()).collect();
        Self {
            title: self.title.clone(),
            context: self.context.clone(),
            columns: indices.iter().map(|&index| self.columns[index].clone()).collect(),
            rows: self.rows.iter().map(cells_of).collect(),
            note: self.note.clone(),
        }
    }

    pub fn without_empty_columns(&self) -> Self {
        self.keeping(|column, _| self.is_worth_showing(column))
    }

    /// Whether a column holds words and no numbers. Words are aligned to the left, and numbers to the right.
    pub fn is_words(&self, column: usize) -> bool {
        let has_no_number = self.rows.iter().all(|row| matches!(row[column], Cell::Text(_) | Cell::Empty));
        has_no_number && self.has_an_entry(column)
    }

    /// The header and then each row, with every cell written by `show` and padded to the width of its column.
    pub fn aligned(&self, show: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|column| show(&Cell::text(&column.title))).collect();
        let mut lines: Vec<Vec<String>> = vec![header];
        for row in &self.rows {
            lines.push(row.iter().map(&show).collect());
        }

        for column in 0..self.columns.len() {
            let width = lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
            let alignment = self.alignment(column);
            for line in &mut lines {
                let mut padded = String::with_capacity(width);
                push_padded(&mut padded, &line[column], width, alignment);
                line[column] = padded;
            }
        }
        lines
    }

    /// The table as plain text, without its empty columns. A table may be long, so no padded cell is kept on its own.
    pub fn to_text(&self) -> String {
        let shown = (0..self.columns.len()).filter(|&column| self.is_worth_showing(column));
        let columns: Vec<ShownColumn> = shown.map(|column| self.shown_column(column)).collect();
        let mut unwritten: Vec<Lines<'_>> = columns.iter().map(|column| column.lines.lines()).collect();

        let mut text = String::new();
        if !self.title.is_empty() {
            push_sentence(&mut text, &self.title);
        }
        let line_count = 1 + self.rows.len();
        for _ in 0..line_count {
            for (column, cells) in columns.iter().zip(&mut unwritten) {
                push_padded(&mut text, cells.next().unwrap_or_default(), column.width, column.alignment);
                text.push_str("  ");
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        if let Some(note) = &self.note {
            push_sentence(&mut text, note);
        }
        text
    }

    fn shown_column(&self, column: usize) -> ShownColumn {
        let header = printable(&self.columns[column].title);
        let mut width = display_width(&header);
        let mut lines = header + "\n";
        for row in &self.rows {
            let cell = row[column].shown();
            width = width.max(display_width(&cell));
            lines.push_str(&cell);
            lines.push('\n');
        }
        ShownColumn { lines, width, alignment: self.alignment(column) }
    }

    fn has_an_entry(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column] != Cell::Empty)
    }

    /// A column is shown if it has an entry. A table without rows shows its whole header.
    fn is_worth_showing(&self, column: usize) -> bool {
        self.rows.is_empty() || self.has_an_entry(column)
    }

    fn alignment(&self, column: usize) -> Alignment {
        if self.is_words(column) { Alignment::Left } else { Alignment::Right }
    }
}

/// The number of a terminal's cells that a text takes.
fn display_width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

fn push_sentence(text: &mut String, sentence: &str) {
    text.push_str(printable(sentence).trim_end());
    text.push('\n');
}

fn push_padded(line: &mut String, text: &str, width: usize, alignment: Alignment) {
    let padding = repeat_n(' ', width.saturating_sub(display_width(text)));
    match alignment {
        Alignment::Left => {
            line.push_str(text);
            line.extend(padding);
        }
        Alignment::Right => {
            line.extend(padding);
            line.push_str(text);
        }
    }
}
