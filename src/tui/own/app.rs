//! Routes each key to the dialog or the rows, and runs the levels that they call for.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use crossterm::event::{Event as InputEvent, KeyCode, KeyEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::content;
use super::overlay::{Dialog, Query};
use super::rows::{OwnCode, RowSource};
use super::runner::RunningLevel;
use super::state::{RunGoal, State};
use super::view::OwnCodeView;
use crate::external::{CommandKind, CurveAnalysis, LevelCommand, LevelRuns};
use crate::problem::tolerance;
use crate::report::{Format, verdicts};
use crate::support::error::Mistake;
use crate::support::text::shortest;
use crate::tui::event::{Event, Finished};
use crate::tui::shell::dashboard::Dashboard;
use crate::tui::shell::effect::Effect;
use crate::tui::shell::files::{FileOutcome, FileRequest, IfExists};
use crate::tui::shell::input::Input;
use crate::tui::shell::keys::{Action, Key, cycled, moved};
use crate::tui::shell::layout::{Pane, PaneLayout};
use crate::tui::shell::message::Message;
use crate::tui::shell::overlay::entry_box::EntryBox;
use crate::tui::shell::overlay::page::{Page, PageOutcome};
use crate::tui::shell::overlay::prompt::{PathPrompt, PromptOutcome};
use crate::tui::shell::theme::Theme;
use crate::tui::shell::undo::Direction;

/// Quitting asks first once a level has run this long.
const SECONDS_WORTH_ASKING: f64 = 60.0;

pub struct OwnCodeDashboard {
    inquiry: State,
    running: Option<RunningLevel>,
    /// The long level that the user has agreed to wait for.
    agreed_level: Option<u32>,
    dialog: Option<Dialog>,
    notice: Option<Message>,
    layout: PaneLayout,
    theme: Theme,
    events: Sender<Event>,
}

impl Dashboard for OwnCodeDashboard {
    fn update(&mut self, input: InputEvent) -> Vec<Effect> {
        match input {
            InputEvent::Key(key) if key.kind != KeyEventKind::Release => self.route(&Input::Key(key)),
            InputEvent::Paste(text) => self.route(&Input::Paste(text)),
            InputEvent::Resize(..) => vec![Effect::Repaint],
            _ => Vec::new(),
        }
    }

    fn dispatch(&mut self) {
        if self.running.is_some() || matches!(self.dialog, Some(Dialog::Ask(_))) {
            return;
        }
        let Some(((command_kind, level), level_runs)) = self.inquiry.wanted().zip(self.inquiry.feed().level_runs())
        else {
            self.inquiry.goal = if self.inquiry.goal == RunGoal::Stopped { RunGoal::Stopped } else { RunGoal::None };
            return;
        };
        let wait = level_runs.long_wait(self.inquiry.curve().and_then(|curve| curve.column.size.dimension));
        if let Some(wait) = wait.filter(|_| command_kind == CommandKind::Problem && self.agreed_level != Some(level)) {
            // What is being typed is finished first.
            self.dialog.get_or_insert(Dialog::Ask(Query::RunLong(wait)));
        } else if let Some(rows) = level_runs.of(command_kind) {
            match RunningLevel::start(rows.command.clone(), command_kind, level, self.events.clone()) {
                Ok(running) => self.running = Some(running),
                Err(why) => self.give_up(&format!("The command cannot be started: {why}.")),
            }
        }
    }

    fn receive(&mut self, work: Finished) {
        let (Finished::Level(outcome), Some(running)) = (work, self.running.take()) else { return };
        match outcome.filter(|_| !running.is_stopped()) {
            Some(Ok(row)) => {
                if let Err(why) = self.inquiry.add(running.command_kind, row) {
                    self.complain(&format!("The rows cannot be kept in a file meanwhile: {why}. x exports them."));
                }
            }
            Some(Err(failure)) => {
                self.give_up(&format!("{}. The rows stay; n tries again, and e edits the command.", failure.summary));
                self.dialog.get_or_insert(Dialog::Failure(Page::default(), failure));
            }
            None => {}
        }
    }

