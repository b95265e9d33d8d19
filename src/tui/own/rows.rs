//! Where the rows come from, and the files that keep those of a command.

use std::path::{Path, PathBuf};

use crate::external::{
    CommandKind, ErrorTable, Journal, KeptRows, LevelRow, LevelRuns, TableAnalysis, TableOptions, TableText,
};
use crate::finding::Finding;
use crate::support::error::Result;
use crate::support::text::printable;

/// After a plain quit, rows stay in their file if they took this long in all.
const SECONDS_WORTH_KEEPING: f64 = 60.0;

/// What the command line gives.
pub struct OwnCode {
    pub source: RowSource,
    pub options: TableOptions,
    pub probe: Option<TableText>,
    /// The flags behind `options` and `probe`, word by word.
    pub flags: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum RowSource {
    /// With its file, unless it came through a pipe.
    Table { text: TableText, path: Option<PathBuf> },
    /// With the level to run to at once.
    Command { level_runs: LevelRuns, last_level: Option<u32> },
}

/// A source, with what keeps and follows it.
#[derive(Clone, Debug)]
pub struct Rows {
    pub source: RowSource,
    journals: Vec<(CommandKind, Journal)>,
    /// The last line of a growing table, while it is only half written.
    unfinished_line: Option<usize>,
}

impl Rows {
    pub fn new(source: RowSource) -> Self {
        let mut feed = Self { source, journals: Vec::new(), unfinished_line: None };
        let journal = |command_kind: CommandKind| {
            Some((command_kind, Journal::new(&feed.level_runs()?.of(command_kind)?.command)))
        };
        feed.journals = [CommandKind::Problem, CommandKind::Probe].into_iter().filter_map(journal).collect();
        feed
    }

    pub fn level_runs(&self) -> Option<&LevelRuns> {
        if let RowSource::Command { level_runs, .. } = &self.source { Some(level_runs) } else { None }
    }

    fn rows_mut(&mut self, command_kind: CommandKind) -> Option<&mut Vec<LevelRow>> {
        let RowSource::Command { level_runs, .. } = &mut self.source else { return None };
        Some(&mut level_runs.of_mut(command_kind)?.rows)
    }

    pub fn file(&self) -> Option<&Path> {
        if let RowSource::Table { path, .. } = &self.source { path.as_deref() } else { None }
    }

    /// The file's name, or the command.
    pub fn origin(&self) -> String {
        printable(match &self.source {
            RowSource::Table { text, .. } => &text.origin,
            RowSource::Command { level_runs, .. } => level_runs.problem.command.template(),
        })
    }

    /// None while a command has no row.
    pub fn analysis(&self, probe: Option<&TableText>, options: &TableOptions) -> Option<Result<TableAnalysis>> {
        let analysis = match &self.source {
            RowSource::Table { text, .. } => {
                ErrorTable::read(text, options).and_then(|table| TableAnalysis::of(table, probe, options))
            }
            RowSource::Command { level_runs, .. } if level_runs.problem.rows.is_empty() => return None,
            RowSource::Command { level_runs, .. } => level_runs.analysis(probe, options),
        };
        let unfinished = self.unfinished_line.map(|line| Finding::LinesLeftOut(vec![line]));
        Some(analysis.map(|analysis| TableAnalysis {
            findings: analysis.findings.into_iter().chain(unfinished).collect(),
            ..analysis
        }))
    }

    /// Takes what the table's file holds now. False if that is nothing new.
    pub fn follow(&mut self, mut newer: TableText) -> bool {
        let RowSource::Table { text, .. } = &mut self.source else { return false };
        if newer == *text {
            return false;
        }
        // A job that appends may stop in the middle of a number.
        let whole = newer.text.rfind('\n').map_or(0, |end| end + 1);
        let is_unfinished = whole < newer.text.len() && newer.text.starts_with(&text.text) && text.text.ends_with('\n');
        self.unfinished_line = is_unfinished.then(|| newer.text.lines().count());
        newer.text.truncate(if is_unfinished { whole } else { newer.text.len() });
        *text = newer;
        true
    }

    /// The error says why the row is in no file.
    pub fn add(&mut self, command_kind: CommandKind, row: LevelRow) -> std::result::Result<(), String> {
        let Some(rows) = self.rows_mut(command_kind) else { return Ok(()) };
        rows.push(row);
        let rows = rows.clone();
        self.journals.iter_mut().filter(|(of, _)| *of == command_kind).try_for_each(|(_, journal)| journal.write(&rows))
    }

    /// The rows that an earlier start left, if it left any of the command itself.
    pub fn earlier_rows(&self) -> Vec<(CommandKind, KeptRows)> {
        self.journals.iter().map_while(|(command_kind, journal)| Some((*command_kind, journal.earlier()?))).collect()
    }

    pub fn take_back(&mut self, command_kind: CommandKind, kept: KeptRows) {
        self.journals.iter_mut().filter(|(of, _)| *of == command_kind).for_each(|(_, journal)| journal.adopt(&kept));
        if let Some(rows) = self.rows_mut(command_kind) {
            *rows = kept.rows;
        }
    }

    /// Says where the rows are, unless they were cheap and the user has quit.
    pub fn close(&mut self, has_quit: bool) -> Option<String> {
        let seconds: f64 = self.level_runs()?.problem.rows.iter().map(|row| row.seconds).sum();
        if has_quit && seconds < SECONDS_WORTH_KEEPING {
            self.journals.iter_mut().for_each(|(_, journal)| journal.remove());
        }
        let path = self.journals.first()?.1.path()?;
        Some(format!("The rows are kept in {}, and the same command is offered them again.", path.display()))
    }
}
