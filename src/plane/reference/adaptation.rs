//! The grid lines of the reference: first where the formulas ask for them, and then where its solution does.

use crate::expr::PlaneFeatures;
use crate::expr::features::{holds, union};
use crate::plane::mesh::GridLines;
use crate::plane::solution::Solution;
use crate::problem::plane::{PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};

/// Cells shrink by this factor towards a layer or a singular line.
const GRADING: f64 = 0.25;
/// The first mesh has cells of at most so many radians of a wave, and so many widths of a layer.
const RADIANS: f64 = 3.0;
const LAYER_WIDTHS: f64 = 8.0;
/// More cells than this along one axis could not be solved anyway.
const MOST_CELLS: f64 = 2000.0;
/// No cell is narrower than this share of the rectangle, for the sake of the factors.
const NARROWEST: f64 = 1e-11;
/// A cell at a key line is graded, not halved, if its tail is this many times its neighbour's.
const PROMINENCE: f64 = 10.0;
/// Tails below this share of the largest may be its echo, and wait.
const ECHO: f64 = 1e-4;

/// What is known of a problem before it is solved.
#[derive(Debug)]
pub struct InitialGrid {
    pub first: [GridLines; 2],
    /// The lines at which the solution may be singular: sides, breakpoints, switches and poles.
    keys: [Vec<Dd>; 2],
}

/// So many lines between `line` and `other`, each nearer to `line` than the one before.
pub fn graded(line: Dd, other: Dd, count: usize) -> impl Iterator<Item = Dd> {
    (1..=count as i32).map(move |k| line + (other - line) * GRADING.powi(k).into())
}

impl InitialGrid {
    /// `numbers` has the wave number and one over the width of layers, for each axis.
    pub fn new(equation: &PlaneEquation, features: &PlaneFeatures, numbers: [[f64; 2]; 2]) -> Self {
        let keys = [0, 1].map(|axis| {
            union(&[&equation.lines[axis], &features.along[axis].switches, &features.along[axis].singular])
        });
        let first = [0, 1].map(|axis| {
            let ([waves, layers], mut lines) = (numbers[axis], features.along[axis].vertices.clone());
            let least = if lines.len() == 2 { 2.0 } else { 1.0 };
            for &[a, b] in features.along[axis].vertices.array_windows() {
                let own = GridLines::divided(
                    &[a, b],
                    ((b - a).hi * waves / RADIANS).ceil().clamp(least, MOST_CELLS) as usize,
                )
                .0;
                let thinnest = (LAYER_WIDTHS / layers).max(NARROWEST * equation.lengths()[axis]);
                let count = (libm::log(thinnest / (own[1] - a).hi) / libm::log(GRADING)).ceil().max(0.0) as usize;
                for (line, next) in
                    [(a, own[1]), (b, own[own.len() - 2])].into_iter().filter(|&(line, _)| holds(&keys[axis], line))
                {
                    lines.extend(graded(line, next, count));
                }
                lines.extend(own);
                if lines.len() as f64 > 2.0 * MOST_CELLS {
                    break;
                }
            }
            GridLines(union(&[&lines]))
        });
        Self { first, keys }
    }

    /// The key line at an end of a cell, and the other end.
    fn key_ends(&self, axis: usize, grid_lines: &GridLines, cell: usize) -> impl Iterator<Item = [Dd; 2]> {
        let [a, b] = [grid_lines.0[cell], grid_lines.0[cell + 1]];
        [[a, b], [b, a]].into_iter().filter(move |&[line, _]| holds(&self.keys[axis], line))
    }

    fn first_width(&self, axis: usize, grid_lines: &GridLines, cell: usize) -> f64 {
        self.first[axis].width(self.first[axis].cell_of(grid_lines.0[cell + 1])).hi
    }

