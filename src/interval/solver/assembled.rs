//! Hands a system to a solver that needs the whole matrix.

use super::lease::lease;
use crate::fem::{Assembled, Series, detached, singular};
use crate::interval::assembly::Cells;
use crate::interval::element::stride;
use crate::interval::solution::{Solution, Unknowns};
use crate::interval::system::System;
use crate::scalar::{LANES, Lanes, Scalar, each};
use crate::support::control::Control;
use crate::support::error::Result;

/// Triplets, their sorted copy, the matrix, and the factors with their fill.
pub fn numbers_per_cell(series: Series) -> usize {
    20 * (stride(series) + 1).pow(2) + 60 * stride(series)
}

/// With the unknowns numbered from left to right.
fn assemble<T: Scalar>(system: &System<'_, T>) -> Result<Assembled<T>> {
    let (partition, stride) = (&system.partition, stride(system.series));
    let mut entries = Vec::with_capacity(partition.cells() * (stride + 1).pow(2));
    let mut load = vec![T::ZERO; partition.cells() * stride + 1];
    let order: Vec<usize> = (0..=stride).collect();
    for chunk in 0..partition.chunks() {
        system.assemble(chunk, None, Cells::ordered(&order, &order), &mut |batch, cells| {
            for lane in 0..partition.filled(batch) {
                let first = (batch * LANES + lane) * stride;
                for i in 0..=stride {
                    let row = (0..=stride).map(|j| (first + i, first + j, cells.at(i, j).get(lane)));
                    entries.extend(row.filter(|&(.., value)| value != T::ZERO));
                    load[first + i] = load[first + i] + cells.at(i, stride + 1).get(lane);
                }
            }
            Ok(())
        })?;
    }
    let is_finite = entries.iter().map(|entry| &entry.2).chain(&load).all(|value| value.size().is_finite());
    if is_finite { Ok(Assembled { entries, load }) } else { Err(singular()) }
}

/// Runs `job` on the assembled system, and builds the solution from the unknowns that it returns.
pub fn solve_with<T: Scalar, R: Send + 'static>(
    system: &System<'_, T>,
    job: impl FnOnce(Assembled<T>, &Control) -> Result<(Vec<T>, R)> + Send + 'static,
) -> Result<(Solution<T>, R)> {
    let lease = lease(system, numbers_per_cell(system.series))?;
    let assembled = assemble(system)?;
    // The lease goes with the job, which holds its memory even after it is left behind.
    let ((values, report), _lease) =
        detached(&system.machine.control, move |control| Ok((job(assembled, control)?, lease)))?;
    // faer's LU does not report a zero pivot.
    if !values.iter().all(|value| value.size().is_finite()) {
        return Err(singular());
    }
    let (stride, last) = (stride(system.series), system.partition.cells() - 1);
    let write = |batch: usize, unknowns: &mut [T::Lanes]| {
        for (j, unknown) in unknowns.iter_mut().enumerate() {
            *unknown = each!(T, |l| values[(batch * LANES + l).min(last) * stride + j]);
        }
    };
    let chunks = (0..system.partition.chunks()).map(|_| Box::new(write) as Unknowns<'_, T>).collect();
    Ok((Solution::from_unknowns(system, chunks, true)?, report))
}
