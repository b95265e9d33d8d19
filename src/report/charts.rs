//! The charts of a problem's ladders and predictions, which the commands and the dashboard share: the error of one
//! series against its DoFs, and the floors and times of all series against the degree.
//!
//! A *series* is a method with a degree. A *ladder* solves one series on ever finer meshes, its *levels*. E_min is a
//! predicted floor, that is the lowest error, and N_opt is the number of DoFs at which it lies.

use super::convergence::{self, ConvergenceChart, Effort};
use super::{Axis, Chart, ColourRole, Marker, Points, Scale, Stroke, Trace};
use crate::problem::{Choice, Errors, MeasuredVariable, Method};
use crate::study::{Entry, Outcome, Prediction, Row};
use crate::support::sort::sort_by;

/// The axis of DoFs extends to this many times the predicted N_opt, so that it keeps still as rows pass the floor.
const ROOM_PAST: f64 = 16.0;
/// The axis of errors extends down to the predicted E_min divided by this.
const ROOM_BELOW: f64 = 30.0;
/// The truncation error is marked only where it is less than this share of the error. Before the floor, it is the
/// observed curve itself.
const DISTINCT_TRUNCATION: f64 = 0.7;

/// What the error of the variable with this name is called, such as "relative L2 error of u".
pub fn error_label(errors: Errors, name: &str) -> String {
    if errors == Errors::Absolute { format!("L2 error of {name}") } else { format!("{errors} L2 error of {name}") }
}

/// The error of a variable against DoFs, on the levels of a ladder.
pub fn observed(rows: &[Row], variable: MeasuredVariable) -> Points {
    on_levels(rows, variable, |entry| Some(entry.error))
}

/// The DoFs of a row and its error, if it has that variable.
pub fn place_of(row: &Row, variable: MeasuredVariable) -> Option<(f64, f64)> {
    Some((row.dofs as f64, row.entries.get(variable)?.error))
}

/// One part of a variable's error against DoFs, on those levels of a ladder that have that part.
fn on_levels(rows: &[Row], variable: MeasuredVariable, part: fn(Entry) -> Option<f64>) -> Points {
    let mut points = Points::new();
    for row in rows.iter().filter(|row| row.is_level) {
        if let Some(error) = row.entries.get(variable).and_then(part) {
            points.push((row.dofs as f64, error));
        }
    }
    points
}

/// What a chart of one series draws.
pub struct OneSeries<'a> {
    /// The entry of the observed curve in the legend.
    pub label: String,
    pub rows: &'a [Row],
    pub variable: MeasuredVariable,
    pub prediction: Option<&'a Prediction>,
    /// The curves that the user has pinned for comparison.
    pub pins: Vec<Trace>,
    pub tolerance: Option<f64>,
}

/// The error of one series against its DoFs, with its truncation and round-off, its prediction and its advised mesh.
pub fn one_series(title: String, error_label: &str, series: OneSeries<'_>) -> Chart {
    let OneSeries { label, rows, variable, prediction, pins, tolerance } = series;
    let mut chart = ConvergenceChart::new(Effort::Dofs, error_label, tolerance);

    let round_off = on_levels(rows, variable, |entry| entry.round_off);
    // The round-off on the first mesh is about the lowest that there will be.
    if let Some(&first) = round_off.iter().find(|&&(_, error)| error > 0.0) {
        chart.make_room_for(first);
    }
    chart.add(convergence::round_off_marks("round-off", round_off));
    let truncation = on_levels(rows, variable, distinct_truncation);
    chart.add(Trace::marks("truncation", truncation, Marker::Plus, ColourRole::Truncation));

    chart.add_all(pins);
    chart.add(convergence::main_curve(label, observed(rows, variable)));

    if let Some(prediction) = prediction {
        add_predicted_lines(&mut chart, prediction);
    }
    chart.add(convergence::predicted_floor("predicted floor", prediction.and_then(predicted_minimum)));

    if let Some(row) = rows.iter().find(|row| row.is_advised)
        && let Some(advised) = place_of(row, variable)
    {
        chart.make_room_for(advised);
        chart.add(Trace::marks("advised", vec![advised], Marker::Star, ColourRole::Target));
    }
    chart.build(title)
}

fn distinct_truncation(entry: Entry) -> Option<f64> {
    entry.truncation.filter(|&truncation| truncation < DISTINCT_TRUNCATION * entry.error)
}

/// The point (N_opt, E_min).
fn predicted_minimum(prediction: &Prediction) -> Option<(f64, f64)> {
    Some((prediction.n_opt?, prediction.e_min?))
}

/// Adds the lines of truncation and round-off, and room for the floor and for the rise after it.
fn add_predicted_lines(chart: &mut ConvergenceChart, prediction: &Prediction) {
    let model = &prediction.model;
    for law in [model.truncation, model.round_off].into_iter().flatten() {
        chart.add_law(law);
    }
    if let Some((n_opt, e_min)) = predicted_minimum(prediction) {
        let last_dofs = ROOM_PAST * n_opt;
        let last_error = model.round_off.map_or(e_min, |law| law.at(last_dofs));
        chart.make_room_for((n_opt, e_min / ROOM_BELOW));
        chart.make_room_for((last_dofs, last_error));
    }
}

