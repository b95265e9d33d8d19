//! Measures the response of a problem on a rectangle to a load that favours no mode.
//!
//! One solve of high degree in double precision gives the response. A problem that may resonate is solved on a mesh
//! that follows its waves. A dissipative problem cannot resonate, and is solved only if its u is weakly fixed. Its mesh
//! is graded towards the sides, because a large response then comes from the decay across a layer.

use super::Subject;
use crate::expr::features::union;
use crate::expr::{Expr, Graph};
use crate::fem::Series;
use crate::plane::mesh::GridLines;
use crate::plane::prepared::{Factorization, PreparedProblem};
use crate::problem::plane::PlaneEquation;
use crate::problem::{Method, Precision};
use crate::scalar::{Dd, Unary};
use crate::source::survey::{Datum, Response, Stability};
use crate::support::error::{ErrorKind, Result};

/// On cells of [`RADIANS_PER_CELL`], this degree has the eigenvalues to every digit of a double.
const DEGREE: usize = 12;
const RADIANS_PER_CELL: f64 = 4.0;
/// The cell next to a side is this many layers wide, and each further cell is as wide as all before it.
const LAYERS_PER_CELL: f64 = 8.0;
/// A mesh is graded in no more steps than this. They carry a decay past all that double precision can measure.
const GRADING_STEPS: usize = 4;
/// A graded line lies within this share of the axis from its end, so that the lines from the two ends do not meet.
const GRADED_SHARE: f64 = 0.45;
/// A graded line is left out if another is within this share of its distance from the end. A sliver spoils the solve.
const SLIVER: f64 = 0.1;
/// No mesh of a survey has more cells than this.
const MOST_CELLS: usize = 1024;
/// Double precision cannot tell a problem with this amplification from a singular one.
const UNBOUNDED: f64 = 1e12;
/// The load grows as the exponential of these rates over the rectangle. They differ, so that no symmetry hides a mode.
const LOAD_RATES: [f64; 2] = [1.0, 0.7];

pub fn response(subject: &Subject<'_>, stability: &Stability) -> Result<Response> {
    if subject.floats || stability.is_dissipative && stability.is_anchored {
        return Ok(Response::NotMeasured);
    }
    let mut probe = subject.equation.clone();
    let mut grid_lines = [0, 1].map(|axis| lines_for_waves(subject, axis));
    let size = if stability.is_dissipative {
        grid_lines = [0, 1].map(|axis| graded(&grid_lines[axis], subject.grid.layer_number(axis)));
        local_size_of_terms(subject.equation, &mut probe.graph)
    } else {
        probe.graph.number(largest_size_of_terms(subject))
    };
    if has_too_many_cells(&grid_lines) {
        return Ok(Response::NotMeasured);
    }

    let shape = shape_of_load(subject.equation, &mut probe.graph);
    probe.f = probe.graph.product(size, shape);
    for condition in &mut probe.sides {
        condition.value = Expr::ZERO;
    }
    Ok(match solve(probe, grid_lines, subject)? {
        // Singular data leave the maximum principle unproven, but a dissipative problem is not refused on this evidence.
        Response::Unbounded if stability.is_dissipative => Response::Size(f64::MAX),
        response => response,
    })
}

pub fn has_too_many_cells([along_x, along_y]: &[GridLines; 2]) -> bool {
    along_x.cells() * along_y.cells() > MOST_CELLS
}

fn solve(probe: PlaneEquation, grid_lines: [GridLines; 2], subject: &Subject<'_>) -> Result<Response> {
    let prepared = PreparedProblem::new(probe, false, false);
    let series = Series::new(Method::Standard, DEGREE);
    let factorization = prepared.factorize(series, grid_lines, Precision::Double, subject.machine);
    match factorization.and_then(Factorization::into_solution) {
        Ok(solution) if solution.size() < UNBOUNDED => Ok(Response::Size(solution.size().max(1.0))),
        Ok(_) => Ok(Response::Unbounded),
        Err(why) if why.kind() == ErrorKind::Singular => Ok(Response::Unbounded),
        Err(why) if why.kind() == ErrorKind::Limit => Ok(Response::NotMeasured),
        Err(why) => Err(why),
    }
}

