//! Opening, saving, reloading and recovering a problem, and asking before any edits are lost.
//!
//! Nothing here touches a file. Each step queues a [`FileRequest`], and goes on when its [`FileOutcome`] comes back.
//!
//! A document is the text of a problem, and a draft is its fields, unchecked. A scratch file is a temporary copy of the
//! problem for the user's editor. A recovery file holds the edits that were unsaved when a dashboard was cut off.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::overlay::Overlay;
use super::overlay::editor::Editor;
use super::overlay::save::SavePrompt;
use super::state::open_problem::{CloseReason, Provenance};
use super::{ProblemContent, Shell};
use crate::problem::{Document, Problem};
use crate::support::text::with_full_stop;
use crate::tui::shell::Effect;
use crate::tui::shell::files::recovery::{self, RecoveryFile, UnsavedEdits};
use crate::tui::shell::files::{FileOutcome, FileRequest, IfExists};
use crate::tui::shell::overlay::Overlay as ShellOverlay;
use crate::tui::shell::overlay::question::{Conflict, Question};

/// Asks whether to recover the edits that an earlier start left in a recovery file.
pub fn offer_recovery(file: RecoveryFile, shell: &mut Shell) {
    let text = format!("The dashboard was cut off with unsaved edits to {}. Recover them?", file.origin);
    let recover = FileRequest::Recover(file.path.clone());
    let delete = FileRequest::Delete(file.path);
    let question = Question::new(text)
        .answer("y", "recover", |_, shell| shell.request_file(recover))
        .decline("not now")
        .answer("d", "delete them", |_, shell| shell.request_file(delete));
    shell.ask(question);
}

/// Asks whether to close the open problem and discard its unsaved edits. Declining leads back to any typing.
fn ask_to_discard(reason: CloseReason, shell: &mut Shell) {
    let is_typing = matches!(shell.content_overlay(), Some(Overlay::Editor(_) | Overlay::NewProblem(_)));
    // Saving would leave out what is still being typed. That is harmless only if the typed text is the new problem.
    let can_save = !is_typing || matches!(reason, CloseReason::Start(_));
    let next_step = match reason {
        CloseReason::Quit => "Quit",
        CloseReason::Open(_) => "Open another problem",
        CloseReason::Start(_) => "Start the new problem",
    };

    let after_saving = Some(reason.clone());
    let discard = |content: &mut ProblemContent, shell: &mut Shell| content.close_problem(reason, shell);
    let save_first = |content: &mut ProblemContent, shell: &mut Shell| {
        shell.open(Overlay::Save(SavePrompt::new(content.view_state().problem, after_saving)));
    };
    let mut question = Question::new(format!("There are unsaved edits. {next_step} and discard them?"))
        .answer("y", "discard", discard);
    if can_save {
        question = question.answer("s", "save first", save_first).decline("cancel");
    } else {
        question = question.decline("back to the edit");
    }
    if is_typing {
        question.interrupted = shell.overlay.take().map(Box::new);
    }
    shell.ask(question);
}

/// Asks whether to replace the file that the open prompt for saving names.
fn ask_to_replace(path: &Path, conflict: Conflict, shell: &mut Shell) {
    if let Some(Overlay::Save(prompt)) = shell.content_overlay() {
        let prompt = prompt.clone();
        Question::ask_to_replace(path, conflict, shell, |content, shell| {
            content.save(prompt, IfExists::Replace, shell);
        });
    }
}

/// Runs the user's editor on a file, and then reads the file again.
fn edit_and_reread(path: PathBuf, shell: &mut Shell) {
    shell.request(Effect::Edit(path.clone()));
    shell.request_file(FileRequest::RereadProblem(path));
}

// Unsaved edits, and closing the open problem.
impl ProblemContent {
    /// The edits that no file holds, even if they are half typed. If there are both applied edits and text in an
    /// overlay, returns whichever would be more work to type again.
    fn unsaved_edits(&self, shell: &Shell) -> Option<UnsavedEdits> {
        let open = self.workspace.problem();
        let Problem { document, draft, .. } = &**open.current();
        let applied = (!open.is_saved()).then(|| UnsavedEdits { document: Arc::clone(document), draft: draft.clone() });

        if let Some(question) = shell.question() {
            let interrupted = question.interrupted.as_deref().and_then(ShellOverlay::as_content);
            return interrupted.and_then(Overlay::unsaved_edits).or(applied);
        }
        match shell.content_overlay() {
            // A line that is no problem yet is less work to type again than the edits that were applied.
            Some(overlay @ Overlay::NewProblem(_)) => applied.or(overlay.unsaved_edits()),
            Some(overlay) => overlay.unsaved_edits().or(applied),
            None => applied,
        }
    }

