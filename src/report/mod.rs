//! Results as tables and charts, and those as text, JSON, CSV, Markdown, LaTeX and SVG.

mod axis;
mod chart;
pub mod charts;
pub mod column_charts;
mod description;
mod experiments;
mod markup;
mod plane_description;
mod predictions;
mod profile;
pub mod raster;
mod refinement;
mod render;
mod review;
pub mod solution_charts;
mod svg;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
pub mod verdicts;

pub use axis::{Axis, Scale, Tick};
pub use chart::{Chart, ColourRole, Marker, Palette, Stroke, Trace};
pub use description::{check, presets};
pub use experiments::experiments;
pub use predictions::{floor_cell, predict};
pub use profile::solve;
pub use refinement::{ladder_table, refine};
pub use render::{Format, Report};
pub use review::{analyze, column_table, table_to_read};
pub use sweep::{sweep, sweep_charts};
pub use table::{Cell, Column, Table};
