//! The functions from which Newton's method starts, and the homotopy that leads from a start to the problem.
//!
//! Without the user's `guess`, the first start is a straight line that meets the end conditions if it can. Then come
//! the user's formula `exact`, some constants, and the line plus a bump. If Newton's method fails from a start s,
//! continuation in t follows
//!
//! ```text
//! (t F + (1 - t) d (u' - s'))' + t S + (1 - t) r (u - s) = 0
//! ```
//!
//! from the linear problem at t = 0, which s solves, to the user's problem `F' + S = 0` at t = 1, whose flux is F and
//! whose source term is S. d and r are constants. A `side` is the index of an end, [`LEFT`] or [`RIGHT`].

use super::tangent::{PointState, Tangent};
use super::unit_coordinate;
use crate::expr::{Expr, Graph, Program, derivative};
use crate::finding::Start;
use crate::interval::boundary::{LEFT, RIGHT};
use crate::problem::nonlinear::Nonlinear;
use crate::problem::{Equation, Variable};
use crate::scalar::{Dd, Ring};

/// The searches for a value of u try sizes on a logarithmic grid with this many steps to a decade.
const STEPS_PER_DECADE: i32 = 3;
/// The first step of that grid, at 1e-12.
const FIRST_STEP: i32 = -12 * STEPS_PER_DECADE;
/// The end of that grid, at 1e20.
const END_STEP: i32 = 20 * STEPS_PER_DECADE;
/// The number of bisections of a bracket around a root.
const BISECTIONS: usize = 60;
/// The bump of the last start is this many times as high as the others, and so can reach the hot branch of an ignition.
const TALL_BUMP: f64 = 100.0;
/// Formulas are sampled at this fraction of the interval's length from its left end. Nothing vanishes there by
/// symmetry.
const GENERIC_SHARE: f64 = 0.381_966;

/// A function to start Newton's method from.
pub struct StartFunction {
    /// Which start this is, as the user is told.
    pub kind: Start,
    /// The formulas of its u, u' and u''.
    pub formulas: [Expr; 3],
}

/// The starts to try in turn. Their formulas are added to the graph of `equation`.
///
/// A `guess` is the only start, since another might lead to another solution.
pub fn starts(equation: &mut Equation, problem: &Nonlinear) -> Vec<StartFunction> {
    let starts = match problem.guess {
        Some(guess) => vec![(Start::Guess, guess)],
        None => automatic_starts(equation, problem),
    };
    let with_derivatives = |(kind, u): (Start, Expr)| {
        let ux = derivative(&mut equation.graph, u);
        let uxx = derivative(&mut equation.graph, ux);
        StartFunction { kind, formulas: [u, ux, uxx] }
    };
    starts.into_iter().map(with_derivatives).collect()
}

/// The formulas of u that are tried if the user gives no `guess`, in their order.
fn automatic_starts(equation: &mut Equation, problem: &Nonlinear) -> Vec<(Start, Expr)> {
    let tangent = Tangent::new(equation, problem.clone());
    let is_dirichlet = dirichlet_ends(&equation.graph, problem);
    let both_are_dirichlet = is_dirichlet == [true; 2];
    let Line { end_values: [left, right], anchor_value } = Line::new(&tangent, is_dirichlet, equation.length());

    let mut constants = Vec::new();
    if left != right && !both_are_dirichlet {
        constants.push(anchor_value);
    }
    if !is_defined_at(&tangent, left) || !is_defined_at(&tangent, right) {
        constants.extend(constant_in_the_domain(&tangent));
    }

    let rising = unit_coordinate(equation.interval(), &mut equation.graph);
    let graph = &mut equation.graph;
    let falling = graph.difference(Expr::ONE, rising);
    let end_values = [graph.number(left), graph.number(right)];
    let line = graph.dot(end_values, [falling, rising]);

    // The bump vanishes at each end where u is given. With two such ends its peak is only 1/4, so its height is
    // doubled.
    let left_factor = if is_dirichlet[LEFT] { rising } else { Expr::ONE };
    let right_factor = if is_dirichlet[RIGHT] { falling } else { Expr::ONE };
    let bump = graph.product(left_factor, right_factor);
    let size = left.abs().max(right.abs()).max(1.0);
    let height = if both_are_dirichlet { 2.0 * size } else { size };
    let bent_lines = [height, -height, TALL_BUMP * height].map(|height| {
        let height = graph.number(height);
        graph.dot([line, height], [Expr::ONE, bump])
    });

    let mut starts = vec![(Start::Line, line)];
    if let Some([exact, ..]) = equation.exact {
        starts.push((Start::Exact, exact));
    }
    starts.extend(constants.into_iter().map(|constant| (Start::Other, graph.number(constant))));
    starts.extend(bent_lines.map(|formula| (Start::Other, formula)));
    starts
}

