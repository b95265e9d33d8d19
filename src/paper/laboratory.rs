//! Runs the studies of the experiments, within the user's limits.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::control::Control;
use crate::error::Result;
use crate::fem::Series;
use crate::problem::{Options, Problem};
use crate::study::{Refinement, Study};

pub struct Laboratory<'a> {
    machine: Options,
    control: &'a Control,
    /// Several experiments read the same ladders.
    ladders: RefCell<HashMap<(String, Series), Refinement>>,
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

    /// A preset's ladder to its floors.
    pub fn ladder(&self, preset: &str, series: Series) -> Result<Refinement> {
        let key = (preset.to_owned(), series);
        if let Some(known) = self.ladders.borrow().get(&key) {
            return Ok(known.clone());
        }
        let refinement = self.study(&Problem::preset(preset)?, |_| {})?.refine(series, None)?;
        self.ladders.borrow_mut().insert(key, refinement.clone());
        Ok(refinement)
    }

    /// The levels of `poisson` up to `last`.
    pub fn poisson(&self, series: Series, last: u32, change: impl FnOnce(&mut Options)) -> Result<Refinement> {
        self.study(&Problem::preset("poisson")?, change)?.refine(series, Some(1..=last))
    }
}
