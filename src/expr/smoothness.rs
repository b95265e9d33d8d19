//! Tells from the formulas themselves whether an interval holds a jump, a pole or a narrow peak.
//!
//! No set of sample points is sure to hit a narrow feature. But every such feature comes from an operation whose
//! *argument* is smooth: the test of an `if`, a divisor, an exponent. In exp(-((x - 0.3)/1e-9)²), the exponent is a
//! parabola that shows from anywhere where the peak is. So these arguments are bounded over the interval. If none of
//! them changes much, the formula has no feature far narrower than the interval.
//!
//! The bounds on an operation over an interval are its [`Enclosure`]. The *margin* is a tiny distance from each end of
//! the interval, within which a feature counts as lying at that end.

use std::cell::LazyCell;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::bounds::Bounds;
use super::enclosure::{Enclosure, Subgraph};
use super::graph::roots_of;
use super::nodes::{Dependence, Id, Node, Nodes};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Ring, Unary};
use crate::support::sort::sort_by_key;

/// The most by which an angle or an exponent may change on a smooth interval. Sixteen samples of the formula then miss
/// no feature.
const MAX_CHANGE: f64 = 16.0;
/// The largest factor by which a divisor may change on a smooth interval. Sixteen samples of the formula then miss no
/// feature.
const MAX_DIVISOR_RATIO: f64 = 64.0;
/// Past this argument, an exponential has left the range of doubles.
const SATURATED_EXPONENT: f64 = 750.0;
/// Divisors above this size, or below its inverse, are about to overflow, and are not told apart.
const HUGE_DIVISOR: f64 = 1e150;
/// What a function such as `exp` costs in double-double, in additions.
const FUNCTION_COST: usize = 30;
/// A root is found to this fraction of its size.
const ROOT_RELATIVE_TOLERANCE: f64 = 3e-32;
/// A root near zero is found to this fraction of the margin.
const ROOT_TOLERANCE_IN_MARGINS: f64 = 1e-6;
/// The search for a root ends when its bracket is at most this many tolerances wide.
const FINAL_BRACKET_IN_TOLERANCES: f64 = 4.0;

/// The way in which an argument can make a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The argument chooses a branch, so the formula may jump or kink where it changes sign.
    Test,
    /// The formula is singular where the argument vanishes. The arguments of roots and logarithms count too.
    Divisor,
    /// The formula is steep where the argument changes much while it is not far from zero. The arguments of functions
    /// such as `tanh` and `erf` count too.
    Exponent,
    /// The formula oscillates where the argument changes much.
    Angle,
}

/// An argument that can make a feature.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub id: Id,
    pub role: Role,
    /// The operation that takes this argument.
    operation: Id,
}

/// What some formulas are like on an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Smoothness {
    /// There is no feature inside the interval.
    Smooth {
        /// A hash of the branches taken by each `if`, `abs`, `min` and `max`, to compare with a neighbour's.
        branches: u64,
        /// For each end of the interval, whether a divisor vanishes there.
        singular: [bool; 2],
    },
    /// A test or a divisor changes sign at this point.
    Crossing(Dd),
    /// An exponent or an angle changes much, so the halves of the interval must be examined.
    Steep,
    /// An exponent changes much within the margin at an end, which no cell can follow.
    TooSteep,
    /// The bounds are too loose to tell, so the halves of the interval must be examined.
    Unclear,
}

/// Some formulas, prepared so that their smoothness can be tested on many intervals.
pub struct SmoothnessTest {
    /// The real and imaginary parts of the formulas.
    roots: Vec<Id>,
    /// Every node of the formulas, with operands first.
    operations: Vec<(Id, Node)>,
    arguments: Vec<Argument>,
    /// The nodes that are needed to evaluate `arguments`.
    subgraph: Subgraph,
    /// The dependence of each node, by [`Id::index`].
    dependences: Vec<Dependence>,
}

