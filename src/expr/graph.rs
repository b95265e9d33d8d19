//! Complex arithmetic and functions, written in real operations. A real formula costs nothing extra, because the
//! graph folds away its zero imaginary parts.

use std::collections::HashMap;

use num_complex::Complex;

use super::nodes::{Dependence, Id, Node, Nodes};
use crate::scalar::{Binary, ComplexDd, Dd, Unary};

/// A formula in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expr {
    pub re: Id,
    pub im: Id,
}

impl Expr {
    pub const ZERO: Self = Self { re: Id::ZERO, im: Id::ZERO };
    pub const ONE: Self = Self { re: Id::ONE, im: Id::ZERO };
    pub const I: Self = Self { re: Id::ZERO, im: Id::ONE };
    pub const X: Self = Self { re: Id::X, im: Id::ZERO };

    pub const Y: Self = Self { re: Id::Y, im: Id::ZERO };
    /// u, u' and u'', which are real.
    pub const UNKNOWN: [Self; 3] = [Self::of(Id::UNKNOWN[0]), Self::of(Id::UNKNOWN[1]), Self::of(Id::UNKNOWN[2])];

    const fn of(re: Id) -> Self {
        Self { re, im: Id::ZERO }
    }

    pub fn is_real(self) -> bool {
        self.im == Id::ZERO
    }
}

impl From<Id> for Expr {
    fn from(re: Id) -> Self {
        Self::of(re)
    }
}

/// All the formulas of a problem.
#[derive(Clone, Debug)]
pub struct Graph {
    pub reals: Nodes,
    /// The derivative of each node that has been differentiated, by the input that it is by and that node.
    pub(super) derivatives: HashMap<[Id; 2], Id>,
    /// Whether roots and logarithms of negative numbers are complex, rather than undefined.
    pub complex: bool,
}

impl Graph {
    pub fn new(complex: bool) -> Self {
        Self { reals: Nodes::new(), derivatives: HashMap::new(), complex }
    }

    /// A full graph drops new nodes, so whoever built it must refuse the formulas.
    pub fn is_full(&self) -> bool {
        self.reals.is_full()
    }

    pub fn number(&mut self, value: impl Into<Dd>) -> Expr {
        self.reals.constant(value).into()
    }

    /// The value of a formula that does not depend on x.
    pub fn constant_value(&self, z: Expr) -> Option<ComplexDd> {
        Some(Complex::new(self.reals.value(z.re)?, self.reals.value(z.im)?))
    }

    pub fn dependence(&self, z: Expr) -> Dependence {
        let nodes = self.reals.reachable([z.re, z.im]);
        [Id::X, Id::Y].map(|coordinate| nodes.contains(&coordinate))
    }

    /// Whether a formula holds this derivative of the unknown.
    pub fn holds(&self, z: Expr, order: usize) -> bool {
        (self.reals.unknowns(z.re) | self.reals.unknowns(z.im)) >> order & 1 == 1
    }

    pub fn holds_the_unknown(&self, z: Expr) -> bool {
        (0..3).any(|order| self.holds(z, order))
    }

    /// The formula with one coordinate held at a value.
    pub fn on_line(&mut self, z: Expr, axis: usize, value: Dd) -> Expr {
        let value = self.number(value);
        self.substituted(z, &[[Expr::X, Expr::Y][axis]], &[value])
    }

