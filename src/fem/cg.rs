//! Conjugate gradients without a preconditioner, with the paper's stopping rule.

use faer::ColRef;
use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::LltRegularization;
use faer::sparse::linalg::cholesky::simplicial as cholesky;
use faer::traits::ComplexField;
use faer::traits::math_utils::{from_f64, from_real, is_nan, real, recip, sqrt, zero};

use super::FaerScalar;
use super::sparse::{
    Assembled, DenseVector, column, exponent, matrix, minus, normalize, scale, scratch, times, too_large, values,
};
use crate::scalar::Real;
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Limit, Result};

/// A true residual within this factor of the tolerance was set by the tolerance, and not by round-off.
const AT_TOLERANCE: f64 = 2.0;
/// A difference of up to this many roundings is put down to round-off.
pub const ROUNDINGS: f64 = 16.0;
/// Loads are scaled to this power of two. In single precision, the square of a residual 1e-20 times as large is then
/// still a normal number.
const LOAD_EXPONENT: i32 = 20;

/// When to stop: at a residual of `tolerance` times the load, or after so many steps.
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
    /// Whether the tolerance or the cap, and not round-off, set the size of the final residual.
    pub stopped_early: bool,
}

pub fn solve<T: FaerScalar>(
    system: Assembled<T>,
    stopping: Stopping,
    control: &Control,
) -> Result<(Vec<T>, Iterations)> {
    let Assembled { entries, load } = system;
    // For d > 0 the matrix is negative definite, so CG runs on -A.
    let trace: f64 = entries.iter().filter(|(i, j, _)| i == j).map(|entry| entry.2.exact().re.hi).sum();
    let signed = |value: T| if trace < 0.0 { -value } else { value };
    let (size, entries) = (load.len(), entries.into_iter().map(|(i, j, value)| (i, j, signed(value))));
    // CG can pass an indefinite matrix by luck, so ask Cholesky.
    let real_parts = entries.clone().map(|(i, j, value)| (i, j, value.exact().re.hi));
    require_definite(size, real_parts.filter(|(i, j, _)| i <= j).collect(), T::Real::EPSILON.max(f64::EPSILON))?;
    let mut a = matrix(size, size, entries)?;
    let of_a = normalize::<T>(&mut a);
    let load: Vec<T> = load.into_iter().map(signed).collect();
    let (mut x, iterations) = iterate::<T>(&|x| Ok(times::<T>(&a, x)), &column(&load), stopping, control)?;
    scale::<T>(&mut x, -of_a);
    Ok((values(&x), iterations))
}

/// Refuses an upper triangle that is not positive definite, and tells whether round-off of `epsilon` explains that.
fn require_definite(size: usize, mut upper: Vec<(usize, usize, f64)>, epsilon: f64) -> Result<()> {
    if is_positive_definite(size, &upper)? {
        return Ok(());
    }
    // By Gershgorin's theorem, this much more on the diagonal makes up for any such change to the entries.
    let mut margins = vec![0.0; size];
    for &(i, j, value) in &upper {
        let margin = ROUNDINGS * epsilon * value.abs();
        margins[i] += margin;
        if i != j {
            margins[j] += margin;
        }
    }
    upper.extend(margins.into_iter().enumerate().map(|(i, margin)| (i, i, margin)));
    Err(if is_positive_definite(size, &upper)? {
        let message = "CG needs a definite matrix, and this one fails to be so by no more than its round-off; \
                       use a coarser mesh or more precision";
        Error::new(ErrorKind::Computation, message)
    } else {
        Error::input("CG needs a definite matrix, and r, d or a Robin end makes this one indefinite")
    })
}

