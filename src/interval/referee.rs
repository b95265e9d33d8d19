//! Puts a finite element solution before the judge, and words the answer for the rest of the program.

use std::sync::Arc;

use super::norms::Norms;
use super::reference::{Cellwise, ReferenceSolver, Stage};
use crate::fem::Series;
use crate::problem::{Choice, PerVariable, Variable};
use crate::scalar::Dd;
use crate::source::{PointValues, TrueError, TrueErrors, unconfirmed};
use crate::support::error::{Result, unless_cancelled};
use crate::support::machine::Machine;

/// The cells of a large mesh that are sampled for an error that is stated, which is then good to a few percent...
pub const THOROUGH: usize = 4096;
/// ...and for one that only checks another.
pub const ROUGH: usize = 96;

pub struct Referee<'a> {
    pub reference_solver: &'a ReferenceSolver,
    pub series: Series,
    pub wanted: &'a [Variable],
    pub machine: &'a Machine,
}

impl Referee<'_> {
    fn estimates(&self, solution: &dyn Cellwise, samples: usize) -> Result<PerVariable<Option<TrueError>>> {
        // Whether a solution is doubtful as a whole is told from u.
        let wanted: Vec<Variable> =
            Variable::ALL.iter().copied().filter(|k| *k == Variable::U || self.wanted.contains(k)).collect();
        let (distance, stage) =
            self.reference_solver.distance(solution, &wanted, samples, self.machine).map_err(unconfirmed)?;
        let is_told = |variable: Variable| wanted.contains(&variable) && self.series.order(variable).is_some();
        Ok(PerVariable::from_fn(|k| if is_told(k) { stage.confirmation.estimate(k, distance[k]) } else { None }))
    }

    pub fn assessment(&self, solution: &dyn Cellwise, samples: usize) -> Result<TrueErrors> {
        Ok(match unless_cancelled(self.estimates(solution, samples))? {
            Ok(estimates) => TrueErrors::new(estimates.into()),
            Err(why) => TrueErrors::unknown(why),
        })
    }

    /// An error that is unknown is NaN.
    pub fn errors(&self, solution: &dyn Cellwise) -> Result<Norms> {
        let errors =
            self.estimates(solution, THOROUGH)?.map(|estimate| estimate.map_or(f64::NAN, |estimate| estimate.error));
        Ok(PerVariable::from_fn(|variable| self.series.order(variable).and(Some(errors[variable]))))
    }

    /// The errors of the solution's values at some points.
    pub fn deviations(&self, solution: &dyn Cellwise, points: &[Dd], values: &[PointValues]) -> Result<Vec<Norms>> {
        let stage = self.reference_solver.distance(solution, self.wanted, ROUGH, self.machine).map(|(_, stage)| stage);
        self.deviations_by(stage, points, values)
    }

    /// The same by a given stage of the reference. They are unknown if it could not be had.
    pub fn deviations_by(
        &self,
        stage: Result<Arc<Stage>>,
        points: &[Dd],
        values: &[PointValues],
    ) -> Result<Vec<Norms>> {
        let Ok(stage) = unless_cancelled(stage)? else {
            return Ok(vec![Norms::default(); points.len()]);
        };
        let at =
            |n: usize| PerVariable::from_fn(|variable| stage.deviation(variable, points[n], values[n][variable]?[0]));
        self.machine.map(0..points.len(), |n| Ok(at(n)))
    }
}
