//! The scope of a study: which series (methods and degrees) and variables the options ask for, in which unit, and how
//! large a mesh it may solve without being asked.

use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{Errors, MeasuredVariable, Method, Options, VariableMap, validated};
use crate::source::{Family, Mesh, Source};
use crate::support::error::{Error, ErrorKind, Result};

/// Where the direct solver may take N DoFs, conjugate gradients may take this many times √N DoFs, since they need about
/// as many steps as there are DoFs.
const CG_DOFS_PER_ROOT: u64 = 10;
/// The cost of a DoF on a rectangle, if a DoF on an interval costs 1.
const PLANE_COST: u64 = 4;
/// A mesh of a rectangle with up to this many DoFs is solved so quickly that its higher cost does not matter.
const QUICK_IN_THE_PLANE: u64 = 100_000;

/// What the absolute error of each variable is divided by. A variable whose norm is zero or infinite has no unit.
pub type Units = VariableMap<f64>;

/// The chosen methods and degrees, without those that do not apply or have none of the chosen variables.
pub fn series(source: &dyn Source) -> Vec<Series> {
    let Options { methods, degrees, .. } = source.options();
    let mut applicable = Vec::new();
    for &method in methods.iter().filter(|&&method| source.objection(method).is_none()) {
        for &degree in degrees {
            let series = Series::new(method, degree).in_dimension(source.dimension());
            if !variables(source, series).is_empty() {
                applicable.push(series);
            }
        }
    }
    applicable
}

/// The result of [`series`], or an error that says why no series applies.
pub fn required_series(source: &dyn Source) -> Result<Vec<Series>> {
    let applicable = series(source);
    if applicable.is_empty() {
        let Options { methods, degrees, .. } = source.options();
        let objection = |&method: &Method| Some(format!("for the {method} method, {}", source.objection(method)?));
        let objections: Vec<String> = methods.iter().filter_map(objection).collect();
        if objections.len() > 1 {
            return Err(Error::input(format!("no method applies: {}", objections.join("; and "))));
        }
        // The first series is refused with its own reason.
        check_series(source, Series::new(methods[0], degrees[0]))?;
    }
    Ok(applicable)
}

/// The chosen variables that this series has.
pub fn variables(source: &dyn Source, series: Series) -> Vec<MeasuredVariable> {
    let mut variables = source.chosen_variables();
    variables.retain(|&variable| source.order(series, variable).is_some());
    variables
}

/// Refuses a series that cannot be solved as asked.
fn check_series(source: &dyn Source, series: Series) -> Result<()> {
    validated(&Options { degrees: vec![series.degree], ..Options::default() }).map_err(Error::input)?;
    if variables(source, series).is_empty() {
        let series = series.in_dimension(source.dimension());
        return Err(Error::input(if series.dimension == 1 {
            format!("{series} has no u_xx; choose a higher degree or the mixed method")
        } else {
            format!("{series} has no Hessian; choose the standard method of degree 2 or more")
        }));
    }
    match source.objection(series.method) {
        Some(objection) => Err(Error::input(objection.to_string())),
        None => Ok(()),
    }
}

/// The meshes of a series, if it can be solved as asked.
pub fn family(source: &dyn Source, series: Series) -> Result<Box<dyn Family>> {
    check_series(source, series)?;
    source.family(series)
}

/// Adds a remedy to the error of a mesh that may be too coarse for Newton's method.
pub fn with_remedy(error: Error, family: &dyn Family, mesh: Mesh) -> Error {
    if error.kind() == ErrorKind::Singular && family.may_lack_a_solution(mesh) {
        Error::new(ErrorKind::Singular, format!("{}; it takes more cells, or --mesh adapted", error.message()))
    } else {
        error
    }
}

/// The findings about the problem, and about each chosen method that does not apply to it.
pub fn findings(source: &dyn Source) -> Findings {
    let mut findings = source.findings();
    for &method in &source.options().methods {
        if let Some(objection) = source.objection(method) {
            findings.push(Finding::MethodLeftOut { method, objection });
        }
    }
    Findings::of_problem(findings)
}

/// The unit in which the options ask for the errors of this method.
pub fn units(source: &dyn Source, method: Method) -> Result<Units> {
    let divisors = match source.options().errors {
        Errors::Absolute => absolute_units(source),
        Errors::Relative => source.norms()?,
        Errors::Scaled => source.scaling_factors(method)?,
    };
    Ok(divisors.filter_map(|_, divisor| (divisor > 0.0).then_some(divisor)))
}

/// The unit 1 for every variable, which leaves errors absolute.
pub fn absolute_units(source: &dyn Source) -> Units {
    VariableMap::from_fn(&source.variables(), |_| Some(1.0))
}

/// The DoFs of a mesh that costs about as much, for this problem and solver, as `dofs` cost the direct solver on an
/// interval.
pub fn affordable(source: &dyn Source, dofs: u64) -> u64 {
    if source.options().uses_cg() {
        dofs.isqrt() * CG_DOFS_PER_ROOT
    } else if source.dimension() > 1 {
        dofs.min(QUICK_IN_THE_PLANE.max(dofs / PLANE_COST))
    } else {
        dofs
    }
}
