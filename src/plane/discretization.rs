//! One series (a method and a degree) on one problem on a rectangle: its meshes, their factorisations, and what theory
//! expects of its errors.

use std::sync::Arc;

use super::element::Element;
use super::mesh::GridLines;
use super::prepared::Factorization;
use super::reference::ExactSolution;
use super::sampler::components;
use super::solver::PROGRESS_STEPS_PER_CELL;
use super::survey::Survey;
use crate::analysis::Theory;
use crate::fem::Series;
use crate::problem::plane::PlaneEquation;
use crate::problem::{Method, Precision, Reference, Solver, Variable};
use crate::source::{Mesh, Setup};
use crate::support::error::Result;

/// The round-off of the solve in higher precision, as a fraction of the round-off in the working precision.
const SPLIT_NOISE: f64 = 1e-9;

/// What it takes to solve and measure any mesh of one series.
#[derive(Clone, Debug)]
pub struct Discretization {
    pub setup: Setup,
    /// What was found by examining the problem, before any mesh was solved.
    pub survey: Arc<Survey>,
}

/// The unknowns of a series on a grid of `cells[0]` by `cells[1]` cells.
pub fn count_unknowns(series: Series, cells: &[u64]) -> u64 {
    Element::of(series).unknowns_on([cells[0], cells[1]])
}

impl Discretization {
    pub fn equation(&self) -> &PlaneEquation {
        &self.survey.prepared.equation
    }

    /// The cells of a mesh along x and along y.
    pub fn grid(&self, mesh: Mesh) -> [u64; 2] {
        let cells = self.setup.cells_along(mesh);
        [cells[0], cells[1]]
    }

    /// The exact solution, if errors are measured against it.
    pub fn exact(&self) -> Option<&ExactSolution> {
        self.survey.exact.as_ref().filter(|_| self.setup.reference == Reference::Exact)
    }

    /// What theory expects of the errors of u or of one of its derivatives.
    pub fn theory_of(&self, derivative: Variable) -> Theory {
        let Setup { series, options, .. } = &self.setup;
        let equation = self.equation();
        let usual = self.setup.theory(derivative);

        // Round-off grows as h to the power of minus `growth`.
        // A compensated solve leaves only the rounding of the coefficients, which each derivative multiplies by 1/h.
        // The mixed method has the flux among its coefficients, so it differentiates nothing.
        let round_off_growth = match (options.solver, series.method) {
            (Solver::Compensated, Method::Standard) => f64::from(derivative as u8),
            (Solver::Compensated, Method::Mixed) => 0.0,
            _ => usual.round_off_growth,
        };
        // The mixed method has no unknowns at vertices.
        let dofs_without_cells = if series.method == Method::Mixed { 0.0 } else { usual.dofs_without_cells };
        let may_be_exact = equation.exact.is_none_or(|exact| {
            exact[components(derivative as usize)]
                .iter()
                .all(|&formula| equation.graph.is_piecewise_polynomial(formula))
        });
        Theory { round_off_growth, dofs_without_cells, split_noise: SPLIT_NOISE, may_be_exact, ..usual }
    }

    /// Assembles, factors and solves a mesh. `detail` is added to the line that shows the progress.
    pub fn factorize(&self, mesh: Mesh, precision: Precision, detail: &str) -> Result<Factorization<'_>> {
        self.setup.announce(mesh, detail, PROGRESS_STEPS_PER_CELL * self.setup.cells(mesh));
        let divided = |lines: &Vec<_>| GridLines::divided(lines, mesh.divisions() as usize);
        let grid_lines = self.equation().lines.each_ref().map(divided);
        self.survey.prepared.factorize(self.setup.series, grid_lines, precision, &self.setup.machine)
    }
}
