//! A mesh that has been solved, and its errors: as a ladder measures them, split into their parts, and in truth.

use std::time::Instant;

use super::discretization::Discretization;
use super::exact::against_exact;
use super::nonlinear::galerkin::NonlinearMesh;
use super::norms::{Against, Difference, Norms};
use super::referee::THOROUGH;
use super::solution::Solution;
use super::solver::{self, compensated, direct};
use super::system::Scales;
use crate::analysis::Parts;
use crate::fem::{FaerScalar, Iterations};
use crate::finding::SolverFailure;
use crate::problem::{PerVariable, Precision, Reference, Solver, Variable};
use crate::scalar::{Real, Scalar};
use crate::source::{MeasuredError, Measurement, Mesh, TrueErrors};
use crate::support::error::Result;

/// An iteration's error dominates if the error is this many times the direct solver's...
const ITERATION_EXCESS: f64 = 2.0;
/// ...which is taken to be this many roundings at least, since it can be lower by luck.
const LEAST_ROUNDINGS: f64 = 100.0;
/// No power of two, so that scaling by it changes every rounding.
const OTHER_ROUNDINGS: Scales = Scales::both(3.0);

pub struct Solved<T: Scalar> {
    pub mesh: Mesh,
    pub solution: Solution<T>,
    iterations: Option<Iterations>,
    pub seconds: f64,
    /// Kept once the mesh has been split.
    wide: Option<Wide<T::Wide>>,
}

/// A mesh solved again in higher precision.
struct Wide<W: Scalar> {
    solution: Solution<W>,
    /// The solution in the working precision, less this one.
    round_off: Solution<W>,
}

impl<T: FaerScalar> Solved<T> {
    pub fn new(discretization: &Discretization, mesh: Mesh) -> Result<Self> {
        let Discretization { options, scalings, .. } = discretization;
        discretization.afford(mesh, options.solver, size_of::<T>())?;
        discretization.announce(mesh, "");
        let start = Instant::now();
        let solve = |scales| match nonlinear::<T>(discretization, mesh, scales) {
            Some(mesh) if options.solver == Solver::Compensated => {
                mesh.compensated(None).map(|(solution, iterations)| (solution, Some(iterations)))
            }
            Some(mesh) => Ok((mesh.solve(None, &|system| Ok(solver::solve(system, options)?.0))?, None)),
            None => solver::solve(&discretization.system::<T>(mesh, scales), options),
        };
        let (mut solution, mut iterations) = solve(scalings.main)?;
        if scalings.for_curvature.is_some() {
            let (other, other_iterations) = solve(scalings.for_curvature)?;
            solution.take_curvature_from(other);
            iterations = other_iterations.filter(|other| !other.converged).or(iterations);
        }
        let solution = discretization.centered(solution)?;
        Ok(Self { mesh, solution, iterations, seconds: start.elapsed().as_secs_f64(), wide: None })
    }

    fn wide(&mut self, discretization: &Discretization) -> Result<&Wide<T::Wide>> {
        if let Some(wide) = self.wide.take() {
            return Ok(self.wide.insert(wide));
        }
        let (mesh, machine) = (self.mesh, &discretization.machine);
        discretization.afford(mesh, Solver::Compensated, size_of::<T::Wide>())?;
        discretization.announce(mesh, ", in higher precision");
        // Single precision reaches meshes where double's own N² shows, and double-double has nothing above it.
        // The compensated solver serves both; scaling makes its roundings differ from those that it is to measure.
        let is_plain = discretization.options.precision == Precision::Double;
        let (scales, mut round_off) = ((!is_plain).then_some(OTHER_ROUNDINGS), self.solution.widened(machine)?);
        let solution = match nonlinear::<T>(discretization, mesh, scales) {
            Some(mesh) if is_plain => {
                mesh.solve(Some(round_off.without_curvature()), &|system| direct::solve(system, None))?
            }
            Some(mesh) => mesh.compensated(Some(round_off.without_curvature()))?.0,
            None if is_plain => direct::solve(&discretization.system(mesh, scales), None)?,
            None => compensated::solve(&discretization.system(mesh, scales))?.0,
        };
        let solution = discretization.centered(solution)?;
        round_off.add(-1.0, &solution, machine)?;
        Ok(self.wide.insert(Wide { solution, round_off }))
    }

    fn stopped_early(&self) -> bool {
        self.iterations.is_some_and(|iterations| iterations.stopped_early)
    }
}

/// None for a linear problem. A complex one always is, so nothing more is compiled for it.
#[inline(always)]
fn nonlinear<T: Scalar>(
    discretization: &Discretization,
    mesh: Mesh,
    scales: Option<Scales>,
) -> Option<NonlinearMesh<'_>> {
    let branch = discretization.survey.branch.as_deref().filter(|_| !T::COMPLEX)?;
    Some(NonlinearMesh { discretization, branch, mesh, scales })
}

/// The error of a solution, given the finer one if it is measured against that.
type ErrorOf<'a, T> = dyn Fn(&Solution<T>, Option<&Solution<T>>) -> Result<Norms> + 'a;

