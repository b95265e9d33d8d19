//! Advice: the smallest mesh that meets a tolerance, or else what would.

use super::fit::Line;
use super::{Prediction, Study};
use crate::error::{ErrorKind, Result};
use crate::fem::Series;
use crate::problem::Solver;
use crate::text::{self, capitalized, count, list, number};

/// Meshes are chosen for an error of this share of the tolerance.
const MARGIN: f64 = 0.8;
/// Up to this size, a mesh is solved before it is advised.
pub const CHECKED_DOFS: u64 = 4_000_000;

/// The mesh with the fewest DoFs that meets the tolerance for every chosen variable, or else the one that comes closest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The tolerance.
    pub tolerance: f64,
    /// Whether the mesh below meets it.
    pub reachable: bool,
    /// There is none if no series converges.
    pub mesh: Option<AdvisedMesh>,
    /// If the tolerance is not reachable, the changes of options that meet it.
    pub remedies: Vec<Remedy>,
    /// The series whose E_min is within the tolerance for every chosen variable.
    pub(crate) reaching: Vec<Series>,
}

/// A change of options that was tried, and meets the tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remedy {
    /// The change, in words.
    pub change: String,
    /// The same as flags of the command line.
    pub flags: String,
    /// The mesh that then meets the tolerance.
    pub mesh: AdvisedMesh,
}

/// A series and a mesh, with the error to expect.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AdvisedMesh {
    /// The method and degree.
    pub series: Series,
    /// The cells between each two breakpoints, as [`Study::solve`] takes them.
    pub cells_per_piece: u64,
    /// The degrees of freedom.
    pub dofs: u64,
    /// The largest error among the chosen variables.
    pub error: f64,
    /// Whether that error comes from solving the mesh, rather than from the prediction.
    pub checked: bool,
}

impl Advice {
    /// The advice in words.
    pub(crate) fn sentence(&self) -> String {
        let tolerance = number(self.tolerance, 3);
        let Some(AdvisedMesh { series, cells_per_piece: cells, dofs, error, checked }) = self.mesh else {
            return format!(
                "No chosen series has a prediction for every chosen variable, so none is advised for {tolerance}."
            );
        };
        let (error, how) = (number(error, 2), if checked { "checked" } else { "predicted, not checked" });
        let mesh = format!("{series} on {} ({} DoFs)", text::cells(cells), count(dofs));
        if self.reachable {
            return format!("{} meets {tolerance}, with an error of {error} ({how}).", capitalized(&mesh));
        }
        let remedy = |remedy: &Remedy| format!("{} ({})", remedy.change, remedy.flags);
        let remedies = match &self.remedies[..] {
            [] => {
                "No higher degree, other method, compensated solver or higher precision was found to get there".into()
            }
            remedies => format!("Checked to get there: {}", list(remedies.iter().map(remedy), "or")),
        };
        format!("{tolerance} is out of reach: the closest is {error}, by {mesh}. {remedies}.")
    }
}

impl Study {
    /// Advises on the mesh from the predictions of the series to choose among. There is no advice without a tolerance.
    ///
    /// # Errors
    /// If cancelled.
    pub fn advise(&self, predictions: &[Prediction]) -> Result<Option<Advice>> {
        let Some(tolerance) = self.options.tolerance else { return Ok(None) };
        let predictions = &self.by_series(predictions);
        let found = self.smallest_mesh(predictions, tolerance)?;
        let mesh = if found.is_some() { found } else { self.closest_mesh(predictions)? };
        let reachable = mesh.is_some_and(|mesh| mesh.error <= tolerance && (mesh.checked || found.is_some()));
        let reaches = |group: &&[Prediction]| group.iter().all(|p| p.e_min.is_some_and(|e_min| e_min <= tolerance));
        Ok(Some(Advice {
            tolerance,
            reachable,
            mesh,
            reaching: self.complete(predictions).filter(reaches).map(|group| group[0].series).collect(),
            remedies: if reachable || mesh.is_none() { Vec::new() } else { self.remedies(tolerance)? },
        }))
    }

