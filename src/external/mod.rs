//! The user's own code, external to errfloor: reads its tables, runs it level by level, and judges what it prints.
//!
//! Most people's equations lie beyond our own solvers, but their codes can print a mesh size and an error. [`read`]
//! turns such output into an [`ErrorTable`] of curves. [`run`] makes the same table by running a command for each
//! level. [`judge`] applies [`crate::analysis`] to the curves, and gives a [`TableAnalysis`].
//!
//! These errors come without a theory and cannot be split into truncation and round-off, so the user's code does not
//! implement [`Source`](crate::source::Source), the interface of our own solvers.

mod judge;
mod options;
mod read;
mod run;
#[cfg(test)]
mod tests;

pub use judge::curve::{CurveAnalysis, Evidence, MeshForTolerance};
pub use judge::table::TableAnalysis;
pub use options::{Orders, SizeChoice, TableOptions};
pub use read::column::{ColumnKind, ColumnRow, ErrorColumn};
pub use read::layout::{SizeKind, TableText};
pub use read::table::ErrorTable;
pub use run::command::{LevelCommand, LevelFailure, LevelRow};
pub use run::journal::{Journal, KeptRows};
pub use run::levels::{CommandKind, DEFAULT_FIRST_LEVEL, LevelRuns};
