//! What each key does on the main screen.

use super::app::{App, Effect, Mode, Pane};
use super::content::charts::Figure;
use super::files::FileEffect;
use super::keys::{Action, cycled, moved};
use super::overlay::editor::Editor;
use super::overlay::picker::Picker;
use super::overlay::question::{Prompt, Question};
use super::overlay::settings::Settings;
use super::state::scheduler::Goal;
use crate::fem::Series;
use crate::problem::{Choice, MAX_DEGREE, Method, Variable};

impl App {
    pub fn act(&mut self, action: Action) -> Option<Effect> {
        let Series { method, degree } = self.series;
        match action {
            Action::Next => self.step(),
            Action::Back => {
                let track = self.run.tracks.entry(self.series).or_default();
                track.stepped_back += usize::from(track.rows().len() > 1);
                (self.goal, self.row) = (Goal::None, None);
            }
            Action::RunSeries | Action::RunAll => {
                self.run.tracks.entry(self.series).or_default().stepped_back = 0;
                (self.goal, self.row) = (if action == Action::RunAll { Goal::AllFloors } else { Goal::Floor }, None);
            }
            Action::Stop if self.is_busy() => self.goal = Goal::Stopped,
            Action::Stop => self.is_zoomed = false,
            Action::Method => self.show(Series::new(cycled(Method::ALL, &method, 1), degree)),
            Action::Degree(by) => self.show(Series::new(method, degree.saturating_add_signed(by).clamp(1, MAX_DEGREE))),
            Action::Variable => self.variable = cycled(Variable::ALL, &self.variable, 1),
            Action::Split => self.goal = self.selected_row().map_or(self.goal, |row| Goal::Split(row.level)),
            Action::Chart(by) => {
                self.figure = cycled(&Figure::ALL, &self.figure, by);
                self.resume();
                self.focus = if self.is_zoomed { Pane::Chart } else { self.focus };
            }
            Action::Pin => self.pin(),
            Action::Unpin => self.pins.clear(),
            Action::Enter if self.focus != Pane::Problem => {}
            Action::Edit | Action::Enter => self.mode = Mode::Edit(Box::new(self.editor())),
            Action::Open => {
                self.mode = Mode::Open(Picker::new());
                return Some(Effect::File(FileEffect::List(String::new())));
            }
            Action::Save => self.mode = Mode::Prompt(Prompt::save(self, None)),
            Action::Export => self.mode = Mode::Prompt(Prompt::export(self)),
            Action::Settings => self.mode = Mode::Settings(Settings::default()),
            Action::Copy | Action::CopyCommand => return self.copy(action == Action::CopyCommand),
            Action::Notes => self.mode = Mode::Notes(0),
            Action::Help => self.mode = Mode::Help(0),
            Action::Focus(by) => self.focus = cycled(&Pane::ALL, &self.focus, by),
            Action::Move(by) => self.move_selection(by),
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Repaint => self.repaint.set(true),
            Action::Suspend => return Some(Effect::Suspend),
            Action::Quit => return self.leaving(Effect::Quit),
        }
        None
    }

    pub fn editor(&self) -> Editor {
        Editor::new(self.problem.document.clone(), &self.problem.draft, self.saved.clone(), self.field)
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
        let track = self.run.tracks.entry(self.series).or_default();
        self.row = None;
        if track.stepped_back > 0 {
            track.stepped_back -= 1;
        } else {
            self.goal = Goal::Steps(if let Goal::Steps(steps) = self.goal { steps + 1 } else { 1 });
        }
    }

    fn resume(&mut self) {
        self.goal = if self.goal == Goal::Stopped { Goal::None } else { self.goal };
    }

    /// A goal that belongs to one series ends when another is shown.
    fn show(&mut self, series: Series) {
        if series != self.series {
            (self.series, self.row) = (series, None);
            self.goal = if self.goal == Goal::AllFloors { self.goal } else { Goal::None };
        }
    }

    fn move_selection(&mut self, by: isize) {
        match self.focus {
            Pane::Problem => self.field = moved(self.field, by, self.editor().lines.all().len()),
            Pane::Refinements | Pane::Chart => {
                let count = self.track().rows().len();
                self.row =
                    Some(moved(self.row.unwrap_or(count.saturating_sub(1)), by, count)).filter(|row| row + 1 < count);
            }
            Pane::Comparison => {
                let listed = self.listed_series();
                let index = listed.iter().position(|&series| series == self.series).unwrap_or(0);
                self.show(listed[moved(index, by, listed.len())]);
            }
        }
    }
}
