//! Iterative refinement (of a solution, not of a mesh): `x ← x + Ã⁻¹ (b - A x)`, where Ã⁻¹ is a direct solve with its
//! round-off.
//!
//! Each step shrinks the error by about the relative round-off of the direct solve, until the noise of the residual
//! is reached. The caller takes the steps, and this module decides when to stop. It looks only at the *change* of each
//! step, which is the size of the correction divided by the size of the solution.

use super::Iterations;
use crate::support::error::Result;

/// The most corrections that are computed.
const MAX_STEPS: usize = 40;

/// When iterative refinement stops, and whether it has converged then.
#[derive(Clone, Copy, Debug)]
pub struct Refinement {
    /// Refinement has converged once a further step is expected to make no larger change than this.
    pub tolerance: f64,
    /// Refinement has stalled if a change is above this fraction of the change before it.
    pub stall_ratio: f64,
    /// Refinement that stops at a change of at most this size counts as converged too.
    pub noise: f64,
    /// What the first change is compared with. The direct solve, which started from zero, made a change of 1.
    /// With infinity, the first step never stalls.
    pub initial_change: f64,
    /// The second change is expected to be at least this fraction of the first, which can be small by luck.
    pub min_first_rate: f64,
}

impl Refinement {
    /// Takes steps until they converge or stall.
    ///
    /// `step` corrects the solution once and returns its change. It is given the previous change, so that it can
    /// discard a correction that has grown.
    pub fn run(&self, step: &mut dyn FnMut(f64) -> Result<f64>) -> Result<Iterations> {
        let mut previous = self.initial_change;
        let mut count = 0;
        let converged = loop {
            let change = step(previous)?;
            count += 1;

            // Two changes give the rate of convergence, and the rate predicts the next change.
            let min_rate = if count == 1 { self.min_first_rate } else { 0.0 };
            let rate = (change / previous).max(min_rate);
            if change * rate <= self.tolerance {
                break true;
            }

            if change > self.stall_ratio * previous || change.is_nan() || count == MAX_STEPS {
                break change <= self.tolerance.max(self.noise);
            }
            previous = change;
        };
        Ok(Iterations { count, converged, stopped_early: !converged })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CAUTIOUS: Refinement = Refinement {
        tolerance: 1e-16,
        stall_ratio: 0.7,
        noise: 1e-10,
        initial_change: f64::INFINITY,
        min_first_rate: 1.0,
    };

    /// The number of steps that are taken if they make these changes, and whether they converge.
    fn outcome(refinement: Refinement, changes: impl IntoIterator<Item = f64>) -> (usize, bool) {
        let mut changes = changes.into_iter();
        let iterations = refinement.run(&mut |_| Ok(changes.next().expect("it took a step too many"))).unwrap();
        assert_eq!(iterations.stopped_early, !iterations.converged);
        (iterations.count, iterations.converged)
    }

    #[test]
    fn a_solver_of_four_digits_is_refined_to_the_last_digit() {
        let mut x = 0.3333_f64;
        let mut step = |_| {
            let correction = 0.3333 * (-3.0_f64).mul_add(x, 1.0);
            x += correction;
            Ok((correction / x).abs())
        };
        let iterations = Refinement { tolerance: f64::EPSILON, ..CAUTIOUS }.run(&mut step).unwrap();

        assert_eq!(iterations, Iterations { count: 3, converged: true, stopped_early: false });
        assert!((x - 1.0 / 3.0).abs() <= f64::EPSILON);
    }

    #[test]
    fn a_stall_is_convergence_only_within_the_noise() {
        assert_eq!(outcome(CAUTIOUS, [1e-11, 0.8e-11]), (2, true));
        assert_eq!(outcome(CAUTIOUS, [1e-3, 0.8e-3]), (2, false));
        assert_eq!(outcome(Refinement { stall_ratio: 0.9, ..CAUTIOUS }, [1e-3, 0.8e-3, 1e-12]), (3, true));
    }

    #[test]
    fn the_first_step_is_trusted_as_far_as_the_parameters_say() {
        let trusting = Refinement { initial_change: 1.0, min_first_rate: 1e-8, ..CAUTIOUS };
        assert_eq!(outcome(trusting, [1e-9]), (1, true));
        assert_eq!(outcome(CAUTIOUS, [1e-9, 1e-18]), (2, true));
        assert_eq!(outcome(Refinement { tolerance: 1e-19, ..trusting }, [1e-10, 1e-18]), (2, true));

        assert_eq!(outcome(trusting, [0.9]), (1, false));
        assert_eq!(outcome(CAUTIOUS, [0.9, 1e-9]), (2, true));
    }

    #[test]
    fn slow_or_undefined_steps_end_without_convergence() {
        assert_eq!(outcome(CAUTIOUS, (1..).map(|k| 0.65_f64.powi(k))), (MAX_STEPS, false));
        assert_eq!(outcome(CAUTIOUS, [f64::NAN]), (1, false));
    }
}
