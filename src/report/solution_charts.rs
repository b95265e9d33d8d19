//! A solution on a rectangle and its error, as colour maps.

use super::raster::Raster;
use super::{Axis, Chart, Scale};
use crate::problem::{Problem, Variable};
use crate::scalar::approximate;
use crate::study::{Point, Profile};
use crate::support::sort::sort_by;

/// The points each way. They are 1/101 of a side apart, so that they do not keep meeting the vertices.
pub const MAP_POINTS: usize = 102;
/// The colours of an error span so many decades, since it dips to zero wherever it changes sign.
const ERROR_DECADES: f64 = 4.0;
/// Values near a singular point would take all the colours, so one in so many may lie above the scale.
const POINTS_PER_PEAK: usize = 2000;

/// None unless the points of the profile are an even grid, and some value is known.
fn map(
    title: String,
    profile: &Profile,
    value: &dyn Fn(&Point) -> Option<f64>,
    scale: &dyn Fn(&[f64]) -> Axis,
) -> Option<Chart> {
    let (points, side) = (&profile.points, profile.points.len().isqrt());
    let is_in_place = |n: usize| points[n].x == points[n - n % side].x && points[n].y == points[n % side].y;
    let values: Vec<f64> = points.iter().map(|point| value(point).unwrap_or(f64::NAN)).collect();
    let mut known: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    if side < 2 || side * side != points.len() || !(0..points.len()).all(is_in_place) || known.is_empty() {
        return None;
    }
    sort_by(&mut known, f64::total_cmp);
    let x = Axis::holding("x", Scale::Linear, points.iter().map(|point| point.x));
    let y = Axis::holding("y", Scale::Linear, points.iter().filter_map(|point| point.y));
    Some(Chart { title, x, y, traces: Vec::new(), raster: Some(Raster { side, values, scale: scale(&known) }) })
}

/// Of the real part of u, or of the size of a derivative.
pub fn solution(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Option<Chart> {
    let label = match (variable, problem.label(variable)) {
        (Variable::U, name) if problem.equation.graph().complex => format!("Re {name}"),
        (Variable::U, name) => name,
        (_, name) => format!("|{name}|"),
    };
    let value = |point: &Point| {
        let [a, b, c] = point.values[variable]?.map(approximate);
        let middle = if variable == Variable::Uxx { std::f64::consts::SQRT_2 } else { 1.0 };
        Some(if variable == Variable::U { a.re } else { a.norm().hypot(middle * b.norm()).hypot(c.norm()) })
    };
    let peaks = |known: &[f64]| if variable == Variable::U { 0 } else { known.len() / POINTS_PER_PEAK };
    map(title, profile, &value, &|known| {
        Axis::holding(&label, Scale::Linear, [known[0], known[known.len() - 1 - peaks(known)]])
    })
}

pub fn error(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Option<Chart> {
    let scale = |known: &[f64]| {
        let top = libm::exp10(libm::log10(known[known.len() - 1].max(f64::MIN_POSITIVE)).ceil());
        // Just inside the decades, since the axis ends on whole ones.
        Axis::holding(
            format!("error of {}", problem.label(variable)),
            Scale::Log,
            [1.1 * top / libm::exp10(ERROR_DECADES), 0.9 * top],
        )
    };
    map(title, profile, &|point| point.error(variable), &scale)
}
