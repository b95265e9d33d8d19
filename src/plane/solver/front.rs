//! A dense front: gathers two halves, eliminates with faer's products of matrices, and solves with what that leaves.
//!
//! As in `tile.rs`, a matrix is one lower triangle or two. Here each is kept column by column, in a whole square.

use std::ops::Range;

use bytemuck::Pod;
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};

use super::plan::{FrontPlan, HalfBox};
use super::tile::in_triangle;
use crate::scalar::{Lanes, Scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// So many columns are eliminated one by one.
const NARROW_PANEL: usize = 8;
/// A triangle is updated in about so many blocks of columns, within these widths. The upper part of each is wasted.
const BLOCKS: usize = 6;
const BLOCK_WIDTHS: [usize; 2] = [24, 192];
/// A product is cut after so many terms, so that it can be stopped.
const MOST_TERMS: usize = 512;
/// An update of fewer multiplications is not worth waking a thread.
const THREADED_WORK: usize = 1 << 21;

/// A number that the processor has, and so faer's kernels too.
pub trait Hardware: Scalar + ComplexField + Pod {}

impl<T: Scalar + ComplexField + Pod> Hardware for T {}

pub struct Front<'a, T> {
    pub plan: &'a FrontPlan,
    pub triangles: usize,
    /// For each triangle, the columns that are eliminated. They become the factors, with one over each pivot on the
    /// diagonal.
    pub panels: &'a mut [T],
    /// The Schur complement that the box hands up: each triangle in turn.
    pub complement: &'a mut [T],
}

