//! What the experiments read off their ladders.

use crate::analysis::{Phase, PowerLaw};
use crate::problem::Variable;
use crate::sort::sort_by;
use crate::study::{Refinement, Row};

/// On smaller meshes, round-off is a handful of roundings and follows no law.
const LEAST_DOFS: u64 = 100;

/// The error at the floor, if the ladder got past it.
pub fn reached(refinement: &Refinement, variable: Variable) -> Option<f64> {
    refinement.floor(variable).filter(|floor| floor.reached).map(|floor| floor.error)
}

/// The round-off on each mesh where it is known: from the split, or because it is all of the error.
pub fn round_off_points(refinement: &Refinement, variable: Variable) -> Vec<(f64, f64)> {
    let point = |row: &Row| {
        let entry = row.entry(variable)?;
        Some((row.dofs as f64, entry.round_off.or((entry.phase == Phase::RoundOff).then_some(entry.error))?))
    };
    refinement.rows.iter().filter(|row| row.dofs >= LEAST_DOFS).filter_map(point).collect()
}

/// α_R of the line with the paper's slope through the round-off, as its figures draw it.
pub fn alpha_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    let beta = refinement.series.round_off_order();
    PowerLaw::fit(round_off_points(refinement, variable)).map(|line| PowerLaw { beta, ..line }.alpha())
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    PowerLaw::fit(values.into_iter().map(|value| (1.0, value))).map(|line| line.error)
}

/// The largest of some positive values over the smallest.
pub fn spread(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max) / values.iter().copied().fold(f64::INFINITY, f64::min)
}

pub fn median(values: &mut Vec<f64>) -> Option<f64> {
    sort_by(values, f64::total_cmp);
    values.get(values.len() / 2).copied()
}
