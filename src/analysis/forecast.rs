//! What a model makes of a curve.

use std::fmt;

use super::curve::Curve;
use super::power_law::PowerLaw;

/// How far a prediction could get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The error converges as theory says.
    Predicted,
    /// The order is steady but below theory, and the prediction uses the observed one.
    ReducedOrder,
    /// There is no truncation error. The floor is the round-off on the coarsest mesh.
    Exact,
    /// Round-off, or an iteration's error, took over before the order settled. The floor is the lowest error seen.
    RoundOffFirst,
    /// No order showed, so there is no prediction.
    NotConverging,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["predicted", "reduced-order", "exact", "round-off-first", "not-converging"][*self as usize])
    }
}

#[derive(Clone, Debug)]
pub struct Forecast {
    pub status: Status,
    pub e_min: Option<f64>,
    /// Where the floor is expected nine times in ten.
    pub range: Option<[f64; 2]>,
    pub n_opt: Option<f64>,
    pub model: ErrorModel,
}

/// The error as a function of the DoFs.
#[derive(Clone, Debug, Default)]
pub struct ErrorModel {
    pub truncation: Option<PowerLaw>,
    /// The order in h of that law.
    pub order: Option<f64>,
    pub round_off: Option<PowerLaw>,
    /// The DoFs and error of each mesh that was solved, less its round-off if a law stands for that.
    solved: Vec<(f64, f64)>,
    /// Whether those errors may be low by accident.
    may_underestimate: bool,
}

impl Forecast {
    /// One that names no floor.
    pub fn without_floor(status: Status, model: ErrorModel) -> Self {
        Self { status, e_min: None, range: None, n_opt: None, model }
    }

    pub fn divided(self, unit: f64) -> Self {
        Self {
            e_min: self.e_min.map(|error| error / unit),
            range: self.range.map(|range| range.map(|error| error / unit)),
            model: self.model.divided(unit),
            ..self
        }
    }
}

impl ErrorModel {
    pub fn new(curve: &Curve, truncation: Option<PowerLaw>, round_off: Option<PowerLaw>) -> Self {
        let has_law = round_off.is_some();
        let errors = curve
            .samples
            .iter()
            .map(|sample| (sample.dofs as f64, if has_law { sample.truncation_or_error() } else { sample.error }));
        let mut solved: Vec<(f64, f64)> = errors.filter(|(_, error)| error.is_finite()).collect();
        if has_law {
            // A truncation error below that of a finer mesh is low by accident.
            for row in (1..solved.len()).rev() {
                solved[row - 1].1 = solved[row - 1].1.max(solved[row].1);
            }
        }
        let order = truncation.map(|law| curve.theory.order_of(-law.beta));
        Self { truncation, order, round_off, solved, may_underestimate: curve.theory.may_underestimate() }
    }

    /// The truncation error: interpolated between the meshes that were solved, and extrapolated beyond them.
    pub fn truncation_at(&self, dofs: f64) -> f64 {
        let next = self.solved.partition_point(|&(solved, _)| solved < dofs);
        let by_law = self.truncation.map(|law| law.at(dofs));
        let coarser = next.checked_sub(1).map(|row| self.solved[row]);
        let error = match (coarser, self.solved.get(next).copied()) {
            (Some(coarser), Some(finer)) => PowerLaw::fit([coarser, finer]).map_or(0.0, |law| law.at(dofs)),
            (None, Some((first, error))) if first == dofs => error,
            (Some((_, last)), None) => by_law.unwrap_or(last),
            (None, _) => by_law.unwrap_or(f64::INFINITY),
        };
        // The law goes through the highest errors, so it is the better guide where they may be low by accident.
        if self.may_underestimate { error.max(by_law.unwrap_or(0.0)) } else { error.max(0.0) }
    }

    pub fn round_off_at(&self, dofs: f64) -> f64 {
        self.round_off.map_or(0.0, |law| law.at(dofs))
    }

    fn divided(self, unit: f64) -> Self {
        Self {
            truncation: self.truncation.map(|law| law.divided(unit)),
            round_off: self.round_off.map(|law| law.divided(unit)),
            solved: self.solved.iter().map(|&(dofs, error)| (dofs, error / unit)).collect(),
            ..self
        }
    }
}
