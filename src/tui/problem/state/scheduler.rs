//! What the user has asked for, and which task that calls for next.
//!
//! Nothing is queued. Whenever the worker is free it gets the most wanted task, and a task that is no longer the most
//! wanted is cancelled.

use std::time::Duration;

use super::needs::{background_task, chart_task, cheapest_step, missing_prediction, way_task};
use super::results::Examination;
use super::view_state::{Activity, ViewState};
use crate::problem::Solver;
use crate::tui::problem::work::task::{ResultsVersion, Task};

/// The rows that a series opens with.
const FIRST_ROWS: usize = 4;
/// After a step this slow, further presses of `n` are forgotten, so that a held key does not queue hours of work.
const SLOW_STEP: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// Only the work that is done unasked.
    #[default]
    None,
    Steps(usize),
    Floor,
    /// The floor, or else a mesh of this many DoFs.
    FloorWithin(u64),
    AllFloors,
    Split(u32),
    /// Not even the work that is done unasked.
    Stopped,
}

#[derive(Debug)]
pub enum WorkOrder {
    Start(Task),
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Assignment {
    version: ResultsVersion,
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

    /// Counts a task that gave rows towards the goal. The view does not hold those rows yet.
    pub fn count_rows(&mut self, task: Task, took: Duration, view: ViewState<'_>) {
        let (Task::Step(series) | Task::Split(series, _)) = task else { return };
        let was_asked_for = series == view.series && view.shown().all_rows().len() >= FIRST_ROWS;
        self.goal = match self.goal {
            Goal::Split(level) if task == Task::Split(series, level) => Goal::None,
            Goal::Steps(_) if took > SLOW_STEP => Goal::None,
            Goal::Steps(steps) if was_asked_for => Goal::Steps(steps.saturating_sub(1)),
            goal => goal,
        };
    }

    /// `wants_ways` says that the user is waiting for the ways to the target.
    pub fn next_order(&mut self, view: ViewState<'_>, wants_ways: bool) -> Option<WorkOrder> {
        if self.goal != Goal::Stopped && self.asked_task(view).is_none() {
            self.goal = Goal::None;
        }
        let wanted =
            self.wanted_task(view, wants_ways).map(|task| Assignment { version: view.results.version(), task });
        if self.at_the_worker.is_some() {
            return (self.at_the_worker != wanted).then_some(WorkOrder::Cancel);
        }
        self.at_the_worker = wanted;
        Some(WorkOrder::Start(wanted?.task))
    }

    /// The next task towards the user's goal.
    fn asked_task(&self, view: ViewState<'_>) -> Option<Task> {
        let step = Task::Step(view.series);
        match self.goal {
            Goal::None | Goal::Stopped | Goal::Steps(0) => None,
            _ if !view.results.has_finished(Task::Examine) => Some(Task::Examine),
            Goal::Steps(_) => view.shown().can_go_on().then_some(step),
            Goal::Floor => view.shown().lacks_a_floor(view.variable).then_some(step),
            Goal::FloorWithin(dofs) => {
                let is_short = view.shown().all_rows().last().is_none_or(|row| row.dofs < dofs);
                (is_short && view.shown().lacks_a_floor(view.variable)).then_some(step)
            }
            Goal::Split(level) => Some(Task::Split(view.series, level)),
            Goal::AllFloors => {
                missing_prediction(view, &view.listed_series(), view.options.model).or_else(|| cheapest_step(view))
            }
        }
    }

    fn wanted_task(&self, view: ViewState<'_>, wants_ways: bool) -> Option<Task> {
        if self.goal == Goal::Stopped {
            return None;
        }
        if !view.results.has_finished(Task::Examine) {
            return Some(Task::Examine);
        } else if matches!(view.results.examination(), Examination::Refused(_)) {
            return None;
        }
        if view.shown().can_go_on() && view.shown().all_rows().len() < FIRST_ROWS {
            return Some(Task::Step(view.series));
        }
        let own_prediction = missing_prediction(view, &[view.series], view.options.model);
        // A quick prediction goes before a long climb, so that the curve is seen walking down its line.
        if own_prediction.is_some() && view.options.solver == Solver::Direct {
            return own_prediction;
        }
        let ways = if wants_ways { way_task(view, true) } else { None };
        ways.or_else(|| self.asked_task(view))
            .or(own_prediction)
            .or_else(|| chart_task(view))
            .or_else(|| background_task(view))
    }
}
