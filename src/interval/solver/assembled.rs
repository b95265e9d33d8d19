//! Hands a system to a general sparse solver, which needs the whole matrix.
//!
//! The unknowns are numbered from left to right, so unknown j of cell c has the global number `c * stride + j`, where
//! the stride is the number of unknowns that each cell adds. The solver runs on a thread of its own, which is left
//! behind if the user cancels.

use super::lease_memory;
use crate::fem::{Assembled, MatrixEntry, Series, detached, singular};
use crate::interval::assembly::{CellMatrices, Conditions};
use crate::interval::element::{stride, unknowns_per_cell};
use crate::interval::solution::{ChunkUnknowns, Solution};
use crate::interval::system::System;
use crate::scalar::{LANES, Lanes, Scalar, each};
use crate::support::control::Control;
use crate::support::error::Result;

/// An estimate of the numbers that are held for each entry of a cell's matrix.
const NUMBERS_PER_ENTRY: usize = 20;
/// An estimate of the further numbers that are held for each unknown.
const NUMBERS_PER_UNKNOWN: usize = 60;

/// The numbers that are held for each cell: the triplets, their sorted copy, the matrix, and its factors with their
/// fill-in.
pub fn numbers_per_cell(series: Series) -> usize {
    NUMBERS_PER_ENTRY * unknowns_per_cell(series).pow(2) + NUMBERS_PER_UNKNOWN * stride(series)
}

/// Runs `solver` on the assembled system. `solver` returns the unknowns and a report, which is passed on with the
/// solution.
pub fn solve_with<T: Scalar, R: Send + 'static>(
    system: &System<'_, T>,
    solver: impl FnOnce(Assembled<T>, &Control) -> Result<(Vec<T>, R)> + Send + 'static,
) -> Result<(Solution<T>, R)> {
    let lease = lease_memory(system, numbers_per_cell(system.series))?;
    let assembled = assemble(system)?;

    // The claim on the memory budget moves to the solver's thread, since that thread still uses its memory after it is
    // left behind.
    let job = move |control: &Control| Ok((solver(assembled, control)?, lease));
    let ((values, report), _lease) = detached(&system.machine.control, job)?;
    // faer's LU does not report a zero pivot.
    if !values.iter().all(is_finite) {
        return Err(singular());
    }
    Ok((solution_from(system, &values)?, report))
}

fn assemble<T: Scalar>(system: &System<'_, T>) -> Result<Assembled<T>> {
    let partition = &system.partition;
    let stride = stride(system.series);
    let mut entries = Vec::with_capacity(partition.cell_count() * (stride + 1).pow(2));
    let mut load = vec![T::ZERO; partition.cell_count() * stride + 1];

    let mut add_batch = |batch: usize, cells: &mut CellMatrices<T>| {
        for lane in 0..partition.cells_in(batch) {
            let first = (batch * LANES + lane) * stride;
            for i in 0..cells.size {
                for j in 0..cells.size {
                    let value = cells.at(i, j).get(lane);
                    if value != T::ZERO {
                        entries.push(MatrixEntry { row: first + i, column: first + j, value });
                    }
                }
                load[first + i] = load[first + i] + cells.load(i).get(lane);
            }
        }
        Ok(())
    };
    let natural_order: Vec<usize> = (0..=stride).collect();
    for chunk in 0..partition.chunk_count() {
        system.assemble(chunk, None, CellMatrices::ordered(&natural_order, &natural_order), &mut add_batch)?;
    }

    if entries.iter().all(|entry| is_finite(&entry.value)) && load.iter().all(is_finite) {
        Ok(Assembled { entries, load })
    } else {
        Err(singular())
    }
}

/// The solution that has these values of the globally numbered unknowns.
fn solution_from<T: Scalar>(system: &System<'_, T>, values: &[T]) -> Result<Solution<T>> {
    let stride = stride(system.series);
    let last_cell = system.partition.cell_count() - 1;
    let write_batch = |batch: usize, unknowns: &mut [T::Lanes]| {
        for (j, unknown) in unknowns.iter_mut().enumerate() {
            *unknown = each!(T, |l| values[(batch * LANES + l).min(last_cell) * stride + j]);
        }
    };
    let chunks = (0..system.partition.chunk_count()).map(|_| Box::new(write_batch) as ChunkUnknowns<'_, T>).collect();
    Solution::from_unknowns(system, chunks, Conditions::Inhomogeneous)
}

fn is_finite<T: Scalar>(value: &T) -> bool {
    value.size().is_finite()
}
