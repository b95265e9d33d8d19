//! Decides what the worker does next.
//!
//! Nothing is queued. The most wanted task is derived from what is on show and from the user's [`Goal`]. The worker
//! gets it as soon as it is free, and a task that is no longer the most wanted is cancelled.
//!
//! The order of urgency is: examining the problem, the first rows of the series on show, the ways to the target if the
//! user is waiting for them, the user's goal, what the chart on show lacks, and last whatever else the screen can show.
//! The prediction for the series on show comes right after its first rows if it is quick, and otherwise after the goal.
//!
//! A *series* is a method with a degree. A *ladder* solves one series on ever finer meshes, its *levels*, and a *step*
//! solves the next level. A *way* is a mesh that was solved and found to meet the *target*, which is the tolerance for
//! the chosen variables. N_opt is the number of DoFs at which a floor is predicted.

use std::time::Duration;

use super::results::{Examination, SolvedMesh};
use super::selection::ChartKind;
use super::view_state::{Activity, ViewState};
use crate::fem::Series;
use crate::problem::{Choice, Method, Model, Solver};
use crate::source::Mesh;
use crate::study::{Advice, Change, Row};
use crate::tui::problem::work::task::{ResultsVersion, SweepPoint, Task};

/// The number of rows that a series opens with.
const FIRST_ROWS: usize = 4;
/// After a step this slow, further steps that were asked for are forgotten, so that a held key queues no hours of work.
const SLOW_STEP: Duration = Duration::from_millis(100);
/// The charts of all degrees extend a curve unasked only while its last row has fewer DoFs than this.
const UNASKED_DOFS: u64 = 100_000;
/// The charts of all degrees extend a curve unasked only while its last row took less time than this.
const UNASKED_SECONDS: f64 = 0.05;
/// The chart against the degree ends once a degree has this many DoFs.
const DEGREE_DOFS: u64 = 1_000_000;
/// The chart against the degree ends once this many degrees in a row have not lowered the error.
const DEGREES_WITHOUT_GAIN: usize = 6;

/// What the user has asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// Nothing beyond the work that is done unasked.
    #[default]
    None,
    /// This many more levels of the series on show.
    Steps(usize),
    /// The floor of the series on show.
    Floor,
    /// The floor of the series on show, or else a mesh of this many DoFs.
    FloorWithin(u64),
    /// The floors of all listed series.
    AllFloors,
    /// The split of the error at this level into truncation and round-off.
    Split(u32),
    /// No work at all, not even what is done unasked.
    Stopped,
}

/// What the worker is to be told.
#[derive(Debug)]
pub enum WorkOrder {
    Start(Task),
    Cancel,
}

/// A task, and the results that it is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Assignment {
    version: ResultsVersion,
    task: Task,
}

/// The user's goal, and the task that the worker has in hand.
#[derive(Debug, Default)]
pub struct Scheduler {
    goal: Goal,
    running: Option<Assignment>,
}

impl Scheduler {
    pub fn activity(&self) -> Activity {
        if self.goal == Goal::Stopped {
            Activity::Stopped
        } else if self.running.is_some() {
            Activity::Busy
        } else {
            Activity::Idle
        }
    }

    pub fn set_goal(&mut self, goal: Goal) {
        self.goal = goal;
    }

    /// Asks for one more level, on top of any that are still waiting.
    pub fn add_step(&mut self) {
        let waiting = if let Goal::Steps(steps) = self.goal { steps } else { 0 };
        self.goal = Goal::Steps(waiting + 1);
    }

    /// Lets the work go on if the user had stopped it.
    pub fn resume(&mut self) {
        if self.goal == Goal::Stopped {
            self.goal = Goal::None;
        }
    }

    /// Ends any goal that belongs to the series on show, since another series is about to be shown.
    pub fn leave_series(&mut self) {
        if self.goal != Goal::AllFloors {
            self.goal = Goal::None;
        }
    }

    /// Notes that the worker has answered, and is free.
    pub fn release_worker(&mut self) {
        self.running = None;
    }

    /// Counts a task that gave rows towards the goal. The view must not hold those rows yet.
    pub fn count_rows(&mut self, task: Task, took: Duration, view: ViewState<'_>) {
        let (Task::Step(series) | Task::Split(series, _)) = task else { return };
        // The first rows of a series are solved unasked, so they do not count as steps.
        let was_asked_for = series == view.series && view.shown().all_rows().len() >= FIRST_ROWS;
        match self.goal {
            Goal::Split(level) if task == Task::Split(series, level) => self.goal = Goal::None,
            Goal::Steps(_) if took > SLOW_STEP => self.goal = Goal::None,
            Goal::Steps(steps) if was_asked_for => self.goal = Goal::Steps(steps.saturating_sub(1)),
            _ => {}
        }
    }

