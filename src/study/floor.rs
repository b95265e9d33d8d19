//! Reads a ladder's errors: the phase of each row, the floor, and whether it has been passed.

use std::fmt;

use super::Study;
use super::fit::{Line, is_near, is_steady, order, reduced};
use super::rung::Measurement;
use crate::fem::Series;
use crate::problem::{Precision, Solver, Variable};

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

/// The lowest error on a ladder.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Floor {
    /// That error.
    pub error: f64,
    /// The DoFs at which it was seen.
    pub dofs: u64,
    /// Whether finer meshes showed that it is the floor. If not, the ladder ended first.
    pub reached: bool,
    /// α_R, fitted to the rising branch.
    pub alpha_r: Option<f64>,
    /// β_R, fitted to the rising branch.
    pub beta_r: Option<f64>,
}

/// The absolute errors of one variable along a ladder.
pub struct Curve<'a> {
    pub study: &'a Study,
    pub series: Series,
    pub variable: Variable,
    pub history: &'a [Measurement],
}

impl Curve<'_> {
    pub fn expected_order(&self) -> f64 {
        self.series.order(self.variable).unwrap_or(0.0)
    }

    pub fn error(&self, row: usize) -> f64 {
        self.history[row].errors[self.variable as usize].unwrap_or(f64::NAN)
    }

    /// Truncation and round-off, where they were told apart.
    pub fn parts(&self, row: usize) -> Option<(f64, f64)> {
        let [truncation, round_off] = self.history[row].parts?.map(|part| part[self.variable as usize]);
        truncation.zip(round_off)
    }

    /// One rounding of the variable.
    pub fn ulp(&self, row: usize) -> f64 {
        self.study.options.precision.epsilon() * self.history[row].magnitudes[self.variable as usize]
    }

    /// The order at which the truncation error, or else the whole error, fell on the way to each row.
    pub fn orders(&self) -> Vec<Option<f64>> {
        let point = |row: usize| (self.history[row].cells, self.parts(row).map_or(self.error(row), |parts| parts.0));
        (0..self.history.len()).map(|row| order(point(row.checked_sub(1)?), point(row))).collect()
    }

    /// Whether the truncation error on this row is nothing but the noise of the higher precision.
    pub fn is_exact(&self, row: usize) -> bool {
        let share = match self.study.options.precision {
            Precision::Single => 1e-6,
            Precision::Double => 1e-12,
            Precision::DoubleDouble => 30.0,
        };
        self.study.survey.sees_data(self.series, self.history[row].cells)
            && self.parts(row).is_some_and(|(truncation, round_off)| truncation <= share * round_off.max(self.ulp(row)))
    }

    /// Whether the solution lies in the element space: no truncation error from the first mesh that sees the data.
    pub fn lies_in_the_space(&self) -> bool {
        let seen =
            (0..self.history.len()).filter(|&row| self.study.survey.sees_data(self.series, self.history[row].cells));
        let equation = self.study.equation();
        equation.exact.is_none_or(|exact| equation.graph.is_piecewise_polynomial(exact[self.variable as usize]))
            && seen.take(2).filter(|&row| self.is_exact(row)).count() == 2
            && !(0..self.history.len()).any(|row| {
                self.parts(row).is_some_and(|(truncation, round_off)| truncation > 1e3 * round_off.max(self.ulp(row)))
            })
    }

    /// The β_R to expect of this solver.
    pub fn expected_growth(&self) -> f64 {
        match self.study.options.solver {
            Solver::Compensated => f64::from(self.variable == Variable::Uxx),
            Solver::SchurCg => 1.0 + f64::from(self.variable as u8),
            _ => self.series.round_off_order(),
        }
    }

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

    /// The floor among the rows from `first` on, in absolute terms.
    pub fn floor(&self, first: usize) -> Option<Floor> {
        let (phases, end) = (self.phases(), self.history.len());
        let is_noise = |row: usize| matches!(phases[row], Phase::RoundOff | Phase::Iteration);
        // An error that a finer mesh raised, other than by round-off, was low by accident.
        let rose = |row: usize| !is_noise(row) && self.error(row) > 1.05 * self.error(row - 1);
        let is_blind = |row: usize| !self.study.survey.sees_data(self.series, self.history[row].cells);
        let start = (first + 1..end).rfind(|&row| rose(row) || is_blind(row - 1)).unwrap_or(first);
        let lowest = (start..end)
            .filter(|&row| self.error(row).is_finite())
            .min_by(|&a, &b| self.error(a).total_cmp(&self.error(b)))?;

        // Errors wobble near the bottom, so the shallower the rise, the longer it must last.
        let (error, after) = (self.error(lowest), end - 1 - lowest);
        let risen = |back: usize, factor: f64| self.error(end - back) >= factor * error;
        // A level floor, as the compensated solver has, is passed by staying on it.
        let level = (start..lowest).find(|&row| is_noise(row) && self.error(row) <= 1.25 * error).unwrap_or(lowest);
        let has_stayed = end - 1 - level >= if self.expected_growth() == 0.0 { 3 } else { 5 };
        let has_risen = after >= 2 && (risen(1, 10.0) && risen(2, 2.5) || after >= 3 && risen(1, 3.0) && risen(2, 1.5));
        let reached =
            (has_stayed || has_risen) && !self.starts_past_the_floor(first) && is_noise(end - 1) && is_noise(end - 2);
        // A few points that wobble give a poor slope, so the last meshes that were split lend theirs.
        let rising = (lowest + 1..end).filter(|&row| phases[row] == Phase::RoundOff && self.error(row) > 0.0);
        let rising: Vec<(usize, f64)> = rising.map(|row| (row, self.error(row))).collect();
        let split = (0..=lowest).rev().filter_map(|row| Some((row, self.parts(row)?.1))).take(3);
        let points = split.filter(|&(row, error)| error > self.ulp(row)).chain(rising.iter().copied());
        let line =
            Line::fit(points.map(|(row, error)| (self.history[row].dofs as f64, error))).filter(|_| rising.len() >= 2);
        Some(Floor {
            error,
            dofs: self.history[lowest].dofs,
            reached,
            alpha_r: line.map(Line::alpha),
            beta_r: line.map(|line| line.beta),
        })
    }

    /// Whether coarser meshes than those from `first` on may have done better, because round-off rules from the start.
    pub fn starts_past_the_floor(&self, first: usize) -> bool {
        self.history.get(first).is_some_and(|row| row.cells > 2 && self.phases()[first] == Phase::RoundOff)
            && (0..first).all(|row| {
                self.history[row].cells != self.history[first].cells / 2 || self.error(row) < self.error(first)
            })
    }

    /// Whether the error has settled at the distance between `exact` and the true solution.
    pub fn has_stalled(&self) -> bool {
        let (orders, phases) = (self.orders(), self.phases());
        let is_level =
            |row: usize| phases[row] == Phase::PreAsymptotic && orders[row].is_some_and(|order| order.abs() < 0.05);
        self.study.exact.is_some()
            && self.study.survey.doubts_exact(self.study.options.precision)
            && orders.len() > 3
            && (orders.len() - 3..orders.len()).all(is_level)
    }
}
