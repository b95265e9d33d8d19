//! Evaluates a solution or formulas on a grid of points, one line of constant x at a time, with one y in each lane of a
//! SIMD vector. The points that fill one vector are a *batch*.
//!
//! In a cell, a solution is `Σ_a φ_a(x) Σ_b ψ_b(y) c_ab`. The inner sums do not depend on x, so they are done once for
//! a column of cells, and shared by all lines through that column.
//!
//! Derivatives are taken from differences of a cell's coefficients, so that nothing large has to cancel. See
//! [`on_differences`].
//!
//! `keep_loop_scalar()` emits no instruction. It stops the compiler from vectorising a loop whose body is SIMD code
//! already, which would take slow gathers.

use std::ops::Range;

use super::element::MIXED_U_SPACE;
use super::mesh::{GridLines, entry};
use super::solution::Solution;
use crate::expr::{AxisPart, Evaluator, PartTable, Separated};
use crate::fem::{Basis, on_differences, rounded};
use crate::scalar::{Dd, LANES, Lanes, Real, RealLanes, Ring, Scalar, copy, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The number of orders of derivative that can be sampled: u, its gradient and its Hessian.
pub const ORDERS: usize = 3;
/// The *components* u, u_x, u_y, u_xx, u_xy and u_yy, each by the orders of its derivative in x and y.
pub const COMPONENTS: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
/// The number of points at which one task evaluates a basis.
const POINTS_PER_TASK: usize = 256;

/// The indices of the [`COMPONENTS`] that make up the derivative of this order.
#[inline(always)]
pub fn components(order: usize) -> Range<usize> {
    order * (order + 1) / 2..(order + 1) * (order + 2) / 2
}

/// A function on the rectangle that can be sampled with its derivatives.
#[derive(Clone, Copy)]
pub enum Field<'a> {
    Solution(&'a Solution),
    /// One formula for each of the [`COMPONENTS`].
    Formulas(&'a Separated),
}

/// One basis at the points along one axis.
struct BasisTable<R> {
    /// The number of functions in the basis.
    functions: usize,
    /// The cell of each point.
    cells: Vec<usize>,
    /// The weights that give derivatives from differences of coefficients: `[point][order][function]`.
    weights: Vec<R>,
}

impl<R: Real> BasisTable<R> {
    fn new(basis: &Basis, grid_lines: &GridLines, points: &[Dd], orders: usize, machine: &Machine) -> Result<Self> {
        Ok(Self {
            functions: basis.len(),
            cells: points.iter().map(|&x| grid_lines.cell_of(x)).collect(),
            weights: rounded(weights(basis, grid_lines, points, orders, machine)?),
        })
    }
}

/// The weights of a [`BasisTable`] in double-double. Those of a derivative of order k include the factor `h^-k`.
fn weights(basis: &Basis, grid_lines: &GridLines, points: &[Dd], orders: usize, machine: &Machine) -> Result<Vec<Dd>> {
    let chunks = machine.map(points.chunks(POINTS_PER_TASK), |points| {
        let mut weights = Vec::with_capacity(points.len() * orders * basis.len());
        for &x in points {
            let cell = grid_lines.cell_of(x);
            let inverse_width = Dd::ONE / grid_lines.width(cell);
            let shape = basis.at((x - grid_lines[cell]) * inverse_width);
            let mut factor = Dd::ONE;
            for order in 0..orders {
                weights.extend(on_differences(&shape, order).map(|weight| weight * factor));
                factor = factor * inverse_width;
            }
        }
        Ok(weights)
    })?;
    Ok(chunks.concat())
}

/// Formulas, with their parts that depend on one coordinate alone tabulated at the points along that axis.
struct FormulaTables<'a, R> {
    formulas: &'a Separated,
    parts_in_x: PartTable<R>,
    parts_in_y: PartTable<R>,
}

impl<'a, R: Real> FormulaTables<'a, R> {
    fn new(formulas: &'a Separated, [xs, ys]: [&[Dd]; 2], machine: &Machine) -> Result<Self> {
        let parts_in_x = formulas.table(0, xs, &machine.control)?;
        let parts_in_y = formulas.table(1, ys, &machine.control)?;
        Ok(Self { formulas, parts_in_x, parts_in_y })
    }
}

/// What all threads share when they sample one field on one grid.
pub struct FieldTables<'a, T: Scalar> {
    solution: Option<&'a Solution>,
    /// Whether the field is a solution of the mixed method, whose gradient is computed as d⁻¹σ from its flux σ, and not
    /// by differentiating u.
    is_mixed: bool,
    /// The number of orders of derivative that are taken of each space of the solution.
    orders: usize,
    /// The bases of the solution: `[space][axis]`.
    bases: Vec<[BasisTable<T::Real>; 2]>,
    /// The field's own formulas, or the entries of d⁻¹ for a solution of the mixed method.
    formulas: Option<FormulaTables<'a, T::Real>>,
}

