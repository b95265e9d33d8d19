//! The report of `solve`: the solution at some points, each value with its true error, and the errors as a whole.
//!
//! Only u and its derivatives have values at points. The errors as a whole are given for every measured variable.
//!
//! A [`Profile`] is one solution, evaluated at those points. A [`Source`] computes the errors of a problem, and has
//! nothing to do with the term f.

use num_complex::Complex;
use serde_json::{Value, json};

use super::{Cell, Chart, Column, Report, Table, json, solution_charts};
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, MeshKind, Precision, Problem, Reference, Variable};
use crate::scalar::{Dd, approximate};
use crate::source::Source;
use crate::study::{self, Point, Profile};
use crate::support::text::{count, list, number, scientific, shortest};

/// What the key of a column of errors ends in.
const ERROR_KEY: &str = "_error";
/// The decimals in scientific notation that identify any `f32`, which takes 9 significant digits.
const SINGLE_DECIMALS: usize = 8;
/// The decimals in scientific notation that identify any `f64`, which takes 17 significant digits.
const DOUBLE_DECIMALS: usize = 16;

/// The report on one solution. `choice_findings` are the findings that were made in choosing its mesh.
pub fn solve(problem: &Problem, source: &dyn Source, profile: &Profile, choice_findings: &Findings) -> Report {
    let options = source.options();
    let variables = study::variables(source, profile.series);
    let adapted = if options.mesh == MeshKind::Adapted { ", adapted" } else { "" };
    let mesh = format!("{}{adapted} ({} DoFs)", profile.cells_in_words(), count(profile.dofs));
    let title = format!("{}, {} on {mesh}", problem.name(), profile.series);

    let derivatives: Vec<Variable> = variables.iter().filter_map(|variable| variable.as_derivative()).collect();
    let table = values_table(title.clone(), problem, profile, &derivatives, options.precision);
    Report {
        data: vec![with_errors_last(&table)],
        tables: vec![table],
        conclusions: Vec::from_iter(errors_in_words(problem, source, profile, &variables)),
        warnings: study::findings(source).and([&profile.findings, choice_findings]).warnings(),
        json: profile_json(problem, source, profile),
        charts: charts(title, problem, profile, variables[0].highest_derivative),
        ..Report::default()
    }
}

/// A sentence with the true error of each variable, unless none is known.
fn errors_in_words(
    problem: &Problem,
    source: &dyn Source,
    profile: &Profile,
    variables: &[MeasuredVariable],
) -> Option<String> {
    let mut errors = Vec::new();
    for &variable in variables {
        if let Some(true_error) = profile.errors.get(variable) {
            let at_most = if true_error.is_bound { "at most " } else { "" };
            errors.push(format!("{at_most}{} for {}", number(true_error.error, 2), problem.label(variable)));
        }
    }
    if errors.is_empty() {
        return None;
    }
    let is_exact = source.true_reference() == Reference::Exact;
    let reference = if is_exact { "the exact solution" } else { "an independent reference solution" };
    Some(format!("The {} L2 error, against {reference}, is {}.", source.options().errors, list(errors, "and")))
}

