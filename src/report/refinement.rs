//! The report of `refine`.

use serde_json::{Value, json};

use super::charts::{self, OneSeries};
use super::{Cell, Chart, ColourRole, Column, Report, Stroke, Table, Trace};
use crate::analysis::Floor;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Choice, Options, Problem, Variable};
use crate::source::Source;
use crate::study::{self, Entry, Refinement, Row};
use crate::support::text::{count, fixed, number, scientific};

/// An object with a field for each variable.
pub fn by_variable(value: impl Fn(Variable) -> Option<Value>) -> impl Iterator<Item = (String, Value)> {
    Variable::ALL.iter().map(move |&variable| (variable.to_string(), value(variable).unwrap_or_default()))
}

/// Adds fields to an object.
pub fn with(mut object: Value, fields: impl IntoIterator<Item = (String, Value)>) -> Value {
    if let Some(object) = object.as_object_mut() {
        object.extend(fields);
    }
    object
}

pub fn floor_json(floor: Floor) -> Value {
    json!({"error": floor.error, "dofs": floor.dofs, "reached": floor.reached, "alpha_r": floor.alpha_r, "beta_r": floor.beta_r, "true_error": floor.true_error})
}

/// The rows of one variable, with the floor marked.
pub fn ladder_table(name: &str, refinement: &Refinement, rows: &[Row], variable: Variable) -> Table {
    let series = refinement.series;
    let expected =
        refinement.expected_orders.get(variable.into()).map(|order| format!(" ({order})")).unwrap_or_default();
    let columns = [
        ("level", "level".into(), 2),
        ("cells", "cells".into(), 7),
        ("dofs", "DoFs".into(), 0),
        ("error", "error".into(), 0),
        ("rate", format!("rate{expected}"), 1),
        ("truncation", "truncation".into(), 6),
        ("round_off", "round-off".into(), 5),
        ("iterations", "iter".into(), 3),
        ("seconds", "time".into(), 4),
        ("phase", String::from("phase"), 0),
        ("floor", String::new(), 0),
        ("true_error", "in truth".into(), 0),
    ];
    let is_lowest = |floor: &Floor| {
        let is_lower = |row: &Row| row.entry(variable).is_some_and(|entry| entry.error < floor.error);
        !rows.iter().any(|row| row.is_advised && is_lower(row))
    };
    let floor = refinement.floor(variable).filter(|floor| floor.reached).filter(is_lowest);
    let cells = |row: &Row| {
        let entry = row.entry(variable);
        let is_floor = floor.is_some_and(|floor| floor.dofs == row.dofs);
        let mark = if row.is_advised { Some("advised") } else { is_floor.then_some("floor") };
        let part = |part: fn(Entry) -> Option<f64>| entry.and_then(part).map(Cell::error).into();
        vec![
            row.is_level.then(|| Cell::Count(row.level.into())).into(),
            Cell::Count(row.cells),
            Cell::Count(row.dofs),
            part(|entry| Some(entry.error)),
            entry.and_then(|entry| entry.rate).map(|rate| Cell::Fixed(rate, 2)).into(),
            part(|entry| entry.truncation),
            part(|entry| entry.round_off),
            row.iterations.map(|count| Cell::Count(count as u64)).into(),
            Cell::Seconds(row.seconds),
            entry.filter(|_| row.is_level).map(|entry| Cell::text(entry.phase)).into(),
            mark.map(Cell::text).into(),
            part(|entry| entry.true_error),
        ]
    };
    Table {
        title: format!("{name}, {series}"),
        context: vec![
            ("problem", Cell::text(name)),
            ("method", Cell::text(series.method)),
            ("degree", Cell::Count(series.degree as u64)),
            ("variable", Cell::text(variable)),
        ],
        columns: columns.into_iter().map(|(key, title, rank)| Column::new(key, title, rank)).collect(),
        rows: rows.iter().map(cells).collect(),
        note: None,
    }
}

fn floor_in_words(floor: Floor) -> String {
    let place = format!("{} at {} DoFs", scientific(floor.error, 1), count(floor.dofs));
    if let Some(actual) = floor.true_error {
        format!("seemingly {place}, where the true error is {}", scientific(actual, 1))
    } else if floor.reached {
        format!("floor {place}")
    } else {
        format!("lowest {place}, floor not seen")
    }
}

