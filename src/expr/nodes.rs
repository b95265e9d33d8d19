//! The graph of real operations, stored as a list in which every node comes after its operands.
//!
//! So one pass forwards evaluates or differentiates a formula, and one pass backwards finds what it needs, without
//! recursion. An operation that is built twice is stored once. Operations on constants are carried out at once, in
//! double-double, and trivial ones such as `a + 0` and `1 * a` are left out.
//!
//! The inputs are x, y, and the *unknown*: the solution u with its derivatives, on which nonlinear terms depend.

use std::collections::HashMap;

use crate::scalar::{Binary, Dd, Ring, Unary};

/// The most operations that a problem's formulas and their derivatives may need together.
pub const MAX_NODES: usize = 500_000;

/// The place of a node in [`Nodes`]. The constants 0 and 1 and the inputs have the same places in every graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const X: Self = Self(2);
    pub const Y: Self = Self(3);
    /// The unknown u and its derivatives u' and u'', by order.
    pub const UNKNOWN: [Self; 3] = [Self(4), Self(5), Self(6)];

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant, an input, or one operation on earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A double-double, stored as the bits of its high and low parts so that it can be hashed.
    Constant([u64; 2]),
    X,
    Y,
    /// The derivative of this order of the unknown, in a nonlinear term.
    Unknown(u8),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// `if test < 0 { below } else { otherwise }`, the operation behind `if`, `abs`, `min` and `max`.
    Select {
        test: Id,
        below: Id,
        otherwise: Id,
    },
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        // Only the first `count` entries are operands. The others pad the array, so that all arms have one type.
        let (ids, count) = match self {
            Self::Constant(_) | Self::X | Self::Y | Self::Unknown(_) => ([Id::ZERO; 3], 0),
            Self::Unary(_, a) => ([a; 3], 1),
            Self::Binary(_, a, b) => ([a, b, b], 2),
            Self::Select { test, below, otherwise } => ([test, below, otherwise], 3),
        };
        ids.into_iter().take(count)
    }
}

/// The coordinates with which a node varies. The unknown counts as y, since neither can be computed from x alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependence {
    Constant,
    /// The node varies along this axis only: 0 for x, or 1 for y.
    OneAxis(usize),
    BothAxes,
}

impl Dependence {
    /// The dependence of an operation on operands that have these two dependences.
    fn combined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant, _) => other,
            (_, Self::Constant) => self,
            _ if self == other => self,
            _ => Self::BothAxes,
        }
    }
}

/// The nodes of a graph. Each method that builds an operation returns the node that holds its value.
#[derive(Clone, Debug)]
pub struct Nodes {
    list: Vec<Node>,
    /// The place of each node in `list`, by which an operation that was built before is found.
    ids: HashMap<Node, Id>,
    /// For each node, a set of bits. Bit k is set if the node depends on the derivative of order k of the unknown.
    unknown_orders: Vec<u8>,
}

impl Nodes {
    /// A graph that holds only the nodes that [`Id`] has constants for.
    pub fn new() -> Self {
        let mut nodes = Self { list: Vec::new(), ids: HashMap::new(), unknown_orders: Vec::new() };
        nodes.constant(0.0);
        nodes.constant(1.0);
        nodes.insert(Node::X);
        nodes.insert(Node::Y);
        for order in 0..Id::UNKNOWN.len() {
            nodes.insert(Node::Unknown(order as u8));
        }
        nodes
    }

    pub fn is_full(&self) -> bool {
        self.list.len() >= MAX_NODES
    }

    pub fn node(&self, id: Id) -> Node {
        self.list[id.index()]
    }

    /// The value of a node, if it is a constant.
    pub fn value(&self, id: Id) -> Option<Dd> {
        match self.node(id) {
            Node::Constant([hi, lo]) => Some(Dd { hi: f64::from_bits(hi), lo: f64::from_bits(lo) }),
            _ => None,
        }
    }

    /// Whether a node depends on the derivative of this order of the unknown.
    pub fn depends_on_unknown(&self, id: Id, order: usize) -> bool {
        self.unknown_orders[id.index()] & (1 << order) != 0
    }

