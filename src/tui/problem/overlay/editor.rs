//! The form in which the problem is edited, field by field, inside its own pane.
//!
//! The text is checked at every key, but nothing changes until Enter applies it. Meanwhile the results of the last
//! problem without a mistake stay on show.
//!
//! A draft is the fields of a problem as unchecked text. Each line of the form has a role, which says what field it is.

use std::sync::Arc;

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::problem::{Draft, Problem};
use crate::support::text::with_full_stop;
use crate::tui::problem::pane::fields::{self, Mode};
use crate::tui::problem::state::draft_lines::{DraftLines, LineRole};
use crate::tui::problem::state::open_problem::Provenance;
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::input::{Input, Key};
use crate::tui::shell::keys::{FooterKey, moved};
use crate::tui::shell::status::Message;

/// The index of the line at the top of the form.
const FIRST_LINE: usize = 0;

/// The form that `e` opens.
#[derive(Clone, Debug)]
pub struct Editor {
    /// The document that the text belongs to, and what its file holds.
    provenance: Provenance,
    /// What the lines said when the editor opened.
    draft_at_opening: Draft,
    lines: DraftLines,
    /// The index of the line that is being typed in.
    selected: usize,
}

/// How the editor answers input.
pub enum EditorOutcome {
    Stay,
    Cancel,
    /// Bring back the edit that was last discarded.
    Recall,
    Apply(Box<Problem>),
}

impl Editor {
    /// Opens a draft at the line with the index `selected`.
    pub fn new(provenance: Provenance, draft: &Draft, selected: usize) -> Self {
        let lines = DraftLines::new(draft);
        let mut editor = Self { provenance, draft_at_opening: lines.draft(), selected: FIRST_LINE, lines };
        editor.go_to(selected);
        editor
    }

    /// Opens a document that holds a mistake, at the line of the mistake.
    pub fn at_the_mistake(provenance: Provenance) -> Self {
        let document = Arc::clone(&provenance.document);
        let mut editor = Self::new(provenance, &document.draft, FIRST_LINE);
        editor.select_the_mistake();
        editor
    }

    /// Opens the draft that this editor has just applied, at the field after the one that was edited.
    ///
    /// The new draft may have other lines, or the same in another order, so the field is found again by its role.
    pub fn at_next_field(&self, provenance: Provenance, draft: &Draft) -> Self {
        let mut next = Self::new(provenance, draft, FIRST_LINE);
        let role = self.role_of(self.selected);
        let last_with_role = next.lines.all().iter().rposition(|line| line.role == role).unwrap_or(self.selected);

        // A new parameter is typed into the empty line below the breakpoints. The editor stays on that line, so that
        // another parameter can follow.
        let is_below_breakpoints = (0..self.selected).any(|line| self.role_of(line) == LineRole::Breakpoints);
        next.go_to(match role {
            LineRole::Parameter if is_below_breakpoints => last_with_role,
            LineRole::Parameter => self.selected + 1,
            _ => last_with_role + 1,
        });
        next
    }

    pub fn handle(&mut self, input: &Input) -> EditorOutcome {
        if let Some(by) = input.movement() {
            self.go_to(moved(self.selected, by, self.line_count()));
            return EditorOutcome::Stay;
        }
        match input.key() {
            Some(Key::Plain(KeyCode::Esc)) => return EditorOutcome::Cancel,
            Some(Key::Control('r')) => return EditorOutcome::Recall,
            Some(Key::Plain(KeyCode::Enter)) => match Problem::new(&self.provenance.document, self.draft()) {
                Ok(problem) => return EditorOutcome::Apply(Box::new(problem)),
                Err(_) => self.select_the_mistake(),
            },
            _ => self.selected = self.lines.type_in(self.selected, input),
        }
        EditorOutcome::Stay
    }

    /// Goes to a line and selects its value, so that typing replaces it.
    fn go_to(&mut self, line: usize) {
        self.selected = line.min(self.line_count() - 1);
        self.lines.select(self.selected);
    }

    /// Goes to the line of the first mistake. Its value is not selected, since it is to be mended and not replaced.
    fn select_the_mistake(&mut self) {
        self.lines.check();
        if let Some(found) = self.lines.first_mistake() {
            self.selected = found.line;
        }
        self.lines.deselect(self.selected);
    }

    /// Trades texts with an earlier editor. Only the text comes back, since the settings and the file may have changed.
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

    fn role_of(&self, line: usize) -> LineRole {
        self.lines.all()[line].role
    }

    /// The problem as it is typed now, with any mistakes.
    pub fn draft(&self) -> Draft {
        self.lines.draft()
    }

    /// True if the text is what the problem's file holds.
    pub fn is_saved(&self) -> bool {
        self.draft() == self.provenance.saved
    }

    /// The text as a recovery file would keep it.
    pub fn edits(&self) -> UnsavedEdits {
        UnsavedEdits { document: Arc::clone(&self.provenance.document), draft: self.draft() }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        let has_changes = self.draft() != self.draft_at_opening;
        vec![
            FooterKey::new("Enter", if has_changes { "apply" } else { "next" }),
            FooterKey::new("Esc", if has_changes { "discard" } else { "done" }),
            FooterKey::new("↑ ↓", "field"),
            FooterKey::new("← →", "edit in place"),
            FooterKey::new("Ctrl-U", "clear"),
        ]
    }

    /// The first mistake in the text, or else what the selected field is for.
    pub fn hint(&self) -> Message {
        match self.lines.first_mistake() {
            Some(found) => {
                let label = self.role_of(found.line).label();
                Message::error(format!("{label}: {}", with_full_stop(&found.mistake.message)))
            }
            None => Message::plain(self.role_of(self.selected).hint(self.draft().is_plane())),
        }
    }

    /// Draws the form into `area`, which is the inside of the problem's pane.
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Option<Position> {
        fields::draw(&self.lines, self.selected, Mode::Editing, area, buffer)
    }
}
