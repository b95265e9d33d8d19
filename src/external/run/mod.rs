//! Runs the user's command level by level.

pub mod command;
pub mod journal;
pub mod levels;
mod process;
