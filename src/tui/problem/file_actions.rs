//! The dialogue between the open problem and its file: opening, saving, reloading, and asking before anything is lost.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::foreground::Foreground;
use super::overlay::Overlay;
use super::overlay::editor::Editor;
use super::overlay::question::{Conflict, Interrupted, Question};
use super::state::open_problem::{CloseReason, Provenance};
use super::state::selection::Selection;
use super::state::workspace::Workspace;
use crate::problem::{Document, Problem};
use crate::support::text::with_full_stop;
use crate::tui::shell::effect::Effect;
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::files::{FileOutcome, FileRequest, IfExists};
use crate::tui::shell::overlay::prompt::{PathPrompt, Purpose};

/// What has gone wrong with text that was written outside the dashboard.
#[derive(Debug, Default)]
pub struct Filing {
    /// The file that the user's editor was given, until it holds a problem that can be taken.
    scratch: Option<PathBuf>,
    /// Why the last version of the problem's file, or of that one, was not taken.
    mistake: Option<String>,
}

/// The newest text that no file holds, even if it is half typed.
pub fn unsaved_edits(workspace: &Workspace, front: &Foreground) -> Option<UnsavedEdits> {
    let Problem { document, draft, .. } = &**workspace.problem().current();
    let applied = || UnsavedEdits { document: Arc::clone(document), draft: draft.clone() };
    let applied = (!workspace.problem().is_saved()).then(applied);
    let typed = front.overlay.as_ref().and_then(Overlay::unsaved_edits);
    // A line that is no problem yet is less work to type again.
    if matches!(front.overlay, Some(Overlay::Editor(_) | Overlay::Question(_))) {
        typed.or(applied)
    } else {
        applied.or(typed)
    }
}

fn forget_recovery_file(workspace: &mut Workspace) -> Vec<Effect> {
    Vec::from_iter(workspace.take_recovery_file().map(|file| Effect::File(FileRequest::Forget(file))))
}

/// Asks for the problem to be saved.
pub fn save(prompt: &PathPrompt, if_exists: IfExists, workspace: &Workspace) -> Effect {
    let (problem, source) = (Arc::clone(workspace.problem().current()), Arc::clone(workspace.problem().source()));
    Effect::File(FileRequest::Save { name: prompt.name(), problem, source, if_exists })
}

impl Filing {
    pub fn mistake(&self) -> Option<&str> {
        self.mistake.as_deref()
    }

    /// Asks first if that would lose edits.
    pub fn depart(&mut self, reason: CloseReason, workspace: &mut Workspace, front: &mut Foreground) -> Vec<Effect> {
        let is_start = matches!(reason, CloseReason::Start(_));
        let loses_nothing =
            if is_start { workspace.problem().is_saved() } else { unsaved_edits(workspace, front).is_none() };
        if loses_nothing {
            return self.leave(reason, workspace, front);
        }
        let typing = match front.overlay.take() {
            Some(Overlay::Editor(editor)) => Some(Interrupted::Editor(editor)),
            Some(Overlay::NewProblem(prompt)) => Some(Interrupted::NewProblem(prompt)),
            _ => None,
        };
        front.open(Overlay::Question(Question::Unsaved { reason, typing }));
        Vec::new()
    }

    pub fn leave(&mut self, reason: CloseReason, workspace: &mut Workspace, front: &mut Foreground) -> Vec<Effect> {
        match reason {
            // Opening may fail, so the recovery file stays until it has not.
            CloseReason::Open(name) => vec![Effect::File(FileRequest::Open { name })],
            CloseReason::Quit => forget_recovery_file(workspace).into_iter().chain([Effect::Quit]).collect(),
            CloseReason::Start(problem) => {
                let (effects, provenance) = (forget_recovery_file(workspace), Provenance::typed(&problem));
                self.replace(*problem, provenance, workspace, front);
                let problem_line = workspace.selection.problem_line;
                workspace.selection = Selection { problem_line, ..Selection::new(workspace.problem().options()) };
                effects
            }
        }
    }

    pub fn replace(
        &mut self,
        problem: Problem,
        provenance: Provenance,
        workspace: &mut Workspace,
        front: &mut Foreground,
    ) {
        (*self, front.overlay) = (Self::default(), None);
        workspace.replace(problem, provenance);
    }

    /// Shows another problem. One with a mistake goes to the editor, and the results stay.
    fn load(&mut self, provenance: Provenance, workspace: &mut Workspace, front: &mut Foreground) {
        match Problem::new(&provenance.document, provenance.document.draft.clone()) {
            Ok(problem) => self.replace(problem, provenance, workspace, front),
            Err(_) => front.open(Overlay::Editor(Box::new(Editor::at_the_mistake(provenance)))),
        }
    }

