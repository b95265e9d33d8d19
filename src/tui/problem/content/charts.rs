//! The chart on show, as a model that the pane and the exports share.

use super::sweep;
use crate::fem::Series;
use crate::problem::{Choice, MeshKind, Method, Variable};
use crate::report::charts::{self, OneSeries, Points};
use crate::report::{Chart, Ink, Marker, Scale, Stroke, Trace, maps};
use crate::study::{Observed, Outcome, Row};
use crate::support::text::{capitalized, cells, count};
use crate::tui::problem::state::pins::{Pin, Pins};
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::scene::{Activity, Scene};
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::work::task::Sampled;

/// Degrees past 9 are tagged with letters.
const TAG_RADIX: u32 = 36;
const NOTHING_TO_SHOW: &str = "Nothing to show.";

/// One chart or two, or the reason why there is none.
pub fn shown(scene: Scene<'_>, pins: &Pins) -> Result<Vec<Chart>, String> {
    let (Scene { series, variable, .. }, name) = (scene, scene.problem.name());
    if matches!(scene.results.examination(), Examination::Refused(_)) {
        return Err(NOTHING_TO_SHOW.into());
    }
    let is_of_one_series = scene.chart.is_along_x() || matches!(scene.chart, ChartKind::Series | ChartKind::Sweep);
    if is_of_one_series && series.order(variable).is_none() {
        return Err(format!("{} has no {}.", capitalized(&series.to_string()), scene.name()));
    }
    let outcomes = outcomes(scene);
    let outcomes: Vec<&Outcome> = outcomes.iter().collect();
    let chart = match scene.chart {
        ChartKind::Series => one_series(scene, pins),
        ChartKind::Degrees => {
            let curves = all_degrees(scene, pins, charts::observed);
            charts::against_dofs(title_of_method(scene), &error_label(scene), curves, &[], scene.options.tolerance)
        }
        ChartKind::AgainstTime => {
            let (curves, label) = (all_degrees(scene, pins, against_time), error_label(scene));
            let chart = Chart::around(title_of_method(scene), ("seconds", Scale::Log), (&label, Scale::Log), curves);
            charts::with_target(chart, scene.options.tolerance)
        }
        ChartKind::Floors => {
            charts::floors(name.into(), &format!("E_min, {}", error_label(scene)), &outcomes, scene.options.tolerance)
        }
        ChartKind::Times => charts::times(format!("{name}, time to the floor of {}", scene.name()), &outcomes),
        ChartKind::Solution | ChartKind::ErrorAlongX => along_x(scene)?,
        ChartKind::AgainstDegree => against_degree(scene)?,
        ChartKind::Sweep => return Ok(sweep::charts(scene, &error_label(scene))),
    };
    Ok(vec![chart])
}

pub fn error_label(scene: Scene<'_>) -> String {
    charts::error_label(scene.options.errors, &scene.name())
}

fn one_series(scene: Scene<'_>, pins: &Pins) -> Chart {
    let series = OneSeries {
        label: pins.labels(scene).pop().unwrap_or_default(),
        rows: scene.shown().rows(),
        variable: scene.variable,
        prediction: scene.prediction(),
        pins: pinned_curves(scene, pins, charts::observed),
        tolerance: scene.options.tolerance,
    };
    let mut chart = charts::one_series(shared_title(scene, pins), &error_label(scene), series);
    let selected =
        scene.selected_row().filter(|row| !row.is_advised).and_then(|row| charts::place_of(row, scene.variable));
    chart.traces.push(Trace::new("chosen row", Vec::from_iter(selected), Stroke::None, Marker::Ring, Ink::Text));
    chart
}

