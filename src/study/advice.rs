//! Advice: the smallest mesh that meets a tolerance, or else what would.

use super::fit::Line;
use super::{Prediction, Study};
use crate::error::{ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{MAX_DEGREE, Method, Model, Options, Solver};
use crate::text::{capitalized, count, list, number};

/// Meshes are chosen for an error of this share of the tolerance.
const MARGIN: f64 = 0.8;
/// Up to this size, a mesh is solved before it is advised.
const CHECKED_DOFS: u64 = 4_000_000;

/// The mesh with the fewest DoFs that meets the tolerance for every chosen variable, or else the one that comes closest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice {
    /// The tolerance.
    pub tolerance: f64,
    /// Whether the mesh below meets it.
    pub reachable: bool,
    /// The method, the degree and the cells per piece. There is none if no series converges.
    pub mesh: Option<(Series, u64)>,
    /// The DoFs of that mesh.
    pub dofs: Option<u64>,
    /// The largest error among the chosen variables on that mesh.
    pub error: Option<f64>,
    /// Whether that error comes from solving the mesh, rather than from the prediction.
    pub checked: bool,
    /// The series whose E_min is within the tolerance for every chosen variable.
    pub(crate) reaching: Vec<Series>,
    pub(crate) remedies: Vec<Remedy>,
}

/// A change of options that was tried, and meets the tolerance.
#[derive(Clone, Debug)]
pub struct Remedy {
    pub change: String,
    pub flags: String,
    pub choice: Choice,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub series: Series,
    pub cells: u64,
    pub dofs: u64,
    pub error: f64,
    pub checked: bool,
}

impl Advice {
    /// The advice in words.
    pub(crate) fn sentence(&self) -> String {
        let tolerance = number(self.tolerance, 3);
        let Some((((series, cells), dofs), error)) = self.mesh.zip(self.dofs).zip(self.error) else {
            return format!(
                "No chosen series has a prediction for every chosen variable, so none is advised for {tolerance}."
            );
        };
        let (error, how) = (number(error, 2), if self.checked { "checked" } else { "predicted, not checked" });
        let mesh = format!(
            "{series} on {} {} ({} DoFs)",
            count(cells),
            if cells == 1 { "cell" } else { "cells" },
            count(dofs)
        );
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
        let found = self.smallest_mesh(predictions, tolerance)?;
        let choice = if found.is_some() { found } else { self.closest_mesh(predictions)? };
        let reachable = choice.is_some_and(|choice| choice.error <= tolerance && (choice.checked || found.is_some()));
        let reaches = |group: &&[Prediction]| group.iter().all(|p| p.e_min.is_some_and(|e_min| e_min <= tolerance));
        Ok(Some(Advice {
            tolerance,
            reachable,
            mesh: choice.map(|choice| (choice.series, choice.cells)),
            dofs: choice.map(|choice| choice.dofs),
            error: choice.map(|choice| choice.error),
            checked: choice.is_some_and(|choice| choice.checked),
            reaching: self.complete(predictions).filter(reaches).map(|group| group[0].series).collect(),
            remedies: if reachable || choice.is_none() { Vec::new() } else { self.remedies(tolerance)? },
        }))
    }

