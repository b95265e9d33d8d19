//! The residual of a solution, formed so that its own rounding does not grow with the number of cells.
//!
//! A stored matrix cannot give this: its rounded rows no longer sum to zero, and that defect is the N² growth. Here the
//! weak form is integrated afresh from the differences of u. What multiplies a test function's derivative is a flux,
//! large but nearly the same in neighbouring cells. One value of it in each cell is kept apart, and meets the
//! neighbour's in a single subtraction. Every other number that is rounded is as small as the cell.

use super::element::{Operand, stride};
use super::mesh::{CellValues, Loads};
use super::solution::Solution;
use super::system::{Integral, System};
use crate::expr::Evaluator;
use crate::fem::{on_differences, rounded};
use crate::scalar::{LANES, Lanes, Ring, Scalar, clear, combine, copy, vectorized};
use crate::support::error::Result;

/// The functions that a weak form tests with or acts on.
const OPERANDS: [Operand; 3] =
    [Operand { space: 0, order: 0 }, Operand { space: 0, order: 1 }, Operand { space: 1, order: 0 }];
const FLUX: usize = 1;

#[inline(always)]
fn slot(operand: Operand) -> usize {
    2 * operand.space + operand.order
}

/// For one operand: its values `[point][coefficient]`, and its weighted test functions `[function][point]`.
type Tables<T> = [Vec<<T as Scalar>::Real>; 2];

/// Values for the batches of one chunk.
type Batches<T> = Vec<<T as Scalar>::Lanes>;

pub fn residual<T: Scalar>(system: &System<'_, T>, solution: &Solution<T>) -> Result<Loads<T>> {
    let tabulate = |operand: &Operand| {
        let shapes = &system.element.spaces.get(operand.space)?.for_assembly;
        let values = rounded(shapes.iter().flat_map(|shape| on_differences(shape, operand.order)));
        Some([values, rounded(system.element.weighted(*operand))])
    };
    let tables: Vec<Tables<T>> = OPERANDS.iter().map_while(tabulate).collect();
    let chunks = system
        .machine
        .map(0..system.partition.chunks(), |chunk| residual_of_chunk(system, chunk, solution, &tables))?;
    let (chunks, fluxes): (Vec<Batches<T>>, Vec<Batches<T>>) = chunks.into_iter().unzip();
    let last = stride(system.series);
    let mut loads: Loads<T> = CellValues { width: last + 1, chunks };

    // Each vertex is charged to the cell on its right, and the last one to the last cell.
    let (mut flux_before, mut load_before) = (T::ZERO, T::ZERO);
    for (batch, flux) in fluxes.iter().flatten().enumerate() {
        system.machine.control.check()?;
        let loads: &mut [T::Lanes] = loads.batch_mut(batch);
        for lane in 0..system.partition.filled(batch) {
            let sum = (flux_before - flux.get(lane)) + (load_before + loads[0].get(lane));
            loads[0].set(lane, sum);
            (flux_before, load_before) = (flux.get(lane), loads[last].get(lane));
        }
        loads[last] = Ring::ZERO;
    }
    let last_cell = system.partition.cells() - 1;
    loads.batch_mut(last_cell / LANES)[last].set(last_cell % LANES, flux_before + load_before);

    for (cell, end) in &system.ends {
        let (coefficients, lane) = (solution.fields[0].batch(cell / LANES), cell % LANES);
        let value = |unknown: usize| {
            let j = unknown * system.series.degree / last;
            let base = coefficients[coefficients.len() - 1].get(lane);
            if j == 0 { base } else { base + coefficients[j - 1].get(lane) }
        };
        let products = end.matrix.iter().map(|&(row, column, entry)| (row, -entry * value(column)));
        for (row, term) in end.load.iter().copied().chain(products) {
            let load = &mut loads.batch_mut(cell / LANES)[row];
            load.set(lane, load.get(lane) + term);
        }
    }
    Ok(loads)
}

/// The loads without the flux that is kept apart, and that flux.
fn residual_of_chunk<T: Scalar>(
    system: &System<'_, T>,
    chunk: usize,
    solution: &Solution<T>,
    tables: &[Tables<T>],
) -> Result<(Batches<T>, Batches<T>)> {
    let (points, size, batches) =
        (system.inputs.points(), stride(system.series) + 1, system.partition.batches_of(chunk));
    let mut data = Evaluator::new(&system.data, points);
    let mut room = system.inputs.room();
    let [mut values, mut sums] = [(); 2].map(|()| vec![T::Lanes::ZERO; points]);
    let mut integrands = vec![vec![T::Lanes::ZERO; points]; tables.len()];
    let (mut loads, mut fluxes) = (vec![T::Lanes::ZERO; size * batches.len()], Vec::with_capacity(batches.len()));
    for (batch, loads) in batches.zip(loads.chunks_mut(size)) {
        system.machine.control.check()?;
        let geometry = system.partition.geometry(batch);
        data.run(system.inputs.at(batch, &geometry, &mut room));
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for integrand in &mut integrands {
                    clear(integrand);
                }
                for k in 0..system.loads.len() {
                    copy(data.output(system.varying + k), &mut integrands[slot(system.loads[k].0)]);
                }
                for Integral { term, coefficient, .. } in &system.terms {
                    let field = &solution.fields[term.trial.space];
                    combine::<T>(&tables[slot(term.trial)][0], field.batch(batch), &mut values);
                    let factor = geometry.powers[1 + term.trial.order] * Lanes::splat(T::Real::of(-term.sign));
                    let coefficient = coefficient.values(&data);
                    let sums = &mut integrands[slot(term.test)];
                    for q in 0..sums.len() {
                        sums[q] = values[q].times(factor).fma(coefficient[q.min(coefficient.len() - 1)], sums[q]);
                    }
                }
                let flux = integrands[FLUX][0];
                fluxes.push(flux);
                for value in &mut integrands[FLUX] {
                    *value = *value - flux;
                }
                for k in 0..tables.len() {
                    let [_, weighted] = &tables[k];
                    let basis = &system.element.spaces[OPERANDS[k].space].basis;
                    combine::<T>(weighted, &integrands[k], &mut sums[..basis.len()]);
                    for i in 0..basis.len() {
                        let load = &mut loads[basis.unknown(i)];
                        *load = sums[i].times_plus(geometry.powers[OPERANDS[k].order], *load);
                    }
                }
            },
        );
    }
    Ok((loads, fluxes))
}
