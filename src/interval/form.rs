//! The two weak forms of `(d u')' + b u' + r u = f`, as lists of terms. `(a, b)` is the integral of a b.
//!
//! The standard form, for every continuous test function η, is
//!
//! ```text
//! -(η', d u') - (η', m u) + (η, b u') + (η, r u) = (η, f) + (η', g).
//! ```
//!
//! m and g are zero except in a step of Newton's method, whose flux is `d u' + m u + g`. The mixed form has the second
//! unknown v = -u'. For every continuous w and every discontinuous q, it is
//!
//! ```text
//! (w, v) - (w', u) = 0                                (the definition of v)
//! -(q, d v') - (q, (d' + b) v) + (q, r u) = (q, f)    (the equation itself).
//! ```
//!
//! The terms at the ends of the interval are in [`super::boundary`].

use super::element::Operand;
use crate::expr::Expr;
use crate::problem::{Equation, Method};

/// The term `sign * (test, coefficient * trial)` on the left of a weak form.
#[derive(Clone, Copy, Debug)]
pub struct WeakTerm {
    pub sign: f64,
    pub test: Operand,
    pub coefficient: Expr,
    pub trial: Operand,
}

/// The term `(test, formula)` on the right of a weak form.
#[derive(Clone, Copy, Debug)]
pub struct LoadTerm {
    pub test: Operand,
    pub formula: Expr,
}

/// The integrals on both sides of a weak form.
pub struct WeakForm {
    /// The terms on the left, without those whose coefficient is zero.
    pub terms: Vec<WeakTerm>,
    /// The term of f, and then the term of g unless g is zero.
    pub loads: Vec<LoadTerm>,
}

impl WeakForm {
    pub fn new(method: Method, equation: &Equation) -> Self {
        let mut terms = match method {
            Method::Standard => standard_terms(equation),
            Method::Mixed => mixed_terms(equation),
        };
        terms.retain(|term| term.coefficient != Expr::ZERO);

        let test = match method {
            Method::Standard => Operand::CONTINUOUS,
            Method::Mixed => Operand::DISCONTINUOUS,
        };
        let mut loads = vec![LoadTerm { test, formula: equation.f }];
        if equation.g != Expr::ZERO {
            loads.push(LoadTerm { test: Operand { order: 1, ..test }, formula: equation.g });
        }
        Self { terms, loads }
    }
}

/// The left side of the standard form.
fn standard_terms(equation: &Equation) -> Vec<WeakTerm> {
    const ETA: Operand = Operand::CONTINUOUS;
    const ETA_X: Operand = Operand::CONTINUOUS_SLOPE;
    const U: Operand = Operand::CONTINUOUS;
    const U_X: Operand = Operand::CONTINUOUS_SLOPE;
    vec![
        WeakTerm { sign: -1.0, test: ETA_X, coefficient: equation.d, trial: U_X },
        WeakTerm { sign: -1.0, test: ETA_X, coefficient: equation.m, trial: U },
        WeakTerm { sign: 1.0, test: ETA, coefficient: equation.b, trial: U_X },
        WeakTerm { sign: 1.0, test: ETA, coefficient: equation.r, trial: U },
    ]
}

/// The left sides of both rows of the mixed form. The equation's `drift` is d' + b.
fn mixed_terms(equation: &Equation) -> Vec<WeakTerm> {
    const W: Operand = Operand::CONTINUOUS;
    const W_X: Operand = Operand::CONTINUOUS_SLOPE;
    const Q: Operand = Operand::DISCONTINUOUS;
    const V: Operand = Operand::CONTINUOUS;
    const V_X: Operand = Operand::CONTINUOUS_SLOPE;
    const U: Operand = Operand::DISCONTINUOUS;
    vec![
        WeakTerm { sign: 1.0, test: W, coefficient: Expr::ONE, trial: V },
        WeakTerm { sign: -1.0, test: W_X, coefficient: Expr::ONE, trial: U },
        WeakTerm { sign: -1.0, test: Q, coefficient: equation.d, trial: V_X },
        WeakTerm { sign: -1.0, test: Q, coefficient: equation.drift, trial: V },
        WeakTerm { sign: 1.0, test: Q, coefficient: equation.r, trial: U },
    ]
}