impl<'a, T: Scalar> FieldTables<'a, T> {
    /// Prepares to sample the derivatives of order below `orders`, at every pair of these coordinates.
    pub fn new(field: Field<'a>, points: [&[Dd]; 2], orders: usize, machine: &Machine) -> Result<Self> {
        let solution = match field {
            Field::Solution(solution) => solution,
            Field::Formulas(formulas) => {
                let formulas = Some(FormulaTables::new(formulas, points, machine)?);
                return Ok(Self { solution: None, is_mixed: false, orders, bases: Vec::new(), formulas });
            }
        };

        let dof_map = &solution.dof_map;
        let is_mixed = dof_map.element.is_mixed();
        // The mixed method needs only the values of its spaces.
        let orders = if is_mixed { 1 } else { orders };
        let mut bases = Vec::new();
        for space in &dof_map.element.spaces {
            let along = |axis: usize| {
                BasisTable::new(&space.bases[axis], &dof_map.grid_lines[axis], points[axis], orders, machine)
            };
            bases.push([along(0)?, along(1)?]);
        }
        let formulas = match &solution.form.d_inverse {
            Some(d_inverse) => Some(FormulaTables::new(d_inverse, points, machine)?),
            None => None,
        };
        Ok(Self { solution: Some(solution), is_mixed, orders, bases, formulas })
    }
}

/// The index of the point in one lane of one batch, for a range of points. Lanes past the last point repeat it.
fn point_in(points: &Range<usize>, batch: usize, lane: usize) -> usize {
    (points.start + batch * LANES + lane).min(points.end - 1)
}

/// Rearranges some points of a table `[point][column]` into batches `[batch][column]`, with one point in each lane.
fn in_batches<R: Real>(table: &[R], columns: usize, points: &Range<usize>) -> Vec<R::Lanes> {
    let batches = points.len().div_ceil(LANES);
    let mut rearranged = Vec::with_capacity(batches * columns);
    for batch in 0..batches {
        for column in 0..columns {
            rearranged.push(each!(R, |l| table[point_in(points, batch, l) * columns + column]));
        }
    }
    rearranged
}

/// The sums along y of one space of a solution, at the points of one [`Sampler`].
struct SumsInY<T: Scalar> {
    /// The row of cells that each point lies in: `[batch][lane]`.
    rows: Vec<[usize; LANES]>,
    /// The weights of the basis along y: `[batch][order][function]`.
    weights: Vec<RealLanes<T>>,
    /// Room for the differences of the coefficients in a batch of cells: `[function in x][function in y]`.
    differences: Vec<T::Lanes>,
    /// `Σ_b ψ_b(y) c_ab` and its derivatives in the current column of cells: `[batch][order][a]`.
    sums: Vec<T::Lanes>,
}

impl<T: Scalar> SumsInY<T> {
    fn new([in_x, in_y]: &[BasisTable<T::Real>; 2], orders: usize, ys: &Range<usize>) -> Self {
        let batches = ys.len().div_ceil(LANES);
        let rows_of = |batch: usize| std::array::from_fn(|lane| in_y.cells[point_in(ys, batch, lane)]);
        Self {
            rows: (0..batches).map(rows_of).collect(),
            weights: in_batches(&in_y.weights, orders * in_y.functions, ys),
            differences: vec![Ring::ZERO; in_x.functions * in_y.functions],
            sums: vec![Ring::ZERO; batches * orders * in_x.functions],
        }
    }

