//! A block of rows that follow one another, and how its short rows are fitted to the columns.
//!
//! Where only blanks separate the columns, an empty cell leaves no trace, and its row is short. Most tables of
//! convergence have such a row, because the first mesh has no rates yet. The cells of a short row are placed by the
//! names of the columns, by their alignment with the full rows, or by which columns look like rates.

use super::delimiter::{Delimiter, RawRow};
use super::sheet::{Datum, SheetRow, span_in};
use super::vocabulary::{NameMeaning, meaning};
use crate::support::sort::sort_by;

/// The magnitudes of rates and of ratios of errors lie in this range.
const RATE_MAGNITUDES: std::ops::Range<f64> = 0.01..300.0;
/// No rate stands before this column, counted from 0, because a mesh size and an error come first.
const FIRST_RATE_COLUMN: usize = 2;
/// The columns count as aligned only if a short row has this many blanks in one place. With single blanks, numbers of
/// equal length would only seem to be aligned.
const WIDE_SPACE: &str = "    ";

/// Rows with no line of text between them.
#[derive(Debug)]
pub struct Block<'a> {
    /// The lines of text since the block before.
    pub above: Vec<&'a str>,
    pub rows: Vec<RawRow<'a>>,
    pub delimiter: Delimiter,
}

impl<'a> Block<'a> {
    /// The number of cells that most rows have.
    pub fn width(&self) -> usize {
        commonest(self.rows.iter().map(|row| row.cells.len()).collect())
    }

    /// The rows that have a cell for each of `width` columns.
    pub fn full_rows(&self, width: usize) -> impl Iterator<Item = &RawRow<'a>> {
        self.rows.iter().filter(move |row| row.cells.len() == width)
    }

    /// Drops the empty cells that appear where several tabs only line the columns up. Such tabs count as blanks.
    pub fn drop_alignment_tabs(&mut self) {
        if self.delimiter != Delimiter::Tab {
            return;
        }
        let count_filled = |cells: &[&str]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let filled_per_row = commonest(self.rows.iter().map(|row| count_filled(&row.cells)).collect());
        let name_count = self.above.last().map_or(0, |line| count_filled(&Delimiter::Tab.cells(line)));

        if name_count <= filled_per_row && self.rows.iter().any(|row| row.cells.len() > filled_per_row) {
            self.delimiter = Delimiter::Blank;
            for row in &mut self.rows {
                let filled = row.cells.iter().copied().filter(|cell| !cell.is_empty());
                *row = RawRow::new(row.line, filled.collect());
            }
        }
    }

    /// Gives every row one datum for each of `names`. The error is the first line that does not fit.
    pub fn into_rows(self, names: &[String]) -> Result<Vec<SheetRow<'a>>, &'a str> {
        let width = names.len();
        let needs_placing = self.delimiter == Delimiter::Blank && self.rows.iter().any(|row| row.cells.len() < width);
        let clues = needs_placing.then(|| ColumnClues::new(&self, names));

        let mut rows = Vec::new();
        for row in self.rows {
            if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                return Err(row.line);
            }
            let mut data = match &clues {
                Some(clues) if row.cells.len() < width => clues.place(&row).ok_or(row.line)?,
                _ => row.data,
            };
            data.resize(width, Datum::Missing);
            rows.push(SheetRow::new(row.line, data));
        }
        Ok(rows)
    }

    /// Whether a column stands where rates can, and holds only plain decimals of a modest size.
    fn looks_like_rates(&self, column: usize, width: usize) -> bool {
        let holds_a_rate = |row: &RawRow<'_>| {
            let Some(number) = row.data[column].number() else { return false };
            !number.has_exponent && number.mark.is_some() && RATE_MAGNITUDES.contains(&number.value.abs())
        };
        column >= FIRST_RATE_COLUMN && self.full_rows(width).all(holds_a_rate)
    }

    fn alignment(&self, column: usize, width: usize) -> Alignment {
        let spans = || self.full_rows(width).map(|row| span_in(row.line, row.cells[column]));
        Alignment { start: shared(spans().map(|span| span.start)), end: shared(spans().map(|span| span.end)) }
    }
}

/// The commonest of some counts. If two are equally common, the larger is taken.
fn commonest(mut counts: Vec<usize>) -> usize {
    sort_by(&mut counts, Ord::cmp);
    counts.chunk_by(PartialEq::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

/// The position that all of `positions` share, if they do.
fn shared(mut positions: impl Iterator<Item = usize>) -> Option<usize> {
    let first = positions.next()?;
    positions.all(|other| other == first).then_some(first)
}

/// Where in their lines the cells of a column start and end, as far as all full rows agree.
struct Alignment {
    start: Option<usize>,
    end: Option<usize>,
}

/// What tells which columns the cells of a short row belong to. Each list has an entry for each column.
struct ColumnClues {
    is_named_as_rate: Vec<bool>,
    /// This list is empty if the columns do not count as aligned.
    alignments: Vec<Alignment>,
    looks_like_rates: Vec<bool>,
}

impl ColumnClues {
    fn new(block: &Block<'_>, names: &[String]) -> Self {
        let width = names.len();
        let is_aligned = block.rows.iter().any(|row| row.cells.len() < width && row.line.trim().contains(WIDE_SPACE));
        Self {
            is_named_as_rate: names.iter().map(|name| meaning(name) == NameMeaning::Derived).collect(),
            alignments: if is_aligned { (0..width).map(|k| block.alignment(k, width)).collect() } else { Vec::new() },
            looks_like_rates: (0..width).map(|k| block.looks_like_rates(k, width)).collect(),
        }
    }

    /// The data of a short row with [`Datum::Missing`] in the columns that it skips, if any clue tells which those are.
    fn place<'a>(&self, row: &RawRow<'a>) -> Option<Vec<Datum<'a>>> {
        let columns = columns_besides_rates(&self.is_named_as_rate, row)
            .or_else(|| self.columns_by_alignment(row))
            .or_else(|| columns_besides_rates(&self.looks_like_rates, row))?;

        let datum_in = |column: usize| match columns.iter().position(|&filled| filled == column) {
            Some(cell) => row.data[cell],
            None => Datum::Missing,
        };
        Some((0..self.is_named_as_rate.len()).map(datum_in).collect())
    }

    /// The column of each cell, if every cell starts or ends where a column does.
    fn columns_by_alignment(&self, row: &RawRow<'_>) -> Option<Vec<usize>> {
        let column_of = |cell: &&str| {
            let span = span_in(row.line, cell);
            self.alignments.iter().position(|column| column.start == Some(span.start) || column.end == Some(span.end))
        };
        row.cells.iter().map(column_of).collect()
    }
}

/// The columns that are not rates, if the row has exactly one cell for each of them.
fn columns_besides_rates(is_rate: &[bool], row: &RawRow<'_>) -> Option<Vec<usize>> {
    let columns: Vec<usize> = (0..is_rate.len()).filter(|&column| !is_rate[column]).collect();
    (columns.len() == row.cells.len()).then_some(columns)
}