    fn receive_file(&mut self, outcome: FileOutcome) -> Vec<Effect> {
        match (outcome, self.dialog.take()) {
            (FileOutcome::Exported(path), _) => self.notify(&format!("Exported to {}.", path.display())),
            (FileOutcome::Exists(path), Some(Dialog::Export(prompt))) => {
                self.dialog = Some(Dialog::Ask(Query::Replace(path, prompt)));
            }
            (outcome, dialog) => {
                self.dialog = dialog;
                match outcome {
                    FileOutcome::Table(Ok(text)) => _ = self.inquiry.change_feed(|feed| feed.follow(text)),
                    FileOutcome::Table(Err(why)) | FileOutcome::Failed(why) => self.complain(&why),
                    _ => {}
                }
            }
        }
        Vec::new()
    }

    fn complain(&mut self, text: &str) {
        self.notice = Some(Message::error(text));
    }

    fn watched_file(&self) -> Option<&Path> {
        self.inquiry.feed().file()
    }

    fn reread(&self, file: PathBuf) -> FileRequest {
        FileRequest::ReadTable(file)
    }

    fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let (running, notice, dialog) = (self.running.as_ref(), self.notice.as_ref(), self.dialog.as_mut());
        OwnCodeView { inquiry: &self.inquiry, running, layout: self.layout, theme: self.theme, notice, dialog }
            .draw(buffer)
    }

    fn close(&mut self, has_quit: bool) -> Vec<String> {
        self.running = None;
        let mut lines = Vec::new();
        if let Some(curve) = self.inquiry.curve().filter(|_| has_quit) {
            lines.push(verdicts::paragraph(curve));
            lines.extend(content::warnings(&self.inquiry).iter().map(|text| format!("! {text}")));
            lines.push(content::command_line(&self.inquiry));
        }
        lines.into_iter().chain(self.inquiry.close(has_quit)).collect()
    }
}

impl OwnCodeDashboard {
    pub fn new(code: OwnCode, theme: Theme, events: Sender<Event>) -> Self {
        let inquiry = State::new(code);
        let kept = Some(inquiry.feed().earlier_rows()).filter(|kept| !kept.is_empty());
        let dialog = kept.map(|kept| Dialog::Ask(Query::TakeBack(kept)));
        Self {
            inquiry,
            running: None,
            agreed_level: None,
            dialog,
            notice: None,
            layout: PaneLayout::default(),
            theme,
            events,
        }
    }

    fn notify(&mut self, text: &str) {
        self.notice = Some(Message::notice(text));
    }

    fn give_up(&mut self, why: &str) {
        self.inquiry.goal = RunGoal::Stopped;
        self.complain(why);
    }

    fn stop(&mut self) {
        self.running.iter().for_each(RunningLevel::stop);
        self.inquiry.goal = RunGoal::Stopped;
    }

    fn route(&mut self, typing: &Input) -> Vec<Effect> {
        self.notice = None;
        if let (Some(Key::Control(_)), Some(action)) = (typing.key(), typing.action()) {
            let insists = action == Action::Quit && matches!(self.dialog, Some(Dialog::Ask(Query::Quit(_))));
            return if insists { vec![Effect::Quit] } else { self.act(action) };
        }
        let Some(mut dialog) = self.dialog.take() else {
            return typing.action().map(|action| self.act(action)).unwrap_or_default();
        };
        let is_entered = typing.is(KeyCode::Enter);
        let stays = match dialog {
            Dialog::Ask(query) => return self.answer(query, typing),
            Dialog::Help(ref mut page) | Dialog::Notes(ref mut page) | Dialog::Failure(ref mut page, _) => {
                match page.handle(typing) {
                    PageOutcome::CloseAndAct(action) => return self.act(action),
                    outcome => matches!(outcome, PageOutcome::Stay),
                }
            }
            Dialog::Export(mut prompt) => {
                match prompt.handle(typing) {
                    PromptOutcome::Stay => self.dialog = Some(Dialog::Export(prompt)),
                    PromptOutcome::Cancel => {}
                    PromptOutcome::Write => return self.export(prompt, IfExists::Ask),
                }
                return Vec::new();
            }
            _ if typing.is(KeyCode::Esc) => false,
            Dialog::Target(ref mut entry) if is_entered => {
                accepted(entry, tolerance).map(|target| self.inquiry.set_tolerance(target)).is_none()
            }
            Dialog::Command(ref mut entries, ref mut typed) if is_entered => !self.start_anew(entries, typed),
            Dialog::Command(_, ref mut typed) if typing.is(KeyCode::Tab) => {
                *typed = cycled(&[CommandKind::Problem, CommandKind::Probe], typed, 1);
                true
            }
            Dialog::Target(ref mut entry)
            | Dialog::Command([ref mut entry, _], CommandKind::Problem)
            | Dialog::Command([_, ref mut entry], CommandKind::Probe) => {
                entry.handle(typing);
                true
            }
        };
        self.dialog = stays.then_some(dialog);
        Vec::new()
    }