    /// Works out the sums of one space for a column of cells.
    fn enter_column(&mut self, solution: &Solution, space: usize, column: usize, orders: usize) {
        let Self { rows, weights, differences, sums } = self;
        let [nx, ny] = solution.dof_map.element.spaces[space].sizes();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for batch in 0..rows.len() {
                    if batch == 0 || rows[batch] != rows[batch - 1] {
                        gather_differences::<T>(solution, space, column, &rows[batch], differences);
                    }
                    for order in 0..orders {
                        let weights = &weights[(batch * orders + order) * ny..][..ny];
                        for a in 0..nx {
                            let coefficients = &differences[a * ny..][..ny];
                            let mut sum = [T::Lanes::ZERO];
                            for b in 0..ny {
                                sum[0] = coefficients[b].times_plus(weights[b], sum[0]);
                                keep_loop_scalar();
                            }
                            copy(&sum, &mut sums[(batch * orders + order) * nx + a..][..1]);
                        }
                    }
                }
            },
        );
    }
}

/// Reads the coefficients of one space in some cells of a column, and stores them along both axes as
/// `c_1 - c_0, …, c_n - c_0, c_0`.
#[inline(always)]
fn gather_differences<T: Scalar>(
    solution: &Solution,
    space: usize,
    column: usize,
    rows: &[usize; LANES],
    differences: &mut [T::Lanes],
) {
    let space = &solution.dof_map.element.spaces[space];
    let [nx, ny] = space.sizes();
    for a in 0..nx {
        for b in 0..ny {
            // Shifting the indices by one puts c_0 last. The cell in row j has its unknowns j places further on.
            let in_row_zero = solution.dof_map.index([column, 0], space.unknown([(a + 1) % nx, (b + 1) % ny]));
            differences[a * ny + b] = each!(T, |l| entry(&solution.values, in_row_zero + rows[l]));
            keep_loop_scalar();
        }
    }
    // The differences are taken first along x, and then along y.
    subtract_last(&mut differences[..nx * ny], ny);
    for a in 0..nx {
        subtract_last(&mut differences[a * ny..][..ny], 1);
    }
}

/// Subtracts the last row of a matrix with rows of this width from each of the other rows.
#[inline(always)]
fn subtract_last<L: Ring>(matrix: &mut [L], width: usize) {
    let (others, last) = matrix.split_at_mut(matrix.len() - width);
    for row in 0..others.len() / width {
        for k in 0..width {
            others[row * width + k] = others[row * width + k] - last[k];
            keep_loop_scalar();
        }
    }
}

