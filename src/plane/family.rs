//! Solves the meshes of one series (a method and a degree) on a rectangle, for the driver in `source/driver.rs`.
//!
//! A mesh is factored once, in the working precision. The compensated solver and the *wide* solve, which is the solve
//! in higher precision, both refine the solution with those factors, against a residual in double-double. Every
//! solution is stored in double-double, whatever its precision, so nothing here is generic.

use std::time::Instant;

use super::discretization::Discretization;
use super::errors::{self, Arithmetic};
use super::points;
use super::prepared::Factorization;
use super::solution::Solution;
use super::solver::round;
use crate::analysis::{Parts, Theory};
use crate::problem::{MeasuredVariable, Position, Precision, Solver, VariableMap};
use crate::source::{
    Effort, Mesh, MeshSolver, PointValues, Purpose, Setup, Solved, Split, TrueErrors, TrueValues, WideSolve, paired,
};
use crate::support::error::Result;

/// The compensated solver refines until the solution has a relative error of this many machine epsilons.
const COMPENSATED_ROUNDINGS: f64 = 0.01;
/// The solve in higher precision refines until the solution has this relative error.
const WIDE_ACCURACY: f64 = 1e-29;
/// A spot check compares a mesh's measured errors with rough true errors. Past this many DoFs and with smooth data, it
/// would cost as much as solving and measuring the mesh, and say nothing new.
const MAX_SPOT_CHECK_DOFS: u64 = 300_000;

/// The solution without round-off, if refining with these factors converges.
fn wide_solution(factorization: &Factorization<'_>) -> Result<Option<Solution>> {
    let (solution, iterations) = factorization.refined(WIDE_ACCURACY)?;
    Ok(iterations.converged.then_some(solution))
}

impl MeshSolver for Discretization {
    type Solution = Solution;
    type Wide = Solution;

    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        self.theory_of(variable.highest_derivative)
    }

    fn memory(&self, mesh: Mesh) -> u64 {
        self.survey.prepared.memory(self.setup.series, self.grid(mesh), self.setup.options.precision)
    }

    fn solve(&self, mesh: Mesh, purpose: Purpose) -> Result<Solved<Self>> {
        let precision = self.setup.options.precision;
        let start = Instant::now();
        let factorization = self.factorize(mesh, precision, "")?;
        let mut compensated = None;
        if self.setup.options.solver == Solver::Compensated {
            compensated = Some(factorization.refined(COMPENSATED_ROUNDINGS * precision.epsilon())?);
        }
        let seconds = start.elapsed().as_secs_f64();

        // Factors in double precision serve the wide solve too, which saves factoring the mesh again.
        let mut wide = WideSolve::NotTried;
        if purpose == Purpose::Split && precision == Precision::Double {
            wide = WideSolve::Tried(wide_solution(&factorization)?);
        }

        let (mut solution, iterations) = match compensated {
            Some((solution, iterations)) => (solution, Some(iterations)),
            None => (factorization.into_solution()?, None),
        };
        round(&mut solution.values, precision);
        Ok(Solved { mesh, solution, iterations, seconds, wide })
    }

    /// Always factors in double precision. Single precision reaches meshes on which its own factors have no correct
    /// digit left to refine with.
    fn solve_wide(&self, solved: &Solved<Self>) -> Result<Option<Solution>> {
        wide_solution(&self.factorize(solved.mesh, Precision::Double, ", in higher precision")?)
    }

    fn size(&self, solution: &Solution) -> f64 {
        solution.size()
    }

    fn distance(&self, solution: &Solution, finer: Option<&Solution>) -> Result<VariableMap<f64>> {
        errors::distance(self, solution, finer, Arithmetic::AsNeeded)
    }

    fn parts(&self, own: Split<'_, Self>, finer: Option<Split<'_, Self>>) -> Result<VariableMap<Parts>> {
        let finer_wide = finer.as_ref().map(|finer| finer.wide);
        let truncation = errors::distance(self, own.wide, finer_wide, Arithmetic::DoubleDouble)?;
        let own_round_off = own.solution.less(own.wide);
        let finer_round_off = finer.map(|finer| finer.solution.less(finer.wide));
        let round_off = errors::round_off(self, &own_round_off, finer_round_off.as_ref())?;
        Ok(paired(&truncation, &round_off))
    }

    fn true_errors(&self, mesh: Mesh, solution: &Solution, effort: Effort) -> Result<TrueErrors> {
        match self.exact() {
            Some(exact) => errors::against_exact(self, exact, mesh, solution),
            None => errors::against_reference(self, solution, effort),
        }
    }

    fn needs_spot_check(&self, mesh: Mesh) -> bool {
        let quadrature_suffices = self.exact().is_some() && self.survey.is_smooth_on(mesh);
        let is_too_costly = self.setup.dofs(mesh) > MAX_SPOT_CHECK_DOFS && self.setup.rough_data.is_none();
        !quadrature_suffices && !is_too_costly
    }

    fn check_points(&self, points: &[Position]) -> Result<()> {
        self.equation().check_points(points)
    }

    fn values(&self, solution: &Solution, points: &[Position]) -> Result<Vec<PointValues>> {
        points::values(self, solution, points)
    }

    fn true_values(&self, solution: &Solution, points: &[Position]) -> Result<TrueValues> {
        points::true_values(self, solution, points)
    }
}
