//! Measures the response of a problem on an interval to a load that excites every eigenfunction.
//!
//! The *probe* is `(d u')' + b u' + r u = f` with zero end values and with that load for f. The *response* is the root
//! mean square of its solution, and is about 1 for a well-conditioned problem.
//!
//! The matrices of a resonant problem are not singular, only ever closer to it. So the response is computed at high
//! degree in double-double: it settles under refinement if the problem is well posed, and grows without bound if not.
//! Where uniform meshes leave a doubt, the reference solver decides.

use std::sync::Arc;

use super::Subject;
use super::model::edge;
use crate::expr::Expr;
use crate::fem::Series;
use crate::finding::LARGE_AMPLIFICATION;
use crate::interval::mesh::Partition;
use crate::interval::norms::{Against, Difference};
use crate::interval::reference::{Origin, ReferenceSolver};
use crate::interval::solver::direct;
use crate::interval::system::{Formulation, System};
use crate::problem::plane::Edge;
use crate::problem::{End, Equation, Method, Variable};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, Unary};
use crate::source::survey::{Datum, Response, Stability};
use crate::support::error::{ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;

/// The degree of the uniform meshes.
const DEGREE: usize = 8;
/// A cell of the first uniform mesh spans at most this much of a wave.
const RADIANS_PER_CELL: f64 = 4.0;
/// The first uniform mesh has at least this many cells.
const LEAST_CELLS: f64 = 8.0;
/// This many uniform meshes are solved whatever their size, so that there are responses to compare.
const LEAST_LEVELS: usize = 2;
/// No further uniform mesh has more cells than this.
const MOST_CELLS: usize = 4096;
/// No more uniform meshes than this are solved.
const MOST_LEVELS: usize = 7;

/// No precision here could tell a problem with this amplification from a singular one.
pub const UNBOUNDED: f64 = 1e22;
/// The relative change of the data that shows whether the response depends on their last digits.
const PERTURBATION: f64 = 1.0 / UNBOUNDED;
/// The multiples of [`PERTURBATION`] that change the factor of u at the left end and at the right end.
const END_MULTIPLES: [f64; 2] = [3.0, 7.0];
/// The multiples of [`PERTURBATION`] that change the springs, in turn.
const SPRING_MULTIPLES: [f64; 2] = [5.0, 11.0];
/// Two responses agree if they differ by less than this fraction of their size.
const SETTLED: f64 = 0.02;
/// An unsettled response is that of a resonance if it is above this size and keeps growing by [`RESONANT_GROWTH`].
const RESONANT_SIZE: f64 = 1e6;
/// The least factor by which the response of a resonance grows from one mesh to the next.
const RESONANT_GROWTH: f64 = 3.0;

/// The response by uniform meshes, or by the reference solver where those may be wrong.
pub fn response(subject: &Subject<'_>, stability: &Stability) -> Result<Response> {
    if is_definite(subject) {
        return Ok(Response::NotMeasured);
    }
    let equation = &subject.equation;
    let probe = probe(equation);
    let uniform = on_uniform_meshes(&probe, subject)?;

    // Flow in through an end where u' is given amplifies as a resonance does, and uniform meshes can miss that.
    let has_flow = !subject.grid.samples.is_zero(Datum::B);
    let may_flow_in = has_flow && equation.ends.iter().any(|end| end.of_ux != ComplexDd::ZERO);
    if uniform != Response::Unbounded && !may_flow_in {
        return Ok(uniform);
    }

    let by_reference = unless_cancelled(by_reference_solver(probe, subject))?;
    Ok(match by_reference {
        // The reference solver finds nothing to warn of, so a bounded result of the uniform meshes stands.
        Ok(Some(size)) if size < LARGE_AMPLIFICATION && uniform != Response::Unbounded => uniform,
        Ok(Some(size)) => Response::Size(size),
        // A limit on the work or the memory says nothing about the problem.
        Err(why) if stability.is_unique && why.kind() == ErrorKind::Limit => match uniform {
            Response::Unbounded => Response::NotMeasured,
            _ => uniform,
        },
        // The problem surely has a solution, so the reference solver failed because that solution is too large.
        Ok(None) | Err(_) if stability.is_unique => Response::Unbounded,
        Ok(None) | Err(_) => uniform,
    })
}

/// Whether the signs alone show that `∫ -d |u'|² + r |u|²`, with the springs, has a negative real part for every u
/// other than 0. Without a flow or a Robin end, the problem then cannot resonate.
fn is_definite(subject: &Subject<'_>) -> bool {
    let equation = &subject.equation;
    let samples = &subject.grid.samples;
    let edges = equation.ends.map(edge);
    samples.is_zero(Datum::B)
        && edges.contains(&Edge::Value)
        && !edges.contains(&Edge::Robin)
        && equation.point_terms.iter().all(|term| term.of_u.re.hi <= 0.0)
        && samples.values.d[0].iter().all(|d| d.re > 0.0)
        && samples.values.r.iter().all(|r| r.re <= 0.0)
}

/// The equation with zero end values and point loads, and an f for which u would be of size 1 far from any resonance.
///
/// On an interval of length L that starts at a, the f is `(|d|/L² + |b|/L + |r|) exp((x - a)/L)`, which is orthogonal
/// to no eigenfunction.
fn probe(equation: &Equation) -> Equation {
    let mut probe = equation.clone();
    let graph = &mut probe.graph;
    let start = graph.number(equation.points[0]);
    let per_length = graph.number(1.0 / equation.length());
    let mut size = Expr::ZERO;
    // Horner's scheme in 1/L.
    for coefficient in [equation.d, equation.b, equation.r] {
        let lowered = graph.product(size, per_length);
        let modulus = graph.modulus(coefficient);
        size = graph.sum(lowered, modulus);
    }
    let distance = graph.difference(Expr::X, start);
    let exponent = graph.product(distance, per_length);
    let shape = graph.apply(Unary::Exp, exponent);
    probe.f = graph.product(size, shape);

    probe.is_pure_neumann = false;
    probe.ends = equation.ends.map(|end| End { value: ComplexDd::ZERO, ..end });
    for term in &mut probe.point_terms {
        term.load = ComplexDd::ZERO;
    }
    probe
}

/// Refines a uniform mesh until the response settles, or grows as that of a singular problem does.
fn on_uniform_meshes(probe: &Equation, subject: &Subject<'_>) -> Result<Response> {
    let for_waves = subject.grid.wave_points(probe) / RADIANS_PER_CELL;
    let first_cells = (for_waves.max(LEAST_CELLS / probe.pieces() as f64).ceil() as usize).min(MOST_CELLS);
    let mut sizes: Vec<f64> = Vec::new();
    for level in 0..MOST_LEVELS {
        let cells = first_cells << level;
        if level >= LEAST_LEVELS && cells * probe.pieces() > MOST_CELLS {
            break;
        }
        let size = if probe.graph.complex {
            on_mesh::<ComplexDd>(probe, cells, subject.machine)
        } else {
            on_mesh::<Dd>(probe, cells, subject.machine)
        };
        sizes.push(match size {
            Err(error) if error.kind() == ErrorKind::Singular => f64::INFINITY,
            size => size?,
        });
        match sizes[..] {
            [.., before, last] if before.min(last) > UNBOUNDED => return Ok(Response::Unbounded),
            [.., before, last] if (last - before).abs() < SETTLED * last => return Ok(Response::Size(last)),
            _ => {}
        }
    }

    // The response has not settled. It keeps growing at a resonance, but not at an unresolved layer.
    let keeps_growing = sizes.last_chunk().is_some_and(|&[first, second, last]| {
        last > RESONANT_SIZE && last > RESONANT_GROWTH * second && second > RESONANT_GROWTH * first
    });
    Ok(if keeps_growing { Response::Unbounded } else { Response::NotMeasured })
}

/// The root mean square of the probe's solution on a mesh with `cells` cells between two breakpoints.
fn on_mesh<T: Scalar>(probe: &Equation, cells: usize, machine: &Machine) -> Result<f64> {
    let series = Series::new(Method::Standard, DEGREE);
    let partition = Partition::new(&probe.points, cells);
    let solution = direct::solve(&System::<T>::new(probe, series, partition, Formulation::default(), machine), None)?;
    let norm = Difference::new(&solution, Against::Zero, machine).norms()?[Variable::U];
    Ok(norm.unwrap_or(0.0) / probe.length().sqrt())
}

/// The size of the reference solution, or `None` if a tiny change of the data changes it, as happens at a resonance.
fn by_reference_solver(probe: Equation, subject: &Subject<'_>) -> Result<Option<f64>> {
    let size_of_solution = |equation: Equation| -> Result<f64> {
        let length = equation.length();
        let solver = ReferenceSolver::new(Arc::new(equation), Arc::clone(&subject.data_features), Origin::Equation);
        let any_uncertainty = f64::INFINITY;
        let stage = solver.within(&|_, _| any_uncertainty, subject.machine)?;
        Ok(stage.confirmation.norms[Variable::U] / length.sqrt())
    };
    let perturbed = perturbed(&probe);
    let size = size_of_solution(probe)?;
    let change = (size_of_solution(perturbed)? - size).abs();
    Ok((change < SETTLED * size).then_some(size))
}

/// The probe with b, r, the springs and the factors of u at the ends changed slightly. The changes are different
/// multiples of [`PERTURBATION`], so that they cannot cancel.
fn perturbed(probe: &Equation) -> Equation {
    let factor = |multiple: f64| Dd::sum(1.0, multiple * PERTURBATION);
    let mut changed = probe.clone();
    let inside = changed.graph.number(factor(1.0));
    changed.r = changed.graph.product(inside, changed.r);
    changed.b = changed.graph.quotient(changed.b, inside);
    for (end, multiple) in changed.ends.iter_mut().zip(END_MULTIPLES) {
        end.of_u = end.of_u * factor(multiple);
    }
    for (term, multiple) in changed.point_terms.iter_mut().zip(SPRING_MULTIPLES.into_iter().cycle()) {
        term.of_u = term.of_u * factor(multiple);
    }
    changed
}
