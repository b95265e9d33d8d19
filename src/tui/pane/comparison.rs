//! The pane of predicted and observed floors.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::grid;
use crate::report::Table;
use crate::tui::widgets::{self, Border};

pub struct ComparisonPane {
    pub table: Option<Table>,
    pub selected: usize,
}

impl ComparisonPane {
    pub fn draw(&self, border: Border, area: Rect, buffer: &mut Buffer) {
        let inner = widgets::bordered("Predicted vs observed · E_min", border, area, buffer);
        if let Some(table) = &self.table {
            grid::draw(table, self.selected, |_| Style::new(), inner, buffer);
        }
    }
}
