//! The linear solvers of a system on an interval, what memory they need, and where they do not apply.
//!
//! The [`direct`] and [`compensated`] solvers work on the cell matrices, and never form the whole matrix. The others
//! are general solvers from [`crate::fem`], for which [`assembled`] builds it.
//!
//! The equation is `(d u')' + b u' + r u = f`, and an end has the condition `of_u u + of_ux u' = value`. *Point terms*
//! are loads and springs at single points. A nonlinear problem has the flux `d u' + m u + g`, where d may depend on u.

mod assembled;
mod banded;
pub mod compensated;
pub mod direct;

use super::element::unknowns_per_cell;
use super::solution::Solution;
use super::system::System;
use crate::expr::Expr;
use crate::fem::{FaerScalar, Iterations, Series, Stopping, cg, lu, schur};
use crate::finding::Objection;
use crate::problem::nonlinear::Nonlinear;
use crate::problem::{Dirichlet, End, Equation, InnerSolver, Method, Options, Solver};
use crate::scalar::{ComplexDd, Ring, Scalar};
use crate::support::error::Result;
use crate::support::memory::Lease;

/// The solutions that are held during a solve: that of the coarser mesh, and one of another scaling or precision.
pub const OTHER_SOLUTIONS: usize = 2;

/// Solves a system with the solver that the options name. A solver that iterates also tells how that went.
pub fn solve<T: FaerScalar>(system: &System<'_, T>, options: &Options) -> Result<(Solution<T>, Option<Iterations>)> {
    let stopping = Stopping { tolerance: options.solver_tolerance, max_iterations: options.max_iterations };
    let inner_stopping = Stopping { tolerance: options.inner_tolerance, ..stopping };
    let inner_cg = (options.inner_solver == InnerSolver::Cg).then_some(inner_stopping);
    match options.solver {
        Solver::Direct => Ok((direct::solve(system, None)?, None)),
        Solver::Compensated => compensated::solve(system).map(with_iterations),
        // One closure serves the three general solvers, so that the assembly around it is compiled only once.
        solver => assembled::solve_with(system, move |matrix, control| match solver {
            Solver::Cg => cg::solve(matrix, stopping, control).map(with_iterations),
            Solver::SchurCg => schur::solve(matrix, stopping, inner_cg, control).map(with_iterations),
            _ => Ok((lu::solve(matrix)?, None)),
        }),
    }
}

fn with_iterations<S>((solution, iterations): (S, Iterations)) -> (S, Option<Iterations>) {
    (solution, Some(iterations))
}

/// The most numbers that a solver holds for each cell, the solution included.
pub fn numbers_per_cell(solver: Solver, series: Series) -> usize {
    let unknowns = unknowns_per_cell(series);
    match solver {
        Solver::Direct => direct::numbers_per_cell(series),
        // While it solves for a correction, it also holds the solution, the residual and one flux.
        Solver::Compensated => direct::numbers_per_cell(series) + 2 * unknowns + 1,
        Solver::SparseLu | Solver::Cg | Solver::SchurCg => assembled::numbers_per_cell(series),
    }
}

/// Waits until there is memory for a solve, so that solves which run side by side stay within one budget. The memory
/// counts as taken until the lease is dropped.
fn lease_memory<T: Scalar>(system: &System<'_, T>, numbers_per_cell: usize) -> Result<Lease> {
    let numbers = numbers_per_cell + OTHER_SOLUTIONS * unknowns_per_cell(system.series);
    system.machine.lease((system.partition.cell_count() * numbers * size_of::<T>()) as u64)
}

/// Why the chosen solver does not apply to a problem and a method, as far as that shows without a mesh.
pub fn objection(options: &Options, equation: &Equation, method: Method) -> Option<Objection> {
    if let Some(nonlinear) = &equation.nonlinear {
        return objection_to_newton(options, equation, nonlinear, method);
    }
    match options.solver {
        Solver::Cg => objection_to_cg(options, equation, method),
        Solver::SchurCg => objection_to_schur(equation, method),
        Solver::Direct | Solver::Compensated | Solver::SparseLu => None,
    }
}

/// Newton's method never works with CG, or with weak Dirichlet conditions. The mixed method has u' as an unknown, so it
/// is refused wherever u' may jump by an amount that depends on the solution.
fn objection_to_newton(
    options: &Options,
    equation: &Equation,
    nonlinear: &Nonlinear,
    method: Method,
) -> Option<Objection> {
    if options.uses_cg() {
        return Some(Objection::CgWithNewton);
    }
    match method {
        Method::Standard => (options.dirichlet == Dirichlet::Weak).then_some(Objection::WeakWithNewton),
        Method::Mixed => {
            let graph = &equation.graph;
            let has_point_terms = !nonlinear.point_terms.is_empty();
            // Where a d that is free of u jumps, the mixed method knows by what factor u' jumps. Otherwise it does not.
            let nonlinear_d_may_jump = graph.has_switches(&[nonlinear.flux]) && graph.depends_on_unknown(equation.d);
            let g_may_jump = graph.has_switches(&[equation.g]);
            (has_point_terms || nonlinear_d_may_jump || g_may_jump).then_some(Objection::MixedWithNonlinearJumps)
        }
    }
}

/// Conjugate gradients need a definite matrix that is real and symmetric.
fn objection_to_cg(options: &Options, equation: &Equation, method: Method) -> Option<Objection> {
    let Equation { d, b, r, ends, point_terms, .. } = equation;
    let has_dirichlet_end = ends.iter().any(|end| end.of_ux == ComplexDd::ZERO);
    let has_complex_matrix = !d.is_real()
        || !r.is_real()
        || point_terms.iter().any(|term| term.of_u.im.size() > 0.0)
        || ends.iter().any(|end| is_robin(end) && end.of_u.over(end.of_ux).im.size() > 0.0);
    if method == Method::Mixed {
        Some(Objection::CgOnMixed)
    } else if *b != Expr::ZERO {
        Some(Objection::CgWithAdvection)
    } else if options.dirichlet == Dirichlet::Weak && has_dirichlet_end {
        Some(Objection::CgWithWeakConditions)
    } else if has_complex_matrix {
        Some(Objection::CgWithComplexCoefficients)
    } else {
        None
    }
}

/// The solver of the Schur complement takes only the mixed form of u'' = f.
fn objection_to_schur(equation: &Equation, method: Method) -> Option<Objection> {
    let Equation { d, b, r, ends, point_terms, .. } = equation;
    let is_poisson = *d == Expr::ONE && *b == Expr::ZERO && *r == Expr::ZERO && !ends.iter().any(is_robin);
    if method == Method::Standard {
        Some(Objection::SchurOnStandard)
    } else if !is_poisson {
        Some(Objection::SchurNeedsPoisson)
    } else if point_terms.iter().any(|term| term.of_u != ComplexDd::ZERO) {
        Some(Objection::SchurWithPointTerms)
    } else {
        None
    }
}

fn is_robin(end: &End) -> bool {
    end.of_u != ComplexDd::ZERO && end.of_ux != ComplexDd::ZERO
}
