//! Measures the response of a problem on a rectangle to a load that excites every eigenfunction.
//!
//! The *probe* is `div(d grad u) + b·grad u + r u = f` with zero boundary values and with that load for f. The
//! *response* is the size of its solution, and is about 1 for a well-conditioned problem.
//!
//! One solve of high degree in double precision gives the response. A problem that may resonate is solved on a mesh
//! that follows its waves. A dissipative problem, in which no term in u adds energy, cannot resonate. It is solved only
//! if the boundary may have little hold on u. A large response then arises because the influence of the boundary decays
//! exponentially upstream, so the mesh follows the flow's layers.

use super::Subject;
use crate::expr::Expr;
use crate::fem::Series;
use crate::finding::LARGE_AMPLIFICATION;
use crate::plane::mesh::GridLines;
use crate::plane::prepared::{Factorization, PreparedProblem};
use crate::problem::plane::PlaneEquation;
use crate::problem::{Method, Precision};
use crate::scalar::{Dd, Unary};
use crate::source::survey::{Datum, Response, Stability};
use crate::support::error::{ErrorKind, Result};

/// On cells of [`RADIANS_PER_CELL`], this degree has the eigenvalues to every digit of a double.
const DEGREE: usize = 12;
/// A cell spans at most this much of a wave.
const RADIANS_PER_CELL: f64 = 4.0;
/// On cells of this Péclet number, [`DEGREE`] gets the upstream decay right to a few percent.
const PECLET_PER_CELL: f64 = 16.0;
/// A faster flow is slowed to this Péclet number. The mesh then stays small, and the slowed flow can still amplify by
/// more than [`UNBOUNDED`].
const MOST_PECLET: f64 = 128.0;
/// Each stretch on which the data are smooth gets at least this many cells.
const LEAST_CELLS_PER_STRETCH: f64 = 2.0;
/// No mesh of a survey has more cells than this.
const MOST_CELLS: usize = 1024;
/// Double precision cannot tell a problem with this amplification from a singular one.
const UNBOUNDED: f64 = 1e12;
/// The load grows as the exponential of these rates over the rectangle. They differ, so that no symmetry hides a mode.
const LOAD_RATES: [f64; 2] = [1.0, 0.7];

/// The response, unless the problem is a pure Neumann problem or is known to be well conditioned.
pub fn response(subject: &Subject<'_>, stability: &Stability) -> Result<Response> {
    if subject.is_pure_neumann || stability.is_dissipative && stability.is_firmly_fixed {
        Ok(Response::NotMeasured)
    } else if stability.is_dissipative {
        of_dissipative_problem(subject)
    } else {
        let mut probe = subject.equation.clone();
        let size = probe.graph.number(largest_size_of_terms(subject));
        let cells_per_length = [0, 1].map(|axis| subject.grid.wave_number(axis) / RADIANS_PER_CELL);
        Ok(match solve(loaded(probe, size), cells_per_length, subject)? {
            // The mesh has a grid line where d changes sign, and the stiffness on its two sides can cancel. So its
            // matrix can be singular although the problem is not. The change of sign has a warning of its own.
            Response::Unbounded if stability.sign_change_of_d.is_some() => Response::NotMeasured,
            response => response,
        })
    }
}

fn of_dissipative_problem(subject: &Subject<'_>) -> Result<Response> {
    let mut probe = subject.equation.clone();
    let flow_numbers = [0, 1].map(|axis| subject.grid.flow_number(axis));
    let [width, height] = probe.lengths();
    let peclet = (flow_numbers[0] * width).max(flow_numbers[1] * height);
    let slowdown = (MOST_PECLET / peclet).min(1.0);
    let factor = probe.graph.number(slowdown);
    probe.b = probe.b.map(|component| probe.graph.product(factor, component));

    let size = local_size_of_terms(&mut probe);
    let cells_per_length = flow_numbers.map(|number| slowdown * number / PECLET_PER_CELL);
    Ok(match solve(loaded(probe, size), cells_per_length, subject)? {
        // The true flow amplifies more than the slowed one, by an unknown factor.
        Response::Size(size) if size > LARGE_AMPLIFICATION && slowdown < 1.0 => Response::Size(f64::MAX),
        // Singular data leave the maximum principle unproven, but a dissipative problem is not refused for that.
        Response::Unbounded => Response::Size(f64::MAX),
        response => response,
    })
}

