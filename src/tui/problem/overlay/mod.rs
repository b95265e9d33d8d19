//! The overlays that only the dashboard for a problem has, and what follows from their outcomes.
//!
//! Each overlay is a file of its own, which knows nothing of the workspace or the shell. This file gives it its input
//! and carries out the outcome. The shell has closed the overlay by then, so one that stays is opened again.
//!
//! A way is a choice of method, degree, solver and mesh that has been solved and has met the target error. A series is
//! a method with a degree.

pub mod editor;
pub mod new_problem;
pub mod picker;
pub mod save;
pub mod settings;
pub mod sweep;
pub mod target;
pub mod ways;

use self::editor::{Editor, EditorOutcome};
use self::new_problem::NewProblem;
use self::picker::{Picker, PickerOutcome};
use self::save::SavePrompt;
use self::settings::{SettingsBox, SettingsOutcome};
use self::sweep::SweepPrompt;
use self::target::{AfterTarget, TargetPrompt};
use self::ways::WaysBox;
use super::state::open_problem::CloseReason;
use super::{ProblemContent, Shell, content};
use crate::problem::Problem;
use crate::support::text::with_full_stop;
use crate::tui::shell::files::recovery::UnsavedEdits;
use crate::tui::shell::files::{FileRequest, IfExists};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::FooterKey;
use crate::tui::shell::layout::Pane;
use crate::tui::shell::overlay::Outcome;

/// An overlay of the dashboard for a problem.
#[derive(Debug)]
pub enum Overlay {
    Editor(Box<Editor>),
    NewProblem(Box<NewProblem>),
    Target(TargetPrompt),
    Ways(WaysBox),
    Sweep(SweepPrompt),
    Settings(SettingsBox),
    Picker(Picker),
    Save(SavePrompt),
}

impl Overlay {
    /// Gives the overlay its input, and carries out the outcome.
    pub fn handle(self, input: &Input, content: &mut ProblemContent, shell: &mut Shell) {
        match self {
            Self::Editor(editor) => content.handle_editor(editor, input, shell),
            Self::NewProblem(prompt) => content.handle_new_problem(prompt, input, shell),
            Self::Target(prompt) => content.handle_target(prompt, input, shell),
            Self::Ways(list) => content.handle_ways(list, input, shell),
            Self::Sweep(prompt) => content.handle_sweep(prompt, input, shell),
            Self::Settings(settings) => content.handle_settings(settings, input, shell),
            Self::Picker(picker) => content.handle_picker(picker, input, shell),
            Self::Save(prompt) => content.handle_save(prompt, input, shell),
        }
    }

    pub fn footer_keys(&self) -> Vec<FooterKey> {
        match self {
            Self::Editor(editor) => editor.footer_keys(),
            Self::NewProblem(prompt) => prompt.footer_keys(),
            Self::Target(_) => TargetPrompt::footer_keys(),
            Self::Ways(_) => WaysBox::footer_keys(),
            Self::Sweep(_) => SweepPrompt::footer_keys(),
            Self::Settings(settings) => settings.footer_keys(),
            Self::Picker(_) => Picker::footer_keys(),
            Self::Save(_) => SavePrompt::footer_keys(),
        }
    }

    /// The text of a problem that is being typed in the overlay, if no file holds it.
    pub fn unsaved_edits(&self) -> Option<UnsavedEdits> {
        match self {
            Self::Editor(editor) if !editor.is_saved() => Some(editor.edits()),
            Self::NewProblem(prompt) => prompt.edits(),
            _ => None,
        }
    }
}

impl ProblemContent {
    fn handle_editor(&mut self, mut editor: Box<Editor>, input: &Input, shell: &mut Shell) {
        match editor.handle(input) {
            EditorOutcome::Stay => {}
            EditorOutcome::Cancel => return self.discard_edit(editor, shell),
            EditorOutcome::Recall => {
                if let Some(discarded) = &mut self.discarded_edit {
                    editor.swap_text(discarded);
                }
            }
            EditorOutcome::Apply(problem) => {
                self.apply_edit(*problem, &editor, shell);
                let open = self.workspace.problem();
                *editor = editor.at_next_field(open.provenance(), &open.current().draft);
            }
        }
        shell.open(Overlay::Editor(editor));
    }

    fn discard_edit(&mut self, editor: Box<Editor>, shell: &mut Shell) {
        self.workspace.selection.problem_line = editor.selected();
        if editor.provenance().recovery_file.is_some() {
            shell.notify("The recovered text was not applied. The next start offers it again.");
        } else if editor.draft() != self.view_state().problem.draft {
            shell.notify("Edit discarded. While this problem is open, e and then Ctrl-R bring it back.");
            self.discarded_edit = Some(editor);
        }
    }

