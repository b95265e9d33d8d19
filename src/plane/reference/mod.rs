//! The true errors of a solution on a rectangle: against `exact`, or against a reference of high degree.

mod adaptation;
mod exact;
mod solver;

pub use adaptation::InitialGrid;
pub use exact::ExactSolution;
pub use solver::{Diligence, ROUNDING, ReferenceSolver};
