//! A mesh of a rectangle by grid lines, and the index of each unknown in a global vector.
//!
//! No connectivity is stored. Every vertex has the same number of *slots*, which hold the unknowns of the vertex
//! itself and of the edges and the cell that start there. With ny cells in y, slot s of the vertex (i, j) has the index
//!
//! `(i * slots + s) * (ny + 1) + j`.
//!
//! So each unknown of a cell lies at a fixed offset from the cell's first slot, and a strip of columns is one range
//! of indices. Some slots on the upper and right sides hold no unknown.

use std::ops::{Deref, Range};

use super::element::Element;
use crate::problem::plane::Side;
use crate::scalar::{ComplexDd, Dd, LANES, Ring, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The coordinates of the grid lines along one axis, ascending.
#[derive(Clone, Debug, PartialEq)]
pub struct GridLines(pub Vec<Dd>);

impl Deref for GridLines {
    type Target = [Dd];

    #[inline(always)]
    fn deref(&self) -> &[Dd] {
        let Self(lines) = self;
        lines
    }
}

impl GridLines {
    /// Divides each interval between neighbouring lines into `parts` equal cells.
    pub fn divided(lines: &[Dd], parts: usize) -> Self {
        let mut divided = Vec::new();
        for &[a, b] in lines.array_windows() {
            let h = (b - a).divided(parts as f64);
            divided.extend((0..parts).map(|k| a + h * Dd::from(k as f64)));
        }
        divided.extend(lines.last());
        Self(divided)
    }

    /// The number of cells between the lines.
    pub fn cells(&self) -> usize {
        self.len() - 1
    }

    pub fn width(&self, cell: usize) -> Dd {
        self[cell + 1] - self[cell]
    }

    pub fn midpoint(&self, cell: usize) -> Dd {
        (self[cell] + self[cell + 1]).scaled(0.5)
    }

    /// The distance from the first line to the last.
    pub fn length(&self) -> f64 {
        (self[self.cells()] - self[0]).hi
    }

    /// The cell that holds x. A point on a line belongs to the cell below that line, and a point outside to the nearest
    /// cell.
    pub fn cell_of(&self, x: Dd) -> usize {
        self.partition_point(|&line| line < x).clamp(1, self.cells()) - 1
    }

    /// Maps points of the reference cell (0, 1) into each cell in turn: `[cell][point]`.
    pub fn points(&self, reference_points: &[Dd]) -> Vec<Dd> {
        let mut points = Vec::new();
        for &[a, b] in self.array_windows() {
            points.extend(reference_points.iter().map(|&xi| a + (b - a) * xi));
        }
        points
    }
}

/// Cells that are worked on side by side, one in each lane of a SIMD vector.
#[derive(Clone, Copy, Debug)]
pub struct CellBatch {
    /// The column and the row of each cell.
    pub cells: [[usize; 2]; LANES],
    /// The number of lanes that have a cell of their own. The others repeat the last cell.
    pub filled: usize,
}

impl CellBatch {
    /// A batch of at least one cell and at most [`LANES`].
    pub fn of(cells: &[[usize; 2]]) -> Self {
        let filled = cells.len();
        Self { cells: std::array::from_fn(|lane| cells[lane.min(filled - 1)]), filled }
    }

    /// The batch with every cell moved by a number of columns and rows.
    pub fn shifted(&self, [columns, rows]: [usize; 2]) -> Self {
        Self { cells: self.cells.map(|[i, j]| [i + columns, j + rows]), ..*self }
    }
}

/// An element on a mesh, and the numbering of its unknowns.
#[derive(Clone, Debug)]
pub struct DofMap {
    pub element: &'static Element,
    /// The grid lines along x and along y.
    pub grid_lines: [GridLines; 2],
    /// For each unknown of a cell, its index minus the cell's [`origin`](Self::origin).
    pub offsets: Vec<usize>,
}

/// Work on one strip of cells. The arguments are the strip's first column, and the part of a global vector that starts
/// at the first slot of that column.
pub type StripWork<'a, V> = dyn Fn(usize, &mut [V]) -> Result<()> + Sync + 'a;

impl DofMap {
    pub fn new(element: &'static Element, grid_lines: [GridLines; 2]) -> Self {
        let mut dof_map = Self { element, grid_lines, offsets: Vec::new() };
        for location in &element.locations {
            let offset = dof_map.origin(location.corner) + location.slot * dof_map.vertices_per_column();
            dof_map.offsets.push(offset);
        }
        dof_map
    }

    /// The numbers of cells along x and along y.
    pub fn cells(&self) -> [usize; 2] {
        self.grid_lines.each_ref().map(GridLines::cells)
    }

    /// The k-th cell along a side of the rectangle.
    pub fn cell_on(&self, side: Side, k: usize) -> [usize; 2] {
        let last = self.grid_lines[side.axis].cells() - 1;
        side.pair(side.end * last, k)
    }

    #[inline(always)]
    fn vertices_per_column(&self) -> usize {
        self.grid_lines[1].len()
    }

    /// The number of slots in one column of vertices.
    #[inline(always)]
    pub fn slots_per_column(&self) -> usize {
        self.element.slots_per_vertex * self.vertices_per_column()
    }

    /// The length of a global vector, which is the number of all slots.
    pub fn len(&self) -> usize {
        self.grid_lines[0].len() * self.slots_per_column()
    }

    /// The index of the first slot of a cell's lower left vertex.
    #[inline(always)]
    pub fn origin(&self, [column, row]: [usize; 2]) -> usize {
        column * self.slots_per_column() + row
    }

    /// The index in a global vector of one unknown of a cell.
    #[inline(always)]
    pub fn index(&self, cell: [usize; 2], unknown: usize) -> usize {
        self.origin(cell) + self.offsets[unknown]
    }

    /// Whether a global vector that is laid out as by [`zeros`] has imaginary parts.
    pub fn is_complex(&self, vector: &[Dd]) -> bool {
        vector.len() > self.len()
    }

    /// Reads one number of a real or complex vector that is laid out as by [`zeros`].
    pub fn value(&self, vector: &[Dd], index: usize) -> ComplexDd {
        if self.is_complex(vector) { entry(vector, index) } else { vector[index].into() }
    }

    /// The indices of the coefficients of u, as one range for each column of vertices.
    pub fn ranges_of_u(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let element = self.element;
        let slots = if element.is_mixed() { element.u().unknowns() } else { 0..element.slots_per_vertex };
        let start = slots.start * self.vertices_per_column();
        let end = slots.end * self.vertices_per_column();
        (0..self.len()).step_by(self.slots_per_column()).map(move |origin| origin + start..origin + end)
    }

    /// The largest `size_at(index)` over the coefficients of u. It is NaN if any of those sizes is.
    pub fn largest_u(&self, size_at: impl Fn(usize) -> f64) -> f64 {
        let mut largest = 0.0;
        for range in self.ranges_of_u() {
            for index in range {
                let size = size_at(index);
                // A branch that is seldom taken is quicker than a chain of maxima.
                if size > largest || size.is_nan() {
                    largest = size;
                }
            }
        }
        largest
    }

    /// Lets threads write to a global vector, each within one strip of columns. The strips start at `first_columns`.
    ///
    /// Neighbouring strips share the unknowns on a grid line, so the even strips go first, and then the odd ones.
    pub fn in_strips<V: Send>(
        &self,
        vector: &mut [V],
        first_columns: &[usize],
        machine: &Machine,
        work: &StripWork<'_, V>,
    ) -> Result<()> {
        // A complex vector in double-double has two entries for each slot.
        let entries_per_slot = vector.len() / self.len();
        for parity in 0..2 {
            let mut rest = &mut *vector;
            let mut strips = Vec::new();
            for &column in first_columns.iter().skip(parity).step_by(2).rev() {
                let (before, strip) = rest.split_at_mut(entries_per_slot * self.origin([column, 0]));
                strips.push((column, strip));
                rest = before;
            }
            machine.map(strips, |(column, strip)| work(column, strip))?;
        }
        Ok(())
    }
}

/// A global vector of zeros in double-double. If `T` is complex, each real part is followed by its imaginary part.
pub fn zeros<T: Scalar>(dof_map: &DofMap) -> Vec<Dd> {
    let entries_per_slot = if T::COMPLEX { 2 } else { 1 };
    vec![Dd::ZERO; entries_per_slot * dof_map.len()]
}

/// Reads one number of a vector that is laid out as by [`zeros`], and rounds it to `T`.
#[inline(always)]
pub fn entry<T: Scalar>(vector: &[Dd], index: usize) -> T {
    if T::COMPLEX {
        T::round(ComplexDd::new(vector[2 * index], vector[2 * index + 1]))
    } else {
        T::round(ComplexDd::new(vector[index], Dd::ZERO))
    }
}

/// Adds a term to one number of a vector that is laid out as by [`zeros`].
#[inline(always)]
pub fn add_to<T: Scalar>(vector: &mut [Dd], index: usize, term: ComplexDd) {
    if T::COMPLEX {
        vector[2 * index] = vector[2 * index] + term.re;
        vector[2 * index + 1] = vector[2 * index + 1] + term.im;
    } else {
        vector[index] = vector[index] + term.re;
    }
}
