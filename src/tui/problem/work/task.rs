//! What the worker can be asked, and what it answers.
//!
//! A [`Request`] carries the whole problem and its options, so the worker shares no state with the dashboard. The
//! [`Reply`] names the version of the results that it was asked for, so the dashboard can drop one that has gone stale.
//!
//! A *series* is a method with a degree. A [`Way`] is a mesh of some series that was solved and found to meet the
//! *target*, which is the tolerance for the chosen variables.

use std::sync::Arc;
use std::time::Duration;

use num_complex::Complex;

use super::window::Window;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Model, Options, PerVariable, Problem, Sweep, Variable};
use crate::source::Mesh;
use crate::study::{Advice, Change, Observed, Prediction, Profile, Refinement, Way};
use crate::support::error::Result;

/// One piece of work, small enough that its result is worth showing before the next is begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Get an [`Overview`] of the problem under the present options.
    Examine,
    /// Solve the next level.
    Step(Series),
    /// Predict the floor of each variable.
    Predict(Series, Model),
    /// Split the error at this level into truncation and round-off.
    Split(Series, u32),
    /// Evaluate the solution at the points of a chart, across a stretch of the interval or over the whole rectangle.
    Sample(Series, Mesh, Window),
    /// Find the true errors of one mesh.
    Solve(Series, Mesh),
    /// Solve at N_opt, the DoFs of the predicted floor, for the chart of times.
    Verify(Series),
    /// Find the smallest mesh of any chosen series that meets the target.
    Advise,
    /// Try whether one change, such as another solver, takes this series to the target.
    Try(Series, Change),
    /// Try every change on the best of the chosen series.
    Remedies,
    /// Predict the floors at one value of the swept parameter.
    Sweep(Series, SweepPoint),
}

impl Task {
    /// Whether the results must note that the task was done, so that it is not asked for again. The other tasks can be
    /// repeated, or leave a result that shows that they were done.
    pub fn is_done_once(self) -> bool {
        match self {
            Self::Examine | Self::Predict(..) | Self::Verify(_) | Self::Advise | Self::Try(..) | Self::Remedies => true,
            Self::Step(_) | Self::Split(..) | Self::Sample(..) | Self::Solve(..) | Self::Sweep(..) => false,
        }
    }
}

/// One value of one parameter. Results are kept by it, so two sweeps share the results at their common values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SweepPoint {
    /// The index of the parameter in the problem.
    parameter: usize,
    /// The bits of the value, which unlike a float can be compared as `Eq`.
    value_bits: u64,
}

impl SweepPoint {
    /// The points of a sweep, in its order. There are none if the problem lacks the parameter.
    pub fn all(sweep: &Sweep, problem: &Problem) -> Vec<Self> {
        let Ok(parameter) = problem.draft.parameter_index(&sweep.parameter) else { return Vec::new() };
        sweep.values.iter().map(|value| Self { parameter, value_bits: value.value.to_bits() }).collect()
    }
}

/// Which results a task is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResultsVersion {
    /// The number of the run, which is one problem under one choice of the settings for solving it.
    pub run: u64,
    /// How often the options that change no solve have changed within the run.
    pub revision: u64,
}

/// A task, with all that is needed to do it.
#[derive(Clone, Debug)]
pub struct Request {
    pub version: ResultsVersion,
    /// The runs that the user may come back to. The worker drops what it holds for any other.
    pub kept_runs: Vec<u64>,
    pub problem: Arc<Problem>,
    pub options: Options,
    /// All known predictions of the chosen model.
    pub predictions: Vec<Prediction>,
    pub sweep: Option<Sweep>,
    pub task: Task,
}

/// The result of a task.
#[derive(Debug)]
pub enum Answer {
    Examined(Overview),
    /// All rows of a series, after a step or a split.
    Rows(Refinement),
    Predictions(Vec<Prediction>),
    Sampled(Box<Sampled>),
    /// The true errors of one mesh, without any points.
    Errors(Profile),
    /// What was observed for each prediction of a series.
    Observed(Vec<Option<Observed>>),
    /// The advice, and its mesh as a way if a solve has shown that the mesh meets the target.
    Advice(Box<Advice>, Option<Way>),
    Ways(Vec<Way>),
    Swept(Swept),
}

/// What is known of a problem under some options without any new solve.
#[derive(Debug)]
pub struct Overview {
    pub findings: Findings,
    /// Every variable whose error is measured.
    pub variables: Vec<MeasuredVariable>,
    /// The variables that the options ask for.
    pub chosen_variables: Vec<MeasuredVariable>,
    /// The series that the options ask for, and that apply to the problem.
    pub chosen_series: Vec<Series>,
    /// The rows that were solved so far, read under these options.
    pub refinements: Vec<Refinement>,
}

/// The results at one value of a sweep.
#[derive(Debug)]
pub struct Swept {
    pub predictions: Vec<Prediction>,
    /// The findings about the problem at that value.
    pub findings: Findings,
}

/// A solution at the points of a chart.
#[derive(Debug)]
pub struct Sampled {
    pub profile: Profile,
    /// The exact solution at the same points. The lists are empty if it is unknown, and on a rectangle.
    pub exact: PerVariable<Vec<Complex<f64>>>,
}

impl Sampled {
    /// How much a variable changes from each point to the next. Its exact values are used where they are known.
    pub fn change_over_each_step(&self, variable: Variable) -> Vec<Option<f64>> {
        let points = &self.profile.points;
        let value = |n: usize| self.exact[variable].get(n).copied().or(points[n].value(variable));
        (1..points.len()).map(|n| Some((value(n)? - value(n - 1)?).norm())).collect()
    }

    /// The error of a variable at each point but the first.
    pub fn errors_after_each_step(&self, variable: Variable) -> Vec<Option<f64>> {
        self.profile.points.iter().skip(1).map(|point| point.error(variable)).collect()
    }
}

/// What the worker sends back for each request.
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
    /// The share that is done, from 0 to 1.
    pub share: f64,
}
