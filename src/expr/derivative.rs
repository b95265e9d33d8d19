//! Exact derivatives of formulas, with respect to x, y, or the unknown u of a nonlinear term, u' or u''.
//!
//! The chain rule is applied to each node in turn, operands first, and builds the node's derivative in the same graph.
//! Each node is differentiated once, so the graph grows only by a constant factor. A formula with branches is
//! differentiated on each branch, so a jump adds no delta function.

use super::graph::DerivativeKey;
use super::nodes::{Id, Node, Nodes};
use super::{Expr, Graph};
use crate::scalar::{Binary, Dd, Unary};

/// The total derivative with respect to x, in which u becomes u'.
pub fn derivative(graph: &mut Graph, expr: Expr) -> Expr {
    differentiate(graph, expr, Id::X)
}

/// The derivative with respect to x (axis 0) or y (axis 1).
pub fn partial(graph: &mut Graph, expr: Expr, axis: usize) -> Expr {
    differentiate(graph, expr, [Id::X, Id::Y][axis])
}

/// The partial derivative with respect to u, u' or u'', for an `order` of 0, 1 or 2.
pub fn by_unknown(graph: &mut Graph, expr: Expr, order: usize) -> Expr {
    differentiate(graph, expr, Id::UNKNOWN[order])
}

fn differentiate(graph: &mut Graph, expr: Expr, by: Id) -> Expr {
    let key = |of: Id| DerivativeKey { of, by };
    for id in graph.nodes_of(expr) {
        if !graph.derivatives.contains_key(&key(id)) {
            let derivative = chain_rule(graph, id, by);
            graph.derivatives.insert(key(id), derivative);
        }
    }
    Expr { re: graph.derivatives[&key(expr.re)], im: graph.derivatives[&key(expr.im)] }
}

/// The derivative of the node `y` with respect to the input `by`. Its operands must have been differentiated.
fn chain_rule(graph: &mut Graph, y: Id, by: Id) -> Id {
    if y == by {
        return Id::ONE;
    }
    let derivative_of = |of: Id| graph.derivatives[&DerivativeKey { of, by }];
    match graph.reals.node(y) {
        Node::Unknown(order) if by == Id::X => match Id::UNKNOWN.get(usize::from(order) + 1) {
            Some(&next_order) => next_order,
            // The graph has no input for the third derivative.
            None => graph.reals.constant(f64::NAN),
        },
        Node::Constant(_) | Node::X | Node::Y | Node::Unknown(_) => Id::ZERO,
        Node::Unary(function, a) => {
            let da = derivative_of(a);
            unary_rule(graph, function, y, a, da)
        }
        Node::Binary(function, a, b) => {
            let derivatives = [a, b].map(derivative_of);
            binary_rule(graph, function, y, [a, b], derivatives)
        }
        Node::Select { test, below, otherwise } => {
            let below = derivative_of(below);
            let otherwise = derivative_of(otherwise);
            graph.reals.select(test, below, otherwise)
        }
    }
}

/// The derivative f'(a) of a function, as a node g and the way in which it enters the chain rule.
enum OuterDerivative {
    /// f' = g.
    Times(Id),
    /// f' = -g.
    MinusTimes(Id),
    /// f' = 1/g.
    Over(Id),
    /// f' = -1/g.
    MinusOver(Id),
}

/// The derivative of `y = function(a)`, where `da` is the derivative of a.
fn unary_rule(graph: &mut Graph, function: Unary, y: Id, a: Id, da: Id) -> Id {
    let outer = outer_derivative(graph, function, y, a);
    let nodes = &mut graph.reals;
    match outer {
        OuterDerivative::Times(factor) => nodes.mul(da, factor),
        OuterDerivative::Over(divisor) => nodes.div(da, divisor),
        OuterDerivative::MinusTimes(factor) => {
            let minus_da = nodes.neg(da);
            nodes.mul(minus_da, factor)
        }
        OuterDerivative::MinusOver(divisor) => {
            let minus_da = nodes.neg(da);
            nodes.div(minus_da, divisor)
        }
    }
}

