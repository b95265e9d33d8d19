//! Routes each key to the overlay or the panes, and each outcome to the part that it is for. It does no I/O.

use std::path::Path;

use crossterm::event::{Event, KeyEventKind};

use super::actions;
use super::content::exports::Exporter;
use super::content::{command_line, ways, wording};
use super::file_actions::{self, Filing};
use super::foreground::Foreground;
use super::overlay::Overlay;
use super::overlay::editor::{Editor, EditorOutcome};
use super::overlay::new_problem::{NewProblem, NewProblemOutcome};
use super::overlay::picker::{Picker, PickerOutcome};
use super::overlay::question::{Interrupted, Question, QuestionOutcome};
use super::overlay::settings::{SettingsBox, SettingsOutcome};
use super::overlay::sweep::{SweepOutcome, SweepPrompt};
use super::overlay::target::{TargetOutcome, TargetPrompt};
use super::overlay::ways::{WaysBox, WaysOutcome};
use super::state::open_problem::CloseReason;
use super::state::scheduler::WorkOrder;
use super::state::view_state::ViewState;
use super::state::workspace::Workspace;
use super::view::View;
use super::work::task::{Reply, Request, Task};
use crate::problem::{Options, Problem};
use crate::support::text::with_full_stop;
use crate::tui::shell::effect::Effect;
use crate::tui::shell::export::format_of;
use crate::tui::shell::files::recovery::{RecoveryFile, UnsavedEdits};
use crate::tui::shell::files::{FileOutcome, FileRequest, IfExists};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, Key};
use crate::tui::shell::layout::{Pane, PaneLayout};
use crate::tui::shell::overlay::page::{Page, PageOutcome};
use crate::tui::shell::overlay::prompt::{PathPrompt, PromptOutcome, Purpose};
use crate::tui::shell::theme::Theme;

#[derive(Debug)]
pub struct App {
    workspace: Workspace,
    filing: Filing,
    front: Foreground,
    layout: PaneLayout,
    theme: Theme,
    /// The edit that was last discarded, and the line that was last typed.
    discarded_edit: Option<Box<Editor>>,
    last_line: String,
}

// What the event loop sees.
impl App {
    pub fn new(problem: Problem, options: &Options, theme: Theme) -> Self {
        let (workspace, filing, front) = (Workspace::new(problem, options), Filing::default(), Foreground::default());
        Self {
            workspace,
            filing,
            front,
            layout: PaneLayout::default(),
            theme,
            discarded_edit: None,
            last_line: String::new(),
        }
    }

    pub fn view_state(&self) -> ViewState<'_> {
        self.workspace.view_state()
    }

    pub fn view(&mut self) -> View<'_> {
        View {
            state: self.workspace.view_state(),
            is_saved: self.workspace.problem().is_saved(),
            problem_line: self.workspace.selection.problem_line,
            pins: &self.workspace.pins,
            layout: self.layout,
            theme: self.theme,
            notice: self.front.notice.as_ref(),
            file_mistake: self.filing.mistake(),
            overlay: self.front.overlay.as_mut(),
        }
    }

    pub fn exporter(&self) -> Exporter<'_> {
        Exporter { state: self.view_state(), pins: &self.workspace.pins, focus: self.layout.focus }
    }

    pub fn is_busy(&self) -> bool {
        self.workspace.is_busy()
    }

    /// What is worth a recovery file if the dashboard is cut off now.
    pub fn edits_to_rescue(&self) -> Option<UnsavedEdits> {
        file_actions::unsaved_edits(&self.workspace, &self.front)
            .or_else(|| self.discarded_edit.as_deref().map(Editor::edits))
    }

    /// The recovery file that the present edits came from.
    pub fn recovery_file(&self) -> Option<&Path> {
        if let Some(Overlay::Editor(editor)) = &self.front.overlay
            && let Some(file) = &editor.provenance().recovery_file
        {
            return Some(file);
        }
        self.workspace.problem().recovery_file()
    }

    /// The file to reload when it changes. That waits while an overlay is open, and a recovered text is not its file's.
    pub fn watched_file(&self) -> Option<&Path> {
        let is_free = self.front.overlay.is_none() && self.recovery_file().is_none();
        self.workspace.problem().source().path.as_deref().filter(|_| is_free)
    }

    /// What stays in the terminal after the dashboard has gone.
    pub fn farewell(&self) -> Vec<String> {
        let (view, rows) = (self.view_state(), self.view_state().shown().rows());
        // The command must get to the target if the verdict says that it is met.
        let advised = ViewState { row: rows.iter().position(|row| row.is_advised).or(view.row), ..view };
        let command = command_line::reproducing(advised, Pane::Refinements, self.workspace.problem());
        wording::summary(view).into_iter().chain([command]).collect()
    }

    pub fn offer_recovery(&mut self, file: RecoveryFile) {
        self.front.open(Overlay::Question(Question::Recover(file)));
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.front.complain(text);
    }

    pub fn update(&mut self, event: Event) -> Vec<Effect> {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.route(&Input::Key(key)),
            Event::Paste(text) => self.route(&Input::Paste(text)),
            Event::Resize(..) => vec![Effect::Repaint],
            _ => Vec::new(),
        }
    }

    pub fn schedule(&mut self) -> Option<WorkOrder> {
        self.workspace.schedule(matches!(self.front.overlay, Some(Overlay::Ways(_))))
    }

    pub fn request(&self, task: Task) -> Request {
        self.workspace.request(task)
    }

    pub fn receive(&mut self, reply: Reply) {
        match (reply.task, self.workspace.receive(reply)) {
            (_, Err(why)) => self.front.complain(why),
            (Task::Split(series, level), Ok(true)) => {
                if let Some(parts) = wording::error_parts(self.view_state(), series, level) {
                    self.front.notify(parts);
                }
            }
            _ => {}
        }
    }

    pub fn receive_file(&mut self, outcome: FileOutcome) -> Vec<Effect> {
        if matches!(outcome, FileOutcome::Opened(_) | FileOutcome::Recovered { .. }) {
            self.discarded_edit = None;
        }
        self.filing.receive(outcome, &mut self.workspace, &mut self.front)
    }
}

