//! The direct solver: static condensation in every cell, then banded elimination. Its time and memory are linear.
//!
//! A cell's unknowns are split into the interior ones i and the kept ones k, which include those that it shares.
//!
//! 1. Condensation leaves the block `A_kk - A_ki A_ii⁻¹ A_ik` with the load `f_k - A_ki A_ii⁻¹ f_i`. It runs on all
//!    lanes at once, and on chunks in parallel.
//! 2. The chain of these small blocks is solved for the kept unknowns by [`super::banded`]. This step is serial.
//! 3. The interior unknowns are recovered as `u_i = A_ii⁻¹ f_i - A_ii⁻¹ A_ik u_k`, again in parallel.
//!
//! A cell numbers its unknowns from left to right. In the mixed method, the even ones are values of v = -u', and their
//! rows define v. The odd ones are values of u, and their rows state the differential equation.
//!
//! A batch is a group of consecutive cells, one to a vector lane, and a chunk is the run of batches that one parallel
//! task takes. The *stride* in this file is that of the banded system: the number of kept unknowns that each cell adds
//! to it.

use super::banded::{Banded, Segment, upper_size};
use super::lease_memory;
use crate::fem::{Series, singular};
use crate::interval::assembly::{CellMatrices, Conditions};
use crate::interval::element::{CONTINUOUS_SPACE, FIRST_UNKNOWN, last_unknown};
use crate::interval::mesh::{Loads, Partition};
use crate::interval::solution::{ChunkUnknowns, Solution};
use crate::interval::system::System;
use crate::problem::Method;
use crate::scalar::{
    LANES, Lanes, Ring, Scalar, Vector, binade, each, keep_loop_scalar, vectorized, widely_vectorized,
};
use crate::support::error::{ErrorKind, Result};

/// Condensation cannot swap rows, because all lanes take the same steps. It gives up at a multiplier larger than this.
const LARGEST_MULTIPLIER: f64 = 32.0;
/// In the mixed method, the kept row of the differential equation is scaled until its entries for v at the two vertices
/// add up to about this many times the interval's length.
const EQUATION_ROW_SIZE: f64 = 4.0;
/// The estimate of memory allows each cell this margin of numbers beyond its rows of the banded factor.
const FACTOR_MARGIN: usize = 2;
/// The [`Plan::space_mask`] of the standard method, whose unknowns all lie in the continuous space.
const ONE_SPACE: usize = 0;
/// The [`Plan::space_mask`] of the mixed method, whose odd unknowns lie in the discontinuous space.
const ALTERNATING_SPACES: usize = 1;

/// The most numbers that the solver holds for each cell, the solution included.
pub fn numbers_per_cell(series: Series) -> usize {
    Plan::condensed(series).numbers_per_cell()
}

/// Solves a system. If `loads` are given, they replace f, the point loads and the end values.
pub fn solve<T: Scalar>(system: &System<'_, T>, loads: Option<&Loads<T>>) -> Result<Solution<T>> {
    let condensed = Plan::condensed(system.series);
    match solve_with_plan(&condensed, system, loads) {
        // A cell's interior can be singular on a coarse mesh, although the whole system is not.
        Err(error) if error.kind() == ErrorKind::Singular && condensed.interior > 0 => {
            let whole = Plan::uncondensed(system.series);
            system
                .machine
                .check_fits((system.partition.cell_count() * whole.numbers_per_cell() * size_of::<T>()) as u64)?;
            solve_with_plan(&whole, system, loads)
        }
        result => result,
    }
}

/// The order of a cell's rows and columns: first those that condensation eliminates, then those that it keeps.
struct Plan {
    /// The unknowns in the order of their rows.
    rows: Vec<usize>,
    /// The unknowns in the order of their columns.
    columns: Vec<usize>,
    /// The number of unknowns that condensation eliminates.
    interior: usize,
    /// The bitwise AND of this mask and an unknown's number is the index of the unknown's space.
    space_mask: usize,
}

