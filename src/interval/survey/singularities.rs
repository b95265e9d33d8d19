//! Formulas that are not finite, and a coefficient d that vanishes.

use super::grid::{Grid, largest};
use crate::expr::features::{Features, holds};
use crate::expr::{Program, limit};
use crate::finding::{Finding, Place, Pole};
use crate::problem::{End, Equation, Formula, Problem};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::Result;

const NAMES: [&str; 7] = ["d", "b", "r", "f", "exact", "the derivative of exact", "the second derivative of exact"];
/// A singular point is approached to these shares of the way from the next landmark, or of this share of the interval.
const APPROACH: [f64; 4] = [1e-3, 1e-5, 1e-7, 1e-9];
const LEAST_REACH: f64 = 1e-12;
/// Up to these strengths, a formula is bounded and can be integrated.
const BOUNDED: f64 = -0.02;
const INTEGRABLE: f64 = 0.9995;
/// The last step of the approach must add this share to a value, or else it is rounding.
const VISIBLE_GROWTH: f64 = 1e-6;

/// Refuses a problem that cannot be evaluated, and returns warnings about one that barely can.
pub fn check(
    problem: &Problem,
    equation: &Equation,
    features: &Features,
    grid: &mut Grid,
    control: &Control,
) -> Result<Vec<Finding>> {
    let is_given = |k: usize| equation.statement.coefficients.get(k).is_some_and(Option::is_some);
    let source = |k: usize| if is_given(k) { Formula::COEFFICIENTS[k] } else { Formula::Exact };
    // A derived f fails because `exact` does, so that is looked at first.
    for k in [0, 1, 2, 4, 5, 6, 3].into_iter().filter(|&k| k < grid.values.len()) {
        let bad: Vec<usize> = (0..grid.x.len()).filter(|&n| !grid.values[k][n].size().is_finite()).collect();
        if let Some(&middle) = bad.get(bad.len() / 2) {
            let hint = if grid.values[k][middle].size().is_nan() && !equation.graph.complex {
                "; look for a root or logarithm of a negative number, or an overflow"
            } else {
                "; look for an overflow or a division by zero"
            };
            let message =
                format!("{} is not finite at x = {:.4}{hint}", NAMES[k], Place::new(equation, grid.x[middle]));
            return Err(problem.error_in(source(k), message));
        }
    }
    let mut warnings = Vec::from_iter(sign_of_d(problem, equation, grid)?);
    for k in [0, 1, 2, 4, 3].into_iter().filter(|&k| k < 4 || equation.exact.is_some()) {
        let (program, name, mut worst) = (equation.compile(&grid.exprs[k..=k]), NAMES[k], None);
        for &x in &features.singular {
            control.check()?;
            let Some(strength) = pole_strength(&program, features, x) else { continue };
            grid.unbounded.push(k);
            let (at, is_integrable) = (Place::new(equation, x), strength <= INTEGRABLE);
            if !is_integrable && (k == 4 || !equation.interval().contains(&x)) {
                let message = format!("{name} is not finite at x = {at}, and cannot be integrated there");
                return Err(problem.error_in(source(k), message));
            }
            let pole = if !holds(&equation.points, x) {
                Pole::BetweenVertices
            } else if source(k) == Formula::Exact || is_cancelled(equation, k, x, strength) {
                continue;
            } else if is_integrable {
                Pole::AtVertex
            } else {
                Pole::NotIntegrable
            };
            if worst.is_none() || pole == Pole::NotIntegrable {
                worst = Some(Finding::Unbounded {
                    formula: *Formula::COEFFICIENTS.get(k).unwrap_or(&Formula::Exact),
                    at,
                    pole,
                });
            }
        }
        warnings.extend(worst);
    }
    Ok(warnings)
}

fn sign_of_d(problem: &Problem, equation: &Equation, grid: &Grid) -> Result<Option<Finding>> {
    let (d, at) = (&grid.values[0], |n: usize| Place::new(equation, grid.x[n]));
    let refuse = |whereabouts: String| {
        let message =
            format!("d is zero {whereabouts}, so the equation is not of second order; give d a small value instead");
        Err(problem.error_in(Formula::D, message))
    };
    if grid.is_zero(0) {
        return refuse("throughout".into());
    }
    if let Some(first) = d.windows(2).position(|pair| largest(pair) == 0.0) {
        return refuse(format!("on a stretch from x = {:.3}", at(first)));
    }
    let crossing = d.array_windows().position(|[a, b]| a.im == 0.0 && b.im == 0.0 && (a.re < 0.0) != (b.re < 0.0));
    Ok(crossing.map(|n| Finding::DChangesSign { at: at(n + 1) }))
}

/// The power of the distance at which a formula grows towards x, if it grows without bound. A logarithm has power 0.
fn pole_strength(program: &Program, features: &Features, x: Dd) -> Option<f64> {
    let vertices = &features.vertices;
    let (index, length) = (vertices.partition_point(|&vertex| vertex < x), vertices[vertices.len() - 1] - vertices[0]);
    let from_side = |neighbour: &Dd| {
        let reach = (*neighbour - x).hi;
        let reach = reach.abs().max(LEAST_REACH * length.hi).copysign(reach);
        let values = APPROACH.map(|share| program.at(x + (share * reach).into())[0]);
        if values[3].size().is_infinite() {
            return Some(f64::INFINITY);
        }
        // Noise from a 0/0 also grows, but only at the very end of the approach.
        let [first, second, third] = [0, 1, 2].map(|n| (values[n + 1] - values[n]).size());
        let [early, late] =
            [second / first, third / second].map(|growth| libm::log(growth) / libm::log(APPROACH[0] / APPROACH[1]));
        (early > BOUNDED && late > BOUNDED && third > VISIBLE_GROWTH * values[3].size()).then_some(late)
    };
    let neighbours = [index.checked_sub(1).map(|before| &vertices[before]), vertices.get(index + 1)];
    neighbours.into_iter().flatten().filter_map(from_side).max_by(f64::total_cmp)
}

/// Whether an end condition cancels the pole of b or r there, as on the axis of a cylinder or a sphere.
fn is_cancelled(equation: &Equation, k: usize, x: Dd, strength: f64) -> bool {
    let Some(side) = equation.interval().iter().position(|&end| end == x) else { return false };
    let End { of_u, of_ux, value, .. } = equation.ends[side];
    let r_has_the_pole =
        || limit(&equation.compile(&[equation.r]), x, (equation.interval()[1 - side] - x).hi).is_none();
    let is_cancelled = match k {
        1 => of_u == ComplexDd::ZERO || of_ux == ComplexDd::ZERO && r_has_the_pole(),
        2 => of_ux == ComplexDd::ZERO,
        _ => false,
    };
    is_cancelled && value == ComplexDd::ZERO && strength < k as f64 - BOUNDED
}
