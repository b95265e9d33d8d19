//! What the dashboard says and shows, as sentences, charts and tables. Nothing here draws.

pub mod charts;
pub mod command_line;
pub mod exports;
pub mod sweep;
pub mod tables;
pub mod ways;
pub mod wording;
