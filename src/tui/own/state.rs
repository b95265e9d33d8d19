//! What the dashboard knows about the user's own code: the rows, their analysis, and what is chosen in it.
//!
//! The rows are analysed again after every change. If that fails, the last good analysis stays on show beside the
//! mistake. The [`RunGoal`] says how far the user wants to go, and the next level to run follows from it.
//!
//! The user's own code is a solver that gives one row of errors for each level of refinement. A curve is one column of
//! those rows. The probe is a second command, which runs the user's solver on a solution that its elements hold
//! exactly, so that all of its error is round-off.

use super::OwnCode;
use super::rows::{RowSource, Rows};
use crate::external::{CommandKind, CurveAnalysis, LevelRow, TableAnalysis, TableOptions, TableText};
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::shell::keys::{cycled, moved};
use crate::tui::shell::undo::{Direction, UndoStack};
use crate::tui::shell::{Exit, MAX_PINS};

/// After a level that took longer than this, further presses of `n` are forgotten, so that a held key does not queue
/// hours of work.
const SLOW_SECONDS: f64 = 5.0;

/// How far the command is to be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunGoal {
    /// No further level. The probe still catches up with the levels that have been run.
    None,
    ToLevel(u32),
    /// Until finer meshes have no more to show of the curve on show.
    ToFloor,
    /// Until finer meshes have no more to show of any curve.
    ToAllFloors,
    /// Nothing is run, not even the probe.
    Stopped,
}

/// A level that is to be run.
#[derive(Clone, Copy)]
pub struct NextLevel {
    pub command_kind: CommandKind,
    pub level: u32,
}

/// The charts that `g` goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartKind {
    ThisCurve,
    AllCurves,
    AgainstTime,
}

/// A curve that stays in the chart for comparison.
#[derive(Debug)]
pub struct PinnedCurve {
    /// The file or the command that the curve came from.
    pub origin: String,
    pub curve: CurveAnalysis,
}

/// All that is on show, apart from the level that is running.
#[derive(Debug)]
pub struct State {
    rows: Rows,
    /// The rows of earlier and later commands.
    undo: UndoStack<Rows>,
    options: TableOptions,
    /// The probe's table from the command line, which serves where there is no command for a probe.
    probe: Option<TableText>,
    /// The flags of the command line that say how to read the rows, word by word.
    flags: Vec<String>,
    /// The last successful analysis of all rows, the hidden ones included.
    full_analysis: Option<TableAnalysis>,
    /// The analysis without the hidden rows.
    shown_analysis: Option<TableAnalysis>,
    /// How many of the last rows the user has hidden by stepping back.
    hidden_rows: usize,
    /// Why the newest rows could not be analysed.
    mistake: Option<String>,
    /// The index of the chosen curve. It may be beyond the curves that there are now.
    chosen_curve: usize,
    /// The index of the chosen row, or `None` to follow the last row.
    chosen_row: Option<usize>,
    pub chart: ChartKind,
    pub goal: RunGoal,
    pub pins: Vec<PinnedCurve>,
}

