//! Takes the terminal for the dashboard, and gives it back as it was: raw mode, the alternate screen, bracketed paste,
//! and the reading of keys.
//!
//! The state is global, since the terminal must also be restored from a panic hook. The terminal is *open* while the
//! dashboard has it. The program *must end* once a signal such as SIGTERM has asked it to.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, queue};
use rustix::termios::{OptionalActions, QueueSelector, Termios, tcflush, tcgetattr, tcsetattr};

use super::{device, input, job, output, signals};

/// `kill %1` sends a stopped job both SIGTERM and SIGCONT. After being continued, the program waits this long for the
/// SIGTERM before it stops again.
const SIGNAL_LAG: Duration = Duration::from_millis(100);

static IS_OPEN: AtomicBool = AtomicBool::new(false);
/// The terminal's modes from before the dashboard. They are read only once, since an editor that crashes leaves its own
/// modes behind.
static ORIGINAL: OnceLock<Termios> = OnceLock::new();

pub fn is_open() -> bool {
    IS_OPEN.load(SeqCst)
}

/// Takes the terminal, once the program is in the foreground. Does nothing if the program must end meanwhile.
///
/// This may be called while the terminal is open: after a SIGSTOP, which cannot be caught, the shell has reset the
/// modes.
pub fn open() -> io::Result<()> {
    let must_end = || signals::ending_signal().is_some();
    // The kernel stops a background job that sets the modes, and does so again each time it is continued. Such a job
    // could never be killed, so this loop does the stopping instead.
    while job::is_in_background() && job::has_shell() && !must_end() {
        input::pause();
        signals::wait_until(Some(SIGNAL_LAG), must_end);
        if job::is_in_background() && !must_end() {
            job::stop()?;
        }
    }
    if must_end() {
        return Ok(());
    }
    let keyboard = device::keyboard()?;
    let present = tcgetattr(&keyboard)?;
    let mut raw = ORIGINAL.get_or_init(|| present).clone();
    raw.make_raw();
    IS_OPEN.store(true, SeqCst);
    tcsetattr(&keyboard, OptionalActions::Now, &raw)?;
    input::resume();
    let mut bytes = Vec::new();
    queue!(bytes, EnterAlternateScreen, EnableBracketedPaste, cursor::Hide)?;
    output::send(&bytes)
}

/// Gives the terminal back, for quitting, panics, signals and Ctrl-Z alike. A terminal that has gone is no error here.
pub fn restore() {
    input::pause();
    if IS_OPEN.swap(false, SeqCst) && !job::is_in_background() {
        restore_modes();
        let mut bytes = Vec::new();
        // A frame that was cut short may have left a colour on.
        let plain = SetAttribute(Attribute::Reset);
        let _ = queue!(bytes, plain, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
        output::send_last(&bytes);
    }
}

/// Resets the modes, and drops the unread keys, that a child such as the editor left behind.
pub fn clean_up_after_child() {
    if !job::is_in_background() {
        restore_modes();
        let _ = device::keyboard().map(|keyboard| tcflush(keyboard, QueueSelector::IFlush));
    }
}

/// Restores the original modes at once, without waiting for output that may never drain.
fn restore_modes() {
    if let (Some(original), Ok(keyboard)) = (ORIGINAL.get(), device::keyboard()) {
        let _ = tcsetattr(keyboard, OptionalActions::Now, original);
    }
}
