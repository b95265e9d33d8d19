//! A source of errors, and the family of meshes that it offers for each series.

use std::fmt::Debug;

use super::measurement::{Measurement, PointValues, TrueErrors};
use super::mesh::Mesh;
use crate::analysis::{Resolution, Theory};
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::{Method, Options, PerVariable, Position, Reference, Variable};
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

    /// The same problem under other options, without examining it again.
    fn with_options(&self, options: Options) -> Result<Box<dyn Source>>;

    /// What ladders and predictions measure errors against.
    fn reference(&self) -> Reference;

    /// What true errors are measured against.
    fn truth(&self) -> Reference {
        if self.reference() == Reference::Exact { Reference::Exact } else { Reference::Adaptive }
    }

    /// What is doubtful or unusual about the problem.
    fn findings(&self) -> Vec<Finding>;

    fn objection(&self, method: Method) -> Option<Objection>;

    /// The order in h that theory gives a variable, if the element has it at all.
    fn order(&self, series: Series, variable: Variable) -> Option<f64> {
        series.in_dimension(self.dimension()).order(variable)
    }

    /// The L2 norm of each variable of the solution. One that is infinite or unknown is NaN.
    fn norms(&self) -> Result<PerVariable<f64>>;

    /// What the paper divides each variable by.
    fn scaling_factors(&self, method: Method) -> Result<PerVariable<f64>>;

    fn family(&self, series: Series) -> Result<Box<dyn Family>>;
}

/// The meshes of one series. It keeps its last solution, so that each mesh of a ladder is solved once.
pub trait Family: Send {
    fn series(&self) -> Series;

    fn theory(&self, variable: Variable) -> Theory;

    fn cells(&self, mesh: Mesh) -> u64;

    /// On a rectangle, the cells each way.
    fn grid(&self, _mesh: Mesh) -> Option<[u64; 2]> {
        None
    }

    fn dofs(&self, mesh: Mesh) -> u64;

    /// The DoFs of the largest system that measuring this mesh takes.
    fn largest_dofs(&self, mesh: Mesh) -> u64;

    /// The limit on DoFs or memory that a mesh is past, if any.
    fn limit(&self, mesh: Mesh) -> Option<Limit>;

    fn resolution(&self, mesh: Mesh) -> Resolution;

    /// The coarsest mesh that is [`Resolution::Resolved`].
    fn resolving_mesh(&self) -> Mesh;

    /// Whether it is no surprise, and says nothing of finer meshes, if this one has no solution.
    fn may_lack_a_solution(&self, _mesh: Mesh) -> bool {
        false
    }

    /// The error in those cells of an adapted base mesh that lie at singular points. It hides behind the others' at first.
    fn ungraded_error(&self, _variable: Variable) -> f64 {
        0.0
    }

    /// Solves a mesh, and measures its errors.
    fn measure(&mut self, mesh: Mesh) -> Result<Measurement>;

    /// The same, and solves again in higher precision to tell truncation from round-off.
    fn split(&mut self, mesh: Mesh) -> Result<Measurement>;

    /// Solves a mesh, and finds its true errors.
    fn assess(&mut self, mesh: Mesh) -> Result<TrueErrors>;

    /// The same more roughly, where [`measure`](Self::measure) could be wrong. Measuring next takes no second solve.
    fn audit(&mut self, mesh: Mesh) -> Result<Option<TrueErrors>>;

    /// Solves a mesh, and evaluates the solution.
    fn values(&mut self, mesh: Mesh, points: &[Position]) -> Result<Vec<PointValues>>;

    /// The true error of each of those values, where it is known.
    fn deviations(
        &mut self,
        mesh: Mesh,
        points: &[Position],
        values: &[PointValues],
    ) -> Result<Vec<PerVariable<Option<f64>>>>;

    /// On an interval, the vertices of a mesh around a stretch, or as many of them as show where its cells are small.
    fn vertices(&self, _mesh: Mesh, _stretch: [f64; 2]) -> Vec<f64> {
        Vec::new()
    }

    /// The time of a solve that is kept for the mesh after this one, and so is in no measurement yet.
    fn seconds_ahead(&self, mesh: Mesh) -> f64;

    /// Frees the solution that is kept.
    fn release(&mut self);
}
