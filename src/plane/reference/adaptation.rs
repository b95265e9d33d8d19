//! The grid lines of the reference solution: first where the formulas ask for them, and then where the solution does.
//!
//! The first mesh has lines at the kinks, jumps and peaks of the data, resolves waves, and is graded geometrically into
//! layers. After a solve, the two highest Legendre modes of u in a column or row of cells, called its *tail*, estimate
//! the error there. A cell with a large tail is halved. But a cell at a *key line*, where u may be singular, is graded
//! towards that line if its tail stands out from its neighbour's.

use crate::expr::PlaneFeatures;
use crate::expr::features::{contains_point, union};
use crate::fem::legendre;
use crate::plane::element::Element;
use crate::plane::mesh::GridLines;
use crate::plane::solution::Solution;
use crate::problem::plane::{PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};

/// Cells shrink by this factor towards a layer or a singular line.
const GRADING: f64 = 0.25;
/// A cell of the first mesh spans at most this many radians of a wave.
const RADIANS_PER_CELL: f64 = 3.0;
/// A cell of the first mesh at a key line spans at most this many widths of a layer.
const LAYER_WIDTHS_PER_CELL: f64 = 8.0;
/// More cells than this along one axis could not be solved anyway.
const MAX_CELLS: f64 = 2000.0;
/// No cell is narrower than this fraction of the rectangle, for the sake of the matrix's condition.
const NARROWEST: f64 = 1e-11;
/// A cell at a key line is graded, not halved, if its tail is this many times its neighbour's.
const PROMINENCE: f64 = 10.0;
/// One line of grading is expected to multiply a tail by this factor. A cell gets two lines at once if that would leave
/// its tail above the tolerance.
const GAIN_OF_ONE_LINE: f64 = GRADING * GRADING * GRADING * GRADING;
/// A tail below this fraction of the largest tail may be only pollution from the worst cell, so its cell waits for a
/// later round.
const POLLUTION: f64 = 1e-4;
/// The number of further lines by which the confirming mesh is graded.
const CONFIRMING_LINES: usize = 2;

/// The first mesh of the reference solution, and the lines towards which later meshes may be graded.
#[derive(Debug)]
pub struct InitialGrid {
    /// The grid lines of the first mesh along x and y.
    pub first: [GridLines; 2],
    /// The key lines along x and y: sides, breakpoints, poles, and the lines where a piecewise formula switches.
    key_lines: [Vec<Dd>; 2],
}

/// `count` lines between `line` and `other`, each nearer to `line` than the one before by the factor [`GRADING`].
pub fn graded(line: Dd, other: Dd, count: usize) -> impl Iterator<Item = Dd> {
    (1..=count as i32).map(move |k| line + (other - line) * Dd::from(GRADING.powi(k)))
}

/// How fast the equation's own solutions vary along one axis.
#[derive(Clone, Copy)]
pub struct Variation {
    /// The radians of a wave in a unit of length.
    pub wave_number: f64,
    /// One over the width of a layer.
    pub inverse_layer_width: f64,
}

/// New grid lines that divide one column or row of cells.
pub struct Addition {
    /// The tail of those cells, which says how much the lines are needed.
    pub tail: f64,
    pub axis: usize,
    pub lines: Vec<Dd>,
}

/// An end of a cell that lies on a key line.
struct KeyEnd {
    line: Dd,
    /// The other end of the cell.
    other: Dd,
    /// The cell beyond `other`, unless the rectangle ends there.
    neighbour: Option<usize>,
}

impl InitialGrid {
    pub fn new(equation: &PlaneEquation, features: &PlaneFeatures, variations: [Variation; 2]) -> Self {
        let key_lines = [0, 1].map(|axis| {
            let along = &features.along[axis];
            union(&[&equation.lines[axis], &along.switches, &along.singular])
        });
        let first = [0, 1].map(|axis| {
            let Variation { wave_number, inverse_layer_width } = variations[axis];
            let thinnest = (LAYER_WIDTHS_PER_CELL / inverse_layer_width).max(NARROWEST * equation.lengths()[axis]);
            first_lines(&features.along[axis].vertices, &key_lines[axis], wave_number, thinnest)
        });
        Self { first, key_lines }
    }

