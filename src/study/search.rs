//! Searches the meshes of the predicted series, and solves the promising ones to check them.

use super::advice::{AdvisedMesh, Obstacle, better};
use super::checker::{MeshChecker, meets};
use super::prediction::Prediction;
use super::scope;
use crate::analysis::{Resolution, Status, shortfall};
use crate::fem::Series;
use crate::problem::{Reference, Solver};
use crate::source::{Family, Mesh, Source};
use crate::support::error::{Result, unless_cancelled};
use crate::support::sort::{sort_by, sort_by_key};

/// Meshes are chosen for a predicted error of this share of the tolerance.
const PREDICTED_MARGIN: f64 = 0.8;
/// Each candidate has one part in this many more cells than the one before.
const SPACING: u64 = 50;
/// The round-off to allow for, over the predicted. A mesh that will be solved may count on good luck; others may not.
const HOPEFUL_ROUND_OFF: f64 = 0.3;
const TYPICAL_ROUND_OFF: f64 = 1.0;
const SAFE_ROUND_OFF: f64 = 4.0;
/// Of the hopeful candidates, every so many are tried, and so many in all by the direct solver and by the slower ones.
const HOPEFUL_STEP: usize = 5;
const HOPEFUL_TRIALS: usize = 6;
const HOPEFUL_TRIALS_IF_SLOW: usize = 2;
/// Errors are weighed by the DoFs to this power, so that on a level floor the smaller mesh wins.
const SIZE_PENALTY: f64 = 0.05;
/// One mesh can fail on its own, as when a quadrature point meets the 0/0 of sin(x)/x. So up to this many are tried
/// for the closest, until one is within this factor of its prediction.
const CLOSEST_TRIALS: usize = 8;
const AS_PREDICTED: f64 = 10.0;
/// A true error this many times the predicted one is no bad luck.
const REFUTED: f64 = 100.0;

pub struct Search<'a> {
    source: &'a dyn Source,
    checker: MeshChecker<'a>,
    contenders: Vec<Contender>,
}

/// A series that has a floor for every chosen variable.
struct Contender {
    family: Box<dyn Family>,
    predictions: Vec<Prediction>,
    /// Whether the reference has contradicted them.
    is_doubtful: bool,
}

/// A mesh, and the index of its contender.
type Trial = (AdvisedMesh, usize);

impl<'a> Search<'a> {
    pub fn new(source: &'a dyn Source, predictions: &[Prediction]) -> Result<Self> {
        let variables = source.chosen_variables();
        let mut chosen: Vec<&Prediction> =
            predictions.iter().filter(|p| variables.contains(&p.measured_variable)).collect();
        sort_by_key(&mut chosen, |prediction| (prediction.series, prediction.measured_variable));
        chosen.dedup_by_key(|prediction| (prediction.series, prediction.measured_variable));
        let mut contenders = Vec::new();
        for group in chosen.chunk_by(|a, b| a.series == b.series) {
            if group.len() == variables.len() && group.iter().all(|prediction| prediction.e_min.is_some()) {
                let predictions = group.iter().map(|&prediction| prediction.clone()).collect();
                let is_doubtful = group.iter().any(|prediction| prediction.is_doubtful);
                contenders.push(Contender { family: source.family(group[0].series)?, predictions, is_doubtful });
            }
        }
        Ok(Self { source, checker: MeshChecker::new(source), contenders })
    }

    /// The series whose E_min is within the tolerance for every chosen variable.
    pub fn series_reaching(&self, tolerance: f64) -> Vec<Series> {
        let is_trusted =
            |contender: &&Contender| !contender.predictions.iter().any(|prediction| prediction.is_doubtful);
        let reaching = self.contenders.iter().filter(is_trusted).filter(|contender| contender.reaches(tolerance));
        reaching.map(|contender| contender.family.series()).collect()
    }

