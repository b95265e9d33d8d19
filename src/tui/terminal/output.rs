//! Writes to the terminal without ever blocking for good.
//!
//! Over a stalled SSH link nothing reads the terminal, and an ordinary write would wait for ever, even after a signal
//! has asked the program to end. So writes here are non-blocking, and check for such a signal while they wait.

use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;
use rustix::termios::{QueueSelector, tcflush};
use signal_hook::consts::SIGHUP;

use super::signals;
use crate::support::text::printable;

/// How often a stalled write checks whether the program must end.
const STALL_CHECK: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
/// Once the program must end, its final output waits for a slow terminal through this many more checks.
const FINAL_CHECKS: u32 = 3;
/// Once the program must end, other output does not wait at all.
const NO_CHECKS: u32 = 0;

/// Writes bytes, for as long as the terminal takes. If the program must end meanwhile, the rest is dropped.
pub fn send(bytes: &[u8]) -> io::Result<()> {
    write(io::stdout().as_fd(), bytes, NO_CHECKS).map(drop)
}

/// Writes bytes that should arrive even if a stalled link wakes only after the program has ended.
pub fn send_last(bytes: &[u8]) {
    let stdout = io::stdout();
    if matches!(write(stdout.as_fd(), bytes, FINAL_CHECKS), Ok(false)) {
        // Dropping the frames that were never shown makes room in the terminal's buffer.
        let _ = tcflush(&stdout, QueueSelector::OFlush);
        let _ = write(stdout.as_fd(), bytes, NO_CHECKS);
    }
}

/// Prints a final message on standard error.
pub fn say(message: &str) {
    let line = printable(message) + "\n";
    let _ = write(io::stderr().as_fd(), line.as_bytes(), FINAL_CHECKS);
}

/// Writes all the bytes and returns true. If the program must end, gives up after `checks` more waits and returns
/// false.
fn write(stream: BorrowedFd, mut bytes: &[u8], mut checks: u32) -> io::Result<bool> {
    while !bytes.is_empty() {
        match write_what_fits(stream, bytes) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Ok(0) | Err(Errno::AGAIN | Errno::INTR) => {
                if signals::ending_signal().is_some() {
                    let Some(left) = checks.checked_sub(1) else { return Ok(false) };
                    checks = left;
                }
                let _ = poll(&mut [PollFd::new(&stream, PollFlags::OUT)], Some(&STALL_CHECK));
            }
            Err(why) => {
                // A write may be the first to learn of a hang-up.
                if why == Errno::IO && !stream.is_terminal() {
                    signals::note_ending(SIGHUP);
                }
                return Err(why.into());
            }
        }
    }
    Ok(true)
}

/// One non-blocking write. The shell and any child share the stream's flags, so those are changed for this call only.
fn write_what_fits(stream: BorrowedFd, bytes: &[u8]) -> rustix::io::Result<usize> {
    let flags = fcntl_getfl(stream)?;
    fcntl_setfl(stream, flags | OFlags::NONBLOCK)?;
    let written = rustix::io::write(stream, bytes);
    fcntl_setfl(stream, flags)?;
    written
}
