//! The thread that reads keys.
//!
//! The thread must not read while the terminal belongs to the shell or to the user's editor, or it would steal their
//! keys. So reading can be paused. Each stretch between two pauses is a [`Turn`], and every key carries the turn in
//! which it was read. The dashboard drops keys of an earlier turn.

use std::fs::File;
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, PoisonError};
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use signal_hook::consts::SIGHUP;

use super::decoder::KeyDecoder;
use super::{device, signals};
use crate::support::sync::lock;
use crate::tui::event::{Event, Turn};

/// The size of a terminal's input buffer, so that one read takes all that is waiting.
const READ_BYTES: usize = 4096;

/// Whether keys may be read, and which turn they belong to.
struct ReadingGate {
    is_open: bool,
    turn: Turn,
}

/// This lock is held during each read, so that no read is under way once [`pause`] has returned.
static GATE: Mutex<ReadingGate> = Mutex::new(ReadingGate { is_open: false, turn: Turn(0) });
static OPENED: Condvar = Condvar::new();

/// Stops reading keys, and ends the present turn.
pub fn pause() {
    let mut gate = lock(&GATE);
    *gate = ReadingGate { is_open: false, turn: Turn(gate.turn.0 + 1) };
}

pub fn resume() {
    lock(&GATE).is_open = true;
    OPENED.notify_all();
}

/// True if keys of this turn still count. Keys that were unhandled when the terminal was given away were meant for
/// whatever took it.
pub fn is_current(turn: Turn) -> bool {
    lock(&GATE).turn == turn
}

/// Starts the thread. If the terminal goes away, the thread asks the program to end, as a hang-up does.
pub fn listen(events: Sender<Event>) -> io::Result<()> {
    let keyboard = device::keyboard()?;
    let read_all = move || {
        while read_for_one_turn(&keyboard, &events).is_ok() {}
        signals::end(SIGHUP, &events);
    };
    thread::Builder::new().spawn(read_all).map(drop)
}

/// Waits until reading is allowed, and sends keys until the next pause. An error means that the terminal has gone.
fn read_for_one_turn(keyboard: &File, events: &Sender<Event>) -> rustix::io::Result<()> {
    let turn = OPENED.wait_while(lock(&GATE), |gate| !gate.is_open).unwrap_or_else(PoisonError::into_inner).turn;
    let mut decoder = KeyDecoder::default();
    let mut buffer = [0; READ_BYTES];
    loop {
        let timeout = decoder.timeout().and_then(|time| Timespec::try_from(time).ok());
        // Waiting takes nothing from the terminal, so it need not be interrupted for a pause.
        let ready = poll(&mut [PollFd::new(keyboard, PollFlags::IN)], timeout.as_ref());
        let gate = lock(&GATE);
        if gate.turn != turn {
            return Ok(());
        }
        let has_timed_out = ready == Ok(0);
        let inputs = if has_timed_out {
            decoder.flush()
        } else {
            match ready.and_then(|_| rustix::io::read(keyboard, &mut buffer)) {
                // The end of the input means that the terminal has hung up.
                Ok(0) => return Err(Errno::IO),
                Ok(count) => decoder.feed(&buffer[..count]),
                Err(Errno::INTR | Errno::AGAIN) => continue,
                Err(why) => return Err(why),
            }
        };
        for input in inputs {
            let _ = events.send(Event::Input(input, turn));
        }
    }
}
