//! The linear solvers: cell matrices in, coefficients out.

mod banded;
mod cg;
mod compensated;
mod direct;
mod schur;
mod sparse;

pub use compensated::solve as solve_compensated;
pub use direct::solve as solve_directly;
pub use sparse::FaerScalar;

use crate::error::{Error, ErrorKind, Result};
use crate::formula::Expr;
use crate::interval::{Series, Solution, System};
use crate::problem::{Dirichlet, Equation, Method, Options, Solver};
use crate::scalar::{Exact, Ring, Scalar};

/// How an iterative solver fared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iterations {
    pub count: usize,
    pub converged: bool,
    /// Whether the tolerance or the cap, and not round-off, set the size of the final residual.
    pub stopped_early: bool,
}

pub fn solve<T: FaerScalar>(system: &System<'_, T>, options: &Options) -> Result<(Solution<T>, Option<Iterations>)> {
    let iterated = |(solution, iterations)| (solution, Some(iterations));
    match options.solver {
        Solver::Direct => Ok((direct::solve(system, None)?, None)),
        Solver::SparseLu => Ok((sparse::solve(system)?, None)),
        Solver::Cg => cg::solve(system, options).map(iterated),
        Solver::SchurCg => schur::solve(system, options).map(iterated),
        Solver::Compensated => compensated::solve(system).map(iterated),
    }
}

/// The most numbers that a solver holds for each cell, the solution included.
pub fn numbers_per_cell(solver: Solver, series: Series) -> usize {
    let unknowns = series.stride() + 1;
    match solver {
        Solver::Direct => direct::numbers_per_cell(series),
        Solver::Compensated => direct::numbers_per_cell(series) + 2 * unknowns + 1,
        // Triplets, their sorted copy, the matrix, and the factors with their fill.
        Solver::SparseLu | Solver::Cg | Solver::SchurCg => 20 * unknowns * unknowns + 60 * series.stride(),
    }
}

/// Why the chosen solver does not apply, as far as that shows without a mesh.
pub fn objection(options: &Options, equation: &Equation, method: Method) -> Option<&'static str> {
    let Equation { d, b, r, ends, .. } = equation;
    let robin = || ends.iter().filter(|end| end.of_u != Exact::ZERO && end.of_ux != Exact::ZERO);
    let is_weak = options.dirichlet == Dirichlet::Weak && ends.iter().any(|end| end.of_ux == Exact::ZERO);
    let is_complex = !d.is_real() || !r.is_real() || robin().any(|end| end.of_u.over(end.of_ux).im.size() > 0.0);
    match (options.solver, method) {
        (Solver::Cg, Method::Mixed) => {
            Some("CG needs a definite matrix, and the mixed one is indefinite; use schur-cg")
        }
        (Solver::Cg, _) if *b != Expr::ZERO => {
            Some("CG needs a symmetric matrix, and the term b u' makes it unsymmetric")
        }
        (Solver::Cg, _) if is_weak => Some("CG needs a symmetric matrix, and weak conditions make it unsymmetric"),
        (Solver::Cg, _) if is_complex => Some("CG needs a Hermitian matrix, and complex coefficients do not give one"),
        (Solver::SchurCg, Method::Standard) => Some("the Schur route belongs to the mixed method; use cg"),
        (Solver::SchurCg, _) if [*d, *b, *r] != [Expr::ONE, Expr::ZERO, Expr::ZERO] || robin().next().is_some() => {
            Some("the Schur route needs the matrix [M B; B' 0], so d = 1, b = 0, r = 0 and no Robin end")
        }
        _ => None,
    }
}

fn singular() -> Error {
    Error::new(ErrorKind::Singular, "its matrix is singular, or a formula is not finite at one of its points")
}
