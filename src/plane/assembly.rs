//! Integrates a weak form over cells, one to a lane. Every sum over a cell's points is done one axis at a time.

use super::form::{Partial, WeakTerm};
use super::mesh::CellBatch;
use super::system::System;
use crate::expr::{Evaluator, PartTable, Separated};
use crate::fem::{Shape, rounded};
use crate::scalar::{Dd, Lanes, RealLanes, Ring, Scalar, clear, combine, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;

/// One table for x and one for y, each with a row for every number that it yields.
type AxisTables<T> = [Vec<<T as Scalar>::Real>; 2];

/// What all threads share: the formulas' parts and the shapes, at the quadrature points of a mesh.
pub struct Tabulation<'a, T: Scalar> {
    pub system: &'a System<'a>,
    data: &'a Separated,
    parts: [PartTable<T::Real>; 2],
    /// For each axis and cell, its width and one over that.
    widths: [Vec<[T::Real; 2]>; 2],
    terms: Vec<TermTables<T>>,
    load: AxisTables<T>,
}

struct TermTables<T: Scalar> {
    /// `[point][function]`.
    trial: AxisTables<T>,
    /// `[function][point]`, with the weights.
    test: AxisTables<T>,
    /// `[test function][trial function][point]`, with the weights.
    products: AxisTables<T>,
}

/// The working memory of one thread.
pub struct CellAssembler<'a, T: Scalar> {
    tables: &'a Tabulation<'a, T>,
    data: Evaluator<'a, T>,
    /// `[input][point]`.
    inputs: Vec<RealLanes<T>>,
    /// For each axis, the width to the powers 1, 0 and -1.
    powers: [[RealLanes<T>; 3]; 2],
    contraction: Contraction<T>,
    at_points: Vec<T::Lanes>,
    /// Row by row, in the order of a cell's unknowns.
    pub matrix: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Tabulation<'a, T> {
    pub fn new(system: &'a System<'a>, data: &'a Separated) -> Result<Self> {
        let (grid_lines, element) = (&system.dof_map.grid_lines, system.dof_map.element);
        let part =
            |axis: usize| data.table(axis, &grid_lines[axis].points(&element.rule.points), &system.machine.control);
        let widths = grid_lines.each_ref().map(|grid_lines| {
            let widths = (0..grid_lines.cells()).map(|cell| grid_lines.width(cell));
            rounded::<T::Real>(widths.flat_map(|h| [h, Dd::ONE / h])).as_chunks().0.to_vec()
        });
        // `[function][point]`.
        let columns = |Partial { space, orders }: Partial, axis: usize, weights: Option<&[Dd]>| -> Vec<Vec<Dd>> {
            let (shapes, order): (&[Shape], usize) = (&element.spaces[space].shapes[axis], orders[axis]);
            let value = |j: usize, q: usize| shapes[q][order][j] * weights.map_or(Dd::ONE, |weights| weights[q]);
            (0..shapes[0][0].len()).map(|j| (0..shapes.len()).map(|q| value(j, q)).collect()).collect()
        };
        let tested = |test: Partial| [0, 1].map(|axis| columns(test, axis, Some(&element.rule.weights)));
        let term = |&WeakTerm { test, trial, .. }: &WeakTerm| {
            let (test, trial) = (tested(test), [0, 1].map(|axis| columns(trial, axis, None)));
            let products = |axis: usize| {
                let pairs = test[axis].iter().flat_map(|v| trial[axis].iter().map(move |u| (v, u)));
                rounded(pairs.flat_map(|(v, u)| v.iter().zip(u).map(|(&v, &u)| v * u)))
            };
            let by_point =
                |trial: &Vec<Vec<Dd>>| rounded((0..trial[0].len()).flat_map(|q| trial.iter().map(move |u| u[q])));
            TermTables {
                products: [0, 1].map(products),
                trial: trial.each_ref().map(by_point),
                test: test.map(|test| rounded(test.concat())),
            }
        };
        let load = tested(Partial::value(element.spaces.len() - 1)).map(|test| rounded(test.concat()));
        Ok(Self {
            system,
            data,
            parts: [part(0)?, part(1)?],
            widths,
            terms: system.form.terms.iter().map(term).collect(),
            load,
        })
    }

    fn points(&self) -> usize {
        self.system.dof_map.element.rule.points.len()
    }
}

