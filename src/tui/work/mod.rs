//! What is computed in the background.

pub mod worker;
