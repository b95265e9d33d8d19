//! The charts that the commands and the dashboard share.

use num_complex::Complex;

use super::{Axis, Chart, ColourRole, Marker, Scale, Stroke, Trace};
use crate::analysis::PowerLaw;
use crate::problem::{Choice, Errors, Method, Problem, Variable};
use crate::study::{Entry, Outcome, Prediction, Profile, Row};
use crate::support::sort::sort_by;

pub type Points = Vec<(f64, f64)>;

/// An error along x dips towards 0 at given ends and where it changes sign. One point in so many may lie below the axis.
const POINTS_PER_DIP: usize = 50;

/// `name` is that of the variable.
pub fn error_label(errors: Errors, name: &str) -> String {
    if errors == Errors::Absolute { format!("L2 error of {name}") } else { format!("{errors} L2 error of {name}") }
}

/// One part of a variable's error against DoFs, on the levels of a ladder.
pub fn points(rows: &[Row], variable: Variable, part: fn(Entry) -> Option<f64>) -> Points {
    rows.iter()
        .filter(|row| row.is_level)
        .filter_map(|row| Some((row.dofs as f64, part(row.entry(variable)?)?)))
        .collect()
}

pub fn observed(rows: &[Row], variable: Variable) -> Points {
    points(rows, variable, |entry| Some(entry.error))
}

pub fn place_of(row: &Row, variable: Variable) -> Option<(f64, f64)> {
    Some((row.dofs as f64, row.entry(variable)?.error))
}

/// The marker of the n-th of several traces.
pub fn tag(n: usize) -> Marker {
    Marker::Tag(char::from(b'a' + (n % 26) as u8))
}

/// Log-log axes around the traces and some further points, with the tolerance drawn across.
pub fn against_dofs(
    title: String,
    label: &str,
    mut traces: Vec<Trace>,
    frame: &[(f64, f64)],
    tolerance: Option<f64>,
) -> Chart {
    let points =
        || traces.iter().filter(|curve| curve.stroke == Stroke::Solid).flat_map(|curve| &curve.points).chain(frame);
    let x = Axis::holding("DoFs", Scale::Counts, points().map(|point| point.0));
    let y = Axis::holding(label, Scale::Log, points().map(|point| point.1).chain(tolerance));
    traces.splice(0..0, tolerance_line(&x, tolerance));
    Chart { title, x, y, traces, raster: None }
}

pub fn tolerance_line(x: &Axis, tolerance: Option<f64>) -> Option<Trace> {
    tolerance.map(|level| {
        Trace::new("target", x.ends().map(|x| (x, level)).into(), Stroke::Dashed, Marker::None, ColourRole::Target)
    })
}

/// What a chart of one series draws.
pub struct OneSeries<'a> {
    pub label: String,
    pub rows: &'a [Row],
    pub variable: Variable,
    pub prediction: Option<&'a Prediction>,
    pub pins: Vec<Trace>,
    pub tolerance: Option<f64>,
}

/// One series with its two parts and its prediction. The axes leave room for the rise, so that stepping keeps them still.
pub fn one_series(title: String, label: &str, series: OneSeries<'_>) -> Chart {
    let OneSeries { label: own, rows, variable, prediction, pins, tolerance } = series;
    let minimum = prediction.and_then(|prediction| prediction.n_opt.zip(prediction.e_min));
    // The round-off on the first mesh is about the lowest there will be.
    let round_off = points(rows, variable, |entry| entry.round_off);
    let mut frame = Vec::from_iter(round_off.iter().copied().find(|point| point.1 > 0.0));
    if let Some((n_opt, e_min)) = minimum {
        let rise =
            prediction.and_then(|prediction| prediction.model.round_off).map_or(e_min, |line| line.at(16.0 * n_opt));
        frame.extend([(n_opt, e_min / 30.0), (16.0 * n_opt, rise)]);
    }
    let advised = rows.iter().find(|row| row.is_advised).and_then(|row| place_of(row, variable));
    frame.extend(advised);
    let mut traces = vec![
        Trace::new("round-off", round_off, Stroke::None, Marker::Cross, ColourRole::RoundOff),
        // Before the floor, the truncation error is the observed curve itself.
        Trace::new(
            "truncation",
            points(rows, variable, |e| e.truncation.filter(|part| *part < 0.7 * e.error)),
            Stroke::None,
            Marker::Plus,
            ColourRole::Truncation,
        ),
    ];
    traces.extend(pins);
    traces.push(Trace::new(own, observed(rows, variable), Stroke::Solid, Marker::Dot, ColourRole::Curve(0)));
    let mut chart = against_dofs(title, label, traces, &frame, tolerance);
    let across = |line: PowerLaw| chart.x.ends().map(|dofs| (dofs, line.at(dofs).clamp(1e-299, 1e299))).into();
    let lines = prediction
        .into_iter()
        .flat_map(|prediction| [prediction.model.truncation, prediction.model.round_off])
        .flatten();
    let lines = lines
        .zip(["predicted", ""])
        .map(|(line, label)| Trace::new(label, across(line), Stroke::Dotted, Marker::None, ColourRole::Text));
    let lines: Vec<Trace> = lines.collect();
    chart.traces.splice(0..0, lines);
    chart.traces.push(Trace::new(
        "predicted floor",
        Vec::from_iter(minimum),
        Stroke::None,
        Marker::Diamond,
        ColourRole::Floor,
    ));
    chart.traces.extend(
        advised.map(|place| Trace::new("advised", vec![place], Stroke::None, Marker::Star, ColourRole::Target)),
    );
    chart
}

