//! What each key does on the main screen.

use super::app::{App, Effect, Mode};
use super::content::command_line;
use super::files::FileEffect;
use super::keys::{Action, cycled, moved};
use super::overlay::editor::Editor;
use super::overlay::picker::Picker;
use super::overlay::question::{Prompt, Question};
use super::overlay::settings::Settings;
use super::state::layout::Pane;
use super::state::pins::Pin;
use super::state::scheduler::Goal;
use super::state::selection::ChartKind;
use crate::fem::Series;
use crate::problem::{Choice, MAX_DEGREE, Method, Variable};

impl App {
    pub fn act(&mut self, action: Action) -> Option<Effect> {
        let Series { method, degree } = self.selection.series;
        match action {
            Action::Next => self.step(),
            Action::Back => {
                self.results.of_mut(self.selection.series).hide_last_row();
                self.scheduler.set_goal(Goal::None);
                self.selection.row = None;
            }
            Action::RunSeries | Action::RunAll => {
                self.results.of_mut(self.selection.series).show_all_rows();
                self.scheduler.set_goal(if action == Action::RunAll { Goal::AllFloors } else { Goal::Floor });
                self.selection.row = None;
            }
            Action::Stop if self.is_busy() => self.scheduler.set_goal(Goal::Stopped),
            Action::Stop => self.layout.is_zoomed = false,
            Action::Method => self.show(Series::new(cycled(Method::ALL, &method, 1), degree)),
            Action::Degree(by) => self.show(Series::new(method, degree.saturating_add_signed(by).clamp(1, MAX_DEGREE))),
            Action::Variable => self.selection.variable = cycled(Variable::ALL, &self.selection.variable, 1),
            Action::Split => {
                if let Some(row) = self.scene().selected_row() {
                    self.scheduler.set_goal(Goal::Split(row.level));
                }
            }
            Action::Chart(by) => {
                self.selection.chart = cycled(&ChartKind::ALL, &self.selection.chart, by);
                self.scheduler.resume();
                self.layout.focus = if self.layout.is_zoomed { Pane::Chart } else { self.layout.focus };
            }
            Action::Pin => self.pin(),
            Action::Unpin => self.pins.clear(),
            Action::Enter if self.layout.focus != Pane::Problem => {}
            Action::Edit | Action::Enter => self.mode = Mode::Edit(Box::new(self.editor())),
            Action::Open => {
                self.mode = Mode::Open(Picker::new());
                return Some(Effect::File(FileEffect::List(String::new())));
            }
            Action::Save => self.mode = Mode::Prompt(Prompt::save(self, None)),
            Action::Export => self.mode = Mode::Prompt(Prompt::export(self)),
            Action::Settings => self.mode = Mode::Settings(Settings::default()),
            Action::Copy if matches!(self.layout.focus, Pane::Refinements | Pane::Comparison) => {
                return self.copy_tables();
            }
            Action::Copy | Action::CopyCommand => return Some(self.copy_command()),
            Action::Notes => self.mode = Mode::Notes(0),
            Action::Help => self.mode = Mode::Help(0),
            Action::Focus(by) => self.layout.focus = cycled(&Pane::ALL, &self.layout.focus, by),
            Action::Move(by) => self.move_selection(by),
            Action::Zoom => self.layout.is_zoomed = !self.layout.is_zoomed,
            Action::Repaint => self.repaint.set(true),
            Action::Suspend => return Some(Effect::Suspend),
            Action::Quit => return self.leaving(Effect::Quit),
        }
        None
    }

    pub fn editor(&self) -> Editor {
        Editor::new(self.problem.document.clone(), &self.problem.draft, self.saved.clone(), self.selection.problem_line)
    }

    /// Does something that drops the present problem, but asks first if that would lose edits.
    pub fn leaving(&mut self, effect: Effect) -> Option<Effect> {
        if !self.has_unsaved_edits() {
            return Some(effect);
        }
        let editor =
            if let Mode::Edit(editor) = std::mem::replace(&mut self.mode, Mode::Normal) { Some(editor) } else { None };
        self.mode = Mode::Ask(Question::unsaved(effect, editor));
        None
    }

    fn step(&mut self) {
        self.selection.row = None;
        if !self.results.of_mut(self.selection.series).show_next_row() {
            self.scheduler.add_step();
        }
    }

    fn show(&mut self, series: Series) {
        if series != self.selection.series {
            (self.selection.series, self.selection.row) = (series, None);
            self.scheduler.leave_series();
        }
    }

    fn pin(&mut self) {
        let Some(pin) = Pin::of(self.scene()) else { return self.complain("There is no curve to pin yet.") };
        match self.pins.add(pin) {
            Ok(()) => {
                self.notify("Pinned. Change the degree, method, settings or problem to compare; C clears the pins.")
            }
            Err(why) => self.complain(why),
        }
    }

    // OSC 52 gives no receipt, so the notices say only what was sent, and name the sure way.
    fn copy_tables(&mut self) -> Option<Effect> {
        let text = self.exporter().clipboard_text().map_err(|why| self.complain(why)).ok()?;
        self.notify("The table was sent to the clipboard. If your terminal does not allow that, x writes a file.");
        Some(Effect::Copy(text))
    }

    fn copy_command(&mut self) -> Effect {
        let command = command_line::reproducing(self.scene(), self.layout.focus, self.recovered.as_deref());
        self.notify(format!("Sent to the clipboard: {command}"));
        Effect::Copy(command)
    }

    fn move_selection(&mut self, by: isize) {
        match self.layout.focus {
            Pane::Problem => {
                self.selection.problem_line = moved(self.selection.problem_line, by, self.editor().lines.all().len())
            }
            Pane::Refinements | Pane::Chart => self.selection.move_row(by, self.scene().shown().rows().len()),
            Pane::Comparison => {
                let listed = self.scene().listed_series();
                let index = self.scene().series_index();
                self.show(listed[moved(index, by, listed.len())]);
            }
        }
    }
}
