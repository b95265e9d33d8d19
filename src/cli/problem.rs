//! The arguments that give a problem for us to solve, and how they become that problem and its options.
//!
//! The problem is an equation, the name of a preset, or a file. The flags come from the table [`SETTINGS`], which also
//! drives the problem files and the dashboard. A flag overrules what the problem's own file says.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Arg, ArgMatches};

use super::flags::{Suggestions, flag, operand, taking_a_path, values};
use crate::problem::{Document, Group, Options, Problem, SETTINGS, Setting};
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The preset that the dashboard opens when no problem is given.
const DEFAULT_PRESET: &str = "poisson";

/// Puts a blank before an equation that starts with a minus sign, so that the parser does not take it for a flag.
pub fn protect_leading_minus(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text) if text.starts_with('-') && !text.starts_with("--") && Document::is_text(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

/// The operand that gives the problem.
pub fn problem_operand(help: &'static str) -> Arg {
    taking_a_path(operand("problem", "PROBLEM", help))
}

/// The flags that change a problem: `--set`, and one for each setting.
pub fn flags() -> Vec<Arg> {
    let set = flag("set", "NAME=FORMULA", "Override a parameter; repeatable").help_heading(Group::WhatToStudy.title());
    [set].into_iter().chain(SETTINGS.iter().map(setting_flag)).collect()
}

/// The flag for a setting. It can also be given under the name that the setting has in a file.
pub fn setting_flag(setting: &Setting) -> Arg {
    let help = format!("{} [default: {}]", setting.help, (setting.get)(&Options::default()));
    let flag = flag(setting.flag, setting.value, help)
        .value_parser(Suggestions(setting.choices.to_vec()))
        .help_heading(setting.group());
    if setting.name == setting.flag { flag } else { flag.alias(setting.name) }
}

/// What was given as the problem: an equation, a preset, a file, or `-`.
pub fn argument(matches: &ArgMatches) -> &Path {
    matches.get_one::<PathBuf>("problem").map_or(Path::new(DEFAULT_PRESET), PathBuf::as_path)
}

/// Reads and checks the problem, and applies the flags to it and to its options.
pub fn load(matches: &ArgMatches) -> Result<(Problem, Options)> {
    let argument = argument(matches);
    let document = if argument == Path::new("-") {
        Document::read("stdin", io::stdin().lock())?
    } else {
        Document::find(argument)?
    };

    let mut draft = document.draft.clone();
    for assignment in values(matches, "set") {
        let Some((name, formula)) = assignment.split_once('=') else {
            return Err(Error::input(format!("--set: `{}` is not of the form NAME=FORMULA", excerpt(assignment))));
        };
        draft.set_parameter(name, formula)?;
    }

    let problem = Problem::new(&Arc::new(document), draft)?;
    let options = with_flags_applied(problem.options(), matches)?;
    Ok((problem, options))
}

/// Changes each setting whose flag was given. The values of a repeated flag add up for a list, and otherwise the last
/// counts.
pub fn with_flags_applied(mut options: Options, matches: &ArgMatches) -> Result<Options> {
    for setting in &SETTINGS {
        let given = values(matches, setting.flag);
        let Some(&last) = given.last() else { continue };
        let text = if setting.is_list { &given.join(",") } else { last };
        setting.set(&mut options, text).map_err(|why| Error::input(format!("--{}: {why}", setting.flag)))?;
    }
    Ok(options)
}
