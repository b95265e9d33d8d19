//! A formula as a tree, before it has a value.

use std::ops::Range;

use super::builtin::Function;
use crate::expr::Expr;
use crate::scalar::Dd;

#[derive(Clone, Debug)]
pub struct Syntax {
    pub construct: Construct,
    pub operands: Vec<Syntax>,
    pub span: Range<usize>,
    /// Whether it is a plain function of x: free of the unknown and of point loads.
    pub is_known: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Construct {
    Number(Dd),
    /// A number without a point or an exponent.
    Integer(Dd),
    /// The coordinate, the imaginary unit, or a parameter that is known.
    Value(Expr),
    /// A parameter that holds the unknown or a point load.
    Term(String),
    Unknown,
    /// n·d grad u on a side of a rectangle.
    Flux,
    /// A value, and the point at which a condition takes it.
    At,
    Group,
    Negated,
    /// With the operator before each operand but the first.
    Sum(Vec<char>),
    Product(Vec<char>),
    Comparison(Vec<char>),
    Power,
    All,
    Any,
    True,
    /// Tests and their values in turn, and then the value where no test holds.
    Cases,
    Call(Function),
    Operator(Operator),
    Derivative {
        order: usize,
        /// Along the outward normal of an end.
        is_outward: bool,
    },
    /// A derivative of this order by the unknown: `k'(T)` or `dk/dT`.
    ByUnknown(usize),
}

/// A derivative in the plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// Along an axis.
    Partial(usize),
    /// Along the outward normal of a side.
    Normal,
    Gradient,
    Divergence,
    Laplacian,
}

impl Syntax {
    pub fn new(construct: Construct, operands: Vec<Self>, span: Range<usize>) -> Self {
        let is_term = match construct {
            Construct::Term(_) | Construct::Unknown | Construct::Flux | Construct::Call(Function::Delta) => true,
            Construct::Operator(operator) => !matches!(operator, Operator::Partial(_)),
            _ => false,
        };
        let is_known = !is_term && operands.iter().all(|operand| operand.is_known);
        Self { construct, operands, span, is_known }
    }

    /// Without the brackets around it.
    pub fn bare(&self) -> &Self {
        if self.construct == Construct::Group { self.operands[0].bare() } else { self }
    }

    pub fn is_test(&self) -> bool {
        matches!(self.bare().construct, Construct::Comparison(_) | Construct::All | Construct::Any | Construct::True)
    }

    /// The first answer that `look` gives, for this or for any part of it.
    pub fn find<T>(&self, look: &impl Fn(&Self) -> Option<T>) -> Option<T> {
        look(self).or_else(|| self.operands.iter().find_map(|operand| operand.find(look)))
    }

    pub fn has(&self, is_wanted: fn(&Construct) -> bool) -> bool {
        self.find(&|part| is_wanted(&part.construct).then_some(())).is_some()
    }

    /// The points that it names.
    pub fn points(&self) -> Vec<&Self> {
        let own = self.operands.get(1).filter(|_| self.construct == Construct::At);
        self.operands.iter().flat_map(Self::points).chain(own).collect()
    }
}
