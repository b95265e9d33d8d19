//! What the dashboard for a problem knows. Nothing here draws, computes or does I/O, so all of it can be tested alone.
//!
//! The [`workspace::Workspace`] owns the open problem, the results so far and the user's selection, and keeps them in
//! step. It lends them out as a [`view_state::ViewState`], from which both the screen and the next task follow.

pub mod draft_lines;
pub mod open_problem;
pub mod pins;
pub mod results;
mod runs;
pub mod scheduler;
pub mod selection;
pub mod series_results;
pub mod view_state;
pub mod workspace;
