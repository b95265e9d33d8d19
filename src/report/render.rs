//! A report, and how each format renders it.

use serde::Serializer;
use serde_json::{Value, json};

use super::{Chart, Table, markup, svg};
use crate::finding::Warning;
use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::text::{printable, wrap};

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
    /// The problem as it was written, which stands above all else.
    pub statement: Option<String>,
    /// Sentences that stand before the tables, where those are long.
    pub answer: Vec<String>,
    pub tables: Vec<Table>,
    /// The same rows with every column, where `tables` show a selection.
    pub data: Vec<Table>,
    /// Sentences that follow the tables.
    pub conclusions: Vec<String>,
    pub warnings: Vec<Warning>,
    /// The fields between `schema` and `findings`.
    pub json: Value,
    /// One below the other.
    pub charts: Vec<Chart>,
}

impl Report {
    /// What a script gets when there is no result.
    pub fn failure(error: &Error) -> Self {
        Self { json: json!({"error": error.brief()}), warnings: vec![error.into()], ..Self::default() }
    }

    /// The same report, with the problem that it is about.
    pub fn about(mut self, problem: &Problem) -> Self {
        let statement = problem.equation.statement();
        if let Some(fields) = self.json.as_object_mut() {
            fields.shift_insert(fields.len().min(1), "equation".into(), statement.equation.clone().into());
            fields.shift_insert(fields.len().min(2), "dimension".into(), problem.equation.dimension().into());
        }
        Self { statement: Some(statement.to_string()), ..self }
    }

    pub fn render(&self, format: Format) -> Result<String> {
        let document = |table: fn(&Table) -> String, sentence: &dyn Fn(&str) -> String| {
            let sentences = |texts: &[String]| texts.iter().map(|text| sentence(text) + "\n").collect::<String>();
            let head = [sentences(self.statement.as_slice()), sentences(&self.answer)];
            let parts = head.into_iter().chain(self.tables.iter().map(table)).chain([sentences(&self.conclusions)]);
            parts.filter(|part| !part.is_empty()).collect::<Vec<String>>().join("\n")
        };
        Ok(match format {
            Format::Table => document(Table::to_text, &|text| wrap(&printable(text), 100).join("\n")),
            Format::Markdown => document(markup::markdown_table, &markup::markdown_paragraph),
            Format::Latex => document(markup::latex_table, &markup::latex),
            Format::Csv => markup::csv(if self.data.is_empty() { &self.tables } else { &self.data }),
            Format::Json => self.to_json(),
            Format::Svg if self.charts.is_empty() => {
                return Err(Error::input("this command has no chart to draw as SVG"));
            }
            Format::Svg => svg::draw(&self.charts, self.statement.as_deref()),
        })
    }

    fn to_json(&self) -> String {
        let ends = [json!({"schema": 1}), with_warnings(json!({}), &self.warnings)];
        let fields = [&ends[0], &self.json, &ends[1]].into_iter().filter_map(Value::as_object).flatten();
        // The fields may be large, so they are written from where they are.
        let mut text = Vec::new();
        let _ = serde_json::Serializer::pretty(&mut text).collect_map(fields);
        let text = String::from_utf8(text).unwrap_or_default() + "\n";
        // JSON lets some control characters stand unescaped; a terminal should not get them.
        let escaped = |c: char| if c > '~' && c.is_control() { format!("\\u{:04x}", c as u32) } else { c.into() };
        if text.is_ascii() && !text.contains('\u{7f}') { text } else { text.chars().map(escaped).collect() }
    }
}

/// An object with its `findings` and `warnings` added.
pub fn with_warnings(mut object: Value, warnings: &[Warning]) -> Value {
    object["findings"] = warnings.iter().map(|warning| json!({"kind": warning.kind, "text": warning.text})).collect();
    object["warnings"] = warnings.iter().map(|warning| warning.text.as_str()).collect();
    object
}
