//! One series on one problem: its sizes, its systems, and what theory expects of its errors.

use std::sync::Arc;

use super::element::stride;
use super::mesh::{BaseMesh, Partition};
use super::norms::{Against, Difference, Norms};
use super::referee::Referee;
use super::solution::Solution;
use super::solver;
use super::survey::Survey;
use super::system::{Formulation, Scales, System};
use crate::analysis::{Resolution, Theory};
use crate::expr::Program;
use crate::fem::Series;
use crate::problem::{Dirichlet, Equation, MeshKind, Options, Precision, Reference, Solver, Variable};
use crate::scalar::Scalar;
use crate::source::Mesh;
use crate::support::error::{Limit, Result};
use crate::support::machine::Machine;
use crate::support::text::count;

#[derive(Clone, Debug)]
pub struct Discretization {
    pub series: Series,
    pub options: Options,
    pub survey: Arc<Survey>,
    pub machine: Arc<Machine>,
    pub reference: Reference,
    /// u, u' and u'', if they are the reference.
    pub exact: Option<Arc<Program>>,
    pub base: BaseMesh,
    pub scalings: Scalings,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Scalings {
    pub main: Option<Scales>,
    /// A second system that serves u'' alone, as the paper asks for the mixed method.
    pub for_curvature: Option<Scales>,
}

impl Discretization {
    pub fn equation(&self) -> &Equation {
        &self.survey.equation
    }

    pub fn cells(&self, mesh: Mesh) -> u64 {
        mesh.divisions().saturating_mul(self.base.vertices.len() as u64 - 1)
    }

    /// The paper counts a complex unknown twice, and its α_R refers to that.
    fn dofs_per_unknown(&self) -> u64 {
        if self.equation().graph.complex { 2 } else { 1 }
    }

    pub fn dofs(&self, mesh: Mesh) -> u64 {
        let unknowns = self.cells(mesh).saturating_mul(stride(self.series) as u64).saturating_add(1);
        unknowns.saturating_mul(self.dofs_per_unknown())
    }

    /// The mesh that this one is measured against, if that is a mesh.
    pub fn finer(&self, mesh: Mesh) -> Option<Mesh> {
        (self.reference == Reference::Finer).then(|| mesh.refined())
    }

    /// Declines a mesh past the limits, before anything is allocated.
    pub fn afford(&self, mesh: Mesh, solver: Solver, bytes_per_number: usize) -> Result<()> {
        if self.dofs(mesh) > self.options.max_dofs {
            return Err(Limit::Dofs(self.options.max_dofs).into());
        }
        // Beside the solver's needs: the coarser solution, and one of another scaling or precision.
        // Newton's method adds its iterate and two steps.
        let solutions = if self.survey.branch.is_some() { 5 } else { 2 };
        let numbers = solver::numbers_per_cell(solver, self.series) + solutions * (stride(self.series) + 1);
        self.machine.reserve(self.cells(mesh) * (numbers * bytes_per_number) as u64)
    }

    pub fn theory(&self, variable: Variable) -> Theory {
        let (survey, options, equation) = (&self.survey, &self.options, self.equation());
        let direct_growth = self.series.round_off_order();
        let noise = survey.noise[variable];
        // The few ulps that evaluating `exact` adds are part of every error. More than a few are avoided.
        let is_noisy = self.exact.is_some() && options.precision == Precision::Double && !noise.is_large();
        let rough_data = survey.rough_data().filter(|_| !self.is_adapted());
        Theory {
            dimension: 1,
            order: self.series.order(variable).unwrap_or(0.0),
            growth: match options.solver {
                Solver::Compensated => f64::from(variable == Variable::Uxx),
                Solver::SchurCg => 1.0 + f64::from(variable as u8),
                _ => direct_growth,
            },
            direct_growth,
            amplification: survey.amplification,
            first_h: Mesh::at_level(1).h(),
            dofs_without_cells: self.dofs_per_unknown() as f64,
            // Double-double has no precision above it, and is checked against its own compensated solve.
            split_noise: match options.precision {
                Precision::Single => 1e-6,
                Precision::Double => 1e-12,
                Precision::DoubleDouble => 30.0,
            },
            measuring_noise: if is_noisy { noise.error } else { 0.0 },
            may_be_exact: equation
                .exact
                .is_none_or(|exact| equation.graph.is_piecewise_polynomial(exact[variable as usize])),
            may_stall: self.exact.is_some() && survey.mismatches.any_is_visible(options.precision),
            roughness: rough_data.map(|rough| rough.effect(variable, self.reference)),
        }
    }

