//! One variable's errors along a sequence of meshes.

use super::Study;
use super::fit::order;
use super::rung::Measurement;
use crate::fem::Series;
use crate::problem::{Precision, Solver, Variable};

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
}
