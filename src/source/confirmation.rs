//! What a reference solution can say of an error, in any dimension, given how sure it is itself.

use std::sync::{Arc, Mutex};

use super::measurement::TrueError;
use crate::problem::{PerVariable, Variable};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::sync::lock;

/// Unless the reference is this many times more accurate than an error, it can only bound that error.
const LEAST_LEAD: f64 = 10.0;
/// A value at a point is unknown if confirming the reference changed it by this share.
const UNSETTLED_POINT: f64 = 0.1;

/// How a reference solution compares with the coarser one that it confirms.
#[derive(Clone, Copy, Debug)]
pub struct Confirmation {
    pub norms: PerVariable<f64>,
    /// The norms, raised where a derivative all but vanishes.
    pub scales: PerVariable<f64>,
    /// The distance between the two solutions, and what they may both miss.
    pub uncertainty: PerVariable<f64>,
    /// A variable is confirmed if its uncertainty is below this share of its scale.
    pub allowed_share: f64,
    /// The length of the interval, or the area of the rectangle.
    pub domain_size: f64,
}

/// The sizes of three things at one point.
#[derive(Clone, Copy, Debug)]
pub struct PointComparison {
    pub reference: f64,
    /// What confirming the reference changed it by.
    pub change: f64,
    /// The distance from it of the value that is judged.
    pub distance: f64,
}

impl Confirmation {
    pub fn confirms(&self, variable: Variable) -> bool {
        self.norms[variable].is_finite() && self.uncertainty[variable] <= self.allowed_share * self.scales[variable]
    }

    /// What an L2 distance from the reference says of the error.
    pub fn estimate(&self, variable: Variable, distance: f64) -> Option<TrueError> {
        let (uncertainty, norm) = (self.uncertainty[variable], self.norms[variable]);
        let is_bound = distance < LEAST_LEAD * uncertainty;
        let error = if is_bound { distance + 2.0 * uncertainty } else { distance };
        (self.confirms(variable) && error.is_finite()).then_some(TrueError { error, is_bound, norm })
    }

    /// How far a value at a point may be from the truth.
    pub fn deviation(&self, variable: Variable, at: PointComparison) -> Option<f64> {
        let typical = if self.confirms(variable) { self.scales[variable] / self.domain_size.sqrt() } else { 0.0 };
        (at.change <= UNSETTLED_POINT * at.reference.max(typical)).then_some(at.distance + at.change)
    }

    /// The L2 norms. One that is lost in the uncertainty is zero, and one that is not confirmed is NaN.
    pub fn confirmed_norms(&self) -> PerVariable<f64> {
        PerVariable::from_fn(|variable| match self.estimate(variable, self.norms[variable]) {
            Some(TrueError { is_bound: true, .. }) => 0.0,
            Some(_) => self.norms[variable],
            None => f64::NAN,
        })
    }

    /// An error with the reason, unless u is confirmed.
    pub fn check(&self) -> Result<()> {
        if self.confirms(Variable::U) {
            Ok(())
        } else if self.norms[Variable::U].is_finite() {
            Err(Error::new(ErrorKind::Computation, "it keeps changing as it is refined"))
        } else {
            Err(Error::new(ErrorKind::Computation, "it leaves the range of numbers"))
        }
    }
}

/// Ever surer references, each built from the one before when it is first needed. None follows one that failed.
#[derive(Debug)]
pub struct Stages<S>(Mutex<Vec<Result<Arc<S>>>>);

impl<S> Stages<S> {
    /// `obstacle` is why there can be none, if that is known.
    pub fn new(obstacle: Option<&str>) -> Self {
        Self(Mutex::new(Vec::from_iter(obstacle.map(|why| Err(Error::new(ErrorKind::Computation, why))))))
    }

    /// `build` takes the index of a stage, and the one before it.
    pub fn get(&self, index: usize, build: &dyn Fn(usize, Option<&S>) -> Result<S>) -> Result<Arc<S>> {
        let mut stages = lock(&self.0);
        while stages.len() <= index {
            let before = stages.last().cloned().transpose()?;
            let built = unless_cancelled(build(stages.len(), before.as_deref()))?;
            stages.push(built.map(Arc::new));
        }
        stages[index].clone()
    }
}

/// From the reason that a reference gives.
pub fn unconfirmed(why: Error) -> Error {
    why.prefixed("no reference solution could be confirmed, since ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_is_stated_or_bounded_or_unknown() {
        let confirmation = Confirmation {
            norms: PerVariable::new(1.0, 1e-12, 1.0),
            scales: PerVariable::all(1.0),
            uncertainty: PerVariable::new(1e-9, 1e-9, 0.1),
            allowed_share: 1e-3,
            domain_size: 1.0,
        };
        let told = |variable, distance| confirmation.estimate(variable, distance).map(|e| (e.error, e.is_bound));
        assert_eq!(told(Variable::U, 1e-6), Some((1e-6, false)));
        assert_eq!(told(Variable::U, 0.0), Some((2e-9, true)));
        assert_eq!(told(Variable::Uxx, 10.0), None);
        let norms = confirmation.confirmed_norms();
        assert_eq!([norms[Variable::U], norms[Variable::Ux]], [1.0, 0.0]);
        assert!(norms[Variable::Uxx].is_nan());
    }
}
