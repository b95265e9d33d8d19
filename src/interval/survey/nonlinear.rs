//! The survey of a nonlinear problem, which is made at the solution that Newton's method has reached.
//!
//! With that solution in the place of the unknown, the formulas are functions of x, and the checks of the data apply as
//! they are. The user's formula for the solution, `exact`, is checked by putting that formula in the place of the
//! unknown. Whether the solution is isolated shows in how far the linearised problem amplifies errors.
//!
//! The [`Branch`] holds the solution that was reached, and its [`Tangent`] is the linearisation of the problem. A
//! *switch* is a point at which a formula changes from one case to another, as `abs` and `if` do.

use std::sync::Arc;

use super::noise::{self, Noise};
use super::samples::SampleGrid;
use super::{Outcome, Subject, model};
use crate::expr::derivative;
use crate::expr::features::union;
use crate::finding::{Coordinate, Finding, Irregularity, LARGE_AMPLIFICATION, Place};
use crate::interval::nonlinear::{Branch, Tangent, distance_if_another};
use crate::problem::{Equation, Formula, PerVariable};
use crate::scalar::Dd;
use crate::source::{Mismatch, Mismatches, survey};
use crate::support::error::{Error, ErrorKind, Result};

/// Two switches are at one place if their distance is below this fraction of the interval's length.
const SAME_PLACE: f64 = 1e-8;
/// Newton's method is sure to be near a solution only if the residual times the square of the amplification is small.
const MOST_AMPLIFICATION: f64 = 1e15;

/// The problem with the branch's solution in the place of the unknown, and with the linearised flux's d.
pub fn at_the_solution(understood: &Equation, branch: &Branch) -> Equation {
    let equation = branch.tangent.surveyed(understood, branch.solution.clone());
    Equation { d: branch.tangent.interior().d, ..equation }
}

/// Examines the subject, whose equation is [`at_the_solution`]. `understood` is the equation as it was read.
pub fn examine(subject: &mut Subject<'_>, understood: &Equation, branch: &mut Branch) -> Result<Outcome> {
    let mut diagnosis = survey::examine_data(&model::describe(subject, &subject.equation, subject.grid))?;
    let (mismatches, noise) = check_exact(subject, understood, branch)?;
    diagnosis.mismatches = mismatches;
    diagnosis.roughness.irregularities.extend(kinks(&subject.equation, branch));

    let amplification = branch.amplification(subject.machine)?;
    if amplification.is_nan() || amplification > MOST_AMPLIFICATION {
        let message = "no solution could be confirmed: at the one that was reached, the problem is singular as far as \
            can be told, as it is at a fold or with a layer that can move freely; change a parameter or an end \
            condition";
        return Err(Error::new(ErrorKind::Singular, message));
    }
    diagnosis.amplification = amplification.max(1.0);
    diagnosis.uniqueness.clone_from(&branch.findings);
    if amplification > LARGE_AMPLIFICATION {
        diagnosis.uniqueness.push(Finding::NearAFold { amplification });
    }

    let linearized = branch.tangent.along(branch.solution.clone());
    let grid = SampleGrid::new(&linearized, &subject.data_features, &subject.machine.control)?;
    let wave_points = grid.wave_and_layer_points(&linearized);

    // The mixed method needs the jumps of d, which were found after the tangent was made.
    branch.tangent = Arc::new(Tangent::new(&subject.equation, branch.tangent.problem.clone()));
    // The reference solver must also grade its mesh where only the solution makes the formulas singular.
    let features = Arc::make_mut(&mut subject.data_features);
    features.singular = union(&[&features.singular, &branch.singular]);
    Ok(Outcome { diagnosis, noise, wave_points })
}

/// Checks `exact` against the problem as it was understood, with `exact` itself in the nonlinear terms.
fn check_exact(
    subject: &Subject<'_>,
    understood: &Equation,
    branch: &Branch,
) -> Result<(Mismatches, PerVariable<Noise>)> {
    let Some(exact) = understood.exact else { return Ok(Default::default()) };
    let exact = Arc::new(understood.compile(&exact));
    let mut equation = branch.tangent.surveyed(understood, exact.clone());
    // The checks know only the flux d u', so the rest g of the flux goes to the right-hand side.
    let slope_of_g = derivative(&mut equation.graph, equation.g);
    equation.f = equation.graph.difference(equation.f, slope_of_g);

    let grid = SampleGrid::new(&equation, &subject.features, &subject.machine.control)?;
    let model = model::describe(subject, &equation, &grid);
    let mut mismatches = survey::check_exact(&model)?;
    if let Some(distance) = distance_if_another(&branch.solution, &*exact)
        && mismatches.are_rounding()
    {
        // Another solution is no small miss, so it gets a share that shows in every precision.
        mismatches.push(Mismatch { share: 1.0, finding: Finding::ExactIsAnother { distance } });
    }
    Ok((mismatches, noise::of_exact(&model)?))
}

/// Where the nonlinear flux and source term switch because of u or u', away from the breakpoints.
fn kinks(equation: &Equation, branch: &Branch) -> Vec<Irregularity> {
    let length = equation.length();
    let is_near = |a: Dd, b: Dd| (a - b).hi.abs() < SAME_PLACE * length;
    let problem = &branch.tangent.problem;
    let mut kinks = Vec::new();
    for (formula, term) in [(Formula::D, problem.flux), (Formula::F, problem.source)] {
        let mut switches = branch.switches(term);
        switches.retain(|&x| !equation.points.iter().any(|&breakpoint| is_near(x, breakpoint)));
        switches.dedup_by(|a, b| is_near(*a, *b));
        if !switches.is_empty() {
            let places = switches.iter().map(|x| Place::Point(Coordinate { value: x.hi, length })).collect();
            kinks.push(Irregularity { formula, is_jump: false, places });
        }
    }
    kinks
}