    /// What to tell the worker, if anything. `wants_ways` says that the user is waiting for the ways to the target.
    pub fn next_order(&mut self, view: ViewState<'_>, wants_ways: bool) -> Option<WorkOrder> {
        let is_goal_met = self.goal != Goal::Stopped && self.goal_task(view).is_none();
        if is_goal_met {
            self.goal = Goal::None;
        }

        let version = view.results.version();
        let wanted = self.most_wanted_task(view, wants_ways).map(|task| Assignment { version, task });
        match self.running {
            Some(running) if Some(running) == wanted => None,
            Some(_) => Some(WorkOrder::Cancel),
            None => {
                self.running = wanted;
                wanted.map(|assignment| WorkOrder::Start(assignment.task))
            }
        }
    }

    fn most_wanted_task(&self, view: ViewState<'_>, wants_ways: bool) -> Option<Task> {
        if self.goal == Goal::Stopped {
            return None;
        }
        if !view.results.has_finished(Task::Examine) {
            return Some(Task::Examine);
        }
        if matches!(view.results.examination(), Examination::Refused(_)) {
            return None;
        }
        if view.shown().can_go_on() && view.shown().all_rows().len() < FIRST_ROWS {
            return Some(Task::Step(view.series));
        }

        let shown_prediction = missing_prediction(view, &[view.series], view.options.model);
        // A prediction with the direct solver is quick. It goes before a long ladder, so that the curve is seen to
        // follow its predicted line.
        if shown_prediction.is_some() && view.options.solver == Solver::Direct {
            return shown_prediction;
        }
        if wants_ways && let Some(task) = way_task(view, WaySearch::Full) {
            return Some(task);
        }
        self.goal_task(view).or(shown_prediction).or_else(|| chart_task(view)).or_else(|| background_task(view))
    }

    /// The next task towards the user's goal. There is none once the goal is met.
    fn goal_task(&self, view: ViewState<'_>) -> Option<Task> {
        let shown = view.shown();
        let step = Task::Step(view.series);
        match self.goal {
            Goal::None | Goal::Stopped | Goal::Steps(0) => None,
            _ if !view.results.has_finished(Task::Examine) => Some(Task::Examine),
            Goal::Steps(_) => shown.can_go_on().then_some(step),
            Goal::Floor => shown.lacks_a_floor(view.variable).then_some(step),
            Goal::FloorWithin(dofs) => {
                let is_short = shown.all_rows().last().is_none_or(|row| row.dofs < dofs);
                (is_short && shown.lacks_a_floor(view.variable)).then_some(step)
            }
            Goal::Split(level) => Some(Task::Split(view.series, level)),
            Goal::AllFloors => {
                missing_prediction(view, &view.listed_series(), view.options.model).or_else(|| cheapest_step(view))
            }
        }
    }
}

fn first_unfinished(view: ViewState<'_>, tasks: &[Task]) -> Option<Task> {
    tasks.iter().copied().find(|&task| !view.results.has_finished(task))
}

/// The prediction of the first of these series that this model has not predicted yet.
fn missing_prediction(view: ViewState<'_>, among: &[Series], model: Model) -> Option<Task> {
    among.iter().map(|&series| Task::Predict(series, model)).find(|&task| !view.results.has_finished(task))
}

/// A step in the unfinished series whose floors are predicted on the smallest mesh.
fn cheapest_step(view: ViewState<'_>) -> Option<Task> {
    let variables = view.results.chosen_variables();
    let mut unfinished = view.listed_series();
    unfinished.retain(|&series| variables.iter().any(|&variable| view.results.of(series).lacks_a_floor(variable)));
    unfinished.into_iter().min_by_key(|&series| largest_n_opt(view, series)).map(Task::Step)
}

/// The largest N_opt that a series has for a chosen variable. A prediction without a floor counts as endless.
fn largest_n_opt(view: ViewState<'_>, series: Series) -> Option<u64> {
    let results = view.results.of(series);
    let variables = view.results.chosen_variables();
    let predictions = variables.iter().filter_map(|&variable| results.prediction(view.options.model, variable));
    predictions.map(|prediction| prediction.n_opt.map_or(u64::MAX, |dofs| dofs as u64)).max()
}

/// The next task that the chart on show needs.
fn chart_task(view: ViewState<'_>) -> Option<Task> {
    match view.chart {
        ChartKind::Series | ChartKind::Floors => None,
        ChartKind::Degrees | ChartKind::AgainstTime => cheap_step(view),
        ChartKind::Times => view.listed_series().into_iter().find_map(|series| timing_task(view, series)),
        ChartKind::Solution | ChartKind::ErrorAlongX => sampling_task(view),
        ChartKind::AgainstDegree => degree_task(view),
        ChartKind::Sweep => sweep_task(view),
    }
}

