//! Gaussian elimination with row pivoting on a chain of blocks, each sharing its last unknown with the next.
//!
//! Blocks stream in from left to right, and only the upper factor is kept.

use crate::control::Control;
use crate::error::Result;
use crate::scalar::{LANES, Lanes, Scalar, vectorized};

/// A row replaces the pivot row only if it is this much larger, so that ties, which are the rule here, swap nothing.
const PIVOT_THRESHOLD: f64 = 2.0;

pub struct Banded<T> {
    /// The unknowns that each block adds.
    stride: usize,
    /// The rows still to be eliminated, over the columns of two blocks and the right-hand side.
    front: Vec<T>,
    /// The finished rows, divided by their pivots: what stands right of the diagonal.
    upper: Vec<T>,
    values: Vec<T>,
}

/// The entries of the upper factor for one block.
pub const fn upper_size(stride: usize) -> usize {
    stride * (3 * stride + 1) / 2
}

impl<T: Scalar> Banded<T> {
    pub fn new(stride: usize, blocks: usize) -> Self {
        // An identity block goes first, so that the first real block is like any other.
        let mut front = vec![T::ZERO; (stride + 1) * (2 * stride + 2)];
        for row in 0..stride {
            front[row * (2 * stride + 3)] = T::of(1.0);
        }
        let upper = Vec::with_capacity((blocks + 1) * upper_size(stride));
        Self { stride, front, upper, values: Vec::with_capacity((blocks + 3) * stride + 1) }
    }

    /// Takes `count` blocks, held in batches, each with its load as one more column.
    pub fn push(&mut self, batches: &[T::Lanes], count: usize) {
        let (first_upper, first_value) = (self.upper.len(), self.values.len());
        self.upper.resize(first_upper + count * upper_size(self.stride), T::ZERO);
        self.values.resize(first_value + count * self.stride, T::ZERO);
        let (upper, values, front) = (&mut self.upper[first_upper..], &mut self.values[first_value..], &mut self.front);
        // With a constant stride and a local front, the loops unroll and the front stays in registers.
        macro_rules! unrolled {
            ($stride:literal) => {{
                let mut local = [T::ZERO; ($stride + 1) * (2 * $stride + 2)];
                local.copy_from_slice(front);
                eliminate($stride, &mut local, batches, upper, values);
                front.copy_from_slice(&local);
            }};
        }
        vectorized(
            #[inline(always)]
            || match self.stride {
                1 => unrolled!(1),
                2 => unrolled!(2),
                stride => eliminate(stride, front, batches, upper, values),
            },
        );
    }

    /// Substitutes back, and returns all the unknowns.
    pub fn finish(mut self, control: &Control) -> Result<Vec<T>> {
        let stride = self.stride;
        self.push(&vec![Lanes::splat(T::ZERO); (stride + 1) * (stride + 2)], 1);
        let Self { front, upper, mut values, .. } = self;
        let blocks = values.len() / stride;
        values.push(front[2 * stride + 1].over(front[0]));
        values.resize(values.len() + stride, T::ZERO);
        for first in (1..blocks).step_by(1 << 16).rev() {
            control.check()?;
            let blocks = first..blocks.min(first + (1 << 16));
            vectorized(
                #[inline(always)]
                || match stride {
                    1 => substitute(1, &upper, &mut values, blocks),
                    2 => substitute(2, &upper, &mut values, blocks),
                    _ => substitute(stride, &upper, &mut values, blocks),
                },
            );
        }
        values.truncate(blocks * stride + 1);
        values.drain(..stride);
        if values.iter().all(|value| value.size().is_finite()) { Ok(values) } else { Err(super::singular()) }
    }
}

#[inline(always)]
fn eliminate<T: Scalar>(stride: usize, front: &mut [T], batches: &[T::Lanes], upper: &mut [T], values: &mut [T]) {
    let (width, load, block_size) = (2 * stride + 2, 2 * stride + 1, (stride + 1) * (stride + 2));
    let outputs = upper.chunks_exact_mut(upper_size(stride)).zip(values.chunks_exact_mut(stride));
    for (cell, (upper, values)) in outputs.enumerate() {
        let (block, lane) = (&batches[cell / LANES * block_size..][..block_size], cell % LANES);
        // The block's first row completes the front's last.
        for j in 0..=stride + 1 {
            let entry = &mut front[stride * width + stride + j];
            *entry = if j == 0 || j == stride + 1 { *entry + block[j].get(lane) } else { block[j].get(lane) };
        }
        let mut written = 0;
        for k in 0..stride {
            for i in k + 1..=stride {
                if front[i * width + k].size() > PIVOT_THRESHOLD * front[k * width + k].size() {
                    for j in k..width {
                        front.swap(k * width + j, i * width + j);
                    }
                }
            }
            let pivot = front[k * width + k];
            let inverse = T::of(1.0).over(pivot);
            for j in k + 1..width {
                let entry = if T::COMPLEX { front[k * width + j] * inverse } else { front[k * width + j].over(pivot) };
                for i in k + 1..=stride {
                    front[i * width + j] = (-front[i * width + k]).fma(entry, front[i * width + j]);
                }
                if j == load {
                    values[k] = entry;
                } else {
                    upper[written] = entry;
                    written += 1;
                }
            }
        }
        // The row that is left becomes the first, above the block's other rows.
        for i in 0..=stride {
            for j in 0..=stride + 1 {
                let entry =
                    if i == 0 { front[stride * width + stride + j] } else { block[i * (stride + 2) + j].get(lane) };
                front[i * width + if j <= stride { j } else { load }] = entry;
            }
            for j in stride + 1..load {
                front[i * width + j] = T::ZERO;
            }
        }
    }
}

#[inline(always)]
fn substitute<T: Scalar>(stride: usize, upper: &[T], values: &mut [T], blocks: std::ops::Range<usize>) {
    for block in blocks.rev() {
        let upper = &upper[block * upper_size(stride)..][..upper_size(stride)];
        let values = &mut values[block * stride..][..=2 * stride];
        let mut unread = upper.len();
        for k in (0..stride).rev() {
            for j in (k + 1..=2 * stride).rev() {
                unread -= 1;
                values[k] = (-upper[unread]).fma(values[j], values[k]);
            }
        }
    }
}
