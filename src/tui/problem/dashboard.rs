//! The dashboard for a problem: the application, which does no I/O, with its worker and its recovery file.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::app::App;
use super::state::scheduler::WorkOrder;
use super::work::study_runner::StudyRunner;
use super::work::worker::Worker;
use crate::problem::{Options, Problem};
use crate::tui::event::{Event, Finished};
use crate::tui::shell::dashboard::Dashboard;
use crate::tui::shell::effect::Effect;
use crate::tui::shell::files::{FileOutcome, FileRequest};
use crate::tui::shell::files::{listing, recovery};
use crate::tui::shell::theme::Theme;

pub struct ProblemDashboard {
    app: App,
    worker: Worker,
}

impl ProblemDashboard {
    pub fn start(problem: Problem, options: &Options, theme: Theme, events: Sender<Event>) -> io::Result<Self> {
        if let Some(path) = &problem.document.path {
            listing::remember(path);
        }
        let mut app = App::new(problem, options, theme);
        if let Some(file) = recovery::newest() {
            app.offer_recovery(file);
        }
        Ok(Self { app, worker: Worker::start(StudyRunner::default(), events)? })
    }
}

impl Dashboard for ProblemDashboard {
    fn update(&mut self, input: crossterm::event::Event) -> Vec<Effect> {
        self.app.update(input)
    }

    fn dispatch(&mut self) {
        match self.app.schedule() {
            Some(WorkOrder::Start(task)) => self.worker.begin(self.app.request(task)),
            Some(WorkOrder::Cancel) => self.worker.cancel(),
            None => {}
        }
    }

    fn receive(&mut self, work: Finished) {
        if let Finished::Task(reply) = work {
            self.app.receive(*reply);
        }
    }

    fn receive_file(&mut self, outcome: FileOutcome) -> Vec<Effect> {
        self.app.receive_file(outcome)
    }

    fn complain(&mut self, text: &str) {
        self.app.complain(text);
    }

    fn watched_file(&self) -> Option<&Path> {
        self.app.watched_file()
    }

    fn reread(&self, file: PathBuf) -> FileRequest {
        FileRequest::Reread(file)
    }

    fn is_busy(&self) -> bool {
        self.app.is_busy()
    }

    fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        self.app.view().draw(&self.worker.progress(), buffer)
    }

    fn close(&mut self, has_quit: bool) -> Vec<String> {
        if has_quit {
            return self.app.farewell();
        }
        Vec::from_iter(self.app.edits_to_rescue().and_then(|edits| recovery::rescue(&edits, self.app.recovery_file())))
    }
}
