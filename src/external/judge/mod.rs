//! Judges the curves of a table.

pub mod curve;
pub mod table;