pub fn has_too_many_cells([along_x, along_y]: &[GridLines; 2]) -> bool {
    along_x.cells() * along_y.cells() > MOST_CELLS
}

/// Solves the probe on a mesh with at least `cells_per_length` cells to a unit of length along x and along y.
fn solve(probe: PlaneEquation, cells_per_length: [f64; 2], subject: &Subject<'_>) -> Result<Response> {
    let grid_lines = [0, 1].map(|axis| divided(&subject.data_features.along[axis].vertices, cells_per_length[axis]));
    if has_too_many_cells(&grid_lines) {
        return Ok(Response::NotMeasured);
    }
    // A pure Neumann problem is not probed, and the probe's matrices need not be definite.
    let is_pure_neumann = false;
    let is_definite = false;
    let prepared = PreparedProblem::new(probe, is_pure_neumann, is_definite);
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

/// Divides each stretch between two vertices evenly, with at least `cells_per_length` cells to a unit of length.
fn divided(vertices: &[Dd], cells_per_length: f64) -> GridLines {
    let mut lines = vec![vertices[0]];
    // The two upper limits only save memory: a mesh that reaches either has too many cells to be solved.
    for &[a, b] in vertices.array_windows().take(MOST_CELLS) {
        let parts = ((b - a).hi * cells_per_length).ceil().clamp(LEAST_CELLS_PER_STRETCH, MOST_CELLS as f64 + 1.0);
        lines.extend_from_slice(&GridLines::divided(&[a, b], parts as usize)[1..]);
    }
    GridLines(lines)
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
/// With a load of this size, a thin rectangle or a high contrast of d does not look ill-conditioned.
fn local_size_of_terms(equation: &mut PlaneEquation) -> Expr {
    let [width, height] = equation.lengths();
    let graph = &mut equation.graph;
    let per_length = graph.number(1.0 / width.max(height));
    let [d_xx, d_yy] = [0, 1].map(|axis| graph.modulus(equation.d[axis][axis]));
    // `d_xx d_yy / (d_xx + d_yy)` is a smooth stand-in for the smaller of the two.
    let trace = graph.sum(d_xx, d_yy);
    let share_of_yy = graph.quotient(d_yy, trace);
    let weaker_d = graph.product(d_xx, share_of_yy);
    let [b_x, b_y] = equation.b.map(|component| graph.modulus(component));

    let mut size = weaker_d;
    // Horner's scheme in 1/L.
    for next in [graph.sum(b_x, b_y), graph.modulus(equation.r)] {
        let lowered = graph.product(size, per_length);
        size = graph.sum(lowered, next);
    }
    size
}

/// The probe with zero values on its sides, and with an f of about `size` that is orthogonal to no eigenfunction.
fn loaded(mut probe: PlaneEquation, size: Expr) -> PlaneEquation {
    let lengths = probe.lengths();
    let graph = &mut probe.graph;
    let [in_x, in_y] = [0, 1].map(|axis| {
        let start = graph.number(probe.lines[axis][0]);
        let rate = graph.number(LOAD_RATES[axis] / lengths[axis]);
        let distance = graph.difference([Expr::X, Expr::Y][axis], start);
        let exponent = graph.product(rate, distance);
        graph.apply(Unary::Exp, exponent)
    });
    let shape = graph.product(in_x, in_y);
    probe.f = graph.product(size, shape);
    for condition in &mut probe.sides {
        condition.value = Expr::ZERO;
    }
    probe
}
