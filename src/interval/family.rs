//! Solves the meshes of one series, and measures their errors. Here the number type is chosen, and then forgotten.

use std::time::Instant;

use num_complex::Complex;

use super::discretization::Discretization;
use super::norms::{Against, Difference, Norms};
use super::solution::Solution;
use super::solver::{self, compensated, direct};
use super::system::Scales;
use crate::analysis::{Parts, Resolution, Theory};
use crate::error::Result;
use crate::fem::{FaerScalar, Iterations, Series};
use crate::finding::SolverFailure;
use crate::problem::{PerVariable, Precision, Solver, Variable};
use crate::scalar::{Dd, Exact, Real, Ring, Scalar, approximate};
use crate::source::{Family, Measurement, Mesh, PointValues, Reading};

/// An iteration's error dominates if the error is this many times the direct solver's...
const ITERATION_EXCESS: f64 = 2.0;
/// ...which is taken to be this many roundings at least, since it can be lower by luck.
const LEAST_ROUNDINGS: f64 = 100.0;
/// No power of two, so that scaling by it changes every rounding.
const OTHER_ROUNDINGS: Scales = Scales::both(3.0);

pub fn family(discretization: Discretization) -> Box<dyn Family> {
    fn of<T: FaerScalar>(discretization: Discretization) -> Box<dyn Family> {
        Box::new(Solutions::<T> { discretization, kept: None })
    }
    match (discretization.options.precision, discretization.equation().graph.complex) {
        (Precision::Single, false) => of::<f32>(discretization),
        (Precision::Double, false) => of::<f64>(discretization),
        (Precision::DoubleDouble, false) => of::<Dd>(discretization),
        (Precision::Single, true) => of::<Complex<f32>>(discretization),
        (Precision::Double, true) => of::<Complex<f64>>(discretization),
        (Precision::DoubleDouble, true) => of::<Complex<Dd>>(discretization),
    }
}

/// The norms of the solution itself, in double precision.
pub fn solution_norms(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
    fn of<T: FaerScalar>(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
        let solved = Solved::<T>::new(discretization, mesh)?;
        Difference::new(&solved.solution, Against::Zero, &discretization.machine).norms()
    }
    if discretization.equation().graph.complex {
        of::<Complex<f64>>(discretization, mesh)
    } else {
        of::<f64>(discretization, mesh)
    }
}

struct Solved<T: Scalar> {
    mesh: Mesh,
    solution: Solution<T>,
    iterations: Option<Iterations>,
    seconds: f64,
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
    fn new(discretization: &Discretization, mesh: Mesh) -> Result<Self> {
        let Discretization { options, scalings, .. } = discretization;
        discretization.afford(mesh, options.solver, size_of::<T>())?;
        discretization.announce(mesh, "");
        let start = Instant::now();
        let solve = |scales| solver::solve(&discretization.system::<T>(mesh, scales), options);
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
        let solution = if discretization.options.precision == Precision::Double {
            direct::solve(&discretization.system(mesh, None), None)?
        } else {
            // Single precision reaches meshes where double's own N² shows, and double-double has nothing above it.
            // The compensated solver serves both; scaling makes its roundings differ from those that it is to measure.
            compensated::solve(&discretization.system(mesh, Some(OTHER_ROUNDINGS)))?.0
        };
        let (solution, mut round_off) = (discretization.centered(solution)?, self.solution.widened(machine)?);
        round_off.add(-1.0, &solution, machine)?;
        Ok(self.wide.insert(Wide { solution, round_off }))
    }

    fn stopped_early(&self) -> bool {
        self.iterations.is_some_and(|iterations| iterations.stopped_early)
    }
}

/// A mesh, and the finer one if it is measured against that.
struct Pair<T: Scalar> {
    own: Solved<T>,
    finer: Option<Solved<T>>,
}