/// For each end, whether its condition is free of u', and so gives u.
fn dirichlet_ends(graph: &Graph, problem: &Nonlinear) -> [bool; 2] {
    problem.conditions.map(|condition| !graph.depends_on_derivative(condition, Variable::Ux as usize))
}

/// A straight line that meets both end conditions if it can.
struct Line {
    end_values: [f64; 2],
    /// The value at the end from which the line was drawn. If any constant meets that end's condition, this value does.
    anchor_value: f64,
}

impl Line {
    fn new(tangent: &Tangent, is_dirichlet: [bool; 2], length: f64) -> Self {
        let residual = |side: usize, u: f64, slope: f64| {
            tangent.condition_residual(side, PointState { u: u.into(), ux: slope.into() }).hi
        };
        // For each end, the constant that meets its condition.
        let constants = [LEFT, RIGHT].map(|side| nearest_root(&|u| residual(side, u, 0.0)));

        // The line is drawn from a Dirichlet end if there is one, and otherwise from an end that a constant suits.
        let starts_left = is_dirichlet[LEFT] || (!is_dirichlet[RIGHT] && constants[LEFT].is_some());
        let anchor = if starts_left { LEFT } else { RIGHT };
        let other = if starts_left { RIGHT } else { LEFT };
        let anchor_value = constants[anchor].unwrap_or(0.0);
        let run = if starts_left { length } else { -length };

        let other_value = match constants[other] {
            Some(value) if is_dirichlet[other] => value,
            _ if is_dirichlet[anchor] => {
                let rise = nearest_root(&|rise| residual(other, anchor_value + rise, rise / run));
                anchor_value + rise.unwrap_or(0.0)
            }
            constant => constant.unwrap_or(anchor_value),
        };
        let end_values = if starts_left { [anchor_value, other_value] } else { [other_value, anchor_value] };
        Self { end_values, anchor_value }
    }
}

/// The point at which formulas are sampled, which no symmetry of the interval singles out.
fn generic_point(equation: &Equation) -> Dd {
    equation.points[0] + Dd::from(GENERIC_SHARE * equation.length())
}

/// Whether the source term and both conditions are finite for this constant u.
fn is_defined_at(tangent: &Tangent, u: f64) -> bool {
    let equation = tangent.interior();
    let Nonlinear { source, conditions: [left, right], .. } = tangent.problem;
    let values = equation.compile(&[source, left, right]).of_inputs(vec![generic_point(equation), u.into(), Dd::ZERO]);
    values.iter().all(|value| value.re.hi.is_finite())
}

/// A constant well within the range of u where the problem is defined, such as one above 20 for `(T - 20)^1.25`.
fn constant_in_the_domain(tangent: &Tangent) -> Option<f64> {
    let mut candidates = (0..END_STEP).map(size_at).flat_map(|size| [size, -size]);
    candidates.find(|&u| is_defined_at(tangent, u / 2.0) && is_defined_at(tangent, u))
}

