//! Asking for the name of a file to write.

use std::path::Path;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use crate::problem::Problem;
use crate::tui::problem::state::open_problem::CloseReason;
use crate::tui::shell::export::FILE_TYPES;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, cycled};
use crate::tui::shell::layout::Pane;
use crate::tui::shell::text_field::labelled_field;
use crate::tui::shell::text_input::TextInput;
use crate::tui::shell::widgets;

const BOX_WIDTH: u16 = 70;
const MAX_SLUG_CHARS: usize = 60;

const SAVE_HINT: &str = "The problem and its study settings, as RON. Comments are kept.";
const EXPORT_HINT: &str = "The ending picks the format: .svg for the chart; .csv, .md, .tex or .txt for the focused \
    pane's numbers. Pins are included.";

#[derive(Clone, Debug)]
pub enum Purpose {
    /// With what is to follow once the problem is saved.
    Save {
        then: Option<CloseReason>,
    },
    Export,
}

#[derive(Clone, Debug)]
pub struct PathPrompt {
    purpose: Purpose,
    own_file: Option<String>,
    input: TextInput,
}

pub enum PromptOutcome {
    Stay,
    Cancel,
    Write,
}

impl PathPrompt {
    pub fn save(problem: &Problem, then: Option<CloseReason>) -> Self {
        let own_file = problem.document.path.as_ref().map(|path| path.display().to_string());
        let name = own_file.clone().unwrap_or_else(|| format!("{}.ron", slug(problem.name())));
        Self { purpose: Purpose::Save { then }, own_file, input: TextInput::selected(name) }
    }

    pub fn export(name: &str, focus: Pane) -> Self {
        let ending = match focus {
            Pane::Refinements => "refinements.csv",
            Pane::Comparison => "floors.csv",
            Pane::Problem | Pane::Chart => "chart.svg",
        };
        Self {
            purpose: Purpose::Export,
            own_file: None,
            input: TextInput::selected(format!("{}-{ending}", slug(name))),
        }
    }

    pub fn purpose(&self) -> &Purpose {
        &self.purpose
    }

    /// A problem's file gets its ending, so that it is listed, unless it has another or is the problem's own.
    pub fn name(&self) -> String {
        let name = self.input.value().trim();
        let has_ending = Path::new(name)
            .extension()
            .is_some_and(|ending| ending.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic));
        let is_kept = has_ending || name.is_empty() || name.ends_with('/') || self.own_file.as_deref() == Some(name);
        if is_kept || matches!(self.purpose, Purpose::Export) { name.into() } else { format!("{name}.ron") }
    }

    pub fn handle(&mut self, typing: &Input) -> PromptOutcome {
        if typing.is(KeyCode::Esc) {
            return PromptOutcome::Cancel;
        }
        if typing.is(KeyCode::Enter) && !self.name().is_empty() {
            return PromptOutcome::Write;
        }
        if typing.is(KeyCode::Tab) && matches!(self.purpose, Purpose::Export) {
            self.take_the_next_extension();
        } else {
            self.input.handle(typing);
        }
        PromptOutcome::Stay
    }

    fn take_the_next_extension(&mut self) {
        let (stem, extension) = self.input.value().rsplit_once('.').unwrap_or((self.input.value(), ""));
        let next = cycled(&FILE_TYPES.map(|known| known.extension), &extension, 1);
        self.input = TextInput::new(format!("{stem}.{next}"));
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let (cancel, clear) = (FooterKey::new("Esc", "cancel"), FooterKey::new("Ctrl-U", "clear"));
        match self.purpose {
            Purpose::Save { .. } => vec![FooterKey::new("Enter", "save"), cancel, clear],
            Purpose::Export => {
                vec![FooterKey::new("Enter", "export"), cancel, FooterKey::new("Tab", "next format"), clear]
            }
        }
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let (title, hint) = match self.purpose {
            Purpose::Save { .. } => ("Save", SAVE_HINT),
            Purpose::Export => ("Export", EXPORT_HINT),
        };
        // The field and a blank line come first.
        let mut text = vec![Line::default(); 2];
        text.extend(widgets::paragraph(hint, widgets::text_width(BOX_WIDTH, area)));
        let inner = widgets::boxed(title, widgets::centered(BOX_WIDTH, text.len(), area), buffer);
        widgets::lines(text, inner, buffer);
        labelled_field(" File: ", &self.input, None, inner, buffer)
    }
}

/// A problem's name as part of a file name.
fn slug(name: &str) -> String {
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "problem".into() } else { words.join("-").chars().take(MAX_SLUG_CHARS).collect() }
}
