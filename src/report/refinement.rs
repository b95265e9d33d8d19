//! The report of `refine`: the errors of each series, level by level.
//!
//! There is a table for each series and variable, with its floor in the title. The dashboard shows the same table.
//!
//! A *series* is a method with a degree. A *ladder* solves one series on ever finer meshes, its *levels*, and its
//! result is a [`Refinement`]. In the dashboard, the mesh that is advised for a tolerance stands among the rows, and
//! may lie between two levels. A [`Source`] computes the errors of a problem, and has nothing to do with the term f.

use serde_json::{Value, json};

use super::charts::{self, OneSeries};
use super::convergence::{self, ConvergenceChart, Effort};
use super::{Cell, Chart, Column, Marker, Priority, Report, Table, json};
use crate::analysis::Floor;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Options, Problem};
use crate::source::Source;
use crate::study::{self, Entry, Refinement, Row};
use crate::support::text::{count, fixed, number, scientific};

/// The report on some ladders. `failures` are the findings of the series that have no rows.
pub fn refine(problem: &Problem, source: &dyn Source, refinements: &[Refinement], failures: &Findings) -> Report {
    let options = source.options();
    let mut tables = Vec::new();
    for refinement in refinements {
        for variable in study::variables(source, refinement.series) {
            tables.push(annotated_table(problem, options, refinement, variable));
        }
    }

    let ladder_findings = refinements.iter().map(|refinement| &refinement.findings);
    let variables = source.variables();
    Report {
        tables,
        warnings: study::findings(source).and(ladder_findings).and([failures]).warnings(),
        json: json!({
            "problem": problem.name(),
            "errors": options.errors.to_string(),
            "reference": source.reference().to_string(),
            "mesh": options.mesh_kind().to_string(),
            "precision": options.precision.to_string(),
            "solver": options.solver.to_string(),
            "series": refinements.iter().map(|refinement| series_json(refinement, &variables)).collect::<Value>(),
        }),
        charts: vec![chart(problem, options, refinements, source.chosen_variables()[0])],
        ..Report::default()
    }
}

/// The errors of one variable on some rows of a ladder, with the floor and any advised mesh marked.
pub fn ladder_table(problem_name: &str, refinement: &Refinement, rows: &[Row], variable: MeasuredVariable) -> Table {
    let series = refinement.series;
    let rate_title = match refinement.expected_orders.get(variable) {
        Some(order) => format!("rate ({order})"),
        None => "rate".into(),
    };
    let floor_dofs = floor_to_mark(refinement, rows, variable).map(|floor| floor.dofs);
    Table {
        title: format!("{problem_name}, {series}"),
        context: vec![
            ("problem", Cell::text(problem_name)),
            ("method", Cell::text(series.method)),
            ("degree", Cell::Count(series.degree as u64)),
            ("variable", Cell::text(variable)),
        ],
        columns: vec![
            Column::new("level", "level").with_priority(Priority::Essential(2)),
            Column::new("cells", "cells").with_priority(Priority::Optional(5)),
            Column::new("dofs", "DoFs"),
            Column::new("error", "error"),
            Column::new("rate", rate_title).with_priority(Priority::Essential(1)),
            Column::new("truncation", "truncation").with_priority(Priority::Optional(4)),
            Column::new("round_off", "round-off").with_priority(Priority::Optional(3)),
            Column::new("iterations", "iter").with_priority(Priority::Optional(1)),
            Column::new("seconds", "time").with_priority(Priority::Optional(2)),
            Column::new("phase", "phase"),
            Column::new("floor", ""),
            Column::new("true_error", "in truth"),
        ],
        rows: rows.iter().map(|row| ladder_row(row, variable, floor_dofs)).collect(),
        note: None,
    }
}

/// The floor of a variable, if it was reached and no advised mesh among the rows does better.
fn floor_to_mark(refinement: &Refinement, rows: &[Row], variable: MeasuredVariable) -> Option<Floor> {
    let floor = refinement.floors.get(variable)?;
    let mut advised = rows.iter().filter(|row| row.is_advised).filter_map(|row| row.entries.get(variable));
    let is_beaten = advised.any(|entry| entry.error < floor.error);
    (floor.reached && !is_beaten).then_some(floor)
}

