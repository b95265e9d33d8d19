//! A finite element solution, stored cell by cell as one nodal value and the differences of the others from it.
//!
//! A cell with the nodal values c₀, …, cₙ stores the coefficients `c₁ - c₀, …, cₙ - c₀, c₀`. Derivatives then come from
//! small numbers without cancellation, and corrections far below the rounding of u itself still find room in the
//! differences.
//!
//! The mixed method has two such fields, v = -u' and u. "Curvature" stands for u''. A batch is a group of consecutive
//! cells, one to a vector lane, and a chunk is the run of batches that one parallel task takes.

use super::assembly::Conditions;
use super::element::{CONTINUOUS_SPACE, CellPart, DISCONTINUOUS_SPACE, Element, unknowns_per_cell};
use super::mesh::{CellValues, Location, Partition};
use super::reference::{Cellwise, Expansion};
use super::system::System;
use crate::fem::{Basis, Series, Shape, on_differences};
use crate::problem::Variable;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, Vector, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The index in [`Solution::fields`] of the extra field that u'' may be taken from.
const CURVATURE_FIELD: usize = 2;

/// A solver's result for one chunk. Given the index of a batch in that chunk, it writes the unknowns of its cells.
pub type ChunkUnknowns<'a, T> = Box<dyn Fn(usize, &mut [<T as Scalar>::Lanes]) + Send + 'a>;

/// A function in the spaces of one element on one mesh.
#[derive(Clone)]
pub struct Solution<T: Scalar> {
    pub partition: Partition,
    pub(super) element: &'static Element,
    /// The coefficients for each of the element's spaces. A mixed solution may have a third field: the v of another
    /// solve, which serves u'' alone.
    pub(super) fields: Vec<CellValues<T>>,
}

impl<T: Scalar> Solution<T> {
    /// Builds the solution from what a solver found for each chunk, undoing the system's jumps and scaling.
    ///
    /// Each chunk's unknowns are freed as soon as that chunk is done, so that the next chunk can take their memory.
    pub fn from_unknowns(
        system: &System<'_, T>,
        chunks: Vec<ChunkUnknowns<'_, T>>,
        conditions: Conditions,
    ) -> Result<Self> {
        let chunks = system.machine.map(chunks.into_iter().enumerate(), |(chunk, unknowns)| {
            coefficients_of_chunk(system, chunk, &unknowns, conditions)
        })?;
        let spaces = system.element.spaces.iter();
        let mut fields: Vec<CellValues<T>> =
            spaces.map(|space| CellValues { per_cell: space.basis.len(), chunks: Vec::new() }).collect();
        for chunk in chunks {
            for (field, coefficients) in fields.iter_mut().zip(chunk) {
                field.chunks.push(coefficients);
            }
        }
        Ok(Self { partition: system.partition.clone(), element: system.element, fields })
    }

    pub fn series(&self) -> Series {
        self.element.series
    }

    /// The coefficients from which a variable is computed.
    #[inline]
    pub(super) fn field_for(&self, variable: Variable) -> &CellValues<T> {
        if variable == Variable::Uxx && self.fields.len() > CURVATURE_FIELD {
            return &self.fields[CURVATURE_FIELD];
        }
        let (operand, _) = self.element.operand_for(variable);
        &self.fields[operand.space]
    }

    /// The value of the continuous field at one node of a cell.
    pub(super) fn continuous_value(&self, cell: usize, node: usize) -> T {
        let coefficients = self.fields[CONTINUOUS_SPACE].batch(cell / LANES);
        let first = coefficients[coefficients.len() - 1].get(cell % LANES);
        if node == 0 { first } else { first + coefficients[node - 1].get(cell % LANES) }
    }

    /// Takes u'' from another mixed solution on the same mesh.
    pub fn take_curvature_from(&mut self, mut other: Self) {
        self.fields.push(other.fields.swap_remove(CONTINUOUS_SPACE));
    }

    /// A copy that has only the element's own fields, and no extra one for u''.
    pub fn without_curvature(&self) -> Self {
        let fields = self.fields[..self.element.spaces.len()].to_vec();
        Self { partition: self.partition.clone(), element: self.element, fields }
    }

