//! Progress and cancellation, shared between running work and the thread that waits for it.
//!
//! A solve can take minutes, and a thread cannot be stopped from outside. So every long loop calls [`Control::check`],
//! which returns an error once the work is cancelled, and counts its steps for the front end's progress bar.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::sync::lock;

/// The largest fraction that is reported as done. The number of steps is only an estimate, so the work may outlast it.
const MAX_FRACTION_DONE: f64 = 0.99;

/// Stops a [`Study`](crate::Study) from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control {
    shared: Arc<Shared>,
}

/// The state that all clones of a [`Control`] share.
#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    /// What is being done, in words for the user.
    activity: Mutex<String>,
    steps_done: AtomicU64,
    steps_expected: AtomicU64,
}

impl Control {
    /// Makes the running call, and every later one, return [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Takes back a cancellation, so that later calls run again.
    pub(crate) fn resume(&self) {
        self.shared.cancelled.store(false, Relaxed);
    }

    /// Returns an error if the work has been cancelled.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) { Err(Error::new(ErrorKind::Cancelled, "stopped")) } else { Ok(()) }
    }

    /// Starts a piece of work of about `steps` steps.
    pub(crate) fn begin(&self, activity: String, steps: u64) {
        *lock(&self.shared.activity) = activity;
        self.shared.steps_done.store(0, Relaxed);
        self.shared.steps_expected.store(steps, Relaxed);
    }

    /// Records that `steps` more steps of the current piece of work are done.
    pub(crate) fn advance(&self, steps: u64) {
        self.shared.steps_done.fetch_add(steps, Relaxed);
    }

    /// What is being done, and the fraction of it that is finished.
    pub(crate) fn progress(&self) -> (String, f64) {
        let done = self.shared.steps_done.load(Relaxed);
        let expected = self.shared.steps_expected.load(Relaxed).max(1);
        let fraction = done as f64 / expected as f64;
        (lock(&self.shared.activity).clone(), fraction.min(MAX_FRACTION_DONE))
    }
}
