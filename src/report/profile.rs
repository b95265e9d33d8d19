//! The report of `solve`.

use serde_json::{Value, json};

use super::refinement::{by_variable, with};
use super::{Cell, Column, Report, Table, charts};
use crate::finding::Findings;
use crate::problem::{Precision, Problem, Reference};
use crate::scalar::Dd;
use crate::source::Source;
use crate::study::{self, Point, Profile};
use crate::text::{cells, count, list, number, scientific, shortest};

/// `predicted` findings are those made in choosing the mesh.
pub fn solve(problem: &Problem, source: &dyn Source, profile: &Profile, predicted: &Findings) -> Report {
    let (name, options, series) = (problem.name(), source.options(), profile.series);
    let (variables, is_complex) = (study::variables(source, series), problem.equation.graph.complex);
    let digits = |value: Dd| match options.precision {
        Precision::Single => scientific(value.hi, 8),
        Precision::Double => scientific(value.hi, 16),
        Precision::DoubleDouble => value.to_decimal(),
    };
    let parts: &[(&str, &str)] = if is_complex { &[("_re", "Re "), ("_im", "Im ")] } else { &[("", "")] };
    let mut columns = vec![Column::new("x", "x", 0)];
    for variable in &variables {
        columns.extend(
            parts
                .iter()
                .map(|(key, title)| Column::new(format!("{variable}{key}"), format!("{title}{}", variable.label()), 0)),
        );
    }
    let row = |point: &Point| {
        let values = variables.iter().filter_map(|&variable| point.values[variable]);
        let values = values.flat_map(|z| [z.re, z.im].into_iter().take(parts.len()).map(digits));
        [shortest(point.x)].into_iter().chain(values).map(Cell::Digits).collect()
    };
    let title = format!("{name}, {series} on {} ({} DoFs)", cells(profile.cells), count(profile.dofs));
    let table =
        Table { title: title.clone(), columns, rows: profile.points.iter().map(row).collect(), ..Table::default() };

    let errors = variables.iter().filter_map(|&v| Some(format!("{} for {}", number(profile.error(v)?, 2), v.label())));
    let errors = list(errors, "and");
    let measured = if source.reference() == Reference::Exact {
        "against the exact solution"
    } else {
        "estimated from a finer mesh"
    };
    let point = |point: &Point| {
        let mut fields: Vec<(String, Value)> =
            by_variable(|variable| point.value(variable).map(|z| json!([z.re, z.im]))).collect();
        if options.precision == Precision::DoubleDouble {
            let texts = by_variable(|variable| point.values[variable].map(|z| json!([digits(z.re), digits(z.im)])));
            fields.push(("digits".into(), with(json!({}), texts)));
        }
        with(json!({"x": point.x}), fields)
    };
    Report {
        tables: vec![table],
        conclusions: Vec::from_iter(
            (!errors.is_empty()).then(|| format!("The {} L2 error, {measured}, is {errors}.", options.errors)),
        ),
        warnings: study::findings(source).and([&profile.findings, predicted]).warnings(),
        json: json!({
            "problem": name,
            "method": series.method.to_string(),
            "degree": series.degree,
            "cells": profile.cells_per_piece,
            "dofs": profile.dofs,
            "errors": options.errors.to_string(),
            "reference": source.reference().to_string(),
            "error": with(json!({}), by_variable(|variable| profile.error(variable).map(Value::from))),
            "points": profile.points.iter().map(point).collect::<Value>(),
        }),
        chart: Some(charts::solution(title, profile, &variables[..1])),
        data: None,
    }
}
