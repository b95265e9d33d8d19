//! The levels that a command and its probe have run, and which to run next.

use super::command::value_names as names;
use super::command::{LevelCommand, LevelRow};
use crate::external::judge::table::TableAnalysis;
use crate::external::options::TableOptions;
use crate::external::read::layout::{Datum, PrintedNumber, Sheet, SheetRow, Sheets, TableText};
use crate::external::read::roles::SECONDS;
use crate::external::read::table::ErrorTable;
use crate::finding::Finding;
use crate::source::MAX_LEVEL;
use crate::support::error::{Error, Result};

/// A level that should take longer than this is not started unasked.
const LONG_SECONDS: f64 = 600.0;
/// Times below this are mostly the start of the program, and say nothing of their growth.
const LEAST_SECONDS: f64 = 0.02;
/// The probe follows the command for so many levels at least, and then while a level takes less than this.
const LEAST_PROBE_ROWS: usize = 3;
const PROBE_SECONDS: f64 = 5.0;

/// The real problem, or its probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommandKind {
    Problem,
    Probe,
}

#[derive(Clone, Debug)]
pub struct CommandRows {
    pub command: LevelCommand,
    pub rows: Vec<LevelRow>,
}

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

    fn table(&self, options: &TableOptions) -> Result<ErrorTable> {
        // The command's own `level` would only repeat ours.
        let own: Vec<&str> = names(&self.rows).into_iter().filter(|name| !name.eq_ignore_ascii_case("level")).collect();
        let row = |LevelRow { level, seconds, values }: &LevelRow| {
            let value = |name: &&str| values.iter().find(|own| own.name == *name).map(|own| own.number);
            let ours = [f64::from(*level), *seconds].map(|value| Some(PrintedNumber::exact(value)));
            SheetRow::new(
                "",
                own.iter().map(value).chain(ours).map(|n| n.map_or(Datum::Missing, Datum::Number)).collect(),
            )
        };
        let names = own.iter().chain(&["level", SECONDS]).map(|&name| name.into()).collect();
        let sheet = Sheet::new("the command's output", names, self.rows.iter().map(row).collect());
        let found = Sheets { all: vec![sheet], ..Sheets::default() };
        ErrorTable::of_sheets(found, "", options, true)
            .map_err(|why| Error::input(format!("the command's output: {}", why.message)))
    }
}

impl LevelRuns {
    pub fn new(command: LevelCommand, probe: Option<LevelCommand>, first_level: u32) -> Self {
        Self { first_level, problem: CommandRows::new(command), probe: probe.map(CommandRows::new) }
    }

    pub fn of(&self, command_kind: CommandKind) -> Option<&CommandRows> {
        if command_kind == CommandKind::Problem { Some(&self.problem) } else { self.probe.as_ref() }
    }

    pub fn of_mut(&mut self, command_kind: CommandKind) -> Option<&mut CommandRows> {
        if command_kind == CommandKind::Problem { Some(&mut self.problem) } else { self.probe.as_mut() }
    }

    pub fn next_level(&self) -> Option<u32> {
        Some(self.problem.rows.last().map_or(self.first_level, |row| row.level + 1)).filter(|&level| level <= MAX_LEVEL)
    }

    /// A level that the command has run and the probe has not, if the probe is still cheap.
    pub fn next_probe_level(&self) -> Option<u32> {
        let done = &self.probe.as_ref()?.rows;
        let row = self.problem.rows.iter().find(|row| done.last().is_none_or(|last| row.level > last.level))?;
        (done.len() < LEAST_PROBE_ROWS || row.seconds < PROBE_SECONDS).then_some(row.level)
    }

    /// What the next level should take: it grows as the last did, and its work at least as the DoFs do.
    pub fn next_seconds(&self, dimension: Option<u32>) -> Option<f64> {
        let [before, last] = match &self.problem.rows[..] {
            [] => return None,
            [only] => [only.seconds; 2],
            [.., before, last] => [before.seconds, last.seconds],
        };
        let growth = libm::exp2(dimension.unwrap_or(1).into());
        let by_work = if self.problem.rows.len() == 1 { growth * last } else { last + growth * (last - before) };
        Some(by_work.max(last * last / before.max(LEAST_SECONDS)).max(last))
    }

    /// The warning that is due before the next level.
    pub fn long_wait(&self, dimension: Option<u32>) -> Option<Finding> {
        let seconds = self.next_seconds(dimension).filter(|&seconds| seconds > LONG_SECONDS)?;
        Some(Finding::LongLevel { level: self.next_level()?, seconds })
    }

    /// There must be a row. `probe` stands in where there is no command for it.
    pub fn analysis(&self, probe: Option<&TableText>, options: &TableOptions) -> Result<TableAnalysis> {
        let table = self.problem.table(options)?;
        let Some(own) = self.probe.as_ref().filter(|probe| !probe.rows.is_empty()) else {
            return TableAnalysis::of(table, probe, options)
                .map(|analysis| TableAnalysis { has_probe: analysis.has_probe || self.probe.is_some(), ..analysis });
        };
        let own = own.table(&table.options_for_a_probe(options)).map_err(|error| error.prefixed("in the probe, "))?;
        TableAnalysis::with_probe(table, Some(&own), options)
    }
}
