//! The command `analyze`: judges a table, or runs a command level by level and judges that.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use clap::ArgMatches;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use super::own_code;
use crate::external::{
    CommandKind, CurveAnalysis, ErrorTable, Journal, LevelRuns, TableAnalysis, TableOptions, TableText,
};
use crate::finding::Finding;
use crate::report::{self, Format, Report};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::exit;
use crate::support::text::{excerpt, list};

/// Without `--levels`, a curve that never turns is run for so many.
const MOST_LEVELS: usize = 24;

/// A report may come with a failure: the rows before a level that failed, or an order that falls short.
pub struct Analyzed {
    pub report: Option<Report>,
    pub failure: Option<Error>,
    /// The end of a failed command's output.
    pub last_lines: Vec<String>,
}

pub fn analyze(matches: &ArgMatches, format: Format, control: &Control) -> Result<Analyzed> {
    let (path, options) = (matches.get_one::<PathBuf>("table"), own_code::options(matches)?);
    let (level_runs, probe) = (own_code::level_runs(matches, path.is_some())?, own_code::probe_text(matches)?);
    let mut analyzed = Analyzed { report: None, failure: None, last_lines: Vec::new() };
    let (origin, analysis) = match (level_runs, path) {
        (Some(level_runs), _) => {
            let origin = format!("`{}`", excerpt(level_runs.problem.command.template()));
            let run = LevelRun {
                journal: Journal::new(&level_runs.problem.command),
                level_runs,
                options: &options,
                probe,
                control,
            };
            (origin, run.through(own_code::levels(matches)?.as_ref(), &mut analyzed)?)
        }
        (None, path) => {
            let text = own_code::text_of(&path.cloned().unwrap_or_default())?;
            (
                text.origin.clone(),
                Some(TableAnalysis::of(ErrorTable::read(&text, &options)?, probe.as_ref(), &options)?),
            )
        }
    };
    let Some(analysis) = analysis else { return Ok(analyzed) };
    let mut report = report::analyze(&origin, &analysis, options.tolerance, format);
    if own_code::is_given(matches, "expect-order") && analyzed.failure.is_none() {
        let shortfalls = analysis.shortfalls();
        let passed =
            analysis.curves.iter().filter(|curve| curve.expected_order.is_some()).map(|curve| curve.column.label());
        if shortfalls.is_empty() {
            report.conclusions = vec![format!("The order is as expected for {}.", list(passed, "and"))];
        } else {
            let hint = if analysis.curves.len() > shortfalls.len() {
                ". To give each column its own order, write them as in L2=3,H1=2"
            } else {
                ""
            };
            analyzed.failure = Some(Error::new(ErrorKind::Computation, shortfalls.join("; ") + hint));
        }
    }
    if let Some((error, fields)) = analyzed.failure.as_ref().zip(report.json.as_object_mut()) {
        fields.insert("error".into(), error.brief().into());
    }
    Ok(Analyzed { report: Some(report), ..analyzed })
}

struct LevelRun<'a> {
    level_runs: LevelRuns,
    journal: Journal,
    options: &'a TableOptions,
    probe: Option<TableText>,
    control: &'a Control,
}

impl LevelRun<'_> {
    /// The analysis of the rows so far, if there are any. A failure of the command goes into `analyzed`.
    fn through(
        mut self,
        levels: Option<&RangeInclusive<u32>>,
        analyzed: &mut Analyzed,
    ) -> Result<Option<TableAnalysis>> {
        // The command has a process group of its own, so a signal reaches it only through this process.
        let signal = Arc::new(AtomicUsize::new(0));
        for number in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
            let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize);
        }
        let (mut analysis, mut unrun): (Option<TableAnalysis>, Option<Finding>) = (None, None);
        while let Some((command_kind, level)) = self.next(levels, analysis.as_ref(), &mut unrun) {
            let Some(rows) = self.level_runs.of_mut(command_kind) else { break };
            let last = levels.map_or(level + 1, |levels| levels.end() + 1);
            self.control.begin(excerpt(&rows.command.at(level)), last.into());
            self.control.advance(level.into());
            match rows.command.run(level, &|| signal.load(SeqCst) != 0) {
                Some(Ok(row)) => rows.rows.push(row),
                Some(Err(failure)) => {
                    analyzed.failure = Some(Error::new(ErrorKind::Computation, failure.summary + &self.where_kept()));
                    analyzed.last_lines = failure.last_lines;
                    return Ok(analysis);
                }
                None => {
                    let _ = writeln!(io::stderr(), "\nStopped{}.", self.where_kept());
                    exit::as_if_killed_by(signal.load(SeqCst) as i32);
                }
            }
            if let Err(why) = self.journal.write(&self.level_runs.problem.rows) {
                let _ = writeln!(io::stderr(), "warning: The rows cannot be kept in a file meanwhile: {why}.");
            }
            let judged = self.level_runs.analysis(self.probe.as_ref(), self.options);
            analysis = Some(judged.map_err(|error| Error::input(error.message().to_owned() + &self.where_kept()))?);
        }
        self.journal.remove();
        Ok(analysis.map(|analysis| TableAnalysis {
            findings: analysis.findings.into_iter().chain(unrun).collect(),
            ..analysis
        }))
    }

    /// A long level that was asked for by number is announced. Any other is left `unrun`.
    fn next(
        &self,
        levels: Option<&RangeInclusive<u32>>,
        analysis: Option<&TableAnalysis>,
        unrun: &mut Option<Finding>,
    ) -> Option<(CommandKind, u32)> {
        if let Some(level) = self.level_runs.next_probe_level() {
            return Some((CommandKind::Probe, level));
        }
        let has_ended = analysis.is_some_and(|analysis| analysis.curves.iter().all(CurveAnalysis::has_ended));
        let is_wanted = |level: &u32| {
            levels.map_or(!has_ended && self.level_runs.problem.rows.len() < MOST_LEVELS, |all| all.contains(level))
        };
        let level = self.level_runs.next_level().filter(is_wanted)?;
        if let Some(wait) =
            self.level_runs.long_wait(analysis.and_then(|analysis| analysis.curves[0].column.size.dimension))
        {
            if levels.is_none() {
                *unrun = Some(Finding::LevelNotRun(Box::new(wait)));
                return None;
            }
            let _ = writeln!(io::stderr(), "warning: {}", wait.warning(&[]).text);
        }
        Some((CommandKind::Problem, level))
    }

    fn where_kept(&self) -> String {
        self.journal.path().map(|path| format!("; the rows so far are kept in {}", path.display())).unwrap_or_default()
    }
}