// Where a key goes, and what follows from each overlay's outcome.
impl App {
    fn route(&mut self, typing: &Input) -> Vec<Effect> {
        self.front.notice = None;
        // The bindings with Ctrl hold everywhere.
        if let (Some(Key::Control(_)), Some(action)) = (typing.key(), typing.action()) {
            let insists = action == Action::Quit && matches!(self.front.overlay, Some(Overlay::Question(_)));
            return if insists { vec![Effect::Abandon] } else { self.act(action) };
        }
        // An overlay is closed unless its outcome puts it back.
        match self.front.overlay.take() {
            None if typing.is_paste() => self.front.notify("Pasted text goes into a field: press i or e first."),
            None => return typing.action().map(|action| self.act(action)).unwrap_or_default(),
            Some(Overlay::Editor(editor)) => self.route_to_editor(editor, typing),
            Some(Overlay::Settings(settings)) => self.route_to_settings(settings, typing),
            Some(Overlay::Target(prompt)) => self.route_to_target(prompt, typing),
            Some(Overlay::Ways(list)) => self.route_to_ways(list, typing),
            Some(Overlay::Sweep(mut prompt)) => match prompt.handle(typing, self.view_state().problem) {
                SweepOutcome::Stay => self.front.open(Overlay::Sweep(prompt)),
                SweepOutcome::Cancel => {}
                SweepOutcome::Start(sweep) => {
                    self.workspace.start_sweep(sweep);
                    self.layout.focus = Pane::Chart;
                }
            },
            Some(Overlay::NewProblem(prompt)) => return self.route_to_new_problem(prompt, typing),
            Some(Overlay::Picker(picker)) => return self.route_to_picker(picker, typing),
            Some(Overlay::Prompt(mut prompt)) => match prompt.handle(typing) {
                PromptOutcome::Stay => self.front.open(Overlay::Prompt(prompt)),
                PromptOutcome::Cancel => {}
                PromptOutcome::Write => return self.write(prompt, IfExists::Ask),
            },
            Some(Overlay::Question(question)) => return self.route_to_question(question, typing),
            Some(Overlay::Help(page)) => return self.route_to_page(page, Overlay::Help, typing),
            Some(Overlay::Notes(page)) => return self.route_to_page(page, Overlay::Notes, typing),
        }
        Vec::new()
    }

