//! The errors of the user's own solver, one row for each mesh, which come from a table or from a command.
//!
//! A table's file may grow while a job writes to it, so it is read again whenever it changes. A command's rows may have
//! taken hours, so each is written to a journal at once, from which a later start can take them back.
//!
//! A journal is a file that holds the rows of one command. The probe is a second command, which runs the user's solver
//! on a solution that its elements hold exactly, so that all of its error is round-off.

use std::path::{Path, PathBuf};

use crate::external::{
    CommandKind, ErrorTable, Journal, KeptRows, LevelCommand, LevelRow, LevelRuns, TableAnalysis, TableOptions,
    TableText,
};
use crate::finding::Finding;
use crate::support::error::Error;
use crate::support::text::printable;
use crate::tui::shell::Exit;

/// When the user quits, the journals stay only if the command's rows took this long in all.
const SECONDS_WORTH_KEEPING: f64 = 60.0;

/// Where the rows come from.
#[derive(Clone, Debug)]
pub enum RowSource {
    Table {
        text: TableText,
        /// The table's file, unless the table came through a pipe.
        path: Option<PathBuf>,
    },
    Command {
        level_runs: LevelRuns,
        /// The level to run to as soon as the dashboard starts.
        last_level: Option<u32>,
    },
}

/// The rows so far, with the files that keep them.
#[derive(Clone, Debug)]
pub struct Rows {
    pub source: RowSource,
    /// The journal of the command, and then that of its probe. A table has none.
    journals: Vec<(CommandKind, Journal)>,
    /// The number of the last line of a growing table, while that line is only half written.
    unfinished_line: Option<usize>,
}

impl Rows {
    pub fn new(source: RowSource) -> Self {
        let mut rows = Self { source, journals: Vec::new(), unfinished_line: None };
        for kind in [CommandKind::Problem, CommandKind::Probe] {
            if let Some(command) = rows.command(kind) {
                rows.journals.push((kind, Journal::new(command)));
            }
        }
        rows
    }

    /// The commands and their rows, or `None` for a table.
    pub fn level_runs(&self) -> Option<&LevelRuns> {
        match &self.source {
            RowSource::Command { level_runs, .. } => Some(level_runs),
            RowSource::Table { .. } => None,
        }
    }

    /// The command for the problem or for its probe, if there is one.
    pub fn command(&self, kind: CommandKind) -> Option<&LevelCommand> {
        Some(&self.level_runs()?.of(kind)?.command)
    }

    /// The table's file, if the rows come from one.
    pub fn file(&self) -> Option<&Path> {
        match &self.source {
            RowSource::Table { path, .. } => path.as_deref(),
            RowSource::Command { .. } => None,
        }
    }

    /// The name of the table's file, or the command.
    pub fn origin(&self) -> String {
        printable(match &self.source {
            RowSource::Table { text, .. } => &text.origin,
            RowSource::Command { level_runs, .. } => level_runs.problem.command.template(),
        })
    }

    /// Analyses the rows. There is no analysis while a command has no row yet.
    pub fn analysis(&self, probe: Option<&TableText>, options: &TableOptions) -> Result<Option<TableAnalysis>, Error> {
        let mut analysis = match &self.source {
            RowSource::Table { text, .. } => TableAnalysis::of(ErrorTable::read(text, options)?, probe, options)?,
            RowSource::Command { level_runs, .. } if level_runs.problem.rows.is_empty() => return Ok(None),
            RowSource::Command { level_runs, .. } => level_runs.analysis(probe, options)?,
        };
        if let Some(line) = self.unfinished_line {
            analysis.findings.push(Finding::LinesLeftOut(vec![line]));
        }
        Ok(Some(analysis))
    }

    /// Takes what the table's file holds now.
    pub fn update_table(&mut self, mut newer: TableText) {
        let RowSource::Table { text: table, .. } = &mut self.source else { return };
        if newer == *table {
            return;
        }

        // A job that appends may stop in the middle of a number, so an appended line counts only once it has its end.
        let was_appended = table.text.ends_with('\n') && newer.text.starts_with(&table.text);
        let end_of_whole_lines = newer.text.rfind('\n').map_or(0, |newline| newline + 1);
        self.unfinished_line = None;
        if was_appended && end_of_whole_lines < newer.text.len() {
            self.unfinished_line = Some(newer.text.lines().count());
            newer.text.truncate(end_of_whole_lines);
        }
        *table = newer;
    }

    /// The rows of one command and their journal, if there is such a command.
    fn rows_and_journal(&mut self, kind: CommandKind) -> Option<(&mut Vec<LevelRow>, &mut Journal)> {
        let RowSource::Command { level_runs, .. } = &mut self.source else { return None };
        let (_, journal) = self.journals.iter_mut().find(|(journal_kind, _)| *journal_kind == kind)?;
        Some((&mut level_runs.of_mut(kind)?.rows, journal))
    }

    /// Adds a row of a command. An error says why the journal could not be written, and the row is added all the same.
    pub fn add(&mut self, kind: CommandKind, row: LevelRow) -> Result<(), String> {
        let Some((rows, journal)) = self.rows_and_journal(kind) else { return Ok(()) };
        rows.push(row);
        journal.write(rows)
    }

    /// The rows that an earlier start kept of the command, and then of its probe. If none of the command's were kept,
    /// the list is empty.
    pub fn earlier_rows(&self) -> Vec<(CommandKind, KeptRows)> {
        self.journals.iter().map_while(|(kind, journal)| Some((*kind, journal.earlier()?))).collect()
    }

    /// Goes on from the rows that an earlier start has kept, and takes over their files.
    pub fn take_back(&mut self, earlier: Vec<(CommandKind, KeptRows)>) {
        for (kind, kept) in earlier {
            if let Some((rows, journal)) = self.rows_and_journal(kind) {
                journal.adopt(&kept);
                *rows = kept.rows;
            }
        }
    }

    /// Deletes the journals if the user has quit and the rows were cheap. If the command's journal stays, returns a
    /// sentence that says where it is.
    pub fn close(&mut self, exit: Exit) -> Option<String> {
        let seconds: f64 = self.level_runs()?.problem.rows.iter().map(|row| row.seconds).sum();
        if exit == Exit::Quit && seconds < SECONDS_WORTH_KEEPING {
            for (_, journal) in &mut self.journals {
                journal.remove();
            }
        }
        let (_, journal) = self.journals.first()?;
        let path = journal.path()?.display();
        Some(format!("The rows are kept in {path}, and the same command is offered them again."))
    }
}
