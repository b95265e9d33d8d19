//! Where Newton's method starts, and the linear problem that continuation sets out from.

use super::tangent::Tangent;
use crate::expr::{Expr, Graph, Program, derivative};
use crate::finding::Start;
use crate::problem::Equation;
use crate::problem::nonlinear::Nonlinear;
use crate::scalar::{Dd, Ring};

/// Roots are looked for between these powers of ten, in so many steps to each, and then halved so many times.
const DECADES: [i32; 2] = [-12, 20];
const STEPS_PER_DECADE: i32 = 3;
const HALVINGS: usize = 60;
/// The last start is this many times as high, and so can reach the hot branch of an ignition.
const TALL: f64 = 100.0;
/// A place in the interval at which nothing vanishes by symmetry.
const ANYWHERE: f64 = 0.381_966;

/// The starts to try in turn. A `guess` is the only one, since another might lead to another solution.
pub fn starts(equation: &mut Equation, tangent: &Tangent) -> Vec<(Start, Expr)> {
    if let Some(guess) = tangent.problem.guess {
        return vec![(Start::Guess, guess)];
    }
    let is_fixed = fixed_ends(&equation.graph, &tangent.problem);
    let ([left, right], level) = line(tangent, is_fixed, equation.length());
    let fallback = if is_defined(tangent, left) && is_defined(tangent, right) { None } else { defined_level(tangent) };
    let (exact, [a, b], graph) = (equation.exact, equation.interval(), &mut equation.graph);
    let [start, length] = [a, b - a].map(|value| graph.number(value));
    let shifted = graph.difference(Expr::X, start);
    let along = graph.quotient(shifted, length);
    let back = graph.difference(Expr::ONE, along);
    let ends = [left, right].map(|value| graph.number(value));
    let line = graph.dot(ends, [back, along]);
    let shape = graph.product(if is_fixed[0] { along } else { Expr::ONE }, if is_fixed[1] { back } else { Expr::ONE });
    let height = left.abs().max(right.abs()).max(1.0) * if is_fixed == [true; 2] { 2.0 } else { 1.0 };
    let bent = [height, -height, TALL * height].map(|height| {
        let height = graph.number(height);
        (Start::Other, graph.dot([line, height], [Expr::ONE, shape]))
    });
    let levels = (left != right && is_fixed != [true; 2]).then_some(level).into_iter().chain(fallback);
    let levels: Vec<(Start, Expr)> = levels.map(|level| (Start::Other, graph.number(level))).collect();
    [(Start::Line, line)]
        .into_iter()
        .chain(exact.map(|exact| (Start::Exact, exact[0])))
        .chain(levels)
        .chain(bent)
        .collect()
}

/// Those whose condition gives u.
fn fixed_ends(graph: &Graph, problem: &Nonlinear) -> [bool; 2] {
    problem.conditions.map(|condition| !graph.holds(condition, 1))
}

/// The values at the ends of a straight line that meets both conditions if it can, and a level that meets one.
fn line(tangent: &Tangent, is_fixed: [bool; 2], length: f64) -> ([f64; 2], f64) {
    let miss = |side: usize, u: f64, slope: f64| tangent.miss(side, [u, slope].map(Dd::from)).hi;
    let at_rest = [0, 1].map(|side| nearest_root(&|u| miss(side, u, 0.0)));
    let side = usize::from(!is_fixed[0] && (is_fixed[1] || at_rest[0].is_none()));
    let (level, run) = (at_rest[side].unwrap_or(0.0), if side == 0 { length } else { -length });
    let other = match at_rest[1 - side] {
        Some(other) if is_fixed[1 - side] => other,
        _ if is_fixed[side] => level + nearest_root(&|rise| miss(1 - side, level + rise, rise / run)).unwrap_or(0.0),
        other => other.unwrap_or(level),
    };
    (if side == 0 { [level, other] } else { [other, level] }, level)
}

/// Whether the equation and its conditions are finite at this constant.
fn is_defined(tangent: &Tangent, u: f64) -> bool {
    let (equation, Nonlinear { source, conditions: [left, right], .. }) = (tangent.interior(), &tangent.problem);
    let x = equation.points[0] + (ANYWHERE * equation.length()).into();
    let values = equation.compile(&[*source, *left, *right]).of_inputs(vec![x, u.into(), Dd::ZERO]);
    values.iter().all(|value| value.re.hi.is_finite())
}

