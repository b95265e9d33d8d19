//! The options that are a choice among a few named values.
//!
//! Each value's name is written once, beside its variant. The flags, problem files, JSON and the dashboard all take it
//! from there. The variants are public and their order is too, so a new one goes last.
//!
//! "The paper" is that of Liu et al., whose prediction of the error floor is one of the models.

use std::fmt;

/// An enum whose values have names on the command line, in files and in JSON.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value, in the order of the variants.
    const ALL: &'static [Self];
    /// The name of each value in `ALL`.
    const NAMES: &'static [&'static str];
}

/// Defines public enums from lines of `Variant = "name"`, and implements [`Choice`] and `Display` for each.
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
        /// The solution u.
        U = "u",
        /// The first derivative u', or the gradient in 2D.
        Ux = "ux",
        /// The second derivative u'', or the Hessian in 2D.
        Uxx = "uxx",
    }
    /// The unit in which errors and the tolerance are given.
    Errors {
        /// The L2 norm of the error.
        Absolute = "absolute",
        /// The error divided by the norm of its variable.
        Relative = "relative",
        /// The error divided by the paper's scaling factor.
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
        /// Vertices at the ends and the breakpoints only.
        Uniform = "uniform",
        /// Vertices on jumps too, and cells that are graded into layers and singular points.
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
    /// How the solver `schur-cg` solves with the mass matrix.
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
        /// The meshes for which a second solve is cheap.
        Auto = "auto",
        /// Every mesh.
        Always = "always",
        /// No mesh.
        Never = "never",
    }
}

impl Variable {
    /// The name in tables and sentences about an interval.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::U => "u",
            Self::Ux => "u_x",
            Self::Uxx => "u_xx",
        }
    }

    /// The name in tables and sentences, on an interval or on a rectangle.
    pub(crate) fn label_in(self, dimension: u32) -> &'static str {
        match self {
            Self::Ux if dimension != 1 => "grad u",
            Self::Uxx if dimension != 1 => "hess u",
            _ => self.label(),
        }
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

    /// The next higher precision, if there is one.
    pub(crate) fn wider(self) -> Option<Self> {
        match self {
            Self::Single => Some(Self::Double),
            Self::Double => Some(Self::DoubleDouble),
            Self::DoubleDouble => None,
        }
    }
}
