//! All that wakes the dashboard, on one channel.

use crate::tui::work::task::Reply;

pub enum Event {
    Input(crossterm::event::Event),
    Reply(Box<Reply>),
    Signal(Signal),
}

pub enum Signal {
    Suspend,
    Continue,
    End(i32),
}

impl From<Reply> for Event {
    fn from(reply: Reply) -> Self {
        Self::Reply(Box::new(reply))
    }
}
