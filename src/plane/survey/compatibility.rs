//! Measures by how much a pure Neumann problem misses its compatibility condition.
//!
//! The linear system of such a problem fixes one unknown, and so drops that unknown's equation. The residual of the
//! dropped equation is the *reaction*. It equals the integral of f less the flux through the sides, weighted for the
//! flow b.

use super::Subject;
use super::resonance::has_too_many_cells;
use crate::fem::Series;
use crate::plane::mesh::GridLines;
use crate::plane::prepared::PreparedProblem;
use crate::problem::{Method, Precision};
use crate::scalar::Scalar;
use crate::source::survey::{Compatibility, Datum};
use crate::support::error::{Result, unless_cancelled};

/// The degrees of the coarse and of the fine solve.
const COARSE_DEGREE: usize = 6;
const FINE_DEGREE: usize = 8;
/// If the features of the data divide an axis into fewer stretches than this, each stretch gets this many cells.
const LEAST_CELLS: usize = 4;

/// Computes the reaction at two degrees. Returns `None` if the mesh would be too large, or cannot be solved.
pub fn integrate(subject: &Subject<'_>, prepared: &PreparedProblem) -> Result<Option<Compatibility>> {
    let grid_lines = subject.feature_lines().map(|lines| {
        let parts = if lines.cells() < LEAST_CELLS { LEAST_CELLS } else { 1 };
        GridLines::divided(&lines, parts)
    });
    if has_too_many_cells(&grid_lines) {
        return Ok(None);
    }
    Ok(unless_cancelled(on_mesh(subject, prepared, &grid_lines))?.ok())
}

fn on_mesh(subject: &Subject<'_>, prepared: &PreparedProblem, grid_lines: &[GridLines; 2]) -> Result<Compatibility> {
    let factorize = |degree: usize| {
        let series = Series::new(Method::Standard, degree);
        prepared.factorize(series, grid_lines.clone(), Precision::Double, subject.machine)
    };
    let coarse_defect = factorize(COARSE_DEGREE)?.reaction()?;
    let fine = factorize(FINE_DEGREE)?;

    let size_of_flux: f64 = fine.system.boundary.loads.iter().map(|(_, load)| load.size()).sum();
    let size_of_source = subject.grid.samples.largest(Datum::F) * subject.equation.area();
    Ok(Compatibility { coarse_defect, defect: fine.reaction()?, scale: size_of_flux + size_of_source, integrals: None })
}
