//! The list of ways to reach the target, from which the user chooses one.
//!
//! A way is a choice of method, degree, solver and mesh that has been solved and has met the target error. The list
//! grows while it is open, as the worker thread finds more.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::Table;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, FooterKey, moved};
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::pane::grid;
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 72;
/// The header above the rows, and the blank line below them.
const LINES_AROUND_ROWS: usize = 2;

/// The list that `A` opens.
#[derive(Debug, Default)]
pub struct WaysBox {
    selected: usize,
}

impl WaysBox {
    /// Handles a key, with `count` ways found so far. If the user accepts one, the outcome holds its index.
    pub fn handle(&mut self, input: &Input, count: usize) -> Outcome<usize> {
        match input.action() {
            Some(Action::Stop | Action::Quit | Action::Ways) => return Outcome::Cancel,
            Some(Action::Enter) if self.selected < count => return Outcome::Accept(self.selected),
            Some(Action::Move(by)) => self.selected = moved(self.selected, by, count),
            _ => {}
        }
        Outcome::Stay
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "apply and run"), FooterKey::new("Esc", "close"), FooterKey::new("↑ ↓", "choose")]
    }

    /// Draws the table of ways in a box that has the table's title, with the table's note below the rows.
    pub fn draw(&self, table: &Table, area: Rect, buffer: &mut Buffer) {
        let note = table.note.as_deref().unwrap_or_default();
        let note = widgets::styled_paragraph(note, widgets::text_width(BOX_WIDTH, area), theme::QUIET);

        // At the bottom left, the box stands just above the advice in the status lines, and leaves most of the chart in
        // sight.
        let left_part = Rect { width: area.width.min(BOX_WIDTH), ..area };
        let place = widgets::at_the_bottom(table.rows.len() + LINES_AROUND_ROWS + note.len(), left_part);
        let inner = widgets::boxed(&table.title, place, buffer);

        let table_area = Rect { height: inner.height.saturating_sub(note.len() as u16), ..inner };
        let note_area = Rect { y: table_area.bottom(), height: inner.height - table_area.height, ..inner };
        if !table.rows.is_empty() {
            grid::draw(table, self.selected, table_area, buffer);
        }
        widgets::lines(note, note_area, buffer);
    }
}
