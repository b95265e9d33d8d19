//! The reference solution: the judge of errors, which shares no mesh, method or arithmetic with what it judges.

pub mod adaptation;
pub mod adapted_mesh;
pub mod collocation;
pub mod legendre;
pub mod local;
mod piecewise;
mod solver;

pub use legendre::Expansion;
pub use piecewise::{Cellwise, Piecewise, Polynomials};
pub use solver::{Origin, ReferenceSolver, Stage};
