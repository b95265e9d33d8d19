//! The errors of a solution on a rectangle: against the finer mesh, against `exact`, or against the reference solution.
//!
//! A ladder, which is a sequence of ever finer meshes, integrates its errors at the quadrature points of the mesh
//! itself, which is quick. Those few points can miss a layer or a singularity of `exact`. True errors are therefore
//! integrated on grid lines that follow every layer, kink and singularity of the formulas, unless the mesh already
//! resolves them.

use super::discretization::Discretization;
use super::norms::{AxisRule, Difference};
use super::prepared::error_rules;
use super::reference::ExactSolution;
use super::sampler::Field;
use super::solution::Solution;
use crate::problem::{MeasuredVariable, Reference, VariableMap};
use crate::source::{Comparison, Effort, Mesh, TrueError, TrueErrors};
use crate::support::error::Result;

/// An error is evaluated again in double-double unless it exceeds the rounding noise of its evaluation by this factor.
const NOISE_MARGIN: f64 = 30.0;

/// The arithmetic in which an error is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// Double precision, unless that adds noise of its own to the error.
    AsNeeded,
    DoubleDouble,
}

/// The errors that a ladder records: the distance from `finer` if there is one, or else from the setup's reference.
pub fn distance(
    discretization: &Discretization,
    solution: &Solution,
    finer: Option<&Solution>,
    arithmetic: Arithmetic,
) -> Result<VariableMap<f64>> {
    if discretization.setup.reference == Reference::Adaptive {
        let comparison = compare(discretization, solution, Effort::Thorough)?;
        return Ok(discretization.setup.errors_or_nan(&comparison.errors));
    }
    let rules = error_rules(&finer.unwrap_or(solution).dof_map);
    integrate(discretization, solution, finer, &rules, arithmetic)
}

/// The round-off in a ladder's error, given for each mesh the solution minus the solution in double-double.
pub fn round_off(
    discretization: &Discretization,
    own: &Solution,
    finer: Option<&Solution>,
) -> Result<VariableMap<f64>> {
    let difference =
        Difference { other: finer.map(Field::Solution), is_wide: false, ..solution_alone(discretization, own) };
    let rules = error_rules(&finer.unwrap_or(own).dof_map);
    Ok(difference.norms(&rules)?.norms.into())
}

/// The true errors against the reference solution, or the reason why none could be confirmed.
pub fn against_reference(discretization: &Discretization, solution: &Solution, effort: Effort) -> Result<TrueErrors> {
    TrueErrors::from_reference(compare(discretization, solution, effort).map(|comparison| comparison.errors))
}

/// The true errors against the exact solution. A variable whose error is not finite has no entry.
pub fn against_exact(
    discretization: &Discretization,
    exact: &ExactSolution,
    mesh: Mesh,
    solution: &Solution,
) -> Result<TrueErrors> {
    let is_smooth = discretization.survey.is_smooth_on(mesh);
    let rules = if is_smooth { error_rules(&solution.dof_map) } else { exact.rules(solution) };
    let errors = integrate(discretization, solution, None, &rules, Arithmetic::AsNeeded)?;
    let norms = exact.norms(&discretization.setup.machine)?;

    Ok(TrueErrors::new(errors.filter_map(|variable, error| {
        let norm = norms[variable.highest_derivative];
        // A norm that does not settle on lines that follow every feature is infinite, and then so is the error.
        let has_infinite_norm = !norm.is_finite() && exact.is_complete;
        (error.is_finite() && !has_infinite_norm).then_some(TrueError { error, is_bound: false, norm })
    })))
}

/// Compares a solution with the reference solution, for the chosen variables.
pub fn compare(discretization: &Discretization, solution: &Solution, effort: Effort) -> Result<Comparison<Solution>> {
    let setup = &discretization.setup;
    discretization.survey.reference_solver.measure(solution, &setup.options.variables, effort, &setup.machine)
}

/// A solution with nothing subtracted, and with no higher derivatives than the chosen variables need.
fn solution_alone<'a>(discretization: &'a Discretization, solution: &'a Solution) -> Difference<'a> {
    let setup = &discretization.setup;
    let all = discretization.survey.prepared.difference(Field::Solution(solution), &setup.machine);
    let highest_chosen = setup.options.variables.iter().max().map_or(0, |&variable| variable as usize);
    Difference { orders: all.orders.min(highest_chosen + 1), ..all }
}

/// The distance from `finer` if there is one, or else from `exact`, by the given quadrature rules.
fn integrate(
    discretization: &Discretization,
    solution: &Solution,
    finer: Option<&Solution>,
    rules: &[AxisRule; 2],
    arithmetic: Arithmetic,
) -> Result<VariableMap<f64>> {
    let Discretization { setup, survey } = discretization;
    let mut difference = solution_alone(discretization, solution);
    if let Some(finer) = finer {
        difference = difference.less(solution_alone(discretization, finer));
    } else if let Some(exact) = discretization.exact() {
        difference = difference.less(exact.difference(&setup.machine));
    }
    let norms = |difference: Difference<'_>| -> Result<VariableMap<f64>> {
        // In a pure Neumann problem, u is fixed only up to a constant, which is no part of the error.
        let is_pure_neumann = survey.prepared.is_pure_neumann;
        let integrals =
            if is_pure_neumann { difference.norms_up_to_a_constant(rules)? } else { difference.norms(rules)? };
        Ok(integrals.norms.into())
    };
    // The noise is one rounding of the variable, plus the error of evaluating `exact` unless `finer` takes its place.
    let is_noisy = |(variable, error): (MeasuredVariable, f64)| {
        let derivative = variable.highest_derivative;
        let mut noise = f64::EPSILON * setup.magnitude(difference.size, derivative);
        if finer.is_none() {
            noise += survey.noise[derivative] * discretization.equation().area().sqrt();
        }
        error < NOISE_MARGIN * noise
    };

    if arithmetic == Arithmetic::AsNeeded {
        let in_double = norms(Difference { is_wide: false, ..difference })?;
        if !in_double.iter().any(is_noisy) {
            return Ok(in_double);
        }
    }
    norms(Difference { is_wide: true, ..difference })
}