impl SmoothnessTest {
    /// Prepares a test of those arguments in the formulas that have this dependence on the coordinates.
    pub fn new(graph: &Graph, exprs: &[Expr], dependence: Dependence) -> Self {
        // Some arguments are new nodes, such as the cos a that divides in tan a, so they are built in a copy.
        let mut nodes = graph.reals.clone();
        let roots = roots_of(exprs);
        let operations: Vec<(Id, Node)> =
            nodes.reachable(roots.iter().copied()).into_iter().map(|id| (id, nodes.node(id))).collect();

        let mut arguments = Vec::new();
        for &(operation, node) in &operations {
            for (role, whole) in arguments_of(node, &mut nodes) {
                let ids = if role == Role::Divisor { vanishing_factors(whole, &nodes) } else { vec![whole] };
                arguments.extend(ids.into_iter().map(|id| Argument { id, role, operation }));
            }
        }
        let dependences = nodes.dependences();
        arguments.retain(|argument| dependences[argument.id.index()] == dependence);

        let subgraph = Subgraph::new(&nodes, arguments.iter().map(|argument| argument.id));
        Self { roots, operations, arguments, subgraph, dependences }
    }

    /// Whether the formulas have any argument that can make a feature.
    pub fn has_arguments(&self) -> bool {
        !self.arguments.is_empty()
    }

