//! The event loop, which feeds events to a dashboard, carries out its effects, and decides when to draw.
//!
//! The loop is made for slow connections. A key is answered at once, results are drawn at a limited rate, and an idle
//! dashboard draws nothing and sleeps.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use signal_hook::consts::SIGINT;

use super::dashboard::Dashboard;
use super::files::watch::FileWatch;
use super::view::View;
use super::{Effect, files, outside_editor};
use crate::tui::event::{Event, Signal};
use crate::tui::terminal::{self, Screen};

/// New results are drawn no more often than this.
const FRAME_INTERVAL: Duration = Duration::from_millis(55);
/// While work runs and nothing else changes, its progress is drawn this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// Why the event loop has ended.
pub enum Ending {
    Quit,
    /// The program is to end as if the signal with this number had killed it.
    Signal(i32),
}

/// How soon the screen must catch up with the state. Later variants are more urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Redraw {
    NotNeeded,
    AtNextFrame,
    AtOnce,
}

/// A dashboard on a screen, with what is needed to time its frames.
pub struct EventLoop<'a, C: View> {
    dashboard: &'a mut Dashboard<C>,
    screen: Screen,
    watch: FileWatch,
    redraw: Redraw,
    last_drawn: Instant,
    /// The last key that was pressed. The same key twice in a row is taken for a key that is held down.
    last_key: Option<KeyEvent>,
}

impl<'a, C: View> EventLoop<'a, C> {
    pub fn new(dashboard: &'a mut Dashboard<C>, screen: Screen) -> Self {
        Self {
            dashboard,
            screen,
            watch: FileWatch::new(),
            redraw: Redraw::AtOnce,
            last_drawn: Instant::now(),
            last_key: None,
        }
    }

    /// Handles events until the user quits or a signal ends the program.
    pub fn run(mut self, events: &Receiver<Event>) -> io::Result<Ending> {
        loop {
            self.reread_changed_file()?;
            self.dashboard.content.dispatch(&mut self.dashboard.shell);

            // Events that are already waiting are handled before drawing, unless they have held up a whole frame.
            let waiting = events.try_recv().ok();
            let is_overdue = self.time_to_next_frame() == Some(Duration::ZERO);
            if is_overdue || (self.redraw == Redraw::AtOnce && waiting.is_none()) {
                self.draw()?;
            }

            if let Some(event) = waiting.or_else(|| self.wait(events))
                && let Some(ending) = self.handle(event)?
            {
                return Ok(ending);
            }
        }
    }

    /// Has the content read its watched file again, if that file has changed.
    fn reread_changed_file(&mut self) -> io::Result<()> {
        let Dashboard { content, shell } = &mut *self.dashboard;
        if let Some(file) = content.watched_file(shell)
            && self.watch.has_changed(file)
        {
            shell.request_file(C::reread(file.into()));
            self.redraw = self.redraw.max(Redraw::AtNextFrame);
            self.carry_out_effects()?;
        }
        Ok(())
    }

    /// Sleeps until an event comes. Returns `None` if it is time to draw or to poll the watched file first.
    fn wait(&self, events: &Receiver<Event>) -> Option<Event> {
        let watched_file = self.dashboard.content.watched_file(&self.dashboard.shell);
        let time_to_next_poll = watched_file.map(|_| self.watch.time_to_next_poll());
        match [self.time_to_next_frame(), time_to_next_poll].into_iter().flatten().min() {
            Some(timeout) => events.recv_timeout(timeout).ok(),
            None => events.recv().ok(),
        }
    }

    /// The time until a frame is due, or `None` while there is nothing to draw, so that an idle dashboard sleeps.
    fn time_to_next_frame(&self) -> Option<Duration> {
        let interval = match self.redraw {
            Redraw::AtNextFrame | Redraw::AtOnce => FRAME_INTERVAL,
            Redraw::NotNeeded if self.dashboard.content.is_busy() => PROGRESS_INTERVAL,
            Redraw::NotNeeded => return None,
        };
        Some(interval.saturating_sub(self.last_drawn.elapsed()))
    }

    fn draw(&mut self) -> io::Result<()> {
        self.screen.draw(|buffer| self.dashboard.draw(buffer))?;
        self.redraw = Redraw::NotNeeded;
        self.last_drawn = Instant::now();
        Ok(())
    }

    /// Handles one event and its effects. Returns the ending if the loop is to end.
    fn handle(&mut self, event: Event) -> io::Result<Option<Ending>> {
        self.redraw = self.redraw.max(Redraw::AtNextFrame);
        match event {
            Event::Input(input, turn) if terminal::is_current(turn) => self.handle_input(input),
            Event::Input(..) => {}
            Event::Finished(work) => self.dashboard.content.receive(work, &mut self.dashboard.shell),
            Event::Signal(Signal::Resize(size)) => self.handle_input(TerminalEvent::Resize(size.width, size.height)),
            Event::Signal(Signal::Suspend) => self.screen.suspend()?,
            Event::Signal(Signal::Continue) => self.screen = Screen::open()?,
            Event::Signal(Signal::End(signal)) => return Ok(Some(Ending::Signal(signal))),
        }
        self.carry_out_effects()
    }

    fn handle_input(&mut self, input: TerminalEvent) {
        let mut is_held = false;
        if let TerminalEvent::Key(key) = input {
            is_held = self.last_key == Some(key);
            self.last_key = Some(key);
        }
        // A key that is held during a solve must not raise the frame rate.
        if !(is_held && self.dashboard.content.is_busy()) {
            self.redraw = Redraw::AtOnce;
        }
        self.dashboard.update(input);
    }

    /// Empties the queue of effects, to which the outcome of a file request may add more.
    fn carry_out_effects(&mut self) -> io::Result<Option<Ending>> {
        while let Some(effect) = self.dashboard.shell.next_effect() {
            match effect {
                Effect::File(request) => self.dashboard.receive_file(files::run(request)),
                Effect::Edit(path) => {
                    if let Err(why) = self.screen.lend(|| outside_editor::edit(&path))? {
                        self.dashboard.shell.complain(why);
                    }
                }
                Effect::Copy(text) => self.screen.copy(&text)?,
                Effect::Repaint => self.screen.repaint_next(),
                Effect::Suspend => {
                    if let Err(why) = terminal::request_suspension() {
                        self.dashboard.shell.complain(why);
                    }
                }
                Effect::Quit => return Ok(Some(Ending::Quit)),
                Effect::Abandon => return Ok(Some(Ending::Signal(SIGINT))),
            }
        }
        Ok(None)
    }
}
