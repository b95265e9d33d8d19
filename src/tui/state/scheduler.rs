//! What the user has asked for, and which task that calls for next.
//!
//! Nothing is queued. Whenever the worker is free it gets the most wanted task, and a task that is no longer the most
//! wanted is cancelled.

use std::sync::Arc;
use std::time::Duration;

use super::results::Examination;
use super::scene::{Activity, Scene};
use super::selection::ChartKind;
use crate::fem::Series;
use crate::problem::{Choice, Model, Solver};
use crate::study::Row;
use crate::tui::work::task::{Request, Task};

/// The rows that a series opens with.
const FIRST_ROWS: usize = 4;
/// After a step this slow, further presses of `n` are forgotten, so that a held key does not queue hours of work.
const SLOW_STEP: Duration = Duration::from_millis(100);
/// The chart of all degrees runs its curves unasked until a row is this large, or takes this long.
const UNASKED_DOFS: u64 = 100_000;
const UNASKED_SECONDS: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// Only the work that is done unasked.
    #[default]
    None,
    Steps(usize),
    Floor,
    AllFloors,
    Split(u32),
    /// Not even the work that is done unasked.
    Stopped,
}

#[derive(Debug)]
pub enum WorkOrder {
    Start(Box<Request>),
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Assignment {
    run: u64,
    task: Task,
}

#[derive(Debug, Default)]
pub struct Scheduler {
    goal: Goal,
    at_the_worker: Option<Assignment>,
}

impl Scheduler {
    pub fn activity(&self) -> Activity {
        match (self.goal, self.at_the_worker) {
            (Goal::Stopped, _) => Activity::Stopped,
            (_, Some(_)) => Activity::Busy,
            (_, None) => Activity::Idle,
        }
    }

    pub fn set_goal(&mut self, goal: Goal) {
        self.goal = goal;
    }

    pub fn add_step(&mut self) {
        let waiting = if let Goal::Steps(steps) = self.goal { steps } else { 0 };
        self.goal = Goal::Steps(waiting + 1);
    }

    pub fn resume(&mut self) {
        if self.goal == Goal::Stopped {
            self.goal = Goal::None;
        }
    }

    /// A goal that belongs to one series ends when another is shown.
    pub fn leave_series(&mut self) {
        if self.goal != Goal::AllFloors {
            self.goal = Goal::None;
        }
    }

    /// The worker has answered, and is free.
    pub fn release_worker(&mut self) {
        self.at_the_worker = None;
    }

    /// Counts a task that gave rows towards the goal. The scene does not hold those rows yet.
    pub fn count_rows(&mut self, task: Task, took: Duration, scene: Scene<'_>) {
        let (Task::Step(series) | Task::Split(series, _)) = task else { return };
        let was_asked_for = series == scene.series && scene.shown().all_rows().len() >= FIRST_ROWS;
        self.goal = match self.goal {
            Goal::Split(level) if task == Task::Split(series, level) => Goal::None,
            Goal::Steps(_) if took > SLOW_STEP => Goal::None,
            Goal::Steps(steps) if was_asked_for => Goal::Steps(steps.saturating_sub(1)),
            goal => goal,
        };
    }

    pub fn next_order(&mut self, scene: Scene<'_>) -> Option<WorkOrder> {
        if self.goal != Goal::Stopped && self.asked_task(scene).is_none() {
            self.goal = Goal::None;
        }
        let wanted = self.wanted_task(scene).map(|task| Assignment { run: scene.results.run(), task });
        if self.at_the_worker.is_some() {
            return (self.at_the_worker != wanted).then_some(WorkOrder::Cancel);
        }
        self.at_the_worker = wanted;
        let Assignment { run, task } = wanted?;
        let request = Request { run, problem: Arc::clone(scene.problem), options: scene.options.clone(), task };
        Some(WorkOrder::Start(Box::new(request)))
    }

