//! An estimate of the memory that a solve takes, from the numbers of cells alone.
//!
//! A mesh that is too large must be declined before anything is planned for it. So this module follows the nested
//! dissection of `plan.rs`, which halves boxes of cells, with a box of mean size at each depth. A front that eliminates
//! e unknowns and keeps k stores `e (e + k)` numbers for each triangle of its matrix. One triangle is stored if the
//! matrix is symmetric, and otherwise two.

use super::{NumberType, stored_triangles};
use crate::plane::element::Element;
use crate::plane::form::WeakForm;
use crate::problem::Precision;
use crate::problem::plane::Side;
use crate::scalar::{Dd, LANES};

/// The number of vectors in double-double: the solution, its residual, a refined solution, and those of coarser meshes.
const VECTORS: f64 = 4.0;
/// The Schur complements that wait to be merged hold about this many times the square of the unknowns on a grid line.
const WAITING_COMPLEMENTS: f64 = 8.0;
/// The number of batches of cell matrices that a few threads hold.
const CELL_MATRICES: f64 = 6.0;
/// The memory of the factors over their bare size. Boxes of odd sizes leave some SIMD lanes empty.
const SLACK: f64 = 1.08;

/// The bytes that it takes to solve on a mesh with these numbers of cells along x and y.
pub fn footprint(element: &Element, form: &WeakForm, cells: [u64; 2], number_type: NumberType) -> u64 {
    let cells = cells.map(|cells| cells as f64);
    let parts = if number_type.is_complex { 2 } else { 1 };
    let bytes_per_part = if number_type.precision == Precision::Single { size_of::<f32>() } else { size_of::<f64>() };

    let on_a_line = element.series.degree as f64 * cells[0].min(cells[1]);
    let per_triangle = SLACK * numbers_in_factors(element, cells) + WAITING_COMPLEMENTS * on_a_line * on_a_line;
    let cell_size = element.size() as f64;
    let numbers = stored_triangles(form) as f64 * per_triangle + CELL_MATRICES * LANES as f64 * cell_size * cell_size;
    let matrix_bytes = numbers * (parts * bytes_per_part) as f64;

    let slots = (cells[0] + 1.0) * (cells[1] + 1.0) * element.slots_per_vertex as f64;
    let vector_bytes = VECTORS * slots * (parts * size_of::<Dd>()) as f64;
    (matrix_bytes + vector_bytes) as u64
}

/// About how many numbers one triangle of the factors has.
fn numbers_in_factors(element: &Element, cells: [f64; 2]) -> f64 {
    // Each cell eliminates its interior, and stores only the trapezoid on and below the diagonal.
    let p = element.series.degree as f64;
    let cell_size = element.size() as f64;
    let on_edges = Side::ALL.len() as f64 * p;
    let interior = cell_size - on_edges;
    let mut numbers = cells[0] * cells[1] * interior * (cell_size - interior / 2.0);

    // From the whole mesh down, each depth cuts the longer side of its boxes, and eliminates the unknowns on the cuts.
    // `boxes` counts the boxes along each axis, and `on_sides` the unknowns along each axis of one box.
    let mut boxes: [f64; 2] = [1.0, 1.0];
    while boxes[0] < cells[0] || boxes[1] < cells[1] {
        let on_sides = [0, 1].map(|axis| p * cells[axis] / boxes[axis]);
        let axis = usize::from(on_sides[1] > on_sides[0]);
        // In the standard method, a cut has `on_sides - 1` nodes strictly between its two ends.
        let eliminated = if element.is_mixed() { on_sides[1 - axis] } else { on_sides[1 - axis] - 1.0 };
        // A box keeps the unknowns on those of its sides that are not sides of the rectangle.
        let kept: f64 = (0..2).map(|k| 2.0 * on_sides[1 - k] * (1.0 - 1.0 / boxes[k])).sum();

        let boxes_after_cut = (2.0 * boxes[axis]).min(cells[axis]);
        let cuts = (boxes_after_cut - boxes[axis]) * boxes[1 - axis];
        numbers += cuts * eliminated * (eliminated + kept);
        boxes[axis] = boxes_after_cut;
    }
    numbers
}
