//! The one implementation of [`Family`], for every dimension and number type.
//!
//! The driver decides which meshes a question needs, and turns what a [`MeshSolver`] computes into measurements. It
//! keeps its last solution, so that each mesh of a ladder, a sequence of ever finer meshes, is solved once. When errors
//! are measured against the next finer mesh, the kept solution is that of the finer mesh, which the ladder asks for
//! next.
//!
//! A *wide* solve is a solve in higher precision. Comparing with it *splits* an error into truncation and round-off.

use std::time::Instant;

use super::measurement::{MeasuredError, Measurement, PointErrors, PointValues, TrueErrors};
use super::mesh::Mesh;
use super::mesh_solver::{Effort, MeshSolver, Purpose, Solved, Split, WideSolve};
use super::setup::Setup;
use super::traits::Family;
use crate::analysis::{Parts, Resolution, Theory};
use crate::fem::{Iterations, Series};
use crate::finding::SolverFailure;
use crate::problem::{MeasuredVariable, Options, Position, Reference, Solver, VariableMap};
use crate::support::error::{Limit, Result};

/// An iterative solver's error is put down to stopping early if it exceeds the direct solver's error by this factor.
const ITERATION_EXCESS: f64 = 2.0;
/// The error of the direct solver counts as at least this many roundings of u, since it can be lower by luck.
const LEAST_ROUNDINGS: f64 = 100.0;

/// The [`Family`] of the meshes that one [`MeshSolver`] solves.
pub struct Driver<M: MeshSolver> {
    solver: M,
    /// The last solution.
    kept: Option<Solved<M>>,
}

/// Computes the errors of a solution, given the finer solution if errors are measured against that.
type ErrorsOf<'a, S> = &'a dyn Fn(&S, Option<&S>) -> Result<VariableMap<f64>>;

impl<M: MeshSolver + 'static> Driver<M> {
    pub fn family(solver: M) -> Box<dyn Family> {
        Box::new(Self { solver, kept: None })
    }
}

impl<M: MeshSolver> Driver<M> {
    fn setup(&self) -> &Setup {
        self.solver.setup()
    }

    /// Takes the kept solution if it belongs to this mesh. Otherwise frees that solution, and solves the mesh.
    fn take_or_solve(&mut self, mesh: Mesh, purpose: Purpose) -> Result<Solved<M>> {
        if let Some(kept) = self.kept.take().filter(|kept| kept.mesh == mesh) {
            return Ok(kept);
        }
        self.solver.afford(mesh)?;
        self.solver.solve(mesh, purpose)
    }

    /// Solves a mesh unless its solution is the kept one, and keeps that solution. The solver is returned too, since
    /// the solution borrows all of `self`.
    fn keep(&mut self, mesh: Mesh) -> Result<(&M, &Solved<M>)> {
        let solved = self.take_or_solve(mesh, Purpose::Measure)?;
        Ok((&self.solver, self.kept.insert(solved)))
    }

    fn measurement(&mut self, mesh: Mesh, purpose: Purpose) -> Result<Measurement> {
        let finer_mesh = self.setup().finer(mesh);
        // A mesh is not solved in vain if the finer mesh is past a limit.
        self.solver.afford(finer_mesh.unwrap_or(mesh))?;
        let mut own = self.take_or_solve(mesh, purpose)?;
        let mut finer = match finer_mesh {
            Some(finer_mesh) => Some(self.take_or_solve(finer_mesh, purpose)?),
            None => None,
        };

        let mut measurement = measure(&self.solver, &own, finer.as_ref())?;
        if purpose == Purpose::Split {
            let parts = split(&self.solver, &mut own, finer.as_mut())?;
            measurement.errors = (measurement.errors)
                .filter_map(|variable, error| Some(MeasuredError { parts: parts.get(variable), ..error }));
        }
        self.kept = Some(finer.unwrap_or(own));
        Ok(measurement)
    }
}

