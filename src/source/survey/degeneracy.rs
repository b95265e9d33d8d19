//! Boundaries on which d vanishes. There the equation, and not the user, decides what kind of condition can hold.
//!
//! Across such a boundary the equation is `(d u')' + b u' + r u = f`. At a distance s from the boundary, with primes
//! for derivatives in s, a solution for f = 0 and r = 0 has a slope of `s^-p` with `p = s (d' + b) / d`, and a flux of
//! `s^-q` with `q = s b / d`.
//!
//! - If p < 1, every solution is finite, and a value of u picks one. If also q < 0, all of them have no flux on the
//!   boundary, so a condition on the derivative picks none.
//! - Otherwise only one solution is finite. That solution meets the equation itself on the boundary,
//!   `(d' + b) u' + r u = f`. This is the *implied* condition, and no other can be imposed.

use super::model::{BoundaryPoint, Condition, Model, with_coordinate};
use crate::expr::Expr;
use crate::finding::Finding;
use crate::problem::plane::Side;
use crate::problem::{End, Position};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};

/// The distance from the boundary at which the powers p and q are evaluated, as a fraction of the domain's length.
const BOUNDARY_DISTANCE: f64 = 1e-15;
/// Two powers are told apart if they differ by this much.
const POWER_NOISE: f64 = 1e-3;
/// The relative tolerance within which the coefficients of two conditions count as proportional.
const PROPORTION_TOLERANCE: f64 = 1e-12;

/// What is known of the boundary conditions beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conditions {
    /// `exact` is a finite solution that meets the conditions.
    MetByExact,
    Unproven,
}

/// A finding for each end or side on which d vanishes and the condition does not fit.
pub fn check(model: &Model<'_>, conditions: Conditions) -> Vec<Finding> {
    let mut findings = Vec::new();
    for boundary in &model.boundaries {
        let side = boundary.side;
        let d = model.compile(&[*model.formulas.d_entry(side.axis, side.axis)]);
        let mut degenerate =
            boundary.examined().filter(|point| model.limit_at(&d, side, point.position) == Some(ComplexDd::ZERO));
        findings.extend(degenerate.find_map(|point| check_point(model, side, point, conditions)));
    }
    findings
}

/// Checks the condition at a point of a side where d is zero.
fn check_point(model: &Model<'_>, side: Side, point: &BoundaryPoint, conditions: Conditions) -> Option<Finding> {
    let axis = side.axis;
    let coordinate = point.position[axis];
    let step = Dd::from(BOUNDARY_DISTANCE * model.inwards(side));
    let near = with_coordinate(point.position, axis, coordinate + step);
    let value_of = |formula: Expr| model.compile(&[formula]).at(near)[0];
    let d = value_of(*model.formulas.d_entry(axis, axis));
    let slope_power = (value_of(model.drift[axis]) * step).over(d).re.hi;
    let flux_power = (value_of(model.formulas.b[axis]) * step).over(d).re.hi;

    let at = model.place_of_section(axis, coordinate);
    if slope_power < 1.0 - POWER_NOISE {
        let is_on_the_derivative = point.condition.of_derivative != ComplexDd::ZERO;
        return (is_on_the_derivative && flux_power < -POWER_NOISE).then_some(Finding::NeedsValue { at });
    }
    if conditions == Conditions::MetByExact {
        return None;
    }

    let implied = contradicted(model, side, point)?;
    // Along a side the implied condition varies, so it can be given in numbers only at the end of an interval.
    let end = End { of_u: implied.of_u, of_ux: implied.of_derivative, value: implied.value, d: ComplexDd::ZERO };
    Some(Finding::DegenerateBoundary { at, implied: (model.dimension() == 1).then_some(end) })
}

/// The condition that the one finite solution meets at a point, if the user's condition differs from it.
fn contradicted(model: &Model<'_>, side: Side, point: &BoundaryPoint) -> Option<Condition> {
    let given = point.without_flux;
    if is_void(given) && given.value == ComplexDd::ZERO {
        // The condition only says that there is no flux, which is true.
        return None;
    }
    let limit_of = |formula: Expr| model.limit_at(&model.compile(&[formula]), side, point.position);
    let implied = Condition {
        of_u: limit_of(model.formulas.r)?,
        of_derivative: limit_of(model.drift[side.axis])?,
        value: limit_of(model.formulas.f)?,
    };
    let has_no_slope = given.of_derivative == ComplexDd::ZERO;

    if has_terms_along(model, side, point.position)? {
        // The equation on the side is a differential equation along it, which cannot be compared with a condition.
        // If that equation contains the slope across the side, it still leaves no freedom for a value of u.
        return (has_no_slope && implied.of_derivative != ComplexDd::ZERO).then_some(implied);
    }
    if is_void(implied) {
        // Where d and its slope both vanish, as x² does, the equation says nothing, and u' = 0 is the usual condition.
        let zero_slope = Condition { of_u: ComplexDd::ZERO, of_derivative: real(1.0), value: ComplexDd::ZERO };
        return has_no_slope.then_some(zero_slope);
    }
    (!are_in_proportion(given, implied)).then_some(implied)
}

/// Whether the equation keeps derivatives along a side at one of its points. Returns `None` if the coefficient of such
/// a derivative has a pole there.
fn has_terms_along(model: &Model<'_>, side: Side, point: Position) -> Option<bool> {
    if model.dimension() == 1 {
        return Some(false);
    }
    let mut has_terms = false;
    for &factor in model.formulas.d.iter().chain([&model.drift[side.along()]]) {
        has_terms |= model.limit_at(&model.compile(&[factor]), side, point)? != ComplexDd::ZERO;
    }
    Some(has_terms)
}

/// Whether a condition contains neither u nor its derivative.
fn is_void(condition: Condition) -> bool {
    condition.of_u == ComplexDd::ZERO && condition.of_derivative == ComplexDd::ZERO
}

/// Whether one condition is a multiple of the other.
fn are_in_proportion(first: Condition, second: Condition) -> bool {
    let agree = |a: ComplexDd, b: ComplexDd| (a - b).size() <= PROPORTION_TOLERANCE * (a.size() + b.size());
    agree(first.of_u * second.of_derivative, first.of_derivative * second.of_u)
        && agree(first.of_u * second.value, first.value * second.of_u)
        && agree(first.of_derivative * second.value, first.value * second.of_derivative)
}