/// The derivative of `y = function(a)` with respect to a.
fn outer_derivative(graph: &mut Graph, function: Unary, y: Id, a: Id) -> OuterDerivative {
    use OuterDerivative::{MinusOver, MinusTimes, Over, Times};
    let nodes = &mut graph.reals;
    match function {
        Unary::Neg => MinusTimes(Id::ONE),
        Unary::Sqrt => Over(nodes.times(2.0, y)),
        Unary::Exp => Times(y),
        Unary::Ln => Over(a),
        Unary::Sin => Times(nodes.unary(Unary::Cos, a)),
        Unary::Cos => MinusTimes(nodes.unary(Unary::Sin, a)),
        Unary::Tan => Times(nodes.sum_of_squares(Id::ONE, y)),
        Unary::Asin => Over(sqrt_one_minus_square(nodes, a)),
        Unary::Acos => MinusOver(sqrt_one_minus_square(nodes, a)),
        Unary::Atan => Over(nodes.sum_of_squares(Id::ONE, a)),
        Unary::Sinh => Times(nodes.unary(Unary::Cosh, a)),
        Unary::Cosh => Times(nodes.unary(Unary::Sinh, a)),
        Unary::Tanh => Times(one_minus_square(nodes, y)),
        Unary::Sech => {
            let tanh = nodes.unary(Unary::Tanh, a);
            MinusTimes(nodes.mul(y, tanh))
        }
        Unary::Asinh => Over(graph.hypot(Expr::ONE, a.into()).re),
        Unary::Acosh => Over(sqrt_square_minus_one(nodes, a)),
        Unary::Atanh => Over(one_minus_square(nodes, a)),
        Unary::Erf => Times(erf_slope(graph, a.into()).re),
        Unary::Erfc => MinusTimes(erf_slope(graph, a.into()).re),
    }
}

/// The derivative of `y = function(a, b)`, where `da` and `db` are the derivatives of a and b.
fn binary_rule(graph: &mut Graph, function: Binary, y: Id, [a, b]: [Id; 2], [da, db]: [Id; 2]) -> Id {
    let nodes = &mut graph.reals;
    match function {
        Binary::Add | Binary::Sub => nodes.binary(function, da, db),
        Binary::Mul => {
            let from_a = nodes.mul(da, b);
            let from_b = nodes.mul(a, db);
            nodes.add(from_a, from_b)
        }
        // y' = (a' - y b') / b.
        Binary::Div => {
            let from_b = nodes.mul(y, db);
            let numerator = nodes.sub(da, from_b);
            nodes.div(numerator, b)
        }
        // y' = b a' a^(b - 1) + b' ln(a) y.
        Binary::Pow => {
            let lower_exponent = nodes.sub(b, Id::ONE);
            let lower_power = nodes.binary(Binary::Pow, a, lower_exponent);
            let b_da = nodes.mul(b, da);
            let log = nodes.unary(Unary::Ln, a);
            let db_log = nodes.mul(db, log);
            let from_base = nodes.mul(b_da, lower_power);
            let from_exponent = nodes.mul(db_log, y);
            nodes.add(from_base, from_exponent)
        }
        // The angle of z = b + ia is Im ln z, whose derivative is Im(z'/z).
        Binary::Atan2 => graph.quotient(Expr { re: db, im: da }, Expr { re: b, im: a }).im,
        // A power of two is constant between its steps.
        Binary::Binade => Id::ZERO,
        Binary::ErfRe | Binary::ErfIm | Binary::ErfcRe => {
            let slope = erf_slope(graph, Expr { re: a, im: b });
            let erf_derivative = graph.product(slope, Expr { re: da, im: db });
            match function {
                Binary::ErfRe => erf_derivative.re,
                Binary::ErfIm => erf_derivative.im,
                _ => graph.reals.neg(erf_derivative.re),
            }
        }
    }
}

/// 1 - a², as (1 - a)(1 + a), which does not cancel near |a| = 1.
fn one_minus_square(nodes: &mut Nodes, a: Id) -> Id {
    let one_minus_a = nodes.sub(Id::ONE, a);
    let one_plus_a = nodes.add(Id::ONE, a);
    nodes.mul(one_minus_a, one_plus_a)
}

fn sqrt_one_minus_square(nodes: &mut Nodes, a: Id) -> Id {
    let radicand = one_minus_square(nodes, a);
    nodes.unary(Unary::Sqrt, radicand)
}

/// √(a² - 1), as √(a - 1) √(a + 1), since a² may overflow.
fn sqrt_square_minus_one(nodes: &mut Nodes, a: Id) -> Id {
    let a_minus_one = nodes.sub(a, Id::ONE);
    let a_plus_one = nodes.add(a, Id::ONE);
    let first_root = nodes.unary(Unary::Sqrt, a_minus_one);
    let second_root = nodes.unary(Unary::Sqrt, a_plus_one);
    nodes.mul(first_root, second_root)
}

/// erf'(z) = 2/√π e^(-z²).
fn erf_slope(graph: &mut Graph, z: Expr) -> Expr {
    let square = graph.product(z, z);
    let exponent = graph.negated(square);
    let gaussian = graph.apply(Unary::Exp, exponent);
    let factor = graph.number(Dd::from(2.0) / Dd::PI.sqrt());
    graph.product(factor, gaussian)
}
