//! Rows that follow one another, and how ragged ones are brought to one width.

use super::delimiter::Delimiter;
use super::sheet::{Datum, SheetRow, span_in};
use super::vocabulary::{ColumnSense, meaning};
use crate::support::sort::sort_by;

/// Rates and ratios lie within this size.
const RATE_SIZES: std::ops::Range<f64> = 0.01..300.0;

#[derive(Debug)]
pub struct RawRow<'a> {
    pub line: &'a str,
    pub cells: Vec<&'a str>,
    pub data: Vec<Datum<'a>>,
}

#[derive(Debug)]
pub struct Block<'a> {
    /// The lines of text since the block before.
    pub above: Vec<&'a str>,
    pub rows: Vec<RawRow<'a>>,
    pub delimiter: Delimiter,
}

/// The commonest of some counts, or of two such the larger.
fn commonest(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    sort_by(&mut counts, Ord::cmp);
    counts.chunk_by(PartialEq::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

impl<'a> Block<'a> {
    pub fn width(&self) -> usize {
        commonest(self.rows.iter().map(|row| row.cells.len()))
    }

    /// The rows that have a cell for each column.
    pub fn full_rows(&self, width: usize) -> impl Iterator<Item = &RawRow<'a>> {
        self.rows.iter().filter(move |row| row.cells.len() == width)
    }

    /// Tabs that only line the columns up count as blanks.
    pub fn squeeze_tabs(&mut self) {
        let filled = |cells: &[&str]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let count = commonest(self.rows.iter().map(|row| filled(&row.cells)));
        let names = self.above.last().map_or(0, |line| filled(&Delimiter::Tab.cells(line)));
        if self.delimiter == Delimiter::Tab && names <= count && self.rows.iter().any(|row| row.cells.len() > count) {
            self.delimiter = Delimiter::Blank;
            for row in &mut self.rows {
                row.cells.retain(|cell| !cell.is_empty());
                row.data = row.cells.iter().map(|cell| Datum::of(cell)).collect();
            }
        }
    }

    /// A row for each of `names`, or else the first line that does not fit.
    pub fn into_rows(self, names: &[String]) -> Result<Vec<SheetRow<'a>>, &'a str> {
        let width = names.len();
        let is_ragged = self.delimiter == Delimiter::Blank && self.rows.iter().any(|row| row.cells.len() < width);
        let named: Vec<bool> = names.iter().map(|name| meaning(name) == ColumnSense::Derived).collect();
        let looks = if is_ragged { (0..width).map(|k| self.looks_like_rates(k, width)).collect() } else { Vec::new() };
        let edges = if is_ragged { self.edges(width) } else { Vec::new() };
        let fitted = |RawRow { line, cells, mut data }: RawRow<'a>| {
            if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                return Err(line);
            } else if is_ragged && cells.len() < width {
                let leaves_out = |is_rate: &[bool]| {
                    let others: Vec<usize> = (0..width).filter(|&k| !is_rate[k]).collect();
                    (others.len() == cells.len()).then_some(others)
                };
                let aligned = || cells.iter().map(|cell| column_under(&edges, line, cell)).collect::<Option<Vec<_>>>();
                let places = leaves_out(&named).or_else(aligned).or_else(|| leaves_out(&looks)).ok_or(line)?;
                let placed = |k: usize| places.iter().position(|&place| place == k).map_or(Datum::Missing, |n| data[n]);
                data = (0..width).map(placed).collect();
            }
            data.resize(width, Datum::Missing);
            Ok(SheetRow::new(line, data))
        };
        self.rows.into_iter().map(fitted).collect()
    }

    fn looks_like_rates(&self, column: usize, width: usize) -> bool {
        let is_rate = |row: &RawRow<'_>| {
            let number = row.data[column].number();
            number.is_some_and(|n| !n.has_exponent && n.mark.is_some() && RATE_SIZES.contains(&n.value.abs()))
        };
        column > 1 && self.full_rows(width).all(is_rate)
    }

    /// Where each column starts and ends, if the columns are lined up and stand apart.
    fn edges(&self, width: usize) -> Vec<[Option<usize>; 2]> {
        let edge = |k: usize, side: usize| {
            let mut all =
                self.full_rows(width).map(|row| span_in(row.line, row.cells[k])).map(|s| [s.start, s.end][side]);
            all.next().filter(|&first| all.all(|other| other == first))
        };
        // Numbers of one length with single blanks between them only seem to be lined up.
        let has_gaps = self.rows.iter().any(|row| row.cells.len() < width && row.line.trim().contains("    "));
        if has_gaps { (0..width).map(|k| [edge(k, 0), edge(k, 1)]).collect() } else { Vec::new() }
    }
}

fn column_under(edges: &[[Option<usize>; 2]], line: &str, cell: &str) -> Option<usize> {
    let span = span_in(line, cell);
    edges.iter().position(|&[start, end]| start == Some(span.start) || end == Some(span.end))
}
