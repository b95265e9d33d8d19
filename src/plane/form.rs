//! The two weak forms of `div(d grad u) + b·grad u + r u = f`, as lists of terms.
//!
//! Standard: `-(d grad u, grad v) + (b·grad u + r u, v) = (f, v)`.
//!
//! Mixed, with σ = d grad u: `(d⁻¹σ, τ) + (u, div τ) = 0` and `(div σ + b·d⁻¹σ + r u, v) = (f, v)`.
//!
//! The test functions are v and τ, and (·,·) integrates over a cell. The boundary conditions are in `boundary.rs`, and
//! the terms that join the cells of the mixed method are in `system.rs`.

use super::element::{MIXED_U_SPACE, STANDARD_U_SPACE};
use crate::expr::{Expr, Graph, Separated};
use crate::problem::Method;
use crate::problem::plane::PlaneEquation;

/// A 2 × 2 matrix of formulas, row by row.
type Tensor = [[Expr; 2]; 2];

/// A partial derivative of the functions of one of an element's spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    /// The index of the space in [`Element::spaces`](super::element::Element::spaces).
    pub space: usize,
    /// The orders of the derivative in x and in y.
    pub orders: [usize; 2],
}

impl Operand {
    /// The functions themselves.
    pub fn value(space: usize) -> Self {
        Self { space, orders: [0, 0] }
    }

    /// The first derivative along an axis.
    fn slope(space: usize, axis: usize) -> Self {
        Self { space, orders: [1 - axis, axis] }
    }
}

/// The integral `(coefficient * trial, test)` over a cell.
#[derive(Clone, Copy, Debug)]
pub struct WeakTerm {
    pub test: Operand,
    pub trial: Operand,
    coefficient: Expr,
    /// Whether the coefficient is an entry of -d or of d⁻¹.
    pub is_principal: bool,
}

impl WeakTerm {
    fn new(test: Operand, coefficient: Expr, trial: Operand) -> Self {
        Self { test, trial, coefficient, is_principal: false }
    }

    fn principal(test: Operand, coefficient: Expr, trial: Operand) -> Self {
        Self { test, trial, coefficient, is_principal: true }
    }
}

/// The terms of one method for one equation, with their coefficients compiled.
#[derive(Debug)]
pub struct WeakForm {
    /// The terms whose coefficient is not zero.
    pub terms: Vec<WeakTerm>,
    /// The coefficient of each term.
    pub coefficients: Separated,
    /// The coefficient of each term, followed by f.
    pub coefficients_and_f: Separated,
    /// The entries of d⁻¹, row by row, if the method is mixed. They turn its flux into grad u.
    pub d_inverse: Option<Separated>,
    /// Whether the matrix equals its transpose. For a complex matrix this means symmetric, not Hermitian.
    pub is_symmetric: bool,
}

impl WeakForm {
    pub fn new(equation: &PlaneEquation, method: Method) -> Self {
        let &PlaneEquation { d, b, f, .. } = equation;
        let mut graph = equation.graph.clone();
        let d_inverse = (method == Method::Mixed).then(|| inverse(d, &mut graph));
        let mut terms = match d_inverse {
            None => standard_terms(equation, &mut graph),
            Some(d_inverse) => mixed_terms(equation, d_inverse, &mut graph),
        };
        terms.retain(|term| term.coefficient != Expr::ZERO);

        let coefficients: Vec<Expr> = terms.iter().map(|term| term.coefficient).collect();
        Self {
            terms,
            coefficients: Separated::compile(&graph, &coefficients),
            coefficients_and_f: Separated::compile(&graph, &[&coefficients[..], &[f]].concat()),
            d_inverse: d_inverse.map(|d_inverse| Separated::compile(&graph, d_inverse.as_flattened())),
            is_symmetric: d[0][1] == d[1][0] && b == [Expr::ZERO; 2],
        }
    }
}

fn standard_terms(equation: &PlaneEquation, graph: &mut Graph) -> Vec<WeakTerm> {
    let &PlaneEquation { d, b, r, .. } = equation;
    let value = Operand::value(STANDARD_U_SPACE);
    let slope = |axis: usize| Operand::slope(STANDARD_U_SPACE, axis);

    let mut terms = Vec::new();
    for i in 0..2 {
        for j in 0..2 {
            terms.push(WeakTerm::principal(slope(i), graph.negated(d[i][j]), slope(j)));
        }
        terms.push(WeakTerm::new(value, b[i], slope(i)));
    }
    terms.push(WeakTerm::new(value, r, value));
    terms
}

fn mixed_terms(equation: &PlaneEquation, d_inverse: Tensor, graph: &mut Graph) -> Vec<WeakTerm> {
    let &PlaneEquation { b, r, .. } = equation;
    let u = Operand::value(MIXED_U_SPACE);
    // The index of the space of σ_x or σ_y is its axis.
    let flux = |axis: usize| Operand::value(axis);
    let part_of_divergence = |axis: usize| Operand::slope(axis, axis);

    let mut terms = Vec::new();
    for i in 0..2 {
        // The definition of the flux: (d⁻¹σ, τ) + (u, div τ).
        for j in 0..2 {
            terms.push(WeakTerm::principal(flux(i), d_inverse[i][j], flux(j)));
        }
        terms.push(WeakTerm::new(part_of_divergence(i), Expr::ONE, u));

        // The conservation law: (div σ + b·d⁻¹σ, v).
        terms.push(WeakTerm::new(u, Expr::ONE, part_of_divergence(i)));
        terms.push(WeakTerm::new(u, graph.dot(b, [d_inverse[0][i], d_inverse[1][i]]), flux(i)));
    }
    terms.push(WeakTerm::new(u, r, u));
    terms
}

/// The inverse of a matrix, by Cramer's rule unless the matrix is diagonal.
fn inverse([[a, b], [c, d]]: Tensor, graph: &mut Graph) -> Tensor {
    if b == Expr::ZERO && c == Expr::ZERO {
        return [[graph.quotient(Expr::ONE, a), Expr::ZERO], [Expr::ZERO, graph.quotient(Expr::ONE, d)]];
    }
    let minus_b = graph.negated(b);
    let minus_c = graph.negated(c);
    let determinant = graph.dot([a, b], [d, minus_c]);
    let adjugate = [[d, minus_b], [minus_c, a]];
    adjugate.map(|row| row.map(|entry| graph.quotient(entry, determinant)))
}