    /// The mesh with the fewest DoFs that meets the tolerance.
    pub fn smallest_mesh(&mut self, tolerance: f64) -> Result<Option<AdvisedMesh>> {
        let is_low = |mesh: &AdvisedMesh| mesh.error <= PREDICTED_MARGIN * tolerance;
        let is_direct = self.source.options().solver == Solver::Direct;
        let mut trials: Vec<Trial> = Vec::new();
        for (index, contender) in self.contenders.iter().enumerate() {
            let hopeful = (self.candidates(contender, HOPEFUL_ROUND_OFF).filter(is_low))
                .take_while(|mesh| self.checker.is_cheap(&*contender.family, mesh.mesh()))
                .step_by(HOPEFUL_STEP)
                .take(if is_direct { HOPEFUL_TRIALS } else { HOPEFUL_TRIALS_IF_SLOW });
            let safe = self.candidates(contender, SAFE_ROUND_OFF).find(is_low);
            // Without truncation error the coarsest mesh is the best, and may do far better than any law says.
            let is_exact = contender.predictions.iter().all(|prediction| prediction.status == Status::Exact);
            let coarsest = self.candidates(contender, TYPICAL_ROUND_OFF).next().filter(|_| is_exact);
            trials.extend(hopeful.chain(safe).chain(coarsest).map(|mesh| (mesh, index)));
        }
        sort_by_key(&mut trials, |(mesh, _)| mesh.dofs);
        let mut was_tried = vec![false; self.contenders.len()];
        for trial @ (_, index) in trials {
            // What was wrongly predicted gets one try.
            if std::mem::replace(&mut was_tried[index], true) && self.contenders[index].is_doubtful {
                continue;
            }
            let mesh = self.checked(trial)?;
            let contender = &self.contenders[index];
            let is_vouched_for = !mesh.checked && !contender.is_doubtful && self.checker.unknown.is_none();
            if meets(&mesh, tolerance)
                || is_vouched_for && is_low(&self.predicted(contender, mesh.mesh(), SAFE_ROUND_OFF))
            {
                return self.or_the_level_below((mesh, index), tolerance).map(Some);
            }
        }
        Ok(None)
    }

    /// The margin can put a mesh just past a level that meets the tolerance too, as a ladder would show.
    fn or_the_level_below(&mut self, (mesh, index): Trial, tolerance: f64) -> Result<AdvisedMesh> {
        let (contender, level) = (&self.contenders[index], Mesh::divided(1 << mesh.cells_per_piece.ilog2()));
        let below = self.predicted(contender, level, HOPEFUL_ROUND_OFF);
        let samples_the_data = contender.family.resolution(level) > Resolution::MissesData;
        if below.dofs == mesh.dofs || PREDICTED_MARGIN * below.error > tolerance || !samples_the_data {
            return Ok(mesh);
        }
        let below = self.checked((below, index))?;
        Ok(if meets(&below, tolerance) { below } else { mesh })
    }

    /// The mesh on which the largest error among the chosen variables is least.
    pub fn closest_mesh(&mut self) -> Result<Option<AdvisedMesh>> {
        let mut trials: Vec<Trial> = Vec::new();
        for (index, contender) in self.contenders.iter().enumerate() {
            trials.extend(self.candidates(contender, TYPICAL_ROUND_OFF).map(|mesh| (mesh, index)));
        }
        let cost = |mesh: &AdvisedMesh| mesh.error * libm::pow(mesh.dofs as f64, SIZE_PENALTY);
        sort_by(&mut trials, |(a, _), (b, _)| cost(a).total_cmp(&cost(b)));
        let mut best: Option<AdvisedMesh> = None;
        let mut tried = 0;
        for trial @ (predicted, index) in trials {
            // What was wrongly predicted gets one try, and then leaves the others their turn.
            if best.is_some() && self.contenders[index].is_doubtful {
                continue;
            }
            tried += 1;
            let mesh = self.checked(trial)?;
            best = better(best, Some(mesh));
            if mesh.error <= AS_PREDICTED * predicted.error || tried == CLOSEST_TRIALS {
                break;
            }
        }
        Ok(best.filter(|best| best.error.is_finite()))
    }

    /// Tries the highest degree of each method without a prediction, unless it has one that can be trusted.
    ///
    /// Returns the smallest mesh that meets the tolerance, or else the best.
    pub fn climb(&mut self, tolerance: f64) -> Result<Option<AdvisedMesh>> {
        let (all, variables) = (scope::series(self.source), self.source.chosen_variables());
        let mut found: Vec<AdvisedMesh> = Vec::new();
        for of_method in all.chunk_by(|a, b| a.method == b.method) {
            let series = of_method.iter().copied().max().unwrap_or(of_method[0]);
            let is_trusted = |contender: &Contender| contender.family.series() == series && !contender.is_doubtful;
            if self.contenders.iter().any(is_trusted) || scope::variables(self.source, series) != variables {
                continue;
            }
            let Ok(mut family) = unless_cancelled(self.source.family(series))? else { continue };
            found.extend(self.checker.climb(&mut *family, tolerance)?);
        }
        let smallest = found.iter().copied().filter(|mesh| meets(mesh, tolerance)).min_by_key(|mesh| mesh.dofs);
        Ok(smallest.or(found.into_iter().map(Some).fold(None, better)))
    }