    /// The lines to add for each cell whose tail is above the tolerance, with that tail and the axis.
    ///
    /// No cell is divided below the share `depth` of the first mesh's.
    pub fn additions(&self, solution: &Solution, tolerance: f64, depth: f64) -> Vec<(f64, usize, Vec<Dd>)> {
        let mut all = Vec::new();
        for (axis, grid_lines) in solution.dof_map.grid_lines.iter().enumerate() {
            let tails = tails(solution, axis);
            for cell in (0..grid_lines.cells()).filter(|&cell| tails[cell] > tolerance) {
                let least = (depth * self.first_width(axis, grid_lines, cell)).max(NARROWEST * grid_lines.length());
                let (mut lines, [a, b]) = (Vec::new(), [grid_lines.0[cell], grid_lines.0[cell + 1]]);
                for [line, other] in self.key_ends(axis, grid_lines, cell) {
                    let neighbour = if line == a { tails.get(cell + 1) } else { tails.get(cell.wrapping_sub(1)) };
                    if neighbour.is_some_and(|&neighbour| tails[cell] > PROMINENCE * neighbour) {
                        let count = if tails[cell] * GRADING.powi(4) > tolerance { 2 } else { 1 };
                        lines.extend(graded(line, other, count));
                    }
                }
                lines.extend(lines.is_empty().then(|| (a + b).scaled(0.5)));
                all.extend((grid_lines.width(cell).hi > least).then_some((tails[cell], axis, lines)));
            }
        }
        let largest = all.iter().map(|(tail, ..)| *tail).fold(0.0, f64::max);
        all.retain(|(tail, ..)| *tail >= ECHO * largest);
        all
    }

    /// The same lines, graded further wherever they have been, so that what a singularity leaves shows as a change.
    pub fn confirming(&self, grid_lines: &[GridLines; 2]) -> [GridLines; 2] {
        [0, 1].map(|axis| {
            let grid_lines = &grid_lines[axis];
            let is_graded =
                |&cell: &usize| grid_lines.width(cell).hi <= GRADING * self.first_width(axis, grid_lines, cell);
            let ends = (0..grid_lines.cells()).filter(is_graded).flat_map(|cell| self.key_ends(axis, grid_lines, cell));
            GridLines(union(&[
                &grid_lines.0,
                &ends.flat_map(|[line, other]| graded(line, other, 2)).collect::<Vec<Dd>>(),
            ]))
        })
    }
}

/// For each column or row of cells, what its two highest Legendre modes along the axis add to the slope, as a share of
/// the solution's size over the rectangle's length.
fn tails(solution: &Solution, axis: usize) -> Vec<f64> {
    let (dof_map, side) = (&solution.dof_map, Side { axis, end: 0 });
    let (element, p, size) = (dof_map.element, dof_map.element.series.degree, solution.size());
    let modes = [p - 1, p].map(|k| {
        let weight = |j: usize| {
            let terms = element.rule.points.iter().zip(&element.rule.weights).zip(&element.u().shapes[0]);
            terms.fold(Dd::ZERO, |sum, ((&x, &weight), shape)| sum + weight * shape[0][j] * legendre(k, x))
        };
        (0..=p).map(|j| weight(j) * ((2 * k + 1) as f64).into()).collect::<Vec<Dd>>()
    });
    let (along, across) = (&dof_map.grid_lines[axis], &dof_map.grid_lines[side.along()]);
    let tail = |cell: usize| {
        let mut squares = 0.0;
        for other in 0..across.cells() {
            let place = dof_map.origin(side.pair(cell, other));
            // Every other line of nodes tells enough.
            for line in (0..=p).step_by(2) {
                let value = |j: usize| solution.value(place + dof_map.offsets[element.u().unknown(side.pair(j, line))]);
                let mode = |weights: &Vec<Dd>| (0..=p).map(|j| value(j) * weights[j]).sum::<ComplexDd>().size() / size;
                squares += modes.iter().map(|weights| mode(weights).powi(2)).sum::<f64>() * across.width(other).hi
                    / across.length()
                    / p as f64;
            }
        }
        (squares * along.length() / along.width(cell).hi).sqrt()
    };
    (0..along.cells()).map(tail).collect()
}

/// On the reference cell (0, 1).
fn legendre(degree: usize, x: Dd) -> Dd {
    crate::fem::legendre(degree, x.scaled(2.0) - Dd::ONE).0
}
