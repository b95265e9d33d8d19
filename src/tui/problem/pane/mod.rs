//! The parts of the screen that only a problem has: its header, its two looks in the first pane, and its refinements.

pub mod fields;
pub mod header;
pub mod refinements;
pub mod statement;
