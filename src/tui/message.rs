//! What is said between the panes and the footer.

use ratatui::style::Style;

use super::theme;

#[derive(Clone, Debug)]
pub struct Message {
    pub text: String,
    pub style: Style,
}

impl Message {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: Style::new() }
    }

    pub fn verdict(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::STRONG }
    }

    /// What a key has just done.
    pub fn notice(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::ACCENT }
    }

    pub fn warning(text: &str) -> Self {
        Self { text: format!("! {text}"), style: theme::WARNING }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::ERROR }
    }
}
