//! A report, and how each format renders it.
//!
//! A command fills one [`Report`] with sentences, tables, JSON and charts. Each format then takes the parts that it can
//! show, so no command needs to know the formats.

use serde_json::{Value, json};

use super::{Chart, Table, json, markup, svg};
use crate::finding::Warning;
use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::text::{printable, wrap};

/// The characters in one line of a sentence in plain text.
const TEXT_COLUMNS: usize = 100;

/// The values of `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
    Svg,
}

/// Everything that a command has to say, before a format is chosen.
#[derive(Debug, Default)]
pub struct Report {
    /// The problem as it was written. It stands above all else, or is the caption of the charts.
    pub statement: Option<String>,
    /// Sentences that stand before the tables, so that long tables do not bury them.
    pub answer: Vec<String>,
    pub tables: Vec<Table>,
    /// The tables for CSV, with every column. They are needed only if `tables` show a selection.
    pub data: Vec<Table>,
    /// Sentences that follow the tables.
    pub conclusions: Vec<String>,
    pub warnings: Vec<Warning>,
    /// An object with the fields that stand between `schema` and `findings` in JSON.
    pub json: Value,
    /// The charts that SVG draws, one below the other.
    pub charts: Vec<Chart>,
}

impl Report {
    /// What a script gets when there is no result.
    pub fn failure(error: &Error) -> Self {
        Self { json: json!({"error": error.brief()}), warnings: vec![error.into()], ..Self::default() }
    }

    /// Adds the problem that the report is about. In JSON, its equation and dimension follow the first field.
    pub fn about(mut self, problem: &Problem) -> Self {
        let statement = problem.equation.statement();
        if let Some(fields) = self.json.as_object_mut() {
            let place = fields.len().min(1);
            fields.shift_insert(place, "equation".into(), statement.equation.clone().into());
            fields.shift_insert(place + 1, "dimension".into(), problem.equation.dimension().into());
        }
        self.statement = Some(statement.to_string());
        self
    }

    /// The report in one format. Only SVG can fail, if there is no chart.
    pub fn render(&self, format: Format) -> Result<String> {
        Ok(match format {
            Format::Table => self.document(Table::to_text, wrapped),
            Format::Markdown => self.document(markup::markdown_table, markup::markdown_paragraph),
            Format::Latex => self.document(markup::latex_table, markup::latex),
            Format::Csv if self.data.is_empty() => markup::csv(&self.tables),
            Format::Csv => markup::csv(&self.data),
            Format::Json => json::document(&self.json, &self.warnings),
            Format::Svg if self.charts.is_empty() => {
                return Err(Error::input("this command has no chart to draw as SVG"));
            }
            Format::Svg => svg::draw(&self.charts, self.statement.as_deref()),
        })
    }

    /// The statement, the answer, the tables and the conclusions, with a blank line between each two.
    fn document(&self, write_table: fn(&Table) -> String, write_sentence: fn(&str) -> String) -> String {
        let paragraph = |sentences: &[String]| sentences.iter().map(|text| write_sentence(text) + "\n").collect();
        let mut parts: Vec<String> = vec![paragraph(self.statement.as_slice()), paragraph(&self.answer)];
        parts.extend(self.tables.iter().map(write_table));
        parts.push(paragraph(&self.conclusions));
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }
}

fn wrapped(sentence: &str) -> String {
    wrap(&printable(sentence), TEXT_COLUMNS).join("\n")
}
