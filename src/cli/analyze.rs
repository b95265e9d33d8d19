//! The command `analyze`, which judges a table, or runs the user's command level by level and judges its rows.
//!
//! Unlike the other commands, this one can have both a report and a failure. If a level fails, the rows before it are
//! still reported. With `--expect-order` the command is a test, which prints its report and then fails if an order
//! falls short.
//!
//! A *level* is the number of times that the mesh width has been halved. A *probe* is the user's code run on a problem
//! that its elements solve exactly, so that its errors are pure round-off. The *journal* is a file that keeps the rows
//! in case the run is cut off.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use clap::ArgMatches;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use super::own_code::{self, Input};
use super::{flags, output, progress};
use crate::external::{
    CommandKind, CurveAnalysis, ErrorTable, Journal, LevelFailure, LevelRuns, TableAnalysis, TableOptions, TableText,
};
use crate::finding::Finding;
use crate::report::{self, Format, Report};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::exit;
use crate::support::text::{excerpt, list};

/// Without `--levels`, a command is run for at most this many levels.
const MAX_LEVELS_RUN: usize = 24;
/// Stands in the place of a signal's number until a signal has come.
const NO_SIGNAL: usize = 0;

/// What the command has to print.
struct Outcome {
    /// There is no report if the first level failed.
    report: Option<Report>,
    failure: Option<Failure>,
}

/// A level that failed, or an order that fell short.
struct Failure {
    error: Error,
    /// The end of the output of the level that failed.
    last_lines: Vec<String>,
}

/// The rows of the user's code, as far as they could be had.
struct JudgedRows {
    /// What the report calls the table or the command.
    origin: String,
    /// There is no analysis if there are no rows.
    analysis: Option<TableAnalysis>,
    failure: Option<Failure>,
}

/// Runs the command and prints its outcome.
pub fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let format = flags::format(matches);
    let control = Control::default();
    let Outcome { report, failure } = progress::shown_during(&control, || analyze(matches, format, &control))?;

    match (&report, &failure) {
        (Some(report), _) => output::print_report(report, format)?,
        (None, Some(failure)) if format == Format::Json => output::print_json_failure(&failure.error),
        _ => {}
    }
    // The process is about to end, and freeing a long table would take a tenth of its time.
    std::mem::forget(report);

    let Some(failure) = failure else { return Ok(ExitCode::SUCCESS) };
    let code = output::fail(&failure.error);
    for line in &failure.last_lines {
        output::print_to_stderr(&format!("  | {line}"));
    }
    Ok(code)
}

fn analyze(matches: &ArgMatches, format: Format, control: &Control) -> Result<Outcome> {
    let options = own_code::options(matches)?;
    let JudgedRows { origin, analysis, mut failure } = judged_rows(matches, &options, control)?;
    let Some(analysis) = analysis else { return Ok(Outcome { report: None, failure }) };

    let mut report = report::analyze(&origin, &analysis, options.tolerance, format);
    if flags::is_given(matches, "expect-order") && failure.is_none() {
        match test_orders(&analysis) {
            Ok(conclusion) => report.conclusions = vec![conclusion],
            Err(error) => failure = Some(Failure { error, last_lines: Vec::new() }),
        }
    }
    if let Some(failure) = &failure
        && let Some(fields) = report.json.as_object_mut()
    {
        fields.insert("error".into(), failure.error.brief().into());
    }
    Ok(Outcome { report: Some(report), failure })
}

/// Reads the table or runs the command that the arguments give.
fn judged_rows(matches: &ArgMatches, options: &TableOptions, control: &Control) -> Result<JudgedRows> {
    let table_path = matches.get_one::<PathBuf>("table").map(PathBuf::as_path);
    let input = own_code::input(matches, table_path)?;
    let probe = own_code::probe_text(matches)?;
    match input {
        Input::Table(path) => {
            let text = own_code::read_table(path)?;
            let analysis = TableAnalysis::of(ErrorTable::read(&text, options)?, probe.as_ref(), options)?;
            Ok(JudgedRows { origin: text.origin, analysis: Some(analysis), failure: None })
        }
        Input::Command(runs) => {
            let journal = Journal::new(&runs.problem.command);
            let levels = flags::levels(matches)?;
            Runner { runs, levels, journal, options, probe, control, analysis: None }.run()
        }
    }
}

/// The test of `--expect-order`. Returns the sentence that says it has passed, or the error that says why not.
fn test_orders(analysis: &TableAnalysis) -> Result<String> {
    let shortfalls = analysis.shortfalls();
    if shortfalls.is_empty() {
        let tested = analysis.curves.iter().filter(|curve| curve.expected_order.is_some());
        let labels = tested.map(|curve| curve.column.label());
        return Ok(format!("The order is as expected for {}.", list(labels, "and")));
    }

    let mut message = shortfalls.join("; ");
    if analysis.curves.len() > shortfalls.len() {
        message += ". To give each column its own order, write them as in L2=3,H1=2";
    }
    Err(Error::new(ErrorKind::Computation, message))
}

