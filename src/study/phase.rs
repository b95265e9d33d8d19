//! Tells what each error on a curve is mostly made of.

use std::fmt;

use super::curve::Curve;
use super::fit::{Line, is_near, is_steady, reduced};

/// What an error is mostly made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Truncation, not yet falling at a steady order.
    PreAsymptotic,
    /// Truncation, falling at a steady order.
    Truncation,
    /// Round-off.
    RoundOff,
    /// An iterative solver that stopped too soon.
    Iteration,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["pre-asymptotic", "truncation", "round-off", "iteration"][*self as usize])
    }
}

impl Curve<'_> {
    /// Whether round-off could account for this row's error, going by what was measured on coarser meshes.
    fn may_be_round_off(&self, row: usize, slack: f64) -> bool {
        let (dofs, beta) = (self.history[row].dofs as f64, self.expected_growth().max(self.series.round_off_order()));
        let measured = (0..row).rev().filter_map(|earlier| {
            let error = self.parts(earlier)?.1.max(self.ulp(earlier));
            Some(Line { dofs: self.history[earlier].dofs as f64, error, beta }.at(dofs))
        });
        let unmeasured = Line { dofs: 1.0, error: self.ulp(row) * self.study.survey.amplification.max(10.0), beta };
        self.error(row) <= slack * measured.take(3).reduce(f64::max).unwrap_or(unmeasured.at(dofs))
    }

    pub fn phases(&self) -> Vec<Phase> {
        let (orders, survey) = (self.orders(), &self.study.survey);
        let as_expected = |row: usize| orders[row].is_some_and(|order| is_near(order, self.expected_order()));
        // The truncation error, as last seen converging.
        let mut trend: Option<Line> = None;
        let mut phases: Vec<Phase> = Vec::new();
        for (row, measurement) in self.history.iter().enumerate() {
            let (error, dofs) = (self.error(row), measurement.dofs as f64);
            let (sees, resolves) =
                (survey.sees_data(self.series, measurement.cells), survey.resolves(self.series, measurement.cells));
            let converges = as_expected(row) && (resolves || sees && as_expected(row - 1))
                || resolves
                    && (is_steady(&orders[..=row]) || reduced(&orders[..=row], self.expected_order()).is_some());
            // An order that wavers on its way to the expected one does not end the phase.
            let wavers = phases.last() == Some(&Phase::Truncation)
                && orders[row].is_some_and(|order| (0.75..1.25).contains(&(order / self.expected_order())));
            let is_round_off = match (self.parts(row), trend) {
                (Some((truncation, round_off)), _) => {
                    round_off >= truncation || error >= 1.5 * truncation || self.is_exact(row)
                }
                (None, Some(trend)) => error >= 1.5 * trend.at(dofs) && self.may_be_round_off(row, 30.0),
                (None, None) => {
                    let keeps_falling =
                        orders[row].is_some_and(|order| order > 0.3) && phases.last() != Some(&Phase::RoundOff);
                    // Across a gap in the levels, a fall says nothing about where the curve is heading now.
                    let follows_a_gap = row > 0 && self.history[row - 1].cells < measurement.cells / 2;
                    if keeps_falling {
                        follows_a_gap && self.may_be_round_off(row, 5.0)
                    } else {
                        self.may_be_round_off(row, 30.0)
                    }
                }
            };
            let follows_trend =
                self.parts(row).is_none() && trend.is_some_and(|trend| (0.5..1.5).contains(&(error / trend.at(dofs))));
            let phase = match () {
                () if measurement.iteration_dominates[self.variable as usize] => Phase::Iteration,
                () if is_round_off && sees => Phase::RoundOff,
                () if converges || wavers || follows_trend => Phase::Truncation,
                () => Phase::PreAsymptotic,
            };
            if converges && (phase == Phase::Truncation || self.parts(row).is_some()) {
                let beta = if as_expected(row) { self.expected_order() } else { orders[row].unwrap_or(0.0) };
                // Without a split, round-off may be creeping in; the trend must not follow it upwards.
                let seen = self
                    .parts(row)
                    .map_or(trend.map_or(error, |trend| error.min(1.1 * trend.at(dofs))), |parts| parts.0);
                trend = Some(Line { dofs, error: seen, beta: -beta });
            } else if phase == Phase::PreAsymptotic {
                trend = None;
            }
            phases.push(phase);
        }
        phases
    }
}