    /// What keeps the error from falling below that of the closest mesh, down to the tolerance if there is one.
    pub fn obstacle(&self, closest: Option<AdvisedMesh>, tolerance: Option<f64>) -> Result<Obstacle> {
        if let Some(unknown) = &self.checker.unknown {
            return Ok(Obstacle::NoReference(unknown.clone()));
        }
        let Some(closest) = closest else { return Ok(Obstacle::Mesh) };
        let (options, family, mesh) = (self.source.options(), self.source.family(closest.series)?, closest.mesh());
        let trusted = || self.contenders.iter().filter(|contender| !contender.is_doubtful);
        let promising = trusted().filter(|contender| tolerance.is_some_and(|tolerance| contender.reaches(tolerance)));
        let mut caps =
            promising.flat_map(|contender| &contender.predictions).filter_map(|prediction| prediction.capped);
        let own = self.contenders.iter().filter(|contender| contender.family.series() == closest.series);
        let mut statuses = own.flat_map(|contender| &contender.predictions).map(|prediction| prediction.status);
        let is_too_even = family.resolution(mesh) < Resolution::Resolved
            || family.theory(self.source.chosen_variables()[0]).roughness.is_some()
            || statuses.any(|status| status == Status::ReducedOrder);
        Ok(if let Some(limit) = caps.next().map(|capped| capped.limit).or(family.limit(mesh.refined())) {
            Obstacle::Limit(limit)
        } else if is_too_even || closest.checked && self.checker.ends_climb(&*family, mesh) {
            Obstacle::Mesh
        } else if options.uses_cg() {
            Obstacle::Iteration
        } else {
            Obstacle::RoundOff
        })
    }

    /// The meshes within the limits that see the data, each with its predicted error.
    fn candidates<'s>(&'s self, contender: &'s Contender, round_off: f64) -> impl Iterator<Item = AdvisedMesh> + 's {
        let next = |mesh: &Mesh| Some(Mesh::divided(mesh.divisions() + (mesh.divisions() / SPACING).max(1)));
        // What stopping an iteration costs cannot be predicted, so CG is advised only on meshes that are checked.
        let is_possible = move |&mesh: &Mesh| {
            contender.family.limit(mesh).is_none()
                && (!self.source.options().uses_cg() || self.checker.is_cheap(&*contender.family, mesh))
        };
        (std::iter::successors(Some(Mesh::BASE), next).take_while(is_possible))
            .filter(|&mesh| contender.family.resolution(mesh) > Resolution::MissesData)
            .map(move |mesh| self.predicted(contender, mesh, round_off))
    }

    /// A mesh with its largest predicted error, allowing for so many times the predicted round-off.
    fn predicted(&self, contender: &Contender, mesh: Mesh, round_off: f64) -> AdvisedMesh {
        let dofs = contender.family.dofs(mesh);
        let error = |Prediction { model, .. }: &Prediction| {
            let factor =
                if self.source.reference() == Reference::Finer { model.order.map_or(1.0, shortfall) } else { 1.0 };
            factor * model.truncation_at(dofs as f64) + round_off * model.round_off_at(dofs as f64)
        };
        let error = contender.predictions.iter().map(error).fold(0.0, f64::max);
        AdvisedMesh {
            series: contender.family.series(),
            cells_per_piece: mesh.divisions(),
            cells: contender.family.cells(mesh),
            grid: contender.family.grid(mesh),
            dofs,
            error,
            checked: false,
        }
    }

    /// Solves a mesh, if that is cheap, and puts its real error in place of the predicted one.
    fn checked(&mut self, (predicted, index): Trial) -> Result<AdvisedMesh> {
        let contender = &mut self.contenders[index];
        let mesh = self.checker.check(&mut *contender.family, predicted.mesh())?.unwrap_or(predicted);
        contender.is_doubtful |= mesh.error.is_finite() && mesh.error > REFUTED * predicted.error;
        Ok(mesh)
    }
}

impl Contender {
    fn reaches(&self, tolerance: f64) -> bool {
        self.predictions.iter().all(|prediction| prediction.e_min.is_some_and(|e_min| e_min <= tolerance))
    }
}
