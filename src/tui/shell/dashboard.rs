//! What the event loop needs of a dashboard, whether that shows a problem or the user's own code.

use std::path::{Path, PathBuf};

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::effect::Effect;
use super::files::{FileOutcome, FileRequest};
use crate::tui::event::Finished;

pub trait Dashboard {
    fn update(&mut self, input: Event) -> Vec<Effect>;

    /// Starts or cancels background work, as the state calls for.
    fn dispatch(&mut self);

    fn receive(&mut self, work: Finished);

    fn receive_file(&mut self, outcome: FileOutcome) -> Vec<Effect>;

    fn complain(&mut self, text: &str);

    /// The file to follow, and how to read it once it has changed.
    fn watched_file(&self) -> Option<&Path>;
    fn reread(&self, file: PathBuf) -> FileRequest;

    fn is_busy(&self) -> bool;

    /// Returns where the cursor belongs, if text is being typed.
    fn draw(&mut self, buffer: &mut Buffer) -> Option<Position>;

    /// Ends its work, keeps what must not be lost, and returns the lines to leave in the terminal.
    fn close(&mut self, has_quit: bool) -> Vec<String>;
}
