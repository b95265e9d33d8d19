//! The direct solver, refined against a residual whose rounding does not grow with the mesh.
//!
//! Each step shrinks the error by about the direct solver's relative round-off, so the refinement converges as long
//! as that is well below one. It solves afresh each time, which costs little more than keeping the factors would.

use super::{Iterations, direct};
use crate::error::Result;
use crate::interval::{Solution, System};
use crate::scalar::{Real, Scalar};

const MAX_STEPS: usize = 40;

pub fn solve<T: Scalar>(system: &System<'_, T>) -> Result<(Solution<T>, Iterations)> {
    let epsilon = T::Real::EPSILON;
    let mut solution = direct::solve(system, None)?;
    let (size, mut before, mut count) = (solution.size(), f64::INFINITY, 0);
    let converged = loop {
        let correction = direct::solve(system, Some(&system.residual(&solution)?))?;
        let change = correction.size() / size.max(f64::MIN_POSITIVE);
        count += 1;
        if change < before {
            solution.add(1.0, &correction, system.machine)?;
        }
        // Two steps give the rate, and the rate tells what the next step would still change.
        let next = if count == 1 { change } else { change * change / before };
        if next <= epsilon {
            break true;
        }
        // Corrections that stop shrinking are the residual's own noise, if they are small.
        if change > 0.7 * before || count == MAX_STEPS || change.is_nan() {
            break change <= 0.03 * epsilon.sqrt();
        }
        before = change;
    };
    Ok((solution, Iterations { count, converged, stopped_early: !converged }))
}
