//! The terminal itself: its modes, its keys, its signals, and drawing on it.
//!
//! The dashboard usually runs over SSH, where a link can stall or die at any moment. So no write may block for ever, a
//! key may arrive cut in two, and the terminal must be restored however the program ends. One thread reads keys, and
//! two wait for signals and a hang-up. All three turn what they hear into events for the dashboard's one channel.

mod decoder;
mod device;
mod input;
mod job;
mod modes;
mod output;
mod screen;
mod sequence;
mod signals;

use std::sync::mpsc::Sender;
use std::{io, panic, thread};

pub use device::keyboard;
pub use input::is_current;
pub use job::request_suspension;
pub use modes::restore;
pub use output::say;
pub use screen::Screen;
pub use signals::{ending_signal, wait_until};

use super::event::Event;

/// Starts the threads that turn signals, keys and a hang-up into events. The threads are never joined, since a dead
/// terminal would keep them from returning.
pub fn listen(events: &Sender<Event>) -> io::Result<()> {
    let main = thread::current().id();
    let report = panic::take_hook();
    // A panic of the main thread restores the terminal before it is printed. A panic of another thread is shown as a
    // message in the dashboard, so printing it would only spoil the screen.
    panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == main {
            restore();
            report(panic);
        }
    }));
    signals::listen(events.clone())?;
    input::listen(events.clone())
}
