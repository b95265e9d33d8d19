//! The flags for another code's table or command, and what they come to.

use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, ValueHint, value_parser};

use super::flags::{flag, parsed, values};
use crate::external::{LevelCommand, LevelRuns, Orders, SizeChoice, TableOptions, TableText};
use crate::notation::split_list;
use crate::problem::{tolerance, whole_number, whole_range};
use crate::source::MAX_LEVEL;
use crate::support::error::{Error, Result};

const HEADING: &str = "Your own code";
const MAX_DIMENSION: u64 = 10;

pub fn flags() -> [Arg; 9] {
    let file = flag("probe", "TABLE", "The same code's errors on a solution that its elements hold exactly");
    [
        flag("run", "COMMAND", "A shell command that prints one mesh's row; {level}, {cells} and {h} are filled in"),
        flag("levels", "A..B", "The levels to run, both included [default: from 1 to the floor]"),
        file.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath),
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

pub fn is_given(matches: &ArgMatches, name: &str) -> bool {
    matches.try_contains_id(name).is_ok() && matches.value_source(name) == Some(ValueSource::CommandLine)
}

/// Whether any of these flags was given.
pub fn is_asked_for(matches: &ArgMatches) -> bool {
    flags().iter().any(|flag| is_given(matches, flag.get_id().as_str()))
}

/// Those that say how to read a table, word by word as they were given.
pub fn given_flags(matches: &ArgMatches) -> Vec<String> {
    let given = |name: &'static str| {
        let texts = matches.get_raw(name).into_iter().flatten();
        texts.flat_map(move |text| [format!("--{name}"), text.to_string_lossy().into()])
    };
    ["probe", "size", "dimension", "columns", "values", "order"].into_iter().flat_map(given).collect()
}

/// A comma within brackets, as in `u(0,1)`, is a part of a name.
fn names(matches: &ArgMatches, flag: &str) -> Vec<String> {
    let split =
        |list: &str| split_list(list).into_iter().map(|span| list[span].trim().to_owned()).collect::<Vec<String>>();
    values(matches, flag).into_iter().flat_map(split).collect()
}

pub fn options(matches: &ArgMatches) -> Result<TableOptions> {
    let orders = parsed(matches, "expect-order", Orders::read)?.or(parsed(matches, "order", Orders::read)?);
    Ok(TableOptions {
        size: parsed(matches, "size", SizeChoice::read)?,
        dimension: parsed(matches, "dimension", |text| whole_number(text, 1..=MAX_DIMENSION))?,
        columns: names(matches, "columns"),
        values: names(matches, "values"),
        orders: orders.unwrap_or_default(),
        tolerance: parsed(matches, "tolerance", tolerance)?.flatten(),
        is_probe: false,
    })
}

pub fn levels(matches: &ArgMatches) -> Result<Option<RangeInclusive<u32>>> {
    let levels = parsed(matches, "levels", |text| whole_range(text, 0..=MAX_LEVEL.into()))?;
    Ok(levels.map(|levels| *levels.start() as u32..=*levels.end() as u32))
}

/// The command to run, unless there is a table instead.
pub fn level_runs(matches: &ArgMatches, has_table: bool) -> Result<Option<LevelRuns>> {
    let (command, probe) =
        (parsed(matches, "run", LevelCommand::new)?, parsed(matches, "probe-run", LevelCommand::new)?);
    let misplaced = ["probe-run", "levels"].into_iter().find(|name| is_given(matches, name));
    match (command, misplaced) {
        (Some(_), _) if has_table => Err(Error::input("give a table or --run, and not both")),
        (Some(_), _) if probe.is_some() && is_given(matches, "probe") => {
            Err(Error::input("give --probe or --probe-run, and not both"))
        }
        (Some(command), _) => Ok(Some(LevelRuns::new(command, probe, levels(matches)?.map_or(1, |all| *all.start())))),
        (None, Some(name)) => Err(Error::input(format!("--{name} goes with --run"))),
        (None, None) if has_table => Ok(None),
        (None, None) => Err(Error::input("give a table, `-` for one on standard input, or --run COMMAND")),
    }
}

pub fn text_of(path: &Path) -> Result<TableText> {
    if path == Path::new("-") { TableText::read("stdin", io::stdin().lock()) } else { TableText::open(path) }
}

pub fn probe_text(matches: &ArgMatches) -> Result<Option<TableText>> {
    matches.get_many::<PathBuf>("probe").into_iter().flatten().next_back().map(|path| text_of(path)).transpose()
}
