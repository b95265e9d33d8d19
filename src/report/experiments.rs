//! The report of `paper`.

use serde_json::{Value, json};

use super::{Cell, Report, Table};
use crate::paper::{Claim, Quantity, Results, Unit};

fn quantity_cells(quantity: &Quantity) -> Vec<Cell> {
    let cell = |value: Option<f64>| {
        Cell::from(value.map(|value| match quantity.unit {
            Unit::Error => Cell::floor(value),
            Unit::Order => Cell::Fixed(value, 2),
            Unit::Share => Cell::Share(value),
        }))
    };
    let note = (!quantity.note.is_empty()).then(|| Cell::text(quantity.note));
    vec![
        Cell::text(&quantity.what),
        cell(quantity.published),
        cell(quantity.ours),
        quantity.ratio().map(Cell::Ratio).into(),
        note.into(),
    ]
}

fn verdict(claim: &Claim) -> &'static str {
    if claim.holds { "holds" } else { "does not hold" }
}

pub fn experiments(all: &[Results], is_full: bool) -> Report {
    let columns =
        [("what", "quantity"), ("published", "published"), ("ours", "ours"), ("ratio", "ratio"), ("note", "note")];
    let mut data = Table::new(String::new(), &[&[("experiment", "")], &columns[..]].concat(), Vec::new());
    let mut tables = Vec::new();
    for results in all {
        let rows: Vec<Vec<Cell>> = results.quantities.iter().map(quantity_cells).collect();
        let claims = results.claims.iter().map(|claim| {
            vec![
                Cell::text(&claim.text),
                Cell::Empty,
                Cell::Empty,
                Cell::Empty,
                Cell::Text(format!("{}: {}", verdict(claim), claim.evidence)),
            ]
        });
        data.rows.extend(rows.iter().cloned().chain(claims).map(|row| [vec![Cell::text(results.name)], row].concat()));
        let lines = |claim: &Claim| {
            [
                vec![Cell::text(verdict(claim)), Cell::text(&claim.text)],
                vec![Cell::Empty, Cell::Text(format!("({})", claim.evidence))],
            ]
        };
        tables.push(Table::new(format!("{}: {}", results.name, results.about), &columns, rows));
        tables.push(Table::new(
            String::new(),
            &[("verdict", "here it"), ("claim", "the paper finds")],
            results.claims.iter().flat_map(lines).collect(),
        ));
    }
    tables.retain(|table| !table.rows.is_empty());

    let claims = || all.iter().flat_map(|results| &results.claims);
    let skipped = all.iter().flat_map(|results| &results.quantities).filter(|quantity| quantity.is_skipped()).count();
    let mut conclusion =
        format!("Findings that hold here: {} of {}.", claims().filter(|f| f.holds).count(), claims().count());
    if skipped > 0 {
        let limit = if is_full { "they lie past N_max" } else { "`errfloor paper --full` goes on to N_max" };
        conclusion = format!("{conclusion} Figures skipped: {skipped}; {limit}.");
    }
    let quantity = |quantity: &Quantity| {
        json!({
            "what": quantity.what, "published": quantity.published, "ours": quantity.ours, "ratio": quantity.ratio(),
            "skipped": quantity.is_skipped(), "note": (!quantity.note.is_empty()).then_some(quantity.note),
        })
    };
    let claim = |claim: &Claim| json!({"claim": claim.text, "holds": claim.holds, "evidence": claim.evidence});
    let experiment = |results: &Results| {
        json!({
            "name": results.name,
            "about": results.about,
            "figures": results.quantities.iter().map(quantity).collect::<Value>(),
            "findings": results.claims.iter().map(claim).collect::<Value>(),
        })
    };
    let json = json!({"full": is_full, "experiments": all.iter().map(experiment).collect::<Value>()});
    Report { tables, data: Some(data), conclusions: vec![conclusion], json, ..Report::default() }
}
