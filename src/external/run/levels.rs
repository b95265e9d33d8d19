//! The levels that a command and its probe have run, and which level to run next.
//!
//! The command goes up one level at a time. Its probe, which shows the round-off, follows it for as long as levels are
//! cheap. Each level may take many times as long as the one before, so the time of the next is estimated, and the user
//! is warned of a long wait.
//!
//! A *probe* is the user's code run on a problem that its elements solve exactly, so that its errors are pure
//! round-off. A *level* is the number of times that the mesh width has been halved.

use super::command::{LevelCommand, LevelRow, value_names};
use crate::external::judge::table::TableAnalysis;
use crate::external::options::TableOptions;
use crate::external::read::layout::{Datum, PrintedNumber, Sheet, SheetRow, Sheets, TableText};
use crate::external::read::roles::SECONDS;
use crate::external::read::size::RowOrigin;
use crate::external::read::table::ErrorTable;
use crate::finding::Finding;
use crate::source::MAX_LEVEL;
use crate::support::error::{Error, Result};

/// The level at which a command starts, unless `--levels` says otherwise.
pub const DEFAULT_FIRST_LEVEL: u32 = 1;
/// A level that should take more seconds than this is not started unasked.
const LONG_SECONDS: f64 = 600.0;
/// A time below this is mostly the start of the program, and says nothing about how the times grow.
const LEAST_SECONDS: f64 = 0.02;
/// The probe follows the command for at least this many levels.
const LEAST_PROBE_ROWS: usize = 3;
/// Beyond its first levels, the probe follows only to levels that took the command less than this many seconds.
const PROBE_SECONDS: f64 = 5.0;

/// Which of the user's two commands is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandKind {
    /// The command that solves the real problem.
    Problem,
    /// The command that solves a problem without truncation error.
    Probe,
}

/// A command, and the rows of the levels that it has run.
#[derive(Clone, Debug)]
pub struct CommandRows {
    pub command: LevelCommand,
    pub rows: Vec<LevelRow>,
}

/// The user's commands, with all that they have printed so far.
#[derive(Clone, Debug)]
pub struct LevelRuns {
    pub first_level: u32,
    pub problem: CommandRows,
    pub probe: Option<CommandRows>,
}

impl CommandRows {
    pub fn new(command: LevelCommand) -> Self {
        Self { command, rows: Vec::new() }
    }

    /// Reads the rows as a table.
    fn table(&self, options: &TableOptions) -> Result<ErrorTable> {
        let sheets = Sheets { all: vec![self.sheet()], ..Sheets::default() };
        // The rows come from no single text, so a mistake has no place to point to.
        ErrorTable::of_sheets(sheets, "", options, RowOrigin::LevelRuns)
            .map_err(|why| Error::input(format!("the command's output: {}", why.message)))
    }

    /// A sheet with the values that the command printed, followed by our own columns of the level and the time.
    fn sheet(&self) -> Sheet<'static> {
        let mut names = value_names(&self.rows);
        // A level that the command prints would only repeat ours.
        names.retain(|name| !name.eq_ignore_ascii_case("level"));

        let mut rows = Vec::new();
        for row in &self.rows {
            let mut data: Vec<Datum<'_>> = names.iter().map(|name| row.number(name).into()).collect();
            data.push(Datum::Number(PrintedNumber::exact(row.level.into())));
            data.push(Datum::Number(PrintedNumber::exact(row.seconds)));
            rows.push(SheetRow::new("", data));
        }
        names.extend(["level", SECONDS]);
        Sheet::new("the command's output", names.into_iter().map(String::from).collect(), rows)
    }
}

impl LevelRuns {
    pub fn new(command: LevelCommand, probe: Option<LevelCommand>, first_level: u32) -> Self {
        Self { first_level, problem: CommandRows::new(command), probe: probe.map(CommandRows::new) }
    }

    /// One of the two commands with its rows, or `None` for a probe that was not given.
    pub fn of(&self, kind: CommandKind) -> Option<&CommandRows> {
        match kind {
            CommandKind::Problem => Some(&self.problem),
            CommandKind::Probe => self.probe.as_ref(),
        }
    }

    /// The mutable form of [`Self::of`].
    pub fn of_mut(&mut self, kind: CommandKind) -> Option<&mut CommandRows> {
        match kind {
            CommandKind::Problem => Some(&mut self.problem),
            CommandKind::Probe => self.probe.as_mut(),
        }
    }

    /// The next level of the real problem, unless it has reached the highest level.
    pub fn next_level(&self) -> Option<u32> {
        let level = self.problem.rows.last().map_or(self.first_level, |row| row.level + 1);
        (level <= MAX_LEVEL).then_some(level)
    }

    /// The first level that the command has run and the probe has not, if the probe should still follow.
    pub fn next_probe_level(&self) -> Option<u32> {
        let probe_rows = &self.probe.as_ref()?.rows;
        let is_ahead = |row: &&LevelRow| probe_rows.last().is_none_or(|last| row.level > last.level);
        let row = self.problem.rows.iter().find(is_ahead)?;
        (probe_rows.len() < LEAST_PROBE_ROWS || row.seconds < PROBE_SECONDS).then_some(row.level)
    }

    /// The seconds that the next level should take, once a level has been run.
    ///
    /// With the last two times t0 and t1, this is the largest of t1 and two estimates. If the time is a fixed start
    /// plus work that grows with the DoFs, the next is `t1 + 2^D (t1 - t0)`. If it grows by a fixed factor, the next is
    /// `t1² / t0`. An unknown dimension D counts as 1.
    pub fn next_seconds(&self, dimension: Option<u32>) -> Option<f64> {
        let growth = libm::exp2(dimension.unwrap_or(1).into());
        let (last, earlier) = self.problem.rows.split_last()?;
        let last = last.seconds;
        let before = earlier.last().map(|row| row.seconds);

        let by_work = match before {
            Some(before) => last + growth * (last - before),
            None => growth * last,
        };
        let by_last_factor = last * last / before.unwrap_or(last).max(LEAST_SECONDS);
        Some(by_work.max(by_last_factor).max(last))
    }

    /// The warning that is due before the next level, if that should take long.
    pub fn long_wait(&self, dimension: Option<u32>) -> Option<Finding> {
        let seconds = self.next_seconds(dimension).filter(|&seconds| seconds > LONG_SECONDS)?;
        Some(Finding::LongLevel { level: self.next_level()?, seconds })
    }

    /// Judges the rows so far, of which there must be at least one.
    ///
    /// `probe_text` is a table that stands in for the probe while no command has given rows for it.
    pub fn analysis(&self, probe_text: Option<&TableText>, options: &TableOptions) -> Result<TableAnalysis> {
        let table = self.problem.table(options)?;
        if let Some(probe) = &self.probe
            && !probe.rows.is_empty()
        {
            let probe_options = table.options_for_a_probe(options);
            let probe_table = probe.table(&probe_options).map_err(|error| error.prefixed("in the probe, "))?;
            return TableAnalysis::with_probe(table, Some(&probe_table), options);
        }

        let mut analysis = TableAnalysis::of(table, probe_text, options)?;
        analysis.has_probe |= self.probe.is_some();
        Ok(analysis)
    }
}