impl Plan {
    /// The plan that keeps only the unknowns at the two vertices, and in the mixed method the last value of u.
    fn condensed(series: Series) -> Self {
        let last = last_unknown(series);
        match series.method {
            Method::Standard => {
                let inner = FIRST_UNKNOWN + 1..last;
                let interior = inner.len();
                let order: Vec<usize> = inner.chain([FIRST_UNKNOWN, last]).collect();
                Self { rows: order.clone(), columns: order, interior, space_mask: ONE_SPACE }
            }
            // The rows of the differential equation eliminate the inner values of v, and the rows that define v
            // eliminate all values of u but one. So the pivots come from the two first-order operators. Pivoting on the
            // mass matrix would rebuild the second-order operator, and with it the N² growth of round-off that this
            // method avoids.
            Method::Mixed => {
                let last_u = last - 1;
                let u: Vec<usize> = (FIRST_UNKNOWN + 1..last_u).step_by(2).collect();
                let v: Vec<usize> = u.iter().map(|u| u + 1).collect();
                let kept = vec![FIRST_UNKNOWN, last_u, last];
                let rows = [&u[..], &v, &kept].concat();
                let columns = [&v[..], &u, &kept].concat();
                Self { rows, columns, interior: u.len() + v.len(), space_mask: ALTERNATING_SPACES }
            }
        }
    }

    /// The plan that leaves every unknown to the banded elimination, which can swap rows.
    fn uncondensed(series: Series) -> Self {
        let order: Vec<usize> = (FIRST_UNKNOWN..=last_unknown(series)).collect();
        Self { rows: order.clone(), columns: order, interior: 0, ..Self::condensed(series) }
    }

    /// The index of an unknown's space in its element. The rows of the two spaces differ in their units.
    #[inline(always)]
    fn space_of(&self, unknown: usize) -> usize {
        unknown & self.space_mask
    }

    /// The number of entries in a row of a cell's matrix, with the load.
    #[inline(always)]
    fn width(&self) -> usize {
        self.rows.len() + 1
    }

    /// The number of unknowns that condensation keeps.
    #[inline]
    fn kept(&self) -> usize {
        self.rows.len() - self.interior
    }

    /// The number of kept unknowns that each cell adds to the banded system.
    #[inline]
    fn banded_stride(&self) -> usize {
        self.kept() - 1
    }

    /// The number of entries of `A_ii⁻¹ [A_ik f_i]`, from which a cell's interior is recovered.
    #[inline]
    fn recovery_size(&self) -> usize {
        self.interior * (self.kept() + 1)
    }

    /// The most numbers held for each cell: its recovery rows, its kept unknowns, and the factor or the solution.
    fn numbers_per_cell(&self) -> usize {
        let stride = self.banded_stride();
        // The solution takes the place of the banded factor.
        let factor_or_solution = (upper_size(stride) + FACTOR_MARGIN).max(self.rows.len());
        self.recovery_size() + stride + factor_or_solution
    }
}

/// Takes the three steps of the module's description, in the order of rows and columns that `plan` gives.
fn solve_with_plan<T: Scalar>(plan: &Plan, system: &System<'_, T>, loads: Option<&Loads<T>>) -> Result<Solution<T>> {
    let _memory = lease_memory(system, plan.numbers_per_cell())?;
    let partition = &system.partition;
    let length = partition.length().hi;

    // The chunks are condensed in parallel, and the banded elimination takes them in order as they become ready.
    let mut banded = Banded::<T>::new(plan.banded_stride());
    let mut recoveries = Vec::with_capacity(partition.chunk_count());
    let condense = |chunk: usize| condense_chunk(plan, system, loads, length, chunk);
    system.machine.pipeline(partition.chunk_count(), condense, |(condensed, segment)| {
        banded.push(&condensed.blocks, segment);
        recoveries.push(condensed.recovery);
    })?;
    let segments = banded.finish(&system.machine.control)?;

    // The page faults of new memory cost a quarter of the whole solve. So the spent factor is not freed at once, which
    // would return it to the operating system, but chunk by chunk as the solution needs the room.
    let mut chunks = Vec::with_capacity(segments.len());
    for (chunk, (recovery, segment)) in recoveries.into_iter().zip(segments).enumerate() {
        chunks.push(unknowns_of_chunk(plan, partition, chunk, recovery, segment));
    }
    Solution::from_unknowns(system, chunks, Conditions::for_loads(loads))
}

