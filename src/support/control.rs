//! The line between running work and whoever watches it: progress one way, cancellation the other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::sync::lock;

/// Stops a [`Study`](crate::Study) from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    activity: Mutex<String>,
    done: AtomicU64,
    total: AtomicU64,
}

impl Control {
    /// Makes the running call, and every later one, return [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub(crate) fn resume(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) { Err(Error::new(ErrorKind::Cancelled, "stopped")) } else { Ok(()) }
    }

    /// Starts a piece of work of about `total` steps.
    pub(crate) fn begin(&self, activity: String, total: u64) {
        *lock(&self.0.activity) = activity;
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self, steps: u64) {
        self.0.done.fetch_add(steps, Relaxed);
    }

    /// What is being done, and the share of it that is finished.
    pub(crate) fn progress(&self) -> (String, f64) {
        let share = self.0.done.load(Relaxed) as f64 / self.0.total.load(Relaxed).max(1) as f64;
        (lock(&self.0.activity).clone(), share.min(0.99))
    }
}
