//! Runs the studies of the experiments, within the user's limits.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Options, Problem};
use crate::study::{Refinement, Study};
use crate::support::control::Control;
use crate::support::error::{ErrorKind, Result};

pub struct Laboratory<'a> {
    machine: Options,
    control: &'a Control,
    /// Several experiments read the same ladders.
    ladders: RefCell<HashMap<(String, Series), Option<Refinement>>>,
}

impl<'a> Laboratory<'a> {
    /// Of `machine`, only the limits and the threads count.
    pub fn new(machine: Options, control: &'a Control) -> Self {
        Self { machine, control, ladders: RefCell::default() }
    }

    pub fn study(&self, problem: &Problem, change: impl FnOnce(&mut Options)) -> Result<Study> {
        let Options { max_dofs, max_memory, threads, .. } = self.machine;
        let mut options = Options { max_dofs, max_memory, threads, ..problem.options() };
        change(&mut options);
        Study::with_control(problem, &options, self.control)
    }

    /// A preset's ladder to its floors, or as far as the limits let it go. None if they allow no mesh.
    pub fn ladder(&self, preset: &str, series: Series) -> Result<Option<Refinement>> {
        let key = (preset.to_owned(), series);
        if let Some(known) = self.ladders.borrow().get(&key) {
            return Ok(known.clone());
        }
        let refinement = within_limits(self.study(&Problem::preset(preset)?, |_| {})?.refine(series, None))?;
        self.ladders.borrow_mut().insert(key, refinement.clone());
        Ok(refinement)
    }

    /// The levels of `poisson` up to `last`, if the limits allow them all.
    pub fn poisson(&self, series: Series, last: u32, change: impl FnOnce(&mut Options)) -> Result<Option<Refinement>> {
        all_levels(&self.study(&Problem::preset("poisson")?, change)?, series, 1..=last)
    }
}

/// None if a limit cuts the levels short: what is left would not be the paper's experiment.
pub fn all_levels(study: &Study, series: Series, levels: RangeInclusive<u32>) -> Result<Option<Refinement>> {
    Ok(within_limits(study.refine(series, Some(levels)))?.filter(|refinement| !met_a_limit(&refinement.findings)))
}

/// What lies past a limit is skipped, and costs the other experiments nothing.
pub fn within_limits<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => result.map(Some),
    }
}

pub fn met_a_limit(findings: &Findings) -> bool {
    findings.warnings().iter().any(|warning| ["limit", "few-meshes"].contains(&warning.kind))
}
