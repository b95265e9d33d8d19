//! The report of `solve`.

use num_complex::Complex;
use serde_json::{Value, json};

use super::refinement::{by_variable, with};
use super::{Cell, Column, Report, Table, charts, solution_charts};
use crate::finding::Findings;
use crate::problem::{MeshKind, Precision, Problem, Reference, Variable};
use crate::scalar::{Dd, approximate};
use crate::source::{Source, TrueError};
use crate::study::{self, Point, Profile};
use crate::support::text::{count, list, number, scientific, shortest};

/// What the key of a column of errors ends in.
const ERROR_KEY: &str = "_error";

/// Programs find the values in the first columns.
fn with_errors_last(table: &Table) -> Table {
    let [mut values, errors] =
        [false, true].map(|is_error| table.keeping(|_, column| column.key.ends_with(ERROR_KEY) == is_error));
    values.columns.extend(errors.columns);
    values.rows.iter_mut().zip(errors.rows).for_each(|(row, errors)| row.extend(errors));
    values
}

/// The value with every digit that its precision has.
fn digits(value: Dd, precision: Precision) -> String {
    match precision {
        Precision::Single => scientific(value.hi, 8),
        Precision::Double => scientific(value.hi, 16),
        Precision::DoubleDouble => value.to_decimal(),
    }
}

/// The key and the title of each component of a variable that is shown. The Hessian has too many to stand beside others.
fn components(problem: &Problem, variable: Variable, is_alone: bool) -> Vec<(String, String)> {
    let u = &problem.equation.scope().roles.unknown;
    let by = |axes: &[&str]| axes.iter().map(|axes| (format!("u{axes}"), format!("{u}_{axes}"))).collect();
    match variable {
        Variable::Ux if problem.draft.is_plane() => by(&["x", "y"]),
        Variable::Uxx if problem.draft.is_plane() => by(if is_alone { &["xx", "xy", "yy"] } else { &[] }),
        _ => vec![(variable.to_string(), problem.label(variable))],
    }
}

fn values_table(
    title: String,
    problem: &Problem,
    profile: &Profile,
    variables: &[Variable],
    precision: Precision,
) -> Table {
    let parts: &[(&str, &str)] =
        if problem.equation.graph().complex { &[("_re", "Re "), ("_im", "Im ")] } else { &[("", "")] };
    let shown = variables.iter().map(|&variable| (variable, components(problem, variable, variables.len() == 1)));
    let shown: Vec<(Variable, Vec<(String, String)>)> =
        shown.filter(|(_, components)| !components.is_empty()).collect();
    let mut columns = vec![Column::new("x", &problem.equation.scope().roles.coordinate, 0)];
    columns.extend(problem.draft.is_plane().then(|| Column::new("y", "y", 0)));
    for (variable, components) in &shown {
        for (key, title) in components {
            columns.extend(
                parts
                    .iter()
                    .map(|(suffix, prefix)| Column::new(format!("{key}{suffix}"), format!("{prefix}{title}"), 0)),
            );
        }
        columns.push(Column::new(format!("{variable}{ERROR_KEY}"), "error", 0));
    }
    let row = |point: &Point| {
        let mut cells: Vec<Cell> = [point.x].into_iter().chain(point.y).map(|x| Cell::Digits(shortest(x))).collect();
        for (variable, components) in &shown {
            let values = point.values[*variable].into_iter().flatten().take(components.len());
            let values = values.flat_map(|z| [z.re, z.im].into_iter().take(parts.len()));
            cells.extend(values.map(|value| Cell::Digits(digits(value, precision))));
            cells.push(point.error(*variable).map(Cell::floor).into());
        }
        cells
    };
    Table { title, columns, rows: profile.points.iter().map(row).collect(), ..Table::default() }
}

fn point_json(point: &Point, precision: Precision) -> Value {
    let pair = |z: Complex<f64>| json!([z.re, z.im]);
    let errors = with(json!({}), by_variable(|variable| point.error(variable).map(Value::from)));
    if let Some(y) = point.y {
        let [u, ux, uy] = [point.value(Variable::U), point.value(Variable::Ux), point.uy()].map(|z| z.map(pair));
        let [uxx, uxy, uyy] = [0, 1, 2].map(|k| point.values[Variable::Uxx].map(|all| pair(approximate(all[k]))));
        return json!({
            "x": point.x, "y": y, "u": u, "ux": ux, "uy": uy, "uxx": uxx, "uxy": uxy, "uyy": uyy, "error": errors,
        });
    }
    let mut fields: Vec<(String, Value)> = by_variable(|variable| point.value(variable).map(pair)).collect();
    if precision == Precision::DoubleDouble {
        let texts = by_variable(|variable| {
            point.values[variable].map(|[z, ..]| json!([z.re, z.im].map(|part| digits(part, precision))))
        });
        fields.push(("digits".into(), with(json!({}), texts)));
    }
    fields.push(("error".into(), errors));
    with(json!({"x": point.x}), fields)
}

/// `predicted` findings are those made in choosing the mesh.
pub fn solve(problem: &Problem, source: &dyn Source, profile: &Profile, predicted: &Findings) -> Report {
    let (name, options, series) = (problem.name(), source.options(), profile.series);
    let (variables, title_of) = (
        study::variables(source, series).iter().map(|variable| variable.highest_derivative).collect::<Vec<Variable>>(),
        |variable: Variable| problem.label(variable),
    );
    let kind = if options.mesh == MeshKind::Adapted { ", adapted" } else { "" };
    let title = format!("{name}, {series} on {}{kind} ({} DoFs)", profile.cells_in_words(), count(profile.dofs));
    let table = values_table(title.clone(), problem, profile, &variables, options.precision);

    let error = |&variable: &Variable| {
        let TrueError { error, is_bound, .. } = profile.errors.get(variable.into())?;
        Some(format!("{}{} for {}", if is_bound { "at most " } else { "" }, number(error, 2), title_of(variable)))
    };
    let errors = list(variables.iter().filter_map(error), "and");
    let truth = if source.true_reference() == Reference::Exact {
        "the exact solution"
    } else {
        "an independent reference solution"
    };
    let charts = if problem.draft.is_plane() {
        let solution = solution_charts::solution(title, problem, profile, variables[0]);
        solution.into_iter().chain(solution_charts::error(String::new(), problem, profile, variables[0])).collect()
    } else {
        vec![charts::solution(title, problem, profile, variables[0], &[])]
    };
    Report {
        data: vec![with_errors_last(&table)],
        tables: vec![table],
        conclusions: Vec::from_iter(
            (!errors.is_empty()).then(|| format!("The {} L2 error, against {truth}, is {errors}.", options.errors)),
        ),
        warnings: study::findings(source).and([&profile.findings, predicted]).warnings(),
        json: json!({
            "problem": name,
            "method": series.method.to_string(),
            "degree": series.degree,
            "cells": profile.cells_per_piece,
            "dofs": profile.dofs,
            "errors": options.errors.to_string(),
            "reference": source.true_reference().to_string(),
            "mesh": options.mesh_kind().to_string(),
            "error": with(json!({}), by_variable(|variable| profile.error(variable).map(Value::from))),
            "at_most": with(json!({}), by_variable(|variable| profile.errors.get(variable.into()).map(|error| error.is_bound.into()))),
            "points": profile.points.iter().map(|point| point_json(point, options.precision)).collect::<Value>(),
        }),
        charts,
        ..Report::default()
    }
}