    /// The work of examining one interval, in additions.
    pub fn cost(&self) -> usize {
        let cost = |node: Node| match node {
            Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..) => 1,
            Node::Unary(..) | Node::Binary(..) => FUNCTION_COST,
            _ => 1,
        };
        self.subgraph.nodes().map(cost).sum::<usize>() + self.operations.len()
    }

    /// Examines the interval from a to b. What happens within `margin` of an end is taken to happen at that end.
    pub fn examine(&self, [a, b]: [Dd; 2], margin: f64) -> Smoothness {
        let inner = [a + margin.into(), b - margin.into()];
        let enclosures = self.subgraph.enclosures(inner);
        let mut arguments = self.arguments_in_use(&enclosures);
        // An argument that is undefined at both ends is ignored.
        arguments.retain(|argument| enclosures[argument.id.index()].ends.iter().any(|end| !end.hi.is_nan()));

        // Tests come first, since they decide which of the other arguments count.
        let mut branches = DefaultHasher::new();
        for test in arguments.iter().filter(|argument| argument.role == Role::Test) {
            let enclosure = &enclosures[test.id.index()];
            match enclosure.is_negative() {
                Some(is_negative) => (test.id, is_negative).hash(&mut branches),
                None => return self.find_crossing(test.id, inner, enclosure, margin),
            }
        }

        // The enclosures end a margin short of a and b. These are the values of every node at a and b themselves.
        let at_ends = LazyCell::new(|| [a, b].map(|x| self.subgraph.values(x)));

        // Only a divisor that falls steadily to zero at an end may change much.
        let mut singular = [false; 2];
        for &Argument { id, role, .. } in &arguments {
            let enclosure = &enclosures[id.index()];
            if !changes_much(role, enclosure.values) {
                continue;
            }
            if role != Role::Divisor {
                return Smoothness::Steep;
            }
            if !enclosure.is_monotone() || enclosure.values.has_both_signs() {
                return self.find_crossing(id, inner, enclosure, margin);
            }

            // The divisor vanishes at an end if its value there is no larger than its change within the margin.
            let end = index_of_smaller(enclosure.ends);
            let at_end = at_ends[end][id.index()];
            let change_within_margin = (enclosure.ends[end] - at_end).abs();
            if at_end.abs() > change_within_margin {
                return Smoothness::Unclear;
            }
            singular[end] = true;
        }

        // An exponent that changes much within a margin makes a layer that is too thin for any cell.
        for exponent in arguments.iter().filter(|argument| argument.role == Role::Exponent) {
            let index = exponent.id.index();
            for end in 0..2 {
                let within_margin = Bounds::between(at_ends[end][index].hi, enclosures[index].ends[end].hi);
                if within_margin.width().is_finite() && changes_much(Role::Exponent, within_margin) {
                    return Smoothness::TooSteep;
                }
            }
        }
        Smoothness::Smooth { branches: branches.finish(), singular }
    }

    /// Locates a sign change of the argument `id`, if its values at the ends of the interval show one.
    fn find_crossing(&self, id: Id, interval: [Dd; 2], enclosure: &Enclosure, margin: f64) -> Smoothness {
        let [first, last] = enclosure.ends;
        // The sum is NaN if an end is undefined, or if the ends are opposite infinities.
        if !Bounds::between(first.hi, last.hi).has_both_signs() || (first + last).hi.is_nan() {
            return Smoothness::Unclear;
        }
        let argument = |x: Dd| self.subgraph.values(x)[id.index()];
        Smoothness::Crossing(find_root(argument, interval, enclosure.ends, ROOT_TOLERANCE_IN_MARGINS * margin))
    }

    /// The arguments that may make a feature within a rectangle, with the tests first.
    pub fn suspects(&self, rectangle: [[Dd; 2]; 2]) -> Vec<Argument> {
        let enclosures = self.subgraph.enclosures_on_rectangle(rectangle, &self.dependences);
        let mut suspects = self.arguments_in_use(&enclosures);
        suspects.retain(|argument| {
            let values = enclosures[argument.id.index()].values;
            if argument.role == Role::Test { values.has_both_signs() } else { changes_much(argument.role, values) }
        });
        sort_by_key(&mut suspects, |argument| argument.role != Role::Test);
        suspects
    }

    /// The value of an argument at a point of the plane.
    pub fn value_at(&self, argument: Argument, point: [Dd; 2]) -> Dd {
        self.subgraph.values_at(point)[argument.id.index()]
    }

    /// The bounds on an argument over a rectangle.
    pub fn bounds_on(&self, argument: Argument, rectangle: [[Dd; 2]; 2]) -> Bounds {
        self.subgraph.enclosures_on_rectangle(rectangle, &self.dependences)[argument.id.index()].values
    }

    /// The arguments of the operations that lie on a branch that may be taken, given the enclosures of the tests.
    fn arguments_in_use(&self, enclosures: &[Enclosure]) -> Vec<Argument> {
        let mut is_used = vec![false; self.operations.last().map_or(0, |(id, _)| id.index() + 1)];
        for root in &self.roots {
            is_used[root.index()] = true;
        }

        for &(id, node) in self.operations.iter().rev() {
            if !is_used[id.index()] {
                continue;
            }
            if let Node::Select { test, below, otherwise } = node
                && let Some(is_negative) = enclosures.get(test.index()).and_then(Enclosure::is_negative)
            {
                let taken = if is_negative { below } else { otherwise };
                is_used[test.index()] = true;
                is_used[taken.index()] = true;
            } else {
                for operand in node.operands() {
                    is_used[operand.index()] = true;
                }
            }
        }
        self.arguments.iter().copied().filter(|argument| is_used[argument.operation.index()]).collect()
    }
}

/// Whether an argument within these bounds changes enough to hide a feature. A test never does, since only its sign
/// matters.
fn changes_much(role: Role, values: Bounds) -> bool {
    let sizes = values.abs();
    match role {
        Role::Test => false,
        Role::Divisor => sizes.high.min(HUGE_DIVISOR) > MAX_DIVISOR_RATIO * sizes.low.max(1.0 / HUGE_DIVISOR),
        Role::Exponent => sizes.low < SATURATED_EXPONENT && values.width() > MAX_CHANGE.max(sizes.low),
        Role::Angle => values.width() > MAX_CHANGE,
    }
}

