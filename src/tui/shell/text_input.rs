//! One line of text that is typed in: [`TextInput`] holds and edits it, and [`TextField`] shows it.
//!
//! The old value of a line may be selected, so that typing replaces it. A line that is longer than its room scrolls,
//! and a mistake in it is underlined.

use std::ops::Range;

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use tui_input::InputRequest;
use tui_input::backend::crossterm::EventHandler;
use unicode_width::UnicodeWidthChar;

use super::input::{Input, Key};
use super::{theme, widgets};
use crate::support::error::Mistake;
use crate::support::text::printable;

/// A line of text with a cursor, whose end may be selected.
#[derive(Clone, Debug, Default)]
pub struct TextInput {
    line: tui_input::Input,
    /// The text is selected from this byte to its end.
    selected_from: Option<usize>,
}

impl TextInput {
    /// A line with the cursor at its end.
    pub fn new(text: impl Into<String>) -> Self {
        Self { line: tui_input::Input::new(text.into()), selected_from: None }
    }

    /// A line that is selected as a whole.
    pub fn selected(text: impl Into<String>) -> Self {
        Self { selected_from: Some(0), ..Self::new(text) }
    }

    pub fn value(&self) -> &str {
        self.line.value()
    }

    /// Puts the cursor before the character that starts at this byte.
    pub fn move_to(&mut self, byte: usize) {
        let chars_before = self.value().char_indices().take_while(|&(at, _)| at < byte).count();
        self.line.handle(InputRequest::SetCursor(chars_before));
    }

    /// Selects the text from this byte to its end and puts the cursor there, or with `None` selects nothing.
    pub fn select_from(&mut self, byte: Option<usize>) {
        if byte.is_some() {
            self.line.handle(InputRequest::GoToEnd);
        }
        self.selected_from = byte;
    }

    /// Edits the line, and returns whether the input changed the text.
    ///
    /// A character or a paste replaces the selected text. Any other key keeps that text and ends the selection.
    pub fn handle(&mut self, input: &Input) -> bool {
        let is_text = input.is_paste() || input.character().is_some();
        if let Some(start) = self.selected_from.take()
            && is_text
        {
            self.line = tui_input::Input::new(self.value()[..start].into());
        }
        match input {
            _ if input.key() == Some(Key::Control('u')) => self.line.handle(InputRequest::DeleteLine).is_some(),
            Input::Key(event) => self.line.handle_event(&Event::Key(*event)).is_some_and(|change| change.value),
            Input::Paste(text) => {
                self.paste(text);
                true
            }
        }
    }

    /// Inserts text at the cursor, with blanks in place of line breaks and other control characters.
    fn paste(&mut self, text: &str) {
        let pasted = text.trim().replace(char::is_control, " ");
        let cursor = self.line.cursor();
        let mut value = self.value().to_owned();
        let cursor_byte = value.char_indices().nth(cursor).map_or(value.len(), |(at, _)| at);
        value.insert_str(cursor_byte, &pasted);
        self.line = tui_input::Input::new(value).with_cursor(cursor + pasted.chars().count());
    }
}

/// How to show a line of text.
pub struct TextField<'a> {
    pub input: &'a TextInput,
    /// True if this is the line that is being typed in.
    pub has_cursor: bool,
    /// The bytes to underline.
    pub mistake: Option<&'a Range<usize>>,
}

/// The part of a line that is in sight.
pub struct FittedText {
    pub spans: Vec<Span<'static>>,
    pub cursor_column: u16,
}

impl<'a> TextField<'a> {
    /// The line that is being typed in.
    pub fn focused(input: &'a TextInput, mistake: Option<&'a Mistake>) -> Self {
        Self { input, has_cursor: true, mistake: mistake.map(|mistake| &mistake.span) }
    }

    /// Draws a label and the text on the first line of `area`, and returns the cursor.
    pub fn draw(&self, label: &str, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        if area.is_empty() {
            return None;
        }
        let label_width = label.len() as u16;
        let text = self.fitted(area.width.saturating_sub(label_width));
        let mut line = Line::from(Span::styled(label, theme::STRONG));
        line.spans.extend(text.spans);
        widgets::lines([line], area, buffer);
        Some(Position::new(area.x + label_width + text.cursor_column, area.y))
    }

    /// The text scrolled so that the cursor is in sight, or else the mistake. An ellipsis marks an end that is cut off.
    pub fn fitted(&self, width: u16) -> FittedText {
        let width = usize::from(width);
        let value = self.input.value();
        // A blank follows the text, so that a mistake at the very end or in an empty field has something to mark.
        let chars: Vec<char> = printable(value).chars().chain([' ']).collect();
        let byte_offsets: Vec<usize> = value.char_indices().map(|(at, _)| at).chain([value.len()]).collect();
        let blank_index = chars.len() - 1;

        // The anchor is the character that must be in sight. As much as fits is shown before it.
        let mistake_start = self.mistake.map_or(0, |span| byte_offsets.partition_point(|&at| at < span.start));
        let anchor = if self.has_cursor { self.input.line.cursor() } else { mistake_start };
        let anchor = anchor.min(blank_index);
        let mut first = anchor;
        while first > 0 && columns(&chars[first - 1..=anchor]) < width {
            first -= 1;
        }

        let mut spans = Vec::new();
        let mut used_columns = 0;
        for (index, (&c, &byte)) in chars.iter().zip(&byte_offsets).enumerate().skip(first) {
            used_columns += columns(&[c]);
            let hides_start = index == first && first > 0 && index < anchor;
            let hides_end = used_columns >= width && index + 1 < blank_index;
            let shown = if hides_start || hides_end { '…' } else { c };

            let mut style = if self.is_mistake_at(byte) { theme::MISTAKE } else { Style::new() };
            if index < blank_index && self.is_selected_at(byte) {
                style = style.patch(theme::SELECTED);
            }
            spans.push(Span::styled(shown.to_string(), style));
            if used_columns >= width {
                break;
            }
        }
        FittedText { spans, cursor_column: columns(&chars[first..anchor]) as u16 }
    }

    /// True if the character at this byte is underlined. A mistake with an empty span marks the character at its start.
    fn is_mistake_at(&self, byte: usize) -> bool {
        self.mistake.is_some_and(|span| span.contains(&byte) || span.start == byte)
    }

    fn is_selected_at(&self, byte: usize) -> bool {
        self.has_cursor && self.input.selected_from.is_some_and(|from| byte >= from)
    }
}

/// The columns that characters take on the screen.
fn columns(chars: &[char]) -> usize {
    chars.iter().map(|c| c.width().unwrap_or(0)).sum()
}
