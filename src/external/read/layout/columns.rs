//! Reads a text whose numbers stand in columns.

use super::block::{Block, RawRow};
use super::delimiter::{Delimiter, is_comment, is_rule};
use super::header::{self, cleaned};
use super::sheet::{Datum, Sheet, SheetRow, Sheets, span_in};
use super::vocabulary::{ColumnSense, meaning, names_a_size};
use crate::support::error::Mistake;
use crate::support::sort::sort_by_key;

/// The delimiter is told from about so many lines, and a header is fitted to so many rows.
const LINES_SAMPLED: usize = 2000;
const ROWS_SAMPLED: usize = 20;
const MAX_COLUMNS: usize = 1000;
const MAX_SHEETS: usize = 100;

/// By the delimiter that finds the most rows, unless only another finds a header that names a size.
pub fn read(text: &str) -> Result<Sheets<'_>, Mistake> {
    let lines: Vec<&str> = text.lines().collect();
    let stride = lines.len().div_ceil(LINES_SAMPLED).max(1);
    let sample =
        || lines.iter().step_by(stride).chain(lines.iter().rev().take(LINES_SAMPLED / 10).filter(|_| stride > 1));
    let count = |delimiter: Delimiter| sample().filter(|line| delimiter.row(line, None).is_some()).count();
    let mut counts: Vec<(Delimiter, usize)> = Delimiter::ALL.map(|delimiter| (delimiter, count(delimiter))).into();
    counts.retain(|&(_, count)| count > 0);
    sort_by_key(&mut counts, |&(_, count)| std::cmp::Reverse(count));
    let mut first = None;
    for (delimiter, _) in counts {
        let found = BlockReader { text, found: Sheets::default(), current: None, unnamed_mistake: None }
            .scan(&lines, delimiter);
        match found {
            Ok(found) if found.all.iter().any(has_a_size) => return Ok(found),
            Err(Unread::Named(mistake)) => return Err(mistake),
            Ok(found) => first.get_or_insert(Ok(found)),
            Err(Unread::Unnamed(mistake)) => first.get_or_insert(Err(mistake)),
        };
    }
    first.unwrap_or_else(|| Ok(Sheets::default()))
}

pub fn has_a_size(sheet: &Sheet<'_>) -> bool {
    sheet.names.iter().any(|name| names_a_size(name))
}

/// A mistake in a table whose header names a size, or in rows that may be no table at all.
enum Unread {
    Named(Mistake),
    Unnamed(Mistake),
}

struct BlockReader<'a> {
    text: &'a str,
    found: Sheets<'a>,
    /// The sheet that took the last block.
    current: Option<usize>,
    unnamed_mistake: Option<Mistake>,
}