    /// Those of the chosen variables, with each series together.
    fn by_series(&self, predictions: &[Prediction]) -> Vec<Prediction> {
        let mut chosen: Vec<Prediction> =
            predictions.iter().filter(|p| self.options.variables.contains(&p.variable)).cloned().collect();
        chosen.sort_by_key(|prediction| (prediction.series, prediction.variable));
        chosen.dedup_by_key(|prediction| (prediction.series, prediction.variable));
        chosen
    }

    /// The predictions of each series that has a floor for every chosen variable.
    fn complete<'a>(&self, predictions: &'a [Prediction]) -> impl Iterator<Item = &'a [Prediction]> {
        let wanted = self.options.variables.len();
        let groups = predictions.chunk_by(|a, b| a.series == b.series);
        groups.filter(move |group| group.len() == wanted && group.iter().all(|prediction| prediction.e_min.is_some()))
    }

    /// The meshes of a series within the limits, about 2% apart, each with its largest predicted error.
    fn candidates<'a>(&'a self, group: &'a [Prediction], luck: f64) -> impl Iterator<Item = AdvisedMesh> + 'a {
        let series = group[0].series;
        let sizes = std::iter::successors(Some(1u64), |&cells| Some(cells + (cells / 50).max(1)));
        // What stopping an iteration costs cannot be predicted, so such a solver is advised only on meshes that are checked.
        let sizes = sizes
            .take_while(move |&cells| self.fits(series, cells) && (!self.uses_cg() || self.is_cheap(series, cells)));
        sizes.filter(move |&cells| self.survey.sees_data(series, cells)).map(move |cells| {
            let dofs = self.dofs(series, cells);
            let errors = group.iter().map(|prediction| self.expected_error(prediction, dofs as f64, luck));
            AdvisedMesh { series, cells_per_piece: cells, dofs, error: errors.fold(0.0, f64::max), checked: false }
        })
    }

    /// The truncation error, interpolated where it was seen and extrapolated beyond, plus `luck` times the round-off.
    fn expected_error(&self, prediction: &Prediction, dofs: f64, luck: f64) -> f64 {
        let next = prediction.seen.partition_point(|&(seen, _)| seen < dofs);
        let between = match &prediction.seen[next.saturating_sub(1)..] {
            [a, b, ..] if next > 0 => Some(Line::fit([*a, *b]).map_or(0.0, |line| line.at(dofs))),
            [(first, error), ..] if *first == dofs => Some(*error),
            _ => None,
        };
        let beyond = prediction.truncation.map(|line| line.at(dofs));
        let last = prediction.seen.last().filter(|_| next > 0).map_or(f64::INFINITY, |&(_, error)| error);
        let shortfall = self.shortfall(prediction.beta_t());
        let truncation = between.or(beyond).unwrap_or(last);
        // Where what was seen may be low by accident, the line through the highest errors is the better guide.
        let truncation = truncation.max(beyond.filter(|_| self.estimates_are_unsure()).unwrap_or(0.0));
        shortfall * truncation + luck * prediction.round_off.map_or(0.0, |line| line.at(dofs))
    }

    fn is_cheap(&self, series: Series, cells: u64) -> bool {
        self.largest_dofs(series, cells) <= self.affordable(CHECKED_DOFS)
    }

    /// Solves a mesh, if that is cheap, and puts its real error in place of the predicted one.
    fn checked(&self, mesh: AdvisedMesh, group: &[Prediction]) -> Result<AdvisedMesh> {
        let AdvisedMesh { series, cells_per_piece: cells, .. } = mesh;
        if !self.is_cheap(series, cells) || self.largest_dofs(series, cells) > self.options.max_dofs {
            return Ok(mesh);
        }
        let mut orders = [None; 3];
        for prediction in group {
            orders[prediction.variable as usize] = prediction.beta_t();
        }
        let error = match self.climber(series).measure(self, cells, false) {
            Ok(measurement) => {
                let errors = self.estimated_errors(series, &measurement, orders)?;
                group
                    .iter()
                    .map(|prediction| errors[prediction.variable as usize].unwrap_or(f64::INFINITY))
                    .fold(0.0, f64::max)
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) if error.kind() == ErrorKind::Limit => return Ok(mesh),
            Err(_) => f64::INFINITY,
        };
        let error = if self.estimates_are_unsure() { error.max(mesh.error) } else { error };
        Ok(AdvisedMesh { error, checked: true, ..mesh })
    }

    pub(super) fn smallest_mesh(&self, predictions: &[Prediction], tolerance: f64) -> Result<Option<AdvisedMesh>> {
        // A mesh that is solved may count on good luck with round-off. One that is not must allow for bad luck.
        let mut trials: Vec<(AdvisedMesh, &[Prediction])> = Vec::new();
        for group in self.complete(predictions) {
            let meets = |mesh: &AdvisedMesh| mesh.error <= MARGIN * tolerance;
            let cheap = |mesh: &AdvisedMesh| self.is_cheap(mesh.series, mesh.cells_per_piece);
            let hopeful = self.candidates(group, 0.3).filter(meets).take_while(cheap).step_by(5);
            let safe = self.candidates(group, 4.0).find(meets);
            let hopeful = hopeful.take(if self.options.solver == Solver::Direct { 6 } else { 2 });
            trials.extend(hopeful.chain(safe).map(|mesh| (mesh, group)));
        }
        trials.sort_by_key(|(mesh, _)| mesh.dofs);
        for (mesh, group) in trials {
            let mesh = self.checked(mesh, group)?;
            let is_safe = || {
                self.candidates(group, 4.0)
                    .any(|safe| safe.cells_per_piece == mesh.cells_per_piece && safe.error <= MARGIN * tolerance)
            };
            if if mesh.checked { mesh.error <= 0.9 * tolerance } else { is_safe() } {
                return Ok(Some(mesh));
            }
        }
        Ok(None)
    }

    /// Without a tolerance: the best mesh of a size that solves at once, for the chosen variables that converge.
    pub(crate) fn most_accurate_mesh(&self, predictions: &[Prediction]) -> Result<Option<AdvisedMesh>> {
        let converging: Vec<Prediction> = predictions.iter().filter(|p| p.e_min.is_some()).cloned().collect();
        let study = self.variant(|options| {
            options.max_dofs = options.max_dofs.min(CHECKED_DOFS / 4);
            options.variables.retain(|&variable| converging.iter().any(|prediction| prediction.variable == variable));
        })?;
        study.closest_mesh(&converging)
    }

    /// The mesh on which the largest error among the chosen variables is least.
    fn closest_mesh(&self, predictions: &[Prediction]) -> Result<Option<AdvisedMesh>> {
        let all =
            self.complete(predictions).flat_map(|group| self.candidates(group, 1.0).map(move |mesh| (mesh, group)));
        // Among errors that are all but equal, as on a level floor, the smaller mesh wins.
        let cost = |mesh: &AdvisedMesh| mesh.error * libm::pow(mesh.dofs as f64, 0.05);
        let mut all: Vec<(AdvisedMesh, &[Prediction])> = all.collect();
        all.sort_by(|(a, _), (b, _)| cost(a).total_cmp(&cost(b)));
        // One mesh can fail on its own, as when a quadrature point meets the 0/0 of sin(x)/x.
        let mut best: Option<AdvisedMesh> = None;
        for (predicted, group) in all.into_iter().take(8) {
            let mesh = self.checked(predicted, group)?;
            best = best.filter(|best| best.error <= mesh.error).or(Some(mesh));
            if mesh.error <= 10.0 * predicted.error {
                break;
            }
        }
        Ok(best.filter(|best| best.error.is_finite()))
    }
}
