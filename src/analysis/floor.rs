//! The observed floor of a curve: its lowest error, and whether finer meshes have confirmed it.
//!
//! The lowest error alone can mislead. A coarse mesh can be good by accident, so rows before a rise that is not
//! round-off do not count, and nor do meshes that miss the data. Near the floor round-off wobbles, so one higher error
//! proves little. The floor is *reached* once the two finest errors are round-off or iteration error, and the curve
//! has either risen well above its lowest error or stayed above it for several levels.
//!
//! A *ladder* is a sequence of meshes, each with half the width of the one before, and a *level* is one step of it. A
//! *row* is the index of a mesh in the curve. An error is *split* if a second solve in higher precision has separated
//! its truncation error from its round-off. The *rising branch* is the part of the curve past its lowest error.

use super::curve::Curve;
use super::order::LEVEL_ORDER;
use super::phase::{Phase, phases};
use super::power_law::PowerLaw;

/// An error that a finer mesh raised by this factor, other than through round-off, was low by accident.
const REAL_RISE: f64 = 1.05;
/// Errors within this factor of the lowest lie on the same flat floor.
const FLAT_FLOOR_SPREAD: f64 = 1.25;
/// A floor is confirmed if this many finer levels do not beat it.
const LEVELS_TO_STAY: usize = 5;
/// Where round-off is not expected to grow, this many finer levels are enough to confirm a floor.
const LEVELS_TO_STAY_WITHOUT_GROWTH: usize = 3;
/// A few errors that wobble give a poor slope, so the fit of the rising branch also takes the round-off of this many
/// split errors: the finest ones up to and including the lowest error.
const SPLITS_IN_FIT: usize = 3;
/// The error has stalled once it has been flat for this many levels in a row.
const LEVELS_TO_STALL: usize = 3;

/// A rise of the error that confirms the floor.
struct Rise {
    /// The least number of meshes after the one with the lowest error.
    levels: usize,
    /// The least factor by which the error before the last exceeds the lowest.
    before_last: f64,
    /// The least factor by which the last error exceeds the lowest.
    last: f64,
}

/// Either of these rises confirms a floor. Errors wobble near it, so the shallower rise must last longer.
const RISES: [Rise; 2] =
    [Rise { levels: 2, before_last: 2.5, last: 10.0 }, Rise { levels: 3, before_last: 1.5, last: 3.0 }];

/// The lowest error on a ladder.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Floor {
    /// The lowest error.
    pub error: f64,
    /// The DoFs of the mesh that has the lowest error.
    pub dofs: u64,
    /// Whether finer meshes showed that this is the floor. If not, the ladder ended first.
    pub reached: bool,
    /// The factor α_R of the round-off `α_R N^β_R`, fitted to the rising branch.
    pub alpha_r: Option<f64>,
    /// The slope β_R of the round-off, fitted to the rising branch.
    pub beta_r: Option<f64>,
    /// The error against the independent reference solution, if that contradicts `error`.
    pub true_error: Option<f64>,
}

impl Floor {
    /// The floor with `error` and `alpha_r` divided by `unit`.
    pub(crate) fn divided(self, unit: f64) -> Self {
        Self { error: self.error / unit, alpha_r: self.alpha_r.map(|alpha| alpha / unit), ..self }
    }
}

/// The floor among the rows from `first` on, or `None` if no row that counts has a finite error.
pub fn floor(curve: &Curve, first: usize) -> Option<Floor> {
    let samples = &curve.samples;
    let phases = phases(curve);
    let end = samples.len();

    let start = first_row_that_counts(curve, &phases, first);
    let finite_rows = (start..end).filter(|&row| samples[row].error.is_finite());
    let lowest_row = finite_rows.min_by(|&a, &b| samples[a].error.total_cmp(&samples[b].error))?;

    let reached = (has_stayed(curve, &phases, start, lowest_row) || has_risen(curve, lowest_row))
        && is_solver_error(phases[end - 1])
        && is_solver_error(phases[end - 2])
        && !starts_past_the_floor(curve, first);
    let round_off = rising_branch(curve, &phases, lowest_row);
    Some(Floor {
        error: samples[lowest_row].error,
        dofs: samples[lowest_row].dofs,
        reached,
        alpha_r: round_off.map(PowerLaw::alpha),
        beta_r: round_off.map(|law| law.beta),
        true_error: None,
    })
}

