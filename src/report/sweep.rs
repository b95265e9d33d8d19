//! The report of `sweep`, and its charts: how the predicted floors change with one parameter of the problem.
//!
//! A value of the parameter at which the problem cannot be studied does not end the sweep. It gets an empty row and a
//! warning.
//!
//! A *series* is a method with a degree. E_min is a predicted floor, that is the lowest error, and N_opt is the number
//! of DoFs at which it lies.

use serde_json::{Value, json};

use super::predictions::{advice_json, minimum_cells, outcome_table, prediction_json};
use super::{Axis, Cell, Chart, ColourRole, Column, Marker, Points, Report, Scale, Stroke, Table, Trace, charts, json};
use crate::fem::Series;
use crate::finding::Warning;
use crate::problem::{MeasuredVariable, Method, Options, Problem, Sweep, SweptValue};
use crate::study::{Advice, Outcome, Prediction, SweepStep};
use crate::support::error::Result;
use crate::support::sort::sort_by;
use crate::support::text::capitalized;

/// Positive values of the parameter that span this factor are charted on a log scale.
const LOG_SPAN: f64 = 20.0;
/// The kind of the warning which says that each value goes on from the solution at the value before.
const NONLINEAR: &str = "nonlinear";

/// What was found at one value of the parameter.
struct AtValue<'a> {
    value: &'a SweptValue,
    predictions: &'a [Prediction],
    advice: Option<&'a Advice>,
    warnings: Vec<Warning>,
}

impl<'a> AtValue<'a> {
    fn new(value: &'a SweptValue, step: &'a Result<SweepStep>) -> Self {
        match step {
            Ok(SweepStep { predictions, advice, findings, .. }) => {
                Self { value, predictions, advice: advice.as_ref(), warnings: findings.warnings() }
            }
            Err(error) => Self { value, predictions: &[], advice: None, warnings: vec![error.into()] },
        }
    }

    fn predictions_of(&self, variable: MeasuredVariable) -> impl Iterator<Item = &'a Prediction> + use<'a> {
        self.predictions.iter().filter(move |prediction| prediction.measured_variable == variable)
    }

    /// A sentence with this value of the parameter in front of it.
    fn with_value(&self, sweep: &Sweep, sentence: &str) -> String {
        format!("At {} = {}: {sentence}", sweep.parameter, self.value.formula)
    }

    /// The predictions with every column, for CSV.
    fn data_table(&self, problem: &Problem, sweep: &Sweep) -> Table {
        let unverified = |prediction: &Prediction| Outcome { prediction: prediction.clone(), observed: None };
        let outcomes: Vec<Outcome> = self.predictions.iter().map(unverified).collect();
        let mut table = outcome_table(String::new(), &outcomes);
        table.context = vec![
            ("problem", Cell::text(problem.name())),
            ("parameter", Cell::text(&sweep.parameter)),
            ("value", Cell::Scientific(self.value.value, 2)),
        ];
        table
    }

    fn to_json(&self) -> Value {
        let mut object = json!({
            "value": self.value.value,
            "predictions": self.predictions.iter().map(prediction_json).collect::<Value>(),
            "advice": self.advice.map(advice_json),
        });
        json::add_warnings(&mut object, &self.warnings);
        object
    }
}

/// The report on a sweep. There is one step for each of its values.
pub fn sweep(problem: &Problem, options: &Options, sweep: &Sweep, steps: &[Result<SweepStep>]) -> Report {
    let all: Vec<AtValue<'_>> = sweep.values.iter().zip(steps).map(|(value, step)| AtValue::new(value, step)).collect();
    let variables = swept_variables(options, &all);
    let error_label = |variable: MeasuredVariable| charts::error_label(options.errors, &problem.label(variable));

    let mut tables = Vec::new();
    for &variable in &variables {
        for &method in &options.methods {
            let title = format!("{}, {method} method: floors of the {}", problem.name(), error_label(variable));
            tables.extend(table_by_degree(title, sweep, &all, variable, method));
        }
    }

    let mut charted = Vec::new();
    for at in &all {
        let value = at.value.value;
        charted.extend(at.predictions_of(variables[0]).map(|prediction| SweptPrediction { value, prediction }));
    }

    Report {
        tables,
        data: all.iter().map(|at| at.data_table(problem, sweep)).collect(),
        conclusions: all.iter().filter_map(|at| Some(at.with_value(sweep, &at.advice?.sentence()))).collect(),
        warnings: warnings(sweep, &all),
        json: json!({
            "problem": problem.name(),
            "parameter": sweep.parameter,
            "errors": options.errors.to_string(),
            "model": options.model.to_string(),
            "steps": all.iter().map(AtValue::to_json).collect::<Value>(),
        }),
        charts: sweep_charts(problem.name(), &error_label(variables[0]), sweep, &charted, options.tolerance),
        ..Report::default()
    }
}

