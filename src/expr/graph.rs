//! Complex formulas as pairs of real nodes: what can be asked about them, and their arithmetic.
//!
//! Writing complex arithmetic in real operations means that derivatives, bounds and programs need to know only real
//! ones. A real formula costs nothing extra, because the graph leaves out operations on its zero imaginary part.
//!
//! The *unknown* is the solution u, which the formulas of a nonlinear problem contain. Axis 0 is x, and axis 1 is y.

use std::collections::HashMap;

use num_complex::Complex;

use super::nodes::{Id, Node, Nodes};
use crate::scalar::{Binary, ComplexDd, Dd, Unary};

/// A formula in a [`Graph`]: the nodes of its real and imaginary parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expr {
    pub re: Id,
    pub im: Id,
}

impl Expr {
    pub const ZERO: Self = Self::real(Id::ZERO);
    pub const ONE: Self = Self::real(Id::ONE);
    pub const I: Self = Self { re: Id::ZERO, im: Id::ONE };
    pub const X: Self = Self::real(Id::X);
    pub const Y: Self = Self::real(Id::Y);
    /// The unknown u and its derivatives u' and u'', by order. They are real.
    pub const UNKNOWN: [Self; 3] = [Self::real(Id::UNKNOWN[0]), Self::real(Id::UNKNOWN[1]), Self::real(Id::UNKNOWN[2])];

    const fn real(re: Id) -> Self {
        Self { re, im: Id::ZERO }
    }

    /// Whether the imaginary part is the constant 0. A formula that only happens to have real values does not count.
    pub fn is_real(self) -> bool {
        self.im == Id::ZERO
    }

    /// The nodes of the real and imaginary parts.
    pub(super) fn parts(self) -> [Id; 2] {
        [self.re, self.im]
    }
}

impl From<Id> for Expr {
    fn from(re: Id) -> Self {
        Self::real(re)
    }
}

/// The nodes of the real and imaginary parts of several formulas.
pub fn roots_of(exprs: &[Expr]) -> Vec<Id> {
    exprs.iter().flat_map(|z| z.parts()).collect()
}

/// All the formulas of a problem.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The real operations that the formulas are made of.
    pub reals: Nodes,
    /// The derivatives that have been built so far.
    pub(super) derivatives: HashMap<DerivativeKey, Id>,
    /// Whether roots and logarithms of negative numbers are complex, rather than undefined.
    pub complex: bool,
}

/// Names the derivative of one node with respect to one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DerivativeKey {
    pub of: Id,
    pub by: Id,
}

/// A complex number z, written as `scale` · `scaled` with a power of two `scale`, so that |`scaled`|² is in range.
struct Normalized {
    scale: Id,
    scaled: Expr,
    /// |`scaled`|².
    square: Id,
}

/// Questions about formulas.
impl Graph {
    pub fn new(complex: bool) -> Self {
        Self { reals: Nodes::new(), derivatives: HashMap::new(), complex }
    }

    /// Whether the graph has run out of room. A full graph drops new nodes, so its builder must refuse the formulas.
    pub fn is_full(&self) -> bool {
        self.reals.is_full()
    }

    /// The value of a formula, if it is a constant.
    pub fn constant_value(&self, z: Expr) -> Option<ComplexDd> {
        Some(Complex::new(self.reals.value(z.re)?, self.reals.value(z.im)?))
    }

    /// The nodes that a formula is made of, with operands first.
    pub(super) fn nodes_of(&self, z: Expr) -> Vec<Id> {
        self.reals.reachable(z.parts())
    }

    /// Whether a formula depends on x, and whether on y. A dependence through the unknown counts for neither.
    pub fn dependence(&self, z: Expr) -> [bool; 2] {
        let nodes = self.nodes_of(z);
        [Id::X, Id::Y].map(|coordinate| nodes.contains(&coordinate))
    }

    /// Whether a formula depends on u (order 0), u' (order 1) or u'' (order 2).
    pub fn depends_on_derivative(&self, z: Expr, order: usize) -> bool {
        self.reals.depends_on_unknown(z.re, order) || self.reals.depends_on_unknown(z.im, order)
    }

    /// Whether a formula depends on the unknown or on one of its derivatives.
    pub fn depends_on_unknown(&self, z: Expr) -> bool {
        (0..Id::UNKNOWN.len()).any(|order| self.depends_on_derivative(z, order))
    }

