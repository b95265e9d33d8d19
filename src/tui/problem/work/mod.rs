//! What is computed in the background.

pub mod study_performer;
pub mod task;
pub mod window;
pub mod worker;
