//! Problem files: reading them, and saving them with their comments and layout.

mod comment;
mod document;
pub(super) mod lists;
mod literal;
mod points;
mod presets;
mod reader;
mod scanner;
#[cfg(test)]
mod tests;
mod token;
mod writer;

pub use document::Document;
pub use presets::PRESETS;
