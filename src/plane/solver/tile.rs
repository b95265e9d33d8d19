//! Eliminates within tiles, one to a lane, and solves with what that leaves.
//!
//! A matrix is kept as its lower triangle, row by row. If it is not symmetric, that of its transpose follows. The
//! factors are those of `L D Uᵀ`, and each triangle is updated by the multipliers of the other.

use super::plan::FrontPlan;
use crate::plane::assembly::CellAssembler;
use crate::plane::mesh::CellBatch;
use crate::plane::system::System;
use crate::scalar::{LANES, Lanes, Ring, Scalar, clear, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;

/// The place of an entry in a triangle. That of row n and column 0 is the size of a triangle of n rows.
#[inline(always)]
pub fn in_triangle(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// Where a row starts among the multipliers of one triangle. Each row that is eliminated ends with one over its pivot.
#[inline(always)]
fn row_start(row: usize, eliminated: usize) -> usize {
    in_triangle(row.min(eliminated), 0) + row.saturating_sub(eliminated) * eliminated
}

/// The multipliers of one triangle of a front.
pub fn multipliers(plan: &FrontPlan) -> usize {
    row_start(plan.size(), plan.eliminated)
}

/// One elimination in a batch of boxes.
pub struct LanePanel {
    plan: usize,
    places: [usize; LANES],
    filled: usize,
    start: usize,
}

pub struct TileEliminator<'a, 'b, T: Scalar> {
    pub system: &'a System<'a>,
    pub plans: &'a [FrontPlan],
    pub triangles: usize,
    pub bench: CellAssembler<'b, T>,
    /// In the order of their elimination.
    pub panels: Vec<LanePanel>,
    /// The factor of the principal terms.
    stretch: f64,
    store: &'a mut [[T; LANES]],
    stored: usize,
    /// The factors of the front in hand.
    factors: Vec<T::Lanes>,
}

impl<'a, 'b, T: Scalar> TileEliminator<'a, 'b, T> {
    pub fn new(
        system: &'a System<'a>,
        plans: &'a [FrontPlan],
        bench: CellAssembler<'b, T>,
        stretch: f64,
        store: &'a mut [[T; LANES]],
    ) -> Self {
        let triangles = if system.form.is_symmetric { 1 } else { 2 };
        Self { system, plans, triangles, bench, panels: Vec::new(), stretch, store, stored: 0, factors: Vec::new() }
    }

    /// The room for a front, and for those below it.
    pub fn room(&self, plan: usize) -> usize {
        let below = self.plans[plan].halves.iter().map(|half| self.room(half.plan)).max();
        self.triangles * in_triangle(self.plans[plan].size(), 0) + below.unwrap_or(0)
    }

    /// Leaves the front of these boxes at the start of `room`, with the Schur complement in its last rows and columns.
    pub fn eliminate(&mut self, index: usize, batch: &CellBatch, room: &mut [T::Lanes]) -> Result<()> {
        let (plans, triangles) = (self.plans, self.triangles);
        let plan = &plans[index];
        let (front, below) = room.split_at_mut(triangles * in_triangle(plan.size(), 0));
        if plan.halves.is_empty() {
            self.system.machine.control.check()?;
            self.take_cells(plan, batch, front);
        }
        for (n, half) in plan.halves.iter().enumerate() {
            self.eliminate(half.plan, &batch.shifted(half.corner), below)?;
            extend::<T>(front, n == 0, triangles, &plans[half.plan], &half.rows, below);
        }
        if plan.eliminated > 0 {
            let (places, start, count) =
                (batch.cells.map(|cell| self.system.dof_map.origin(cell)), self.stored, triangles * multipliers(plan));
            self.factors.resize(self.factors.len().max(count), Ring::ZERO);
            factorize::<T>(front, plan, triangles, &mut self.factors[..count], &mut self.store[start..]);
            self.panels.push(LanePanel { plan: index, places, filled: batch.filled, start });
            self.stored += count;
        }
        Ok(())
    }

    /// A given unknown gets a row and a column of the identity.
    fn take_cells(&mut self, plan: &FrontPlan, batch: &CellBatch, front: &mut [T::Lanes]) {
        self.bench.enter(batch);
        self.bench.assemble(batch, self.stretch);
        let (matrix, size, unknowns) = (&mut self.bench.matrix, plan.size(), &plan.unknowns[..]);
        self.system.for_fixed_unknowns(batch, &mut |lane, fixed| {
            for other in 0..size {
                let entry = T::of(f64::from(other == fixed));
                matrix[fixed * size + other].set(lane, entry);
                matrix[other * size + fixed].set(lane, entry);
            }
        });
        vectorized::<T, _>(
            #[inline(always)]
            || {
                let mut next = 0;
                for &[down, across] in &[[size, 1], [1, size]][..self.triangles] {
                    for i in 0..size {
                        for j in 0..=i {
                            front[next] = matrix[unknowns[i] * down + unknowns[j] * across];
                            next += 1;
                            keep_loop_scalar();
                        }
                    }
                }
            },
        );
    }
}

/// Adds the Schur complement of a half to a front, which the first half clears.
fn extend<T: Scalar>(
    front: &mut [T::Lanes],
    is_first: bool,
    triangles: usize,
    half: &FrontPlan,
    rows: &[usize],
    theirs: &[T::Lanes],
) {
    let (size, their_size, skipped) = (front.len() / triangles, in_triangle(half.size(), 0), half.eliminated);
    vectorized::<T, _>(
        #[inline(always)]
        || {
            if is_first {
                clear(front);
            }
            for own in 0..triangles {
                let other = triangles - 1 - own;
                for i in 0..rows.len() {
                    let entries = &theirs[own * their_size + in_triangle(skipped + i, skipped)..][..=i];
                    for j in 0..=i {
                        let (row, column) = (rows[i], rows[j]);
                        let place = if row >= column {
                            own * size + in_triangle(row, column)
                        } else {
                            other * size + in_triangle(column, row)
                        };
                        front[place] = front[place] + entries[j];
                        keep_loop_scalar();
                    }
                }
            }
        },
    );
}

/// Row by row, each entry by one inner product.
fn factorize<T: Scalar>(
    front: &mut [T::Lanes],
    plan: &FrontPlan,
    triangles: usize,
    factors: &mut [T::Lanes],
    store: &mut [[T; LANES]],
) {
    let (size, stored, eliminated) = (front.len() / triangles, factors.len() / triangles, plan.eliminated);
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for i in 0..plan.size() {
                for j in 0..=i {
                    for own in 0..triangles {
                        let (row, terms) = (&mut front[own * size + in_triangle(i, 0)..][..=j], j.min(eliminated));
                        let column = &factors[(triangles - 1 - own) * stored + row_start(j, eliminated)..][..terms];
                        let (mut entry, earlier) = (row[j], &row[..terms]);
                        for k in 0..terms {
                            entry = (-earlier[k]).fma(column[k], entry);
                            keep_loop_scalar();
                        }
                        row[j] = entry;
                        if j < eliminated {
                            let factor = if j == i {
                                T::Lanes::splat(T::of(1.0)).over(entry)
                            } else {
                                entry * factors[in_triangle(j, j)]
                            };
                            factors[own * stored + row_start(i, eliminated) + j] = factor;
                        }
                    }
                }
            }
            for k in 0..factors.len() {
                for l in 0..LANES {
                    store[k][l] = factors[k].get(l);
                }
                keep_loop_scalar();
            }
        },
    );
}