    /// The next task towards the user's goal.
    fn asked_task(&self, scene: Scene<'_>) -> Option<Task> {
        let step = Task::Step(scene.series);
        match self.goal {
            Goal::None | Goal::Stopped | Goal::Steps(0) => None,
            _ if matches!(scene.results.examination(), Examination::Pending) => Some(Task::Examine),
            Goal::Steps(_) => scene.shown().can_go_on().then_some(step),
            Goal::Floor => scene.shown().lacks_a_floor(scene.variable).then_some(step),
            Goal::Split(level) => Some(Task::Split(scene.series, level)),
            Goal::AllFloors => {
                missing_prediction(scene, &scene.listed_series(), scene.options.model).or_else(|| cheapest_step(scene))
            }
        }
    }

    fn wanted_task(&self, scene: Scene<'_>) -> Option<Task> {
        if self.goal == Goal::Stopped {
            return None;
        }
        match scene.results.examination() {
            Examination::Pending => return Some(Task::Examine),
            Examination::Refused(_) => return None,
            Examination::Passed { .. } => {}
        }
        if scene.shown().can_go_on() && scene.shown().all_rows().len() < FIRST_ROWS {
            return Some(Task::Step(scene.series));
        }
        let own_prediction = missing_prediction(scene, &[scene.series], scene.options.model);
        // A quick prediction goes before a long climb, so that the curve is seen walking down its line.
        if own_prediction.is_some() && scene.options.solver == Solver::Direct {
            return own_prediction;
        }
        self.asked_task(scene).or(own_prediction).or_else(|| chart_task(scene)).or_else(|| background_task(scene))
    }
}

fn unless_finished(scene: Scene<'_>, task: Task) -> Option<Task> {
    (!scene.results.has_finished(task)).then_some(task)
}

fn missing_prediction(scene: Scene<'_>, among: &[Series], model: Model) -> Option<Task> {
    among.iter().find_map(|&series| unless_finished(scene, Task::Predict(series, model)))
}

/// A step in the unfinished series whose floors are predicted on the smallest mesh.
fn cheapest_step(scene: Scene<'_>) -> Option<Task> {
    let variables = &scene.options.variables;
    let is_unfinished = |&series: &Series| variables.iter().any(|&v| scene.results.of(series).lacks_a_floor(v));
    let dofs_needed = |&series: &Series| {
        let predictions = variables.iter().filter_map(|&v| scene.results.of(series).prediction(scene.options.model, v));
        predictions.map(|prediction| prediction.n_opt.map_or(u64::MAX, |dofs| dofs as u64)).max()
    };
    scene.listed_series().into_iter().filter(is_unfinished).min_by_key(dofs_needed).map(Task::Step)
}

/// What the chart on show still needs.
fn chart_task(scene: Scene<'_>) -> Option<Task> {
    match scene.chart {
        ChartKind::Series | ChartKind::Floors => None,
        ChartKind::Degrees => {
            let is_cheap = |row: &Row| row.dofs < UNASKED_DOFS && row.seconds < UNASKED_SECONDS;
            let is_short = |&series: &Series| {
                let results = scene.results.of(series);
                results.lacks_a_floor(scene.variable) && results.all_rows().last().is_none_or(is_cheap)
            };
            let mut charted = scene.listed_series().into_iter().filter(|series| series.method == scene.series.method);
            charted.find(is_short).map(Task::Step)
        }
        ChartKind::Times => scene.listed_series().into_iter().find_map(|series| timing_task(scene, series)),
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            let level = scene.selected_row()?.level;
            scene.results.profile(scene.series, level).is_none().then_some(Task::Sample(scene.series, level))
        }
    }
}

fn timing_task(scene: Scene<'_>, series: Series) -> Option<Task> {
    if let Some(task) = missing_prediction(scene, &[series], scene.options.model) {
        return Some(task);
    }
    let results = scene.results.of(series);
    let has_run = results.refinement().is_some() && !results.lacks_a_floor(scene.variable);
    if has_run { unless_finished(scene, Task::Verify(series)) } else { None }
}

/// The rest of the table of floors, the chosen model first, and then the advice.
fn background_task(scene: Scene<'_>) -> Option<Task> {
    let listed = scene.listed_series();
    let mut models = std::iter::once(&scene.options.model).chain(Model::ALL);
    if let Some(task) = models.find_map(|&model| missing_prediction(scene, &listed, model)) {
        return Some(task);
    }
    if scene.options.tolerance.is_some() { unless_finished(scene, Task::Advise) } else { None }
}
