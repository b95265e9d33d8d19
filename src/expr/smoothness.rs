//! Tells from the formulas themselves whether a stretch of x holds a jump, a pole or a narrow feature.
//!
//! A spike comes from an operation whose *argument* is smooth: the test of an `if`, a divisor, an exponent. If bounds
//! show that no such argument changes much, the formula has no feature far narrower than the stretch.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::bounds::Bounds;
use super::enclosure::{Enclosure, Subgraph};
use super::nodes::{Dependence, Id, Node, Nodes};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Ring, Unary};
use crate::support::sort::sort_by_key;

/// Sixteen samples cannot miss what an angle or an exponent does over this much...
const SWEEP: f64 = 16.0;
/// ...nor what a divisor does that changes by this factor.
const RATIO: f64 = 64.0;
/// Past this argument, an exponential has left the range of doubles.
const SATURATED: f64 = 750.0;
/// Divisors past this size, or below its inverse, are about to overflow, and are not told apart.
const HUGE: f64 = 1e150;
/// What a function such as `exp` costs in double-double, in additions.
const FUNCTION_COST: usize = 30;
/// A root is found to this share of its size, or failing that to this share of the margin.
const ROOT_PRECISION: f64 = 3e-32;
const ROOT_IN_MARGINS: f64 = 1e-6;

/// How an argument makes a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// By changing sign.
    Test,
    /// By coming near zero, as under a root or a logarithm too.
    Divisor,
    /// By changing much while it is not far from zero, as in `tanh` and `erf` too.
    Exponent,
    /// By changing much.
    Angle,
}

/// What some formulas look like on a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Smoothness {
    Smooth {
        /// It differs between stretches on which an `if`, `abs`, `min` or `max` takes different branches.
        branches: u64,
        /// Whether a divisor vanishes at each end.
        singular: [bool; 2],
    },
    /// A test or a divisor changes sign at this point.
    Crossing(Dd),
    /// An exponent or an angle changes much, so its halves must be looked at.
    Steep,
    /// An exponent changes much within the margin, which no cell can follow.
    TooSteep,
    /// Its halves must be looked at.
    Unclear,
}

pub struct SmoothnessTest {
    roots: Vec<Id>,
    operations: Vec<(Id, Node)>,
    /// The operation, its role, and the argument.
    arguments: Vec<(Id, Role, Id)>,
    pub subgraph: Subgraph,
    pub dependences: Vec<Dependence>,
}

impl SmoothnessTest {
    /// It watches the arguments of this dependence.
    pub fn new(graph: &Graph, exprs: &[Expr], dependence: Dependence) -> Self {
        let mut nodes = graph.reals.clone();
        let roots: Vec<Id> = exprs.iter().flat_map(|z| [z.re, z.im]).collect();
        let operations: Vec<(Id, Node)> =
            nodes.reachable(roots.iter().copied()).into_iter().map(|id| (id, nodes.node(id))).collect();
        let mut arguments = Vec::new();
        for &(id, node) in &operations {
            for (role, argument) in arguments_of(node, &mut nodes) {
                let parts = if role == Role::Divisor { factors(argument, &nodes) } else { vec![argument] };
                let varying = parts.into_iter().filter(|&part| nodes.value(part).is_none());
                arguments.extend(varying.map(|part| (id, role, part)));
            }
        }
        let dependences = nodes.dependences();
        arguments.retain(|(.., argument)| dependences[argument.index()] == dependence);
        let subgraph = Subgraph::new(&nodes, arguments.iter().map(|&(.., argument)| argument));
        Self { roots, operations, arguments, subgraph, dependences }
    }

    /// The arguments that may make a feature within these bounds, the tests first.
    pub fn suspects(&self, enclosures: &[Enclosure]) -> Vec<(Role, Id)> {
        let is_used = self.used(enclosures);
        let is_suspect = |role: Role, Enclosure { values, .. }: Enclosure| {
            changes_much(role, values) || role == Role::Test && values.has_both_signs()
        };
        let used = self.arguments.iter().filter(|(operation, ..)| is_used[operation.index()]);
        let mut all: Vec<(Role, Id)> = used.map(|&(_, role, id)| (role, id)).collect();
        all.retain(|&(role, id)| is_suspect(role, enclosures[id.index()]));
        sort_by_key(&mut all, |&(role, _)| role != Role::Test);
        all
    }

