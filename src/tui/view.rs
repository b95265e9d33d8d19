//! Draws the state into a buffer: the layout here, and each pane in a file of its own.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};

use super::app::{App, Mode, Pane};
use super::overlay::boxes;
use super::pane::{chart, comparison, problem, refinements, status};
use super::theme;

/// Below this size, one pane is shown at a time.
const FULL: (u16, u16) = (80, 24);

/// Returns where the cursor belongs, if text is being typed.
pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let area = buffer.area;
    let messages = status::messages(app, area);
    let heights =
        [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(messages.len() as u16), Constraint::Length(1)];
    let [header, body, message_area, footer] = Layout::vertical(heights).areas(area);
    status::header(app, header, buffer);
    lines(messages, message_area, buffer);
    status::footer(app, footer, buffer);

    let mut cursor = None;
    for (pane, area) in panes(app, area, body) {
        match pane {
            Pane::Problem => cursor = problem::draw(app, area, buffer),
            Pane::Refinements => refinements::draw(app, area, buffer),
            Pane::Chart => chart::draw(app, area, buffer),
            Pane::Comparison => comparison::draw(app, area, buffer),
        }
    }
    let cursor = boxes::draw(app, body, buffer).or(cursor);
    theme::adapt(buffer, app.has_color, app.dots);
    cursor.filter(|&cursor| area.contains(cursor))
}

pub fn focus(app: &App) -> Pane {
    if matches!(app.mode, Mode::Edit(_)) { Pane::Problem } else { app.focus }
}

pub fn is_small(screen: Rect) -> bool {
    screen.width < FULL.0 || screen.height < FULL.1
}

fn panes(app: &App, screen: Rect, body: Rect) -> Vec<(Pane, Rect)> {
    if app.is_zoomed || is_small(screen) {
        return vec![(focus(app), body)];
    }
    let is_editing = matches!(app.mode, Mode::Edit(_));
    let width = if is_editing {
        body.width * 11 / 20
    } else {
        (35 + (body.width - FULL.0) * 5 / 8).min(body.width / 2).min(120)
    };
    let [left, right] = Layout::horizontal([Constraint::Length(width), Constraint::Fill(1)]).areas(body);
    let problem_height =
        (problem::height(app) + 2).min(if is_editing { body.height.saturating_sub(4) } else { body.height / 2 });
    let [problem, refinements] =
        Layout::vertical([Constraint::Length(problem_height), Constraint::Fill(1)]).areas(left);
    let comparison_height = (app.listed_series().len().max(10) as u16 + 3).min((body.height * 2 + 2) / 5);
    let [chart, comparison] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(comparison_height)]).areas(right);
    Pane::ALL.into_iter().zip([problem, refinements, chart, comparison]).collect()
}

/// Draws a pane's border, heavy if it has the focus, and returns the room inside.
pub fn frame(app: &App, pane: Pane, title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    let is_focused = focus(app) == pane && matches!(app.mode, Mode::Normal | Mode::Edit(_));
    bordered(title, is_focused, area, buffer)
}

pub fn bordered(title: &str, is_focused: bool, area: Rect, buffer: &mut Buffer) -> Rect {
    let (kind, style) = if is_focused { (BorderType::Thick, theme::ACCENT) } else { (BorderType::Plain, Style::new()) };
    let block = Block::bordered()
        .border_type(kind)
        .border_style(style)
        .title(Span::styled(format!(" {title} "), theme::STRONG));
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// Draws as many of the lines as fit.
pub fn lines<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    for (line, row) in lines.into_iter().zip(area.intersection(buffer.area).rows()) {
        line.render(row, buffer);
    }
}

/// The first of `count` rows to show in `height` lines, so that `selected` is near the middle.
pub fn first_shown(selected: usize, count: usize, height: usize) -> usize {
    selected.saturating_sub(height / 2).min(count.saturating_sub(height))
}

/// Marks the right border of a pane where rows lie out of sight.
pub fn scroll_marks(first: usize, count: usize, rows: Rect, buffer: &mut Buffer) {
    let marks =
        [(first > 0, rows.y, "▲"), (first + usize::from(rows.height) < count, rows.bottom().saturating_sub(1), "▼")];
    for (_, y, mark) in marks.into_iter().filter(|(is_cut, ..)| *is_cut && !rows.is_empty()) {
        buffer.cell_mut((rows.right(), y)).map(|cell| cell.set_symbol(mark));
    }
}