    fn answer(&mut self, query: Query, typing: &Input) -> Vec<Effect> {
        let said = |letter: char| typing.is(KeyCode::Char(letter));
        let is_refused = said('n') || typing.is(KeyCode::Esc);
        match query {
            Query::TakeBack(kept) if said('y') => {
                self.inquiry.change_feed(|feed| {
                    kept.into_iter().for_each(|(command_kind, kept)| feed.take_back(command_kind, kept))
                });
            }
            Query::TakeBack(kept) if said('d') => {
                return kept.into_iter().map(|(_, kept)| Effect::File(FileRequest::Delete(kept.path))).collect();
            }
            Query::RunLong(_) if said('y') => self.agreed_level = self.inquiry.wanted().map(|(_, level)| level),
            Query::RunLong(_) if is_refused => self.inquiry.goal = RunGoal::None,
            Query::Replace(_, prompt) if said('y') => return self.export(prompt, IfExists::Replace),
            Query::Replace(_, prompt) if is_refused => self.dialog = Some(Dialog::Export(prompt)),
            Query::Quit(_) if said('y') => return vec![Effect::Quit],
            _ if is_refused => {}
            _ => self.dialog = Some(Dialog::Ask(query)),
        }
        Vec::new()
    }

    fn act(&mut self, action: Action) -> Vec<Effect> {
        let (inquiry, focus) = (&mut self.inquiry, self.layout.focus);
        match action {
            Action::Next | Action::RunSeries | Action::RunAll => self.go_on(action),
            Action::Back => inquiry.hide_rows(inquiry.hidden_rows() + 1),
            Action::Stop if self.running.is_some() => self.stop(),
            Action::Stop => self.layout.is_zoomed = false,
            Action::Variable => inquiry.choose_curve(|index, count| (index + 1) % count),
            Action::Move(by) if focus == Pane::Comparison => {
                inquiry.choose_curve(|index, count| moved(index, by, count));
            }
            Action::Move(by) => inquiry.move_row(by),
            Action::Chart(by) => inquiry.turn_chart(by),
            Action::Focus(by) => self.layout.focus = cycled(&Pane::ALL, &focus, by),
            Action::Zoom => self.layout.is_zoomed = !self.layout.is_zoomed,
            Action::Pin if inquiry.pin() => {
                self.notify("Pinned. v turns to another curve, and e to another command; C clears the pins.");
            }
            Action::Pin => self.complain(content::NO_ROWS),
            Action::Unpin => inquiry.pins.clear(),
            Action::Undo if inquiry.retrace(Direction::Undo) => self.stop(),
            Action::Redo if inquiry.retrace(Direction::Redo) => self.stop(),
            Action::Undo | Action::Redo => self.notify("There is no other command to turn to."),
            Action::Target | Action::Ways => {
                self.dialog =
                    Some(Dialog::Target(EntryBox::new(inquiry.tolerance().map(shortest).unwrap_or_default())));
            }
            Action::Edit | Action::NewProblem => {
                let typed = |command_kind: CommandKind| {
                    Some(inquiry.feed().level_runs()?.of(command_kind)?.command.template().to_owned())
                };
                let entries = [CommandKind::Problem, CommandKind::Probe]
                    .map(|command_kind| EntryBox::new(typed(command_kind).unwrap_or_default()));
                self.dialog = Some(Dialog::Command(entries, CommandKind::Problem));
            }
            Action::EditFile => return Vec::from_iter(inquiry.feed().file().map(|file| Effect::Edit(file.into()))),
            Action::Export | Action::Save => {
                let stem = inquiry.feed().file().and_then(Path::file_stem).map(|stem| stem.to_string_lossy());
                self.dialog = Some(Dialog::Export(PathPrompt::export(stem.as_deref().unwrap_or("own-code"), focus)));
            }
            Action::Copy | Action::CopyCommand => return self.copy(action),
            Action::Notes => self.dialog = Some(Dialog::Notes(Page::default())),
            Action::Help => self.dialog = Some(Dialog::Help(Page::default())),
            Action::Repaint => return vec![Effect::Repaint],
            Action::Suspend => return vec![Effect::Suspend],
            Action::Quit => match self.running.as_ref().map(|running| running.start.elapsed().as_secs_f64()) {
                Some(seconds) if seconds > SECONDS_WORTH_ASKING => {
                    self.dialog = Some(Dialog::Ask(Query::Quit(seconds)));
                }
                _ => return vec![Effect::Quit],
            },
            Action::Enter => {}
            _ => self.notify("That key is for problems that errfloor solves itself; ? lists those that work here."),
        }
        Vec::new()
    }

