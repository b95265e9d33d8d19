//! The problem as rows of text that are edited in place, and checked at every key.

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::KeyCode;

use crate::problem::{Document, Draft, Problem};
use crate::tui::app::{App, Effect, Mode};
use crate::tui::keys::{Key, moved};
use crate::tui::state::draft_lines::DraftLines;
use crate::tui::typing::Typing;

#[derive(Clone, Debug)]
pub struct Editor {
    pub document: Arc<Document>,
    /// What the document's file holds.
    pub saved: Draft,
    /// The recovery file that this text came from.
    pub recovered: Option<PathBuf>,
    pub lines: DraftLines,
    pub selected: usize,
}

impl Editor {
    pub fn new(document: Arc<Document>, draft: &Draft, saved: Draft, selected: usize) -> Self {
        let lines = DraftLines::new(draft);
        Self { document, saved, recovered: None, selected: selected.min(lines.all().len() - 1), lines }
    }

    pub fn at_its_mistake(mut self) -> Self {
        self.lines.check();
        self.selected = self.lines.first_mistake().map_or(self.selected, |found| found.line);
        self
    }

    pub fn draft(&self) -> Draft {
        self.lines.draft()
    }
}

impl App {
    pub fn edit(&mut self, mut editor: Box<Editor>, typing: &Typing) -> Option<Effect> {
        match typing.key() {
            Some(Key::Plain(KeyCode::Esc)) => {
                self.selection.problem_line = editor.selected;
                if editor.recovered.is_some() {
                    self.notify("The recovered text was not applied. The next start offers it again.");
                } else if editor.draft() != self.problem.draft {
                    self.notify("Edit cancelled. While this problem is open, e and then Ctrl-R bring it back.");
                    self.put_aside = Some(editor);
                }
                return None;
            }
            Some(Key::Plain(KeyCode::Enter)) => return self.apply(*editor),
            Some(Key::Control('r')) => {
                if let Some(earlier) = &mut self.put_aside {
                    // Only the text comes back; the settings and the file may have changed since.
                    editor.lines.swap_text(&mut earlier.lines);
                    std::mem::swap(&mut earlier.selected, &mut editor.selected);
                }
            }
            Some(key) if key.movement().is_some() => {
                editor.selected = moved(editor.selected, key.movement().unwrap_or(0), editor.lines.all().len());
            }
            _ => editor.lines.type_in(editor.selected, typing),
        }
        self.mode = Mode::Edit(editor);
        None
    }

    fn apply(&mut self, editor: Editor) -> Option<Effect> {
        let draft = editor.draft();
        self.selection.problem_line = editor.selected;
        match Problem::new(&editor.document, draft) {
            Ok(problem)
                if problem.draft == self.problem.draft && Arc::ptr_eq(&editor.document, &self.problem.document) => {}
            Ok(problem) => {
                if !Arc::ptr_eq(&editor.document, &self.problem.document) {
                    (self.recovered, self.put_aside) = (editor.recovered, None);
                }
                self.saved = editor.saved;
                self.restart(problem);
            }
            Err(_) => self.mode = Mode::Edit(Box::new(editor.at_its_mistake())),
        }
        None
    }
}