    /// Applies the problem in the editor. That is either the open problem, or another that was opened with a mistake.
    fn apply_edit(&mut self, problem: Problem, editor: &Editor, shell: &mut Shell) {
        if !self.workspace.problem().has_the_document_of(&problem) {
            self.discarded_edit = None;
            self.replace_problem(problem, editor.provenance().clone(), shell);
        } else if problem.draft != self.view_state().problem.draft {
            self.workspace.edit(problem);
        }
    }

    fn handle_new_problem(&mut self, mut prompt: Box<NewProblem>, input: &Input, shell: &mut Shell) {
        match prompt.handle(input) {
            Outcome::Stay => shell.open(Overlay::NewProblem(prompt)),
            Outcome::Cancel => self.last_line = prompt.text().into(),
            Outcome::Accept(problem) => {
                self.last_line = prompt.text().into();
                self.discarded_edit = None;
                // The prompt stays for now, so that a question about unsaved edits can lead back to it.
                shell.open(Overlay::NewProblem(prompt));
                self.ask_and_close(CloseReason::Start(problem), shell);
            }
        }
    }

    fn handle_target(&mut self, mut prompt: TargetPrompt, input: &Input, shell: &mut Shell) {
        match prompt.handle(input, self.view_state().options) {
            Outcome::Stay => shell.open(Overlay::Target(prompt)),
            Outcome::Cancel => {}
            Outcome::Accept(options) => {
                // The series on show stays, even if the new options do not list that series.
                let series = self.view_state().series;
                self.workspace.change_options(&options);
                self.workspace.selection.series = series;
                if prompt.after == AfterTarget::ListWays && options.tolerance.is_some() {
                    shell.open(Overlay::Ways(WaysBox::default()));
                }
            }
        }
    }

    fn handle_ways(&mut self, mut list: WaysBox, input: &Input, shell: &mut Shell) {
        let state = self.workspace.view_state();
        let ways = state.results.ways(state.series);
        match list.handle(input, ways.len()) {
            Outcome::Stay => shell.open(Overlay::Ways(list)),
            Outcome::Cancel => {}
            Outcome::Accept(index) => {
                let change = content::ways::change(state, ways[index]);
                let has_pinned = self.workspace.apply_way(ways[index].clone());
                if has_pinned {
                    shell.notify(format!("Applied {change}. The old curve is pinned; C clears it."));
                }
            }
        }
    }

    fn handle_sweep(&mut self, mut prompt: SweepPrompt, input: &Input, shell: &mut Shell) {
        match prompt.handle(input, self.view_state().problem) {
            Outcome::Stay => shell.open(Overlay::Sweep(prompt)),
            Outcome::Cancel => {}
            Outcome::Accept(sweep) => {
                self.workspace.start_sweep(sweep);
                shell.layout.focus = Pane::Chart;
            }
        }
    }

    fn handle_settings(&mut self, mut settings: SettingsBox, input: &Input, shell: &mut Shell) {
        let mut options = self.view_state().options.clone();
        match settings.handle(input, &options, shell.theme.dots) {
            SettingsOutcome::Stay => {}
            SettingsOutcome::Close => return,
            SettingsOutcome::ChangeDots(dots) => shell.theme.dots = dots,
            SettingsOutcome::Change { setting, value } => match setting.set(&mut options, &value) {
                Ok(()) => {
                    self.workspace.change_options(&options);
                    settings.accept();
                }
                Err(why) => shell.complain(format!("{}: {}", setting.flag, with_full_stop(&why))),
            },
        }
        shell.open(Overlay::Settings(settings));
    }

    fn handle_picker(&mut self, mut picker: Picker, input: &Input, shell: &mut Shell) {
        let outcome = picker.handle(input);
        // The picker stays even while a file is opened, in case that fails.
        shell.open(Overlay::Picker(picker));
        match outcome {
            PickerOutcome::Stay => {}
            PickerOutcome::Cancel => shell.overlay = None,
            PickerOutcome::List { folder } => shell.request_file(FileRequest::List { folder }),
            PickerOutcome::Open { name } => self.ask_and_close(CloseReason::Open(name), shell),
        }
    }

    fn handle_save(&self, mut prompt: SavePrompt, input: &Input, shell: &mut Shell) {
        match prompt.handle(input) {
            Outcome::Stay => shell.open(Overlay::Save(prompt)),
            Outcome::Cancel => {}
            Outcome::Accept(()) => self.save(prompt, IfExists::Ask, shell),
        }
    }
}
