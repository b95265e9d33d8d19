//! Job control: whether the program may be suspended, and whether it is in the foreground of its terminal.
//!
//! In raw mode Ctrl-Z is an ordinary key, so the dashboard must suspend itself. Suspending is safe only if a shell is
//! there to continue the program; otherwise the user would be left with a frozen terminal.

use std::{fs, io};

use rustix::process::{self, Signal};
use rustix::termios::tcgetpgrp;

/// Does what Ctrl-Z does outside raw mode: asks the whole job to stop.
pub fn request_suspension() -> Result<(), String> {
    if !has_shell() {
        return Err("There is no shell to suspend to.".into());
    }
    process::kill_current_process_group(Signal::TSTP).map_err(|why| format!("Cannot suspend: {why}."))
}

/// Stops this process, and returns when it is continued.
pub fn stop() -> io::Result<()> {
    signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)
}

pub fn is_in_background() -> bool {
    tcgetpgrp(io::stdout()).is_ok_and(|foreground| foreground != process::getpgrp())
}

/// Whether anything could continue a stopped job: an ancestor in the same session, but outside the process group.
/// There is none under `xterm -e` or `ssh -t`. The kernel makes this check for SIGTSTP, but not for SIGSTOP.
pub fn has_shell() -> bool {
    let Some(own) = ProcessIds::of("self") else {
        // Without /proc, assume a shell unless this job leads its own session.
        return process::getsid(None) != Ok(process::getpgrp());
    };
    let mut ancestors = std::iter::successors(ProcessIds::of(&own.parent), |ancestor| ProcessIds::of(&ancestor.parent));
    match ancestors.find(|ancestor| ancestor.group != own.group) {
        Some(ancestor) => ancestor.session == own.session,
        // Other users' processes may be hidden in /proc, so here too assume a shell unless this job leads its own
        // session.
        None => own.group != own.session,
    }
}

/// The ids of the parent, the process group and the session of a process, as /proc writes them.
struct ProcessIds {
    parent: String,
    group: String,
    session: String,
}

impl ProcessIds {
    fn of(process: &str) -> Option<Self> {
        let status = fs::read(format!("/proc/{process}/stat")).ok()?;
        let status = String::from_utf8_lossy(&status);
        // The program's name, in brackets, may hold anything. After it come the state, and then the three ids.
        let mut fields = status.rsplit_once(')')?.1.split_whitespace().skip(1).map(String::from);
        Some(Self { parent: fields.next()?, group: fields.next()?, session: fields.next()? })
    }
}
