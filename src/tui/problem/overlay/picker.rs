//! Lets the user choose a problem file to open, or a preset, which is a problem that is built in.
//!
//! One field is both a filter on the list and a path. Whenever the folder in that path changes, the picker asks for
//! the folder's entries, since it reads no files itself.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::problem::{Document, PRESETS};
use crate::support::sort::sort_by_key;
use crate::support::text::printable;
use crate::tui::shell::files::listing::{EntryKind, FolderEntry};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, moved};
use crate::tui::shell::text_input::{TextField, TextInput};
use crate::tui::shell::{theme, widgets};

const BOX_WIDTH: u16 = 118;
const BOX_LINES: usize = 24;
/// The width of the column of names. A longer name pushes its description to the right.
const NAME_WIDTH: usize = 18;

/// One line of the list.
#[derive(Debug)]
struct Candidate {
    /// A preset's name, or a path as it would be typed. A folder ends in `/`.
    name: String,
    /// The preset's description, or the kind of file.
    about: String,
}

/// The list that `o` opens.
#[derive(Debug)]
pub struct Picker {
    line: TextInput,
    presets: Vec<Candidate>,
    /// The recent files, and then the problem files and the folders within the folder that the line names.
    files: Vec<Candidate>,
    /// The index of the selected candidate among those that match.
    selected: usize,
}

/// How the picker answers input.
pub enum PickerOutcome {
    Stay,
    Cancel,
    /// The line names another folder, whose entries the picker needs.
    List {
        folder: String,
    },
    /// Open a preset or a file.
    Open {
        name: String,
    },
}

impl Picker {
    /// A picker that lists only the presets, until [`Self::set_files`] is called.
    pub fn new() -> Self {
        let mut presets = Vec::new();
        for (name, _) in PRESETS {
            let about = Document::preset(name).map(|document| document.draft.about).unwrap_or_default();
            presets.push(Candidate { name: name.into(), about });
        }
        Self { line: TextInput::default(), presets, files: Vec::new(), selected: 0 }
    }

    /// Takes the entries of the folder that the line names.
    pub fn set_files(&mut self, entries: Vec<FolderEntry>) {
        self.files.clear();
        for FolderEntry { kind, path } in entries {
            let about = match kind {
                EntryKind::Recent => "recent file",
                EntryKind::File => "file",
                EntryKind::Folder => "folder",
            };
            self.files.push(Candidate { name: path, about: about.into() });
        }
    }

    pub fn handle(&mut self, input: &Input) -> PickerOutcome {
        if input.is(KeyCode::Esc) {
            return PickerOutcome::Cancel;
        }
        let chosen = self.chosen().to_owned();
        if input.is(KeyCode::Enter) && !chosen.ends_with('/') {
            return PickerOutcome::Open { name: chosen };
        }

        let listed_folder = self.folder().to_owned();
        if input.is(KeyCode::Enter) || input.is(KeyCode::Tab) {
            // Tab completes the line, and so does Enter on a folder.
            self.line = TextInput::new(chosen);
            self.selected = 0;
        } else if let Some(by) = input.movement() {
            self.selected = moved(self.selected, by, self.matches().len());
        } else if self.line.handle(input) {
            self.selected = 0;
        }

        if self.folder() == listed_folder {
            PickerOutcome::Stay
        } else {
            PickerOutcome::List { folder: self.folder().into() }
        }
    }

    /// The line up to and including its last slash.
    fn folder(&self) -> &str {
        let text = self.line.value();
        &text[..text.rfind('/').map_or(0, |slash| slash + 1)]
    }

    /// The candidates whose names contain the line, in any case.
    ///
    /// A name that is the line itself comes first, and then the names that start with it. Otherwise the order is the
    /// user's files, the presets, and the folders.
    fn matches(&self) -> Vec<&Candidate> {
        let typed = self.line.value().trim();
        let wanted = typed.to_lowercase();
        let file_count = self.files.partition_point(|candidate| !candidate.name.ends_with('/'));
        let (files, folders) = self.files.split_at(file_count);

        let all = files.iter().chain(&self.presets).chain(folders);
        let mut matches: Vec<&Candidate> = all.filter(|entry| entry.name.to_lowercase().contains(&wanted)).collect();
        // The name that was typed comes first, and then the names that start with it.
        sort_by_key(&mut matches, |entry| (entry.name != typed, !entry.name.to_lowercase().starts_with(&wanted)));
        matches
    }

    /// The selected name, or the line itself if no candidate matches.
    fn chosen(&self) -> &str {
        match self.matches().get(self.selected) {
            Some(candidate) => &candidate.name,
            None => self.line.value().trim(),
        }
    }

    pub fn footer_keys() -> Vec<FooterKey> {
        let key = FooterKey::new;
        vec![key("Enter", "open"), key("Esc", "cancel"), key("↑ ↓", "choose"), key("Tab", "complete")]
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        let inner = widgets::boxed("Open a file or preset", widgets::centered(BOX_WIDTH, BOX_LINES, area), buffer);
        let width = usize::from(inner.width.saturating_sub(widgets::MARGINS));

        let mut lines = Vec::new();
        for (index, candidate) in self.matches().into_iter().enumerate() {
            let name = format!(" {:NAME_WIDTH$}", printable(&candidate.name));
            let about = widgets::first_words(&candidate.about, width.saturating_sub(name.chars().count()));
            let style = if index == self.selected { theme::SELECTED } else { Style::new() };
            lines.push(Line::styled(format!("{name} {about}"), style));
        }
        if lines.is_empty() {
            lines.push(Line::styled(" Nothing listed fits; Enter opens the path as typed.", theme::QUIET));
        }
        widgets::list(lines, self.selected, widgets::below_first_line(inner), buffer);
        TextField::focused(&self.line, None).draw(" Name or path: ", inner, buffer)
    }
}
