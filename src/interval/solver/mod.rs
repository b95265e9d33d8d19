//! The linear solvers: cell matrices in, coefficients out.

mod assembled;
mod banded;
pub mod compensated;
pub mod direct;
mod lease;

use super::element::stride;
use super::solution::Solution;
use super::system::System;
use crate::expr::Expr;
use crate::fem::{FaerScalar, Iterations, Series, Stopping, cg, lu, schur};
use crate::finding::Objection;
use crate::problem::{Dirichlet, Equation, InnerSolver, Method, Options, Solver};
use crate::scalar::{ComplexDd, Ring, Scalar};
use crate::support::error::Result;

pub fn solve<T: FaerScalar>(system: &System<'_, T>, options: &Options) -> Result<(Solution<T>, Option<Iterations>)> {
    let stopping = Stopping { tolerance: options.solver_tolerance, max_iterations: options.max_iterations };
    let inner = (options.inner_solver == InnerSolver::Cg)
        .then_some(Stopping { tolerance: options.inner_tolerance, ..stopping });
    match options.solver {
        Solver::Direct => Ok((direct::solve(system, None)?, None)),
        Solver::Compensated => compensated::solve(system).map(counted),
        solver => assembled::solve_with(system, move |matrix, control| match solver {
            Solver::Cg => cg::solve(matrix, stopping, control).map(counted),
            Solver::SchurCg => schur::solve(matrix, stopping, inner, control).map(counted),
            _ => Ok((lu::solve(matrix)?, None)),
        }),
    }
}

fn counted<S>((solution, iterations): (S, Iterations)) -> (S, Option<Iterations>) {
    (solution, Some(iterations))
}

/// The most numbers that a solver holds for each cell, the solution included.
pub fn numbers_per_cell(solver: Solver, series: Series) -> usize {
    let unknowns = stride(series) + 1;
    match solver {
        Solver::Direct => direct::numbers_per_cell(series),
        Solver::Compensated => direct::numbers_per_cell(series) + 2 * unknowns + 1,
        Solver::SparseLu | Solver::Cg | Solver::SchurCg => assembled::numbers_per_cell(series),
    }
}

/// Why the chosen solver does not apply, as far as that shows without a mesh.
pub fn objection(options: &Options, equation: &Equation, method: Method) -> Option<Objection> {
    let Equation { d, b, r, ends, point_terms, .. } = equation;
    let robin = || ends.iter().filter(|end| end.of_u != ComplexDd::ZERO && end.of_ux != ComplexDd::ZERO);
    let is_weak = options.dirichlet == Dirichlet::Weak && ends.iter().any(|end| end.of_ux == ComplexDd::ZERO);
    let is_complex = point_terms.iter().any(|term| term.of_u.im.size() > 0.0)
        || !d.is_real()
        || !r.is_real()
        || robin().any(|end| end.of_u.over(end.of_ux).im.size() > 0.0);
    if let Some(nonlinear) = &equation.nonlinear {
        let jumps = !nonlinear.point_terms.is_empty()
            || equation.graph.has_switches(&[nonlinear.flux]) && equation.graph.holds_the_unknown(*d);
        return match method {
            _ if options.uses_cg() => Some(Objection::CgWithNewton),
            Method::Standard => (options.dirichlet == Dirichlet::Weak).then_some(Objection::WeakWithNewton),
            Method::Mixed => {
                (jumps || equation.graph.has_switches(&[equation.g])).then_some(Objection::MixedWithNonlinearJumps)
            }
        };
    }
    let is_poisson = [*d, *b, *r] == [Expr::ONE, Expr::ZERO, Expr::ZERO] && robin().next().is_none();
    match (options.solver, method) {
        (Solver::Cg, Method::Mixed) => Some(Objection::CgOnMixed),
        (Solver::Cg, _) if *b != Expr::ZERO => Some(Objection::CgWithAdvection),
        (Solver::Cg, _) if is_weak => Some(Objection::CgWithWeakConditions),
        (Solver::Cg, _) if is_complex => Some(Objection::CgWithComplexCoefficients),
        (Solver::SchurCg, Method::Standard) => Some(Objection::SchurOnStandard),
        (Solver::SchurCg, _) if !is_poisson => Some(Objection::SchurNeedsPoisson),
        (Solver::SchurCg, _) if point_terms.iter().any(|term| term.of_u != ComplexDd::ZERO) => {
            Some(Objection::SchurWithPointTerms)
        }
        _ => None,
    }
}
