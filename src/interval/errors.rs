//! The errors of a solution on an interval: against the finer mesh, against `exact`, or against the reference solution.
//!
//! `exact` is the user's formula for the solution. The reference solution is computed without finite elements, in
//! stages of rising accuracy.
//!
//! There are two grades of error:
//!
//! - [`distance`] gives the errors that are recorded for each mesh of a refinement. They are integrated at the
//!   solution's quadrature points, which is quick. Those few points can miss a layer or a singularity of `exact`.
//! - [`against_reference`] and [`against_exact`] give true errors. They also integrate on the reference's mesh, which
//!   has vertices at every jump, kink, pole and narrow peak. With `exact`, the reference is the interpolant of that
//!   formula.

use std::sync::Arc;

use super::discretization::Discretization;
use super::norms::{Against, Difference};
use super::reference::{Cellwise, Piecewise, Stage};
use super::solution::Solution;
use crate::expr::{Program, limit};
use crate::problem::{PerVariable, Position, Precision, Reference, Variable, VariableMap};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::source::{Comparison, Effort, Mesh, PointValues, Setup, TrueError, TrueErrors, TrueValues, with_u};
use crate::support::error::{Result, unless_cancelled};

/// The error at the solution's quadrature points is kept if its relative difference from the error on the reference's
/// mesh is at most this. The latter error is less precise, since it samples only some cells of a large mesh.
const AGREEMENT: f64 = 0.05;

/// The errors that a ladder records. They are evaluated in a wider type wherever the working precision would add noise.
pub fn distance<T: Scalar>(
    discretization: &Discretization,
    solution: &Solution<T>,
    finer: Option<&Solution<T>>,
) -> Result<VariableMap<f64>> {
    let Setup { options, reference, .. } = &discretization.setup;
    // The reference solution compares in double-double by itself.
    if *reference == Reference::Adaptive {
        return distance_in_own_type(discretization, solution, finer);
    }
    match options.precision {
        Precision::Single => distance_in_wider_type(discretization, solution, finer),
        Precision::DoubleDouble => distance_in_own_type(discretization, solution, finer),
        Precision::Double => {
            let errors = distance_in_own_type(discretization, solution, finer)?;
            // An error is spoilt if the rounding in evaluating `exact` is a noticeable part of it.
            let is_spoilt = |&variable: &Variable| {
                errors.get(variable.into()).is_some_and(|error| discretization.survey.noise[variable].spoils(error))
            };
            if finer.is_none() && options.variables.iter().any(is_spoilt) {
                distance_in_wider_type(discretization, solution, finer)
            } else {
                Ok(errors)
            }
        }
    }
}

fn distance_in_wider_type<T: Scalar>(
    discretization: &Discretization,
    solution: &Solution<T>,
    finer: Option<&Solution<T>>,
) -> Result<VariableMap<f64>> {
    let machine = &discretization.setup.machine;
    let wide_finer = match finer {
        Some(finer) => Some(finer.widened(machine)?),
        None => None,
    };
    distance_in_own_type(discretization, &solution.widened(machine)?, wide_finer.as_ref())
}

/// The errors, without widening the type: the distance from the reference solution if the options ask for it, or else
/// from `finer` if given, or else from `exact`, or else from zero.
pub fn distance_in_own_type<T: Scalar>(
    discretization: &Discretization,
    solution: &Solution<T>,
    finer: Option<&Solution<T>>,
) -> Result<VariableMap<f64>> {
    let setup = &discretization.setup;
    if setup.reference == Reference::Adaptive {
        let comparison = compare(discretization, solution, &with_u(&setup.options.variables), Effort::Thorough)?;
        return Ok(setup.errors_or_nan(&comparison.errors));
    }
    let against = match (finer, &discretization.exact) {
        (Some(finer), _) => Against::Finer(finer),
        (None, Some(exact)) => Against::Exact(exact),
        (None, None) => Against::Zero,
    };
    let mut difference = Difference::new(solution, against, &setup.machine);
    // In a pure Neumann problem, two computed solutions both have zero mean, but `exact` may have any
    // constant.
    if discretization.equation().is_pure_neumann && finer.is_none() {
        difference = difference.up_to_a_constant()?;
    }
    Ok(difference.norms()?.into())
}

/// The true errors, integrated on the reference's mesh.
pub fn against_reference(
    discretization: &Discretization,
    solution: &dyn Cellwise,
    effort: Effort,
) -> Result<TrueErrors> {
    let wanted = with_u(&discretization.setup.options.variables);
    TrueErrors::from_reference(compare(discretization, solution, &wanted, effort).map(|comparison| comparison.errors))
}

