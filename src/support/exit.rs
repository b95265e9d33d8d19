//! Exit statuses: the status with which this process ends after a signal, and the words for that of a child process.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// Shells report a death by signal as this number plus the signal's number.
const SIGNAL_EXIT_BASE: i32 = 128;

/// Ends this process with the status that a shell would report if `signal` had killed it.
pub fn as_if_killed_by(signal: i32) -> ! {
    std::process::exit(SIGNAL_EXIT_BASE + signal)
}

/// How a child process failed, as a clause whose subject is the process, or `None` if it succeeded.
pub fn failure(status: ExitStatus) -> Option<String> {
    match status.code() {
        Some(0) => None,
        Some(code) => Some(format!("ended with exit status {code}")),
        None => Some(format!("was ended by signal {}", status.signal().unwrap_or_default())),
    }
}
