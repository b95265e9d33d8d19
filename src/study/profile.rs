//! The solution itself, at chosen points.

use num_complex::Complex;

use super::audit;
use super::scope::{self, Units};
use crate::analysis::Resolution;
use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{PerVariable, Position, Precision, Variable};
use crate::scalar::{ComplexDd, approximate};
use crate::source::{Estimate, Family, Mesh, PointValues, Source, TrueErrors};
use crate::support::error::{ErrorKind, Result};
use crate::support::text::{cells_in_words, count};

/// An error above this share of u makes the values doubtful.
const LARGE_ERROR: f64 = 0.1;

/// A solution on one mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The method and degree.
    pub series: Series,
    /// The cells in each piece between breakpoints, or in each cell of an adapted base mesh.
    pub cells_per_piece: u64,
    /// The degrees of freedom, with a complex one counted twice.
    pub dofs: u64,
    /// The points that were asked for.
    pub points: Vec<Point>,
    /// The cells of the whole mesh.
    pub(crate) cells: u64,
    /// On a rectangle, those each way.
    grid: Option<[u64; 2]>,
    /// Around the points, as many as a chart can show.
    pub(crate) vertices: Vec<f64>,
    pub(crate) errors: PerVariable<Option<Estimate>>,
    pub(crate) findings: Findings,
}

/// The solution at one point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The point.
    pub x: f64,
    /// Its second coordinate, on a rectangle.
    pub y: Option<f64>,
    pub(crate) values: PointValues,
    deviations: PerVariable<Option<f64>>,
}

impl Point {
    /// A variable, rounded to double precision, if the element has it. A vertex takes the value from its left.
    #[must_use]
    pub fn value(&self, variable: Variable) -> Option<Complex<f64>> {
        self.values[variable].map(|components| approximate(components[0]))
    }

    /// On a rectangle, the derivative by y. [`value`](Self::value) gives those by x, and [`error`](Self::error) is that
    /// of all components together.
    #[must_use]
    pub fn uy(&self) -> Option<Complex<f64>> {
        self.y.and(self.values[Variable::Ux]).map(|components| approximate(components[1]))
    }

    /// The absolute error of that value, unless it is unknown.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.deviations[variable]
    }
}

impl Profile {
    /// The L2 error in the study's unit: against the exact solution, or else an independent reference solution.
    ///
    /// There is none if that reference cannot be confirmed. An error that is too small for it to see is overstated.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.errors[variable].map(|estimate| estimate.error)
    }

    pub(crate) fn cells_in_words(&self) -> String {
        cells_in_words(self.cells, self.grid)
    }

    /// What is doubtful about this solution.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.findings.sentences()
    }
}

/// Solves one mesh, and evaluates the solution at the given points.
pub fn solve(source: &dyn Source, series: Series, mesh: Mesh, points: &[Position]) -> Result<Profile> {
    let mut family = scope::family(source, series)?;
    let (series, dofs) = (family.series(), family.dofs(mesh));
    let values = family.values(mesh, points).map_err(|error| match error.kind() {
        ErrorKind::Input => error,
        _ => scope::with_a_way_out(error, &*family, mesh)
            .prefixed(format!("{series} on {} DoFs could not be solved: ", count(dofs))),
    })?;
    // The error of a value is that of the number as it is given out.
    let is_rounded = source.options().precision != Precision::DoubleDouble;
    let given =
        |value: ComplexDd| if is_rounded { Complex::new(value.re.hi.into(), value.im.hi.into()) } else { value };
    let values: Vec<PointValues> =
        values.into_iter().map(|all| all.map(|value| value.map(|components| components.map(given)))).collect();
    let (assessment, deviations) = (family.assess(mesh)?, family.deviations(mesh, points, &values)?);
    let point = |n: usize| Point {
        x: points[n][0].hi,
        y: (source.dimension() > 1).then_some(points[n][1].hi),
        values: values[n],
        deviations: deviations[n],
    };
    let points: Vec<Point> = (0..points.len()).map(point).collect();

    let (mut errors, mut findings) = (PerVariable::all(None), Vec::new());
    // Without a reference there is no norm either, and that is said once.
    let units =
        if assessment.no_reference.is_some() { Units::all(Some(1.0)) } else { scope::units(source, series.method)? };
    for variable in scope::variables(source, series) {
        let in_unit = |(estimate, unit): (Estimate, f64)| Estimate { error: estimate.error / unit, ..estimate };
        errors[variable] = assessment.estimates[variable].zip(units[variable]).map(in_unit);
        let undefined = units[variable].is_none().then(|| Finding::UndefinedError { variables: vec![variable] });
        findings.extend(audit::unknown(&assessment, variable).or(undefined));
    }
    let stretch =
        points.iter().fold([f64::MAX, f64::MIN], |[least, most], point| [least.min(point.x), most.max(point.x)]);
    findings.extend(doubt(source, &*family, mesh, &assessment, &points));
    Ok(Profile {
        series,
        cells_per_piece: mesh.divisions(),
        dofs,
        points,
        cells: family.cells(mesh),
        grid: family.grid(mesh),
        vertices: family.vertices(mesh, stretch),
        errors,
        findings: Findings::of_series(series, findings),
    })
}

fn doubt(
    source: &dyn Source,
    family: &dyn Family,
    mesh: Mesh,
    assessment: &TrueErrors,
    points: &[Point],
) -> Option<Finding> {
    if let Some(failure) = assessment.failure {
        return Some(Finding::SolverFailed { level: None, failure });
    }
    if assessment.iteration_dominates {
        return Some(Finding::IterationDominates);
    }
    let Estimate { error, norm, .. } = assessment.estimates[Variable::U]?;
    if error > LARGE_ERROR * norm {
        let unresolved = Finding::Unresolved { cells: family.resolving_mesh().divisions().into() };
        return Some(if family.resolution(mesh) < Resolution::Resolved { unresolved } else { Finding::LargeError });
    }
    let typical = norm / source.size().sqrt();
    let is_off = |point: &&Point| {
        let both = point.error(Variable::U).zip(point.value(Variable::U));
        both.is_some_and(|(error, value)| error > LARGE_ERROR * value.norm().max(typical))
    };
    points.iter().find(is_off).map(|point| Finding::LargeErrorAt { x: point.x, y: point.y })
}
