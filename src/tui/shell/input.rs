//! Keys and pasted text, as the shell and its overlays take them.
//!
//! Pasted text is kept apart from keys, so that a paste can never run commands.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::keys::{self, Action, PAGE};

/// A key as the table of keys names it. Ctrl is the only modifier that counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

/// One key press, or one piece of pasted text.
#[derive(Clone, Debug)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
}

impl Input {
    /// The key that was pressed. Pasted text is no key, whatever it holds.
    pub fn key(&self) -> Option<Key> {
        let Self::Key(event) = self else { return None };
        Some(match event.code {
            KeyCode::Char(c) if event.modifiers.contains(KeyModifiers::CONTROL) => Key::Control(c),
            code => Key::Plain(code),
        })
    }

    /// True if this key was pressed without Ctrl.
    pub fn is(&self, code: KeyCode) -> bool {
        self.key() == Some(Key::Plain(code))
    }

    /// The character that was typed without Ctrl, if one was.
    pub fn character(&self) -> Option<char> {
        match self.key()? {
            Key::Plain(KeyCode::Char(c)) => Some(c),
            _ => None,
        }
    }

    pub fn is_paste(&self) -> bool {
        matches!(self, Self::Paste(_))
    }

    /// The action that the table of keys binds to this key.
    pub fn action(&self) -> Option<Action> {
        keys::action_of(self.key()?)
    }

    /// How many lines the key moves in a list beside a text field, where `j`, `k`, Home and End belong to the text.
    pub fn movement(&self) -> Option<isize> {
        match self.key()? {
            Key::Plain(KeyCode::Down | KeyCode::Tab) => Some(1),
            Key::Plain(KeyCode::Up | KeyCode::BackTab) => Some(-1),
            Key::Plain(KeyCode::PageDown) => Some(PAGE),
            Key::Plain(KeyCode::PageUp) => Some(-PAGE),
            _ => None,
        }
    }
}
