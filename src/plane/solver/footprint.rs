//! The memory that a solve takes, known before anything is planned.

use crate::plane::element::Element;
use crate::scalar::{Dd, LANES};

/// Vectors in double-double: the solution, its residual, one in higher precision, and the coarser ones.
const VECTORS: f64 = 4.0;
/// The Schur complements that wait beside the factors hold about so many times the square of the unknowns on a line.
const WAITING: f64 = 8.0;
/// Cell matrices for a few threads.
const CELL_MATRICES: f64 = 6.0;
/// Boxes of odd sizes leave some lanes empty.
const SLACK: f64 = 1.08;

/// In bytes, for factors of so many triangles in numbers of this size, with so many real parts.
pub fn footprint(element: &Element, cells: [u64; 2], triangles: usize, number_bytes: usize, parts: usize) -> u64 {
    let (p, size, cells) = (element.series.degree as f64, element.size() as f64, cells.map(|cells| cells as f64));
    let inner = size - 4.0 * p;
    let mut numbers = cells[0] * cells[1] * inner * (size - inner / 2.0);
    // From the root down, with the mean box of each depth.
    let mut boxes: [f64; 2] = [1.0, 1.0];
    while boxes[0] < cells[0] || boxes[1] < cells[1] {
        let sides = [0, 1].map(|axis| p * cells[axis] / boxes[axis]);
        let axis = usize::from(sides[1] > sides[0]);
        let kept: f64 = (0..2).map(|k| 2.0 * sides[1 - k] * (1.0 - 1.0 / boxes[k])).sum();
        let (halved, eliminated) =
            ((2.0 * boxes[axis]).min(cells[axis]), sides[1 - axis] - f64::from(!element.is_mixed()));
        numbers += (halved - boxes[axis]) * boxes[1 - axis] * eliminated * (eliminated + kept);
        boxes[axis] = halved;
    }
    let line = p * cells[0].min(cells[1]);
    let factors =
        triangles as f64 * (SLACK * numbers + WAITING * line * line) + CELL_MATRICES * LANES as f64 * size * size;
    let slots = (cells[0] + 1.0) * (cells[1] + 1.0) * element.slots_per_vertex as f64;
    (factors * number_bytes as f64 + VECTORS * slots * (parts * size_of::<Dd>()) as f64) as u64
}
