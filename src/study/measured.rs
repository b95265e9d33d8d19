//! The measured model: both lines are fitted to coarse meshes that are solved twice, once in higher precision.

use std::time::Instant;

use super::Study;
use super::curve::Curve;
use super::fit::{Line, is_near, is_steady, reduced};
use super::luck::RoundOff;
use super::prediction::{Prediction, Status};
use crate::error::Result;
use crate::fem::Series;
use crate::problem::Precision;

/// Once the order has settled, meshes go up to an eighth of N_opt, but within these bounds.
const SMALLEST_LIMIT: f64 = 300.0;
const LARGEST_LIMIT: u64 = 12_500;
/// An order that has not settled is waited for up to this size.
const PATIENCE: u64 = 200_000;
/// A layer or wave is waited for up to this size, if that will resolve it.
const PATIENCE_WITH_LAYERS: u64 = 2_000_000;

impl Study {
    pub(super) fn predict_from_measurements(&self, series: Series) -> Result<Vec<Prediction>> {
        self.climb(series, 0, true, Instant::now(), |curve, is_last| Ok(judge(curve, is_last)))
    }
}

/// Whether two meshes can agree to the last digit and both be wrong, because they put a jump at the same vertex.
fn is_deceptive(study: &Study) -> bool {
    study.survey.jump_splits_a_cell && study.exact.is_none()
}

/// The prediction, or none if a finer mesh should be solved first.
fn judge(curve: &Curve<'_>, is_last: bool) -> Option<Prediction> {
    let (study, series, last) = (curve.study, curve.series, curve.history.len() - 1);
    let cells = curve.history[last].cells;
    let next = study.largest_dofs(series, 2 * cells);
    if curve.lies_in_the_space() {
        return Some(Forecast::new(curve, None).prediction(Status::Exact));
    }
    // No line describes what stopping an iteration costs, so nothing is extrapolated past it.
    let is_cut_short = |row: usize| curve.history[row].iteration_dominates[curve.variable as usize];
    if is_cut_short(last) {
        return (is_last || last > 0 && is_cut_short(last - 1))
            .then(|| Forecast::new(curve, None).prediction(Status::RoundOffFirst));
    }
    let is_drowned = |row: usize, factor: f64| {
        study.survey.sees_data(series, curve.history[row].cells)
            && curve
                .parts(row)
                .is_some_and(|(truncation, round_off)| round_off > factor * truncation || curve.is_exact(row))
    };
    let has_turned = !is_deceptive(study) && last >= 2 && is_drowned(last - 1, 1.0) && is_drowned(last, 10.0);
    // A jump of d that is misplaced by part of a cell allows no more than these orders, whatever a few meshes show.
    let highest =
        if study.survey.jump_splits_a_cell { [1.0, 0.5, 0.0][curve.variable as usize] } else { f64::INFINITY };
    let capped = |(status, order): (Status, f64)| {
        if order > highest { (Status::ReducedOrder, highest) } else { (status, order) }
    };
    if let Some((status, order)) = settled_order(curve, next).map(capped).filter(|&(_, order)| order > 0.0) {
        let through =
            |row: usize| Some(Line { dofs: curve.history[row].dofs as f64, error: curve.parts(row)?.0, beta: -order });
        // Where an estimate can be low by accident, the line goes through the highest of the last few.
        let rows = last.saturating_sub(if study.estimates_are_unsure() { 5 } else { 0 })..=last;
        let line = rows.filter_map(through).max_by(|a, b| a.at(next as f64).total_cmp(&b.at(next as f64)));
        let forecast = Forecast::new(curve, line);
        let limit =
            (forecast.n_opt().unwrap_or(0.0) / 8.0).clamp(SMALLEST_LIMIT, study.affordable(LARGEST_LIMIT) as f64);
        return (is_last || has_turned || next as f64 > limit).then(|| forecast.prediction(status));
    }
    if has_turned {
        return Some(Forecast::new(curve, None).prediction(Status::RoundOffFirst));
    }
    let resolving = study.largest_dofs(series, study.survey.resolving_cells(series)).saturating_mul(64);
    let patience = if resolving <= PATIENCE_WITH_LAYERS { resolving.max(PATIENCE) } else { PATIENCE };
    (is_last || next > study.affordable(patience) || curve.has_stalled())
        .then(|| Prediction::new(series, curve.variable, Status::NotConverging))
}

