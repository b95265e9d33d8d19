//! The two weak forms, as lists of terms.
//!
//! Standard: `-(d grad u, grad v) + (b·grad u + r u, v) = (f, v)`.
//!
//! Mixed, with σ = d grad u: `(d⁻¹σ, τ) + (u, div τ) = 0` and `(div σ + b·d⁻¹σ + r u, v) = (f, v)`.
//!
//! What the edges add is in `rim.rs` and `workbench.rs`.

use crate::expr::{Expr, Graph, Separated};
use crate::problem::Method;
use crate::problem::plane::PlaneEquation;

/// A derivative of the functions of one space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partial {
    pub space: usize,
    pub orders: [usize; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct WeakTerm {
    pub test: Partial,
    pub trial: Partial,
    /// Whether its coefficient is an entry of d or of d⁻¹.
    pub is_principal: bool,
}

#[derive(Debug)]
pub struct WeakForm {
    pub terms: Vec<WeakTerm>,
    /// One for each term.
    pub coefficients: Separated,
    /// The same, and then f.
    pub with_f: Separated,
    /// For the mixed method: the entries of d⁻¹, row by row.
    pub inverse: Option<Separated>,
    pub is_symmetric: bool,
}

impl Partial {
    pub fn value(space: usize) -> Self {
        Self { space, orders: [0, 0] }
    }

    fn slope(space: usize, axis: usize) -> Self {
        Self { space, orders: [1 - axis, axis] }
    }
}

impl WeakForm {
    pub fn new(equation: &PlaneEquation, method: Method) -> Self {
        let (mut graph, &PlaneEquation { d, b, r, f, .. }) = (equation.graph.clone(), equation);
        let (mut terms, mut exprs) = (Vec::new(), Vec::new());
        let mut add = |test: Partial, trial: Partial, coefficient: Expr, is_principal: bool| {
            if coefficient != Expr::ZERO {
                terms.push(WeakTerm { test, trial, is_principal });
                exprs.push(coefficient);
            }
        };
        let inverse = (method == Method::Mixed).then(|| inverse(d, &mut graph));
        let u = if inverse.is_some() { 2 } else { 0 };
        for i in 0..2 {
            if let Some(inverse) = inverse {
                (0..2).for_each(|j| add(Partial::value(i), Partial::value(j), inverse[i][j], true));
                add(Partial::slope(i, i), Partial::value(u), Expr::ONE, false);
                add(Partial::value(u), Partial::slope(i, i), Expr::ONE, false);
                add(Partial::value(u), Partial::value(i), graph.dot(b, [inverse[0][i], inverse[1][i]]), false);
            } else {
                (0..2).for_each(|j| add(Partial::slope(u, i), Partial::slope(u, j), graph.negated(d[i][j]), true));
                add(Partial::value(u), Partial::slope(u, i), b[i], false);
            }
        }
        add(Partial::value(u), Partial::value(u), r, false);
        Self {
            terms,
            coefficients: Separated::compile(&graph, &exprs),
            with_f: Separated::compile(&graph, &[&exprs[..], &[f]].concat()),
            inverse: inverse.map(|inverse| Separated::compile(&graph, inverse.as_flattened())),
            is_symmetric: d[0][1] == d[1][0] && b == [Expr::ZERO; 2],
        }
    }
}

fn inverse([[a, b], [c, d]]: [[Expr; 2]; 2], graph: &mut Graph) -> [[Expr; 2]; 2] {
    if [b, c] == [Expr::ZERO; 2] {
        return [[graph.quotient(Expr::ONE, a), Expr::ZERO], [Expr::ZERO, graph.quotient(Expr::ONE, d)]];
    }
    let [minus_b, minus_c] = [b, c].map(|entry| graph.negated(entry));
    let determinant = graph.dot([a, b], [d, minus_c]);
    [[d, minus_b], [minus_c, a]].map(|row| row.map(|entry| graph.quotient(entry, determinant)))
}
