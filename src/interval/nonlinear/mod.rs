//! Nonlinear problems, by Newton's method.
//!
//! One solution is searched for once, by collocation. The reference and every mesh then start from it, so that all stay
//! on its branch whatever the order in which they are solved.

mod branch;
mod collocation;
mod features;
pub mod galerkin;
mod interpolant;
pub mod search;
mod start;
mod tangent;

pub use branch::{Branch, distance_if_another};
pub use tangent::Tangent;