    /// The predictions of each series that has a floor for every chosen variable.
    fn complete<'a>(&self, predictions: &'a [Prediction]) -> impl Iterator<Item = &'a [Prediction]> {
        let wanted = self.options.variables.len();
        let groups = predictions.chunk_by(|a, b| a.series == b.series);
        groups.filter(move |group| group.len() == wanted && group.iter().all(|prediction| prediction.e_min.is_some()))
    }

    /// The meshes of a series within the limits, about 2% apart, each with its largest predicted error.
    fn candidates<'a>(&'a self, group: &'a [Prediction], luck: f64) -> impl Iterator<Item = Choice> + 'a {
        let series = group[0].series;
        let sizes = std::iter::successors(Some(1u64), |&cells| Some(cells + (cells / 50).max(1)));
        // What stopping an iteration costs cannot be predicted, so such a solver is advised only on meshes that are checked.
        let is_direct = self.affordable(CHECKED_DOFS) == CHECKED_DOFS;
        let is_checked = move |cells| self.largest_dofs(series, cells) <= self.affordable(CHECKED_DOFS);
        let sizes = sizes.take_while(move |&cells| self.fits(series, cells) && (is_direct || is_checked(cells)));
        sizes.filter(move |&cells| self.survey.sees_data(series, cells)).map(move |cells| {
            let dofs = self.dofs(series, cells);
            let errors = group.iter().map(|prediction| self.expected_error(prediction, dofs as f64, luck));
            Choice { series, cells, dofs, error: errors.fold(0.0, f64::max), checked: false }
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
        let shortfall = self.shortfall(prediction.truncation.map(|line| -line.beta));
        shortfall * between.or(beyond).unwrap_or(last) + luck * prediction.round_off.map_or(0.0, |line| line.at(dofs))
    }

    /// Solves a mesh, if that is cheap, and puts its real error in place of the predicted one.
    fn checked(&self, choice: Choice, group: &[Prediction]) -> Result<Choice> {
        if self.largest_dofs(choice.series, choice.cells) > self.affordable(CHECKED_DOFS).min(self.options.max_dofs) {
            return Ok(choice);
        }
        let mut orders = [None; 3];
        for prediction in group {
            orders[prediction.variable as usize] = prediction.truncation.map(|line| -line.beta);
        }
        let error = match self.climber(choice.series).measure(self, choice.cells, false) {
            Ok(measurement) => {
                let errors = self.estimated_errors(choice.series, &measurement, Some(orders))?;
                group
                    .iter()
                    .map(|prediction| errors[prediction.variable as usize].unwrap_or(f64::INFINITY))
                    .fold(0.0, f64::max)
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) if error.kind() == ErrorKind::Limit => return Ok(choice),
            Err(_) => f64::INFINITY,
        };
        Ok(Choice { error, checked: true, ..choice })
    }

    fn smallest_mesh(&self, predictions: &[Prediction], tolerance: f64) -> Result<Option<Choice>> {
        // A mesh that is solved may count on good luck with round-off. One that is not must allow for bad luck.
        let mut trials: Vec<(Choice, &[Prediction])> = Vec::new();
        for group in self.complete(predictions) {
            let meets = |choice: &Choice| choice.error <= MARGIN * tolerance;
            let small =
                |choice: &Choice| self.largest_dofs(choice.series, choice.cells) <= self.affordable(CHECKED_DOFS);
            let hopeful = self.candidates(group, 0.3).filter(meets).take_while(small).step_by(5);
            let safe = self.candidates(group, 4.0).find(meets);
            let hopeful = hopeful.take(if self.options.solver == Solver::Direct { 6 } else { 2 });
            trials.extend(hopeful.chain(safe).map(|choice| (choice, group)));
        }
        trials.sort_by_key(|(choice, _)| choice.dofs);
        for (choice, group) in trials {
            let choice = self.checked(choice, group)?;
            let is_safe = || {
                self.candidates(group, 4.0).any(|safe| safe.cells == choice.cells && safe.error <= MARGIN * tolerance)
            };
            if if choice.checked { choice.error <= 0.9 * tolerance } else { is_safe() } {
                return Ok(Some(choice));
            }
        }
        Ok(None)
    }

    /// Without a tolerance: the best mesh of a size that solves at once, for the chosen variables that converge.
    pub(crate) fn most_accurate_mesh(&self, predictions: &[Prediction]) -> Result<Option<(Series, u64)>> {
        let converging: Vec<Prediction> = predictions.iter().filter(|p| p.e_min.is_some()).cloned().collect();
        let study = self.variant(|options| {
            options.max_dofs = options.max_dofs.min(CHECKED_DOFS / 4);
            options.variables.retain(|&variable| converging.iter().any(|prediction| prediction.variable == variable));
        })?;
        Ok(study.closest_mesh(&converging)?.map(|choice| (choice.series, choice.cells)))
    }

    /// The mesh on which the largest error among the chosen variables is least.
    fn closest_mesh(&self, predictions: &[Prediction]) -> Result<Option<Choice>> {
        let all =
            self.complete(predictions).flat_map(|group| self.candidates(group, 1.0).map(move |choice| (choice, group)));
        // Among errors that are all but equal, as on a level floor, the smaller mesh wins.
        let cost = |choice: &Choice| choice.error * libm::pow(choice.dofs as f64, 0.05);
        let best = all.min_by(|(a, _), (b, _)| cost(a).total_cmp(&cost(b)));
        best.map(|(choice, group)| self.checked(choice, group)).transpose()
    }

    /// Tries each single change of options, and all together if none suffices alone.
    fn remedies(&self, tolerance: f64) -> Result<Vec<Remedy>> {
        let options = &self.options;
        let highest = options.degrees.iter().copied().max().unwrap_or(1);
        let mut higher: Vec<usize> = [1, 2, 4, 7, 15].iter().map(|step| (highest + step).min(MAX_DEGREE)).collect();
        higher.dedup();
        let changed = |change: &dyn Fn(&mut Options)| {
            let mut changed = Options { degrees: vec![highest], ..options.clone() };
            change(&mut changed);
            changed
        };
        let wider = options.precision.wider();
        let single = [
            (highest < MAX_DEGREE).then(|| ("a higher degree", changed(&|o| o.degrees.clone_from(&higher)))),
            (!options.methods.contains(&Method::Mixed))
                .then(|| ("the mixed method", changed(&|o| o.methods = vec![Method::Mixed]))),
            (options.solver != Solver::Compensated)
                .then(|| ("the compensated solver", changed(&|o| o.solver = Solver::Compensated))),
            wider.map(|wider| ("more precision", changed(&|o| o.precision = wider))),
        ];
        let mut remedies = Vec::new();
        for (change, changed) in single.into_iter().flatten() {
            remedies.extend(self.try_remedy(change, changed, tolerance)?);
        }
        if remedies.is_empty() {
            let all = changed(&|o| {
                (o.degrees, o.precision, o.solver) = (higher.clone(), crate::Precision::DoubleDouble, Solver::Direct);
            });
            remedies.extend(self.try_remedy("a higher degree with more precision", all, tolerance)?);
        }
        Ok(remedies)
    }

    fn try_remedy(&self, change: &str, changed: Options, tolerance: f64) -> Result<Option<Remedy>> {
        // A remedy counts only if it was solved, so larger meshes need no thought.
        let max_dofs = changed.max_dofs.min(CHECKED_DOFS / 4);
        let study = self.variant(|options| *options = Options { model: Model::Measured, max_dofs, ..changed })?;
        let found = match study.predict_all().and_then(|predictions| study.smallest_mesh(&predictions, tolerance)) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            result => result.ok().flatten().filter(|choice| choice.checked),
        };
        Ok(found.map(|choice| {
            let Options { solver, precision, .. } = study.options;
            let differences = Options { precision, solver, ..self.options.clone() }.changes_from(&self.options);
            let flags = differences.into_iter().map(|(setting, value)| format!(" --{} {value}", setting.flag));
            let flags = format!(
                "--method {} --degree {}{}",
                choice.series.method,
                choice.series.degree,
                flags.collect::<String>()
            );
            Remedy { change: change.into(), flags, choice }
        }))
    }
}
