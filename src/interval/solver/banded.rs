//! Gaussian elimination with row pivoting on a chain of blocks, each sharing its last unknown with the next.
//!
//! Blocks stream in from left to right, and only the upper factor is kept.

#![expect(clippy::range_plus_one, reason = "loops over inclusive ranges are not unrolled")]

use crate::fem::singular;
use crate::scalar::{LANES, Lanes, Scalar, copy, vectorized};
use crate::support::control::Control;
use crate::support::error::Result;

/// A row replaces the pivot row only if it is this much larger, so that ties, which are the rule here, swap nothing.
const PIVOT_THRESHOLD: f64 = 2.0;

pub struct Banded<T> {
    /// The unknowns that each block adds.
    stride: usize,
    /// The rows still to be eliminated, over the columns of two blocks and the right-hand side.
    front: Vec<T>,
    parts: Vec<Part<T>>,
}

/// The finished rows for one run of blocks. A block's rows are finished by the next, so these lag by one block.
pub struct Part<T> {
    /// What stands right of the diagonal, divided by the pivot.
    upper: Vec<T>,
    /// In a tridiagonal matrix only a swap of rows reaches two places right, and that is rare: the block, and that entry.
    fill: Vec<(usize, T)>,
    /// The right-hand side and then the unknowns, followed by those of the two blocks after.
    values: Vec<T>,
}

impl<T: Scalar> Part<T> {
    /// Touches its memory, which costs as much as the elimination and, unlike that, can be done in parallel.
    pub fn new(stride: usize, blocks: usize) -> Self {
        let touched = |length: usize| vec![T::of(1.0); length];
        Self { upper: touched(blocks * upper_size(stride)), fill: Vec::new(), values: touched((blocks + 2) * stride) }
    }

    /// The unknowns from the first of this run's blocks on.
    pub fn unknowns(&self, stride: usize) -> &[T] {
        &self.values[stride..]
    }
}

/// The entries of the upper factor for one block.
#[inline]
pub const fn upper_size(stride: usize) -> usize {
    if stride == 1 { 1 } else { stride * (3 * stride + 1) / 2 }
}

/// Only double precision gets loops of its own for the usual strides. In double-double the arithmetic hides the loop.
const fn is_unrolled<T: Scalar>() -> bool {
    size_of::<T::Real>() == size_of::<f64>()
}

impl<T: Scalar> Banded<T> {
    pub fn new(stride: usize) -> Self {
        // An identity block goes first, so that the first real block is like any other.
        let mut front = vec![T::ZERO; (stride + 1) * (2 * stride + 2)];
        for row in 0..stride {
            front[row * (2 * stride + 3)] = T::of(1.0);
        }
        Self { stride, front, parts: Vec::new() }
    }

    /// Takes as many blocks as `part` has room for. They are held in batches, each with its load as one more column.
    pub fn push(&mut self, batches: &[T::Lanes], part: Part<T>) {
        let (part, front) = (self.parts.push_mut(part), &mut self.front);
        // With a constant stride and a local front, the loops unroll and the front stays in registers.
        macro_rules! unrolled {
            ($stride:literal) => {{
                let mut local = [T::ZERO; ($stride + 1) * (2 * $stride + 2)];
                copy(front, &mut local);
                eliminate($stride, &mut local, batches, part);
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
                eliminate(self.stride, front, batches, part);
            },
        );
    }

    /// Substitutes back, and returns the parts as they were pushed.
    pub fn finish(mut self, control: &Control) -> Result<Vec<Part<T>>> {
        let stride = self.stride;
        self.push(&vec![Lanes::splat(T::ZERO); (stride + 1) * (stride + 2)], Part::new(stride, 1));
        let mut later = vec![T::ZERO; 2 * stride];
        later[0] = self.front[2 * stride + 1].over(self.front[0]);
        for Part { upper, fill, values } in self.parts.iter_mut().rev() {
            control.check()?;
            let own = values.len() - later.len();
            values[own..].copy_from_slice(&later);
            vectorized::<T, _>(
                #[inline(always)]
                || {
                    if const { is_unrolled::<T>() } {
                        match stride {
                            1 => return substitute(1, upper, fill, values),
                            2 => return substitute(2, upper, fill, values),
                            _ => {}
                        }
                    }
                    substitute(stride, upper, fill, values);
                },
            );
            later.copy_from_slice(&values[..2 * stride]);
        }
        self.parts.pop();
        // What is not finite anywhere reaches the first block on the way back, even through a factor of zero.
        if later.iter().all(|value| value.size().is_finite()) { Ok(self.parts) } else { Err(singular()) }
    }
}

#[inline(always)]
fn eliminate<T: Scalar>(stride: usize, front: &mut [T], batches: &[T::Lanes], part: &mut Part<T>) {
    let Part { upper, fill, values } = part;
    let (width, load, block_size) = (2 * stride + 2, 2 * stride + 1, (stride + 1) * (stride + 2));
    for cell in 0..upper.len() / upper_size(stride) {
        let upper = &mut upper[cell * upper_size(stride)..][..upper_size(stride)];
        let values = &mut values[cell * stride..][..stride];
        let (block, lane) = (&batches[cell / LANES * block_size..][..block_size], cell % LANES);
        // The block's first row completes the front's last.
        for j in 0..stride + 2 {
            let entry = &mut front[stride * width + stride + j];
            *entry = if j == 0 || j == stride + 1 { *entry + block[j].get(lane) } else { block[j].get(lane) };
        }
        let mut written = 0;
        for k in 0..stride {
            for i in k + 1..stride + 1 {
                if front[i * width + k].size() > PIVOT_THRESHOLD * front[k * width + k].size() {
                    for j in k..width {
                        front.swap(k * width + j, i * width + j);
                    }
                }
            }
            let pivot = front[k * width + k];
            let inverse = T::of(1.0).over(pivot);
            // Takes the pivot row from the later rows in one column, and gives its entry there over the pivot.
            macro_rules! reduce {
                ($j:expr) => {{
                    let entry = front[k * width + $j];
                    let entry = if T::COMPLEX { entry * inverse } else { entry.over(pivot) };
                    for i in k + 1..stride + 1 {
                        front[i * width + $j] = (-front[i * width + k]).fma(entry, front[i * width + $j]);
                    }
                    entry
                }};
            }
            if stride == 1 {
                upper[0] = reduce!(1);
                if front[2] != T::ZERO {
                    fill.push((cell, reduce!(2)));
                }
            } else {
                for j in k + 1..load {
                    upper[written] = reduce!(j);
                    written += 1;
                }
            }
            values[k] = reduce!(load);
        }
        // The row that is left becomes the first, above the block's other rows.
        for i in 0..stride + 1 {
            for j in 0..stride + 2 {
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
fn substitute<T: Scalar>(stride: usize, upper: &[T], mut fill: &[(usize, T)], values: &mut [T]) {
    // The unknown that was found last is kept at hand, since the next one waits for it.
    let blocks = upper.len() / upper_size(stride);
    let mut latest = values[blocks * stride];
    for block in (0..blocks).rev() {
        let upper = &upper[block * upper_size(stride)..][..upper_size(stride)];
        let values = &mut values[block * stride..][..2 * stride + 1];
        let mut unread = upper_size(stride);
        for k in (0..stride).rev() {
            let mut value = values[k];
            if let [earlier @ .., (at, entry)] = fill
                && *at == block
            {
                (value, fill) = ((-*entry).fma(values[2], value), earlier);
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
