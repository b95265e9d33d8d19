//! The solution itself, at chosen points.

use num_complex::Complex;

use super::fit::order;
use super::remarks::Remarks;
use super::rung::Measurement;
use super::{Study, sentences};
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::problem::{Choice, Variable};
use crate::scalar::{Dd, Exact, Ring, approximate};
use crate::text::{count, number, rough_count};

/// A solution on one mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The method and degree.
    pub series: Series,
    /// The cells in each piece between breakpoints.
    pub cells_per_piece: u64,
    /// The degrees of freedom, with a complex one counted twice.
    pub dofs: u64,
    /// The points that were asked for.
    pub points: Vec<Point>,
    errors: [Option<f64>; 3],
    pub(crate) remarks: Remarks,
}

/// The solution at one point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The point.
    pub x: f64,
    pub(crate) values: [Option<Exact>; 3],
    /// The distance from the reference, in absolute terms. For u of zero mean, the constant is left out.
    pub(crate) deviations: [Option<f64>; 3],
}

impl Point {
    /// A variable, rounded to double precision, if the element has it. A vertex takes the value from its left.
    #[must_use]
    pub fn value(&self, variable: Variable) -> Option<Complex<f64>> {
        self.values[variable as usize].map(approximate)
    }
}

impl Profile {
    /// The L2 error in the study's unit: measured against the exact solution, or else estimated from a finer mesh.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.errors[variable as usize]
    }

    /// What is doubtful about this solution.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        sentences(&self.remarks)
    }
}

impl Study {
    /// Solves on `cells` cells per piece, and evaluates the solution at the given points.
    ///
    /// # Errors
    /// If a point lies outside the interval, the mesh is singular or past a limit, or if cancelled.
    pub fn solve(&self, series: Series, cells: u64, points: &[f64]) -> Result<Profile> {
        self.solve_at(series, cells, &points.iter().map(|&x| x.into()).collect::<Vec<Dd>>())
    }

    /// Points that divide the interval evenly, with both ends among them.
    pub(crate) fn even_points(&self, n: usize) -> Vec<Dd> {
        let [a, b] = self.equation().interval();
        let point = |k: usize| {
            if n == 1 { (a + b).scaled(0.5) } else { a + ((b - a) * (k as f64).into()).divided((n - 1) as f64) }
        };
        (0..n).map(point).collect()
    }

    pub(crate) fn check_points(&self, points: &[Dd]) -> Result<()> {
        let [a, b] = self.equation().interval().map(|end| end.hi);
        if let Some(x) = points.iter().find(|x| !(a..=b).contains(&x.hi)) {
            let [x, a, b] = [x.hi, a, b].map(|x| number(x, 17));
            return Err(Error::input(format!("the point {x} lies outside the interval ({a}, {b})")));
        }
        Ok(())
    }

