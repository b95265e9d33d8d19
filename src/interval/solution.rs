//! A finite element solution, stored cell by cell as one coefficient and the differences of the others from it.
//!
//! Derivatives then come from small numbers without cancellation, and corrections far below the rounding of u itself
//! still find room in the differences.

use super::element::{Element, Operand, stride};
use super::mesh::CellValues;
use super::mesh::Partition;
use super::reference::{Cellwise, Expansion};
use super::system::System;
use crate::fem::{Series, Shape, on_differences};
use crate::problem::Variable;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, Vector, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// Writes the unknowns of any batch of one chunk.
pub type Unknowns<'a, T> = Box<dyn Fn(usize, &mut [<T as Scalar>::Lanes]) + Send + 'a>;

#[derive(Clone)]
pub struct Solution<T: Scalar> {
    pub partition: Partition,
    pub(super) element: &'static Element,
    /// One for each space, and perhaps a third that u'' is to be taken from.
    pub(super) fields: Vec<CellValues<T>>,
}

impl<T: Scalar> Solution<T> {
    /// Each chunk's unknowns are freed as that chunk is done, so that the next can take their memory.
    ///
    /// A correction is not `with_values`: the point loads are in the solution that it corrects.
    pub fn from_unknowns(system: &System<'_, T>, chunks: Vec<Unknowns<'_, T>>, with_values: bool) -> Result<Self> {
        let spaces = &system.element.spaces;
        let chunks = system.machine.map(chunks.into_iter().enumerate(), |(chunk, unknowns)| {
            let batches = system.partition.batches_of(chunk);
            let mut fields: Vec<Vec<T::Lanes>> =
                spaces.iter().map(|space| Vec::with_capacity(batches.len() * space.basis.len())).collect();
            let mut nodal = vec![T::Lanes::ZERO; stride(system.series) + 1];
            let unscaling = [0, 1].map(|space| system.unscaling(space));
            for batch in batches {
                unknowns(batch, &mut nodal);
                system.cross_jumps(batch, with_values, &mut nodal);
                vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        for index in 0..fields.len() {
                            let (field, basis) = (&mut fields[index], &spaces[index].basis);
                            let base = nodal[basis.unknown(0)];
                            for j in 1..=basis.len() {
                                let value = if j < basis.len() { nodal[basis.unknown(j)] - base } else { base };
                                field.push(match unscaling[index] {
                                    Some(factor) => value.times(Lanes::splat(factor)),
                                    None => value,
                                });
                            }
                        }
                    },
                );
            }
            Ok(fields)
        })?;
        let mut fields: Vec<CellValues<T>> =
            spaces.iter().map(|space| CellValues { width: space.basis.len(), chunks: Vec::new() }).collect();
        for chunk in chunks {
            fields.iter_mut().zip(chunk).for_each(|(field, values)| field.chunks.push(values));
        }
        Ok(Self { partition: system.partition.clone(), element: system.element, fields })
    }

    pub fn series(&self) -> Series {
        self.element.series
    }

    /// The field that a variable comes from, which derivative of it, and with which sign.
    #[inline]
    pub(super) fn source(&self, variable: Variable) -> (&CellValues<T>, Operand, f64) {
        let (operand, sign) = self.element.source(variable);
        let own = if variable == Variable::Uxx { self.fields.get(2) } else { None };
        (own.unwrap_or(&self.fields[operand.space]), operand, sign)
    }

    /// Takes u'' from another mixed solution on the same mesh.
    pub fn take_curvature_from(&mut self, mut other: Self) {
        self.fields.push(other.fields.swap_remove(0));
    }

    /// Lanes past the last cell hold numbers of no meaning, and a nonlinear term must not be evaluated at those.
    pub fn repeat_last_cell(&mut self) {
        let batch = self.partition.batches() - 1;
        let filled = self.partition.filled(batch);
        for values in self.fields.iter_mut().flat_map(|field| field.batch_mut(batch)) {
            (filled..LANES).for_each(|lane| values.set(lane, values.get(filled - 1)));
        }
    }

    /// A copy that has only the element's own fields.
    pub fn without_curvature(&self) -> Self {
        Self {
            partition: self.partition.clone(),
            element: self.element,
            fields: self.fields[..self.element.spaces.len()].to_vec(),
        }
    }

    pub fn add_constant(&mut self, constant: T) {
        let field = &mut self.fields[self.element.source(Variable::U).0.space];
        for cell in field.chunks.iter_mut().flat_map(|chunk| chunk.chunks_mut(field.width)) {
            cell[field.width - 1] = cell[field.width - 1] + Lanes::splat(constant);
        }
    }

    /// Adds a multiple of a solution on the same mesh. Fields that it lacks take their part from its first.
    pub fn add(&mut self, factor: f64, other: &Self, machine: &Machine) -> Result<()> {
        for (index, field) in self.fields.iter_mut().enumerate() {
            let theirs = other.fields.get(index).unwrap_or(&other.fields[0]);
            machine.map(field.chunks.iter_mut().zip(&theirs.chunks), |(mine, theirs)| {
                vectorized::<T, _>(
                    #[inline(always)]
                    || {
                        let factor = Lanes::splat(T::Real::of(factor));
                        for n in 0..mine.len() {
                            mine[n] = mine[n] + theirs[n].times(factor);
                            keep_loop_scalar();
                        }
                    },
                );
                Ok(())
            })?;
        }
        Ok(())
    }

    /// This solution less another on the same mesh.
    pub fn less(&self, other: &Self, machine: &Machine) -> Result<Self> {
        let copy = |field: &CellValues<T>| {
            Ok(CellValues { width: field.width, chunks: machine.map(&field.chunks, |chunk| Ok(chunk.clone()))? })
        };
        let fields = self.fields.iter().map(copy).collect::<Result<_>>()?;
        let mut difference = Self { partition: self.partition.clone(), element: self.element, fields };
        difference.add(-1.0, other, machine).map(|()| difference)
    }

    /// The largest size of u, or of v times the interval's length, at the first node of any cell.
    pub fn size(&self) -> f64 {
        let largest = |field: &CellValues<T>| {
            vectorized::<T, _>(
                #[inline(always)]
                || {
                    let mut largest = Vector::<f64>::ZERO;
                    for batch in 0..self.partition.batches() {
                        largest = largest.max(&field.batch(batch)[field.width - 1].size());
                    }
                    // Differences count in the last batch, so that one cell with a fixed end is not taken for zero.
                    for values in field.batch(self.partition.batches() - 1) {
                        largest = largest.max(&values.size());
                    }
                    largest.0.into_iter().fold(0.0, f64::max)
                },
            )
        };
        match &self.fields[..] {
            [v, u, ..] => largest(u).max(largest(v) * self.partition.length().hi),
            fields => largest(&fields[0]),
        }
    }

    /// The same numbers in the next precision up.
    pub fn widened(&self, machine: &Machine) -> Result<Solution<T::Wide>> {
        let widen = |values: &T::Lanes| each!(T::Wide, |l| Scalar::round(values.get(l).exact()));
        let field = |field: &CellValues<T>| {
            let chunks = machine.map(&field.chunks, |chunk| Ok(chunk.iter().map(widen).collect()))?;
            Ok(CellValues { width: field.width, chunks })
        };
        let fields = self.fields.iter().map(field).collect::<Result<_>>()?;
        Ok(Solution { partition: self.partition.clone(), element: self.element, fields })
    }

    /// A variable at one point, if the element has it. A vertex takes the value from its left.
    pub fn at(&self, variable: Variable, x: Dd) -> Option<ComplexDd> {
        self.series().order(variable)?;
        let ((field, Operand { space, order }, sign), (cell, xi, h)) =
            (self.source(variable), self.partition.locate(x));
        let shape = self.element.spaces[space].basis.at(xi);
        let terms = field.batch(cell / LANES).iter().zip(on_differences(&shape, order));
        let sum: ComplexDd = terms.map(|(values, weight)| values.get(cell % LANES).exact() * weight).sum();
        Some((0..order).fold(sum * Dd::from(sign), |value, _| value / h))
    }
}

