//! Charts of a solution and of its error at each point: curves along x on an interval, and colour maps on a rectangle.
//!
//! Only u and its derivatives have values at points, so these charts take a [`Variable`].

use std::f64::consts::SQRT_2;

use num_complex::Complex;

use super::raster::Raster;
use super::{Axis, Chart, ColourRole, Marker, Points, Scale, Stroke, Trace};
use crate::problem::{Problem, Variable};
use crate::scalar::approximate;
use crate::study::{Point, Profile};
use crate::support::sort::sort_by;

/// The points along each side of a map. They are 1/101 of a side apart, so that they do not keep meeting the vertices.
pub const MAP_POINTS: usize = 102;
/// The colours of an error span this many decades. They cannot span all, since an error is zero where it changes sign.
const ERROR_DECADES: f64 = 4.0;
/// One in this many points of a map may lie above the scale. A derivative near a singular point would otherwise take
/// all the colours.
const POINTS_PER_PEAK: usize = 2000;
/// One in this many points of an error along x may lie below the axis, since the error dips towards zero where it
/// changes sign, and at an end where u is given.
const POINTS_PER_DIP: usize = 50;

/// The real part of a variable along x, and its imaginary part if it has one, above a tick for each vertex of the mesh.
///
/// `exact` holds the exact values at the points of the profile, or is empty.
pub fn solution_along_x(
    title: String,
    problem: &Problem,
    profile: &Profile,
    variable: Variable,
    exact: &[Complex<f64>],
) -> Chart {
    let name = problem.label(variable);
    let points = &profile.points;
    let computed: Vec<_> = points.iter().filter_map(|point| Some((point.x, point.value(variable)?))).collect();
    let exact: Vec<_> = points.iter().zip(exact).map(|(point, &value)| (point.x, value)).collect();
    let is_complex = computed.iter().any(|(_, value)| value.im != 0.0);

    // The exact solution is drawn first, so that the computed one lies over it.
    let mut traces = Vec::new();
    if !exact.is_empty() {
        traces.push(Trace::line("exact", real_parts(&exact), Stroke::Dashed, ColourRole::Text));
        if is_complex {
            traces.push(Trace::line("", imaginary_parts(&exact), Stroke::Dashed, ColourRole::Text));
        }
    }
    if is_complex {
        traces.push(Trace::line(format!("Re {name}"), real_parts(&computed), Stroke::Solid, ColourRole::Curve(0)));
        traces.push(Trace::line(format!("Im {name}"), imaginary_parts(&computed), Stroke::Solid, ColourRole::Curve(1)));
    } else {
        traces.push(Trace::line(&name, real_parts(&computed), Stroke::Solid, ColourRole::Curve(0)));
    }

    let mut chart = Chart::around(title, (coordinate(problem), Scale::Linear), (&name, Scale::Linear), traces);
    let [bottom, _] = chart.y.ends();
    let vertices = profile.vertices.iter().map(|&x| (x, bottom)).collect();
    chart.traces.insert(0, Trace::marks("vertices", vertices, Marker::Rug, ColourRole::Text));
    chart
}

