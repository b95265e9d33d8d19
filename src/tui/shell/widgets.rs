//! What panes and overlays are drawn with: borders, boxes, paragraphs and lists.
//!
//! Everything here draws straight into the frame's buffer, and copes with an area of any size, even an empty one.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::symbols::{border, line};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Widget};

use super::keys::FooterKey;
use super::theme;
use crate::support::text::{printable, wrap};

/// The cells that the two sides of a border take, across or down.
pub const BORDERS: u16 = 2;
/// The cells that a blank on either side of a text takes.
pub const MARGINS: u16 = 2;

/// The look of a border.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    Plain,
    /// The border of whatever takes the keys.
    Focused,
}

/// Draws a border with a title, and returns the room inside. If its top lies on the bottom of another border, the two
/// are joined.
pub fn bordered(title: &str, border: Border, area: Rect, buffer: &mut Buffer) -> Rect {
    let (line_style, title_style) = match border {
        Border::Plain => (theme::FAINT, theme::STRONG.fg(Color::Reset)),
        Border::Focused => (theme::ACCENT, theme::STRONG_ACCENT.patch(theme::SELECTED)),
    };
    let mut symbols = border::ROUNDED;
    if buffer.cell(area.as_position()).is_some_and(|corner| corner.symbol() == symbols.bottom_left) {
        symbols.top_left = line::VERTICAL_RIGHT;
        symbols.top_right = line::VERTICAL_LEFT;
    }

    let title = Span::styled(format!(" {title} "), title_style);
    let block = Block::bordered().border_set(symbols).border_style(line_style).title(title);
    let inner = block.inner(area);
    block.render(area, buffer);
    inner
}

/// Draws an empty box over what is there, and returns the room inside.
pub fn boxed(title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    Clear.render(area, buffer);
    bordered(title, Border::Focused, area, buffer)
}

/// The place of a box in the middle of `area`, with room for this many lines or for all that fit.
pub fn centered(width: u16, lines: usize, area: Rect) -> Rect {
    let height = (lines + usize::from(BORDERS)).min(area.height.into()) as u16;
    let width = width.min(area.width);
    Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height)
}

/// The place of a box along the bottom of `area`, with room for this many lines or for all that fit.
pub fn at_the_bottom(lines: usize, area: Rect) -> Rect {
    let place = centered(area.width, lines, area);
    Rect { y: area.bottom() - place.height, ..place }
}

/// The width of a text that leaves a blank on either side. It is at least 1, so that any text can be wrapped to it.
pub fn within_margins(width: usize) -> usize {
    width.saturating_sub(MARGINS.into()).max(1)
}

/// The width of a paragraph in a box of this width, or in as much of the box as fits into `area`.
pub fn text_width(box_width: u16, area: Rect) -> usize {
    within_margins(area.width.min(box_width).saturating_sub(BORDERS).into())
}

pub fn below_first_line(area: Rect) -> Rect {
    Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area }
}

/// A text wrapped to this width, with a blank before each line.
pub fn paragraph(text: &str, width: usize) -> Vec<Line<'static>> {
    styled_paragraph(text, width, Style::new())
}

/// A text in one style, wrapped to this width, with a blank before each line.
pub fn styled_paragraph(text: &str, width: usize, style: Style) -> Vec<Line<'static>> {
    wrap(&printable(text), width).into_iter().map(|line| Line::styled(format!(" {line}"), style)).collect()
}

/// The words that fit this width, and an ellipsis if there are more.
pub fn first_words(text: &str, width: usize) -> String {
    let lines = wrap(text, width.max(1));
    let ellipsis = if lines.len() > 1 { "…" } else { "" };
    format!("{}{ellipsis}", lines[0])
}

/// Keys side by side, each followed by its word.
pub fn key_line<'a>(keys: impl IntoIterator<Item = &'a FooterKey>) -> Line<'static> {
    let mut line = Line::default();
    for FooterKey { key, word, .. } in keys {
        line.push_span(Span::styled(format!(" {key}"), theme::STRONG_ACCENT));
        line.push_span(format!(" {word} "));
    }
    line
}

/// Draws as many of the lines as fit.
pub fn lines<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    for (line, row) in lines.into_iter().zip(area.intersection(buffer.area).rows()) {
        line.render(row, buffer);
    }
}

/// Draws the lines from `first` on. Arrows on the border to their right show where more lines are out of sight.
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

/// Draws a list with the selected line near the middle, and returns the place of that line.
pub fn list(all: Vec<Line<'_>>, selected: usize, area: Rect, buffer: &mut Buffer) -> Option<Rect> {
    let height = usize::from(area.height);
    let first = selected.saturating_sub(height / 2).min(all.len().saturating_sub(height));
    scrolled(all, first, area, buffer);
    area.rows().nth(selected - first)
}
