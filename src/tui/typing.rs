//! Keys and pasted text, as overlays take them.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::keys::{Action, Key};

#[derive(Clone, Debug)]
pub enum Typing {
    Key(KeyEvent),
    Paste(String),
}

impl Typing {
    /// Pasted text is no key, whatever it holds.
    pub fn key(&self) -> Option<Key> {
        if let Self::Key(event) = self { Some(Key::of(*event)) } else { None }
    }

    pub fn is(&self, code: KeyCode) -> bool {
        self.key() == Some(Key::Plain(code))
    }

    pub fn is_paste(&self) -> bool {
        matches!(self, Self::Paste(_))
    }

    pub fn action(&self) -> Option<Action> {
        self.key()?.action()
    }

    pub fn movement(&self) -> Option<isize> {
        self.key()?.movement()
    }

    /// Whether the text changed.
    pub fn apply_to(&self, input: &mut Input) -> bool {
        match self {
            Self::Key(event) if Key::of(*event) == Key::Control('u') => {
                input.handle(InputRequest::DeleteLine).is_some()
            }
            Self::Key(event) => input.handle_event(&Event::Key(*event)).is_some_and(|change| change.value),
            Self::Paste(text) => {
                let pasted: String = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
                let (value, cursor) = (input.value(), input.cursor());
                let at = value.char_indices().nth(cursor).map_or(value.len(), |(at, _)| at);
                *input = Input::new([&value[..at], &pasted, &value[at..]].concat())
                    .with_cursor(cursor + pasted.chars().count());
                true
            }
        }
    }
}