impl<'a, T: Scalar> CellAssembler<'a, T> {
    pub fn new(tables: &'a Tabulation<'a, T>) -> Self {
        let n = tables.points();
        Self {
            tables,
            data: Evaluator::new(&tables.data.joint, n * n),
            inputs: vec![Ring::ZERO; tables.data.inputs.len() * n],
            powers: [[Lanes::splat(T::Real::of(1.0)); 3]; 2],
            contraction: Contraction::default(),
            at_points: vec![Ring::ZERO; n * n],
            matrix: Vec::new(),
        }
    }

    /// Evaluates the formulas in these cells, for the calls that follow.
    pub fn enter(&mut self, batch: &CellBatch) {
        let Self { tables, data, inputs, powers, .. } = self;
        let (n, kinds) = (tables.points(), &tables.data.inputs);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for axis in 0..2 {
                    for k in 0..2 {
                        powers[axis][2 * k] = each!(T::Real, |l| tables.widths[axis][batch.cells[l][axis]][k]);
                    }
                }
                for input in 0..kinds.len() {
                    let [axis, part] = kinds[input];
                    let table = &tables.parts[axis][part];
                    for q in 0..n {
                        inputs[input * n + q] = each!(T::Real, |l| table[batch.cells[l][axis] * n + q]);
                        keep_loop_scalar();
                    }
                }
                // The divisions are of small numbers, and quicker in 32 bits.
                let along = |axis: usize, point: u32| if axis == 0 { point / n as u32 } else { point % n as u32 };
                data.run_with(
                    n * n,
                    #[inline(always)]
                    |input, point| inputs[input * n + along(kinds[input][0], point as u32) as usize],
                );
            },
        );
    }

    /// What a term's integral on the reference cell is multiplied by.
    #[inline(always)]
    fn scale(&self, test: Partial, trial: Partial) -> RealLanes<T> {
        self.powers[0][test.orders[0] + trial.orders[0]] * self.powers[1][test.orders[1] + trial.orders[1]]
    }

    /// Fills `matrix`, with the principal terms times `stretch`.
    pub fn assemble(&mut self, batch: &CellBatch, stretch: f64) {
        let (tables, system) = (self.tables, self.tables.system);
        let (element, n) = (system.dof_map.element, tables.points());
        let size = element.size();
        self.matrix.resize(size * size, Ring::ZERO);
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut self.matrix);
                for k in 0..tables.terms.len() {
                    let WeakTerm { test, trial, is_principal } = system.form.terms[k];
                    let scale =
                        self.scale(test, trial) * Lanes::splat(T::Real::of(if is_principal { stretch } else { 1.0 }));
                    let [of_x, of_y] = &tables.terms[k].products;
                    let mut sums = self.contraction.apply(&self.data.output(k)[..n * n], n, of_y, of_x);
                    let (rows, columns) = (&element.spaces[test.space], &element.spaces[trial.space]);
                    let ([tests_in_x, tests_in_y], [trials_in_x, trials_in_y]) = (rows.sizes(), columns.sizes());
                    for b in 0..tests_in_y {
                        for j in 0..trials_in_y {
                            for a in 0..tests_in_x {
                                let row = &mut self.matrix[rows.unknown([a, b]) * size + columns.unknown([0, j])..]
                                    [..trials_in_x];
                                let own;
                                (own, sums) = sums.split_at(trials_in_x);
                                add_scaled::<T>(own, scale, row);
                            }
                        }
                    }
                }
                for &(flux, multiplier, entry, axis) in &system.links {
                    let entry = T::Lanes::splat(T::round(entry.into())).times(self.powers[axis][0]);
                    (self.matrix[flux * size + multiplier], self.matrix[multiplier * size + flux]) = (entry, entry);
                }
            },
        );
        system.for_robin_entries(batch, &mut |lane, row, column, entry| {
            let sum = &mut self.matrix[row * size + column];
            sum.set(lane, sum.get(lane) + T::round(entry));
        });
    }

    /// Writes the integrals of f against the test functions. The formulas must end with f.
    pub fn load(&mut self, loads: &mut [T::Lanes]) {
        let (tables, n) = (self.tables, self.tables.points());
        vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(loads);
                let area = self.scale(Partial::value(0), Partial::value(0));
                let sums = self.contraction.apply(
                    &self.data.output(tables.terms.len())[..n * n],
                    n,
                    &tables.load[1],
                    &tables.load[0],
                );
                add_scaled::<T>(sums, area, &mut loads[tables.system.dof_map.element.u().unknowns()]);
            },
        );
    }

    /// Takes the rounded cell matrices times `values` from the loads: the residual of the system that is solved.
    pub fn subtract_products(&mut self, batch: &CellBatch, values: &[T::Lanes], loads: &mut [T::Lanes]) {
        self.assemble(batch, 1.0);
        let (matrix, size) = (&self.matrix, values.len());
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for i in 0..size {
                    let (row, mut sum) = (&matrix[i * size..][..size], T::Lanes::ZERO);
                    for j in 0..size {
                        sum = row[j].fma(values[j], sum);
                    }
                    loads[i] = loads[i] - sum;
                    keep_loop_scalar();
                }
            },
        );
    }

    /// The same without a matrix, which is far cheaper at a high degree.
    pub fn subtract_integrals(&mut self, batch: &CellBatch, values: &[T::Lanes], loads: &mut [T::Lanes]) {
        let (tables, system) = (self.tables, self.tables.system);
        let (spaces, n) = (&system.dof_map.element.spaces, tables.points());
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for k in 0..tables.terms.len() {
                    let (WeakTerm { test, trial, .. }, own) = (system.form.terms[k], &tables.terms[k]);
                    let (scale, space) = (-self.scale(test, trial), &spaces[trial.space]);
                    let at_points = self.contraction.apply(
                        &values[space.unknowns()],
                        space.sizes()[0],
                        &own.trial[0],
                        &own.trial[1],
                    );
                    for q in 0..n * n {
                        self.at_points[q] = at_points[q] * self.data.output(k)[q];
                        keep_loop_scalar();
                    }
                    let sums = self.contraction.apply(&self.at_points, n, &own.test[1], &own.test[0]);
                    add_scaled::<T>(sums, scale, &mut loads[spaces[test.space].unknowns()]);
                }
                for &(flux, multiplier, entry, axis) in &system.links {
                    let entry = RealLanes::<T>::splat(T::Real::round((-entry).into())) * self.powers[axis][0];
                    for [row, column] in [[flux, multiplier], [multiplier, flux]] {
                        loads[row] = values[column].times_plus(entry, loads[row]);
                    }
                }
            },
        );
        system.for_robin_entries(batch, &mut |lane, row, column, entry| {
            loads[row].set(lane, loads[row].get(lane) - T::round(entry) * values[column].get(lane));
        });
    }
}

