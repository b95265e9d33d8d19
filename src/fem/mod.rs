//! The discretisation: mesh, quadrature, basis, the two weak forms, and norms.
//!
//! Cells are handled in batches, one cell to a vector lane, and batches in chunks, one chunk to a task.

mod assembly;
mod basis;
mod element;
mod form;
mod mesh;
mod norms;
mod quadrature;
mod residual;
mod solution;

pub use assembly::{Cells, Scales, System};
pub use element::Series;
pub use mesh::Mesh;
pub use norms::Against;
pub use quadrature::Rule;
pub use residual::Loads;
pub use solution::Solution;
