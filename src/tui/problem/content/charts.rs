//! The chart on show, as a model that the pane and the exports share.
//!
//! A chart is built from whatever results there are so far, and fills in as the worker answers. Where there is nothing
//! to draw, a sentence says why.
//!
//! A *series* is a method with a degree. A *ladder* solves one series on ever finer meshes, its *levels*. A *pin* is a
//! curve that the user has kept for comparison, and a [`Window`] is the stretch of the interval that a chart along x
//! shows.

use super::sweep;
use crate::problem::{Choice, MeasuredVariable, MeshKind, Method};
use crate::report::charts::{self, OneSeries};
use crate::report::convergence::{self, ConvergenceChart, Effort};
use crate::report::{Chart, Marker, Points, Trace, solution_charts};
use crate::study::{Observed, Outcome, Profile, Row};
use crate::support::text::{capitalized, cells, count};
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::work::task::Sampled;
use crate::tui::problem::work::window::Window;

/// A curve is tagged by its degree as a digit in this base, so degrees past 9 are tagged with letters.
const TAG_RADIX: u32 = 36;
const NOTHING_TO_SHOW: &str = "Nothing to show.";

/// A function that gives the points of a variable's curve from the rows of a ladder.
type CurveOfRows = fn(&[Row], MeasuredVariable) -> Points;

/// The chart on show, or the two charts of a sweep. The error is a sentence that says why there is no chart.
pub fn shown(view: ViewState<'_>, pins: &Pins) -> Result<Vec<Chart>, String> {
    if matches!(view.results.examination(), Examination::Refused(_)) {
        return Err(NOTHING_TO_SHOW.into());
    }
    let is_of_one_series = view.chart.is_along_x() || matches!(view.chart, ChartKind::Series | ChartKind::Sweep);
    if is_of_one_series && !view.has_the_variable(view.series) {
        return Err(format!("{} has no {}.", capitalized(&view.series.to_string()), view.name()));
    }

    let problem = view.problem.name();
    let chart = match view.chart {
        ChartKind::Series => one_series(view, pins),
        ChartKind::Degrees => all_degrees(view, pins, Effort::Dofs, charts::observed),
        ChartKind::AgainstTime => all_degrees(view, pins, Effort::Seconds, errors_against_time),
        ChartKind::Floors => {
            charts::floors(problem.into(), &error_label(view), &outcomes(view), view.options.tolerance)
        }
        ChartKind::Times => charts::times(format!("{problem}, time to the floor of {}", view.name()), &outcomes(view)),
        ChartKind::Solution | ChartKind::ErrorAlongX => at_points(view)?,
        ChartKind::AgainstDegree => against_degree(view)?,
        ChartKind::Sweep => return Ok(sweep::charts(view, &error_label(view))),
    };
    Ok(vec![chart])
}

/// What the error on show is called, such as "relative L2 error of u".
pub fn error_label(view: ViewState<'_>) -> String {
    charts::error_label(view.options.errors, &view.name())
}

/// The series on show with its prediction and the pins, and a ring around the selected row.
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

    // An advised row has its own mark.
    let selected = view.selected_row().filter(|row| !row.is_advised);
    chart.traces.push(convergence::selected_row(selected.and_then(|row| charts::place_of(row, view.variable))));
    chart
}

/// The names of the problem and of the series, as far as they hold for the pins too.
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

/// The pins, and a curve for each listed degree of the method on show.
fn all_degrees(view: ViewState<'_>, pins: &Pins, effort: Effort, curve_of: CurveOfRows) -> Chart {
    let mut chart = ConvergenceChart::new(effort, error_label(view), view.options.tolerance);
    chart.add_all(pinned_curves(view, pins, curve_of));
    for (n, series) in view.listed_series_of_method().into_iter().enumerate() {
        let tag = char::from_digit(series.degree as u32, TAG_RADIX).unwrap_or('p').to_ascii_uppercase();
        let points = curve_of(view.results.of(series).rows(), view.variable);
        chart.add(convergence::nth_curve(n, series.element(), points, Marker::Tag(tag)));
    }
    chart.build(format!("{}, {} method", view.problem.name(), view.series.method))
}

fn pinned_curves(view: ViewState<'_>, pins: &Pins, curve_of: CurveOfRows) -> Vec<Trace> {
    let mut curves = Vec::new();
    for (pin, label) in pins.all().iter().zip(pins.labels(view)) {
        let points = curve_of(&pin.refinement.rows, view.variable);
        curves.push(convergence::pinned_curve(curves.len(), label, points));
    }
    curves
}

