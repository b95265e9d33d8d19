//! A mesh of a rectangle by grid lines, and the place of each unknown in a vector.

use std::ops::Range;

use super::element::{Element, Home};
use crate::scalar::{ComplexDd, Dd, LANES, Ring, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The grid lines along one axis, ascending.
#[derive(Clone, Debug, PartialEq)]
pub struct GridLines(pub Vec<Dd>);

/// Each vertex has the element's slots. They are kept by x first and y last, so that a strip in x is one stretch.
#[derive(Clone, Debug)]
pub struct DofMap {
    pub element: &'static Element,
    pub grid_lines: [GridLines; 2],
    /// For each unknown of a cell, its place less that of the cell.
    pub offsets: Vec<usize>,
}

/// One cell for each lane. Lanes past `filled` repeat the last.
#[derive(Clone, Copy, Debug)]
pub struct CellBatch {
    pub cells: [[usize; 2]; LANES],
    pub filled: usize,
}

impl GridLines {
    /// Each piece between two lines, divided evenly.
    pub fn divided(lines: &[Dd], parts: usize) -> Self {
        let piece = |&[a, b]: &[Dd; 2]| {
            let h = (b - a).divided(parts as f64);
            (0..parts).map(move |k| a + h * (k as f64).into())
        };
        Self(lines.array_windows().flat_map(piece).chain(lines.last().copied()).collect())
    }

    pub fn cells(&self) -> usize {
        self.0.len() - 1
    }

    pub fn width(&self, cell: usize) -> Dd {
        self.0[cell + 1] - self.0[cell]
    }

    pub fn length(&self) -> f64 {
        (self.0[self.cells()] - self.0[0]).hi
    }

    /// The cell that holds x. A line belongs to the cell below it.
    pub fn cell_of(&self, x: Dd) -> usize {
        self.0.partition_point(|&line| line < x).clamp(1, self.cells()) - 1
    }

    /// These places of the reference cell, in each cell in turn.
    pub fn points(&self, places: &[Dd]) -> Vec<Dd> {
        self.0.array_windows().flat_map(|&[a, b]| places.iter().map(move |&place| a + (b - a) * place)).collect()
    }
}

impl CellBatch {
    pub fn of(cells: &[[usize; 2]]) -> Self {
        Self { cells: std::array::from_fn(|lane| cells[lane.min(cells.len() - 1)]), filled: cells.len() }
    }

    pub fn shifted(&self, by: [usize; 2]) -> Self {
        Self { cells: self.cells.map(|[i, j]| [i + by[0], j + by[1]]), ..*self }
    }
}

impl DofMap {
    pub fn new(element: &'static Element, grid_lines: [GridLines; 2]) -> Self {
        let mut dof_map = Self { element, grid_lines, offsets: Vec::new() };
        let offset = |&Home { corner, slot }: &Home| dof_map.place(corner) + slot * dof_map.grid_lines[1].0.len();
        dof_map.offsets = element.homes.iter().map(offset).collect();
        dof_map
    }

    pub fn cells(&self) -> [usize; 2] {
        self.grid_lines.each_ref().map(GridLines::cells)
    }

    /// The places of all slots, some of which hold no unknown.
    pub fn len(&self) -> usize {
        self.place([self.grid_lines[0].0.len(), 0])
    }

    /// That of a cell's first slot.
    #[inline(always)]
    pub fn place(&self, [i, j]: [usize; 2]) -> usize {
        i * self.element.slots * self.grid_lines[1].0.len() + j
    }

    /// Those of the unknowns of u, as one stretch for each column of vertices.
    pub fn stretches_of_u(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (element, height) = (self.element, self.grid_lines[1].0.len());
        let slots = if element.is_mixed() { element.u().unknowns() } else { 0..element.slots };
        let columns = (0..self.len()).step_by(self.place([1, 0]));
        columns.map(move |first| first + slots.start * height..first + slots.end * height)
    }

    /// The largest of some size of those unknowns. It is NaN if one is.
    pub fn largest_u(&self, size: impl Fn(usize) -> f64) -> f64 {
        let mut largest = 0.0;
        for stretch in self.stretches_of_u() {
            for place in stretch {
                let size = size(place);
                // A branch that is seldom taken is quicker than a chain of maxima.
                if size > largest || size.is_nan() {
                    largest = size;
                }
            }
        }
        largest
    }

    /// Works on strips of cells side by side, given by their first columns, each with the stretch of a vector from its first place on.
    ///
    /// Neighbours share a line, so the even strips go first, and then the odd ones.
    pub fn in_strips<V: Send>(
        &self,
        vector: &mut [V],
        strips: &[usize],
        machine: &Machine,
        work: &(dyn Fn(usize, &mut [V]) -> Result<()> + Sync),
    ) -> Result<()> {
        let parts = vector.len() / self.len();
        for parity in 0..2 {
            let (mut rest, mut stretches) = (&mut *vector, Vec::new());
            for strip in (parity..strips.len()).step_by(2).rev() {
                let stretch;
                (rest, stretch) = rest.split_at_mut(parts * self.place([strips[strip], 0]));
                stretches.push((strip, stretch));
            }
            machine.map(stretches, |(strip, stretch)| work(strip, stretch))?;
        }
        Ok(())
    }
}

/// One number of a vector in double-double, which keeps the parts of a complex one side by side.
#[inline(always)]
pub fn entry<T: Scalar>(vector: &[Dd], place: usize) -> T {
    T::round(if T::COMPLEX {
        ComplexDd::new(vector[2 * place], vector[2 * place + 1])
    } else {
        ComplexDd::new(vector[place], Dd::ZERO)
    })
}

#[inline(always)]
pub fn add_to<T: Scalar>(vector: &mut [Dd], place: usize, term: ComplexDd) {
    let first = if T::COMPLEX { 2 * place } else { place };
    vector[first] = vector[first] + term.re;
    if T::COMPLEX {
        vector[first + 1] = vector[first + 1] + term.im;
    }
}

pub fn zeros<T: Scalar>(dof_map: &DofMap) -> Vec<Dd> {
    vec![Dd::ZERO; dof_map.len() * (1 + usize::from(T::COMPLEX))]
}
