//! The residual of a solution, formed so that its own rounding does not grow with the number of cells.
//!
//! A stored matrix cannot give this: its rounded rows do not sum to zero, and that defect makes round-off grow as N².
//! Here the weak form is integrated afresh from the differences between a cell's nodal values, which is how a solution
//! is stored. What multiplies the derivative of a test function η is a flux F, which is large but nearly the same in
//! neighbouring cells. So each cell splits off one value F₀ of it:
//!
//! ```text
//! (η', F) = (η', F - F₀) + F₀ (η(right vertex) - η(left vertex)).
//! ```
//!
//! At each vertex, the F₀ of the two cells meet in a single subtraction. Every other number that is rounded is as small
//! as the cell.
//!
//! A batch is a group of consecutive cells, one to a vector lane, and a chunk is the run of batches that one parallel
//! task takes.

use super::element::{Element, FIRST_UNKNOWN, Operand, evaluation_table, last_unknown, unknowns_per_cell};
use super::mesh::{CellValues, Geometry, Loads};
use super::solution::Solution;
use super::system::{MatrixIntegral, System};
use crate::expr::Evaluator;
use crate::fem::MatrixEntry;
use crate::fem::rounded;
use crate::scalar::{LANES, Lanes, Ring, Scalar, clear, combine, copy, vectorized};
use crate::support::error::Result;

/// The functions that a weak form tests with or acts on. The standard method has only the first two.
const OPERANDS: [Operand; 3] = [Operand::CONTINUOUS, Operand::CONTINUOUS_SLOPE, Operand::DISCONTINUOUS];
/// The index of the test function that the flux multiplies.
const FLUX: usize = index_of(Operand::CONTINUOUS_SLOPE);

/// The index of an operand in [`OPERANDS`], where the two operands of the continuous space come first.
#[inline(always)]
const fn index_of(operand: Operand) -> usize {
    2 * operand.space + operand.order
}

/// The loads of the system less its matrix times the solution, without any scaling.
pub fn residual<T: Scalar>(system: &System<'_, T>, solution: &Solution<T>) -> Result<Loads<T>> {
    let element = system.element;
    let operands = OPERANDS.iter().filter(|operand| operand.space < element.spaces.len());
    let tables: Vec<OperandTables<T>> = operands.map(|&operand| OperandTables::new(element, operand)).collect();

    let integrate = |chunk: usize| Integrator::new(system, solution, &tables).integrate_chunk(chunk);
    let mut loads = CellValues { per_cell: unknowns_per_cell(system.series), chunks: Vec::new() };
    let mut fluxes = Vec::new();
    for chunk in system.machine.map(0..system.partition.chunk_count(), integrate)? {
        loads.chunks.push(chunk.loads);
        fluxes.push(chunk.fluxes);
    }

    sum_at_vertices(system, &fluxes, &mut loads)?;
    add_boundary_terms(system, solution, &mut loads);
    Ok(loads)
}

/// Adds the fluxes F₀ to the loads, and gathers the whole load of each vertex in one cell.
///
/// A vertex's load goes to the cell on its right, or to the last cell for the last vertex.
fn sum_at_vertices<T: Scalar>(system: &System<'_, T>, fluxes: &[Vec<T::Lanes>], loads: &mut Loads<T>) -> Result<()> {
    let last = last_unknown(system.series);
    let mut flux_before = T::ZERO;
    let mut load_before = T::ZERO;
    for (batch, flux) in fluxes.iter().flatten().enumerate() {
        system.machine.control.check()?;
        let loads = loads.batch_mut(batch);
        for lane in 0..system.partition.cells_in(batch) {
            let sum = (flux_before - flux.get(lane)) + (load_before + loads[FIRST_UNKNOWN].get(lane));
            loads[FIRST_UNKNOWN].set(lane, sum);
            flux_before = flux.get(lane);
            load_before = loads[last].get(lane);
        }
        loads[last] = Ring::ZERO;
    }
    let last_cell = system.partition.cell_count() - 1;
    loads.batch_mut(last_cell / LANES)[last].set(last_cell % LANES, flux_before + load_before);
    Ok(())
}

/// Adds the residuals of the natural end conditions and of the point terms.
fn add_boundary_terms<T: Scalar>(system: &System<'_, T>, solution: &Solution<T>, loads: &mut Loads<T>) {
    for &(cell, ref terms) in &system.boundary {
        let mut add = |row: usize, term: T| {
            let load = &mut loads.batch_mut(cell / LANES)[row];
            load.set(cell % LANES, load.get(cell % LANES) + term);
        };
        for &(row, load) in &terms.load {
            add(row, load);
        }
        for &MatrixEntry { row, column, value } in &terms.matrix {
            // These terms act only on the continuous space, which has every other unknown of a mixed cell.
            let node = column / system.element.spaces.len();
            add(row, -value * solution.continuous_value(cell, node));
        }
    }
}

