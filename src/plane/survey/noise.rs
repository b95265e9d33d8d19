//! The noise that evaluating the exact solution, `exact`, in double precision adds to a measured error.
//!
//! An error near that noise must be measured again in double-double, or the noise would be taken for the floor.

use crate::problem::PerVariable;
use crate::scalar::Scalar;
use crate::source::survey::{Model, evaluation_errors};
use crate::support::error::Result;

/// The largest error in evaluating each variable of `exact`. It is zero if the problem has no `exact`.
pub fn of_exact(model: &Model<'_>) -> Result<PerVariable<f64>> {
    if !model.has_exact() {
        return Ok(PerVariable::all(0.0));
    }
    // The error is likely to be largest where one of the formulas is largest.
    let mut indices = model.samples.spread.clone();
    for values in model.samples.values.components() {
        indices.extend((0..values.len()).max_by(|&m, &n| values[m].size().total_cmp(&values[n].size())));
    }
    let evaluations = evaluation_errors(model, &indices)?;
    Ok(evaluations.map(|evaluations| evaluations.iter().map(|evaluation| evaluation.error).fold(0.0, f64::max)))
}
