//! The meshes of one series on a rectangle, as a study asks for them.

use std::time::Instant;

use super::discretization::{Discretization, Norms, Solved};
use super::norms::Difference;
use super::points;
use super::prepared::own_rules;
use super::reference::Diligence;
use super::sampler::Field;
use super::solution::Solution;
use crate::analysis::{Parts, Resolution, Theory};
use crate::fem::Series;
use crate::finding::SolverFailure;
use crate::problem::MeasuredVariable;
use crate::problem::{PerVariable, Position, Reference, Variable};
use crate::source::{Family, MeasuredError, Measurement, Mesh, PointValues, TrueError, TrueErrors};
use crate::support::error::{Limit, Result, unless_cancelled};

/// Past this size, an audit would cost as much as the row that it checks, and say nothing new.
const AUDITED_DOFS: u64 = 300_000;

pub struct PlaneFamily {
    discretization: Discretization,
    kept: Option<Solved>,
}

fn failure(solved: &Solved) -> Option<SolverFailure> {
    solved.iterations.filter(|iterations| !iterations.converged).map(|_| SolverFailure::NoCorrectDigit)
}

impl PlaneFamily {
    pub fn new(discretization: Discretization) -> Self {
        Self { discretization, kept: None }
    }

    fn solved(&mut self, mesh: Mesh, splits: bool) -> Result<Solved> {
        match self.kept.take().filter(|kept| kept.mesh == mesh && (kept.is_split || !splits)) {
            Some(kept) => Ok(kept),
            None => self.discretization.solve(mesh, splits),
        }
    }

    fn kept(&mut self, mesh: Mesh) -> Result<(&Solved, &Discretization)> {
        let solved = self.solved(mesh, false)?;
        Ok((self.kept.insert(solved), &self.discretization))
    }

    /// As a ladder measures it. One that is unknown is NaN.
    fn error(&self, solution: &Solution, finer: Option<&Solution>, is_wide: bool) -> Result<Norms> {
        let discretization = &self.discretization;
        if discretization.reference != Reference::Adaptive {
            return discretization.distance(solution, finer, None, is_wide);
        }
        let estimates = discretization
            .survey
            .reference_solver
            .ruling(solution, &discretization.options.variables, Diligence::Thorough, &discretization.machine)?
            .estimates;
        Ok(PerVariable::from_fn(|k| {
            discretization.series.order(k).map(|_| estimates[k].map_or(f64::NAN, |estimate| estimate.error))
        }))
    }

    /// None unless every solve could be refined.
    fn parts(&self, own: &Solved, finer: Option<&Solved>) -> Result<PerVariable<Option<Parts>>> {
        let both = [own].into_iter().chain(finer);
        let Some(wide) = both.clone().map(|solved| solved.wide.as_ref()).collect::<Option<Vec<&Solution>>>() else {
            return Ok(PerVariable::all(None));
        };
        let truncation = self.error(wide[0], wide.get(1).copied(), true)?;
        let noise: Vec<Solution> = both.zip(wide).map(|(solved, wide)| solved.solution.less(wide)).collect();
        let difference = Difference {
            other: noise.get(1).map(Field::Solution),
            is_wide: false,
            ..self.discretization.difference(&noise[0])
        };
        let round_off = difference.norms(&own_rules(&noise[noise.len() - 1].dof_map))?.norms;
        Ok(PerVariable::from_fn(|variable| {
            Some(Parts { truncation: truncation[variable]?, round_off: round_off[variable]? })
        }))
    }

    fn measurement(&mut self, mesh: Mesh, splits: bool) -> Result<Measurement> {
        let finer = self.discretization.finer(mesh);
        self.discretization.afford(finer.unwrap_or(mesh))?;
        let (own, finer) = (self.solved(mesh, splits)?, finer.map(|finer| self.solved(finer, splits)).transpose()?);
        let start = Instant::now();
        let errors = self.error(&own.solution, finer.as_ref().map(|finer| &finer.solution), false)?;
        let seconds = own.seconds + start.elapsed().as_secs_f64();
        let parts = if splits { self.parts(&own, finer.as_ref())? } else { PerVariable::all(None) };
        let (failure, magnitudes) =
            (finer.as_ref().and_then(failure).or(failure(&own)), self.discretization.magnitudes(own.solution.size()));
        let reading = |k: Variable| {
            Some(MeasuredError {
                error: errors[k]?,
                parts: parts[k],
                magnitude: magnitudes[k],
                iteration_dominates: failure.is_some(),
            })
        };
        let (dofs, resolution, iterations) =
            (self.dofs(mesh), self.resolution(mesh), own.iterations.map(|iterations| iterations.count));
        self.kept = finer.or(Some(own));
        Ok(Measurement {
            mesh,
            dofs,
            seconds,
            resolution,
            iterations,
            failure,
            errors: PerVariable::from_fn(reading).into(),
        })
    }

