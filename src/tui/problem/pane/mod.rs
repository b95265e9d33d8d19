//! The two ways to show a problem in its pane.

pub mod fields;
pub mod refinements;
pub mod statement;