/// The cells of one row, in the order of the columns of [`ladder_table`].
fn ladder_row(row: &Row, variable: MeasuredVariable, floor_dofs: Option<u64>) -> Vec<Cell> {
    let entry = row.entries.get(variable);
    let error_cell = |part: fn(Entry) -> Option<f64>| Cell::from(entry.and_then(part).map(Cell::error));
    // An advised mesh between two levels has the coarser of them as its `level`. Showing that would mislead.
    let level = if row.is_level { Cell::Count(row.level.into()) } else { Cell::Empty };
    let phase = match entry {
        Some(entry) if row.is_level => Cell::text(entry.phase),
        _ => Cell::Empty,
    };
    let mark = if row.is_advised {
        Cell::text("advised")
    } else if floor_dofs == Some(row.dofs) {
        Cell::text("floor")
    } else {
        Cell::Empty
    };
    vec![
        level,
        Cell::Count(row.cells),
        Cell::Count(row.dofs),
        error_cell(|entry| Some(entry.error)),
        entry.and_then(|entry| entry.rate).map(Cell::exponent).into(),
        error_cell(|entry| entry.truncation),
        error_cell(|entry| entry.round_off),
        row.iterations.map(|count| Cell::Count(count as u64)).into(),
        Cell::Seconds(row.seconds),
        phase,
        mark,
        error_cell(|entry| entry.true_error),
    ]
}

/// The whole ladder of one variable, with its floor in the title and its line of round-off in the note.
fn annotated_table(problem: &Problem, options: &Options, refinement: &Refinement, variable: MeasuredVariable) -> Table {
    let mut table = ladder_table(problem.name(), refinement, &refinement.rows, variable);
    table.title = format!("{}, {}", table.title, charts::error_label(options.errors, &problem.label(variable)));

    let mut notes = Vec::new();
    if let Some(floor) = refinement.floors.get(variable) {
        table.title = format!("{}: {}", table.title, floor_in_words(floor));
        notes.extend(round_off_in_words(options, refinement.series, variable, floor));
    }
    let mut entries = refinement.rows.iter().filter_map(|row| row.entries.get(variable));
    if entries.any(|entry| entry.true_error.is_some()) {
        notes.push("The last column has the true error, where an independent solution contradicts a row.".into());
    }
    if !notes.is_empty() {
        table.note = Some(notes.join(" "));
    }
    table
}

fn floor_in_words(floor: Floor) -> String {
    let place = format!("{} at {} DoFs", scientific(floor.error, 1), count(floor.dofs));
    if let Some(true_error) = floor.true_error {
        format!("seemingly {place}, where the true error is {}", scientific(true_error, 1))
    } else if floor.reached {
        format!("floor {place}")
    } else {
        format!("lowest {place}, floor not seen")
    }
}

/// The constants of the round-off α_R N^β_R on N DoFs, beside those in the paper of Liu et al. There are none if no
/// line was fitted.
fn round_off_in_words(options: &Options, series: Series, variable: MeasuredVariable, floor: Floor) -> Option<String> {
    let alpha = number(floor.alpha_r?, 2);
    let beta = fixed(floor.beta_r?, 2);
    let paper_alpha = number(options.alpha_r_for(variable.highest_derivative), 2);
    // The order is a power of 1/h, and N grows as 1/h to the power of the dimension.
    let paper_beta = series.round_off_order() / f64::from(series.dimension);
    Some(format!(
        "Round-off: α_R = {alpha}, β_R = {beta}. The paper, for scaled errors: {paper_alpha} and {paper_beta}."
    ))
}

/// The error of one variable against DoFs. A single series is drawn with its truncation and round-off.
fn chart(problem: &Problem, options: &Options, refinements: &[Refinement], variable: MeasuredVariable) -> Chart {
    let error_label = charts::error_label(options.errors, &problem.label(variable));
    if let [only] = refinements {
        let series = OneSeries {
            label: "error".into(),
            rows: &only.rows,
            variable,
            prediction: None,
            pins: Vec::new(),
            tolerance: options.tolerance,
        };
        return charts::one_series(format!("{}, {}", problem.name(), only.series), &error_label, series);
    }

    let mut chart = ConvergenceChart::new(Effort::Dofs, error_label, options.tolerance);
    for (n, refinement) in refinements.iter().enumerate() {
        let points = charts::observed(&refinement.rows, variable);
        chart.add(convergence::nth_curve(n, refinement.series.to_string(), points, Marker::letter(n)));
    }
    chart.build(problem.name().into())
}

fn series_json(refinement: &Refinement, variables: &[MeasuredVariable]) -> Value {
    let mut object = json::series(refinement.series);
    object["rows"] = refinement.rows.iter().map(|row| row_json(row, variables)).collect();
    object["floor"] = json::by_variable(variables, &|variable| refinement.floors.get(variable).map(json::floor));
    object
}

fn row_json(row: &Row, variables: &[MeasuredVariable]) -> Value {
    let mesh = json!({
        "level": row.level,
        "cells": row.cells,
        "dofs": row.dofs,
        "seconds": row.seconds,
        "iterations": row.iterations,
    });
    json::merged(mesh, json::by_variable(variables, &|variable| row.entries.get(variable).map(entry_json)))
}

fn entry_json(entry: Entry) -> Value {
    json!({
        "error": entry.error,
        "rate": entry.rate,
        "phase": entry.phase.to_string(),
        "truncation": entry.truncation,
        "round_off": entry.round_off,
        "true_error": entry.true_error,
    })
}
