//! The one-sided limit of a formula at a point.
//!
//! The value of a formula at an end, a side or a jump is often not the one that is wanted. It may be undefined, as that
//! of `x ln x` is at 0, or belong to the other side of the jump. Double-double can approach the point to 1e-28 of the
//! domain, which settles most limits. A quotient 0/0 has lost all its digits by then, so its limit is extrapolated from
//! further away.
//!
//! A point is approached along `point + share · direction`, where `direction` is a signed length and the *share* falls
//! towards zero. The *size* of a value is |re| + |im|.

use super::{Expr, Graph, Program, Separated};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};

/// The nearest approach to a point, as a share of the direction's length.
const NEAREST: f64 = 1e-28;
/// A formula settles if its values at this share and at [`NEARER`] are close to the one at the nearest approach.
const NEAR: f64 = 1e-12;
/// The change from this share to the nearest approach tells how far a formula may still be from its limit.
const NEARER: f64 = 1e-20;
/// At this share, a quotient 0/0 is close to its limit and still has most of its digits.
const BEFORE_CANCELLATION: f64 = 1e-8;
/// The value at this share tells the size of a formula whose limit is zero.
const FAR: f64 = 1e-2;
/// A direction counts as at least this share of the point's distance from zero, so that rounding swallows no step.
const LEAST_REACH: f64 = 1e-2;

/// Values on the way to a limit have settled if they differ by less than this share of the formula's size.
const SETTLED: f64 = 1e-4;
/// The value at the point is the limit if the nearest approach differs from it by less than this share of the formula's
/// size.
const CONTINUOUS: f64 = 1e-24;
/// An extrapolated limit replaces the nearest value only if they differ by more than this share of the formula's size.
const LOST_DIGITS: f64 = 1e-22;

/// The weights that extrapolate a polynomial through 8 evenly spaced points one step further.
const EXTRAPOLATION_WEIGHTS: [f64; 8] = [8.0, -28.0, 56.0, -70.0, 56.0, -28.0, 8.0, -1.0];
/// The spacings of two extrapolations, as shares of the direction's length.
const COARSE_STEP: f64 = 1e-4;
const FINE_STEP: f64 = 5e-5;
/// The two extrapolations must agree to this share of the formula's size.
const EXTRAPOLATION_AGREEMENT: f64 = 1e-16;
/// An extrapolated limit is zero unless it is this many times its uncertainty.
const ABOVE_UNCERTAINTY: f64 = 100.0;

/// The limits on both sides of a point are approached from this share of the domain's length away.
const TWO_SIDED_REACH: f64 = 1e-3;

/// A limit on a whole line is the value at this one share of the direction, where neither the distance nor a 0/0 costs
/// many digits.
const LINE_DISTANCE: f64 = 1e-17;
/// A limit on a whole line is accepted if it agrees with the limits at single points to this share of its largest size,
/// or of 1 if that is larger.
pub const LINE_LIMIT_ACCURACY: f64 = 1e-9;

/// A formula in one coordinate. A formula in x and y becomes one through a closure that follows a line.
pub trait Univariate {
    fn value(&self, x: Dd) -> ComplexDd;
}

/// A program stands for its first formula.
impl Univariate for Program {
    fn value(&self, x: Dd) -> ComplexDd {
        self.at(x)[0]
    }
}

impl<F: Fn(Dd) -> ComplexDd> Univariate for F {
    fn value(&self, x: Dd) -> ComplexDd {
        self(x)
    }
}

