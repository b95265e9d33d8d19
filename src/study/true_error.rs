//! What the true errors of a mesh say about an error that was measured against the finer mesh, or predicted.
//!
//! True errors are measured against the exact solution, or else against a far more accurate reference solution.

use crate::finding::Finding;
use crate::problem::{MeasuredVariable, Precision};
use crate::source::TrueErrors;

/// A true error of no more than this many machine epsilons times the variable's norm contradicts nothing.
const LEAST_ROUNDINGS: f64 = 4.0;

/// The true absolute error of a variable, if that is known to be above `threshold`.
pub fn above(threshold: f64, errors: &TrueErrors, variable: MeasuredVariable, precision: Precision) -> Option<f64> {
    let true_error = errors.errors.get(variable)?;
    let rounding = LEAST_ROUNDINGS * precision.epsilon() * true_error.norm;
    let is_above = !true_error.is_bound && true_error.error > threshold.max(rounding);
    is_above.then_some(true_error.error)
}

/// Why the true error of a variable is unknown, if it is. The variable must be one that the element has.
pub fn why_unknown(errors: &TrueErrors, variable: MeasuredVariable) -> Option<Finding> {
    if let Some(cause) = &errors.no_reference {
        Some(Finding::ErrorUnknown { cause: cause.clone() })
    } else if errors.errors.get(variable).is_none() {
        Some(Finding::ReferenceNotConverged { variables: vec![variable] })
    } else {
        None
    }
}
