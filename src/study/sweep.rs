//! A problem at each value of a parameter, and its floors there.
//!
//! A nonlinear problem can have several solutions. In a sweep, each value therefore continues from the solution at the
//! last value that had one, so that the sweep stays on one branch.

use std::sync::Arc;

use super::advice::Advice;
use super::advice::advise;
use super::predict::predict_all;
use super::prediction::Prediction;
use super::{open, scope};
use crate::finding::Findings;
use crate::interval::{Branch, Predecessor};
use crate::problem::{Options, Problem, Sweep};
use crate::source::Source;
use crate::support::control::Control;
use crate::support::error::{Result, unless_cancelled};

/// A problem at each value of a sweep. A nonlinear one goes on from the last value before that had a solution.
pub struct SweptProblem {
    problem: Problem,
    pub sweep: Sweep,
    /// For the values so far, in order.
    branches: Vec<Option<Arc<Branch>>>,
}

impl SweptProblem {
    pub fn new(problem: Problem, sweep: Sweep) -> Self {
        Self { problem, sweep, branches: Vec::new() }
    }

    /// The same whichever values were asked for before.
    pub fn at(&mut self, index: usize, options: &Options, control: &Control) -> Result<Box<dyn Source>> {
        let Sweep { parameter, values, .. } = &self.sweep;
        let problem = self.problem.with_parameter(parameter, &values[index].formula);
        let is_nonlinear = problem.as_ref().is_ok_and(|problem| problem.equation.is_nonlinear());
        while self.branches.len() < index && is_nonlinear {
            drop(unless_cancelled(self.at(self.branches.len(), options, control))?);
        }
        let Sweep { parameter, values, .. } = &self.sweep;
        let mut before = self.branches.iter().zip(values).take(index).rev();
        let predecessor = before.find_map(|(branch, value)| Some((branch.as_deref()?, value.value)));
        let predecessor =
            predecessor.map(|(branch, from)| Predecessor { parameter, values: [from, values[index].value], branch });
        let opened =
            unless_cancelled(problem.and_then(|problem| open(&problem, options, predecessor.as_ref(), control)))?;
        if self.branches.len() == index {
            self.branches.push(opened.as_ref().ok().and_then(|(_, branch)| branch.clone()));
        }
        opened.map(|(source, _)| source)
    }
}

#[derive(Clone, Debug)]
pub struct SweepStep {
    pub predictions: Vec<Prediction>,
    /// There is none without a tolerance.
    pub advice: Option<Advice>,
    pub findings: Findings,
}

impl SweepStep {
    /// `source` is the problem at that value.
    pub fn of(source: &dyn Source) -> Result<Self> {
        let predictions = predict_all(source)?;
        let advice = source.options().tolerance.map(|tolerance| advise(source, &predictions, tolerance)).transpose()?;
        let findings = scope::findings(source).and(predictions.iter().map(|prediction| &prediction.findings));
        Ok(Self { predictions, advice, findings })
    }
}