    /// Whether one of these formulas could jump or kink, because it has branches (`if`, `abs`, `min`, `max`) or takes
    /// the angle of a point.
    pub fn has_switches(&self, exprs: &[Expr]) -> bool {
        let is_switch = |id: Id| matches!(self.reals.node(id), Node::Select { .. } | Node::Binary(Binary::Atan2, ..));
        self.reals.reachable(roots_of(exprs)).into_iter().any(is_switch)
    }

    /// Whether a formula has a constant such as 0/0 in it, and no branches that could avoid that constant.
    pub fn has_an_undefined_constant(&self, z: Expr) -> bool {
        let is_undefined = |id: Id| self.reals.value(id).is_some_and(|value| !value.hi.is_finite());
        !self.has_switches(&[z]) && self.nodes_of(z).into_iter().any(is_undefined)
    }

    /// The conditions of a formula's branches that depend on the unknown. Each is returned as the formula that chooses
    /// the branch by its sign: it is negative where the condition is true.
    pub fn branch_conditions_on_unknown(&self, z: Expr) -> Vec<Expr> {
        let mut tests = Vec::new();
        for id in self.nodes_of(z) {
            if let Node::Select { test, .. } = self.reals.node(id)
                && self.depends_on_unknown(test.into())
            {
                tests.push(test.into());
            }
        }
        tests
    }

    /// Whether a formula is written as a polynomial in the coordinates on each of its branches.
    pub fn is_piecewise_polynomial(&self, z: Expr) -> bool {
        self.nodes_of(z).into_iter().all(|id| match self.reals.node(id) {
            Node::Unary(function, _) => function == Unary::Neg,
            Node::Binary(Binary::Div, _, divisor) => self.reals.value(divisor).is_some(),
            Node::Binary(Binary::Pow, _, power) => {
                self.reals.value(power).is_some_and(|n| n.is_integer() && n.hi > 0.0)
            }
            Node::Binary(function, ..) => matches!(function, Binary::Add | Binary::Sub | Binary::Mul),
            Node::Constant(_) | Node::X | Node::Y | Node::Select { .. } => true,
            Node::Unknown(_) => false,
        })
    }
}

/// New formulas from old ones.
impl Graph {
    /// A real constant.
    pub fn number(&mut self, value: impl Into<Dd>) -> Expr {
        self.reals.constant(value).into()
    }

    /// The formula with the coordinate of one axis held at a value.
    pub fn on_line(&mut self, z: Expr, axis: usize, value: Dd) -> Expr {
        let coordinate = [Expr::X, Expr::Y][axis];
        let value = self.number(value);
        self.substituted(z, &[coordinate], &[value])
    }

    /// The formula with the real formulas `values` in the place of `inputs`.
    pub fn substituted(&mut self, z: Expr, inputs: &[Expr], values: &[Expr]) -> Expr {
        // This maps each node of the old formula to its node in the new one.
        let mut new: HashMap<Id, Id> = inputs.iter().zip(values).map(|(input, value)| (input.re, value.re)).collect();
        for id in self.nodes_of(z) {
            let rebuilt = match self.reals.node(id) {
                Node::Constant(_) | Node::X | Node::Y | Node::Unknown(_) => id,
                Node::Unary(function, a) => self.reals.unary(function, new[&a]),
                Node::Binary(function, a, b) => self.reals.binary(function, new[&a], new[&b]),
                Node::Select { test, below, otherwise } => self.reals.select(new[&test], new[&below], new[&otherwise]),
            };
            new.entry(id).or_insert(rebuilt);
        }
        Expr { re: new[&z.re], im: new[&z.im] }
    }

    pub fn negated(&mut self, z: Expr) -> Expr {
        Expr { re: self.reals.neg(z.re), im: self.reals.neg(z.im) }
    }

    pub(super) fn conjugate(&mut self, z: Expr) -> Expr {
        Expr { re: z.re, im: self.reals.neg(z.im) }
    }

    pub fn sum(&mut self, z: Expr, w: Expr) -> Expr {
        Expr { re: self.reals.add(z.re, w.re), im: self.reals.add(z.im, w.im) }
    }

