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

    /// OSC 52 gives no receipt, so this says only what was sent, and names the sure way.
    pub fn table_copied() -> Self {
        Self::notice("The table was sent to the clipboard. If your terminal does not allow that, x writes a file.")
    }

    pub fn command_copied(command: &str) -> Self {
        Self::notice(format!("Sent to the clipboard: {command}"))
    }

    pub fn warning(text: &str) -> Self {
        Self { text: format!("! {text}"), style: theme::WARNING }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self { text: text.into(), style: theme::ERROR }
    }
}
