//! What every other folder uses, and what knows nothing of finite elements: errors, threads, memory, files and text.

pub mod control;
pub mod encoding;
pub mod error;
pub mod exit;
pub mod machine;
pub mod memory;
pub mod private_files;
pub mod sort;
pub mod storage;
pub mod sync;
pub mod text;
