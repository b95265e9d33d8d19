//! The dashboard.
//!
//! Input, signals and the worker feed one channel. [`app::App`] routes each event to its parts and returns a list of
//! effects, which the [`EventLoop`] carries out. Each folder imports only from those before it: `work`, `state`,
//! `content`, `pane`, `overlay`, `own`. The last is the dashboard for the user's own code.

mod event;
mod own;
mod problem;
mod shell;
mod terminal;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::{env, io};

pub use own::{OwnCode, RowSource};
pub use shell::keys::KEYS;
pub use shell::theme::Dots;

use self::own::OwnCodeDashboard;
use self::problem::dashboard::ProblemDashboard;
use self::shell::dashboard::Dashboard;
use self::shell::event_loop::{Ending, EventLoop};
use self::shell::theme::Theme;
use self::terminal::Screen;
use crate::problem::{Options, Problem};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::exit;

/// A locale that is named and is not UTF-8 cannot show braille. Where none is named, terminals are UTF-8 by now.
fn dots_for_locale() -> Dots {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].iter().filter_map(env::var_os).find(|value| !value.is_empty());
    let is_utf8 = locale.is_none_or(|locale| crate::support::text::folded(&locale.to_string_lossy()).contains("utf8"));
    if is_utf8 { Dots::Braille } else { Dots::Ascii }
}

/// What the dashboard starts on.
pub enum Opened {
    Problem(Box<(Problem, Options)>),
    OwnCode(Box<OwnCode>),
}

pub fn run(opened: Opened, dots: Option<Dots>) -> Result<()> {
    let has_color = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let theme = Theme { dots: dots.unwrap_or_else(dots_for_locale), has_color };
    let failed = |why: io::Error| Error::new(ErrorKind::Computation, format!("the terminal failed: {why}"));
    let (sender, events) = mpsc::channel();
    let mut dashboard: Box<dyn Dashboard> = match opened {
        Opened::Problem(given) => {
            let (problem, options) = *given;
            Box::new(ProblemDashboard::start(problem, &options, theme, sender.clone()).map_err(failed)?)
        }
        Opened::OwnCode(code) => Box::new(OwnCodeDashboard::new(*code, theme, sender.clone())),
    };
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        terminal::listen(&sender)?;
        let ending = EventLoop::new(&mut *dashboard, Screen::open()?).run(&events);
        // What fails once the program must end, fails for that reason.
        ending.or_else(|why| terminal::ending().map(Ending::Signal).ok_or(why))
    }));
    // Work is put away first: the terminal may be gone, or stuck.
    let last_words = dashboard.close(matches!(outcome, Ok(Ok(Ending::Quit))));
    terminal::restore();
    for line in &last_words {
        terminal::say(line);
    }
    match outcome.unwrap_or_else(|panic| resume_unwind(panic)).map_err(failed)? {
        Ending::Signal(signal) => exit::as_if_killed_by(signal),
        Ending::Quit => Ok(()),
    }
}