/// A name, a stroke, a marker for each method, and the value.
type Measure<'a> = (&'a str, Stroke, [Marker; 2], fn(&Outcome) -> Option<f64>);

/// Some measures of each method against the degree.
fn against_degree(title: String, label: &str, outcomes: &[&Outcome], measures: &[Measure<'_>]) -> Chart {
    let mut traces = Vec::new();
    for &method in Method::ALL {
        for &(name, stroke, markers, measure) in measures {
            let own = outcomes.iter().filter(|outcome| outcome.prediction.series.method == method);
            let mut points: Points =
                own.filter_map(|o| Some((o.prediction.series.degree as f64, measure(o)?))).collect();
            sort_by(&mut points, |a, b| a.0.total_cmp(&b.0));
            let marker = markers[method as usize];
            let trace =
                Trace::new(format!("{method} {name}"), points, stroke, marker, ColourRole::Curve(method as usize));
            traces.extend((!trace.points.is_empty()).then_some(trace));
        }
    }
    Chart::around(title, ("degree", Scale::Whole), (label, Scale::Log), traces)
}

pub fn floors(title: String, label: &str, outcomes: &[&Outcome], tolerance: Option<f64>) -> Chart {
    let measures: [Measure<'_>; 3] = [
        ("predicted", Stroke::Dotted, [Marker::Diamond; 2], |o| {
            o.prediction.e_min.filter(|_| !o.prediction.is_doubtful)
        }),
        ("doubtful", Stroke::None, [Marker::Tag('?'); 2], |o| o.prediction.e_min.filter(|_| o.prediction.is_doubtful)),
        ("observed", Stroke::Solid, [Marker::Tag('s'), Marker::Tag('m')], |o| {
            o.observed.filter(|o| o.floor.reached).map(|o| o.floor.true_error.unwrap_or(o.floor.error))
        }),
    ];
    with_target(against_degree(title, label, outcomes, &measures), tolerance)
}

/// A chart of errors, widened to hold the target, and with that drawn across.
pub fn with_target(mut chart: Chart, tolerance: Option<f64>) -> Chart {
    let errors = chart.traces.iter().flat_map(|curve| &curve.points).map(|point| point.1);
    chart.y = Axis::holding(&chart.y.label, Scale::Log, errors.chain(tolerance));
    chart.traces.splice(0..0, tolerance_line(&chart.x, tolerance));
    chart
}

pub fn times(title: String, outcomes: &[&Outcome]) -> Chart {
    let measures: [Measure<'_>; 3] = [
        ("prediction", Stroke::Dotted, [Marker::Diamond; 2], |outcome| Some(outcome.prediction.seconds)),
        ("with solve", Stroke::Dashed, [Marker::Plus, Marker::Cross], |o| {
            Some(o.prediction.seconds + o.observed?.at_n_opt?.seconds)
        }),
        ("brute force", Stroke::Solid, [Marker::Tag('s'), Marker::Tag('m')], |o| {
            o.observed.filter(|o| o.floor.reached).map(|o| o.seconds)
        }),
    ];
    against_degree(title, "seconds", outcomes, &measures)
}

/// The real part of a variable, and the imaginary part where there is one, above a tick for each vertex.
///
/// `exact` goes with the points of the profile, or is empty.
pub fn solution(
    title: String,
    problem: &Problem,
    profile: &Profile,
    variable: Variable,
    exact: &[Complex<f64>],
) -> Chart {
    let values = || profile.points.iter().filter_map(|point| Some((point.x, point.value(variable)?)));
    let (name, is_complex) = (problem.label(variable), values().any(|(_, z)| z.im != 0.0));
    let mut traces = Vec::new();
    for (n, prefix) in ["Re ", "Im "].into_iter().enumerate().take(1 + usize::from(is_complex)) {
        let part = |z: Complex<f64>| [z.re, z.im][n];
        let label = format!("{}{name}", if is_complex { prefix } else { "" });
        traces.push(Trace::new(
            label,
            values().map(|(x, z)| (x, part(z))).collect(),
            Stroke::Solid,
            Marker::None,
            ColourRole::Curve(n),
        ));
        let points: Points = profile.points.iter().zip(exact).map(|(point, &z)| (point.x, part(z))).collect();
        if !points.is_empty() {
            traces.insert(
                n,
                Trace::new(if n == 0 { "exact" } else { "" }, points, Stroke::Dashed, Marker::None, ColourRole::Text),
            );
        }
    }
    let x = problem.equation.scope().roles.coordinate.as_str();
    let mut chart = Chart::around(title, (x, Scale::Linear), (&name, Scale::Linear), traces);
    let ticks = profile.vertices.iter().map(|&x| (x, chart.y.ends()[0])).collect();
    chart.traces.insert(0, Trace::new("vertices", ticks, Stroke::None, Marker::Rug, ColourRole::Text));
    chart
}

pub fn error_along_x(title: String, problem: &Problem, profile: &Profile, variable: Variable) -> Chart {
    let points: Points = profile.points.iter().filter_map(|point| Some((point.x, point.error(variable)?))).collect();
    let label = format!("error of {}", problem.label(variable));
    let mut errors: Vec<f64> = points.iter().map(|point| point.1).collect();
    sort_by(&mut errors, f64::total_cmp);
    let y = Axis::holding(&label, Scale::Log, errors.split_off(errors.len() / POINTS_PER_DIP));
    let x =
        Axis::holding(&problem.equation.scope().roles.coordinate, Scale::Linear, points.iter().map(|point| point.0));
    Chart {
        title,
        x,
        y,
        traces: vec![Trace::new(&label, points, Stroke::Solid, Marker::None, ColourRole::Curve(1))],
        raster: None,
    }
}