/// The order at which the truncation error will go on falling, if that is clear yet.
fn settled_order(curve: &Curve<'_>, next_dofs: u64) -> Option<(Status, f64)> {
    let (survey, expected, orders) = (&curve.study.survey, curve.expected_order(), curve.orders());
    let [.., Some(before), Some(last)] = orders[..] else { return None };
    let rows = orders.len();
    let status = |order: f64| (if order < expected { Status::ReducedOrder } else { Status::Predicted }, order);
    let resolves = survey.resolves(curve.series, curve.history[rows - 3].cells);
    // Beside a jump, two good orders in a row can be luck.
    let needed = if survey.is_rough { 4 } else { 0 };
    let is_lasting =
        rows > needed && orders[rows - needed..].iter().all(|order| order.is_some_and(|order| is_near(order, last)));
    if !survey.sees_data(curve.series, curve.history[rows - 2].cells) {
        None
    } else if resolves && reduced(&orders, expected).is_some() {
        Some(status(last))
    } else if is_lasting && is_near(last, expected) && (before - expected).abs() <= 0.3 * expected {
        Some((Status::Predicted, expected))
    } else if resolves && is_lasting && is_steady(&orders) && last > expected {
        Some(status(last))
    } else if resolves && survey.is_rough && next_dofs > curve.study.affordable(LARGEST_LIMIT) {
        // A jump between vertices falls differently in each mesh, so only the mean order is steady.
        let points = (rows.saturating_sub(8)..rows)
            .filter(|&row| !curve.is_exact(row))
            .filter_map(|row| Some((curve.history[row].dofs as f64, curve.parts(row)?.0)));
        Line::fit(points).map(|line| -line.beta).filter(|&order| order > 0.2).map(status)
    } else {
        None
    }
}

/// The errors along the ladder's own levels: those solved as they came out, and finer ones as the lines predict.
struct Forecast<'a> {
    curve: &'a Curve<'a>,
    truncation: Option<Line>,
    round_off: RoundOff,
    /// The DoFs and error of the best level that was solved.
    seen: Option<(f64, f64)>,
    /// The DoFs of each finer level, and its error apart from the solver's round-off.
    finer: Vec<(f64, f64)>,
}

impl<'a> Forecast<'a> {
    fn new(curve: &'a Curve<'a>, truncation: Option<Line>) -> Self {
        let (study, history) = (curve.study, curve.history);
        // The ladder starts at two cells.
        let first = history.partition_point(|measurement| measurement.cells < 2).min(history.len() - 1);
        let seen = curve
            .floor(first)
            .filter(|_| truncation.is_none() || !is_deceptive(study))
            .map(|floor| (floor.dofs as f64, floor.error));
        // The few ulps that evaluating `exact` adds are part of every error that is measured.
        let noise = study.survey.noise[curve.variable as usize];
        let is_noisy = study.exact.is_some() && study.options.precision == Precision::Double && !noise.is_large();
        let noise = if is_noisy { noise.error } else { 0.0 };

        let (dofs, extra) = (history[history.len() - 1].dofs as f64, study.dofs(curve.series, 0) as f64);
        let finer = (1..=120).map(|level| (dofs - extra) * libm::exp2(level.into()) + extra);
        let finer = finer.map_while(|dofs| Some((dofs, libm::hypot(truncation?.at(dofs), noise))));
        // Far past the floor, no luck could make a level the best.
        let round_off = RoundOff::fit(curve);
        let finer = finer.take_while(|&(dofs, _)| {
            truncation.is_some_and(|line| line.at(dofs / 16.0) > 0.01 * round_off.line.at(dofs / 16.0))
        });
        Self { curve, truncation, seen, finer: finer.collect(), round_off }
    }

    /// On a floor that is all but level, this is the first mesh to get there.
    fn n_opt(&self) -> Option<f64> {
        let typical = self.finer.iter().map(|&(dofs, rest)| (dofs, libm::hypot(rest, self.round_off.line.at(dofs))));
        let levels: Vec<(f64, f64)> = self.seen.into_iter().chain(typical).collect();
        let lowest = levels.iter().map(|level| level.1).fold(f64::INFINITY, f64::min);
        levels.iter().find(|level| level.1 <= 1.02 * lowest).map(|level| level.0)
    }

    fn prediction(&self, status: Status) -> Prediction {
        let [low, middle, high] = self.round_off.floors(&self.finer, self.seen.map_or(f64::INFINITY, |seen| seen.1));
        Prediction {
            e_min: middle.is_finite().then_some(middle),
            range: middle.is_finite().then_some([low / 1.1, high * 1.1]),
            n_opt: self.n_opt(),
            truncation: self.truncation,
            round_off: self
                .curve
                .history
                .iter()
                .all(|row| !row.iteration_dominates[self.curve.variable as usize])
                .then_some(self.round_off.line),
            ..Prediction::new(self.curve.series, self.curve.variable, status)
        }
    }
}
