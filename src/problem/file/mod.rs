//! Problem files: reading them, and saving them with their comments and layout.

mod document;
pub(super) mod lists;
mod literal;
mod points;
mod presets;
mod reader;
mod scanner;
#[cfg(test)]
mod tests;
mod writer;

pub use document::Document;
pub use presets::PRESETS;
