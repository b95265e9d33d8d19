//! The report of `predict`: the predicted floor of each series and variable, and the advice for a tolerance.
//!
//! One wide table holds every number, and CSV gets all of it. People get a selection of its columns, which depends on
//! whether the ladders were run to verify the predictions, and on how many variables there are.
//!
//! A *series* is a method with a degree. On N DoFs, its truncation error is modelled as α_T N^-β_T and its round-off as
//! α_R N^β_R. E_min is a predicted floor, that is the lowest error, and N_opt is the number of DoFs at which it lies.
//! To verify a prediction by *brute force*, a *ladder* solves ever finer meshes until the error has passed its floor. A
//! [`Source`] computes the errors of a problem, and has nothing to do with the term f.

use serde_json::{Value, json};

use super::{Cell, Column, Report, Table, charts, json};
use crate::analysis::{Floor, Status};
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Problem};
use crate::source::Source;
use crate::study::{self, Advice, Observed, Obstacle, Outcome, Prediction, Remedy};
use crate::support::text::{number, rough_count};

/// What a column of the wide table tells, which decides where people see it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Topic {
    /// Which series and variable the row is about.
    Subject,
    /// The predicted floor, and the observed one.
    Floor,
    /// The constants of the line of truncation, which only programs get.
    Truncation,
    /// The constants of the line of round-off, and the times.
    RoundOffAndTime,
}

/// The key, the title and the topic of each column of the wide table.
const COLUMNS: [(&str, &str, Topic); 23] = [
    ("method", "method", Topic::Subject),
    ("degree", "p", Topic::Subject),
    ("variable", "var", Topic::Subject),
    ("e_min", "E_min", Topic::Floor),
    ("e_min_low", "from", Topic::Floor),
    ("e_min_high", "to", Topic::Floor),
    ("n_opt", "N_opt", Topic::Floor),
    ("largest_dofs", "solved", Topic::Floor),
    ("status", "status", Topic::Floor),
    ("observed_error", "observed", Topic::Floor),
    ("observed_dofs", "at DoFs", Topic::Floor),
    ("ratio", "ratio", Topic::Floor),
    ("reached", "floor", Topic::Floor),
    ("alpha_t", "α_T", Topic::Truncation),
    ("beta_t", "β_T", Topic::Truncation),
    ("alpha_r", "α_R", Topic::RoundOffAndTime),
    ("beta_r", "β_R", Topic::RoundOffAndTime),
    ("observed_alpha_r", "observed α_R", Topic::RoundOffAndTime),
    ("observed_beta_r", "β_R", Topic::RoundOffAndTime),
    ("seconds", "predict", Topic::RoundOffAndTime),
    ("seconds_with_solve", "with solve", Topic::RoundOffAndTime),
    ("observed_seconds", "brute force", Topic::RoundOffAndTime),
    ("saved", "saved", Topic::RoundOffAndTime),
];

/// The report on some predictions. `ladder_findings` are those of the ladders that were run to verify them, if any.
pub fn predict(
    problem: &Problem,
    source: &dyn Source,
    outcomes: &[Outcome],
    advice: Option<&Advice>,
    ladder_findings: &Findings,
) -> Report {
    let options = source.options();
    let variables = source.chosen_variables();
    let title =
        format!("{}: floors of the {} L2 error, by the {} model", problem.name(), options.errors, options.model);

    let mut wide = outcome_table(title.clone(), outcomes);
    wide.context.push(("problem", Cell::text(problem.name())));
    let tables = if outcomes.iter().any(|outcome| outcome.observed.is_some()) {
        let mut details = columns_on(&wide, Topic::RoundOffAndTime);
        details.title = "The round-off line and the time, predicted and by brute force".into();
        vec![columns_on(&wide, Topic::Floor), details]
    } else if variables.len() > 1 {
        vec![table_by_series(title.clone(), problem, &variables, outcomes)]
    } else {
        vec![columns_on(&wide, Topic::Floor)]
    };

    let answer = match advice {
        Some(advice) => advice_in_words(advice),
        None => variables.iter().filter_map(|&variable| best_in_words(problem, outcomes, variable)).collect(),
    };

    let mut charted = outcomes.to_vec();
    charted.retain(|outcome| outcome.prediction.measured_variable == variables[0]);
    let error_label = charts::error_label(options.errors, &problem.label(variables[0]));
    let predicted_findings = outcomes.iter().map(|outcome| &outcome.prediction.findings);
    Report {
        answer,
        tables,
        data: vec![wide],
        warnings: study::findings(source).and(predicted_findings).and([ladder_findings]).warnings(),
        json: report_json(problem, source, outcomes, advice),
        charts: vec![charts::floors(title, &error_label, &charted, options.tolerance)],
        ..Report::default()
    }
}

/// The wide table, with a row for each outcome.
pub fn outcome_table(title: String, outcomes: &[Outcome]) -> Table {
    let columns = COLUMNS.map(|(key, title, _)| (key, title));
    Table::new(title, &columns, outcomes.iter().map(outcome_row).collect())
}

