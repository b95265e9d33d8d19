//! Keys and pasted text, as overlays take them.

use crossterm::event::{KeyCode, KeyEvent};

use super::keys::{Action, Key};

#[derive(Clone, Debug)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
}

impl Input {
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
}