/// The problem and the series, as far as they hold for the pins too.
fn shared_title(scene: Scene<'_>, pins: &Pins) -> String {
    let mut parts = Vec::new();
    if pins.all().iter().all(|pin| pin.problem_name == scene.problem.name()) {
        parts.push(scene.problem.name().to_owned());
    }
    if pins.all().iter().all(|pin| pin.refinement.series == scene.series) {
        parts.push(scene.series.to_string());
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

fn title_of_method(scene: Scene<'_>) -> String {
    format!("{}, {} method", scene.problem.name(), scene.series.method)
}

/// The pins, and a curve for each degree of the method on show.
fn all_degrees(scene: Scene<'_>, pins: &Pins, measure: Plotting) -> Vec<Trace> {
    let mut curves = pinned_curves(scene, pins, measure);
    let charted = scene.listed_series().into_iter().filter(|series| series.method == scene.series.method);
    for (n, series) in charted.enumerate() {
        let tag = char::from_digit(series.degree as u32, TAG_RADIX).unwrap_or('p').to_ascii_uppercase();
        let points = measure(scene.results.of(series).rows(), scene.variable);
        curves.push(Trace::new(series.element(), points, Stroke::Solid, Marker::Tag(tag), Ink::Curve(n)));
    }
    curves
}

fn pinned_curves(scene: Scene<'_>, pins: &Pins, measure: Plotting) -> Vec<Trace> {
    let curve = |(n, (pin, label)): (usize, (&Pin, String))| {
        Trace::new(label, measure(&pin.refinement.rows, scene.variable), Stroke::Solid, charts::tag(n), Ink::Pin(n))
    };
    pins.all().iter().zip(pins.labels(scene)).enumerate().map(curve).collect()
}

fn awaited(scene: Scene<'_>) -> String {
    if scene.activity == Activity::Busy { "Solving…" } else { NOTHING_TO_SHOW }.into()
}

/// The last window stays in sight until the next is sampled.
fn along_x(scene: Scene<'_>) -> Result<Chart, String> {
    let last = scene.selected_row().and_then(|row| scene.results.sampled(scene.series, row.mesh));
    let last = last.ok_or_else(|| awaited(scene))?;
    let Sampled { profile, exact } = &**last.outcome.as_ref().map_err(String::clone)?;
    let (problem, variable, zoom) = (scene.problem, scene.variable, last.window.magnification());
    let title = format!("{}, {} on {} DoFs", problem.name(), scene.series, count(profile.dofs));
    let unknown = || format!("The error of {} is unknown; w tells why.", scene.name());
    if problem.draft.is_plane() {
        let map = if scene.chart == ChartKind::Solution { maps::solution } else { maps::error };
        let mut chart = map(title, problem, profile, variable).ok_or_else(unknown)?;
        chart
            .raster
            .iter_mut()
            .for_each(|raster| raster.scale.label = format!("{} on {}", raster.scale.label, profile.cells_in_words()));
        return Ok(chart);
    }
    let mut chart = if scene.chart == ChartKind::Solution {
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
fn against_degree(scene: Scene<'_>) -> Result<Chart, String> {
    let row = scene.row_for_degrees().ok_or_else(|| awaited(scene))?;
    let curve = |&method: &Method| {
        let own = scene.results.solved_on(row.mesh).filter(|(series, _)| series.method == method);
        let points: Points =
            own.filter_map(|(series, profile)| Some((series.degree as f64, profile?.error(scene.variable)?))).collect();
        let tag = Marker::Tag(method.to_string().chars().next()?);
        (!points.is_empty())
            .then(|| Trace::new(method.to_string(), points, Stroke::Solid, tag, Ink::Curve(method as usize)))
    };
    // Each degree has a base mesh of its own if that is adapted.
    let mesh =
        if scene.options.mesh == MeshKind::Adapted { format!("adapted level {}", row.level) } else { cells(row.cells) };
    let (label, curves) = (format!("{} on {mesh}", error_label(scene)), Method::ALL.iter().filter_map(curve).collect());
    let chart = Chart::around(scene.problem.name().into(), ("degree", Scale::Whole), (&label, Scale::Log), curves);
    Ok(charts::with_target(chart, scene.options.tolerance))
}

fn outcomes(scene: Scene<'_>) -> Vec<Outcome> {
    let (model, variable) = (scene.options.model, scene.variable);
    let outcome = |series: Series| {
        let results = scene.results.of(series);
        let prediction = results.prediction(model, variable)?.clone();
        let untimed = results.floor(variable).map(|floor| Observed { floor, seconds: f64::NAN, at_n_opt: None });
        Some(Outcome { prediction, observed: results.verified(model, variable).or(untimed) })
    };
    scene.listed_series().into_iter().filter_map(outcome).collect()
}
