//! The direct solver for a rectangle: a multifrontal `L D Uᵀ` factorisation by nested dissection.
//!
//! `plan` cuts the mesh into boxes, `tile` and `front` eliminate the small and the large boxes, and `subtree` and
//! `factors` share that work among threads. This file solves with the factors, and refines the solution.
//!
//! Nothing is pivoted, which is safe for a definite problem. For any other problem, and for the mixed method, the
//! solution is refined against the rounded cell matrices. Refinement then ends where a pivoting solver would: at the
//! solution of the system as it was rounded. Refining against a residual in double-double ends at the solution of the
//! system itself.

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
use self::front::NativeScalar;
use super::form::WeakForm;
use super::mesh::{add_to, entry, zeros};
use super::residual::{rounded_residual, wide_residual};
use super::system::System;
use crate::fem::{Iterations, Refinement, singular};
use crate::problem::Precision;
use crate::scalar::{Dd, Real, Scalar};
use crate::support::error::Result;

/// A correction above this fraction of the previous correction has stopped shrinking.
const STALL_RATIO: f64 = 0.6;
/// If refinement against the rounded matrices ends with a relative correction above this, the factors are of no use.
const USELESS_FACTORS: f64 = 0.05;
/// Against the system itself, relative corrections that stop shrinking below this are the residual's own noise.
const WIDE_NOISE: f64 = 1e-17;
/// If a subdomain is resonant, a nearby problem is factorised instead. Its diffusion coefficient d has a relative
/// change of this many times √ε, where ε is the machine epsilon.
const PERTURBATION: f64 = 4.0;
/// The residuals that a solve is expected to take. Each reports one step of progress for each cell.
const EXPECTED_RESIDUALS: u64 = 2;
/// The steps of progress that a solve reports for each cell: those of the factorisation, and of the residuals.
pub const PROGRESS_STEPS_PER_CELL: u64 = STEPS_PER_CELL + EXPECTED_RESIDUALS;

/// The numbers that the factors are computed in.
#[derive(Clone, Copy)]
pub struct NumberType {
    /// The factors are in single precision if this is single, and otherwise in double precision.
    pub precision: Precision,
    pub is_complex: bool,
}

/// A system that has been factorised and solved, in whatever number type.
pub trait Factorized {
    /// The solution in the working precision. The factors are freed.
    fn into_solution(self: Box<Self>) -> Vec<Dd>;

    /// The solution, refined in double-double until its relative error is about `tolerance`.
    fn refined(&self, system: &System<'_>, tolerance: f64) -> Result<(Vec<Dd>, Iterations)>;
}

/// Factorises and solves a system. `is_definite` says that the standard method has a definite matrix on every part of
/// the mesh.
pub fn solve(system: &System<'_>, number_type: NumberType, is_definite: bool) -> Result<Box<dyn Factorized>> {
    let is_stable = is_definite && !system.dof_map.element.is_mixed();
    Ok(match (number_type.precision, number_type.is_complex) {
        (Precision::Single, false) => Box::new(DirectSolution::<f32>::new(system, is_stable)?),
        (Precision::Single, true) => Box::new(DirectSolution::<Complex<f32>>::new(system, is_stable)?),
        (_, false) => Box::new(DirectSolution::<f64>::new(system, is_stable)?),
        (_, true) => Box::new(DirectSolution::<Complex<f64>>::new(system, is_stable)?),
    })
}

/// Rounds a vector to single precision if that is asked for, and otherwise to double.
pub fn round(values: &mut [Dd], precision: Precision) {
    for value in values {
        let rounded = if precision == Precision::Single { f64::from(value.hi as f32) } else { value.hi };
        *value = Dd::from(rounded);
    }
}

/// The number of triangles that are stored of each matrix: the lower one, and that of the transpose if it differs.
fn stored_triangles(form: &WeakForm) -> usize {
    if form.is_symmetric { 1 } else { 2 }
}

/// The factors of a system in the number type `T`, and the solution in that precision.
struct DirectSolution<T: NativeScalar> {
    factors: Factors<T>,
    values: Vec<Dd>,
}

impl<T: NativeScalar> DirectSolution<T> {
    const EPSILON: f64 = <T as Scalar>::Real::EPSILON;
    const PRECISION: Precision = if Self::EPSILON > f64::EPSILON { Precision::Single } else { Precision::Double };

