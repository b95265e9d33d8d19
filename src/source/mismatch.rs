//! The ways in which `exact` is not the solution, and from which size on they count.

use crate::finding::Finding;
use crate::problem::Precision;
use crate::scalar::{ComplexDd, Scalar, real};

/// Another way to write the data explains a miss if it leaves less than this share of it.
pub const EXPLAINED: f64 = 1e-3;
/// The terms of an equation count as this share of their natural size at least, since all of them may vanish.
pub const LEAST_TERM: f64 = 1e-6;
/// `exact` counts as the solution if it misses by less than this share.
const SOLVED_SHARE: f64 = 1e-14;
/// A miss shows from this many roundings on, but never below the noise of the check itself.
const VISIBLE_ROUNDINGS: f64 = 8.0;
const CHECK_NOISE: f64 = 1e-24;

#[derive(Debug)]
pub struct Mismatch {
    /// Its size, as a share of the terms that should cancel.
    pub share: f64,
    pub finding: Finding,
}

#[derive(Debug, Default)]
pub struct Mismatches(pub Vec<Mismatch>);

impl Mismatches {
    /// If so, `exact` counts as the solution, and vouches for the conditions.
    pub fn are_rounding(&self) -> bool {
        self.0.iter().all(|mismatch| mismatch.share < SOLVED_SHARE)
    }

    /// Those that are larger than this precision's rounding.
    pub fn visible(&self, precision: Precision) -> impl Iterator<Item = Finding> {
        let least = (VISIBLE_ROUNDINGS * precision.epsilon()).max(CHECK_NOISE);
        self.0.iter().filter(move |mismatch| mismatch.share > least).map(|mismatch| mismatch.finding.clone())
    }

    pub fn any_is_visible(&self, precision: Precision) -> bool {
        self.visible(precision).next().is_some()
    }
}

/// Terms that should add up to zero at each of some points, and where they miss most.
pub struct Cancellation {
    /// `[point][term]`.
    terms: Vec<Vec<ComplexDd>>,
    pub worst_point: usize,
    pub miss: f64,
    /// The miss over the largest term.
    pub share: f64,
}

impl Cancellation {
    /// The terms are taken to be of the size `least` at least.
    pub fn of(terms: Vec<Vec<ComplexDd>>, least: f64) -> Self {
        let scale = terms.iter().flatten().map(|term| term.size()).fold(least, f64::max);
        let (miss, worst_point) = worst(&terms, &[]);
        Self { terms, worst_point, miss, share: if miss > 0.0 { miss / scale } else { 0.0 } }
    }

    /// Whether they would cancel with the first terms multiplied by these factors.
    pub fn is_explained_by(&self, factors: &[f64]) -> bool {
        worst(&self.terms, factors).0 < EXPLAINED * self.miss
    }
}

fn worst(terms: &[Vec<ComplexDd>], factors: &[f64]) -> (f64, usize) {
    let miss = |terms: &Vec<ComplexDd>| {
        let scaled = terms.iter().enumerate().map(|(k, &term)| factors.get(k).map_or(term, |&by| term * real(by)));
        scaled.sum::<ComplexDd>().size()
    };
    terms.iter().map(miss).zip(0..).fold((0.0, 0), |worst, next| if next.0 > worst.0 { next } else { worst })
}
