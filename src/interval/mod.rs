//! Finite elements on an interval: meshes, the two weak forms, solvers and norms.
//!
//! Start at `source.rs`, which offers all this to a study as a [`crate::source::Source`] of errors. `family.rs` solves
//! a mesh, and `errors.rs` measures the solution. `plane/` has the same file names for the same jobs.
//!
//! Cells are handled in batches, one cell to a vector lane, and batches in chunks, one chunk to a task.

mod assembly;
mod boundary;
mod discretization;
mod element;
mod errors;
mod family;
mod form;
mod inputs;
mod jumps;
mod mesh;
mod nonlinear;
mod normalization;
mod norms;
mod reference;
mod residual;
mod solution;
mod solver;
mod source;
mod survey;
mod system;
#[cfg(test)]
mod tests;

pub use nonlinear::Branch;
pub use nonlinear::search::Predecessor;
pub use source::IntervalSource;
