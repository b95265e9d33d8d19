//! Declares a flag, and reads what was given for it.
//!
//! The parser takes most values as plain text, and they are understood afterwards. That way a value is checked by the
//! same code, and refused in the same words, whether it comes from a flag, a file or the dashboard.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::problem::whole_range;
use crate::report::Format;
use crate::source::MAX_LEVEL;
use crate::support::error::Error;

/// A flag that takes a value, and may be repeated. The value may start with a minus sign.
pub fn flag(name: &'static str, value_name: &'static str, help: impl Into<String>) -> Arg {
    Arg::new(name)
        .long(name)
        .value_name(value_name)
        .help(help.into())
        .allow_hyphen_values(true)
        .action(ArgAction::Append)
}

/// A flag that takes no value.
pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

/// An argument that is given by its position.
pub fn operand(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_name(value_name).help(help)
}

/// Makes an argument take a path, which the shell can complete.
pub fn taking_a_path(argument: Arg) -> Arg {
    argument.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
}

/// A parser that takes any text, and offers some words for the help and the shell's completion.
///
/// The text is checked later, in any letter case, so the parser must not refuse what is not among the words.
#[derive(Clone)]
pub struct Suggestions(pub Vec<&'static str>);

impl TypedValueParser for Suggestions {
    type Value = String;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        Ok(value.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let Self(words) = self;
        if words.is_empty() { None } else { Some(Box::new(words.iter().map(PossibleValue::new))) }
    }
}

/// Whether the user gave a flag. This is false for a flag that the command does not have.
pub fn is_given(matches: &ArgMatches, name: &str) -> bool {
    matches.try_contains_id(name).is_ok() && matches.value_source(name) == Some(ValueSource::CommandLine)
}

/// The texts given for a flag or an operand, in order. There are none if the command does not have it.
pub fn values<'a>(matches: &'a ArgMatches, name: &str) -> Vec<&'a str> {
    match matches.try_get_many::<String>(name) {
        Ok(Some(texts)) => texts.map(String::as_str).collect(),
        _ => Vec::new(),
    }
}

/// Parses the last text that was given for a flag. An error names the flag.
pub fn parsed<T>(
    matches: &ArgMatches,
    name: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<Option<T>, Error> {
    let Some(text) = values(matches, name).pop() else { return Ok(None) };
    match parse(text) {
        Ok(value) => Ok(Some(value)),
        Err(why) => Err(Error::input(format!("--{name}: {why}"))),
    }
}

/// The value of `--format`.
pub fn format(matches: &ArgMatches) -> Format {
    matches.get_one("format").copied().unwrap_or(Format::Table)
}

/// The value of `--levels`, if it was given.
pub fn levels(matches: &ArgMatches) -> Result<Option<RangeInclusive<u32>>, Error> {
    let levels = parsed(matches, "levels", |text| whole_range(text, 0..=MAX_LEVEL.into()))?;
    Ok(levels.map(|levels| *levels.start() as u32..=*levels.end() as u32))
}