/// A step in the lowest degree of the method on show that lacks its floor and is still cheap to refine.
fn cheap_step(view: ViewState<'_>) -> Option<Task> {
    let is_cheap = |row: &Row| row.dofs < UNASKED_DOFS && row.seconds < UNASKED_SECONDS;
    for series in view.listed_series_of_method() {
        let results = view.results.of(series);
        if results.lacks_a_floor(view.variable) && results.all_rows().last().is_none_or(is_cheap) {
            return Some(Task::Step(series));
        }
    }
    None
}

/// What the chart of times lacks for one series: its prediction, and once its ladder is done, the solve at N_opt.
fn timing_task(view: ViewState<'_>, series: Series) -> Option<Task> {
    let results = view.results.of(series);
    let mut tasks = vec![Task::Predict(series, view.options.model)];
    if results.refinement().is_some() && !results.lacks_a_floor(view.variable) {
        tasks.push(Task::Verify(series));
    }
    first_unfinished(view, &tasks)
}

/// The evaluation of the solution on the selected mesh, unless it is known in the present window.
fn sampling_task(view: ViewState<'_>) -> Option<Task> {
    let mesh = view.selected_row()?.mesh;
    match view.results.sampled(view.series, mesh) {
        Some(sampled) if sampled.window == view.window => None,
        _ => Some(Task::Sample(view.series, mesh, view.window)),
    }
}

/// The next solve for the chart against the degree: first for the method on show, and then for any other listed method.
fn degree_task(view: ViewState<'_>) -> Option<Task> {
    let mesh = view.row_for_degrees()?.mesh;
    for series in [view.series].into_iter().chain(view.listed_series()) {
        if let Some(degree) = next_degree(view, series.method, mesh) {
            return Some(Task::Solve(Series::new(series.method, degree), mesh));
        }
    }
    None
}

/// The degree of a method to solve next on a mesh, counting up from 1, unless higher degrees are not worth solving.
fn next_degree(view: ViewState<'_>, method: Method, mesh: Mesh) -> Option<usize> {
    let solved: Vec<&SolvedMesh> =
        view.results.solved_on(mesh).filter(|solved| solved.series.method == method).collect();
    let last_profile = solved.last().and_then(|last| last.profile.as_ref());
    if last_profile.is_some_and(|profile| profile.dofs >= DEGREE_DOFS) {
        return None;
    }

    // The degrees are solved in order from 1, so a degree's index is one less than the degree.
    let error_of = |degree: usize| solved[degree - 1].error(view.variable).unwrap_or(f64::INFINITY);
    let best_degree = (1..=solved.len()).min_by(|&p, &q| error_of(p).total_cmp(&error_of(q))).unwrap_or(1);
    let last_degree = view.problem.equation.max_degree().min(best_degree + DEGREES_WITHOUT_GAIN);
    let degree = solved.len() + 1;
    (degree <= last_degree).then_some(degree)
}

/// The first value of the sweep that the series on show has not come through.
fn sweep_task(view: ViewState<'_>) -> Option<Task> {
    let is_missing = |&point: &SweepPoint| view.results.swept(point).all(|result| result.series != view.series);
    let point = SweepPoint::all(view.sweep?, view.problem).into_iter().find(is_missing)?;
    Some(Task::Sweep(view.series, point))
}

/// The work that is done unasked: the table of floors by the chosen model, a way to the target, and the other model.
fn background_task(view: ViewState<'_>) -> Option<Task> {
    let listed = view.listed_series();
    missing_prediction(view, &listed, view.options.model)
        .or_else(|| way_task(view, WaySearch::Short))
        .or_else(|| Model::ALL.iter().find_map(|&model| missing_prediction(view, &listed, model)))
}

/// How far the search for ways to the target goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WaySearch {
    /// Until there is a way for the series on show, and the cheapest way of all chosen series.
    Short,
    /// Until every change has been tried.
    Full,
}

/// The next try at the target. There is none without a tolerance, or once the search is over.
pub fn way_task(view: ViewState<'_>, search: WaySearch) -> Option<Task> {
    view.options.tolerance?;
    let results = view.results;
    let try_changing = |change: Change| Task::Try(view.series, change);

    // The series on show is tried first.
    let mut tasks = vec![try_changing(Change::Cells)];
    if view.way_by_refining().is_none() {
        tasks.push(try_changing(Change::Solver));
    }
    tasks.push(try_changing(Change::Mesh));

    // The advice compares all chosen series, and needs their predictions.
    tasks.extend(results.chosen_series().iter().map(|&series| Task::Predict(series, view.options.model)));
    tasks.push(Task::Advise);

    // No change can be checked while the true errors are unknown.
    if !results.advice().is_some_and(Advice::is_unconfirmed) {
        let has_no_way = results.ways(view.series).is_empty();
        if has_no_way || search == WaySearch::Full {
            tasks.extend([Change::Solver, Change::Degree, Change::Method, Change::Precision].map(try_changing));
        }
        if has_no_way {
            tasks.push(Task::Remedies);
        }
    }
    first_unfinished(view, &tasks)
}
