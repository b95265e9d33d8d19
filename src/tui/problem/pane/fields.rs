//! Draws the problem as a form, with one labelled field on each line.
//!
//! The form shows while the problem's pane has the focus, so that a field can be chosen, and while it is edited.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use crate::tui::problem::state::draft_lines::DraftLines;
use crate::tui::shell::text_input::TextField;
use crate::tui::shell::{theme, widgets};

const LABEL_WIDTH: usize = 8;
/// The text of a field starts after its label, which has a blank on either side.
const TEXT_COLUMN: u16 = LABEL_WIDTH as u16 + widgets::MARGINS;

/// What the user is doing in the form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Choosing,
    /// The selected field has the cursor.
    Editing,
}

/// Draws the fields around the selected one, and returns the cursor if there is one.
pub fn draw(lines: &DraftLines, selected: usize, mode: Mode, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let draft = lines.draft();
    let mut shown = Vec::new();
    let mut cursor_column = None;
    for (index, line) in lines.all().iter().enumerate() {
        let mistake = lines.first_mistake().filter(|found| found.line == index).map(|found| &found.mistake.span);
        let has_cursor = mode == Mode::Editing && index == selected;
        let field = TextField { input: &line.input, has_cursor, mistake };
        let text = field.fitted(area.width.saturating_sub(TEXT_COLUMN));
        if has_cursor {
            cursor_column = Some(TEXT_COLUMN + text.cursor_column);
        }

        let label_style = if index == selected { theme::STRONG_ACCENT.patch(theme::SELECTED) } else { theme::ACCENT };
        let mut spans = vec![Span::styled(format!(" {:LABEL_WIDTH$}", line.role.label()), label_style), " ".into()];
        if line.text().is_empty() {
            let style = if mistake.is_some() { theme::MISTAKE } else { theme::QUIET.patch(theme::FAINT) };
            spans.push(Span::styled(line.role.placeholder(&draft), style));
        } else {
            spans.extend(text.spans);
        }
        shown.push(Line::from(spans));
    }

    let selected_area = widgets::list(shown, selected, area, buffer)?;
    Some(Position::new(selected_area.x + cursor_column?, selected_area.y))
}
