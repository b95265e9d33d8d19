//! The one table model, which every format and the dashboard draw from.

use std::fmt::Display;
use std::str::Lines;

use unicode_width::UnicodeWidthStr;

use crate::support::text::{duration, fixed, number, printable, scientific, shortest};

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Count(u64),
    /// A number in scientific notation, with this many decimals.
    Scientific(f64, usize),
    Fixed(f64, usize),
    /// A predicted count, which may be too large to write out.
    Estimate(f64),
    Ratio(f64),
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

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Scientific(x, _)
            | Self::Fixed(x, _)
            | Self::Estimate(x)
            | Self::Ratio(x)
            | Self::Share(x)
            | Self::Seconds(x) => Some(x),
            _ => None,
        }
    }

    /// As people read it.
    pub fn shown(&self) -> String {
        match *self {
            _ if self.number().is_some_and(|value| !value.is_finite()) => String::new(),
            Self::Empty => String::new(),
            Self::Text(ref text) | Self::Digits(ref text) => printable(text),
            Self::Count(n) => n.to_string(),
            Self::Scientific(0.0, _) => "0".into(),
            Self::Scientific(value, decimals) => scientific(value, decimals),
            Self::Fixed(value, decimals) => fixed(value, decimals),
            Self::Estimate(value) if value < 1e7 => format!("{value:.0}"),
            Self::Estimate(value) => scientific(value, 1),
            Self::Ratio(value) if (0.095..9.95).contains(&value) => format!("{value:.1}×"),
            Self::Ratio(value) => format!("{}×", number(value, if value < 1.0 { 1 } else { 2 })),
            Self::Share(value) => fixed(100.0 * value, 0) + "%",
            Self::Seconds(value) => duration(value),
        }
    }

    /// As programs read it: numbers with every digit, and no units.
    pub fn data(&self) -> String {
        self.number().filter(|value| value.is_finite()).map_or_else(|| self.shown(), shortest)
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    /// The name in CSV.
    pub key: String,
    pub title: String,
    /// Where room is short, columns of higher rank go first.
    pub rank: u8,
}

impl Column {
    pub fn new(key: impl Into<String>, title: impl Into<String>, rank: u8) -> Self {
        Self { key: key.into(), title: title.into(), rank }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub title: String,
    /// What the title says in words, as leading columns for CSV.
    pub context: Vec<(&'static str, Cell)>,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    /// A sentence that stands below the rows.
    pub note: Option<String>,
}

impl Table {
    /// A table whose columns are given as key and title.
    pub fn new(title: String, columns: &[(&str, &str)], rows: Vec<Vec<Cell>>) -> Self {
        let columns = columns.iter().map(|&(key, title)| Column::new(key, title, 0)).collect();
        Self { title, context: Vec::new(), columns, rows, note: None }
    }

    /// The table with only those columns that pass the test.
    pub fn keeping(&self, keep: impl Fn(usize, &Column) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.columns.len()).filter(|&k| keep(k, &self.columns[k])).collect();
        Self {
            title: self.title.clone(),
            context: self.context.clone(),
            note: self.note.clone(),
            columns: kept.iter().map(|&k| self.columns[k].clone()).collect(),
            rows: self.rows.iter().map(|row| kept.iter().map(|&k| row[k].clone()).collect()).collect(),
        }
    }

    fn is_filled(&self, column: usize) -> bool {
        self.rows.is_empty() || self.rows.iter().any(|row| row[column] != Cell::Empty)
    }

    pub fn without_empty_columns(&self) -> Self {
        self.keeping(|k, _| self.is_filled(k))
    }

    /// Words stand to the left, and numbers to the right.
    pub fn is_words(&self, column: usize) -> bool {
        let cells = || self.rows.iter().map(|row| &row[column]);
        cells().all(|cell| matches!(cell, Cell::Text(_) | Cell::Empty)) && cells().any(|cell| *cell != Cell::Empty)
    }

    /// The header and then each row, with the cells padded to the width of their column.
    pub fn aligned(&self, show: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|column| show(&Cell::text(&column.title))).collect();
        let mut lines: Vec<Vec<String>> =
            [header].into_iter().chain(self.rows.iter().map(|row| row.iter().map(&show).collect())).collect();
        for k in 0..self.columns.len() {
            let (width, is_words) = (lines.iter().map(|line| line[k].width()).max().unwrap_or(0), self.is_words(k));
            for line in &mut lines {
                let mut padded = String::with_capacity(width);
                push_padded(&mut padded, &line[k], width, is_words);
                line[k] = padded;
            }
        }
        lines
    }

    /// A table may be long, so its cells are written straight into the text.
    pub fn to_text(&self) -> String {
        // One text for each column, with a line for each cell.
        let shown = |k: usize| {
            let header = printable(&self.columns[k].title);
            let cells = [header].into_iter().chain(self.rows.iter().map(|row| row[k].shown()));
            let (width, texts) =
                cells.fold((0, String::new()), |(most, all), text| (width(&text).max(most), all + &text + "\n"));
            (width, self.is_words(k), texts)
        };
        let columns: Vec<(usize, bool, String)> =
            (0..self.columns.len()).filter(|&k| self.is_filled(k)).map(shown).collect();
        let mut cells: Vec<Lines<'_>> = columns.iter().map(|(.., texts)| texts.lines()).collect();
        let sentence = |text: &str| printable(text).trim_end().to_owned() + "\n";
        let mut text = if self.title.is_empty() { String::new() } else { sentence(&self.title) };
        for _ in 0..=self.rows.len() {
            for (&(width, is_words, _), cells) in columns.iter().zip(&mut cells) {
                push_padded(&mut text, cells.next().unwrap_or_default(), width, is_words);
                text.push_str("  ");
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text + &self.note.as_deref().map(sentence).unwrap_or_default()
    }
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

fn push_padded(line: &mut String, text: &str, room: usize, is_on_the_left: bool) {
    let padding = room.saturating_sub(width(text));
    let before = if is_on_the_left { 0 } else { padding };
    line.extend(std::iter::repeat_n(' ', before));
    line.push_str(text);
    line.extend(std::iter::repeat_n(' ', padding - before));
}