// The rows and their analysis.
impl State {
    pub fn new(OwnCode { source, options, probe, flags }: OwnCode) -> Self {
        let mut state = Self {
            goal: first_goal(&source),
            rows: Rows::new(source),
            undo: UndoStack::new(),
            options,
            probe,
            flags,
            full_analysis: None,
            shown_analysis: None,
            hidden_rows: 0,
            mistake: None,
            chosen_curve: 0,
            chosen_row: None,
            chart: ChartKind::ThisCurve,
            pins: Vec::new(),
        };
        state.analyse();
        state
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The flags of the command line that say how to read the rows, word by word.
    pub fn flags(&self) -> &[String] {
        &self.flags
    }

    pub fn tolerance(&self) -> Option<f64> {
        self.options.tolerance
    }

    /// The analysis of the rows in sight. It has at least one curve, and each curve has at least one row.
    pub fn analysis(&self) -> Option<&TableAnalysis> {
        self.shown_analysis.as_ref()
    }

    /// Why the newest rows could not be analysed, as a sentence.
    pub fn mistake(&self) -> Option<&str> {
        self.mistake.as_deref()
    }

    /// Changes the rows, and analyses them again.
    pub fn change_rows<T>(&mut self, change: impl FnOnce(&mut Rows) -> T) -> T {
        let outcome = change(&mut self.rows);
        self.analyse();
        outcome
    }

    fn analyse(&mut self) {
        match self.rows.analysis(self.probe.as_ref(), &self.options) {
            Ok(analysis) => {
                self.full_analysis = analysis;
                self.mistake = None;
            }
            Err(error) => {
                let why = match self.rows.source {
                    // The message starts with the name of the file, which must keep its case.
                    RowSource::Table { .. } => error.brief(),
                    RowSource::Command { .. } => capitalized(&error.brief()),
                };
                self.mistake = Some(with_full_stop(&why));
            }
        }
        self.update_shown();
    }

    /// Analyses the rows in sight. At least one row always stays in sight.
    fn update_shown(&mut self) {
        let curves = self.full_analysis.iter().flat_map(|analysis| &analysis.curves);
        let row_count = curves.map(|curve| curve.column.rows.len()).max().unwrap_or(1);
        self.hidden_rows = self.hidden_rows.min(row_count - 1);
        self.shown_analysis =
            self.full_analysis.as_ref().map(|analysis| analysis.without_last(self.hidden_rows, &self.options));
    }

    /// Adds the row of a level that has been run. An error says why the row could not be kept in a file.
    pub fn add_row(&mut self, command_kind: CommandKind, row: LevelRow) -> Result<(), String> {
        // The levels that the command line asked for are all run, however slow they are.
        let was_set_by_keys = matches!(self.goal, RunGoal::ToLevel(_)) && self.goal != first_goal(&self.rows.source);
        if was_set_by_keys && row.seconds > SLOW_SECONDS {
            self.goal = RunGoal::None;
        }
        self.change_rows(|rows| rows.add(command_kind, row))
    }

    pub fn set_tolerance(&mut self, tolerance: Option<f64>) {
        self.options.tolerance = tolerance;
        self.update_shown();
    }

    /// Turns to another source of rows. The curve on show is pinned, and undoing brings the old rows back.
    pub fn replace_source(&mut self, source: RowSource) {
        self.pin();
        self.goal = first_goal(&source);
        self.undo.record(self.rows.clone());
        self.switch_to(Rows::new(source));
    }

    /// Turns to the rows of an earlier or a later source. Returns false if there is none.
    pub fn undo_or_redo(&mut self, direction: Direction) -> bool {
        let Some(rows) = self.undo.step(direction, self.rows.clone()) else { return false };
        self.goal = RunGoal::Stopped;
        self.switch_to(rows);
        true
    }

    fn switch_to(&mut self, rows: Rows) {
        self.rows = rows;
        self.full_analysis = None;
        self.hidden_rows = 0;
        self.chosen_row = None;
        self.analyse();
    }

    /// Closes the journals, the files that keep each command's rows, and returns a sentence for each that stays.
    pub fn close(&mut self, exit: Exit) -> Vec<String> {
        let all_rows = self.undo.states_mut().chain([&mut self.rows]);
        all_rows.filter_map(|rows| rows.close(exit)).collect()
    }

    /// The level that the goal calls for. The probe comes first, until it has caught up with the command.
    pub fn next_level(&self) -> Option<NextLevel> {
        let level_runs = self.rows.level_runs()?;
        if self.goal == RunGoal::Stopped {
            return None;
        }
        if let Some(level) = level_runs.next_probe_level() {
            return Some(NextLevel { command_kind: CommandKind::Probe, level });
        }

        let level = level_runs.next_level()?;
        let all_have_ended = |analysis: &TableAnalysis| analysis.curves.iter().all(CurveAnalysis::has_ended);
        let is_wanted = match self.goal {
            RunGoal::ToLevel(last) => level <= last,
            // Rows that cannot be analysed would never show a floor.
            _ if self.mistake.is_some() => false,
            RunGoal::ToFloor => !self.curve().is_some_and(CurveAnalysis::has_ended),
            RunGoal::ToAllFloors => !self.analysis().is_some_and(all_have_ended),
            RunGoal::None | RunGoal::Stopped => false,
        };
        is_wanted.then_some(NextLevel { command_kind: CommandKind::Problem, level })
    }
}

// What is chosen among the rows.
impl State {
    /// The number of curves. Without an analysis it is 1, so that 0 is always a valid index.
    fn curve_count(&self) -> usize {
        self.analysis().map_or(1, |analysis| analysis.curves.len())
    }