impl<T: Hardware> Front<'_, T> {
    /// Fresh pages hold zeros already, but one that is read before it is written takes two faults instead of one.
    pub fn clear(&mut self, machine: &Machine) -> Result<()> {
        for triangle in 0..self.triangles {
            for column in 0..self.plan.size() {
                machine.control.check()?;
                bytemuck::fill_zeroes(self.column(triangle, column));
            }
        }
        Ok(())
    }

    /// From the diagonal down.
    #[inline(always)]
    fn column(&mut self, triangle: usize, column: usize) -> &mut [T] {
        let (size, eliminated) = (self.plan.size(), self.plan.eliminated);
        match column.checked_sub(eliminated) {
            None => &mut self.panels[(triangle * eliminated + column) * size..][column..size],
            Some(column) => {
                let kept = size - eliminated;
                &mut self.complement[(triangle * kept + column) * kept..][column..kept]
            }
        }
    }

    /// Adds the Schur complement in one lane of a tile's front.
    pub fn add_tile(
        &mut self,
        tile: &FrontPlan,
        HalfBox { rows, order, .. }: &HalfBox,
        front: &[T::Lanes],
        lane: usize,
    ) {
        let (size, skipped) = (in_triangle(tile.size(), 0), tile.eliminated);

        for own in 0..self.triangles {
            let other = self.triangles - 1 - own;
            for (n, &j) in order.iter().enumerate() {
                let column = self.column(own, rows[j]);
                for &i in &order[n..] {
                    let place = if i >= j {
                        own * size + in_triangle(skipped + i, skipped + j)
                    } else {
                        other * size + in_triangle(skipped + j, skipped + i)
                    };
                    column[rows[i] - rows[j]] += front[place].get(lane);
                }
            }
        }
    }

    /// Adds that of a dense half. Its rows lie in a few unbroken runs.
    pub fn add_complement(&mut self, rows: &[usize], theirs: &[T], machine: &Machine) -> Result<()> {
        let kept = rows.len();
        let ends: Vec<usize> = (1..=kept).filter(|&end| end == kept || rows[end] != rows[end - 1] + 1).collect();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for triangle in 0..self.triangles {
                    for j in 0..kept {
                        machine.control.check()?;
                        let (column, entries) =
                            (self.column(triangle, rows[j]), &theirs[(triangle * kept + j) * kept..][..kept]);
                        let mut start = j;
                        for &end in &ends {
                            if end > start {
                                let (sums, terms) =
                                    (&mut column[rows[start] - rows[j]..][..end - start], &entries[start..end]);
                                for n in 0..terms.len() {
                                    sums[n] += terms[n];
                                }
                                start = end;
                            }
                        }
                    }
                }
                Ok(())
            },
        )
    }

    /// `unscaled` is room for the eliminated columns as they were before the division by their pivots.
    pub fn eliminate(mut self, unscaled: &mut [T], machine: &Machine) -> Result<()> {
        let (size, eliminated) = (self.plan.size(), self.plan.eliminated);

        self.eliminate_columns(0..eliminated, unscaled, machine)?;
        let kept = size - eliminated;
        for own in (0..self.triangles).filter(|_| kept * eliminated > 0) {
            let [left, right] =
                [(&*self.panels, own), (&unscaled[..], self.triangles - 1 - own)].map(|(all, triangle)| {
                    MatRef::from_column_major_slice(
                        &all[triangle * size * eliminated..][..size * eliminated],
                        size,
                        eliminated,
                    )
                });
            let target = MatMut::from_column_major_slice_mut(
                &mut self.complement[own * kept * kept..][..kept * kept],
                kept,
                kept,
            );
            update(target, left.subrows(eliminated, kept), right.subrows(eliminated, kept), machine)?;
        }
        Ok(())
    }

    /// By halves, so that nearly all the work is in products.
    fn eliminate_columns(&mut self, columns: Range<usize>, unscaled: &mut [T], machine: &Machine) -> Result<()> {
        let (size, eliminated, Range { start, end }) = (self.plan.size(), self.plan.eliminated, columns);
        if end - start <= NARROW_PANEL {
            self.eliminate_one_by_one(start..end, unscaled);
            return Ok(());
        }
        let middle = start + (end - start).div_ceil(2).next_multiple_of(NARROW_PANEL);
        self.eliminate_columns(start..middle, unscaled, machine)?;
        for (own, panel) in self.panels.chunks_mut(size * eliminated).enumerate() {
            let (left, target) = panel[start * size..end * size].split_at_mut((middle - start) * size);
            let right = &unscaled[((self.triangles - 1 - own) * eliminated + start) * size..][..left.len()];
            let [left, right] = [left, right].map(|all: &[T]| {
                MatRef::from_column_major_slice(all, size, middle - start).subrows(middle, size - middle)
            });
            let target =
                MatMut::from_column_major_slice_mut(target, size, end - middle).subrows_mut(middle, size - middle);
            update(target, left, right, machine)?;
        }
        self.eliminate_columns(middle..end, unscaled, machine)
    }

    fn eliminate_one_by_one(&mut self, columns: Range<usize>, unscaled: &mut [T]) {
        let (size, eliminated, triangles) = (self.plan.size(), self.plan.eliminated, self.triangles);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for j in columns.clone() {
                    for own in 0..triangles {
                        let (earlier, column) = self.panels.split_at_mut((own * eliminated + j) * size);
                        let column = &mut column[j..size];
                        for k in columns.start..j {
                            let factor = -unscaled[((triangles - 1 - own) * eliminated + k) * size + j];
                            add_multiple(column, factor, &earlier[(own * eliminated + k) * size + j..]);
                        }
                        let (inverse, copy) = (
                            T::of(1.0).over(column[0]),
                            &mut unscaled[(own * eliminated + j) * size + j..][..column.len()],
                        );
                        for n in 0..column.len() {
                            (copy[n], column[n]) = (column[n], column[n].fma(inverse, T::ZERO));
                        }
                        column[0] = inverse;
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn add_multiple<T: Scalar>(sums: &mut [T], factor: T, terms: &[T]) {
    let terms = &terms[..sums.len()];
    for n in 0..sums.len() {
        sums[n] = terms[n].fma(factor, sums[n]);
    }
}

/// Takes `left rightᵀ` from `target`, on and below its diagonal. The blocks are the same for any number of threads.
fn update<T: Hardware>(
    target: MatMut<'_, T>,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    machine: &Machine,
) -> Result<()> {
    let (rows, terms) = (target.nrows(), left.ncols());
    let width = (rows / BLOCKS).next_multiple_of(NARROW_PANEL).clamp(BLOCK_WIDTHS[0], BLOCK_WIDTHS[1]);
    let is_threaded = rows * target.ncols() * terms >= THREADED_WORK;
    let subtract = |(n, block): (usize, MatMut<'_, T>)| {
        let (first, columns) = (n * width, block.ncols());
        let mut block = block.subrows_mut(first, rows - first);
        for start in (0..terms).step_by(MOST_TERMS) {
            machine.control.check()?;
            let count = MOST_TERMS.min(terms - start);
            let (left, right) =
                (left.submatrix(first, start, rows - first, count), right.submatrix(first, start, columns, count));
            matmul(block.as_mut(), Accum::Add, left, right.transpose(), T::of(-1.0), Par::Seq);
        }
        Ok(())
    };
    let mut rest = Some(target);
    let mut blocks = std::iter::from_fn(|| {
        let all = rest.take().filter(|all| all.ncols() > 0)?;
        let columns = width.min(all.ncols());
        let (block, others) = all.split_at_col_mut(columns);
        rest = Some(others);
        Some(block)
    })
    .enumerate();
    if is_threaded { machine.map(blocks, subtract).map(drop) } else { blocks.try_for_each(subtract) }
}

/// Solves with the `L D` of one front. `vector` starts at the place of its box, and `own` is room.
pub fn forward<T: Scalar>(plan: &FrontPlan, lower: &[T], vector: &mut [T], own: &mut Vec<T>) {
    own.clear();
    own.extend(plan.offsets.iter().map(|&offset| vector[offset]));
    let size = plan.size();
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in 0..plan.eliminated {
                let (column, value) = (&lower[j * size..][j..size], own[j]);
                add_multiple(&mut own[j + 1..], -value, &column[1..]);
                own[j] = value.fma(column[0], T::ZERO);
            }
        },
    );
    plan.offsets.iter().zip(own).for_each(|(&offset, value)| vector[offset] = *value);
}

/// The same with its `Uᵀ`.
pub fn backward<T: Scalar>(plan: &FrontPlan, upper: &[T], vector: &mut [T], own: &mut Vec<T>) {
    const PARTIAL_SUMS: usize = 8;
    own.clear();
    own.extend(plan.offsets.iter().map(|&offset| vector[offset]));
    let size = plan.size();
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in (0..plan.eliminated).rev() {
                let (head, factors) = upper[j * size..][j + 1..size].as_rchunks::<PARTIAL_SUMS>();
                let (first_values, values) = own[j + 1..].as_rchunks::<PARTIAL_SUMS>();
                let (mut sums, values, mut sum) = ([T::ZERO; PARTIAL_SUMS], &values[..factors.len()], T::ZERO);
                for n in 0..factors.len() {
                    for k in 0..PARTIAL_SUMS {
                        sums[k] = factors[n][k].fma(values[n][k], sums[k]);
                    }
                }
                for n in 0..head.len() {
                    sum = head[n].fma(first_values[n], sum);
                }
                for part in sums {
                    sum = sum + part;
                }
                own[j] = own[j] - sum;
            }
        },
    );
    plan.offsets[..plan.eliminated].iter().zip(own).for_each(|(&offset, value)| vector[offset] = *value);
}