/// Assembles and condenses one chunk of an interval of this `length`, and makes room for its part of the banded factor.
fn condense_chunk<T: Scalar>(
    plan: &Plan,
    system: &System<'_, T>,
    loads: Option<&Loads<T>>,
    length: f64,
    chunk: usize,
) -> Result<(Condensed<T>, Segment<T>)> {
    let partition = &system.partition;
    let mut condensed = Condensed::<T>::with_capacity(plan, partition.batches_of(chunk).len());
    let mut cell_count = 0;
    system.assemble(chunk, loads, CellMatrices::ordered(&plan.rows, &plan.columns), &mut |batch, cells| {
        cell_count += partition.cells_in(batch);
        condensed.push(plan, length, cells)
    })?;
    Ok((condensed, Segment::new(plan.banded_stride(), cell_count)))
}

/// The function that recovers all unknowns of any batch of one chunk. It owns the chunk's memory.
fn unknowns_of_chunk<'a, T: Scalar>(
    plan: &'a Plan,
    partition: &'a Partition,
    chunk: usize,
    recovery: Vec<T::Lanes>,
    segment: Segment<T>,
) -> ChunkUnknowns<'a, T> {
    let stride = plan.banded_stride();
    let first_batch = partition.batches_of(chunk).start;
    Box::new(move |batch, unknowns| {
        let batch_in_chunk = batch - first_batch;
        let first_kept = batch_in_chunk * LANES * stride;
        let last_kept = first_kept + partition.cells_in(batch) * stride;
        let kept_values = &segment.unknowns(stride)[first_kept..=last_kept];
        let recovery = &recovery[batch_in_chunk * plan.recovery_size()..][..plan.recovery_size()];
        recover(plan, kept_values, recovery, unknowns);
    })
}

/// What condensation leaves of the batches of one chunk.
struct Condensed<T: Scalar> {
    /// For each batch, the rows of the kept unknowns with their loads.
    blocks: Vec<T::Lanes>,
    /// For each batch, the rows of `A_ii⁻¹ [A_ik f_i]`, from the last to the first.
    recovery: Vec<T::Lanes>,
}

impl<T: Scalar> Condensed<T> {
    fn with_capacity(plan: &Plan, batches: usize) -> Self {
        Self {
            blocks: Vec::with_capacity(batches * plan.kept() * (plan.kept() + 1)),
            recovery: Vec::with_capacity(batches * plan.recovery_size()),
        }
    }

    /// Condenses one more batch of a mesh on an interval of this length. Fails if a pivot is too small to trust.
    fn push(&mut self, plan: &Plan, length: f64, cells: &mut CellMatrices<T>) -> Result<()> {
        let entries = &mut cells.entries[..];
        let is_stable = widely_vectorized::<T, _>(
            #[inline(always)]
            || {
                let largest_multipliers = eliminate_interior::<T>(plan, entries);
                push_recovery::<T>(plan, entries, &mut self.recovery);
                push_block::<T>(plan, length, entries, &mut self.blocks);

                let mut is_stable = true;
                for multiplier in &largest_multipliers.0 {
                    is_stable &= *multiplier <= LARGEST_MULTIPLIER;
                }
                is_stable
            },
        );
        if is_stable { Ok(()) } else { Err(singular()) }
    }
}

/// Eliminates the interior unknowns from all later rows, and replaces each pivot by its inverse.
///
/// Returns the largest multiplier in each lane, or NaN where the inverse of a pivot is not finite.
#[inline(always)]
fn eliminate_interior<T: Scalar>(plan: &Plan, entries: &mut [T::Lanes]) -> Vector<f64> {
    let width = plan.width();
    let mut largest = Vector::<f64>::ZERO;
    let mut zero_or_nan = Vector::<f64>::ZERO;
    for k in 0..plan.interior {
        let (pivot_row, mut later_rows) = entries[k * width..].split_at_mut(width);
        let inverse = T::Lanes::splat(T::of(1.0)).over(pivot_row[k]);
        pivot_row[k] = inverse;
        // Zero times an inverse that is not finite is NaN.
        zero_or_nan = inverse.size().fma(Vector::ZERO, zero_or_nan);

        for &unknown in &plan.rows[k + 1..] {
            let (row, rest) = later_rows.split_at_mut(width);
            later_rows = rest;
            let multiplier = row[k] * inverse;
            // A multiplier between rows of different units says nothing about stability.
            if plan.space_of(unknown) == plan.space_of(plan.rows[k]) {
                largest = largest.max(&multiplier.size());
            }
            subtract_multiple::<T>(&mut row[k + 1..], &multiplier, &pivot_row[k + 1..]);
        }
    }
    largest + zero_or_nan
}

