//! Keeps a command's rows in a file as they come, so that a dropped connection does not cost them.
//!
//! The file is a table that `analyze` reads. Its first line says whose rows they are. That is compared with a command,
//! and never run.

use std::fs;

use std::path::{Path, PathBuf};

use super::command::{LevelCommand, LevelRow};
use crate::external::read::layout::{Printed, TableText, parse_number};
use crate::external::read::roles::SECONDS;
use crate::source::MAX_LEVEL;
use crate::support::private_files::{self, state_folder};
use crate::support::storage::write_atomically;

const PREFIX: &str = "rows-";
const SUFFIX: &str = ".csv";

#[derive(Clone, Debug)]
pub struct Journal {
    heading: String,
    /// None until there is a row to keep.
    path: Option<PathBuf>,
}

/// The rows that an earlier start left.
#[derive(Clone, Debug)]
pub struct KeptRows {
    pub path: PathBuf,
    pub rows: Vec<LevelRow>,
}

fn folders() -> Vec<PathBuf> {
    state_folder().into_iter().chain([std::env::temp_dir()]).collect()
}

impl Journal {
    pub fn new(command: &LevelCommand) -> Self {
        let folder = std::env::current_dir().unwrap_or_default();
        let whose = ron::to_string(&(command.template(), folder.to_string_lossy())).unwrap_or_default();
        Self {
            heading: format!("# Rows of {}\n", whose.replace(|c: char| !c.is_ascii_graphic() && c != ' ', "?")),
            path: None,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Goes on in the file of earlier rows.
    pub fn adopt(&mut self, kept: &KeptRows) {
        self.path = Some(kept.path.clone());
    }

    /// The error says why the rows are in no file.
    pub fn write(&mut self, rows: &[LevelRow]) -> Result<(), String> {
        let create = |folder: &PathBuf| Some(private_files::create(folder, PREFIX, SUFFIX).ok()?.keep().ok()?.1);
        let path = self.path.clone().or_else(|| folders().iter().find_map(create)).ok_or("no folder can be written")?;
        write_atomically(self.path.insert(path), &(self.heading.clone() + &as_csv(rows))).map_err(|why| why.to_string())
    }

    pub fn remove(&mut self) {
        if let Some(path) = self.path.take() {
            let _ = fs::remove_file(path);
        }
    }

    /// The latest rows of the same command in the same folder, from a file of the user's own.
    pub fn earlier(&self) -> Option<KeptRows> {
        private_files::list(&folders(), PREFIX, SUFFIX).into_iter().find_map(|path| {
            let rows = from_csv(TableText::open(&path).ok()?.text.strip_prefix(&self.heading)?)?;
            (!rows.is_empty()).then_some(KeptRows { path, rows })
        })
    }
}

/// The names of all the values, in the order in which they first came.
pub fn names(rows: &[LevelRow]) -> Vec<&str> {
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in rows.iter().flat_map(|row| &row.values) {
        names.extend((!names.contains(&&name[..])).then_some(&name[..]));
    }
    names
}

/// With the digits that it was printed with.
fn written(number: Printed) -> String {
    match (number.has_exponent, usize::try_from(number.last_place.saturating_neg())) {
        (true, _) => format!("{:.*e}", usize::from(number.significant_digits.max(1)) - 1, number.value),
        (false, Ok(decimals @ ..100)) => format!("{:.decimals$}", number.value),
        _ => format!("{:e}", number.value),
    }
}

fn as_csv(rows: &[LevelRow]) -> String {
    let (names, mut table) = (names(rows), csv::Writer::from_writer(Vec::new()));
    // Writing to memory cannot fail.
    let _ = table.write_record(["level", SECONDS].iter().chain(&names));
    for LevelRow { level, seconds, values } in rows {
        let value = |name: &&str| values.iter().find(|(own, _)| own == name).map(|&(_, number)| written(number));
        let cells = names.iter().map(|name| value(name).unwrap_or_default());
        let _ = table.write_record([level.to_string(), format!("{seconds:.4}")].into_iter().chain(cells));
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into()
}

fn from_csv(text: &str) -> Option<Vec<LevelRow>> {
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let names = table.headers().ok()?.clone();
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.ok()?;
        let value = |(name, text): (&str, &str)| Some((name.to_owned(), parse_number(text)?));
        let values = names.iter().zip(&record).skip(2).filter_map(value).collect();
        let level = record.get(0)?.parse().ok().filter(|&level| level <= MAX_LEVEL)?;
        Some(LevelRow { level, seconds: record.get(1)?.parse().ok()?, values })
    };
    table.records().map(row).collect()
}