/// The error of each level against its time. A level that took longer than a finer one shows only the noise of the
/// clock, and is left out.
fn errors_against_time(rows: &[Row], variable: MeasuredVariable) -> Points {
    let mut points = Points::new();
    for row in rows.iter().filter(|row| row.is_level) {
        if let Some(entry) = row.entries.get(variable) {
            points.retain(|&(coarser_seconds, _)| coarser_seconds <= row.seconds);
            points.push((row.seconds, entry.error));
        }
    }
    points
}

/// The solution or its error at each point of the selected mesh. The last window stays in sight until the next has been
/// sampled.
fn at_points(view: ViewState<'_>) -> Result<Chart, String> {
    let last = view.selected_row().and_then(|row| view.results.sampled(view.series, row.mesh));
    let last = last.ok_or_else(|| why_empty(view))?;
    let sampled = last.outcome.as_ref().map_err(String::clone)?;

    let title = format!("{}, {} on {} DoFs", view.problem.name(), view.series, count(sampled.profile.dofs));
    let chart = if view.problem.draft.is_plane() {
        colour_map(view, title, &sampled.profile)
    } else {
        along_x(view, title, sampled, last.window)
    };
    chart.ok_or_else(|| format!("The error of {} is unknown; w tells why.", view.name()))
}

/// The map of the solution or of its error, unless no value is known.
fn colour_map(view: ViewState<'_>, title: String, profile: &Profile) -> Option<Chart> {
    let variable = view.variable.highest_derivative;
    let mut chart = if view.chart == ChartKind::Solution {
        solution_charts::solution_map(title, view.problem, profile, variable)?
    } else {
        solution_charts::error_map(title, view.problem, profile, variable)?
    };
    if let Some(raster) = &mut chart.raster {
        raster.scale.label = format!("{} on {}", raster.scale.label, profile.cells_in_words());
    }
    Some(chart)
}

/// The solution or its error across a window, unless the error is asked for and is unknown.
fn along_x(view: ViewState<'_>, title: String, Sampled { profile, exact }: &Sampled, window: Window) -> Option<Chart> {
    let variable = view.variable.highest_derivative;
    let mut chart = if view.chart == ChartKind::Solution {
        solution_charts::solution_along_x(title, view.problem, profile, variable, &exact[variable])
    } else if profile.points.iter().any(|point| point.error(variable).is_some()) {
        solution_charts::error_along_x(title, view.problem, profile, variable)
    } else {
        return None;
    };

    let zoom = window.magnification();
    let zoomed = if zoom > 1 { format!(", zoomed {}×", count(zoom)) } else { String::new() };
    chart.y.label = format!("{} on {}{zoomed}", chart.y.label, cells(profile.cells));
    Some(chart)
}

/// The true error of each degree on one mesh, with a curve for each method.
fn against_degree(view: ViewState<'_>) -> Result<Chart, String> {
    let row = view.row_for_degrees().ok_or_else(|| why_empty(view))?;
    let mut curves = Vec::new();
    for &method in Method::ALL {
        let solves = view.results.solved_on(row.mesh).filter(|solved| solved.series.method == method);
        let points: Points =
            solves.filter_map(|solved| Some((solved.series.degree as f64, solved.error(view.variable)?))).collect();
        let name = method.to_string();
        if !points.is_empty()
            && let Some(initial) = name.chars().next()
        {
            curves.push(convergence::nth_curve(method as usize, name, points, Marker::Tag(initial)));
        }
    }

    // If the mesh is adapted, each degree has a base mesh of its own, and only the level is the same.
    let is_adapted = view.options.mesh == MeshKind::Adapted;
    let mesh = if is_adapted { format!("adapted level {}", row.level) } else { cells(row.cells) };
    let label = format!("{} on {mesh}", error_label(view));
    let chart = charts::against_degree(view.problem.name().into(), &label, curves);
    Ok(charts::with_tolerance(chart, view.options.tolerance))
}

/// What to say in place of a chart whose results are not there.
fn why_empty(view: ViewState<'_>) -> String {
    if view.activity == Activity::Busy { "Solving…".into() } else { NOTHING_TO_SHOW.into() }
}

/// The prediction of each listed series for the variable on show, with what its ladder has found so far.
fn outcomes(view: ViewState<'_>) -> Vec<Outcome> {
    let model = view.options.model;
    let mut outcomes = Vec::new();
    for series in view.listed_series() {
        let results = view.results.of(series);
        let Some(prediction) = results.prediction(model, view.variable) else { continue };
        // A floor is known from the rows alone, but its time only once the prediction has been verified.
        let untimed =
            results.lowest_error(view.variable).map(|floor| Observed { floor, seconds: f64::NAN, at_n_opt: None });
        let observed = results.verified(model, view.variable).or(untimed);
        outcomes.push(Outcome { prediction: prediction.clone(), observed });
    }
    outcomes
}
