//! Runs the user's command for one level of refinement on a thread of its own, so that the dashboard goes on answering
//! keys.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::external::{CommandKind, LevelCommand};
use crate::tui::event::{Event, Finished};

/// A level that has been started. Dropping it stops the command and its children, and waits until they are gone.
#[derive(Debug)]
pub struct RunningLevel {
    pub command_kind: CommandKind,
    pub level: u32,
    pub start: Instant,
    /// The thread looks at this flag while it waits for the command.
    is_stopped: Arc<AtomicBool>,
    /// The thread that waits for the command. It is `None` only during `drop`, which joins it.
    thread: Option<JoinHandle<()>>,
}

impl RunningLevel {
    /// Starts the command for one level. Its outcome is sent as an event, even if it is stopped.
    pub fn start(
        command: LevelCommand,
        command_kind: CommandKind,
        level: u32,
        events: Sender<Event>,
    ) -> io::Result<Self> {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_stopped);
        let thread = thread::Builder::new().spawn(move || {
            let outcome = command.run(level, &|| flag.load(Relaxed));
            // Sending fails only once the dashboard has gone.
            let _ = events.send(Event::Finished(Finished::Level(outcome)));
        })?;
        Ok(Self { command_kind, level, start: Instant::now(), is_stopped, thread: Some(thread) })
    }

    /// Tells the command to stop, and does not wait for it.
    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

impl Drop for RunningLevel {
    fn drop(&mut self) {
        self.stop();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
