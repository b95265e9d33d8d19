//! The two traits through which a study gets its errors.
//!
//! A [`Source`] is one problem under one set of options. For each series, that is each method and degree, it offers a
//! [`Family`] of meshes, which solves any of those meshes and measures its errors.
//!
//! A *ladder* is a sequence of meshes, each with cells half as wide as the one before. The *true errors* of a mesh are
//! those against the exact solution, or else against a far more accurate reference solution.

use std::fmt::Debug;

use super::measurement::{Measurement, PointErrors, PointValues, TrueErrors};
use super::mesh::Mesh;
use crate::analysis::{Resolution, Theory};
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::{MeasuredVariable, Method, Options, Position, Reference, VariableMap};
use crate::support::error::{Limit, Result};
use crate::support::machine::Machine;

/// A problem under given options. It owns all that it needs, and knows nothing of what is done with its errors.
pub trait Source: Debug + Send + Sync {
    fn options(&self) -> &Options;

    fn machine(&self) -> &Machine;

    fn dimension(&self) -> u32;

    fn max_degree(&self) -> usize;

    /// The length of the interval, or the area of the rectangle.
    fn size(&self) -> f64;

    /// This problem under other options. The problem is not examined again.
    fn with_options(&self, options: Options) -> Result<Box<dyn Source>>;

    /// Every variable whose error this source can measure.
    fn variables(&self) -> Vec<MeasuredVariable> {
        MeasuredVariable::all_derivatives()
    }

    /// The variables that the options ask to be studied. There is at least one.
    fn chosen_variables(&self) -> Vec<MeasuredVariable> {
        self.options().chosen_variables()
    }

    /// What ladders and predictions measure errors against.
    fn reference(&self) -> Reference;

    /// What true errors are measured against: never the finer mesh.
    fn true_reference(&self) -> Reference {
        if self.reference() == Reference::Exact { Reference::Exact } else { Reference::Adaptive }
    }

    /// What is doubtful or unusual about the problem.
    fn findings(&self) -> Vec<Finding>;

    /// Why a method does not apply to this problem under these options, if it does not.
    fn objection(&self, method: Method) -> Option<Objection>;

    /// The order in h that theory gives the error of a variable. There is no order if the element lacks the variable.
    fn order(&self, series: Series, variable: MeasuredVariable) -> Option<f64> {
        series.in_dimension(self.dimension()).order(variable.highest_derivative)
    }

    /// The norm of each variable of the true solution. A norm that is infinite or unknown is NaN.
    fn norms(&self) -> Result<VariableMap<f64>>;

    /// What the paper of Liu et al. divides the error of each variable by.
    fn scaling_factors(&self, method: Method) -> Result<VariableMap<f64>>;

    fn family(&self, series: Series) -> Result<Box<dyn Family>>;
}

/// The meshes of one series. A family keeps its last solution, so that each mesh of a ladder is solved once.
pub trait Family: Send {
    fn series(&self) -> Series;

    /// What is expected of the error curve of a variable before any mesh is solved.
    fn theory(&self, variable: MeasuredVariable) -> Theory;

    /// The cells of the whole mesh.
    fn cells(&self, mesh: Mesh) -> u64;

    /// On a rectangle, the cells along x and along y.
    fn grid(&self, _mesh: Mesh) -> Option<[u64; 2]> {
        None
    }

    fn dofs(&self, mesh: Mesh) -> u64;

    /// The DoFs of the largest system that measuring a mesh takes, which may be that of the next finer mesh.
    fn largest_dofs(&self, mesh: Mesh) -> u64;

    /// The limit on DoFs or memory that a mesh is past, if any.
    fn limit(&self, mesh: Mesh) -> Option<Limit>;

    /// Whether a mesh is fine enough to resolve the data, and the solution's waves and layers.
    fn resolution(&self, mesh: Mesh) -> Resolution;

    /// The coarsest mesh that is [`Resolution::Resolved`].
    fn resolving_mesh(&self) -> Mesh;

    /// True if this mesh may be too coarse for Newton's method. A failure on this mesh then says nothing of finer
    /// meshes.
    fn may_lack_a_solution(&self, _mesh: Mesh) -> bool {
        false
    }

    /// The error in the cells of an adapted base mesh that touch singular points, where the grading had to stop.
    /// Refining hardly lowers this error, but on coarse meshes it hides behind the error of the other cells.
    fn ungraded_error(&self, _variable: MeasuredVariable) -> f64 {
        0.0
    }

    /// Solves a mesh, and keeps its solution for the next question.
    fn solve(&mut self, mesh: Mesh) -> Result<()>;

    /// Solves a mesh, and measures its errors.
    fn measure(&mut self, mesh: Mesh) -> Result<Measurement>;

    /// Measures a mesh, and solves it again in higher precision to split each error into truncation and round-off.
    fn split(&mut self, mesh: Mesh) -> Result<Measurement>;

    /// Solves a mesh, and finds its true errors.
    fn true_errors(&mut self, mesh: Mesh) -> Result<TrueErrors>;

    /// Rough true errors, with which to check those of [`measure`](Self::measure). There are none where that check is
    /// not needed. The solution is kept, so measuring the mesh next takes no second solve.
    fn spot_check(&mut self, mesh: Mesh) -> Result<Option<TrueErrors>>;

    /// Solves a mesh, and evaluates the solution at some points.
    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>>;

    /// The true errors of a mesh's values at some points. The caller passes the values as it has rounded them.
    fn point_errors(&mut self, mesh: Mesh, points: &[Position], values: &[PointValues]) -> Result<Vec<PointErrors>>;

    /// On an interval, the vertices of a mesh around a stretch of x, thinned out to as many as a chart can show.
    fn vertices(&self, _mesh: Mesh, _stretch: [f64; 2]) -> Vec<f64> {
        Vec::new()
    }

    /// The time already spent on a mesh finer than this one, which no measurement has counted yet.
    fn seconds_ahead(&self, mesh: Mesh) -> f64;

    /// Frees the solution that is kept.
    fn release(&mut self);
}
