//! The open problem, its results, and the user's selection among them.
//!
//! The three depend on each other: an edit turns to other results, and new options may rule out the selected series.
//! Every change therefore goes through the [`Workspace`], which leaves all three in step, and records for undo each
//! change to the problem or its settings.
//!
//! A *series* is a method with a degree. A *ladder* solves one series on ever finer meshes, its *levels*. A [`Way`] is
//! a mesh of some series that was solved and found to meet the *target*, which is the tolerance for the chosen
//! variables. Its [`Means`] are the solver, the precision and the kind of mesh that it takes. A [`Window`] is the
//! stretch of the interval that a chart along x shows.

use std::path::PathBuf;
use std::sync::Arc;

use super::draft_lines::DraftLines;
use super::open_problem::{OpenProblem, Provenance};
use super::pins::{Pin, Pins};
use super::runs::Runs;
use super::scheduler::{Goal, Scheduler, WorkOrder};
use super::selection::{ChartKind, Selection};
use super::view_state::{Activity, ViewState};
use crate::fem::Series;
use crate::problem::{Document, Options, Problem, Sweep};
use crate::study::{Means, Way};
use crate::support::error::ErrorKind;
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::problem::work::task::{Answer, Reply, Request, Task};
use crate::tui::problem::work::window::{self, Window};
use crate::tui::shell::keys::{cycled, moved};
use crate::tui::shell::undo::{Direction, UndoStack};

/// The ladder of an applied way is run to this many times the way's DoFs, unless its floor comes first.
const DOFS_PAST_WAY_FACTOR: u64 = 4;
/// The ladder of an applied way is run to at least this many DoFs, unless its floor comes first.
const LEAST_LADDER_DOFS: u64 = 50_000;

/// The whole state of the dashboard for a problem, apart from its overlays and its layout.
#[derive(Debug)]
pub struct Workspace {
    problem: OpenProblem,
    undo: UndoStack<UndoState>,
    /// How many problems have replaced the first, which gives each its id.
    problems_opened: u64,
    runs: Runs,
    scheduler: Scheduler,
    sweep: Option<Sweep>,
    /// The number of zooms that wait for the solution in the present window, which tells where to zoom to.
    zooms_wanted: usize,
    pub selection: Selection,
    pub pins: Pins,
}

/// What undo and redo bring back.
#[derive(Debug)]
struct UndoState {
    problem: OpenProblem,
    /// The series that was on show.
    series: Series,
}

// What is on show, and the work for it.
impl Workspace {
    pub fn new(problem: Problem, options: &Options) -> Self {
        let runs = Runs::new(&problem.draft, options);
        let mut selection = Selection::new(options, runs.current().chosen_variables());
        selection.problem_line = DraftLines::first_line(&problem.draft);
        Self {
            problem: OpenProblem::new(problem, options),
            undo: UndoStack::new(),
            problems_opened: 0,
            runs,
            scheduler: Scheduler::default(),
            sweep: None,
            zooms_wanted: 0,
            selection,
            pins: Pins::default(),
        }
    }

    pub fn problem(&self) -> &OpenProblem {
        &self.problem
    }

    pub fn view_state(&self) -> ViewState<'_> {
        let activity = self.scheduler.activity();
        ViewState::new(&self.problem, self.runs.current(), self.selection, self.sweep.as_ref(), activity)
    }

    /// The view, borrowed so that the scheduler can still be changed.
    fn scheduler_and_view(&mut self) -> (&mut Scheduler, ViewState<'_>) {
        let activity = self.scheduler.activity();
        let view = ViewState::new(&self.problem, self.runs.current(), self.selection, self.sweep.as_ref(), activity);
        (&mut self.scheduler, view)
    }

    pub fn is_busy(&self) -> bool {
        self.scheduler.activity() == Activity::Busy
    }

    /// What to tell the worker, if anything. `wants_ways` says that the user is waiting for the ways to the target.
    pub fn schedule(&mut self, wants_ways: bool) -> Option<WorkOrder> {
        self.zoom_if_ready();
        let (scheduler, view) = self.scheduler_and_view();
        scheduler.next_order(view, wants_ways)
    }

    /// A task, with all that the worker needs to do it.
    pub fn request(&self, task: Task) -> Request {
        let results = self.runs.current();
        Request {
            version: results.version(),
            kept_runs: self.runs.numbers(),
            problem: Arc::clone(self.problem.current()),
            options: self.problem.options().clone(),
            predictions: results.predictions(),
            sweep: self.sweep.clone(),
            task,
        }
    }

    /// Takes the worker's reply. Returns false if it was dropped as stale or cancelled. A failure that has no place
    /// among the results ends the user's goal, and is returned as a sentence.
    pub fn receive(&mut self, Reply { version, task, answer, took }: Reply) -> Result<bool, String> {
        self.scheduler.release_worker();
        let was_cancelled = answer.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
        if version != self.runs.current().version() || was_cancelled {
            return Ok(false);
        }

        match &answer {
            Ok(Answer::Rows(_)) => {
                let (scheduler, view) = self.scheduler_and_view();
                scheduler.count_rows(task, took, view);
            }
            Ok(Answer::Examined(overview)) => {
                self.selection.keep_to_a_method_of(&overview.chosen_series, self.problem.options());
                self.selection.keep_to_a_variable_of(&overview.variables);
            }
            _ => {}
        }

        let answer = answer.map_err(|error| with_full_stop(&capitalized(error.message())));
        if let Err(why) = self.runs.current_mut().record(task, answer) {
            self.scheduler.set_goal(Goal::None);
            return Err(why);
        }
        Ok(true)
    }

    pub fn set_goal(&mut self, goal: Goal) {
        self.scheduler.set_goal(goal);
    }

    /// Lets the work go on if the user had stopped it.
    pub fn resume(&mut self) {
        self.scheduler.resume();
    }
}

