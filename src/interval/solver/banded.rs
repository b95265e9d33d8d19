//! Gaussian elimination with row pivoting on a chain of blocks, each of which shares its last unknown with the next.
//!
//! A block is the matrix of one cell: s + 1 rows and columns, and the load as one more column. s is called the stride.
//! This is a frontal method. Blocks arrive from left to right, and only the upper factor is kept. The front holds the
//! s + 1 rows that are still to be eliminated, over the 2 s + 1 unknowns of two blocks and the load. For s = 2, with
//! `a` from one block and `b` from the next, it is
//!
//! ```text
//! a  a  a    0  0 | a
//! a  a  a    0  0 | a
//! a  a  a+b  b  b | a+b
//! ```
//!
//! Block b thus completes the last row of block a. The first s unknowns are then eliminated, and the row that is left
//! becomes the first row of the next front, above the other rows of b.

#![expect(clippy::range_plus_one, reason = "loops over inclusive ranges are not unrolled")]

use crate::fem::singular;
use crate::scalar::{LANES, Lanes, Scalar, copy, vectorized};
use crate::support::control::Control;
use crate::support::error::Result;

/// A row replaces the pivot row only if it is larger by this factor, so that ties, which are the rule here, swap
/// nothing.
const PIVOT_THRESHOLD: f64 = 2.0;
/// A row of the upper factor reaches the unknowns of up to this many blocks after its own.
const LATER_BLOCKS: usize = 2;

/// An elimination in progress.
pub struct Banded<T> {
    /// The number of unknowns that each block adds.
    stride: usize,
    /// The front, row after row.
    front: Vec<T>,
    segments: Vec<Segment<T>>,
}

/// The rows of the upper factor that one run of blocks has finished.
///
/// A block's rows are finished by the next block, so a segment's rows start one block before its run.
pub struct Segment<T> {
    /// The entries right of the diagonal, divided by the pivot, row after row.
    upper: Vec<T>,
    /// For a stride of 1, the entries two places right of the diagonal, each with the index of its block. Only a swap
    /// of rows makes one, which is rare, so `upper` has no room for them.
    fill: Vec<(usize, T)>,
    /// The loads of the rows, which back substitution replaces by the unknowns. The unknowns of [`LATER_BLOCKS`] more
    /// blocks follow.
    values: Vec<T>,
}

impl<T: Scalar> Segment<T> {
    /// Makes room for a run of `blocks`, and writes to that memory.
    ///
    /// The page faults of new memory cost as much as the elimination and, unlike the elimination, can be taken in
    /// parallel.
    pub fn new(stride: usize, blocks: usize) -> Self {
        let touched = |length: usize| vec![T::of(1.0); length];
        let upper = touched(blocks * upper_size(stride));
        let values = touched((blocks + LATER_BLOCKS) * stride);
        Self { upper, fill: Vec::new(), values }
    }

    /// After [`Banded::finish`], the unknowns from the first block of this run on.
    pub fn unknowns(&self, stride: usize) -> &[T] {
        &self.values[stride..]
    }
}

/// The number of entries in [`Segment::upper`] for one block. Its row k has 2 s - k of them, unless s is 1.
#[inline]
pub const fn upper_size(stride: usize) -> usize {
    if stride == 1 { 1 } else { stride * (3 * stride + 1) / 2 }
}

/// The number of entries in a row of the front: those of its 2 s + 1 unknowns, and the load.
#[inline(always)]
const fn front_width(stride: usize) -> usize {
    2 * stride + 2
}

/// The number of entries in a row of a block: those of its s + 1 unknowns, and the load.
#[inline(always)]
const fn block_width(stride: usize) -> usize {
    stride + 2
}

/// The number of entries in a block, with its load.
#[inline(always)]
const fn block_size(stride: usize) -> usize {
    (stride + 1) * block_width(stride)
}

/// Only double precision gets loops of its own for the usual strides. In double-double the arithmetic hides the loop.
const fn is_unrolled<T: Scalar>() -> bool {
    size_of::<T::Real>() == size_of::<f64>()
}

