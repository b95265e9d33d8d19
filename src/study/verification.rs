//! Checks predictions by brute force, and times both.

use std::time::Instant;

use super::{Floor, Prediction, Refinement, Study};
use crate::error::{ErrorKind, Result};

/// What brute force found for one prediction.
#[derive(Clone, Copy, Debug)]
pub struct Observed {
    pub floor: Floor,
    /// The time of the ladder, up to the level that showed this variable's floor.
    pub seconds: f64,
    /// The error on the mesh nearest to N_opt, and the time of that solve, unless it is past a limit.
    pub at_n_opt: Option<(f64, f64)>,
}

impl Observed {
    /// The share of brute force's time that predicting and solving at N_opt saves.
    pub fn saved(&self, prediction: &Prediction) -> Option<f64> {
        let (_, seconds) = self.at_n_opt.filter(|_| self.floor.reached)?;
        Some(1.0 - (prediction.seconds + seconds) / self.seconds)
    }
}

impl Study {
    /// Sets each prediction of a series against its ladder, and solves at its N_opt.
    pub(crate) fn verify(&self, predictions: &[Prediction], refinement: &Refinement) -> Result<Vec<Option<Observed>>> {
        let observe = |prediction: &Prediction| {
            let found = refinement.floor(prediction.variable).zip(refinement.seconds[prediction.variable as usize]);
            found
                .map(|(floor, seconds)| Ok(Observed { floor, seconds, at_n_opt: self.solve_at_n_opt(prediction)? }))
                .transpose()
        };
        predictions.iter().map(observe).collect()
    }

    fn solve_at_n_opt(&self, prediction: &Prediction) -> Result<Option<(f64, f64)>> {
        let (series, k) = (prediction.series, prediction.variable as usize);
        let (Some(n_opt), Some(unit)) = (prediction.n_opt, self.units(series.method)?[k]) else { return Ok(None) };
        let (mut climber, cells, start) = (self.climber(series), self.cells(series, n_opt), Instant::now());
        // The time is that of the solve alone: whoever trusts the prediction has no need to measure the error.
        let solved = climber.values(self, cells, &[]).map(|_| start.elapsed().as_secs_f64());
        match solved.and_then(|seconds| Ok((climber.measure(self, cells, false)?, seconds))) {
            Ok((measurement, seconds)) => Ok(measurement.errors[k].map(|error| (error / unit, seconds))),
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            Err(_) => Ok(None),
        }
    }
}