/// The columns of the wide table that are on one topic, after those that name the row.
fn columns_on(wide: &Table, wanted: Topic) -> Table {
    wide.keeping(|index, _| {
        let (_, _, topic) = COLUMNS[index];
        topic == Topic::Subject || topic == wanted
    })
}

/// The cells of one outcome, in the order of [`COLUMNS`].
fn outcome_row(Outcome { prediction, observed }: &Outcome) -> Vec<Cell> {
    let series = prediction.series;
    let status = if prediction.is_doubtful { Cell::text("doubtful") } else { Cell::text(prediction.status) };
    let floor = observed.map(|observed| observed.floor);
    let ratio = match (prediction.e_min, floor) {
        (Some(e_min), Some(floor)) if floor.reached => Some(e_min / floor.error),
        _ => None,
    };
    let solve_at_n_opt = observed.and_then(|observed| observed.at_n_opt);

    let cells: [Option<Cell>; COLUMNS.len()] = [
        Some(Cell::text(series.method)),
        Some(Cell::Count(series.degree as u64)),
        Some(Cell::text(prediction.measured_variable.label_in(series.dimension))),
        prediction.e_min.map(Cell::floor),
        prediction.range.map(|[low, _]| Cell::floor(low)),
        prediction.range.map(|[_, high]| Cell::floor(high)),
        prediction.n_opt.map(Cell::Estimate),
        Some(Cell::Count(prediction.largest_dofs)),
        Some(status),
        floor.map(|floor| Cell::floor(floor.error)),
        floor.map(|floor| Cell::Count(floor.dofs)),
        ratio.map(Cell::Ratio),
        floor.map(floor_status).map(Cell::text),
        prediction.alpha_t().map(Cell::floor),
        prediction.beta_t().map(Cell::exponent),
        prediction.alpha_r().map(Cell::floor),
        prediction.beta_r().map(Cell::exponent),
        floor.and_then(|floor| floor.alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.beta_r).map(Cell::exponent),
        Some(Cell::Seconds(prediction.seconds)),
        solve_at_n_opt.map(|solve| Cell::Seconds(prediction.seconds + solve.seconds)),
        observed.map(|observed| Cell::Seconds(observed.seconds)),
        observed.and_then(|observed| observed.saved(prediction)).map(Cell::Share),
    ];
    cells.map(Cell::from).into()
}

fn floor_status(floor: Floor) -> &'static str {
    if floor.true_error.is_some() {
        "contradicted"
    } else if floor.reached {
        "reached"
    } else {
        "not reached"
    }
}

/// E_min, or else a word for why it is not given.
pub fn floor_cell(prediction: &Prediction) -> Cell {
    match prediction.e_min {
        Some(_) if prediction.is_doubtful => Cell::text("doubtful"),
        Some(e_min) => Cell::floor(e_min),
        None => Cell::text("none"),
    }
}

/// The cells for E_min and N_opt, which are empty without a prediction.
pub fn minimum_cells(prediction: Option<&Prediction>) -> [Cell; 2] {
    match prediction {
        Some(prediction) => [floor_cell(prediction), prediction.n_opt.map(Cell::Estimate).into()],
        None => [Cell::Empty, Cell::Empty],
    }
}

/// One row for each series, with the variables side by side, so that they all fit on a screen with their answer.
fn table_by_series(title: String, problem: &Problem, variables: &[MeasuredVariable], outcomes: &[Outcome]) -> Table {
    let mut columns = vec![Column::titled("method"), Column::titled("p")];
    for &variable in variables {
        columns.push(Column::titled(format!("E_min of {}", problem.label(variable))));
        columns.push(Column::titled("N_opt"));
    }
    columns.push(Column::titled("status"));

    let predictions: Vec<&Prediction> = outcomes.iter().map(|outcome| &outcome.prediction).collect();
    let by_series = predictions.chunk_by(|a, b| a.series == b.series);
    let rows = by_series.map(|of_one_series| series_row(problem, variables, of_one_series)).collect();

    let note = Some("With one --variable, each floor also has its range.".into());
    Table { title, columns, rows, note, ..Table::default() }
}

/// The row for the predictions of one series. Its last cell names the variables whose status is not `Predicted`.
fn series_row(problem: &Problem, variables: &[MeasuredVariable], predictions: &[&Prediction]) -> Vec<Cell> {
    let series = predictions[0].series;
    let mut cells = vec![Cell::text(series.method), Cell::Count(series.degree as u64)];
    for &variable in variables {
        cells.extend(minimum_cells(
            predictions.iter().copied().find(|prediction| prediction.measured_variable == variable),
        ));
    }

    let mut unusual = Vec::new();
    for prediction in predictions.iter().filter(|prediction| prediction.status != Status::Predicted) {
        unusual.push(format!("{} {}", problem.label(prediction.measured_variable), prediction.status));
    }
    cells.push(if unusual.is_empty() { Cell::Empty } else { Cell::Text(unusual.join(", ")) });
    cells
}

