//! Conjugate gradients without a preconditioner, with the paper's stopping rule.

use faer::ColRef;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::LltRegularization;
use faer::sparse::SparseColMat;
use faer::sparse::linalg::cholesky::simplicial as cholesky;
use faer::traits::ComplexField;
use faer::traits::math_utils::{from_f64, from_real, is_nan, real, recip, sqrt, zero};

use super::FaerScalar;
use super::sparse::{Assembled, DenseVector, column, matrix, minus, times, values};
use crate::control::Control;
use crate::error::{Error, Result};

/// A true residual within this factor of the tolerance was set by the tolerance, and not by round-off.
const AT_TOLERANCE: f64 = 2.0;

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
    let upper = entries.clone().filter(|(i, j, _)| i <= j).map(|(i, j, value)| (i, j, value.exact().re.hi));
    if !is_positive_definite(&matrix(size, size, upper)?) {
        return Err(Error::input("CG needs a definite matrix, and r, d or a Robin end makes this one indefinite"));
    }
    let a = matrix(size, size, entries)?;
    let load: Vec<T> = load.into_iter().map(signed).collect();
    let (x, iterations) = iterate::<T>(&|x| Ok(times::<T>(&a, x)), &column(&load), stopping, control)?;
    Ok((values(&x), iterations))
}

/// Whether the Cholesky factorisation of this upper triangle succeeds. A band needs no reordering.
fn is_positive_definite(matrix: &SparseColMat<usize, f64>) -> bool {
    let (size, pattern) = (matrix.nrows(), matrix.symbolic());
    let mut memory = MemBuffer::new(StackReq::any_of(&[
        cholesky::prefactorize_symbolic_cholesky_scratch::<usize>(size, pattern.compute_nnz()),
        cholesky::factorize_simplicial_symbolic_cholesky_scratch::<usize>(size),
        cholesky::factorize_simplicial_numeric_llt_scratch::<usize, f64>(size),
    ]));
    let (stack, mut parents, mut counts) = (MemStack::new(&mut memory), vec![0; size], vec![0; size]);
    let tree = cholesky::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
    cholesky::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack).is_ok_and(|symbolic| {
        let (mut factor, exactly) = (vec![0.0; symbolic.len_val()], LltRegularization::default());
        cholesky::factorize_simplicial_numeric_llt(&mut factor, matrix.as_ref(), exactly, &symbolic, stack).is_ok()
    })
}

/// A definite matrix times a vector.
pub type Product<'a, T> = dyn Fn(&[<T as FaerScalar>::Faer]) -> Result<DenseVector<T>> + 'a;

/// Iterates from zero.
pub fn iterate<T: FaerScalar>(
    product: &Product<'_, T>,
    load: &[T::Faer],
    Stopping { tolerance, max_iterations }: Stopping,
    control: &Control,
) -> Result<(DenseVector<T>, Iterations)> {
    let norm = |vector: &[T::Faer]| ColRef::from_slice(vector).norm_l2();
    let (mut x, mut residual, mut direction) = (vec![zero(); load.len()], load.to_vec(), load.to_vec());
    let (load_norm, mut square) = (norm(load), T::inner(load, load));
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
    let allowed = load_norm * from_f64::<<T::Faer as ComplexField>::Real>(AT_TOLERANCE * tolerance);
    let reached = norm(&minus::<T>(load, &product(&x)?)) <= allowed;
    Ok((x, Iterations { count, converged, stopped_early: reached || !converged }))
}

/// Divides twice by the root, as a Cholesky solve does. A divisor that is not positive is a breakdown.
fn quotient<F: ComplexField + Copy>(dividend: F, divisor: F) -> Option<F> {
    let divisor = real(&divisor);
    if divisor < zero() || is_nan(&divisor) {
        return None;
    }
    let inverse = recip(&from_real::<F>(&sqrt(&divisor)));
    Some(dividend * inverse * inverse)
}
