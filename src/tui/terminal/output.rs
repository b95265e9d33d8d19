//! Writes to the terminal in such a way that one that does not read cannot keep the program from ending.

use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;
use rustix::termios::{QueueSelector, tcflush};
use signal_hook::consts::SIGHUP;

use super::signals;
use crate::support::text::printable;

/// How often a stalled write looks whether the program must end.
const STALL_CHECK: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
/// The checks that last words wait for a slow terminal, once the program must end.
const CHECKS_FOR_LAST_WORDS: u32 = 3;

/// Waits for as long as the terminal takes. If the program must end meanwhile, the rest is dropped.
pub fn send(bytes: &[u8]) -> io::Result<()> {
    write(io::stdout().as_fd(), bytes, 0).map(drop)
}

/// For what should arrive even if a stalled link wakes only after the program has ended.
pub fn send_last(bytes: &[u8]) {
    let stdout = io::stdout();
    if matches!(write(stdout.as_fd(), bytes, CHECKS_FOR_LAST_WORDS), Ok(false)) {
        // Frames that were never shown make room.
        let _ = tcflush(&stdout, QueueSelector::OFlush);
        let _ = write(stdout.as_fd(), bytes, 0);
    }
}

pub fn say(message: &str) {
    let line = printable(message) + "\n";
    let _ = write(io::stderr().as_fd(), line.as_bytes(), CHECKS_FOR_LAST_WORDS);
}

/// False if it gave up, after so many checks at which the program had to end.
fn write(stream: BorrowedFd, mut bytes: &[u8], mut checks: u32) -> io::Result<bool> {
    while !bytes.is_empty() {
        match write_what_fits(stream, bytes) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Ok(0) | Err(Errno::AGAIN | Errno::INTR) => {
                if signals::ending().is_some() {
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

/// The shell and any child share the stream's flags, so they are changed for one call only.
fn write_what_fits(stream: BorrowedFd, bytes: &[u8]) -> rustix::io::Result<usize> {
    let flags = fcntl_getfl(stream)?;
    fcntl_setfl(stream, flags | OFlags::NONBLOCK)?;
    let written = rustix::io::write(stream, bytes);
    fcntl_setfl(stream, flags)?;
    written
}
