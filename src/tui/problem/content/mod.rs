//! What the dashboard for a problem says and shows, as sentences, charts and tables.
//!
//! Each is a plain function of the state on show, and nothing here draws. So the panes, the exports and the summary
//! that stays in the terminal all share the same content.

pub mod charts;
pub mod command_line;
pub mod exports;
pub mod sweep;
pub mod tables;
#[cfg(test)]
mod tests;
pub mod ways;
pub mod wording;
