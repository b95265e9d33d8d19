//! Integrates a weak form over a batch of cells, one cell in each lane of a SIMD vector.
//!
//! The basis and the quadrature rule are tensor products, so every sum over a cell's points is done one axis at a time
//! (sum factorisation). For a term with the coefficient c, the test function `φ_a(x) ψ_b(y)` and the trial function
//! `φ_i(x) ψ_j(y)`, the entry of the cell matrix is
//!
//! `h_x^(1-m) h_y^(1-n) Σ_p [w_p φ_a φ_i](x_p) Σ_q [w_q ψ_b ψ_j](y_q) c(x_p, y_q)`,
//!
//! where x_p and y_q are Gauss points with the weights w, and h_x and h_y are the cell's widths. The functions carry
//! the term's derivatives: m in all by x, and n by y. The brackets are the same for every cell, and are tabulated once.
//!
//! `keep_loop_scalar()` emits no instruction. It stops the compiler from vectorising a loop whose body is SIMD code
//! already, which would take slow gathers.

use super::element::{Element, Space};
use super::form::{Operand, WeakTerm};
use super::mesh::{CellBatch, GridLines};
use super::system::{FluxConstraint, System};
use crate::expr::{AxisPart, Evaluator, PartTable, Separated};
use crate::fem::rounded;
use crate::scalar::{
    Dd, Lanes, Real, RealLanes, Ring, Scalar, clear, combine, each, keep_loop_scalar, real, vectorized,
};
use crate::support::error::Result;

/// What all threads share: the formulas and the basis functions at the quadrature points of a mesh.
pub struct Tabulation<'a, T: Scalar> {
    pub system: &'a System<'a>,
    /// The coefficient of each term, and then f if loads are wanted.
    formulas: &'a Separated,
    /// The parts of the formulas that depend on x alone, and those that depend on y alone.
    parts: [PartTable<T::Real>; 2],
    /// The widths of the cells: `[axis][cell]`.
    widths: [Vec<Width<T::Real>>; 2],
    /// The tables of each term of the weak form: `[term][axis]`.
    terms: Vec<[TermTables<T::Real>; 2]>,
    /// The functions that f is tested with, times the weights: `[axis][function][point]`.
    load: [Vec<T::Real>; 2],
}

/// The width of a cell along one axis.
struct Width<R> {
    h: R,
    inverse: R,
}

/// The factors along one axis of the functions in one term, at the quadrature points. Each table is flattened.
struct TermTables<R> {
    /// The trial functions: `[point][function]`.
    trial: Vec<R>,
    /// The test functions times the weights: `[function][point]`.
    test: Vec<R>,
    /// The products of the weighted test functions and the trial functions: `[test function][trial function][point]`.
    products: Vec<R>,
}

impl TermTables<Dd> {
    fn new(element: &Element, term: &WeakTerm, axis: usize) -> Self {
        let points = element.rule.points.len();
        let tests = weighted_functions(element, term.test, axis, &element.rule.weights);
        let trials = weighted_functions(element, term.trial, axis, &vec![Dd::ONE; points]);

        let mut products = Vec::new();
        for test in &tests {
            for trial in &trials {
                products.extend((0..points).map(|q| test[q] * trial[q]));
            }
        }
        let mut trials_by_point = Vec::new();
        for q in 0..points {
            trials_by_point.extend(trials.iter().map(|trial| trial[q]));
        }
        Self { trial: trials_by_point, test: tests.concat(), products }
    }

    fn rounded<R: Real>(self) -> TermTables<R> {
        TermTables { trial: rounded(self.trial), test: rounded(self.test), products: rounded(self.products) }
    }
}

/// The factors along one axis of an operand's functions, times a weight for each quadrature point: `[function][point]`.
fn weighted_functions(element: &Element, operand: Operand, axis: usize, weights: &[Dd]) -> Vec<Vec<Dd>> {
    let space = &element.spaces[operand.space];
    let order = operand.orders[axis];
    let function = |j: usize| space.shapes[axis].iter().zip(weights).map(|(shape, &w)| shape[order][j] * w).collect();
    (0..space.sizes()[axis]).map(function).collect()
}

/// The width of each cell between some grid lines.
fn widths<R: Real>(grid_lines: &GridLines) -> Vec<Width<R>> {
    let width = |cell: usize| {
        let h = grid_lines.width(cell);
        Width { h: R::round(real(h)), inverse: R::round(real(Dd::ONE / h)) }
    };
    (0..grid_lines.cells()).map(width).collect()
}