/// The fitted round-off line, beside the paper's.
fn rise_in_words(options: &Options, series: Series, variable: Variable, floor: Floor) -> Option<String> {
    let (alpha, beta) = floor.alpha_r.zip(floor.beta_r)?;
    let (published, slope) = (options.alpha_r_for(variable), series.round_off_order() / f64::from(series.dimension));
    let [alpha, published] = [alpha, published].map(|alpha| number(alpha, 2));
    let beta = fixed(beta, 2);
    Some(format!("Round-off: α_R = {alpha}, β_R = {beta}. The paper, for scaled errors: {published} and {slope}."))
}

fn series_json(refinement: &Refinement) -> Value {
    let entry = |entry: Entry| {
        json!({
            "error": entry.error, "rate": entry.rate, "phase": entry.phase.to_string(),
            "truncation": entry.truncation, "round_off": entry.round_off, "true_error": entry.true_error,
        })
    };
    let row = |row: &Row| {
        let head = json!({"level": row.level, "cells": row.cells, "dofs": row.dofs, "seconds": row.seconds, "iterations": row.iterations});
        with(head, by_variable(|variable| row.entry(variable).map(entry)))
    };
    json!({
        "method": refinement.series.method.to_string(),
        "degree": refinement.series.degree,
        "rows": refinement.rows.iter().map(row).collect::<Value>(),
        "floor": with(json!({}), by_variable(|variable| refinement.floor(variable).map(floor_json))),
    })
}

fn chart(problem: &Problem, options: &Options, refinements: &[Refinement]) -> Chart {
    let (name, variable, tolerance) = (problem.name(), options.variables[0], options.tolerance);
    let label = charts::error_label(options.errors, &problem.label(variable));
    if let [only] = refinements {
        let series = OneSeries {
            label: "error".into(),
            rows: &only.rows,
            variable,
            prediction: None,
            pins: Vec::new(),
            tolerance,
        };
        return charts::one_series(format!("{name}, {}", only.series), &label, series);
    }
    let curve = |(n, refinement): (usize, &Refinement)| {
        let points = charts::observed(&refinement.rows, variable);
        Trace::new(refinement.series.to_string(), points, Stroke::Solid, charts::tag(n), ColourRole::Curve(n))
    };
    charts::against_dofs(name.into(), &label, refinements.iter().enumerate().map(curve).collect(), &[], tolerance)
}

/// `failures` are the findings of series that have no rows.
pub fn refine(problem: &Problem, source: &dyn Source, refinements: &[Refinement], failures: &Findings) -> Report {
    let (name, options) = (problem.name(), source.options());
    let mut tables = Vec::new();
    for refinement in refinements {
        for variable in
            study::variables(source, refinement.series).into_iter().map(|variable| variable.highest_derivative)
        {
            let mut table = ladder_table(name, refinement, &refinement.rows, variable);
            let floor =
                refinement.floor(variable).map(|floor| format!(": {}", floor_in_words(floor))).unwrap_or_default();
            table.title =
                format!("{}, {}{floor}", table.title, charts::error_label(options.errors, &problem.label(variable)));
            table.note =
                refinement.floor(variable).and_then(|floor| rise_in_words(options, refinement.series, variable, floor));
            if refinement.rows.iter().any(|row| row.entry(variable).is_some_and(|entry| entry.true_error.is_some())) {
                let rise = table.note.map(|rise| rise + " ").unwrap_or_default();
                table.note =
                    Some(rise + "The last column has the true error, where an independent solution contradicts a row.");
            }
            tables.push(table);
        }
    }
    Report {
        tables,
        warnings: study::findings(source)
            .and(refinements.iter().map(|refinement| &refinement.findings))
            .and([failures])
            .warnings(),
        json: json!({
            "problem": name,
            "errors": options.errors.to_string(),
            "reference": source.reference().to_string(),
            "mesh": options.mesh_kind().to_string(),
            "precision": options.precision.to_string(),
            "solver": options.solver.to_string(),
            "series": refinements.iter().map(series_json).collect::<Value>(),
        }),
        charts: vec![chart(problem, options, refinements)],
        ..Report::default()
    }
}
