//! The dashboard.
//!
//! Input, signals and the worker feed one channel. [`App::update`] turns each event into new state and a list of
//! effects, and does no I/O itself. The views only read that state.

mod actions;
mod app;
mod content;
mod event;
mod files;
mod keys;
mod overlay;
mod pane;
mod recovery;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod text_field;
mod theme;
mod typing;
mod view;
mod widgets;
mod work;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, io};

pub use keys::KEYS;
pub use theme::Dots;

use self::app::{App, Effect};
use self::event::{Event, Signal};
use self::state::scheduler::WorkOrder;
use self::terminal::Screen;
use self::work::study_performer::StudyPerformer;
use self::work::worker::Worker;
use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Options, Problem};

/// Results and progress are drawn no more often than this. A key is answered at once.
const FRAME: Duration = Duration::from_millis(55);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// A locale that is named and is not UTF-8 cannot show braille. Where none is named, terminals are UTF-8 by now.
fn dots_for_locale() -> Dots {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].iter().filter_map(env::var_os).find(|value| !value.is_empty());
    let is_utf8 = locale.is_none_or(|locale| crate::text::folded(&locale.to_string_lossy()).contains("utf8"));
    if is_utf8 { Dots::Braille } else { Dots::Ascii }
}

pub fn run(problem: Problem, options: &Options, dots: Option<Dots>) -> Result<()> {
    let mut app = App::new(problem, options, dots.unwrap_or_else(dots_for_locale));
    app.has_color = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if let Some(found) = recovery::newest() {
        app.offer_recovery(found);
    }
    let (sender, events) = mpsc::channel();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        terminal::listen(&sender)?;
        drive(&mut app, &mut Screen::open()?, &Worker::start(StudyPerformer::default(), sender)?, &events)
    }));
    // Unless the user chose to quit, edits are put away first: the terminal may be gone, or stuck.
    let rescued = (!matches!(outcome, Ok(Ok(None)))).then(|| recovery::rescue(&app)).flatten();
    terminal::restore();
    if let Some(message) = rescued {
        terminal::say(&message);
    }
    match outcome.unwrap_or_else(|panic| resume_unwind(panic)) {
        Ok(Some(signal)) => std::process::exit(128 + signal),
        Ok(None) => Ok(()),
        Err(why) => Err(Error::new(ErrorKind::Computation, format!("the terminal failed: {why}"))),
    }
}

/// Runs until the user quits, or until a signal, which it returns, ends the program.
fn drive(app: &mut App, screen: &mut Screen, worker: &Worker, events: &Receiver<Event>) -> io::Result<Option<i32>> {
    let (mut drawn, mut is_stale, mut is_urgent) = (Instant::now(), true, true);
    let mut pending = Vec::new();
    loop {
        while let Some(effect) = pending.pop() {
            match effect {
                Effect::Copy(text) => screen.copy(&text)?,
                Effect::Suspend => app.notify_if_failed(terminal::request_suspension()),
                Effect::Quit => return Ok(None),
                Effect::Abandon => return Ok(Some(signal_hook::consts::SIGINT)),
                Effect::File(effect) => pending.extend(files::perform(app, effect)),
            }
        }
        match app.schedule() {
            Some(WorkOrder::Start(request)) => worker.begin(*request),
            Some(WorkOrder::Cancel) => worker.cancel(),
            None => {}
        }
        let wait = if is_stale { Some(FRAME) } else { app.is_busy().then_some(PROGRESS_INTERVAL) };
        let mut wait = wait.map(|wait| wait.saturating_sub(drawn.elapsed()));
        let mut event = events.try_recv().ok();
        // Keys that are already waiting are taken first, unless they never end.
        if is_urgent && event.is_none() || wait == Some(Duration::ZERO) {
            app.progress = worker.progress();
            screen.draw(app)?;
            (drawn, is_stale, is_urgent) = (Instant::now(), false, false);
            wait = app.is_busy().then_some(PROGRESS_INTERVAL);
        }
        event = event.or_else(|| wait.map_or_else(|| events.recv().ok(), |wait| events.recv_timeout(wait).ok()));
        match event {
            Some(Event::Input(input)) => {
                // A held key during a solve must not raise the frame rate.
                is_urgent |= !(app.is_busy() && app.repeats(&input));
                pending.extend(app.update(input));
            }
            Some(Event::Reply(reply)) => app.receive(*reply),
            Some(Event::Signal(Signal::Suspend)) => screen.suspend()?,
            Some(Event::Signal(Signal::Continue)) => *screen = Screen::open()?,
            Some(Event::Signal(Signal::End(signal))) => return Ok(Some(signal)),
            None => continue,
        }
        is_stale = true;
    }
}