    /// The direct solver's round-off as a share of the solution, in a precision of this machine epsilon.
    pub fn usual_round_off(&self, mesh: Mesh, epsilon: f64) -> f64 {
        epsilon * libm::pow(self.cells(mesh) as f64 * self.series.degree as f64, self.series.round_off_order())
    }

    pub fn is_adapted(&self) -> bool {
        self.options.mesh == MeshKind::Adapted
    }

    pub fn resolution(&self, mesh: Mesh) -> Resolution {
        if self.is_adapted() { Resolution::Resolved } else { self.survey.demands.resolution(self.series, mesh) }
    }

    pub fn resolving_mesh(&self) -> Mesh {
        if self.is_adapted() { Mesh::BASE } else { self.survey.demands.resolving_mesh(self.series) }
    }

    pub fn referee(&self) -> Referee<'_> {
        let reference_solver = self.survey.reference_solver(self.reference);
        Referee { reference_solver, series: self.series, wanted: &self.options.variables, machine: &self.machine }
    }

    /// Whether the few quadrature points of each cell are sure to see all of the exact solution.
    pub fn quadrature_suffices(&self, mesh: Mesh) -> bool {
        let widest = self.base.vertices.array_windows().map(|&[a, b]| (b - a).hi).fold(0.0, f64::max);
        self.reference == Reference::Exact && self.survey.is_smooth_on(widest * mesh.h())
    }

    pub fn partition(&self, mesh: Mesh) -> Partition {
        Partition::new(&self.base.vertices, mesh.divisions() as usize)
    }

    pub fn system<T: Scalar>(&self, mesh: Mesh, scales: Option<Scales>) -> System<'_, T> {
        let penalty = (self.options.dirichlet == Dirichlet::Weak).then_some(self.options.penalty);
        System::new(self.equation(), self.series, self.partition(mesh), Formulation { penalty, scales }, &self.machine)
    }

    /// Tells whoever watches the progress which mesh comes next.
    pub fn announce(&self, mesh: Mesh, detail: &str) {
        let passes = if self.options.solver == Solver::Compensated { 5 } else { 2 };
        let activity = format!("{}, {} DoFs{detail}", self.series, count(self.dofs(mesh)));
        self.machine.control.begin(activity, passes * self.partition(mesh).chunks() as u64);
    }

    /// Of the solutions that differ by a constant, the one of zero mean.
    pub fn centered<T: Scalar>(&self, mut solution: Solution<T>) -> Result<Solution<T>> {
        if self.equation().floating {
            solution.add_constant(-Difference::new(&solution, Against::Zero, &self.machine).mean()?);
        }
        Ok(solution)
    }

    /// The distance from the finer solution if there is one, else from the exact or the adaptive.
    pub fn error<T: Scalar>(&self, solution: &Solution<T>, finer: Option<&Solution<T>>) -> Result<Norms> {
        if self.reference == Reference::Adaptive {
            return self.referee().errors(solution);
        }
        let against = finer.map(Against::Finer).or(self.exact.as_deref().map(Against::Exact)).unwrap_or(Against::Zero);
        let difference = Difference::new(solution, against, &self.machine);
        if self.equation().floating && finer.is_none() { difference.up_to_a_constant()? } else { difference }.norms()
    }

    /// The same, evaluated in higher precision wherever the working precision would add noise of its own.
    pub fn clean_error<T: Scalar>(&self, solution: &Solution<T>, finer: Option<&Solution<T>>) -> Result<Norms> {
        if self.reference == Reference::Adaptive {
            return self.error(solution, finer);
        }
        if self.options.precision != Precision::Single {
            let errors = self.error(solution, finer)?;
            let is_noisy =
                |&variable: &Variable| errors[variable].is_some_and(|error| self.survey.noise[variable].spoils(error));
            let can_improve = finer.is_none() && self.options.precision == Precision::Double;
            if !(can_improve && self.options.variables.iter().any(is_noisy)) {
                return Ok(errors);
            }
        }
        let finer = finer.map(|finer| finer.widened(&self.machine)).transpose()?;
        self.error(&solution.widened(&self.machine)?, finer.as_ref())
    }
}
