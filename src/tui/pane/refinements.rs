//! The pane of errors, level by level.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::grid;
use crate::problem::{Choice, Variable};
use crate::report::{Cell, Column, Table};
use crate::tui::app::{App, Pane};
use crate::tui::theme;
use crate::tui::view::frame;

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let expected = app.series.order(app.variable).map(|order| format!(" · expected rate {order}")).unwrap_or_default();
    let inner = frame(app, Pane::Refinements, &format!("Refinements{expected}"), area, buffer);
    let Some(table) = app.refinements() else { return };
    let (table, floor) = for_the_screen(app, table);
    let selected = app.row.unwrap_or(table.rows.len().saturating_sub(1));
    grid::draw(&table, selected, |row| if Some(row) == floor { theme::STRONG } else { Style::new() }, inner, buffer);
}

/// Puts the floor's mark in the place of its phase, and adds the other variables for wide panes. Returns the floor's row.
fn for_the_screen(app: &App, mut table: Table) -> (Table, Option<usize>) {
    let mut floor = None;
    table.columns.pop();
    for (n, row) in table.rows.iter_mut().enumerate() {
        if let (Some(Cell::Text(_)), Some(phase)) = (row.pop(), row.last_mut()) {
            (*phase, floor) = (Cell::text("◀ floor"), Some(n));
        }
    }
    for (k, column) in table.columns.iter_mut().enumerate() {
        match column.key.as_str() {
            "rate" => column.title = "rate".into(),
            part @ ("truncation" | "round_off") => {
                column.title = if part == "truncation" { "E_T" } else { "E_R" }.into();
                table.rows.iter_mut().for_each(|row| row[k] = row[k].number().map(Cell::floor).into());
            }
            _ => {}
        }
    }
    for &other in Variable::ALL.iter().filter(|&&other| other != app.variable) {
        table.columns.extend([Column::new("", other.label(), 8), Column::new("", "rate", 9)]);
        for (cells, row) in table.rows.iter_mut().zip(app.track().rows()) {
            let entry = row.entry(other);
            cells.push(entry.map(|entry| Cell::error(entry.error)).into());
            cells.push(entry.and_then(|entry| entry.rate).map(|rate| Cell::Fixed(rate, 2)).into());
        }
    }
    (table, floor)
}
