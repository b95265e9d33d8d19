//! Asks for the name of the file to save the problem in.
//!
//! The problem's own file is suggested if it has one. A name without an ending gets `.ron`, because only such files are
//! listed when a problem is opened.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::Problem;
use crate::tui::problem::state::open_problem::CloseReason;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::overlay::Outcome;
use crate::tui::shell::overlay::prompt::{FilePrompt, slug};

const HINT: &str = "The problem and its study settings, as RON. Comments are kept.";

/// The prompt that `s` opens.
#[derive(Clone, Debug)]
pub struct SavePrompt {
    prompt: FilePrompt,
    /// The name of the file that the problem came from, which never gets an ending added.
    own_file: Option<String>,
    /// If the problem is saved in order to be closed, this is what it is closed for.
    pub after_saving: Option<CloseReason>,
}

impl SavePrompt {
    pub fn new(problem: &Problem, after_saving: Option<CloseReason>) -> Self {
        let own_file = problem.document.path.as_ref().map(|path| path.display().to_string());
        let suggestion = own_file.clone().unwrap_or_else(|| format!("{}.ron", slug(problem.name())));
        Self { prompt: FilePrompt::new(suggestion), own_file, after_saving }
    }

    /// The name of the file to write.
    pub fn name(&self) -> String {
        let name = self.prompt.name();
        // In a name such as `k=0.5`, the digits after the point are no ending.
        let ending = Path::new(name).extension();
        let has_ending = ending.is_some_and(|ending| ending.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic));
        let is_own_file = self.own_file.as_deref() == Some(name);
        if has_ending || is_own_file || name.ends_with('/') { name.into() } else { format!("{name}.ron") }
    }

    pub fn handle(&mut self, input: &Input) -> Outcome<()> {
        self.prompt.handle(input)
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![FooterKey::new("Enter", "save"), FooterKey::new("Esc", "cancel"), FooterKey::new("Ctrl-U", "clear")]
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        self.prompt.draw("Save", HINT, area, buffer)
    }
}
