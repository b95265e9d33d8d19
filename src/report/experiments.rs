//! The report of `paper`: the figures in the paper of Liu et al. beside ours, and whether each of its claims holds.
//!
//! People get two tables for each experiment, one of figures and one of claims. CSV gets all rows in a single table.

use serde_json::{Value, json};

use super::{Cell, Report, Table};
use crate::paper::{Claim, Quantity, Results, Unit};

/// The key and the title of each column in a table of figures.
const FIGURE_COLUMNS: [(&str, &str); 5] =
    [("what", "quantity"), ("published", "published"), ("ours", "ours"), ("ratio", "ratio"), ("note", "note")];

/// The report on some experiments. `is_full` says whether they were run with `--full`.
pub fn experiments(all: &[Results], is_full: bool) -> Report {
    let mut tables = Vec::new();
    for results in all {
        tables.push(figure_table(results));
        tables.push(claim_table(results));
    }
    tables.retain(|table| !table.rows.is_empty());

    Report {
        tables,
        data: vec![data_table(all)],
        conclusions: vec![conclusion(all, is_full)],
        json: json!({"full": is_full, "experiments": all.iter().map(experiment_json).collect::<Value>()}),
        ..Report::default()
    }
}

fn figure_table(results: &Results) -> Table {
    let rows = results.quantities.iter().map(figure_row).collect();
    Table::new(format!("{}: {}", results.name, results.about), &FIGURE_COLUMNS, rows)
}

fn figure_row(quantity: &Quantity) -> Vec<Cell> {
    let cell = match quantity.unit {
        Unit::Error => Cell::floor,
        Unit::Order => Cell::exponent,
        Unit::Share => Cell::Share,
    };
    vec![
        Cell::text(&quantity.what),
        quantity.published.map(cell).into(),
        quantity.ours.map(cell).into(),
        quantity.ratio().map(Cell::Ratio).into(),
        note(quantity).map(Cell::text).into(),
    ]
}

fn note(quantity: &Quantity) -> Option<&str> {
    if quantity.note.is_empty() { None } else { Some(quantity.note) }
}

/// Each claim takes two rows: its verdict and its text, and then the evidence.
fn claim_table(results: &Results) -> Table {
    let mut rows = Vec::new();
    for claim in &results.claims {
        rows.push(vec![Cell::text(verdict(claim)), Cell::text(&claim.text)]);
        rows.push(vec![Cell::Empty, Cell::Text(format!("({})", claim.evidence))]);
    }
    Table::new(String::new(), &[("verdict", "verdict"), ("claim", "finding of the paper")], rows)
}

fn verdict(claim: &Claim) -> &'static str {
    match claim.holds {
        Some(true) => "holds",
        Some(false) => "does not hold",
        None => "no evidence",
    }
}

/// The figures and claims of all experiments. A claim has no numbers, and its verdict stands in the column of notes.
fn data_table(all: &[Results]) -> Table {
    let mut rows = Vec::new();
    for results in all {
        let experiment = Cell::text(results.name);
        for quantity in &results.quantities {
            let mut row = figure_row(quantity);
            row.insert(0, experiment.clone());
            rows.push(row);
        }
        for claim in &results.claims {
            let note = Cell::Text(format!("{}: {}", verdict(claim), claim.evidence));
            rows.push(vec![experiment.clone(), Cell::text(&claim.text), Cell::Empty, Cell::Empty, Cell::Empty, note]);
        }
    }

    let mut columns = vec![("experiment", "")];
    columns.extend(FIGURE_COLUMNS);
    Table::new(String::new(), &columns, rows)
}

/// Counts the claims that hold, the claims without evidence, and the figures that were skipped.
fn conclusion(all: &[Results], is_full: bool) -> String {
    let claims: Vec<&Claim> = all.iter().flat_map(|results| &results.claims).collect();
    let holding = claims.iter().filter(|claim| claim.holds == Some(true)).count();
    let unknown = claims.iter().filter(|claim| claim.holds.is_none()).count();
    let tested = claims.len() - unknown;
    let figures = all.iter().flat_map(|results| &results.quantities);
    let skipped = figures.filter(|quantity| quantity.is_skipped()).count();

    let mut sentences = Vec::new();
    if tested > 0 {
        sentences.push(format!("Findings that hold here: {holding} of {tested}."));
    }
    if unknown > 0 {
        sentences.push(format!("Findings without evidence: {unknown}."));
    }
    if skipped > 0 {
        let flags = if is_full { "--max-dofs, --max-memory" } else { "--full, --max-dofs, --max-memory" };
        sentences.push(format!("Figures skipped: {skipped}; they lie past the limits ({flags})."));
    }
    sentences.join(" ")
}

fn experiment_json(results: &Results) -> Value {
    json!({
        "name": results.name,
        "about": results.about,
        "figures": results.quantities.iter().map(figure_json).collect::<Value>(),
        "findings": results.claims.iter().map(claim_json).collect::<Value>(),
    })
}

fn figure_json(quantity: &Quantity) -> Value {
    json!({
        "what": quantity.what,
        "published": quantity.published,
        "ours": quantity.ours,
        "ratio": quantity.ratio(),
        "skipped": quantity.is_skipped(),
        "note": note(quantity),
    })
}

fn claim_json(claim: &Claim) -> Value {
    json!({"claim": claim.text, "holds": claim.holds, "evidence": claim.evidence})
}
