//! The harness with which the tests drive the dashboard for a problem, key by key.
//!
//! It needs no terminal, and does the background work itself, so that each test sees the same screens at every run.

use std::sync::mpsc;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::content::charts;
use super::state::scheduler::WorkOrder;
use super::state::view_state::ViewState;
use super::work::study_runner::StudyRunner;
use super::work::task::{Answer, Reply, Request};
use super::work::worker::{TaskRunner, Worker};
use super::{ProblemContent, Shell};
use crate::problem::{Options, Problem};
use crate::report::Chart;
use crate::support::control::Control;
use crate::tui::shell::Effect;
use crate::tui::shell::dashboard::Dashboard;
use crate::tui::shell::theme::{Dots, Theme};

/// The theme of a terminal that can show everything.
pub const FULL_THEME: Theme = Theme { dots: Dots::Braille, has_color: true };

/// A dashboard whose tasks are run on the test's own thread.
pub struct Harness {
    pub app: Dashboard<ProblemContent>,
    runner: StudyRunner,
    /// The effects that the keys have asked for. None is carried out.
    pub effects: Vec<Effect>,
}

impl Harness {
    /// Opens a preset, with its options changed by `change`.
    pub fn new(preset: &str, change: impl FnOnce(&mut Options)) -> Self {
        Self::with_theme(preset, FULL_THEME, change)
    }

    pub fn with_theme(preset: &str, theme: Theme, change: impl FnOnce(&mut Options)) -> Self {
        let problem = Problem::preset(preset).unwrap();
        let mut options = problem.options();
        change(&mut options);
        Self::of(problem, &options, theme)
    }

    /// Opens a problem, and does the work that its first screen calls for.
    pub fn of(problem: Problem, options: &Options, theme: Theme) -> Self {
        // The dashboard's own worker never gets a task.
        let (replies, _) = mpsc::channel::<Reply>();
        let worker = Worker::start(StudyRunner::default(), replies).unwrap();
        let app = Dashboard { content: ProblemContent::new(problem, options, worker), shell: Shell::new(theme) };

        let mut harness = Self { app, runner: StudyRunner::default(), effects: Vec::new() };
        harness.work(usize::MAX);
        harness
    }

    pub fn state(&self) -> ViewState<'_> {
        self.app.content.view_state()
    }

    /// Presses keys, and after each does all the work that it calls for.
    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.press(c);
            self.work(usize::MAX);
        }
        self
    }

    /// Presses one key, and does none of the work that it calls for.
    pub fn press(&mut self, c: char) {
        self.app.update(Event::Key(key(c)));
        while let Some(effect) = self.app.shell.next_effect() {
            self.effects.push(effect);
        }
    }

    /// Runs tasks until none is left, or until `max_tasks` have been run.
    pub fn work(&mut self, max_tasks: usize) {
        for _ in 0..max_tasks {
            let Some(request) = self.next_request() else { break };
            self.answer(&request, Duration::ZERO);
        }
    }

    pub fn schedule(&mut self) -> Option<WorkOrder> {
        self.app.content.schedule(&self.app.shell)
    }

    /// The task that the dashboard starts next, if it starts one.
    pub fn next_request(&mut self) -> Option<Request> {
        let Some(WorkOrder::Start(task)) = self.schedule() else { return None };
        Some(self.app.content.workspace.request(task))
    }

    /// Runs a task, and tells the dashboard that it took this long.
    pub fn answer(&mut self, request: &Request, took: Duration) {
        let mut answer = self.runner.run(request, &Control::default());
        // The real times differ from run to run.
        if let Ok(Answer::Rows(refinement)) = &mut answer {
            refinement.rows.iter_mut().for_each(|row| row.seconds = 2e-5);
        }
        self.receive(Reply { version: request.version, task: request.task, answer, took });
    }

    pub fn receive(&mut self, reply: Reply) {
        self.app.content.receive_reply(reply, &mut self.app.shell);
    }

    /// True if a recovery file would be written, were the dashboard cut off now.
    pub fn has_edits_to_rescue(&self) -> bool {
        self.app.content.edits_to_rescue(&self.app.shell).is_some()
    }

    pub fn buffer(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.draw(&mut buffer);
        buffer
    }

    /// The text of a screen of this size.
    pub fn screen(&mut self, width: u16, height: u16) -> String {
        let buffer = self.buffer(width, height);
        let line = |row: &[Cell]| row.iter().map(Cell::symbol).collect::<String>().trim_end().to_owned();
        buffer.content.chunks(width.into()).map(line).collect::<Vec<_>>().join("\n")
    }

    /// Asserts that a large screen shows this text.
    #[track_caller]
    pub fn shows(&mut self, text: &str) {
        assert!(self.screen(160, 50).contains(text), "no `{text}` in\n{}", self.screen(160, 50));
    }

    /// The charts on show, from top to bottom.
    pub fn charts(&self) -> Result<Vec<Chart>, String> {
        charts::shown(self.state(), &self.app.content.workspace.pins)
    }

    /// The first chart on show.
    pub fn chart(&self) -> Result<Chart, String> {
        self.charts().map(|mut charts| charts.remove(0))
    }

    pub fn pin_labels(&self) -> Vec<String> {
        self.app.content.workspace.pins.labels(self.state())
    }

    /// The text that the last key sent to the clipboard.
    pub fn copied(&mut self) -> String {
        let Some(Effect::Copy(text)) = self.effects.pop() else { panic!("nothing was copied") };
        text
    }
}

/// The key that a character in a test stands for. A control character is Ctrl with its letter.
pub fn key(c: char) -> KeyEvent {
    match c {
        '\r' => KeyCode::Enter.into(),
        '\t' => KeyCode::Tab.into(),
        '\u{1b}' => KeyCode::Esc.into(),
        '↑' => KeyCode::Up.into(),
        '↓' => KeyCode::Down.into(),
        '→' => KeyCode::Right.into(),
        '\u{1}'..='\u{1a}' => KeyEvent::new(KeyCode::Char((c as u8 + b'`').into()), KeyModifiers::CONTROL),
        _ => KeyCode::Char(c).into(),
    }
}

pub fn poisson() -> Harness {
    Harness::new("poisson", |_| {})
}
