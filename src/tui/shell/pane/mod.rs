//! Draws the charts and tables of `report/` on a grid of characters, for the panes of both dashboards.
//!
//! `grid` draws a table. `chart` draws the pane of charts, as a colour `map` or as a `plot`, which is made of `axes`,
//! `strokes` and `marks`.

mod axes;
pub mod chart;
pub mod grid;
mod map;
mod marks;
mod plot;
mod strokes;
