//! What would meet a tolerance that the chosen options cannot.

use super::advice::Remedy;
use super::assessor::{CHECKED_DOFS, meets};
use super::predict::predict_all;
use super::search::Search;
use crate::error::{Result, unless_cancelled};
use crate::problem::{MAX_DEGREE, MeshKind, Method, Model, Options, Precision, Solver, changes};
use crate::source::Source;

/// A higher degree is looked for this far above the highest that was chosen.
const DEGREE_STEPS: [usize; 5] = [1, 2, 4, 7, 15];
/// A remedy counts only if it was solved, and double-double is slow.
const CHECKED_DOFS_IN_DOUBLE_DOUBLE: u64 = CHECKED_DOFS / 4;

/// Tries each single change of options, and several together if none suffices alone.
pub fn remedies(source: &dyn Source, tolerance: f64) -> Result<Vec<Remedy>> {
    let options = source.options();
    let highest = options.degrees.iter().copied().max().unwrap_or(1);
    let mut higher: Vec<usize> = DEGREE_STEPS.iter().map(|step| (highest + step).min(MAX_DEGREE)).collect();
    higher.dedup();
    let base = Options { degrees: vec![highest], ..options.clone() };
    let mut single = Vec::new();
    if options.mesh != MeshKind::Adapted {
        single.push(("an adapted mesh", Options { mesh: MeshKind::Adapted, ..base.clone() }));
    }
    if highest < MAX_DEGREE {
        single.push(("a higher degree", Options { degrees: higher.clone(), ..base.clone() }));
    }
    if !options.methods.contains(&Method::Mixed) {
        single.push(("the mixed method", Options { methods: vec![Method::Mixed], ..base.clone() }));
    }
    if options.solver != Solver::Compensated {
        single.push(("the compensated solver", Options { solver: Solver::Compensated, ..base.clone() }));
    }
    single.extend(options.precision.wider().map(|precision| ("more precision", Options { precision, ..base.clone() })));
    let mut remedies = Vec::new();
    for (change, changed) in single {
        remedies.extend(attempt(source, change, changed, tolerance)?);
    }
    let both = Options { degrees: higher, precision: Precision::DoubleDouble, solver: Solver::Direct, ..base };
    if remedies.is_empty() {
        remedies.extend(attempt(source, "a higher degree with more precision", both.clone(), tolerance)?);
    }
    if remedies.is_empty() && options.mesh != MeshKind::Adapted {
        let all = Options { mesh: MeshKind::Adapted, ..both };
        remedies.extend(attempt(source, "an adapted mesh with a higher degree and more precision", all, tolerance)?);
    }
    Ok(remedies)
}

fn attempt(source: &dyn Source, change: &str, changed: Options, tolerance: f64) -> Result<Option<Remedy>> {
    let Options { solver, precision, mesh: kind, .. } = changed;
    let checked = if precision == Precision::DoubleDouble { CHECKED_DOFS_IN_DOUBLE_DOUBLE } else { CHECKED_DOFS };
    let variant =
        source.with_options(Options { model: Model::Measured, max_dofs: changed.max_dofs.min(checked), ..changed })?;
    let search = || {
        let mut search = Search::new(&*variant, &predict_all(&*variant)?)?;
        match search.smallest_mesh(tolerance)? {
            // An adapted mesh is small, so climbing costs little.
            None if kind == MeshKind::Adapted => search.climb(tolerance),
            found => Ok(found),
        }
    };
    let Some(mesh) = unless_cancelled(search())?.ok().flatten().filter(|mesh| meets(mesh, tolerance)) else {
        return Ok(None);
    };
    let mut flags = vec![format!("--method {} --degree {}", mesh.series.method, mesh.series.degree)];
    let differences = changes(source.options(), &Options { precision, solver, mesh: kind, ..source.options().clone() });
    flags.extend(differences.into_iter().map(|(setting, value)| format!("--{} {value}", setting.flag)));
    Ok(Some(Remedy { change: change.into(), flags: flags.join(" "), mesh }))
}
