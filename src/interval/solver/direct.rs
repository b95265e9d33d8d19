//! The direct solver: static condensation in every cell at once, then banded elimination. Linear in time and memory.

use super::banded::{Banded, Part, upper_size};
use super::lease::lease;
use crate::fem::{Series, singular};
use crate::interval::assembly::Cells;
use crate::interval::element::stride;
use crate::interval::mesh::Loads;
use crate::interval::solution::{Solution, Unknowns};
use crate::interval::system::System;
use crate::problem::Method;
use crate::scalar::{
    LANES, Lanes, Ring, Scalar, Vector, binade, each, keep_loop_scalar, vectorized, widely_vectorized,
};
use crate::support::error::{ErrorKind, Result};

/// Condensation cannot pivot, because all lanes take the same steps. Past this multiplier it gives up.
const LARGEST_MULTIPLIER: f64 = 32.0;

/// The order of a cell's rows and columns: first the pivots that condensation takes, then what it keeps.
struct Plan {
    rows: Vec<usize>,
    columns: Vec<usize>,
    pivots: usize,
    /// Unknowns of the mixed method alternate between two kinds, whose units differ.
    kinds: usize,
}

impl Plan {
    fn condensed(series: Series) -> Self {
        let last = stride(series);
        let (pivots, kept): (Vec<(usize, usize)>, Vec<usize>) = match series.method {
            Method::Standard => ((1..last).map(|j| (j, j)).collect(), vec![0, last]),
            // The pivots are the two first-order operators, and one value of u stays. Pivoting on the mass matrix
            // would rebuild the second-order operator, and with it the N² growth that this method avoids.
            Method::Mixed => {
                let v_by_balance = (2..last).step_by(2).map(|v| (v - 1, v));
                (v_by_balance.clone().chain(v_by_balance.map(|(u, v)| (v, u))).collect(), vec![0, last - 1, last])
            }
        };
        Self::new(series, &pivots, &kept)
    }

    /// Leaves every unknown to the banded elimination.
    fn whole(series: Series) -> Self {
        Self::new(series, &[], &(0..=stride(series)).collect::<Vec<usize>>())
    }

    fn new(series: Series, pivots: &[(usize, usize)], kept: &[usize]) -> Self {
        Self {
            rows: pivots.iter().map(|pivot| pivot.0).chain(kept.iter().copied()).collect(),
            columns: pivots.iter().map(|pivot| pivot.1).chain(kept.iter().copied()).collect(),
            pivots: pivots.len(),
            kinds: stride(series) / series.degree,
        }
    }

    fn kept(&self) -> usize {
        self.rows.len() - self.pivots
    }

    fn numbers_per_cell(&self) -> usize {
        let (stride, solution) = (self.kept() - 1, self.rows.len());
        self.pivots * (self.kept() + 1) + stride + (upper_size(stride) + 2).max(solution)
    }
}

pub fn numbers_per_cell(series: Series) -> usize {
    Plan::condensed(series).numbers_per_cell()
}

pub fn solve<T: Scalar>(system: &System<'_, T>, loads: Option<&Loads<T>>) -> Result<Solution<T>> {
    let condensed = Plan::condensed(system.series);
    match solve_by(&condensed, system, loads) {
        // A cell's interior can be singular on a coarse mesh, although the whole system is not.
        Err(error) if error.kind() == ErrorKind::Singular && condensed.pivots > 0 => {
            let whole = Plan::whole(system.series);
            system.machine.reserve((system.partition.cells() * whole.numbers_per_cell() * size_of::<T>()) as u64)?;
            solve_by(&whole, system, loads)
        }
        result => result,
    }
}

fn solve_by<T: Scalar>(plan: &Plan, system: &System<'_, T>, loads: Option<&Loads<T>>) -> Result<Solution<T>> {
    let _lease = lease(system, plan.numbers_per_cell())?;
    let (partition, kept, length) = (&system.partition, plan.kept(), system.partition.length().hi);
    let condense_chunk = |chunk: usize| {
        let (batches, mut count) = (partition.batches_of(chunk).len(), 0);
        let mut blocks = Vec::with_capacity(batches * kept * (kept + 1));
        let mut interiors = Vec::with_capacity(batches * plan.pivots * (kept + 1));
        system.assemble(chunk, loads, Cells::ordered(&plan.rows, &plan.columns), &mut |batch, cells| {
            count += partition.filled(batch);
            condense(plan, length, cells, &mut blocks, &mut interiors).then_some(()).ok_or_else(singular)
        })?;
        Ok((blocks, Part::new(kept - 1, count), interiors))
    };
    let mut banded = Banded::<T>::new(kept - 1);
    let mut interiors = Vec::with_capacity(partition.chunks());
    system.machine.pipeline(partition.chunks(), condense_chunk, |(blocks, part, interior)| {
        banded.push(&blocks, part);
        interiors.push((partition.batches_of(interiors.len()).start, interior));
    })?;
    let parts = banded.finish(&system.machine.control)?;
    // Fresh pages cost a quarter of the whole solve. So the spent factor is not freed at once, which would return it to
    // the system, but chunk by chunk as the solution needs the room.
    let mut chunks: Vec<Unknowns<'_, T>> = Vec::with_capacity(parts.len());
    for ((first, interior), part) in interiors.into_iter().zip(parts) {
        chunks.push(Box::new(move |batch, unknowns| {
            let (size, stride, before) = (plan.pivots * (kept + 1), kept - 1, batch - first);
            let values = &part.unknowns(stride)[before * LANES * stride..][..=partition.filled(batch) * stride];
            recover(plan, values, &interior[before * size..][..size], unknowns);
        }));
    }
    Solution::from_unknowns(system, chunks, loads.is_none())
}

