//! Editing the problem in its pane, with a check at every key.

use std::sync::Arc;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{Draft, Problem};
use crate::support::text::with_full_stop;
use crate::tui::problem::pane::fields;
use crate::tui::problem::state::draft_lines::{DraftLines, LineRole};
use crate::tui::problem::state::open_problem::Provenance;
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{FooterKey, Key, moved};
use crate::tui::shell::message::Message;

#[derive(Clone, Debug)]
pub struct Editor {
    provenance: Provenance,
    /// What the lines said when the editor opened.
    applied: Draft,
    lines: DraftLines,
    selected: usize,
}

pub enum EditorOutcome {
    Stay,
    Cancel,
    /// Bring back the edit that was last cancelled.
    Recall,
    Apply(Box<Problem>),
}

impl Editor {
    pub fn new(provenance: Provenance, draft: &Draft, selected: usize) -> Self {
        let lines = DraftLines::new(draft);
        let mut editor = Self { provenance, applied: lines.draft(), selected: 0, lines };
        editor.go_to(selected);
        editor
    }

    /// For the problem that this editor has just applied, at the next field.
    pub fn moved_on(&self, provenance: Provenance, draft: &Draft) -> Self {
        let mut next = Self::new(provenance, draft, 0);
        let (role, lines) = (self.lines.all()[self.selected].role, next.lines.all());
        let is_new_parameter = self.lines.all()[..self.selected].iter().any(|line| line.role == LineRole::Breakpoints);
        let same = lines.iter().rposition(|line| line.role == role).unwrap_or(self.selected);
        next.go_to(match role {
            LineRole::Parameter if is_new_parameter => same,
            LineRole::Parameter => self.selected + 1,
            _ => same + 1,
        });
        next
    }

    fn go_to(&mut self, line: usize) {
        self.selected = line.min(self.line_count() - 1);
        self.lines.select(self.selected);
    }

    /// For a document that holds a mistake.
    pub fn at_the_mistake(provenance: Provenance) -> Self {
        let document = Arc::clone(&provenance.document);
        let mut editor = Self::new(provenance, &document.draft, 0);
        editor.select_the_mistake();
        editor
    }

    pub fn handle(&mut self, typing: &Input) -> EditorOutcome {
        if let Some(by) = typing.movement() {
            self.go_to(moved(self.selected, by, self.line_count()));
            return EditorOutcome::Stay;
        }
        match typing.key() {
            Some(Key::Plain(KeyCode::Esc)) => return EditorOutcome::Cancel,
            Some(Key::Control('r')) => return EditorOutcome::Recall,
            Some(Key::Plain(KeyCode::Enter)) => match Problem::new(&self.provenance.document, self.draft()) {
                Ok(problem) => return EditorOutcome::Apply(Box::new(problem)),
                Err(_) => self.select_the_mistake(),
            },
            _ => self.selected = self.lines.type_in(self.selected, typing),
        }
        EditorOutcome::Stay
    }

    fn select_the_mistake(&mut self) {
        self.lines.check();
        if let Some(found) = self.lines.first_mistake() {
            self.selected = found.line;
        }
        self.lines.deselect(self.selected);
    }

    /// Only the text comes back; the settings and the file may have changed since.
    pub fn swap_text(&mut self, earlier: &mut Self) {
        self.lines.swap_text(&mut earlier.lines);
        std::mem::swap(&mut self.selected, &mut earlier.selected);
    }

    pub fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    pub fn selected(&self) -> usize {
        self.selected
    }

    pub fn line_count(&self) -> usize {
        self.lines.all().len()
    }

    pub fn draft(&self) -> Draft {
        self.lines.draft()
    }

    pub fn is_saved(&self) -> bool {
        self.draft() == self.provenance.saved
    }

    pub fn edits(&self) -> UnsavedEdits {
        UnsavedEdits { document: Arc::clone(&self.provenance.document), draft: self.draft() }
    }

    pub fn has_changes(&self) -> bool {
        self.draft() != self.applied
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        vec![
            FooterKey::new("Enter", if self.has_changes() { "apply" } else { "next" }),
            FooterKey::new("Esc", if self.has_changes() { "discard" } else { "done" }),
            FooterKey::new("↑ ↓", "field"),
            FooterKey::new("← →", "edit in place"),
            FooterKey::new("Ctrl-U", "clear"),
        ]
    }

    pub fn hint(&self) -> Message {
        let role = |line: usize| self.lines.all()[line].role;
        match self.lines.first_mistake() {
            Some(found) => {
                Message::error(format!("{}: {}", role(found.line).label(), with_full_stop(&found.mistake.message)))
            }
            None => Message::plain(role(self.selected).hint(self.lines.draft().is_plane())),
        }
    }

    /// `area` is the inside of the problem's pane.
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        fields::draw(&self.lines, self.selected, true, area, buffer)
    }
}