    /// The ends of a cell that lie on key lines.
    fn key_ends(&self, axis: usize, grid_lines: &GridLines, cell: usize) -> impl Iterator<Item = KeyEnd> {
        let next_cell = Some(cell + 1).filter(|&next| next < grid_lines.cells());
        let lower = KeyEnd { line: grid_lines[cell], other: grid_lines[cell + 1], neighbour: next_cell };
        let upper = KeyEnd { line: grid_lines[cell + 1], other: grid_lines[cell], neighbour: cell.checked_sub(1) };
        [lower, upper].into_iter().filter(move |end| contains_point(&self.key_lines[axis], end.line))
    }

    /// The width of the cell of the first mesh that this cell was cut from.
    fn first_width(&self, axis: usize, grid_lines: &GridLines, cell: usize) -> f64 {
        let first = &self.first[axis];
        first.width(first.cell_of(grid_lines[cell + 1])).hi
    }

    /// The lines to add for each cell whose tail is above the tolerance.
    ///
    /// A cell is left alone if it is no wider than the fraction `min_width_share` of its cell in the first mesh.
    pub fn additions(&self, solution: &Solution, tolerance: f64, min_width_share: f64) -> Vec<Addition> {
        let mut additions = Vec::new();
        for (axis, grid_lines) in solution.dof_map.grid_lines.iter().enumerate() {
            let tails = tails(solution, axis);
            for cell in (0..grid_lines.cells()).filter(|&cell| tails[cell] > tolerance) {
                let narrowest =
                    (min_width_share * self.first_width(axis, grid_lines, cell)).max(NARROWEST * grid_lines.length());
                if grid_lines.width(cell).hi > narrowest {
                    let lines = self.dividing_lines(axis, grid_lines, cell, &tails, tolerance);
                    additions.push(Addition { tail: tails[cell], axis, lines });
                }
            }
        }
        let largest = additions.iter().map(|addition| addition.tail).fold(0.0, f64::max);
        additions.retain(|addition| addition.tail >= POLLUTION * largest);
        additions
    }

    /// The lines that grade a cell towards the key lines at which its tail stands out, or else the line that halves it.
    fn dividing_lines(
        &self,
        axis: usize,
        grid_lines: &GridLines,
        cell: usize,
        tails: &[f64],
        tolerance: f64,
    ) -> Vec<Dd> {
        let mut lines = Vec::new();
        for end in self.key_ends(axis, grid_lines, cell) {
            if end.neighbour.is_some_and(|neighbour| tails[cell] > PROMINENCE * tails[neighbour]) {
                let count = if tails[cell] * GAIN_OF_ONE_LINE > tolerance { 2 } else { 1 };
                lines.extend(graded(end.line, end.other, count));
            }
        }
        if lines.is_empty() {
            lines.push(grid_lines.midpoint(cell));
        }
        lines
    }

    /// The mesh that confirms a solution on these lines. It is graded further wherever they are graded, so that the
    /// error that a singularity leaves shows as a change between the two solutions.
    pub fn confirming(&self, grid_lines: &[GridLines; 2]) -> [GridLines; 2] {
        [0, 1].map(|axis| self.graded_further(axis, &grid_lines[axis]))
    }

    fn graded_further(&self, axis: usize, grid_lines: &GridLines) -> GridLines {
        let mut further = Vec::new();
        for cell in 0..grid_lines.cells() {
            let is_graded = grid_lines.width(cell).hi <= GRADING * self.first_width(axis, grid_lines, cell);
            if is_graded {
                for end in self.key_ends(axis, grid_lines, cell) {
                    further.extend(graded(end.line, end.other, CONFIRMING_LINES));
                }
            }
        }
        GridLines(union(&[grid_lines, &further]))
    }
}