/// The limit of a formula as `point` is approached from `point + direction`, if it is finite.
///
/// This is the value at the point itself, to the last bit, wherever the formula is continuous from that side.
pub fn limit(formula: &dyn Univariate, point: Dd, direction: f64) -> Option<ComplexDd> {
    let near = |share: f64| formula.value(moved(point, direction, share));
    let at_point = formula.value(point);
    let nearest = near(NEAREST);
    let far_size = near(FAR).size();
    let size = nearest.size() + far_size;

    let last_change = (near(NEARER) - nearest).size();
    let settles = (near(NEAR) - nearest).size() <= SETTLED * size && last_change <= SETTLED * size;
    // A value that is still being approached, as by x^0.4, is no jump.
    let is_continuous = (at_point - nearest).size() <= CONTINUOUS * size + last_change;
    let mut value = if settles && !is_continuous { nearest } else { at_point };

    // In 0/0, as in the slope of sin(x)/x, the nearest values have lost all their digits.
    if at_point.size().is_nan()
        && let Some(extrapolated) = extrapolated(formula, point, direction)
    {
        let size = extrapolated.size() + far_size;
        let is_approached = (near(BEFORE_CANCELLATION) - extrapolated).size() <= SETTLED * size;
        let differs = value.size().is_nan() || (value - extrapolated).size() > LOST_DIGITS * size;
        if is_approached && differs {
            value = extrapolated;
        }
    }
    value.size().is_finite().then_some(value)
}

/// The limits of a formula from below and from above a point, in a domain of this length.
pub fn limits(formula: &dyn Univariate, point: Dd, length: f64) -> Option<[ComplexDd; 2]> {
    let reach = TWO_SIDED_REACH * length;
    Some([limit(formula, point, -reach)?, limit(formula, point, reach)?])
}

/// The nearest point that [`limit`] evaluates.
///
/// This point serves where many formulas need the branch on one side of a point, or where a pole must leave a finite
/// value.
pub fn beside(point: Dd, direction: f64) -> Dd {
    moved(point, direction, NEAREST)
}

/// The limit of a formula in x and y on the line where the coordinate `axis` is `point`, as a formula in the other one.
///
/// The formula on the line itself is the result if it is finite at the `tried` places along the line. Otherwise the
/// formula just beside the line is the result, provided that it agrees with [`limit`] at each of those places.
pub fn limit_on_line(
    graph: &mut Graph,
    formula: Expr,
    axis: usize,
    point: Dd,
    direction: f64,
    tried: &[Dd],
) -> Option<Expr> {
    let values_of = |graph: &Graph, on_line: Expr| -> Vec<ComplexDd> {
        let program = Program::compile(graph, &[on_line]);
        tried.iter().map(|&along| program.value(along)).collect()
    };
    let on_line = graph.on_line(formula, axis, point);
    if values_of(graph, on_line).iter().all(|value| value.size().is_finite()) {
        return Some(on_line);
    }

    let near_line = graph.on_line(formula, axis, point + Dd::product(LINE_DISTANCE, direction));
    let values = values_of(graph, near_line);
    let scale = values.iter().map(|value| value.size()).fold(1.0, f64::max);
    let program = Separated::compile(graph, &[formula]);
    for (&along, value) in tried.iter().zip(values) {
        let across = |x: Dd| program.at(if axis == 0 { [x, along] } else { [along, x] })[0];
        let miss = (value - limit(&across, point, direction)?).size();
        if !miss.is_finite() || miss > LINE_LIMIT_ACCURACY * scale {
            return None;
        }
    }
    Some(near_line)
}

/// The point moved by a share of the direction.
fn moved(point: Dd, direction: f64, share: f64) -> Dd {
    let reach = direction.abs().max(LEAST_REACH * point.hi.abs());
    point + Dd::from((share * reach).copysign(direction))
}

/// The value at `point` of a polynomial through points a little way off, if a second one through nearer points agrees.
fn extrapolated(formula: &dyn Univariate, point: Dd, direction: f64) -> Option<ComplexDd> {
    let after_steps = |step: f64, count: usize| formula.value(point + Dd::product(step * direction, count as f64));
    let extrapolate = |step: f64| -> ComplexDd {
        let weights = EXTRAPOLATION_WEIGHTS.iter().enumerate();
        weights.map(|(n, &weight)| after_steps(step, n + 1) * Dd::from(weight)).sum()
    };
    let coarse = extrapolate(COARSE_STEP);
    let fine = extrapolate(FINE_STEP);

    let uncertainty = (coarse - fine).size();
    let size = fine.size() + after_steps(FAR, 1).size();
    let value = if fine.size() <= ABOVE_UNCERTAINTY * uncertainty { ComplexDd::ZERO } else { fine };
    (uncertainty <= EXTRAPOLATION_AGREEMENT * size).then_some(value)
}
