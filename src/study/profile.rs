//! The solution itself, at chosen points.

use num_complex::Complex;

use super::scope;
use crate::analysis::{Resolution, observed_order, shortfall};
use crate::error::{ErrorKind, Result, unless_cancelled};
use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{Choice, PerVariable, Reference, Variable};
use crate::scalar::{Dd, approximate};
use crate::source::{Family, Measurement, Mesh, PointValues, Source};
use crate::text::count;

/// An order below this is no convergence, and one below the second would inflate an estimate beyond use.
const LEAST_ORDER: f64 = 0.02;
const LEAST_ORDER_USED: f64 = 0.1;
/// The error of u, over its size, above which values are doubtful: on any mesh, and on one that may miss a layer.
const LARGE_ERROR: f64 = 0.1;
const LARGE_ERROR_IF_UNRESOLVED: f64 = 1e-3;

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
    /// The cells of the whole mesh.
    pub(crate) cells: u64,
    errors: PerVariable<Option<f64>>,
    pub(crate) findings: Findings,
}

/// The solution at one point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The point.
    pub x: f64,
    pub(crate) values: PointValues,
    /// The distance from the reference, in absolute terms. For u of zero mean, the constant is left out.
    pub(crate) deviations: PerVariable<Option<f64>>,
}

impl Point {
    /// A variable, rounded to double precision, if the element has it. A vertex takes the value from its left.
    #[must_use]
    pub fn value(&self, variable: Variable) -> Option<Complex<f64>> {
        self.values[variable].map(approximate)
    }
}

impl Profile {
    /// The L2 error in the study's unit: measured against the exact solution, or else estimated from a finer mesh.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.errors[variable]
    }

    /// What is doubtful about this solution.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.findings.sentences()
    }
}

/// Solves one mesh, and evaluates the solution at the given points.
pub fn solve(source: &dyn Source, series: Series, mesh: Mesh, points: &[Dd]) -> Result<Profile> {
    let mut family = scope::family(source, series)?;
    let dofs = family.dofs(mesh);
    let values = family.values(mesh, points).map_err(|error| match error.kind() {
        ErrorKind::Input => error,
        _ => error.prefixed(format!("{series} on {} DoFs could not be solved: ", count(dofs))),
    })?;
    let (errors, deviations, doubt) = match unless_cancelled(family.measure(mesh))? {
        Ok(measurement) => {
            let deviations = family.deviations(mesh, points, &values)?;
            let orders = reduced_orders(source, &mut *family, &measurement)?;
            (estimated_errors(source, series, &measurement, orders)?, deviations, doubt(&*family, &measurement))
        }
        Err(cause) => {
            let unknown = Finding::ErrorUnknown { cause: cause.prefixed("the finer mesh could not be solved, as ") };
            (PerVariable::all(None), vec![PerVariable::all(None); points.len()], Some(unknown))
        }
    };
    let point = |n: usize| Point { x: points[n].hi, values: values[n], deviations: deviations[n] };
    Ok(Profile {
        series,
        cells_per_piece: mesh.divisions(),
        dofs,
        points: (0..points.len()).map(point).collect(),
        cells: family.cells(mesh),
        errors,
        findings: Findings::of_series(series, doubt),
    })
}

/// The orders below theory that a coarser mesh shows, where the estimate of the error depends on them.
fn reduced_orders(
    source: &dyn Source,
    family: &mut dyn Family,
    fine: &Measurement,
) -> Result<PerVariable<Option<f64>>> {
    let (Reference::Finer, Some(mesh)) = (source.reference(), fine.mesh.coarsened()) else {
        return Ok(PerVariable::all(None));
    };
    let coarse = unless_cancelled(family.measure(mesh))?.ok();
    let ratio = fine.mesh.divisions() as f64 / mesh.divisions() as f64;
    Ok(PerVariable::from_fn(|variable| {
        let observed = observed_order(ratio, coarse.as_ref()?.error(variable)?, fine.error(variable)?)?;
        (LEAST_ORDER..source.order(family.series(), variable)?)
            .contains(&observed)
            .then_some(observed.max(LEAST_ORDER_USED))
    }))
}

/// The errors of the chosen variables in the study's unit. Where no order is given, the theoretical one is taken.
pub fn estimated_errors(
    source: &dyn Source,
    series: Series,
    measurement: &Measurement,
    orders: PerVariable<Option<f64>>,
) -> Result<PerVariable<Option<f64>>> {
    let (units, mut errors) = (scope::units(source, series.method)?, PerVariable::all(None));
    for variable in scope::variables(source, series) {
        let order = orders[variable].or(source.order(series, variable));
        let factor = if source.reference() == Reference::Finer { order.map_or(1.0, shortfall) } else { 1.0 };
        let error = measurement.error(variable).zip(units[variable]).map(|(error, unit)| factor * error / unit);
        errors[variable] = error.filter(|error| error.is_finite());
    }
    Ok(errors)
}

fn doubt(family: &dyn Family, measurement: &Measurement) -> Option<Finding> {
    let Measurement { readings, resolution, failure, .. } = *measurement;
    let share = readings[Variable::U].map_or(0.0, |reading| reading.error / reading.magnitude);
    let is_not_finite = |&variable: &Variable| measurement.error(variable).is_some_and(|error| !error.is_finite());
    let not_finite: Vec<Variable> = Variable::ALL.iter().copied().filter(is_not_finite).collect();
    if let Some(failure) = failure {
        Some(Finding::SolverFailed { level: None, failure })
    } else if !not_finite.is_empty() {
        Some(Finding::ErrorNotFinite { variables: not_finite })
    } else if readings.values().flatten().any(|reading| reading.iteration_dominates) {
        Some(Finding::IterationDominates)
    } else if resolution == Resolution::Blind || resolution < Resolution::Resolved && share > LARGE_ERROR_IF_UNRESOLVED
    {
        Some(Finding::Unresolved { cells: family.resolving_mesh().divisions().into() })
    } else {
        (share > LARGE_ERROR).then_some(Finding::LargeError)
    }
}