impl<'a, T: Scalar> Tabulation<'a, T> {
    /// `formulas` are the coefficients of the system's weak form, with or without f.
    pub fn new(system: &'a System<'a>, formulas: &'a Separated) -> Result<Self> {
        let element = system.dof_map.element;
        let grid_lines = &system.dof_map.grid_lines;
        let parts = |axis: usize| {
            let points = grid_lines[axis].points(&element.rule.points);
            formulas.table(axis, &points, &system.machine.control)
        };
        let term_tables = |term: &WeakTerm| [0, 1].map(|axis| TermTables::new(element, term, axis).rounded());
        let u = Operand::value(element.spaces.len() - 1);
        let load_table = |axis: usize| rounded(weighted_functions(element, u, axis, &element.rule.weights).concat());
        Ok(Self {
            system,
            formulas,
            parts: [parts(0)?, parts(1)?],
            widths: grid_lines.each_ref().map(widths),
            terms: system.form.terms.iter().map(term_tables).collect(),
            load: [0, 1].map(load_table),
        })
    }

    /// The number of quadrature points of a cell along each axis.
    #[inline(always)]
    fn points(&self) -> usize {
        self.system.dof_map.element.rule.points.len()
    }
}

/// The working memory of one thread. Each batch is first given to [`enter`](Self::enter).
///
/// Values at the quadrature points of a cell are kept with the index along y running fastest.
pub struct CellAssembler<'a, T: Scalar> {
    tables: &'a Tabulation<'a, T>,
    /// Holds the formulas at the quadrature points of the current cells.
    evaluator: Evaluator<'a, T>,
    /// The parts of the formulas in the current cells: `[input of the evaluator][point along its axis]`.
    inputs: Vec<RealLanes<T>>,
    /// `h^(1-m)` for the current cells, which scales an integral with m derivatives along an axis: `[axis][m]`. For m =
    /// 0, 1 and 2, the powers are h, 1 and 1/h.
    width_powers: [[RealLanes<T>; 3]; 2],
    contraction: Contraction<T>,
    /// Room for the integrand of one term at the quadrature points.
    integrand: Vec<T::Lanes>,
    /// The cell matrices that were assembled last, row by row, in the order of a cell's unknowns.
    pub matrix: Vec<T::Lanes>,
}

impl<'a, T: Scalar> CellAssembler<'a, T> {
    pub fn new(tables: &'a Tabulation<'a, T>) -> Self {
        let n = tables.points();
        Self {
            tables,
            evaluator: Evaluator::new(&tables.formulas.joint, n * n),
            inputs: vec![Ring::ZERO; tables.formulas.inputs.len() * n],
            width_powers: [[Lanes::splat(T::Real::of(1.0)); 3]; 2],
            contraction: Contraction { halfway: Vec::new(), column: Vec::new(), result: Vec::new() },
            integrand: vec![Ring::ZERO; n * n],
            matrix: Vec::new(),
        }
    }

