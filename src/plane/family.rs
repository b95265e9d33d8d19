//! The meshes of one series on a rectangle, as a study asks for them.

use std::time::Instant;

use super::meshes::{PlaneMeshes, PlaneNorms, PlaneSolved};
use super::norms::Gap;
use super::points;
use super::posing::own_rules;
use super::reference::Diligence;
use super::sampler::PlaneField;
use super::solution::PlaneSolution;
use crate::analysis::{Parts, Resolution, Theory};
use crate::fem::Series;
use crate::finding::SolverFailure;
use crate::problem::{PerVariable, Position, Reference, Variable};
use crate::source::{Assessment, Estimate, Family, Measurement, Mesh, PointValues, Reading};
use crate::support::error::{Limit, Result, unless_cancelled};

/// Past this size, an audit would cost as much as the row that it checks, and say nothing new.
const AUDITED_DOFS: u64 = 300_000;

pub struct PlaneFamily {
    meshes: PlaneMeshes,
    kept: Option<PlaneSolved>,
}

fn failure(solved: &PlaneSolved) -> Option<SolverFailure> {
    solved.iterations.filter(|iterations| !iterations.converged).map(|_| SolverFailure::NoCorrectDigit)
}

impl PlaneFamily {
    pub fn new(meshes: PlaneMeshes) -> Self {
        Self { meshes, kept: None }
    }

    fn solved(&mut self, mesh: Mesh, splits: bool) -> Result<PlaneSolved> {
        match self.kept.take().filter(|kept| kept.mesh == mesh && (kept.is_split || !splits)) {
            Some(kept) => Ok(kept),
            None => self.meshes.solve(mesh, splits),
        }
    }

    fn kept(&mut self, mesh: Mesh) -> Result<(&PlaneSolved, &PlaneMeshes)> {
        let solved = self.solved(mesh, false)?;
        Ok((self.kept.insert(solved), &self.meshes))
    }

    /// As a ladder measures it. One that is unknown is NaN.
    fn error(&self, solution: &PlaneSolution, finer: Option<&PlaneSolution>, is_wide: bool) -> Result<PlaneNorms> {
        let meshes = &self.meshes;
        if meshes.reference != Reference::Adaptive {
            return meshes.distance(solution, finer, None, is_wide);
        }
        let estimates = meshes
            .survey
            .judge
            .ruling(solution, &meshes.options.variables, Diligence::Thorough, &meshes.machine)?
            .estimates;
        Ok(PerVariable::from_fn(|k| {
            meshes.series.order(k).map(|_| estimates[k].map_or(f64::NAN, |estimate| estimate.error))
        }))
    }

    /// None unless every solve could be refined.
    fn parts(&self, own: &PlaneSolved, finer: Option<&PlaneSolved>) -> Result<PerVariable<Option<Parts>>> {
        let both = [own].into_iter().chain(finer);
        let Some(wide) = both.clone().map(|solved| solved.wide.as_ref()).collect::<Option<Vec<&PlaneSolution>>>()
        else {
            return Ok(PerVariable::all(None));
        };
        let truncation = self.error(wide[0], wide.get(1).copied(), true)?;
        let noise: Vec<PlaneSolution> = both.zip(wide).map(|(solved, wide)| solved.solution.less(wide)).collect();
        let gap = Gap { other: noise.get(1).map(PlaneField::Solution), is_wide: false, ..self.meshes.gap(&noise[0]) };
        let round_off = gap.norms(&own_rules(&noise[noise.len() - 1].lattice))?.norms;
        Ok(PerVariable::from_fn(|variable| {
            Some(Parts { truncation: truncation[variable]?, round_off: round_off[variable]? })
        }))
    }