    /// What opens an overlay or leaves the dashboard is done here, and the rest by the panes.
    fn act(&mut self, action: Action) -> Vec<Effect> {
        let (view, open) = (self.workspace.view_state(), self.workspace.problem());
        let overlay = match action {
            Action::Enter if self.layout.focus != Pane::Problem => return Vec::new(),
            Action::Edit | Action::Enter => {
                let line = self.workspace.selection.problem_line;
                Overlay::Editor(Box::new(Editor::new(open.provenance(), &view.problem.draft, line)))
            }
            Action::NewProblem => Overlay::NewProblem(Box::new(NewProblem::new(&self.last_line))),
            Action::Ways if view.options.tolerance.is_some() => {
                self.workspace.resume();
                Overlay::Ways(WaysBox::default())
            }
            Action::Target | Action::Ways => {
                Overlay::Target(TargetPrompt::new(view.options, view.variable, action == Action::Ways))
            }
            Action::Sweep => {
                self.open_sweep();
                return Vec::new();
            }
            Action::Open => {
                self.front.open(Overlay::Picker(Picker::new()));
                return vec![Effect::File(FileRequest::List { folder: String::new() })];
            }
            Action::Save => Overlay::Prompt(PathPrompt::save(view.problem, None)),
            Action::Export => Overlay::Prompt(PathPrompt::export(view.problem.name(), self.layout.focus)),
            Action::Settings => Overlay::Settings(SettingsBox::default()),
            Action::Notes => Overlay::Notes(Page::default()),
            Action::Help => Overlay::Help(Page::default()),
            Action::EditFile => return self.filing.edit_outside(&self.workspace),
            Action::Repaint => return vec![Effect::Repaint],
            Action::Suspend => return vec![Effect::Suspend],
            Action::Quit => return self.filing.depart(CloseReason::Quit, &mut self.workspace, &mut self.front),
            _ => return Vec::from_iter(actions::act(action, &mut self.workspace, &mut self.layout, &mut self.front)),
        };
        self.front.open(overlay);
        Vec::new()
    }

    /// A sweep that the problem suggests starts at once, behind the prompt.
    fn open_sweep(&mut self) {
        let ViewState { problem, sweep, .. } = self.workspace.view_state();
        let Some(prompt) = SweepPrompt::new(problem, sweep) else {
            return self.front.complain("This problem has no parameter to sweep; e adds one.");
        };
        self.front.open(Overlay::Sweep(prompt));
        if let (None, Ok(suggested)) = (sweep, problem.sweep(&problem.draft.sweep)) {
            self.workspace.start_sweep(suggested);
        }
    }

    fn route_to_editor(&mut self, mut editor: Box<Editor>, typing: &Input) {
        match editor.handle(typing) {
            EditorOutcome::Stay => {}
            EditorOutcome::Recall => {
                if let Some(earlier) = &mut self.discarded_edit {
                    editor.swap_text(earlier);
                }
            }
            EditorOutcome::Cancel => {
                self.workspace.selection.problem_line = editor.selected();
                if editor.provenance().recovery_file.is_some() {
                    self.front.notify("The recovered text was not applied. The next start offers it again.");
                } else if editor.draft() != self.view_state().problem.draft {
                    self.front.notify("Edit discarded. While this problem is open, e and then Ctrl-R bring it back.");
                    self.discarded_edit = Some(editor);
                }
                return;
            }
            EditorOutcome::Apply(problem) => {
                if !self.workspace.problem().has_the_document_of(&problem) {
                    self.discarded_edit = None;
                    self.filing.replace(*problem, editor.provenance().clone(), &mut self.workspace, &mut self.front);
                } else if problem.draft != self.view_state().problem.draft {
                    self.workspace.edit(*problem);
                }
                *editor = editor.moved_on(self.workspace.problem().provenance(), &self.view_state().problem.draft);
            }
        }
        self.front.open(Overlay::Editor(editor));
    }

    fn route_to_new_problem(&mut self, mut prompt: Box<NewProblem>, typing: &Input) -> Vec<Effect> {
        let outcome = prompt.handle(typing);
        if !matches!(outcome, NewProblemOutcome::Stay) {
            self.last_line = prompt.text().into();
        }
        self.front.open(Overlay::NewProblem(prompt));
        match outcome {
            NewProblemOutcome::Stay => {}
            NewProblemOutcome::Cancel => self.front.overlay = None,
            NewProblemOutcome::Start(problem) => {
                self.discarded_edit = None;
                return self.filing.depart(CloseReason::Start(problem), &mut self.workspace, &mut self.front);
            }
        }
        Vec::new()
    }

    fn route_to_settings(&mut self, mut settings: SettingsBox, typing: &Input) {
        let mut options = self.view_state().options.clone();
        match settings.handle(typing, &options, self.theme.dots) {
            SettingsOutcome::Stay => {}
            SettingsOutcome::Close => return,
            SettingsOutcome::ChangeDots(dots) => self.theme.dots = dots,
            SettingsOutcome::Change { setting, value } => match setting.set(&mut options, &value) {
                Ok(()) => {
                    self.workspace.change_options(&options);
                    settings.accept();
                }
                Err(why) => self.front.complain(format!("{}: {}", setting.flag, with_full_stop(&why))),
            },
        }
        self.front.open(Overlay::Settings(settings));
    }

