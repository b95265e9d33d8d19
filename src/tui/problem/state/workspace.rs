//! The open problem, its results, and what is chosen among them. Each change here leaves the three in step.

use std::path::PathBuf;
use std::sync::Arc;

use super::draft_lines::DraftLines;
use super::open_problem::{OpenProblem, Provenance};
use super::pins::{Pin, Pins};
use super::runs::Runs;
use super::scheduler::{Goal, Scheduler, WorkOrder};
use super::selection::{ChartKind, Selection};
use super::view_state::{Activity, ViewState};
use super::zoom;
use crate::fem::Series;
use crate::problem::{Document, Options, Problem, Sweep};
use crate::study::{Means, Way};
use crate::support::error::ErrorKind;
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::problem::work::task::{Answer, Reply, Request, Task};
use crate::tui::problem::work::window::Window;
use crate::tui::shell::keys::{cycled, moved};
use crate::tui::shell::undo::{Direction, UndoStack};

/// An applied way is run to this many times its DoFs, and to this many at least, unless its floor comes first.
const PAST_THE_WAY: u64 = 4;
const LEAST_RUN_DOFS: u64 = 50_000;

#[derive(Debug)]
pub struct Workspace {
    problem: OpenProblem,
    /// With the series that was on show.
    undo: UndoStack<(OpenProblem, Series)>,
    problems_opened: u64,
    runs: Runs,
    scheduler: Scheduler,
    sweep: Option<Sweep>,
    /// Presses of `+` that wait for the solution in the present window, which tells where to zoom.
    zooms_wanted: usize,
    pub selection: Selection,
    pub pins: Pins,
}

// What is on show, and the work for it.
impl Workspace {
    pub fn new(problem: Problem, options: &Options) -> Self {
        Self {
            runs: Runs::new(&problem.draft, options),
            selection: Selection { problem_line: DraftLines::first_line(&problem.draft), ..Selection::new(options) },
            problem: OpenProblem::new(problem, options),
            undo: UndoStack::new(),
            problems_opened: 0,
            scheduler: Scheduler::default(),
            sweep: None,
            zooms_wanted: 0,
            pins: Pins::default(),
        }
    }

    pub fn problem(&self) -> &OpenProblem {
        &self.problem
    }

    pub fn view_state(&self) -> ViewState<'_> {
        ViewState::new(
            &self.problem,
            self.runs.current(),
            self.selection,
            self.sweep.as_ref(),
            self.scheduler.activity(),
        )
    }

    pub fn is_busy(&self) -> bool {
        self.scheduler.activity() == Activity::Busy
    }

    pub fn schedule(&mut self, wants_ways: bool) -> Option<WorkOrder> {
        self.zoom_if_ready();
        let (sweep, activity) = (self.sweep.as_ref(), self.scheduler.activity());
        let view = ViewState::new(&self.problem, self.runs.current(), self.selection, sweep, activity);
        self.scheduler.next_order(view, wants_ways)
    }

    pub fn request(&self, task: Task) -> Request {
        let ViewState { problem, options, results, .. } = self.view_state();
        let (problem, options, sweep) = (Arc::clone(problem), options.clone(), self.sweep.clone());
        Request {
            version: results.version(),
            kept_runs: self.runs.kept(),
            problem,
            options,
            predictions: results.predictions(),
            sweep,
            task,
        }
    }

    /// Returns whether the reply was taken, or a failure that has no place among the results.
    pub fn receive(&mut self, Reply { version, task, answer, took }: Reply) -> Result<bool, String> {
        self.scheduler.release_worker();
        let was_cancelled = answer.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
        if version != self.runs.current().version() || was_cancelled {
            return Ok(false);
        }
        match &answer {
            Ok(Answer::Rows(_)) => {
                let view = ViewState::new(&self.problem, self.runs.current(), self.selection, None, Activity::Idle);
                self.scheduler.count_rows(task, took, view);
            }
            Ok(Answer::Examined { series, .. }) => self.selection.keep_to_a_method_of(series, self.problem.options()),
            _ => {}
        }
        let answer = answer.map_err(|error| with_full_stop(&capitalized(error.message())));
        self.runs.current_mut().record(task, answer).map(|()| true).inspect_err(|_| self.scheduler.set_goal(Goal::None))
    }

    pub fn set_goal(&mut self, goal: Goal) {
        self.scheduler.set_goal(goal);
    }

    pub fn resume(&mut self) {
        self.scheduler.resume();
    }
}

// Moving among the results.
impl Workspace {
    pub fn step(&mut self) {
        self.selection.row = None;
        if !self.runs.current_mut().of_mut(self.selection.series).show_next_row() {
            self.scheduler.add_step();
        }
    }

    pub fn step_back(&mut self) {
        self.selection.row = None;
        self.runs.current_mut().of_mut(self.selection.series).hide_last_row();
        self.scheduler.set_goal(Goal::None);
    }

    pub fn run_to(&mut self, goal: Goal) {
        self.selection.row = None;
        self.runs.current_mut().of_mut(self.selection.series).show_all_rows();
        self.scheduler.set_goal(goal);
    }

    pub fn show(&mut self, series: Series) {
        if series != self.selection.series {
            (self.selection.series, self.selection.row) = (series, None);
            self.scheduler.leave_series();
        }
    }

