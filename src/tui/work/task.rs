//! What the worker can be asked, and what it answers.

use std::sync::Arc;
use std::time::Duration;

use crate::error::Result;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Model, Options, Problem};
use crate::study::{Advice, Observed, Prediction, Profile, Refinement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Find the problem's warnings, and the series that apply to it.
    Examine,
    /// Solve the next level.
    Step(Series),
    Predict(Series, Model),
    /// Split the error at this level into truncation and round-off.
    Split(Series, u32),
    /// Evaluate the solution at this level along x.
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
    Examined { findings: Findings, series: Vec<Series> },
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

/// How far the task in hand has come.
#[derive(Debug, Default)]
pub struct TaskProgress {
    pub description: String,
    pub share: f64,
}
