//! The dashboard, which shows either a problem that errfloor solves or the errors of the user's own code.
//!
//! Keys, signals and finished work arrive as [`event::Event`]s on one channel, and one thread handles them in turn.
//!
//! - `terminal` owns the terminal's modes, its signals and the bytes to and from it.
//! - `shell` is the frame that the two dashboards share: the event loop, the keys, the layout and the overlays.
//! - `problem` and `own` each implement [`shell::Content`], and know nothing of each other.
//!
//! "Own code" is a solver of the user's, which errfloor knows only by the errors that it prints. `external` reads
//! those.

mod event;
mod own;
mod problem;
mod shell;
mod terminal;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, Sender};

pub use own::{OwnCode, RowSource};
pub use shell::keys::{DashboardKind, help_lines};
pub use shell::theme::Dots;

use self::event::Event;
use self::shell::Exit;
use self::shell::dashboard::Dashboard;
use self::shell::event_loop::{Ending, EventLoop};
use self::shell::theme::Theme;
use self::shell::view::View;
use self::terminal::Screen;
use crate::problem::{Options, Problem};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::exit;

/// What the dashboard starts on.
pub enum Opened {
    Problem(Box<(Problem, Options)>),
    OwnCode(Box<OwnCode>),
}

/// Runs the dashboard until the user quits or a signal ends it. `dots` are the characters that curves are drawn with.
/// If none are given, the locale picks them.
pub fn run(opened: Opened, dots: Option<Dots>) -> Result<()> {
    let theme = Theme::from_environment(dots);
    let (sender, events) = mpsc::channel();
    let ending = match opened {
        Opened::Problem(given) => {
            let (problem, options) = *given;
            problem::start(problem, &options, theme, sender.clone())
                .and_then(|dashboard| run_in_terminal(dashboard, &sender, &events))
        }
        Opened::OwnCode(code) => run_in_terminal(own::start(*code, theme, sender.clone()), &sender, &events),
    };
    match ending {
        Ok(Ending::Quit) => Ok(()),
        Ok(Ending::Signal(signal)) => exit::as_if_killed_by(signal),
        Err(why) => Err(Error::new(ErrorKind::Computation, format!("the terminal failed: {why}"))),
    }
}

/// Runs the event loop. However that ends, even by a panic, unsaved work is kept and the terminal is restored.
fn run_in_terminal<C: View>(
    mut dashboard: Dashboard<C>,
    sender: &Sender<Event>,
    events: &Receiver<Event>,
) -> io::Result<Ending> {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        terminal::listen(sender)?;
        let ending = EventLoop::new(&mut dashboard, Screen::open()?).run(events);
        // Once a signal has told the program to end, that signal is the cause of any failure.
        ending.or_else(|why| terminal::ending_signal().map(Ending::Signal).ok_or(why))
    }));

    // The work is put away first, because the terminal may be gone or stuck.
    let exit = if matches!(outcome, Ok(Ok(Ending::Quit))) { Exit::Quit } else { Exit::CutOff };
    let last_lines = dashboard.content.close(exit, &dashboard.shell);
    terminal::restore();
    for line in &last_lines {
        terminal::say(line);
    }
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}
