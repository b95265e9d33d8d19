//! Finds the floor of a curve, and whether it has been passed.

use super::Phase;
use super::curve::Curve;
use super::fit::Line;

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

impl Curve<'_> {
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
