//! Tells what each error on a curve is mostly made of.
//!
//! As the mesh is refined, a typical curve is pre-asymptotic at first, then falls at a steady order, and at last rises
//! with round-off.
//!
//! An error is *split* if a second solve in higher precision has separated it into its two parts, truncation and
//! round-off. A split error shows directly which part is larger. Any other error is compared with two
//! extrapolations from the coarser rows: the *trend* `α_T N^-β_T` of the truncation error, and the expected round-off
//! `α_R N^β_R`. It is round-off if it lies clearly above the trend and round-off can explain its size.
//!
//! A row's phase never depends on finer rows, so it does not change as finer meshes are added.
//!
//! A *row* is the index of a mesh in the curve, and N is the number of its DoFs. The thresholds below are empirical.

use std::fmt;
use std::ops::Range;

use super::curve::Curve;
use super::order::{is_near, is_steady, reduced_order};
use super::power_law::PowerLaw;

/// An error this many times the truncation error is mostly something else.
const EXCESS: f64 = 1.5;
/// Round-off wobbles, so it may explain an error of up to this multiple of the extrapolated round-off.
const ROUND_OFF_SLACK: f64 = 30.0;
/// An error that has fallen is more likely truncation, so round-off explains it only up to this smaller factor.
const FALLING_SLACK: f64 = 5.0;
/// Round-off is extrapolated from the highest of this many splits, since any one of them may be low by luck.
const SPLITS_CONSULTED: usize = 3;
/// Where no round-off was measured, it is taken to start from at least this many roundings.
const LEAST_AMPLIFICATION: f64 = 10.0;
/// Above this order an error is still falling.
const FALLING_ORDER: f64 = 0.3;
/// An order may waver between these shares of the expected order without ending the phase of truncation.
pub const WAVERING: Range<f64> = 0.75..1.25;
/// An error between these shares of the trend still follows the trend.
const ON_TREND: Range<f64> = 0.5..1.5;
/// Without a split, round-off may be creeping in, so one refinement raises the trend by this factor at most.
const TREND_RISE: f64 = 1.1;
/// If the widths of two successive meshes differ by more than this factor, levels were skipped between them.
const WIDEST_STEP: f64 = 2.0;

/// What an error is mostly made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Truncation, not yet falling at a steady order.
    PreAsymptotic,
    /// Truncation, falling at a steady order.
    Truncation,
    /// Round-off.
    RoundOff,
    /// The error of an iterative solver that stopped too soon.
    Iteration,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::PreAsymptotic => "pre-asymptotic",
            Self::Truncation => "truncation",
            Self::RoundOff => "round-off",
            Self::Iteration => "iteration",
        })
    }
}

/// The phase of each sample.
pub fn phases(curve: &Curve) -> Vec<Phase> {
    let mut classifier = Classifier { curve, orders: curve.orders(), trend: None, phases: Vec::new() };
    for row in 0..curve.samples.len() {
        let phase = classifier.phase(row);
        classifier.update_trend(row, phase);
        classifier.phases.push(phase);
    }
    classifier.phases
}

/// Goes through a curve from coarse to fine, and remembers what the rows so far have shown.
struct Classifier<'a> {
    curve: &'a Curve,
    /// The observed order on each row of the curve. Row 0 has none, so a row with an order has a row before it.
    orders: Vec<Option<f64>>,
    /// The law of the truncation error, through the last row that converged.
    trend: Option<PowerLaw>,
    /// The phases of the rows so far.
    phases: Vec<Phase>,
}

