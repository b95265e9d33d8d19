//! What both dashboards share.

pub mod dashboard;
pub mod effect;
pub mod event_loop;
pub mod export;
pub mod files;
pub mod input;
pub mod keys;
pub mod layout;
pub mod message;
pub mod outside_editor;
pub mod overlay;
pub mod pane;
pub mod text_field;
pub mod text_input;
pub mod theme;
pub mod undo;
pub mod widgets;

/// The most curves that can be pinned for comparison.
pub const MAX_PINS: usize = 12;
