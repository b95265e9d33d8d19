//! Reads a text whose numbers stand in columns.
//!
//! The delimiter is not known, so each is tried, starting with the one that finds the most rows. The lines then fall
//! into [`Block`]s of rows with text between them. Each block takes its names from a header in the text above it, or
//! else from the block before. Blocks with the same names form one table, called a [`Sheet`]. A table may therefore be
//! interrupted by messages, and may repeat its header.

use std::cmp::Reverse;

use super::block::Block;
use super::delimiter::{Delimiter, RawRow, is_comment, is_rule};
use super::header::{self, cleaned};
use super::sheet::{Datum, Sheet, SheetRow, Sheets, span_in};
use super::vocabulary::{NameMeaning, meaning, names_a_size};
use crate::support::error::Mistake;
use crate::support::sort::sort_by_key;

/// The delimiters are ranked on about this many lines, spread evenly over the text.
const LINES_SAMPLED: usize = 2000;
/// If the sample skips lines, this many of the last lines are added to it.
const LAST_LINES_SAMPLED: usize = 200;
/// A header is fitted to this many rows of its block.
const ROWS_SAMPLED: usize = 20;
/// The most columns that a table may have.
const MAX_COLUMNS: usize = 1000;
/// The most tables with different names that a text may have.
const MAX_SHEETS: usize = 100;

/// Reads the text with the best-ranked delimiter that finds a header which names a mesh size.
///
/// If no delimiter finds such a header, the one that finds the most rows is taken.
pub fn read(text: &str) -> Result<Sheets<'_>, Mistake> {
    let lines: Vec<&str> = text.lines().collect();
    let mut first_outcome = None;
    for delimiter in ranked_delimiters(&lines) {
        let outcome = match SheetCollector::new(text).read(&lines, delimiter) {
            Ok(found) if found.names_a_size() => return Ok(found),
            Ok(found) => Ok(found),
            Err(Failure::Certain(mistake)) => return Err(mistake),
            Err(Failure::Tentative(mistake)) => Err(mistake),
        };
        first_outcome.get_or_insert(outcome);
    }
    first_outcome.unwrap_or_else(|| Ok(Sheets::default()))
}

/// The delimiters that find any rows, starting with the one that finds the most.
fn ranked_delimiters(lines: &[&str]) -> Vec<Delimiter> {
    let stride = lines.len().div_ceil(LINES_SAMPLED).max(1);
    let mut sample: Vec<&str> = lines.iter().copied().step_by(stride).collect();
    if stride > 1 {
        sample.extend(lines.iter().rev().take(LAST_LINES_SAMPLED));
    }

    let mut row_counts = Vec::new();
    for delimiter in Delimiter::ALL {
        let rows = sample.iter().filter(|line| delimiter.row(line, None).is_some()).count();
        if rows > 0 {
            row_counts.push((delimiter, rows));
        }
    }
    sort_by_key(&mut row_counts, |&(_, rows)| Reverse(rows));
    row_counts.into_iter().map(|(delimiter, _)| delimiter).collect()
}

/// Why a text could not be read with one delimiter.
enum Failure {
    /// The mistake lies in a table whose header names a size, so the delimiter is the right one.
    Certain(Mistake),
    /// The mistake lies in rows that may be no table at all, so another delimiter may do better.
    Tentative(Mistake),
}

/// The names that a block's columns get, and the rest of the text above it.
struct Naming<'a> {
    names: Vec<String>,
    /// See [`Sheet::mismatched_header`].
    mismatched_header: Option<&'a str>,
    /// The lines above the block that are not its header.
    other_lines: Vec<&'a str>,
}

/// Goes through the blocks of a text with one delimiter, and collects them into sheets.
struct SheetCollector<'a> {
    text: &'a str,
    found: Sheets<'a>,
    /// The index of the sheet that took the last block.
    current: Option<usize>,
    /// The first row that did not fit its block. It is reported only if the text has no table that names a size.
    first_mistake: Option<Mistake>,
}

