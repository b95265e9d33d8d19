//! A problem at each value of a parameter, and its floors there.
//!
//! A nonlinear problem can have several solutions. In a sweep, each value therefore continues from the solution at the
//! last value that had one, so that the sweep stays on one branch. A [`Branch`] holds that one solution at one value.

use std::sync::Arc;

use super::advice::{Advice, advise};
use super::predict::predict_all;
use super::prediction::Prediction;
use super::{open, scope};
use crate::finding::Findings;
use crate::interval::{Branch, Predecessor};
use crate::problem::{Options, Problem, Sweep};
use crate::source::Source;
use crate::support::control::Control;
use crate::support::error::Result;

/// A problem with the values that one of its parameters is swept through.
pub struct SweptProblem {
    problem: Problem,
    pub sweep: Sweep,
    /// The solution of a nonlinear problem at each of the values so far, in order. It is `None` where the problem is
    /// linear or could not be solved.
    branches: Vec<Option<Arc<Branch>>>,
}

impl SweptProblem {
    pub fn new(problem: Problem, sweep: Sweep) -> Self {
        Self { problem, sweep, branches: Vec::new() }
    }

    /// The examined problem at the value of this index. The result does not depend on which values were asked for
    /// before.
    pub fn at(&mut self, index: usize, options: &Options, control: &Control) -> Result<Box<dyn Source>> {
        let problem = self.problem_at(index);
        if problem.as_ref().is_ok_and(|problem| problem.equation.is_nonlinear()) {
            // The earlier values are solved for their branches alone. A value that fails is passed over.
            for earlier in self.branches.len()..index {
                if let Err(error) = self.examine(earlier, self.problem_at(earlier), options, control)
                    && error.is_cancelled()
                {
                    return Err(error);
                }
            }
        }
        self.examine(index, problem, options, control)
    }

    fn problem_at(&self, index: usize) -> Result<Problem> {
        self.problem.with_parameter(&self.sweep.parameter, &self.sweep.values[index].formula)
    }

    /// Examines `problem`, which is the result of [`problem_at`](Self::problem_at) for this index.
    ///
    /// If this value is the next in order, its branch is recorded, or the lack of one. After a cancellation nothing is
    /// recorded, so that the value is tried again.
    fn examine(
        &mut self,
        index: usize,
        problem: Result<Problem>,
        options: &Options,
        control: &Control,
    ) -> Result<Box<dyn Source>> {
        let predecessor = self.predecessor(index);
        let opened = problem.and_then(|problem| open(&problem, options, predecessor.as_ref(), control));
        if self.branches.len() == index {
            match &opened {
                Ok(opened) => self.branches.push(opened.branch.clone()),
                Err(error) if error.is_cancelled() => {}
                Err(_) => self.branches.push(None),
            }
        }
        Ok(opened?.source)
    }

    /// The last value before this index at which a nonlinear problem had a solution.
    fn predecessor(&self, index: usize) -> Option<Predecessor<'_>> {
        let Sweep { parameter, values, .. } = &self.sweep;
        let mut earlier = self.branches.iter().zip(values).take(index).rev();
        let (branch, from) = earlier.find_map(|(branch, value)| Some((branch.as_deref()?, value.value)))?;
        Some(Predecessor { parameter, values: [from, values[index].value], branch })
    }
}

/// The predictions and the advice at one value of a sweep.
#[derive(Clone, Debug)]
pub struct SweepStep {
    pub predictions: Vec<Prediction>,
    /// There is no advice without a tolerance.
    pub advice: Option<Advice>,
    pub findings: Findings,
}

impl SweepStep {
    /// `source` is the examined problem at one value of the sweep.
    pub fn of(source: &dyn Source) -> Result<Self> {
        let predictions = predict_all(source)?;
        let advice = match source.options().tolerance {
            Some(tolerance) => Some(advise(source, &predictions, tolerance)?),
            None => None,
        };
        let findings = scope::findings(source).and(predictions.iter().map(|prediction| &prediction.findings));
        Ok(Self { predictions, advice, findings })
    }
}