    fn assessment(&mut self, mesh: Mesh, diligence: Diligence) -> Result<TrueErrors> {
        let (solved, discretization) = self.kept(mesh)?;
        let (solution, failure) = (&solved.solution, failure(solved));
        let Some(exact) = discretization.exact() else {
            let ruling = discretization.survey.reference_solver.ruling(
                solution,
                &discretization.options.variables,
                diligence,
                &discretization.machine,
            );
            return Ok(match unless_cancelled(ruling)? {
                Ok(ruling) => TrueErrors { errors: ruling.estimates.into(), failure, ..TrueErrors::default() },
                Err(why) => TrueErrors { no_reference: Some(why), failure, ..TrueErrors::default() },
            });
        };
        let rules = (!discretization.survey.is_smooth_on(mesh)).then(|| exact.rules(solution));
        let (errors, norms) =
            (discretization.distance(solution, None, rules, false)?, exact.norms(&discretization.machine)?);
        let estimate = |variable: Variable| {
            let (error, norm) = (errors[variable]?, norms[variable]);
            (error.is_finite() && (norm.is_finite() || !exact.is_complete)).then_some(TrueError {
                error,
                is_bound: false,
                norm,
            })
        };
        Ok(TrueErrors { errors: PerVariable::from_fn(estimate).into(), failure, ..TrueErrors::default() })
    }
}

impl Family for PlaneFamily {
    fn series(&self) -> Series {
        self.discretization.series
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        self.discretization.theory(variable.highest_derivative)
    }

    fn cells(&self, mesh: Mesh) -> u64 {
        self.discretization.cells(mesh).into_iter().fold(1, u64::saturating_mul)
    }

    fn grid(&self, mesh: Mesh) -> Option<[u64; 2]> {
        Some(self.discretization.cells(mesh))
    }

    fn dofs(&self, mesh: Mesh) -> u64 {
        self.discretization.dofs(mesh)
    }

    fn largest_dofs(&self, mesh: Mesh) -> u64 {
        self.dofs(self.discretization.finer(mesh).unwrap_or(mesh))
    }

    fn limit(&self, mesh: Mesh) -> Option<Limit> {
        self.discretization.afford(mesh).err()?.limit()
    }

    fn resolution(&self, mesh: Mesh) -> Resolution {
        self.discretization.survey.demands.resolution(self.series(), mesh)
    }

    fn resolving_mesh(&self) -> Mesh {
        self.discretization.survey.demands.resolving_mesh(self.series())
    }

    fn measure(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, false)
    }

    fn split(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, true)
    }

    fn true_errors(&mut self, mesh: Mesh) -> Result<TrueErrors> {
        self.assessment(mesh, Diligence::Thorough)
    }

    fn spot_check(&mut self, mesh: Mesh) -> Result<Option<TrueErrors>> {
        let is_sure = match self.discretization.reference {
            Reference::Exact => self.discretization.survey.is_smooth_on(mesh),
            Reference::Adaptive => true,
            Reference::Finer => false,
        };
        let is_needless =
            is_sure || self.dofs(mesh) > AUDITED_DOFS && self.discretization.survey.rough_data().is_none();
        (!is_needless).then(|| self.assessment(mesh, Diligence::Rough)).transpose()
    }

    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>> {
        self.discretization.survey.prepared.equation.check_points(points)?;
        let (solved, discretization) = self.kept(mesh)?;
        points::values(discretization, &solved.solution, points)
    }

    fn point_errors(&mut self, mesh: Mesh, points: &[Position], values: &[PointValues]) -> Result<Vec<Norms>> {
        let (solved, discretization) = self.kept(mesh)?;
        points::deviations(discretization, &solved.solution, points, values)
    }

    fn seconds_ahead(&self, mesh: Mesh) -> f64 {
        self.kept.as_ref().filter(|kept| kept.mesh > mesh).map_or(0.0, |kept| kept.seconds)
    }

    fn release(&mut self) {
        self.kept = None;
    }
}
