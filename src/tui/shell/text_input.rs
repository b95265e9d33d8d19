//! One line of text that is typed in. Its old value may be selected, so that typing replaces it.

use crossterm::event::{Event, KeyCode};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input as Line, InputRequest};

use super::input::Input;
use super::keys::Key;

#[derive(Clone, Debug, Default)]
pub struct TextInput {
    input: Line,
    /// The byte from which on the text is selected.
    selected_from: Option<usize>,
}

impl TextInput {
    pub fn new(text: impl Into<String>) -> Self {
        Self { input: Line::new(text.into()), selected_from: None }
    }

    pub fn selected(text: impl Into<String>) -> Self {
        Self { selected_from: Some(0), ..Self::new(text) }
    }

    pub fn value(&self) -> &str {
        self.input.value()
    }

    /// In characters.
    pub fn cursor(&self) -> usize {
        self.input.cursor()
    }

    pub fn move_to(&mut self, byte: usize) {
        let before = self.value().char_indices().take_while(|&(at, _)| at < byte).count();
        self.input.handle(InputRequest::SetCursor(before));
    }

    pub fn selected_from(&self) -> Option<usize> {
        self.selected_from
    }

    pub fn select_from(&mut self, byte: Option<usize>) {
        if byte.is_some() {
            self.input.handle(InputRequest::GoToEnd);
        }
        self.selected_from = byte;
    }

    /// Whether the text changed. Any key but a character keeps what was selected, and goes on in it.
    pub fn handle(&mut self, typing: &Input) -> bool {
        let is_text = typing.is_paste() || matches!(typing.key(), Some(Key::Plain(KeyCode::Char(_))));
        if let Some(start) = self.selected_from.take().filter(|_| is_text) {
            self.input = Line::new(self.value()[..start].into());
        }
        let input = &mut self.input;
        match typing {
            Input::Key(event) if Key::of(*event) == Key::Control('u') => {
                input.handle(InputRequest::DeleteLine).is_some()
            }
            Input::Key(event) => input.handle_event(&Event::Key(*event)).is_some_and(|change| change.value),
            Input::Paste(text) => {
                let pasted: String = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
                let (value, cursor) = (input.value(), input.cursor());
                let at = value.char_indices().nth(cursor).map_or(value.len(), |(at, _)| at);
                *input = Line::new([&value[..at], &pasted, &value[at..]].concat())
                    .with_cursor(cursor + pasted.chars().count());
                true
            }
        }
    }
}