    /// The user's editor gets the problem's own file if that says all, and else a scratch file.
    pub fn edit_outside(&self, workspace: &Workspace) -> Vec<Effect> {
        let (open, problem) = (workspace.problem(), workspace.problem().current());
        let is_on_disk = open.is_saved() && open.source().draft == problem.draft && open.recovery_file().is_none();
        let own = problem.document.path.clone().filter(|path| is_on_disk && path.is_file());
        match self.scratch.clone().or(own) {
            Some(path) => edit_file(path),
            None => vec![Effect::File(FileRequest::Scratch(problem.document.rewritten(&problem.draft)))],
        }
    }

    pub fn receive(&mut self, outcome: FileOutcome, workspace: &mut Workspace, front: &mut Foreground) -> Vec<Effect> {
        let mut effects = Vec::new();
        match outcome {
            FileOutcome::Listed(entries) => {
                if let Some(Overlay::Picker(picker)) = &mut front.overlay {
                    picker.set_files(entries);
                }
            }
            FileOutcome::Opened(document) => {
                effects = forget_recovery_file(workspace);
                self.load(Provenance::opened(document), workspace, front);
            }
            FileOutcome::Recovered { document, file } => {
                self.load(Provenance::recovered(document, file), workspace, front);
            }
            FileOutcome::Saved(document) => {
                front.notify(format!("Saved {}.", document.origin));
                (effects, self.mistake) = (forget_recovery_file(workspace), None);
                workspace.mark_saved(Arc::new(document));
                if let Some(Overlay::Prompt(prompt)) = front.overlay.take()
                    && let Purpose::Save { then: Some(reason) } = prompt.purpose()
                {
                    effects.extend(self.leave(reason.clone(), workspace, front));
                }
            }
            FileOutcome::Scratch(path) => {
                self.scratch = Some(path.clone());
                effects = edit_file(path);
            }
            FileOutcome::Reread(path, document) if self.scratch.as_ref() == Some(&path) => {
                effects.extend(self.take_scratch(&path, document, workspace, front));
            }
            FileOutcome::Reread(_, document) => self.take_file(document, workspace, front),
            FileOutcome::Exported(path) => {
                front.overlay = None;
                front.notify(format!("Exported to {}.", path.display()));
            }
            // A recovered text differs from its file from the start, so that says nothing of a change.
            FileOutcome::ChangedOnDisk(path) if workspace.problem().recovery_file().is_none() => {
                ask_to_replace(path, Conflict::ChangedOnDisk, front);
            }
            FileOutcome::ChangedOnDisk(path) | FileOutcome::Exists(path) => {
                ask_to_replace(path, Conflict::Exists, front);
            }
            FileOutcome::Deleted | FileOutcome::Table(_) => {}
            FileOutcome::Failed(why) => front.complain(why),
        }
        effects
    }

    /// The problem that a document holds. A mistake is kept to be shown, beside the last good results.
    fn checked(&mut self, document: Result<Document, String>) -> Option<Problem> {
        let problem =
            document.and_then(|document| Problem::from_document(document).map_err(|why| with_full_stop(&why.brief())));
        self.mistake = problem.as_ref().err().map(|why| format!("{why} The last good results stay; E edits the file."));
        problem.ok()
    }

    fn take_file(&mut self, document: Result<Document, String>, workspace: &mut Workspace, front: &mut Foreground) {
        if document.as_ref().is_ok_and(|document| document.text == workspace.problem().source().text) {
            self.mistake.take_if(|_| self.scratch.is_none());
        } else if let Some(problem) = self.checked(document) {
            if workspace.problem().is_saved() {
                reload(problem, workspace, front);
            } else {
                front.open(Overlay::Question(Question::Reload(Box::new(problem))));
            }
        }
    }

    fn take_scratch(
        &mut self,
        path: &Path,
        document: Result<Document, String>,
        workspace: &mut Workspace,
        front: &mut Foreground,
    ) -> Option<Effect> {
        let (mut problem, current) = (self.checked(document)?, workspace.problem().current());
        if problem.document.text != current.document.rewritten(&current.draft) {
            problem.document = Arc::new((*problem.document).clone().in_place_of(&current.document));
            workspace.edit(problem);
            front.notify("The edit is applied. s saves it, and u undoes it.");
        }
        self.scratch = None;
        Some(Effect::File(FileRequest::Forget(path.into())))
    }
}

fn edit_file(path: PathBuf) -> Vec<Effect> {
    vec![Effect::Edit(path.clone()), Effect::File(FileRequest::Reread(path))]
}

pub fn reload(problem: Problem, workspace: &mut Workspace, front: &mut Foreground) {
    front.notify(format!("Reloaded {}. u goes back.", problem.document.origin));
    workspace.reload(problem);
}

fn ask_to_replace(path: PathBuf, conflict: Conflict, front: &mut Foreground) {
    if let Some(Overlay::Prompt(prompt)) = front.overlay.take() {
        front.open(Overlay::Question(Question::Replace { path, conflict, prompt }));
    }
}