/// Substitutes back through the interior rows, and appends the rows of `A_ii⁻¹ [A_ik f_i]` as they are found.
#[inline(always)]
fn push_recovery<T: Scalar>(plan: &Plan, entries: &mut [T::Lanes], recovery: &mut Vec<T::Lanes>) {
    let width = plan.width();
    let interior = plan.interior;
    for k in (0..interior).rev() {
        let (row, later_rows) = entries[k * width..].split_at_mut(width);
        let (triangle, kept) = row.split_at_mut(interior);
        for j in k + 1..interior {
            // Row j is the row `j - k - 1` of the later rows, and its kept columns start at `interior`.
            subtract_multiple::<T>(kept, &triangle[j], &later_rows[(j - k - 1) * width + interior..]);
        }
        // The diagonal holds the inverse of the pivot.
        for value in kept {
            *value = *value * triangle[k];
            recovery.push(*value);
        }
    }
}

/// Appends the rows of the kept unknowns, without the columns that were eliminated.
#[inline(always)]
fn push_block<T: Scalar>(plan: &Plan, length: f64, entries: &[T::Lanes], blocks: &mut Vec<T::Lanes>) {
    let width = plan.width();
    for i in plan.interior..plan.rows.len() {
        let row = &entries[i * width..][plan.interior..width];
        if plan.space_of(plan.rows[i]) == CONTINUOUS_SPACE {
            for value in row {
                blocks.push(*value);
            }
            continue;
        }
        // A row of the differential equation in the mixed method carries the units of d, as its entries for v at the
        // two vertices show. A power of two removes those units, so that the row competes fairly for the pivots of the
        // banded elimination.
        let right_vertex = row.len() - 2; // The last column is the load.
        let at_vertices = row[0].size() + row[right_vertex].size();
        let scale = each!(T::Real, |l| T::Real::of(binade(EQUATION_ROW_SIZE * length / at_vertices.0[l])));
        for value in row {
            blocks.push(value.times(scale));
        }
    }
}

/// `row -= factor * other`.
#[inline(always)]
fn subtract_multiple<T: Scalar>(row: &mut [T::Lanes], factor: &T::Lanes, other: &[T::Lanes]) {
    let factor = -*factor;
    let other = &other[..row.len()];
    for j in 0..row.len() {
        row[j] = factor.fma(other[j], row[j]);
        // The compiler must vectorise along the lanes, and not across the steps of this loop.
        keep_loop_scalar();
    }
}

/// Writes all unknowns of a batch. `kept_values` are the kept unknowns of its cells, from left to right.
fn recover<T: Scalar>(plan: &Plan, kept_values: &[T], recovery: &[T::Lanes], unknowns: &mut [T::Lanes]) {
    let (interior, kept) = plan.columns.split_at(plan.interior);
    let stride = kept.len() - 1;
    vectorized::<T, _>(
        #[inline(always)]
        || {
            let row_length = kept.len() + 1;
            for j in 0..kept.len() {
                unknowns[kept[j]] = gather(&kept_values[j..], stride);
            }
            for n in 0..interior.len() {
                // A row has an entry for each kept unknown, and then the load. The rows are stored last to first.
                let row = &recovery[n * row_length..][..row_length];
                let mut value = row[kept.len()];
                for j in 0..kept.len() {
                    value = (-row[j]).fma(unknowns[kept[j]], value);
                }
                unknowns[interior[interior.len() - 1 - n]] = value;
            }
        },
    );
}

/// Puts the values that lie `stride` apart into the lanes. Lanes past the end take the last value.
#[inline(always)]
fn gather<T: Scalar>(values: &[T], stride: usize) -> T::Lanes {
    // A full batch with the stride of a condensed plan, 1 (standard) or 2 (mixed), needs no check of its bounds.
    if stride == 1
        && let Some(full) = values.first_chunk::<LANES>()
    {
        each!(T, |l| full[l])
    } else if stride == 2
        && let Some(full) = values.first_chunk::<{ 2 * LANES - 1 }>()
    {
        each!(T, |l| full[2 * l])
    } else {
        each!(T, |l| values[(l * stride).min(values.len() - 1)])
    }
}
