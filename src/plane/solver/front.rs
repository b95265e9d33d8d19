//! The dense front of a large box: gathers its halves, eliminates with faer's products of matrices, and substitutes. A
//! *box* is a rectangle of cells, and its *front* is the sum of the Schur complements of its two halves. Small boxes
//! are called *tiles*.
//!
//! With the unknowns to eliminate first, a front is factorised as
//!
//! `[A₁₁ A₁₂; A₂₁ A₂₂] = [L₁; L₂] D [U₁; U₂]ᵀ + [0 0; 0 S]`, where `S = A₂₂ - L₂ D U₂ᵀ` is the Schur complement.
//!
//! As in `tile.rs`, only the lower triangle of the front is stored, followed by that of its transpose if it is not
//! symmetric, and each of the two triangles is updated from the other, its *opposite*. Here a triangle is kept column
//! by column at full height, so that faer can work on it. Its eliminated columns are its *panel*, which becomes L in
//! the first triangle and U in the last.

use std::ops::Range;

use bytemuck::Pod;
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};

use super::plan::{FrontPlan, HalfBox};
use super::tile::{in_triangle, opposite, triangle_len};
use crate::scalar::{Lanes, Scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// Up to this many columns are eliminated one by one, without products of matrices.
const NARROW_PANEL: usize = 8;
/// A triangle is updated in about this many blocks of columns. The work above the diagonal of each block is wasted.
const BLOCKS: usize = 6;
/// The fewest columns in a block, apart from the last.
const MIN_BLOCK_WIDTH: usize = 24;
/// The most columns in a block.
const MAX_BLOCK_WIDTH: usize = 192;
/// A product of matrices sums at most this many terms at a time, so that it can be cancelled in between.
const MAX_TERMS: usize = 512;
/// An update of fewer multiplications than this is not worth waking a thread for.
const MIN_THREADED_WORK: usize = 1 << 21;
/// The number of independent sums in an inner product, which lets the processor add them side by side.
const PARTIAL_SUMS: usize = 8;

/// A number type that the processor has, and that faer therefore has fast kernels for.
pub trait NativeScalar: Scalar + ComplexField + Pod {}

impl<T: Scalar + ComplexField + Pod> NativeScalar for T {}

/// The front of one box, in memory that the caller provides.
pub struct Front<'a, T> {
    pub plan: &'a FrontPlan,
    /// The number of triangles that are stored: 1 if the matrix is symmetric, and otherwise 2.
    pub triangles: usize,
    /// The panel of each triangle in turn. It becomes the factor, with one over each pivot on the diagonal.
    pub panels: &'a mut [T],
    /// The kept rows and columns of each triangle in turn. They become the Schur complement.
    pub complement: &'a mut [T],
}

