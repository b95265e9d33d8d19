//! What the code for an interval or a rectangle must do for the driver: solve one mesh, and take norms and values of
//! its solutions.
//!
//! `interval/family.rs` and `plane/family.rs` implement [`MeshSolver`]. Which meshes are solved, what is kept, and how
//! the results become a measurement is decided once, in `driver.rs`.
//!
//! A *series* is one method at one degree. A *ladder* is a sequence of meshes, each with cells half as wide as the one
//! before. A *wide* solution is one in a higher precision than the working precision.

use super::measurement::{PointValues, TrueErrors};
use super::mesh::Mesh;
use super::points::TrueValues;
use super::setup::Setup;
use crate::analysis::{Parts, Theory};
use crate::fem::Iterations;
use crate::problem::{MeasuredVariable, Position, VariableMap};
use crate::support::error::{Limit, Result};

/// Solves the meshes of one series on one problem.
pub trait MeshSolver: Send + Sized {
    /// A solution in the working precision.
    type Solution: Send;
    /// A solution in a higher precision, whose own round-off is negligible.
    type Wide: Send;

    fn setup(&self) -> &Setup;

    /// What is expected of the error curve of a variable before any mesh is solved.
    fn theory(&self, variable: MeasuredVariable) -> Theory;

    /// The bytes that it takes to solve and measure a mesh.
    fn memory(&self, mesh: Mesh) -> u64;

    /// Declines a mesh that is past the limit on DoFs or memory, before anything is allocated.
    fn afford(&self, mesh: Mesh) -> Result<()> {
        let Setup { options, machine, .. } = self.setup();
        if self.setup().dofs(mesh) > options.max_dofs {
            return Err(Limit::Dofs(options.max_dofs).into());
        }
        machine.check_fits(self.memory(mesh))
    }

    /// Solves a mesh as the options ask. For [`Purpose::Split`], it may add the wide solution if that is cheaper now.
    fn solve(&self, mesh: Mesh, purpose: Purpose) -> Result<Solved<Self>>;

    /// Solves a mesh again in higher precision. There is no result if the system is too ill-conditioned for that.
    fn solve_wide(&self, solved: &Solved<Self>) -> Result<Option<Self::Wide>>;

    /// Solves a mesh by a direct solver, to see what stopping an iteration has cost.
    /// Only a dimension that offers conjugate gradients needs its own version.
    fn solve_directly(&self, mesh: Mesh) -> Result<Self::Solution> {
        Ok(self.solve(mesh, Purpose::Measure)?.solution)
    }

    /// About the largest absolute value of u.
    fn size(&self, solution: &Self::Solution) -> f64;

    /// The errors that a ladder records: the distances from `finer` if there is one, or else from the setup's
    /// reference.
    fn distance(&self, solution: &Self::Solution, finer: Option<&Self::Solution>) -> Result<VariableMap<f64>>;

    /// Splits the errors that [`distance`](Self::distance) gives. Truncation is the error of the wide solutions, and
    /// round-off is the distance of the working solutions from the wide solutions.
    fn parts(&self, own: Split<'_, Self>, finer: Option<Split<'_, Self>>) -> Result<VariableMap<Parts>>;

    /// The errors against `exact` if that is the setup's reference, or else against the reference solution.
    fn true_errors(&self, mesh: Mesh, solution: &Self::Solution, effort: Effort) -> Result<TrueErrors>;

    /// Whether [`distance`](Self::distance) could be misleading on this mesh, and true errors are cheap enough to tell.
    fn needs_spot_check(&self, mesh: Mesh) -> bool;

    /// Refuses points that lie outside the domain.
    fn check_points(&self, points: &[Position]) -> Result<()>;

    fn values(&self, solution: &Self::Solution, points: &[Position]) -> Result<Vec<PointValues>>;

    /// The true values at some points, accurate enough to tell the errors of this solution.
    fn true_values(&self, solution: &Self::Solution, points: &[Position]) -> Result<TrueValues>;

    /// See [`Family::may_lack_a_solution`](super::Family::may_lack_a_solution).
    fn may_lack_a_solution(&self, _mesh: Mesh) -> bool {
        false
    }

    /// See [`Family::ungraded_error`](super::Family::ungraded_error).
    fn ungraded_error(&self, _variable: MeasuredVariable) -> f64 {
        0.0
    }

    /// See [`Family::vertices`](super::Family::vertices).
    fn vertices(&self, _mesh: Mesh, _stretch: [f64; 2]) -> Vec<f64> {
        Vec::new()
    }
}

/// What a mesh is solved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The mesh's errors will only be measured.
    Measure,
    /// The mesh's errors will be measured, and also split into truncation and round-off.
    Split,
}

/// How much time true errors are worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The true errors serve only to check the errors that a ladder measured.
    Rough,
    /// The errors are shown to the user, and should be good to a few percent.
    Thorough,
}

/// A mesh with its solution.
pub struct Solved<M: MeshSolver> {
    pub mesh: Mesh,
    pub solution: M::Solution,
    /// How an iterative or the compensated solver fared.
    pub iterations: Option<Iterations>,
    /// The time for assembly and solve, without any solve in higher precision.
    pub seconds: f64,
    pub wide: WideSolve<M::Wide>,
}

/// The solve of a mesh in higher precision.
pub enum WideSolve<W> {
    NotTried,
    /// The solve was tried. It has no result if the system is too ill-conditioned.
    Tried(Option<W>),
}

/// The solutions of one mesh in both precisions.
pub struct Split<'a, M: MeshSolver> {
    pub solution: &'a M::Solution,
    pub wide: &'a M::Wide,
}

/// Pairs the truncation and the round-off of each variable that has both.
pub fn paired(truncation: &VariableMap<f64>, round_off: &VariableMap<f64>) -> VariableMap<Parts> {
    truncation.filter_map(|variable, truncation| Some(Parts { truncation, round_off: round_off.get(variable)? }))
}