/// A constant well within the range where they are, such as one above 20 for `(T - 20)^1.25`.
fn defined_level(tangent: &Tangent) -> Option<f64> {
    let sizes = (0..DECADES[1] * STEPS_PER_DECADE).map(size_at);
    sizes.flat_map(|size| [size, -size]).find(|&u| is_defined(tangent, u / 2.0) && is_defined(tangent, u))
}

fn size_at(step: i32) -> f64 {
    libm::exp10(f64::from(step) / f64::from(STEPS_PER_DECADE))
}

/// The root of least size that shows as a change of sign, and the positive one of two alike.
fn nearest_root(function: &dyn Fn(f64) -> f64) -> Option<f64> {
    if function(0.0) == 0.0 {
        return Some(0.0);
    }
    let [first, last] = DECADES.map(|decade| decade * STEPS_PER_DECADE);
    let stretches = (first..last).map(|step| [if step == first { 0.0 } else { size_at(step - 1) }, size_at(step)]);
    let differ = |a: f64, b: f64| function(a).signum() * function(b).signum() < 0.0;
    let [mut near, mut far] = stretches.flat_map(|[a, b]| [[a, b], [-a, -b]]).find(|&[a, b]| differ(a, b))?;
    for _ in 0..HALVINGS {
        let middle = near.midpoint(far);
        *(if differ(near, middle) { &mut far } else { &mut near }) = middle;
    }
    Some(if function(near).abs() < function(far).abs() { near } else { far })
}

/// A start, and its two derivatives.
pub fn with_derivatives(start: Expr, graph: &mut Graph) -> [Expr; 3] {
    let slope = derivative(graph, start);
    [start, slope, derivative(graph, slope)]
}

/// The share `t` of a problem, and the rest of a linear one that the start solves.
pub fn blended(tangent: &Tangent, [start, slope, _]: [Expr; 3], t: f64) -> Tangent {
    let (mut equation, problem) = (tangent.interior().clone(), &tangent.problem);
    let (x, length) = (equation.points[0] + (ANYWHERE * equation.length()).into(), equation.length());
    let (d, values) = (equation.compile(&[equation.d]), Program::compile(&equation.graph, &[start, slope]).at(x));
    // Where the start makes d vanish, a state beside it gives the sign.
    let sizes =
        [0.0, 1.0].map(|shift| d.of_inputs(vec![x, values[0].re + shift.into(), values[1].re + shift.into()])[0].re.hi);
    let d = sizes.into_iter().find(|d| d.is_normal()).unwrap_or(1.0);
    // Without a fixed end, the linear problem needs a sink to have one solution.
    let sink = if fixed_ends(&equation.graph, problem) == [false; 2] { -d / length / length } else { 0.0 };
    let at_start = Program::compile(&equation.graph, &[start, slope]);
    let misses = [0, 1].map(|side| {
        let values = at_start.at(equation.interval()[side]);
        Some(tangent.miss(side, [values[0].re, values[1].re]).hi).filter(|miss| miss.is_finite()).unwrap_or(0.0)
    });
    let graph = &mut equation.graph;
    let share = graph.number(t);
    let mut blend = |own: Expr, factor: f64, [unknown, start]: [Expr; 2]| {
        let (factor, departure) = (graph.number((1.0 - t) * factor), graph.difference(unknown, start));
        graph.dot([share, factor], [own, departure])
    };
    let flux = blend(problem.flux, d, [Expr::UNKNOWN[1], slope]);
    let source = blend(problem.source, sink, [Expr::UNKNOWN[0], start]);
    let point_terms = problem.point_terms.iter().map(|&(x, term)| (x, graph.product(share, term))).collect();
    // The conditions are eased by what the start misses them by.
    let conditions = [0, 1].map(|side| {
        let eased = graph.number((1.0 - t) * misses[side]);
        graph.difference(problem.conditions[side], eased)
    });
    Tangent::new(&equation, Nonlinear { flux, source, conditions, point_terms, guess: problem.guess })
}
