//! What a system's formulas are evaluated at: x, and in a nonlinear problem the iterate and its derivatives.

use super::element::Element;
use super::mesh::CellValues;
use super::mesh::Geometry;
use crate::fem::{on_differences, rounded};
use crate::problem::Variable;
use crate::scalar::{Lanes, RealLanes, Ring, Scalar, combine, keep_loop_scalar, vectorized};

pub struct Inputs<'a, T: Scalar> {
    /// The quadrature points of the reference cell.
    points: Vec<T::Real>,
    /// For u, u' and u'', as far as they are needed.
    variables: Vec<IterateVariable<'a, T>>,
}

struct IterateVariable<'a, T: Scalar> {
    field: &'a CellValues<T>,
    order: usize,
    /// `[point][coefficient]`.
    table: Vec<T::Real>,
}

/// The working memory of one task.
pub struct InputValues<T: Scalar> {
    /// `[input][point]`.
    all: Vec<RealLanes<T>>,
    own: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Inputs<'a, T> {
    pub fn new(element: &Element) -> Self {
        Self { points: rounded(element.assembly_rule.points.iter().copied()), variables: Vec::new() }
    }

    /// Takes so many variables from the fields of an iterate.
    pub fn follow(&mut self, element: &Element, fields: &'a [CellValues<T>], count: usize) {
        for &variable in &[Variable::U, Variable::Ux, Variable::Uxx][..count] {
            let (operand, sign) = element.source(variable);
            let shapes = element.spaces[operand.space].for_assembly.iter();
            let table = rounded(shapes.flat_map(|shape| on_differences(shape, operand.order)).map(|w| w.scaled(sign)));
            self.variables.push(IterateVariable { field: &fields[operand.space], order: operand.order, table });
        }
    }

    pub fn points(&self) -> usize {
        self.points.len()
    }

    pub fn room(&self) -> InputValues<T> {
        InputValues {
            all: vec![Ring::ZERO; (1 + self.variables.len()) * self.points()],
            own: vec![Ring::ZERO; self.points()],
        }
    }

    /// In the cells of one batch.
    pub fn at<'r>(
        &self,
        batch: usize,
        geometry: &Geometry<T::Real>,
        room: &'r mut InputValues<T>,
    ) -> &'r [RealLanes<T>] {
        let (InputValues { all, own }, points) = (room, self.points());
        geometry.place(&self.points, &mut all[..points]);
        // Only real problems are nonlinear.
        if const { !T::COMPLEX } {
            for (IterateVariable { field, order, table }, values) in
                self.variables.iter().zip(all[points..].chunks_mut(points))
            {
                combine::<T>(table, field.batch(batch), own);
                vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        for q in 0..values.len() {
                            values[q] = own[q].real_part() * geometry.powers[1 + order];
                            keep_loop_scalar();
                        }
                    },
                );
            }
        }
        all
    }
}
