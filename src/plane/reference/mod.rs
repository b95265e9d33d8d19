//! What true errors on a rectangle are measured against: `exact`, or else a reference solution of high degree on graded
//! grid lines.

mod adaptation;
mod exact;
mod solver;

pub use adaptation::{InitialGrid, Variation};
pub use exact::ExactSolution;
pub use solver::{ROUNDING, ReferenceSolver};
