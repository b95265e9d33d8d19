//! The four panes, and the lines around them.

pub mod chart;
pub mod grid;
mod map;
mod plot;
pub mod status;
pub mod titles;
