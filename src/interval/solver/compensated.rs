//! The direct solver, refined against a residual whose rounding does not grow with the mesh.
//!
//! Each step shrinks the error by about the direct solver's relative round-off, so the refinement converges as long
//! as that is well below one. It solves afresh each time, which costs little more than keeping the factors would.

use super::direct;
use crate::fem::Iterations;
use crate::interval::residual::residual;
use crate::interval::solution::Solution;
use crate::interval::system::System;
use crate::scalar::{Real, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

const MAX_STEPS: usize = 40;
/// A correction above this share of the one before has stopped shrinking.
const SHRINKING: f64 = 0.7;
/// It is then taken for noise if it is below this share of the square root of the machine epsilon.
const NOISE: f64 = 0.03;

pub fn solve<T: Scalar>(system: &System<'_, T>) -> Result<(Solution<T>, Iterations)> {
    let correction = |solution: &Solution<T>| direct::solve(system, Some(&residual(system, solution)?));
    refine(direct::solve(system, None)?, &correction, system.machine)
}

pub fn refine<T: Scalar>(
    mut solution: Solution<T>,
    correction: &dyn Fn(&Solution<T>) -> Result<Solution<T>>,
    machine: &Machine,
) -> Result<(Solution<T>, Iterations)> {
    let epsilon = T::Real::EPSILON;
    let (size, mut before, mut count) = (solution.size(), f64::INFINITY, 0);
    let converged = loop {
        let correction = correction(&solution)?;
        let change = correction.size() / size.max(f64::MIN_POSITIVE);
        count += 1;
        if change < before {
            solution.add(1.0, &correction, machine)?;
        }
        // Two steps give the rate, and the rate tells what the next step would still change.
        let next = if count == 1 { change } else { change * change / before };
        if next <= epsilon {
            break true;
        }
        // Corrections that stop shrinking are the residual's own noise, if they are small.
        if change > SHRINKING * before || count == MAX_STEPS || change.is_nan() {
            break change <= NOISE * epsilon.sqrt();
        }
        before = change;
    };
    Ok((solution, Iterations { count, converged, stopped_early: !converged }))
}