impl<T: Scalar> Banded<T> {
    pub fn new(stride: usize) -> Self {
        // An identity block goes first, so that the first real block is like any other.
        let width = front_width(stride);
        let mut front = vec![T::ZERO; (stride + 1) * width];
        for row in 0..stride {
            front[row * width + row] = T::of(1.0);
        }
        Self { stride, front, segments: Vec::new() }
    }

    /// Eliminates as many blocks as `segment` has room for. `batches` holds them row after row, one block to a lane.
    pub fn push(&mut self, batches: &[T::Lanes], segment: Segment<T>) {
        let segment = self.segments.push_mut(segment);
        let front = &mut self.front;
        // With a constant stride and a local front, the loops unroll and the front stays in registers.
        macro_rules! unrolled {
            ($stride:literal) => {{
                let mut local = [T::ZERO; ($stride + 1) * front_width($stride)];
                copy(front, &mut local);
                eliminate($stride, &mut local, batches, segment);
                copy(&local, &mut front[..local.len()]);
            }};
        }
        vectorized::<T, _>(
            #[inline(always)]
            || {
                if const { is_unrolled::<T>() } {
                    match self.stride {
                        1 => return unrolled!(1),
                        2 => return unrolled!(2),
                        _ => {}
                    }
                }
                eliminate(self.stride, front, batches, segment);
            },
        );
    }

    /// Substitutes back, and returns the segments in the order in which they were pushed.
    pub fn finish(mut self, control: &Control) -> Result<Vec<Segment<T>>> {
        // A block of zeros finishes the rows of the last real block, and leaves one equation for the last unknown.
        let stride = self.stride;
        self.push(&vec![Lanes::splat(T::ZERO); block_size(stride)], Segment::new(stride, 1));
        let mut later_unknowns = vec![T::ZERO; LATER_BLOCKS * stride];
        let last_load = self.front[front_width(stride) - 1];
        later_unknowns[0] = last_load.over(self.front[0]);

        for Segment { upper, fill, values } in self.segments.iter_mut().rev() {
            control.check()?;
            let own = values.len() - later_unknowns.len();
            values[own..].copy_from_slice(&later_unknowns);
            vectorized::<T, _>(
                #[inline(always)]
                || {
                    if const { is_unrolled::<T>() } {
                        match stride {
                            1 => return substitute_back(1, upper, fill, values),
                            2 => return substitute_back(2, upper, fill, values),
                            _ => {}
                        }
                    }
                    substitute_back(stride, upper, fill, values);
                },
            );
            later_unknowns.copy_from_slice(&values[..LATER_BLOCKS * stride]);
        }
        // The block of zeros is no part of the result.
        self.segments.pop();

        // A number that is not finite anywhere reaches the first block on the way back, even through a factor of zero.
        let is_finite = later_unknowns.iter().all(|value| value.size().is_finite());
        if is_finite { Ok(self.segments) } else { Err(singular()) }
    }
}

/// Moves the front through a run of blocks, and writes the finished rows to `segment`.
#[inline(always)]
fn eliminate<T: Scalar>(stride: usize, front: &mut [T], batches: &[T::Lanes], segment: &mut Segment<T>) {
    let Segment { upper, fill, values } = segment;
    let width = front_width(stride);
    let load = width - 1;
    for index in 0..upper.len() / upper_size(stride) {
        let upper = &mut upper[index * upper_size(stride)..][..upper_size(stride)];
        let values = &mut values[index * stride..][..stride];
        let block = &batches[index / LANES * block_size(stride)..][..block_size(stride)];
        let lane = index % LANES;

        complete_last_row(stride, front, block, lane);
        let mut written = 0;
        for k in 0..stride {
            let pivot = Pivot::choose(stride, front, k);
            if stride == 1 {
                // The pivot row is the first of the front. Its column 2 is zero unless rows were swapped.
                upper[0] = pivot.reduce_column(stride, front, 1);
                if front[2] != T::ZERO {
                    fill.push((index, pivot.reduce_column(stride, front, 2)));
                }
            } else {
                for j in k + 1..load {
                    upper[written] = pivot.reduce_column(stride, front, j);
                    written += 1;
                }
            }
            values[k] = pivot.reduce_column(stride, front, load);
        }
        start_next_front(stride, front, block, lane);
    }
}

