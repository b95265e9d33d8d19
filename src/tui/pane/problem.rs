//! The pane that shows the problem, and in which it is edited.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use tui_input::Input;
use unicode_width::UnicodeWidthChar;

use crate::problem::Formula;
use crate::text::printable;
use crate::tui::app::{App, Mode, Pane};
use crate::tui::overlay::editor::{Editor, Kind, Row};
use crate::tui::theme;
use crate::tui::view::{first_shown, focus, frame, lines, scroll_marks};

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

/// One line of text, scrolled so that the cursor is seen, with a stretch marked. Returns the cursor's column too.
pub fn field(input: &Input, has_cursor: bool, marked: Option<&Range<usize>>, width: u16) -> (Vec<Span<'static>>, u16) {
    let (value, width) = (input.value(), usize::from(width));
    // A mistake at the very end, or in an empty field, marks the blank after the text.
    let shown = printable(value) + " ";
    let chars: Vec<(usize, char)> =
        value.char_indices().map(|(at, _)| at).chain([value.len()]).zip(shown.chars()).collect();
    let columns = |chars: &[(usize, char)]| chars.iter().map(|(_, c)| c.width().unwrap_or(0)).sum::<usize>();
    let mistake = marked.map(|span| chars.partition_point(|&(at, _)| at < span.start));
    let anchor = if has_cursor { input.cursor() } else { mistake.unwrap_or(0) }.min(chars.len() - 1);
    let mut first = anchor;
    while first > 0 && columns(&chars[first - 1..=anchor]) < width {
        first -= 1;
    }
    let (mut spans, mut used) = (Vec::new(), 0);
    for (n, &(at, c)) in chars.iter().enumerate().skip(first) {
        used += c.width().unwrap_or(0);
        let is_cut = n == first && first > 0 && n < anchor || used >= width && n + 2 < chars.len();
        let is_marked = marked.is_some_and(|span| span.contains(&at) || span.start == at);
        spans.push(Span::styled(
            if is_cut { '…' } else { c }.to_string(),
            if is_marked { theme::MISTAKE } else { Style::new() },
        ));
        if used >= width {
            break;
        }
    }
    (spans, columns(&chars[first..anchor]) as u16)
}

pub fn draw(app: &App, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let is_editing = matches!(app.mode, Mode::Edit(_));
    let inner = frame(app, Pane::Problem, if is_editing { "Problem · editing" } else { "Problem" }, area, buffer);
    lines([Line::styled(" (D u')' + b u' + r u = f", theme::STRONG)], inner, buffer);
    let body = Rect { y: inner.y + 1, height: inner.height.saturating_sub(1), ..inner };
    with_editor(app, |editor| {
        let draft = editor.draft();
        let shown: Vec<(usize, &Row)> = editor.rows.iter().enumerate().filter(|(_, row)| is_shown(app, row)).collect();
        let selected = (focus(app) == Pane::Problem).then_some(editor.selected);
        let first = first_shown(selected.unwrap_or(0), shown.len(), body.height.into());
        let mut cursor = None;
        let line = |(&(index, row), y): (&(usize, &Row), u16)| {
            let marked = editor.mistake.as_ref().filter(|(at, _)| *at == index).map(|(_, mistake)| &mistake.span);
            let has_cursor = is_editing && selected == Some(index);
            let (mut spans, column) = field(&row.input, has_cursor, marked, body.width.saturating_sub(LABEL_WIDTH));
            if row.input.value().is_empty() {
                spans = vec![Span::styled(
                    row.placeholder(&draft),
                    if marked.is_some() { theme::MISTAKE } else { theme::QUIET },
                )];
            }
            cursor = cursor.or(has_cursor.then(|| Position::new(body.x + LABEL_WIDTH + column, y)));
            let style = if selected == Some(index) { theme::SELECTED } else { theme::ACCENT };
            Line::from([vec![Span::styled(format!(" {:6}", row.label()), style), " ".into()], spans].concat())
        };
        lines(shown[first..].iter().zip(body.y..body.bottom()).map(line), body, buffer);
        scroll_marks(first, shown.len(), body, buffer);
        cursor
    })
}
