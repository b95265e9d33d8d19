//! The results of a run, and which task they call for next.
//!
//! Nothing is queued. Whenever the worker is free it gets the most wanted task, and a task that is no longer the most
//! wanted is cancelled.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use crate::error::ErrorKind;
use crate::fem::Series;
use crate::problem::{Choice, Model, Variable};
use crate::study::{Advice, Floor, Observed, Prediction, Profile, Refinement, Row};
use crate::text::capitalized;
use crate::tui::app::{App, Effect, Notice};
use crate::tui::content::charts::Figure;
use crate::tui::work::task::{Answer, Reply, Request, Task};

/// The rows that a series opens with.
const FIRST_ROWS: usize = 4;
/// After a step this slow, further presses of `n` are forgotten, so that a held key does not queue hours of work.
const SLOW_STEP: Duration = Duration::from_millis(100);
/// The chart of all degrees runs its curves up to this size unasked.
const UNASKED_DOFS: u64 = 100_000;

/// What the user asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    None,
    Steps(usize),
    Floor,
    AllFloors,
    Split(u32),
    /// Not even the work that is done unasked.
    Stopped,
}

#[derive(Debug, Default)]
pub struct Run {
    pub id: u64,
    /// The problem's warnings, or why it cannot be studied.
    pub examined: Option<Result<Vec<String>, String>>,
    pub chosen: Vec<Series>,
    pub tracks: BTreeMap<Series, Track>,
    pub advice: Option<Advice>,
    pub profile: Option<(Task, Result<Profile, String>)>,
    /// The tasks that are done once, and have been.
    pub finished: Vec<Task>,
}

/// All that is known of one series.
#[derive(Debug, Default)]
pub struct Track {
    pub refinement: Option<Refinement>,
    /// The last rows, which stepping back has put out of sight.
    pub stepped_back: usize,
    /// By model.
    pub predictions: [Vec<Prediction>; 2],
    pub observed: Vec<Option<Observed>>,
    /// Why no row can follow.
    pub failure: Option<String>,
    /// Why a prediction is missing.
    pub doubts: Vec<String>,
}

impl Track {
    pub fn all_rows(&self) -> &[Row] {
        self.refinement.as_ref().map_or(&[], |refinement| &refinement.rows)
    }

    pub fn rows(&self) -> &[Row] {
        &self.all_rows()[..self.all_rows().len() - self.stepped_back]
    }

    pub fn prediction(&self, model: Model, variable: Variable) -> Option<&Prediction> {
        self.predictions[model as usize].iter().find(|prediction| prediction.variable == variable)
    }

    pub fn floor(&self, variable: Variable) -> Option<Floor> {
        self.refinement.as_ref()?.floor(variable)
    }

    pub fn can_go_on(&self) -> bool {
        self.failure.is_none() && self.refinement.as_ref().is_none_or(|refinement| !refinement.ended)
    }

    pub fn lacks_a_floor(&self, variables: &[Variable]) -> bool {
        let lacks = |refinement: &Refinement| variables.iter().any(|&variable| !refinement.done[variable as usize]);
        self.can_go_on() && self.refinement.as_ref().is_none_or(lacks)
    }
}

impl Run {
    pub fn track(&self, series: Series) -> &Track {
        static NOTHING: Track = Track {
            refinement: None,
            stepped_back: 0,
            predictions: [Vec::new(), Vec::new()],
            observed: Vec::new(),
            failure: None,
            doubts: Vec::new(),
        };
        self.tracks.get(&series).unwrap_or(&NOTHING)
    }
}

impl App {
    pub fn track(&self) -> &Track {
        self.run.track(self.series)
    }

    /// The chosen series, and any other that the user has looked at.
    pub fn listed_series(&self) -> Vec<Series> {
        let all = self.run.chosen.iter().chain(self.run.tracks.keys()).chain([&self.series]);
        all.copied().collect::<BTreeSet<Series>>().into_iter().collect()
    }

    pub fn selected_row(&self) -> Option<&Row> {
        let rows = self.track().rows();
        self.row.and_then(|row| rows.get(row)).or(rows.last())
    }

    pub fn is_busy(&self) -> bool {
        self.working.is_some() && self.goal != Goal::Stopped
    }

    pub fn schedule(&mut self) -> Option<Effect> {
        if self.goal != Goal::Stopped && self.asked_task().is_none() {
            self.goal = Goal::None;
        }
        let wanted = self.wanted_task().map(|task| (self.run.id, task));
        match (self.working, wanted) {
            (Some(_), _) => (self.working != wanted).then_some(Effect::Cancel),
            (None, None) => None,
            (None, Some((run, task))) => {
                self.working = wanted;
                let request = Request { run, problem: Arc::clone(&self.problem), options: self.options.clone(), task };
                Some(Effect::Start(Box::new(request)))
            }
        }
    }

    fn once(&self, task: Task) -> Option<Task> {
        (!self.run.finished.contains(&task)).then_some(task)
    }

    /// The next task towards the user's goal.
    fn asked_task(&self) -> Option<Task> {
        let step = Task::Step(self.series);
        match self.goal {
            Goal::None | Goal::Stopped | Goal::Steps(0) => None,
            _ if self.run.examined.is_none() => Some(Task::Examine),
            Goal::Steps(_) => self.track().can_go_on().then_some(step),
            Goal::Floor => self.track().lacks_a_floor(&[self.variable]).then_some(step),
            Goal::Split(level) => Some(Task::Split(self.series, level)),
            Goal::AllFloors => {
                let (listed, model, variables) = (self.listed_series(), self.options.model, &self.options.variables);
                let cost = |series: &Series| {
                    let sizes = variables.iter().filter_map(|&v| self.run.track(*series).prediction(model, v));
                    sizes.map(|prediction| prediction.n_opt.map_or(u64::MAX, |dofs| dofs as u64)).max()
                };
                let unpredicted = listed.iter().find_map(|&series| self.once(Task::Predict(series, model)));
                let unfinished = listed.into_iter().filter(|&series| self.run.track(series).lacks_a_floor(variables));
                unpredicted.or(unfinished.min_by_key(cost).map(Task::Step))
            }
        }
    }

