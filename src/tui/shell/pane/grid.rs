//! Fits a table into a pane.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::report::{Cell, Table};
use crate::support::sort::sort_by_key;
use crate::support::text::{count, rough_count};
use crate::tui::shell::{theme, widgets};

const GUTTER: &str = "  ";
/// Columns up to this rank stay while they are empty, so that the table keeps still as it fills.
const ESSENTIAL_RANK: u8 = 2;

/// Counts are written as in the sentences beside the tables.
fn shown(cell: &Cell) -> String {
    match *cell {
        Cell::Count(n) => count(n),
        Cell::Estimate(n) if n.is_finite() => rough_count(n),
        _ => cell.shown(),
    }
}

/// The header and the rows, with as many columns as fit, taken by rank.
pub fn fitted(table: &Table, width: usize) -> Vec<String> {
    let is_filled = |column: usize| table.rows.iter().any(|row| row[column] != Cell::Empty);
    let table = table.keeping(|k, column| column.rank <= ESSENTIAL_RANK || is_filled(k));
    let lines = table.aligned(shown);
    let mut columns: Vec<usize> = (0..table.columns.len()).collect();
    sort_by_key(&mut columns, |&k| table.columns[k].rank);
    let needed = |columns: &[usize]| columns.iter().map(|&k| lines[0][k].width() + GUTTER.len()).sum::<usize>();
    // The margins give way to an essential column, and to no other.
    let room = |rank: u8| if rank > ESSENTIAL_RANK { width } else { width + GUTTER.len() };
    while columns.last().map(|&k| table.columns[k].rank).is_some_and(|rank| rank > 0 && needed(&columns) > room(rank)) {
        columns.pop();
    }
    let margin = if needed(&columns) < width + GUTTER.len() { " " } else { "" };
    sort_by_key(&mut columns, |&k| k);
    let line = |cells: &Vec<String>| columns.iter().map(|&k| cells[k].as_str()).collect::<Vec<&str>>().join(GUTTER);
    lines.iter().map(|cells| format!("{:width$}", format!("{margin}{}", line(cells)))).collect()
}

/// Draws the header and the rows around the selected one.
pub fn draw(table: &Table, selected: usize, style: impl Fn(usize) -> Style, area: Rect, buffer: &mut Buffer) {
    let mut text = fitted(table, area.width.into()).into_iter();
    widgets::lines(text.next().map(|header| Line::styled(header, theme::STRONG)), area, buffer);
    let row = |(n, line): (usize, String)| Line::styled(line, if n == selected { theme::SELECTED } else { style(n) });
    widgets::list(text.enumerate().map(row).collect(), selected, widgets::below_first_line(area), buffer);
}
