//! The pane with the errors of the method and degree on show, with one row for each refinement.
//!
//! The pane shows the table that is exported, shortened for the screen. The errors of the other variables are added,
//! and show if the pane is wide enough: a narrow pane drops the columns of the highest rank first.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::{Cell, Column, Priority, Table};
use crate::tui::problem::content::tables;
use crate::tui::problem::state::view_state::ViewState;
use crate::tui::shell::pane::grid;

/// The priority of the other variables' errors, which are dropped before any column of the variable on show.
const OTHER_ERROR_PRIORITY: Priority = Priority::Optional(6);
/// The priority of the other variables' rates, which are the first columns to be dropped.
const OTHER_RATE_PRIORITY: Priority = Priority::Optional(7);

pub fn draw(state: ViewState<'_>, area: Rect, buffer: &mut Buffer) {
    let Some(table) = tables::refinements(state) else { return };
    let mut table = shortened(&table);
    add_other_variables(&mut table, state);
    let selected = state.row.unwrap_or(table.rows.len().saturating_sub(1));
    grid::draw_refinements(table, selected, area, buffer);
}

/// The table with shorter titles, and fewer digits in the truncation error and the round-off. The column of true errors
/// is left out while it is empty.
fn shortened(table: &Table) -> Table {
    let has_numbers = |column: usize| table.rows.iter().any(|row| row[column].number().is_some());
    let mut table = table.keeping(|index, column| column.key != "true_error" || has_numbers(index));
    for (index, column) in table.columns.iter_mut().enumerate() {
        match column.key.as_str() {
            "rate" => column.title = "rate".into(),
            "iterations" => column.title = "steps".into(),
            "truncation" | "round_off" => {
                for row in &mut table.rows {
                    row[index] = row[index].number().map(Cell::floor).into();
                }
            }
            _ => {}
        }
    }
    table
}

/// Adds the error and the rate of each variable that is not on show.
fn add_other_variables(table: &mut Table, state: ViewState<'_>) {
    for &other in state.results.variables().iter().filter(|&&other| other != state.variable) {
        let error_title = format!("{} error", state.problem.label(other));
        table.columns.push(Column::titled(error_title).with_priority(OTHER_ERROR_PRIORITY));
        table.columns.push(Column::titled("rate").with_priority(OTHER_RATE_PRIORITY));
        for (cells, row) in table.rows.iter_mut().zip(state.shown().rows()) {
            let entry = row.entries.get(other);
            let rate = entry.and_then(|entry| entry.rate);
            cells.push(entry.map(|entry| Cell::error(entry.error)).into());
            cells.push(rate.map(Cell::exponent).into());
        }
    }
}