    /// The edits that are worth a recovery file if the dashboard is cut off now.
    pub(super) fn edits_to_rescue(&self, shell: &Shell) -> Option<UnsavedEdits> {
        self.unsaved_edits(shell).or_else(|| self.discarded_edit.as_deref().map(Editor::edits))
    }

    /// Writes any unsaved edits to a recovery file, and returns a sentence that says where they are.
    pub(super) fn rescue_edits(&self, shell: &Shell) -> Option<String> {
        let edits = self.edits_to_rescue(shell)?;
        // A recovered text with a mistake has not been applied, so only the editor knows the file that it came from.
        let editors_file = match shell.content_overlay() {
            Some(Overlay::Editor(editor)) => editor.provenance().recovery_file.as_deref(),
            _ => None,
        };
        recovery::rescue(&edits, editors_file.or(self.workspace.problem().recovery_file()))
    }

    /// Deletes the recovery file that the open problem came from, once its edits are saved or given up.
    fn delete_recovery_file(&mut self, shell: &mut Shell) {
        if let Some(file) = self.workspace.take_recovery_file() {
            shell.request_file(FileRequest::CleanUp(file));
        }
    }

    /// Closes the open problem, and asks first if that would lose edits.
    pub(super) fn ask_and_close(&mut self, reason: CloseReason, shell: &mut Shell) {
        let loses_edits = match reason {
            // What is being typed is the new problem itself.
            CloseReason::Start(_) => !self.workspace.problem().is_saved(),
            CloseReason::Quit | CloseReason::Open(_) => self.unsaved_edits(shell).is_some(),
        };
        if loses_edits {
            ask_to_discard(reason, shell);
        } else {
            self.close_problem(reason, shell);
        }
    }

    /// Closes the open problem without asking, and then quits, opens another or starts a new one, as `reason` says.
    fn close_problem(&mut self, reason: CloseReason, shell: &mut Shell) {
        match reason {
            // Opening may fail, so the recovery file stays until it has succeeded.
            CloseReason::Open(name) => shell.request_file(FileRequest::Open { name }),
            CloseReason::Quit => {
                self.delete_recovery_file(shell);
                shell.request(Effect::Quit);
            }
            CloseReason::Start(problem) => {
                self.delete_recovery_file(shell);
                let provenance = Provenance::typed(&problem);
                self.replace_problem(*problem, provenance, shell);
                // A new problem inherits no choice of series, variable or chart.
                self.workspace.reset_selection();
            }
        }
    }

    /// Shows a problem from another document in place of the open one.
    pub(super) fn replace_problem(&mut self, problem: Problem, provenance: Provenance, shell: &mut Shell) {
        self.scratch_file = None;
        self.file_mistake = None;
        shell.overlay = None;
        self.workspace.replace(problem, provenance);
    }
}

// Requests to read and write files, and their outcomes.
impl ProblemContent {
    /// Queues the saving of the problem. The prompt stays open until that succeeds, so that a failure keeps the typed
    /// name.
    pub(super) fn save(&self, prompt: SavePrompt, if_exists: IfExists, shell: &mut Shell) {
        let open = self.workspace.problem();
        shell.request_file(FileRequest::Save {
            name: prompt.name(),
            problem: Arc::clone(open.current()),
            last_known: Arc::clone(open.document()),
            if_exists,
        });
        shell.open(Overlay::Save(prompt));
    }

    /// Gives the user's editor the problem's own file if that holds the problem as it is, and else a scratch file.
    pub(super) fn edit_outside(&self, shell: &mut Shell) {
        let open = self.workspace.problem();
        let problem = open.current();
        let is_on_disk = open.is_saved() && open.document().draft == problem.draft && open.recovery_file().is_none();
        let own_file = problem.document.path.clone().filter(|path| is_on_disk && path.is_file());
        match self.scratch_file.clone().or(own_file) {
            Some(path) => edit_and_reread(path, shell),
            None => shell.request_file(FileRequest::WriteScratch(problem.document.rewritten(&problem.draft))),
        }
    }

