//! The residual of a whole mesh: its loads, less its matrix times a vector.

use super::assembly::{CellAssembler, Tabulation};
use super::mesh::{CellBatch, add_to, entry, zeros};
use super::system::System;
use crate::scalar::{Dd, LANES, Lanes, Ring, Scalar};
use crate::support::error::Result;

/// A strip has at least so many unknowns, so that a thread is worth waking, and there are at most so many strips.
const STRIP_UNKNOWNS: usize = 4096;
const MAX_STRIPS: usize = 64;

/// How the matrix is applied to the values of some cells.
pub type Subtraction<T> =
    for<'a> fn(&mut CellAssembler<'a, T>, &CellBatch, &[<T as Scalar>::Lanes], &mut [<T as Scalar>::Lanes]);

/// Its entries at the given unknowns are their reactions. It takes one step of progress for each cell.
pub fn residual<T: Scalar>(system: &System<'_>, values: &[Dd], subtract: Subtraction<T>) -> Result<Vec<Dd>> {
    let (dof_map, control) = (&system.dof_map, &system.machine.control);
    let (tables, [nx, ny]) = (Tabulation::<T>::new(system, &system.form.with_f)?, dof_map.cells());
    let width =
        nx.div_ceil(MAX_STRIPS).max(STRIP_UNKNOWNS.div_ceil(dof_map.place([1, 0]))).max((4 * LANES).div_ceil(ny));
    let strips: Vec<usize> = (0..nx).step_by(width).collect();
    let mut sums = zeros::<T>(dof_map);
    dof_map.in_strips(&mut sums, &strips, system.machine, &|strip, sums| {
        let (mut bench, first) = (CellAssembler::new(&tables), dof_map.place([strips[strip], 0]));
        let [mut own, mut loads] = [(); 2].map(|()| vec![T::Lanes::ZERO; dof_map.offsets.len()]);
        let cells: Vec<[usize; 2]> =
            (strips[strip]..nx.min(strips[strip] + width)).flat_map(|i| (0..ny).map(move |j| [i, j])).collect();
        for batch in cells.chunks(LANES).map(CellBatch::of) {
            control.check()?;
            let (places, mut is_zero) = (batch.cells.map(|cell| dof_map.place(cell)), true);
            for (own, offset) in own.iter_mut().zip(&dof_map.offsets) {
                for (lane, place) in places.iter().enumerate() {
                    let value: T = entry(values, place + offset);
                    own.set(lane, value);
                    is_zero &= value == T::ZERO;
                }
            }
            bench.enter(&batch);
            bench.load(&mut loads);
            if !is_zero {
                subtract(&mut bench, &batch, &own, &mut loads);
            }
            for (load, offset) in loads.iter().zip(&dof_map.offsets) {
                (0..batch.filled)
                    .for_each(|lane| add_to::<T>(sums, places[lane] + offset - first, load.get(lane).exact()));
            }
        }
        control.advance(cells.len() as u64);
        Ok(())
    })?;
    system.boundary.loads.iter().for_each(|&(place, load)| add_to::<T>(&mut sums, place, load));
    Ok(sums)
}