    /// The work of one look, in additions.
    pub fn cost(&self) -> usize {
        let cost = |node: Node| match node {
            Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..) => 1,
            Node::Unary(..) | Node::Binary(..) => FUNCTION_COST,
            _ => 1,
        };
        self.subgraph.nodes().map(cost).sum::<usize>() + self.operations.len()
    }

    /// What happens within `margin` of an end is taken to happen at that end.
    pub fn look(&self, [a, b]: [Dd; 2], margin: f64) -> Smoothness {
        let inner = [a + margin.into(), b - margin.into()];
        let enclosures = self.subgraph.enclosures(inner);
        let (is_used, mut branches) = (self.used(&enclosures), DefaultHasher::new());
        let used = self.arguments.iter().filter(|(operation, ..)| is_used[operation.index()]);
        let watched = used.map(|&(_, role, id)| (role, id, enclosures[id.index()]));
        let watched = watched.filter(|(.., enclosure)| enclosure.ends.iter().any(|end| !end.hi.is_nan()));
        let crossing = |id: Id, Enclosure { ends, .. }: Enclosure| {
            let crosses = Bounds::between(ends[0].hi, ends[1].hi).has_both_signs() && !(ends[0] + ends[1]).hi.is_nan();
            if crosses { Smoothness::Crossing(self.root(id, inner, ends, margin)) } else { Smoothness::Unclear }
        };
        // Tests come first, since they decide which of the other arguments count.
        for (_, id, test) in watched.clone().filter(|&(role, ..)| role == Role::Test) {
            let Some(is_below) = test.is_below() else { return crossing(id, test) };
            (id, is_below).hash(&mut branches);
        }
        let (mut singular, mut at_ends) = ([false; 2], None);
        let mut at_end = |side: usize, id: Id| {
            at_ends.get_or_insert_with(|| [a, b].map(|x| self.subgraph.values(x)))[side][id.index()]
        };
        let exponents = watched.clone().filter(|&(role, ..)| role == Role::Exponent);
        for (role, id, argument) in watched.filter(|&(role, _, argument)| changes_much(role, argument.values)) {
            if role != Role::Divisor {
                return Smoothness::Steep;
            }
            if !argument.is_monotone() || argument.values.has_both_signs() {
                return crossing(id, argument);
            }
            let side = usize::from(argument.ends[1].abs() < argument.ends[0].abs());
            let at_end = at_end(side, id);
            if at_end.abs() > (argument.ends[side] - at_end).abs() {
                return Smoothness::Unclear;
            }
            singular[side] = true;
        }
        for (role, id, Enclosure { ends, .. }) in exponents {
            let in_margins = [0, 1].map(|side| Bounds::between(at_end(side, id).hi, ends[side].hi));
            if in_margins.iter().any(|&values| values.width().is_finite() && changes_much(role, values)) {
                return Smoothness::TooSteep;
            }
        }
        Smoothness::Smooth { branches: branches.finish(), singular }
    }

    /// Which operations are on a branch that may be taken.
    fn used(&self, enclosures: &[Enclosure]) -> Vec<bool> {
        let mut is_used = vec![false; self.operations.last().map_or(0, |(id, _)| id.index() + 1)];
        for root in &self.roots {
            is_used[root.index()] = true;
        }
        for &(id, node) in self.operations.iter().rev() {
            if !is_used[id.index()] {
                continue;
            }
            if let Node::Select { test, below, otherwise } = node
                && let Some(is_below) = enclosures.get(test.index()).and_then(Enclosure::is_below)
            {
                is_used[test.index()] = true;
                is_used[if is_below { below } else { otherwise }.index()] = true;
            } else {
                node.operands().for_each(|operand| is_used[operand.index()] = true);
            }
        }
        is_used
    }

    /// By the secant through the last two points, or by halving whenever three steps have not halved the bracket.
    fn root(&self, id: Id, mut bracket: [Dd; 2], mut values: [Dd; 2], margin: f64) -> Dd {
        let mut last = [(bracket[0], values[0]), (bracket[1], values[1])];
        let mut widths = [f64::INFINITY; 3];
        loop {
            let ([left, right], [(x0, y0), (x1, y1)]) = (bracket, last);
            let least = Dd::from((ROOT_PRECISION * left.hi.abs().max(right.hi.abs())).max(ROOT_IN_MARGINS * margin));
            let width = (right - left).hi;
            if width <= 4.0 * least.hi || y1 == Dd::ZERO {
                return bracket[usize::from(values[1].abs() < values[0].abs())];
            }
            let secant = x1 - y1 * (x1 - x0) / (y1 - y0);
            let x = if width > 0.5 * widths[0] || !(left - least..=right + least).contains(&secant) {
                (left + right).scaled(0.5)
            } else if secant < left + least {
                left + least
            } else if secant > right - least {
                right - least
            } else {
                secant
            };
            let y = self.subgraph.values(x)[id.index()];
            let side = usize::from((y.hi < 0.0) != (values[0].hi < 0.0));
            (bracket[side], values[side]) = (x, y);
            (last, widths) = ([(x1, y1), (x, y)], [widths[1], widths[2], width]);
        }
    }
}

