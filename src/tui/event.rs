//! Everything that wakes the dashboard.
//!
//! The threads that read keys, catch signals and compute all send to one channel, so that the event loop can sleep on
//! that channel alone.

use ratatui::layout::Size;

use super::problem::work::task::Reply;
use crate::external::{LevelFailure, LevelRow};

/// One message to the event loop.
pub enum Event {
    /// A key or pasted text, with the turn in which it was read.
    Input(crossterm::event::Event, Turn),
    Finished(Finished),
    Signal(Signal),
}

/// Work that another thread has done.
pub enum Finished {
    /// A task for the open problem.
    Task(Box<Reply>),
    /// The outcome of running the user's own solver on one level of refinement, or `None` if the user stopped it.
    Level(Option<Result<LevelRow, LevelFailure>>),
}

/// The number of times that the terminal has been lent to another program. Input of an earlier turn is dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Turn(pub u64);

/// What a signal from the operating system asks for.
pub enum Signal {
    Resize(Size),
    Suspend,
    Continue,
    /// End the program, because of the signal with this number.
    End(i32),
}

impl From<Reply> for Event {
    fn from(reply: Reply) -> Self {
        Self::Finished(Finished::Task(Box::new(reply)))
    }
}
