//! The arguments of a system's formulas at the quadrature points of a batch of cells.
//!
//! The coefficients of a linear problem depend on x alone. Those of a step of Newton's method also depend on the
//! present iterate u, and perhaps on u' and u''. A batch is a group of cells, one to a vector lane.

use super::element::{Element, evaluation_table};
use super::mesh::{CellValues, Geometry};
use crate::fem::rounded;
use crate::problem::Variable;
use crate::scalar::{Lanes, RealLanes, Ring, Scalar, combine, keep_loop_scalar, vectorized};

/// What is needed to compute the arguments on any batch. Parallel tasks share it.
pub struct Inputs<'a, T: Scalar> {
    /// The quadrature points of the reference cell.
    points: Vec<T::Real>,
    /// The iterate's u, u' and u'', as far as the formulas read them.
    variables: Vec<IterateVariable<'a, T>>,
}

/// One derivative of Newton's iterate.
struct IterateVariable<'a, T: Scalar> {
    /// The coefficients of the space that the variable comes from.
    field: &'a CellValues<T>,
    /// How often the field is differentiated to give the variable.
    order: usize,
    /// The table `[point][coefficient]` that evaluates this derivative.
    table: Vec<T::Real>,
}

/// The memory in which one task computes the arguments.
pub struct InputBuffers<T: Scalar> {
    /// The result, as `[argument][point]`. The first argument is x.
    arguments: Vec<RealLanes<T>>,
    /// One derivative by the reference coordinate, at each point.
    derivative: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Inputs<'a, T> {
    /// Inputs whose only argument is x.
    pub fn new(element: &Element) -> Self {
        Self { points: rounded(element.assembly_rule.points.iter().copied()), variables: Vec::new() }
    }

    /// Adds the first `count` of u, u' and u'' as arguments, which are taken from the fields of an iterate.
    pub fn add_iterate(&mut self, element: &Element, fields: &'a [CellValues<T>], count: usize) {
        for &variable in &[Variable::U, Variable::Ux, Variable::Uxx][..count] {
            let (operand, sign) = element.operand_for(variable);
            let table = evaluation_table(&element.spaces[operand.space].for_assembly, operand.order, sign);
            self.variables.push(IterateVariable { field: &fields[operand.space], order: operand.order, table });
        }
    }

    /// The number of quadrature points in a cell.
    pub fn point_count(&self) -> usize {
        self.points.len()
    }

    /// New memory for one task, with room for x and for each variable of the iterate.
    pub fn buffers(&self) -> InputBuffers<T> {
        InputBuffers {
            arguments: vec![Ring::ZERO; (1 + self.variables.len()) * self.point_count()],
            derivative: vec![Ring::ZERO; self.point_count()],
        }
    }

    /// The arguments in the cells of one batch, as `[argument][point]`.
    pub fn evaluate<'b>(
        &self,
        batch: usize,
        geometry: &Geometry<T::Real>,
        buffers: &'b mut InputBuffers<T>,
    ) -> &'b [RealLanes<T>] {
        let InputBuffers { arguments, derivative } = buffers;
        let (x, of_iterate) = arguments.split_at_mut(self.point_count());
        geometry.map_points(&self.points, x);

        // Only real problems are nonlinear, so this kernel is not compiled for complex numbers.
        if const { !T::COMPLEX } {
            for (variable, values) in self.variables.iter().zip(of_iterate.chunks_mut(self.point_count())) {
                combine::<T>(&variable.table, variable.field.batch(batch), derivative);
                vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        for q in 0..values.len() {
                            values[q] = derivative[q].real_part() * *geometry.derivative_factor(variable.order);
                            // The compiler must vectorise along the lanes, and not across the steps of this loop.
                            keep_loop_scalar();
                        }
                    },
                );
            }
        }
        arguments
    }
}
