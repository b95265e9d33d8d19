//! The tasks that the tables, the chart and the advice still need.

use super::selection::ChartKind;
use super::view_state::ViewState;
use crate::fem::Series;
use crate::problem::{Choice, Model};
use crate::study::{Advice, Change, Row};
use crate::tui::problem::work::task::{SweepPoint, Task};

/// The charts of all degrees run their curves unasked until a row is this large, or takes this long.
const UNASKED_DOFS: u64 = 100_000;
const UNASKED_SECONDS: f64 = 0.05;
/// The chart against the degree ends at this size, or once so many degrees have not lowered the error.
const DEGREE_DOFS: u64 = 1_000_000;
const DEGREES_WITHOUT_GAIN: usize = 6;

fn unless_finished(view: ViewState<'_>, task: Task) -> Option<Task> {
    (!view.results.has_finished(task)).then_some(task)
}

pub fn missing_prediction(view: ViewState<'_>, among: &[Series], model: Model) -> Option<Task> {
    among.iter().find_map(|&series| unless_finished(view, Task::Predict(series, model)))
}

/// A step in the unfinished series whose floors are predicted on the smallest mesh.
pub fn cheapest_step(view: ViewState<'_>) -> Option<Task> {
    let variables = &view.options.variables;
    let is_unfinished = |&series: &Series| variables.iter().any(|&v| view.results.of(series).lacks_a_floor(v));
    let dofs_needed = |&series: &Series| {
        let predictions = variables.iter().filter_map(|&v| view.results.of(series).prediction(view.options.model, v));
        predictions.map(|prediction| prediction.n_opt.map_or(u64::MAX, |dofs| dofs as u64)).max()
    };
    view.listed_series().into_iter().filter(is_unfinished).min_by_key(dofs_needed).map(Task::Step)
}

/// What the chart on show still needs.
pub fn chart_task(view: ViewState<'_>) -> Option<Task> {
    match view.chart {
        ChartKind::Series | ChartKind::Floors => None,
        ChartKind::Degrees | ChartKind::AgainstTime => {
            let is_cheap = |row: &Row| row.dofs < UNASKED_DOFS && row.seconds < UNASKED_SECONDS;
            let is_short = |&series: &Series| {
                let results = view.results.of(series);
                results.lacks_a_floor(view.variable) && results.all_rows().last().is_none_or(is_cheap)
            };
            let mut charted = view.listed_series().into_iter().filter(|series| series.method == view.series.method);
            charted.find(is_short).map(Task::Step)
        }
        ChartKind::Times => view.listed_series().into_iter().find_map(|series| timing_task(view, series)),
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            let mesh = view.selected_row()?.mesh;
            let is_sampled = view.results.sampled(view.series, mesh).is_some_and(|last| last.window == view.window);
            (!is_sampled).then_some(Task::Sample(view.series, mesh, view.window))
        }
        ChartKind::AgainstDegree => next_degree(view),
        ChartKind::Sweep => {
            let is_open = |&station: &SweepPoint| view.results.swept(station).all(|(series, _)| series != view.series);
            let station = SweepPoint::all(view.sweep?, view.problem).into_iter().find(is_open)?;
            Some(Task::Sweep(view.series, station))
        }
    }
}

/// For the method on show, and then for any other that is listed.
fn next_degree(view: ViewState<'_>) -> Option<Task> {
    let mesh = view.row_for_degrees()?.mesh;
    let methods = [view.series].into_iter().chain(view.listed_series()).map(|series| series.method);
    methods.into_iter().find_map(|method| {
        let solved: Vec<_> = view.results.solved_on(mesh).filter(|(series, _)| series.method == method).collect();
        let error = |n: usize| solved[n].1.and_then(|profile| profile.error(view.variable)).unwrap_or(f64::INFINITY);
        let best = (0..solved.len()).min_by(|&m, &n| error(m).total_cmp(&error(n))).unwrap_or(0);
        let is_small = solved.last().and_then(|(_, profile)| *profile).is_none_or(|profile| profile.dofs < DEGREE_DOFS);
        let goes_on =
            is_small && solved.len() < view.problem.equation.max_degree().min(best + 1 + DEGREES_WITHOUT_GAIN);
        goes_on.then(|| Task::Solve(Series::new(method, solved.len() + 1), mesh))
    })
}

/// The next try at the target. Unless `all` are wanted, it ends with a way for the series on show and the cheapest one.
pub fn way_task(view: ViewState<'_>, all: bool) -> Option<Task> {
    view.options.tolerance?;
    let (results, series) = (view.results, view.series);
    let attempt =
        |change: Change, is_wanted: bool| unless_finished(view, Task::Try(series, change)).filter(|_| is_wanted);
    let (has_none, is_unknown) =
        (results.ways(series).is_empty(), results.advice().is_some_and(Advice::is_unconfirmed));
    let others = [Change::Solver, Change::Degree, Change::Method, Change::Precision];
    attempt(Change::Cells, true)
        .or_else(|| attempt(Change::Solver, view.own_way().is_none()))
        .or_else(|| attempt(Change::Mesh, true))
        .or_else(|| missing_prediction(view, results.chosen(), view.options.model))
        .or_else(|| unless_finished(view, Task::Advise))
        .or_else(|| others.into_iter().find_map(|change| attempt(change, !is_unknown && (all || has_none))))
        .or_else(|| unless_finished(view, Task::Remedies).filter(|_| !is_unknown && has_none))
}

fn timing_task(view: ViewState<'_>, series: Series) -> Option<Task> {
    if let Some(task) = missing_prediction(view, &[series], view.options.model) {
        return Some(task);
    }
    let results = view.results.of(series);
    let has_run = results.refinement().is_some() && !results.lacks_a_floor(view.variable);
    if has_run { unless_finished(view, Task::Verify(series)) } else { None }
}

/// The table of floors by the chosen model, the ways to the target, and the other model.
pub fn background_task(view: ViewState<'_>) -> Option<Task> {
    let listed = view.listed_series();
    missing_prediction(view, &listed, view.options.model)
        .or_else(|| way_task(view, false))
        .or_else(|| Model::ALL.iter().find_map(|&model| missing_prediction(view, &listed, model)))
}
