//! Feeds events to the application, carries out its effects, and decides when to draw.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use crossterm::event::{Event as InputEvent, KeyEvent};
use signal_hook::consts::SIGINT;

use super::dashboard::Dashboard;
use super::effect::Effect;
use super::files;
use super::files::watch::FileWatch;
use super::outside_editor;
use crate::tui::event::{Event, Signal};
use crate::tui::terminal::{self, Screen};

/// Results and progress are drawn no more often than this. A key is answered at once.
const FRAME: Duration = Duration::from_millis(55);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

pub enum Ending {
    Quit,
    Signal(i32),
}

/// How soon the screen must catch up with the state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Redraw {
    NotNeeded,
    AtNextFrame,
    AtOnce,
}

pub struct EventLoop<'a> {
    app: &'a mut dyn Dashboard,
    screen: Screen,
    watch: FileWatch,
    redraw: Redraw,
    last_drawn: Instant,
    last_key: Option<KeyEvent>,
}

impl<'a> EventLoop<'a> {
    pub fn new(app: &'a mut dyn Dashboard, screen: Screen) -> Self {
        Self {
            app,
            screen,
            watch: FileWatch::new(),
            redraw: Redraw::AtOnce,
            last_drawn: Instant::now(),
            last_key: None,
        }
    }

    pub fn run(mut self, events: &Receiver<Event>) -> io::Result<Ending> {
        loop {
            if let Some(file) = self.app.watched_file().filter(|file| self.watch.has_changed(file)) {
                self.redraw = self.redraw.max(Redraw::AtNextFrame);
                self.carry_out(vec![Effect::File(self.app.reread(file.into()))])?;
            }
            self.app.dispatch();
            let waiting = events.try_recv().ok();
            // Keys that are already waiting are taken first, unless they never end.
            let is_overdue = self.time_to_next_frame() == Some(Duration::ZERO);
            if is_overdue || (self.redraw == Redraw::AtOnce && waiting.is_none()) {
                self.draw()?;
            }
            let next_look = self.app.watched_file().map(|_| self.watch.time_to_next_look());
            let event = waiting.or_else(|| match self.time_to_next_frame().into_iter().chain(next_look).min() {
                Some(time) => events.recv_timeout(time).ok(),
                None => events.recv().ok(),
            });
            if let Some(event) = event
                && let Some(ending) = self.handle(event)?
            {
                return Ok(ending);
            }
        }
    }

    /// None while there is nothing to draw, so that an idle dashboard sleeps.
    fn time_to_next_frame(&self) -> Option<Duration> {
        let interval = match self.redraw {
            Redraw::AtNextFrame | Redraw::AtOnce => FRAME,
            Redraw::NotNeeded if self.app.is_busy() => PROGRESS_INTERVAL,
            Redraw::NotNeeded => return None,
        };
        Some(interval.saturating_sub(self.last_drawn.elapsed()))
    }

    fn draw(&mut self) -> io::Result<()> {
        self.screen.draw(|buffer| self.app.draw(buffer))?;
        self.redraw = Redraw::NotNeeded;
        self.last_drawn = Instant::now();
        Ok(())
    }

    fn handle(&mut self, event: Event) -> io::Result<Option<Ending>> {
        self.redraw = self.redraw.max(Redraw::AtNextFrame);
        match event {
            Event::Input(input, turn) if terminal::is_current(turn) => return self.handle_input(input),
            Event::Input(..) => {}
            Event::Finished(work) => self.app.receive(work),
            Event::Signal(Signal::Resize(size)) => {
                return self.handle_input(InputEvent::Resize(size.width, size.height));
            }
            Event::Signal(Signal::Suspend) => self.screen.suspend()?,
            Event::Signal(Signal::Continue) => self.screen = Screen::open()?,
            Event::Signal(Signal::End(signal)) => return Ok(Some(Ending::Signal(signal))),
        }
        Ok(None)
    }

    fn handle_input(&mut self, input: InputEvent) -> io::Result<Option<Ending>> {
        let mut is_held = false;
        if let InputEvent::Key(key) = input {
            is_held = self.last_key == Some(key);
            self.last_key = Some(key);
        }
        // A held key during a solve must not raise the frame rate.
        if !(is_held && self.app.is_busy()) {
            self.redraw = Redraw::AtOnce;
        }
        let effects = self.app.update(input);
        self.carry_out(effects)
    }

    fn carry_out(&mut self, effects: Vec<Effect>) -> io::Result<Option<Ending>> {
        let mut effects = VecDeque::from(effects);
        while let Some(effect) = effects.pop_front() {
            match effect {
                Effect::File(request) => effects.extend(self.app.receive_file(files::run(request))),
                Effect::Edit(path) => {
                    if let Err(why) = self.screen.lend(|| outside_editor::edit(&path))? {
                        self.app.complain(&why);
                    }
                }
                Effect::Copy(text) => self.screen.copy(&text)?,
                Effect::Repaint => self.screen.repaint_next(),
                Effect::Suspend => {
                    if let Err(why) = terminal::request_suspension() {
                        self.app.complain(&why);
                    }
                }
                Effect::Quit => return Ok(Some(Ending::Quit)),
                Effect::Abandon => return Ok(Some(Ending::Signal(SIGINT))),
            }
        }
        Ok(None)
    }
}