/// Adds the first row of a block to the last row of the front. They overlap in the shared unknown and in the load.
#[inline(always)]
fn complete_last_row<T: Scalar>(stride: usize, front: &mut [T], block: &[T::Lanes], lane: usize) {
    for j in 0..block_width(stride) {
        let entry = &mut front[stride * front_width(stride) + stride + j];
        let overlaps = j == 0 || j == stride + 1;
        *entry = if overlaps { *entry + block[j].get(lane) } else { block[j].get(lane) };
    }
}

/// Makes the row that is left the first row of the front, and puts the block's other rows below it.
#[inline(always)]
fn start_next_front<T: Scalar>(stride: usize, front: &mut [T], block: &[T::Lanes], lane: usize) {
    let width = front_width(stride);
    let load = width - 1;
    for i in 0..stride + 1 {
        for j in 0..block_width(stride) {
            let entry =
                if i == 0 { front[stride * width + stride + j] } else { block[i * block_width(stride) + j].get(lane) };
            let column = if j <= stride { j } else { load };
            front[i * width + column] = entry;
        }
        for j in stride + 1..load {
            front[i * width + j] = T::ZERO;
        }
    }
}

/// The diagonal entry of the front by which unknown `k` is eliminated.
#[derive(Clone, Copy)]
struct Pivot<T> {
    k: usize,
    value: T,
    inverse: T,
}

impl<T: Scalar> Pivot<T> {
    /// Swaps a later row into row k if its entry in column k is clearly larger.
    #[inline(always)]
    fn choose(stride: usize, front: &mut [T], k: usize) -> Self {
        let width = front_width(stride);
        for i in k + 1..stride + 1 {
            if front[i * width + k].size() > PIVOT_THRESHOLD * front[k * width + k].size() {
                for j in k..width {
                    front.swap(k * width + j, i * width + j);
                }
            }
        }
        let value = front[k * width + k];
        Self { k, value, inverse: T::of(1.0).over(value) }
    }

    /// Subtracts the pivot row from the later rows in column j, and returns its entry there divided by the pivot.
    #[inline(always)]
    fn reduce_column(self, stride: usize, front: &mut [T], j: usize) -> T {
        let Self { k, value, inverse } = self;
        let width = front_width(stride);
        let entry = front[k * width + j];
        let quotient = if T::COMPLEX { entry * inverse } else { entry.over(value) };
        for i in k + 1..stride + 1 {
            front[i * width + j] = (-front[i * width + k]).fma(quotient, front[i * width + j]);
        }
        quotient
    }
}

/// Replaces the loads of one segment by its unknowns, from the last to the first:
/// `x_k = load_k - Σ_(j > k) upper_kj x_j`.
#[inline(always)]
fn substitute_back<T: Scalar>(stride: usize, upper: &[T], mut fill: &[(usize, T)], values: &mut [T]) {
    let blocks = upper.len() / upper_size(stride);
    // Each unknown waits for the one that was found just before, so `latest` stays in a register and is used last.
    let mut latest = values[blocks * stride];
    for block in (0..blocks).rev() {
        let upper = &upper[block * upper_size(stride)..][..upper_size(stride)];
        let values = &mut values[block * stride..][..2 * stride + 1];
        let mut unread = upper_size(stride);
        for k in (0..stride).rev() {
            let mut value = values[k];
            // Only a stride of 1 has fill, which multiplies the unknown two places on.
            if let [earlier @ .., (filled_block, entry)] = fill
                && *filled_block == block
            {
                value = (-*entry).fma(values[2], value);
                fill = earlier;
            }
            if stride > 1 {
                for j in (k + 2..2 * stride + 1).rev() {
                    unread -= 1;
                    value = (-upper[unread]).fma(values[j], value);
                }
            }
            unread -= 1;
            latest = (-upper[unread]).fma(latest, value);
            values[k] = latest;
        }
    }
}
