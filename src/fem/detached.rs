//! Runs work that cannot be interrupted, as faer's cannot, on a thread that is left behind on cancelling.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;

const POLL: Duration = Duration::from_millis(20);

/// What was left behind still holds its memory, so it must end before more is taken.
static ABANDONED: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// The job gets a control of its own, by which it may notice that it was left behind.
pub fn detached<R: Send + 'static>(
    control: &Control,
    job: impl FnOnce(&Control) -> Result<R> + Send + 'static,
) -> Result<R> {
    let result = Arc::new(Mutex::new(None));
    let slot = Arc::clone(&result);
    run(control, Box::new(move |own| *lock(&slot) = Some(job(own))))?;
    lock(&result).take().unwrap_or_else(|| Err(failure("it ended without a result")))
}

fn failure(why: &str) -> Error {
    Error::new(ErrorKind::Computation, format!("the sparse solver failed: {why}"))
}

/// Not generic, so that threads and channels are compiled once.
fn run(control: &Control, job: Box<dyn FnOnce(&Control) + Send>) -> Result<()> {
    while lock(&ABANDONED).iter().any(|thread| !thread.is_finished()) {
        control.check()?;
        std::thread::sleep(POLL);
    }
    lock(&ABANDONED).retain(|thread| !thread.is_finished());
    let (own, (running, finished)) = (Control::default(), mpsc::channel::<()>());
    let theirs = own.clone();
    let work = move || {
        job(&theirs);
        drop(running);
    };
    let thread = std::thread::Builder::new().spawn(work).map_err(|why| failure(&why.to_string()))?;
    while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if let Err(cancelled) = control.check() {
            own.cancel();
            lock(&ABANDONED).push(thread);
            return Err(cancelled);
        }
    }
    Ok(())
}
