//! One line of text that may be typed in, fitted to its room.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use super::text_input::TextInput;
use super::{theme, widgets};
use crate::support::text::printable;

pub struct TextField<'a> {
    pub input: &'a TextInput,
    pub has_cursor: bool,
    /// The bytes to underline.
    pub mistake: Option<&'a Range<usize>>,
}

pub struct FittedText {
    pub spans: Vec<Span<'static>>,
    pub cursor_column: u16,
}

impl TextField<'_> {
    /// Scrolls so that the cursor is seen, or else the mistake.
    pub fn fitted(&self, width: u16) -> FittedText {
        let (value, width) = (self.input.value(), usize::from(width));
        // A mistake at the very end, or in an empty field, marks the blank after the text.
        let chars: Vec<char> = printable(value).chars().chain([' ']).collect();
        let offsets: Vec<usize> = value.char_indices().map(|(at, _)| at).chain([value.len()]).collect();
        let blank = chars.len() - 1;

        let mistake_start = self.mistake.map_or(0, |span| offsets.partition_point(|&at| at < span.start));
        let anchor = if self.has_cursor { self.input.cursor() } else { mistake_start }.min(blank);
        let mut first = anchor;
        while first > 0 && columns(&chars[first - 1..=anchor]) < width {
            first -= 1;
        }

        let mut spans = Vec::new();
        let mut used = 0;
        for (n, (&c, at)) in chars.iter().zip(&offsets).enumerate().skip(first) {
            used += columns(&[c]);
            let hides_start = n == first && first > 0 && n < anchor;
            let hides_end = used >= width && n + 1 < blank;
            let shown = if hides_start || hides_end { '…' } else { c };
            let is_marked = self.mistake.is_some_and(|span| span.contains(at) || span.start == *at);
            let is_selected =
                self.has_cursor && n < blank && self.input.selected_from().is_some_and(|from| *at >= from);
            let style = if is_marked { theme::MISTAKE } else { Style::new() };
            spans.push(Span::styled(shown.to_string(), if is_selected { style.patch(theme::SELECTED) } else { style }));
            if used >= width {
                break;
            }
        }
        FittedText { spans, cursor_column: columns(&chars[first..anchor]) as u16 }
    }
}

fn columns(chars: &[char]) -> usize {
    chars.iter().map(|c| c.width().unwrap_or(0)).sum()
}

/// Draws a label and the text being typed on one line. Returns the cursor.
pub fn labelled_field(
    label: &str,
    input: &TextInput,
    mistake: Option<&Range<usize>>,
    area: Rect,
    buffer: &mut Buffer,
) -> Option<Position> {
    let offset = label.len() as u16;
    let text = TextField { input, has_cursor: true, mistake }.fitted(area.width.saturating_sub(offset));
    let mut line = Line::from(Span::styled(label, theme::STRONG));
    line.spans.extend(text.spans);
    widgets::lines([line], area, buffer);
    (!area.is_empty()).then(|| Position::new(area.x + offset + text.cursor_column, area.y))
}
