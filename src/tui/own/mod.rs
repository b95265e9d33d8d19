//! The dashboard for the user's own code: a table that may still grow, or a command that is run level by level.
//!
//! It has the same panes and keys as that for a problem, but its rows come from outside and have no theory.

mod app;
mod content;
mod overlay;
mod rows;
mod runner;
mod state;
mod view;

pub use app::OwnCodeDashboard;
pub use rows::{OwnCode, RowSource};
