//! The flags for the user's own code, which `analyze` and the dashboard share.
//!
//! The rows come either from a table or from a command that we run level by level. So do the rows of the *probe*,
//! which is the same code on a problem that its elements solve exactly, and therefore shows its round-off. The other
//! flags say how to read the rows, and become [`TableOptions`]. The work on the user's code is in [`crate::external`].

use std::io;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches};

use super::flags::{flag, is_given, levels, parsed, taking_a_path, values};
use crate::external::{DEFAULT_FIRST_LEVEL, LevelCommand, LevelRuns, Orders, SizeChoice, TableOptions, TableText};
use crate::notation::split_list;
use crate::problem::{tolerance, whole_number};
use crate::support::error::{Error, Result};

/// The heading of these flags in the help.
const HEADING: &str = "Your own code";
/// The largest value that `--dimension` takes.
const MAX_DIMENSION: u64 = 10;
/// The flags that say how to read and judge a table, wherever its rows come from.
const READING_FLAGS: [&str; 6] = ["probe", "size", "dimension", "columns", "values", "order"];

/// Where the rows of the user's code come from.
pub enum Input<'a> {
    /// A file, or `-` for the standard input.
    Table(&'a Path),
    Command(LevelRuns),
}

pub fn flags() -> [Arg; 9] {
    let probe = flag("probe", "TABLE", "The same code's errors on a solution that its elements hold exactly");
    [
        flag("run", "COMMAND", "A shell command that prints one mesh's row; {level}, {cells} and {h} are filled in"),
        flag("levels", "A..B", "The levels to run, both included [default: from 1 to the floor]"),
        taking_a_path(probe),
        flag("probe-run", "COMMAND", "The command for that probe"),
        flag(
            "size",
            "COLUMN[:KIND]",
            "The mesh size, of kind h, cells, cells-per-side, dofs or level [default: by name]",
        ),
        flag("dimension", "D", "Turns cells or DoFs into h, unless the table has both"),
        flag("columns", "A,B", "The columns that are errors, by name or number [default: by names and numbers]"),
        flag("values", "A,B", "The columns that are quantities to extrapolate"),
        flag("order", "P", "The theoretical order in h; L2=3,H1=2 gives one for each column"),
    ]
    .map(|flag| flag.help_heading(HEADING))
}

/// Whether any of these flags was given.
pub fn is_asked_for(matches: &ArgMatches) -> bool {
    flags().iter().any(|flag| is_given(matches, flag.get_id().as_str()))
}

/// The [`READING_FLAGS`] that were given, word by word, so that the dashboard can repeat them in a command line.
pub fn given_flags(matches: &ArgMatches) -> Vec<String> {
    let mut words = Vec::new();
    for name in READING_FLAGS {
        for value in matches.get_raw(name).into_iter().flatten() {
            words.push(format!("--{name}"));
            words.push(value.to_string_lossy().into());
        }
    }
    words
}

/// What the flags say about how to read and judge the rows.
pub fn options(matches: &ArgMatches) -> Result<TableOptions> {
    let required_orders = parsed(matches, "expect-order", Orders::read)?;
    let theoretical_orders = parsed(matches, "order", Orders::read)?;
    Ok(TableOptions {
        size: parsed(matches, "size", SizeChoice::read)?,
        dimension: parsed(matches, "dimension", |text| whole_number(text, 1..=MAX_DIMENSION))?,
        columns: column_names(matches, "columns"),
        values: column_names(matches, "values"),
        orders: required_orders.or(theoretical_orders).unwrap_or_default(),
        tolerance: parsed(matches, "tolerance", tolerance)?.flatten(),
        is_probe: false,
    })
}

/// The names in all the lists given for a flag. A comma within brackets, as in `u(0,1)`, is part of a name.
fn column_names(matches: &ArgMatches, flag: &str) -> Vec<String> {
    let mut names = Vec::new();
    for list in values(matches, flag) {
        names.extend(split_list(list).into_iter().map(|span| list[span].trim().to_owned()));
    }
    names
}

/// Checks that there is either a table or a command, and that the other flags go with it.
pub fn input<'a>(matches: &ArgMatches, table_path: Option<&'a Path>) -> Result<Input<'a>> {
    let command = parsed(matches, "run", LevelCommand::new)?;
    let probe = parsed(matches, "probe-run", LevelCommand::new)?;

    let Some(command) = command else {
        if let Some(name) = ["probe-run", "levels"].into_iter().find(|name| is_given(matches, name)) {
            return Err(Error::input(format!("--{name} goes with --run")));
        }
        return match table_path {
            Some(path) => Ok(Input::Table(path)),
            None => Err(Error::input("give a table, `-` for one on standard input, or --run COMMAND")),
        };
    };

    if table_path.is_some() {
        return Err(Error::input("give a table or --run, and not both"));
    }
    if probe.is_some() && is_given(matches, "probe") {
        return Err(Error::input("give --probe or --probe-run, and not both"));
    }
    let first_level = levels(matches)?.map_or(DEFAULT_FIRST_LEVEL, |levels| *levels.start());
    Ok(Input::Command(LevelRuns::new(command, probe, first_level)))
}

/// Reads the text of a table from a file, or from the standard input if the path is `-`.
pub fn read_table(path: &Path) -> Result<TableText> {
    if path == Path::new("-") { TableText::read("stdin", io::stdin().lock()) } else { TableText::open(path) }
}

/// Reads the table that the last `--probe` names, if there is one.
pub fn probe_text(matches: &ArgMatches) -> Result<Option<TableText>> {
    match matches.get_many::<PathBuf>("probe").and_then(Iterator::last) {
        Some(path) => read_table(path).map(Some),
        None => Ok(None),
    }
}