/// The true errors against `exact`. `by_quadrature` are the errors at the solution's quadrature points.
pub fn against_exact(
    discretization: &Discretization,
    mesh: Mesh,
    solution: &dyn Cellwise,
    by_quadrature: &VariableMap<f64>,
) -> Result<TrueErrors> {
    let mut on_reference_mesh = None;
    if !discretization.quadrature_suffices(mesh) {
        let true_errors = against_reference(discretization, solution, Effort::Thorough)?;
        // If `exact` could not be interpolated, the errors by quadrature must stand.
        let has_reference = true_errors.no_reference.is_none();
        on_reference_mesh = has_reference.then_some(true_errors.errors);
    }
    let norms = unless_cancelled(discretization.reference_solver().norms(&discretization.setup.machine))?;
    let norms = norms.unwrap_or(PerVariable::all(f64::NAN));

    Ok(TrueErrors::new(by_quadrature.filter_map(|variable, error| {
        let on_solution_mesh = TrueError { error, is_bound: false, norm: norms[variable.highest_derivative] };
        match &on_reference_mesh {
            Some(on_reference_mesh) => Some(more_reliable(on_solution_mesh, on_reference_mesh.get(variable)?)),
            None => error.is_finite().then_some(on_solution_mesh),
        }
    })))
}

/// The error at the solution's quadrature points, unless the error on the reference's mesh contradicts it.
fn more_reliable(on_solution_mesh: TrueError, on_reference_mesh: TrueError) -> TrueError {
    let agrees = if on_reference_mesh.is_bound {
        on_solution_mesh.error <= on_reference_mesh.error
    } else {
        (on_solution_mesh.error - on_reference_mesh.error).abs() <= AGREEMENT * on_reference_mesh.error
    };
    if agrees { on_solution_mesh } else { on_reference_mesh }
}

/// Compares a solution with the reference, for the wanted variables that its element has.
fn compare(
    discretization: &Discretization,
    solution: &dyn Cellwise,
    wanted: &[Variable],
    effort: Effort,
) -> Result<Comparison<Piecewise>> {
    let Setup { series, machine, .. } = &discretization.setup;
    let mut comparison = discretization.reference_solver().measure(solution, wanted, effort, machine)?;
    comparison.errors =
        comparison.errors.filter_map(|variable, error| series.has(variable.highest_derivative).then_some(error));
    Ok(comparison)
}

/// The true values at some points, accurate enough to tell the errors of this solution.
pub fn true_values(
    discretization: &Discretization,
    solution: &dyn Cellwise,
    points: &[Position],
) -> Result<TrueValues> {
    let Setup { options, machine, .. } = &discretization.setup;
    let points: Vec<Dd> = points.iter().map(|&[x, _]| x).collect();
    let stage: Result<Arc<Stage>> = match &discretization.exact {
        // In a pure Neumann problem, the reference holds `exact` shifted to zero mean, as the solution is.
        Some(_) if discretization.equation().is_pure_neumann => {
            discretization.reference_solver().most_accurate_stage(machine)
        }
        Some(exact) => return Ok(TrueValues::Exact(exact_values(discretization, exact, &points)?)),
        None => compare(discretization, solution, &options.variables, Effort::Rough).map(|comparison| comparison.stage),
    };
    // Whatever kept the reference from being built leaves the true values unknown.
    let Ok(stage) = unless_cancelled(stage)? else { return Ok(TrueValues::Unknown) };

    let values_of = |function: &Piecewise| {
        machine.map(&points, |&x| Ok(point_values(PerVariable::from_fn(|variable| Some(function.at(variable, x))))))
    };
    Ok(TrueValues::Reference {
        values: values_of(&stage.solution)?,
        coarser: values_of(&stage.coarser)?,
        confirmation: stage.confirmation,
    })
}

/// The values of `exact`. Where it is undefined or may jump, a point takes the limit from its left, as a solution does.
/// The left end takes the limit from its right.
fn exact_values(discretization: &Discretization, exact: &Program, points: &[Dd]) -> Result<Vec<PointValues>> {
    let equation = discretization.equation();
    let [start, _] = equation.interval();
    let sampled = exact.sample::<ComplexDd>(points, &discretization.setup.machine.control)?;
    let value = |point: usize, variable: Variable| {
        let x = points[point];
        let value = sampled[variable as usize][point];
        if !value.size().is_nan() && !discretization.survey.switches_at(x) {
            return Some(value);
        }
        let formula = equation.compile(&[equation.exact?[variable as usize]]);
        let step_across = if x > start { -equation.length() } else { equation.length() };
        limit(&formula, x, step_across)
    };
    Ok((0..points.len()).map(|point| point_values(PerVariable::from_fn(|variable| value(point, variable)))).collect())
}

/// On an interval, each derivative has only its first component.
pub fn point_values(values: PerVariable<Option<ComplexDd>>) -> PointValues {
    values.map(|value| Some([value?, ComplexDd::ZERO, ComplexDd::ZERO]))
}
