//! The solution on one mesh: its values at chosen points, the true error of each value, and its true errors as a whole.
//!
//! True errors are measured against the exact solution, or else against a far more accurate reference solution. The
//! study's *unit* is what errors are divided by: 1, a norm or a scaling factor.

use num_complex::Complex;

use super::history::unresolved;
use super::{scope, true_error};
use crate::analysis::Resolution;
use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{MeasuredVariable, Position, Precision, Variable, VariableMap};
use crate::scalar::{ComplexDd, approximate};
use crate::source::{Family, Mesh, PointErrors, PointValues, Source, TrueError, TrueErrors};
use crate::support::error::{ErrorKind, Result};
use crate::support::text::{cells_in_words, count};

/// An error above this fraction of the size of u makes the values doubtful.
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
    /// On a rectangle, the cells along x and along y.
    grid: Option<[u64; 2]>,
    /// On an interval, the vertices of the mesh around the points, thinned out to as many as a chart can show.
    pub(crate) vertices: Vec<f64>,
    /// The true errors of the chosen variables, in the study's unit.
    pub(crate) errors: VariableMap<TrueError>,
    pub(crate) findings: Findings,
}

/// The solution at one point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The x coordinate.
    pub x: f64,
    /// The y coordinate, on a rectangle.
    pub y: Option<f64>,
    pub(crate) values: PointValues,
    errors: PointErrors,
}

impl Point {
    /// A variable, rounded to double precision, if the element has it. A vertex takes the value from its left.
    #[must_use]
    pub fn value(&self, variable: Variable) -> Option<Complex<f64>> {
        self.values[variable].map(|components| approximate(components[0]))
    }

    /// On a rectangle, the derivative by y. [`value`](Self::value) gives the derivatives by x, and
    /// [`error`](Self::error) gives the error of all components together.
    #[must_use]
    pub fn uy(&self) -> Option<Complex<f64>> {
        self.y.and(self.values[Variable::Ux]).map(|components| approximate(components[1]))
    }

    /// The absolute error of a variable's value at this point, unless it is unknown.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.errors[variable]
    }
}

impl Profile {
    /// The L2 error in the study's unit: against the exact solution, or else an independent reference solution.
    ///
    /// There is none if that reference cannot be confirmed. An error that is too small for the reference to resolve is
    /// overstated.
    #[must_use]
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.errors.get(variable.into()).map(|true_error| true_error.error)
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
pub fn solve(source: &dyn Source, series: Series, mesh: Mesh, positions: &[Position]) -> Result<Profile> {
    let mut family = scope::family(source, series)?;
    let series = family.series();
    let dofs = family.dofs(mesh);

    let mut values = family.values(mesh, positions).map_err(|error| match error.kind() {
        ErrorKind::Input => error,
        _ => scope::with_remedy(error, &*family, mesh)
            .prefixed(format!("{series} on {} DoFs could not be solved: ", count(dofs))),
    })?;
    // The error of a value is that of the number as it is printed, so values are rounded before they are compared.
    if source.options().precision != Precision::DoubleDouble {
        values = values.into_iter().map(rounded_to_double).collect();
    }
    let true_errors = family.true_errors(mesh)?;
    let point_errors = family.point_errors(mesh, positions, &values)?;
    let point = |n: usize| {
        let [x, y] = positions[n];
        Point { x: x.hi, y: (source.dimension() > 1).then_some(y.hi), values: values[n], errors: point_errors[n] }
    };
    let points: Vec<Point> = (0..positions.len()).map(point).collect();

    let (errors, mut findings) = errors_in_unit(source, series, &true_errors)?;
    findings.extend(doubt(source, &*family, mesh, &true_errors, &points));

    let leftmost = points.iter().map(|point| point.x).fold(f64::MAX, f64::min);
    let rightmost = points.iter().map(|point| point.x).fold(f64::MIN, f64::max);
    Ok(Profile {
        series,
        cells_per_piece: mesh.divisions(),
        dofs,
        points,
        cells: family.cells(mesh),
        grid: family.grid(mesh),
        vertices: family.vertices(mesh, [leftmost, rightmost]),
        errors,
        findings: Findings::of_series(series, findings),
    })
}

fn rounded_to_double(values: PointValues) -> PointValues {
    let round = |value: ComplexDd| Complex::new(value.re.hi.into(), value.im.hi.into());
    values.map(|components| Some(components?.map(round)))
}

/// The true errors of the chosen variables in the study's unit, and a finding for each that is unknown or undefined.
fn errors_in_unit(
    source: &dyn Source,
    series: Series,
    true_errors: &TrueErrors,
) -> Result<(VariableMap<TrueError>, Vec<Finding>)> {
    // Without a reference solution there is no norm to divide by either. The missing reference is reported below.
    let units = match true_errors.no_reference {
        Some(_) => scope::absolute_units(source),
        None => scope::units(source, series.method)?,
    };
    let mut errors = VariableMap::default();
    let mut findings = Vec::new();
    for variable in scope::variables(source, series) {
        if let Some(unknown) = true_error::why_unknown(true_errors, variable) {
            findings.push(unknown);
        } else if let Some(absolute) = true_errors.errors.get(variable)
            && let Some(unit) = units.get(variable)
        {
            errors.insert(variable, TrueError { error: absolute.error / unit, ..absolute });
        } else {
            findings.push(Finding::UndefinedError { variables: vec![variable] });
        }
    }
    Ok((errors, findings))
}

/// Why the values should not be believed, if the solver failed or the error of u is large.
fn doubt(
    source: &dyn Source,
    family: &dyn Family,
    mesh: Mesh,
    true_errors: &TrueErrors,
    points: &[Point],
) -> Option<Finding> {
    if let Some(failure) = true_errors.failure {
        return Some(Finding::SolverFailed { level_number: None, failure });
    }
    if true_errors.iteration_dominates {
        return Some(Finding::IterationDominates);
    }

    let TrueError { error, norm, .. } = true_errors.errors.get(MeasuredVariable::U)?;
    if error > LARGE_ERROR * norm {
        let is_resolved = family.resolution(mesh) == Resolution::Resolved;
        return Some(if is_resolved { Finding::LargeError } else { unresolved(family) });
    }

    // Where u passes through zero, its error is compared with the root mean square of u.
    let root_mean_square = norm / source.size().sqrt();
    let has_a_large_error = |point: &&Point| match (point.error(Variable::U), point.value(Variable::U)) {
        (Some(error), Some(value)) => error > LARGE_ERROR * value.norm().max(root_mean_square),
        _ => false,
    };
    points.iter().find(has_a_large_error).map(|point| Finding::LargeErrorAt { x: point.x, y: point.y })
}