impl<T: NativeScalar> Front<'_, T> {
    /// Sets the front to zero. Newly mapped memory holds zeros already, but a page that is read before it is written
    /// takes two page faults instead of one.
    pub fn clear(&mut self, machine: &Machine) -> Result<()> {
        for triangle in 0..self.triangles {
            for column in 0..self.plan.size() {
                machine.control.check()?;
                bytemuck::fill_zeroes(self.column(triangle, column));
            }
        }
        Ok(())
    }

    /// One column of one triangle, from the diagonal down.
    #[inline(always)]
    fn column(&mut self, triangle: usize, column: usize) -> &mut [T] {
        let size = self.plan.size();
        let eliminated = self.plan.eliminated;
        if column < eliminated {
            &mut self.panels[(triangle * eliminated + column) * size..][column..size]
        } else {
            let kept = self.plan.kept();
            let column = column - eliminated;
            &mut self.complement[(triangle * kept + column) * kept..][column..kept]
        }
    }

    /// Adds the Schur complement of a half that is a tile. The tile's front lies in one SIMD lane of `tile_front`.
    pub fn add_tile(&mut self, tile: &FrontPlan, half: &HalfBox, tile_front: &[T::Lanes], lane: usize) {
        let HalfBox { rows, ascending, .. } = half;
        let len = triangle_len(tile.size());
        let first_kept = tile.eliminated;
        for triangle in 0..self.triangles {
            let transposed = opposite(triangle, self.triangles);
            for (n, &j) in ascending.iter().enumerate() {
                let column = self.column(triangle, rows[j]);
                for &i in &ascending[n..] {
                    // An entry that lies above the diagonal of the tile's front is found in the opposite triangle.
                    let index = if i >= j {
                        triangle * len + in_triangle(first_kept + i, first_kept + j)
                    } else {
                        transposed * len + in_triangle(first_kept + j, first_kept + i)
                    };
                    column[rows[i] - rows[j]] += tile_front[index].get(lane);
                }
            }
        }
    }

    /// Adds the Schur complement of a dense half to these rows and columns, which ascend in a few unbroken runs.
    pub fn add_complement(&mut self, rows: &[usize], complement: &[T], machine: &Machine) -> Result<()> {
        let kept = rows.len();
        // A run is a stretch of consecutive rows, which can be added as one slice.
        let run_ends: Vec<usize> = (1..=kept).filter(|&end| end == kept || rows[end] != rows[end - 1] + 1).collect();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for triangle in 0..self.triangles {
                    for j in 0..kept {
                        machine.control.check()?;
                        let column = self.column(triangle, rows[j]);
                        let entries = &complement[(triangle * kept + j) * kept..][..kept];
                        let mut start = j;
                        for &end in &run_ends {
                            if end > start {
                                add(&mut column[rows[start] - rows[j]..][..end - start], &entries[start..end]);
                                start = end;
                            }
                        }
                    }
                }
                Ok(())
            },
        )
    }

    /// Turns the panels into the factors, and the rest into the Schur complement.
    ///
    /// `unscaled` is room for a copy of the panels before the division by their pivots, which is `L D` and `U D`.
    pub fn eliminate(mut self, unscaled: &mut [T], machine: &Machine) -> Result<()> {
        let size = self.plan.size();
        let eliminated = self.plan.eliminated;
        let kept = self.plan.kept();
        self.eliminate_columns(0..eliminated, unscaled, machine)?;
        if kept == 0 || eliminated == 0 {
            return Ok(());
        }

        // S = A₂₂ - L₂ (U₂ D)ᵀ.
        let panel_len = self.plan.panel_len();
        for triangle in 0..self.triangles {
            let left = &self.panels[triangle * panel_len..][..panel_len];
            let right = &unscaled[opposite(triangle, self.triangles) * panel_len..][..panel_len];
            let target = &mut self.complement[triangle * kept * kept..][..kept * kept];
            let target = MatMut::from_column_major_slice_mut(target, kept, kept);
            subtract_product(target, rows_from(eliminated, left, size), rows_from(eliminated, right, size), machine)?;
        }
        Ok(())
    }

    /// Factorises some columns of the panels, which all earlier columns have updated already. It works by halves, so
    /// that nearly all the work is in products of matrices.
    fn eliminate_columns(&mut self, columns: Range<usize>, unscaled: &mut [T], machine: &Machine) -> Result<()> {
        if columns.len() <= NARROW_PANEL {
            self.eliminate_one_by_one(columns, unscaled);
            return Ok(());
        }
        let Range { start, end } = columns;
        let middle = start + (end - start).div_ceil(2).next_multiple_of(NARROW_PANEL);
        self.eliminate_columns(start..middle, unscaled, machine)?;

        // The first half of the columns updates the second.
        let size = self.plan.size();
        let panel_len = self.plan.panel_len();
        for (triangle, panel) in self.panels.chunks_mut(panel_len).enumerate() {
            let (left, target) = panel[start * size..end * size].split_at_mut((middle - start) * size);
            let right = &unscaled[opposite(triangle, self.triangles) * panel_len + start * size..][..left.len()];
            let target = MatMut::from_column_major_slice_mut(target, size, end - middle);
            let target = target.subrows_mut(middle, size - middle);
            subtract_product(target, rows_from(middle, left, size), rows_from(middle, right, size), machine)?;
        }

        self.eliminate_columns(middle..end, unscaled, machine)
    }

    /// Factorises a few columns of the panels. Each is updated by those before it, and then divided by its pivot.
    fn eliminate_one_by_one(&mut self, columns: Range<usize>, unscaled: &mut [T]) {
        let size = self.plan.size();
        let panel_len = self.plan.panel_len();
        let triangles = self.triangles;
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for j in columns.clone() {
                    for triangle in 0..triangles {
                        let panel = triangle * panel_len;
                        let opposite_panel = opposite(triangle, triangles) * panel_len;
                        // Entry (i, k) of a panel lies at `k * size + i` from the panel's start.
                        let (earlier, column) = self.panels.split_at_mut(panel + j * size);
                        let column = &mut column[j..size];
                        for k in columns.start..j {
                            let factor = -unscaled[opposite_panel + k * size + j];
                            add_multiple(column, factor, &earlier[panel + k * size + j..]);
                        }

                        let inverse_pivot = T::of(1.0).over(column[0]);
                        let copy = &mut unscaled[panel + j * size + j..][..column.len()];
                        for n in 0..column.len() {
                            let entry = column[n];
                            copy[n] = entry;
                            column[n] = entry.fma(inverse_pivot, T::ZERO);
                        }
                        column[0] = inverse_pivot;
                    }
                }
            },
        );
    }
}

/// `sums[n] += terms[n]`.
#[inline(always)]
fn add<T: NativeScalar>(sums: &mut [T], terms: &[T]) {
    for n in 0..terms.len() {
        sums[n] += terms[n];
    }
}

/// `sums[n] += factor * terms[n]`.
#[inline(always)]
fn add_multiple<T: Scalar>(sums: &mut [T], factor: T, terms: &[T]) {
    let terms = &terms[..sums.len()];
    for n in 0..sums.len() {
        sums[n] = terms[n].fma(factor, sums[n]);
    }
}