/// One number of an outcome that is charted against the degree, with a trace for each method.
struct DegreeTrace {
    name: &'static str,
    stroke: Stroke,
    standard_marker: Marker,
    mixed_marker: Marker,
    value: fn(&Outcome) -> Option<f64>,
}

/// The traces of the chart of floors.
const FLOOR_TRACES: [DegreeTrace; 3] = [
    DegreeTrace {
        name: "predicted",
        stroke: Stroke::Dotted,
        standard_marker: Marker::Diamond,
        mixed_marker: Marker::Diamond,
        value: |Outcome { prediction, .. }| prediction.e_min.filter(|_| !prediction.is_doubtful),
    },
    DegreeTrace {
        name: "doubtful",
        stroke: Stroke::None,
        standard_marker: Marker::Tag('?'),
        mixed_marker: Marker::Tag('?'),
        value: |Outcome { prediction, .. }| prediction.e_min.filter(|_| prediction.is_doubtful),
    },
    DegreeTrace {
        name: "observed",
        stroke: Stroke::Solid,
        standard_marker: Marker::Tag('s'),
        mixed_marker: Marker::Tag('m'),
        value: |outcome| {
            let floor = outcome.observed?.floor;
            // A floor has a true error only if the reference solution contradicts its measured error.
            floor.reached.then_some(floor.true_error.unwrap_or(floor.error))
        },
    },
];

/// The traces of the chart of times.
const TIME_TRACES: [DegreeTrace; 3] = [
    DegreeTrace {
        name: "prediction",
        stroke: Stroke::Dotted,
        standard_marker: Marker::Diamond,
        mixed_marker: Marker::Diamond,
        value: |outcome| Some(outcome.prediction.seconds),
    },
    DegreeTrace {
        name: "with solve",
        stroke: Stroke::Dashed,
        standard_marker: Marker::Plus,
        mixed_marker: Marker::Cross,
        value: |outcome| Some(outcome.prediction.seconds + outcome.observed?.at_n_opt?.seconds),
    },
    DegreeTrace {
        name: "brute force",
        stroke: Stroke::Solid,
        standard_marker: Marker::Tag('s'),
        mixed_marker: Marker::Tag('m'),
        value: |outcome| {
            let observed = outcome.observed?;
            observed.floor.reached.then_some(observed.seconds)
        },
    },
];

impl DegreeTrace {
    /// The trace of one method, unless it would have no point.
    fn of_method(&self, method: Method, outcomes: &[Outcome]) -> Option<Trace> {
        let mut points = Points::new();
        for outcome in outcomes {
            let series = outcome.prediction.series;
            if series.method == method
                && let Some(value) = (self.value)(outcome)
            {
                points.push((series.degree as f64, value));
            }
        }
        if points.is_empty() {
            return None;
        }
        sort_by_x(&mut points);

        let marker = if method == Method::Standard { self.standard_marker } else { self.mixed_marker };
        let label = format!("{method} {}", self.name);
        Some(Trace::new(label, points, self.stroke, marker, ColourRole::Curve(method as usize)))
    }
}

/// The predicted and the observed floors of one variable against the degree.
pub fn floors(title: String, error_label: &str, outcomes: &[Outcome], tolerance: Option<f64>) -> Chart {
    let chart = against_degree(title, &format!("E_min, {error_label}"), traces_by_method(&FLOOR_TRACES, outcomes));
    with_tolerance(chart, tolerance)
}

/// The time that predicting a floor takes, and the time that finding it by brute force takes, against the degree.
pub fn times(title: String, outcomes: &[Outcome]) -> Chart {
    against_degree(title, "seconds", traces_by_method(&TIME_TRACES, outcomes))
}

fn traces_by_method(kinds: &[DegreeTrace], outcomes: &[Outcome]) -> Vec<Trace> {
    let mut traces = Vec::new();
    for &method in Method::ALL {
        traces.extend(kinds.iter().filter_map(|kind| kind.of_method(method, outcomes)));
    }
    traces
}

/// A chart of positive values, on a log scale, against the degree.
pub fn against_degree(title: String, label: &str, traces: Vec<Trace>) -> Chart {
    Chart::around(title, ("degree", Scale::Whole), (label, Scale::Log), traces)
}

/// Widens a chart of errors to hold the tolerance, and draws the tolerance across it.
pub fn with_tolerance(mut chart: Chart, tolerance: Option<f64>) -> Chart {
    if let Some(tolerance) = tolerance {
        let errors = chart.traces.iter().flat_map(|trace| &trace.points).map(|&(_, error)| error);
        chart.y = Axis::holding(&chart.y.label, Scale::Log, errors.chain([tolerance]));
        chart.traces.insert(0, convergence::tolerance_line(&chart.x, tolerance));
    }
    chart
}

/// Puts points in order from left to right, so that a line through them does not turn back.
pub fn sort_by_x(points: &mut Points) {
    sort_by(points, |(left, _), (right, _)| left.total_cmp(right));
}