/// The variables that the options choose, and then any other that was predicted. Each value of the parameter is studied
/// apart, so only the predictions tell which variables were measured.
fn swept_variables(options: &Options, all: &[AtValue<'_>]) -> Vec<MeasuredVariable> {
    let mut variables = options.chosen_variables();
    for prediction in all.iter().flat_map(|at| at.predictions) {
        if !variables.contains(&prediction.measured_variable) {
            variables.push(prediction.measured_variable);
        }
    }
    variables
}

/// The warnings of all values, each with its value. That the problem is nonlinear is said at one value only.
fn warnings(sweep: &Sweep, all: &[AtValue<'_>]) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = Vec::new();
    for at in all {
        let has_said_nonlinear = warnings.iter().any(|warning| warning.kind == NONLINEAR);
        for Warning { kind, text } in &at.warnings {
            if !(has_said_nonlinear && *kind == NONLINEAR) {
                warnings.push(Warning { kind, text: at.with_value(sweep, &capitalized(text)) });
            }
        }
    }
    warnings
}

/// The floors of one variable by one method: a row for each value, and E_min and N_opt for each degree. There is no
/// table if nothing was predicted for them.
fn table_by_degree(
    title: String,
    sweep: &Sweep,
    all: &[AtValue<'_>],
    variable: MeasuredVariable,
    method: Method,
) -> Option<Table> {
    let mut of_method = distinct_series(all.iter().flat_map(|at| at.predictions_of(variable)));
    of_method.retain(|series| series.method == method);
    if of_method.is_empty() {
        return None;
    }

    let mut columns = vec![Column::titled(&sweep.parameter)];
    for series in &of_method {
        columns.push(Column::titled(format!("{} E_min", series.element())));
        columns.push(Column::titled("N_opt"));
    }

    let mut rows = Vec::new();
    for at in all {
        let mut cells = vec![Cell::Digits(at.value.formula.clone())];
        for &series in &of_method {
            cells.extend(minimum_cells(at.predictions_of(variable).find(|prediction| prediction.series == series)));
        }
        rows.push(cells);
    }
    Some(Table { title, columns, rows, ..Table::default() })
}

/// The series of some predictions, in order and each once.
fn distinct_series<'a>(predictions: impl Iterator<Item = &'a Prediction>) -> Vec<Series> {
    let mut series: Vec<Series> = predictions.map(|prediction| prediction.series).collect();
    sort_by(&mut series, Ord::cmp);
    series.dedup();
    series
}

/// A prediction at one value of the swept parameter.
pub struct SweptPrediction<'a> {
    pub value: f64,
    pub prediction: &'a Prediction,
}

/// A chart of E_min above one of N_opt, against the parameter, with a curve for each series.
pub fn sweep_charts(
    title: &str,
    error_label: &str,
    sweep: &Sweep,
    found: &[SweptPrediction<'_>],
    tolerance: Option<f64>,
) -> Vec<Chart> {
    let x = parameter_axis(sweep);
    let chart = |title: &str, y: (&str, Scale), traces: Vec<Trace>| Chart {
        x: x.clone(),
        ..Chart::around(title.into(), (&x.label, x.scale), y, traces)
    };
    let floors =
        chart(title, (&format!("E_min, {error_label}"), Scale::Log), traces(found, |prediction| prediction.e_min));
    let sizes = chart("", ("N_opt, DoFs", Scale::Counts), traces(found, |prediction| prediction.n_opt));
    vec![charts::with_tolerance(floors, tolerance), sizes]
}

/// An axis that holds every value of the sweep, so that it keeps still while the results arrive.
fn parameter_axis(sweep: &Sweep) -> Axis {
    let values: Vec<f64> = sweep.values.iter().map(|value| value.value).collect();
    let least = values.iter().copied().fold(f64::MAX, f64::min);
    let most = values.iter().copied().fold(f64::MIN, f64::max);
    let scale = if least > 0.0 && most >= LOG_SPAN * least { Scale::Log } else { Scale::Linear };
    Axis::holding(&sweep.parameter, scale, values)
}

/// One number of each prediction against the parameter: a curve for each series, and marks for the doubtful ones.
fn traces(found: &[SweptPrediction<'_>], number: fn(&Prediction) -> Option<f64>) -> Vec<Trace> {
    let points_where = |is_wanted: &dyn Fn(&Prediction) -> bool| {
        let wanted = found.iter().filter(|at| is_wanted(at.prediction));
        let mut points: Points = wanted.filter_map(|at| Some((at.value, number(at.prediction)?))).collect();
        charts::sort_by_x(&mut points);
        points
    };

    let all_series = distinct_series(found.iter().map(|at| at.prediction));
    let mut traces = Vec::new();
    for (n, &series) in all_series.iter().enumerate() {
        let points = points_where(&|prediction| prediction.series == series && !prediction.is_doubtful);
        let marker = if all_series.len() == 1 { Marker::Diamond } else { Marker::letter(n) };
        traces.push(Trace::new(series.to_string(), points, Stroke::Solid, marker, ColourRole::Curve(n)));
    }

    let doubtful = points_where(&|prediction| prediction.is_doubtful);
    if !doubtful.is_empty() {
        traces.push(Trace::marks("doubtful", doubtful, Marker::Tag('?'), ColourRole::Text));
    }
    traces
}
