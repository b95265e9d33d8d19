//! What the end conditions and the point terms add to a system, worked out in double-double.
//!
//! An end has the condition `of_u u + of_ux u' = value`, and the outward normal n = ±1. Integration by parts leaves the
//! term `η d u' n` there in the standard form, and `w u n` in the mixed form.
//!
//! | Given | Standard | Mixed |
//! |---|---|---|
//! | u | u is fixed, or imposed weakly with a penalty | a load |
//! | u' | a load | v = -u' is fixed |
//! | Robin | a load, and a term in u | a load, and a term in v |
//!
//! A point term `[d u'] + of_u u = load` acts on the standard method as a Robin condition does. The mixed method takes
//! it as a jump of v instead: see [`super::jumps`].

use super::element::{Element, stride};
use super::mesh::{ByCell, Partition};
use crate::fem::MatrixEntry;
use crate::problem::{End, Equation, Method};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};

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
    let mut all = vec![at_end(0)];
    if element.series.method == Method::Standard {
        for term in &equation.point_terms {
            // The point is the left vertex of this cell, and so its first unknown.
            all.push((partition.cell_after(term.x), BoundaryTerms::natural(0, term.of_u, term.load)));
        }
    }
    all.push(at_end(1));
    all
}

/// The cell at one end of the interval.
struct EndCell<'a> {
    element: &'a Element,
    /// 0 at the left end, and 1 at the right.
    side: usize,
    width: Dd,
}

impl EndCell<'_> {
    /// The cell's unknown at the end of the interval.
    fn vertex(&self) -> usize {
        self.side * stride(self.element.series)
    }

    fn outward_normal(&self) -> ComplexDd {
        real(if self.side == 0 { -1.0 } else { 1.0 })
    }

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

        let [_, slopes, _] = self.element.spaces[0].basis.at(Dd::from(self.side as f64));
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