    /// Makes these cells the current ones, and evaluates the formulas in them.
    pub fn enter(&mut self, batch: &CellBatch) {
        let Self { tables, evaluator, inputs, width_powers, .. } = self;
        let n = tables.points();
        let input_parts = &tables.formulas.inputs;
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for axis in 0..2 {
                    let widths = &tables.widths[axis];
                    width_powers[axis][0] = each!(T::Real, |l| widths[batch.cells[l][axis]].h);
                    width_powers[axis][2] = each!(T::Real, |l| widths[batch.cells[l][axis]].inverse);
                }

                for input in 0..input_parts.len() {
                    let AxisPart { axis, part } = input_parts[input];
                    let table = &tables.parts[axis][part];
                    for q in 0..n {
                        inputs[input * n + q] = each!(T::Real, |l| table[batch.cells[l][axis] * n + q]);
                        keep_loop_scalar();
                    }
                }

                evaluator.run_with(
                    n * n,
                    #[inline(always)]
                    |input, point| {
                        let axis = input_parts[input].axis;
                        // The divisions are of small numbers, and quicker in 32 bits.
                        let q = if axis == 0 { point as u32 / n as u32 } else { point as u32 % n as u32 };
                        inputs[input * n + q as usize]
                    },
                );
            },
        );
    }

    /// The factor that takes the integral of a term from the reference cell to the current cells.
    #[inline(always)]
    fn scale(&self, test: Operand, trial: Operand) -> RealLanes<T> {
        let [in_x, in_y] = &self.width_powers;
        in_x[test.orders[0] + trial.orders[0]] * in_y[test.orders[1] + trial.orders[1]]
    }

    /// The widths of the current cells along an axis.
    #[inline(always)]
    fn width(&self, axis: usize) -> RealLanes<T> {
        self.width_powers[axis][0]
    }

    /// Fills [`matrix`](Self::matrix) for the current cells, with the principal terms (those in -d or d⁻¹) times
    /// `principal_factor`.
    pub fn assemble(&mut self, batch: &CellBatch, principal_factor: f64) {
        let tables = self.tables;
        let system = tables.system;
        let spaces = &system.dof_map.element.spaces;
        let size = system.dof_map.element.size();
        let n = tables.points();

        self.matrix.resize(size * size, Ring::ZERO);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut self.matrix);
                for k in 0..tables.terms.len() {
                    let WeakTerm { test, trial, is_principal, .. } = system.form.terms[k];
                    let factor = if is_principal { principal_factor } else { 1.0 };
                    let scale = self.scale(test, trial) * Lanes::splat(T::Real::of(factor));

                    let [in_x, in_y] = &tables.terms[k];
                    let coefficient = &self.evaluator.output(k)[..n * n];
                    let integrals = self.contraction.apply(coefficient, n, &in_y.products, &in_x.products);
                    add_block::<T>(integrals, scale, &spaces[test.space], &spaces[trial.space], &mut self.matrix, size);
                }

                // The mixed method couples the flux across each edge to the Lagrange multipliers on that edge.
                for &FluxConstraint { flux, multiplier, entry, axis } in &system.constraints {
                    let entry = T::Lanes::splat(T::round(entry.into())).times(self.width(axis));
                    self.matrix[flux * size + multiplier] = entry;
                    self.matrix[multiplier * size + flux] = entry;
                }
            },
        );

        system.for_robin_entries(batch, &mut |lane, entry| {
            let sum = &mut self.matrix[entry.row * size + entry.column];
            sum.set(lane, sum.get(lane) + T::round(entry.value));
        });
    }

    /// Writes the load vectors `(f, v)` of the current cells. The tabulated formulas must end with f.
    pub fn load(&mut self, loads: &mut [T::Lanes]) {
        let tables = self.tables;
        let n = tables.points();
        let [tests_in_x, tests_in_y] = &tables.load;
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(loads);
                let area = self.width(0) * self.width(1);
                let f = &self.evaluator.output(tables.terms.len())[..n * n];
                let integrals = self.contraction.apply(f, n, tests_in_y, tests_in_x);
                add_scaled::<T>(integrals, area, &mut loads[tables.system.dof_map.element.u().unknowns()]);
            },
        );
    }

    /// Subtracts the rounded cell matrices times `values` from `loads`. The difference is the residual of the very
    /// system that the solver factorises.
    pub fn subtract_products(&mut self, batch: &CellBatch, values: &[T::Lanes], loads: &mut [T::Lanes]) {
        self.assemble(batch, 1.0);
        let matrix = &self.matrix;
        let size = values.len();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for i in 0..size {
                    let row = &matrix[i * size..][..size];
                    let mut sum = T::Lanes::ZERO;
                    for j in 0..size {
                        sum = row[j].fma(values[j], sum);
                    }
                    loads[i] = loads[i] - sum;
                    keep_loop_scalar();
                }
            },
        );
    }

    /// Subtracts the weak form of the function with these `values` from `loads`. No matrix is formed, which is far
    /// cheaper than [`subtract_products`](Self::subtract_products) at a high degree.
    pub fn subtract_integrals(&mut self, batch: &CellBatch, values: &[T::Lanes], loads: &mut [T::Lanes]) {
        let tables = self.tables;
        let system = tables.system;
        let spaces = &system.dof_map.element.spaces;
        let n = tables.points();
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for k in 0..tables.terms.len() {
                    let WeakTerm { test, trial, .. } = system.form.terms[k];
                    let [in_x, in_y] = &tables.terms[k];
                    let scale = -self.scale(test, trial);

                    // The trial function is interpolated to the quadrature points, and multiplied by the coefficient.
                    let nodal_values = &values[spaces[trial.space].unknowns()];
                    let [nodes_in_x, _] = spaces[trial.space].sizes();
                    let at_points = self.contraction.apply(nodal_values, nodes_in_x, &in_x.trial, &in_y.trial);
                    for q in 0..n * n {
                        self.integrand[q] = at_points[q] * self.evaluator.output(k)[q];
                        keep_loop_scalar();
                    }

                    let integrals = self.contraction.apply(&self.integrand, n, &in_y.test, &in_x.test);
                    add_scaled::<T>(integrals, scale, &mut loads[spaces[test.space].unknowns()]);
                }

                for &FluxConstraint { flux, multiplier, entry, axis } in &system.constraints {
                    let minus_entry = RealLanes::<T>::splat(T::Real::round((-entry).into())) * self.width(axis);
                    for [row, column] in [[flux, multiplier], [multiplier, flux]] {
                        loads[row] = values[column].times_plus(minus_entry, loads[row]);
                    }
                }
            },
        );

        system.for_robin_entries(batch, &mut |lane, entry| {
            let load = &mut loads[entry.row];
            load.set(lane, load.get(lane) - T::round(entry.value) * values[entry.column].get(lane));
        });
    }
}

