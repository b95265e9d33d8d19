//! Exact derivatives with respect to x.

use super::Expr;
use super::graph::{Graph, Id, Node};
use crate::scalar::{Binary, Dd, Unary};

impl Graph {
    /// The derivative between jumps. Each node is differentiated once, so the graph grows by a constant factor.
    pub fn derivative(&mut self, expr: Expr) -> Expr {
        for id in self.reachable([expr.re, expr.im]) {
            if !self.derivatives.contains_key(&id) {
                let derivative = self.chain_rule(id);
                self.derivatives.insert(id, derivative);
            }
        }
        Expr { re: self.derivatives[&expr.re], im: self.derivatives[&expr.im] }
    }

    fn chain_rule(&mut self, y: Id) -> Id {
        match self.node(y) {
            Node::Constant(_) => Id::ZERO,
            Node::X => Id::ONE,
            Node::Unary(function, a) => self.unary_rule(function, y, a),
            Node::Binary(function, a, b) => self.binary_rule(function, y, a, b),
            Node::Select { test, below, otherwise } => {
                self.select(test, self.derivatives[&below], self.derivatives[&otherwise])
            }
        }
    }

    fn unary_rule(&mut self, function: Unary, y: Id, a: Id) -> Id {
        let da = self.derivatives[&a];
        let outer = match function {
            Unary::Neg => return self.neg(da),
            Unary::Sqrt => self.times(2.0, y),
            Unary::Exp => y,
            Unary::Ln => a,
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => self.unary(Unary::Sin, a),
            Unary::Tan => self.squares(Id::ONE, y),
            Unary::Atan => self.squares(Id::ONE, a),
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Asinh => self.unary(Unary::Cosh, y),
            Unary::Tanh => self.one_minus_square(y),
            Unary::Asin | Unary::Acos => {
                let square = self.one_minus_square(a);
                self.unary(Unary::Sqrt, square)
            }
            Unary::Erf => self.erf_slope(a.into()).re,
        };
        let da = if matches!(function, Unary::Cos | Unary::Acos) { self.neg(da) } else { da };
        match function {
            Unary::Sqrt | Unary::Ln | Unary::Atan | Unary::Asinh | Unary::Asin | Unary::Acos => self.div(da, outer),
            _ => self.mul(da, outer),
        }
    }

    fn binary_rule(&mut self, function: Binary, y: Id, a: Id, b: Id) -> Id {
        let (da, db) = (self.derivatives[&a], self.derivatives[&b]);
        match function {
            Binary::Add | Binary::Sub => self.binary(function, da, db),
            Binary::Mul => {
                let (first, second) = (self.mul(da, b), self.mul(a, db));
                self.add(first, second)
            }
            Binary::Div => {
                let change = self.mul(y, db);
                let numerator = self.sub(da, change);
                self.div(numerator, b)
            }
            Binary::Pow => {
                let lowered = self.sub(b, Id::ONE);
                let (power, factor) = (self.binary(Binary::Pow, a, lowered), self.mul(b, da));
                let log = self.unary(Unary::Ln, a);
                let growth = self.mul(db, log);
                let (by_base, by_exponent) = (self.mul(factor, power), self.mul(growth, y));
                self.add(by_base, by_exponent)
            }
            Binary::Atan2 => self.quotient(Expr { re: db, im: da }, Expr { re: b, im: a }).im,
            Binary::Binade => Id::ZERO,
            Binary::ErfRe | Binary::ErfIm => {
                let slope = self.erf_slope(Expr { re: a, im: b });
                let change = self.product(slope, Expr { re: da, im: db });
                if function == Binary::ErfRe { change.re } else { change.im }
            }
        }
    }

    fn one_minus_square(&mut self, a: Id) -> Id {
        let (below, above) = (self.sub(Id::ONE, a), self.add(Id::ONE, a));
        self.mul(below, above)
    }

    /// 2/√π e^(-z²).
    fn erf_slope(&mut self, z: Expr) -> Expr {
        let square = self.product(z, z);
        let exponent = self.negated(square);
        let (gaussian, factor) = (self.apply(Unary::Exp, exponent), self.number(Dd::from(2.0) / Dd::PI.sqrt()));
        self.product(factor, gaussian)
    }
}