    pub(crate) fn solve_at(&self, series: Series, cells: u64, points: &[Dd]) -> Result<Profile> {
        self.admit(series)?;
        self.check_points(points)?;
        if cells == 0 {
            return Err(Error::input("a mesh needs at least one cell"));
        }
        let (mut climber, dofs) = (self.climber(series), self.dofs(series, cells));
        let values = climber.values(self, cells, points).map_err(|error| match error.kind() {
            ErrorKind::Cancelled => error,
            kind => {
                Error::new(kind, format!("{series} on {} DoFs could not be solved: {}", count(dofs), error.message()))
            }
        })?;
        let (mut notes, mut errors, mut references) = (Vec::new(), [None; 3], vec![[None; 3]; points.len()]);
        match climber.measure(self, cells, false) {
            Ok(measurement) => {
                errors = self.estimated_errors(series, &measurement, self.reduced_orders(series, &measurement)?)?;
                notes.extend(self.doubts(series, &measurement));
                references = match &self.exact {
                    Some(exact) => {
                        let values = exact.sample::<Exact>(points, &self.machine.control)?;
                        (0..points.len()).map(|n| [0, 1, 2].map(|k| Some(values[k][n]))).collect()
                    }
                    None => climber.values(self, 2 * cells, points)?,
                };
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => notes.push(format!("the error is unknown, as for the finer mesh {}", error.message())),
        }
        let difference =
            |n: usize, k: usize| values[n][k].zip(references[n][k]).map(|(value, reference)| value - reference);
        let sum: Exact = (0..points.len()).filter_map(|n| difference(n, 0)).sum();
        let offsets = [
            if self.equation().floating { sum / Dd::from(points.len() as f64) } else { Exact::ZERO },
            Exact::ZERO,
            Exact::ZERO,
        ];
        let point = |n: usize| Point {
            x: points[n].hi,
            values: values[n],
            deviations: [0, 1, 2].map(|k| difference(n, k).map(|z| approximate(z - offsets[k]).norm())),
        };
        let remarks = notes.into_iter().map(|note| (series, note)).collect();
        Ok(Profile {
            series,
            cells_per_piece: cells,
            dofs,
            points: (0..points.len()).map(point).collect(),
            errors,
            remarks,
        })
    }

    /// The orders below theory that a coarser mesh shows, where the estimate of the error depends on them.
    fn reduced_orders(&self, series: Series, fine: &Measurement) -> Result<[Option<f64>; 3]> {
        if self.exact.is_some() || fine.cells < 2 {
            return Ok([None; 3]);
        }
        let coarse = self.climber(series).measure(self, fine.cells / 2, false).ok();
        self.machine.control.check()?;
        Ok([0, 1, 2].map(|k| {
            let observed = order((fine.cells / 2, coarse.as_ref()?.errors[k]?), (fine.cells, fine.errors[k]?))?;
            (0.02..series.order(Variable::ALL[k])?).contains(&observed).then_some(observed.max(0.1))
        }))
    }

    /// The errors in the study's unit. The distance to the finer mesh is short of the error by that mesh's own.
    pub(super) fn estimated_errors(
        &self,
        series: Series,
        measurement: &Measurement,
        orders: [Option<f64>; 3],
    ) -> Result<[Option<f64>; 3]> {
        let units = self.units(series.method)?;
        let mut errors = [None; 3];
        for variable in self.variables(series) {
            let k = variable as usize;
            let factor = self.shortfall(orders[k].or(series.order(variable)));
            errors[k] = measurement.errors[k]
                .zip(units[k])
                .map(|(error, unit)| factor * error / unit)
                .filter(|e| e.is_finite());
        }
        Ok(errors)
    }

    /// The true truncation error over the measured one, at this order.
    pub(super) fn shortfall(&self, order: Option<f64>) -> f64 {
        order.filter(|_| self.exact.is_none()).map_or(1.0, |order| 1.0 / (1.0 - libm::exp2(-order)))
    }

    fn doubts(&self, series: Series, measurement: &Measurement) -> Option<String> {
        let share = measurement.errors[0].unwrap_or(0.0) / measurement.magnitudes[0];
        if measurement.iterations.is_some_and(|iterations| !iterations.converged) {
            Some("the solver did not converge, so the values are doubtful".into())
        } else if measurement.errors.iter().flatten().any(|error| !error.is_finite()) {
            Some("the error is unknown, because `exact` is not finite at a quadrature point; try one cell more".into())
        } else if measurement.iteration_dominates.contains(&true) {
            Some("the iteration error dominates; a tighter solver tolerance would lower it".into())
        } else if !self.survey.sees_data(series, measurement.cells)
            || !self.survey.resolves(series, measurement.cells) && share > 1e-3
        {
            let needed = rough_count(self.survey.resolving_cells(series) as f64);
            Some(format!(
                "this mesh does not resolve a layer or wave, so the values are doubtful; that takes about {needed} cells"
            ))
        } else {
            (share > 0.1).then(|| "the error is over a tenth of the solution itself, so the values are doubtful".into())
        }
    }
}
