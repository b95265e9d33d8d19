//! What the tests of the dashboard share.

use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::App;
use super::content::charts;
use super::state::scheduler::WorkOrder;
use super::work::study_runner::StudyRunner;
use super::work::task::{Answer, Reply, Request, TaskProgress};
use super::work::worker::TaskRunner;
use crate::problem::{Options, Problem};
use crate::report::Chart;
use crate::support::control::Control;
use crate::tui::shell::effect::Effect;
use crate::tui::shell::theme::{Dots, Theme};

/// The dashboard without a terminal or threads: each key is followed by all the work that it calls for.
pub struct Harness {
    pub app: App,
    pub runner: StudyRunner,
    pub effects: Vec<Effect>,
}

impl Harness {
    pub fn new(preset: &str, change: impl FnOnce(&mut Options)) -> Self {
        Self::with_theme(preset, Theme { dots: Dots::Braille, has_color: true }, change)
    }

    pub fn with_theme(preset: &str, theme: Theme, change: impl FnOnce(&mut Options)) -> Self {
        let problem = Problem::preset(preset).unwrap();
        let mut options = problem.options();
        change(&mut options);
        Self::of(problem, &options, theme)
    }

    pub fn of(problem: Problem, options: &Options, theme: Theme) -> Self {
        let mut harness =
            Self { app: App::new(problem, options, theme), runner: StudyRunner::default(), effects: Vec::new() };
        harness.work(usize::MAX);
        harness
    }

    pub fn answer(&mut self, request: &Request, took: Duration) {
        let mut answer = self.runner.run(request, &Control::default());
        // Times differ from run to run.
        if let Ok(Answer::Rows(refinement)) = &mut answer {
            refinement.rows.iter_mut().for_each(|row| row.seconds = 2e-5);
        }
        self.app.receive(Reply { version: request.version, task: request.task, answer, took });
    }

    pub fn work(&mut self, most: usize) {
        for _ in 0..most {
            let Some(WorkOrder::Start(task)) = self.app.schedule() else { break };
            self.answer(&self.app.request(task), Duration::ZERO);
        }
    }

    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.effects.extend(self.app.update(Event::Key(key(c))));
            self.work(usize::MAX);
        }
        self
    }

    pub fn buffer(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.view().draw(&TaskProgress::default(), &mut buffer);
        buffer
    }

    pub fn screen(&mut self, width: u16, height: u16) -> String {
        let buffer = self.buffer(width, height);
        let line = |row: &[ratatui::buffer::Cell]| {
            row.iter().map(ratatui::buffer::Cell::symbol).collect::<String>().trim_end().to_owned()
        };
        buffer.content.chunks(width.into()).map(line).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) {
        assert!(self.screen(160, 50).contains(text), "no `{text}` in\n{}", self.screen(160, 50));
    }

    pub fn chart(&self) -> Result<Chart, String> {
        charts::shown(self.app.view_state(), self.app.exporter().pins).map(|mut charts| charts.remove(0))
    }

    pub fn pin_labels(&self) -> Vec<String> {
        self.app.exporter().pins.labels(self.app.view_state())
    }

    pub fn copied(&mut self) -> String {
        let Some(Effect::Copy(text)) = self.effects.pop() else { panic!("nothing was copied") };
        text
    }
}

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
