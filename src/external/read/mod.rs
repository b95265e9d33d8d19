//! Reads another code's table.

pub mod column;
pub mod layout;
pub mod roles;
mod size;
pub mod table;
