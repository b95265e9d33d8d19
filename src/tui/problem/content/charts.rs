//! The chart on show, as a model that the pane and the exports share.

use super::sweep;
use crate::fem::Series;
use crate::problem::{Choice, MeshKind, Method, Variable};
use crate::report::charts::{self, OneSeries, Points};
use crate::report::{Chart, ColourRole, Marker, Scale, Stroke, Trace, solution_charts};
use crate::study::{Observed, Outcome, Row};
use crate::support::text::{capitalized, cells, count};
use crate::tui::problem::state::pins::{Pin, Pins};
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::work::task::Sampled;

/// Degrees past 9 are tagged with letters.
const TAG_RADIX: u32 = 36;
const NOTHING_TO_SHOW: &str = "Nothing to show.";

/// One chart or two, or the reason why there is none.
pub fn shown(view: ViewState<'_>, pins: &Pins) -> Result<Vec<Chart>, String> {
    let (ViewState { series, variable, .. }, name) = (view, view.problem.name());
    if matches!(view.results.examination(), Examination::Refused(_)) {
        return Err(NOTHING_TO_SHOW.into());
    }
    let is_of_one_series = view.chart.is_along_x() || matches!(view.chart, ChartKind::Series | ChartKind::Sweep);
    if is_of_one_series && series.order(variable).is_none() {
        return Err(format!("{} has no {}.", capitalized(&series.to_string()), view.name()));
    }
    let outcomes = outcomes(view);
    let outcomes: Vec<&Outcome> = outcomes.iter().collect();
    let chart = match view.chart {
        ChartKind::Series => one_series(view, pins),
        ChartKind::Degrees => {
            let curves = all_degrees(view, pins, charts::observed);
            charts::against_dofs(title_of_method(view), &error_label(view), curves, &[], view.options.tolerance)
        }
        ChartKind::AgainstTime => {
            let (curves, label) = (all_degrees(view, pins, against_time), error_label(view));
            let chart = Chart::around(title_of_method(view), ("seconds", Scale::Log), (&label, Scale::Log), curves);
            charts::with_target(chart, view.options.tolerance)
        }
        ChartKind::Floors => {
            charts::floors(name.into(), &format!("E_min, {}", error_label(view)), &outcomes, view.options.tolerance)
        }
        ChartKind::Times => charts::times(format!("{name}, time to the floor of {}", view.name()), &outcomes),
        ChartKind::Solution | ChartKind::ErrorAlongX => along_x(view)?,
        ChartKind::AgainstDegree => against_degree(view)?,
        ChartKind::Sweep => return Ok(sweep::charts(view, &error_label(view))),
    };
    Ok(vec![chart])
}

pub fn error_label(view: ViewState<'_>) -> String {
    charts::error_label(view.options.errors, &view.name())
}

fn one_series(view: ViewState<'_>, pins: &Pins) -> Chart {
    let series = OneSeries {
        label: pins.labels(view).pop().unwrap_or_default(),
        rows: view.shown().rows(),
        variable: view.variable,
        prediction: view.prediction(),
        pins: pinned_curves(view, pins, charts::observed),
        tolerance: view.options.tolerance,
    };
    let mut chart = charts::one_series(shared_title(view, pins), &error_label(view), series);
    let selected =
        view.selected_row().filter(|row| !row.is_advised).and_then(|row| charts::place_of(row, view.variable));
    chart.traces.push(Trace::new("chosen row", Vec::from_iter(selected), Stroke::None, Marker::Ring, ColourRole::Text));
    chart
}

/// The problem and the series, as far as they hold for the pins too.
fn shared_title(view: ViewState<'_>, pins: &Pins) -> String {
    let mut parts = Vec::new();
    if pins.all().iter().all(|pin| pin.problem_name == view.problem.name()) {
        parts.push(view.problem.name().to_owned());
    }
    if pins.all().iter().all(|pin| pin.refinement.series == view.series) {
        parts.push(view.series.to_string());
    }
    parts.join(", ")
}

/// The points of a curve, from its rows.
type Plotting = fn(&[Row], Variable) -> Points;

/// A row that took longer than a finer one shows only the noise of the clock, and is left out.
fn against_time(rows: &[Row], variable: Variable) -> Points {
    let levels = rows.iter().filter(|row| row.is_level);
    let all: Points = levels.filter_map(|row| Some((row.seconds, row.entry(variable)?.error))).collect();
    let is_quickest = |n: &usize| all[n + 1..].iter().all(|finer| finer.0 >= all[*n].0);
    (0..all.len()).filter(is_quickest).map(|n| all[n]).collect()
}

fn title_of_method(view: ViewState<'_>) -> String {
    format!("{}, {} method", view.problem.name(), view.series.method)
}

