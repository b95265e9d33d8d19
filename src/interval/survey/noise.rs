//! The noise that evaluating the exact solution, `exact`, in double precision adds to a measured error.
//!
//! A formula such as `sin(1000 x)` is off by many roundings. An error near that noise must be measured again in
//! double-double, or the noise would be taken for the floor.

use crate::problem::PerVariable;
use crate::scalar::binade;
use crate::source::survey::{Model, evaluation_errors};
use crate::support::error::Result;

/// Noise of more than this many roundings is large.
const USUAL_ROUNDINGS: f64 = 3.0;
/// The least ratio of an error to the noise at which the noise stays out of the second digit of the error.
const LEAST_ERROR_OVER_NOISE: f64 = 5.0;

/// The L2 norm of a formula, and that of the error in evaluating it in double precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    norm: f64,
    pub error: f64,
}

impl Noise {
    /// Whether the noise is more than a few roundings.
    pub fn is_large(self) -> bool {
        self.error > USUAL_ROUNDINGS * f64::EPSILON * self.norm
    }

    /// Whether the noise is large, and would show in the second digit of this error.
    pub fn spoils(self, error: f64) -> bool {
        self.is_large() && error < LEAST_ERROR_OVER_NOISE * self.error
    }
}

/// The noise of each variable of `exact`. It is zero if the problem has no `exact`.
pub fn of_exact(model: &Model<'_>) -> Result<PerVariable<Noise>> {
    if !model.has_exact() {
        return Ok(PerVariable::default());
    }
    let root_of_length = model.length().sqrt();
    Ok(evaluation_errors(model, &model.samples.spread)?.map(|evaluations| Noise {
        norm: root_of_length * root_mean_square(evaluations.iter().map(|evaluation| evaluation.size).collect()),
        error: root_of_length * root_mean_square(evaluations.iter().map(|evaluation| evaluation.error).collect()),
    }))
}

/// The sizes are scaled by a power of two first, so that their squares do not overflow.
fn root_mean_square(sizes: Vec<f64>) -> f64 {
    let unit = binade(sizes.iter().copied().fold(0.0, f64::max));
    let count = sizes.len() as f64;
    let sum: f64 = sizes.into_iter().map(|size| (size / unit) * (size / unit)).sum();
    unit * (sum / count).sqrt()
}