    /// Shows rows that were stepped back over, or else runs further levels.
    fn go_on(&mut self, action: Action) {
        let (hidden, inquiry) = (self.inquiry.hidden_rows(), &mut self.inquiry);
        inquiry.hide_rows(if action == Action::Next { hidden.saturating_sub(1) } else { 0 });
        let next = inquiry.feed().level_runs().and_then(LevelRuns::next_level);
        let is_running = self
            .running
            .as_ref()
            .is_some_and(|running| running.command_kind == CommandKind::Problem && !running.is_stopped());
        match (action, next, inquiry.goal) {
            (Action::Next, ..) | (_, None, _) if hidden > 0 => {}
            (_, None, _) => self.notify("A table has only the rows that are written to it; e types a command to run."),
            (Action::Next, Some(next), RunGoal::ToLevel(last)) => inquiry.goal = RunGoal::ToLevel(next.max(last + 1)),
            (Action::Next, Some(next), _) => inquiry.goal = RunGoal::ToLevel(next + u32::from(is_running)),
            (Action::RunSeries, ..) if inquiry.curve().is_some_and(CurveAnalysis::has_ended) => {
                self.notify("Finer meshes have no more to show of this curve; n runs one all the same.");
            }
            (Action::RunSeries, ..) => inquiry.goal = RunGoal::ToFloor,
            _ => inquiry.goal = RunGoal::ToAllFloors,
        }
    }

    /// False if a command has a mistake, which is then on show.
    fn start_anew(&mut self, [command, probe]: &mut [EntryBox; 2], typed: &mut CommandKind) -> bool {
        let optional = |text: &str| (!text.trim().is_empty()).then(|| LevelCommand::new(text)).transpose();
        let (command, probe) = (accepted(command, LevelCommand::new), accepted(probe, optional));
        *typed = if command.is_none() { CommandKind::Problem } else { CommandKind::Probe };
        let Some((command, probe)) = command.zip(probe) else { return false };
        self.stop();
        let first_level = self.inquiry.feed().level_runs().map_or(1, |level_runs| level_runs.first_level);
        self.inquiry
            .replace(RowSource::Command { level_runs: LevelRuns::new(command, probe, first_level), last_level: None });
        self.agreed_level = None;
        true
    }

    /// The prompt stays until the file is written, so that a failure leaves the name as typed.
    fn export(&mut self, prompt: PathPrompt, if_exists: IfExists) -> Vec<Effect> {
        let name = prompt.name();
        self.dialog = Some(Dialog::Export(prompt));
        let text = content::file_text(&self.inquiry, self.layout.focus, &name).map_err(|why| self.complain(&why));
        Vec::from_iter(text.map(|text| Effect::File(FileRequest::Export { name, text, if_exists })))
    }

    fn copy(&mut self, action: Action) -> Vec<Effect> {
        if action == Action::Copy && matches!(self.layout.focus, Pane::Refinements | Pane::Comparison) {
            self.notice = Some(Message::table_copied());
            let text = content::export(&self.inquiry, self.layout.focus, Format::Table);
            return Vec::from_iter(text.map(Effect::Copy).map_err(|why| self.complain(&why)));
        }
        let command = content::command_line(&self.inquiry);
        self.notice = Some(Message::command_copied(&command));
        vec![Effect::Copy(command)]
    }
}

/// What was typed, as `read` takes it. A mistake stays in the box.
fn accepted<T>(entry: &mut EntryBox, read: impl Fn(&str) -> Result<T, String>) -> Option<T> {
    read(entry.text()).map_err(|why| entry.refuse(Mistake::new(0..0, why))).ok()
}
