//! Problems on an interval: meshes, the two weak forms, solvers and norms.
//!
//! Cells are handled in batches, one cell to a vector lane, and batches in chunks, one chunk to a task.

mod element;
mod form;
mod norms;
mod partition;
mod residual;
mod solution;
pub mod solver;
pub mod survey;
mod system;

pub use element::Series;
pub use norms::Against;
pub use partition::Mesh;
pub use residual::Loads;
pub use solution::Solution;
pub use system::{Cells, Scales, System};