    /// Copies the last cell into the unused lanes of the last batch.
    ///
    /// A solver leaves numbers of no meaning in those lanes, and a nonlinear term must not be evaluated at them.
    pub fn repeat_last_cell(&mut self) {
        let batch = self.partition.batch_count() - 1;
        let cells = self.partition.cells_in(batch);
        for field in &mut self.fields {
            for values in field.batch_mut(batch) {
                for lane in cells..LANES {
                    values.set(lane, values.get(cells - 1));
                }
            }
        }
    }

    /// Adds a constant to u. The differences stay as they are.
    pub fn add_constant(&mut self, constant: T) {
        let (operand, _) = self.element.operand_for(Variable::U);
        let CellValues { per_cell, chunks } = &mut self.fields[operand.space];
        for batch in chunks.iter_mut().flat_map(|chunk| chunk.chunks_mut(*per_cell)) {
            let first_value = &mut batch[*per_cell - 1];
            *first_value = *first_value + Lanes::splat(constant);
        }
    }

    /// Adds a multiple of a solution on the same mesh.
    ///
    /// If only `self` has an extra field for u'', the other solution's v is added to that field.
    pub fn add(&mut self, factor: f64, other: &Self, machine: &Machine) -> Result<()> {
        for (index, field) in self.fields.iter_mut().enumerate() {
            let added = other.fields.get(index).unwrap_or(&other.fields[CONTINUOUS_SPACE]);
            machine.map(field.chunks.iter_mut().zip(&added.chunks), |(sums, terms)| {
                vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        let factor = Lanes::splat(T::Real::of(factor));
                        for n in 0..sums.len() {
                            sums[n] = sums[n] + terms[n].times(factor);
                            // The compiler must vectorise along the lanes, and not across the steps of this loop.
                            keep_loop_scalar();
                        }
                    },
                );
                Ok(())
            })?;
        }
        Ok(())
    }

    /// This solution minus another on the same mesh.
    pub fn minus(&self, other: &Self, machine: &Machine) -> Result<Self> {
        let mut fields = Vec::new();
        for field in &self.fields {
            let chunks = machine.map(&field.chunks, |chunk| Ok(chunk.clone()))?;
            fields.push(CellValues { per_cell: field.per_cell, chunks });
        }
        let mut difference = Self { partition: self.partition.clone(), element: self.element, fields };
        difference.add(-1.0, other, machine)?;
        Ok(difference)
    }

    /// A cheap maximum norm: the largest |u|, or |v| times the interval's length, at the first node of any cell.
    pub fn size(&self) -> f64 {
        match &self.fields[..] {
            [v, u, ..] => self.largest_in(u).max(self.largest_in(v) * self.partition.length().hi),
            standard => self.largest_in(&standard[CONTINUOUS_SPACE]),
        }
    }

    /// The largest size of c₀ in any cell, or of any coefficient in the last batch.
    fn largest_in(&self, field: &CellValues<T>) -> f64 {
        vectorized::<T, _>(
            #[inline(always)]
            || {
                let mut largest = Vector::<f64>::ZERO;
                for batch in 0..self.partition.batch_count() {
                    largest = largest.max(&field.batch(batch)[field.per_cell - 1].size());
                }
                // The differences count in the last batch, so that a single cell with a fixed end is not taken for
                // zero.
                for values in field.batch(self.partition.batch_count() - 1) {
                    largest = largest.max(&values.size());
                }
                largest.0.into_iter().fold(0.0, f64::max)
            },
        )
    }

    /// This solution, converted without rounding to the next higher precision.
    pub fn widened(&self, machine: &Machine) -> Result<Solution<T::Wide>> {
        let widen = |values: &T::Lanes| each!(T::Wide, |l| Scalar::round(values.get(l).exact()));
        let mut fields = Vec::new();
        for field in &self.fields {
            let chunks = machine.map(&field.chunks, |chunk| Ok(chunk.iter().map(widen).collect()))?;
            fields.push(CellValues { per_cell: field.per_cell, chunks });
        }
        Ok(Solution { partition: self.partition.clone(), element: self.element, fields })
    }

    /// A variable at one point, if the element has that variable. A vertex takes the value from its left.
    pub fn at(&self, variable: Variable, x: Dd) -> Option<ComplexDd> {
        self.series().order(variable)?;
        let (operand, sign) = self.element.operand_for(variable);
        let Location { cell, xi, width } = self.partition.locate(x);
        let shape = self.element.basis(operand).at(xi);

        let terms = self.coefficients(cell, variable).zip(on_differences(&shape, operand.order));
        let sum: ComplexDd = terms.map(|(coefficient, weight)| coefficient * weight).sum();
        let mut value = sum * Dd::from(sign);
        for _ in 0..operand.order {
            value = value / width;
        }
        Some(value)
    }

    /// The coefficients from which a variable is computed on one cell.
    fn coefficients(&self, cell: usize, variable: Variable) -> impl Iterator<Item = ComplexDd> {
        self.field_for(variable).batch(cell / LANES).iter().map(move |values| values.get(cell % LANES).exact())
    }
}

