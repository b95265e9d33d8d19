//! The dashboard for a problem.

pub mod actions;
pub mod app;
pub mod content;
pub mod dashboard;
pub mod file_actions;
pub mod foreground;
#[cfg(test)]
mod loop_tests;
pub mod overlay;
pub mod pane;
pub mod state;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod view;
pub mod work;
