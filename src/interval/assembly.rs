//! Integrates the cell matrices and loads of a system, one batch of cells at a time.
//!
//! On a cell of width h, a term `(test, c trial)` with k derivatives in all adds
//!
//! ```text
//! h^(1 - k) Σ_q weight_q c(x_q) test_i(xi_q) trial_j(xi_q)
//! ```
//!
//! to the entry (i, j), where q runs over the quadrature points. The end conditions, the scaling and the jumps are then
//! applied cell by cell. A solver consumes each batch while it is in cache, so no global matrix is needed.
//!
//! A batch is a group of consecutive cells, one to a vector lane, and a chunk is the run of batches that one parallel
//! task takes. The jumps are those of v = -u' in the mixed method: see [`super::jumps`].

use super::jumps::Jumps;
use super::mesh::{Geometry, Loads, in_batch};
use super::system::{LoadIntegral, MatrixIntegral, Scales, System};
use crate::expr::Evaluator;
use crate::scalar::{Lanes, Ring, Scalar, binade, clear, combine, vectorized, widely_vectorized};
use crate::support::error::Result;

/// Whether the end values and the point loads of the problem take part in a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conditions {
    /// The end values and point loads are as the problem gives them.
    Inhomogeneous,
    /// The end values and point loads are zero, as they are for a correction to a solution that has them already.
    Homogeneous,
}

impl Conditions {
    /// The conditions of a solve with or without explicit loads. Explicit loads are a residual, which already includes
    /// the end values and the point loads.
    pub fn for_loads<L>(loads: Option<&L>) -> Self {
        if loads.is_some() { Self::Homogeneous } else { Self::Inhomogeneous }
    }
}

/// The matrices of a batch of cells, each with its load as one more column.
///
/// The methods take the cell's own numbers of the unknowns, but the entries are stored in the order that a solver asks
/// for, so that it need not permute them.
pub struct CellMatrices<T: Scalar> {
    /// The number of unknowns in a cell.
    pub size: usize,
    /// `size` rows of `size + 1` entries.
    pub entries: Vec<T::Lanes>,
    /// For each unknown, the index in `entries` at which its row starts.
    row_starts: Vec<usize>,
    /// For each unknown, and last for the load, the position of its column within a row.
    column_positions: Vec<usize>,
}

impl<T: Scalar> CellMatrices<T> {
    /// `rows` and `columns` list the unknowns in the order in which their rows and their columns are to be stored.
    pub fn ordered(rows: &[usize], columns: &[usize]) -> Self {
        let size = rows.len();
        let mut row_starts = vec![0; size];
        // The loop leaves the last entry as it is, so the load stays in the last column.
        let mut column_positions = vec![size; size + 1];
        for position in 0..size {
            row_starts[rows[position]] = position * (size + 1);
            column_positions[columns[position]] = position;
        }
        Self { size, entries: vec![Ring::ZERO; size * (size + 1)], row_starts, column_positions }
    }

    #[inline(always)]
    pub fn at(&mut self, row: usize, column: usize) -> &mut T::Lanes {
        &mut self.entries[self.row_starts[row] + self.column_positions[column]]
    }

    #[inline(always)]
    pub fn load(&mut self, row: usize) -> &mut T::Lanes {
        self.at(row, self.size)
    }

    /// Changes one entry of the cell in `lane`, and returns the old value.
    pub(super) fn update(&mut self, row: usize, column: usize, lane: usize, change: impl FnOnce(T) -> T) -> T {
        let old = self.at(row, column).get(lane);
        self.at(row, column).set(lane, change(old));
        old
    }

    pub(super) fn update_load(&mut self, row: usize, lane: usize, change: impl FnOnce(T) -> T) {
        self.update(row, self.size, lane, change);
    }

    /// Gives an unknown of one cell a value, keeping the matrix symmetric.
    ///
    /// The diagonal entry becomes a power of two of about its former size and of the same sign.
    fn fix(&mut self, unknown: usize, lane: usize, value: T) {
        let former = self.at(unknown, unknown).get(lane);
        let diagonal = T::of(binade(former.size()).copysign(former.exact().re.hi));
        for other in 0..self.size {
            self.update(unknown, other, lane, |_| T::ZERO);
            let coupling = self.update(other, unknown, lane, |_| T::ZERO);
            self.update_load(other, lane, |load| (-coupling).fma(value, load));
        }
        self.update(unknown, unknown, lane, |_| diagonal);
        self.update_load(unknown, lane, |_| diagonal * value);
    }

