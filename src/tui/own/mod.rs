//! The dashboard for the user's own code, which is a solver that errfloor knows only by the errors that it prints.
//! Those come as a table that may still grow, or from a command that is run for one level of refinement after another.
//!
//! It has the same shell as the dashboard for a problem, but its rows come from outside and no theory comes with them.
//! `rows` holds them, and `state` their analysis and what is chosen in it. This file starts the levels that the state
//! calls for, one at a time, and takes their results.
//!
//! The probe is a second command, which runs the user's solver on a solution that its elements hold exactly, so that
//! all of its error is round-off.

mod actions;
mod content;
mod overlay;
mod rows;
mod runner;
mod state;
mod view;

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

pub use self::rows::RowSource;

use self::overlay::Overlay;
use self::runner::RunningLevel;
use self::state::{NextLevel, RunGoal, State};
use super::event::{Event, Finished};
use super::shell::dashboard::Dashboard;
use super::shell::files::{FileOutcome, FileRequest};
use super::shell::input::Input;
use super::shell::keys::{Action, DashboardKind};
use super::shell::overlay::Overlay as ShellOverlay;
use super::shell::overlay::page::Page;
use super::shell::overlay::question::Question;
use super::shell::theme::Theme;
use super::shell::{self, Config, Content, Exit};
use crate::external::{CommandKind, KeptRows, LevelFailure, TableOptions, TableText};
use crate::finding::{Finding, long_duration};

type Shell = shell::Shell<OwnCodeContent>;

/// What the command line says about the user's own code.
pub struct OwnCode {
    pub source: RowSource,
    pub options: TableOptions,
    /// The probe as a table: the solver's errors on a solution that its elements hold exactly, which are all round-off.
    pub probe: Option<TableText>,
    /// The flags that gave `options` and `probe`, word by word, to be repeated in a command that is copied.
    pub flags: Vec<String>,
}

/// Starts the dashboard on the user's own code, and offers any rows that an earlier start has kept.
pub fn start(code: OwnCode, theme: Theme, events: Sender<Event>) -> Dashboard<OwnCodeContent> {
    let state = State::new(code);
    let mut shell = Shell::new(theme);
    offer_earlier_rows(state.rows().earlier_rows(), &mut shell);
    Dashboard { content: OwnCodeContent { state, running: None, agreed_level: None, events }, shell }
}

/// The rows of the user's own code, and the level of its command that is running.
pub struct OwnCodeContent {
    state: State,
    running: Option<RunningLevel>,
    /// The level that the user has agreed to wait for, after a warning that it will take long.
    agreed_level: Option<u32>,
    /// The channel on which a level reports that it has ended.
    events: Sender<Event>,
}

impl Content for OwnCodeContent {
    type Overlay = Overlay;

    const CONFIG: Config = Config {
        kind: DashboardKind::OwnCode,
        stray_paste_notice: None,
        answers_ignore_case: false,
        replace_word: "yes",
        keep_word: "no",
        keeps_tab_for_one_pane: false,
    };

    fn act(&mut self, action: Action, shell: &mut Shell) {
        self.carry_out(action, shell);
    }

    fn handle_overlay(&mut self, overlay: Overlay, input: &Input, shell: &mut Shell) {
        overlay.handle(input, self, shell);
    }

    fn dispatch(&mut self, shell: &mut Shell) {
        if self.running.is_some() || shell.question().is_some() {
            return;
        }
        let Some(next) = self.state.next_level() else {
            if self.state.goal != RunGoal::Stopped {
                self.state.goal = RunGoal::None;
            }
            return;
        };
        match self.warning_before(next) {
            None => self.start_level(next, shell),
            Some(warning) if shell.overlay.is_none() => ask_to_run_long_level(&warning, shell),
            // The question waits until the user has finished with the open overlay.
            Some(_) => {}
        }
    }

    fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn receive(&mut self, work: Finished, shell: &mut Shell) {
        let Some(running) = self.running.take() else { return };
        let Finished::Level(Some(outcome)) = work else { return };
        // A level may have ended just as it was stopped, and its command may have been replaced since.
        if running.is_stopped() {
            return;
        }
        match outcome {
            Ok(row) => {
                if let Err(why) = self.state.add_row(running.command_kind, row) {
                    shell.complain(format!("The rows cannot be kept in a file meanwhile: {why}. x exports them."));
                }
            }
            Err(failure) => self.show_failure(failure, shell),
        }
    }

