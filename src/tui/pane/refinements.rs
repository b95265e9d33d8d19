//! The pane of errors, level by level.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::grid;
use crate::fem::Series;
use crate::problem::{Choice, Variable};
use crate::report::{Cell, Column, Table};
use crate::study::Row;
use crate::tui::theme;
use crate::tui::widgets::{self, Border};

/// The other variables' columns are the first to go where room is short.
const OTHER_ERROR_RANK: u8 = 8;
const OTHER_RATE_RANK: u8 = 9;

pub struct RefinementsPane<'a> {
    pub series: Series,
    pub variable: Variable,
    /// The table as it is exported.
    pub table: Option<Table>,
    /// The rows that the table was made from.
    pub rows: &'a [Row],
    /// None follows the last row.
    pub selected: Option<usize>,
}

impl RefinementsPane<'_> {
    pub fn draw(self, border: Border, area: Rect, buffer: &mut Buffer) {
        let expected = self.series.order(self.variable).map(|order| format!(" · expected rate {order}"));
        let inner = widgets::bordered(&format!("Refinements{}", expected.unwrap_or_default()), border, area, buffer);
        let Some(mut table) = self.table else { return };
        let floor = mark_floor(&mut table);
        shorten_columns(&mut table);
        add_other_variables(&mut table, self.rows, self.variable);
        let selected = self.selected.unwrap_or(table.rows.len().saturating_sub(1));
        let style = |row: usize| if Some(row) == floor { theme::STRONG } else { Style::new() };
        grid::draw(&table, selected, style, inner, buffer);
    }
}

/// Drops the column that marks the floor, and puts that mark in the place of its row's phase. Returns the row.
fn mark_floor(table: &mut Table) -> Option<usize> {
    let (marks, mut floor) = (table.columns.iter().position(|column| column.key == "floor")?, None);
    table.columns.remove(marks);
    for (n, row) in table.rows.iter_mut().enumerate() {
        if matches!(row.remove(marks), Cell::Text(_)) {
            row[marks - 1] = Cell::text("◀ floor");
            floor = Some(n);
        }
    }
    floor
}

fn shorten_columns(table: &mut Table) {
    *table =
        table.keeping(|k, column| column.key != "true_error" || table.rows.iter().any(|row| row[k].number().is_some()));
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
}

fn add_other_variables(table: &mut Table, rows: &[Row], shown: Variable) {
    for &other in Variable::ALL.iter().filter(|&&other| other != shown) {
        table.columns.push(Column::new("", other.label(), OTHER_ERROR_RANK));
        table.columns.push(Column::new("", "rate", OTHER_RATE_RANK));
        for (cells, row) in table.rows.iter_mut().zip(rows) {
            let entry = row.entry(other);
            cells.push(entry.map(|entry| Cell::error(entry.error)).into());
            cells.push(entry.and_then(|entry| entry.rate).map(|rate| Cell::Fixed(rate, 2)).into());
        }
    }
}
