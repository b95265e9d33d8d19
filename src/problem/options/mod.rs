//! What to study, and how.
//!
//! [`Options`] is the one struct that every layer reads its settings from. `choices` holds the enums among its fields,
//! `settings` the table that turns each field into text and back, and `values` the reading of numbers and lists.
//!
//! "The paper" is that of Liu et al., whose prediction of the error floor is one of the models.

mod choices;
mod settings;
mod values;

pub use choices::{
    Choice, Dirichlet, Errors, InnerSolver, MeshKind, Method, Model, Precision, Reference, Scaling, Solver, Split,
    Variable,
};
pub use settings::{Group, SETTINGS, Setting, changes, validated, with_changes};
pub use values::{tolerance, whole_number, whole_range};

use crate::support::error::{Error, Result};

/// The highest element degree on an interval.
pub const MAX_DEGREE: usize = 20;
/// The highest element degree on a rectangle, where the work in a cell grows as the sixth power of the degree.
pub const MAX_PLANE_DEGREE: usize = 12;
/// The paper's α_R for u, u' and u'' of the scaled problem, in double precision.
const PAPER_ALPHA_R: [f64; 3] = [2e-17, 5e-17, 1e-15];

/// The settings of a study. Start from [`Problem::options`](crate::Problem::options) or the default.
///
/// "The paper" is that of Liu et al. A *ladder* is a sequence of ever finer meshes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The formulations to study.
    pub methods: Vec<Method>,
    /// The element degrees to study, from 1 to 20, or to 12 in 2D.
    pub degrees: Vec<usize>,
    /// The variables whose errors matter.
    pub variables: Vec<Variable>,
    /// The error that advice aims for, in the units of `errors`.
    pub tolerance: Option<f64>,
    /// The unit of errors.
    pub errors: Errors,
    /// What ladders and predictions measure errors against; by default the exact solution, or else the finer mesh.
    pub reference: Option<Reference>,
    /// The kind of mesh.
    pub mesh: MeshKind,
    /// How the floor is predicted.
    pub model: Model,
    /// The floating-point format.
    pub precision: Precision,
    /// The linear solver.
    pub solver: Solver,
    /// The relative residual at which conjugate gradients stop: the paper's tol_prm.
    pub solver_tolerance: f64,
    /// How the solver `schur-cg` solves with the mass matrix.
    pub inner_solver: InnerSolver,
    /// The relative residual at which conjugate gradients on the mass matrix stop.
    pub inner_tolerance: f64,
    /// The cap on the iterations of conjugate gradients.
    pub max_iterations: usize,
    /// How the standard method imposes a value of u.
    pub dirichlet: Dirichlet,
    /// The penalty ρ of weak conditions.
    pub penalty: f64,
    /// The scaling of the linear system.
    pub scaling: Scaling,
    /// Which meshes have their error split into truncation and round-off.
    pub split: Split,
    /// The largest system to solve: the paper's N_max.
    pub max_dofs: u64,
    /// The memory that one solve may take, in bytes; by default half of what is available.
    pub max_memory: Option<u64>,
    /// The number of threads; by default one for each core.
    pub threads: Option<usize>,
    /// The paper's REF_min, the first level that its model trusts; by default it depends on the degree.
    pub ref_min: Option<u32>,
    /// The paper's c_s, the relative change at which a norm has settled.
    pub c_s: f64,
    /// The paper's c_r, the share of the order that counts as converging; by default it depends on the degree.
    pub c_r: Option<f64>,
    /// The paper's α_R, the size of round-off, for u, u' and u''; by default the published values, scaled to the
    /// precision.
    pub alpha_r: Option<[f64; 3]>,
}

impl Options {
    /// The paper's REF_min for a degree, unless overridden. In 2D it is the level with about as many cells.
    pub(crate) fn ref_min_for(&self, degree: usize, dimension: u32) -> u32 {
        // The paper's values: from level 8 at degree 1, one less for each degree, down to level 4.
        let on_an_interval = if degree < 6 { 9 - degree as u32 } else { 4 };
        self.ref_min.unwrap_or(on_an_interval.div_ceil(dimension))
    }

    /// The paper's c_r for a degree, unless overridden.
    pub(crate) fn c_r_for(&self, degree: usize) -> f64 {
        self.c_r.unwrap_or(match degree {
            ..4 => 0.9,
            4..10 => 0.7,
            _ => 0.5,
        })
    }

    /// The paper's α_R for a variable of the scaled problem, carried over to the precision, unless overridden.
    pub(crate) fn alpha_r_for(&self, variable: Variable) -> f64 {
        let published = PAPER_ALPHA_R.map(|alpha| alpha * self.precision.epsilon() / f64::EPSILON);
        self.alpha_r.unwrap_or(published)[variable as usize]
    }

    /// The kind of mesh to start from, which is uniform or adapted but never `Auto`.
    pub(crate) fn mesh_kind(&self) -> MeshKind {
        if self.mesh == MeshKind::Auto { MeshKind::Uniform } else { self.mesh }
    }

    /// What ladders and predictions measure errors against, given whether the problem has an exact solution.
    pub(crate) fn reference_given(&self, has_exact: bool) -> Result<Reference> {
        match (self.reference, has_exact) {
            (Some(Reference::Exact), false) => Err(Error::input(
                "the problem has no `exact` to measure against; use the reference `finer` or `adaptive`",
            )),
            (Some(chosen), _) => Ok(chosen),
            (None, true) => Ok(Reference::Exact),
            (None, false) => Ok(Reference::Finer),
        }
    }

    /// True if the solver is one of the two that iterate by conjugate gradients.
    pub(crate) fn uses_cg(&self) -> bool {
        matches!(self.solver, Solver::Cg | Solver::SchurCg)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            methods: Method::ALL.to_vec(),
            degrees: (1..=5).collect(),
            variables: Variable::ALL.to_vec(),
            tolerance: None,
            errors: Errors::Absolute,
            reference: None,
            mesh: MeshKind::Auto,
            model: Model::Measured,
            precision: Precision::Double,
            solver: Solver::Direct,
            solver_tolerance: 1e-10,
            inner_solver: InnerSolver::Direct,
            inner_tolerance: 1e-16,
            max_iterations: 20_000,
            dirichlet: Dirichlet::Strong,
            penalty: 1e6,
            scaling: Scaling::None,
            split: Split::Auto,
            max_dofs: 100_000_000,
            max_memory: None,
            threads: None,
            ref_min: None,
            c_s: 1e-3,
            c_r: None,
            alpha_r: None,
        }
    }
}
