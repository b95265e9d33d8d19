//! What the worker can be asked, and what it answers.

use std::sync::Arc;
use std::time::Duration;

use num_complex::Complex;

use super::window::Window;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Model, Options, PerVariable, Problem, Sweep};
use crate::source::Mesh;
use crate::study::{Advice, Change, Observed, Prediction, Profile, Refinement, Way};
use crate::support::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Find the problem's warnings and the series that apply to it, and read the rows so far under the present options.
    Examine,
    /// Solve the next level.
    Step(Series),
    Predict(Series, Model),
    /// Split the error at this level into truncation and round-off.
    Split(Series, u32),
    /// Evaluate the solution along x.
    Sample(Series, Mesh, Window),
    /// Find the true errors of one mesh.
    Solve(Series, Mesh),
    /// Solve at N_opt, for the chart of times.
    Verify(Series),
    /// Find the smallest mesh of any chosen series that meets the target.
    Advise,
    /// Try whether one change takes this series to the target.
    Try(Series, Change),
    /// Try every change on the best of the chosen series.
    Remedies,
    Sweep(Series, SweepPoint),
}

/// One value of one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SweepPoint {
    parameter: usize,
    bits: u64,
}

impl SweepPoint {
    /// Those of a sweep, in its order.
    pub fn all(sweep: &Sweep, problem: &Problem) -> Vec<Self> {
        let Ok(parameter) = problem.draft.parameter_index(&sweep.parameter) else { return Vec::new() };
        sweep.values.iter().map(|value| Self { parameter, bits: value.value.to_bits() }).collect()
    }
}

/// Which results a task is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResultsVersion {
    /// One problem under one way of solving it.
    pub run: u64,
    /// Counts the changes of its other options.
    pub revision: u64,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub version: ResultsVersion,
    /// The runs that the user may come back to.
    pub kept_runs: Vec<u64>,
    pub problem: Arc<Problem>,
    pub options: Options,
    /// All that are known, by the chosen model.
    pub predictions: Vec<Prediction>,
    pub sweep: Option<Sweep>,
    pub task: Task,
}

/// A solution along x.
#[derive(Debug)]
pub struct Sampled {
    pub profile: Profile,
    /// At the same points, if it is known.
    pub exact: PerVariable<Vec<Complex<f64>>>,
}

#[derive(Debug)]
pub enum Answer {
    Examined { findings: Findings, series: Vec<Series>, refinements: Vec<Refinement> },
    Rows(Refinement),
    Predictions(Vec<Prediction>),
    Sampled(Box<Sampled>),
    Errors(Profile),
    Observed(Vec<Option<Observed>>),
    Advice(Box<Advice>, Option<Way>),
    Ways(Vec<Way>),
    Swept(Vec<Prediction>, Findings),
}

#[derive(Debug)]
pub struct Reply {
    pub version: ResultsVersion,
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
