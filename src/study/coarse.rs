//! The climb over coarse meshes that both models predict from.

use std::time::Instant;

use super::Study;
use super::curve::Curve;
use super::prediction::{Prediction, Status};
use super::rung::Measurement;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::text::count;

impl Study {
    /// Solves level after level until `judge` has a prediction for each variable. It is told when no level can follow.
    pub(super) fn climb(
        &self,
        series: Series,
        first: u32,
        split: bool,
        start: Instant,
        judge: impl Fn(&Curve<'_>, bool) -> Result<Option<Prediction>>,
    ) -> Result<Vec<Prediction>> {
        let (mut climber, variables) = (self.climber(series), self.variables(series));
        let mut predictions: Vec<Option<Prediction>> = vec![None; variables.len()];
        let (mut history, mut singular): (Vec<Measurement>, u32) = (Vec::new(), 0);
        for cells in (first..62).map(|level| 1u64 << level) {
            let end = match climber.measure(self, cells, split) {
                Ok(measurement) => {
                    let failed = measurement.iterations.is_some_and(|iterations| !iterations.converged);
                    history.push(measurement);
                    failed.then(|| "the solver did not converge on the last mesh".into())
                }
                Err(error) if error.kind() == ErrorKind::Singular && singular < 4 => {
                    singular += 1;
                    continue;
                }
                Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Singular) && !history.is_empty() => {
                    Some(format!(
                        "the prediction rests on fewer meshes than it should, as for the next one {}",
                        error.message()
                    ))
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Err(error) => {
                    let dofs = count(self.largest_dofs(series, cells));
                    return Err(Error::new(error.kind(), format!("{series} on {dofs} DoFs: {}", error.message())));
                }
            };
            for (slot, &variable) in predictions.iter_mut().zip(&variables).filter(|(slot, _)| slot.is_none()) {
                let curve = Curve { study: self, series, variable, history: &history };
                *slot =
                    judge(&curve, end.is_some())?.map(|prediction| finished(prediction, &curve, start, end.clone()));
            }
            if end.is_some() || predictions.iter().all(Option::is_some) {
                break;
            }
        }
        Ok(predictions.into_iter().flatten().collect())
    }
}

/// The DoFs and the error of each mesh: without its round-off, if a line stands for that.
pub fn seen(curve: &Curve<'_>, has_round_off_line: bool) -> Vec<(f64, f64)> {
    let error = |row: usize| curve.parts(row).filter(|_| has_round_off_line).map_or(curve.error(row), |parts| parts.0);
    let mut seen: Vec<(f64, f64)> =
        curve.history.iter().enumerate().map(|(row, mesh)| (mesh.dofs as f64, error(row))).collect();
    seen.retain(|(_, error)| error.is_finite());
    // A truncation error below that of a finer mesh is low by accident.
    for row in (1..seen.len()).rev().filter(|_| has_round_off_line) {
        seen[row - 1].1 = seen[row - 1].1.max(seen[row].1);
    }
    seen
}

fn finished(mut prediction: Prediction, curve: &Curve<'_>, start: Instant, end: Option<String>) -> Prediction {
    let (study, cells) = (curve.study, curve.history[curve.history.len() - 1].cells);
    prediction.largest_dofs = study.largest_dofs(curve.series, cells);
    prediction.seconds = start.elapsed().as_secs_f64();
    if prediction.seen.is_empty() {
        prediction.seen = seen(curve, prediction.round_off.is_some());
    }
    if prediction.status == Status::NotConverging && (end.is_none() || !study.survey.resolves(curve.series, cells)) {
        prediction.remark(study.not_converging(curve.series, cells, &[curve.variable]));
    }
    if curve.history.iter().any(|measurement| measurement.iteration_dominates[curve.variable as usize]) {
        prediction
            .remark("the iteration error dominates on some meshes, which no model predicts; a tighter solver tolerance would lower it".into());
    }
    if let Some(why) = end {
        prediction.remark(why);
    }
    prediction
}
