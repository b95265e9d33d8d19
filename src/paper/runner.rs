//! Runs the studies that the experiments need, within the user's limits on DoFs, memory and threads.
//!
//! A study that a limit cuts short yields `None` instead of an error, so that its experiment can mark the figure as
//! skipped and go on.
//!
//! A *preset* is a built-in problem. A *ladder* solves ever finer meshes, and its result is a [`Refinement`].

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Options, Problem};
use crate::study::{Refinement, Study};
use crate::support::control::Control;
use crate::support::error::{ErrorKind, Result};

pub struct Runner<'a> {
    /// Only the limits and the threads are taken from these options.
    limits: Options,
    control: &'a Control,
    /// The ladders so far, by preset and series. Several experiments read the same ladders.
    ladders: RefCell<HashMap<(String, Series), Option<Refinement>>>,
}

impl<'a> Runner<'a> {
    pub fn new(limits: Options, control: &'a Control) -> Self {
        Self { limits, control, ladders: RefCell::default() }
    }

    /// A study of a problem under its own options, with a change made to them.
    pub fn study(&self, problem: &Problem, change: impl FnOnce(&mut Options)) -> Result<Study> {
        let Options { max_dofs, max_memory, threads, .. } = self.limits;
        let mut options = Options { max_dofs, max_memory, threads, ..problem.options() };
        change(&mut options);
        Study::with_control(problem, &options, self.control)
    }

    /// A preset's ladder to its floors, or as far as the limits let it go. There is none if they allow no mesh.
    pub fn ladder(&self, preset: &str, series: Series) -> Result<Option<Refinement>> {
        let key = (preset.to_owned(), series);
        if let Some(known) = self.ladders.borrow().get(&key) {
            return Ok(known.clone());
        }
        let study = self.study(&Problem::preset(preset)?, |_| {})?;
        let refinement = within_limits(study.refine(series, None))?;
        self.ladders.borrow_mut().insert(key, refinement.clone());
        Ok(refinement)
    }

    /// The levels 1 to `last` of the preset `poisson` under changed options, if the limits allow them all.
    pub fn poisson(&self, series: Series, last: u32, change: impl FnOnce(&mut Options)) -> Result<Option<Refinement>> {
        all_levels(&self.study(&Problem::preset("poisson")?, change)?, series, 1..=last)
    }
}

/// The given levels, unless a limit cuts them short: what is left would not be the published experiment.
pub fn all_levels(study: &Study, series: Series, levels: RangeInclusive<u32>) -> Result<Option<Refinement>> {
    let refinement = within_limits(study.refine(series, Some(levels)))?;
    Ok(refinement.filter(|refinement| !met_a_limit(&refinement.findings)))
}

/// Turns the error of a limit into `None`, and passes every other error on.
pub fn within_limits<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => result.map(Some),
    }
}

/// True if the findings say that a ladder or a prediction ended at a limit.
pub fn met_a_limit(findings: &Findings) -> bool {
    findings.warnings().iter().any(|warning| ["limit", "few-meshes"].contains(&warning.kind))
}
