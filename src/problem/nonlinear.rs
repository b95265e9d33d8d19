//! A nonlinear problem as formulas in x, u and u' that vanish at its solution.

use crate::expr::{Expr, Graph, derivative};
use crate::scalar::Dd;

const U: Expr = Expr::UNKNOWN[0];
const SLOPE: Expr = Expr::UNKNOWN[1];

/// `flux' + source = 0`.
#[derive(Clone, Debug)]
pub struct Nonlinear {
    pub flux: Expr,
    pub source: Expr,
    /// Each vanishes at its end.
    pub conditions: [Expr; 2],
    /// At each of these points, which ascend, the flux falls by a formula in u.
    pub point_terms: Vec<(Dd, Expr)>,
    pub guess: Option<Expr>,
}

/// The flux and the source of `(d u' + g)' + b u' + r u = f`.
pub fn flux_and_source([d, b, r, f, g]: [Expr; 5], graph: &mut Graph) -> [Expr; 2] {
    let (conduction, lower) = (graph.product(d, SLOPE), graph.dot([b, r], [SLOPE, U]));
    [graph.sum(conduction, g), graph.difference(lower, f)]
}

/// `flux' + source`, which holds u'' too.
pub fn left_side([flux, source]: [Expr; 2], graph: &mut Graph) -> Expr {
    let change = derivative(graph, flux);
    graph.sum(change, source)
}

/// `of_u u + of_ux u' - value`.
pub fn combination([of_u, of_ux, value]: [Expr; 3], graph: &mut Graph) -> Expr {
    let multiples = graph.dot([of_u, of_ux], [U, SLOPE]);
    graph.difference(multiples, value)
}

/// One formula for each of the points that has terms.
pub fn point_terms(points: &[Dd], all: &[(Dd, Expr)], graph: &mut Graph) -> Vec<(Dd, Expr)> {
    let total = |&x: &Dd| {
        let here = all.iter().filter(|(at, _)| *at == x).map(|&(_, term)| term);
        Some((x, here.reduce(|sum, term| graph.sum(sum, term))?))
    };
    points.iter().filter_map(total).collect()
}

impl Nonlinear {
    /// Why Newton's method cannot take this problem, if it cannot.
    pub fn objection(&self, u: &str, graph: &Graph) -> Option<String> {
        let terms = self.point_terms.iter().map(|&(_, term)| term);
        let mut all = [self.flux, self.source].into_iter().chain(self.conditions).chain(terms.clone());
        if all.clone().any(|part| graph.has_an_undefined_constant(part)) {
            Some("a nonlinear term is not finite; look for a division by zero, or a root or logarithm of a negative number".into())
        } else if [self.flux, self.source].iter().any(|&part| graph.depends_on_derivative(part, 2))
            || !graph.depends_on_derivative(self.flux, 1)
        {
            Some(format!("write this equation with one term of second order, as `a {u}''` or as `(k {u}')'`"))
        } else if terms.clone().any(|term| graph.depends_on_derivative(term, 1)) {
            Some(format!("a point load cannot depend on {u}', which jumps there"))
        } else if !all.any(|part| graph.depends_on_derivative(part, 0)) {
            Some(format!(
                "this problem holds only derivatives of {u}, and so fixes it only up to a constant; give {u} at one end"
            ))
        } else {
            None
        }
    }
}
