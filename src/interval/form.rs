//! The two weak forms of `(d u')' + b u' + r u = f`.
//!
//! For a step of Newton's method, the standard one takes the flux `d u' + m u + g`.

use super::element::{Element, Operand, stride};
use super::mesh::Partition;
use crate::expr::Expr;
use crate::problem::{End, Equation, Method, PointTerm};
use crate::scalar::{ComplexDd, Dd, Ring, real};

/// `sign * (test, coefficient * trial)`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub sign: f64,
    pub test: Operand,
    pub coefficient: Expr,
    pub trial: Operand,
}

/// The terms on the left, and the test functions that meet f on the right.
pub fn weak_form(method: Method, equation: &Equation) -> (Vec<Term>, Operand) {
    let Equation { d, m, b, r, drift, .. } = *equation;
    let term = |sign, test, coefficient, trial| Term { sign, test, coefficient, trial };
    let [first, first_x, second] = [(0, 0), (0, 1), (1, 0)].map(|(space, order)| Operand { space, order });
    let (mut terms, loaded) = match method {
        Method::Standard => {
            let (eta, eta_x, u, u_x) = (first, first_x, first, first_x);
            (
                vec![term(-1.0, eta_x, d, u_x), term(-1.0, eta_x, m, u), term(1.0, eta, b, u_x), term(1.0, eta, r, u)],
                eta,
            )
        }
        Method::Mixed => {
            let (w, w_x, q, v, v_x, u) = (first, first_x, second, first, first_x, second);
            let definition = [term(1.0, w, Expr::ONE, v), term(-1.0, w_x, Expr::ONE, u)];
            let balance = [term(-1.0, q, d, v_x), term(-1.0, q, drift, v), term(1.0, q, r, u)];
            ([&definition[..], &balance].concat(), q)
        }
    };
    terms.retain(|term| term.coefficient != Expr::ZERO);
    (terms, loaded)
}

/// What an end condition or a point term does to the cell that ends there, in the cell's own unknowns.
#[derive(Clone, Debug, Default)]
pub struct EndTerms<T> {
    pub matrix: Vec<(usize, usize, T)>,
    pub load: Vec<(usize, T)>,
    /// An unknown that the condition fixes, and its value.
    pub fixed: Option<(usize, T)>,
}

/// The cells that have such terms, in order. The mixed method takes point terms as jumps of v instead.
pub fn vertex_terms(
    equation: &Equation,
    element: &Element,
    partition: &Partition,
    penalty: Option<f64>,
) -> Vec<(usize, EndTerms<ComplexDd>)> {
    let [left, right] = [0, 1].map(|side| {
        let (cell, _, h) = partition.locate(equation.interval()[side]);
        (cell, end_terms(element, equation.ends[side], side, h, penalty))
    });
    let inner = if element.series.method == Method::Standard { &equation.point_terms[..] } else { &[] };
    let inner = inner.iter().map(|&PointTerm { x, of_u, load }| {
        (partition.cell_after(x), EndTerms { matrix: vec![(0, 0, of_u)], load: vec![(0, load)], fixed: None })
    });
    [left].into_iter().chain(inner).chain([right]).collect()
}

/// The terms of the left (0) or right (1) end, whose cell has width h. With a penalty, values of u are imposed weakly.
fn end_terms(element: &Element, end: End, side: usize, h: Dd, penalty: Option<f64>) -> EndTerms<ComplexDd> {
    let End { of_u, of_ux, value, d } = end;
    let (vertex, n) = (side * stride(element.series), real(2.0 * side as f64 - 1.0));
    let fixed = |value| EndTerms { fixed: Some((vertex, value)), ..EndTerms::default() };
    let natural =
        |entry, load| EndTerms { matrix: vec![(vertex, vertex, entry)], load: vec![(vertex, load)], fixed: None };
    match (element.series.method, penalty) {
        (Method::Mixed, _) if of_u == ComplexDd::ZERO => fixed(-value.over(of_ux)),
        // The boundary term w u n, with u from the condition.
        (Method::Mixed, _) => natural(n * of_ux.over(of_u), -n * value.over(of_u)),
        // The boundary term η d u' n, with u' from the condition.
        (Method::Standard, _) if of_ux != ComplexDd::ZERO => {
            natural(-n * d * of_u.over(of_ux), -n * d * value.over(of_ux))
        }
        (Method::Standard, None) => fixed(value.over(of_u)),
        // η d u' n - η' d (u - g) n - ρ η (u - g). The penalty takes the sign of the stiffness term.
        (Method::Standard, Some(rho)) => {
            let (g, rho) = (value.over(of_u), real(if d.re.hi < 0.0 { -rho } else { rho }));
            let mut terms = natural(-rho, -rho * g);
            let [_, slopes, _] = element.spaces[0].basis.at((side as f64).into());
            for (j, slope) in slopes.into_iter().enumerate() {
                let flux = n * d * (slope / h);
                if j != vertex {
                    terms.matrix.extend([(vertex, j, flux), (j, vertex, -flux)]);
                }
                terms.load.push((j, -flux * g));
            }
            terms
        }
    }
}
