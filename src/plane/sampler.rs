//! Evaluates a solution or formulas on a grid of points, one line of constant x at a time, with y across the lanes.
//!
//! Derivatives are taken from differences of a cell's coefficients, so that nothing large has to cancel.

use std::ops::Range;

use super::mesh::{GridLines, entry};
use super::solution::Solution;
use crate::expr::{Evaluator, PartTable, Separated};
use crate::fem::{Basis, on_differences, rounded};
use crate::scalar::{Dd, LANES, Lanes, Real, RealLanes, Ring, Scalar, copy, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The derivatives of u, by their orders in x and y. Those of one variable follow one another.
pub const COMPONENTS: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
/// The shapes at so many points are one task.
const POINTS_PER_TASK: usize = 256;

/// The components of the variable of this order.
pub fn components(order: usize) -> Range<usize> {
    order * (order + 1) / 2..(order + 1) * (order + 2) / 2
}

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Solution(&'a Solution),
    /// One for each of the [`COMPONENTS`].
    Formulas(&'a Separated),
}

/// One basis at the points along one axis.
struct AxisWeights<R> {
    cells: Vec<usize>,
    /// `[point][order][coefficient]`, on differences.
    weights: Vec<R>,
}

/// What all threads share of one field on one grid.
pub struct Gridded<'a, T: Scalar> {
    solution: Option<&'a Solution>,
    /// The orders of derivative that are wanted, from 0 on.
    orders: usize,
    /// For each space of the solution.
    weights: Vec<[AxisWeights<T::Real>; 2]>,
    /// The field's own, or the d⁻¹ that makes a gradient of a flux.
    formulas: Option<(&'a Separated, [PartTable<T::Real>; 2])>,
}

impl<R: Real> AxisWeights<R> {
    fn new(basis: &Basis, grid_lines: &GridLines, points: &[Dd], orders: usize, machine: &Machine) -> Result<Self> {
        let cells: Vec<usize> = points.iter().map(|&x| grid_lines.cell_of(x)).collect();
        Ok(Self { weights: rounded(weights(basis, grid_lines, points, orders, machine)?), cells })
    }
}

fn weights(basis: &Basis, grid_lines: &GridLines, points: &[Dd], orders: usize, machine: &Machine) -> Result<Vec<Dd>> {
    let chunks = machine.map(points.chunks(POINTS_PER_TASK), |points| {
        let mut weights = Vec::with_capacity(points.len() * orders * basis.len());
        for &x in points {
            let cell = grid_lines.cell_of(x);
            let (inverse, mut factor) = (Dd::ONE / grid_lines.width(cell), Dd::ONE);
            let shape = basis.at((x - grid_lines.0[cell]) * inverse);
            for order in 0..orders {
                weights.extend(on_differences(&shape, order).map(|weight| weight * factor));
                factor = factor * inverse;
            }
        }
        Ok(weights)
    })?;
    Ok(chunks.concat())
}

impl<'a, T: Scalar> Gridded<'a, T> {
    /// For the variables of fewer derivatives than `orders`.
    pub fn new(field: Field<'a>, points: [&[Dd]; 2], orders: usize, machine: &Machine) -> Result<Self> {
        let (solution, formulas) = match field {
            Field::Solution(solution) => (Some(solution), solution.form.d_inverse.as_ref()),
            Field::Formulas(formulas) => (None, Some(formulas)),
        };
        let mut gridded = Self { solution, orders, weights: Vec::new(), formulas: None };
        if let Some(Solution { dof_map, .. }) = solution {
            for space in &dof_map.element.spaces {
                let along = |axis: usize| {
                    AxisWeights::new(
                        &space.bases[axis],
                        &dof_map.grid_lines[axis],
                        points[axis],
                        gridded.derived(),
                        machine,
                    )
                };
                gridded.weights.push([along(0)?, along(1)?]);
            }
        }
        if let Some(formulas) = formulas {
            let table = |axis: usize| formulas.table(axis, points[axis], &machine.control);
            gridded.formulas = Some((formulas, [table(0)?, table(1)?]));
        }
        Ok(gridded)
    }

    fn is_mixed(&self) -> bool {
        self.solution.is_some_and(|solution| solution.dof_map.element.is_mixed())
    }

    /// The orders that are taken of each space.
    fn derived(&self) -> usize {
        if self.is_mixed() { 1 } else { self.orders }
    }
}

/// One space of a solution along the lines of one task.
struct SpaceLines<T: Scalar> {
    /// `[batch]`.
    cells: Vec<[usize; LANES]>,
    /// `[batch][order][coefficient]`.
    weights: Vec<RealLanes<T>>,
    /// `[batch][order in y][coefficient in x]`, for the column of cells in hand.
    lines: Vec<T::Lanes>,
    /// `[coefficient in x][coefficient in y]`.
    block: Vec<T::Lanes>,
}

/// The working memory of one task, which keeps to one stretch of the points in y.
pub struct Sampler<'a, T: Scalar> {
    gridded: &'a Gridded<'a, T>,
    batches: usize,
    spaces: Vec<SpaceLines<T>>,
    column: usize,
    evaluator: Option<Evaluator<'a, T>>,
    /// `[part][batch]`.
    parts_in_y: Vec<RealLanes<T>>,
    /// `[component][batch]`.
    values: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Sampler<'a, T> {
    /// Lanes past the last point repeat it.
    pub fn new(gridded: &'a Gridded<'a, T>, ys: Range<usize>) -> Self {
        let batches = ys.len().div_ceil(LANES);
        let point = |batch: usize, lane: usize| (ys.start + batch * LANES + lane).min(ys.end - 1);
        let in_lanes = |table: &[T::Real], width: usize, all: &mut Vec<RealLanes<T>>| {
            for (batch, k) in (0..batches).flat_map(|batch| (0..width).map(move |k| (batch, k))) {
                all.push(each!(T::Real, |l| table[point(batch, l) * width + k]));
            }
        };
        let (mut spaces, mut parts_in_y) = (Vec::new(), Vec::new());
        for [in_x, in_y] in &gridded.weights {
            let ([across, down], mut weights) =
                ([in_x, in_y].map(|own| own.weights.len() / own.cells.len()), Vec::new());
            in_lanes(&in_y.weights, down, &mut weights);
            let cells = (0..batches).map(|batch| std::array::from_fn(|lane| in_y.cells[point(batch, lane)])).collect();
            spaces.push(SpaceLines {
                cells,
                weights,
                lines: vec![Ring::ZERO; batches * across],
                block: vec![Ring::ZERO; across * down],
            });
        }
        gridded.formulas.iter().flat_map(|(_, [_, in_y])| in_y).for_each(|part| in_lanes(part, 1, &mut parts_in_y));
        let evaluator = gridded.formulas.as_ref().map(|(formulas, _)| Evaluator::new(&formulas.joint, batches));
        let values = vec![Ring::ZERO; if spaces.is_empty() { 0 } else { COMPONENTS.len() * batches }];
        Self { gridded, batches, spaces, column: usize::MAX, evaluator, parts_in_y, values }
    }

    /// On the line that was sampled last.
    #[inline(always)]
    pub fn component(&self, component: usize) -> &[T::Lanes] {
        match &self.evaluator {
            Some(evaluator) if self.spaces.is_empty() => evaluator.output(component),
            _ => &self.values[component * self.batches..][..self.batches],
        }
    }

    /// Samples the line through one of the points in x.
    pub fn sample(&mut self, point: usize) {
        if let Some(solution) = self.gridded.solution {
            let column = self.gridded.weights[0][0].cells[point];
            if std::mem::replace(&mut self.column, column) != column {
                (0..self.spaces.len()).for_each(|space| self.enter_column(solution, space));
            }
        }
        let Self { gridded, batches, spaces, evaluator, parts_in_y, values, .. } = self;
        let (batches, orders, is_mixed) = (*batches, gridded.derived(), gridded.is_mixed());
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for space in 0..spaces.len() {
                    let (lines, width) = (&spaces[space].lines, spaces[space].lines.len() / (batches * orders));
                    for own in 0..components(orders - 1).end {
                        // The mixed method's spaces are those of σ_x, σ_y and u.
                        let ([in_x, in_y], component) = (COMPONENTS[own], if is_mixed { (space + 1) % 3 } else { own });
                        let weights = &gridded.weights[space][0].weights[(point * orders + in_x) * width..][..width];
                        for batch in 0..batches {
                            let (line, mut sum) = (&lines[(batch * orders + in_y) * width..][..width], T::Lanes::ZERO);
                            for k in 0..width {
                                sum = line[k].times_plus(Lanes::splat(weights[k]), sum);
                                keep_loop_scalar();
                            }
                            values[component * batches + batch] = sum;
                        }
                    }
                }
                let (Some(evaluator), Some((formulas, [in_x, _]))) = (evaluator, &gridded.formulas) else { return };
                evaluator.run_with(
                    batches,
                    #[inline(always)]
                    |input, batch| match formulas.inputs[input] {
                        [0, part] => Lanes::splat(in_x[part][point]),
                        [_, part] => parts_in_y[part * batches + batch],
                    },
                );
                for batch in 0..if is_mixed { batches } else { 0 } {
                    let mut flux = [T::Lanes::ZERO; 2];
                    (flux[0], flux[1]) = (values[batches + batch], values[2 * batches + batch]);
                    for row in 0..2 {
                        let first = evaluator.output(2 * row)[batch] * flux[0];
                        values[(1 + row) * batches + batch] = evaluator.output(2 * row + 1)[batch].fma(flux[1], first);
                        keep_loop_scalar();
                    }
                }
            },
        );
    }

    /// Does the sums in y for a column of cells, which all its lines then share.
    fn enter_column(&mut self, solution: &Solution, index: usize) {
        let (dof_map, orders, column) = (&solution.dof_map, self.gridded.derived(), self.column);
        let (space, SpaceLines { cells, weights, lines, block }) =
            (&dof_map.element.spaces[index], &mut self.spaces[index]);
        let [across, down] = space.sizes();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for batch in 0..cells.len() {
                    if batch == 0 || cells[batch] != cells[batch - 1] {
                        // The first coefficient goes last, in both directions.
                        for a in 0..across {
                            for b in 0..down {
                                let offset = dof_map.origin([column, 0])
                                    + dof_map.offsets[space.unknown([(a + 1) % across, (b + 1) % down])];
                                block[a * down + b] = each!(T, |l| entry(&solution.values, offset + cells[batch][l]));
                                keep_loop_scalar();
                            }
                        }
                        subtract_last(&mut block[..across * down], down);
                        for a in 0..across {
                            subtract_last(&mut block[a * down..][..down], 1);
                        }
                    }
                    for order in 0..orders {
                        let weights = &weights[(batch * orders + order) * down..][..down];
                        for a in 0..across {
                            let (row, mut sum) = (&block[a * down..][..down], [T::Lanes::ZERO]);
                            for b in 0..down {
                                sum[0] = row[b].times_plus(weights[b], sum[0]);
                                keep_loop_scalar();
                            }
                            copy(&sum, &mut lines[(batch * orders + order) * across + a..][..1]);
                        }
                    }
                }
            },
        );
    }
}

/// Takes the last row of this width from each of the others.
#[inline(always)]
fn subtract_last<L: Ring>(rows: &mut [L], width: usize) {
    let (others, last) = rows.split_at_mut(rows.len() - width);
    for first in 0..others.len() / width {
        for k in 0..width {
            others[first * width + k] = others[first * width + k] - last[k];
            keep_loop_scalar();
        }
    }
}
