//! What opens over the panes and takes the keys.

pub mod boxes;
pub mod editor;
pub mod picker;
pub mod question;
pub mod settings;