/// The advice, and the series whose floors are within the tolerance.
fn advice_in_words(advice: &Advice) -> Vec<String> {
    let mut sentences = vec![advice.sentence()];
    let series = Series::list(&advice.reaching);
    if advice.reachable && !series.is_empty() {
        let tolerance = number(advice.tolerance, 3);
        sentences.push(format!("E_min is within {tolerance} for every chosen variable with {series}."));
    }
    sentences
}

/// The lowest error that a prediction expects within the limits of DoFs and memory.
struct Attainable<'a> {
    prediction: &'a Prediction,
    error: f64,
    dofs: f64,
}

impl<'a> Attainable<'a> {
    fn of(prediction: &'a Prediction) -> Option<Self> {
        Some(match prediction.capped {
            Some(capped) => Self { prediction, error: capped.error, dofs: capped.dofs as f64 },
            None => Self { prediction, error: prediction.e_min?, dofs: prediction.n_opt? },
        })
    }
}

/// A sentence on the series that gets a variable's error lowest, among the predictions that can be trusted.
fn best_in_words(problem: &Problem, outcomes: &[Outcome], variable: MeasuredVariable) -> Option<String> {
    let predictions = outcomes.iter().map(|outcome| &outcome.prediction);
    let trusted = predictions.filter(|prediction| prediction.measured_variable == variable && !prediction.is_doubtful);
    let best = trusted.filter_map(Attainable::of).min_by(|a, b| a.error.total_cmp(&b.error))?;

    let name = problem.label(variable);
    let series = best.prediction.series;
    let error = number(best.error, 2);
    if best.prediction.status == Status::Exact {
        return Some(format!("{name} is exact with {series}, but for round-off of {error}."));
    }
    let within = best.prediction.capped.map(|capped| format!(" within {}", capped.limit.name())).unwrap_or_default();
    let dofs = rough_count(best.dofs);
    Some(format!("{name} should get no closer than {error}{within}, with {series} near {dofs} DoFs."))
}

fn report_json(problem: &Problem, source: &dyn Source, outcomes: &[Outcome], advice: Option<&Advice>) -> Value {
    let options = source.options();
    let mut object = json!({
        "problem": problem.name(),
        "errors": options.errors.to_string(),
        "model": options.model.to_string(),
        "reference": source.reference().to_string(),
        "mesh": options.mesh_kind().to_string(),
        "precision": options.precision.to_string(),
        "solver": options.solver.to_string(),
        "predictions": outcomes.iter().map(outcome_json).collect::<Value>(),
    });
    if let Some(advice) = advice {
        object["advice"] = advice_json(advice);
    }
    object
}

fn outcome_json(Outcome { prediction, observed }: &Outcome) -> Value {
    let mut object = prediction_json(prediction);
    if let Some(observed) = observed {
        object["observed"] = observed_json(observed, prediction);
    }
    object
}

pub fn prediction_json(prediction: &Prediction) -> Value {
    json!({
        "method": prediction.series.method.to_string(),
        "degree": prediction.series.degree,
        "variable": prediction.measured_variable.name,
        "status": prediction.status.to_string(),
        "e_min": prediction.e_min,
        "e_min_range": prediction.range,
        "n_opt": prediction.n_opt.map(|dofs| dofs.round() as u64),
        "alpha_t": prediction.alpha_t(),
        "beta_t": prediction.beta_t(),
        "alpha_r": prediction.alpha_r(),
        "beta_r": prediction.beta_r(),
        "scale": prediction.scale,
        "doubtful": prediction.is_doubtful,
        "largest_dofs": prediction.largest_dofs,
        "seconds": prediction.seconds,
    })
}

fn observed_json(observed: &Observed, prediction: &Prediction) -> Value {
    let costs = json!({
        "seconds": observed.seconds,
        "error_at_n_opt": observed.at_n_opt.map(|solve| solve.error),
        "seconds_at_n_opt": observed.at_n_opt.map(|solve| solve.seconds),
        "saved": observed.saved(prediction),
    });
    json::merged(json::floor(observed.floor), costs)
}

pub fn advice_json(advice: &Advice) -> Value {
    json!({
        "tolerance": advice.tolerance,
        "reachable": advice.reachable,
        "method": advice.mesh.map(|mesh| mesh.series.method.to_string()),
        "degree": advice.mesh.map(|mesh| mesh.series.degree),
        "cells": advice.mesh.map(|mesh| mesh.cells_per_piece),
        "dofs": advice.mesh.map(|mesh| mesh.dofs),
        "error": advice.mesh.map(|mesh| mesh.error),
        "checked": advice.mesh.is_some_and(|mesh| mesh.checked),
        "obstacle": advice.obstacle.as_ref().map(Obstacle::kind),
        "reaching": advice.reaching.iter().copied().map(json::series).collect::<Value>(),
        "remedies": advice.remedies.iter().map(remedy_json).collect::<Value>(),
        "summary": advice.sentence(),
    })
}

fn remedy_json(Remedy { change, flags, mesh, .. }: &Remedy) -> Value {
    json!({
        "change": change,
        "flags": flags,
        "method": mesh.series.method.to_string(),
        "degree": mesh.series.degree,
        "cells": mesh.cells_per_piece,
        "dofs": mesh.dofs,
        "error": mesh.error,
    })
}