    pub fn move_row(&mut self, by: isize) {
        let (view, rows) = (self.view_state(), self.view_state().shown().rows());
        let last = rows.len().saturating_sub(1);
        let row = moved(view.row.unwrap_or(last), by, rows.len());
        self.selection.row = (row < last).then(|| rows[row].mesh);
    }

    pub fn turn_chart(&mut self, by: isize) {
        self.selection.chart = cycled(&self.view_state().chart_cycle(), &self.selection.chart, by);
        self.zooms_wanted = 0;
        self.scheduler.resume();
    }

    pub fn zoom_in(&mut self) {
        self.zooms_wanted += 1;
        self.scheduler.resume();
    }

    pub fn set_window(&mut self, window: Window) {
        (self.selection.window, self.zooms_wanted) = (window, 0);
        self.scheduler.resume();
    }

    fn zoom_if_ready(&mut self) {
        let view = self.view_state();
        let last = view.selected_row().and_then(|row| view.results.sampled(view.series, row.mesh));
        if let Some(last) = last.filter(|last| self.zooms_wanted > 0 && last.window == view.window) {
            let window = view.window.narrowed(last.outcome.as_ref().map_or(0.5, |sampled| zoom::focus(view, sampled)));
            self.zooms_wanted = if window == view.window { 0 } else { self.zooms_wanted - 1 };
            self.selection.window = window;
        }
    }

    pub fn start_sweep(&mut self, sweep: Sweep) {
        (self.sweep, self.selection.chart) = (Some(sweep), ChartKind::Sweep);
        self.scheduler.set_goal(Goal::None);
    }

    pub fn pin(&mut self) -> Result<(), String> {
        let pin = Pin::of(self.view_state()).ok_or("There is no curve to pin yet.")?;
        self.pins.add(pin)
    }

    /// Pins the curve on show, turns to the way's own, and runs that. Returns whether there is a new pin.
    pub fn follow(&mut self, way: Way) -> bool {
        let (series, dofs, mesh) = (way.mesh.series, way.mesh.dofs, way.row.mesh);
        let is_another_curve = (series, way.means) != (self.selection.series, Means::of(self.problem.options()));
        let has_pinned = is_another_curve && self.pin().is_ok();
        // A saved problem must get there too, and open on this series.
        let mut options = way.means.applied_to(self.problem.options());
        if series != self.selection.series || !self.runs.current().chosen().contains(&series) {
            (options.methods, options.degrees) = (vec![series.method], vec![series.degree]);
        }
        self.change_options(&options);
        self.show(series);
        self.runs.current_mut().of_mut(series).set_advised(Some(way));
        self.run_to(Goal::FloorWithin((PAST_THE_WAY * dofs).max(LEAST_RUN_DOFS)));
        (self.selection.row, self.selection.chart) = (Some(mesh), ChartKind::Series);
        has_pinned
    }
}

// Changing the problem and its settings. All of it can be undone.
impl Workspace {
    fn change(&mut self, change: impl FnOnce(&mut OpenProblem)) {
        self.undo.record((self.problem.clone(), self.selection.series));
        change(&mut self.problem);
        self.catch_up();
    }

    fn catch_up(&mut self) {
        let (problem, options) = (self.problem.current(), self.problem.options());
        if self.runs.switch(&problem.draft, options) {
            self.scheduler.set_goal(Goal::None);
            self.selection.row = None;
        }
        self.scheduler.resume();
        self.sweep.take_if(|sweep| problem.draft.parameter_index(&sweep.parameter).is_err());
        if self.sweep.is_none() && self.selection.chart == ChartKind::Sweep {
            self.selection.chart = ChartKind::Series;
        }
    }

    pub fn edit(&mut self, problem: Problem) {
        self.change(|open| open.edit(problem));
    }

    pub fn change_options(&mut self, options: &Options) {
        let before = self.problem.options().clone();
        if *options != before {
            self.change(|open| open.change_options(options));
            if (&before.methods, &before.degrees, &before.variables)
                != (&options.methods, &options.degrees, &options.variables)
            {
                self.selection.keep_within(options);
            }
        }
    }

    /// Takes a problem from another document.
    pub fn replace(&mut self, problem: Problem, provenance: Provenance) {
        self.problems_opened += 1;
        let (lineage, problem_line) = (self.problems_opened, DraftLines::first_line(&problem.draft));
        self.sweep = None;
        self.change(|open| open.replace(problem, provenance, lineage));
        self.selection = Selection { problem_line, window: Window::default(), ..self.selection };
        self.selection.keep_within(self.problem.options());
    }

    /// Takes the problem that the open one's file now holds.
    pub fn reload(&mut self, problem: Problem) {
        let document = Arc::clone(&problem.document);
        self.edit(problem);
        self.mark_saved(document);
    }

    pub fn mark_saved(&mut self, document: Arc<Document>) {
        self.problem.mark_saved(document);
        self.undo.states_mut().for_each(|(state, _)| state.follow_file_of(&self.problem));
    }

    pub fn take_recovery_file(&mut self) -> Option<PathBuf> {
        self.problem.take_recovery_file()
    }

    /// Undoes or redoes a change. Returns what that has changed, if there was one.
    pub fn retrace(&mut self, direction: Direction) -> Option<String> {
        let (problem, series) = self.undo.step(direction, (self.problem.clone(), self.selection.series))?;
        let change = problem.change_from(&self.problem);
        self.problem = problem;
        self.catch_up();
        self.show(series);
        Some(change)
    }
}