/// Eliminates the interior of each cell. Appends what is kept to `blocks`, and to `interiors` how each eliminated
/// unknown follows from the kept ones. False if a pivot was too small to trust.
fn condense<T: Scalar>(
    plan: &Plan,
    length: f64,
    cells: &mut Cells<T>,
    blocks: &mut Vec<T::Lanes>,
    interiors: &mut Vec<T::Lanes>,
) -> bool {
    let (width, &Plan { ref rows, pivots, kinds, .. }) = (cells.size + 1, plan);
    let entries = &mut cells.entries[..];
    widely_vectorized::<T, _>(
        #[inline(always)]
        || {
            // Zero times an inverse that is not finite is NaN, which then fails the comparison as well.
            let (mut largest, mut finite) = (Vector::<f64>::ZERO, Vector::<f64>::ZERO);
            for k in 0..pivots {
                let (pivot_row, mut later_rows) = entries[k * width..].split_at_mut(width);
                let inverse = T::Lanes::splat(T::of(1.0)).over(pivot_row[k]);
                (pivot_row[k], finite) = (inverse, inverse.size().fma(Vector::ZERO, finite));
                for &unknown in &rows[k + 1..] {
                    let row;
                    (row, later_rows) = later_rows.split_at_mut(width);
                    let multiplier = row[k] * inverse;
                    if (unknown ^ rows[k]) & (kinds - 1) == 0 {
                        largest = largest.max(&multiplier.size());
                    }
                    subtract::<T>(&mut row[k + 1..], &multiplier, &pivot_row[k + 1..]);
                }
            }
            for k in (0..pivots).rev() {
                let (row, later_rows) = entries[k * width..].split_at_mut(width);
                let (triangle, kept) = row.split_at_mut(pivots);
                for j in k + 1..pivots {
                    subtract::<T>(kept, &triangle[j], &later_rows[(j - k - 1) * width + pivots..]);
                }
                for value in kept {
                    *value = *value * triangle[k];
                    interiors.push(*value);
                }
            }
            for i in pivots..rows.len() {
                let kept = &entries[i * width..][pivots..width];
                if rows[i] & (kinds - 1) == 0 {
                    for value in kept {
                        blocks.push(*value);
                    }
                    continue;
                }
                // A balance row carries the units of d. Rid of them, it competes fairly for the banded pivots.
                let reach = kept[0].size() + kept[kept.len() - 2].size();
                let unit = each!(T::Real, |l| T::Real::of(binade(4.0 * length / reach.0[l])));
                for value in kept {
                    blocks.push(value.times(unit));
                }
            }
            let mut is_trusted = true;
            for multiplier in &(largest + finite).0 {
                is_trusted &= *multiplier <= LARGEST_MULTIPLIER;
            }
            is_trusted
        },
    )
}

#[inline(always)]
fn subtract<T: Scalar>(row: &mut [T::Lanes], factor: &T::Lanes, other: &[T::Lanes]) {
    let factor = -*factor;
    let other = &other[..row.len()];
    for j in 0..row.len() {
        row[j] = factor.fma(other[j], row[j]);
        keep_loop_scalar();
    }
}

/// All the unknowns of a batch, from the kept ones along its cells.
fn recover<T: Scalar>(plan: &Plan, values: &[T], interior: &[T::Lanes], unknowns: &mut [T::Lanes]) {
    let (eliminated, kept) = plan.columns.split_at(plan.pivots);
    let stride = kept.len() - 1;
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in 0..kept.len() {
                let from = &values[j..];
                unknowns[kept[j]] = match (stride, from.first_chunk::<LANES>(), from.first_chunk::<{ 2 * LANES - 1 }>())
                {
                    (1, Some(full), _) => each!(T, |l| full[l]),
                    (2, _, Some(full)) => each!(T, |l| full[2 * l]),
                    _ => each!(T, |l| from[(l * stride).min(from.len() - 1)]),
                };
            }
            for n in 0..eliminated.len() {
                let row = &interior[n * (stride + 2)..][..stride + 2];
                let mut value = row[stride + 1];
                for j in 0..kept.len() {
                    value = (-row[j]).fma(unknowns[kept[j]], value);
                }
                unknowns[eliminated[eliminated.len() - 1 - n]] = value;
            }
        },
    );
}