/// Solves with `L D`, in a stretch of a vector that starts at the place `first`.
pub fn forward<T: Scalar>(
    panels: &[LanePanel],
    plans: &[FrontPlan],
    store: &[[T; LANES]],
    vector: &mut [T],
    first: usize,
) {
    let mut solved: Vec<T::Lanes> = Vec::new();
    for &LanePanel { plan, places, filled, start } in panels {
        let (FrontPlan { offsets, eliminated, .. }, lower) = (&plans[plan], &store[start..]);
        solved.resize(solved.len().max(*eliminated), Ring::ZERO);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for i in 0..offsets.len() {
                    let (row, offset) = (&lower[row_start(i, *eliminated)..], offsets[i].wrapping_sub(first));
                    let mut sum = T::Lanes::ZERO;
                    for k in 0..i.min(*eliminated) {
                        sum = each!(T, |l| row[k][l]).fma(solved[k], sum);
                        keep_loop_scalar();
                    }
                    if i < *eliminated {
                        solved[i] = each!(T, |l| vector[places[l].wrapping_add(offset)]) - sum;
                        let scaled = solved[i] * each!(T, |l| row[i][l]);
                        (0..filled).for_each(|l| vector[places[l].wrapping_add(offset)] = scaled.get(l));
                    } else {
                        for l in 0..filled {
                            let entry = &mut vector[places[l].wrapping_add(offset)];
                            *entry = *entry - sum.get(l);
                        }
                    }
                }
            },
        );
    }
}

/// The same with `Uᵀ`.
pub fn backward<T: Scalar>(
    panels: &[LanePanel],
    plans: &[FrontPlan],
    store: &[[T; LANES]],
    triangles: usize,
    vector: &mut [T],
    first: usize,
) {
    let mut sums: Vec<T::Lanes> = Vec::new();
    for &LanePanel { plan, places, filled, start } in panels.iter().rev() {
        let FrontPlan { offsets, eliminated, .. } = &plans[plan];
        let upper = &store[start + (triangles - 1) * multipliers(&plans[plan])..];
        sums.resize(sums.len().max(*eliminated), Ring::ZERO);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut sums[..*eliminated]);
                for i in (0..offsets.len()).rev() {
                    let (row, offset) = (&upper[row_start(i, *eliminated)..], offsets[i].wrapping_sub(first));
                    let mut value = each!(T, |l| vector[places[l].wrapping_add(offset)]);
                    if i < *eliminated {
                        value = value - sums[i];
                        (0..filled).for_each(|l| vector[places[l].wrapping_add(offset)] = value.get(l));
                    }
                    for k in 0..i.min(*eliminated) {
                        sums[k] = each!(T, |l| row[k][l]).fma(value, sums[k]);
                        keep_loop_scalar();
                    }
                }
            },
        );
    }
}
