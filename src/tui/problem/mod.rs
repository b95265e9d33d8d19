//! The dashboard for a problem that errfloor solves itself.
//!
//! The [`Workspace`] in `state` holds the problem, its results and what is chosen among them. After every event it
//! names the next task, which a thread in `work` computes. `content` turns the state into sentences, charts and tables,
//! and `view` draws those. Keys act in `actions`, in `file_actions` and in the `overlay`s.
//!
//! A series is a method with a degree. A way is a choice of method, degree, solver and mesh that has been solved and
//! has met the target error. The advised row is the mesh of the way that was applied.

mod actions;
mod content;
mod file_actions;
#[cfg(test)]
mod loop_tests;
mod overlay;
mod pane;
mod state;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod view;
pub mod work;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use self::content::exports::Exporter;
use self::content::{command_line, wording};
use self::overlay::Overlay;
use self::overlay::editor::Editor;
use self::state::scheduler::WorkOrder;
use self::state::view_state::ViewState;
use self::state::workspace::Workspace;
use self::work::study_runner::StudyRunner;
use self::work::task::{Reply, Task};
use self::work::worker::Worker;
use super::event::{Event, Finished};
use super::shell::dashboard::Dashboard;
use super::shell::export::Export;
use super::shell::files::{FileOutcome, FileRequest, listing, recovery};
use super::shell::input::Input;
use super::shell::keys::{Action, DashboardKind};
use super::shell::layout::Pane;
use super::shell::theme::Theme;
use super::shell::{self, Config, Content, Exit};
use crate::problem::{Options, Problem};
use crate::report::Format;

type Shell = shell::Shell<ProblemContent>;

/// Starts the dashboard on a problem, and offers to recover any edits that an earlier start could not save.
pub fn start(
    problem: Problem,
    options: &Options,
    theme: Theme,
    events: Sender<Event>,
) -> io::Result<Dashboard<ProblemContent>> {
    if let Some(path) = &problem.document.path {
        listing::remember(path);
    }
    let worker = Worker::start(StudyRunner::default(), events)?;
    let mut shell = Shell::new(theme);
    if let Some(file) = recovery::newest() {
        file_actions::offer_recovery(file, &mut shell);
    }
    Ok(Dashboard { content: ProblemContent::new(problem, options, worker), shell })
}

/// A problem and its results, with the thread that computes them.
pub struct ProblemContent {
    workspace: Workspace,
    worker: Worker,
    /// The temporary file that the user's editor was given. It is kept until it holds a problem without a mistake.
    scratch_file: Option<PathBuf>,
    /// Why the last version of the problem's file, or of the scratch file, was not taken.
    file_mistake: Option<String>,
    /// The edit that was last discarded, which Ctrl-R in the editor brings back.
    discarded_edit: Option<Box<Editor>>,
    /// The line that was last typed as a new problem.
    last_line: String,
}

impl ProblemContent {
    fn new(problem: Problem, options: &Options, worker: Worker) -> Self {
        Self {
            workspace: Workspace::new(problem, options),
            worker,
            scratch_file: None,
            file_mistake: None,
            discarded_edit: None,
            last_line: String::new(),
        }
    }

    fn view_state(&self) -> ViewState<'_> {
        self.workspace.view_state()
    }

    fn exporter(&self, focus: Pane) -> Exporter<'_> {
        Exporter { state: self.view_state(), pins: &self.workspace.pins, focus }
    }

    /// The order to start or cancel a task, or `None` if the worker is to go on as it is.
    fn schedule(&mut self, shell: &Shell) -> Option<WorkOrder> {
        let wants_ways = matches!(shell.content_overlay(), Some(Overlay::Ways(_)));
        self.workspace.schedule(wants_ways)
    }

    /// Stores the worker's reply. If the task was to split a row's error into truncation and round-off, shows the
    /// parts.
    fn receive_reply(&mut self, reply: Reply, shell: &mut Shell) {
        let task = reply.task;
        let was_taken = match self.workspace.receive(reply) {
            Ok(was_taken) => was_taken,
            Err(why) => return shell.complain(why),
        };
        if was_taken
            && let Task::Split(series, level) = task
            && let Some(parts) = wording::error_parts(self.view_state(), series, level)
        {
            shell.notify(parts);
        }
    }

    /// The problem, the verdict and the command that reproduces it, which stay in the terminal after quitting.
    fn summary(&self) -> Vec<String> {
        let state = self.view_state();
        // If the verdict says that the target is met, the command must meet it too. So it is for the advised row, if
        // any.
        let advised_row = state.shown().rows().iter().position(|row| row.is_advised);
        let at_advised_row = ViewState { row: advised_row.or(state.row), ..state };

        let mut lines = wording::summary(state);
        lines.push(command_line::reproducing(at_advised_row, Pane::Refinements, self.workspace.problem()));
        lines
    }
}

impl Content for ProblemContent {
    type Overlay = Overlay;

    const CONFIG: Config = Config {
        kind: DashboardKind::Problem,
        stray_paste_notice: Some("Pasted text goes into a field: press i or e first."),
        answers_ignore_case: true,
        replace_word: "replace",
        keep_word: "choose another name",
        keeps_tab_for_one_pane: true,
    };

    fn act(&mut self, action: Action, shell: &mut Shell) {
        self.carry_out(action, shell);
    }

    fn handle_overlay(&mut self, overlay: Overlay, input: &Input, shell: &mut Shell) {
        overlay.handle(input, self, shell);
    }

    fn dispatch(&mut self, shell: &mut Shell) {
        match self.schedule(shell) {
            Some(WorkOrder::Start(task)) => self.worker.begin(self.workspace.request(task)),
            Some(WorkOrder::Cancel) => self.worker.cancel(),
            None => {}
        }
    }

    fn is_busy(&self) -> bool {
        self.workspace.is_busy()
    }

    fn receive(&mut self, work: Finished, shell: &mut Shell) {
        if let Finished::Task(reply) = work {
            self.receive_reply(*reply, shell);
        }
    }

    fn receive_file(&mut self, outcome: FileOutcome, shell: &mut Shell) {
        self.take_file_outcome(outcome, shell);
    }

    /// The problem's own file, if it is to be reloaded when it changes. It is not while an overlay is open, or while
    /// the problem comes from a recovery file and so differs from its own file.
    fn watched_file(&self, shell: &Shell) -> Option<&Path> {
        let problem = self.workspace.problem();
        if shell.overlay.is_some() || problem.recovery_file().is_some() {
            return None;
        }
        problem.document().path.as_deref()
    }

    fn reread(file: PathBuf) -> FileRequest {
        FileRequest::RereadProblem(file)
    }

    fn close(&mut self, exit: Exit, shell: &Shell) -> Vec<String> {
        match exit {
            Exit::Quit => self.summary(),
            Exit::CutOff => Vec::from_iter(self.rescue_edits(shell)),
        }
    }
}

impl Export for ProblemContent {
    fn export_name(&self) -> String {
        self.view_state().problem.name().into()
    }

    fn file_text(&self, focus: Pane, format: Format) -> Result<String, String> {
        self.exporter(focus).file_text(format)
    }

    fn clipboard_text(&self, focus: Pane) -> Result<String, String> {
        self.exporter(focus).clipboard_text()
    }

    fn command_line(&self, focus: Pane) -> String {
        command_line::reproducing(self.view_state(), focus, self.workspace.problem())
    }
}
