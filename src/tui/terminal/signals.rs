//! Turns signals into events for the dashboard.
//!
//! Some code waits outside the event loop, such as a stalled write or the wait for the user's editor. It cannot receive
//! events, so the signal that asks the program to end is also kept here, where [`ending_signal`] and [`wait_until`] see
//! it.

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

/// The first signal that asked the program to end.
static ENDING: OnceLock<i32> = OnceLock::new();
/// [`wait_until`] tests its condition under this lock, so that it cannot miss a signal between the test and the sleep.
static WAITING: Mutex<()> = Mutex::new(());
static WOKEN: Condvar = Condvar::new();
/// Whether the terminal has been left to a child, such as the user's editor.
static IS_LENT: AtomicBool = AtomicBool::new(false);
/// Whether a Ctrl-C or Ctrl-\ came that was not meant for a child. The signal handler itself sets this flag. The flag
/// is cleared when a child ends, since the listening thread may hear of the child's Ctrl-C only after the child has
/// gone.
static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The first signal that asked the program to end.
pub fn ending_signal() -> Option<i32> {
    ENDING.get().copied()
}

/// Sleeps until `is_done` is true, or for at most `limit`. The condition is tested when a child process ends and when
/// the program must end.
pub fn wait_until(limit: Option<Duration>, mut is_done: impl FnMut() -> bool) {
    let guard = lock(&WAITING);
    match limit {
        Some(limit) => drop(WOKEN.wait_timeout_while(guard, limit, |()| !is_done())),
        None => drop(WOKEN.wait_while(guard, |()| !is_done())),
    }
}

fn wake_waiters() {
    let _guard = lock(&WAITING);
    WOKEN.notify_all();
}

/// Records that the program must end, for code that waits outside the event loop.
pub fn note_ending(signal: i32) {
    ENDING.get_or_init(|| signal);
    wake_waiters();
}

/// Asks the program to end, as this signal does.
pub fn end(signal: i32, events: &Sender<Event>) {
    note_ending(signal);
    let _ = events.send(Event::Signal(Signal::End(signal)));
}

/// Calls `run`. Meanwhile, the signals of Ctrl-C, Ctrl-\ and Ctrl-Z are taken to be meant for a child.
pub fn left_to_child<T>(run: impl FnOnce() -> T) -> T {
    IS_LENT.store(true, SeqCst);
    let result = run();
    IS_INTERRUPTED.store(false, SeqCst);
    IS_LENT.store(false, SeqCst);
    result
}

/// Starts a thread that waits for signals, and one that waits for the terminal to hang up.
pub fn listen(events: Sender<Event>) -> io::Result<()> {
    for number in [SIGINT, SIGQUIT] {
        signal_hook::flag::register(number, Arc::clone(&IS_INTERRUPTED))?;
    }
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH, SIGCHLD])?;
    let hang_ups = events.clone();
    thread::Builder::new().spawn(move || signals.forever().for_each(|number| pass_on(number, &events)))?;
    // When the terminal hangs up, SIGHUP goes to the shell, which need not pass it on. So the terminal is watched too.
    thread::Builder::new().spawn(move || {
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        // Some systems cannot poll a terminal; there, only SIGHUP tells of a hang-up.
        if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
            end(SIGHUP, &hang_ups);
        }
    })?;
    Ok(())
}

/// Acts on one signal, which for most means sending an event.
fn pass_on(number: i32, events: &Sender<Event>) {
    let is_lent = IS_LENT.load(SeqCst);
    let send = |signal| drop(events.send(Event::Signal(signal)));
    match number {
        SIGCHLD => wake_waiters(),
        SIGWINCH => send(Signal::Resize(device::size())),
        // Nothing could continue the program.
        SIGTSTP if !job::has_shell() => {}
        // The shell waits for this process, so it must stop with the child.
        SIGTSTP if is_lent => drop(job::stop()),
        SIGTSTP => send(Signal::Suspend),
        // These signals are the child's, while it has the terminal.
        SIGCONT | SIGINT | SIGQUIT if is_lent => {}
        SIGCONT => send(Signal::Continue),
        // The signal was meant for a child that has ended since.
        SIGINT | SIGQUIT if !IS_INTERRUPTED.load(SeqCst) => {}
        // SIGTERM, SIGHUP, and a SIGINT or SIGQUIT that was meant for this program.
        _ => end(number, events),
    }
}
