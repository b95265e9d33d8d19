//! What is doubtful or unusual about a problem, a result, or another code's table.
//!
//! A [`Finding`] is a value with its facts, and has no words yet. So the code that computes can merge findings, and
//! tell which one follows from which. [`Findings`] then makes one [`Warning`] in words for each cause.

mod details;
mod facts;
mod list;
mod place;
mod relations;
#[cfg(test)]
mod tests;
mod wording;

pub use details::{
    BoundaryMisfit, Conditioning, Continuous, Contradiction, CornerCause, Irregularity, Level, MisfitInside,
    MisfitOnBoundary, Objection, Pole, SolverFailure, Start,
};
pub use facts::{Finding, LARGE_AMPLIFICATION};
pub use list::{Findings, Warning};
pub use place::{Coordinate, Place};
pub use wording::{fact, long_duration};
