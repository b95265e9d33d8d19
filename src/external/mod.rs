//! Someone else's code: reading its tables, running it level by level, and judging what it prints.
//!
//! [`read`] finds named columns in a text, and [`ErrorTable`] their meaning. A [`TableAnalysis`] judges the curves by
//! [`crate::analysis`]. A [`LevelRuns`] makes such a table by running a command.

mod judge;
mod options;
mod read;
mod run;
#[cfg(test)]
mod tests;

pub use judge::curve::{CurveAnalysis, Evidence, MeshForTolerance};
pub use judge::table::TableAnalysis;
pub use options::{Orders, SizeChoice, TableOptions};
pub use read::column::{ColumnRow, ErrorColumn};
pub use read::layout::{SizeKind, TableText};
pub use read::roles::ColumnKind;
pub use read::table::ErrorTable;
pub use run::command::{LevelCommand, LevelFailure, LevelRow};
pub use run::journal::{Journal, KeptRows};
pub use run::levels::{CommandKind, LevelRuns};
