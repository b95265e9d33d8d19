//! True errors where the problem has an exact solution.

use super::discretization::Discretization;
use super::norms::Norms;
use super::referee::THOROUGH;
use super::reference::Cellwise;
use crate::expr::{Program, limit};
use crate::problem::{PerVariable, Variable};
use crate::scalar::{ComplexDd, Dd, Scalar, approximate};
use crate::source::{Mesh, PointValues, TrueError, TrueErrors};
use crate::support::error::{Result, unless_cancelled};

/// The cells' own quadrature stands if the careful integral, which samples large meshes, is within this share of it.
const AGREEMENT: f64 = 0.05;

/// `by_quadrature` are the errors at the cells' own points, which can miss a layer or a singularity of `exact`.
pub fn against_exact(
    discretization: &Discretization,
    mesh: Mesh,
    solution: &dyn Cellwise,
    by_quadrature: Norms,
) -> Result<TrueErrors> {
    let referee = discretization.referee();
    let careful =
        if discretization.quadrature_suffices(mesh) { None } else { Some(referee.assessment(solution, THOROUGH)?) };
    let careful = careful.filter(|careful| careful.no_reference.is_none());
    let norms =
        unless_cancelled(referee.reference_solver.norms(referee.machine))?.unwrap_or(PerVariable::all(f64::NAN));
    let estimate = |variable: Variable| {
        let own = TrueError { error: by_quadrature[variable]?, is_bound: false, norm: norms[variable] };
        let Some(careful) = &careful else { return own.error.is_finite().then_some(own) };
        let careful = careful.errors.get(variable.into())?;
        let agrees = if careful.is_bound {
            own.error <= careful.error
        } else {
            (own.error - careful.error).abs() <= AGREEMENT * careful.error
        };
        Some(if agrees { own } else { careful })
    };
    Ok(TrueErrors::new(PerVariable::from_fn(estimate).into()))
}

/// Where u is fixed only up to a constant, the mean of `exact` is left out.
pub fn deviations_from_exact(
    discretization: &Discretization,
    exact: &Program,
    points: &[Dd],
    values: &[PointValues],
) -> Result<Vec<Norms>> {
    let (equation, referee) = (discretization.equation(), discretization.referee());
    if equation.floating {
        return referee.deviations_by(referee.reference_solver.surest(referee.machine), points, values);
    }
    let sampled = exact.sample::<ComplexDd>(points, &discretization.machine.control)?;
    let deviation = |n: usize, variable: Variable| {
        let (x, value, [start, _]) = (points[n], sampled[variable as usize][n], equation.interval());
        // As for the solution, a vertex takes the limit from its left.
        let value = if value.size().is_nan() || discretization.survey.switches_at(x) {
            let formula = equation.compile(&[equation.exact?[variable as usize]]);
            limit(&formula, x, if x > start { -equation.length() } else { equation.length() })?
        } else {
            value
        };
        Some(approximate(values[n][variable]?[0] - value).norm()).filter(|deviation| deviation.is_finite())
    };
    Ok((0..points.len()).map(|n| PerVariable::from_fn(|variable| deviation(n, variable))).collect())
}
