//! The thread that reads keys, and only while the terminal is the dashboard's.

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

/// As much as a terminal's line holds.
const READ_BYTES: usize = 4096;

struct ReadingGate {
    is_open: bool,
    turn: Turn,
}

/// Held during each read, so that none is under way once [`pause`] has returned.
static GATE: Mutex<ReadingGate> = Mutex::new(ReadingGate { is_open: false, turn: Turn(0) });
static OPENED: Condvar = Condvar::new();

pub fn pause() {
    let mut gate = lock(&GATE);
    *gate = ReadingGate { is_open: false, turn: Turn(gate.turn.0 + 1) };
}

pub fn resume() {
    lock(&GATE).is_open = true;
    OPENED.notify_all();
}

/// Keys that still waited when the terminal was given away were meant for whatever took it.
pub fn is_current(turn: Turn) -> bool {
    lock(&GATE).turn == turn
}

pub fn listen(events: Sender<Event>) -> io::Result<()> {
    let keyboard = device::keyboard()?;
    let read_all = move || {
        while read_for_one_turn(&keyboard, &events).is_ok() {}
        signals::end(SIGHUP, &events);
    };
    thread::Builder::new().spawn(read_all).map(drop)
}

/// An error means that the terminal has gone.
fn read_for_one_turn(keyboard: &File, events: &Sender<Event>) -> rustix::io::Result<()> {
    let turn = OPENED.wait_while(lock(&GATE), |gate| !gate.is_open).unwrap_or_else(PoisonError::into_inner).turn;
    let (mut decoder, mut buffer) = (KeyDecoder::default(), [0; READ_BYTES]);
    loop {
        let patience = decoder.patience().and_then(|time| Timespec::try_from(time).ok());
        // Waiting takes nothing from the terminal, so it need not be interrupted for a pause.
        let ready = poll(&mut [PollFd::new(keyboard, PollFlags::IN)], patience.as_ref());
        let gate = lock(&GATE);
        if gate.turn != turn {
            return Ok(());
        }
        let read = |count| (count > 0).then(|| rustix::io::read(keyboard, &mut buffer)).transpose();
        let inputs = match ready.and_then(read) {
            Ok(None) => decoder.time_out(),
            Ok(Some(0)) => return Err(Errno::IO),
            Ok(Some(count)) => decoder.feed(&buffer[..count]),
            Err(Errno::INTR | Errno::AGAIN) => continue,
            Err(why) => return Err(why),
        };
        for input in inputs {
            let _ = events.send(Event::Input(input, turn));
        }
    }
}