/// The solution along x, or on a rectangle the maps of the solution and of its error.
fn charts(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Vec<Chart> {
    if !problem.draft.is_plane() {
        return vec![solution_charts::solution_along_x(title, problem, profile, variable, &[])];
    }
    let solution = solution_charts::solution_map(title, problem, profile, variable);
    let error = solution_charts::error_map(String::new(), problem, profile, variable);
    solution.into_iter().chain(error).collect()
}

/// The columns of one variable: its components, and then its error.
struct VariableColumns {
    variable: Variable,
    /// The head of each component's column, such as u_x and u_y of a gradient.
    components: Vec<Column>,
    /// Whether each component takes two columns, for its real and its imaginary part.
    is_complex: bool,
}

impl VariableColumns {
    fn new(problem: &Problem, variable: Variable) -> Self {
        let unknown = &problem.equation.scope().roles.unknown;
        let derivative_by = |axes: &str| Column::new(format!("u{axes}"), format!("{unknown}_{axes}"));
        let components = match variable {
            Variable::Ux if problem.draft.is_plane() => ["x", "y"].map(derivative_by).into(),
            Variable::Uxx if problem.draft.is_plane() => ["xx", "xy", "yy"].map(derivative_by).into(),
            _ => vec![Column::new(variable.to_string(), problem.label(variable))],
        };
        Self { variable, components, is_complex: problem.equation.graph().complex }
    }

    fn heads(&self) -> Vec<Column> {
        let mut heads = Vec::new();
        for component in &self.components {
            if self.is_complex {
                let Column { key, title, .. } = component;
                heads.push(Column::new(format!("{key}_re"), format!("Re {title}")));
                heads.push(Column::new(format!("{key}_im"), format!("Im {title}")));
            } else {
                heads.push(component.clone());
            }
        }
        heads.push(Column::new(format!("{}{ERROR_KEY}", self.variable), "error"));
        heads
    }

    fn cells(&self, point: &Point, precision: Precision) -> Vec<Cell> {
        let mut cells = Vec::new();
        for value in point.values[self.variable].iter().flatten().take(self.components.len()) {
            cells.push(Cell::Digits(digits(value.re, precision)));
            if self.is_complex {
                cells.push(Cell::Digits(digits(value.im, precision)));
            }
        }
        cells.push(point.error(self.variable).map(Cell::floor).into());
        cells
    }
}

/// A row for each point: its coordinates, and then the value and the error of each variable.
fn values_table(
    title: String,
    problem: &Problem,
    profile: &Profile,
    variables: &[Variable],
    precision: Precision,
) -> Table {
    let is_plane = problem.draft.is_plane();
    let mut shown = Vec::new();
    for &variable in variables {
        // The Hessian has too many components to stand beside other variables.
        let is_left_out = is_plane && variable == Variable::Uxx && variables.len() > 1;
        if !is_left_out {
            shown.push(VariableColumns::new(problem, variable));
        }
    }

    let mut columns = vec![Column::new("x", &problem.equation.scope().roles.coordinate)];
    if is_plane {
        columns.push(Column::new("y", "y"));
    }
    columns.extend(shown.iter().flat_map(VariableColumns::heads));

    let mut rows = Vec::new();
    for point in &profile.points {
        let mut cells = vec![Cell::Digits(shortest(point.x))];
        cells.extend(point.y.map(|y| Cell::Digits(shortest(y))));
        cells.extend(shown.iter().flat_map(|variable| variable.cells(point, precision)));
        rows.push(cells);
    }
    Table { title, columns, rows, ..Table::default() }
}

/// The table with its errors moved to the end, since programs expect the values in the first columns.
fn with_errors_last(table: &Table) -> Table {
    let is_error = |&index: &usize| table.columns[index].key.ends_with(ERROR_KEY);
    let (errors, values): (Vec<usize>, Vec<usize>) = (0..table.columns.len()).partition(is_error);
    table.with_columns(&[values, errors].concat())
}

/// A value with every digit that its precision has.
fn digits(value: Dd, precision: Precision) -> String {
    match precision {
        Precision::Single => scientific(value.hi, SINGLE_DECIMALS),
        Precision::Double => scientific(value.hi, DOUBLE_DECIMALS),
        Precision::DoubleDouble => value.to_decimal(),
    }
}

fn profile_json(problem: &Problem, source: &dyn Source, profile: &Profile) -> Value {
    let options = source.options();
    let variables = source.variables();
    json!({
        "problem": problem.name(),
        "method": profile.series.method.to_string(),
        "degree": profile.series.degree,
        "cells": profile.cells_per_piece,
        "dofs": profile.dofs,
        "errors": options.errors.to_string(),
        "reference": source.true_reference().to_string(),
        "mesh": options.mesh_kind().to_string(),
        "error": json::by_variable(&variables, &|variable| Some(profile.errors.get(variable)?.error.into())),
        "at_most": json::by_variable(&variables, &|variable| Some(profile.errors.get(variable)?.is_bound.into())),
        "points": profile.points.iter().map(|point| point_json(point, options.precision)).collect::<Value>(),
    })
}

/// The coordinates of a point, its values as pairs of real and imaginary part, and their errors.
fn point_json(point: &Point, precision: Precision) -> Value {
    let mut object = match point.y {
        Some(y) => plane_point_json(point, y),
        None => interval_point_json(point, precision),
    };
    object["error"] = json::by_derivative(&|variable| point.error(variable).map(Value::from));
    object
}

fn interval_point_json(point: &Point, precision: Precision) -> Value {
    let values = json::by_derivative(&|variable| point.value(variable).map(complex_json));
    let mut object = json::merged(json!({"x": point.x}), values);
    // Programs read a JSON number as a double, so the digits of a double-double are also given as text.
    if precision == Precision::DoubleDouble {
        object["digits"] = json::by_derivative(&|variable| {
            let [value, ..] = point.values[variable]?;
            Some(json!([digits(value.re, precision), digits(value.im, precision)]))
        });
    }
    object
}

fn plane_point_json(point: &Point, y: f64) -> Value {
    let hessian = point.values[Variable::Uxx].map(|components| components.map(approximate));
    json!({
        "x": point.x,
        "y": y,
        "u": point.value(Variable::U).map(complex_json),
        "ux": point.value(Variable::Ux).map(complex_json),
        "uy": point.uy().map(complex_json),
        "uxx": hessian.map(|[uxx, _, _]| complex_json(uxx)),
        "uxy": hessian.map(|[_, uxy, _]| complex_json(uxy)),
        "uyy": hessian.map(|[_, _, uyy]| complex_json(uyy)),
    })
}

fn complex_json(value: Complex<f64>) -> Value {
    json!([value.re, value.im])
}
