//! The terminal as a device: the file that keys are read from, and the size of the screen.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;

use ratatui::layout::Size;
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::termios::tcgetwinsize;

/// No real screen is larger, and a wrong size must not cost gigabytes.
const LARGEST: Size = Size::new(1000, 500);
/// The size that is assumed for a terminal that does not tell its own.
const USUAL: Size = Size::new(80, 24);

/// Opens the terminal for reading keys. Standard input may be a pipe that the problem came through, so standard output
/// and `/dev/tty` are tried too.
pub fn keyboard() -> io::Result<File> {
    let stdin = io::stdin();
    let stdout = io::stdout();
    let inherited = [stdin.as_fd(), stdout.as_fd()]
        .into_iter()
        .find(|stream| stream.is_terminal() && fcntl_getfl(stream).is_ok_and(|flags| !flags.contains(OFlags::WRONLY)));
    match inherited {
        Some(stream) => stream.try_clone_to_owned().map(File::from),
        None => File::options().read(true).write(true).open("/dev/tty"),
    }
}

/// The size of the screen, as the terminal tells it, or else as `COLUMNS` and `LINES` do.
pub fn size() -> Size {
    // A size that was never set, as on a serial line, reads as zero.
    let told = tcgetwinsize(io::stdout()).map_or(Size::ZERO, |size| Size::new(size.ws_col, size.ws_row));
    let width = if told.width > 0 { told.width } else { from_environment("COLUMNS").unwrap_or(USUAL.width) };
    let height = if told.height > 0 { told.height } else { from_environment("LINES").unwrap_or(USUAL.height) };
    Size::new(width.min(LARGEST.width), height.min(LARGEST.height))
}

/// The positive number in an environment variable.
fn from_environment(variable: &str) -> Option<u16> {
    let cells: u16 = std::env::var(variable).ok()?.trim().parse().ok()?;
    (cells > 0).then_some(cells)
}
