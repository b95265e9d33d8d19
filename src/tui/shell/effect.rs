//! What the application asks of the world outside it.

use std::path::PathBuf;

use super::files::FileRequest;

/// To be carried out in order, before the next event.
#[derive(Debug)]
pub enum Effect {
    /// Its outcome goes back to the application.
    File(FileRequest),
    /// Open a file in the user's editor, and wait for that to end.
    Edit(PathBuf),
    Copy(String),
    Repaint,
    Suspend,
    Quit,
    /// Quit, and keep unsaved edits in a recovery file.
    Abandon,
}