    /// The nodes that are needed to evaluate `roots`, including the roots, with operands first.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.reachable_down_to(&roots.into_iter().collect::<Vec<Id>>(), &[])
    }

    /// The nodes that are needed to evaluate `roots` if the values of `inputs` are given. The inputs must be sorted.
    pub fn reachable_down_to(&self, roots: &[Id], inputs: &[Id]) -> Vec<Id> {
        let mut is_needed = vec![false; self.list.len()];
        for root in roots {
            is_needed[root.index()] = true;
        }

        let ids = (0..self.list.len() as u32).map(Id);
        for id in ids.clone().rev() {
            if is_needed[id.index()] && inputs.binary_search(&id).is_err() {
                for operand in self.node(id).operands() {
                    is_needed[operand.index()] = true;
                }
            }
        }
        ids.filter(|id| is_needed[id.index()]).collect()
    }

    /// The dependence of each node, by [`Id::index`].
    pub fn dependences(&self) -> Vec<Dependence> {
        let mut dependences: Vec<Dependence> = Vec::with_capacity(self.list.len());
        for &node in &self.list {
            let mut dependence = match node {
                Node::X => Dependence::OneAxis(0),
                Node::Y | Node::Unknown(_) => Dependence::OneAxis(1),
                _ => Dependence::Constant,
            };
            for operand in node.operands() {
                dependence = dependence.combined(dependences[operand.index()]);
            }
            dependences.push(dependence);
        }
        dependences
    }

    /// Finds a node, or adds it if it is new. A full graph returns x as a placeholder.
    fn insert(&mut self, node: Node) -> Id {
        if self.is_full() {
            return Id::X;
        }
        *self.ids.entry(node).or_insert_with(|| {
            let mut orders = if let Node::Unknown(order) = node { 1 << order } else { 0 };
            for operand in node.operands() {
                orders |= self.unknown_orders[operand.index()];
            }
            self.unknown_orders.push(orders);
            self.list.push(node);
            Id(self.list.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: impl Into<Dd>) -> Id {
        let Dd { hi, lo } = value.into();
        // Adding zero turns -0 into 0, so that each value has one node.
        self.insert(Node::Constant([(hi + 0.0).to_bits(), (lo + 0.0).to_bits()]))
    }

    pub fn unary(&mut self, function: Unary, a: Id) -> Id {
        if let Some(value) = self.value(a) {
            return self.constant(function.dd(value));
        }
        match (function, self.node(a)) {
            (Unary::Neg, Node::Unary(Unary::Neg, inner)) => inner,
            _ => self.insert(Node::Unary(function, a)),
        }
    }

    pub fn binary(&mut self, function: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Div, Mul, Pow, Sub};
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return self.constant(function.dd(a, b));
        }

        // With their operands in order, a + b and b + a are one node, and a constant 0 or 1 comes first.
        let (a, b) = if matches!(function, Add | Mul) && b < a { (b, a) } else { (a, b) };
        match (function, a, b) {
            (Add, Id::ZERO, kept) | (Mul, Id::ONE, kept) | (Sub, kept, Id::ZERO) | (Div | Pow, kept, Id::ONE) => kept,
            (Mul | Div, Id::ZERO, _) => Id::ZERO,
            (Pow, _, Id::ZERO) => Id::ONE,
            (Sub, Id::ZERO, _) => self.neg(b),
            (Sub, ..) if a == b => Id::ZERO,
            _ => self.insert(Node::Binary(function, a, b)),
        }
    }

    /// `if test < 0 { below } else { otherwise }`, which is undefined where the test is undefined.
    pub fn select(&mut self, test: Id, below: Id, otherwise: Id) -> Id {
        match self.value(test) {
            Some(value) if value.hi.is_nan() => test,
            Some(value) if value < Dd::ZERO => below,
            Some(_) => otherwise,
            None if below == otherwise => below,
            None => self.insert(Node::Select { test, below, otherwise }),
        }
    }

    pub fn neg(&mut self, a: Id) -> Id {
        self.unary(Unary::Neg, a)
    }

    pub fn abs(&mut self, a: Id) -> Id {
        let negated = self.neg(a);
        self.select(a, negated, a)
    }

    /// a + 0, which turns -0 into 0. Unlike [`Self::add`], it does not leave the addition out.
    pub fn with_unsigned_zero(&mut self, a: Id) -> Id {
        if self.value(a).is_some() { a } else { self.insert(Node::Binary(Binary::Add, Id::ZERO, a)) }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Mul, a, b)
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Div, a, b)
    }

    /// A node times a constant.
    pub fn times(&mut self, factor: impl Into<Dd>, a: Id) -> Id {
        let factor = self.constant(factor);
        self.mul(factor, a)
    }

    /// a² + b².
    pub fn sum_of_squares(&mut self, a: Id, b: Id) -> Id {
        let aa = self.mul(a, a);
        let bb = self.mul(b, b);
        self.add(aa, bb)
    }
}
