//! Lets the user cancel work that cannot be interrupted, such as the sparse factorisations of the faer library.
//!
//! The work runs on a thread of its own while the caller waits. If the caller is cancelled, it returns at once, and
//! leaves the thread behind to finish alone.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::sync::lock;

/// How often the waiting caller looks whether it has been cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs `job` on another thread, and waits until it ends or `control` is cancelled.
///
/// The job gets a control of its own, which is cancelled if the job is left behind.
pub fn detached<R: Send + 'static>(
    control: &Control,
    job: impl FnOnce(&Control) -> Result<R> + Send + 'static,
) -> Result<R> {
    let result = Arc::new(Mutex::new(None));
    let shared_result = Arc::clone(&result);
    run(control, Box::new(move |job_control| *lock(&shared_result) = Some(job(job_control))))?;
    lock(&result).take().unwrap_or_else(|| Err(failure("it ended without a result")))
}

/// The part of [`detached`] that is not generic, so that threads and channels are compiled once.
fn run(control: &Control, job: Box<dyn FnOnce(&Control) + Send>) -> Result<()> {
    let job_control = Control::default();
    let thread_control = job_control.clone();
    // Nothing is ever sent. The channel closes when the job returns or panics.
    let (running, finished) = mpsc::channel::<()>();
    let work = move || {
        job(&thread_control);
        drop(running);
    };
    std::thread::Builder::new().spawn(work).map_err(|why| failure(&why.to_string()))?;

    while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        if let Err(cancelled) = control.check() {
            job_control.cancel();
            return Err(cancelled);
        }
    }
    Ok(())
}

fn failure(why: &str) -> Error {
    Error::new(ErrorKind::Computation, format!("the sparse solver failed: {why}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_was_left_behind_holds_up_no_other() {
        let (release, released) = mpsc::channel::<()>();
        let cancelled = Control::default();
        cancelled.cancel();

        assert!(detached(&cancelled, move |_| Ok(released.recv())).unwrap_err().is_cancelled());
        assert_eq!(detached(&Control::default(), |_| Ok(7)), Ok(7));
        assert!(release.send(()).is_ok(), "the first job was still running");
    }
}
