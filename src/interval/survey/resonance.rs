//! Finds out whether the problem has a unique solution, from its response to a load that favours no mode.
//!
//! The matrices of a resonant problem are not singular, only ever closer to it. So the response is computed at high
//! degree in double-double: it settles under refinement if the problem is well posed, and grows without bound if not.

use super::grid::Grid;
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::formula::Expr;
use crate::interval::norms::{Against, Difference};
use crate::interval::partition::Partition;
use crate::interval::solver::direct;
use crate::interval::system::{Formulation, System};
use crate::machine::Machine;
use crate::problem::{End, Equation, Method, Variable};
use crate::scalar::{Dd, Exact, Ring, Scalar, Unary};

const DEGREE: usize = 8;
const MAX_CELLS: usize = 4096;
/// No precision here could tell a problem with this amplification from a singular one.
const UNBOUNDED: f64 = 1e22;

pub fn amplification(equation: &Equation, grid: &Grid, machine: &Machine) -> Result<f64> {
    if is_definite(equation, grid) {
        return Ok(1.0);
    }
    let probe = probe(equation);
    let first = (grid.wave_points(equation) / 4.0).max(8.0 / equation.pieces() as f64).ceil() as usize;
    let meshes = (0..7).map(|level| first.min(MAX_CELLS) << level);
    let mut responses: Vec<f64> = Vec::new();
    for (level, cells) in meshes.enumerate() {
        if level > 1 && cells * equation.pieces() > MAX_CELLS {
            break;
        }
        let response = if probe.graph.complex {
            response::<Exact>(&probe, cells, machine)
        } else {
            response::<Dd>(&probe, cells, machine)
        };
        responses.push(match response {
            Err(error) if error.kind() == ErrorKind::Singular => f64::INFINITY,
            response => response?,
        });
        match responses[..] {
            [.., before, last] if before.min(last) > UNBOUNDED => return Err(resonant()),
            [.., before, last] if (last - before).abs() < 0.02 * last => return Ok(last),
            _ => {}
        }
    }
    // Unsettled: a resonance that converges slowly keeps growing, whereas an unresolved layer does not.
    match responses[..] {
        [.., first, second, last] if last > 1e6 && last > 3.0 * second && second > 3.0 * first => Err(resonant()),
        _ => Ok(1.0),
    }
}

fn resonant() -> Error {
    let message = "the problem is singular or resonant: it has a solution other than zero even with f and the end values \
                   set to zero, so it has no solution or many; change r, the interval or an end condition";
    Error::new(ErrorKind::Singular, message)
}

/// Whether the energy of every function is plainly negative, so that there is nothing to look for.
fn is_definite(equation: &Equation, grid: &Grid) -> bool {
    let [d, r] = [&grid.values[0], &grid.values[2]];
    let has_robin_end = equation.ends.iter().any(|end| end.of_u != Exact::ZERO && end.of_ux != Exact::ZERO);
    grid.is_zero(1)
        && !has_robin_end
        && equation.ends.iter().any(|end| end.of_ux == Exact::ZERO)
        && d.iter().zip(r).all(|(d, r)| d.re > 0.0 && r.re <= 0.0)
}

/// The equation with zero end values, and a load for which u would be of size 1 far from any resonance.
fn probe(equation: &Equation) -> Equation {
    let mut probe = equation.clone();
    let graph = &mut probe.graph;
    let (start, inverse) = (graph.number(equation.points[0]), graph.number(1.0 / equation.length()));
    let size = [equation.d, equation.b, equation.r].into_iter().fold(Expr::ZERO, |sum, coefficient| {
        let (lowered, size) = (graph.product(sum, inverse), graph.modulus(coefficient));
        graph.sum(lowered, size)
    });
    let shifted = graph.difference(Expr::X, start);
    let along = graph.product(shifted, inverse);
    let shape = graph.apply(Unary::Exp, along);
    probe.f = graph.product(size, shape);
    probe.ends = equation.ends.map(|end| End { value: Exact::ZERO, ..end });
    probe
}

fn response<T: Scalar>(probe: &Equation, cells: usize, machine: &Machine) -> Result<f64> {
    let (series, partition) = (Series::new(Method::Standard, DEGREE), Partition::new(&probe.points, cells));
    let solution = direct::solve(&System::<T>::new(probe, series, partition, Formulation::default(), machine), None)?;
    let norm = Difference::new(&solution, Against::Zero, machine).norms()?[Variable::U];
    Ok(norm.unwrap_or(0.0) / probe.length().sqrt())
}