    /// The formula with real values in the place of some inputs.
    pub fn substituted(&mut self, z: Expr, inputs: &[Expr], values: &[Expr]) -> Expr {
        let mut new: HashMap<Id, Id> = inputs.iter().zip(values).map(|(input, value)| (input.re, value.re)).collect();
        for id in self.reals.reachable([z.re, z.im]) {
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

    /// Whether one of these formulas has a test or an angle, and so could jump or kink.
    pub fn has_switches(&self, exprs: &[Expr]) -> bool {
        let nodes = self.reals.reachable(exprs.iter().flat_map(|z| [z.re, z.im]));
        nodes.into_iter().any(|id| matches!(self.reals.node(id), Node::Select { .. } | Node::Binary(Binary::Atan2, ..)))
    }

    /// Whether x itself stands in a formula, and not just within the unknown.
    pub fn holds_x(&self, z: Expr) -> bool {
        self.reals.reachable([z.re, z.im]).contains(&Id::X)
    }

    /// Whether a formula without cases has a constant such as 0/0 in it.
    pub fn has_an_undefined_constant(&self, z: Expr) -> bool {
        let is_undefined = |id: Id| self.reals.value(id).is_some_and(|value| !value.hi.is_finite());
        !self.has_switches(&[z]) && self.reals.reachable([z.re, z.im]).into_iter().any(is_undefined)
    }

    /// The tests in a formula that hold the unknown. Each is negative where it holds.
    pub fn tests_of_the_unknown(&self, z: Expr) -> Vec<Expr> {
        let test = |id: Id| if let Node::Select { test, .. } = self.reals.node(id) { Some(test.into()) } else { None };
        self.reals
            .reachable([z.re, z.im])
            .into_iter()
            .filter_map(test)
            .filter(|&test| self.holds_the_unknown(test))
            .collect()
    }

    /// Whether a formula is written as a polynomial in x between its switches.
    pub fn is_piecewise_polynomial(&self, z: Expr) -> bool {
        self.reals.reachable([z.re, z.im]).into_iter().all(|id| match self.reals.node(id) {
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

    pub fn negated(&mut self, z: Expr) -> Expr {
        Expr { re: self.reals.neg(z.re), im: self.reals.neg(z.im) }
    }

    pub fn sum(&mut self, z: Expr, w: Expr) -> Expr {
        Expr { re: self.reals.add(z.re, w.re), im: self.reals.add(z.im, w.im) }
    }

    pub fn difference(&mut self, z: Expr, w: Expr) -> Expr {
        Expr { re: self.reals.sub(z.re, w.re), im: self.reals.sub(z.im, w.im) }
    }

    pub fn product(&mut self, z: Expr, w: Expr) -> Expr {
        let [rr, ii, ri, ir] =
            [(z.re, w.re), (z.im, w.im), (z.re, w.im), (z.im, w.re)].map(|(a, b)| self.reals.mul(a, b));
        Expr { re: self.reals.sub(rr, ii), im: self.reals.add(ri, ir) }
    }

    pub fn dot(&mut self, z: [Expr; 2], w: [Expr; 2]) -> Expr {
        let [first, second] = [0, 1].map(|k| self.product(z[k], w[k]));
        self.sum(first, second)
    }

    pub fn quotient(&mut self, z: Expr, w: Expr) -> Expr {
        if w.is_real() {
            let im = if z.is_real() { Id::ZERO } else { self.reals.div(z.im, w.re) };
            return Expr { re: self.reals.div(z.re, w.re), im };
        }
        let (unit, square, size) = self.normalized(w);
        let conjugate = Expr { re: unit.re, im: self.reals.neg(unit.im) };
        let (numerator, denominator) = (self.product(z, conjugate), self.reals.mul(square, size));
        self.quotient(numerator, denominator.into())
    }

    /// z/s, |z/s|² and s, for a power of two s that keeps the square in range.
    fn normalized(&mut self, z: Expr) -> (Expr, Id, Id) {
        let size = self.reals.binary(Binary::Binade, z.re, z.im);
        let unit = self.quotient(z, size.into());
        (unit, self.reals.squares(unit.re, unit.im), size)
    }

    pub fn modulus(&mut self, z: Expr) -> Expr {
        if z.is_real() {
            return self.reals.abs(z.re).into();
        }
        let (_, square, size) = self.normalized(z);
        let root = self.reals.unary(Unary::Sqrt, square);
        self.reals.mul(root, size).into()
    }

    /// √(a² + b²), without overflow. It is undefined wherever a or b is not real.
    pub fn hypot(&mut self, a: Expr, b: Expr) -> Expr {
        let (a, b) = (self.ordered(a), self.ordered(b));
        // A zero goes to the imaginary part, so that the modulus is `abs` and shows its kink.
        self.modulus(if a == Id::ZERO { b.into() } else { Expr { re: a, im: b } })
    }

    /// The angle of the point (x, y), in (-π, π]. It is undefined wherever x or y is not real.
    pub fn atan2(&mut self, y: Expr, x: Expr) -> Expr {
        let (y, x) = (self.ordered(y), self.ordered(x));
        // The sign of a computed zero differs between precisions, and must not choose between π and -π.
        let (im, re) = (self.reals.with_unsigned_zero(y), self.reals.with_unsigned_zero(x));
        self.argument(Expr { re, im }).into()
    }

    fn argument(&mut self, z: Expr) -> Id {
        let pi = self.reals.constant(Dd::PI);
        if z.is_real() { self.reals.select(z.re, pi, Id::ZERO) } else { self.reals.binary(Binary::Atan2, z.im, z.re) }
    }

    pub fn choose(&mut self, test: Id, below: Expr, otherwise: Expr) -> Expr {
        Expr {
            re: self.reals.select(test, below.re, otherwise.re),
            im: self.reals.select(test, below.im, otherwise.im),
        }
    }

    /// The value for a comparison: undefined wherever it is not real.
    pub fn ordered(&mut self, z: Expr) -> Id {
        let (size, undefined) = (self.reals.abs(z.im), self.reals.constant(f64::NAN));
        let test = self.reals.neg(size);
        self.reals.select(test, undefined, z.re)
    }

    pub fn power(&mut self, z: Expr, w: Expr) -> Expr {
        if self.reals.value(z.re) == Some(Dd::E) && z.is_real() {
            return self.apply(Unary::Exp, w);
        }
        let exponent = if w.is_real() { self.reals.value(w.re) } else { None };
        let whole = exponent.filter(|n| n.is_integer());
        if let Some(n) = whole.filter(|n| n.hi.abs() <= if z.is_real() { 8.0 } else { 1024.0 }) {
            let power = self.repeated_product(z, n.hi.abs() as u32);
            return if n.hi < 0.0 { self.quotient(Expr::ONE, power) } else { power };
        }
        if exponent == Some(0.5.into()) {
            return self.apply(Unary::Sqrt, z);
        }
        if !(z.is_real() && w.is_real()) {
            let log = self.apply(Unary::Ln, z);
            let exponent = self.product(w, log);
            return self.apply(Unary::Exp, exponent);
        }
        let plain = self.reals.binary(Binary::Pow, z.re, w.re).into();
        if !self.complex || whole.is_some() {
            return plain;
        }
        let (size, angle) = (self.reals.neg(z.re), self.reals.times(Dd::PI, w.re));
        let (size, turn) = (self.reals.binary(Binary::Pow, size, w.re), self.turn(angle));
        let turned = self.product(size.into(), turn);
        self.choose(z.re, turned, plain)
    }

    fn repeated_product(&mut self, z: Expr, n: u32) -> Expr {
        if n == 0 {
            return Expr::ONE;
        }
        let half = self.repeated_product(z, n / 2);
        let square = self.product(half, half);
        if n % 2 == 1 { self.product(square, z) } else { square }
    }

    /// e^(i angle).
    fn turn(&mut self, angle: Id) -> Expr {
        Expr { re: self.reals.unary(Unary::Cos, angle), im: self.reals.unary(Unary::Sin, angle) }
    }

    /// The principal value of a function.
    pub fn apply(&mut self, function: Unary, z: Expr) -> Expr {
        let leaves_the_reals =
            matches!(function, Unary::Sqrt | Unary::Ln | Unary::Asin | Unary::Acos | Unary::Acosh | Unary::Atanh);
        if z.is_real() && !(self.complex && leaves_the_reals) {
            return self.reals.unary(function, z.re).into();
        }
        match function {
            Unary::Neg => self.negated(z),
            Unary::Sqrt => self.sqrt(z),
            Unary::Exp => {
                let (size, turn) = (self.reals.unary(Unary::Exp, z.re), self.turn(z.im));
                self.product(size.into(), turn)
            }
            Unary::Ln => {
                let (size, angle) = (self.modulus(z).re, self.argument(z));
                Expr { re: self.reals.unary(Unary::Ln, size), im: angle }
            }
            Unary::Sinh | Unary::Cosh => {
                let other = if function == Unary::Sinh { Unary::Cosh } else { Unary::Sinh };
                let (same, other, turn) =
                    (self.reals.unary(function, z.re), self.reals.unary(other, z.re), self.turn(z.im));
                Expr { re: self.reals.mul(same, turn.re), im: self.reals.mul(other, turn.im) }
            }
            Unary::Tanh => {
                let (tanh, tan) = (self.reals.unary(Unary::Tanh, z.re), self.reals.unary(Unary::Tan, z.im));
                let denominator = Expr { re: Id::ONE, im: self.reals.mul(tanh, tan) };
                self.quotient(Expr { re: tanh, im: tan }, denominator)
            }
            Unary::Sech => {
                // With cosh of the real part divided out, since it overflows.
                let (sech, tanh) = (self.reals.unary(Unary::Sech, z.re), self.reals.unary(Unary::Tanh, z.re));
                let turn = self.turn(z.im);
                let denominator = Expr { re: turn.re, im: self.reals.mul(tanh, turn.im) };
                self.quotient(sech.into(), denominator)
            }
            Unary::Cos => {
                let turned = self.product(Expr::I, z);
                self.apply(Unary::Cosh, turned)
            }
            Unary::Sin => self.turned(Unary::Sinh, z),
            Unary::Tan => self.turned(Unary::Tanh, z),
            Unary::Asinh => self.turned(Unary::Asin, z),
            Unary::Asin | Unary::Acos => self.inverse_sine(function, z),
            Unary::Atan => self.atan(z),
            Unary::Acosh => self.acosh(z),
            Unary::Atanh => self.atanh(z),
            Unary::Erfc => {
                let im = self.reals.binary(Binary::ErfIm, z.re, z.im);
                Expr { re: self.reals.binary(Binary::ErfcRe, z.re, z.im), im: self.reals.neg(im) }
            }
            Unary::Erf => Expr {
                re: self.reals.binary(Binary::ErfRe, z.re, z.im),
                im: self.reals.binary(Binary::ErfIm, z.re, z.im),
            },
        }
    }

    /// -i f(iz).
    fn turned(&mut self, function: Unary, z: Expr) -> Expr {
        let argument = self.product(Expr::I, z);
        let value = self.apply(function, argument);
        Expr { re: value.im, im: self.reals.neg(value.re) }
    }

    /// Takes the larger part from the modulus and the smaller by division, so that neither cancels.
    fn sqrt(&mut self, z: Expr) -> Expr {
        let (modulus, real) = (self.modulus(z).re, self.reals.abs(z.re));
        let halves = (self.reals.times(0.5, modulus), self.reals.times(0.5, real));
        let mean = if z.is_real() { real } else { self.reals.add(halves.0, halves.1) };
        let large = self.reals.unary(Unary::Sqrt, mean);
        let twice = self.reals.times(2.0, large);
        let small = if z.is_real() { Id::ZERO } else { self.reals.div(z.im, twice) };
        let negated = self.reals.neg(large);
        let left = Expr { re: self.reals.abs(small), im: self.reals.select(z.im, negated, large) };
        self.choose(z.re, left, Expr { re: large, im: small })
    }

    /// Kahan's formulas for asin and acos, from the roots of 1 - z and 1 + z.
    fn inverse_sine(&mut self, function: Unary, z: Expr) -> Expr {
        let (below, above) = (self.difference(Expr::ONE, z), self.sum(Expr::ONE, z));
        let (s, t) = (self.sqrt(below), self.sqrt(above));
        let conjugate = Expr { re: s.re, im: self.reals.neg(s.im) };
        let skew = self.product(conjugate, t).im;
        let im = self.reals.unary(Unary::Asinh, skew);
        if function == Unary::Asin {
            let cosine = self.product(s, t).re;
            Expr { re: self.reals.binary(Binary::Atan2, z.re, cosine), im }
        } else {
            let half = self.reals.binary(Binary::Atan2, s.re, t.re);
            Expr { re: self.reals.times(2.0, half), im: self.reals.neg(im) }
        }
    }

    /// Kahan's formula, from the roots of z - 1 and z + 1.
    fn acosh(&mut self, z: Expr) -> Expr {
        let (below, above) = (self.difference(z, Expr::ONE), self.sum(z, Expr::ONE));
        let (s, t) = (self.sqrt(below), self.sqrt(above));
        let conjugate = Expr { re: s.re, im: self.reals.neg(s.im) };
        let (sinh, half) = (self.product(conjugate, t).re, self.reals.binary(Binary::Atan2, s.im, t.re));
        Expr { re: self.reals.unary(Unary::Asinh, sinh), im: self.reals.times(2.0, half) }
    }

    /// 2 atanh z = ln(1 + z) - ln(1 - z). Its real part is asinh(2a / |1 + z| / |1 - z|), which does not cancel.
    fn atanh(&mut self, z: Expr) -> Expr {
        let (above, below) = (self.sum(Expr::ONE, z), self.difference(Expr::ONE, z));
        let ratio = [above, below].into_iter().fold(z.re, |ratio, w| {
            let distance = self.modulus(w).re;
            self.reals.div(ratio, distance)
        });
        let (sinh, first, second) = (self.reals.times(2.0, ratio), self.argument(above), self.argument(below));
        let (re, im) = (self.reals.unary(Unary::Asinh, sinh), self.reals.sub(first, second));
        Expr { re: self.reals.times(0.5, re), im: self.reals.times(0.5, im) }
    }

    /// From 1 + z² = (1 + iz)(1 - iz): 2 atan z = atan2(2a, 1 - |z|²) + i asinh(2b / |1 + z²|).
    fn atan(&mut self, z: Expr) -> Expr {
        let (twice, size) = (self.sum(z, z), self.reals.squares(z.re, z.im));
        let rest = self.reals.sub(Id::ONE, size);
        let (above, below) = (self.sum(z, Expr::I), self.difference(z, Expr::I));
        let distances = self.product(above, below);
        let distances = self.modulus(distances).re;
        let ratio = self.reals.div(twice.im, distances);
        let (re, im) = (self.reals.binary(Binary::Atan2, twice.re, rest), self.reals.unary(Unary::Asinh, ratio));
        Expr { re: self.reals.times(0.5, re), im: self.reals.times(0.5, im) }
    }
}
