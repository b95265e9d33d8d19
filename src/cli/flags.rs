//! Declaring a flag, and reading what was given for it.

use clap::{Arg, ArgAction, ArgMatches};

use crate::support::error::{Error, Result};

/// A flag with a value, which may be a negative number.
pub fn flag(name: &'static str, value: &'static str, help: impl Into<String>) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help.into()).allow_hyphen_values(true).action(ArgAction::Append)
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

/// The texts given for a flag or operand, in order.
pub fn values<'a>(matches: &'a ArgMatches, name: &str) -> Vec<&'a str> {
    matches.try_get_many::<String>(name).ok().flatten().into_iter().flatten().map(String::as_str).collect()
}

/// The last text given for a flag, parsed.
pub fn parsed<T>(
    matches: &ArgMatches,
    name: &str,
    parse: impl Fn(&str) -> std::result::Result<T, String>,
) -> Result<Option<T>> {
    values(matches, name)
        .pop()
        .map(|text| parse(text).map_err(|why| Error::input(format!("--{name}: {why}"))))
        .transpose()
}
