//! A progress bar for long work, shown on the standard error if that is a terminal.
//!
//! The work only records its progress in a [`Control`]. A second thread reads that and draws the bar.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::support::control::Control;

/// Work that ends within this time shows no bar.
const DELAY: Duration = Duration::from_millis(400);
/// The time between two updates of the bar.
const INTERVAL: Duration = Duration::from_millis(100);
/// The number of steps in a full bar.
const STEPS: u32 = 100;

/// Does the work, and meanwhile shows the progress that it records in `control`.
pub fn shown_during<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (work_in_progress, work_ended) = mpsc::channel::<()>();
        // The work matters more than the bar, so it is no error if the thread cannot be started.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || draw_until(&work_ended, control));
        let result = work();
        drop(work_in_progress);
        result
    })
}

/// Keeps the bar up to date until the channel's sender is dropped, and then clears it.
fn draw_until(work_ended: &Receiver<()>, control: &Control) {
    let style = ProgressStyle::with_template("[{bar:24}] {elapsed:>3} {wide_msg}");
    let style = style.unwrap_or(ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = ProgressBar::new(STEPS.into()).with_style(style);

    let mut wait = DELAY;
    while work_ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        let (activity, share_done) = control.progress();
        bar.set_position((f64::from(STEPS) * share_done) as u64);
        bar.set_message(activity);
        wait = INTERVAL;
    }
    bar.finish_and_clear();
}
