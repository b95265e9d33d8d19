//! What to study, and how.

pub mod settings;

use std::fmt;

use crate::support::error::{Error, Result};

pub const MAX_DEGREE: usize = 20;
/// On a rectangle, the work in a cell grows as the sixth power of the degree.
pub const MAX_PLANE_DEGREE: usize = 12;

/// An enum whose values have names on the command line, in files and in JSON.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];
}

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($text),+];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(Self::NAMES[*self as usize])
            }
        }
    )+};
}

choices! {
    /// A finite element formulation.
    Method {
        /// u in continuous P_p.
        Standard = "standard",
        /// -u' in continuous P_p, and u in discontinuous P_(p-1).
        Mixed = "mixed",
    }
    /// The solution or one of its derivatives.
    Variable {
        /// u.
        U = "u",
        /// u'.
        Ux = "ux",
        /// u''.
        Uxx = "uxx",
    }
    /// The unit in which errors and the tolerance are given.
    Errors {
        /// The L2 norm of the error.
        Absolute = "absolute",
        /// Divided by the norm of that variable.
        Relative = "relative",
        /// Divided by the paper's scaling factor.
        Scaled = "scaled",
    }
    /// What errors are measured against.
    Reference {
        /// The problem's exact solution.
        Exact = "exact",
        /// The solution on the mesh of twice as many cells.
        Finer = "finer",
        /// An independent solution of high degree in double-double, on a mesh of its own.
        Adaptive = "adaptive",
    }
    /// Where the vertices of the coarsest mesh lie. Finer meshes divide its cells evenly.
    MeshKind {
        /// Uniform, except that the command `solve` turns to the adapted mesh where no uniform one will do.
        Auto = "auto",
        /// At the ends and the breakpoints.
        Uniform = "uniform",
        /// Also on jumps, and graded into layers and singular points.
        Adapted = "adapted",
    }
    /// How the floor is predicted.
    Model {
        /// From round-off measured on coarse meshes.
        Measured = "measured",
        /// From the paper's constants.
        Paper = "paper",
    }
    /// How the linear system is solved.
    Solver {
        /// Static condensation and banded elimination.
        Direct = "direct",
        /// A general sparse LU factorisation.
        SparseLu = "sparse-lu",
        /// Conjugate gradients, for the standard method.
        Cg = "cg",
        /// Conjugate gradients on the mixed method's Schur complement.
        SchurCg = "schur-cg",
        /// The direct solver, refined against a residual that is formed from differences.
        Compensated = "compensated",
    }
    /// How the Schur route solves with the mass matrix.
    InnerSolver {
        /// By sparse LU.
        Direct = "direct",
        /// By conjugate gradients.
        Cg = "cg",
    }
    /// How the standard method imposes a value of u.
    Dirichlet {
        /// In the element space.
        Strong = "strong",
        /// Through a penalty.
        Weak = "weak",
    }
    /// The paper's schemes for bringing the unknowns to unit size.
    Scaling {
        /// No scaling.
        None = "none",
        /// S for the standard method; for the mixed, M2 for u and u', and M1 for u''.
        Auto = "auto",
        /// The standard system, divided by ‖u‖.
        S = "s",
        /// The mixed system, with u divided by ‖u‖ and u' by ‖u'‖.
        M1 = "m1",
        /// The mixed system, divided by ‖u‖.
        M2 = "m2",
    }
    /// The floating-point format of the whole computation.
    Precision {
        /// About 16 digits.
        Double = "double",
        /// About 7 digits.
        Single = "single",
        /// About 32 digits.
        DoubleDouble = "double-double",
    }
    /// Which meshes are solved again in higher precision, to tell truncation from round-off.
    Split {
        /// Those for which that is cheap.
        Auto = "auto",
        /// All.
        Always = "always",
        /// None.
        Never = "never",
    }
}

impl Variable {
    /// The name in tables and sentences.
    pub(crate) fn label(self) -> &'static str {
        ["u", "u_x", "u_xx"][self as usize]
    }

    /// The same for an interval or a rectangle.
    pub(crate) fn label_in(self, dimension: u32) -> &'static str {
        if dimension == 1 { self.label() } else { ["u", "grad u", "hess u"][self as usize] }
    }
}

impl Precision {
    /// The distance from 1 to the next number.
    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::Single => f32::EPSILON.into(),
            Self::Double => f64::EPSILON,
            Self::DoubleDouble => f64::EPSILON * f64::EPSILON,
        }
    }

    pub(crate) fn wider(self) -> Option<Self> {
        match self {
            Self::Single => Some(Self::Double),
            Self::Double => Some(Self::DoubleDouble),
            Self::DoubleDouble => None,
        }
    }
}

/// The settings of a study. Start from [`Problem::options`](crate::Problem::options) or the default.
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
    /// How the Schur route solves with the mass matrix.
    pub inner_solver: InnerSolver,
    /// The relative residual for that inner solve.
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
    /// The paper's REF_min; by default it depends on the degree.
    pub ref_min: Option<u32>,
    /// The paper's c_s.
    pub c_s: f64,
    /// The paper's c_r; by default it depends on the degree.
    pub c_r: Option<f64>,
    /// The paper's α_R for u, u' and u''; by default its values, scaled to the precision.
    pub alpha_r: Option<[f64; 3]>,
}

impl Options {
    /// The paper's REF_min for a degree, unless overridden. In 2D it is the level with about as many cells.
    pub(crate) fn ref_min_for(&self, degree: usize, dimension: u32) -> u32 {
        self.ref_min.unwrap_or(if degree < 6 { 9 - degree as u32 } else { 4 }.div_ceil(dimension))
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
        const IN_DOUBLE: [f64; 3] = [2e-17, 5e-17, 1e-15];
        let published = IN_DOUBLE.map(|alpha| alpha * self.precision.epsilon() / f64::EPSILON);
        self.alpha_r.unwrap_or(published)[variable as usize]
    }

    /// Uniform or adapted.
    pub(crate) fn mesh_kind(&self) -> MeshKind {
        if self.mesh == MeshKind::Auto { MeshKind::Uniform } else { self.mesh }
    }

    /// What ladders and predictions measure errors against.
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
