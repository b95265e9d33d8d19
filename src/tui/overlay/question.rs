//! Asking for a file name, and asking before anything is lost.

use std::path::PathBuf;

use crossterm::event::KeyCode;
use tui_input::Input;

use crate::tui::app::{App, Effect, Mode};
use crate::tui::content::exports::FILE_TYPES;
use crate::tui::files::FileEffect;
use crate::tui::keys::cycled;
use crate::tui::overlay::editor::Editor;
use crate::tui::recovery::Found;
use crate::tui::state::layout::Pane;
use crate::tui::typing::Typing;

#[derive(Clone, Debug)]
pub enum Purpose {
    /// With what is to follow once the problem is saved.
    Save(Option<Box<Effect>>),
    Export,
}

#[derive(Clone, Debug)]
pub struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
}

/// A problem's name as part of a file name.
fn slug(name: &str) -> String {
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "problem".into() } else { words.join("-").chars().take(60).collect() }
}

impl Prompt {
    pub fn save(app: &App, then: Option<Effect>) -> Self {
        let path = app.problem.document.path.as_ref().map(|path| path.display().to_string());
        let path = path.unwrap_or_else(|| format!("{}.ron", slug(app.problem.name())));
        Self { purpose: Purpose::Save(then.map(Box::new)), input: Input::new(path) }
    }

    pub fn export(app: &App) -> Self {
        let ending = match app.layout.focus {
            Pane::Refinements => "refinements.csv",
            Pane::Comparison => "floors.csv",
            Pane::Problem | Pane::Chart => "chart.svg",
        };
        Self { purpose: Purpose::Export, input: Input::new(format!("{}-{ending}", slug(app.problem.name()))) }
    }
}

#[derive(Debug)]
pub struct Question {
    pub text: String,
    pub subject: Subject,
    /// The edit that was under way, to go back to.
    pub editor: Option<Box<Editor>>,
}

#[derive(Debug)]
pub enum Subject {
    /// What would lose the edits.
    Unsaved(Effect),
    Replace(Prompt),
    Recovery(PathBuf),
}

impl Question {
    pub fn unsaved(effect: Effect, editor: Option<Box<Editor>>) -> Self {
        let deed = if matches!(effect, Effect::Quit) { "Quit" } else { "Open another problem" };
        Self {
            text: format!("There are unsaved edits. {deed} and discard them?"),
            subject: Subject::Unsaved(effect),
            editor,
        }
    }

    pub fn keys(&self) -> &'static [(&'static str, &'static str)] {
        match self.subject {
            Subject::Unsaved(_) if self.editor.is_some() => &[("y", "discard"), ("n", "back to the edit")],
            Subject::Unsaved(_) => &[("y", "discard"), ("s", "save first"), ("n", "cancel")],
            Subject::Replace(_) => &[("y", "replace"), ("n", "choose another name")],
            Subject::Recovery(_) => &[("y", "recover"), ("n", "not now"), ("d", "delete them")],
        }
    }
}

impl App {
    pub fn offer_recovery(&mut self, Found { file, name }: Found) {
        let text = format!("The dashboard was cut off with unsaved edits to {name}. Recover them?");
        self.mode = Mode::Ask(Question { text, subject: Subject::Recovery(file), editor: None });
    }

    pub fn enter_path(&mut self, mut prompt: Prompt, typing: &Typing) -> Option<Effect> {
        if typing.is(KeyCode::Esc) {
            return None;
        } else if typing.is(KeyCode::Enter) && !prompt.input.value().trim().is_empty() {
            return Some(Effect::File(FileEffect::Write { prompt, may_replace: false }));
        } else if typing.is(KeyCode::Tab) && matches!(prompt.purpose, Purpose::Export) {
            let (stem, extension) = prompt.input.value().rsplit_once('.').unwrap_or((prompt.input.value(), ""));
            prompt.input =
                Input::new(format!("{stem}.{}", cycled(&FILE_TYPES.map(|known| known.extension), &extension, 1)));
        } else {
            typing.apply_to(&mut prompt.input);
        }
        self.mode = Mode::Prompt(prompt);
        None
    }

    pub fn answer(&mut self, question: Question, typing: &Typing) -> Option<Effect> {
        let said =
            |letter: char| typing.is(KeyCode::Char(letter)) || typing.is(KeyCode::Char(letter.to_ascii_uppercase()));
        let declined = said('n') || typing.is(KeyCode::Esc);
        match question.subject {
            Subject::Unsaved(effect) if said('y') => return Some(Effect::File(FileEffect::Discard(Box::new(effect)))),
            Subject::Unsaved(effect) if said('s') && question.editor.is_none() => {
                self.mode = Mode::Prompt(Prompt::save(self, Some(effect)));
            }
            Subject::Replace(prompt) if said('y') => {
                return Some(Effect::File(FileEffect::Write { prompt, may_replace: true }));
            }
            Subject::Replace(prompt) if declined => self.mode = Mode::Prompt(prompt),
            Subject::Recovery(file) if said('y') => return Some(Effect::File(FileEffect::Recover(file))),
            Subject::Recovery(file) if said('d') => return Some(Effect::File(FileEffect::Delete(file))),
            _ if declined => self.mode = question.editor.map_or(Mode::Normal, Mode::Edit),
            _ => self.mode = Mode::Ask(question),
        }
        None
    }
}