    fn measurement(&mut self, mesh: Mesh, splits: bool) -> Result<Measurement> {
        let finer = self.meshes.finer(mesh);
        self.meshes.afford(finer.unwrap_or(mesh))?;
        let (own, finer) = (self.solved(mesh, splits)?, finer.map(|finer| self.solved(finer, splits)).transpose()?);
        let start = Instant::now();
        let errors = self.error(&own.solution, finer.as_ref().map(|finer| &finer.solution), false)?;
        let seconds = own.seconds + start.elapsed().as_secs_f64();
        let parts = if splits { self.parts(&own, finer.as_ref())? } else { PerVariable::all(None) };
        let (failure, magnitudes) =
            (finer.as_ref().and_then(failure).or(failure(&own)), self.meshes.magnitudes(own.solution.size()));
        let reading = |k: Variable| {
            Some(Reading {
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
            readings: PerVariable::from_fn(reading),
        })
    }

    fn assessment(&mut self, mesh: Mesh, diligence: Diligence) -> Result<Assessment> {
        let (solved, meshes) = self.kept(mesh)?;
        let (solution, failure) = (&solved.solution, failure(solved));
        let Some(exact) = meshes.exact() else {
            let ruling = meshes.survey.judge.ruling(solution, &meshes.options.variables, diligence, &meshes.machine);
            return Ok(match unless_cancelled(ruling)? {
                Ok(ruling) => Assessment { estimates: ruling.estimates, failure, ..Assessment::default() },
                Err(why) => Assessment { no_reference: Some(why), failure, ..Assessment::default() },
            });
        };
        let rules = (!meshes.survey.is_smooth_on(mesh)).then(|| exact.rules(solution));
        let (errors, norms) = (meshes.distance(solution, None, rules, false)?, exact.norms(&meshes.machine)?);
        let estimate = |variable: Variable| {
            let (error, norm) = (errors[variable]?, norms[variable]);
            (error.is_finite() && (norm.is_finite() || !exact.is_complete)).then_some(Estimate {
                error,
                is_bound: false,
                norm,
            })
        };
        Ok(Assessment { estimates: PerVariable::from_fn(estimate), failure, ..Assessment::default() })
    }
}

impl Family for PlaneFamily {
    fn series(&self) -> Series {
        self.meshes.series
    }

    fn theory(&self, variable: Variable) -> Theory {
        self.meshes.theory(variable)
    }

    fn cells(&self, mesh: Mesh) -> u64 {
        self.meshes.cells(mesh).into_iter().fold(1, u64::saturating_mul)
    }

    fn grid(&self, mesh: Mesh) -> Option<[u64; 2]> {
        Some(self.meshes.cells(mesh))
    }

    fn dofs(&self, mesh: Mesh) -> u64 {
        self.meshes.dofs(mesh)
    }

    fn largest_dofs(&self, mesh: Mesh) -> u64 {
        self.dofs(self.meshes.finer(mesh).unwrap_or(mesh))
    }

    fn limit(&self, mesh: Mesh) -> Option<Limit> {
        self.meshes.afford(mesh).err()?.limit()
    }

    fn resolution(&self, mesh: Mesh) -> Resolution {
        self.meshes.survey.demands.resolution(self.series(), mesh)
    }

    fn resolving_mesh(&self) -> Mesh {
        self.meshes.survey.demands.resolving_mesh(self.series())
    }

    fn measure(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, false)
    }

    fn split(&mut self, mesh: Mesh) -> Result<Measurement> {
        self.measurement(mesh, true)
    }

    fn assess(&mut self, mesh: Mesh) -> Result<Assessment> {
        self.assessment(mesh, Diligence::Thorough)
    }

    fn audit(&mut self, mesh: Mesh) -> Result<Option<Assessment>> {
        let is_sure = match self.meshes.reference {
            Reference::Exact => self.meshes.survey.is_smooth_on(mesh),
            Reference::Adaptive => true,
            Reference::Finer => false,
        };
        let is_needless = is_sure || self.dofs(mesh) > AUDITED_DOFS && self.meshes.survey.rough_data().is_none();
        (!is_needless).then(|| self.assessment(mesh, Diligence::Rough)).transpose()
    }

    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>> {
        self.meshes.survey.posing.equation.check_points(points)?;
        let (solved, meshes) = self.kept(mesh)?;
        points::values(meshes, &solved.solution, points)
    }

    fn deviations(&mut self, mesh: Mesh, points: &[Position], values: &[PointValues]) -> Result<Vec<PlaneNorms>> {
        let (solved, meshes) = self.kept(mesh)?;
        points::deviations(meshes, &solved.solution, points, values)
    }

    fn seconds_ahead(&self, mesh: Mesh) -> f64 {
        self.kept.as_ref().filter(|kept| kept.mesh > mesh).map_or(0.0, |kept| kept.seconds)
    }

    fn release(&mut self) {
        self.kept = None;
    }
}