/// The arguments through which one operation can make a feature, each with its role.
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
            // A large or varying power is as steep as the exponential e^(power ln |base|).
            if nodes.value(power).is_none_or(|power| power.hi.abs() > MAX_CHANGE) {
                let size = nodes.abs(base);
                let log = nodes.unary(Unary::Ln, size);
                arguments.push((Role::Exponent, nodes.mul(power, log)));
            }
            arguments
        }
        // The angle jumps where its sine changes sign, and turns fast near the origin.
        Node::Binary(Binary::Atan2, a, b) => vec![(Role::Test, a), (Role::Divisor, nodes.sum_of_squares(a, b))],
        // erf(a + ib) behaves like e^(b² - a²) e^(-2iab).
        Node::Binary(Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe, a, b) => {
            vec![(Role::Exponent, a), (Role::Exponent, b), (Role::Angle, nodes.mul(a, b))]
        }
        _ => Vec::new(),
    }
}

/// The factors of a product that can vanish. The zero of (x - a)² is much easier to find as that of x - a.
fn vanishing_factors(product: Id, nodes: &Nodes) -> Vec<Id> {
    let mut factors = Vec::new();
    let mut seen = Vec::new();
    let mut pending = vec![product];
    while let Some(id) = pending.pop() {
        if seen.contains(&id) {
            continue;
        }
        seen.push(id);
        match nodes.node(id) {
            Node::Binary(Binary::Mul, a, b) => pending.extend([a, b]),
            Node::Unary(Unary::Neg | Unary::Sqrt, a) | Node::Binary(Binary::Div | Binary::Pow, a, _) => pending.push(a),
            // These functions have no zeros.
            Node::Unary(Unary::Exp | Unary::Cosh | Unary::Sech | Unary::Erfc, _) => {}
            _ => factors.push(id),
        }
    }
    factors
}

/// Which of two values is nearer to zero: 0 for the first, or 1 for the second.
fn index_of_smaller([first, second]: [Dd; 2]) -> usize {
    usize::from(second.abs() < first.abs())
}

/// A function's value y at the point x.
#[derive(Clone, Copy)]
struct Sample {
    x: Dd,
    y: Dd,
}

/// Finds a root of a function whose `values` at the two ends of `bracket` have opposite signs.
///
/// Each step takes the secant through the last two samples. It bisects instead if the secant leaves the bracket, or if
/// three steps have not halved the bracket.
fn find_root(function: impl Fn(Dd) -> Dd, mut bracket: [Dd; 2], mut values: [Dd; 2], absolute_tolerance: f64) -> Dd {
    let mut previous = Sample { x: bracket[0], y: values[0] };
    let mut latest = Sample { x: bracket[1], y: values[1] };
    // These are the widths of the bracket before the last three steps, the oldest first.
    let mut earlier_widths = [f64::INFINITY; 3];
    loop {
        let [left, right] = bracket;
        let size = left.hi.abs().max(right.hi.abs());
        let tolerance = Dd::from((ROOT_RELATIVE_TOLERANCE * size).max(absolute_tolerance));
        let width = (right - left).hi;
        if width <= FINAL_BRACKET_IN_TOLERANCES * tolerance.hi || latest.y == Dd::ZERO {
            return bracket[index_of_smaller(values)];
        }

        // A new point keeps at least the tolerance away from both ends, so that the bracket always shrinks.
        let secant = latest.x - latest.y * (latest.x - previous.x) / (latest.y - previous.y);
        let is_slow = width > 0.5 * earlier_widths[0];
        let x = if is_slow || !(left - tolerance..=right + tolerance).contains(&secant) {
            (left + right).scaled(0.5)
        } else if secant < left + tolerance {
            left + tolerance
        } else if secant > right - tolerance {
            right - tolerance
        } else {
            secant
        };
        let y = function(x);

        let has_sign_of_right_end = (y.hi < 0.0) != (values[0].hi < 0.0);
        let replaced = usize::from(has_sign_of_right_end);
        bracket[replaced] = x;
        values[replaced] = y;
        previous = latest;
        latest = Sample { x, y };
        earlier_widths = [earlier_widths[1], earlier_widths[2], width];
    }
}
