//! Results as tables and charts, and those as text, JSON, CSV, Markdown, LaTeX and SVG.

mod chart;
pub mod charts;
mod description;
mod experiments;
mod markup;
mod predictions;
mod profile;
mod refinement;
mod svg;
mod table;
#[cfg(test)]
mod tests;

use serde_json::Value;

pub use chart::{Axis, Chart, Curve, Marker, Stroke};
pub use description::{check, presets};
pub use experiments::experiments;
pub use predictions::{Outcome, predict};
pub use profile::solve;
pub use refinement::{ladder_table, refine};
pub use table::{Cell, Column, Table};

use crate::error::{Error, Result};
use crate::text::{capitalized, printable, wrap};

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
    pub tables: Vec<Table>,
    /// The same rows with every column, where `tables` show a selection.
    pub data: Option<Table>,
    /// Sentences that follow the tables.
    pub conclusions: Vec<String>,
    pub warnings: Vec<String>,
    /// The fields between `schema` and `warnings`.
    pub json: Value,
    pub chart: Option<Chart>,
}

impl Report {
    /// What a script gets when there is no result.
    pub fn failure(error: &Error) -> Self {
        let warnings = vec![format!("{}.", capitalized(error.message()))];
        Self { json: serde_json::json!({"error": error.brief()}), warnings, ..Self::default() }
    }

    pub fn render(&self, format: Format) -> Result<String> {
        let document = |table: fn(&Table) -> String, sentence: &dyn Fn(&str) -> String| {
            let sentences = self.conclusions.iter().map(|text| sentence(text) + "\n").collect::<String>();
            let parts = self.tables.iter().map(table).chain(Some(sentences).filter(|text| !text.is_empty()));
            parts.collect::<Vec<String>>().join("\n")
        };
        Ok(match format {
            Format::Table => document(Table::to_text, &|text| wrap(&printable(text), 100).join("\n")),
            Format::Markdown => document(markup::markdown_table, &markup::markdown),
            Format::Latex => document(markup::latex_table, &markup::latex),
            Format::Csv => markup::csv(self.data.as_ref().map_or(&self.tables, std::slice::from_ref)),
            Format::Json => self.to_json(),
            Format::Svg => {
                svg::draw(self.chart.as_ref().ok_or_else(|| Error::input("this command has no chart to draw as SVG"))?)
            }
        })
    }

    fn to_json(&self) -> String {
        let mut object = serde_json::Map::from_iter([("schema".into(), 1.into())]);
        object.extend(self.json.as_object().cloned().unwrap_or_default());
        object.insert("warnings".into(), self.warnings.clone().into());
        // JSON lets some control characters stand unescaped; a terminal should not get them.
        let escaped = |c: char| if c > '~' && c.is_control() { format!("\\u{:04x}", c as u32) } else { c.into() };
        let text = format!("{:#}\n", Value::Object(object));
        if text.is_ascii() && !text.contains('\u{7f}') { text } else { text.chars().map(escaped).collect() }
    }
}