/// The pins, and a curve for each degree of the method on show.
fn all_degrees(view: ViewState<'_>, pins: &Pins, measure: Plotting) -> Vec<Trace> {
    let mut curves = pinned_curves(view, pins, measure);
    let charted = view.listed_series().into_iter().filter(|series| series.method == view.series.method);
    for (n, series) in charted.enumerate() {
        let tag = char::from_digit(series.degree as u32, TAG_RADIX).unwrap_or('p').to_ascii_uppercase();
        let points = measure(view.results.of(series).rows(), view.variable);
        curves.push(Trace::new(series.element(), points, Stroke::Solid, Marker::Tag(tag), ColourRole::Curve(n)));
    }
    curves
}

fn pinned_curves(view: ViewState<'_>, pins: &Pins, measure: Plotting) -> Vec<Trace> {
    let curve = |(n, (pin, label)): (usize, (&Pin, String))| {
        Trace::new(
            label,
            measure(&pin.refinement.rows, view.variable),
            Stroke::Solid,
            charts::tag(n),
            ColourRole::Pin(n),
        )
    };
    pins.all().iter().zip(pins.labels(view)).enumerate().map(curve).collect()
}

fn awaited(view: ViewState<'_>) -> String {
    if view.activity == Activity::Busy { "Solving…" } else { NOTHING_TO_SHOW }.into()
}

/// The last window stays in sight until the next is sampled.
fn along_x(view: ViewState<'_>) -> Result<Chart, String> {
    let last = view.selected_row().and_then(|row| view.results.sampled(view.series, row.mesh));
    let last = last.ok_or_else(|| awaited(view))?;
    let Sampled { profile, exact } = &**last.outcome.as_ref().map_err(String::clone)?;
    let (problem, variable, zoom) = (view.problem, view.variable, last.window.magnification());
    let title = format!("{}, {} on {} DoFs", problem.name(), view.series, count(profile.dofs));
    let unknown = || format!("The error of {} is unknown; w tells why.", view.name());
    if problem.draft.is_plane() {
        let map = if view.chart == ChartKind::Solution { solution_charts::solution } else { solution_charts::error };
        let mut chart = map(title, problem, profile, variable).ok_or_else(unknown)?;
        chart
            .raster
            .iter_mut()
            .for_each(|raster| raster.scale.label = format!("{} on {}", raster.scale.label, profile.cells_in_words()));
        return Ok(chart);
    }
    let mut chart = if view.chart == ChartKind::Solution {
        charts::solution(title, problem, profile, variable, &exact[variable])
    } else if profile.points.iter().any(|point| point.error(variable).is_some()) {
        charts::error_along_x(title, problem, profile, variable)
    } else {
        return Err(unknown());
    };
    let zoomed = if zoom > 1 { format!(", zoomed {}×", count(zoom)) } else { String::new() };
    chart.y.label = format!("{} on {}{zoomed}", chart.y.label, cells(profile.cells));
    Ok(chart)
}

/// The true error of each degree, on one mesh.
fn against_degree(view: ViewState<'_>) -> Result<Chart, String> {
    let row = view.row_for_degrees().ok_or_else(|| awaited(view))?;
    let curve = |&method: &Method| {
        let own = view.results.solved_on(row.mesh).filter(|(series, _)| series.method == method);
        let points: Points =
            own.filter_map(|(series, profile)| Some((series.degree as f64, profile?.error(view.variable)?))).collect();
        let tag = Marker::Tag(method.to_string().chars().next()?);
        (!points.is_empty())
            .then(|| Trace::new(method.to_string(), points, Stroke::Solid, tag, ColourRole::Curve(method as usize)))
    };
    // Each degree has a base mesh of its own if that is adapted.
    let mesh =
        if view.options.mesh == MeshKind::Adapted { format!("adapted level {}", row.level) } else { cells(row.cells) };
    let (label, curves) = (format!("{} on {mesh}", error_label(view)), Method::ALL.iter().filter_map(curve).collect());
    let chart = Chart::around(view.problem.name().into(), ("degree", Scale::Whole), (&label, Scale::Log), curves);
    Ok(charts::with_target(chart, view.options.tolerance))
}

fn outcomes(view: ViewState<'_>) -> Vec<Outcome> {
    let (model, variable) = (view.options.model, view.variable);
    let outcome = |series: Series| {
        let results = view.results.of(series);
        let prediction = results.prediction(model, variable)?.clone();
        let untimed = results.floor(variable).map(|floor| Observed { floor, seconds: f64::NAN, at_n_opt: None });
        Some(Outcome { prediction, observed: results.verified(model, variable).or(untimed) })
    };
    view.listed_series().into_iter().filter_map(outcome).collect()
}
