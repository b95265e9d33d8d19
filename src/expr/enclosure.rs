//! Bounds on the value of each operation of a formula, over an interval of x or over a rectangle.
//!
//! Plain interval arithmetic forgets that x is the same in every term, and is blind below the spacing of doubles. So
//! each operation f also has its slope bounded, by the chain rule, and its values at the two ends of [a, b] computed in
//! double-double. Where f is monotone, those values are its bounds. Elsewhere the mean value theorem,
//! f(x) = f(a) + f'(ξ) (x - a), tightens the plain bounds from both ends. An *enclosure* is all that is then known
//! about f.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use super::bounds::Bounds;
use super::nodes::{Dependence, Id, Node, Nodes};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Ring, Unary};

/// The relative error of one rounding in double-double.
const UNIT_ROUNDOFF: f64 = 1.2e-32;
/// About this many operations are spent on bounding the rounding error of a formula.
const MAX_ROUNDING_WORK: usize = 50_000;

/// What is known about one operation over an interval.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    /// The values at the two ends of the interval.
    pub ends: [Dd; 2],
    pub values: Bounds,
    pub slopes: Bounds,
}

impl Enclosure {
    /// The enclosure that says nothing.
    const UNBOUNDED: Self = Self { ends: [Dd::ZERO; 2], values: Bounds::ANY, slopes: Bounds::ANY };

    pub fn is_monotone(&self) -> bool {
        !self.slopes.has_both_signs()
    }

    /// Whether the value is below zero, or `None` if its sign may change within the interval.
    pub fn is_negative(&self) -> Option<bool> {
        if self.values.has_both_signs() { None } else { Some(self.values.low < 0.0) }
    }

    fn bounds(&self) -> ValuesAndSlopes {
        ValuesAndSlopes { values: self.values, slopes: self.slopes }
    }
}

/// The bounds that plain interval arithmetic and the chain rule give for one operation.
#[derive(Clone, Copy)]
struct ValuesAndSlopes {
    values: Bounds,
    slopes: Bounds,
}

/// Some nodes of a graph, with all the nodes that they need.
///
/// Its methods return one result for each node, in a list that is indexed by [`Id::index`]. The methods that take only
/// x use the same number for y, so they serve formulas in either coordinate alone.
pub struct Subgraph {
    /// The nodes, with operands first.
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    id: Id,
    node: Node,
    /// The node's value if it is a constant, and otherwise zero.
    constant: Dd,
}

