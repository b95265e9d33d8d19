//! The direct solver for a rectangle, and the refinement of its solution.
//!
//! Nothing is pivoted, which is safe for a definite problem. For any other, and for the mixed method, the solution is
//! refined against the rounded cell matrices, and so ends as a pivoting solver's would: at the solution of the system as
//! it was rounded. Refining against a residual in double-double ends at that of the system itself.

mod factors;
mod footprint;
mod front;
mod pages;
mod plan;
mod subtree;
mod tile;

use num_complex::Complex;

pub use footprint::footprint;

use self::factors::{Factors, STEPS_PER_CELL};
use self::front::Hardware;
use super::mesh::{add_to, entry, zeros};
use super::residual::{rounded_residual, wide_residual};
use super::system::System;
use crate::fem::{Iterations, singular};
use crate::problem::Precision;
use crate::scalar::{Dd, Real, Scalar};
use crate::support::error::Result;

const MAX_STEPS: usize = 40;
/// A correction above this share of the one before has stopped shrinking.
const SHRINKING: f64 = 0.6;
/// Against the rounded matrix, a last correction above this share of the solution shows factors that are of no use.
const NO_DIGIT: f64 = 0.05;
/// Against the system itself, corrections that stop shrinking below this share are the residual's own noise.
const WIDE_NOISE: f64 = 1e-17;
/// The steps of progress for each cell: the factors, and a few residuals.
pub const STEPS: u64 = STEPS_PER_CELL + 2;

/// A system that has been factorised.
pub trait Factorized {
    /// The solution in the working precision. The factors are freed.
    fn into_solution(self: Box<Self>) -> Vec<Dd>;

    /// That solution, refined in double-double until it is good to this share.
    fn refined(&self, system: &System<'_>, share: f64) -> Result<(Vec<Dd>, Iterations)>;
}

/// `is_definite` says that every part of the mesh has a definite matrix.
pub fn solve(
    system: &System<'_>,
    precision: Precision,
    is_complex: bool,
    is_definite: bool,
) -> Result<Box<dyn Factorized>> {
    fn of<T: Hardware>(system: &System<'_>, is_definite: bool) -> Result<Box<dyn Factorized>> {
        Ok(Box::new(Direct::<T>::new(system, is_definite && !system.dof_map.element.is_mixed())?))
    }
    match (precision, is_complex) {
        (Precision::Single, false) => of::<f32>(system, is_definite),
        (Precision::Single, true) => of::<Complex<f32>>(system, is_definite),
        (_, false) => of::<f64>(system, is_definite),
        (_, true) => of::<Complex<f64>>(system, is_definite),
    }
}

/// Rounds a vector to a precision.
pub fn round(values: &mut [Dd], precision: Precision) {
    for value in values {
        *value = if precision == Precision::Single { f64::from(value.hi as f32) } else { value.hi }.into();
    }
}

struct Direct<T: Hardware> {
    factors: Factors<T>,
    values: Vec<Dd>,
}

impl<T: Hardware> Direct<T> {
    /// A part of the mesh can be singular where the whole is not. Then the factors are those of a problem nearby.
    fn new(system: &System<'_>, is_safe: bool) -> Result<Self> {
        let epsilon = <T as Scalar>::Real::EPSILON;
        let precision = if epsilon > f64::EPSILON { Precision::Single } else { Precision::Double };
        let rounded_residual = |values: &[Dd]| rounded_residual::<T>(system, values);
        for stretch in [1.0, 1.0 + 4.0 * epsilon.sqrt()] {
            let mut values = zeros::<T>(&system.dof_map);
            system
                .boundary
                .fixed
                .iter()
                .for_each(|(&place, &value)| add_to::<T>(&mut values, place, T::round(value).exact()));
            let (loads, factors) = (rounded_residual(&values)?, Factors::<T>::new(system, stretch)?);
            let is_finite = factors.correct(system, loads, &mut values)?.is_finite();
            round(&mut values, precision);
            if is_finite && (is_safe || refine(system, &factors, &mut values, epsilon, &rounded_residual)?.1 < NO_DIGIT)
            {
                round(&mut values, precision);
                return Ok(Self { factors, values });
            } else if is_safe {
                break;
            }
        }
        Err(singular())
    }
}

impl<T: Hardware> Factorized for Direct<T> {
    fn into_solution(self: Box<Self>) -> Vec<Dd> {
        self.values
    }

    fn refined(&self, system: &System<'_>, share: f64) -> Result<(Vec<Dd>, Iterations)> {
        let mut values = self.values.clone();
        for (&place, &value) in &system.boundary.fixed {
            add_to::<T>(&mut values, place, value - T::round(value).exact());
        }
        let (count, left) = refine(system, &self.factors, &mut values, share, &|values| wide_residual(system, values))?;
        let converged = left <= share.max(WIDE_NOISE);
        Ok((values, Iterations { count, converged, stopped_early: !converged }))
    }
}

/// Returns the steps that it took, and the share of the solution that another would still change.
fn refine<T: Hardware>(
    system: &System<'_>,
    factors: &Factors<T>,
    values: &mut [Dd],
    share: f64,
    residual: &dyn Fn(&[Dd]) -> Result<Vec<Dd>>,
) -> Result<(usize, f64)> {
    let (mut before, mut count) = (1.0, 0);
    loop {
        let change = factors.correct(system, residual(values)?, values)?;
        let change = change / system.dof_map.largest_u(|place| entry::<T>(values, place).size()).max(f64::MIN_POSITIVE);
        count += 1;
        // Two steps give the rate, and the rate tells what the next would change. A first step can be small by luck.
        let next = change * (change / before).max(if count == 1 { <T as Scalar>::Real::EPSILON.sqrt() } else { 0.0 });
        if next <= share {
            return Ok((count, next));
        } else if change > SHRINKING * before || count == MAX_STEPS || change.is_nan() {
            return Ok((count, change));
        }
        before = change;
    }
}
