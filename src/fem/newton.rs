//! The loop of Newton's method, damped, on whatever holds the iterate.

use crate::support::error::{ErrorKind, Result};

const MAX_STEPS: usize = 60;
/// A step is cut back no further than to this share.
const LEAST_SHARE: f64 = 1e-3;
/// While each step is within this share of the one before, the iteration is bound for the solution nearest to its start.
const CONTRACTION: f64 = 0.5;

pub trait Iteration {
    /// Works out the full step from the iterate, and returns its size.
    fn propose(&mut self) -> Result<f64>;

    /// Takes that step, and returns the size of the new iterate.
    fn advance(&mut self) -> f64;

    /// Takes back this share of the last step.
    fn retreat(&mut self, share: f64) -> Result<()>;
}

/// When to stop. Each is a share of the iterate.
#[derive(Clone, Copy, Debug)]
pub struct Termination {
    /// The next step would be this small, at the present rate.
    pub negligible: f64,
    /// This step was no more than round-off explains.
    pub round_off: f64,
    /// Steps have stopped shrinking below this.
    pub noise: f64,
    /// Whether to give up unless the steps contract.
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    Contracting,
    /// The solution need not be the nearest one.
    Roundabout,
    /// Not even the first step could be taken.
    Undefined,
    Diverging,
}

/// `size` is that of the start.
pub fn iterate(iteration: &mut dyn Iteration, mut size: f64, termination: Termination) -> Result<Course> {
    let (mut before, mut share, mut so_far) = (f64::INFINITY, 1.0, Course::Contracting);
    // A solution of zero is approached by steps as large as the iterate.
    let least_size = termination.negligible * size;
    for step in 0..MAX_STEPS {
        let change = match iteration.propose() {
            Err(error) if error.kind() == ErrorKind::Singular => f64::NAN,
            change => change?,
        };
        let is_slow = change.is_nan() || change > CONTRACTION * before;
        if step == 0 && !change.is_finite() {
            return Ok(Course::Undefined);
        } else if is_slow && share == 1.0 && change <= termination.noise * size {
            return Ok(so_far);
        } else if is_slow && termination.is_strict || share < LEAST_SHARE {
            break;
        } else if is_slow {
            so_far = Course::Roundabout;
        }
        if change.is_nan() || change >= before {
            share /= 2.0;
            iteration.retreat(share)?;
            continue;
        }
        size = iteration.advance().max(least_size);
        let next = if step > 0 && share == 1.0 { change * (change / before) } else { change };
        if next <= termination.negligible * size || change <= termination.round_off * size {
            return Ok(so_far);
        }
        (before, share) = (change, 1.0);
    }
    Ok(Course::Diverging)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For the root of a function of one number, which gives its value and its slope.
    struct OfANumber {
        function: fn(f64) -> [f64; 2],
        x: f64,
        steps: [f64; 2],
    }

    impl Iteration for OfANumber {
        fn propose(&mut self) -> Result<f64> {
            let [value, slope] = (self.function)(self.x);
            self.steps[0] = -value / slope;
            Ok(self.steps[0].abs())
        }

        fn advance(&mut self) -> f64 {
            (self.x, self.steps[1]) = (self.x + self.steps[0], self.steps[0]);
            self.x.abs()
        }

        fn retreat(&mut self, share: f64) -> Result<()> {
            self.x -= share * self.steps[1];
            Ok(())
        }
    }

    fn root(function: fn(f64) -> [f64; 2], x: f64, is_strict: bool) -> (Course, f64) {
        let mut iteration = OfANumber { function, x, steps: [0.0; 2] };
        let termination = Termination { negligible: f64::EPSILON, round_off: 0.0, noise: 1e-14, is_strict };
        (iterate(&mut iteration, x.abs(), termination).unwrap(), iteration.x)
    }

    #[test]
    fn it_ends_at_round_off_damps_an_overshoot_and_finds_no_root_where_there_is_none() {
        let (course, x) = root(|x| [x * x - 2.0, 2.0 * x], 1.5, true);
        assert!(course == Course::Contracting && (x - 2f64.sqrt()).abs() <= f64::EPSILON);
        let arctangent = |x: f64| [(x - 1.0).atan(), 1.0 / (1.0 + (x - 1.0).powi(2))];
        assert_eq!(root(arctangent, 5.0, false), (Course::Roundabout, 1.0));
        assert_eq!(root(arctangent, 5.0, true).0, Course::Diverging);
        assert_eq!(root(|x| [x * x + 1e-6, 2.0 * x], 1.0, false).0, Course::Diverging);
        assert_eq!(root(|x| [x.ln(), 1.0 / x], -1.0, false).0, Course::Undefined);
    }
}
