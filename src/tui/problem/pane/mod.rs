//! The parts of the screen that only a problem has: its `header`, its table of `refinements`, and the problem's own
//! pane, which shows either the `statement` or the form of `fields`.

pub mod fields;
pub mod header;
pub mod refinements;
pub mod statement;