impl Subgraph {
    pub fn new(nodes: &Nodes, roots: impl IntoIterator<Item = Id>) -> Self {
        let step = |id: Id| Step { id, node: nodes.node(id), constant: nodes.value(id).unwrap_or(Dd::ZERO) };
        Self { steps: nodes.reachable(roots).into_iter().map(step).collect() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.steps.iter().map(|step| step.node)
    }

    /// The length of a list that has a place for every node.
    fn list_length(&self) -> usize {
        self.steps.last().map_or(0, |step| step.id.index() + 1)
    }

    /// The value of each node at x.
    pub fn values(&self, x: Dd) -> Vec<Dd> {
        self.values_at([x, x])
    }

    /// The value of each node at a point of the plane.
    pub fn values_at(&self, [x, y]: [Dd; 2]) -> Vec<Dd> {
        let mut values = vec![Dd::ZERO; self.list_length()];
        for &Step { id, node, constant } in &self.steps {
            let of = |id: Id| values[id.index()];
            values[id.index()] = match node {
                Node::Constant(_) => constant,
                Node::X => x,
                Node::Y => y,
                Node::Unknown(_) => f64::NAN.into(),
                // This scale only keeps squares in range, and then cancels. Its steps would look like jumps.
                Node::Binary(Binary::Binade, ..) => Dd::ONE,
                Node::Unary(function, a) => function.dd(of(a)),
                Node::Binary(function, a, b) => function.dd(of(a), of(b)),
                Node::Select { test, below, otherwise } => of(if of(test).hi < 0.0 { below } else { otherwise }),
            };
        }
        values
    }

    /// The enclosure of each node over the interval from a to b.
    pub fn enclosures(&self, [a, b]: [Dd; 2]) -> Vec<Enclosure> {
        let at_a = self.values(a);
        let at_b = self.values(b);
        let distances = Bounds::between(0.0, (b - a).hi);

        let mut enclosures = vec![Enclosure::UNBOUNDED; self.list_length()];
        for &Step { id, node, .. } in &self.steps {
            let start = at_a[id.index()];
            let end = at_b[id.index()];
            let between_ends = Bounds::between(start.hi, end.hi);
            let ValuesAndSlopes { values: plain, slopes } = bound_operation(node, between_ends, &enclosures);

            let values = if between_ends == Bounds::ANY {
                // The values at the ends tell nothing, as when one of them is undefined.
                plain
            } else if slopes.has_both_signs() {
                let from_start = Bounds::from(start.hi) + slopes * distances;
                let from_end = Bounds::from(end.hi) - slopes * distances;
                plain.intersection(from_start).intersection(from_end).hull(between_ends)
            } else {
                // The operation is monotone.
                between_ends
            };
            enclosures[id.index()] = Enclosure { ends: [start, end], values, slopes };
        }
        enclosures
    }

    /// The enclosure of each node over a rectangle, given as an interval of x and one of y.
    ///
    /// A node that varies with both coordinates has only its values bounded, by plain interval arithmetic.
    pub fn enclosures_on_rectangle(&self, [xs, ys]: [[Dd; 2]; 2], dependences: &[Dependence]) -> Vec<Enclosure> {
        let mut enclosures = self.enclosures(xs);
        let along_y = self.enclosures(ys);
        for &Step { id, node, .. } in &self.steps {
            match dependences[id.index()] {
                // Axis 0 is x, along which `enclosures` was computed.
                Dependence::Constant | Dependence::OneAxis(0) => {}
                Dependence::OneAxis(_) => enclosures[id.index()] = along_y[id.index()],
                Dependence::BothAxes => {
                    // A scale counts as 1, as it does in `values_at`.
                    let is_scale = matches!(node, Node::Binary(Binary::Binade, ..));
                    let fallback = if is_scale { 1.0.into() } else { Bounds::ANY };
                    let values = bound_operation(node, fallback, &enclosures).values;
                    enclosures[id.index()] = Enclosure { values, ..Enclosure::UNBOUNDED };
                }
            }
        }
        enclosures
    }

    /// A first-order bound on the rounding error of each node at a point.
    ///
    /// The chain rule carries small errors from operands to results just as it carries slopes. So each error takes the
    /// place of the slope in an enclosure of the single point.
    fn rounding_errors(&self, point: [Dd; 2]) -> Vec<f64> {
        let values = self.values_at(point);
        let mut enclosures = vec![Enclosure::UNBOUNDED; self.list_length()];
        for &Step { id, node, .. } in &self.steps {
            let value = values[id.index()];
            let from_operands = match node {
                Node::X | Node::Y => 0.0,
                _ => bound_operation(node, value.hi.into(), &enclosures).slopes.abs().high,
            };
            let error = from_operands + UNIT_ROUNDOFF * value.hi.abs();
            enclosures[id.index()] =
                Enclosure { ends: [value; 2], values: value.hi.into(), slopes: Bounds::between(-error, error) };
        }
        enclosures.iter().map(|enclosure| enclosure.slopes.high).collect()
    }
}

/// The largest rounding error in evaluating a formula in double-double at these points. For a long formula, only some
/// of the points are tried.
pub fn rounding_error(graph: &Graph, expr: Expr, points: &[[Dd; 2]]) -> f64 {
    let subgraph = Subgraph::new(&graph.reals, expr.parts());
    let stride = 1 + points.len() * subgraph.steps.len() / MAX_ROUNDING_WORK;

    let mut largest: f64 = 0.0;
    for &point in points.iter().step_by(stride) {
        let errors = subgraph.rounding_errors(point);
        let error = errors[expr.re.index()] + errors[expr.im.index()];
        // Where a part of the formula overflows, the bound does too, though the formula may well be right.
        if error.is_finite() {
            largest = largest.max(error);
        }
    }
    largest
}

/// Bounds the values and slopes of one node, from the `enclosures` of its operands.
///
/// `fallback` is taken as the bounds on the values of a node for which there is no rule, such as a constant or an
/// input.
fn bound_operation(node: Node, fallback: Bounds, enclosures: &[Enclosure]) -> ValuesAndSlopes {
    let of = |id: Id| enclosures[id.index()].bounds();
    match node {
        Node::Constant(_) => ValuesAndSlopes { values: fallback, slopes: 0.0.into() },
        Node::X | Node::Y => ValuesAndSlopes { values: fallback, slopes: 1.0.into() },
        Node::Unknown(_) => Enclosure::UNBOUNDED.bounds(),
        Node::Unary(function, a) => {
            let a = of(a);
            let values = a.values.unary(function);
            ValuesAndSlopes { values, slopes: bound_derivative(function, a.values, values) * a.slopes }
        }
        // A square cannot be negative, which the rule for a product would miss.
        Node::Binary(Binary::Mul, a, b) if a == b => {
            let a = of(a);
            ValuesAndSlopes { values: a.values.square(), slopes: Bounds::from(2.0) * a.values * a.slopes }
        }
        Node::Binary(function, a, b) => bound_binary(function, of(a), of(b), fallback),
        Node::Select { test, below, otherwise } => match enclosures[test.index()].is_negative() {
            Some(true) => of(below),
            Some(false) => of(otherwise),
            None => ValuesAndSlopes { values: of(below).values.hull(of(otherwise).values), slopes: Bounds::ANY },
        },
    }
}

/// The part of [`bound_operation`] for a function of two operands.
fn bound_binary(
    function: Binary,
    first: ValuesAndSlopes,
    second: ValuesAndSlopes,
    fallback: Bounds,
) -> ValuesAndSlopes {
    let ValuesAndSlopes { values: a, slopes: da } = first;
    let ValuesAndSlopes { values: b, slopes: db } = second;
    let (values, slopes) = match function {
        Binary::Add => (a + b, da + db),
        Binary::Sub => (a - b, da - db),
        Binary::Mul => (a * b, da * b + a * db),
        Binary::Div => (a / b, (da - a / b * db) / b),
        Binary::Pow => (a.pow(b), b * a.pow(b - 1.0.into()) * da + a.pow(b) * a.unary(Unary::Ln) * db),
        Binary::Atan2 => (Bounds::between(-PI, PI), (b * da - a * db) / (a.square() + b.square())),
        Binary::Binade => (fallback, 0.0.into()),
        // The search for features divides an interval until the arguments of erf change little, so the values at the
        // ends suffice.
        Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe => (fallback, Bounds::ANY),
    };
    ValuesAndSlopes { values, slopes }
}

/// Bounds the derivative of `y = function(a)` with respect to a, from bounds on a and y.
fn bound_derivative(function: Unary, a: Bounds, y: Bounds) -> Bounds {
    let one = Bounds::from(1.0);
    match function {
        Unary::Neg => -one,
        Unary::Sqrt => Bounds::from(0.5) / y,
        Unary::Exp => y,
        Unary::Ln => one / a,
        Unary::Sin => a.unary(Unary::Cos),
        Unary::Cos => -a.unary(Unary::Sin),
        // Across a pole the tangent is not monotone, though its derivative is positive.
        Unary::Tan if y == Bounds::ANY => Bounds::ANY,
        Unary::Tan => one + y.square(),
        Unary::Asin => one / (one - a.square()).unary(Unary::Sqrt),
        Unary::Acos => -one / (one - a.square()).unary(Unary::Sqrt),
        Unary::Atan => one / (one + a.square()),
        Unary::Sinh => a.unary(Unary::Cosh),
        Unary::Cosh => a.unary(Unary::Sinh),
        Unary::Tanh => one / a.unary(Unary::Cosh).square(),
        Unary::Sech => -y * a.unary(Unary::Tanh),
        Unary::Asinh => one / y.unary(Unary::Cosh),
        Unary::Acosh => one / y.unary(Unary::Sinh),
        Unary::Atanh => y.unary(Unary::Cosh).square(),
        Unary::Erf => Bounds::from(FRAC_2_SQRT_PI) * (-a.square()).unary(Unary::Exp),
        Unary::Erfc => -bound_derivative(Unary::Erf, a, one - y),
    }
}