impl<'a> BlockReader<'a> {
    fn scan(mut self, lines: &[&'a str], delimiter: Delimiter) -> Result<Sheets<'a>, Unread> {
        let mut block = Block { above: Vec::new(), rows: Vec::new(), delimiter };
        for &line in lines.iter().filter(|line| !is_rule(line)) {
            if let Some((cells, data)) = delimiter.row(line, block.rows.last().map(|row| row.cells.len())) {
                block.rows.push(RawRow { line, cells, data });
            } else if block.rows.is_empty() {
                block.above.push(line);
            } else {
                self.take(std::mem::replace(&mut block, Block { above: vec![line], rows: Vec::new(), delimiter }))?;
            }
        }
        if block.rows.is_empty() {
            self.close(&block.above);
        } else {
            self.take(block)?;
        }
        match self.unnamed_mistake {
            Some(mistake) if !self.found.all.iter().any(has_a_size) => Err(Unread::Unnamed(mistake)),
            _ => Ok(self.found),
        }
    }

    /// Takes the lines of text that follow the last block.
    fn close(&mut self, lines: &[&'a str]) {
        let Some((sheet, &first)) = self.current.zip(lines.first()) else { return };
        if let Some(row) = self.found.all[sheet].rows.last_mut() {
            row.below = Some(first);
        }
        self.found.left_out.extend(lines.iter().take_while(|line| starts_like_a_row(line)));
    }

    fn take(&mut self, mut block: Block<'a>) -> Result<(), Unread> {
        block.squeeze_tabs();
        if let Some(sheet) = transposed(&block) {
            return self.add(sheet, block.rows[0].line);
        }
        // A header may have numbers for names, such as degrees.
        if block.rows.len() > 1 && names_a_size(block.rows[0].cells[0]) && block.rows[1].data[0].is_numeric() {
            block.above.push(block.rows.remove(0).line);
        }
        self.drop_a_cut_line(&mut block);
        let (width, first_line) = (block.width(), block.rows[0].line);
        let sample = block.full_rows(width).take(ROWS_SAMPLED).map(|row| SheetRow::new(row.line, row.data.clone()));
        let own = header::find(&block.above, &sample.collect::<Vec<SheetRow<'_>>>(), block.delimiter);
        let earlier = self.current.map(|sheet| &self.found.all[sheet]);
        let earlier =
            earlier.filter(|sheet| sheet.names.len() == width || sheet.names.len() > width && block.rows.len() == 1);
        let mut captions = block.above.clone();
        let (names, misfit) = match (own, earlier) {
            (Some(own), _) if earlier.is_none() || own.names.iter().any(|name| names_a_size(name)) => {
                captions.drain(own.taken);
                (own.names, None)
            }
            (_, Some(sheet)) => (sheet.names.clone(), sheet.misfit),
            _ => (vec![String::new(); width], header::misfit(&block.above)),
        };
        self.close(&captions);
        let first_left_out = captions.iter().rev().take_while(|line| starts_like_a_row(line));
        let first_left_out: Vec<&str> =
            first_left_out.filter(|line| self.found.left_out.last() != Some(line)).copied().collect();
        self.found.left_out.extend(first_left_out);
        let (layout, is_named) = (block.delimiter.layout(), names.iter().any(|name| names_a_size(name)));
        match block.into_rows(&names) {
            Ok(mut rows) => {
                rows[0].above = captions.last().copied();
                self.add(Sheet { misfit, ..Sheet::new(layout, names, rows) }, first_line)
            }
            Err(line) => {
                let message =
                    format!("this row does not have the {} values of the others; write `-` for a gap", names.len());
                let mistake = Mistake::new(span_in(self.text, line), message);
                self.unnamed_mistake.get_or_insert(mistake.clone());
                if is_named { Err(Unread::Named(mistake)) } else { Ok(()) }
            }
        }
    }

    /// A last line that lacks its end, and some of its cells, is still being written.
    fn drop_a_cut_line(&mut self, block: &mut Block<'a>) {
        let filled = |row: &RawRow<'_>| row.cells.iter().rposition(|cell| !cell.is_empty());
        if let [_, .., before, last] = &block.rows[..]
            && span_in(self.text, last.line).end == self.text.len()
            && last.cells.len() < before.cells.len()
            && filled(last) < filled(before)
        {
            self.found.left_out.push(last.line);
            block.rows.pop();
        }
    }

    /// Rows under the same names are one sheet.
    fn add(&mut self, sheet: Sheet<'a>, line: &str) -> Result<(), Unread> {
        let sheets = &mut self.found.all;
        if let Some(known) = sheets.iter().position(|known| known.names == sheet.names) {
            sheets[known].rows.extend(sheet.rows);
            self.current = Some(known);
        } else if sheet.names.len() > MAX_COLUMNS || sheets.len() == MAX_SHEETS {
            let message = format!("a file may have {MAX_SHEETS} different tables, of {MAX_COLUMNS} columns each");
            return Err(Unread::Unnamed(Mistake::new(span_in(self.text, line), message)));
        } else {
            self.current = Some(sheets.len());
            sheets.push(sheet);
        }
        Ok(())
    }
}

fn starts_like_a_row(line: &str) -> bool {
    !is_comment(line) && line.trim_start_matches([' ', '\t', '|', '"']).starts_with(|c: char| c.is_ascii_digit())
}

/// A table with a line for each quantity, and a column for each mesh.
fn transposed<'a>(block: &Block<'a>) -> Option<Sheet<'a>> {
    let (first, width) = (&block.rows[0], block.width());
    let is_labelled = |row: &RawRow<'_>| matches!(row.data[0], Datum::Word(_)) && row.cells.len() <= width;
    let repeats = block.rows[1..].iter().any(|row| row.cells[0] == first.cells[0]);
    if block.rows.len() < 2 || !names_a_size(first.cells[0]) || !block.rows.iter().all(is_labelled) || repeats {
        return None;
    }
    // Only rates are short, and they lack their first cell.
    let datum =
        |row: &RawRow<'a>, k: usize| (k + row.data.len()).checked_sub(width).filter(|&k| k > 0).map(|k| row.data[k]);
    let mesh = |k: usize| {
        SheetRow::new(first.line, block.rows.iter().map(|row| datum(row, k).unwrap_or(Datum::Missing)).collect())
    };
    let names = block.rows.iter().map(|row| cleaned(row.cells[0].trim_end_matches(':'))).collect();
    let is_whole = |row: &RawRow<'_>| row.cells.len() == width || meaning(row.cells[0]) == ColumnSense::Derived;
    block
        .rows
        .iter()
        .all(is_whole)
        .then(|| Sheet::new("a line for each quantity", names, (1..width).map(mesh).collect()))
}
