//! The interface between the finite element code, which computes errors, and the studies, which analyse them. "Source"
//! here means a source of errors, and never the term f.
//!
//! A study sees a problem only as a [`Source`], which offers a [`Family`] of meshes for each series, that is each
//! method and degree. Everything behind those two traits that does not depend on the dimension is written here, once:
//!
//! - the [`Driver`], which implements `Family` over the [`MeshSolver`] of a dimension;
//! - the choice among the stages of a [`StagedReference`], and the errors of values at points;
//! - the checks of the survey, which examines a problem before any mesh is solved.

mod demands;
mod driver;
mod measurement;
mod mesh;
mod mesh_solver;
mod mismatch;
mod points;
mod reference;
mod setup;
pub mod survey;
mod traits;

pub use demands::{Demands, RoughData};
pub use driver::Driver;
pub use measurement::{Measurement, PointErrors, PointValues, TrueError, TrueErrors};
pub use mesh::{FIRST_LEVEL, MAX_LEVEL, Mesh};
pub use mesh_solver::{Effort, MeshSolver, Purpose, Solved, Split, WideSolve, paired};
pub use mismatch::{Mismatch, Mismatches};
pub use points::TrueValues;
pub use reference::{
    Comparison, Confirmation, LEAST_LEAD, Search, Stage, StageRules, StagedReference, Stages, unconfirmed, with_u,
};
pub use setup::{Axis, Setup};
pub use traits::{Family, Source};
