//! What would meet a tolerance that the chosen options cannot.

use super::advice::Remedy;
use super::checker::{CHECKED_DOFS, meets};
use super::predict::predict_all;
use super::scope;
use super::search::Search;
use crate::problem::{MeshKind, Method, Model, Options, Precision, Solver, changes};
use crate::source::Source;
use crate::support::error::{Result, unless_cancelled};

/// A higher degree is looked for this far above the highest that was chosen.
const DEGREE_STEPS: [usize; 5] = [1, 2, 4, 7, 15];
/// A remedy counts only if it was solved, and double-double is slow.
const CHECKED_DOFS_IN_DOUBLE_DOUBLE: u64 = CHECKED_DOFS / 4;

/// A change of options that may meet a tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Of the number of cells alone.
    Cells,
    Mesh,
    Degree,
    Method,
    Solver,
    Precision,
    DegreeAndPrecision,
    /// For a source that has no higher precision.
    DegreeAndSolver,
    All,
}

impl Change {
    /// In words, and the options with it made. There are none if they have it already.
    fn made_to(self, base: &Options, max_degree: usize) -> Option<(&'static str, Options)> {
        let (base, highest) = (base.clone(), base.degrees.iter().copied().max().unwrap_or(1));
        let mut degrees: Vec<usize> = DEGREE_STEPS.iter().map(|step| (highest + step).min(max_degree)).collect();
        degrees.dedup();
        let both = || Options {
            degrees: degrees.clone(),
            precision: Precision::DoubleDouble,
            solver: Solver::Direct,
            ..base.clone()
        };
        let (mesh, is_uniform) = (MeshKind::Adapted, base.mesh != MeshKind::Adapted);
        Some(match self {
            Self::Cells => ("a finer mesh", base),
            Self::Mesh if is_uniform => ("an adapted mesh", Options { mesh, ..base }),
            Self::Degree if highest < max_degree => ("a higher degree", Options { degrees, ..base }),
            Self::Method if !base.methods.contains(&Method::Mixed) => {
                ("the mixed method", Options { methods: vec![Method::Mixed], ..base })
            }
            Self::Solver if base.solver != Solver::Compensated => {
                ("the compensated solver", Options { solver: Solver::Compensated, ..base })
            }
            Self::DegreeAndSolver => (
                "a higher degree with the compensated solver",
                Options { degrees: degrees.clone(), solver: Solver::Compensated, ..base },
            ),
            Self::Precision => ("more precision", Options { precision: base.precision.wider()?, ..base }),
            Self::DegreeAndPrecision => ("a higher degree with more precision", both()),
            Self::All if is_uniform => {
                ("an adapted mesh with a higher degree and more precision", Options { mesh, ..both() })
            }
            _ => return None,
        })
    }

    /// The smallest mesh on which this change to `base` was checked to meet the tolerance.
    pub fn tried(self, source: &dyn Source, base: &Options, tolerance: f64) -> Result<Option<Remedy>> {
        self.made_to(base, source.max_degree())
            .map_or(Ok(None), |(words, changed)| attempt(source, words, changed, tolerance))
    }
}

/// Tries each single change of options at the highest degree, and several together if none suffices alone.
pub fn remedies(source: &dyn Source, tolerance: f64) -> Result<Vec<Remedy>> {
    let options = source.options();
    let base = Options { degrees: Vec::from_iter(options.degrees.iter().copied().max()), ..options.clone() };
    let mut remedies = Vec::new();
    for change in [Change::Mesh, Change::Degree, Change::Method, Change::Solver, Change::Precision] {
        remedies.extend(change.tried(source, &base, tolerance)?);
    }
    for change in [Change::DegreeAndPrecision, Change::All, Change::DegreeAndSolver] {
        if remedies.is_empty() {
            remedies.extend(change.tried(source, &base, tolerance)?);
        }
    }
    Ok(remedies)
}

fn attempt(source: &dyn Source, change: &str, changed: Options, tolerance: f64) -> Result<Option<Remedy>> {
    let Options { solver, precision, mesh: kind, .. } = changed;
    let checked = if precision == Precision::DoubleDouble { CHECKED_DOFS_IN_DOUBLE_DOUBLE } else { CHECKED_DOFS };
    let max_dofs =
        changed.max_dofs.min(if source.dimension() > 1 { scope::affordable(source, checked) } else { checked });
    // The source refuses what does not apply to it.
    let Ok(variant) = source.with_options(Options { model: Model::Measured, max_dofs, ..changed }) else {
        return Ok(None);
    };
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
    let options = Options { precision, solver, mesh: kind, ..source.options().clone() };
    flags.extend(
        changes(source.options(), &options).into_iter().map(|(setting, value)| format!("--{} {value}", setting.flag)),
    );
    Ok(Some(Remedy { change: change.into(), flags: flags.join(" "), mesh, options }))
}
