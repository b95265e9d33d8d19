//! A checked way to a tolerance, with all that it takes to show it and to follow it.

use super::advice::AdvisedMesh;
use super::refinement::{Entry, Row};
use super::scope;
use super::verification::timed_solve;
use crate::analysis::Phase;
use crate::problem::{MeshKind, Options, Precision, Solver};
use crate::source::Source;
use crate::support::error::Result;

/// What a way may change beside the series and the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Means {
    pub solver: Solver,
    pub precision: Precision,
    pub is_adapted: bool,
}

#[derive(Clone, Debug)]
pub struct Way {
    pub mesh: AdvisedMesh,
    pub means: Means,
    /// With the time of the solve, and the true error of each variable.
    pub row: Row,
}

impl Means {
    pub fn of(options: &Options) -> Self {
        Self { solver: options.solver, precision: options.precision, is_adapted: options.mesh == MeshKind::Adapted }
    }

    pub fn applied_to(self, options: &Options) -> Options {
        let mesh = if self.is_adapted { MeshKind::Adapted } else { options.mesh };
        Options { solver: self.solver, precision: self.precision, mesh, ..options.clone() }
    }
}

impl Way {
    /// Solves the mesh once more, to time it and to measure all the variables that `source` has.
    pub fn of(source: &dyn Source, means: Means, advised: AdvisedMesh) -> Result<Self> {
        let source = source.with_options(means.applied_to(source.options()))?;
        let mut family = source.family(advised.series)?;
        let mesh = advised.mesh();
        let seconds = timed_solve(&mut *family, mesh)?;

        let true_errors = family.true_errors(mesh)?;
        let units = scope::units(&*source, advised.series.method)?;
        let entries = true_errors.errors.filter_map(|variable, true_error| {
            Some(Entry {
                error: true_error.error / units.get(variable)?,
                rate: None,
                phase: Phase::Truncation,
                truncation: None,
                round_off: None,
                true_error: None,
            })
        });
        let row = Row {
            level: mesh.level(),
            cells: advised.cells,
            dofs: advised.dofs,
            seconds,
            iterations: None,
            mesh,
            is_level: false,
            is_advised: true,
            entries,
        };
        Ok(Self { mesh: advised, means, row })
    }
}
