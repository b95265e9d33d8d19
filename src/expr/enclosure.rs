//! Bounds on each operation of a formula over a stretch of x.
//!
//! Plain interval arithmetic forgets that x is the same in every term, and is blind below the spacing of doubles. So
//! each operation also has its slope bounded, and its values at the two ends in double-double. Where it is monotone,
//! those values are its bounds.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use super::bounds::Bounds;
use super::nodes::{Dependence, Id, JOINT, Node, Nodes};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Ring, Unary};

/// One rounding in double-double, and the operations to spend on bounding those of a formula.
const ROUNDING: f64 = 1.2e-32;
const MAX_WORK: usize = 50_000;

#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    pub ends: [Dd; 2],
    pub values: Bounds,
    pub slopes: Bounds,
}

/// Some operations, with all that they need. Results are found by [`Id::index`].
pub struct Subgraph {
    /// Operands first, each with its value if it is a constant.
    steps: Vec<(Id, Node, Dd)>,
}

impl Enclosure {
    const UNKNOWN: Self = Self { ends: [Dd::ZERO; 2], values: Bounds::ANY, slopes: Bounds::ANY };

    pub fn is_monotone(&self) -> bool {
        !self.slopes.has_both_signs()
    }

    /// As a test: whether it is below zero, if that is the same throughout.
    pub fn is_below(&self) -> Option<bool> {
        (!self.values.has_both_signs()).then_some(self.values.low < 0.0)
    }
}

