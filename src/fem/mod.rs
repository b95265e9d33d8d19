//! What finite elements have in common in any dimension: quadrature, bases, and the solvers of an assembled matrix.

mod basis;
pub mod cg;
mod detached;
mod faer_scalar;
pub mod lu;
pub mod newton;
mod quadrature;
pub mod schur;
mod series;
mod sparse;

pub use basis::{Basis, Shape, on_differences, rounded};
pub use cg::{Iterations, Stopping};
pub use detached::detached;
pub use faer_scalar::FaerScalar;
pub use quadrature::{Rule, legendre, lobatto_points};
pub use series::Series;
pub use sparse::{Assembled, singular};
