//! What `check` says of a problem on a rectangle: its coefficients, and the condition on each side.
//!
//! A formula that varies is shown by its value at one point of the rectangle.

use serde_json::{Value, json};

use crate::expr::Expr;
use crate::notation::plane::terms::AXES;
use crate::problem::plane::{Edge, PlaneEquation, Side};
use crate::problem::{Draft, Formula};
use crate::scalar::{ComplexDd, Dd, Scalar, approximate};
use crate::support::text::{complex, list, number};

/// The point at which values are shown, in shares of the sides. Off the middle, fewer things vanish by symmetry.
const SHOWN_AT: [f64; 2] = [0.25, 0.375];
/// A value below this share of `exact` is a rounded zero, as sin(pi) is.
const NOISE: f64 = 1e-30;

fn shown(points: &[Dd]) -> String {
    points.iter().map(|point| number(point.hi, 10)).collect::<Vec<String>>().join(", ")
}

/// The values of some formulas, and where they are taken if that matters.
fn values(equation: &PlaneEquation, exprs: &[Expr]) -> (Vec<String>, String) {
    let point = [0, 1].map(|axis| equation.lines[axis][0] + (SHOWN_AT[axis] * equation.lengths()[axis]).into());
    let noise = equation.exact.map_or(0.0, |exact| NOISE * equation.compile(&exact[..1]).at(point)[0].size());
    let shown = |value: ComplexDd| if value.size() < noise { "0".into() } else { complex(approximate(value), 10) };
    let values = equation.compile(exprs).at(point).into_iter().map(shown).collect();
    let varies = |&axis: &usize| exprs.iter().any(|&expr| equation.graph.dependence(expr)[axis]);
    let place: Vec<String> =
        (0..2).filter(varies).map(|axis| format!("{} = {}", AXES[axis], number(point[axis].hi, 10))).collect();
    (values, if place.is_empty() { String::new() } else { format!(" at {}", place.join(", ")) })
}

pub fn value(equation: &PlaneEquation, expr: Expr) -> String {
    let (values, place) = values(equation, &[expr]);
    values.concat() + &place
}

/// Those of d, b, r and f.
pub fn coefficient_values(equation: &PlaneEquation) -> [String; 4] {
    let ((d, of_d), (b, of_b)) = (values(equation, equation.d.as_flattened()), values(equation, &equation.b));
    let is_scalar = equation.d == [[equation.d[0][0], Expr::ZERO], [Expr::ZERO, equation.d[0][0]]];
    let d = if is_scalar { d[0].clone() } else { format!("[[{}], [{}]]", d[..2].join(", "), d[2..].join(", ")) };
    [d + &of_d, format!("[{}]{of_b}", b.join(", ")), value(equation, equation.r), value(equation, equation.f)]
}

/// The field, the text and the meaning of the rectangle and its breakpoints.
pub fn domain(draft: &Draft, equation: &PlaneEquation) -> Vec<[String; 3]> {
    let [xs, ys] = equation.rectangle().map(|ends| shown(&ends));
    let mut facts = vec![["rectangle".into(), draft[Formula::Rectangle].clone(), format!("x in ({xs}), y in ({ys})")]];
    for ((lines, written), axis) in equation.lines.iter().zip([&draft.breakpoints, &draft.breakpoints_y]).zip(AXES) {
        facts.extend(
            (lines.len() > 2)
                .then(|| [format!("breakpoints in {axis}"), written.join(", "), shown(&lines[1..lines.len() - 1])]),
        );
    }
    facts
}

/// What a side's condition gives: in numbers, unless its kind changes along the side.
pub fn condition(equation: &PlaneEquation, side: Side) -> String {
    let (condition, u) = (&equation.sides[side.index()], &equation.scope.roles.unknown);
    let mut edges = condition.edges.clone();
    edges.dedup();
    let (values, place) = values(equation, &[condition.of_u, condition.of_flux, condition.value]);
    let term = |factor: &str, name: &str| match factor {
        "0" => None,
        "1" => Some(name.to_owned()),
        "-1" => Some(format!("-{name}")),
        _ => Some(format!("{factor} {name}")),
    };
    let terms: Vec<String> = [term(&values[1], "flux"), term(&values[0], u)].into_iter().flatten().collect();
    let kind = |edge: &Edge| match edge {
        Edge::Value => u.as_str(),
        Edge::Flux => "the flux",
        Edge::Robin => "a Robin condition",
    };
    if edges.len() > 1 {
        return format!("{}, piece by piece", list(edges.iter().map(kind), "then"));
    }
    format!("{} = {}{place}", terms.join(" + ").replace("+ -", "- "), values[2])
}

/// The fields that only a rectangle has.
pub fn json_of(equation: &PlaneEquation) -> Value {
    let inner = |axis: usize| {
        equation.lines[axis][1..equation.lines[axis].len() - 1].iter().map(|x| x.hi).collect::<Vec<f64>>()
    };
    let mut fields = json!({
        "rectangle": equation.rectangle().map(|ends| ends.map(|end| end.hi)),
        "breakpoints": {"x": inner(0), "y": inner(1)},
    });
    for side in Side::ALL {
        fields[side.formula().name()] = condition(equation, side).into();
    }
    fields
}