impl Subgraph {
    pub fn new(nodes: &Nodes, roots: impl IntoIterator<Item = Id>) -> Self {
        let step = |id: Id| (id, nodes.node(id), nodes.value(id).unwrap_or(Dd::ZERO));
        Self { steps: nodes.reachable(roots).into_iter().map(step).collect() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.steps.iter().map(|&(_, node, _)| node)
    }

    fn size(&self) -> usize {
        self.steps.last().map_or(0, |(id, ..)| id.index() + 1)
    }

    /// Here and below, y is taken to be x, which serves formulas in either alone.
    pub fn values(&self, x: Dd) -> Vec<Dd> {
        self.values_at([x, x])
    }

    pub fn values_at(&self, [x, y]: [Dd; 2]) -> Vec<Dd> {
        let mut values = vec![Dd::ZERO; self.size()];
        for &(id, node, constant) in &self.steps {
            let of = |id: Id| values[id.index()];
            values[id.index()] = match node {
                Node::Constant(_) => constant,
                Node::X => x,
                Node::Y => y,
                Node::Unknown(_) => f64::NAN.into(),
                // It only keeps squares in range, and cancels. Its steps would look like jumps.
                Node::Binary(Binary::Binade, ..) => Dd::ONE,
                Node::Unary(function, a) => function.dd(of(a)),
                Node::Binary(function, a, b) => function.dd(of(a), of(b)),
                Node::Select { test, below, otherwise } => of(if of(test).hi < 0.0 { below } else { otherwise }),
            };
        }
        values
    }

    /// A bound on the rounding error of each operation at a point, which the chain rule carries along as it does slopes.
    fn rounding_errors(&self, point: [Dd; 2]) -> Vec<Enclosure> {
        let (at_x, mut all) = (self.values_at(point), vec![Enclosure::UNKNOWN; self.size()]);
        for &(id, node, _) in &self.steps {
            let value = at_x[id.index()];
            let carried =
                if matches!(node, Node::X | Node::Y) { 0.0 } else { by_rule(node, value.hi.into(), &all).1.abs().high };
            let error = carried + ROUNDING * value.hi.abs();
            all[id.index()] =
                Enclosure { ends: [value; 2], values: value.hi.into(), slopes: Bounds::between(-error, error) };
        }
        all
    }

    /// Over a rectangle. What varies with both coordinates has only its values bounded.
    pub fn enclosures_on(&self, stretches: [[Dd; 2]; 2], dependences: &[Dependence]) -> Vec<Enclosure> {
        let [mut all, along_y] = stretches.map(|stretch| self.enclosures(stretch));
        for &(id, node, _) in &self.steps {
            all[id.index()] = match dependences[id.index()] {
                JOINT => {
                    let unknown =
                        if matches!(node, Node::Binary(Binary::Binade, ..)) { 1.0.into() } else { Bounds::ANY };
                    Enclosure { values: by_rule(node, unknown, &all).0, ..Enclosure::UNKNOWN }
                }
                [_, true] => along_y[id.index()],
                [_, false] => continue,
            };
        }
        all
    }

    pub fn enclosures(&self, [a, b]: [Dd; 2]) -> Vec<Enclosure> {
        let (at_a, at_b, steps) = (self.values(a), self.values(b), Bounds::between(0.0, (b - a).hi));
        let mut all = vec![Enclosure::UNKNOWN; self.size()];
        for &(id, node, _) in &self.steps {
            let ends = [at_a[id.index()], at_b[id.index()]];
            let at_ends = Bounds::between(ends[0].hi, ends[1].hi);
            let (natural, slopes) = by_rule(node, at_ends, &all);
            let values = if at_ends == Bounds::ANY {
                natural
            } else if slopes.has_both_signs() {
                let [from_a, from_b] = ends.map(|end| Bounds::from(end.hi));
                natural.meet(from_a + slopes * steps).meet(from_b - slopes * steps).hull(at_ends)
            } else {
                at_ends
            };
            all[id.index()] = Enclosure { ends, values, slopes };
        }
        all
    }
}

/// The largest error in evaluating a formula in double-double, at some of these points.
pub fn rounding_error(graph: &Graph, expr: Expr, points: &[[Dd; 2]]) -> f64 {
    let subgraph = Subgraph::new(&graph.reals, [expr.re, expr.im]);
    let errors = points.iter().step_by(1 + points.len() * subgraph.steps.len() / MAX_WORK).map(|&point| {
        let all = subgraph.rounding_errors(point);
        all[expr.re.index()].slopes.high + all[expr.im.index()].slopes.high
    });
    // Where a part overflows, the bound does too, though the formula may well be right.
    errors.filter(|error| error.is_finite()).fold(0.0, f64::max)
}

/// The values and slopes of one operation, from those of its operands.
fn by_rule(node: Node, at_ends: Bounds, all: &[Enclosure]) -> (Bounds, Bounds) {
    let of = |id: Id| (all[id.index()].values, all[id.index()].slopes);
    match node {
        Node::Constant(_) | Node::Binary(Binary::Binade, ..) => (at_ends, 0.0.into()),
        Node::X | Node::Y => (at_ends, 1.0.into()),
        Node::Unknown(_) => (Bounds::ANY, Bounds::ANY),
        Node::Unary(function, a) => {
            let ((a, da), y) = (of(a), of(a).0.unary(function));
            (y, derivative(function, a, y) * da)
        }
        Node::Binary(Binary::Mul, a, b) if a == b => (of(a).0.square(), Bounds::from(2.0) * of(a).0 * of(a).1),
        Node::Binary(function, a, b) => {
            let ((a, da), (b, db)) = (of(a), of(b));
            match function {
                Binary::Add => (a + b, da + db),
                Binary::Sub => (a - b, da - db),
                Binary::Mul => (a * b, da * b + a * db),
                Binary::Div => (a / b, (da - a / b * db) / b),
                Binary::Pow => (a.pow(b), b * a.pow(b - 1.0.into()) * da + a.pow(b) * a.unary(Unary::Ln) * db),
                Binary::Atan2 => (Bounds::between(-PI, PI), (b * da - a * db) / (a.square() + b.square())),
                // Their arguments are watched, so their ends tell enough.
                Binary::Binade | Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe => (at_ends, Bounds::ANY),
            }
        }
        Node::Select { test, below, otherwise } => match all[test.index()].is_below() {
            Some(true) => of(below),
            Some(false) => of(otherwise),
            None => (of(below).0.hull(of(otherwise).0), Bounds::ANY),
        },
    }
}

/// Of `y = function(a)` with respect to a.
fn derivative(function: Unary, a: Bounds, y: Bounds) -> Bounds {
    let one = Bounds::from(1.0);
    match function {
        Unary::Neg => -one,
        Unary::Sqrt => Bounds::from(0.5) / y,
        Unary::Exp => y,
        Unary::Ln => one / a,
        Unary::Sin => a.unary(Unary::Cos),
        Unary::Cos => -a.unary(Unary::Sin),
        Unary::Tan if y == Bounds::ANY => y,
        Unary::Tan => one + y.square(),
        Unary::Asin => one / (one - a.square()).unary(Unary::Sqrt),
        Unary::Acos => -one / (one - a.square()).unary(Unary::Sqrt),
        Unary::Atan => one / (one + a.square()),
        Unary::Sinh => a.unary(Unary::Cosh),
        Unary::Cosh => a.unary(Unary::Sinh),
        Unary::Tanh => one / a.unary(Unary::Cosh).square(),
        Unary::Asinh => one / y.unary(Unary::Cosh),
        Unary::Sech => -y * a.unary(Unary::Tanh),
        Unary::Acosh => one / y.unary(Unary::Sinh),
        Unary::Atanh => y.unary(Unary::Cosh).square(),
        Unary::Erfc => -derivative(Unary::Erf, a, one - y),
        Unary::Erf => Bounds::from(FRAC_2_SQRT_PI) * (-a.square()).unary(Unary::Exp),
    }
}
