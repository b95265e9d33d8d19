//! The compensated solver: the direct solver, refined against a residual whose rounding does not grow with the mesh.
//!
//! Each step shrinks the error by about the direct solver's relative round-off, so the refinement converges as long as
//! that round-off is well below one. Each step solves afresh, which costs little more than keeping the factors would.

use super::direct;
use crate::fem::{Iterations, Refinement};
use crate::interval::residual::residual;
use crate::interval::solution::Solution;
use crate::interval::system::System;
use crate::scalar::{Real, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// A correction above this fraction of the previous one has stopped shrinking.
const STALL_RATIO: f64 = 0.7;
/// Corrections that stop shrinking are the residual's own noise if they are below `NOISE √ε` relative to the solution,
/// where ε is the machine epsilon.
const NOISE: f64 = 0.03;

/// Solves a linear system directly, and refines the solution to the working precision.
pub fn solve<T: Scalar>(system: &System<'_, T>) -> Result<(Solution<T>, Iterations)> {
    let correction_of = |solution: &Solution<T>| direct::solve(system, Some(&residual(system, solution)?));
    refine(direct::solve(system, None)?, &correction_of, system.machine)
}

/// Adds corrections to a solution until they are below the machine epsilon, or stop shrinking.
pub fn refine<T: Scalar>(
    mut solution: Solution<T>,
    correction_of: &dyn Fn(&Solution<T>) -> Result<Solution<T>>,
    machine: &Machine,
) -> Result<(Solution<T>, Iterations)> {
    let epsilon = T::Real::EPSILON;
    // Nothing is assumed of the rate of convergence before two corrections have shown it.
    let refinement = Refinement {
        tolerance: epsilon,
        stall_ratio: STALL_RATIO,
        noise: NOISE * epsilon.sqrt(),
        initial_change: f64::INFINITY,
        min_first_rate: 1.0,
    };

    let size = solution.size().max(f64::MIN_POSITIVE);
    let iterations = refinement.run(&mut |previous_change| {
        let correction = correction_of(&solution)?;
        let change = correction.size() / size;
        // A correction that has grown would do harm, and is discarded.
        if change < previous_change {
            solution.add(1.0, &correction, machine)?;
        }
        Ok(change)
    })?;
    Ok((solution, iterations))
}