// Moving among the results.
impl Workspace {
    /// Shows one more level: a hidden one if there is any, and otherwise a new one.
    pub fn step(&mut self) {
        self.selection.row = None;
        let was_hidden = self.runs.current_mut().of_mut(self.selection.series).show_next_row();
        if !was_hidden {
            self.scheduler.add_step();
        }
    }

    /// Hides the finest level on show.
    pub fn step_back(&mut self) {
        self.selection.row = None;
        self.runs.current_mut().of_mut(self.selection.series).hide_last_row();
        self.scheduler.set_goal(Goal::None);
    }

    /// Shows every level, and refines on to a goal.
    pub fn run_to(&mut self, goal: Goal) {
        self.selection.row = None;
        self.runs.current_mut().of_mut(self.selection.series).show_all_rows();
        self.scheduler.set_goal(goal);
    }

    pub fn show(&mut self, series: Series) {
        if series != self.selection.series {
            self.selection.series = series;
            self.selection.row = None;
            self.scheduler.leave_series();
        }
    }

    /// Goes back to the series, the variable and the chart that the dashboard opens with.
    pub fn reset_selection(&mut self) {
        let opening = Selection::new(self.problem.options(), self.runs.current().chosen_variables());
        self.selection = Selection { problem_line: self.selection.problem_line, ..opening };
    }

    /// Shows the next of the variables whose errors are measured.
    pub fn show_next_variable(&mut self) {
        self.selection.variable = cycled(self.runs.current().variables(), &self.selection.variable, 1);
    }

    /// Selects another row. On the last row, the selection goes back to following new rows.
    pub fn move_row(&mut self, by: isize) {
        let view = self.view_state();
        let rows = view.shown().rows();
        let last = rows.len().saturating_sub(1);
        let index = moved(view.row.unwrap_or(last), by, rows.len());
        self.selection.row = if index < last { Some(rows[index].mesh) } else { None };
    }

    pub fn turn_chart(&mut self, by: isize) {
        self.selection.chart = cycled(&self.view_state().chart_cycle(), &self.selection.chart, by);
        self.zooms_wanted = 0;
        self.scheduler.resume();
    }

    /// Asks to zoom in on the chart along x, which happens once the solution in the present window is known.
    pub fn zoom_in(&mut self) {
        self.zooms_wanted += 1;
        self.scheduler.resume();
    }

    pub fn set_window(&mut self, window: Window) {
        self.selection.window = window;
        self.zooms_wanted = 0;
        self.scheduler.resume();
    }

    fn zoom_if_ready(&mut self) {
        if self.zooms_wanted > 0
            && let Some(window) = narrower_window(self.view_state())
        {
            let is_at_the_limit = window == self.selection.window;
            self.zooms_wanted = if is_at_the_limit { 0 } else { self.zooms_wanted - 1 };
            self.selection.window = window;
        }
    }

    pub fn start_sweep(&mut self, sweep: Sweep) {
        self.sweep = Some(sweep);
        self.selection.chart = ChartKind::Sweep;
        self.scheduler.set_goal(Goal::None);
    }

    /// Pins the curve on show. The error is a whole sentence.
    pub fn pin(&mut self) -> Result<(), String> {
        let pin = Pin::of(self.view_state()).ok_or("There is no curve to pin yet.")?;
        self.pins.add(pin)
    }