    /// The number of rows in the curve on show. Without a curve it is 1, so that 0 is always a valid index.
    fn row_count(&self) -> usize {
        self.curve().map_or(1, |curve| curve.column.rows.len())
    }

    pub fn curve_index(&self) -> usize {
        self.chosen_curve.min(self.curve_count() - 1)
    }

    /// The curve on show, once there are rows.
    pub fn curve(&self) -> Option<&CurveAnalysis> {
        Some(&self.analysis()?.curves[self.curve_index()])
    }

    /// The space dimension of the user's problem, if the rows of the curve on show tell it.
    pub fn dimension(&self) -> Option<u32> {
        self.curve()?.column.size.dimension
    }

    /// The index of the chosen row in the curve on show.
    pub fn row_index(&self) -> usize {
        let last = self.row_count() - 1;
        self.chosen_row.map_or(last, |row| row.min(last))
    }

    /// Shows the next curve, and after the last curve the first.
    pub fn next_curve(&mut self) {
        self.chosen_curve = (self.curve_index() + 1) % self.curve_count();
        self.chosen_row = None;
    }

    /// Moves through the list of curves, and stops at its ends.
    pub fn move_curve(&mut self, by: isize) {
        self.chosen_curve = moved(self.curve_index(), by, self.curve_count());
        self.chosen_row = None;
    }

    /// Moves through the rows. On the last row, the choice follows any rows that are added.
    pub fn move_row(&mut self, by: isize) {
        let row = moved(self.row_index(), by, self.row_count());
        let is_last = row + 1 == self.row_count();
        self.chosen_row = if is_last { None } else { Some(row) };
    }

    /// The charts that there are. Only the rows of a command have times.
    pub fn charts(&self) -> &'static [ChartKind] {
        match self.rows.source {
            RowSource::Table { .. } => &[ChartKind::ThisCurve, ChartKind::AllCurves],
            RowSource::Command { .. } => &[ChartKind::ThisCurve, ChartKind::AllCurves, ChartKind::AgainstTime],
        }
    }

    pub fn turn_chart(&mut self, by: isize) {
        self.chart = cycled(self.charts(), &self.chart, by);
    }

    pub fn hidden_rows(&self) -> usize {
        self.hidden_rows
    }

    /// Hides the last `count` rows, and shows all others.
    pub fn hide_rows(&mut self, count: usize) {
        self.hidden_rows = count;
        self.update_shown();
    }

    /// Pins the curve on show, in place of any earlier pin of the same curve. Returns false if there is no curve.
    ///
    /// If there are too many pins, the oldest gives way.
    pub fn pin(&mut self) -> bool {
        let Some(curve) = self.curve().cloned() else { return false };
        let origin = self.rows.origin();
        self.pins.retain(|pin| pin.origin != origin || pin.curve.column.label() != curve.column.label());
        if self.pins.len() == MAX_PINS {
            self.pins.remove(0);
        }
        self.pins.push(PinnedCurve { origin, curve });
        true
    }
}

/// A command starts by running its first level, or all the levels that the command line asks for.
fn first_goal(source: &RowSource) -> RunGoal {
    match source {
        RowSource::Command { level_runs, last_level } => RunGoal::ToLevel(last_level.unwrap_or(level_runs.first_level)),
        RowSource::Table { .. } => RunGoal::None,
    }
}
