//! The command line: parses the arguments, runs one command, and prints its report.

mod analyze;
mod arguments;
mod commands;
mod flags;
mod own_code;
mod progress;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ArgMatches;

use crate::external::{ErrorTable, TableAnalysis};
use crate::problem::{Document, SETTINGS};
use crate::report::{Format, Report};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{list, printable, suggestion};
use crate::tui::{self, Opened, OwnCode, RowSource};

/// Runs the `errfloor` program on this process's arguments.
#[must_use]
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().map(arguments::shielded).collect();
    let matches = arguments::command().try_get_matches_from(&words).unwrap_or_else(|error| {
        // Help and the version come this way too.
        if error.use_stderr() && asks_for_json(&words) {
            print_failure(&usage_error(&error));
        }
        error.exit()
    });
    let outcome = match matches.subcommand() {
        Some(("analyze", matches)) => analyze(matches),
        Some((name, matches)) => command(name, matches).map(|()| ExitCode::SUCCESS),
        None => dashboard(&matches).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        if asks_for_json(&words) {
            print_failure(&error);
        }
        failed(&error)
    })
}

fn failed(error: &Error) -> ExitCode {
    // Nothing can be done about a standard error that is closed.
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
}

/// Read from the bare words, since the parser tells nothing of a line that it refuses. The last format counts.
fn asks_for_json(words: &[OsString]) -> bool {
    let flags = words.iter().enumerate().take_while(|(_, word)| *word != "--");
    let formats = flags.filter_map(|(at, word)| match word.to_str()?.strip_prefix("--format")? {
        "" => words.get(at + 1)?.to_str(),
        joined => joined.strip_prefix('='),
    });
    formats.last().is_some_and(|format| format.eq_ignore_ascii_case("json"))
}

/// The parser's first paragraph on one line. Tips and the usage follow it.
fn usage_error(error: &clap::Error) -> Error {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim).take_while(|line| !line.is_empty());
    Error::input(lines.collect::<Vec<_>>().join(" "))
}

/// If even this cannot be printed, the first error is still the one to tell.
fn print_failure(error: &Error) {
    let _ = Report::failure(error).render(Format::Json).and_then(|json| print(json.as_bytes()));
}

fn dashboard(matches: &ArgMatches) -> Result<()> {
    if matches.contains_id("rest") {
        let word = arguments::problem_name(matches).to_string_lossy();
        let hint = suggestion(&word, arguments::COMMANDS);
        return Err(Error::input(format!(
            "there is no command `{word}`{}",
            if hint.is_empty() { "; see --help" } else { &hint }
        )));
    }
    let opened = opened(matches)?;
    if !io::stdout().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        let commands = list(arguments::COMMANDS, "or");
        return Err(Error::input(format!(
            "the dashboard needs a terminal. Without one, use a command: {commands}; see --help"
        )));
    }
    tui::run(opened, matches.get_one("marker").copied())
}

/// A file that is no problem, and does not look like one, is a table.
fn opened(matches: &ArgMatches) -> Result<Opened> {
    let path = matches.get_one::<PathBuf>("problem");
    if !own_code::is_asked_for(matches) {
        let is_table = |path: &PathBuf| path.is_file() && !Document::is_meant(path);
        match arguments::problem(matches) {
            Err(_) if path.is_some_and(is_table) => {}
            problem => return problem.map(|given| Opened::Problem(Box::new(given))),
        }
    }
    let of_problems = SETTINGS.iter().map(|setting| setting.flag).chain(["set"]).filter(|&flag| flag != "tolerance");
    if let Some(flag) = of_problems.into_iter().find(|flag| own_code::is_given(matches, flag)) {
        return Err(Error::input(format!("--{flag} is for a problem that errfloor solves, and not for your own code")));
    }
    let (options, probe) = (own_code::options(matches)?, own_code::probe_text(matches)?);
    let source = match (own_code::level_runs(matches, path.is_some())?, path) {
        (Some(level_runs), _) => {
            RowSource::Command { level_runs, last_level: own_code::levels(matches)?.map(|all| *all.end()) }
        }
        (None, path) => {
            let path = path.cloned().unwrap_or_default();
            let text = own_code::text_of(&path)?;
            // A table that a job has only begun is waited for.
            if text.text.trim().lines().count() > 1 {
                TableAnalysis::of(ErrorTable::read(&text, &options)?, probe.as_ref(), &options)?;
            }
            RowSource::Table { text, path: Some(path).filter(|path| path.is_file()) }
        }
    };
    Ok(Opened::OwnCode(Box::new(OwnCode { source, options, probe, flags: own_code::given_flags(matches) })))
}

fn analyze(matches: &ArgMatches) -> Result<ExitCode> {
    let (format, control) = (matches.get_one("format").copied().unwrap_or(Format::Table), Control::default());
    let analyzed = progress::shown_during(&control, || analyze::analyze(matches, format, &control))?;
    match (&analyzed.report, &analyzed.failure) {
        (Some(report), _) => print_report(report, format)?,
        (None, Some(error)) if format == Format::Json => print_failure(error),
        _ => {}
    }
    let code = analyzed.failure.as_ref().map_or(ExitCode::SUCCESS, failed);
    for line in &analyzed.last_lines {
        let _ = writeln!(io::stderr(), "  | {line}");
    }
    // The process ends here, and freeing a long table would take a tenth of its time.
    std::mem::forget(analyzed.report);
    Ok(code)
}

fn command(name: &str, matches: &ArgMatches) -> Result<()> {
    let format = matches.try_get_one("format").ok().flatten().copied().unwrap_or(Format::Table);
    let run = match name {
        "refine" => commands::refine,
        "predict" => commands::predict,
        "solve" => commands::solve,
        "sweep" => commands::sweep,
        "check" => commands::check,
        "paper" => commands::paper,
        "presets" => match matches.get_one::<String>("name") {
            Some(name) => return print(Document::preset(name)?.text.as_bytes()),
            None => commands::presets,
        },
        "completions" => return print(&arguments::completions(matches)),
        _ => return print(&arguments::manual()),
    };
    let control = Control::default();
    print_report(&progress::shown_during(&control, || run(matches, &control))?, format)
}

fn print_report(report: &Report, format: Format) -> Result<()> {
    print(report.render(format)?.as_bytes())?;
    for warning in &report.warnings {
        let _ = writeln!(io::stderr(), "warning: {}", printable(&warning.text));
    }
    Ok(())
}

/// A reader that has gone, as `head` does, is no failure.
fn print(output: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(output).and_then(|()| stdout.flush()) {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Computation, format!("cannot write the output: {why}")))
        }
        _ => Ok(()),
    }
}