    pub fn difference(&mut self, z: Expr, w: Expr) -> Expr {
        Expr { re: self.reals.sub(z.re, w.re), im: self.reals.sub(z.im, w.im) }
    }

    pub fn product(&mut self, z: Expr, w: Expr) -> Expr {
        let re_re = self.reals.mul(z.re, w.re);
        let im_im = self.reals.mul(z.im, w.im);
        let re_im = self.reals.mul(z.re, w.im);
        let im_re = self.reals.mul(z.im, w.re);
        Expr { re: self.reals.sub(re_re, im_im), im: self.reals.add(re_im, im_re) }
    }

    /// z₀ w₀ + z₁ w₁, without conjugation.
    pub fn dot(&mut self, z: [Expr; 2], w: [Expr; 2]) -> Expr {
        let first = self.product(z[0], w[0]);
        let second = self.product(z[1], w[1]);
        self.sum(first, second)
    }

    /// z / w. A complex divisor is scaled first, so that its square cannot overflow.
    pub fn quotient(&mut self, z: Expr, w: Expr) -> Expr {
        if w.is_real() {
            // A real quotient stays real even if the divisor is the constant 0.
            let im = if z.is_real() { Id::ZERO } else { self.reals.div(z.im, w.re) };
            return Expr { re: self.reals.div(z.re, w.re), im };
        }

        let Normalized { scale, scaled, square } = self.normalized(w);
        let conjugate = self.conjugate(scaled);
        let numerator = self.product(z, conjugate);
        let denominator = self.reals.mul(square, scale);
        self.quotient(numerator, denominator.into())
    }

    /// Scales z by a power of two near the larger of its parts.
    fn normalized(&mut self, z: Expr) -> Normalized {
        let scale = self.reals.binary(Binary::Binade, z.re, z.im);
        let scaled = self.quotient(z, scale.into());
        let square = self.reals.sum_of_squares(scaled.re, scaled.im);
        Normalized { scale, scaled, square }
    }

    /// |z|, without overflow.
    pub fn modulus(&mut self, z: Expr) -> Expr {
        if z.is_real() {
            return self.reals.abs(z.re).into();
        }
        let Normalized { scale, square, .. } = self.normalized(z);
        let root = self.reals.unary(Unary::Sqrt, square);
        self.reals.mul(root, scale).into()
    }

    /// The angle of z in the complex plane.
    pub(super) fn argument(&mut self, z: Expr) -> Id {
        let pi = self.reals.constant(Dd::PI);
        if z.is_real() { self.reals.select(z.re, pi, Id::ZERO) } else { self.reals.binary(Binary::Atan2, z.im, z.re) }
    }

    /// √(a² + b²), without overflow. It is undefined wherever a or b is not real.
    pub fn hypot(&mut self, a: Expr, b: Expr) -> Expr {
        let a = self.real_or_nan(a);
        let b = self.real_or_nan(b);
        // A zero goes to the imaginary part, so that the modulus becomes `abs`. The search for kinks recognises that.
        self.modulus(if a == Id::ZERO { b.into() } else { Expr { re: a, im: b } })
    }

    /// The angle of the point (x, y), in (-π, π]. It is undefined wherever x or y is not real.
    pub fn atan2(&mut self, y: Expr, x: Expr) -> Expr {
        let y = self.real_or_nan(y);
        let x = self.real_or_nan(x);
        // The sign of a computed zero differs between precisions, and must not choose between π and -π.
        let im = self.reals.with_unsigned_zero(y);
        let re = self.reals.with_unsigned_zero(x);
        self.argument(Expr { re, im }).into()
    }

    /// `if test < 0 { below } else { otherwise }`.
    pub fn choose(&mut self, test: Id, below: Expr, otherwise: Expr) -> Expr {
        Expr {
            re: self.reals.select(test, below.re, otherwise.re),
            im: self.reals.select(test, below.im, otherwise.im),
        }
    }

    /// The formula as a real number that can be compared with others. It is undefined wherever the formula is not real.
    pub fn real_or_nan(&mut self, z: Expr) -> Id {
        let imaginary_size = self.reals.abs(z.im);
        let undefined = self.reals.constant(f64::NAN);
        let negative_unless_real = self.reals.neg(imaginary_size);
        self.reals.select(negative_unless_real, undefined, z.re)
    }
}