impl Classifier<'_> {
    /// The phase of one row. Where the quadrature misses part of the data, an error can be small by accident, so it is
    /// not called round-off.
    fn phase(&self, row: usize) -> Phase {
        let sample = &self.curve.samples[row];
        if sample.iteration_dominates {
            Phase::Iteration
        } else if sample.samples_the_data() && self.is_round_off(row) {
            Phase::RoundOff
        } else if self.converges(row) || self.only_wavers(row) || self.follows_trend(row) {
            Phase::Truncation
        } else {
            Phase::PreAsymptotic
        }
    }

    fn has_expected_order(&self, row: usize) -> bool {
        self.orders[row].is_some_and(|order| is_near(order, self.curve.theory.order))
    }

    /// Whether the error falls at the expected order or at a steady one.
    ///
    /// A mesh that may not resolve the solution must show the expected order twice in a row.
    fn converges(&self, row: usize) -> bool {
        let sample = &self.curve.samples[row];
        let orders = &self.orders[..=row];
        if sample.is_resolved() {
            self.has_expected_order(row)
                || is_steady(orders)
                || reduced_order(orders, self.curve.theory.order).is_some()
        } else {
            sample.samples_the_data() && self.has_expected_order(row) && self.has_expected_order(row - 1)
        }
    }

    /// Whether the row before was converging, and this row's order has strayed only a little from the expected one.
    fn only_wavers(&self, row: usize) -> bool {
        let Some(order) = self.orders[row] else { return false };
        self.phases.last() == Some(&Phase::Truncation) && WAVERING.contains(&(order / self.curve.theory.order))
    }

    /// Whether an error without a split lies about where the trend puts it.
    fn follows_trend(&self, row: usize) -> bool {
        let sample = &self.curve.samples[row];
        let Some(trend) = self.trend else { return false };
        sample.parts.is_none() && ON_TREND.contains(&(sample.error / trend.at(sample.dofs as f64)))
    }

    /// Whether the error is mostly round-off. The best evidence decides: a split, or else the trend, or else only the
    /// error's size and whether it has fallen.
    fn is_round_off(&self, row: usize) -> bool {
        let sample = &self.curve.samples[row];
        if let Some(parts) = sample.parts {
            return parts.round_off >= parts.truncation
                || sample.error >= EXCESS * parts.truncation
                || self.curve.is_exact(sample);
        }

        let round_off_explains = |slack: f64| sample.error <= slack * self.expected_round_off(row);
        if let Some(trend) = self.trend {
            return sample.error >= EXCESS * trend.at(sample.dofs as f64) && round_off_explains(ROUND_OFF_SLACK);
        }

        let has_fallen = self.orders[row].is_some_and(|order| order > FALLING_ORDER);
        if has_fallen && self.phases.last() != Some(&Phase::RoundOff) {
            // A fall speaks for truncation. Across skipped levels, though, it does not say where the curve is heading.
            let has_skipped_levels = self.curve.samples[row - 1].h > WIDEST_STEP * sample.h;
            return has_skipped_levels && round_off_explains(FALLING_SLACK);
        }
        round_off_explains(ROUND_OFF_SLACK)
    }

    /// The round-off on this row, extrapolated from the splits of coarser meshes, or else from a few roundings.
    fn expected_round_off(&self, row: usize) -> f64 {
        let theory = &self.curve.theory;
        let sample = &self.curve.samples[row];
        let dofs = sample.dofs as f64;
        // Round-off grows as N^beta. It is taken to grow no more slowly than with the direct solver.
        let beta = theory.slope(theory.round_off_growth.max(theory.direct_round_off_growth));

        let from_splits = self.curve.samples[..row].iter().rev().filter_map(|coarser| {
            let error = coarser.parts?.round_off.max(coarser.ulp);
            Some(PowerLaw { dofs: coarser.dofs as f64, error, beta }.at(dofs))
        });
        from_splits.take(SPLITS_CONSULTED).reduce(f64::max).unwrap_or_else(|| {
            let error = sample.ulp * theory.amplification.max(LEAST_AMPLIFICATION);
            PowerLaw { dofs: 1.0, error, beta }.at(dofs)
        })
    }

    /// Moves the trend to this row if it shows the truncation error converging. A pre-asymptotic row ends the trend.
    fn update_trend(&mut self, row: usize, phase: Phase) {
        let shows_truncation = phase == Phase::Truncation || self.curve.samples[row].parts.is_some();
        if self.converges(row) && shows_truncation {
            self.trend = Some(self.trend_through(row));
        } else if phase == Phase::PreAsymptotic {
            self.trend = None;
        }
    }

    /// The law of the truncation error through this row, at the expected order if the row shows it, and otherwise at
    /// the observed order.
    fn trend_through(&self, row: usize) -> PowerLaw {
        let theory = &self.curve.theory;
        let sample = &self.curve.samples[row];
        let dofs = sample.dofs as f64;

        // Only a converging row gets here, and such a row has an observed order.
        let order = if self.has_expected_order(row) { theory.order } else { self.orders[row].unwrap_or(0.0) };
        let error = match (sample.parts, self.trend) {
            (Some(parts), _) => parts.truncation,
            (None, Some(trend)) => sample.error.min(TREND_RISE * trend.at(dofs)),
            (None, None) => sample.error,
        };
        PowerLaw { dofs, error, beta: -theory.slope(order) }
    }
}