/// The first grid lines along one axis. Each piece between two vertices is divided evenly to resolve the waves, and is
/// graded towards key lines until the cells there are no wider than `thinnest`.
fn first_lines(vertices: &[Dd], key_lines: &[Dd], wave_number: f64, thinnest: f64) -> GridLines {
    // An axis has at least two cells.
    let min_parts = if vertices.len() == 2 { 2.0 } else { 1.0 };
    let mut lines = vertices.to_vec();
    for &[a, b] in vertices.array_windows() {
        let parts = ((b - a).hi * wave_number / RADIANS_PER_CELL).ceil().clamp(min_parts, MAX_CELLS) as usize;
        let even = GridLines::divided(&[a, b], parts);

        let width = (even[1] - a).hi;
        let gradings = (libm::log(thinnest / width) / libm::log(GRADING)).ceil().max(0.0) as usize;
        if contains_point(key_lines, a) {
            lines.extend(graded(a, even[1], gradings));
        }
        if contains_point(key_lines, b) {
            lines.extend(graded(b, even[even.cells() - 1], gradings));
        }

        lines.extend_from_slice(&even);
        // Such a mesh will be refused as too large, so the remaining pieces need no lines.
        if lines.len() as f64 > 2.0 * MAX_CELLS {
            break;
        }
    }
    GridLines(union(&[&lines]))
}

/// The tail of each column of cells if `axis` is x, and of each row if it is y.
///
/// The tail is what the two highest Legendre modes along the axis add to the slope of u, relative to the size of u over
/// the length L of the rectangle. For cells of width h, it is `sqrt(mean(|a_{p-1}|² + |a_p|²) L / h) / max |u|`, where
/// p is the degree, a_k are the coefficients of the modes, and the mean is taken across the axis.
fn tails(solution: &Solution, axis: usize) -> Vec<f64> {
    let dof_map = &solution.dof_map;
    let element = dof_map.element;
    let p = element.series.degree;
    let size = solution.size();
    let modes = [p - 1, p].map(|degree| mode_weights(element, degree));
    let side = Side { axis, end: 0 };
    let along = &dof_map.grid_lines[axis];
    let across = &dof_map.grid_lines[side.along()];

    // The squares of both modes, relative to the size of u, on one line of nodes along the axis.
    let squares_on_line = |cell: [usize; 2], line: usize| -> f64 {
        let value = |j: usize| solution.value(dof_map.index(cell, element.u().unknown(side.pair(j, line))));
        let coefficient = |weights: &[Dd]| -> ComplexDd { (0..=p).map(|j| value(j) * weights[j]).sum() };
        modes.iter().map(|weights| (coefficient(weights).size() / size).powi(2)).sum()
    };

    let mut tails = Vec::new();
    for i in 0..along.cells() {
        let mut mean = 0.0;
        for j in 0..across.cells() {
            // Every other line of nodes tells enough.
            for line in (0..=p).step_by(2) {
                mean += squares_on_line(side.pair(i, j), line) * across.width(j).hi / across.length() / p as f64;
            }
        }
        tails.push((mean * along.length() / along.width(i).hi).sqrt());
    }
    tails
}

/// The weights that give the coefficient of the Legendre polynomial P_k from the values at the nodes of an edge:
/// `(2k + 1) ∫ φ_j(x) P_k(2x - 1) dx` over (0, 1), for each basis function φ_j.
fn mode_weights(element: &Element, k: usize) -> Vec<Dd> {
    let rule = &element.rule;
    let weight = |j: usize| {
        let mut integral = Dd::ZERO;
        for q in 0..rule.points.len() {
            let (mode, _) = legendre(k, rule.points[q].scaled(2.0) - Dd::ONE);
            integral = integral + rule.weights[q] * element.edge_function(j, q) * mode;
        }
        integral * Dd::from((2 * k + 1) as f64)
    };
    (0..element.edge_nodes.len()).map(weight).collect()
}
