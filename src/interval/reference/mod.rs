//! The reference solution on an interval, which true errors are measured against.
//!
//! It shares no mesh, method or arithmetic with the finite elements, so that the two cannot err alike: it is found by
//! collocation of high degree, in double-double, on a mesh that adapts to the solution.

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
