//! What is computed in the background.

pub mod study_runner;
pub mod task;
pub mod window;
pub mod worker;
