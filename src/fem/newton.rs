//! The loop of Newton's method, with damping, for any representation of the iterate.
//!
//! The loop sees only the sizes of the steps and of the iterate, and never a residual. A damped step is accepted if the
//! step that would follow it is smaller. Otherwise the damped step is halved, again and again. The iteration has
//! converged once the next step is predicted to be negligible, or once the steps are no larger than round-off explains.

use crate::support::error::{ErrorKind, Result};

/// The most steps that are computed, rejected ones included.
const MAX_STEPS: usize = 60;
/// The iteration gives up once a step has been cut back to less than this fraction of its full length.
const LEAST_DAMPING: f64 = 1e-3;
/// While each step is at most this fraction of the step before it (the steps *contract*), the iteration is bound for
/// the solution nearest to its start.
const CONTRACTION: f64 = 0.5;

/// A nonlinear problem with its present iterate.
pub trait Iteration {
    /// Computes the full Newton step from the iterate without taking it, and returns its size.
    fn propose(&mut self) -> Result<f64>;

    /// Takes the step that was proposed last, and returns the size of the new iterate.
    fn advance(&mut self) -> f64;

    /// Takes back the fraction `share` of the last full step that was taken.
    fn retreat(&mut self, share: f64) -> Result<()>;
}

/// When to stop. The thresholds are relative to the size of the iterate.
#[derive(Clone, Copy, Debug)]
pub struct Termination {
    /// The iteration has converged if, at the present rate, the next step would be this small.
    pub negligible: f64,
    /// The iteration has converged if a step is this small, since round-off alone explains such a step.
    pub round_off: f64,
    /// The iteration has converged if steps that are this small have stopped contracting.
    pub noise: f64,
    pub slow_steps: SlowSteps,
}

/// What to do when a step does not contract, although it is too large to be noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlowSteps {
    /// Go on, with damping where the steps grow.
    Damp,
    GiveUp,
}

/// How an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It converged and every step contracted, so the solution is the one nearest to the start.
    Contracted,
    /// It converged, but some step did not contract, so the solution need not be the nearest one.
    ConvergedSlowly,
    /// Not even the first step could be computed.
    UndefinedAtStart,
    Diverged,
}

/// Runs Newton's method from the present iterate, whose size is `start_size`.
pub fn iterate(iteration: &mut dyn Iteration, start_size: f64, termination: Termination) -> Result<Outcome> {
    // A solution of zero is approached by steps as large as the iterate, so the size needs a lower bound.
    let least_size = termination.negligible * start_size;
    let mut size = start_size;
    let mut previous_step = f64::INFINITY;
    // The share of the previous step that is still in the iterate.
    let mut damping = 1.0;
    let mut convergence = Outcome::Contracted;

    for count in 0..MAX_STEPS {
        let step = proposed_size(iteration)?;
        if count == 0 && !step.is_finite() {
            return Ok(Outcome::UndefinedAtStart);
        }

        // A step that does not contract is either noise, or a sign of slow convergence.
        let is_undamped = damping == 1.0;
        if step.is_nan() || step > CONTRACTION * previous_step {
            if is_undamped && step <= termination.noise * size {
                return Ok(convergence);
            }
            if termination.slow_steps == SlowSteps::GiveUp {
                break;
            }
            convergence = Outcome::ConvergedSlowly;
        }
        if damping < LEAST_DAMPING {
            break;
        }
        // The previous step went too far, so half of what is left of it is taken back.
        if step.is_nan() || step >= previous_step {
            damping /= 2.0;
            iteration.retreat(damping)?;
            continue;
        }

        size = iteration.advance().max(least_size);
        // After a full step, the next step is expected to shrink by the same ratio as this one.
        let predicted_step = if count > 0 && is_undamped { step * (step / previous_step) } else { step };
        if predicted_step <= termination.negligible * size || step <= termination.round_off * size {
            return Ok(convergence);
        }
        previous_step = step;
        damping = 1.0;
    }
    Ok(Outcome::Diverged)
}

/// The size of the next full step, or NaN if the linearised problem is singular.
fn proposed_size(iteration: &mut dyn Iteration) -> Result<f64> {
    match iteration.propose() {
        Err(error) if error.kind() == ErrorKind::Singular => Ok(f64::NAN),
        result => result,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A function of one number, which returns its value and its slope.
    type Function = fn(f64) -> (f64, f64);

    /// The iteration for a root of a [`Function`].
    struct ScalarIteration {
        function: Function,
        x: f64,
        proposed: f64,
        taken: f64,
    }

    impl Iteration for ScalarIteration {
        fn propose(&mut self) -> Result<f64> {
            let (value, slope) = (self.function)(self.x);
            self.proposed = -value / slope;
            Ok(self.proposed.abs())
        }

        fn advance(&mut self) -> f64 {
            self.taken = self.proposed;
            self.x += self.taken;
            self.x.abs()
        }

        fn retreat(&mut self, share: f64) -> Result<()> {
            self.x -= share * self.taken;
            Ok(())
        }
    }

    /// The outcome and the last iterate.
    fn find_root(function: Function, start: f64, slow_steps: SlowSteps) -> (Outcome, f64) {
        let mut iteration = ScalarIteration { function, x: start, proposed: 0.0, taken: 0.0 };
        let termination = Termination { negligible: f64::EPSILON, round_off: 0.0, noise: 1e-14, slow_steps };
        let outcome = iterate(&mut iteration, start.abs(), termination).unwrap();
        (outcome, iteration.x)
    }

    #[test]
    fn a_good_start_contracts_to_round_off() {
        let (outcome, x) = find_root(|x| (x * x - 2.0, 2.0 * x), 1.5, SlowSteps::GiveUp);
        assert_eq!(outcome, Outcome::Contracted);
        assert!((x - 2f64.sqrt()).abs() <= f64::EPSILON);
    }

    #[test]
    fn an_overshoot_is_damped_if_that_is_allowed() {
        let arctangent = |x: f64| ((x - 1.0).atan(), 1.0 / (1.0 + (x - 1.0).powi(2)));
        assert_eq!(find_root(arctangent, 5.0, SlowSteps::Damp), (Outcome::ConvergedSlowly, 1.0));
        let (outcome, _) = find_root(arctangent, 5.0, SlowSteps::GiveUp);
        assert_eq!(outcome, Outcome::Diverged);
    }

    #[test]
    fn no_root_is_found_where_there_is_none() {
        let (outcome, _) = find_root(|x| (x * x + 1e-6, 2.0 * x), 1.0, SlowSteps::Damp);
        assert_eq!(outcome, Outcome::Diverged);
    }

    #[test]
    fn a_start_outside_the_domain_is_reported() {
        let (outcome, _) = find_root(|x| (x.ln(), 1.0 / x), -1.0, SlowSteps::Damp);
        assert_eq!(outcome, Outcome::UndefinedAtStart);
    }
}
