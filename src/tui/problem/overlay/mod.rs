//! What opens over the panes and takes the keys.
//!
//! Each overlay owns its state, answers a key or a paste with an outcome, and draws itself. None knows the application.

pub mod editor;
pub mod new_problem;
pub mod picker;
pub mod question;
pub mod settings;
pub mod sweep;
pub mod target;
pub mod ways;

use self::editor::Editor;
use self::new_problem::NewProblem;
use self::picker::Picker;
use self::question::{Interrupted, Question};
use self::settings::SettingsBox;
use self::sweep::SweepPrompt;
use self::target::TargetPrompt;
use self::ways::WaysBox;
use crate::problem::Options;
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::message::Message;
use crate::tui::shell::overlay::page::Page;
use crate::tui::shell::overlay::prompt::PathPrompt;

#[derive(Debug)]
pub enum Overlay {
    Editor(Box<Editor>),
    NewProblem(Box<NewProblem>),
    Target(TargetPrompt),
    Ways(WaysBox),
    Sweep(SweepPrompt),
    Picker(Picker),
    Settings(SettingsBox),
    Prompt(PathPrompt),
    Question(Question),
    Help(Page),
    Notes(Page),
}

impl Overlay {
    pub fn footer_keys(&self) -> Vec<FooterKey> {
        match self {
            Self::Editor(editor) => editor.footer_keys(),
            Self::NewProblem(prompt) => prompt.footer_keys(),
            Self::Target(_) => TargetPrompt::footer_keys(),
            Self::Ways(_) => WaysBox::footer_keys(),
            Self::Sweep(_) => SweepPrompt::footer_keys(),
            Self::Picker(_) => Picker::footer_keys(),
            Self::Settings(settings) => settings.footer_keys(),
            Self::Prompt(prompt) => prompt.footer_keys(),
            Self::Question(question) => question.footer_keys(),
            Self::Help(_) | Self::Notes(_) => Page::footer_keys(),
        }
    }

    /// What takes the place of the verdict, if anything does.
    pub fn hint(&self, options: &Options) -> Option<Message> {
        match self {
            Self::Editor(editor) => Some(editor.hint()),
            Self::Settings(settings) => Some(settings.hint(options)),
            _ => None,
        }
    }

    /// Whether a notice takes the place of the hint, rather than standing above it.
    pub fn hint_yields_to_notice(&self) -> bool {
        matches!(self, Self::Settings(_))
    }

    /// What is being typed and is in no file, even behind a question.
    pub fn unsaved_edits(&self) -> Option<UnsavedEdits> {
        match self {
            Self::Editor(editor)
            | Self::Question(Question::Unsaved { typing: Some(Interrupted::Editor(editor)), .. }) => {
                (!editor.is_saved()).then(|| editor.edits())
            }
            Self::NewProblem(prompt)
            | Self::Question(Question::Unsaved { typing: Some(Interrupted::NewProblem(prompt)), .. }) => prompt.edits(),
            _ => None,
        }
    }
}
