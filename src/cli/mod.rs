//! The command line: parses the arguments, runs one command, and prints its report.
//!
//! [`arguments`] declares the commands and their flags. The flags say what to work on: either a [`problem`] that we
//! solve, or the output of the user's own solver, whose flags are in [`own_code`]. [`commands`] and [`analyze`] turn
//! the flags into a report, and [`output`] prints it. Without a command, [`dashboard`] opens the terminal interface.
//! No mathematics lives here.

mod analyze;
mod arguments;
mod commands;
mod dashboard;
mod flags;
mod manual;
mod output;
mod own_code;
mod problem;
mod progress;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::ArgMatches;

use crate::problem::Document;
use crate::report::Report;
use crate::support::control::Control;
use crate::support::error::{Error, Result};

/// Runs the `errfloor` program on this process's arguments.
#[must_use]
pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().map(problem::protect_leading_minus).collect();
    let matches = match arguments::command().try_get_matches_from(&words) {
        Ok(matches) => matches,
        Err(error) => {
            // The parser also returns help and the version as errors, but those go to the standard output.
            if error.use_stderr() && asks_for_json(&words) {
                output::print_json_failure(&usage_error(&error));
            }
            error.exit()
        }
    };

    run(&matches).unwrap_or_else(|error| {
        if asks_for_json(&words) {
            output::print_json_failure(&error);
        }
        output::fail(&error)
    })
}

fn run(matches: &ArgMatches) -> Result<ExitCode> {
    match matches.subcommand() {
        None => dashboard::open(matches)?,
        // This command can print a report and still fail, so it has its own exit code.
        Some(("analyze", matches)) => return analyze::run(matches),
        Some(("refine", matches)) => run_and_report(commands::refine, matches)?,
        Some(("predict", matches)) => run_and_report(commands::predict, matches)?,
        Some(("solve", matches)) => run_and_report(commands::solve, matches)?,
        Some(("sweep", matches)) => run_and_report(commands::sweep, matches)?,
        Some(("check", matches)) => run_and_report(commands::check, matches)?,
        Some(("paper", matches)) => run_and_report(commands::paper, matches)?,
        Some(("presets", matches)) => match matches.get_one::<String>("name") {
            Some(name) => output::print(Document::preset(name)?.text.as_bytes())?,
            None => run_and_report(commands::presets, matches)?,
        },
        Some(("completions", matches)) => output::print(&manual::completions(matches))?,
        // The only other command is `man`.
        Some(_) => output::print(&manual::page())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Runs a command with a progress bar, and prints its report.
fn run_and_report(command: fn(&ArgMatches, &Control) -> Result<Report>, matches: &ArgMatches) -> Result<()> {
    let control = Control::default();
    let report = progress::shown_during(&control, || command(matches, &control))?;
    output::print_report(&report, flags::format(matches))
}

/// Whether the last `--format` among the words is JSON, so that a failure should be printed as JSON too.
///
/// This reads the bare words, because the parser tells nothing about a command line that it refuses.
fn asks_for_json(words: &[OsString]) -> bool {
    let mut last_format = None;
    for (at, word) in words.iter().enumerate().take_while(|(_, word)| *word != "--") {
        let format = match word.to_str() {
            Some("--format") => words.get(at + 1).and_then(|next| next.to_str()),
            Some(word) => word.strip_prefix("--format="),
            None => None,
        };
        last_format = format.or(last_format);
    }
    last_format.is_some_and(|format| format.eq_ignore_ascii_case("json"))
}

/// The first paragraph of the parser's message, on one line. The other paragraphs hold only tips and the usage.
fn usage_error(error: &clap::Error) -> Error {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim).take_while(|line| !line.is_empty());
    Error::input(lines.collect::<Vec<_>>().join(" "))
}
