//! Lagrange polynomials on the reference cell (0, 1): `φ_j(x) = w_j Π_{k ≠ j} (x - x_k)`, with `φ_j(x_j) = 1`.
//!
//! They are evaluated in double-double, so that a table in a lower precision is rounded only once.

use crate::scalar::{Dd, Real, Ring, real};

/// A Lagrange basis, and where its coefficients stand among the unknowns of a cell.
#[derive(Debug)]
pub struct Basis {
    nodes: Vec<Dd>,
    /// The barycentric weights `w_j = 1 / Π_{k ≠ j} (x_j - x_k)`.
    weights: Vec<Dd>,
    /// The unknown that the first function belongs to.
    first: usize,
    /// The distance between the unknowns of two consecutive functions.
    step: usize,
}

/// The value, first and second derivative of every basis function at one point: `[order][function]`.
pub type Shape = [Vec<Dd>; 3];

impl Basis {
    /// The basis on these nodes, whose function j belongs to the unknown `first + j * step` of a cell.
    pub fn new(nodes: Vec<Dd>, first: usize, step: usize) -> Self {
        let weight = |j: usize| {
            let [product, ..] = product_without(&nodes, j, nodes[j]);
            Dd::ONE / product
        };
        let weights = (0..nodes.len()).map(weight).collect();
        Self { nodes, weights, first, step }
    }

    /// The number of functions.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> &[Dd] {
        &self.nodes
    }

    /// The index of function `j` among the unknowns of a cell.
    #[inline(always)]
    pub fn unknown(&self, j: usize) -> usize {
        self.first + j * self.step
    }

    /// Evaluates all functions and their first two derivatives at x.
    pub fn at(&self, x: Dd) -> Shape {
        let mut shape: Shape = std::array::from_fn(|_| Vec::with_capacity(self.len()));
        for (j, &weight) in self.weights.iter().enumerate() {
            let derivatives = product_without(&self.nodes, j, x);
            for order in 0..derivatives.len() {
                shape[order].push(derivatives[order] * weight);
            }
        }
        shape
    }
}

/// `Π (x - node)` over all nodes but one, with its first two derivatives by the product rule.
fn product_without(nodes: &[Dd], skipped: usize, x: Dd) -> [Dd; 3] {
    let mut value = Dd::ONE;
    let mut slope = Dd::ZERO;
    let mut curvature = Dd::ZERO;
    for k in (0..nodes.len()).filter(|&k| k != skipped) {
        let factor = x - nodes[k];
        curvature = curvature * factor + slope.scaled(2.0);
        slope = slope * factor + value;
        value = value * factor;
    }
    [value, slope, curvature]
}

/// Rounds a table to the working precision.
pub fn rounded<R: Real>(table: impl IntoIterator<Item = Dd>) -> Vec<R> {
    table.into_iter().map(|value| R::round(real(value))).collect()
}

/// The weights that give the derivative of this `order` from nodal values c that are stored as
/// `c_1 - c_0, …, c_n - c_0, c_0`.
///
/// The functions sum to one, so c_0 drops out of every derivative, and nothing large has to cancel.
pub fn on_differences(shape: &Shape, order: usize) -> impl Iterator<Item = Dd> {
    let weight_of_first = if order == 0 { Dd::ONE } else { Dd::ZERO };
    shape[order][1..].iter().copied().chain([weight_of_first])
}
