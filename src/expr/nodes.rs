//! The graph of real operations. Nodes are shared, constants are folded, and operands precede their users.

use std::collections::HashMap;

use crate::scalar::{Binary, Dd, Ring, Unary};

/// The most operations that a problem's formulas and their derivatives may need together.
pub const MAX_NODES: usize = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const X: Self = Self(2);
    pub const Y: Self = Self(3);
    /// u, u' and u''.
    pub const UNKNOWN: [Self; 3] = [Self(4), Self(5), Self(6)];

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a double-double.
    Constant([u64; 2]),
    X,
    Y,
    /// This derivative of the unknown, in a nonlinear term.
    Unknown(u8),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// `if test < 0 { below } else { otherwise }`, the only operation that can make a jump or a kink.
    Select {
        test: Id,
        below: Id,
        otherwise: Id,
    },
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Self::Constant(_) | Self::X | Self::Y | Self::Unknown(_) => ([Id::ZERO; 3], 0),
            Self::Unary(_, a) => ([a; 3], 1),
            Self::Binary(_, a, b) => ([a, b, b], 2),
            Self::Select { test, below, otherwise } => ([test, below, otherwise], 3),
        };
        ids.into_iter().take(count)
    }
}

/// Whether something varies with x, and with y. The unknown counts as y, since it is no formula in x either.
pub type Dependence = [bool; 2];

/// On each axis alone.
pub const ALONG: [Dependence; 2] = [[true, false], [false, true]];
pub const JOINT: Dependence = [true, true];

#[derive(Clone, Debug)]
pub struct Nodes {
    all: Vec<Node>,
    ids: HashMap<Node, Id>,
    /// For each node, a bit for each derivative of the unknown that it holds.
    unknowns: Vec<u8>,
}

impl Nodes {
    pub fn new() -> Self {
        let mut graph = Self { all: Vec::new(), ids: HashMap::new(), unknowns: Vec::new() };
        graph.constant(0.0);
        graph.constant(1.0);
        graph.insert(Node::X);
        graph.insert(Node::Y);
        for order in 0..3 {
            graph.insert(Node::Unknown(order));
        }
        graph
    }

    pub fn is_full(&self) -> bool {
        self.all.len() >= MAX_NODES
    }

    pub fn node(&self, id: Id) -> Node {
        self.all[id.index()]
    }

    pub fn value(&self, id: Id) -> Option<Dd> {
        match self.node(id) {
            Node::Constant([hi, lo]) => Some(Dd { hi: f64::from_bits(hi), lo: f64::from_bits(lo) }),
            _ => None,
        }
    }

    pub fn unknowns(&self, id: Id) -> u8 {
        self.unknowns[id.index()]
    }

    /// The nodes that `roots` need, operands first.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.reachable_down_to(roots, &[])
    }

    /// The same, without what only `inputs` need. Those ascend.
    pub fn reachable_down_to(&self, roots: impl IntoIterator<Item = Id>, inputs: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.all.len()];
        for root in roots {
            needed[root.index()] = true;
        }
        for index in (0..needed.len()).rev() {
            if needed[index] && inputs.binary_search(&Id(index as u32)).is_err() {
                self.all[index].operands().for_each(|operand| needed[operand.index()] = true);
            }
        }
        (0..needed.len()).filter(|&index| needed[index]).map(|index| Id(index as u32)).collect()
    }

    /// That of each node, by [`Id::index`].
    pub fn dependences(&self) -> Vec<Dependence> {
        let mut all: Vec<Dependence> = Vec::with_capacity(self.all.len());
        for &node in &self.all {
            let own = [node == Node::X, matches!(node, Node::Y | Node::Unknown(_))];
            all.push([0, 1].map(|axis| own[axis] || node.operands().any(|id| all[id.index()][axis])));
        }
        all
    }

    fn insert(&mut self, node: Node) -> Id {
        if self.is_full() {
            return Id::X;
        }
        *self.ids.entry(node).or_insert_with(|| {
            let own = if let Node::Unknown(order) = node { 1 << order } else { 0 };
            self.unknowns.push(node.operands().fold(own, |bits, id| bits | self.unknowns[id.index()]));
            self.all.push(node);
            Id(self.all.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: impl Into<Dd>) -> Id {
        let Dd { hi, lo } = value.into();
        // Adding zero turns -0 into 0, so that each value has one node.
        self.insert(Node::Constant([(hi + 0.0).to_bits(), (lo + 0.0).to_bits()]))
    }

    pub fn unary(&mut self, function: Unary, a: Id) -> Id {
        match (self.value(a), function, self.node(a)) {
            (Some(value), ..) => self.constant(function.dd(value)),
            (_, Unary::Neg, Node::Unary(Unary::Neg, inner)) => inner,
            _ => self.insert(Node::Unary(function, a)),
        }
    }

    pub fn binary(&mut self, function: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Div, Mul, Pow, Sub};
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return self.constant(function.dd(a, b));
        }
        let (a, b) = if matches!(function, Add | Mul) { (a.min(b), a.max(b)) } else { (a, b) };
        match (function, a, b) {
            (Add, Id::ZERO, kept) | (Mul, Id::ONE, kept) | (Sub, kept, Id::ZERO) | (Div | Pow, kept, Id::ONE) => kept,
            (Mul | Div, Id::ZERO, _) => Id::ZERO,
            (Pow, _, Id::ZERO) => Id::ONE,
            (Sub, Id::ZERO, _) => self.neg(b),
            (Sub, ..) if a == b => Id::ZERO,
            _ => self.insert(Node::Binary(function, a, b)),
        }
    }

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

    /// a + 0, not folded, since it turns -0 into 0.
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

    pub fn times(&mut self, factor: impl Into<Dd>, a: Id) -> Id {
        let factor = self.constant(factor);
        self.mul(factor, a)
    }

    /// a² + b².
    pub fn squares(&mut self, a: Id, b: Id) -> Id {
        let (aa, bb) = (self.mul(a, a), self.mul(b, b));
        self.add(aa, bb)
    }
}
