//! The report of `paper`.

use serde_json::{Value, json};

use super::{Cell, Report, Table};
use crate::paper::{Figure, Finding, Results, Unit};

fn figure_cells(figure: &Figure) -> Vec<Cell> {
    let cell = |value: Option<f64>| {
        Cell::from(value.map(|value| match figure.unit {
            Unit::Error => Cell::floor(value),
            Unit::Order => Cell::Fixed(value, 2),
            Unit::Share => Cell::Share(value),
        }))
    };
    let note = (!figure.note.is_empty()).then(|| Cell::text(figure.note));
    vec![
        Cell::text(&figure.what),
        cell(figure.published),
        cell(figure.ours),
        figure.ratio().map(Cell::Ratio).into(),
        note.into(),
    ]
}

fn verdict(finding: &Finding) -> &'static str {
    if finding.holds { "holds" } else { "does not hold" }
}

pub fn experiments(all: &[Results], is_full: bool) -> Report {
    let columns =
        [("what", "quantity"), ("published", "published"), ("ours", "ours"), ("ratio", "ratio"), ("note", "note")];
    let mut data = Table::new(String::new(), &[&[("experiment", "")], &columns[..]].concat(), Vec::new());
    let mut tables = Vec::new();
    for results in all {
        let rows: Vec<Vec<Cell>> = results.figures.iter().map(figure_cells).collect();
        let findings = results.findings.iter().map(|finding| {
            vec![
                Cell::text(&finding.claim),
                Cell::Empty,
                Cell::Empty,
                Cell::Empty,
                Cell::Text(format!("{}: {}", verdict(finding), finding.evidence)),
            ]
        });
        data.rows
            .extend(rows.iter().cloned().chain(findings).map(|row| [vec![Cell::text(results.name)], row].concat()));
        let lines = |finding: &Finding| {
            [
                vec![Cell::text(verdict(finding)), Cell::text(&finding.claim)],
                vec![Cell::Empty, Cell::Text(format!("({})", finding.evidence))],
            ]
        };
        tables.push(Table::new(format!("{}: {}", results.name, results.about), &columns, rows));
        tables.push(Table::new(
            String::new(),
            &[("verdict", "here it"), ("claim", "the paper finds")],
            results.findings.iter().flat_map(lines).collect(),
        ));
    }
    tables.retain(|table| !table.rows.is_empty());

    let findings = || all.iter().flat_map(|results| &results.findings);
    let skipped = all.iter().flat_map(|results| &results.figures).filter(|figure| figure.is_skipped()).count();
    let mut conclusion =
        format!("Findings that hold here: {} of {}.", findings().filter(|f| f.holds).count(), findings().count());
    if skipped > 0 {
        let limit = if is_full { "they lie past N_max" } else { "`errfloor paper --full` goes on to N_max" };
        conclusion = format!("{conclusion} Figures skipped: {skipped}; {limit}.");
    }
    let figure = |figure: &Figure| {
        json!({
            "what": figure.what, "published": figure.published, "ours": figure.ours, "ratio": figure.ratio(),
            "skipped": figure.is_skipped(), "note": (!figure.note.is_empty()).then_some(figure.note),
        })
    };
    let finding =
        |finding: &Finding| json!({"claim": finding.claim, "holds": finding.holds, "evidence": finding.evidence});
    let experiment = |results: &Results| {
        json!({
            "name": results.name,
            "about": results.about,
            "figures": results.figures.iter().map(figure).collect::<Value>(),
            "findings": results.findings.iter().map(finding).collect::<Value>(),
        })
    };
    let json = json!({"full": is_full, "experiments": all.iter().map(experiment).collect::<Value>()});
    Report { tables, data: Some(data), conclusions: vec![conclusion], json, ..Report::default() }
}
