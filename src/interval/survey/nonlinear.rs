//! What the survey of a nonlinear problem does otherwise than that of a linear one.

use std::sync::Arc;

use super::consistency::{self, Noise};
use super::grid::Grid;

use crate::expr::derivative;
use crate::expr::features::Features;
use crate::finding::{Finding, Irregularity, LARGE_AMPLIFICATION, NonlinearFinding, Place};
use crate::interval::nonlinear::{Branch, distance_if_another};
use crate::problem::{Equation, Formula, PerVariable};
use crate::scalar::Dd;
use crate::source::{Mismatch, Mismatches};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;

/// Switches within this share of the interval are at one place.
const SAME_PLACE: f64 = 1e-8;
/// Newton's method is sure to be near a solution only if the residual times the square of the amplification is small.
const MOST_AMPLIFICATION: f64 = 1e15;

/// Holds `exact` against the problem as it was understood, with `exact` itself in the nonlinear terms.
pub fn check_exact(
    understood: &Equation,
    branch: &Branch,
    features: &Features,
    switches: &[Dd],
    control: &Control,
) -> Result<(Mismatches, PerVariable<Noise>)> {
    let Some(exact) = understood.exact else { return Ok(Default::default()) };
    let exact = Arc::new(understood.compile(&exact));
    let mut equation = branch.tangent.surveyed(understood, exact.clone());
    let change = derivative(&mut equation.graph, equation.g);
    equation.f = equation.graph.difference(equation.f, change);
    let grid = Grid::new(&equation, features, control)?;
    let (mut mismatches, noise) = consistency::check(&equation, &grid, switches, control)?;
    if let Some(distance) = distance_if_another(&branch.solution, &*exact)
        && mismatches.are_rounding()
    {
        mismatches
            .0
            .push(Mismatch { share: 1.0, finding: Finding::Nonlinear(NonlinearFinding::ExactIsAnother { distance }) });
    }
    Ok((mismatches, noise))
}

/// Where the flux and the source change their branch with u or u', away from the breakpoints.
pub fn irregularities(equation: &Equation, branch: &Branch) -> Vec<Irregularity> {
    let is_near = |a: Dd, b: Dd| (a - b).hi.abs() < SAME_PLACE * equation.length();
    let irregularity = |(formula, expr)| {
        let mut places = branch.switches(expr);
        places.retain(|&x| !equation.points.iter().any(|&point| is_near(x, point)));
        places.dedup_by(|a, b| is_near(*a, *b));
        let places: Vec<Place> = places.into_iter().map(|x| Place::new(equation, x)).collect();
        (!places.is_empty()).then_some(Irregularity { formula, is_jump: false, places })
    };
    let problem = &branch.tangent.problem;
    [(Formula::D, problem.flux), (Formula::F, problem.source)].into_iter().filter_map(irregularity).collect()
}

/// How far errors are amplified near the solution, with a warning if that is far. It refuses one past all trust.
pub fn amplification(branch: &Branch, machine: &Machine) -> Result<(f64, Option<Finding>)> {
    let amplification = branch.amplification(machine)?;
    if amplification.is_nan() || amplification > MOST_AMPLIFICATION {
        let message = "no solution could be confirmed: at the one that was reached, the problem is singular as far as can be \
                       told, as it is at a fold or with a layer that can move freely; change a parameter or an end condition";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    let finding = Finding::Nonlinear(NonlinearFinding::NearAFold { amplification });
    Ok((amplification.max(1.0), (amplification > LARGE_AMPLIFICATION).then_some(finding)))
}
