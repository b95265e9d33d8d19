//! Finds out whether the problem has a unique solution, from its response to a load that favours no mode.
//!
//! The matrices of a resonant problem are not singular, only ever closer to it. So the response is computed at high
//! degree in double-double: it settles under refinement if the problem is well posed, and grows without bound if not.

use std::sync::Arc;

use super::grid::Grid;
use crate::expr::Expr;
use crate::expr::features::Features;
use crate::fem::Series;
use crate::finding::LARGE_AMPLIFICATION;
use crate::interval::mesh::Partition;
use crate::interval::norms::{Against, Difference};
use crate::interval::reference::{Origin, ReferenceSolver};
use crate::interval::solver::direct;
use crate::interval::system::{Formulation, System};
use crate::problem::{End, Equation, Method, Variable};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, Unary};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;

const DEGREE: usize = 8;
const MAX_CELLS: usize = 4096;
/// No precision here could tell a problem with this amplification from a singular one.
pub const UNBOUNDED: f64 = 1e22;
const NUDGE: f64 = 1.0 / UNBOUNDED;

/// Two responses agree if they differ by less than this share.
const SETTLED: f64 = 0.02;

pub fn amplification(equation: &Equation, features: &Arc<Features>, grid: &Grid, machine: &Machine) -> Result<f64> {
    if is_definite(equation, grid) {
        return Ok(1.0);
    }
    let probe = probe(equation);
    let settled = settled_response(&probe, grid, machine)?;
    // Flow in through an end where u' is given amplifies as a resonance does, and in a way that these meshes can miss.
    let may_flow_in = !grid.is_zero(1) && equation.ends.iter().any(|end| end.of_ux != ComplexDd::ZERO);
    if let (Some(response), false) = (settled, may_flow_in) {
        return Ok(response);
    }
    let is_unique = is_dissipative(equation, features, grid);
    match (unless_cancelled(firm_response(probe, features, machine))?, settled) {
        (Ok(firm), Some(response)) if firm < LARGE_AMPLIFICATION => Ok(response),
        (Ok(firm), _) => Ok(firm),
        (Err(why), _) if is_unique && why.kind() != ErrorKind::Limit => Ok(f64::MAX),
        (Err(_), settled) => settled.or(is_unique.then_some(1.0)).ok_or_else(resonant),
    }
}

/// The response by the reference solver, unless a nudge of the data changes it, as it does at a resonance.
fn firm_response(probe: Equation, features: &Arc<Features>, machine: &Machine) -> Result<f64> {
    let mut nudged = probe.clone();
    let factor = nudged.graph.number(Dd::sum(1.0, NUDGE));
    nudged.r = nudged.graph.product(factor, nudged.r);
    nudged.b = nudged.graph.quotient(nudged.b, factor);
    nudged.ends[0].of_u = nudged.ends[0].of_u * Dd::sum(1.0, 3.0 * NUDGE);
    nudged.ends[1].of_u = nudged.ends[1].of_u * Dd::sum(1.0, 7.0 * NUDGE);
    for (term, nudges) in nudged.point_terms.iter_mut().zip([5.0, 11.0].into_iter().cycle()) {
        term.of_u = term.of_u * Dd::sum(1.0, nudges * NUDGE);
    }
    let response = |probe: Equation| {
        let (length, reference_solver) =
            (probe.length(), ReferenceSolver::new(Arc::new(probe), Arc::clone(features), Origin::Equation));
        reference_solver
            .within(&|_, _| f64::INFINITY, machine)
            .map(|stage| stage.confirmation.norms[Variable::U] / length.sqrt())
    };
    let first = response(probe)?;
    if (response(nudged)? - first).abs() < SETTLED * first { Ok(first) } else { Err(resonant()) }
}

/// None if it grows as that of a singular problem does.
fn settled_response(probe: &Equation, grid: &Grid, machine: &Machine) -> Result<Option<f64>> {
    let first = (grid.wave_points(probe) / 4.0).max(8.0 / probe.pieces() as f64).ceil() as usize;
    let meshes = (0..7).map(|level| first.min(MAX_CELLS) << level);
    let mut responses: Vec<f64> = Vec::new();
    for (level, cells) in meshes.enumerate() {
        if level > 1 && cells * probe.pieces() > MAX_CELLS {
            break;
        }
        let response = if probe.graph.complex {
            response::<ComplexDd>(probe, cells, machine)
        } else {
            response::<Dd>(probe, cells, machine)
        };
        responses.push(match response {
            Err(error) if error.kind() == ErrorKind::Singular => f64::INFINITY,
            response => response?,
        });
        match responses[..] {
            [.., before, last] if before.min(last) > UNBOUNDED => return Ok(None),
            [.., before, last] if (last - before).abs() < SETTLED * last => return Ok(Some(last)),
            _ => {}
        }
    }
    // Unsettled: a resonance that converges slowly keeps growing, whereas an unresolved layer does not.
    match responses[..] {
        [.., first, second, last] if last > 1e6 && last > 3.0 * second && second > 3.0 * first => Ok(None),
        _ => Ok(Some(1.0)),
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
    let has_robin_end = equation.ends.iter().any(|end| end.of_u != ComplexDd::ZERO && end.of_ux != ComplexDd::ZERO);
    grid.is_zero(1)
        && !has_robin_end
        && equation.point_terms.iter().all(|term| term.of_u.re.hi <= 0.0)
        && equation.ends.iter().any(|end| end.of_ux == ComplexDd::ZERO)
        && d.iter().zip(r).all(|(d, r)| d.re > 0.0 && r.re <= 0.0)
}

/// Whether the maximum principle holds, so that there is one solution however large it may be.
pub fn is_dissipative(equation: &Equation, features: &Features, grid: &Grid) -> bool {
    let [d, b, r] = [0, 1, 2].map(|k| &grid.values[k]);
    let sign = d[0].re.signum();
    let loses_at = |side: usize| {
        let End { of_u, of_ux, .. } = equation.ends[side];
        let ratio = of_u.over(of_ux) * Dd::from(2.0 * side as f64 - 1.0);
        of_ux == ComplexDd::ZERO || ratio.im == Dd::ZERO && ratio.re >= Dd::ZERO
    };
    features.singular.is_empty()
        && d.iter().chain(b).chain(r).all(|value| value.im == 0.0)
        && d.iter().zip(r).all(|(d, r)| sign * d.re > 0.0 && sign * r.re <= 0.0)
        && equation.point_terms.iter().all(|term| term.of_u.im == Dd::ZERO && sign * term.of_u.re.hi <= 0.0)
        && (0..2).all(loses_at)
}

/// The equation with zero end values and point loads, and an f for which u would be of size 1 far from any resonance.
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
    probe.floating = false;
    probe.ends = equation.ends.map(|end| End { value: ComplexDd::ZERO, ..end });
    for term in &mut probe.point_terms {
        term.load = ComplexDd::ZERO;
    }
    probe
}

fn response<T: Scalar>(probe: &Equation, cells: usize, machine: &Machine) -> Result<f64> {
    let (series, partition) = (Series::new(Method::Standard, DEGREE), Partition::new(&probe.points, cells));
    let solution = direct::solve(&System::<T>::new(probe, series, partition, Formulation::default(), machine), None)?;
    let norm = Difference::new(&solution, Against::Zero, machine).norms()?[Variable::U];
    Ok(norm.unwrap_or(0.0) / probe.length().sqrt())
}
