//! The tasks that the tables, the chart and the advice still need.

use super::scene::Scene;
use super::selection::ChartKind;
use crate::fem::Series;
use crate::problem::{Choice, Model};
use crate::study::{Advice, Change, Row};
use crate::tui::problem::work::task::{Station, Task};

/// The charts of all degrees run their curves unasked until a row is this large, or takes this long.
const UNASKED_DOFS: u64 = 100_000;
const UNASKED_SECONDS: f64 = 0.05;
/// The chart against the degree ends at this size, or once so many degrees have not lowered the error.
const DEGREE_DOFS: u64 = 1_000_000;
const DEGREES_WITHOUT_GAIN: usize = 6;

fn unless_finished(scene: Scene<'_>, task: Task) -> Option<Task> {
    (!scene.results.has_finished(task)).then_some(task)
}

pub fn missing_prediction(scene: Scene<'_>, among: &[Series], model: Model) -> Option<Task> {
    among.iter().find_map(|&series| unless_finished(scene, Task::Predict(series, model)))
}

/// A step in the unfinished series whose floors are predicted on the smallest mesh.
pub fn cheapest_step(scene: Scene<'_>) -> Option<Task> {
    let variables = &scene.options.variables;
    let is_unfinished = |&series: &Series| variables.iter().any(|&v| scene.results.of(series).lacks_a_floor(v));
    let dofs_needed = |&series: &Series| {
        let predictions = variables.iter().filter_map(|&v| scene.results.of(series).prediction(scene.options.model, v));
        predictions.map(|prediction| prediction.n_opt.map_or(u64::MAX, |dofs| dofs as u64)).max()
    };
    scene.listed_series().into_iter().filter(is_unfinished).min_by_key(dofs_needed).map(Task::Step)
}

/// What the chart on show still needs.
pub fn chart_task(scene: Scene<'_>) -> Option<Task> {
    match scene.chart {
        ChartKind::Series | ChartKind::Floors => None,
        ChartKind::Degrees | ChartKind::AgainstTime => {
            let is_cheap = |row: &Row| row.dofs < UNASKED_DOFS && row.seconds < UNASKED_SECONDS;
            let is_short = |&series: &Series| {
                let results = scene.results.of(series);
                results.lacks_a_floor(scene.variable) && results.all_rows().last().is_none_or(is_cheap)
            };
            let mut charted = scene.listed_series().into_iter().filter(|series| series.method == scene.series.method);
            charted.find(is_short).map(Task::Step)
        }
        ChartKind::Times => scene.listed_series().into_iter().find_map(|series| timing_task(scene, series)),
        ChartKind::Solution | ChartKind::ErrorAlongX => {
            let mesh = scene.selected_row()?.mesh;
            let is_sampled = scene.results.sampled(scene.series, mesh).is_some_and(|last| last.window == scene.window);
            (!is_sampled).then_some(Task::Sample(scene.series, mesh, scene.window))
        }
        ChartKind::AgainstDegree => next_degree(scene),
        ChartKind::Sweep => {
            let is_open = |&station: &Station| scene.results.swept(station).all(|(series, _)| series != scene.series);
            let station = Station::all(scene.sweep?, scene.problem).into_iter().find(is_open)?;
            Some(Task::Sweep(scene.series, station))
        }
    }
}

/// For the method on show, and then for any other that is listed.
fn next_degree(scene: Scene<'_>) -> Option<Task> {
    let mesh = scene.row_for_degrees()?.mesh;
    let methods = [scene.series].into_iter().chain(scene.listed_series()).map(|series| series.method);
    methods.into_iter().find_map(|method| {
        let solved: Vec<_> = scene.results.solved_on(mesh).filter(|(series, _)| series.method == method).collect();
        let error = |n: usize| solved[n].1.and_then(|profile| profile.error(scene.variable)).unwrap_or(f64::INFINITY);
        let best = (0..solved.len()).min_by(|&m, &n| error(m).total_cmp(&error(n))).unwrap_or(0);
        let is_small = solved.last().and_then(|(_, profile)| *profile).is_none_or(|profile| profile.dofs < DEGREE_DOFS);
        let goes_on =
            is_small && solved.len() < scene.problem.equation.max_degree().min(best + 1 + DEGREES_WITHOUT_GAIN);
        goes_on.then(|| Task::Solve(Series::new(method, solved.len() + 1), mesh))
    })
}

/// The next try at the target. Unless `all` are wanted, it ends with a way for the series on show and the cheapest one.
pub fn way_task(scene: Scene<'_>, all: bool) -> Option<Task> {
    scene.options.tolerance?;
    let (results, series) = (scene.results, scene.series);
    let attempt =
        |change: Change, is_wanted: bool| unless_finished(scene, Task::Try(series, change)).filter(|_| is_wanted);
    let (has_none, is_unknown) =
        (results.ways(series).is_empty(), results.advice().is_some_and(Advice::is_unconfirmed));
    let others = [Change::Solver, Change::Degree, Change::Method, Change::Precision];
    attempt(Change::Cells, true)
        .or_else(|| attempt(Change::Solver, scene.own_way().is_none()))
        .or_else(|| attempt(Change::Mesh, true))
        .or_else(|| missing_prediction(scene, results.chosen(), scene.options.model))
        .or_else(|| unless_finished(scene, Task::Advise))
        .or_else(|| others.into_iter().find_map(|change| attempt(change, !is_unknown && (all || has_none))))
        .or_else(|| unless_finished(scene, Task::Remedies).filter(|_| !is_unknown && has_none))
}

fn timing_task(scene: Scene<'_>, series: Series) -> Option<Task> {
    if let Some(task) = missing_prediction(scene, &[series], scene.options.model) {
        return Some(task);
    }
    let results = scene.results.of(series);
    let has_run = results.refinement().is_some() && !results.lacks_a_floor(scene.variable);
    if has_run { unless_finished(scene, Task::Verify(series)) } else { None }
}

/// The table of floors by the chosen model, the ways to the target, and the other model.
pub fn background_task(scene: Scene<'_>) -> Option<Task> {
    let listed = scene.listed_series();
    missing_prediction(scene, &listed, scene.options.model)
        .or_else(|| way_task(scene, false))
        .or_else(|| Model::ALL.iter().find_map(|&model| missing_prediction(scene, &listed, model)))
}