impl<T: FaerScalar> Pair<T> {
    fn measurement(&self, discretization: &Discretization) -> Result<Measurement> {
        let Self { own, finer } = self;
        let start = Instant::now();
        let errors = discretization.clean_error(&own.solution, finer.as_ref().map(|finer| &finer.solution))?;
        let seconds = own.seconds + start.elapsed().as_secs_f64();
        let iteration_dominates = self.iteration_dominates(discretization, errors)?;
        let failed = finer.as_ref().and_then(|finer| finer.iterations).filter(|iterations| !iterations.converged);
        let iterations = failed.or(own.iterations);
        let (size, length) = (own.solution.size(), discretization.equation().length());
        let reading = |variable: Variable| {
            Some(Reading {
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
            resolution: discretization.survey.resolution(discretization.series, own.mesh),
            iterations: iterations.map(|iterations| iterations.count),
            failure: iterations.and_then(|iterations| failure(discretization, iterations)),
            readings: PerVariable::from_fn(reading),
        })
    }

    fn parts(&mut self, discretization: &Discretization) -> Result<PerVariable<Option<Parts>>> {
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
    fn iteration_dominates(&self, discretization: &Discretization, errors: Norms) -> Result<PerVariable<bool>> {
        let stopped_early = self.own.stopped_early() || self.finer.as_ref().is_some_and(Solved::stopped_early);
        if !stopped_early || discretization.options.solver == Solver::Compensated {
            return Ok(PerVariable::all(stopped_early));
        }
        let directly = |solved: &Solved<T>| {
            discretization.centered(direct::solve(&discretization.system::<T>(solved.mesh, None), None)?)
        };
        let (solution, finer) = (directly(&self.own)?, self.finer.as_ref().map(directly).transpose()?);
        let best = discretization.clean_error(&solution, finer.as_ref())?;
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

struct Solutions<T: Scalar> {
    discretization: Discretization,
    kept: Option<Solved<T>>,
}

impl<T: FaerScalar> Solutions<T> {
    fn solved(&mut self, mesh: Mesh) -> Result<Solved<T>> {
        match self.kept.take().filter(|kept| kept.mesh == mesh) {
            Some(kept) => Ok(kept),
            None => Solved::new(&self.discretization, mesh),
        }
    }

    fn pair(&mut self, mesh: Mesh) -> Result<Pair<T>> {
        let finer = self.discretization.finer(mesh);
        self.discretization.afford(finer.unwrap_or(mesh), self.discretization.options.solver, size_of::<T>())?;
        Ok(Pair { own: self.solved(mesh)?, finer: finer.map(|finer| self.solved(finer)).transpose()? })
    }

    fn keep(&mut self, pair: Pair<T>) {
        self.kept = pair.finer.or(Some(pair.own));
    }
}

impl<T: FaerScalar> Family for Solutions<T> {
    fn series(&self) -> Series {
        self.discretization.series
    }

    fn theory(&self, variable: Variable) -> Theory {
        self.discretization.theory(variable)
    }

    fn cells(&self, mesh: Mesh) -> u64 {
        self.discretization.cells(mesh)
    }

    fn dofs(&self, mesh: Mesh) -> u64 {
        self.discretization.dofs(mesh)
    }

    fn largest_dofs(&self, mesh: Mesh) -> u64 {
        self.dofs(self.discretization.finer(mesh).unwrap_or(mesh))
    }

    fn fits(&self, mesh: Mesh) -> bool {
        self.discretization.afford(mesh, self.discretization.options.solver, size_of::<T>()).is_ok()
    }

    fn resolution(&self, mesh: Mesh) -> Resolution {
        self.discretization.survey.resolution(self.series(), mesh)
    }

    fn resolving_mesh(&self) -> Mesh {
        self.discretization.survey.resolving_mesh(self.series())
    }

    fn measure(&mut self, mesh: Mesh) -> Result<Measurement> {
        let pair = self.pair(mesh)?;
        let measurement = pair.measurement(&self.discretization)?;
        self.keep(pair);
        Ok(measurement)
    }

    fn split(&mut self, mesh: Mesh) -> Result<Measurement> {
        let mut pair = self.pair(mesh)?;
        let (measurement, parts) = (pair.measurement(&self.discretization)?, pair.parts(&self.discretization)?);
        self.keep(pair);
        let reading = |variable: Variable| Some(Reading { parts: parts[variable], ..measurement.readings[variable]? });
        Ok(Measurement { readings: PerVariable::from_fn(reading), ..measurement })
    }

    fn values(&mut self, mesh: Mesh, points: &[Dd]) -> Result<Vec<PointValues>> {
        self.discretization.equation().check_points(points)?;
        let solved = self.solved(mesh)?;
        let solution = &self.kept.insert(solved).solution;
        self.discretization.machine.map(points, |&x| Ok(PerVariable::from_fn(|variable| solution.at(variable, x))))
    }

    fn deviations(&mut self, mesh: Mesh, points: &[Dd], values: &[PointValues]) -> Result<Vec<Norms>> {
        let references = match &self.discretization.exact {
            Some(exact) => {
                let sampled = exact.sample::<Exact>(points, &self.discretization.machine.control)?;
                (0..points.len())
                    .map(|n| PerVariable::from_fn(|variable| Some(sampled[variable as usize][n])))
                    .collect()
            }
            None => self.values(mesh.refined(), points)?,
        };
        Ok(distances(&self.discretization, values, &references))
    }

    fn seconds_ahead(&self, mesh: Mesh) -> f64 {
        self.kept.as_ref().filter(|kept| kept.mesh > mesh).map_or(0.0, |kept| kept.seconds)
    }

    fn release(&mut self) {
        self.kept = None;
    }
}

/// Where u is fixed only up to a constant, the mean of its differences is left out.
fn distances(discretization: &Discretization, values: &[PointValues], references: &[PointValues]) -> Vec<Norms> {
    let difference = |n: usize, variable: Variable| Some(values[n][variable]? - references[n][variable]?);
    let mut offsets = PerVariable::all(Exact::ZERO);
    if discretization.equation().floating {
        let sum: Exact = (0..values.len()).filter_map(|n| difference(n, Variable::U)).sum();
        offsets[Variable::U] = sum / Dd::from(values.len() as f64);
    }
    let distance =
        |n: usize, variable: Variable| Some(approximate(difference(n, variable)? - offsets[variable]).norm());
    (0..values.len()).map(|n| PerVariable::from_fn(|variable| distance(n, variable))).collect()
}
