//! Opens the dashboard, which is what the program does when no command is given.
//!
//! The dashboard shows either a problem that we solve or the user's own code, and the arguments must tell which. They
//! are checked before the screen opens, so that a mistake is printed where the user can read it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::arguments::COMMANDS;
use super::flags::{self, is_given};
use super::own_code::{self, Input};
use super::problem;
use crate::external::{ErrorTable, TableAnalysis};
use crate::problem::{Document, SETTINGS};
use crate::support::error::{Error, Result};
use crate::support::text::{list, suggestion};
use crate::tui::{self, Opened, OwnCode, RowSource};

/// Runs the dashboard until the user leaves it.
pub fn open(matches: &ArgMatches) -> Result<()> {
    // `rest` holds the words after the first operand. If there are any, that operand is taken for a mistyped command.
    if matches.contains_id("rest") {
        return Err(no_such_command(&problem::argument(matches).to_string_lossy()));
    }
    let opened = what_to_open(matches)?;

    let is_dumb_terminal = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if !io::stdout().is_terminal() || is_dumb_terminal {
        let commands = list(COMMANDS, "or");
        return Err(Error::input(format!(
            "the dashboard needs a terminal. Without one, use a command: {commands}; see --help"
        )));
    }
    tui::run(opened, matches.get_one("marker").copied())
}

fn no_such_command(word: &str) -> Error {
    let hint = suggestion(word, COMMANDS);
    let hint = if hint.is_empty() { "; see --help" } else { &hint };
    Error::input(format!("there is no command `{word}`{hint}"))
}

/// Decides between a problem and the user's own code.
///
/// The user's code is meant if any of its flags is given. It is also meant if the operand is a file that cannot be
/// loaded as a problem and does not look like a faulty problem file. That file is then read as a table.
fn what_to_open(matches: &ArgMatches) -> Result<Opened> {
    let path = matches.get_one::<PathBuf>("problem").map(PathBuf::as_path);
    if !own_code::is_asked_for(matches) {
        match problem::load(matches) {
            Ok(problem) => return Ok(Opened::Problem(Box::new(problem))),
            Err(_) if path.is_some_and(|path| path.is_file() && !Document::is_meant(path)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(Opened::OwnCode(Box::new(load_own_code(matches, path)?)))
}

fn load_own_code(matches: &ArgMatches, table_path: Option<&Path>) -> Result<OwnCode> {
    // The tolerance is the only flag for a problem that also means something for another code.
    let mut problem_flags = SETTINGS.iter().map(|setting| setting.flag).chain(["set"]);
    if let Some(flag) = problem_flags.find(|&flag| flag != "tolerance" && is_given(matches, flag)) {
        return Err(Error::input(format!("--{flag} is for a problem that errfloor solves, and not for your own code")));
    }

    let options = own_code::options(matches)?;
    let probe = own_code::probe_text(matches)?;
    let source = match own_code::input(matches, table_path)? {
        Input::Command(level_runs) => {
            let last_level = flags::levels(matches)?.map(|levels| *levels.end());
            RowSource::Command { level_runs, last_level }
        }
        Input::Table(path) => {
            let text = own_code::read_table(path)?;
            // A table that a job has only begun to write is not checked, since the dashboard will wait for its rows.
            if text.text.trim().lines().count() > 1 {
                TableAnalysis::of(ErrorTable::read(&text, &options)?, probe.as_ref(), &options)?;
            }
            RowSource::Table { text, path: path.is_file().then(|| path.to_owned()) }
        }
    };
    Ok(OwnCode { source, options, probe, flags: own_code::given_flags(matches) })
}