    fn wanted_task(&self) -> Option<Task> {
        match &self.run.examined {
            _ if self.goal == Goal::Stopped => return None,
            None => return Some(Task::Examine),
            Some(Err(_)) => return None,
            Some(Ok(_)) => {}
        }
        if self.track().can_go_on() && self.track().all_rows().len() < FIRST_ROWS {
            return Some(Task::Step(self.series));
        }
        let (model, listed) = (self.options.model, self.listed_series());
        let predict = |series: &[Series], models: &[Model]| {
            models
                .iter()
                .flat_map(|&model| series.iter().map(move |&series| Task::Predict(series, model)))
                .find_map(|task| self.once(task))
        };
        // A quick prediction goes before a long climb, so that the curve is seen walking down its line.
        let first = predict(&[self.series], &[model]).filter(|_| self.options.solver == crate::Solver::Direct);
        first
            .or_else(|| self.asked_task())
            .or_else(|| predict(&[self.series], &[model]))
            .or_else(|| self.figure_task(&listed))
            .or_else(|| predict(&listed, &[model]))
            .or_else(|| predict(&listed, Model::ALL))
            .or_else(|| self.options.tolerance.and_then(|_| self.once(Task::Advise)))
    }

    /// What the chart on show still needs.
    fn figure_task(&self, listed: &[Series]) -> Option<Task> {
        match self.figure {
            Figure::Series | Figure::Floors => None,
            Figure::Degrees => {
                let is_short = |&series: &Series| {
                    let track = self.run.track(series);
                    track.lacks_a_floor(&[self.variable])
                        && track.all_rows().last().is_none_or(|row| row.dofs < UNASKED_DOFS && row.seconds < 0.05)
                };
                listed
                    .iter()
                    .copied()
                    .filter(|series| series.method == self.series.method)
                    .find(is_short)
                    .map(Task::Step)
            }
            Figure::Times => listed.iter().find_map(|&series| {
                let track = self.run.track(series);
                let is_ready = track.refinement.is_some() && !track.lacks_a_floor(&[self.variable]);
                self.once(Task::Predict(series, self.options.model))
                    .or(self.once(Task::Verify(series)).filter(|_| is_ready))
            }),
            Figure::Solution | Figure::ErrorAlongX => {
                let task = Task::Sample(self.series, self.selected_row()?.level);
                self.run.profile.as_ref().is_none_or(|(done, _)| *done != task).then_some(task)
            }
        }
    }

    pub fn receive(&mut self, Reply { run, task, answer, took }: Reply) {
        self.working = None;
        if run != self.run.id || answer.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            return;
        }
        let answer = answer.map_err(|error| format!("{}.", capitalized(error.message())));
        let run = &mut self.run;
        match (task, answer) {
            (_, Ok(Answer::Examined { warnings, series })) => {
                // A solver or scaling that belongs to one method takes the view there.
                if let Some(first) = series.first().filter(|_| self.options.methods.contains(&self.series.method)) {
                    let applies = series.iter().any(|series| series.method == self.series.method);
                    self.series.method = if applies { self.series.method } else { first.method };
                }
                (run.examined, run.chosen) = (Some(Ok(warnings)), series);
            }
            (Task::Examine, Err(why)) => run.examined = Some(Err(why)),
            (Task::Step(series) | Task::Split(series, _), Ok(Answer::Rows(rows))) => {
                let track = run.tracks.entry(series).or_default();
                let was_opening = track.all_rows().len() < FIRST_ROWS;
                (track.stepped_back, track.refinement) =
                    (if task == Task::Step(series) { 0 } else { track.stepped_back }, Some(rows));
                run.finished.retain(|&done| done != Task::Verify(series));
                self.goal = match self.goal {
                    Goal::Split(level) if task == Task::Split(series, level) => Goal::None,
                    Goal::Steps(_) if took > SLOW_STEP => Goal::None,
                    Goal::Steps(steps) if series == self.series && !was_opening => Goal::Steps(steps.saturating_sub(1)),
                    goal => goal,
                };
                if let Task::Split(_, level) = task {
                    self.notice = self.parts_in_words(series, level).map(|text| Notice { text, is_error: false });
                }
            }
            (Task::Step(series), Err(why)) => run.tracks.entry(series).or_default().failure = Some(why),
            (Task::Predict(series, model), Ok(Answer::Predictions(predictions))) => {
                run.tracks.entry(series).or_default().predictions[model as usize] = predictions;
            }
            (Task::Predict(series, _), Err(why)) => run.tracks.entry(series).or_default().doubts.push(why),
            (Task::Verify(series), Ok(Answer::Observed(observed))) => {
                run.tracks.entry(series).or_default().observed = observed;
            }
            (_, Ok(Answer::Profile(profile))) => run.profile = Some((task, Ok(profile))),
            (Task::Sample(..), Err(why)) => run.profile = Some((task, Err(why))),
            (_, Ok(Answer::Advice(advice))) => run.advice = advice,
            (_, Err(why)) => {
                self.goal = Goal::None;
                self.complain(why);
            }
            (_, Ok(_)) => {}
        }
        if matches!(task, Task::Predict(..) | Task::Verify(_) | Task::Advise) {
            self.run.finished.push(task);
        }
    }
}
