//! Results as tables and charts, and those as text, JSON, CSV, Markdown, LaTeX and SVG.
//!
//! There is one model of a [`Table`] and one of a [`Chart`]. Each command turns its results into a [`Report`] of such
//! models, and the dashboard draws the same models, so the screen, the exports and the commands agree.
//!
//! | Part | Modules |
//! |---|---|
//! | The models | `table`; `chart`, with `axis` and `raster` |
//! | The formats | `render`, with `json`, `markup` and `svg` |
//! | The charts of results | `convergence`, `charts`, `solution_charts`, `column_charts` |
//! | The commands' reports | `refinement`, `predictions`, `profile`, `sweep`, `experiments`, `description`, `review` |

mod axis;
mod chart;
pub mod charts;
pub mod column_charts;
pub mod convergence;
mod description;
mod experiments;
mod json;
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
pub use chart::{Chart, ColourRole, Marker, Palette, Points, Stroke, Trace};
pub use description::{check, presets};
pub use experiments::experiments;
pub use predictions::{floor_cell, predict};
pub use profile::solve;
pub use refinement::{ladder_table, refine};
pub use render::{Format, Report};
pub use review::{analyze, column_table, table_to_read};
pub use sweep::{SweptPrediction, sweep, sweep_charts};
pub use table::{Cell, Column, Priority, Table};