/// The working memory of one task, which samples lines of constant x at one range of the points in y.
pub struct Sampler<'a, T: Scalar> {
    tables: &'a FieldTables<'a, T>,
    /// The number of batches that the points in y fill.
    batches: usize,
    /// The sums of each space of a solution. A field of formulas has none.
    spaces: Vec<SumsInY<T>>,
    /// The column of cells that `spaces` holds the sums for.
    column: Option<usize>,
    /// Holds the formulas on the current line, if there are any.
    evaluator: Option<Evaluator<'a, T>>,
    /// The parts of the formulas that depend on y alone: `[part][batch]`.
    parts_in_y: Vec<RealLanes<T>>,
    /// A solution on the current line: `[component][batch]`.
    values: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Sampler<'a, T> {
    /// A sampler for the points in y with these indices.
    pub fn new(tables: &'a FieldTables<'a, T>, ys: &Range<usize>) -> Self {
        let batches = ys.len().div_ceil(LANES);
        let spaces = tables.bases.iter().map(|bases| SumsInY::new(bases, tables.orders, ys)).collect();
        let components = if tables.solution.is_some() { COMPONENTS.len() } else { 0 };
        let values = vec![Ring::ZERO; components * batches];

        let mut evaluator = None;
        let mut parts_in_y = Vec::new();
        if let Some(formulas) = &tables.formulas {
            evaluator = Some(Evaluator::new(&formulas.formulas.joint, batches));
            for part in &formulas.parts_in_y {
                parts_in_y.extend(in_batches(part, 1, ys));
            }
        }
        Self { tables, batches, spaces, column: None, evaluator, parts_in_y, values }
    }

    /// One of the [`COMPONENTS`] on the line that was sampled last, batch by batch.
    #[inline(always)]
    pub fn component(&self, component: usize) -> &[T::Lanes] {
        match &self.evaluator {
            Some(evaluator) if self.spaces.is_empty() => evaluator.output(component),
            _ => &self.values[component * self.batches..][..self.batches],
        }
    }

    /// Samples the line through the point in x with this index.
    pub fn sample(&mut self, point: usize) {
        let Self { tables, spaces, column, evaluator, parts_in_y, values, .. } = self;
        let batches = self.batches;
        if let Some(solution) = tables.solution {
            let [in_x, _] = &tables.bases[0];
            if *column != Some(in_x.cells[point]) {
                *column = Some(in_x.cells[point]);
                for (space, sums) in spaces.iter_mut().enumerate() {
                    sums.enter_column(solution, space, in_x.cells[point], tables.orders);
                }
            }
        }

        vectorized::<T, _>(
            #[inline(always)]
            || {
                for space in 0..spaces.len() {
                    sum_in_x::<T>(tables, space, point, &spaces[space].sums, batches, values);
                }

                let (Some(evaluator), Some(formulas)) = (evaluator, &tables.formulas) else { return };
                // A part in x, on axis 0, is constant along the line.
                evaluator.run_with(
                    batches,
                    #[inline(always)]
                    |input, batch| match formulas.formulas.inputs[input] {
                        AxisPart { axis: 0, part } => Lanes::splat(formulas.parts_in_x[part][point]),
                        AxisPart { part, .. } => parts_in_y[part * batches + batch],
                    },
                );
                if tables.is_mixed {
                    flux_to_gradient(evaluator, batches, values);
                }
            },
        );
    }
}

/// Finishes the sums of one space at one point in x, and writes them to `values`: `[component][batch]`.
///
/// The flux of the mixed method is written where the gradient belongs.
#[inline(always)]
fn sum_in_x<T: Scalar>(
    tables: &FieldTables<'_, T>,
    space: usize,
    point: usize,
    sums_in_y: &[T::Lanes],
    batches: usize,
    values: &mut [T::Lanes],
) {
    let orders = tables.orders;
    let [in_x, _] = &tables.bases[space];
    let nx = in_x.functions;
    for derivative in 0..components(orders - 1).end {
        let [order_in_x, order_in_y] = COMPONENTS[derivative];
        let is_flux = tables.is_mixed && space != MIXED_U_SPACE;
        let component = if is_flux { components(1).start + space } else { derivative };
        let weights = &in_x.weights[(point * orders + order_in_x) * nx..][..nx];
        for batch in 0..batches {
            let terms = &sums_in_y[(batch * orders + order_in_y) * nx..][..nx];
            let mut sum = T::Lanes::ZERO;
            for a in 0..nx {
                sum = terms[a].times_plus(Lanes::splat(weights[a]), sum);
                keep_loop_scalar();
            }
            values[component * batches + batch] = sum;
        }
    }
}

/// Replaces the flux σ in `values` by `grad u = d⁻¹σ`. The evaluator holds the entries of d⁻¹, row by row.
#[inline(always)]
fn flux_to_gradient<T: Scalar>(d_inverse: &Evaluator<'_, T>, batches: usize, values: &mut [T::Lanes]) {
    let first = components(1).start;
    for batch in 0..batches {
        let flux_x = values[first * batches + batch];
        let flux_y = values[(first + 1) * batches + batch];
        for row in 0..2 {
            let from_x = d_inverse.output(2 * row)[batch] * flux_x;
            values[(first + row) * batches + batch] = d_inverse.output(2 * row + 1)[batch].fma(flux_y, from_x);
            keep_loop_scalar();
        }
    }
}
