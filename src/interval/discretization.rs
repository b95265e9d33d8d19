//! One series (a method with a degree) on one problem on an interval: its meshes, its linear systems, and what theory
//! expects of its errors.
//!
//! Nothing here is tied to one number type. `family.rs` chooses that type, and solves.
//!
//! `exact` is the user's formula for the solution, and the survey is what an examination of the problem has found.

use std::sync::Arc;

use super::element::{stride, unknowns_per_cell};
use super::mesh::{BaseMesh, Partition};
use super::norms::{Against, Difference};
use super::reference::ReferenceSolver;
use super::solution::Solution;
use super::solver;
use super::survey::Survey;
use super::system::{Formulation, Scales, System};
use crate::analysis::Theory;
use crate::expr::Program;
use crate::fem::Series;
use crate::problem::{Dirichlet, Equation, Precision, Reference, Solver, Variable};
use crate::scalar::Scalar;
use crate::source::{Mesh, Setup};
use crate::support::error::Result;

/// Beside the solutions that every solve holds, Newton's method holds its iterate and two steps.
const NEWTON_SOLUTIONS: usize = 3;

/// The round-off of the wider solve that splits an error into truncation and round-off, relative to that of single
/// precision.
const SPLIT_NOISE_IN_SINGLE: f64 = 1e-6;
/// The round-off of the wider solve, relative to that of double precision.
const SPLIT_NOISE_IN_DOUBLE: f64 = 1e-12;
/// Double-double has no precision above it. Its errors are split by its own compensated solve.
const SPLIT_NOISE_IN_DOUBLE_DOUBLE: f64 = 30.0;

/// The passes over all cells that the progress expects of a mesh: one to assemble, and one to measure.
const PASSES: u64 = 2;
/// The compensated solver assembles again for each correction, so the progress expects more passes.
const PASSES_IF_COMPENSATED: u64 = 5;

/// Everything that is needed to build the system of any mesh of one series.
#[derive(Clone, Debug)]
pub struct Discretization {
    pub setup: Setup,
    pub survey: Arc<Survey>,
    /// The program for u, u' and u'' of `exact`, if errors are measured against it.
    pub exact: Option<Arc<Program>>,
    pub base: BaseMesh,
    pub scalings: Scalings,
}

/// How the scaling of Liu et al., which divides the unknowns by norms of the solution, is applied to the systems of a
/// mesh.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scalings {
    /// The scaling of the system that is always solved, if it is scaled at all.
    pub main: Option<Scales>,
    /// The scaling of a second system that serves u'' alone, as Liu et al. ask for the mixed method.
    pub for_curvature: Option<Scales>,
}

/// The unknowns of a series on an interval of `cells[0]` cells. Neighbouring cells share one unknown.
pub fn count_unknowns(series: Series, cells: &[u64]) -> u64 {
    cells[0].saturating_mul(stride(series) as u64).saturating_add(1)
}

impl Discretization {
    pub fn equation(&self) -> &Equation {
        &self.survey.equation
    }

    /// What true errors are measured with: `exact` on a mesh of its own, or else the reference solution.
    pub fn reference_solver(&self) -> &ReferenceSolver {
        self.survey.reference_solver(self.setup.reference)
    }

    pub fn partition(&self, mesh: Mesh) -> Partition {
        Partition::new(&self.base.vertices, mesh.divisions() as usize)
    }

    pub fn system<T: Scalar>(&self, mesh: Mesh, scales: Option<Scales>) -> System<'_, T> {
        let Setup { series, options, machine, .. } = &self.setup;
        let penalty = (options.dirichlet == Dirichlet::Weak).then_some(options.penalty);
        System::new(self.equation(), *series, self.partition(mesh), Formulation { penalty, scales }, machine)
    }

    /// The bytes that it takes to solve and measure a mesh with this solver.
    pub fn memory(&self, mesh: Mesh, solver: Solver, bytes_per_number: usize) -> u64 {
        let series = self.setup.series;
        let is_nonlinear = self.survey.branch.is_some();
        let solutions = solver::OTHER_SOLUTIONS + if is_nonlinear { NEWTON_SOLUTIONS } else { 0 };
        let numbers_per_cell = solver::numbers_per_cell(solver, series) + solutions * unknowns_per_cell(series);
        self.setup.cells(mesh) * (numbers_per_cell * bytes_per_number) as u64
    }

    /// What theory expects of the error in one derivative, with the chosen solver and precision.
    pub fn theory(&self, derivative: Variable) -> Theory {
        let options = &self.setup.options;
        let equation = self.equation();
        let usual = self.setup.theory(derivative);

        // Round-off grows as 1/h to this power.
        let round_off_growth = match (options.solver, derivative) {
            (Solver::Compensated, Variable::Uxx) => 1.0,
            (Solver::Compensated, _) => 0.0,
            (Solver::SchurCg, _) => 1.0 + f64::from(derivative as u8),
            _ => usual.round_off_growth,
        };
        let split_noise = match options.precision {
            Precision::Single => SPLIT_NOISE_IN_SINGLE,
            Precision::Double => SPLIT_NOISE_IN_DOUBLE,
            Precision::DoubleDouble => SPLIT_NOISE_IN_DOUBLE_DOUBLE,
        };
        // The few ulps that evaluating `exact` adds are part of every error. Larger noise is avoided by double-double.
        let noise = self.survey.noise[derivative];
        let is_noisy = self.exact.is_some() && options.precision == Precision::Double && !noise.is_large();
        let measuring_noise = if is_noisy { noise.error } else { 0.0 };
        let may_be_exact =
            equation.exact.is_none_or(|exact| equation.graph.is_piecewise_polynomial(exact[derivative as usize]));
        Theory { round_off_growth, split_noise, measuring_noise, may_be_exact, ..usual }
    }

    /// The direct solver's round-off relative to the solution, where `epsilon` is the machine epsilon.
    pub fn usual_round_off(&self, mesh: Mesh, epsilon: f64) -> f64 {
        let series = self.setup.series;
        let nodes = self.setup.cells(mesh) as f64 * series.degree as f64;
        epsilon * libm::pow(nodes, series.round_off_order())
    }

    /// True if errors are measured against `exact`, and the few quadrature points of each cell are sure to see all of
    /// it.
    pub fn quadrature_suffices(&self, mesh: Mesh) -> bool {
        let widest = self.base.vertices.array_windows().map(|&[a, b]| (b - a).hi).fold(0.0, f64::max);
        self.setup.reference == Reference::Exact && self.survey.is_smooth_on(widest * mesh.h())
    }

    /// Tells whoever watches the progress which mesh comes next. A step is one pass over one chunk of cells.
    pub fn announce(&self, mesh: Mesh, detail: &str) {
        let passes = if self.setup.options.solver == Solver::Compensated { PASSES_IF_COMPENSATED } else { PASSES };
        self.setup.announce(mesh, detail, passes * self.partition(mesh).chunk_count() as u64);
    }

    /// In a pure Neumann problem, where u is fixed only up to a constant, shifts the solution to zero mean.
    pub fn centered<T: Scalar>(&self, mut solution: Solution<T>) -> Result<Solution<T>> {
        if self.equation().is_pure_neumann {
            let mean = Difference::new(&solution, Against::Zero, &self.setup.machine).mean()?;
            solution.add_constant(-mean);
        }
        Ok(solution)
    }
}
