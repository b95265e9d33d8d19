//! Turns signals into events, and tells whatever waits outside the event loop that the program must end.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, LazyLock, Mutex, OnceLock};
use std::time::Duration;
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;

use super::{device, job};
use crate::support::sync::lock;
use crate::tui::event::{Event, Signal};

static ENDING: OnceLock<i32> = OnceLock::new();
static WAITERS: (Mutex<()>, Condvar) = (Mutex::new(()), Condvar::new());
static IS_LENT: AtomicBool = AtomicBool::new(false);
/// Set by the handler itself. The thread may hear of a Ctrl-C only after the child that it was meant for has gone.
static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The first signal that asked the program to end.
pub fn ending() -> Option<i32> {
    ENDING.get().copied()
}

/// Sleeps until `holds`, which is tried after each signal, the end of a child included.
pub fn wait_until(limit: Option<Duration>, mut holds: impl FnMut() -> bool) {
    let (guard, woken) = (lock(&WAITERS.0), &WAITERS.1);
    match limit {
        Some(limit) => drop(woken.wait_timeout_while(guard, limit, |()| !holds())),
        None => drop(woken.wait_while(guard, |()| !holds())),
    }
}

fn wake_waiters() {
    let _guard = lock(&WAITERS.0);
    WAITERS.1.notify_all();
}

pub fn note_ending(signal: i32) {
    ENDING.get_or_init(|| signal);
    wake_waiters();
}

pub fn end(signal: i32, events: &Sender<Event>) {
    note_ending(signal);
    let _ = events.send(Event::Signal(Signal::End(signal)));
}

/// While `run` runs, the signals that keys make are meant for a child.
pub fn left_to_child<T>(run: impl FnOnce() -> T) -> T {
    IS_LENT.store(true, SeqCst);
    let result = run();
    IS_INTERRUPTED.store(false, SeqCst);
    IS_LENT.store(false, SeqCst);
    result
}

pub fn listen(events: Sender<Event>) -> io::Result<()> {
    for number in [SIGINT, SIGQUIT] {
        signal_hook::flag::register(number, Arc::clone(&IS_INTERRUPTED))?;
    }
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH, SIGCHLD])?;
    let hang_ups = events.clone();
    thread::Builder::new().spawn(move || signals.forever().for_each(|number| pass_on(number, &events)))?;
    // SIGHUP goes to the shell, which need not pass it on.
    thread::Builder::new().spawn(move || {
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        // Some systems cannot poll a terminal; the signal must then do.
        if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
            end(SIGHUP, &hang_ups);
        }
    })?;
    Ok(())
}

fn pass_on(number: i32, events: &Sender<Event>) {
    let is_lent = IS_LENT.load(SeqCst);
    let send = |signal| drop(events.send(Event::Signal(signal)));
    match number {
        SIGCHLD => wake_waiters(),
        SIGWINCH => send(Signal::Resize(device::size())),
        SIGTSTP if !job::has_shell() => {}
        // The shell waits for this process, so it must stop with the child.
        SIGTSTP if is_lent => drop(job::stop()),
        SIGTSTP => send(Signal::Suspend),
        SIGCONT | SIGINT | SIGQUIT if is_lent => {}
        SIGCONT => send(Signal::Continue),
        SIGINT | SIGQUIT if !IS_INTERRUPTED.load(SeqCst) => {}
        _ => end(number, events),
    }
}
