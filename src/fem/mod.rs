//! What finite elements have in common in any dimension.
//!
//! That is the choice of an element, quadrature rules and Lagrange bases on the reference interval, the solvers of an
//! assembled matrix, and the loops of Newton's method and of iterative refinement. Nothing here knows of a mesh.

mod basis;
pub mod cg;
mod detached;
mod faer_scalar;
pub mod lu;
pub mod newton;
mod quadrature;
mod refinement;
pub mod schur;
mod series;
mod sparse;

pub use basis::{Basis, Shape, on_differences, rounded};
pub use cg::{Iterations, Stopping};
pub use detached::detached;
pub use faer_scalar::FaerScalar;
pub use quadrature::{Rule, legendre, lobatto_points};
pub use refinement::Refinement;
pub use series::Series;
pub use sparse::{Assembled, MatrixEntry, singular};
