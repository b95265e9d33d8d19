//! The residuals that the user's `exact` leaves in the equation and the conditions, and from which size on they count.
//!
//! The survey, which examines a problem before any mesh is solved, measures each such residual, or *miss*, in
//! double-double, however small. Whether a miss matters depends on the precision of the study, which can change without
//! a new survey. So all misses are kept, each relative to the size of the terms that should cancel.

use crate::finding::Finding;
use crate::problem::Precision;

/// `exact` counts as the solution if it misses by less than this share.
const SOLVED_SHARE: f64 = 1e-14;
/// A miss is visible in a study if it exceeds this many machine epsilons of the study's precision.
const VISIBLE_ROUNDINGS: f64 = 8.0;
/// A miss below this share may be the noise of the check itself.
const CHECK_NOISE: f64 = 1e-24;

/// The miss of `exact` in the equation or in one condition.
#[derive(Debug)]
pub struct Mismatch {
    /// The size of the miss, as a share of the terms that should cancel.
    pub share: f64,
    pub finding: Finding,
}

/// All the misses of `exact` in one problem.
#[derive(Debug, Default)]
pub struct Mismatches(Vec<Mismatch>);

impl Mismatches {
    pub fn new(mismatches: Vec<Mismatch>) -> Self {
        Self(mismatches)
    }

    pub fn push(&mut self, mismatch: Mismatch) {
        self.0.push(mismatch);
    }

    /// Whether all misses are as small as the rounding of doubles. If so, `exact` counts as the solution.
    pub fn are_rounding(&self) -> bool {
        self.0.iter().all(|mismatch| mismatch.share < SOLVED_SHARE)
    }

    /// The findings of the misses that are larger than the rounding of this precision.
    pub fn visible(&self, precision: Precision) -> impl Iterator<Item = Finding> {
        let least = (VISIBLE_ROUNDINGS * precision.epsilon()).max(CHECK_NOISE);
        self.0.iter().filter(move |mismatch| mismatch.share > least).map(|mismatch| mismatch.finding.clone())
    }

    pub fn any_is_visible(&self, precision: Precision) -> bool {
        self.visible(precision).next().is_some()
    }
}
