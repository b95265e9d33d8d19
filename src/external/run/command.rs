//! The user's command for one level of their code, and the row that it prints.

use super::process::{self, CommandOutput};
use crate::external::read::layout::{self, Printed, TableText};
use crate::support::text::{excerpt, printable};

const PLACEHOLDERS: [&str; 3] = ["{level}", "{cells}", "{h}"];
/// A failure is shown with so many of the last lines of each stream, and so much of each line.
const LINES_SHOWN: usize = 12;
const CHARS_SHOWN: usize = 300;

/// A shell command with a place for the level. It comes only from the command line or the keyboard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelCommand(String);

#[derive(Clone, Debug)]
pub struct LevelRow {
    pub level: u32,
    pub seconds: f64,
    pub values: Vec<(String, Printed)>,
}

#[derive(Clone, Debug)]
pub struct LevelFailure {
    /// A sentence without its full stop.
    pub summary: String,
    /// The end of its output.
    pub last_lines: Vec<String>,
}

impl LevelCommand {
    pub fn new(template: &str) -> Result<Self, String> {
        let command = Self(template.trim().into());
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
        &self.0
    }

    /// `${h}` is the shell's, and stays.
    pub fn at(&self, level: u32) -> String {
        let values = [level.to_string(), (1u64 << level).to_string(), libm::exp2(-f64::from(level)).to_string()];
        let filled = |text: String, (placeholder, value): (&str, String)| {
            let parts = text
                .split(&format!("${placeholder}"))
                .map(|part| part.replace(placeholder, &value))
                .collect::<Vec<String>>();
            parts.join(&format!("${placeholder}"))
        };
        PLACEHOLDERS.into_iter().zip(values).fold(self.0.clone(), filled)
    }

    /// None if it was stopped. The row is looked for in the standard output, and then in the standard error.
    pub fn run(&self, level: u32, is_stopped: &dyn Fn() -> bool) -> Option<Result<LevelRow, LevelFailure>> {
        let command = self.at(level);
        let CommandOutput { stdout, stderr, seconds, failure } = process::run(&command, is_stopped)?;
        let texts = [stdout, stderr].map(|bytes| TableText::new("", &String::from_utf8_lossy(&bytes)).text);
        let values = |text: &str| {
            layout::values_of_one_mesh(text).map_err(|why| format!("printed what cannot be read: {}", why.message))
        };
        let found = || {
            let values = values(&texts[0]).and_then(|own| if own.is_empty() { values(&texts[1]) } else { Ok(own) })?;
            let none = || "printed no values, such as `h=0.5 error=1.2e-3`".to_owned();
            Some(values).filter(|values| !values.is_empty()).ok_or_else(none)
        };
        Some(failure.map_or_else(found, Err).map(|values| LevelRow { level, seconds, values }).map_err(|why| {
            LevelFailure {
                summary: format!("`{}` {why}", excerpt(&printable(&command))),
                last_lines: texts.iter().flat_map(|text| last_lines(text)).collect(),
            }
        }))
    }
}

fn last_lines(text: &str) -> Vec<String> {
    let shown = |line: &str| printable(&line.chars().take(CHARS_SHOWN).collect::<String>());
    let mut lines: Vec<String> =
        text.lines().rev().filter(|line| !line.trim().is_empty()).take(LINES_SHOWN).map(shown).collect();
    lines.reverse();
    lines
}