/// Whether an error of this phase comes from solving the discrete system, so that refining does not lower it.
fn is_solver_error(phase: Phase) -> bool {
    matches!(phase, Phase::RoundOff | Phase::Iteration)
}

/// The first row that may hold the floor.
///
/// Rows before `first` do not count. Nor does any row up to the last whose error was low by accident, or whose
/// quadrature missed some of the problem's data. The finest row always counts.
fn first_row_that_counts(curve: &Curve, phases: &[Phase], first: usize) -> usize {
    let samples = &curve.samples;
    let discredits_the_row_before = |&row: &usize| {
        let coarser = &samples[row - 1];
        let has_really_risen = !is_solver_error(phases[row]) && samples[row].error > REAL_RISE * coarser.error;
        has_really_risen || !coarser.samples_the_data()
    };
    (first + 1..samples.len()).rfind(discredits_the_row_before).unwrap_or(first)
}

/// Whether enough levels have followed since the curve arrived at its floor.
///
/// On a flat floor any row may happen to be the lowest, so the count begins at the first row that is nearly as low.
fn has_stayed(curve: &Curve, phases: &[Phase], start: usize, lowest_row: usize) -> bool {
    let samples = &curve.samples;
    let is_on_the_floor = |&row: &usize| {
        is_solver_error(phases[row]) && samples[row].error <= FLAT_FLOOR_SPREAD * samples[lowest_row].error
    };
    let arrival = (start..lowest_row).find(is_on_the_floor).unwrap_or(lowest_row);

    // In 2D each level has four times the DoFs, and counts twice.
    let levels = (samples.len() - 1 - arrival) * curve.theory.dimension as usize;
    let needed = if curve.theory.round_off_growth == 0.0 { LEVELS_TO_STAY_WITHOUT_GROWTH } else { LEVELS_TO_STAY };
    levels >= needed
}

/// Whether the two finest errors lie well above the lowest.
fn has_risen(curve: &Curve, lowest_row: usize) -> bool {
    let samples = &curve.samples;
    let last = samples.len() - 1;
    let lowest_error = samples[lowest_row].error;
    RISES.iter().any(|rise| {
        last - lowest_row >= rise.levels
            && samples[last].error >= rise.last * lowest_error
            && samples[last - 1].error >= rise.before_last * lowest_error
    })
}

/// The law of the round-off, once two rows past the lowest show it.
fn rising_branch(curve: &Curve, phases: &[Phase], lowest_row: usize) -> Option<PowerLaw> {
    let mut rising = Vec::new();
    for (sample, &phase) in curve.samples.iter().zip(phases).skip(lowest_row + 1) {
        if phase == Phase::RoundOff && sample.error > 0.0 {
            rising.push((sample.dofs as f64, sample.error));
        }
    }
    if rising.len() < 2 {
        return None;
    }

    let splits = curve.samples[..=lowest_row].iter().rev().filter_map(|sample| Some((sample, sample.parts?)));
    let mut points = Vec::new();
    for (sample, parts) in splits.take(SPLITS_IN_FIT) {
        if parts.round_off > sample.ulp {
            points.push((sample.dofs as f64, parts.round_off));
        }
    }
    points.extend(rising);
    PowerLaw::fit(points)
}

/// Whether the floor may lie on a coarser mesh than row `first`, because round-off already rules on that row.
///
/// The answer is no if the row's mesh is at least as coarse as the one that ladders start on, or if the mesh of twice
/// its width is known to be no better.
pub fn starts_past_the_floor(curve: &Curve, first: usize) -> bool {
    let Some(start) = curve.samples.get(first) else { return false };
    let mut twice_as_wide = curve.samples[..first].iter().filter(|coarser| coarser.h == 2.0 * start.h);
    start.h < curve.theory.first_h
        && phases(curve)[first] == Phase::RoundOff
        && twice_as_wide.all(|coarser| coarser.error < start.error)
}

/// Whether the error has settled above round-off.
pub fn has_stalled(curve: &Curve) -> bool {
    let end = curve.samples.len();
    if !curve.theory.may_stall || end <= LEVELS_TO_STALL {
        return false;
    }
    let phases = phases(curve);
    let orders = curve.orders();
    (end - LEVELS_TO_STALL..end)
        .all(|row| phases[row] == Phase::PreAsymptotic && orders[row].is_some_and(|order| order.abs() < LEVEL_ORDER))
}
