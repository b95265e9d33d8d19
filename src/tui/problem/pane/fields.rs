//! The problem field by field, to choose from and to type in.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use crate::tui::problem::state::draft_lines::DraftLines;
use crate::tui::shell::text_field::TextField;
use crate::tui::shell::{theme, widgets};

const LABEL_WIDTH: usize = 8;
/// Where the text starts: after the label and a blank on either side of it.
const TEXT_COLUMN: u16 = LABEL_WIDTH as u16 + widgets::MARGINS;

/// Returns the cursor, while the problem is edited.
pub fn draw(
    lines: &DraftLines,
    selected: usize,
    is_editing: bool,
    area: Rect,
    buffer: &mut Buffer,
) -> Option<Position> {
    let draft = lines.draft();
    let (mut shown, mut cursor_column) = (Vec::new(), None);
    for (index, line) in lines.all().iter().enumerate() {
        let mistake = lines.first_mistake().filter(|found| found.line == index).map(|found| &found.mistake.span);
        let field = TextField { input: &line.input, has_cursor: is_editing && index == selected, mistake };
        let text = field.fitted(area.width.saturating_sub(TEXT_COLUMN));
        if field.has_cursor {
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
    let row = widgets::list(shown, selected, area, buffer)?;
    Some(Position::new(row.x + cursor_column?, row.y))
}