/// The size at one step of the logarithmic grid.
fn size_at(step: i32) -> f64 {
    libm::exp10(f64::from(step) / f64::from(STEPS_PER_DECADE))
}

/// The root nearest to zero that shows as a change of sign. Of two that are about equally near, it is the positive one.
fn nearest_root(function: &dyn Fn(f64) -> f64) -> Option<f64> {
    if function(0.0) == 0.0 {
        return Some(0.0);
    }
    let changes_sign = |a: f64, b: f64| function(a).signum() * function(b).signum() < 0.0;
    let mut brackets = (FIRST_STEP..END_STEP).flat_map(|step| {
        let near = if step == FIRST_STEP { 0.0 } else { size_at(step - 1) };
        let far = size_at(step);
        [[near, far], [-near, -far]]
    });
    let [mut near, mut far] = brackets.find(|&[near, far]| changes_sign(near, far))?;

    for _ in 0..BISECTIONS {
        let middle = near.midpoint(far);
        if changes_sign(near, middle) {
            far = middle;
        } else {
            near = middle;
        }
    }
    Some(if function(near).abs() < function(far).abs() { near } else { far })
}

/// The problem at `t` on the homotopy from a start to the problem of `tangent`.
pub fn homotopy(tangent: &Tangent, start: &StartFunction, t: f64) -> Tangent {
    let problem = &tangent.problem;
    let mut equation = tangent.interior().clone();
    let [start_u, start_ux, _] = start.formulas;
    let start_program = Program::compile(&equation.graph, &[start_u, start_ux]);
    let start_at = |x: Dd| {
        let values = start_program.at(x);
        PointState { u: values[0].re, ux: values[1].re }
    };

    let d = typical_d(&equation, start_at(generic_point(&equation)));
    // Without a Dirichlet end, the linear problem needs an r of the opposite sign to d, to have a unique solution.
    let has_dirichlet_end = dirichlet_ends(&equation.graph, problem).contains(&true);
    let r = if has_dirichlet_end { 0.0 } else { -d / equation.length() / equation.length() };
    let residuals = [LEFT, RIGHT].map(|side| {
        let residual = tangent.condition_residual(side, start_at(equation.interval()[side])).hi;
        if residual.is_finite() { residual } else { 0.0 }
    });

    let graph = &mut equation.graph;
    let weight = graph.number(t);
    let mut blend = |nonlinear: Expr, coefficient: f64, unknown: Expr, start: Expr| {
        let linear_weight = graph.number((1.0 - t) * coefficient);
        let departure = graph.difference(unknown, start);
        graph.dot([weight, linear_weight], [nonlinear, departure])
    };
    let [u, ux, _] = Expr::UNKNOWN;
    let flux = blend(problem.flux, d, ux, start_ux);
    let source = blend(problem.source, r, u, start_u);
    let point_terms = problem.point_terms.iter().map(|&(x, term)| (x, graph.product(weight, term))).collect();
    // Each condition is shifted by the start's residual, so that the start meets it at t = 0.
    let conditions = [LEFT, RIGHT].map(|side| {
        let shift = graph.number((1.0 - t) * residuals[side]);
        graph.difference(problem.conditions[side], shift)
    });
    Tangent::new(&equation, Nonlinear { flux, source, conditions, point_terms, guess: problem.guess })
}

/// The tangent's d at the generic point, where the start has this state.
///
/// If the start makes d vanish, d is taken with u and u' raised by 1, which gives its sign. The last resort is d = 1.
fn typical_d(tangent_equation: &Equation, state: PointState) -> f64 {
    let x = generic_point(tangent_equation);
    let program = tangent_equation.compile(&[tangent_equation.d]);
    for shift in [Dd::ZERO, Dd::ONE] {
        let d = program.of_inputs(vec![x, state.u + shift, state.ux + shift])[0].re.hi;
        if d.is_normal() {
            return d;
        }
    }
    1.0
}
