//! The four panes, and the lines around them.

pub mod chart;
pub mod comparison;
mod grid;
pub mod problem;
pub mod refinements;
pub mod status;
