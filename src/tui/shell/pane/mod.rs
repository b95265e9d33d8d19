//! Draws the charts and tables of `report/` on a grid of characters, for the panes of both dashboards.

pub mod chart;
pub mod grid;
mod map;
mod plot;
