//! How a process ends: one that we have started, or this one.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// Shells report a death by signal as this plus the signal's number.
const SIGNAL_EXIT_BASE: i32 = 128;

pub fn as_if_killed_by(signal: i32) -> ! {
    std::process::exit(SIGNAL_EXIT_BASE + signal)
}

/// What went wrong, as a clause whose subject is the process.
pub fn failure(status: ExitStatus) -> Option<String> {
    match status.code() {
        Some(0) => None,
        Some(code) => Some(format!("ended with exit status {code}")),
        None => Some(format!("was ended by signal {}", status.signal().unwrap_or_default())),
    }
}