fn changes_much(role: Role, values: Bounds) -> bool {
    let sizes = values.abs();
    match role {
        Role::Test => false,
        Role::Divisor => sizes.high.min(HUGE) > RATIO * sizes.low.max(1.0 / HUGE),
        Role::Exponent => sizes.low < SATURATED && values.width() > SWEEP.max(sizes.low),
        Role::Angle => values.width() > SWEEP,
    }
}

fn arguments_of(node: Node, nodes: &mut Nodes) -> Vec<(Role, Id)> {
    match node {
        Node::Select { test, .. } => vec![(Role::Test, test)],
        Node::Unary(Unary::Sqrt | Unary::Ln, a) | Node::Binary(Binary::Div, _, a) => vec![(Role::Divisor, a)],
        Node::Unary(Unary::Sin | Unary::Cos, a) => vec![(Role::Angle, a)],
        Node::Unary(Unary::Tan, a) => vec![(Role::Angle, a), (Role::Divisor, nodes.unary(Unary::Cos, a))],
        Node::Unary(Unary::Asin | Unary::Acos | Unary::Atanh, a) => {
            vec![(Role::Divisor, nodes.sub(Id::ONE, a)), (Role::Divisor, nodes.add(Id::ONE, a))]
        }
        Node::Unary(Unary::Acosh, a) => vec![(Role::Divisor, nodes.sub(a, Id::ONE))],
        Node::Unary(function, a) if function != Unary::Neg => vec![(Role::Exponent, a)],
        Node::Binary(Binary::Pow, base, power) => {
            let mut arguments = vec![(Role::Divisor, base)];
            if nodes.value(power).is_none_or(|power| power.hi.abs() > SWEEP) {
                let size = nodes.abs(base);
                let log = nodes.unary(Unary::Ln, size);
                arguments.push((Role::Exponent, nodes.mul(power, log)));
            }
            arguments
        }
        // The angle jumps where its sine changes sign, and turns fast near the origin.
        Node::Binary(Binary::Atan2, a, b) => vec![(Role::Test, a), (Role::Divisor, nodes.squares(a, b))],
        Node::Binary(Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe, a, b) => {
            vec![(Role::Exponent, a), (Role::Exponent, b), (Role::Angle, nodes.mul(a, b))]
        }
        _ => Vec::new(),
    }
}

/// The parts of a product that can vanish. The zero of (x - a)² is much easier to find as that of x - a.
fn factors(product: Id, nodes: &Nodes) -> Vec<Id> {
    let (mut pending, mut seen, mut factors) = (vec![product], Vec::new(), Vec::new());
    while let Some(id) = pending.pop() {
        if seen.contains(&id) {
            continue;
        }
        seen.push(id);
        match nodes.node(id) {
            Node::Binary(Binary::Mul, a, b) => pending.extend([a, b]),
            Node::Unary(Unary::Neg | Unary::Sqrt, a) | Node::Binary(Binary::Div | Binary::Pow, a, _) => pending.push(a),
            Node::Unary(Unary::Exp | Unary::Cosh | Unary::Sech | Unary::Erfc, _) => {}
            _ => factors.push(id),
        }
    }
    factors
}