#[inline(always)]
fn add_scaled<T: Scalar>(terms: &[T::Lanes], scale: RealLanes<T>, sums: &mut [T::Lanes]) {
    for k in 0..sums.len() {
        sums[k] = terms[k].times_plus(scale, sums[k]);
        keep_loop_scalar();
    }
}

/// Applies a table along each axis of a grid of numbers.
struct Contraction<T: Scalar> {
    halfway: Vec<T::Lanes>,
    column: Vec<T::Lanes>,
    result: Vec<T::Lanes>,
}

impl<T: Scalar> Default for Contraction<T> {
    fn default() -> Self {
        Self { halfway: Vec::new(), column: Vec::new(), result: Vec::new() }
    }
}

impl<T: Scalar> Contraction<T> {
    /// `result[a][b] = Σ along_rows[a][j] down_columns[b][i] grid[i][j]`, for rows of this width. So the axes change places.
    #[inline(always)]
    fn apply(
        &mut self,
        grid: &[T::Lanes],
        width: usize,
        along_rows: &[T::Real],
        down_columns: &[T::Real],
    ) -> &[T::Lanes] {
        let height = grid.len() / width;
        let (across, down) = (along_rows.len() / width, down_columns.len() / height);
        for (buffer, needed) in
            [(&mut self.halfway, height * across), (&mut self.column, height), (&mut self.result, across * down)]
        {
            if buffer.len() < needed {
                buffer.resize(needed, Ring::ZERO);
            }
        }
        for i in 0..height {
            combine::<T>(along_rows, &grid[i * width..][..width], &mut self.halfway[i * across..][..across]);
        }
        for a in 0..across {
            for i in 0..height {
                self.column[i] = self.halfway[i * across + a];
                keep_loop_scalar();
            }
            combine::<T>(down_columns, &self.column[..height], &mut self.result[a * down..][..down]);
        }
        &self.result[..across * down]
    }
}