    fn route_to_target(&mut self, mut prompt: TargetPrompt, typing: &Input) {
        match prompt.handle(typing, self.view_state().options) {
            TargetOutcome::Stay => self.front.open(Overlay::Target(prompt)),
            TargetOutcome::Cancel => {}
            TargetOutcome::Set(options) => {
                let series = self.view_state().series;
                self.workspace.change_options(&options);
                self.workspace.selection.series = series;
                if prompt.leads_to_ways && options.tolerance.is_some() {
                    self.front.open(Overlay::Ways(WaysBox::default()));
                }
            }
        }
    }

    fn route_to_ways(&mut self, mut list: WaysBox, typing: &Input) {
        let view = self.workspace.view_state();
        let all = view.results.ways(view.series);
        match list.handle(typing, all.len()) {
            WaysOutcome::Stay => self.front.open(Overlay::Ways(list)),
            WaysOutcome::Close => {}
            WaysOutcome::Follow(index) => {
                let (way, change) = (all[index].clone(), ways::change(view, all[index]));
                if self.workspace.follow(way) {
                    self.front.notify(format!("Applied {change}. The old curve is pinned; C clears it."));
                }
            }
        }
    }

    fn route_to_picker(&mut self, mut picker: Picker, typing: &Input) -> Vec<Effect> {
        let outcome = picker.handle(typing);
        // It stays while a file is opened, in case that fails.
        self.front.open(Overlay::Picker(picker));
        match outcome {
            PickerOutcome::Stay => {}
            PickerOutcome::Cancel => self.front.overlay = None,
            PickerOutcome::List { folder } => return vec![Effect::File(FileRequest::List { folder })],
            PickerOutcome::Open { name } => {
                return self.filing.depart(CloseReason::Open(name), &mut self.workspace, &mut self.front);
            }
        }
        Vec::new()
    }

    fn route_to_question(&mut self, question: Question, typing: &Input) -> Vec<Effect> {
        match question.handle(typing) {
            QuestionOutcome::Stay => self.front.open(Overlay::Question(question)),
            QuestionOutcome::Close => {}
            QuestionOutcome::BackTo(Interrupted::Editor(editor)) => self.front.open(Overlay::Editor(editor)),
            QuestionOutcome::BackTo(Interrupted::NewProblem(prompt)) => self.front.open(Overlay::NewProblem(prompt)),
            QuestionOutcome::BackToPrompt(prompt) => self.front.open(Overlay::Prompt(prompt)),
            QuestionOutcome::Discard(reason) => {
                return self.filing.leave(reason, &mut self.workspace, &mut self.front);
            }
            QuestionOutcome::SaveFirst(reason) => {
                self.front.open(Overlay::Prompt(PathPrompt::save(self.workspace.problem().current(), Some(reason))));
            }
            QuestionOutcome::Reload(problem) => file_actions::reload(*problem, &mut self.workspace, &mut self.front),
            QuestionOutcome::Replace(prompt) => return self.write(prompt, IfExists::Replace),
            QuestionOutcome::Recover(file) => return vec![Effect::File(FileRequest::Recover(file))],
            QuestionOutcome::DeleteRecoveryFile(file) => return vec![Effect::File(FileRequest::Delete(file))],
        }
        Vec::new()
    }

    fn route_to_page(&mut self, mut page: Page, overlay: fn(Page) -> Overlay, typing: &Input) -> Vec<Effect> {
        match page.handle(typing) {
            PageOutcome::Stay => self.front.open(overlay(page)),
            PageOutcome::Close => {}
            PageOutcome::CloseAndAct(action) => return self.act(action),
        }
        Vec::new()
    }

    /// The prompt stays until the file is written, so that a failure leaves the name as typed.
    fn write(&mut self, prompt: PathPrompt, if_exists: IfExists) -> Vec<Effect> {
        let name = prompt.name();
        let effect = match prompt.purpose() {
            Purpose::Save { .. } => Ok(file_actions::save(&prompt, if_exists, &self.workspace)),
            Purpose::Export => {
                let text = format_of(Path::new(&name)).and_then(|format| self.exporter().file_text(format));
                text.map(|text| Effect::File(FileRequest::Export { name, text, if_exists }))
            }
        };
        self.front.open(Overlay::Prompt(prompt));
        Vec::from_iter(effect.map_err(|why| self.front.complain(why)))
    }
}
