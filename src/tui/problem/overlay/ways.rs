//! Choosing one of the checked ways to the target.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::report::Table;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, FooterKey, moved};
use crate::tui::shell::pane::grid;
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 72;

#[derive(Debug, Default)]
pub struct WaysBox {
    selected: usize,
}

pub enum WaysOutcome {
    Stay,
    Close,
    Follow(usize),
}

impl WaysBox {
    /// `count` is that of the ways so far.
    pub fn handle(&mut self, typing: &Input, count: usize) -> WaysOutcome {
        match typing.action() {
            Some(Action::Stop | Action::Quit | Action::Ways) => return WaysOutcome::Close,
            Some(Action::Enter) if self.selected < count => return WaysOutcome::Follow(self.selected),
            Some(Action::Move(by)) => self.selected = moved(self.selected, by, count),
            _ => {}
        }
        WaysOutcome::Stay
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "apply and run"), FooterKey::new("Esc", "close"), FooterKey::new("↑ ↓", "choose")]
    }

    /// The table's title is the box's, and its note stands below the rows.
    pub fn draw(&self, table: &Table, area: Rect, buffer: &mut Buffer) {
        let note = widgets::paragraph(table.note.as_deref().unwrap_or_default(), widgets::text_width(BOX_WIDTH, area));
        // It stands above the sentence that offers it, and leaves most of the chart in sight.
        let place = widgets::centered(BOX_WIDTH, table.rows.len() + 2 + note.len(), area);
        let inner = widgets::boxed(&table.title, Rect { x: area.x, y: area.bottom() - place.height, ..place }, buffer);
        let height = inner.height.saturating_sub(note.len() as u16);
        if !table.rows.is_empty() {
            grid::draw(table, self.selected, |_| Style::new(), Rect { height, ..inner }, buffer);
        }
        let below = Rect { y: inner.y + height, height: inner.height - height, ..inner };
        widgets::lines(note.into_iter().map(|line| line.style(theme::QUIET)), below, buffer);
    }
}