    /// Rewrites the cells in terms of the scaled unknowns.
    fn scale(&mut self, scales: Scales) {
        let size = self.size;
        let load_factor = Lanes::splat(T::Real::of(scales.load_factor()));
        let ratio = Lanes::splat(T::Real::of(scales.ratio()));
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for row in 0..size {
                    *self.load(row) = self.load(row).times(load_factor);
                    if scales.continuous != scales.discontinuous {
                        // Only the mixed method has two scales. Its odd unknowns are the discontinuous ones.
                        for column in (1..size).step_by(2) {
                            *self.at(row, column) = self.at(row, column).times(ratio);
                        }
                    }
                }
            },
        );
    }
}

impl<T: Scalar> System<'_, T> {
    /// Assembles each batch of one chunk into `cells`, and passes it to `visit` with the index of the batch.
    ///
    /// If `loads` are given, they replace f, the point loads and the end values.
    pub fn assemble(
        &self,
        chunk: usize,
        loads: Option<&Loads<T>>,
        mut cells: CellMatrices<T>,
        visit: &mut dyn FnMut(usize, &mut CellMatrices<T>) -> Result<()>,
    ) -> Result<()> {
        let jumps = self.jumps.as_ref().map_err(Clone::clone)?;
        let program = if loads.is_some() { &self.coefficients } else { &self.coefficients_and_loads };
        let mut formulas = Evaluator::new(program, self.inputs.point_count());
        let mut input_buffers = self.inputs.buffers();
        let most_basis_functions = self.series.degree + 1;
        let mut sums = vec![Ring::ZERO; most_basis_functions.pow(2)];

        for batch in self.partition.batches_of(chunk) {
            self.machine.control.check()?;
            let geometry = self.partition.geometry(batch);
            formulas.run(self.inputs.evaluate(batch, &geometry, &mut input_buffers));
            let given_loads = loads.map(|loads| loads.batch(batch));
            self.integrate(&geometry, &formulas, given_loads, &mut sums, &mut cells);
            self.constrain(batch, jumps, Conditions::for_loads(loads), &mut cells);
            visit(batch, &mut cells)?;
        }
        self.machine.control.advance(1);
        Ok(())
    }

    /// Overwrites `cells` with the integrals of the weak form. `sums` is working memory.
    fn integrate(
        &self,
        geometry: &Geometry<T::Real>,
        formulas: &Evaluator<'_, T>,
        given_loads: Option<&[T::Lanes]>,
        sums: &mut [T::Lanes],
        cells: &mut CellMatrices<T>,
    ) {
        widely_vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut cells.entries);
                for MatrixIntegral { term, coefficient, table } in &self.terms {
                    let test = self.element.basis(term.test);
                    let trial = self.element.basis(term.trial);
                    combine::<T>(table, coefficient.values(formulas), &mut sums[..test.len() * trial.len()]);
                    let factor = *geometry.integral_factor(term.test.order + term.trial.order);
                    for i in 0..test.len() {
                        for j in 0..trial.len() {
                            let entry = cells.at(test.unknown(i), trial.unknown(j));
                            *entry = sums[i * trial.len() + j].times_plus(factor, *entry);
                        }
                    }
                }

                if let Some(loads) = given_loads {
                    for row in 0..loads.len() {
                        *cells.load(row) = loads[row];
                    }
                    return;
                }
                for LoadIntegral { test, output, table } in &self.loads {
                    let basis = self.element.basis(*test);
                    combine::<T>(table, formulas.output(*output), &mut sums[..basis.len()]);
                    for i in 0..basis.len() {
                        let load = cells.load(basis.unknown(i));
                        *load = sums[i].times_plus(*geometry.integral_factor(test.order), *load);
                    }
                }
            },
        );
    }

    /// Applies the natural conditions, the scaling, the jumps and the essential conditions, in that order.
    fn constrain(&self, batch: usize, jumps: &Jumps<T>, conditions: Conditions, cells: &mut CellMatrices<T>) {
        for (lane, terms) in in_batch(&self.boundary, batch) {
            for added in &terms.matrix {
                cells.update(added.row, added.column, lane, |entry| entry + added.value);
            }
            if conditions == Conditions::Inhomogeneous {
                for &(row, value) in &terms.load {
                    cells.update_load(row, lane, |load| load + value);
                }
            }
        }

        if let Some(scales) = self.scales {
            cells.scale(scales);
        }
        jumps.substitute(batch, conditions, cells);

        for (lane, terms) in in_batch(&self.boundary, batch) {
            let Some((unknown, value)) = terms.fixed else { continue };
            let scaled_value = match conditions {
                Conditions::Inhomogeneous => value * T::of(self.scales.map_or(1.0, Scales::load_factor)),
                Conditions::Homogeneous => T::ZERO,
            };
            cells.fix(unknown, lane, scaled_value);
        }
    }
}
