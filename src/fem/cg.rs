//! Conjugate gradients without a preconditioner, for `A x = b`, with the stopping rule of Liu et al.,
//! `‖r‖ < tolerance ‖b‖`. The right-hand side b is called the load.
//!
//! The residual r in that rule is the one that CG updates, which keeps falling after round-off has stopped the true
//! residual `b - A x`. The true residual is computed once at the end, to tell whether the tolerance or round-off
//! limited the solution.

use faer::ColRef;
use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::LltRegularization;
use faer::sparse::linalg::cholesky::simplicial as cholesky;
use faer::traits::ComplexField;
use faer::traits::math_utils::{from_f64, from_real, is_nan, real, recip, sqrt, zero};

use super::FaerScalar;
use super::sparse::{
    Assembled, DenseVector, MatrixEntry, exponent, from_faer, matrix, minus, normalize, scale, scratch, times, to_faer,
    too_large,
};
use crate::scalar::Real;
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Limit, Result};

/// A true residual within this factor of the tolerance was set by the tolerance, and not by round-off.
const AT_TOLERANCE: f64 = 2.0;
/// A difference of up to this many roundings is put down to round-off.
pub const ROUNDINGS: f64 = 16.0;
/// A load is scaled until its largest entry is near two to this power. In single precision, the square of a residual
/// 1e-20 times as large is then still a normal number.
const LOAD_EXPONENT: i32 = 20;

/// When CG stops: at a residual of `tolerance` times the load, or after `max_iterations` steps.
#[derive(Clone, Copy, Debug)]
pub struct Stopping {
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// How an iterative solver fared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iterations {
    pub count: usize,
    pub converged: bool,
    /// Whether the tolerance or the cap on iterations, and not round-off, set the size of the final residual.
    pub stopped_early: bool,
}

/// A function that multiplies a vector by a positive definite matrix.
pub type Product<'a, T> = dyn Fn(&[<T as FaerScalar>::Faer]) -> Result<DenseVector<T>> + 'a;

/// Solves a system whose matrix is positive or negative definite, and refuses any other.
pub fn solve<T: FaerScalar>(
    system: Assembled<T>,
    stopping: Stopping,
    control: &Control,
) -> Result<(Vec<T>, Iterations)> {
    let Assembled { mut entries, mut load } = system;
    let size = load.len();
    let real_part = |entry: &MatrixEntry<T>| entry.value.exact().re.hi;

    // The equation is `(d u')' + r u = f`, without a minus sign. For d > 0 its matrix is negative definite, so CG runs
    // on -A x = -b.
    let trace: f64 = entries.iter().filter(|entry| entry.row == entry.column).map(real_part).sum();
    if trace < 0.0 {
        for entry in &mut entries {
            entry.value = -entry.value;
        }
        for value in &mut load {
            *value = -*value;
        }
    }

    // CG can converge on an indefinite matrix by luck, so a Cholesky factorisation decides.
    let upper_triangle = entries
        .iter()
        .filter(|entry| entry.row <= entry.column)
        .map(|entry| MatrixEntry { row: entry.row, column: entry.column, value: real_part(entry) })
        .collect();
    require_definite(size, upper_triangle, T::Real::EPSILON.max(f64::EPSILON))?;

    let mut a = matrix(size, size, entries.into_iter())?;
    let a_exponent = normalize::<T>(&mut a);
    let (mut x, iterations) = iterate::<T>(&|x| Ok(times::<T>(&a, x)), &to_faer(&load), stopping, control)?;
    scale::<T>(&mut x, -a_exponent);
    Ok((from_faer(&x), iterations))
}

/// Refuses a matrix, given by its upper triangle, that is not positive definite. The error says whether a relative
/// round-off of `epsilon` in the entries explains the failure.
fn require_definite(size: usize, mut upper: Vec<MatrixEntry<f64>>, epsilon: f64) -> Result<()> {
    if is_positive_definite(size, &upper)? {
        return Ok(());
    }

    // By Gershgorin's theorem, these margins on the diagonal make up for any such round-off.
    let mut margins = vec![0.0; size];
    for entry in &upper {
        let margin = ROUNDINGS * epsilon * entry.value.abs();
        margins[entry.row] += margin;
        if entry.row != entry.column {
            margins[entry.column] += margin;
        }
    }
    upper.extend(margins.into_iter().enumerate().map(|(row, value)| MatrixEntry { row, column: row, value }));

    if is_positive_definite(size, &upper)? {
        let message = "CG needs a definite matrix, and this one fails to be so by no more than its round-off; \
                       use a coarser mesh or more precision";
        Err(Error::new(ErrorKind::Computation, message))
    } else {
        Err(Error::input("CG needs a definite matrix, and r, d or a Robin end makes this one indefinite"))
    }
}