/// Divides each feature along an axis in two at least, and into enough cells to follow the waves.
fn lines_for_waves(subject: &Subject<'_>, axis: usize) -> GridLines {
    let vertices = &subject.data_features.along[axis].vertices;
    let wave_number = subject.grid.wave_number(axis);
    let mut lines = vec![vertices[0]];
    // The limits only keep small a mesh that is too large in any case.
    for &[a, b] in vertices.array_windows().take(MOST_CELLS) {
        let parts = ((b - a).hi * wave_number / RADIANS_PER_CELL).ceil().clamp(2.0, MOST_CELLS as f64 + 1.0);
        lines.extend_from_slice(&GridLines::divided(&[a, b], parts as usize)[1..]);
    }
    GridLines(lines)
}

/// Adds lines towards both ends of an axis, for layers whose width is one over `layer_number`.
fn graded(lines: &GridLines, layer_number: f64) -> GridLines {
    let lower = lines[0];
    let upper = lines[lines.cells()];
    let mut added = Vec::new();
    for step in 0..GRADING_STEPS {
        let distance = LAYERS_PER_CELL * f64::from(1 << step) / layer_number;
        for line in [lower + Dd::from(distance), upper - Dd::from(distance)] {
            let is_apart = lines.iter().all(|&other| (other - line).hi.abs() > SLIVER * distance);
            if distance < GRADED_SHARE * lines.length() && is_apart {
                added.push(line);
            }
        }
    }
    GridLines(union(&[lines, &added]))
}

/// `|d|/L² + |b|/L + |r|` with the largest value of each coefficient, and with the shorter side for L.
fn largest_size_of_terms(subject: &Subject<'_>) -> f64 {
    let samples = &subject.grid.samples;
    let [width, height] = subject.equation.lengths();
    let shorter = width.min(height);
    (samples.largest(Datum::D) / shorter + samples.largest(Datum::B)) / shorter + samples.largest(Datum::R)
}

/// `|d|/L² + |b|/L + |r|` as a formula, with the weaker direction of d, and with the longer side for L.
///
/// A load of this size does not take a thin rectangle or a high contrast of d for ill-conditioning.
fn local_size_of_terms(equation: &PlaneEquation, graph: &mut Graph) -> Expr {
    let [width, height] = equation.lengths();
    let per_length = graph.number(1.0 / width.max(height));
    let [d_xx, d_yy] = [0, 1].map(|axis| graph.modulus(equation.d[axis][axis]));
    let trace = graph.sum(d_xx, d_yy);
    let share_of_yy = graph.quotient(d_yy, trace);
    let weaker_d = graph.product(d_xx, share_of_yy);
    let [b_x, b_y] = equation.b.map(|component| graph.modulus(component));

    let mut size = weaker_d;
    for next in [graph.sum(b_x, b_y), graph.modulus(equation.r)] {
        let lowered = graph.product(size, per_length);
        size = graph.sum(lowered, next);
    }
    size
}

/// The product of an exponential in x and one in y, which is orthogonal to no mode.
fn shape_of_load(equation: &PlaneEquation, graph: &mut Graph) -> Expr {
    let [in_x, in_y] = [0, 1].map(|axis| {
        let start = graph.number(equation.lines[axis][0]);
        let rate = graph.number(LOAD_RATES[axis] / equation.lengths()[axis]);
        let distance = graph.difference([Expr::X, Expr::Y][axis], start);
        let exponent = graph.product(rate, distance);
        graph.apply(Unary::Exp, exponent)
    });
    graph.product(in_x, in_y)
}
