//! Exact derivatives with respect to x, y, or the unknown and its derivatives.

use super::nodes::{Id, Node};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Unary};

/// The derivative between jumps, in which u becomes u'. Each node is differentiated once, so the graph grows by a constant factor.
pub fn derivative(graph: &mut Graph, expr: Expr) -> Expr {
    partial(graph, expr, 0)
}

/// The same by x or by y.
pub fn partial(graph: &mut Graph, expr: Expr, axis: usize) -> Expr {
    differentiated(graph, expr, [Id::X, Id::Y][axis])
}

/// The same by u, u' or u''.
pub fn by_unknown(graph: &mut Graph, expr: Expr, order: usize) -> Expr {
    differentiated(graph, expr, Id::UNKNOWN[order])
}

fn differentiated(graph: &mut Graph, expr: Expr, by: Id) -> Expr {
    for id in graph.reals.reachable([expr.re, expr.im]) {
        if !graph.derivatives.contains_key(&[by, id]) {
            let derivative = ChainRule { graph, by }.apply_to(id);
            graph.derivatives.insert([by, id], derivative);
        }
    }
    Expr { re: graph.derivatives[&[by, expr.re]], im: graph.derivatives[&[by, expr.im]] }
}

/// Differentiates a node whose operands have been differentiated.
struct ChainRule<'a> {
    graph: &'a mut Graph,
    by: Id,
}

impl ChainRule<'_> {
    fn of(&self, operand: Id) -> Id {
        self.graph.derivatives[&[self.by, operand]]
    }

    fn apply_to(&mut self, y: Id) -> Id {
        match self.graph.reals.node(y) {
            _ if y == self.by => Id::ONE,
            Node::Unknown(order) if self.by == Id::X => {
                Id::UNKNOWN.get(usize::from(order) + 1).copied().unwrap_or_else(|| self.graph.reals.constant(f64::NAN))
            }
            Node::Constant(_) | Node::X | Node::Y | Node::Unknown(_) => Id::ZERO,
            Node::Unary(function, a) => self.unary_rule(function, y, a),
            Node::Binary(function, a, b) => self.binary_rule(function, y, a, b),
            Node::Select { test, below, otherwise } => {
                self.graph.reals.select(test, self.of(below), self.of(otherwise))
            }
        }
    }

    fn unary_rule(&mut self, function: Unary, y: Id, a: Id) -> Id {
        let da = self.of(a);
        let outer = match function {
            Unary::Neg => return self.graph.reals.neg(da),
            Unary::Sqrt => self.graph.reals.times(2.0, y),
            Unary::Exp => y,
            Unary::Ln => a,
            Unary::Sin => self.graph.reals.unary(Unary::Cos, a),
            Unary::Cos => self.graph.reals.unary(Unary::Sin, a),
            Unary::Tan => self.graph.reals.squares(Id::ONE, y),
            Unary::Atan => self.graph.reals.squares(Id::ONE, a),
            Unary::Sinh => self.graph.reals.unary(Unary::Cosh, a),
            Unary::Cosh => self.graph.reals.unary(Unary::Sinh, a),
            Unary::Sech => {
                let tanh = self.graph.reals.unary(Unary::Tanh, a);
                self.graph.reals.mul(y, tanh)
            }
            Unary::Asinh => self.graph.hypot(Expr::ONE, a.into()).re,
            Unary::Acosh => {
                // Two roots, since a² may overflow.
                let sides = [self.graph.reals.sub(a, Id::ONE), self.graph.reals.add(a, Id::ONE)];
                let [below, above] = sides.map(|side| self.graph.reals.unary(Unary::Sqrt, side));
                self.graph.reals.mul(below, above)
            }
            Unary::Atanh => self.one_minus_square(a),
            Unary::Tanh => self.one_minus_square(y),
            Unary::Asin | Unary::Acos => {
                let square = self.one_minus_square(a);
                self.graph.reals.unary(Unary::Sqrt, square)
            }
            Unary::Erf | Unary::Erfc => self.erf_slope(a.into()).re,
        };
        let is_negated = matches!(function, Unary::Cos | Unary::Acos | Unary::Sech | Unary::Erfc);
        let da = if is_negated { self.graph.reals.neg(da) } else { da };
        match function {
            Unary::Sqrt
            | Unary::Ln
            | Unary::Atan
            | Unary::Asinh
            | Unary::Asin
            | Unary::Acos
            | Unary::Acosh
            | Unary::Atanh => self.graph.reals.div(da, outer),
            _ => self.graph.reals.mul(da, outer),
        }
    }

    fn binary_rule(&mut self, function: Binary, y: Id, a: Id, b: Id) -> Id {
        let (da, db) = (self.of(a), self.of(b));
        match function {
            Binary::Add | Binary::Sub => self.graph.reals.binary(function, da, db),
            Binary::Mul => {
                let (first, second) = (self.graph.reals.mul(da, b), self.graph.reals.mul(a, db));
                self.graph.reals.add(first, second)
            }
            Binary::Div => {
                let change = self.graph.reals.mul(y, db);
                let numerator = self.graph.reals.sub(da, change);
                self.graph.reals.div(numerator, b)
            }
            Binary::Pow => {
                let lowered = self.graph.reals.sub(b, Id::ONE);
                let (power, factor) = (self.graph.reals.binary(Binary::Pow, a, lowered), self.graph.reals.mul(b, da));
                let log = self.graph.reals.unary(Unary::Ln, a);
                let growth = self.graph.reals.mul(db, log);
                let (by_base, by_exponent) = (self.graph.reals.mul(factor, power), self.graph.reals.mul(growth, y));
                self.graph.reals.add(by_base, by_exponent)
            }
            Binary::Atan2 => self.graph.quotient(Expr { re: db, im: da }, Expr { re: b, im: a }).im,
            Binary::Binade => Id::ZERO,
            Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe => {
                let slope = self.erf_slope(Expr { re: a, im: b });
                let change = self.graph.product(slope, Expr { re: da, im: db });
                match function {
                    Binary::ErfRe => change.re,
                    Binary::ErfIm => change.im,
                    _ => self.graph.reals.neg(change.re),
                }
            }
        }
    }

    fn one_minus_square(&mut self, a: Id) -> Id {
        let (below, above) = (self.graph.reals.sub(Id::ONE, a), self.graph.reals.add(Id::ONE, a));
        self.graph.reals.mul(below, above)
    }

    /// 2/√π e^(-z²).
    fn erf_slope(&mut self, z: Expr) -> Expr {
        let square = self.graph.product(z, z);
        let exponent = self.graph.negated(square);
        let (gaussian, factor) =
            (self.graph.apply(Unary::Exp, exponent), self.graph.number(Dd::from(2.0) / Dd::PI.sqrt()));
        self.graph.product(factor, gaussian)
    }
}
