//! The rows so far, their analysis, what is chosen among them, and which level that calls for next.

use super::rows::{OwnCode, RowSource, Rows};
use crate::external::{CommandKind, CurveAnalysis, LevelRow, TableAnalysis, TableOptions, TableText};
use crate::support::text::{capitalized, with_full_stop};
use crate::tui::shell::MAX_PINS;
use crate::tui::shell::keys::{cycled, moved};
use crate::tui::shell::undo::{Direction, UndoStack};

/// After a level this slow, further presses of `n` are forgotten, so that a held key does not queue hours of work.
const SLOW_SECONDS: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunGoal {
    /// Only the probe's levels, which follow the command's.
    None,
    ToLevel(u32),
    ToFloor,
    ToAllFloors,
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnChart {
    ThisCurve,
    AllCurves,
    AgainstTime,
}

#[derive(Debug)]
pub struct PinnedCurve {
    pub origin: String,
    pub curve: CurveAnalysis,
}

#[derive(Debug)]
pub struct State {
    feed: Rows,
    undo: UndoStack<Rows>,
    options: TableOptions,
    probe: Option<TableText>,
    flags: Vec<String>,
    /// The last analysis that could be made, and the same without the rows that were stepped back over.
    whole: Option<TableAnalysis>,
    shown: Option<TableAnalysis>,
    hidden_rows: usize,
    /// Why the newest rows could not be reviewed.
    mistake: Option<String>,
    curve: usize,
    /// None follows the last.
    row: Option<usize>,
    pub chart: OwnChart,
    pub goal: RunGoal,
    pub pins: Vec<PinnedCurve>,
}

// The rows and their analysis.
impl State {
    pub fn new(OwnCode { source, options, probe, flags }: OwnCode) -> Self {
        let mut inquiry = Self {
            goal: first_goal(&source),
            feed: Rows::new(source),
            undo: UndoStack::new(),
            options,
            probe,
            flags,
            whole: None,
            shown: None,
            hidden_rows: 0,
            mistake: None,
            curve: 0,
            row: None,
            chart: OwnChart::ThisCurve,
            pins: Vec::new(),
        };
        inquiry.change_feed(|_| ());
        inquiry
    }

    pub fn feed(&self) -> &Rows {
        &self.feed
    }

    pub fn flags(&self) -> &[String] {
        &self.flags
    }

    pub fn tolerance(&self) -> Option<f64> {
        self.options.tolerance
    }

    pub fn analysis(&self) -> Option<&TableAnalysis> {
        self.shown.as_ref()
    }

    pub fn mistake(&self) -> Option<&str> {
        self.mistake.as_deref()
    }

    /// The last good analysis stays if the rows now have a mistake.
    pub fn change_feed<T>(&mut self, change: impl FnOnce(&mut Rows) -> T) -> T {
        let outcome = change(&mut self.feed);
        match self.feed.analysis(self.probe.as_ref(), &self.options).transpose() {
            Ok(analysis) => (self.whole, self.mistake) = (analysis, None),
            Err(why) => {
                let why = why.brief();
                let starts_with_a_name = matches!(self.feed.source, RowSource::Table { .. });
                self.mistake = Some(with_full_stop(&if starts_with_a_name { why } else { capitalized(&why) }));
            }
        }
        self.hide_rows(self.hidden_rows);
        outcome
    }

    pub fn add(&mut self, command_kind: CommandKind, row: LevelRow) -> Result<(), String> {
        if row.seconds > SLOW_SECONDS
            && matches!(self.goal, RunGoal::ToLevel(_))
            && self.goal != first_goal(&self.feed.source)
        {
            self.goal = RunGoal::None;
        }
        self.change_feed(|feed| feed.add(command_kind, row))
    }

    pub fn set_tolerance(&mut self, tolerance: Option<f64>) {
        self.options.tolerance = tolerance;
        self.hide_rows(self.hidden_rows);
    }

    /// Turns to another source. The curve on show is pinned, and its rows can be had back.
    pub fn replace(&mut self, source: RowSource) {
        self.pin();
        self.goal = first_goal(&source);
        self.undo.record(self.feed.clone());
        self.take_feed(Rows::new(source));
    }

    /// Undoes or redoes that. False if there is nothing to.
    pub fn retrace(&mut self, direction: Direction) -> bool {
        let Some(feed) = self.undo.step(direction, self.feed.clone()) else { return false };
        self.goal = RunGoal::Stopped;
        self.take_feed(feed);
        true
    }

    fn take_feed(&mut self, feed: Rows) {
        (self.whole, self.hidden_rows, self.row) = (None, 0, None);
        self.change_feed(|own| *own = feed);
    }

    /// Where any rows are kept.
    pub fn close(&mut self, has_quit: bool) -> Vec<String> {
        self.undo.states_mut().chain([&mut self.feed]).filter_map(|feed| feed.close(has_quit)).collect()
    }
}

// Moving among them.
impl State {
    pub fn curve_index(&self) -> usize {
        self.curve.min(self.analysis().map_or(0, |analysis| analysis.curves.len() - 1))
    }

    pub fn curve(&self) -> Option<&CurveAnalysis> {
        Some(&self.analysis()?.curves[self.curve_index()])
    }

    pub fn row_index(&self) -> usize {
        let last = self.curve().map_or(0, |curve| curve.column.rows.len() - 1);
        self.row.map_or(last, |row| row.min(last))
    }

    pub fn choose_curve(&mut self, index: impl FnOnce(usize, usize) -> usize) {
        let count = self.analysis().map_or(1, |analysis| analysis.curves.len());
        (self.curve, self.row) = (index(self.curve_index(), count), None);
    }

    pub fn move_row(&mut self, by: isize) {
        let count = self.curve().map_or(1, |curve| curve.column.rows.len());
        self.row = Some(moved(self.row_index(), by, count)).filter(|&row| row + 1 < count);
    }

    pub fn charts(&self) -> Vec<OwnChart> {
        let has_times = self.feed.level_runs().is_some();
        [OwnChart::ThisCurve, OwnChart::AllCurves]
            .into_iter()
            .chain(has_times.then_some(OwnChart::AgainstTime))
            .collect()
    }

    pub fn turn_chart(&mut self, by: isize) {
        self.chart = cycled(&self.charts(), &self.chart, by);
    }

    pub fn hidden_rows(&self) -> usize {
        self.hidden_rows
    }

    pub fn hide_rows(&mut self, count: usize) {
        let rows = self.whole.iter().flat_map(|analysis| &analysis.curves).map(|curve| curve.column.rows.len()).max();
        self.hidden_rows = count.min(rows.unwrap_or(1) - 1);
        self.shown = self.whole.as_ref().map(|analysis| analysis.without_last(self.hidden_rows, &self.options));
    }

    /// Takes the place of an earlier pin of the same curve. False if there is no curve.
    pub fn pin(&mut self) -> bool {
        let Some(pin) = self.curve().map(|curve| PinnedCurve { origin: self.feed.origin(), curve: curve.clone() })
        else {
            return false;
        };
        self.pins
            .retain(|other| (&other.origin, other.curve.column.label()) != (&pin.origin, pin.curve.column.label()));
        self.pins.drain(..(self.pins.len() + 1).saturating_sub(MAX_PINS));
        self.pins.push(pin);
        true
    }

    /// The level that the goal calls for.
    pub fn wanted(&self) -> Option<(CommandKind, u32)> {
        let level_runs = self.feed.level_runs().filter(|_| self.goal != RunGoal::Stopped)?;
        let level = level_runs.next_level().filter(|&level| match self.goal {
            RunGoal::ToLevel(last) => level <= last,
            _ if self.mistake.is_some() => false,
            RunGoal::ToFloor => !self.curve().is_some_and(CurveAnalysis::has_ended),
            RunGoal::ToAllFloors => {
                !self.analysis().is_some_and(|analysis| analysis.curves.iter().all(CurveAnalysis::has_ended))
            }
            RunGoal::None | RunGoal::Stopped => false,
        });
        level_runs
            .next_probe_level()
            .map(|level| (CommandKind::Probe, level))
            .or(level.map(|level| (CommandKind::Problem, level)))
    }
}

/// A command starts with its first level, or with all that were asked for.
fn first_goal(source: &RowSource) -> RunGoal {
    match source {
        RowSource::Command { level_runs, last_level } => RunGoal::ToLevel(last_level.unwrap_or(level_runs.first_level)),
        RowSource::Table { .. } => RunGoal::None,
    }
}