/// Whether the Cholesky factorisation of this upper triangle succeeds. A band needs no reordering.
fn is_positive_definite(size: usize, upper: &[(usize, usize, f64)]) -> Result<bool> {
    let matrix = matrix(size, size, upper.iter().copied())?;
    let pattern = matrix.symbolic();
    let mut memory = scratch(StackReq::any_of(&[
        cholesky::prefactorize_symbolic_cholesky_scratch::<usize>(size, pattern.compute_nnz()),
        cholesky::factorize_simplicial_symbolic_cholesky_scratch::<usize>(size),
        cholesky::factorize_simplicial_numeric_llt_scratch::<usize, f64>(size),
    ]))?;
    let (stack, mut parents, mut counts) = (MemStack::new(&mut memory), vec![0; size], vec![0; size]);
    let tree = cholesky::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
    let symbolic =
        cholesky::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack).map_err(too_large)?;
    let (mut factor, exactly) = (Vec::new(), LltRegularization::default());
    factor.try_reserve_exact(symbolic.len_val()).map_err(|_| Limit::Allocation)?;
    factor.resize(symbolic.len_val(), 0.0);
    Ok(cholesky::factorize_simplicial_numeric_llt(&mut factor, matrix.as_ref(), exactly, &symbolic, stack).is_ok())
}

/// A definite matrix times a vector.
pub type Product<'a, T> = dyn Fn(&[<T as FaerScalar>::Faer]) -> Result<DenseVector<T>> + 'a;

/// Iterates from zero. The load may have any size, but the matrix must have been normalized.
pub fn iterate<T: FaerScalar>(
    product: &Product<'_, T>,
    load: &[T::Faer],
    Stopping { tolerance, max_iterations }: Stopping,
    control: &Control,
) -> Result<(DenseVector<T>, Iterations)> {
    let (shift, mut load) = (LOAD_EXPONENT - exponent::<T>(load), load.to_vec());
    scale::<T>(&mut load, shift);
    let (mut x, mut residual, mut direction) = (vec![zero(); load.len()], load.clone(), load.clone());
    let (load_norm, mut square) = (norm(&load), T::inner(&load, &load));
    let goal = load_norm.clone() * from_f64::<<T::Faer as ComplexField>::Real>(tolerance);
    let (mut count, mut converged) = (0, load_norm == zero());
    while !converged && count < max_iterations {
        control.check()?;
        let image = product(&direction)?;
        let Some(step) = quotient(square, T::inner(&direction, &image)) else { break };
        T::add_multiple(&mut x, step, &direction);
        T::add_multiple(&mut residual, -step, &image);
        (count, converged) = (count + 1, norm(&residual) < goal);
        let before = std::mem::replace(&mut square, T::inner(&residual, &residual));
        let Some(carried) = quotient(square, before) else { break };
        let previous = std::mem::replace(&mut direction, residual.clone());
        T::add_multiple(&mut direction, carried, &previous);
    }
    // CG's own residual keeps falling after round-off has stopped the true one.
    let reached = solves::<T>(product, &x, &load, AT_TOLERANCE * tolerance)?;
    scale::<T>(&mut x, -shift);
    Ok((x, Iterations { count, converged, stopped_early: reached || !converged }))
}

/// Whether the true residual is at most `share` times the load.
pub fn solves<T: FaerScalar>(product: &Product<'_, T>, x: &[T::Faer], load: &[T::Faer], share: f64) -> Result<bool> {
    Ok(norm(&minus::<T>(load, &product(x)?)) <= norm(load) * from_f64::<<T::Faer as ComplexField>::Real>(share))
}

fn norm<F: ComplexField>(vector: &[F]) -> F::Real {
    ColRef::from_slice(vector).norm_l2()
}

/// Divides twice by the root, as a Cholesky solve does. A divisor that is not positive is a breakdown.
fn quotient<F: ComplexField + Copy>(dividend: F, divisor: F) -> Option<F> {
    let divisor = real(&divisor);
    if divisor <= zero() || is_nan(&divisor) {
        return None;
    }
    let inverse = recip(&from_real::<F>(&sqrt(&divisor)));
    Some(dividend * inverse * inverse)
}
