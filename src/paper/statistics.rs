//! What the experiments read off their ladders.

use crate::analysis::{Phase, PowerLaw};
use crate::problem::Variable;
use crate::study::{Refinement, Row};
use crate::support::sort::sort_by;

/// On smaller meshes, round-off is a handful of roundings and follows no law.
const LEAST_DOFS: u64 = 100;
/// Round-off scatters, so a line through fewer points says nothing.
const LEAST_POINTS: usize = 3;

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

fn round_off_line(refinement: &Refinement, variable: Variable) -> Option<PowerLaw> {
    let points = round_off_points(refinement, variable);
    if points.len() < LEAST_POINTS { None } else { PowerLaw::fit(points) }
}

pub fn beta_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    round_off_line(refinement, variable).map(|line| line.beta)
}

/// α_R of the line with the paper's slope through the round-off, as its figures draw it.
pub fn alpha_r(refinement: &Refinement, variable: Variable) -> Option<f64> {
    let beta = refinement.series.round_off_order();
    round_off_line(refinement, variable).map(|line| PowerLaw { beta, ..line }.alpha())
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    PowerLaw::fit(values.into_iter().map(|value| (1.0, value))).map(|line| line.error)
}

/// A value for each variable, if each has one.
pub fn of_each(value: impl Fn(Variable) -> Option<f64>) -> Option<[f64; 3]> {
    Some([value(Variable::U)?, value(Variable::Ux)?, value(Variable::Uxx)?])
}

pub fn largest(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::max)
}

/// The factor by which a ratio differs from 1.
pub fn miss(ratio: f64) -> f64 {
    ratio.max(1.0 / ratio)
}

/// The largest of some positive values over the smallest. It takes two.
pub fn spread(values: &[f64]) -> Option<f64> {
    let smallest = values.iter().copied().fold(f64::INFINITY, f64::min);
    largest(values).filter(|_| values.len() > 1).map(|largest| largest / smallest)
}

pub fn median(values: &mut Vec<f64>) -> Option<f64> {
    sort_by(values, f64::total_cmp);
    values.get(values.len() / 2).copied()
}