    /// Takes the outcome of a file request, and carries out the next step of opening, saving or editing.
    pub(super) fn take_file_outcome(&mut self, outcome: FileOutcome, shell: &mut Shell) {
        match outcome {
            FileOutcome::Listed(entries) => {
                if let Some(ShellOverlay::Content(Overlay::Picker(picker))) = &mut shell.overlay {
                    picker.set_files(entries);
                }
            }
            FileOutcome::Opened(document) => {
                self.delete_recovery_file(shell);
                self.load(Provenance::opened(document), shell);
            }
            FileOutcome::Recovered { document, file } => self.load(Provenance::recovered(document, file), shell),
            FileOutcome::Saved(document) => self.finish_saving(document, shell),
            FileOutcome::ScratchWritten(path) => {
                self.scratch_file = Some(path.clone());
                edit_and_reread(path, shell);
            }
            FileOutcome::ProblemReread(path, document) if self.scratch_file.as_ref() == Some(&path) => {
                self.take_scratch_file(document, shell);
            }
            FileOutcome::ProblemReread(_, document) => self.take_own_file(document, shell),
            // A recovered text differs from its file from the start, so for it the question says only that the file
            // exists.
            FileOutcome::ChangedOnDisk(path) if self.workspace.problem().recovery_file().is_none() => {
                ask_to_replace(&path, Conflict::ChangedOnDisk, shell);
            }
            FileOutcome::ChangedOnDisk(path) | FileOutcome::Exists(path) => {
                ask_to_replace(&path, Conflict::Exists, shell);
            }
            _ => {}
        }
    }

    /// Shows the problem in a document. A problem with a mistake goes to the editor instead, and the results stay.
    fn load(&mut self, provenance: Provenance, shell: &mut Shell) {
        self.discarded_edit = None;
        match Problem::new(&provenance.document, provenance.document.draft.clone()) {
            Ok(problem) => self.replace_problem(problem, provenance, shell),
            Err(_) => shell.open(Overlay::Editor(Box::new(Editor::at_the_mistake(provenance)))),
        }
    }

    /// Closes the prompt, and then the problem too if it was saved in order to be closed.
    fn finish_saving(&mut self, document: Document, shell: &mut Shell) {
        shell.notify(format!("Saved {}.", document.origin));
        self.delete_recovery_file(shell);
        self.file_mistake = None;
        self.workspace.mark_saved(Arc::new(document));
        if let Some(ShellOverlay::Content(Overlay::Save(prompt))) = shell.overlay.take()
            && let Some(reason) = prompt.after_saving
        {
            self.close_problem(reason, shell);
        }
    }

    /// The problem in a file that was read again. A mistake is kept to be shown beside the last good results.
    fn check_reread(&mut self, document: Result<Document, String>) -> Option<Problem> {
        let check = |document| Problem::from_document(document).map_err(|why| with_full_stop(&why.brief()));
        match document.and_then(check) {
            Ok(problem) => {
                self.file_mistake = None;
                Some(problem)
            }
            Err(why) => {
                self.file_mistake = Some(format!("{why} The last good results stay; E edits the file."));
                None
            }
        }
    }

    /// Takes what the problem's own file holds now, and asks first if that would lose edits.
    fn take_own_file(&mut self, document: Result<Document, String>, shell: &mut Shell) {
        let known_text = &self.workspace.problem().document().text;
        if document.as_ref().is_ok_and(|document| document.text == *known_text) {
            // While there is a scratch file, the mistake on show is that file's.
            if self.scratch_file.is_none() {
                self.file_mistake = None;
            }
            return;
        }

        let Some(problem) = self.check_reread(document) else { return };
        if self.workspace.problem().is_saved() {
            return self.reload(problem, shell);
        }
        let origin = &problem.document.origin;
        let text = format!("{origin} has changed on disk. Reload it, and discard the unsaved edits?");
        let reload = |content: &mut Self, shell: &mut Shell| content.reload(problem, shell);
        shell.ask(Question::new(text).answer("y", "reload", reload).decline("keep my edits"));
    }

    fn reload(&mut self, problem: Problem, shell: &mut Shell) {
        shell.notify(format!("Reloaded {}. u goes back.", problem.document.origin));
        self.workspace.reload(problem);
    }

    /// Applies what the user's editor left in the scratch file, which is then deleted. With a mistake, the file stays.
    fn take_scratch_file(&mut self, document: Result<Document, String>, shell: &mut Shell) {
        let Some(mut problem) = self.check_reread(document) else { return };
        let current = self.workspace.problem().current();
        if problem.document.text != current.document.rewritten(&current.draft) {
            problem.document = Arc::new((*problem.document).clone().in_place_of(&current.document));
            self.workspace.edit(problem);
            shell.notify("The edit is applied. s saves it, and u undoes it.");
        }
        if let Some(path) = self.scratch_file.take() {
            shell.request_file(FileRequest::CleanUp(path));
        }
    }
}