/// The size of a variable's error along x, on a log scale.
pub fn error_along_x(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Chart {
    let points: Points = profile.points.iter().filter_map(|point| Some((point.x, point.error(variable)?))).collect();
    let (positions, mut errors): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    sort_by(&mut errors, f64::total_cmp);
    let without_dips = errors.split_off(errors.len() / POINTS_PER_DIP);

    let label = format!("error of {}", problem.label(variable));
    Chart {
        title,
        x: Axis::holding(coordinate(problem), Scale::Linear, positions),
        y: Axis::holding(&label, Scale::Log, without_dips),
        traces: vec![Trace::line(label, points, Stroke::Solid, ColourRole::Curve(1))],
        raster: None,
    }
}

/// A map of the real part of u, or of the size of its gradient or Hessian.
///
/// There is no map unless the points of the profile are a square grid, and some value is known.
pub fn solution_map(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Option<Chart> {
    let values = GridValues::of(profile, &|point| mapped_value(point, variable))?;
    let name = problem.label(variable);
    let label = match variable {
        Variable::U if problem.equation.graph().complex => format!("Re {name}"),
        Variable::U => name,
        Variable::Ux | Variable::Uxx => format!("|{name}|"),
    };

    let known = &values.known_ascending;
    let peak_count = if variable == Variable::U { 0 } else { known.len() / POINTS_PER_PEAK };
    let scale = Axis::holding(label, Scale::Linear, [known[0], known[known.len() - 1 - peak_count]]);
    Some(values.into_map(title, profile, scale))
}

/// A map of the size of a variable's error, on a log scale.
///
/// There is no map unless the points of the profile are a square grid, and some error is known.
pub fn error_map(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Option<Chart> {
    let errors = GridValues::of(profile, &|point| point.error(variable))?;
    let largest = errors.known_ascending.last()?.max(f64::MIN_POSITIVE);
    let top = libm::exp10(libm::log10(largest).ceil());

    // The axis rounds its ends outwards to whole decades, so these values lie just inside the decades that are wanted.
    let held = [1.1 * top / libm::exp10(ERROR_DECADES), 0.9 * top];
    let scale = Axis::holding(format!("error of {}", problem.label(variable)), Scale::Log, held);
    Some(errors.into_map(title, profile, scale))
}

/// The real part of u, the length of the gradient, or the Frobenius norm of the Hessian.
fn mapped_value(point: &Point, variable: Variable) -> Option<f64> {
    let components = point.values[variable]?.map(approximate);
    Some(match (variable, components) {
        (Variable::U, [u, ..]) => u.re,
        (Variable::Ux, [ux, uy, _]) => ux.norm().hypot(uy.norm()),
        // The mixed derivative stands twice in the Hessian.
        (Variable::Uxx, [uxx, uxy, uyy]) => uxx.norm().hypot(SQRT_2 * uxy.norm()).hypot(uyy.norm()),
    })
}

/// One number for each point of a square grid.
struct GridValues {
    /// The number of points along each side.
    side: usize,
    /// The numbers with y running fastest, and NaN where one is unknown.
    all: Vec<f64>,
    /// The finite numbers in ascending order. There is at least one.
    known_ascending: Vec<f64>,
}

impl GridValues {
    fn of(profile: &Profile, value: &dyn Fn(&Point) -> Option<f64>) -> Option<Self> {
        let side = side_of_grid(&profile.points)?;
        let all: Vec<f64> = profile.points.iter().map(|point| value(point).unwrap_or(f64::NAN)).collect();
        let mut known_ascending: Vec<f64> = all.iter().copied().filter(|value| value.is_finite()).collect();
        if known_ascending.is_empty() {
            return None;
        }
        sort_by(&mut known_ascending, f64::total_cmp);
        Some(Self { side, all, known_ascending })
    }

    fn into_map(self, title: String, profile: &Profile, scale: Axis) -> Chart {
        Chart {
            title,
            x: Axis::holding("x", Scale::Linear, profile.points.iter().map(|point| point.x)),
            y: Axis::holding("y", Scale::Linear, profile.points.iter().filter_map(|point| point.y)),
            traces: Vec::new(),
            raster: Some(Raster { side: self.side, values: self.all, scale }),
        }
    }
}

/// The number of points along each side, if the points are a square grid with y running fastest.
fn side_of_grid(points: &[Point]) -> Option<usize> {
    let side = points.len().isqrt();
    if side < 2 || side * side != points.len() {
        return None;
    }
    for column in points.chunks(side) {
        for (point, in_first_column) in column.iter().zip(points) {
            if point.x != column[0].x || point.y != in_first_column.y {
                return None;
            }
        }
    }
    Some(side)
}

/// The problem's own name for x.
fn coordinate(problem: &Problem) -> &str {
    &problem.equation.scope().roles.coordinate
}

fn real_parts(values: &[(f64, Complex<f64>)]) -> Points {
    values.iter().map(|&(x, value)| (x, value.re)).collect()
}

fn imaginary_parts(values: &[(f64, Complex<f64>)]) -> Points {
    values.iter().map(|&(x, value)| (x, value.im)).collect()
}
