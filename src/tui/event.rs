//! All that wakes the dashboard, on one channel.

use ratatui::layout::Size;

use super::problem::work::task::Reply;
use crate::external::{LevelFailure, LevelRow};

pub enum Event {
    Input(crossterm::event::Event, Turn),
    Finished(Finished),
    Signal(Signal),
}

/// Work that another thread has done.
pub enum Finished {
    Task(Box<Reply>),
    /// A level of the user's own code. None if it was stopped.
    Level(Option<Result<LevelRow, LevelFailure>>),
}

/// Counts the times that the terminal was given away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Turn(pub u64);

pub enum Signal {
    Resize(Size),
    Suspend,
    Continue,
    End(i32),
}

impl From<Reply> for Event {
    fn from(reply: Reply) -> Self {
        Self::Finished(Finished::Task(Box::new(reply)))
    }
}
