//! Choosing a preset or a file to open.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::problem::{Document, PRESETS};
use crate::support::sort::sort_by_key;
use crate::support::text::printable;
use crate::tui::shell::files::{EntryKind, FolderEntry};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, moved};
use crate::tui::shell::text_field::labelled_field;
use crate::tui::shell::text_input::TextInput;
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 118;
const BOX_LINES: usize = 24;
const NAME_WIDTH: usize = 18;

#[derive(Debug)]
struct Candidate {
    /// A preset's name, or a path as it would be typed. A folder ends in `/`.
    name: String,
    about: String,
}

#[derive(Debug)]
pub struct Picker {
    input: TextInput,
    presets: Vec<Candidate>,
    /// Recent files, and then the problem files and folders in the folder that the input names.
    files: Vec<Candidate>,
    selected: usize,
}

pub enum PickerOutcome {
    Stay,
    Cancel,
    /// The input names another folder, whose entries it needs.
    List {
        folder: String,
    },
    Open {
        name: String,
    },
}

impl Picker {
    pub fn new() -> Self {
        let candidate = |(name, _): (&str, &str)| Candidate {
            name: name.into(),
            about: Document::preset(name).map(|document| document.draft.about).unwrap_or_default(),
        };
        Self { input: TextInput::default(), presets: PRESETS.map(candidate).into(), files: Vec::new(), selected: 0 }
    }

    pub fn set_files(&mut self, entries: Vec<FolderEntry>) {
        let candidate = |FolderEntry { kind, path }: FolderEntry| {
            let about = match kind {
                EntryKind::Recent => "recent file",
                EntryKind::File => "file",
                EntryKind::Folder => "folder",
            };
            Candidate { name: path, about: about.into() }
        };
        self.files = entries.into_iter().map(candidate).collect();
    }

    pub fn handle(&mut self, typing: &Input) -> PickerOutcome {
        if typing.is(KeyCode::Esc) {
            return PickerOutcome::Cancel;
        }
        let chosen = self.chosen().to_owned();
        if typing.is(KeyCode::Enter) && !chosen.ends_with('/') {
            return PickerOutcome::Open { name: chosen };
        }
        let listed_folder = self.folder().to_owned();
        if typing.is(KeyCode::Enter) || typing.is(KeyCode::Tab) {
            self.input = TextInput::new(chosen);
            self.selected = 0;
        } else if let Some(by) = typing.movement() {
            self.selected = moved(self.selected, by, self.matches().len());
        } else if self.input.handle(typing) {
            self.selected = 0;
        }
        if self.folder() == listed_folder {
            PickerOutcome::Stay
        } else {
            PickerOutcome::List { folder: self.folder().into() }
        }
    }

    /// The input up to its last slash.
    fn folder(&self) -> &str {
        let text = self.input.value();
        &text[..text.rfind('/').map_or(0, |slash| slash + 1)]
    }

    /// What fits the input: the name that is the input itself first, and otherwise the user's files before the presets.
    fn matches(&self) -> Vec<&Candidate> {
        let typed = self.input.value().trim();
        let wanted = typed.to_lowercase();
        let (files, folders) = self.files.split_at(self.files.partition_point(|one| !one.name.ends_with('/')));
        let all = files.iter().chain(&self.presets).chain(folders);
        let mut matches: Vec<&Candidate> = all.filter(|one| one.name.to_lowercase().contains(&wanted)).collect();
        sort_by_key(&mut matches, |one| (one.name != typed, !one.name.to_lowercase().starts_with(&wanted)));
        matches
    }

    /// The selected name, or the input where nothing fits.
    fn chosen(&self) -> &str {
        self.matches().get(self.selected).map_or(self.input.value().trim(), |candidate| &candidate.name)
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        vec![
            FooterKey::new("Enter", "open"),
            FooterKey::new("Esc", "cancel"),
            FooterKey::new("↑ ↓", "choose"),
            FooterKey::new("Tab", "complete"),
        ]
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let inner = widgets::boxed("Open a file or preset", widgets::centered(BOX_WIDTH, BOX_LINES, area), buffer);
        let line = |(n, candidate): (usize, &Candidate)| {
            let name = format!(" {:NAME_WIDTH$}", printable(&candidate.name));
            let room = usize::from(inner.width.saturating_sub(widgets::MARGINS)).saturating_sub(name.chars().count());
            let line = Line::from(format!("{name} {}", widgets::first_words(&candidate.about, room)));
            line.style(if n == self.selected { theme::SELECTED } else { Style::new() })
        };
        let mut lines: Vec<Line<'_>> = self.matches().into_iter().enumerate().map(line).collect();
        if lines.is_empty() {
            lines.push(Line::styled(" Nothing listed fits; Enter opens the path as typed.", theme::QUIET));
        }
        widgets::list(lines, self.selected, widgets::below_first_line(inner), buffer);
        labelled_field(" Name or path: ", &self.input, None, inner, buffer)
    }
}
