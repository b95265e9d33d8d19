//! The pane of errors, level by level.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::analysis::Phase;
use crate::problem::{Choice, Problem, Variable};
use crate::report::{Cell, Column, Table};
use crate::study::Row;
use crate::tui::shell::pane::grid;
use crate::tui::shell::theme;

/// The other variables' columns are the first to go where room is short.
const OTHER_ERROR_RANK: u8 = 8;
const OTHER_RATE_RANK: u8 = 9;

pub struct RefinementsPane<'a> {
    pub problem: &'a Problem,
    pub variable: Variable,
    /// The table as it is exported.
    pub table: Option<Table>,
    /// The rows that the table was made from.
    pub rows: &'a [Row],
    /// None follows the last row.
    pub selected: Option<usize>,
}

impl RefinementsPane<'_> {
    pub fn draw(mut self, area: Rect, buffer: &mut Buffer) {
        let Some(mut table) = self.table.take() else { return };
        let marked = take_marks(&mut table);
        shorten_columns(&mut table);
        self.add_other_variables(&mut table);
        let selected = self.selected.unwrap_or(table.rows.len().saturating_sub(1));
        let style = |row: usize| if marked.contains(&row) { theme::STRONG } else { Style::new() };
        grid::draw(&table, selected, style, area, buffer);
    }

    fn add_other_variables(&self, table: &mut Table) {
        for &other in Variable::ALL.iter().filter(|&&other| other != self.variable) {
            table.columns.push(Column::new("", format!("{} error", self.problem.label(other)), OTHER_ERROR_RANK));
            table.columns.push(Column::new("", "rate", OTHER_RATE_RANK));
            for (cells, row) in table.rows.iter_mut().zip(self.rows) {
                let entry = row.entry(other);
                cells.push(entry.map(|entry| Cell::error(entry.error)).into());
                cells.push(entry.and_then(|entry| entry.rate).map(|rate| Cell::Fixed(rate, 2)).into());
            }
        }
    }
}

/// Drops the column that marks the floor and the advised mesh, and puts those marks in the place of their rows' phase.
/// Returns the rows.
pub fn take_marks(table: &mut Table) -> Vec<usize> {
    let Some(marks) = table.columns.iter().position(|column| column.key == "floor") else { return Vec::new() };
    table.columns.remove(marks);
    let mut marked = Vec::new();
    for (n, row) in table.rows.iter_mut().enumerate() {
        if let Cell::Text(mark) = row.remove(marks) {
            row[marks - 1] = Cell::Text(format!("◀ {mark}"));
            marked.push(n);
        } else if row[marks - 1] == Cell::text(Phase::PreAsymptotic) {
            row[marks - 1] = Cell::text("too coarse");
        }
    }
    marked
}

fn shorten_columns(table: &mut Table) {
    *table =
        table.keeping(|k, column| column.key != "true_error" || table.rows.iter().any(|row| row[k].number().is_some()));
    for (k, column) in table.columns.iter_mut().enumerate() {
        match column.key.as_str() {
            "rate" => column.title = "rate".into(),
            "iterations" => column.title = "steps".into(),
            "truncation" | "round_off" => {
                table.rows.iter_mut().for_each(|row| row[k] = row[k].number().map(Cell::floor).into());
            }
            _ => {}
        }
    }
}
