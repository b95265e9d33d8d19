//! The ways in which `exact` is not the solution, and from which size on they count.
//!
//! The survey measures every miss in double-double, however small. Whether a miss matters depends on the precision of
//! the study, which can change without a new survey. So all misses are kept, each as a share of its terms.

use crate::finding::Finding;
use crate::problem::Precision;

/// `exact` counts as the solution if it misses by less than this share.
const SOLVED_SHARE: f64 = 1e-14;
/// A miss shows in a study from this many roundings of its precision on.
const VISIBLE_ROUNDINGS: f64 = 8.0;
/// A miss below this share may be the noise of the check itself.
const CHECK_NOISE: f64 = 1e-24;

/// One way in which `exact` misses the equation or a condition.
#[derive(Debug)]
pub struct Mismatch {
    /// The size of the miss, as a share of the terms that should cancel.
    pub share: f64,
    pub finding: Finding,
}

/// All the ways in which `exact` misses a problem.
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
