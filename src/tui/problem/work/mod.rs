//! The computing that the dashboard for a problem does in the background, so that it always answers keys.
//!
//! The work is cut into small tasks ([`task`]). One thread takes them one at a time ([`worker`]), and does each with a
//! study of the problem ([`study_runner`]).

pub mod study_runner;
pub mod task;
pub mod window;
pub mod worker;