impl<T: Scalar> Cellwise for Solution<T> {
    fn partition(&self) -> &Partition {
        &self.partition
    }

    fn polynomial(&self, cell: usize, variable: Variable) -> Expansion {
        let ([a, b], (field, operand, sign)) = (self.partition.span(cell), self.source(variable));
        let own: Vec<ComplexDd> =
            field.batch(cell / LANES).iter().map(|values| values.get(cell % LANES).exact()).collect();
        let factor = (0..operand.order).fold(Dd::from(sign), |factor, _| factor / (b - a));
        expansion(&own, &self.element.spaces[operand.space].for_errors[0], operand.order, factor)
    }
}

/// A multiple of one derivative on one cell, from its coefficients and the shapes at a Gauss rule's points.
fn expansion(coefficients: &[ComplexDd], shapes: &[Shape], order: usize, factor: Dd) -> Expansion {
    let is_real = coefficients.iter().all(|z| z.im == Dd::ZERO);
    let value = |shape: &Shape| {
        let part = |part: fn(&ComplexDd) -> Dd| {
            let terms = coefficients.iter().map(part).zip(on_differences(shape, order));
            factor * terms.fold(Dd::ZERO, |sum, (coefficient, weight)| coefficient.fma(weight, sum))
        };
        ComplexDd::new(part(|z| z.re), if is_real { Dd::ZERO } else { part(|z| z.im) })
    };
    Expansion::through(&shapes.iter().map(value).collect::<Vec<ComplexDd>>())
}
