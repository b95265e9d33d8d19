//! What the options ask to be studied: which series and variables, in which unit, and how far unasked.

use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{Errors, Method, Options, PerVariable, Variable, validated};
use crate::source::{Family, Mesh, Source};
use crate::support::error::{Error, ErrorKind, Result};

/// Where the direct solver may take N DoFs, CG may take this many times √N: it needs about as many steps as DoFs.
const CG_DOFS_PER_ROOT: u64 = 10;
/// A DoF on a rectangle costs this many times as much, which matters only past this size.
const PLANE_COST: u64 = 4;
const QUICK_IN_THE_PLANE: u64 = 100_000;

/// What absolute errors of each variable are divided by. There is none where that would be zero or infinite.
pub type Units = PerVariable<Option<f64>>;

/// The chosen methods and degrees, less those that do not apply.
pub fn series(source: &dyn Source) -> Vec<Series> {
    let Options { methods, degrees, .. } = source.options();
    let methods = methods.iter().filter(|&&method| source.objection(method).is_none());
    let all = methods.flat_map(|&method| {
        degrees.iter().map(move |&degree| Series::new(method, degree).in_dimension(source.dimension()))
    });
    all.filter(|&series| !variables(source, series).is_empty()).collect()
}

/// The same, or the reason why there is none.
pub fn required_series(source: &dyn Source) -> Result<Vec<Series>> {
    let (all, options) = (series(source), source.options());
    if all.is_empty() {
        let objections: Vec<String> = options
            .methods
            .iter()
            .filter_map(|&method| Some(format!("for the {method} method, {}", source.objection(method)?)))
            .collect();
        if objections.len() > 1 {
            return Err(Error::input(format!("no method applies: {}", objections.join("; and "))));
        }
        admit(source, Series::new(options.methods[0], options.degrees[0]))?;
    }
    Ok(all)
}

/// The chosen variables that this series has.
pub fn variables(source: &dyn Source, series: Series) -> Vec<Variable> {
    let chosen = source.options().variables.iter().copied();
    chosen.filter(|&variable| source.order(series, variable).is_some()).collect()
}

/// Refuses a series that cannot be solved as asked.
fn admit(source: &dyn Source, series: Series) -> Result<()> {
    validated(&Options { degrees: vec![series.degree], ..Options::default() }).map_err(Error::input)?;
    if variables(source, series).is_empty() {
        let instead = if source.dimension() == 1 {
            "u_xx; choose a higher degree or the mixed method"
        } else {
            "Hessian; choose the standard method of degree 2 or more"
        };
        return Err(Error::input(format!("{} has no {instead}", series.in_dimension(source.dimension()))));
    }
    source.objection(series.method).map_or(Ok(()), |objection| Err(Error::input(objection.to_string())))
}

/// The meshes of a series, if it can be solved as asked.
pub fn family(source: &dyn Source, series: Series) -> Result<Box<dyn Family>> {
    admit(source, series)?;
    source.family(series)
}

/// Adds what to do, if a mesh failed because it is too coarse for Newton's method.
pub fn with_a_way_out(error: Error, family: &dyn Family, mesh: Mesh) -> Error {
    if error.kind() == ErrorKind::Singular && family.may_lack_a_solution(mesh) {
        Error::new(ErrorKind::Singular, format!("{}; it takes more cells, or --mesh adapted", error.message()))
    } else {
        error
    }
}

/// Those about the problem, and about chosen methods that do not apply to it.
pub fn findings(source: &dyn Source) -> Findings {
    let left_out = |&method: &Method| Some(Finding::MethodLeftOut { method, objection: source.objection(method)? });
    let left_out = source.options().methods.iter().filter_map(left_out);
    Findings::of_problem(source.findings().into_iter().chain(left_out).collect())
}

pub fn units(source: &dyn Source, method: Method) -> Result<Units> {
    let divisors = match source.options().errors {
        Errors::Absolute => PerVariable::all(1.0),
        Errors::Relative => source.norms()?,
        Errors::Scaled => source.scaling_factors(method)?,
    };
    Ok(divisors.map(|divisor| (divisor > 0.0).then_some(divisor)))
}

/// The DoFs that cost this source's solver about as much as these cost the direct one on an interval.
pub fn affordable(source: &dyn Source, dofs: u64) -> u64 {
    if source.options().uses_cg() {
        dofs.isqrt() * CG_DOFS_PER_ROOT
    } else if source.dimension() > 1 {
        dofs.min(QUICK_IN_THE_PLANE.max(dofs / PLANE_COST))
    } else {
        dofs
    }
}
