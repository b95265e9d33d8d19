//! The pane that shows the problem, and in which it is edited.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use crate::problem::Formula;
use crate::tui::app::{App, Mode, Pane};
use crate::tui::overlay::editor::{Editor, Kind, Row};
use crate::tui::text_field::{FittedText, TextField};
use crate::tui::theme;
use crate::tui::view::{border, focus};
use crate::tui::widgets::{below_first_line, bordered, lines, list};

const LABEL_WIDTH: u16 = 8;

/// Until the pane has the focus, rows that say nothing make room for the others.
fn is_shown(app: &App, row: &Row) -> bool {
    focus(app) == Pane::Problem
        || match row.kind {
            Kind::Formula(Formula::B) | Kind::Parameter | Kind::Interval | Kind::Breakpoints | Kind::About => {
                !row.input.value().is_empty()
            }
            Kind::Formula(_) => true,
            Kind::Name => false,
        }
}

fn with_editor<T>(app: &App, look: impl FnOnce(&Editor) -> T) -> T {
    if let Mode::Edit(editor) = &app.mode { look(editor) } else { look(&app.editor()) }
}

/// The lines that the pane would like. Taking the focus does not change it, so that the screen keeps still.
pub fn height(app: &App) -> u16 {
    let draft = &app.problem.draft;
    let extra = [&draft.interval, &draft.breakpoints].iter().filter(|points| !points.is_empty()).count();
    let rows = if let Mode::Edit(editor) = &app.mode { editor.rows.len() } else { 8 + draft.parameters.len() + extra };
    rows.min(100) as u16 + 1
}

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let is_editing = matches!(app.mode, Mode::Edit(_));
    let inner =
        bordered(if is_editing { "Problem · editing" } else { "Problem" }, border(app, Pane::Problem), area, buffer);
    lines([Line::styled(" (D u')' + b u' + r u = f", theme::STRONG)], inner, buffer);
    let body = below_first_line(inner);
    with_editor(app, |editor| {
        let draft = editor.draft();
        let shown: Vec<(usize, &Row)> = editor.rows.iter().enumerate().filter(|(_, row)| is_shown(app, row)).collect();
        let selected = (focus(app) == Pane::Problem).then_some(editor.selected);
        let mut cursor = None;
        let line = |&(index, row): &(usize, &Row)| {
            let marked = editor.mistake.as_ref().filter(|(at, _)| *at == index).map(|(_, mistake)| &mistake.span);
            let has_cursor = is_editing && selected == Some(index);
            let FittedText { mut spans, cursor_column } = TextField { input: &row.input, has_cursor, mistake: marked }
                .fitted(body.width.saturating_sub(LABEL_WIDTH));
            if row.input.value().is_empty() {
                spans = vec![Span::styled(
                    row.placeholder(&draft),
                    if marked.is_some() { theme::MISTAKE } else { theme::QUIET },
                )];
            }
            cursor = cursor.or(has_cursor.then_some(cursor_column));
            let style = if selected == Some(index) { theme::SELECTED } else { theme::ACCENT };
            Line::from([vec![Span::styled(format!(" {:6}", row.label()), style), " ".into()], spans].concat())
        };
        let row = list(shown.iter().map(line).collect(), selected.unwrap_or(0), body, buffer)?;
        Some(Position::new(row.x + LABEL_WIDTH + cursor?, row.y))
    })
}
