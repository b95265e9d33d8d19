//! The dashboard for a problem.

pub mod app;
pub mod content;
pub mod dashboard;
pub mod filing;
pub mod foreground;
#[cfg(test)]
mod loop_tests;
pub mod overlay;
pub mod pane;
pub mod pane_keys;
pub mod state;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub mod view;
pub mod work;
