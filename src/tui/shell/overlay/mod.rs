//! The overlays that both dashboards use.

pub mod entry_box;
pub mod page;
pub mod prompt;