/// The errors of a solved mesh, against the finer solution if there is one.
fn measure<M: MeshSolver>(solver: &M, own: &Solved<M>, finer: Option<&Solved<M>>) -> Result<Measurement> {
    let setup = solver.setup();
    let start = Instant::now();
    let errors = solver.distance(&own.solution, finer.map(|finer| &finer.solution))?;
    let seconds = own.seconds + start.elapsed().as_secs_f64();

    let dominated = dominated_by_iteration(solver, own, finer, &errors, &|own, finer| solver.distance(own, finer))?;
    let size = solver.size(&own.solution);
    let errors = errors.filter_map(|variable, error| {
        let magnitude = setup.magnitude(size, variable.highest_derivative);
        Some(MeasuredError { error, parts: None, magnitude, iteration_dominates: dominated.contains(&variable) })
    });

    // If the solver failed on the finer mesh, the errors are as doubtful as if it had failed on this mesh.
    let failed_on_finer = finer.and_then(|finer| finer.iterations).filter(|iterations| !iterations.converged);
    let iterations = failed_on_finer.or(own.iterations);
    Ok(Measurement {
        mesh: own.mesh,
        dofs: setup.dofs(own.mesh),
        seconds,
        resolution: setup.resolution(own.mesh),
        iterations: iterations.map(|iterations| iterations.count),
        failure: failure(iterations, &setup.options),
        errors,
    })
}

/// Splits the errors of a mesh into truncation and round-off. There are no parts if a wide solve has no result.
fn split<M: MeshSolver>(solver: &M, own: &mut Solved<M>, finer: Option<&mut Solved<M>>) -> Result<VariableMap<Parts>> {
    let finer = match finer {
        Some(finer) => match in_both_precisions(solver, finer)? {
            Some(finer) => Some(finer),
            None => return Ok(VariableMap::default()),
        },
        None => None,
    };
    match in_both_precisions(solver, own)? {
        Some(own) => solver.parts(own, finer),
        None => Ok(VariableMap::default()),
    }
}

/// Solves a mesh in higher precision, unless that has been tried.
fn in_both_precisions<'a, M: MeshSolver>(solver: &M, solved: &'a mut Solved<M>) -> Result<Option<Split<'a, M>>> {
    if matches!(solved.wide, WideSolve::NotTried) {
        solved.wide = WideSolve::Tried(solver.solve_wide(solved)?);
    }
    Ok(match &solved.wide {
        WideSolve::Tried(Some(wide)) => Some(Split { solution: &solved.solution, wide }),
        _ => None,
    })
}

/// The variables for which stopping an iteration cost more than all other errors.
///
/// They are found by comparing `errors` with the errors of the direct solver, which `errors_of` measures in the same
/// way.
fn dominated_by_iteration<M: MeshSolver>(
    solver: &M,
    own: &Solved<M>,
    finer: Option<&Solved<M>>,
    errors: &VariableMap<f64>,
    errors_of: ErrorsOf<'_, M::Solution>,
) -> Result<Vec<MeasuredVariable>> {
    let options = &solver.setup().options;
    let stopped_early = |solved: &Solved<M>| solved.iterations.is_some_and(|iterations| iterations.stopped_early);
    if !stopped_early(own) && !finer.is_some_and(stopped_early) {
        return Ok(Vec::new());
    }
    // The compensated solver stops early only where the direct solver has no correct digit to start from.
    if options.solver == Solver::Compensated {
        return Ok(errors.iter().map(|(variable, _)| variable).collect());
    }

    let direct = solver.solve_directly(own.mesh)?;
    let direct_on_finer = match finer {
        Some(finer) => Some(solver.solve_directly(finer.mesh)?),
        None => None,
    };
    let direct_errors = errors_of(&direct, direct_on_finer.as_ref())?;
    let least_direct_error = options.precision.epsilon() * LEAST_ROUNDINGS * solver.size(&direct);
    let is_dominated = |&(variable, error): &(MeasuredVariable, f64)| {
        direct_errors
            .get(variable)
            .is_some_and(|direct_error| error > ITERATION_EXCESS * direct_error.max(least_direct_error))
    };
    Ok(errors.iter().filter(is_dominated).map(|(variable, _)| variable).collect())
}