/// Adds the integrals of one term, times `scale`, to a cell matrix with `size` columns.
///
/// The integrals are in the order `[test in y][trial in y][test in x][trial in x]`.
#[inline(always)]
fn add_block<T: Scalar>(
    mut integrals: &[T::Lanes],
    scale: RealLanes<T>,
    test: &Space,
    trial: &Space,
    matrix: &mut [T::Lanes],
    size: usize,
) {
    let [tests_in_x, tests_in_y] = test.sizes();
    let [trials_in_x, trials_in_y] = trial.sizes();
    for b in 0..tests_in_y {
        for j in 0..trials_in_y {
            for a in 0..tests_in_x {
                let first_entry = test.unknown([a, b]) * size + trial.unknown([0, j]);
                let (run, rest) = integrals.split_at(trials_in_x);
                add_scaled::<T>(run, scale, &mut matrix[first_entry..][..trials_in_x]);
                integrals = rest;
            }
        }
    }
}

/// `sums[k] += scale * terms[k]`.
#[inline(always)]
fn add_scaled<T: Scalar>(terms: &[T::Lanes], scale: RealLanes<T>, sums: &mut [T::Lanes]) {
    for k in 0..sums.len() {
        sums[k] = terms[k].times_plus(scale, sums[k]);
        keep_loop_scalar();
    }
}

/// The working memory for applying one table along each axis of a grid of numbers.
struct Contraction<T: Scalar> {
    /// The grid after the sums along its rows.
    halfway: Vec<T::Lanes>,
    /// A copy of one column of `halfway`.
    column: Vec<T::Lanes>,
    result: Vec<T::Lanes>,
}

impl<T: Scalar> Contraction<T> {
    /// Returns `result[a][b] = Σ_i down_columns[b][i] Σ_j along_rows[a][j] grid[i][j]`, for a grid with `width` numbers
    /// in a row. Note that the axes change places: the grid's last index becomes the result's first.
    #[inline(always)]
    fn apply(
        &mut self,
        grid: &[T::Lanes],
        width: usize,
        along_rows: &[T::Real],
        down_columns: &[T::Real],
    ) -> &[T::Lanes] {
        let height = grid.len() / width;
        let new_width = along_rows.len() / width;
        let new_height = down_columns.len() / height;
        grow(&mut self.halfway, height * new_width);
        grow(&mut self.column, height);
        grow(&mut self.result, new_width * new_height);

        for i in 0..height {
            combine::<T>(along_rows, &grid[i * width..][..width], &mut self.halfway[i * new_width..][..new_width]);
        }
        for a in 0..new_width {
            for i in 0..height {
                self.column[i] = self.halfway[i * new_width + a];
                keep_loop_scalar();
            }
            combine::<T>(down_columns, &self.column[..height], &mut self.result[a * new_height..][..new_height]);
        }
        &self.result[..new_width * new_height]
    }
}

/// Lengthens a buffer to at least `len`.
#[inline(always)]
pub fn grow<L: Ring>(buffer: &mut Vec<L>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, L::ZERO);
    }
}
