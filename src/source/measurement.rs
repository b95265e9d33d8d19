//! What solving one mesh yields.

use super::mesh::Mesh;
use crate::analysis::{Parts, Resolution, Sample};
use crate::finding::SolverFailure;
use crate::problem::{PerVariable, Variable};
use crate::scalar::ComplexDd;
use crate::support::error::Error;

#[derive(Clone, Debug)]
pub struct Measurement {
    pub mesh: Mesh,
    pub dofs: u64,
    /// For assembly, solve and norms.
    pub seconds: f64,
    pub resolution: Resolution,
    /// The steps of an iterative solver.
    pub iterations: Option<usize>,
    /// Why the solution is doubtful, and no finer mesh should be tried.
    pub failure: Option<SolverFailure>,
    /// There is none for a variable that the element lacks.
    pub readings: PerVariable<Option<Reading>>,
}

/// The absolute L2 error of one variable.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub error: f64,
    pub parts: Option<Parts>,
    /// A rough size of the variable, which is not zero merely because a derivative vanishes.
    pub magnitude: f64,
    /// Whether stopping an iteration cost more than all other errors.
    pub iteration_dominates: bool,
}

/// The true errors of one mesh: against the exact solution, or else the confirmed reference.
#[derive(Clone, Debug, Default)]
pub struct TrueErrors {
    /// There is none for a variable that the element lacks, or whose error is unknown or not asked for.
    pub estimates: PerVariable<Option<Estimate>>,
    /// Why every error is unknown, if it is.
    pub no_reference: Option<Error>,
    pub failure: Option<SolverFailure>,
    pub iteration_dominates: bool,
}

/// The true absolute L2 error of one variable.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub error: f64,
    /// Whether the error is lost in the reference's own uncertainty, and may be far smaller than this.
    pub is_bound: bool,
    /// That of the variable itself.
    pub norm: f64,
}

/// Each variable that the element has, at one point.
pub type PointValues = PerVariable<Option<PointValue>>;

/// The components of one variable, and then zeros: `[u_x, u_y]`, or `[u_xx, u_xy, u_yy]`. On an interval there is one.
pub type PointValue = [ComplexDd; 3];

impl Measurement {
    pub fn error(&self, variable: Variable) -> Option<f64> {
        self.readings[variable].map(|reading| reading.error)
    }

    /// One variable's share, in a precision of this machine epsilon.
    pub fn sample(&self, variable: Variable, epsilon: f64) -> Option<Sample> {
        let Reading { error, parts, magnitude, iteration_dominates } = self.readings[variable]?;
        let Self { mesh, dofs, resolution, .. } = *self;
        Some(Sample { h: mesh.h(), dofs, error, parts, ulp: epsilon * magnitude, resolution, iteration_dominates })
    }
}
