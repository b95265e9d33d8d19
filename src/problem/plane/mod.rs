//! Problems on a rectangle: their mathematics, how a draft becomes one, and how it is stated.

mod check;
mod equation;
mod sides;
mod statement;

pub use check::{check, coordinate_of};
pub use equation::{Edge, PlaneEquation, Side};
