//! The real binary in a real pseudo-terminal, seen through a terminal emulator.
//!
//! A test sends keys and then waits for what the screen must show, as in `terminal.send("r").sees("floor")`. Waiting
//! for the screen rather than for a fixed time keeps a test right on a loaded machine.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

/// The longest wait for anything, which is enough for a loaded machine. Nothing here measures speed.
const TIMEOUT: Duration = Duration::from_secs(40);
/// How long one read waits for output, before the awaited condition is tried again.
const READ_TIME: Duration = Duration::from_millis(20);
/// The pause between two tries where there is no output to wait for.
const PAUSE: Duration = Duration::from_millis(2);
/// The width at which a terminal starts.
const COLUMNS: u16 = 80;
/// The height at which a terminal starts.
const ROWS: u16 = 24;

/// A width or height for the emulator, which needs some room even where the program is told that there is none.
fn extent(cells: u16) -> std::num::NonZero<u16> {
    cells.max(2).try_into().unwrap()
}

fn window(columns: u16, rows: u16) -> Winsize {
    Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }
}

/// True if a file becomes ready for reading or writing, as `flags` says, within the time.
fn becomes_ready(file: &impl AsFd, flags: PollFlags, time: Duration) -> bool {
    let timeout = Timespec::try_from(time).unwrap();
    poll(&mut [PollFd::new(file, flags)], Some(&timeout)) == Ok(1)
}

/// A running program and the screen that it draws. The program is killed when this is dropped.
pub struct Terminal {
    /// The user's side of the pseudo-terminal, until it hangs up.
    master: Option<File>,
    child: Child,
    emulator: vt100::Parser,
    /// Every byte that the program has sent.
    pub received: Vec<u8>,
}

impl Terminal {
    /// Runs a program in `folder`, which is also its home unless `environment` names another.
    pub fn start(folder: &Path, environment: &[(&str, &str)], command: &[&str]) -> Self {
        let master: OwnedFd = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).unwrap();
        unlockpt(&master).unwrap();
        tcsetwinsize(&master, window(COLUMNS, ROWS)).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();

        // The first terminal that the leader of a new session opens becomes its controlling one.
        let child = Command::new("setsid")
            .args(["sh", "-c", "exec \"$@\" <>\"$0\" >&0 2>&0", &name])
            .args(command)
            .current_dir(folder)
            .env_clear()
            .envs([
                ("TERM", "xterm-256color"),
                ("LANG", "C.UTF-8"),
                ("PATH", env!("PATH")),
                ("HOME", folder.to_str().unwrap()),
            ])
            .envs(environment.iter().copied())
            .spawn()
            .unwrap();
        Self {
            master: Some(master.into()),
            child,
            emulator: vt100::Parser::new(extent(ROWS), extent(COLUMNS), 0),
            received: Vec::new(),
        }
    }

    fn master(&self) -> &File {
        self.master.as_ref().unwrap()
    }

    /// Passes the output that arrives within the time to the emulator, and says whether there was any.
    fn read_output(&mut self, time: Duration) -> bool {
        let mut buffer = [0; 8192];
        let is_ready = self.master.as_ref().is_some_and(|master| becomes_ready(master, PollFlags::IN, time));
        let count = if is_ready { self.master().read(&mut buffer).unwrap_or(0) } else { 0 };
        self.emulator.process(&buffer[..count]);
        self.received.extend(&buffer[..count]);
        // A closed terminal answers at once, and the caller's loop must not spin.
        if count == 0 {
            std::thread::sleep(PAUSE);
        }
        count > 0
    }

    /// Reads output until a condition holds. `what` names the condition if it never does.
    #[track_caller]
    pub fn wait(&mut self, what: &str, holds: impl Fn(&mut Self) -> bool) -> &mut Self {
        let start = Instant::now();
        while !holds(self) {
            assert!(start.elapsed() < TIMEOUT, "waited in vain for {what}:\n{}", self.text());
            self.read_output(READ_TIME);
        }
        self
    }

    /// Waits until the screen shows a text.
    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.wait(text, |terminal| terminal.text().contains(text))
    }

    /// Waits until the screen does not show a text.
    #[track_caller]
    pub fn loses(&mut self, text: &str) -> &mut Self {
        self.wait(&format!("the end of {text}"), |terminal| !terminal.text().contains(text))
    }

    /// Waits until the dashboard is idle and has sent nothing for half a second.
    #[track_caller]
    pub fn settles(&mut self) -> &mut Self {
        self.wait("silence", |terminal| {
            !terminal.read_output(Duration::from_millis(500)) && terminal.text().contains("idle")
        })
    }

    /// Types keys, all in one packet.
    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.master().write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    /// The text on the screen, as far as output has been read.
    pub fn text(&self) -> String {
        self.screen().contents()
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.emulator.screen_mut().set_size(extent(rows), extent(columns));
        tcsetwinsize(self.master(), window(columns, rows)).unwrap();
        self
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Self {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
        self
    }

    /// Closes the user's side, as a dropped connection does.
    pub fn hang_up(&mut self) -> &mut Self {
        self.master = None;
        self
    }

    /// Waits for the program to end, and reads all that it sent.
    #[track_caller]
    pub fn exit(&mut self) -> ExitStatus {
        self.wait("the exit", |terminal| terminal.child.try_wait().unwrap().is_some());
        while self.read_output(READ_TIME) {}
        self.child.wait().unwrap()
    }

    /// True if the terminal is in the state that a shell expects to get back.
    pub fn is_restored(&self) -> bool {
        let screen = self.screen();
        self.is_cooked() && !screen.alternate_screen() && !screen.bracketed_paste() && !screen.hide_cursor()
    }
}

/// The ways to make the link misbehave, and to watch the program meanwhile.
impl Terminal {
    /// Opens the program's side of the pseudo-terminal.
    fn slave(&self) -> OwnedFd {
        use rustix::fs::{Mode, OFlags, open};
        let name = ptsname(self.master(), Vec::new()).unwrap();
        open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty()).unwrap()
    }

    /// Holds all output back, as flow control does.
    pub fn stop_output(&mut self) -> &mut Self {
        rustix::termios::tcflow(self.slave(), rustix::termios::Action::OOff).unwrap();
        self
    }

    /// Fills the line with output that is not read, as on a stalled link.
    pub fn clog(&mut self) -> &mut Self {
        let slave = self.slave();
        loop {
            let is_full = rustix::io::write(&slave, &[0; 256]).is_err();
            if is_full && !becomes_ready(&slave, PollFlags::OUT, Duration::from_millis(50)) {
                return self;
            }
        }
    }

    /// Waits until nothing has come for a moment, whatever the screen shows.
    #[track_caller]
    pub fn falls_silent(&mut self) -> &mut Self {
        self.wait("silence", |terminal| !terminal.read_output(Duration::from_millis(200)))
    }

    /// Waits for the exit, and reads nothing meanwhile.
    #[track_caller]
    pub fn exit_unread(&mut self) -> ExitStatus {
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < TIMEOUT, "waited in vain for the exit");
            std::thread::sleep(PAUSE);
        }
        self.child.wait().unwrap()
    }

    /// True if the terminal echoes and edits lines itself, and so is not in raw mode.
    pub fn is_cooked(&self) -> bool {
        tcgetattr(self.master()).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
