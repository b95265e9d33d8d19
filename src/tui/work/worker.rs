//! The background thread. It takes one small task at a time, and answers each.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Choice, Model, Options, Problem, Variable};
use crate::study::{Advice, Ladder, Observed, Prediction, Profile, Refinement, Study};
use crate::tui::Event;

const PROFILE_POINTS: usize = 701;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Examine,
    Step(Series),
    Predict(Series, Model),
    Split(Series, u32),
    Sample(Series, u32),
    /// Solve at N_opt, for the chart of times.
    Verify(Series),
    Advise,
}

#[derive(Clone, Debug)]
pub struct Request {
    /// Replies to an earlier run are stale.
    pub run: u64,
    pub problem: Arc<Problem>,
    pub options: Options,
    pub task: Task,
}

#[derive(Debug)]
pub enum Answer {
    Examined { warnings: Vec<String>, series: Vec<Series> },
    Rows(Refinement),
    Predictions(Vec<Prediction>),
    Profile(Profile),
    Observed(Vec<Option<Observed>>),
    Advice(Option<Advice>),
}

#[derive(Debug)]
pub struct Reply {
    pub run: u64,
    pub task: Task,
    pub answer: Result<Answer>,
    pub took: Duration,
}

pub struct Worker {
    pub control: Control,
    requests: Sender<Request>,
}

impl Worker {
    pub fn start(events: Sender<Event>) -> std::io::Result<Self> {
        let (requests, inbox) = mpsc::channel();
        let mut desk = Desk::default();
        let control = desk.control.clone();
        std::thread::Builder::new().spawn(move || {
            inbox.iter().all(|request| events.send(Event::Reply(Box::new(desk.answer(&request)))).is_ok())
        })?;
        Ok(Self { control, requests })
    }

    /// Only when the last task has been answered.
    pub fn begin(&self, request: Request) {
        self.control.resume();
        // The thread catches its panics, so it is there to receive.
        let _ = self.requests.send(request);
    }
}

/// Turns a panic into an error, so that the dashboard and its edits live on.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let message = format!("the solver failed on a bug ({}); your edits are intact", cause.unwrap_or("no message"));
        Err(Error::new(ErrorKind::Computation, message))
    })
}

/// What the worker remembers between tasks.
#[derive(Default)]
pub struct Desk {
    control: Control,
    work: Option<Work>,
}

struct Work {
    run: u64,
    /// Of all three variables, whichever are chosen, so that the user may look at any.
    study: Study,
    ladders: HashMap<Series, Ladder>,
    refinements: HashMap<Series, Refinement>,
    predictions: HashMap<Series, Vec<Prediction>>,
}

impl Desk {
    pub fn answer(&mut self, request: &Request) -> Reply {
        let start = Instant::now();
        let answer = guarded(|| {
            let work = match self.work.take().filter(|work| work.run == request.run) {
                Some(work) => work,
                None => Work::new(request, &self.control)?,
            };
            self.work.insert(work).perform(request)
        });
        Reply { run: request.run, task: request.task, answer, took: start.elapsed() }
    }
}

impl Work {
    fn new(request: &Request, control: &Control) -> Result<Self> {
        let options = Options { variables: Variable::ALL.to_vec(), ..request.options.clone() };
        let study = Study::with_control(&request.problem, &options, control)?;
        Ok(Self {
            run: request.run,
            study,
            ladders: HashMap::new(),
            refinements: HashMap::new(),
            predictions: HashMap::new(),
        })
    }

    fn perform(&mut self, request: &Request) -> Result<Answer> {
        let study = &self.study;
        match request.task {
            Task::Examine => Ok(Answer::Examined { warnings: study.warnings(), series: study.series() }),
            Task::Step(series) | Task::Split(series, _) => {
                // Only one ladder at a time holds on to a solution.
                self.ladders
                    .iter_mut()
                    .filter(|(other, _)| **other != series)
                    .for_each(|(_, ladder)| ladder.release(study));
                let ladder = match self.ladders.entry(series) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(Ladder::new(study, series, 1)?),
                };
                let rows = if let Task::Split(_, level) = request.task {
                    ladder.split(study, level)
                } else {
                    ladder.step(study)
                }?;
                self.refinements.insert(series, rows.clone());
                Ok(Answer::Rows(rows))
            }
            Task::Predict(series, model) => {
                let predictions = study.predict_by(model, series)?;
                if model == study.options.model {
                    self.predictions.insert(series, predictions.clone());
                }
                Ok(Answer::Predictions(predictions))
            }
            Task::Sample(series, level) => {
                study.solve_at(series, 1 << level, &study.even_points(PROFILE_POINTS)).map(Answer::Profile)
            }
            Task::Verify(series) => {
                let known = self.predictions.get(&series).zip(self.refinements.get(&series));
                known
                    .map_or(Ok(Vec::new()), |(predictions, rows)| study.verify(predictions, rows))
                    .map(Answer::Observed)
            }
            Task::Advise => {
                let chosen = study.variant(|options| options.variables.clone_from(&request.options.variables))?;
                let all = chosen.series().into_iter().filter_map(|series| self.predictions.get(&series)).flatten();
                let predictions: Vec<Prediction> = all.cloned().collect();
                chosen.advise(&predictions).map(Answer::Advice)
            }
        }
    }
}
