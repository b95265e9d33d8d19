//! Fits a table into a pane.
//!
//! Where the pane is too narrow, columns are dropped as their [`Priority`] says, and of equal ones the rightmost goes
//! first. The rows scroll, so that the selected row stays in sight below the header.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::analysis::Phase;
use crate::report::{Cell, Priority, Table};
use crate::support::sort::sort_by_key;
use crate::support::text::{count, rough_count};
use crate::tui::shell::{theme, widgets};

/// The blanks between two columns.
const GUTTER: &str = "  ";

/// Draws a table, with the selected row in reverse video.
pub fn draw(table: &Table, selected: usize, area: Rect, buffer: &mut Buffer) {
    draw_with_bold_rows(table, selected, &[], area, buffer);
}

/// Draws a table of refinements. Two rows are bold and say what they are: the floor, which has the lowest error, and
/// the mesh that is advised for the target error.
pub fn draw_refinements(mut table: Table, selected: usize, area: Rect, buffer: &mut Buffer) {
    let marked_rows = move_marks_to_phase(&mut table);
    draw_with_bold_rows(&table, selected, &marked_rows, area, buffer);
}

fn draw_with_bold_rows(table: &Table, selected: usize, bold_rows: &[usize], area: Rect, buffer: &mut Buffer) {
    let mut lines = fitted(table, area.width.into()).into_iter();
    if let Some(header) = lines.next() {
        widgets::lines([Line::styled(header, theme::STRONG)], area, buffer);
    }

    let mut rows = Vec::new();
    for (index, text) in lines.enumerate() {
        let style = if index == selected {
            theme::SELECTED
        } else if bold_rows.contains(&index) {
            theme::STRONG
        } else {
            Style::new()
        };
        rows.push(Line::styled(text, style));
    }
    widgets::list(rows, selected, widgets::below_first_line(area), buffer);
}

/// Saves room by dropping the column that marks the floor and the advised mesh. Each mark moves into the column before,
/// which gives the phase: what the row's error is mostly made of. In the other rows, the pre-asymptotic phase is called
/// "too coarse". Returns the marked rows.
fn move_marks_to_phase(table: &mut Table) -> Vec<usize> {
    let Some(mark_column) = table.columns.iter().position(|column| column.key == "floor") else { return Vec::new() };
    table.columns.remove(mark_column);

    let mut marked_rows = Vec::new();
    for (index, row) in table.rows.iter_mut().enumerate() {
        let mark = row.remove(mark_column);
        let phase = &mut row[mark_column - 1];
        if let Cell::Text(mark) = mark {
            *phase = Cell::Text(format!("◀ {mark}"));
            marked_rows.push(index);
        } else if *phase == Cell::text(Phase::PreAsymptotic) {
            *phase = Cell::text("too coarse");
        }
    }
    marked_rows
}

/// The header and the rows as lines of this width.
fn fitted(table: &Table, width: usize) -> Vec<String> {
    let is_filled = |column: usize| table.rows.iter().any(|row| row[column] != Cell::Empty);
    let table = table.keeping(|index, column| !column.priority.is_optional() || is_filled(index));
    let rows = table.aligned(cell_text);

    // Each column is counted with a gutter. The one gutter too many pays for a blank margin on either side.
    let header = &rows[0];
    let width_of = |columns: &[usize]| columns.iter().map(|&k| header[k].width() + GUTTER.len()).sum::<usize>();
    let room_without_margins = width + GUTTER.len();

    let mut columns: Vec<usize> = (0..table.columns.len()).collect();
    sort_by_key(&mut columns, |&k| table.columns[k].priority);
    while let Some(&last) = columns.last() {
        let priority = table.columns[last].priority;
        // The margins give way to an essential column, and to no other.
        let room = if priority.is_optional() { width } else { room_without_margins };
        if priority == Priority::Always || width_of(&columns) <= room {
            break;
        }
        columns.pop();
    }
    sort_by_key(&mut columns, |&k| k);

    let margin = if width_of(&columns) < room_without_margins { " " } else { "" };
    let mut lines = Vec::new();
    for row in &rows {
        let cells: Vec<&str> = columns.iter().map(|&k| row[k].as_str()).collect();
        let line = format!("{margin}{}", cells.join(GUTTER));
        lines.push(format!("{line:width$}"));
    }
    lines
}

/// The text of a cell. Counts are written as in the sentences beside the tables.
fn cell_text(cell: &Cell) -> String {
    match *cell {
        Cell::Count(n) => count(n),
        Cell::Estimate(n) if n.is_finite() => rough_count(n),
        _ => cell.shown(),
    }
}
