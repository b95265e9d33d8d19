//! What the dashboard knows, in parts that neither draw nor do I/O.

pub mod draft_lines;
pub mod needs;
pub mod open_problem;
pub mod pins;
pub mod results;
mod runs;
pub mod scheduler;
pub mod selection;
pub mod series_results;
pub mod view_state;
pub mod workspace;
mod zoom;