/// The rows from `first` on, of a matrix that is kept in columns of this height.
fn rows_from<T>(first: usize, columns: &[T], height: usize) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(columns, height, columns.len() / height).subrows(first, height - first)
}

/// Subtracts `left rightᵀ` from `target`, on and below its diagonal.
///
/// The work is cut into blocks of columns. They are the same for any number of threads, and so are the bits.
fn subtract_product<T: NativeScalar>(
    target: MatMut<'_, T>,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    machine: &Machine,
) -> Result<()> {
    let rows = target.nrows();
    let terms = left.ncols();
    let width = (rows / BLOCKS).next_multiple_of(NARROW_PANEL).clamp(MIN_BLOCK_WIDTH, MAX_BLOCK_WIDTH);
    let is_threaded = rows * target.ncols() * terms >= MIN_THREADED_WORK;

    let update_block = |(n, block): (usize, MatMut<'_, T>)| {
        // The rows above the block's first column lie wholly above the diagonal.
        let first = n * width;
        let mut block = block.subrows_mut(first, rows - first);
        for start in (0..terms).step_by(MAX_TERMS) {
            machine.control.check()?;
            let count = MAX_TERMS.min(terms - start);
            let left = left.submatrix(first, start, block.nrows(), count);
            let right = right.submatrix(first, start, block.ncols(), count);
            matmul(block.as_mut(), Accum::Add, left, right.transpose(), T::of(-1.0), Par::Seq);
        }
        Ok(())
    };
    let mut blocks = column_blocks(target, width).enumerate();
    if is_threaded { machine.map(blocks, update_block).map(drop) } else { blocks.try_for_each(update_block) }
}

/// Cuts a matrix into blocks of `width` columns. The last may be narrower.
fn column_blocks<T>(matrix: MatMut<'_, T>, width: usize) -> impl Iterator<Item = MatMut<'_, T>> {
    let mut rest = Some(matrix);
    std::iter::from_fn(move || {
        let matrix = rest.take().filter(|matrix| matrix.ncols() > 0)?;
        let columns = width.min(matrix.ncols());
        let (block, others) = matrix.split_at_col_mut(columns);
        rest = Some(others);
        Some(block)
    })
}

/// Substitutes forwards with the `L D` of one front.
///
/// `vector` is the part of a global vector from the first unknown of the front's box on, and `local` is room for a copy
/// of the front's own unknowns.
pub fn forward<T: Scalar>(plan: &FrontPlan, lower: &[T], vector: &mut [T], local: &mut Vec<T>) {
    gather(&plan.offsets, vector, local);
    let size = plan.size();
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in 0..plan.eliminated {
                let column = &lower[j * size..][j..size];
                let inverse_pivot = column[0];
                let value = local[j];
                add_multiple(&mut local[j + 1..], -value, &column[1..]);
                local[j] = value.fma(inverse_pivot, T::ZERO);
            }
        },
    );
    scatter(&plan.offsets, local, vector);
}

/// Substitutes backwards with the `Uᵀ` of one front. The other arguments are as for [`forward`].
pub fn backward<T: Scalar>(plan: &FrontPlan, upper: &[T], vector: &mut [T], local: &mut Vec<T>) {
    gather(&plan.offsets, vector, local);
    let size = plan.size();
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for j in (0..plan.eliminated).rev() {
                let sum = inner_product(&upper[j * size..][j + 1..size], &local[j + 1..]);
                local[j] = local[j] - sum;
            }
        },
    );
    scatter(&plan.offsets[..plan.eliminated], local, vector);
}

/// `Σ a[n] b[n]` for slices of the same length, in [`PARTIAL_SUMS`] interleaved sums.
#[inline(always)]
fn inner_product<T: Scalar>(a: &[T], b: &[T]) -> T {
    let (a_head, a_chunks) = a.as_rchunks::<PARTIAL_SUMS>();
    let (b_head, b_chunks) = b.as_rchunks::<PARTIAL_SUMS>();
    let b_chunks = &b_chunks[..a_chunks.len()];
    let mut partial_sums = [T::ZERO; PARTIAL_SUMS];
    for n in 0..a_chunks.len() {
        for k in 0..PARTIAL_SUMS {
            partial_sums[k] = a_chunks[n][k].fma(b_chunks[n][k], partial_sums[k]);
        }
    }

    let mut sum = T::ZERO;
    for n in 0..a_head.len() {
        sum = a_head[n].fma(b_head[n], sum);
    }
    for partial_sum in partial_sums {
        sum = sum + partial_sum;
    }
    sum
}

/// Copies the entries of `vector` at these offsets into `local`.
fn gather<T: Copy>(offsets: &[usize], vector: &[T], local: &mut Vec<T>) {
    local.clear();
    local.extend(offsets.iter().map(|&offset| vector[offset]));
}

/// Copies the first entries of `local` back to these offsets of `vector`.
fn scatter<T: Copy>(offsets: &[usize], local: &[T], vector: &mut [T]) {
    for (&offset, &value) in offsets.iter().zip(local) {
        vector[offset] = value;
    }
}
