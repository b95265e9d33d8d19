//! What a model predicts for a curve: its floor, and its error at any number of DoFs.
//!
//! The model of Liu et al. in [`super::paper`] and the model in [`super::measured`] both answer with a [`Forecast`].
//! Its [`ErrorModel`] holds two laws in the DoFs N: the truncation error `E_T = α_T N^-β_T`, and the round-off
//! `E_R = α_R N^β_R`. The law of E_T holds only once the order has settled, so the model also keeps the errors of the
//! solved meshes, and interpolates between them. The *floor* is the lowest error that any mesh reaches.

use std::fmt;

use super::curve::Curve;
use super::power_law::PowerLaw;

/// How far a prediction could get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The error converges as theory says.
    Predicted,
    /// The order is steady but below theory, and the prediction uses the observed order.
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
        f.pad(match self {
            Self::Predicted => "predicted",
            Self::ReducedOrder => "reduced-order",
            Self::Exact => "exact",
            Self::RoundOffFirst => "round-off-first",
            Self::NotConverging => "not-converging",
        })
    }
}

/// A model's prediction for one curve.
#[derive(Clone, Debug)]
pub struct Forecast {
    pub status: Status,
    /// The predicted floor.
    pub e_min: Option<f64>,
    /// The lower and upper end of the range that should hold the floor nine times in ten.
    pub range: Option<[f64; 2]>,
    /// The DoFs at which the floor is expected.
    pub n_opt: Option<f64>,
    pub model: ErrorModel,
}

impl Forecast {
    /// A forecast that names no floor.
    pub fn without_floor(status: Status, model: ErrorModel) -> Self {
        Self { status, e_min: None, range: None, n_opt: None, model }
    }

    /// The forecast with all its errors divided by `unit`.
    pub fn divided(self, unit: f64) -> Self {
        Self {
            e_min: self.e_min.map(|error| error / unit),
            range: self.range.map(|[low, high]| [low / unit, high / unit]),
            model: self.model.divided(unit),
            ..self
        }
    }
}

/// The two parts of the error as functions of the DoFs.
#[derive(Clone, Debug, Default)]
pub struct ErrorModel {
    /// The law of the truncation error beyond the solved meshes.
    pub truncation: Option<PowerLaw>,
    /// The order in h of the truncation law.
    pub order: Option<f64>,
    /// The law of the round-off.
    pub round_off: Option<PowerLaw>,
    /// The solved meshes that have a finite error, from coarse to fine.
    solved: Vec<SolvedMesh>,
    /// Whether the errors of the solved meshes may be low by accident.
    may_underestimate: bool,
}

#[derive(Clone, Copy, Debug)]
struct SolvedMesh {
    dofs: f64,
    /// The truncation error if the model has a law for the round-off, and otherwise the whole error.
    error: f64,
}

impl ErrorModel {
    pub fn new(curve: &Curve, truncation: Option<PowerLaw>, round_off: Option<PowerLaw>) -> Self {
        let mut solved = Vec::new();
        for sample in &curve.samples {
            let error = if round_off.is_some() { sample.truncation_or_error() } else { sample.error };
            if error.is_finite() {
                solved.push(SolvedMesh { dofs: sample.dofs as f64, error });
            }
        }
        if round_off.is_some() {
            // A truncation error below that of a finer mesh is low by accident, so it is raised to the finer mesh's.
            for row in (1..solved.len()).rev() {
                solved[row - 1].error = solved[row - 1].error.max(solved[row].error);
            }
        }

        let order = truncation.map(|law| curve.theory.order_of(-law.beta));
        Self { truncation, order, round_off, solved, may_underestimate: curve.theory.may_underestimate() }
    }

    /// The truncation error: interpolated between the solved meshes, and extrapolated by its law beyond them.
    pub fn truncation_at(&self, dofs: f64) -> f64 {
        let (coarser, finer) = self.solved.split_at(self.solved.partition_point(|mesh| mesh.dofs < dofs));
        let by_law = self.truncation.map(|law| law.at(dofs));
        let error = match (coarser.last(), finer.first()) {
            (Some(coarse), Some(fine)) => {
                let line = PowerLaw::fit([(coarse.dofs, coarse.error), (fine.dofs, fine.error)]);
                line.map_or(0.0, |line| line.at(dofs))
            }
            (Some(finest), None) => by_law.unwrap_or(finest.error),
            (None, Some(coarsest)) if coarsest.dofs == dofs => coarsest.error,
            (None, _) => by_law.unwrap_or(f64::INFINITY),
        };
        // The law goes through the highest errors, so it is the better guide where errors may be low by accident.
        if self.may_underestimate { error.max(by_law.unwrap_or(0.0)) } else { error.max(0.0) }
    }

    /// The round-off by its law, or 0 if there is no law.
    pub fn round_off_at(&self, dofs: f64) -> f64 {
        self.round_off.map_or(0.0, |law| law.at(dofs))
    }

    fn divided(self, unit: f64) -> Self {
        Self {
            truncation: self.truncation.map(|law| law.divided(unit)),
            round_off: self.round_off.map(|law| law.divided(unit)),
            solved: self.solved.iter().map(|mesh| SolvedMesh { dofs: mesh.dofs, error: mesh.error / unit }).collect(),
            ..self
        }
    }
}
