//! What would meet a tolerance that the chosen options cannot.

use super::advice::Remedy;
use super::predict::predict_all;
use super::search::{CHECKED_DOFS, Search};
use crate::error::{Result, unless_cancelled};
use crate::problem::{MAX_DEGREE, Method, Model, Options, Precision, Solver, changes};
use crate::source::Source;

/// A higher degree is looked for this far above the highest that was chosen.
const DEGREE_STEPS: [usize; 5] = [1, 2, 4, 7, 15];
/// A remedy counts only if it was solved, and double-double is slow.
const CHECKED_DOFS_IN_DOUBLE_DOUBLE: u64 = CHECKED_DOFS / 4;

/// Tries each single change of options, and two together if none suffices alone.
pub fn remedies(source: &dyn Source, tolerance: f64) -> Result<Vec<Remedy>> {
    let options = source.options();
    let highest = options.degrees.iter().copied().max().unwrap_or(1);
    let mut higher: Vec<usize> = DEGREE_STEPS.iter().map(|step| (highest + step).min(MAX_DEGREE)).collect();
    higher.dedup();
    let base = Options { degrees: vec![highest], ..options.clone() };
    let mut remedies = Vec::new();
    if highest < MAX_DEGREE {
        remedies.extend(attempt(
            source,
            "a higher degree",
            Options { degrees: higher.clone(), ..base.clone() },
            tolerance,
        )?);
    }
    if !options.methods.contains(&Method::Mixed) {
        remedies.extend(attempt(
            source,
            "the mixed method",
            Options { methods: vec![Method::Mixed], ..base.clone() },
            tolerance,
        )?);
    }
    if options.solver != Solver::Compensated {
        let compensated = Options { solver: Solver::Compensated, ..base.clone() };
        remedies.extend(attempt(source, "the compensated solver", compensated, tolerance)?);
    }
    if let Some(precision) = options.precision.wider() {
        remedies.extend(attempt(source, "more precision", Options { precision, ..base.clone() }, tolerance)?);
    }
    if remedies.is_empty() {
        let both = Options { degrees: higher, precision: Precision::DoubleDouble, solver: Solver::Direct, ..base };
        remedies.extend(attempt(source, "a higher degree with more precision", both, tolerance)?);
    }
    Ok(remedies)
}

fn attempt(source: &dyn Source, change: &str, changed: Options, tolerance: f64) -> Result<Option<Remedy>> {
    let Options { solver, precision, .. } = changed;
    let checked = if precision == Precision::DoubleDouble { CHECKED_DOFS_IN_DOUBLE_DOUBLE } else { CHECKED_DOFS };
    let variant =
        source.with_options(Options { model: Model::Measured, max_dofs: changed.max_dofs.min(checked), ..changed })?;
    let search = || Search::new(&*variant, &predict_all(&*variant)?)?.smallest_mesh(tolerance);
    let Some(mesh) = unless_cancelled(search())?.ok().flatten().filter(|mesh| mesh.checked) else { return Ok(None) };
    let mut flags = vec![format!("--method {} --degree {}", mesh.series.method, mesh.series.degree)];
    let differences = changes(source.options(), &Options { precision, solver, ..source.options().clone() });
    flags.extend(differences.into_iter().map(|(setting, value)| format!("--{} {value}", setting.flag)));
    Ok(Some(Remedy { change: change.into(), flags: flags.join(" "), mesh }))
}
