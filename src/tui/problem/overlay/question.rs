//! Asking before anything is lost.

use std::path::PathBuf;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::editor::Editor;
use super::new_problem::NewProblem;
use crate::problem::Problem;
use crate::tui::problem::state::open_problem::CloseReason;
use crate::tui::shell::files::recovery::RecoveryFile;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::overlay::prompt::PathPrompt;
use crate::tui::shell::widgets;

#[derive(Debug)]
pub enum Question {
    Unsaved {
        reason: CloseReason,
        /// What was being typed, to go back to.
        typing: Option<Interrupted>,
    },
    Replace {
        path: PathBuf,
        conflict: Conflict,
        prompt: PathPrompt,
    },
    Recover(RecoveryFile),
    /// With what the problem's file now holds.
    Reload(Box<Problem>),
}

#[derive(Clone, Debug)]
pub enum Interrupted {
    Editor(Box<Editor>),
    NewProblem(Box<NewProblem>),
}

/// Why a file is not written unasked.
#[derive(Clone, Copy, Debug)]
pub enum Conflict {
    Exists,
    ChangedOnDisk,
}

pub enum QuestionOutcome {
    Stay,
    Close,
    BackTo(Interrupted),
    Reload(Box<Problem>),
    BackToPrompt(PathPrompt),
    Discard(CloseReason),
    SaveFirst(CloseReason),
    Replace(PathPrompt),
    Recover(PathBuf),
    DeleteRecoveryFile(PathBuf),
}

impl Question {
    pub fn handle(&self, typing: &Input) -> QuestionOutcome {
        let said =
            |letter: char| typing.is(KeyCode::Char(letter)) || typing.is(KeyCode::Char(letter.to_ascii_uppercase()));
        if said('n') || typing.is(KeyCode::Esc) {
            return match self {
                Self::Unsaved { typing: Some(typing), .. } => QuestionOutcome::BackTo(typing.clone()),
                Self::Replace { prompt, .. } => QuestionOutcome::BackToPrompt(prompt.clone()),
                Self::Unsaved { typing: None, .. } | Self::Recover(_) | Self::Reload(_) => QuestionOutcome::Close,
            };
        }
        match self {
            Self::Unsaved { reason, .. } if said('y') => QuestionOutcome::Discard(reason.clone()),
            Self::Unsaved { reason, .. } if said('s') && self.can_save() => QuestionOutcome::SaveFirst(reason.clone()),
            Self::Replace { prompt, .. } if said('y') => QuestionOutcome::Replace(prompt.clone()),
            Self::Reload(problem) if said('y') => QuestionOutcome::Reload(problem.clone()),
            Self::Recover(file) if said('y') => QuestionOutcome::Recover(file.path.clone()),
            Self::Recover(file) if said('d') => QuestionOutcome::DeleteRecoveryFile(file.path.clone()),
            _ => QuestionOutcome::Stay,
        }
    }

    /// Saving would leave out what is still being typed, unless that is the problem to start.
    fn can_save(&self) -> bool {
        matches!(self, Self::Unsaved { typing: None, .. } | Self::Unsaved { reason: CloseReason::Start(_), .. })
    }

    fn text(&self) -> String {
        match self {
            Self::Unsaved { reason, .. } => {
                let deed = match reason {
                    CloseReason::Quit => "Quit",
                    CloseReason::Open(_) => "Open another problem",
                    CloseReason::Start(_) => "Start the new problem",
                };
                format!("There are unsaved edits. {deed} and discard them?")
            }
            Self::Replace { path, conflict, .. } => {
                let reason = match conflict {
                    Conflict::Exists => "exists",
                    Conflict::ChangedOnDisk => "has changed since it was opened",
                };
                format!("{} {reason}. Replace it?", path.display())
            }
            Self::Reload(problem) => {
                format!("{} has changed on disk. Reload it, and discard the unsaved edits?", problem.document.origin)
            }
            Self::Recover(file) => {
                format!("The dashboard was cut off with unsaved edits to {}. Recover them?", file.origin)
            }
        }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let key = FooterKey::new;
        match self {
            Self::Unsaved { .. } if !self.can_save() => vec![key("y", "discard"), key("n", "back to the edit")],
            Self::Unsaved { .. } => vec![key("y", "discard"), key("s", "save first"), key("n", "cancel")],
            Self::Replace { .. } => vec![key("y", "replace"), key("n", "choose another name")],
            Self::Reload(_) => vec![key("y", "reload"), key("n", "keep my edits")],
            Self::Recover(_) => vec![key("y", "recover"), key("n", "not now"), key("d", "delete them")],
        }
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) {
        widgets::question(&self.text(), &self.footer_keys(), area, buffer);
    }
}