impl<'a> SheetCollector<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, found: Sheets::default(), current: None, first_mistake: None }
    }

    fn read(mut self, lines: &[&'a str], delimiter: Delimiter) -> Result<Sheets<'a>, Failure> {
        let mut block = Block { above: Vec::new(), rows: Vec::new(), delimiter };
        for &line in lines.iter().filter(|line| !is_rule(line)) {
            let width_above = block.rows.last().map(|row| row.cells.len());
            if let Some(row) = delimiter.row(line, width_above) {
                block.rows.push(row);
            } else if block.rows.is_empty() {
                block.above.push(line);
            } else {
                self.add_block(block)?;
                block = Block { above: vec![line], rows: Vec::new(), delimiter };
            }
        }
        if block.rows.is_empty() {
            self.note_text_below(&block.above);
        } else {
            self.add_block(block)?;
        }

        match self.first_mistake {
            Some(mistake) if !self.found.names_a_size() => Err(Failure::Tentative(mistake)),
            _ => Ok(self.found),
        }
    }

    fn add_block(&mut self, mut block: Block<'a>) -> Result<(), Failure> {
        block.drop_alignment_tabs();
        if let Some(sheet) = transposed(&block) {
            return self.add_sheet(sheet, block.rows[0].line);
        }
        // A header whose names are numbers, such as degrees, has been taken for the first row.
        if block.rows.len() > 1 && names_a_size(block.rows[0].cells[0]) && block.rows[1].data[0].is_numeric() {
            block.above.push(block.rows.remove(0).line);
        }
        self.drop_unfinished_row(&mut block);

        let Naming { names, mismatched_header, other_lines } = self.naming(&block);
        self.note_text_below(&other_lines);
        self.note_text_above(&other_lines);

        let first_line = block.rows[0].line;
        let layout = block.delimiter.layout();
        match block.into_rows(&names) {
            Ok(mut rows) => {
                rows[0].above = other_lines.last().copied();
                self.add_sheet(Sheet { layout, names, rows, mismatched_header }, first_line)
            }
            Err(line) => self.reject_row(line, &names),
        }
    }

    /// Finds the names of a block's columns.
    ///
    /// A header that names a size comes first, then the names of the previous sheet if its width fits, and then any
    /// other header. Failing all three, the columns have no names.
    fn naming(&self, block: &Block<'a>) -> Naming<'a> {
        let width = block.width();
        let full_rows = block.full_rows(width).take(ROWS_SAMPLED);
        let sample: Vec<SheetRow<'_>> = full_rows.map(|row| SheetRow::new(row.line, row.data.clone())).collect();
        let header = header::find(&block.above, &sample, block.delimiter);

        // A lone row may be shorter than the table that it continues.
        let fits = |sheet: &&Sheet<'_>| sheet.width() == width || (sheet.width() > width && block.rows.len() == 1);
        let previous = self.current.map(|index| &self.found.all[index]).filter(fits);

        let mut other_lines = block.above.clone();
        match (header, previous) {
            (Some(header), _) if previous.is_none() || header.names_a_size() => {
                other_lines.drain(header.lines);
                Naming { names: header.names, mismatched_header: None, other_lines }
            }
            (_, Some(sheet)) => {
                Naming { names: sheet.names.clone(), mismatched_header: sheet.mismatched_header, other_lines }
            }
            _ => {
                let names = vec![String::new(); width];
                Naming { names, mismatched_header: header::intended(&block.above), other_lines }
            }
        }
    }

    /// Notes the text that follows the last block: its first line as a caption, and any broken rows at its start.
    fn note_text_below(&mut self, lines: &[&'a str]) {
        let Some(sheet) = self.current else { return };
        let Some(&first_line) = lines.first() else { return };
        if let Some(row) = self.found.all[sheet].rows.last_mut() {
            row.below = Some(first_line);
        }
        self.found.left_out.extend(lines.iter().take_while(|line| starts_like_a_row(line)));
    }

    /// Notes any broken rows at the end of the text that precedes a block.
    fn note_text_above(&mut self, lines: &[&'a str]) {
        let last_noted = self.found.left_out.last().copied();
        let broken_rows = lines.iter().copied().rev().take_while(|line| starts_like_a_row(line));
        self.found.left_out.extend(broken_rows.filter(|&line| last_noted != Some(line)));
    }

    /// Leaves out a last row that lacks both its line break and some of its cells, since it is still being written.
    fn drop_unfinished_row(&mut self, block: &mut Block<'a>) {
        let last_filled = |row: &RawRow<'_>| row.cells.iter().rposition(|cell| !cell.is_empty());
        if let [_, .., before, last] = &block.rows[..]
            && span_in(self.text, last.line).end == self.text.len()
            && last.cells.len() < before.cells.len()
            && last_filled(last) < last_filled(before)
        {
            self.found.left_out.push(last.line);
            block.rows.pop();
        }
    }

    /// Deals with a row that does not fit the `names` of its block. Reading goes on unless they include a size.
    fn reject_row(&mut self, line: &str, names: &[String]) -> Result<(), Failure> {
        let message = format!("this row does not have the {} values of the others; write `-` for a gap", names.len());
        let mistake = Mistake::new(span_in(self.text, line), message);
        if names.iter().any(|name| names_a_size(name)) {
            return Err(Failure::Certain(mistake));
        }
        self.first_mistake.get_or_insert(mistake);
        Ok(())
    }

    /// Adds a sheet, or only its rows if there is a sheet with the same names. A mistake is placed at `first_line`.
    fn add_sheet(&mut self, sheet: Sheet<'a>, first_line: &str) -> Result<(), Failure> {
        let sheets = &mut self.found.all;
        if let Some(index) = sheets.iter().position(|known| known.names == sheet.names) {
            sheets[index].rows.extend(sheet.rows);
            self.current = Some(index);
        } else if sheet.width() > MAX_COLUMNS || sheets.len() == MAX_SHEETS {
            let message = format!("a file may have {MAX_SHEETS} different tables, of {MAX_COLUMNS} columns each");
            return Err(Failure::Tentative(Mistake::new(span_in(self.text, first_line), message)));
        } else {
            self.current = Some(sheets.len());
            sheets.push(sheet);
        }
        Ok(())
    }
}

/// Whether a line starts with a digit. Such a line next to a block is a *broken row*, which the user is told about.
fn starts_like_a_row(line: &str) -> bool {
    !is_comment(line) && line.trim_start_matches([' ', '\t', '|', '"']).starts_with(|c: char| c.is_ascii_digit())
}

/// Reads a block that has a line for each quantity and a column for each mesh, if the block has that form.
///
/// Each line starts with its name, and the first line gives the mesh size.
fn transposed<'a>(block: &Block<'a>) -> Option<Sheet<'a>> {
    let width = block.width();
    let (sizes, others) = block.rows.split_first()?;
    let size_name = sizes.cells[0];
    if others.is_empty() || !names_a_size(size_name) || others.iter().any(|line| line.cells[0] == size_name) {
        return None;
    }
    let is_quantity = |line: &RawRow<'_>| {
        let is_short_line_of_rates = line.cells.len() < width && meaning(line.cells[0]) == NameMeaning::Derived;
        line.data[0].word().is_some() && (line.cells.len() == width || is_short_line_of_rates)
    };
    if !block.rows.iter().all(is_quantity) {
        return None;
    }

    let mut rows = Vec::new();
    for column in 1..width {
        // A short line of rates lacks those of the first meshes.
        let datum_of = |line: &RawRow<'a>| {
            let lacking = width - line.data.len();
            if column > lacking { line.data[column - lacking] } else { Datum::Missing }
        };
        rows.push(SheetRow::new(sizes.line, block.rows.iter().map(datum_of).collect()));
    }
    let names = block.rows.iter().map(|line| cleaned(line.cells[0].trim_end_matches(':'))).collect();
    Some(Sheet::new("a line for each quantity", names, rows))
}
