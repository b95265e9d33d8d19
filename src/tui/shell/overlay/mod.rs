//! Overlays, which open in front of the panes and take the keys.
//!
//! An overlay owns its state, answers input with an outcome, and draws itself. It does not know who opened it, and
//! whoever did decides what follows from the outcome.

pub mod page;
pub mod prompt;
pub mod question;

use self::page::Page;
use self::prompt::FilePrompt;
use self::question::Question;
use super::Content;

/// The overlays that both dashboards have, and those of the content `C`.
pub enum Overlay<C: Content> {
    Page(Page),
    /// The prompt for the name of a file to export.
    Export(FilePrompt),
    Question(Question<C>),
    Content(C::Overlay),
}

impl<C: Content> Overlay<C> {
    /// The overlay, if it is one of the content's.
    pub fn as_content(&self) -> Option<&C::Overlay> {
        match self {
            Self::Content(overlay) => Some(overlay),
            _ => None,
        }
    }
}

/// How an overlay that asks for a value answers input.
pub enum Outcome<T> {
    Stay,
    Cancel,
    Accept(T),
}