    /// Applies a way to the target: turns to the way's curve, and runs its ladder. If that curve is not the one on
    /// show, the curve on show is pinned first. Returns whether there is a new pin.
    pub fn apply_way(&mut self, way: Way) -> bool {
        let series = way.mesh.series;
        let is_another_series = series != self.selection.series;
        let is_another_curve = is_another_series || way.means != Means::of(self.problem.options());
        let has_pinned = is_another_curve && self.pin().is_ok();

        // The way goes into the options, so that the saved problem meets the target too, and opens on this series.
        let mut options = way.means.applied_to(self.problem.options());
        if is_another_series || !self.runs.current().chosen_series().contains(&series) {
            options.methods = vec![series.method];
            options.degrees = vec![series.degree];
        }
        self.change_options(&options);
        self.show(series);

        self.run_to(Goal::FloorWithin((DOFS_PAST_WAY_FACTOR * way.mesh.dofs).max(LEAST_LADDER_DOFS)));
        self.selection.row = Some(way.row.mesh);
        self.selection.chart = ChartKind::Series;
        self.runs.current_mut().of_mut(series).set_applied_way(Some(way));
        has_pinned
    }
}

// Changing the problem and its settings. Everything but saving can be undone.
impl Workspace {
    /// Takes a new version of the open problem.
    pub fn edit(&mut self, problem: Problem) {
        self.undo.record(self.undo_state());
        self.problem.edit(problem);
        self.catch_up_with_problem();
    }

    pub fn change_options(&mut self, options: &Options) {
        let before = self.problem.options();
        if options == before {
            return;
        }
        let changes_what_is_chosen = options.methods != before.methods
            || options.degrees != before.degrees
            || options.variables != before.variables;

        self.undo.record(self.undo_state());
        self.problem.change_options(options);
        self.catch_up_with_problem();
        if changes_what_is_chosen {
            self.selection.keep_within(options, self.runs.current().chosen_variables());
        }
    }

    /// Takes a problem from another document.
    pub fn replace(&mut self, problem: Problem, provenance: Provenance) {
        self.sweep = None;
        self.selection.problem_line = DraftLines::first_line(&problem.draft);
        self.selection.window = Window::default();

        self.undo.record(self.undo_state());
        self.problems_opened += 1;
        self.problem.replace(problem, provenance, self.problems_opened);
        self.catch_up_with_problem();
        self.selection.keep_within(self.problem.options(), self.runs.current().chosen_variables());
    }

    /// Takes the problem that the open problem's file has been changed to.
    pub fn reload(&mut self, problem: Problem) {
        let document = Arc::clone(&problem.document);
        self.edit(problem);
        self.mark_saved(document);
    }

    /// Notes that this document holds the problem as it is, also in the states that undo and redo bring back.
    pub fn mark_saved(&mut self, document: Arc<Document>) {
        self.problem.mark_saved(document);
        for state in self.undo.states_mut() {
            state.problem.follow_file_of(&self.problem);
        }
    }

    pub fn take_recovery_file(&mut self) -> Option<PathBuf> {
        self.problem.take_recovery_file()
    }

    /// Undoes or redoes a change, if there is one. Returns a clause that says what is different afterwards.
    pub fn undo_or_redo(&mut self, direction: Direction) -> Option<String> {
        let UndoState { problem, series } = self.undo.step(direction, self.undo_state())?;
        let change = problem.change_from(&self.problem);
        self.problem = problem;
        self.catch_up_with_problem();
        self.show(series);
        Some(change)
    }

    fn undo_state(&self) -> UndoState {
        UndoState { problem: self.problem.clone(), series: self.selection.series }
    }

    /// Brings the results, the goal, the sweep and the selection into step with a problem that has changed.
    fn catch_up_with_problem(&mut self) {
        let draft = &self.problem.current().draft;
        let is_another_run = self.runs.switch(draft, self.problem.options());
        if is_another_run {
            self.scheduler.set_goal(Goal::None);
            self.selection.row = None;
        }
        self.scheduler.resume();

        // A sweep ends if its parameter is gone.
        self.sweep.take_if(|sweep| draft.parameter_index(&sweep.parameter).is_err());
        if self.sweep.is_none() && self.selection.chart == ChartKind::Sweep {
            self.selection.chart = ChartKind::Series;
        }
    }
}

/// The window after one more zoom. There is none until the solution in the present window is known.
fn narrower_window(view: ViewState<'_>) -> Option<Window> {
    let last = view.results.sampled(view.series, view.selected_row()?.mesh)?;
    if last.window != view.window {
        return None;
    }
    // Without a solution there is no peak to aim at.
    let Ok(sampled) = &last.outcome else { return Some(view.window.narrowed(window::MIDDLE)) };

    let derivative = view.variable.highest_derivative;
    let weights = match view.chart {
        ChartKind::ErrorAlongX => sampled.errors_after_each_step(derivative),
        _ => sampled.change_over_each_step(derivative),
    };
    Some(view.window.narrowed_to_peak(&weights))
}