/// A mesh, and the finer one if it is measured against that.
pub struct Pair<T: Scalar> {
    pub own: Solved<T>,
    pub finer: Option<Solved<T>>,
}

impl<T: FaerScalar> Pair<T> {
    pub fn measurement(&self, discretization: &Discretization) -> Result<Measurement> {
        let Self { own, finer } = self;
        let start = Instant::now();
        let errors = discretization.clean_error(&own.solution, finer.as_ref().map(|finer| &finer.solution))?;
        let seconds = own.seconds + start.elapsed().as_secs_f64();
        let error_of = |solution: &_, finer: Option<&_>| discretization.clean_error(solution, finer);
        let iteration_dominates = self.iteration_dominates(discretization, errors, &error_of)?;
        let failed = finer.as_ref().and_then(|finer| finer.iterations).filter(|iterations| !iterations.converged);
        let iterations = failed.or(own.iterations);
        let (size, length) = (own.solution.size(), discretization.equation().length());
        let reading = |variable: Variable| {
            Some(MeasuredError {
                error: errors[variable]?,
                parts: None,
                magnitude: size * libm::pow(length, 0.5 - f64::from(variable as u8)),
                iteration_dominates: iteration_dominates[variable],
            })
        };
        Ok(Measurement {
            mesh: own.mesh,
            dofs: discretization.dofs(own.mesh),
            seconds,
            resolution: discretization.resolution(own.mesh),
            iterations: iterations.map(|iterations| iterations.count),
            failure: iterations.and_then(|iterations| failure(discretization, iterations)),
            errors: PerVariable::from_fn(reading).into(),
        })
    }

    /// The true errors, for which no finer mesh is needed.
    pub fn assessment(&self, discretization: &Discretization) -> Result<TrueErrors> {
        let mesh = self.own.mesh;
        let assess = |solution: &Solution<T>| match discretization.reference {
            Reference::Exact => {
                against_exact(discretization, mesh, solution, discretization.clean_error(solution, None)?)
            }
            _ => discretization.referee().assessment(solution, THOROUGH),
        };
        let errors = |assessment: &TrueErrors| {
            PerVariable::from_fn(|variable| Some(assessment.errors.get(variable.into())?.error))
        };
        let mut assessment = assess(&self.own.solution)?;
        let error_of = |solution: &_, _: Option<&_>| Ok(errors(&assess(solution)?));
        let dominates = self.iteration_dominates(discretization, errors(&assessment), &error_of)?;
        assessment.iteration_dominates = dominates.values().any(|&dominates| dominates);
        assessment.failure = self.own.iterations.and_then(|iterations| failure(discretization, iterations));
        Ok(assessment)
    }

    pub fn parts(&mut self, discretization: &Discretization) -> Result<PerVariable<Option<Parts>>> {
        let finer = self.finer.as_mut().map(|finer| finer.wide(discretization)).transpose()?;
        let own = self.own.wide(discretization)?;
        let truncation = discretization.error(&own.solution, finer.map(|finer| &finer.solution))?;
        let against = finer.map_or(Against::Zero, |finer| Against::Finer(&finer.round_off));
        let round_off = Difference::new(&own.round_off, against, &discretization.machine).norms()?;
        Ok(PerVariable::from_fn(|variable| {
            Some(Parts { truncation: truncation[variable]?, round_off: round_off[variable]? })
        }))
    }

    /// Whether stopping the iteration cost more than all other errors, by comparison with the direct solver.
    fn iteration_dominates(
        &self,
        discretization: &Discretization,
        errors: Norms,
        error_of: &ErrorOf<'_, T>,
    ) -> Result<PerVariable<bool>> {
        let stopped_early = self.own.stopped_early() || self.finer.as_ref().is_some_and(Solved::stopped_early);
        if !stopped_early || discretization.options.solver == Solver::Compensated {
            return Ok(PerVariable::all(stopped_early));
        }
        let directly = |solved: &Solved<T>| {
            discretization.centered(direct::solve(&discretization.system::<T>(solved.mesh, None), None)?)
        };
        let (solution, finer) = (directly(&self.own)?, self.finer.as_ref().map(directly).transpose()?);
        let best = error_of(&solution, finer.as_ref())?;
        let least = T::Real::EPSILON * LEAST_ROUNDINGS * solution.size();
        let dominates = |(error, best): (f64, f64)| error > ITERATION_EXCESS * best.max(least);
        Ok(PerVariable::from_fn(|variable| errors[variable].zip(best[variable]).is_some_and(dominates)))
    }
}

fn failure(discretization: &Discretization, iterations: Iterations) -> Option<SolverFailure> {
    if iterations.converged {
        None
    } else if discretization.options.solver == Solver::Compensated {
        Some(SolverFailure::NoCorrectDigit)
    } else if iterations.count < discretization.options.max_iterations {
        Some(SolverFailure::Breakdown)
    } else {
        Some(SolverFailure::Capped { iterations: iterations.count })
    }
}
