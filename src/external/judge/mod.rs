//! Draws the conclusions from another code's table: orders, floors, limits, and the mesh for a tolerance.
//!
//! The mathematics is in [`crate::analysis`]. [`curve`] applies it to one column, and [`table`] to a whole table with
//! its probe.

pub mod curve;
pub mod table;