    /// `is_stable` says that elimination without pivoting is stable for this system.
    ///
    /// Otherwise a subdomain can be resonant although the whole problem is not. The solver then factorises a slightly
    /// changed problem, and iterates to the right solution.
    fn new(system: &System<'_>, is_stable: bool) -> Result<Self> {
        let nearby = 1.0 + PERTURBATION * Self::EPSILON.sqrt();
        let principal_factors: &[f64] = if is_stable { &[1.0] } else { &[1.0, nearby] };
        for &principal_factor in principal_factors {
            if let Some(solution) = Self::attempt(system, principal_factor, is_stable)? {
                return Ok(solution);
            }
        }
        Err(singular())
    }

    /// Solves with the factors of the matrix whose principal terms (those in -d or d⁻¹) are multiplied by
    /// `principal_factor`. Returns `None` if those factors are of no use.
    fn attempt(system: &System<'_>, principal_factor: f64, is_stable: bool) -> Result<Option<Self>> {
        // The solution is one correction to the vector that holds only the values which the boundary conditions fix.
        let mut values = zeros::<T>(&system.dof_map);
        for (&index, &value) in &system.boundary.fixed {
            add_to::<T>(&mut values, index, T::round(value).exact());
        }
        let residual = rounded_residual::<T>(system, &values)?;
        let factors = Factors::<T>::new(system, principal_factor)?;
        if !factors.correct(system, residual, &mut values)?.is_finite() {
            return Ok(None);
        }
        round(&mut values, Self::PRECISION);

        if !is_stable {
            let refinement = Self::refinement(Self::EPSILON, USELESS_FACTORS);
            if !refine(system, &factors, rounded_residual::<T>, refinement, &mut values)?.converged {
                return Ok(None);
            }
            round(&mut values, Self::PRECISION);
        }
        Ok(Some(Self { factors, values }))
    }

    /// The stopping rule of iterative refinement. The relative size of the first correction serves as an estimate of
    /// the rate of convergence, which can save a second step.
    fn refinement(tolerance: f64, noise: f64) -> Refinement {
        Refinement {
            tolerance,
            stall_ratio: STALL_RATIO,
            noise,
            initial_change: 1.0,
            min_first_rate: Self::EPSILON.sqrt(),
        }
    }
}

impl<T: NativeScalar> Factorized for DirectSolution<T> {
    fn into_solution(self: Box<Self>) -> Vec<Dd> {
        self.values
    }

    fn refined(&self, system: &System<'_>, tolerance: f64) -> Result<(Vec<Dd>, Iterations)> {
        // Corrections leave the given values alone, so what their rounding lost is restored first.
        let mut values = self.values.clone();
        for (&index, &value) in &system.boundary.fixed {
            add_to::<T>(&mut values, index, value - T::round(value).exact());
        }
        let refinement = Self::refinement(tolerance, WIDE_NOISE);
        let iterations = refine(system, &self.factors, wide_residual, refinement, &mut values)?;
        Ok((values, iterations))
    }
}

/// Corrects `values` towards the vector at which this residual vanishes.
fn refine<T: NativeScalar>(
    system: &System<'_>,
    factors: &Factors<T>,
    residual: fn(&System<'_>, &[Dd]) -> Result<Vec<Dd>>,
    refinement: Refinement,
    values: &mut [Dd],
) -> Result<Iterations> {
    refinement.run(&mut |_| {
        let largest_correction = factors.correct(system, residual(system, values)?, values)?;
        let size = system.dof_map.largest_u(|index| entry::<T>(values, index).size());
        Ok(largest_correction / size.max(f64::MIN_POSITIVE))
    })
}
