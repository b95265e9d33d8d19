//! What the dashboard knows, in parts that neither draw nor do I/O.

pub mod draft_lines;
pub mod pins;
pub mod scheduler;
