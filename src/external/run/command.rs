//! The user's command for one level of their code, and the row that it prints.
//!
//! The command is a template such as `python mine.py {level}`. On level n, `{level}` stands for n, `{cells}` for 2^n
//! and `{h}` for 2^-n. Whatever named values or table the command prints become the row of that level.

use super::process::{self, CommandOutput};
use crate::external::read::layout::{self, NamedValue, PrintedNumber, TableText};
use crate::support::text::{excerpt, printable};

/// A failure is shown with this many of the last lines of each output stream.
const LINES_SHOWN: usize = 12;
/// Each line of a failure's output is cut to this many characters.
const CHARS_SHOWN: usize = 300;

/// A shell command with a placeholder for the level. It comes only from the command line or the keyboard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelCommand {
    template: String,
}

/// What a command printed for one level.
#[derive(Clone, Debug)]
pub struct LevelRow {
    pub level: u32,
    /// The time that the command took, by the wall clock.
    pub seconds: f64,
    pub values: Vec<NamedValue>,
}

/// Why a level gave no row.
#[derive(Clone, Debug)]
pub struct LevelFailure {
    /// What went wrong, as a sentence without its full stop.
    pub summary: String,
    /// The end of the command's output.
    pub last_lines: Vec<String>,
}

impl LevelCommand {
    /// Checks that the template has a placeholder.
    pub fn new(template: &str) -> Result<Self, String> {
        let command = Self { template: template.trim().into() };
        // Only a template without a placeholder gives the same command on two levels.
        if command.at(1) == command.at(2) {
            return Err(
                "the command must have `{level}`, `{cells}` or `{h}`, which is filled in for each mesh. If it \
                prints a whole table, pipe it into `errfloor analyze -`"
                    .into(),
            );
        }
        Ok(command)
    }

    pub fn template(&self) -> &str {
        &self.template
    }

    /// The command with its placeholders filled in for a level.
    pub fn at(&self, level: u32) -> String {
        let command = filled_in(&self.template, "{level}", &level.to_string());
        let command = filled_in(&command, "{cells}", &(1u64 << level).to_string());
        filled_in(&command, "{h}", &libm::exp2(-f64::from(level)).to_string())
    }

    /// Runs one level. Returns `None` if `is_stopped` ended the command.
    pub fn run(&self, level: u32, is_stopped: &dyn Fn() -> bool) -> Option<Result<LevelRow, LevelFailure>> {
        let command = self.at(level);
        let CommandOutput { stdout, stderr, seconds, failure } = process::run(&command, is_stopped)?;
        let stdout = as_text(&stdout);
        let stderr = as_text(&stderr);

        let values = match failure {
            Some(why) => Err(why),
            None => printed_values(&stdout, &stderr),
        };
        Some(match values {
            Ok(values) => Ok(LevelRow { level, seconds, values }),
            Err(why) => Err(LevelFailure {
                summary: format!("`{}` {why}", excerpt(&printable(&command))),
                last_lines: [last_lines(&stdout), last_lines(&stderr)].concat(),
            }),
        })
    }
}

impl LevelRow {
    /// The number that was printed under this name.
    pub(super) fn number(&self, name: &str) -> Option<PrintedNumber> {
        self.values.iter().find(|value| value.name == name).map(|value| value.number)
    }
}

/// The names of all the values in these rows, in the order in which they first appear.
pub fn value_names(rows: &[LevelRow]) -> Vec<&str> {
    let mut names = Vec::new();
    for value in rows.iter().flat_map(|row| &row.values) {
        if !names.contains(&value.name.as_str()) {
            names.push(value.name.as_str());
        }
    }
    names
}

/// Replaces a placeholder such as `{h}`. With a dollar sign, as in `${h}`, it is a variable of the shell and stays.
fn filled_in(command: &str, placeholder: &str, value: &str) -> String {
    let shell_variable = format!("${placeholder}");
    let parts: Vec<String> = command.split(&shell_variable).map(|part| part.replace(placeholder, value)).collect();
    parts.join(&shell_variable)
}

/// Output as a terminal would have shown it.
fn as_text(output: &[u8]) -> String {
    TableText::new("", &String::from_utf8_lossy(output)).text
}

/// The values in the standard output, or else those in the standard error. The error is a clause about the command.
fn printed_values(stdout: &str, stderr: &str) -> Result<Vec<NamedValue>, String> {
    for text in [stdout, stderr] {
        match layout::values_of_one_mesh(text) {
            Ok(values) if values.is_empty() => {}
            Ok(values) => return Ok(values),
            Err(mistake) => return Err(format!("printed what cannot be read: {}", mistake.message)),
        }
    }
    Err("printed no values, such as `h=0.5 error=1.2e-3`".into())
}

/// The last lines of a text that are not blank, made safe to show.
fn last_lines(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for line in text.lines().rev().filter(|line| !line.trim().is_empty()).take(LINES_SHOWN) {
        lines.push(printable(&line.chars().take(CHARS_SHOWN).collect::<String>()));
    }
    lines.reverse();
    lines
}
