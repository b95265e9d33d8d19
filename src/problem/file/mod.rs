//! Problem files: reading them, and saving them with their comments and layout.
//!
//! A problem file is RON, or what people type in its place. `scanner` finds the structure of the text, and notes the
//! repairs that would make strict RON of it. `reader` fills a `Draft` from the fields, and notes where each stands, so
//! that a mistake can be pointed at. `writer` saves a draft by editing the text that it came from. A [`Document`] holds
//! the text with all that is known about it.

mod document;
pub(super) mod lists;
mod literal;
mod points;
mod presets;
mod reader;
mod scanner;
#[cfg(test)]
mod spelling_tests;
#[cfg(test)]
mod tests;
mod writer;

pub use document::Document;
pub use presets::PRESETS;