/// The stored coefficients of one chunk, for each of the element's spaces.
fn coefficients_of_chunk<T: Scalar>(
    system: &System<'_, T>,
    chunk: usize,
    write_unknowns: &ChunkUnknowns<'_, T>,
    conditions: Conditions,
) -> Result<Vec<Vec<T::Lanes>>> {
    let jumps = system.jumps.as_ref().map_err(Clone::clone)?;
    let spaces = &system.element.spaces;
    let batches = system.partition.batches_of(chunk);
    let unscaling = [system.unscaling(CONTINUOUS_SPACE), system.unscaling(DISCONTINUOUS_SPACE)];
    let mut fields: Vec<Vec<T::Lanes>> =
        spaces.iter().map(|space| Vec::with_capacity(batches.len() * space.basis.len())).collect();
    let mut unknowns = vec![T::Lanes::ZERO; unknowns_per_cell(system.series)];

    for batch in batches {
        write_unknowns(batch, &mut unknowns);
        jumps.recover(batch, conditions, &mut unknowns);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for space in 0..fields.len() {
                    push_differences::<T>(&unknowns, &spaces[space].basis, unscaling[space], &mut fields[space]);
                }
            },
        );
    }
    Ok(fields)
}

/// Appends `c₁ - c₀, …, cₙ - c₀, c₀` to `field`, where the c are the unknowns that belong to `basis`.
#[inline(always)]
fn push_differences<T: Scalar>(
    unknowns: &[T::Lanes],
    basis: &Basis,
    unscaling: Option<T::Real>,
    field: &mut Vec<T::Lanes>,
) {
    let first = unknowns[basis.unknown(0)];
    for j in 1..=basis.len() {
        let value = if j < basis.len() { unknowns[basis.unknown(j)] - first } else { first };
        field.push(match unscaling {
            Some(factor) => value.times(Lanes::splat(factor)),
            None => value,
        });
    }
}

impl<T: Scalar> Cellwise for Solution<T> {
    fn partition(&self) -> &Partition {
        &self.partition
    }

    fn polynomial(&self, cell: usize, variable: Variable) -> Expansion {
        let (operand, sign) = self.element.operand_for(variable);
        let [a, b] = self.partition.span(cell);
        let mut factor = Dd::from(sign);
        for _ in 0..operand.order {
            factor = factor / (b - a);
        }
        let coefficients: Vec<ComplexDd> = self.coefficients(cell, variable).collect();
        let shapes = self.element.spaces[operand.space].for_errors(CellPart::Whole);
        expansion(&coefficients, shapes, operand.order, factor)
    }
}

/// The Legendre expansion of `factor` times one derivative of a cell's polynomial. `shapes` are tabulated at the points
/// of a Gauss rule.
fn expansion(coefficients: &[ComplexDd], shapes: &[Shape], order: usize, factor: Dd) -> Expansion {
    let is_real = coefficients.iter().all(|z| z.im == Dd::ZERO);
    let evaluate = |shape: &Shape, part: fn(&ComplexDd) -> Dd| {
        let terms = coefficients.iter().map(part).zip(on_differences(shape, order));
        factor * terms.fold(Dd::ZERO, |sum, (coefficient, weight)| coefficient.fma(weight, sum))
    };
    let mut values = Vec::with_capacity(shapes.len());
    for shape in shapes {
        let re = evaluate(shape, |z| z.re);
        let im = if is_real { Dd::ZERO } else { evaluate(shape, |z| z.im) };
        values.push(ComplexDd::new(re, im));
    }
    Expansion::through(&values)
}
