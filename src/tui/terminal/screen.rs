//! The screen that the dashboard draws on.
//!
//! Each frame is compared with the one before, and only the cells that changed are sent. If none changed, nothing at
//! all is sent, so an idle dashboard costs a slow link nothing.

use std::io;

use crossterm::clipboard::CopyToClipboard;
use crossterm::terminal::{Clear, ClearType};
use crossterm::{cursor, queue};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{device, job, modes, output, signals};

pub struct Screen {
    /// The frame that the terminal shows.
    shown: Buffer,
    /// Where the cursor is, unless it is hidden.
    cursor: Option<Position>,
    /// Whether the next frame must send every cell.
    must_repaint: bool,
}

impl Screen {
    /// Takes the terminal for the dashboard. Once the program must end, the terminal is left alone and nothing is
    /// drawn.
    pub fn open() -> io::Result<Self> {
        modes::open()?;
        Ok(Self { shown: Buffer::empty(Rect::ZERO), cursor: None, must_repaint: false })
    }

    /// Stops the process. When SIGCONT continues it, the event loop opens the screen again.
    #[expect(clippy::unused_self, reason = "nothing may draw meanwhile")]
    pub fn suspend(&mut self) -> io::Result<()> {
        modes::restore();
        if signals::ending_signal().is_some() { Ok(()) } else { job::stop() }
    }

    /// Leaves the terminal, its keys and their signals to a child process while `run` runs. The next frame is sent
    /// whole.
    ///
    /// If a signal asks the program to end meanwhile, `run` should end its child and return. The terminal then stays as
    /// the shell had it, and the event loop receives the signal as an event.
    pub fn lend<T>(&mut self, run: impl FnOnce() -> T) -> io::Result<T> {
        let result = signals::left_to_child(|| {
            modes::restore();
            if signals::ending_signal().is_some() {
                return Err(io::ErrorKind::Interrupted.into());
            }
            let result = run();
            modes::clean_up_after_child();
            // The screen is opened while signals still count as the child's: until raw mode is back, one more Ctrl-C
            // would end this program. If the program must end, `open` leaves the terminal alone.
            Self::open().map(|screen| (screen, result))
        });
        let (screen, result) = result?;
        *self = screen;
        Ok(result)
    }

    /// Copies text to the clipboard of the user's terminal, which works over SSH too.
    #[expect(clippy::unused_self, reason = "only the screen's owner may write to the terminal")]
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        let mut bytes = Vec::new();
        queue!(bytes, CopyToClipboard::to_clipboard_from(text))?;
        output::send(&bytes)
    }

    /// Makes the next frame send every cell.
    pub fn repaint_next(&mut self) {
        self.must_repaint = true;
    }

    /// Draws one frame. `paint` fills an empty screen, and returns where the cursor belongs.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        if !modes::is_open() || signals::ending_signal().is_some() {
            return Ok(());
        }
        let mut next = Buffer::empty((Position::ORIGIN, device::size()).into());
        let cursor = paint(&mut next);
        let mut bytes = Vec::new();
        if next.area != self.shown.area || self.must_repaint {
            queue!(bytes, Clear(ClearType::All))?;
            self.shown = Buffer::empty(next.area);
            self.must_repaint = false;
        }
        let changes = self.shown.diff(&next);
        if !changes.is_empty() || cursor != self.cursor {
            CrosstermBackend::new(&mut bytes).draw(changes.into_iter())?;
            match cursor {
                Some(Position { x, y }) => queue!(bytes, cursor::MoveTo(x, y), cursor::Show)?,
                None if self.cursor.is_some() => queue!(bytes, cursor::Hide)?,
                None => {}
            }
        }
        self.shown = next;
        self.cursor = cursor;
        output::send(&bytes)
    }
}
