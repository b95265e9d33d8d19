//! What opens over the panes and takes the keys.
//!
//! Each overlay owns its state, answers a key or a paste with an outcome, and draws itself. None knows the application.

pub mod editor;
pub mod page;
pub mod picker;
pub mod prompt;
pub mod question;
pub mod settings;

use self::editor::Editor;
use self::page::Page;
use self::picker::Picker;
use self::prompt::PathPrompt;
use self::question::Question;
use self::settings::SettingsBox;
use super::keys::FooterKey;
use super::message::Message;

#[derive(Debug)]
pub enum Overlay {
    Editor(Box<Editor>),
    Picker(Picker),
    Settings(SettingsBox),
    Prompt(PathPrompt),
    Question(Question),
    Help(Page),
    Notes(Page),
}

impl Overlay {
    /// Whether letters are text here, rather than commands.
    pub fn takes_text(&self) -> bool {
        matches!(self, Self::Editor(_) | Self::Picker(_) | Self::Prompt(_))
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        match self {
            Self::Editor(_) => Editor::footer_keys(),
            Self::Picker(_) => Picker::footer_keys(),
            Self::Settings(settings) => settings.footer_keys(),
            Self::Prompt(prompt) => prompt.footer_keys(),
            Self::Question(question) => question.footer_keys(),
            Self::Help(_) | Self::Notes(_) => Page::footer_keys(),
        }
    }

    /// What takes the place of the verdict, if anything does.
    pub fn hint(&self) -> Option<Message> {
        match self {
            Self::Editor(editor) => Some(editor.hint()),
            Self::Settings(settings) => Some(settings.hint()),
            Self::Picker(_) | Self::Prompt(_) | Self::Question(_) | Self::Help(_) | Self::Notes(_) => None,
        }
    }

    /// Whether a notice takes the place of the hint, rather than standing above it.
    pub fn hint_yields_to_notice(&self) -> bool {
        matches!(self, Self::Settings(_))
    }

    /// The edit that is under way, even behind a question.
    pub fn edit_in_progress(&self) -> Option<&Editor> {
        match self {
            Self::Editor(editor) => Some(editor),
            Self::Question(Question::Unsaved { editor, .. }) => editor.as_deref(),
            _ => None,
        }
    }
}
