//! What the experiments read off their ladders: floors, and the round-off line `α_R N^β_R` of Liu et al., where N is
//! the number of DoFs.
//!
//! A *ladder* solves ever finer meshes, and its *floor* is the lowest error before round-off takes over.

use crate::analysis::{Phase, PowerLaw};
use crate::problem::Variable;
use crate::study::{Refinement, Row};
use crate::support::sort::sort_by;

/// On a mesh with fewer DoFs than this, round-off is a handful of roundings and follows no law.
const LEAST_DOFS: u64 = 100;
/// Round-off scatters, so a line through fewer points than this says nothing.
const LEAST_POINTS: usize = 3;

/// The error at the floor, if the ladder got past it.
pub fn reached_floor(refinement: &Refinement, variable: Variable) -> Option<f64> {
    refinement.floor(variable).filter(|floor| floor.reached).map(|floor| floor.error)
}

/// The DoFs and the round-off of each mesh whose round-off is known: from a solve in higher precision, or because
/// round-off is all of the error.
pub fn round_off_points(refinement: &Refinement, variable: Variable) -> Vec<(f64, f64)> {
    let point = |row: &Row| {
        let entry = row.entry(variable)?;
        let whole_error = (entry.phase == Phase::RoundOff).then_some(entry.error);
        Some((row.dofs as f64, entry.round_off.or(whole_error)?))
    };
    refinement.rows.iter().filter(|row| row.dofs >= LEAST_DOFS).filter_map(point).collect()
}

fn round_off_line(refinement: &Refinement, variable: Variable) -> Option<PowerLaw> {
    let points = round_off_points(refinement, variable);
    if points.len() < LEAST_POINTS { None } else { PowerLaw::fit(points) }
}

/// The fitted slope β_R of the round-off against the DoFs.
pub fn beta_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    round_off_line(refinement, variable).map(|line| line.beta)
}

/// α_R of the line through the round-off that has the paper's slope, as the paper's figures draw it.
pub fn alpha_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    let beta = refinement.series.round_off_order();
    round_off_line(refinement, variable).map(|line| PowerLaw { beta, ..line }.alpha())
}

pub fn geometric_mean(values: &[f64]) -> Option<f64> {
    // A power law is fitted in logarithms, so through points at one abscissa it passes through their geometric mean.
    PowerLaw::fit(values.iter().map(|&value| (1.0, value))).map(|line| line.error)
}

/// The values for u, u' and u'', if each has one.
pub fn of_each(value: impl Fn(Variable) -> Option<f64>) -> Option<[f64; 3]> {
    Some([value(Variable::U)?, value(Variable::Ux)?, value(Variable::Uxx)?])
}

pub fn largest(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::max)
}

/// The factor by which a ratio differs from 1, in either direction.
pub fn miss_factor(ratio: f64) -> f64 {
    ratio.max(1.0 / ratio)
}

/// The largest of at least two positive values over the smallest.
pub fn spread(values: &[f64]) -> Option<f64> {
    let smallest = values.iter().copied().fold(f64::INFINITY, f64::min);
    if values.len() < 2 { None } else { Some(largest(values)? / smallest) }
}

/// The middle value, or the upper of the two middle values.
pub fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sort_by(&mut sorted, f64::total_cmp);
    sorted.get(sorted.len() / 2).copied()
}
