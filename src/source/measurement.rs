//! The errors that solving one mesh yields. All of them are absolute.
//!
//! A [`Measurement`] is what a ladder, a sequence of ever finer meshes, records for each mesh. Without an exact
//! solution its errors may be only the distance from the next finer mesh. [`TrueErrors`] are always measured against
//! the exact solution or a confirmed reference solution.

use super::mesh::Mesh;
use crate::analysis::{Parts, Resolution, Sample};
use crate::finding::SolverFailure;
use crate::problem::{MeasuredVariable, PerVariable, VariableMap};
use crate::scalar::ComplexDd;
use crate::support::error::{Error, Result, unless_cancelled};

/// One solved mesh, with its errors against the reference that the options chose.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub mesh: Mesh,
    pub dofs: u64,
    /// The time for assembly, solve and norms.
    pub seconds: f64,
    pub resolution: Resolution,
    /// The steps of an iterative solver.
    pub iterations: Option<usize>,
    /// Why the solution is doubtful, and no finer mesh should be tried.
    pub failure: Option<SolverFailure>,
    /// A variable that the element lacks has no entry.
    pub errors: VariableMap<MeasuredError>,
}

/// The error of one variable in a [`Measurement`].
#[derive(Clone, Copy, Debug)]
pub struct MeasuredError {
    pub error: f64,
    /// Truncation and round-off, if the mesh was also solved in higher precision.
    pub parts: Option<Parts>,
    /// A rough size of the variable, which is not zero merely because a derivative vanishes.
    pub magnitude: f64,
    /// Whether stopping an iteration cost more than all other errors.
    pub iteration_dominates: bool,
}

/// The errors of one mesh against the exact solution, or else against the confirmed reference solution.
#[derive(Clone, Debug, Default)]
pub struct TrueErrors {
    /// A variable has no entry if the element lacks it, if its error is unknown, or if it was not chosen.
    pub errors: VariableMap<TrueError>,
    /// Why there is no reference solution. If this is set, every error is unknown.
    pub no_reference: Option<Error>,
    /// Why the solution is doubtful.
    pub failure: Option<SolverFailure>,
    /// Whether stopping an iteration cost more than all other errors, for any variable.
    pub iteration_dominates: bool,
}

/// The true error of one variable.
#[derive(Clone, Copy, Debug)]
pub struct TrueError {
    pub error: f64,
    /// Whether the error is lost in the reference's own uncertainty, so that `error` is only an upper bound.
    pub is_bound: bool,
    /// The norm of the variable itself.
    pub norm: f64,
}

/// The solution and its derivatives at one point. A derivative that the element lacks has no value.
pub type PointValues = PerVariable<Option<Components>>;

/// The components of one derivative, padded with zeros: `[u]`, `[u_x, u_y]`, or `[u_xx, u_xy, u_yy]`.
/// On an interval every derivative has one component.
pub type Components = [ComplexDd; 3];

/// The true errors of the values at one point. An error that is unknown is `None`.
pub type PointErrors = PerVariable<Option<f64>>;

impl Measurement {
    pub fn error(&self, variable: MeasuredVariable) -> Option<f64> {
        self.errors.get(variable).map(|measured| measured.error)
    }

    /// This mesh's point on the error curve of a variable. `epsilon` is the machine epsilon of the working precision.
    pub fn sample(&self, variable: MeasuredVariable, epsilon: f64) -> Option<Sample> {
        let measured = self.errors.get(variable)?;
        Some(Sample {
            h: self.mesh.h(),
            dofs: self.dofs,
            error: measured.error,
            parts: measured.parts,
            ulp: epsilon * measured.magnitude,
            resolution: self.resolution,
            iteration_dominates: measured.iteration_dominates,
        })
    }
}

impl TrueErrors {
    /// The errors of a solution whose solver had no trouble.
    pub fn new(errors: VariableMap<TrueError>) -> Self {
        Self { errors, ..Self::default() }
    }

    /// The errors that a comparison with the reference solution gave, or else the reason why there is no reference.
    pub fn from_reference(errors: Result<VariableMap<TrueError>>) -> Result<Self> {
        Ok(match unless_cancelled(errors)? {
            Ok(errors) => Self::new(errors),
            Err(why) => Self { no_reference: Some(why), ..Self::default() },
        })
    }
}
