//! The report of `sweep`, and its charts.

use serde_json::{Value, json};

use super::predictions::{advice_json, floor_cell, outcome_json, outcome_table};
use super::render::with_warnings;
use super::{Axis, Cell, Chart, ColourRole, Column, Marker, Report, Scale, Stroke, Table, Trace, charts};
use crate::fem::Series;
use crate::finding::Warning;
use crate::problem::{Method, Options, Problem, Sweep, SweptValue, Variable};
use crate::study::{Outcome, Prediction, SweepStep};
use crate::support::error::Result;
use crate::support::sort::sort_by;
use crate::support::text::capitalized;

/// Positive values that span this factor are charted by their logarithms.
const LOG_SPAN: f64 = 20.0;

/// E_min above N_opt, with a curve for each series. The axis holds every value, so that it keeps still as they arrive.
pub fn sweep_charts(
    title: &str,
    label: &str,
    sweep: &Sweep,
    found: &[(f64, &Prediction)],
    tolerance: Option<f64>,
) -> Vec<Chart> {
    let values = || sweep.values.iter().map(|value| value.value);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let scale = if least > 0.0 && most >= LOG_SPAN * least { Scale::Log } else { Scale::Linear };
    let mut all: Vec<Series> = found.iter().map(|(_, prediction)| prediction.series).collect();
    sort_by(&mut all, Ord::cmp);
    all.dedup();
    let chart = |title: &str, y: (&str, Scale), measure: fn(&Prediction) -> Option<f64>| {
        let points = |keeps: &dyn Fn(&Prediction) -> bool| {
            let own = found.iter().filter(|(_, prediction)| keeps(prediction));
            let mut points: Vec<(f64, f64)> =
                own.filter_map(|&(x, prediction)| Some((x, measure(prediction)?))).collect();
            sort_by(&mut points, |a, b| a.0.total_cmp(&b.0));
            points
        };
        let curve = |(n, &series): (usize, &Series)| {
            let points = points(&|prediction| prediction.series == series && !prediction.is_doubtful);
            let marker = if all.len() == 1 { Marker::Diamond } else { charts::tag(n) };
            Trace::new(series.to_string(), points, Stroke::Solid, marker, ColourRole::Curve(n))
        };
        let doubtful =
            Trace::new("doubtful", points(&|p| p.is_doubtful), Stroke::None, Marker::Tag('?'), ColourRole::Text);
        let traces = all.iter().enumerate().map(curve).chain((!doubtful.points.is_empty()).then_some(doubtful));
        let chart = Chart::around(title.into(), (&sweep.parameter, scale), y, traces.collect());
        Chart { x: Axis::holding(&sweep.parameter, scale, values()), ..chart }
    };
    let floors = chart(title, (&format!("E_min, {label}"), Scale::Log), |prediction| prediction.e_min);
    vec![
        charts::with_target(floors, tolerance),
        chart("", ("N_opt, DoFs", Scale::Counts), |prediction| prediction.n_opt),
    ]
}

/// `steps` go with the values of the sweep.
pub fn sweep(problem: &Problem, options: &Options, sweep: &Sweep, steps: &[Result<SweepStep>]) -> Report {
    let (name, variable) = (problem.name(), options.variables[0]);
    let at = |value: &SweptValue| format!("{} = {}", sweep.parameter, value.formula);
    let (mut data, mut json, mut found) = (Vec::new(), Vec::new(), Vec::new());
    let (mut conclusions, mut warnings) = (Vec::new(), Vec::new());
    for (value, step) in sweep.values.iter().zip(steps) {
        let own: Vec<Warning> = step.as_ref().map_or_else(|error| vec![error.into()], |step| step.findings.warnings());
        let (predictions, advice) =
            step.as_ref().map_or((&[][..], None), |step| (&step.predictions[..], step.advice.as_ref()));
        let outcomes: Vec<Outcome> =
            predictions.iter().map(|p| Outcome { prediction: p.clone(), observed: None }).collect();
        let head = json!({
            "value": value.value,
            "predictions": outcomes.iter().map(outcome_json).collect::<Value>(),
            "advice": advice.map(advice_json),
        });
        json.push(with_warnings(head, &own));
        let context = [("problem", Cell::text(name)), ("parameter", Cell::text(&sweep.parameter))];
        let context = context.into_iter().chain([("value", Cell::Scientific(value.value, 2))]).collect();
        data.push(Table { context, ..outcome_table(String::new(), &outcomes) });
        found.extend(predictions.iter().filter(|p| p.variable == variable).map(|prediction| (value.value, prediction)));
        conclusions.extend(advice.map(|advice| format!("At {}: {}", at(value), advice.sentence())));
        let placed =
            |Warning { kind, text }| Warning { kind, text: format!("At {}: {}", at(value), capitalized(&text)) };
        // That each value goes on from the one before is said once.
        let is_said = warnings.iter().any(|warning: &Warning| warning.kind == "nonlinear");
        warnings.extend(own.into_iter().filter(|warning| !is_said || warning.kind != "nonlinear").map(placed));
    }
    let label = |variable: Variable| charts::error_label(options.errors, &problem.label(variable));
    let table = |(variable, &method): (Variable, &Method)| {
        let title = format!("{name}, {method} method: floors of the {}", label(variable));
        by_degree(title, sweep, steps, &|p| p.variable == variable && p.series.method == method)
    };
    let pairs =
        options.variables.iter().flat_map(|&variable| options.methods.iter().map(move |method| (variable, method)));
    Report {
        tables: pairs.map(table).filter(|table| table.columns.len() > 1).collect(),
        data,
        conclusions,
        warnings,
        json: json!({
            "problem": name,
            "parameter": sweep.parameter,
            "errors": options.errors.to_string(),
            "model": options.model.to_string(),
            "steps": json,
        }),
        charts: sweep_charts(name, &label(variable), sweep, &found, options.tolerance),
        ..Report::default()
    }
}

/// A row for each value, and two columns for each degree among the predictions that are kept.
fn by_degree(title: String, sweep: &Sweep, steps: &[Result<SweepStep>], keeps: &dyn Fn(&Prediction) -> bool) -> Table {
    let kept = |step: &Result<SweepStep>| -> Vec<Prediction> {
        step.iter().flat_map(|step| &step.predictions).filter(|prediction| keeps(prediction)).cloned().collect()
    };
    let mut degrees: Vec<Series> = steps.iter().flat_map(kept).map(|prediction| prediction.series).collect();
    sort_by(&mut degrees, Ord::cmp);
    degrees.dedup();
    let titles = degrees.iter().flat_map(|series| [format!("{} E_min", series.element()), "N_opt".into()]);
    let columns = [sweep.parameter.clone()].into_iter().chain(titles).map(|title| Column::new("", title, 0)).collect();
    let row = |(value, step): (&SweptValue, &Result<SweepStep>)| {
        let predictions = kept(step);
        let cells = degrees.iter().flat_map(|&series| {
            let own = predictions.iter().find(|prediction| prediction.series == series);
            [own.map(floor_cell).into(), own.and_then(|prediction| prediction.n_opt).map(Cell::Estimate).into()]
        });
        [Cell::Digits(value.formula.clone())].into_iter().chain(cells).collect()
    };
    Table { title, columns, rows: sweep.values.iter().zip(steps).map(row).collect(), ..Table::default() }
}