/// Runs the user's command and its probe, level by level.
struct Runner<'a> {
    runs: LevelRuns,
    /// The levels that the user asked for. Without them, the run goes on until finer meshes have nothing more to
    /// show on any curve.
    levels: Option<RangeInclusive<u32>>,
    journal: Journal,
    options: &'a TableOptions,
    /// The probe, if it was given as a table.
    probe: Option<TableText>,
    control: &'a Control,
    /// The analysis of the rows so far.
    analysis: Option<TableAnalysis>,
}

/// What a [`Runner`] should do next.
enum Step {
    Run(CommandKind, u32),
    Finish,
    /// The next level would take too long to start unasked. The finding says how long.
    StopBeforeLongLevel(Finding),
}

impl Runner<'_> {
    fn run(mut self) -> Result<JudgedRows> {
        let signal = catch_signals();
        loop {
            match self.next_step() {
                Step::Run(kind, level) => {
                    if let Err(LevelFailure { summary, last_lines }) = self.run_level(kind, level, &signal) {
                        let error = Error::new(ErrorKind::Computation, summary + &self.where_rows_are_kept());
                        return Ok(self.into_rows(Some(Failure { error, last_lines })));
                    }
                    self.keep_and_judge_rows()?;
                }
                Step::Finish => break,
                Step::StopBeforeLongLevel(wait) => {
                    if let Some(analysis) = &mut self.analysis {
                        analysis.findings.push(Finding::LevelNotRun(Box::new(wait)));
                    }
                    break;
                }
            }
        }
        self.journal.remove();
        Ok(self.into_rows(None))
    }

    /// The probe first catches up with the levels that the problem has run. A level that should take long is run only
    /// if `--levels` asks for it, and then with a warning.
    fn next_step(&self) -> Step {
        if let Some(level) = self.runs.next_probe_level() {
            return Step::Run(CommandKind::Probe, level);
        }
        let Some(level) = self.runs.next_level().filter(|&level| self.wants(level)) else { return Step::Finish };

        let dimension = self.analysis.as_ref().and_then(|analysis| analysis.curves[0].column.size.dimension);
        if let Some(wait) = self.runs.long_wait(dimension) {
            if self.levels.is_none() {
                return Step::StopBeforeLongLevel(wait);
            }
            output::warn(&wait.warning(&[]).text);
        }
        Step::Run(CommandKind::Problem, level)
    }

    /// Whether the problem's command should be run on this level.
    fn wants(&self, level: u32) -> bool {
        if let Some(levels) = &self.levels {
            return levels.contains(&level);
        }
        let has_ended =
            self.analysis.as_ref().is_some_and(|analysis| analysis.curves.iter().all(CurveAnalysis::has_ended));
        !has_ended && self.runs.problem.rows.len() < MAX_LEVELS_RUN
    }

    /// Runs one level and adds its row. If a signal stops the command, this process ends as if killed by that signal.
    fn run_level(
        &mut self,
        kind: CommandKind,
        level: u32,
        signal: &AtomicUsize,
    ) -> std::result::Result<(), LevelFailure> {
        let Some(command_rows) = self.runs.of_mut(kind) else { return Ok(()) };
        // The progress bar counts the levels from 0.
        let last_level = self.levels.as_ref().map_or(level, |levels| *levels.end());
        self.control.begin(excerpt(&command_rows.command.at(level)), (last_level + 1).into());
        self.control.advance(level.into());

        let Some(row) = command_rows.command.run(level, &|| signal.load(SeqCst) != NO_SIGNAL) else {
            output::print_to_stderr(&format!("\nStopped{}.", self.where_rows_are_kept()));
            exit::as_if_killed_by(signal.load(SeqCst) as i32);
        };
        command_rows.rows.push(row?);
        Ok(())
    }

    /// Writes the rows to the journal, and then judges them.
    fn keep_and_judge_rows(&mut self) -> Result<()> {
        if let Err(why) = self.journal.write(&self.runs.problem.rows) {
            output::warn(&format!("The rows cannot be kept in a file meanwhile: {why}."));
        }
        match self.runs.analysis(self.probe.as_ref(), self.options) {
            Ok(analysis) => self.analysis = Some(analysis),
            Err(error) => return Err(Error::input(error.message().to_owned() + &self.where_rows_are_kept())),
        }
        Ok(())
    }

    /// A clause to append to a message, which names the journal's file. It is empty if there is no file.
    fn where_rows_are_kept(&self) -> String {
        self.journal.path().map(|path| format!("; the rows so far are kept in {}", path.display())).unwrap_or_default()
    }

    fn into_rows(self, failure: Option<Failure>) -> JudgedRows {
        let origin = format!("`{}`", excerpt(self.runs.problem.command.template()));
        JudgedRows { origin, analysis: self.analysis, failure }
    }
}

/// Catches the signals that would end this process. The result holds the last signal's number, or [`NO_SIGNAL`].
///
/// The user's command has a process group of its own, so a signal reaches it only if this process passes it on.
fn catch_signals() -> Arc<AtomicUsize> {
    let signal = Arc::new(AtomicUsize::new(NO_SIGNAL));
    for number in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
        let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize);
    }
    signal
}
