//! What panes and overlays are drawn with: borders, boxes, lists and lines of text.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::symbols::{border, line};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Widget};

use super::keys::FooterKey;
use super::theme;
use crate::support::text::{printable, wrap};

/// The cells that a border takes, across or down.
pub const BORDERS: u16 = 2;
/// A blank on either side of a text.
pub const MARGINS: u16 = 2;
const QUESTION_WIDTH: u16 = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    Plain,
    /// Around what takes the keys.
    Focused,
}

/// Draws a border with a title, and returns the room inside. Its top joins the bottom of a frame that lies there.
pub fn bordered(title: &str, border: Border, area: Rect, buffer: &mut Buffer) -> Rect {
    let (frame, heading) = match border {
        Border::Plain => (theme::FAINT, theme::STRONG.fg(Color::Reset)),
        Border::Focused => (theme::ACCENT, theme::STRONG_ACCENT.patch(theme::SELECTED)),
    };
    let mut lines = border::ROUNDED;
    if buffer.cell(area.as_position()).is_some_and(|corner| corner.symbol() == lines.bottom_left) {
        (lines.top_left, lines.top_right) = (line::VERTICAL_RIGHT, line::VERTICAL_LEFT);
    }
    let block =
        Block::bordered().border_set(lines).border_style(frame).title(Span::styled(format!(" {title} "), heading));
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// Draws an empty box over what is there, and returns the room inside.
pub fn boxed(title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    Clear.render(area, buffer);
    bordered(title, Border::Focused, area, buffer)
}

/// The place of a box in the middle, with room for so many lines or for all that fit.
pub fn centered(width: u16, lines: usize, area: Rect) -> Rect {
    let height = (lines + usize::from(BORDERS)).min(area.height.into()) as u16;
    let width = width.min(area.width);
    Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height)
}

/// The room for a paragraph in a box of this width, or in as much of it as fits.
pub fn text_width(box_width: u16, area: Rect) -> usize {
    area.width.min(box_width).saturating_sub(BORDERS + MARGINS).max(1).into()
}

pub fn below_first_line(area: Rect) -> Rect {
    Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area }
}

/// The same for a box that takes the whole width, at the bottom.
pub fn at_the_bottom(lines: usize, area: Rect) -> Rect {
    let place = centered(area.width, lines, area);
    Rect { y: area.bottom() - place.height, ..place }
}

pub fn paragraph(text: &str, width: usize) -> Vec<Line<'static>> {
    wrap(&printable(text), width).into_iter().map(|line| format!(" {line}").into()).collect()
}

/// The words that fit, and an ellipsis if there are more.
pub fn first_words(text: &str, width: usize) -> String {
    let lines = wrap(text, width.max(1));
    format!("{}{}", lines[0], if lines.len() > 1 { "…" } else { "" })
}

pub fn key_line<'a>(keys: impl IntoIterator<Item = &'a FooterKey>) -> Line<'static> {
    let spans = |FooterKey { key, word, .. }: &FooterKey| {
        [Span::styled(format!(" {key}"), theme::STRONG_ACCENT), Span::styled(format!(" {word} "), Style::new())]
    };
    keys.into_iter().flat_map(spans).collect()
}

/// A question in a box, above the keys that answer it.
pub fn question(question: &str, keys: &[FooterKey], area: Rect, buffer: &mut Buffer) {
    let mut text = paragraph(question, text_width(QUESTION_WIDTH, area));
    text.extend([Line::default(), key_line(keys)]);
    let inner = boxed("Question", centered(QUESTION_WIDTH, text.len(), area), buffer);
    lines(text, inner, buffer);
}

/// Draws as many of the lines as fit.
pub fn lines<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    for (line, row) in lines.into_iter().zip(area.intersection(buffer.area).rows()) {
        line.render(row, buffer);
    }
}

/// Draws the lines from `first` on, and marks the border to their right where others lie out of sight.
pub fn scrolled(all: Vec<Line<'_>>, first: usize, area: Rect, buffer: &mut Buffer) {
    if area.is_empty() {
        return;
    }
    let mut mark = |y: u16, symbol: &str| {
        if let Some(cell) = buffer.cell_mut((area.right(), y)) {
            cell.set_symbol(symbol);
        }
    };
    if first > 0 {
        mark(area.y, "▲");
    }
    if first + usize::from(area.height) < all.len() {
        mark(area.bottom() - 1, "▼");
    }
    lines(all.into_iter().skip(first), area, buffer);
}

/// Draws a list with the selected line near the middle. Returns where that line is.
pub fn list(all: Vec<Line<'_>>, selected: usize, area: Rect, buffer: &mut Buffer) -> Option<Rect> {
    let height = usize::from(area.height);
    let first = selected.saturating_sub(height / 2).min(all.len().saturating_sub(height));
    scrolled(all, first, area, buffer);
    area.rows().nth(selected - first)
}
