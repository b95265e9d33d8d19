//! Conjugate gradients without a preconditioner, through faer, with the paper's stopping rule.

use std::fmt;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::matrix_free::conjugate_gradient::{CgParams, conjugate_gradient, conjugate_gradient_scratch};
use faer::matrix_free::{IdentityPrecond, InitialGuessStatus, LinOp};
use faer::sparse::SparseColMat;
use faer::traits::ComplexField;
use faer::traits::math_utils::from_f64;
use faer::{Mat, MatMut, MatRef, Par, Side};

use super::FaerScalar;
use super::sparse::{Assembled, column, matrix, values};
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
    let real = matrix(size, size, entries.clone().map(|(i, j, value)| (i, j, value.exact().re.hi)))?;
    if real.sp_cholesky(Side::Lower).is_err() {
        return Err(Error::input("CG needs a definite matrix, and r, d or a Robin end makes this one indefinite"));
    }
    let a = matrix(size, size, entries)?;
    let load: Vec<T> = load.into_iter().map(signed).collect();
    let (x, iterations) = iterate(&|x| times(&a, x), &column(&load), stopping, control)?;
    Ok((values(&x), iterations))
}

pub fn times<F: ComplexField>(matrix: &SparseColMat<usize, F>, x: MatRef<'_, F>) -> Mat<F> {
    matrix * x
}

pub type Product<'a, F> = dyn Fn(MatRef<'_, F>) -> Mat<F> + Sync + 'a;

/// Iterates from zero.
pub fn iterate<F: ComplexField>(
    product: &Product<'_, F>,
    load: &Mat<F>,
    Stopping { tolerance, max_iterations }: Stopping,
    control: &Control,
) -> Result<(Mat<F>, Iterations)> {
    let size = load.nrows();
    let (operator, identity) = (Operator { product, size, control }, IdentityPrecond { dim: size });
    let params = CgParams {
        // Told that the guess is zero, faer 0.24 leaves the first residual unset.
        initial_guess: InitialGuessStatus::MaybeNonZero,
        rel_tolerance: from_f64(tolerance),
        max_iters: max_iterations,
        ..CgParams::default()
    };
    let mut memory = MemBuffer::new(conjugate_gradient_scratch(identity, &operator, 1, Par::Seq));
    let (mut x, mut count, stack) = (Mat::zeros(size, 1), 0, MemStack::new(&mut memory));
    let outcome =
        conjugate_gradient(x.as_mut(), identity, &operator, load.as_ref(), params, |_| count += 1, Par::Seq, stack);
    control.check()?;
    // CG's own residual keeps falling after round-off has stopped the true one.
    let reached =
        (load - product(x.as_ref())).norm_l2() <= load.norm_l2() * from_f64::<F::Real>(AT_TOLERANCE * tolerance);
    let converged = outcome.is_ok();
    Ok((x, Iterations { count, converged, stopped_early: reached || !converged }))
}

struct Operator<'a, F: ComplexField> {
    product: &'a Product<'a, F>,
    size: usize,
    control: &'a Control,
}

impl<F: ComplexField> fmt::Debug for Operator<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "operator of size {}", self.size)
    }
}

impl<F: ComplexField> LinOp<F> for Operator<'_, F> {
    fn apply_scratch(&self, _: usize, _: Par) -> StackReq {
        StackReq::EMPTY
    }

    fn nrows(&self) -> usize {
        self.size
    }

    fn ncols(&self) -> usize {
        self.size
    }

    fn apply(&self, mut out: MatMut<'_, F>, x: MatRef<'_, F>, _: Par, _: &mut MemStack) {
        // Negative curvature is the one thing that makes faer's loop return early.
        out.copy_from(if self.control.check().is_ok() { (self.product)(x) } else { -x });
    }

    /// The matrices are real.
    fn conj_apply(&self, out: MatMut<'_, F>, x: MatRef<'_, F>, par: Par, stack: &mut MemStack) {
        self.apply(out, x, par, stack);
    }
}
