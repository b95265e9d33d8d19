//! Eliminates within small boxes of cells, called tiles, and substitutes with their factors.
//!
//! The *front* of a box is the matrix from which its inner unknowns are eliminated. The fronts of tiles are too small
//! for products of matrices to pay, so a batch of tiles with the same plan is worked on at once, one tile in each lane
//! of a SIMD vector.
//!
//! A front A is kept as its lower triangle, row by row. If A is not symmetric, the lower triangle of Aᵀ follows. The
//! factors are those of `A = L D Uᵀ`, where L and U are lower triangular with ones on the diagonal. With e unknowns to
//! eliminate, each entry of A is replaced by
//!
//! `s_ij = a_ij - Σ_{k < min(j, e)} s_ik u_jk`, which for j < e gives `d_j = s_jj` and `l_ij = s_ij / d_j`.
//!
//! The entries with j ≥ e are the Schur complement. The triangle of Aᵀ is treated alike, with L and U exchanged. So
//! each triangle is updated by the *multipliers* (the entries of L or U) of the *opposite* triangle. A symmetric matrix
//! has one triangle, which is its own opposite.
//!
//! `keep_loop_scalar()` emits no instruction. It stops the compiler from vectorising a loop whose body is SIMD code
//! already, which would take slow gathers.

use super::plan::FrontPlan;
use super::stored_triangles;
use crate::plane::assembly::{CellAssembler, grow};
use crate::plane::mesh::CellBatch;
use crate::plane::system::System;
use crate::scalar::{LANES, Lanes, Ring, Scalar, clear, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;

/// The number of entries in a triangle with this many rows.
#[inline(always)]
pub fn triangle_len(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

/// The index of an entry on or below the diagonal, in a triangle that is kept row by row.
#[inline(always)]
pub fn in_triangle(row: usize, column: usize) -> usize {
    triangle_len(row) + column
}

/// The triangle that holds the transposes of this triangle's entries, if `triangles` are stored.
#[inline(always)]
pub fn opposite(triangle: usize, triangles: usize) -> usize {
    triangles - 1 - triangle
}

/// Where a row starts among the multipliers of one triangle. Only the first `eliminated` columns are stored, and the
/// diagonal holds one over each pivot.
#[inline(always)]
fn row_start(row: usize, eliminated: usize) -> usize {
    triangle_len(row.min(eliminated)) + row.saturating_sub(eliminated) * eliminated
}

/// The number of multipliers in one triangle of a front, with the pivots.
pub fn multiplier_count(plan: &FrontPlan) -> usize {
    row_start(plan.size(), plan.eliminated)
}

/// A batch of fronts that have been eliminated, one in each lane.
pub struct StoredBatch {
    /// The index of their plan.
    plan: usize,
    /// The origin of each box in a global vector.
    origins: [usize; LANES],
    /// The number of lanes that have a box of their own.
    filled: usize,
    /// Where their multipliers start in the store.
    start: usize,
}

/// Eliminates batches of tiles, and writes their factors one after another into a store.
pub struct TileEliminator<'a, 'b, T: Scalar> {
    system: &'a System<'a>,
    plans: &'a [FrontPlan],
    /// The number of triangles that are stored of each matrix.
    triangles: usize,
    assembler: &'a mut CellAssembler<'b, T>,
    /// What the principal terms of the matrix (those in -d or d⁻¹) are multiplied by.
    principal_factor: f64,
    /// The batches, in the order of their elimination.
    batches: Vec<StoredBatch>,
    /// The multipliers of `batches`. The first `stored` entries are taken.
    store: &'a mut [[T; LANES]],
    stored: usize,
    /// Room for the multipliers of the current front.
    factors: Vec<T::Lanes>,
}

impl<'a, 'b, T: Scalar> TileEliminator<'a, 'b, T> {
    pub fn new(
        system: &'a System<'a>,
        plans: &'a [FrontPlan],
        assembler: &'a mut CellAssembler<'b, T>,
        principal_factor: f64,
        store: &'a mut [[T; LANES]],
    ) -> Self {
        Self {
            system,
            plans,
            triangles: stored_triangles(system.form),
            assembler,
            principal_factor,
            batches: Vec::new(),
            store,
            stored: 0,
            factors: Vec::new(),
        }
    }

    /// The batches that have been eliminated, in order.
    pub fn into_batches(self) -> Vec<StoredBatch> {
        self.batches
    }

    /// The number of entries that [`eliminate`](Self::eliminate) needs for the front of this plan, and for the fronts
    /// within it.
    pub fn room(&self, plan_index: usize) -> usize {
        let plan = &self.plans[plan_index];
        let for_halves = plan.halves.iter().map(|half| self.room(half.plan)).max().unwrap_or(0);
        self.triangles * triangle_len(plan.size()) + for_halves
    }

    /// Eliminates the boxes with this plan whose first cells are `corners`, and all boxes within them.
    ///
    /// Their front is left at the start of `room`, with the Schur complement in its last rows and columns.
    pub fn eliminate(&mut self, plan_index: usize, corners: &CellBatch, room: &mut [T::Lanes]) -> Result<()> {
        let plans = self.plans;
        let plan = &plans[plan_index];
        let (front, room_for_halves) = room.split_at_mut(self.triangles * triangle_len(plan.size()));

        if plan.halves.is_empty() {
            self.system.machine.control.check()?;
            self.assemble_cells(plan, corners, front);
        }
        for (n, half) in plan.halves.iter().enumerate() {
            self.eliminate(half.plan, &corners.shifted(half.corner), room_for_halves)?;
            let is_first = n == 0;
            extend_add::<T>(front, is_first, self.triangles, &plans[half.plan], &half.rows, room_for_halves);
        }

        if plan.eliminated > 0 {
            let start = self.stored;
            let count = self.triangles * multiplier_count(plan);
            grow(&mut self.factors, count);
            factorize::<T>(front, plan, self.triangles, &mut self.factors[..count], &mut self.store[start..]);
            self.stored += count;

            let origins = corners.cells.map(|cell| self.system.dof_map.origin(cell));
            self.batches.push(StoredBatch { plan: plan_index, origins, filled: corners.filled, start });
        }
        Ok(())
    }

    /// Fills the front of single cells with their matrices. An unknown that the boundary conditions fix gets a row and
    /// a column of the identity.
    fn assemble_cells(&mut self, plan: &FrontPlan, cells: &CellBatch, front: &mut [T::Lanes]) {
        self.assembler.enter(cells);
        self.assembler.assemble(cells, self.principal_factor);
        let matrix = &mut self.assembler.matrix;
        let size = plan.size();
        self.system.for_fixed_unknowns(cells, &mut |lane, fixed| {
            for other in 0..size {
                matrix[fixed * size + other].set(lane, T::ZERO);
                matrix[other * size + fixed].set(lane, T::ZERO);
            }
            matrix[fixed * size + fixed].set(lane, T::of(1.0));
        });

        // The second triangle is read from the transpose, which exchanges the strides.
        let strides = &[[size, 1], [1, size]][..self.triangles];
        let unknowns = &plan.cell_unknowns[..];
        vectorized::<T, _>(
            #[inline(always)]
            || {
                let mut next = 0;
                for &[row_stride, column_stride] in strides {
                    for i in 0..size {
                        for j in 0..=i {
                            front[next] = matrix[unknowns[i] * row_stride + unknowns[j] * column_stride];
                            next += 1;
                            keep_loop_scalar();
                        }
                    }
                }
            },
        );
    }
}

/// Adds the Schur complement in the front of a half to these `rows` and columns of the whole box's front. The first
/// half clears that front beforehand.
fn extend_add<T: Scalar>(
    front: &mut [T::Lanes],
    is_first: bool,
    triangles: usize,
    half: &FrontPlan,
    rows: &[usize],
    half_front: &[T::Lanes],
) {
    let len = front.len() / triangles;
    let half_len = triangle_len(half.size());
    let first_kept = half.eliminated;
    vectorized::<T, _>(
        #[inline(always)]
        || {
            if is_first {
                clear(front);
            }
            for triangle in 0..triangles {
                let transposed = opposite(triangle, triangles);
                for i in 0..rows.len() {
                    let entries = &half_front[triangle * half_len + in_triangle(first_kept + i, first_kept)..][..=i];
                    for j in 0..=i {
                        // An entry that lands above the diagonal belongs to the opposite triangle.
                        let index = if rows[i] >= rows[j] {
                            triangle * len + in_triangle(rows[i], rows[j])
                        } else {
                            transposed * len + in_triangle(rows[j], rows[i])
                        };
                        front[index] = front[index] + entries[j];
                        keep_loop_scalar();
                    }
                }
            }
        },
    );
}

/// Eliminates in a front by the formula at the top of this file: row by row, and each entry by one inner product.
///
/// The multipliers are worked out in `factors`, and then copied to the start of `store`.
fn factorize<T: Scalar>(
    front: &mut [T::Lanes],
    plan: &FrontPlan,
    triangles: usize,
    factors: &mut [T::Lanes],
    store: &mut [[T; LANES]],
) {
    let front_len = front.len() / triangles;
    let factors_len = factors.len() / triangles;
    let eliminated = plan.eliminated;
    vectorized::<T, _>(
        #[inline(always)]
        || {
            for i in 0..plan.size() {
                for j in 0..=i {
                    for triangle in 0..triangles {
                        let row = &mut front[triangle * front_len + triangle_len(i)..][..=j];
                        let terms = j.min(eliminated);
                        let opposite_row = opposite(triangle, triangles) * factors_len + row_start(j, eliminated);
                        let entry = minus_inner_product(row[j], &row[..terms], &factors[opposite_row..][..terms]);
                        row[j] = entry;

                        if j < eliminated {
                            let multiplier = if j == i {
                                T::Lanes::splat(T::of(1.0)).over(entry)
                            } else {
                                let inverse_pivot = factors[in_triangle(j, j)];
                                entry * inverse_pivot
                            };
                            factors[triangle * factors_len + row_start(i, eliminated) + j] = multiplier;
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

/// `value - Σ a[k] b[k]`.
#[inline(always)]
fn minus_inner_product<L: Ring>(mut value: L, a: &[L], b: &[L]) -> L {
    for k in 0..a.len() {
        value = (-a[k]).fma(b[k], value);
        keep_loop_scalar();
    }
    value
}

/// Substitutes forwards with the `L D` of some batches. `vector` starts at the global index `first`.
pub fn forward<T: Scalar>(
    batches: &[StoredBatch],
    plans: &[FrontPlan],
    store: &[[T; LANES]],
    vector: &mut [T],
    first: usize,
) {
    // The solution y of `L y = b` at the eliminated unknowns of the current front.
    let mut solved: Vec<T::Lanes> = Vec::new();
    for &StoredBatch { plan, origins, filled, start } in batches {
        let offsets = &plans[plan].offsets;
        let eliminated = plans[plan].eliminated;
        let lower = &store[start..];
        grow(&mut solved, eliminated);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for i in 0..offsets.len() {
                    let row = &lower[row_start(i, eliminated)..];
                    let shift = shift(offsets[i], first);
                    let mut sum = T::Lanes::ZERO;
                    for k in 0..i.min(eliminated) {
                        sum = each!(T, |l| row[k][l]).fma(solved[k], sum);
                        keep_loop_scalar();
                    }

                    if i < eliminated {
                        solved[i] = each!(T, |l| vector[origins[l].wrapping_add(shift)]) - sum;
                        let over_pivot = solved[i] * each!(T, |l| row[i][l]);
                        for l in 0..filled {
                            vector[origins[l].wrapping_add(shift)] = over_pivot.get(l);
                        }
                    } else {
                        for l in 0..filled {
                            let entry = &mut vector[origins[l].wrapping_add(shift)];
                            *entry = *entry - sum.get(l);
                        }
                    }
                }
            },
        );
    }
}

/// Substitutes backwards with the `Uᵀ` of some batches. `vector` starts at the global index `first`.
pub fn backward<T: Scalar>(
    batches: &[StoredBatch],
    plans: &[FrontPlan],
    store: &[[T; LANES]],
    triangles: usize,
    vector: &mut [T],
    first: usize,
) {
    // `Σ_{i > k} u_ik x_i` over the rows done so far, for each eliminated unknown k of the current front.
    let mut sums: Vec<T::Lanes> = Vec::new();
    for &StoredBatch { plan, origins, filled, start } in batches.iter().rev() {
        let offsets = &plans[plan].offsets;
        let eliminated = plans[plan].eliminated;
        let upper = &store[start + (triangles - 1) * multiplier_count(&plans[plan])..];
        grow(&mut sums, eliminated);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut sums[..eliminated]);
                for i in (0..offsets.len()).rev() {
                    let row = &upper[row_start(i, eliminated)..];
                    let shift = shift(offsets[i], first);
                    let mut value = each!(T, |l| vector[origins[l].wrapping_add(shift)]);
                    if i < eliminated {
                        value = value - sums[i];
                        for l in 0..filled {
                            vector[origins[l].wrapping_add(shift)] = value.get(l);
                        }
                    }

                    for k in 0..i.min(eliminated) {
                        sums[k] = each!(T, |l| row[k][l]).fma(value, sums[k]);
                        keep_loop_scalar();
                    }
                }
            },
        );
    }
}

/// `offset - first`. Added to the origin of a box, it gives the place of the unknown at `offset` in a vector that
/// starts at the global index `first`. The difference may be negative, so it wraps around, and must be added with
/// wrapping too.
#[inline(always)]
fn shift(offset: usize, first: usize) -> usize {
    offset.wrapping_sub(first)
}
