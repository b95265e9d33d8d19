//! Sets memory aside for a solve, so that solves which run side by side stay within one budget.

use crate::interval::element::stride;
use crate::interval::system::System;
use crate::scalar::Scalar;
use crate::support::error::Result;
use crate::support::memory::Lease;

/// Beside a solve stand the coarser solution, and one of another scaling or precision.
const SOLUTIONS_BESIDE: usize = 2;

/// Waits for room for so many numbers in each cell.
pub fn lease<T: Scalar>(system: &System<'_, T>, numbers_per_cell: usize) -> Result<Lease> {
    let numbers = numbers_per_cell + SOLUTIONS_BESIDE * (stride(system.series) + 1);
    system.machine.lease((system.partition.cells() * numbers * size_of::<T>()) as u64)
}
