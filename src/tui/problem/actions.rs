//! What the keys do in the dashboard for a problem while no overlay is open.
//!
//! An action changes the workspace or opens an overlay. None computes anything: the work that a change calls for is
//! scheduled afterwards, from the new state.
//!
//! A series is a method with a degree, and its floor is the lowest error that refining reaches. A sweep solves for
//! several values of a parameter. A way is a choice of method, degree, solver and mesh that has been solved and has met
//! the target error.

use super::overlay::Overlay;
use super::overlay::editor::Editor;
use super::overlay::new_problem::NewProblem;
use super::overlay::picker::Picker;
use super::overlay::save::SavePrompt;
use super::overlay::settings::SettingsBox;
use super::overlay::sweep::SweepPrompt;
use super::overlay::target::{AfterTarget, TargetPrompt};
use super::overlay::ways::WaysBox;
use super::state::draft_lines::DraftLines;
use super::state::open_problem::CloseReason;
use super::state::scheduler::Goal;
use super::state::selection::ChartKind;
use super::state::view_state::{Activity, ViewState};
use super::work::window::Window;
use super::{ProblemContent, Shell};
use crate::fem::Series;
use crate::problem::{Choice, MeshKind, Method, Options};
use crate::tui::shell::Effect;
use crate::tui::shell::files::FileRequest;
use crate::tui::shell::keys::{Action, cycled, moved};
use crate::tui::shell::layout::Pane;
use crate::tui::shell::undo::Direction;

/// The lowest polynomial degree of an element.
const MIN_DEGREE: usize = 1;

impl ProblemContent {
    /// Carries out any action that the shell has left to the content.
    pub(super) fn carry_out(&mut self, action: Action, shell: &mut Shell) {
        match action {
            // Running.
            Action::Next => self.workspace.step(),
            Action::Back => self.workspace.step_back(),
            Action::RunSeries => self.run_series(),
            Action::RunAll => self.workspace.run_to(Goal::AllFloors),
            Action::Stop => self.workspace.set_goal(Goal::Stopped),
            Action::Split => self.split_selected_row(shell),

            // Choosing what is on show.
            Action::Method => self.next_method(),
            Action::Degree(by) => self.change_degree(by),
            Action::Variable => self.workspace.show_next_variable(),
            Action::Chart(by) => self.turn_chart(by, shell),
            Action::Move(by) => self.move_within(shell.layout.focus, by),
            Action::ZoomIn | Action::ZoomOut | Action::WholeInterval | Action::Pan(_) => self.zoom(action, shell),
            Action::Pin => self.pin(shell),
            Action::Unpin => self.workspace.pins.clear(),

            // Changing the problem and its settings.
            Action::Edit => self.open_editor(shell),
            Action::Enter if shell.layout.focus == Pane::Problem => self.open_editor(shell),
            Action::NewProblem => shell.open(Overlay::NewProblem(Box::new(NewProblem::new(&self.last_line)))),
            Action::Settings => shell.open(Overlay::Settings(SettingsBox::default())),
            Action::Mesh => self.switch_mesh(shell),
            Action::Target => self.open_target(AfterTarget::Close, shell),
            Action::Ways => self.open_ways(shell),
            Action::Sweep => self.open_sweep(shell),
            Action::Undo => self.undo(shell),
            Action::Redo => self.redo(shell),

            // Files.
            Action::Open => {
                shell.open(Overlay::Picker(Picker::new()));
                shell.request_file(FileRequest::List { folder: String::new() });
            }
            Action::Save => shell.open(Overlay::Save(SavePrompt::new(self.view_state().problem, None))),
            Action::EditFile => self.edit_outside(shell),
            // While a question is open, only Ctrl-C gets here. It quits at once, and any edits go to a recovery file.
            Action::Quit if shell.question().is_some() => shell.request(Effect::Abandon),
            Action::Quit => self.ask_and_close(CloseReason::Quit, shell),
            _ => {}
        }
    }

    /// Runs the series on show to its floor, or goes on with a sweep that was stopped.
    fn run_series(&mut self) {
        let state = self.view_state();
        if state.chart == ChartKind::Sweep && state.activity == Activity::Stopped {
            self.workspace.resume();
        } else {
            self.workspace.run_to(Goal::Floor);
        }
    }

    /// Asks for the chosen row's error to be split into truncation and round-off. An advised mesh, which may lie
    /// between two levels of refinement, cannot be split.
    fn split_selected_row(&mut self, shell: &mut Shell) {
        let Some(row) = self.view_state().selected_row() else { return };
        if row.is_level {
            self.workspace.set_goal(Goal::Split(row.level));
        } else {
            shell.complain("Only a level can be split; this row shows its true error.");
        }
    }

    fn next_method(&mut self) {
        let Series { method, degree, .. } = self.workspace.selection.series;
        self.workspace.show(Series::new(cycled(Method::ALL, &method, 1), degree));
    }

