//! Opens the source of errors that a problem needs, alone or as one value of a sweep.

use std::sync::Arc;

use crate::interval::{Branch, IntervalSource, Predecessor};
use crate::plane::PlaneSource;
use crate::problem::{Options, Posed, Problem, Sweep, validated};
use crate::source::Source;
use crate::support::control::Control;
use crate::support::error::{Error, Result, unless_cancelled};

/// A source, and its solution if the problem is nonlinear.
type SourceAndBranch = (Box<dyn Source>, Option<Arc<Branch>>);

pub fn open(
    problem: &Problem,
    options: &Options,
    predecessor: Option<&Predecessor<'_>>,
    control: &Control,
) -> Result<SourceAndBranch> {
    let options = validated(options).map_err(Error::input)?;
    Ok(match &problem.equation {
        Posed::Interval(equation) => {
            let source = IntervalSource::new(problem, equation, options, predecessor, control)?;
            let branch = source.branch();
            (Box::new(source), branch)
        }
        Posed::Plane(equation) => (Box::new(PlaneSource::new(problem, equation, options, control)?), None),
    })
}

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