/// How an iterative or the compensated solver failed, if it did.
fn failure(iterations: Option<Iterations>, options: &Options) -> Option<SolverFailure> {
    let iterations = iterations?;
    if iterations.converged {
        None
    } else if options.solver == Solver::Compensated {
        Some(SolverFailure::NoCorrectDigit)
    } else if iterations.count < options.max_iterations {
        Some(SolverFailure::Breakdown)
    } else {
        Some(SolverFailure::Capped { iterations: iterations.count })
    }
}

impl<M: MeshSolver> Family for Driver<M> {
    fn series(&self) -> Series {
        self.setup().series
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        self.solver.theory(variable)
    }

    fn cells(&self, mesh: Mesh) -> u64 {
        self.setup().cells(mesh)
    }

    fn grid(&self, mesh: Mesh) -> Option<[u64; 2]> {
        self.setup().cells_along(mesh).try_into().ok()
    }

    fn dofs(&self, mesh: Mesh) -> u64 {
        self.setup().dofs(mesh)
    }

    fn largest_dofs(&self, mesh: Mesh) -> u64 {
        self.dofs(self.setup().finer(mesh).unwrap_or(mesh))
    }

    fn limit(&self, mesh: Mesh) -> Option<Limit> {
        self.solver.afford(mesh).err()?.limit()
    }

    fn resolution(&self, mesh: Mesh) -> Resolution {
        self.setup().resolution(mesh)
    }

    fn resolving_mesh(&self) -> Mesh {
        self.setup().resolving_mesh()
    }

    fn may_lack_a_solution(&self, mesh: Mesh) -> bool {
        self.solver.may_lack_a_solution(mesh)
    }

    fn ungraded_error(&self, variable: MeasuredVariable) -> f64 {
        self.solver.ungraded_error(variable)
    }

    fn solve(&mut self, mesh: Mesh) -> Result<()> {
        self.keep(mesh)?;
        Ok(())
    }

    fn measure(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, Purpose::Measure)
    }

    fn split(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, Purpose::Split)
    }

    fn true_errors(&mut self, mesh: Mesh) -> Result<TrueErrors> {
        let (solver, solved) = self.keep(mesh)?;
        let bare_errors =
            |true_errors: &TrueErrors| true_errors.errors.filter_map(|_, true_error| Some(true_error.error));
        let errors_of =
            |solution: &_, _: Option<&_>| Ok(bare_errors(&solver.true_errors(mesh, solution, Effort::Thorough)?));

        let mut true_errors = solver.true_errors(mesh, &solved.solution, Effort::Thorough)?;
        let dominated = dominated_by_iteration(solver, solved, None, &bare_errors(&true_errors), &errors_of)?;
        true_errors.iteration_dominates = !dominated.is_empty();
        true_errors.failure = failure(solved.iterations, &solver.setup().options);
        Ok(true_errors)
    }

    fn spot_check(&mut self, mesh: Mesh) -> Result<Option<TrueErrors>> {
        let reference = self.setup().reference;
        // Errors against the reference solution are the true errors already.
        if reference == Reference::Adaptive || !self.solver.needs_spot_check(mesh) {
            return Ok(None);
        }
        let (solver, solved) = self.keep(mesh)?;
        let true_errors = solver.true_errors(mesh, &solved.solution, Effort::Rough)?;
        // Errors against `exact` can stand alone, so it deserves no warning if no reference solution was found to check
        // them.
        if reference == Reference::Exact && true_errors.no_reference.is_some() {
            return Ok(None);
        }
        Ok(Some(true_errors))
    }

    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>> {
        self.solver.check_points(points)?;
        let (solver, solved) = self.keep(mesh)?;
        solver.values(&solved.solution, points)
    }

    fn point_errors(&mut self, mesh: Mesh, points: &[Position], values: &[PointValues]) -> Result<Vec<PointErrors>> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let (solver, solved) = self.keep(mesh)?;
        Ok(solver.true_values(&solved.solution, points)?.errors_of(values))
    }

    fn vertices(&self, mesh: Mesh, stretch: [f64; 2]) -> Vec<f64> {
        self.solver.vertices(mesh, stretch)
    }

    fn seconds_ahead(&self, mesh: Mesh) -> f64 {
        self.kept.as_ref().filter(|kept| kept.mesh > mesh).map_or(0.0, |kept| kept.seconds)
    }

    fn release(&mut self) {
        self.kept = None;
    }
}
