//! Searches the meshes of the predicted series, and solves the promising ones to check them.

use super::advice::AdvisedMesh;
use super::prediction::Prediction;
use super::profile::estimated_errors;
use super::scope;
use crate::analysis::{Resolution, shortfall};
use crate::error::{ErrorKind, Result, unless_cancelled};
use crate::fem::Series;
use crate::problem::{Options, PerVariable, Reference, Solver};
use crate::sort::{sort_by, sort_by_key};
use crate::source::{Family, Mesh, Source};

/// Up to this size, a mesh is solved before it is advised.
pub const CHECKED_DOFS: u64 = 4_000_000;
/// Without a tolerance, nothing larger is chosen, so that the solve comes at once.
const QUICK_DOFS: u64 = 1_000_000;
/// Meshes are chosen for a predicted error of this share of the tolerance, and accepted for a measured one of this.
const PREDICTED_MARGIN: f64 = 0.8;
const CHECKED_MARGIN: f64 = 0.9;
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

pub struct Search<'a> {
    source: &'a dyn Source,
    contenders: Vec<Contender>,
}

/// A series that has a floor for every chosen variable.
struct Contender {
    family: Box<dyn Family>,
    predictions: Vec<Prediction>,
}

/// A mesh, and the index of its contender.
type Trial = (AdvisedMesh, usize);

/// Without a tolerance: the best mesh of a size that solves at once, for the chosen variables that converge.
pub fn most_accurate_mesh(source: &dyn Source, predictions: &[Prediction]) -> Result<Option<AdvisedMesh>> {
    let mut options = Options { max_dofs: source.options().max_dofs.min(QUICK_DOFS), ..source.options().clone() };
    options.variables.retain(|&variable| predictions.iter().any(|p| p.variable == variable && p.e_min.is_some()));
    Search::new(&*source.with_options(options)?, predictions)?.closest_mesh()
}

impl<'a> Search<'a> {
    pub fn new(source: &'a dyn Source, predictions: &[Prediction]) -> Result<Self> {
        let variables = &source.options().variables;
        let mut chosen: Vec<&Prediction> = predictions.iter().filter(|p| variables.contains(&p.variable)).collect();
        sort_by_key(&mut chosen, |prediction| (prediction.series, prediction.variable));
        chosen.dedup_by_key(|prediction| (prediction.series, prediction.variable));
        let mut contenders = Vec::new();
        for group in chosen.chunk_by(|a, b| a.series == b.series) {
            if group.len() == variables.len() && group.iter().all(|prediction| prediction.e_min.is_some()) {
                let predictions = group.iter().map(|&prediction| prediction.clone()).collect();
                contenders.push(Contender { family: source.family(group[0].series)?, predictions });
            }
        }
        Ok(Self { source, contenders })
    }

    /// The series whose E_min is within the tolerance for every chosen variable.
    pub fn series_reaching(&self, tolerance: f64) -> Vec<Series> {
        let reaches = |prediction: &Prediction| prediction.e_min.is_some_and(|e_min| e_min <= tolerance);
        let reaching = self.contenders.iter().filter(|contender| contender.predictions.iter().all(reaches));
        reaching.map(|contender| contender.family.series()).collect()
    }

    /// The mesh with the fewest DoFs that meets the tolerance.
    pub fn smallest_mesh(&mut self, tolerance: f64) -> Result<Option<AdvisedMesh>> {
        let meets = |mesh: &AdvisedMesh| mesh.error <= PREDICTED_MARGIN * tolerance;
        let is_direct = self.source.options().solver == Solver::Direct;
        let mut trials: Vec<Trial> = Vec::new();
        for (index, contender) in self.contenders.iter().enumerate() {
            let hopeful = (self.candidates(contender, HOPEFUL_ROUND_OFF).filter(meets))
                .take_while(|mesh| self.is_cheap(contender, mesh.mesh()))
                .step_by(HOPEFUL_STEP)
                .take(if is_direct { HOPEFUL_TRIALS } else { HOPEFUL_TRIALS_IF_SLOW });
            let safe = self.candidates(contender, SAFE_ROUND_OFF).find(meets);
            trials.extend(hopeful.chain(safe).map(|mesh| (mesh, index)));
        }
        sort_by_key(&mut trials, |(mesh, _)| mesh.dofs);
        for trial @ (_, index) in trials {
            let mesh = self.checked(trial)?;
            let is_good = if mesh.checked {
                mesh.error <= CHECKED_MARGIN * tolerance
            } else {
                meets(&self.predicted(&self.contenders[index], mesh.mesh(), SAFE_ROUND_OFF))
            };
            if is_good {
                return Ok(Some(mesh));
            }
        }
        Ok(None)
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
        for trial @ (predicted, _) in trials.into_iter().take(CLOSEST_TRIALS) {
            let mesh = self.checked(trial)?;
            best = best.filter(|best| best.error <= mesh.error).or(Some(mesh));
            if mesh.error <= AS_PREDICTED * predicted.error {
                break;
            }
        }
        Ok(best.filter(|best| best.error.is_finite()))
    }

    fn is_cheap(&self, contender: &Contender, mesh: Mesh) -> bool {
        contender.family.largest_dofs(mesh) <= scope::affordable(self.source.options(), CHECKED_DOFS)
    }

    /// The meshes within the limits that see the data, each with its predicted error.
    fn candidates<'s>(&'s self, contender: &'s Contender, round_off: f64) -> impl Iterator<Item = AdvisedMesh> + 's {
        let next = |mesh: &Mesh| Some(Mesh::divided(mesh.divisions() + (mesh.divisions() / SPACING).max(1)));
        // What stopping an iteration costs cannot be predicted, so CG is advised only on meshes that are checked.
        let is_possible = move |&mesh: &Mesh| {
            contender.family.fits(mesh) && (!self.source.options().uses_cg() || self.is_cheap(contender, mesh))
        };
        (std::iter::successors(Some(Mesh::BASE), next).take_while(is_possible))
            .filter(|&mesh| contender.family.resolution(mesh) > Resolution::Blind)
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
            dofs,
            error,
            checked: false,
        }
    }

    /// Solves a mesh, if that is cheap, and puts its real error in place of the predicted one.
    fn checked(&mut self, (predicted, index): Trial) -> Result<AdvisedMesh> {
        let mesh = predicted.mesh();
        if !self.is_cheap(&self.contenders[index], mesh) {
            return Ok(predicted);
        }
        let Contender { family, predictions } = &mut self.contenders[index];
        let measured = unless_cancelled(family.measure(mesh))?;
        family.release();
        let error = match measured {
            Ok(measurement) => {
                let order = |variable| predictions.iter().find(|p| p.variable == variable)?.model.order;
                let errors =
                    estimated_errors(self.source, predicted.series, &measurement, PerVariable::from_fn(order))?;
                predictions.iter().map(|p| errors[p.variable].unwrap_or(f64::INFINITY)).fold(0.0, f64::max)
            }
            Err(error) if error.kind() == ErrorKind::Limit => return Ok(predicted),
            Err(_) => f64::INFINITY,
        };
        let may_underestimate = family.theory(predictions[0].variable).may_underestimate();
        let error = if may_underestimate { error.max(predicted.error) } else { error };
        Ok(AdvisedMesh { error, checked: true, ..predicted })
    }
}