    fn receive_file(&mut self, outcome: FileOutcome, _: &mut Shell) {
        if let FileOutcome::TableReread(text) = outcome {
            self.state.change_rows(|rows| rows.update_table(text));
        }
    }

    fn watched_file(&self, _: &Shell) -> Option<&Path> {
        self.state.rows().file()
    }

    fn reread(file: PathBuf) -> FileRequest {
        FileRequest::RereadTable(file)
    }

    fn close(&mut self, exit: Exit, _: &Shell) -> Vec<String> {
        // Dropping a running level stops its command.
        self.running = None;
        let mut lines = if exit == Exit::Quit { content::summary(&self.state) } else { Vec::new() };
        lines.extend(self.state.close(exit));
        lines
    }
}

impl OwnCodeContent {
    /// The warning that a level will take long, unless the user has agreed to wait for it. A probe gets no warning.
    fn warning_before(&self, next: NextLevel) -> Option<Finding> {
        if next.command_kind == CommandKind::Probe || self.agreed_level == Some(next.level) {
            return None;
        }
        self.state.rows().level_runs()?.long_wait(self.state.dimension())
    }

    fn start_level(&mut self, NextLevel { command_kind, level }: NextLevel, shell: &mut Shell) {
        let Some(command) = self.state.rows().command(command_kind) else { return };
        match RunningLevel::start(command.clone(), command_kind, level, self.events.clone()) {
            Ok(running) => self.running = Some(running),
            Err(why) => {
                self.state.goal = RunGoal::Stopped;
                shell.complain(format!("The command cannot be started: {why}."));
            }
        }
    }

    /// Stops running levels, and shows the last output of the command unless the user is busy in an overlay.
    fn show_failure(&mut self, failure: LevelFailure, shell: &mut Shell) {
        let LevelFailure { summary, last_lines } = failure;
        self.state.goal = RunGoal::Stopped;
        shell.complain(format!("{summary}. The rows stay; n tries again, and e edits the command."));
        if shell.overlay.is_none() {
            shell.overlay = Some(ShellOverlay::Page(Page::failure(format!("{summary}."), last_lines)));
        }
    }
}

fn ask_to_run_long_level(warning: &Finding, shell: &mut Shell) {
    let agree = |content: &mut OwnCodeContent, _: &mut Shell| {
        content.agreed_level = content.state.next_level().map(|next| next.level);
    };
    let give_up = |content: &mut OwnCodeContent, _: &mut Shell| content.state.goal = RunGoal::None;
    let text = format!("{} Run it?", warning.warning(&[]).text);
    shell.ask(Question::new(text).answer("y", "yes", agree).answer("n", "no", give_up));
}

/// Asks whether to take back the rows that an earlier start has kept, if there are any. `kept` holds the rows of the
/// command, and then any of its probe.
fn offer_earlier_rows(kept: Vec<(CommandKind, KeptRows)>, shell: &mut Shell) {
    let Some((_, KeptRows { rows, .. })) = kept.first() else { return };
    let last_level = rows.last().map_or(0, |row| row.level);
    let time = long_duration(rows.iter().map(|row| row.seconds).sum());
    let text = format!(
        "An earlier start ran this command to level {last_level}, in {time}. Take its rows back? They hold only if the \
         code has not changed since."
    );

    let files: Vec<PathBuf> = kept.iter().map(|(_, kept)| kept.path.clone()).collect();
    let delete = |_: &mut OwnCodeContent, shell: &mut Shell| {
        for file in files {
            shell.request_file(FileRequest::Delete(file));
        }
    };
    let take_back =
        |content: &mut OwnCodeContent, _: &mut Shell| content.state.change_rows(|rows| rows.take_back(kept));
    let question = Question::new(text).answer("y", "take them back", take_back).decline("start afresh");
    shell.ask(question.answer("d", "delete them", delete));
}
