//! What the end conditions and the point terms add to a system, worked out in double-double.
//!
//! The equation is `(d u')' + b u' + r u = f`. Its standard form has the test function η. Its mixed form has the second
//! unknown v = -u', whose test function is w. [`super::form`] writes out both.
//!
//! An end has the condition `of_u u + of_ux u' = value`, and the outward normal n = ±1. Integration by parts leaves the
//! term `η d u' n` on the left of the standard form, and `w u n` on the left of the mixed form. A known part moves to
//! the load on the right, and so changes its sign.
//!
//! | Given | Standard | Mixed |
//! |---|---|---|
//! | u | u is fixed, or imposed weakly with a penalty | a load |
//! | u' | a load | v = -u' is fixed |
//! | Robin | a load, and a term in u | a load, and a term in v |
//!
//! A point term `[d u'] + of_u u = load` (`[·]` is the jump across the point) acts on the standard method as a Robin
//! condition does. The mixed method takes it as a jump of v instead: see [`super::jumps`].

use super::element::{Element, FIRST_UNKNOWN, Operand, last_unknown};
use super::mesh::{ByCell, Partition};
use crate::fem::MatrixEntry;
use crate::problem::{End, Equation, Method};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};

/// The index of the left end in [`Equation::ends`].
pub const LEFT: usize = 0;
/// The index of the right end in [`Equation::ends`].
pub const RIGHT: usize = 1;

/// What an end condition or a point term adds to one cell. Rows and columns count the cell's own unknowns.
#[derive(Clone, Debug, Default)]
pub struct BoundaryTerms<T> {
    pub matrix: Vec<MatrixEntry<T>>,
    /// Rows, each with what is added to its load.
    pub load: Vec<(usize, T)>,
    /// The unknown that the condition fixes, and its value.
    pub fixed: Option<(usize, T)>,
}

impl BoundaryTerms<ComplexDd> {
    /// An essential condition, which gives an unknown its value.
    fn essential(unknown: usize, value: ComplexDd) -> Self {
        Self { fixed: Some((unknown, value)), ..Self::default() }
    }

    /// A natural condition, which adds to the diagonal entry and the load of one unknown.
    fn natural(unknown: usize, diagonal: ComplexDd, load: ComplexDd) -> Self {
        let entry = MatrixEntry { row: unknown, column: unknown, value: diagonal };
        Self { matrix: vec![entry], load: vec![(unknown, load)], fixed: None }
    }

    /// These terms in the working precision.
    pub fn rounded<T: Scalar>(&self) -> BoundaryTerms<T> {
        let round_entry = |&MatrixEntry { row, column, value }| MatrixEntry { row, column, value: T::round(value) };
        let round_value = |&(unknown, value): &(usize, ComplexDd)| (unknown, T::round(value));
        BoundaryTerms {
            matrix: self.matrix.iter().map(round_entry).collect(),
            load: self.load.iter().map(round_value).collect(),
            fixed: self.fixed.as_ref().map(round_value),
        }
    }
}

/// The terms of both ends and, for the standard method, of the point terms between them.
///
/// With a `penalty`, the standard method imposes given values of u weakly.
pub fn terms(
    equation: &Equation,
    element: &Element,
    partition: &Partition,
    penalty: Option<f64>,
) -> ByCell<BoundaryTerms<ComplexDd>> {
    let at_end = |side: usize| {
        let location = partition.locate(equation.interval()[side]);
        let end_cell = EndCell { element, side, width: location.width };
        (location.cell, end_cell.terms(equation.ends[side], penalty))
    };
    let mut all = vec![at_end(LEFT)];
    if element.series.method == Method::Standard {
        for term in &equation.point_terms {
            // The point is the left vertex of this cell, and so its first unknown.
            all.push((partition.cell_after(term.x), BoundaryTerms::natural(FIRST_UNKNOWN, term.of_u, term.load)));
        }
    }
    all.push(at_end(RIGHT));
    all
}

/// The cell at one end of the interval.
struct EndCell<'a> {
    element: &'a Element,
    /// [`LEFT`] or [`RIGHT`], which is also the coordinate of that end on the reference cell [0, 1].
    side: usize,
    width: Dd,
}

impl EndCell<'_> {
    /// The cell's unknown at the end of the interval.
    fn vertex(&self) -> usize {
        if self.side == LEFT { FIRST_UNKNOWN } else { last_unknown(self.element.series) }
    }

    fn outward_normal(&self) -> ComplexDd {
        real(if self.side == LEFT { -1.0 } else { 1.0 })
    }

    /// The terms of this end's condition, as in the table above. `d` is the coefficient's value at the end.
    fn terms(&self, End { of_u, of_ux, value, d }: End, penalty: Option<f64>) -> BoundaryTerms<ComplexDd> {
        let vertex = self.vertex();
        let n = self.outward_normal();
        match self.element.series.method {
            Method::Mixed if of_u == ComplexDd::ZERO => BoundaryTerms::essential(vertex, -value.over(of_ux)),
            // In the term w u n, the condition gives u = (value + of_ux v) / of_u.
            Method::Mixed => BoundaryTerms::natural(vertex, n * of_ux.over(of_u), -n * value.over(of_u)),
            Method::Standard if of_ux == ComplexDd::ZERO => match penalty {
                None => BoundaryTerms::essential(vertex, value.over(of_u)),
                Some(penalty) => self.weak_dirichlet(value.over(of_u), d, penalty),
            },
            // In the term η d u' n, the condition gives u' = (value - of_u u) / of_ux.
            Method::Standard => BoundaryTerms::natural(vertex, -n * d * of_u.over(of_ux), -n * d * value.over(of_ux)),
        }
    }

    /// Imposes u = g by the terms `η d u' n - η' d (u - g) n - ρ η (u - g)`, where ρ is the penalty.
    fn weak_dirichlet(&self, g: ComplexDd, d: ComplexDd, penalty: f64) -> BoundaryTerms<ComplexDd> {
        let vertex = self.vertex();
        // The penalty takes the sign of the stiffness term.
        let rho = real(if d.re.hi < 0.0 { -penalty } else { penalty });
        let mut terms = BoundaryTerms::natural(vertex, -rho, -rho * g);

        let [_, slopes, _] = self.element.basis(Operand::CONTINUOUS).at(Dd::from(self.side as f64));
        for (j, slope) in slopes.into_iter().enumerate() {
            let flux = self.outward_normal() * d * (slope / self.width);
            // On the diagonal, the two terms with the flux cancel.
            if j != vertex {
                terms.matrix.push(MatrixEntry { row: vertex, column: j, value: flux });
                terms.matrix.push(MatrixEntry { row: j, column: vertex, value: -flux });
            }
            terms.load.push((j, -flux * g));
        }
        terms
    }
}
