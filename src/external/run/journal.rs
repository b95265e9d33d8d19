//! Keeps a command's rows in a file as they come, so that a dropped connection does not lose them.
//!
//! The file is a CSV table that `analyze` can read. Its first line is a comment with the command and the folder that it
//! ran in. If errfloor is later started with the same command in the same folder, it can take the rows back. The
//! command in a file is only compared, and never run.

use std::fs;
use std::path::{Path, PathBuf};

use super::command::{LevelCommand, LevelRow, value_names};
use crate::external::read::layout::{NamedValue, PrintedNumber, TableText, parse_number};
use crate::external::read::roles::SECONDS;
use crate::source::MAX_LEVEL;
use crate::support::private_files::{self, state_folder};
use crate::support::storage::write_atomically;

/// The start of the name of a journal's file.
const PREFIX: &str = "rows-";
/// The end of the name of a journal's file.
const SUFFIX: &str = ".csv";
/// The columns that come before the values that the command printed.
const LEADING_COLUMNS: [&str; 2] = ["level", SECONDS];
/// A number with this many decimals or more is written with an exponent.
const TOO_MANY_DECIMALS: usize = 100;

/// The file that keeps the rows of one command.
#[derive(Clone, Debug)]
pub struct Journal {
    /// The first line of the file, which says whose rows it holds.
    heading: String,
    /// There is no file until there is a row to keep.
    path: Option<PathBuf>,
}

/// The rows that an earlier start of the program left in a journal.
#[derive(Clone, Debug)]
pub struct KeptRows {
    pub path: PathBuf,
    pub rows: Vec<LevelRow>,
}

impl Journal {
    /// The journal of a command that runs in the current folder.
    pub fn new(command: &LevelCommand) -> Self {
        let folder = std::env::current_dir().unwrap_or_default();
        let owner = ron::to_string(&(command.template(), folder.to_string_lossy())).unwrap_or_default();
        let printable_owner = owner.replace(|c: char| !c.is_ascii_graphic() && c != ' ', "?");
        Self { heading: format!("# Rows of {printable_owner}\n"), path: None }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Makes the file of earlier rows this journal's own, so that further rows are written there.
    pub fn adopt(&mut self, kept: &KeptRows) {
        self.path = Some(kept.path.clone());
    }

    /// Replaces the contents of the file with these rows. The error says why they are in no file.
    pub fn write(&mut self, rows: &[LevelRow]) -> Result<(), String> {
        if self.path.is_none() {
            self.path = folders().iter().find_map(|folder| create_file(folder));
        }
        let path = self.path.as_ref().ok_or("no folder can be written")?;
        let contents = self.heading.clone() + &to_csv(rows);
        write_atomically(path, &contents).map_err(|why| why.to_string())
    }

    /// Deletes the file, if there is one.
    pub fn remove(&mut self) {
        if let Some(path) = self.path.take() {
            let _ = fs::remove_file(path);
        }
    }

    /// The latest rows of the same command in the same folder, from a file that belongs to the user.
    pub fn earlier(&self) -> Option<KeptRows> {
        private_files::list(&folders(), PREFIX, SUFFIX).into_iter().find_map(|path| {
            let text = TableText::open(&path).ok()?.text;
            let rows = from_csv(text.strip_prefix(&self.heading)?)?;
            (!rows.is_empty()).then_some(KeptRows { path, rows })
        })
    }
}

/// The folders in which a journal may lie, with the preferred one first.
fn folders() -> Vec<PathBuf> {
    state_folder().into_iter().chain([std::env::temp_dir()]).collect()
}

/// Creates an empty file that outlives the program, and returns its path.
fn create_file(folder: &Path) -> Option<PathBuf> {
    let (_file, path) = private_files::create(folder, PREFIX, SUFFIX).ok()?.keep().ok()?;
    Some(path)
}

fn to_csv(rows: &[LevelRow]) -> String {
    let names = value_names(rows);
    // Writing to memory cannot fail, so the results are ignored.
    let mut table = csv::Writer::from_writer(Vec::new());
    let _ = table.write_record(LEADING_COLUMNS.iter().chain(&names));
    for row in rows {
        let mut cells = vec![row.level.to_string(), format!("{:.4}", row.seconds)];
        cells.extend(names.iter().map(|name| row.number(name).map(with_printed_digits).unwrap_or_default()));
        let _ = table.write_record(cells);
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into()
}

/// Writes a number with the digits that the command printed, since those tell how far it was rounded.
fn with_printed_digits(number: PrintedNumber) -> String {
    if number.has_exponent {
        let decimals = usize::from(number.significant_digits.saturating_sub(1));
        return format!("{:.decimals$e}", number.value);
    }
    match usize::try_from(number.last_place.saturating_neg()) {
        Ok(decimals) if decimals < TOO_MANY_DECIMALS => format!("{:.decimals$}", number.value),
        _ => format!("{:e}", number.value),
    }
}

/// Reads what [`to_csv`] wrote, or returns `None` if any row is damaged.
fn from_csv(text: &str) -> Option<Vec<LevelRow>> {
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let names = table.headers().ok()?.clone();
    let mut rows = Vec::new();
    for record in table.records() {
        let record = record.ok()?;
        let mut cells = record.iter();
        let level = cells.next()?.parse().ok().filter(|&level| level <= MAX_LEVEL)?;
        let seconds = cells.next()?.parse().ok()?;

        let mut values = Vec::new();
        for (name, cell) in names.iter().skip(LEADING_COLUMNS.len()).zip(cells) {
            if let Some(number) = parse_number(cell) {
                values.push(NamedValue { name: name.into(), number });
            }
        }
        rows.push(LevelRow { level, seconds, values });
    }
    Some(rows)
}
