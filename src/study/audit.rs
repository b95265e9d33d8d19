//! Holds a measured error against the true one.

use crate::finding::Finding;
use crate::problem::{Options, Variable};
use crate::source::TrueErrors;

/// A true error of no more than this many roundings of its variable contradicts nothing.
const LEAST_ROUNDINGS: f64 = 4.0;

/// The true absolute error, if it is known to be above `most`.
pub fn error_above(audit: &TrueErrors, variable: Variable, most: f64, options: &Options) -> Option<f64> {
    let estimate = audit.estimates[variable]?;
    let least = most.max(LEAST_ROUNDINGS * options.precision.epsilon() * estimate.norm);
    (!estimate.is_bound && estimate.error > least).then_some(estimate.error)
}

/// Why the true error of a variable that the element has is unknown, if it is.
pub fn unknown(assessment: &TrueErrors, variable: Variable) -> Option<Finding> {
    match &assessment.no_reference {
        Some(cause) => Some(Finding::ErrorUnknown { cause: cause.clone() }),
        None => assessment.estimates[variable].is_none().then(|| Finding::Unsettled { variables: vec![variable] }),
    }
}
