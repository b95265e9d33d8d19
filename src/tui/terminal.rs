//! The terminal itself: one way in, one way out, and the threads that listen to it.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::Sender;
use std::{panic, thread};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::process;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};

use super::event::{Event, Signal};
use crate::text::printable;

/// No real screen is larger, and a wrong size must not cost gigabytes.
const LARGEST: Size = Size::new(1000, 500);
/// For a terminal that does not tell its size.
const USUAL: Size = Size::new(80, 24);
/// Enough to send a whole frame in one write.
const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

static IS_OPEN: AtomicBool = AtomicBool::new(false);

type Listener = Box<dyn FnOnce(&Sender<Event>) + Send>;

/// Gives the terminal back, for quitting, panics, signals and Ctrl-Z alike. A terminal that has gone is no error here.
pub fn restore() {
    if IS_OPEN.swap(false, SeqCst) {
        let _ = execute!(io::stdout(), DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

pub fn say(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

/// Starts the threads that turn signals, keys and a hang-up into events. None is ever joined, since a dead terminal
/// would keep them from returning.
pub fn listen(events: &Sender<Event>) -> io::Result<()> {
    let (main, report) = (thread::current().id(), panic::take_hook());
    // Other threads' panics become messages, and must leave the screen alone.
    panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == main {
            restore();
            report(panic);
        }
    }));
    let spawn = |listener: Listener| {
        let events = events.clone();
        thread::Builder::new().spawn(move || {
            listener(&events);
            events.send(Event::Signal(Signal::End(SIGHUP))).is_ok()
        })
    };
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
    spawn(Box::new(move |events| {
        for number in &mut signals {
            let signal = match number {
                SIGTSTP => Signal::Suspend,
                SIGCONT => Signal::Continue,
                _ => Signal::End(number),
            };
            let _ = events.send(Event::Signal(signal));
        }
    }))?;
    spawn(Box::new(
        |events| while crossterm::event::read().is_ok_and(|input| events.send(Event::Input(input)).is_ok()) {},
    ))?;
    // SIGHUP goes to the shell, which need not pass it on.
    spawn(Box::new(|_| {
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        // Some systems cannot poll a terminal; the signal must then do.
        while !watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
            thread::park();
        }
    }))?;
    Ok(())
}

/// Does what Ctrl-Z does outside raw mode: asks the whole job to stop.
pub fn request_suspension() -> Result<(), String> {
    // Started as `ssh -t host errfloor`, nothing could ever wake the program again.
    if std::env::var_os("SSH_TTY").is_some() && process::getsid(None) == Ok(process::getpgrp()) {
        return Err("There is no shell to suspend to.".into());
    }
    process::kill_current_process_group(process::Signal::TSTP).map_err(|why| format!("Cannot suspend: {why}."))
}

/// Draws by sending only the cells that changed, and nothing at all if none did.
pub struct Screen {
    backend: CrosstermBackend<BufWriter<Stdout>>,
    shown: Buffer,
    cursor: Option<Position>,
    must_repaint: bool,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        // After a stop that could not be caught, the shell has reset the modes behind crossterm's back.
        if IS_OPEN.swap(true, SeqCst) {
            terminal::disable_raw_mode()?;
        }
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste, cursor::Hide)?;
        let backend = CrosstermBackend::new(BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout()));
        Ok(Self { backend, shown: Buffer::empty(Rect::ZERO), cursor: None, must_repaint: false })
    }

    /// Stops the process. The signal that continues it opens the screen again.
    #[expect(clippy::unused_self, reason = "nothing may draw meanwhile")]
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        signal_hook::low_level::raise(SIGSTOP)
    }

    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(self.backend, CopyToClipboard::to_clipboard_from(text))
    }

    /// Makes the next frame send every cell.
    pub fn repaint_next(&mut self) {
        self.must_repaint = true;
    }

    /// `paint` fills an empty screen, and returns where the cursor belongs.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        if !IS_OPEN.load(SeqCst) {
            return Ok(());
        }
        let Size { width, height } = terminal::window_size().map_or(USUAL, |size| Size::new(size.columns, size.rows));
        let mut next = Buffer::empty(Rect::new(0, 0, width.min(LARGEST.width), height.min(LARGEST.height)));
        let cursor = paint(&mut next);
        if next.area != self.shown.area || self.must_repaint {
            queue!(self.backend, Clear(ClearType::All))?;
            self.shown = Buffer::empty(next.area);
            self.must_repaint = false;
        }
        let changes = self.shown.diff(&next);
        if !changes.is_empty() || cursor != self.cursor {
            self.backend.draw(changes.into_iter())?;
            match cursor {
                Some(Position { x, y }) => queue!(self.backend, cursor::MoveTo(x, y), cursor::Show)?,
                None if self.cursor.is_some() => queue!(self.backend, cursor::Hide)?,
                None => {}
            }
        }
        (self.shown, self.cursor) = (next, cursor);
        Write::flush(&mut self.backend)
    }
}