/// Whether the Cholesky factorisation of this upper triangle succeeds. The matrix is banded, so it is not reordered.
fn is_positive_definite(size: usize, upper: &[MatrixEntry<f64>]) -> Result<bool> {
    let matrix = matrix(size, size, upper.iter().copied())?;
    let pattern = matrix.symbolic();
    let mut memory = scratch(StackReq::any_of(&[
        cholesky::prefactorize_symbolic_cholesky_scratch::<usize>(size, pattern.compute_nnz()),
        cholesky::factorize_simplicial_symbolic_cholesky_scratch::<usize>(size),
        cholesky::factorize_simplicial_numeric_llt_scratch::<usize, f64>(size),
    ]))?;
    let stack = MemStack::new(&mut memory);

    let mut parents = vec![0; size];
    let mut column_counts = vec![0; size];
    let tree = cholesky::prefactorize_symbolic_cholesky(&mut parents, &mut column_counts, pattern, stack);
    let symbolic =
        cholesky::factorize_simplicial_symbolic_cholesky(pattern, tree, &column_counts, stack).map_err(too_large)?;

    let mut factor = Vec::new();
    factor.try_reserve_exact(symbolic.len_val()).map_err(|_| Limit::Allocation)?;
    factor.resize(symbolic.len_val(), 0.0);
    let unregularized = LltRegularization::default();
    let outcome =
        cholesky::factorize_simplicial_numeric_llt(&mut factor, matrix.as_ref(), unregularized, &symbolic, stack);
    Ok(outcome.is_ok())
}

/// Runs CG from x = 0. The load may have any size, but the matrix must have been scaled by [`normalize`].
pub fn iterate<T: FaerScalar>(
    product: &Product<'_, T>,
    load: &[T::Faer],
    stopping: Stopping,
    control: &Control,
) -> Result<(DenseVector<T>, Iterations)> {
    let shift = LOAD_EXPONENT - exponent::<T>(load);
    let mut load = load.to_vec();
    scale::<T>(&mut load, shift);
    let load_norm = norm(&load);
    let goal = load_norm.clone() * from_f64::<<T::Faer as ComplexField>::Real>(stopping.tolerance);

    let mut x = vec![zero(); load.len()];
    let mut residual = load.clone();
    let mut direction = load.clone();
    let mut residual_square = T::inner(&load, &load);
    let mut count = 0;
    let mut converged = load_norm == zero();
    while !converged && count < stopping.max_iterations {
        control.check()?;

        // With the direction p: α = rᴴr / pᴴAp, x ← x + α p, and r ← r - α A p.
        let image = product(&direction)?;
        let Some(alpha) = quotient(residual_square, T::inner(&direction, &image)) else { break };
        T::add_multiple(&mut x, alpha, &direction);
        T::add_multiple(&mut residual, -alpha, &image);
        count += 1;
        converged = norm(&residual) < goal;

        // β is the new rᴴr over the old one, and p ← r + β p.
        let previous_square = residual_square;
        residual_square = T::inner(&residual, &residual);
        let Some(beta) = quotient(residual_square, previous_square) else { break };
        let previous_direction = std::mem::replace(&mut direction, residual.clone());
        T::add_multiple(&mut direction, beta, &previous_direction);
    }

    let reached_tolerance = has_residual_within::<T>(product, &x, &load, AT_TOLERANCE * stopping.tolerance)?;
    scale::<T>(&mut x, -shift);
    Ok((x, Iterations { count, converged, stopped_early: reached_tolerance || !converged }))
}

/// Whether the true residual of x is at most `tolerance` times the load.
pub fn has_residual_within<T: FaerScalar>(
    product: &Product<'_, T>,
    x: &[T::Faer],
    load: &[T::Faer],
    tolerance: f64,
) -> Result<bool> {
    let residual = minus::<T>(load, &product(x)?);
    Ok(norm(&residual) <= norm(load) * from_f64::<<T::Faer as ComplexField>::Real>(tolerance))
}

fn norm<F: ComplexField>(vector: &[F]) -> F::Real {
    ColRef::from_slice(vector).norm_l2()
}

/// Divides twice by the root of the divisor, as a Cholesky solve does. A divisor that is not positive is a breakdown
/// of CG, and gives `None`.
fn quotient<F: ComplexField + Copy>(dividend: F, divisor: F) -> Option<F> {
    let divisor = real(&divisor);
    if divisor <= zero() || is_nan(&divisor) {
        return None;
    }
    let inverse_root = recip(&from_real::<F>(&sqrt(&divisor)));
    Some(dividend * inverse_root * inverse_root)
}