    fn change_degree(&mut self, by: isize) {
        let Series { method, degree, .. } = self.workspace.selection.series;
        let max_degree = self.view_state().problem.equation.max_degree();
        self.workspace.show(Series::new(method, degree.saturating_add_signed(by).clamp(MIN_DEGREE, max_degree)));
    }

    fn turn_chart(&mut self, by: isize, shell: &mut Shell) {
        self.workspace.turn_chart(by);
        // While another pane is enlarged, the new chart would be out of sight.
        if shell.layout.is_enlarged {
            shell.layout.focus = Pane::Chart;
        }
    }

    /// Moves to another field of the problem, another row of the refinements, or another series of the comparison.
    fn move_within(&mut self, pane: Pane, by: isize) {
        let state = self.workspace.view_state();
        match pane {
            Pane::Problem => {
                let line_count = DraftLines::new(&state.problem.draft).all().len();
                let selection = &mut self.workspace.selection;
                selection.problem_line = moved(selection.problem_line, by, line_count);
            }
            Pane::Refinements | Pane::Chart => self.workspace.move_row(by),
            Pane::Comparison => {
                let listed = state.listed_series();
                let index = moved(state.series_index(), by, listed.len());
                self.workspace.show(listed[index]);
            }
        }
    }

    /// Zooms or pans the window, which is the stretch of x on show, or says why the chart cannot do that.
    fn zoom(&mut self, action: Action, shell: &mut Shell) {
        let ViewState { chart, window, problem, .. } = self.view_state();
        if !chart.is_along_x() {
            return shell.notify("The solution and the error along x can be zoomed; g turns to them.");
        }
        if problem.draft.is_plane() {
            return shell.notify("A map shows the whole rectangle, and cannot be zoomed; z gives it the whole screen.");
        }
        match action {
            Action::ZoomIn => self.workspace.zoom_in(),
            Action::ZoomOut => self.workspace.set_window(window.widened()),
            Action::Pan(by) => self.workspace.set_window(window.panned(by)),
            _ => self.workspace.set_window(Window::default()),
        }
    }

    fn pin(&mut self, shell: &mut Shell) {
        match self.workspace.pin() {
            Ok(()) => {
                shell.notify("Pinned. Change the degree, method, settings or problem to compare; C clears the pins.");
            }
            Err(why) => shell.complain(why),
        }
    }

    fn open_editor(&self, shell: &mut Shell) {
        let open = self.workspace.problem();
        let editor = Editor::new(open.provenance(), &open.current().draft, self.workspace.selection.problem_line);
        shell.open(Overlay::Editor(Box::new(editor)));
    }

    fn switch_mesh(&mut self, shell: &mut Shell) {
        let options = self.workspace.problem().options().clone();
        if options.mesh == MeshKind::Adapted {
            self.workspace.change_options(&Options { mesh: MeshKind::Auto, ..options });
            shell.notify("The mesh is now uniform.");
        } else {
            self.workspace.change_options(&Options { mesh: MeshKind::Adapted, ..options });
            shell.notify("The mesh is now adapted to the problem.");
        }
    }

    fn open_target(&self, after: AfterTarget, shell: &mut Shell) {
        let state = self.view_state();
        shell.open(Overlay::Target(TargetPrompt::new(state, after)));
    }

    /// Lists the ways to the target. If there is no target yet, asks for one first.
    fn open_ways(&mut self, shell: &mut Shell) {
        if self.view_state().options.tolerance.is_some() {
            self.workspace.resume();
            shell.open(Overlay::Ways(WaysBox::default()));
        } else {
            self.open_target(AfterTarget::ListWays, shell);
        }
    }

    /// Asks what to sweep. A sweep that the problem suggests starts at once, behind the prompt.
    fn open_sweep(&mut self, shell: &mut Shell) {
        let ViewState { problem, sweep, .. } = self.view_state();
        let Some(prompt) = SweepPrompt::new(problem, sweep) else {
            return shell.complain("This problem has no parameter to sweep; e adds one.");
        };
        shell.open(Overlay::Sweep(prompt));
        if sweep.is_none()
            && let Ok(suggested) = problem.sweep(&problem.draft.sweep)
        {
            self.workspace.start_sweep(suggested);
        }
    }

    fn undo(&mut self, shell: &mut Shell) {
        match self.workspace.undo_or_redo(Direction::Undo) {
            Some(change) => shell.notify(format!("Undone: {change}. U redoes it.")),
            None => shell.notify("There is nothing to undo."),
        }
    }

    fn redo(&mut self, shell: &mut Shell) {
        match self.workspace.undo_or_redo(Direction::Redo) {
            Some(change) => shell.notify(format!("Redone: {change}.")),
            None => shell.notify("There is nothing to redo."),
        }
    }
}
