//! A progress bar for long work, on standard error if that is a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::support::control::Control;

const DELAY: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(100);

pub fn shown_during<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        // The work matters more than the bar, so a thread that cannot be had is no error.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let style = ProgressStyle::with_template("[{bar:24}] {elapsed:>3} {wide_msg}");
            let bar =
                ProgressBar::new(100).with_style(style.unwrap_or(ProgressStyle::default_bar()).progress_chars("=> "));
            let mut wait = DELAY;
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let (activity, share) = control.progress();
                bar.set_position((100.0 * share) as u64);
                bar.set_message(activity);
                wait = INTERVAL;
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(running);
        result
    })
}
