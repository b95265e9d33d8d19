//! The residual `b - A x` of a whole mesh, summed cell by cell into a vector in double-double.
//!
//! There are two residuals. The *rounded* one uses the cell matrices as the solver rounds them, so it vanishes at the
//! solution of the rounded system. The *wide* one integrates in double-double, so it vanishes at the solution that is
//! free of round-off. In both, the entry of an unknown whose value is given is the reaction there: the flux that it
//! takes to hold that value.
//!
//! Each thread takes a *strip*, which is a range of columns of cells. It works on a batch of cells at a time, with one
//! cell in each lane of a SIMD vector.
#![expect(clippy::redundant_closure_for_method_calls, reason = "a method's path would fix the assembler's lifetime")]

use std::ops::Range;

use super::assembly::{CellAssembler, Tabulation};
use super::mesh::{CellBatch, DofMap, add_to, entry, zeros};
use super::system::System;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar};
use crate::support::error::Result;

/// A strip of columns has at least this many unknowns, so that it is worth waking a thread for.
const MIN_STRIP_UNKNOWNS: usize = 4096;
/// A strip has at least this many cells, so that most of its batches are full.
const MIN_STRIP_CELLS: usize = 4 * LANES;
/// A mesh is divided into at most this many strips.
const MAX_STRIPS: usize = 64;

/// A function that subtracts `A x` from the loads of a batch of cells, given the values x in those cells.
type Subtraction<T> =
    for<'a> fn(&mut CellAssembler<'a, T>, &CellBatch, &[<T as Scalar>::Lanes], &mut [<T as Scalar>::Lanes]);

/// The residual of the system as it is rounded to `T`.
pub fn rounded_residual<T: Scalar>(system: &System<'_>, values: &[Dd]) -> Result<Vec<Dd>> {
    residual::<T>(system, values, |assembler, batch, values, loads| assembler.subtract_products(batch, values, loads))
}

/// The residual of the system itself, in double-double.
pub fn wide_residual(system: &System<'_>, values: &[Dd]) -> Result<Vec<Dd>> {
    fn without_matrices<T: Scalar>(system: &System<'_>, values: &[Dd]) -> Result<Vec<Dd>> {
        residual::<T>(system, values, |assembler, batch, values, loads| {
            assembler.subtract_integrals(batch, values, loads);
        })
    }
    if system.dof_map.is_complex(values) {
        without_matrices::<ComplexDd>(system, values)
    } else {
        without_matrices::<Dd>(system, values)
    }
}

/// Sums the residuals of all cells, and the loads of the boundary. It reports one step of progress for each cell.
fn residual<T: Scalar>(system: &System<'_>, values: &[Dd], subtract: Subtraction<T>) -> Result<Vec<Dd>> {
    let dof_map = &system.dof_map;
    let tables = Tabulation::<T>::new(system, &system.form.coefficients_and_f)?;
    let [columns, _] = dof_map.cells();
    let width = strip_width(dof_map);
    let first_columns: Vec<usize> = (0..columns).step_by(width).collect();

    let mut sums = zeros::<T>(dof_map);
    dof_map.in_strips(&mut sums, &first_columns, system.machine, &|first, sums| {
        add_strip(&tables, first..columns.min(first + width), values, subtract, sums)
    })?;
    for &(index, load) in &system.boundary.loads {
        add_to::<T>(&mut sums, index, load);
    }
    Ok(sums)
}

/// The number of columns of cells that one thread takes at a time.
fn strip_width(dof_map: &DofMap) -> usize {
    let [columns, rows] = dof_map.cells();
    let for_enough_unknowns = MIN_STRIP_UNKNOWNS.div_ceil(dof_map.slots_per_column());
    let for_enough_cells = MIN_STRIP_CELLS.div_ceil(rows);
    columns.div_ceil(MAX_STRIPS).max(for_enough_unknowns).max(for_enough_cells)
}

/// Adds the residuals of the cells in some columns to `sums`, which starts at the origin of the first column.
fn add_strip<T: Scalar>(
    tables: &Tabulation<'_, T>,
    columns: Range<usize>,
    values: &[Dd],
    subtract: Subtraction<T>,
    sums: &mut [Dd],
) -> Result<()> {
    let dof_map = &tables.system.dof_map;
    let control = &tables.system.machine.control;
    let [_, rows] = dof_map.cells();
    let strip_origin = dof_map.origin([columns.start, 0]);
    let cells: Vec<[usize; 2]> = columns.flat_map(|i| (0..rows).map(move |j| [i, j])).collect();

    let mut assembler = CellAssembler::new(tables);
    let mut cell_values = vec![T::Lanes::ZERO; dof_map.element.size()];
    let mut cell_residuals = cell_values.clone();
    for batch in cells.chunks(LANES).map(CellBatch::of) {
        control.check()?;
        let origins = batch.cells.map(|cell| dof_map.origin(cell));

        let mut is_zero = true;
        for (lanes, offset) in cell_values.iter_mut().zip(&dof_map.offsets) {
            for lane in 0..LANES {
                let value: T = entry(values, origins[lane] + offset);
                lanes.set(lane, value);
                is_zero &= value == T::ZERO;
            }
        }

        assembler.enter(&batch);
        assembler.load(&mut cell_residuals);
        // Before the first solve, only cells on the boundary have values that are not zero.
        if !is_zero {
            subtract(&mut assembler, &batch, &cell_values, &mut cell_residuals);
        }

        for (lanes, offset) in cell_residuals.iter().zip(&dof_map.offsets) {
            for lane in 0..batch.filled {
                add_to::<T>(sums, origins[lane] + offset - strip_origin, lanes.get(lane).exact());
            }
        }
    }
    control.advance(cells.len() as u64);
    Ok(())
}