/// The tables for one of the [`OPERANDS`].
struct OperandTables<T: Scalar> {
    /// The table `[point][coefficient]` that evaluates the operand for a solution.
    trial: Vec<T::Real>,
    /// The test functions times the quadrature weights, as `[function][point]`.
    test: Vec<T::Real>,
}

impl<T: Scalar> OperandTables<T> {
    fn new(element: &Element, operand: Operand) -> Self {
        // Each term of the weak form applies its own sign later.
        let sign = 1.0;
        Self {
            trial: evaluation_table(&element.spaces[operand.space].for_assembly, operand.order, sign),
            test: rounded(element.weighted_tests(operand)),
        }
    }
}

/// The integrals over the cells of one chunk.
struct ChunkResidual<T: Scalar> {
    /// The residual of each cell without the terms in F₀, laid out as a chunk of [`Loads`].
    loads: Vec<T::Lanes>,
    /// F₀ for each batch.
    fluxes: Vec<T::Lanes>,
}

/// The task that integrates the residual over one chunk.
struct Integrator<'a, T: Scalar> {
    system: &'a System<'a, T>,
    solution: &'a Solution<T>,
    tables: &'a [OperandTables<T>],
    /// What multiplies each kind of test function in the present batch, as `[operand][point]`.
    integrands: Vec<Vec<T::Lanes>>,
    /// Working memory, with one value for each point.
    scratch: Vec<T::Lanes>,
}

impl<'a, T: Scalar> Integrator<'a, T> {
    fn new(system: &'a System<'a, T>, solution: &'a Solution<T>, tables: &'a [OperandTables<T>]) -> Self {
        let scratch = vec![T::Lanes::ZERO; system.inputs.point_count()];
        Self { system, solution, tables, integrands: vec![scratch.clone(); tables.len()], scratch }
    }

    fn integrate_chunk(mut self, chunk: usize) -> Result<ChunkResidual<T>> {
        let system = self.system;
        let batches = system.partition.batches_of(chunk);
        let per_cell = unknowns_per_cell(system.series);
        let mut formulas = Evaluator::new(&system.coefficients_and_loads, system.inputs.point_count());
        let mut input_buffers = system.inputs.buffers();
        let mut loads = vec![T::Lanes::ZERO; per_cell * batches.len()];
        let mut fluxes = Vec::with_capacity(batches.len());

        for (batch, loads) in batches.zip(loads.chunks_mut(per_cell)) {
            system.machine.control.check()?;
            let geometry = system.partition.geometry(batch);
            formulas.run(system.inputs.evaluate(batch, &geometry, &mut input_buffers));
            vectorized::<T, _>(
                #[inline(always)]
                || {
                    self.evaluate_integrands(batch, &geometry, &formulas);
                    fluxes.push(self.split_off_flux());
                    self.add_integrals(&geometry, loads);
                },
            );
        }
        Ok(ChunkResidual { loads, fluxes })
    }

    /// Sets the integrands to the right side of the weak form less its left side.
    #[inline(always)]
    fn evaluate_integrands(&mut self, batch: usize, geometry: &Geometry<T::Real>, formulas: &Evaluator<'_, T>) {
        for integrand in &mut self.integrands {
            clear(integrand);
        }
        for load in &self.system.loads {
            copy(formulas.output(load.output), &mut self.integrands[index_of(load.test)]);
        }
        for MatrixIntegral { term, coefficient, .. } in &self.system.terms {
            let trial = &mut self.scratch;
            let field = &self.solution.fields[term.trial.space];
            combine::<T>(&self.tables[index_of(term.trial)].trial, field.batch(batch), trial);
            let factor = *geometry.derivative_factor(term.trial.order) * Lanes::splat(T::Real::of(-term.sign));
            let coefficient = coefficient.values(formulas);
            let integrand = &mut self.integrands[index_of(term.test)];
            for q in 0..integrand.len() {
                // A constant coefficient has one value for all points.
                integrand[q] = trial[q].times(factor).fma(coefficient[q.min(coefficient.len() - 1)], integrand[q]);
            }
        }
    }

    /// Subtracts from the flux its value F₀ at the first quadrature point, and returns F₀.
    #[inline(always)]
    fn split_off_flux(&mut self) -> T::Lanes {
        let first = self.integrands[FLUX][0];
        for value in &mut self.integrands[FLUX] {
            *value = *value - first;
        }
        first
    }

    /// Integrates each integrand against its test functions, and adds the results to the loads of the batch.
    #[inline(always)]
    fn add_integrals(&mut self, geometry: &Geometry<T::Real>, loads: &mut [T::Lanes]) {
        for k in 0..self.tables.len() {
            let test = OPERANDS[k];
            let basis = self.system.element.basis(test);
            let sums = &mut self.scratch;
            combine::<T>(&self.tables[k].test, &self.integrands[k], &mut sums[..basis.len()]);
            for i in 0..basis.len() {
                let load = &mut loads[basis.unknown(i)];
                *load = sums[i].times_plus(*geometry.integral_factor(test.order), *load);
            }
        }
    }
}
