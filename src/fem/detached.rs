//! Runs work that cannot be interrupted, as faer's cannot, on a thread that is left behind on cancelling.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::sync::lock;

const POLL: Duration = Duration::from_millis(20);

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
    let (own, (running, finished)) = (Control::default(), mpsc::channel::<()>());
    let theirs = own.clone();
    let work = move || {
        job(&theirs);
        drop(running);
    };
    std::thread::Builder::new().spawn(work).map_err(|why| failure(&why.to_string()))?;
    while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if let Err(cancelled) = control.check() {
            own.cancel();
            return Err(cancelled);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_was_left_behind_holds_up_no_other() {
        let ((release, released), cancelled) = (mpsc::channel::<()>(), Control::default());
        cancelled.cancel();
        assert!(detached(&cancelled, move |_| Ok(released.recv())).unwrap_err().is_cancelled());
        assert_eq!(detached(&Control::default(), |_| Ok(7)), Ok(7));
        assert!(release.send(()).is_ok(), "the first job was still running");
    }
}
