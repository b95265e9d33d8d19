//! The paper's prediction: the truncation line from the first mesh that converges, the round-off line from constants.

use std::time::Instant;

use super::Study;
use super::curve::Curve;
use super::fit::{Line, reduced};
use super::prediction::{Prediction, Status};
use super::rung::Measurement;
use crate::error::{ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Options, Variable};

/// The paper's α_R for u, u' and u'' of the scaled problem, in double precision.
const ALPHA_R: [f64; 3] = [2e-17, 5e-17, 1e-15];

pub fn ref_min(options: &Options, degree: usize) -> u32 {
    options.ref_min.unwrap_or(if degree < 6 { 9 - degree as u32 } else { 4 })
}

fn c_r(options: &Options, degree: usize) -> f64 {
    options.c_r.unwrap_or(match degree {
        ..4 => 0.9,
        4..10 => 0.7,
        _ => 0.5,
    })
}

impl Study {
    /// α_R of each variable of the scaled problem, unless overridden.
    pub(crate) fn papers_alpha_r(&self) -> [f64; 3] {
        self.options.alpha_r.unwrap_or(ALPHA_R.map(|alpha| alpha * self.options.precision.epsilon() / f64::EPSILON))
    }

    pub(super) fn predict_as_the_paper(&self, series: Series) -> Result<Vec<Prediction>> {
        let start = Instant::now();
        let factors = self.scaling_factors(series.method)?;
        let alphas = self.papers_alpha_r();
        let first = ref_min(&self.options, series.degree) - 1;
        self.climb(series, first, false, start, |curve, is_last| {
            let k = curve.variable as usize;
            let round_off = Line { dofs: 1.0, error: alphas[k] * factors[k], beta: series.round_off_order() };
            Ok(self
                .judge_as_the_paper(curve, round_off, is_last)?
                .map(|p| Prediction { round_off: Some(round_off), ..p }))
        })
    }

    fn judge_as_the_paper(&self, curve: &Curve<'_>, round_off: Line, is_last: bool) -> Result<Option<Prediction>> {
        let (series, last) = (curve.series, curve.history.len() - 1);
        let Measurement { cells, dofs, .. } = curve.history[last];
        let (error, orders) = (curve.error(last), curve.orders());
        let with = |status| Prediction::new(series, curve.variable, status);
        let predicted = |status, beta_t: f64| {
            let truncation = Line { dofs: dofs as f64, error, beta: -beta_t };
            let ratio = error * beta_t / (round_off.at(dofs as f64) * round_off.beta);
            let n_opt = dofs as f64 * libm::pow(ratio, 1.0 / (beta_t + round_off.beta));
            let e_min = truncation.at(n_opt) + round_off.at(n_opt);
            Prediction { e_min: Some(e_min), n_opt: Some(n_opt), truncation: Some(truncation), ..with(status) }
        };
        let sees = self.survey.sees_data(series, cells);
        let observed = orders[last].filter(|_| sees && error > round_off.at(dofs as f64));
        // Round-off above the paper's line would otherwise keep the loop going to N_max.
        let is_noise = last >= 2 && curve.phases()[last - 1..].iter().all(|&phase| phase == super::Phase::RoundOff);
        Ok(match observed {
            Some(order) if order >= c_r(&self.options, series.degree) * curve.expected_order() => {
                Some(predicted(Status::Predicted, curve.expected_order()))
            }
            Some(order)
                if reduced(&orders, curve.expected_order()).is_some() && self.survey.resolves(series, cells) =>
            {
                Some(predicted(Status::ReducedOrder, order))
            }
            _ if sees && last > 0 && (error <= round_off.at(dofs as f64) || is_noise) => {
                Some(self.after_round_off(series, curve.variable, cells)?)
            }
            _ if is_last || curve.has_stalled() || dofs > self.affordable(1 << 22) => Some(with(Status::NotConverging)),
            _ => None,
        })
    }

    /// The paper yields nothing once round-off has arrived. The floor then lies on the coarse meshes, so look there.
    fn after_round_off(&self, series: Series, variable: Variable, cells: u64) -> Result<Prediction> {
        let (mut climber, mut history) = (self.climber(series), Vec::new());
        for level in 0..=cells.ilog2() {
            match climber.measure(self, 1 << level, self.dofs(series, 1 << level) <= 10_000) {
                Err(error) if error.kind() == ErrorKind::Singular => {}
                result => history.push(result?),
            }
        }
        let curve = Curve { study: self, series, variable, history: &history };
        let (floor, status) =
            (curve.floor(0), if curve.lies_in_the_space() { Status::Exact } else { Status::RoundOffFirst });
        let seen = super::coarse::seen(&curve, true);
        let (e_min, n_opt) = (floor.map(|floor| floor.error), floor.map(|floor| floor.dofs as f64));
        Ok(Prediction { e_min, n_opt, seen, ..Prediction::new(series, variable, status) })
    }
}
