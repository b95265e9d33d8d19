//! The report of `predict`.

use serde_json::{Value, json};

use super::refinement::{floor_json, with};
use super::{Cell, Column, Report, Table, charts};
use crate::analysis::Status;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Problem, Variable};
use crate::source::Source;
use crate::study::{self, Advice, Obstacle, Outcome, Prediction, Remedy};
use crate::support::text::{number, rough_count};

const COLUMNS: [(&str, &str); 23] = [
    ("method", "method"),
    ("degree", "p"),
    ("variable", "var"),
    ("e_min", "E_min"),
    ("e_min_low", "from"),
    ("e_min_high", "to"),
    ("n_opt", "N_opt"),
    ("largest_dofs", "solved"),
    ("status", "status"),
    ("observed_error", "observed"),
    ("observed_dofs", "at DoFs"),
    ("ratio", "ratio"),
    ("reached", "floor"),
    ("alpha_t", "α_T"),
    ("beta_t", "β_T"),
    ("alpha_r", "α_R"),
    ("beta_r", "β_R"),
    ("observed_alpha_r", "observed α_R"),
    ("observed_beta_r", "β_R"),
    ("seconds", "predict"),
    ("seconds_with_solve", "with solve"),
    ("observed_seconds", "brute force"),
    ("saved", "saved"),
];
/// The columns that name a row, that give its floor, and that give its lines and times.
const NAMES: usize = 3;
const FLOORS: usize = 13;

fn cells(Outcome { prediction, observed }: &Outcome) -> Vec<Cell> {
    let floor = observed.map(|observed| observed.floor);
    let slope = |beta: f64| Cell::Fixed(beta, 2);
    let cells: [Option<Cell>; COLUMNS.len()] = [
        Some(Cell::text(prediction.series.method)),
        Some(Cell::Count(prediction.series.degree as u64)),
        Some(Cell::text(prediction.variable.label_in(prediction.series.dimension))),
        prediction.e_min.map(Cell::floor),
        prediction.range.map(|[low, _]| Cell::floor(low)),
        prediction.range.map(|[_, high]| Cell::floor(high)),
        prediction.n_opt.map(Cell::Estimate),
        Some(Cell::Count(prediction.largest_dofs)),
        Some(if prediction.is_doubtful { Cell::text("doubtful") } else { Cell::text(prediction.status) }),
        floor.map(|floor| Cell::floor(floor.error)),
        floor.map(|floor| Cell::Count(floor.dofs)),
        floor
            .filter(|floor| floor.reached)
            .zip(prediction.e_min)
            .map(|(floor, e_min)| Cell::Ratio(e_min / floor.error)),
        floor.map(|floor| match floor.true_error {
            Some(_) => Cell::text("contradicted"),
            None => Cell::text(if floor.reached { "reached" } else { "not reached" }),
        }),
        prediction.alpha_t().map(Cell::floor),
        prediction.beta_t().map(slope),
        prediction.alpha_r().map(Cell::floor),
        prediction.beta_r().map(slope),
        floor.and_then(|floor| floor.alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.beta_r).map(slope),
        Some(Cell::Seconds(prediction.seconds)),
        observed.and_then(|observed| observed.at_n_opt).map(|solve| Cell::Seconds(prediction.seconds + solve.seconds)),
        observed.map(|observed| Cell::Seconds(observed.seconds)),
        observed.and_then(|observed| observed.saved(prediction)).map(Cell::Share),
    ];
    cells.map(Cell::from).into()
}

pub fn outcome_table(title: String, outcomes: &[Outcome]) -> Table {
    Table::new(title, &COLUMNS, outcomes.iter().map(cells).collect())
}

/// E_min, or else a word for why it is not given.
pub fn floor_cell(prediction: &Prediction) -> Cell {
    match prediction.e_min {
        Some(_) if prediction.is_doubtful => Cell::text("doubtful"),
        Some(e_min) => Cell::floor(e_min),
        None => Cell::text("none"),
    }
}

/// One row for each series, so that all three variables fit on a screen with their answer.
fn by_series(title: String, problem: &Problem, variables: &[Variable], outcomes: &[Outcome]) -> Table {
    let titles =
        variables.iter().flat_map(|&variable| [format!("E_min of {}", problem.label(variable)), "N_opt".into()]);
    let titles = ["method".into(), "p".into()].into_iter().chain(titles).chain(["status".into()]);
    let row = |group: &[Outcome]| {
        let (series, all) = (group[0].prediction.series, || group.iter().map(|outcome| &outcome.prediction));
        let mut cells = vec![Cell::text(series.method), Cell::Count(series.degree as u64)];
        for own in variables.iter().map(|&variable| all().find(|prediction| prediction.variable == variable)) {
            cells.extend([own.map(floor_cell), own.and_then(|p| p.n_opt).map(Cell::Estimate)].map(Cell::from));
        }
        let unusual = all().filter(|prediction| prediction.status != Status::Predicted);
        let unusual: Vec<String> = unusual.map(|p| format!("{} {}", problem.label(p.variable), p.status)).collect();
        cells.push((!unusual.is_empty()).then(|| Cell::Text(unusual.join(", "))).into());
        cells
    };
    let rows = outcomes.chunk_by(|a, b| a.prediction.series == b.prediction.series).map(row).collect();
    let note = Some("With one --variable, each floor also has its range.".into());
    Table { title, columns: titles.map(|title| Column::new("", title, 0)).collect(), rows, note, ..Table::default() }
}

pub fn outcome_json(Outcome { prediction, observed }: &Outcome) -> Value {
    let head = json!({
        "method": prediction.series.method.to_string(),
        "degree": prediction.series.degree,
        "variable": prediction.variable.to_string(),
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
    });
    let observed = observed.map(|observed| {
        let rest = [
            ("seconds", Some(observed.seconds)),
            ("error_at_n_opt", observed.at_n_opt.map(|solve| solve.error)),
            ("seconds_at_n_opt", observed.at_n_opt.map(|solve| solve.seconds)),
            ("saved", observed.saved(prediction)),
        ];
        with(floor_json(observed.floor), rest.map(|(key, value)| (key.into(), value.into())))
    });
    with(head, observed.map(|observed| ("observed".into(), observed)))
}

pub fn advice_json(advice: &Advice) -> Value {
    let series = |series: &Series| json!({"method": series.method.to_string(), "degree": series.degree});
    let remedy = |Remedy { change, flags, mesh, .. }: &Remedy| {
        json!({
            "change": change, "flags": flags, "method": mesh.series.method.to_string(), "degree": mesh.series.degree,
            "cells": mesh.cells_per_piece, "dofs": mesh.dofs, "error": mesh.error,
        })
    };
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
        "reaching": advice.reaching.iter().map(series).collect::<Value>(),
        "remedies": advice.remedies.iter().map(remedy).collect::<Value>(),
        "summary": advice.sentence(),
    })
}

fn answer(problem: &Problem, source: &dyn Source, outcomes: &[Outcome], advice: Option<&Advice>) -> Vec<String> {
    if let Some(advice) = advice {
        let (tolerance, series) = (number(advice.tolerance, 3), Series::list(&advice.reaching));
        let reaching = format!("E_min is within {tolerance} for every chosen variable with {series}.");
        let is_listed = advice.reachable && !series.is_empty();
        return [advice.sentence()].into_iter().chain(is_listed.then_some(reaching)).collect();
    }
    let best = |&variable| {
        let own =
            outcomes.iter().map(|outcome| &outcome.prediction).filter(|prediction| prediction.variable == variable);
        let lowest =
            |p: &Prediction| p.capped.map(|capped| (capped.error, capped.dofs as f64)).or(p.e_min.zip(p.n_opt));
        let trusted = own.filter(|prediction| !prediction.is_doubtful).filter_map(|p| Some((lowest(p)?, p)));
        let ((error, dofs), best) = trusted.min_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        let (name, series, error, dofs) = (problem.label(variable), best.series, number(error, 2), rough_count(dofs));
        let within = best.capped.map(|capped| format!(" within {}", capped.limit.name())).unwrap_or_default();
        Some(match best.status {
            Status::Exact => format!("{name} is exact with {series}, but for round-off of {error}."),
            _ => format!("{name} should get no closer than {error}{within}, with {series} near {dofs} DoFs."),
        })
    };
    source.options().variables.iter().filter_map(best).collect()
}

/// `observed` findings are those of the ladders, if they were run.
pub fn predict(
    problem: &Problem,
    source: &dyn Source,
    outcomes: &[Outcome],
    advice: Option<&Advice>,
    observed: &Findings,
) -> Report {
    let (name, options) = (problem.name(), source.options());
    let title = format!("{name}: floors of the {} L2 error, by the {} model", options.errors, options.model);
    let mut data = outcome_table(title.clone(), outcomes);
    data.context.push(("problem", Cell::text(name)));
    let mut tables = vec![data.keeping(|k, _| k < FLOORS)];
    if outcomes.iter().any(|outcome| outcome.observed.is_some()) {
        let details = data.keeping(|k, column| !(NAMES..FLOORS).contains(&k) && !column.key.ends_with("_t"));
        tables.push(Table { title: "The round-off line and the time, predicted and by brute force".into(), ..details });
    } else if options.variables.len() > 1 {
        tables = vec![by_series(title.clone(), problem, &options.variables, outcomes)];
    }
    let variable = options.variables[0];
    let charted: Vec<&Outcome> = outcomes.iter().filter(|outcome| outcome.prediction.variable == variable).collect();
    let label = format!("E_min, {}", charts::error_label(options.errors, &problem.label(variable)));
    let findings =
        study::findings(source).and(outcomes.iter().map(|outcome| &outcome.prediction.findings)).and([observed]);
    Report {
        tables,
        data: vec![data],
        answer: answer(problem, source, outcomes, advice),
        warnings: findings.warnings(),
        json: with(
            json!({
                "problem": name,
                "errors": options.errors.to_string(),
                "model": options.model.to_string(),
                "reference": source.reference().to_string(),
                "mesh": options.mesh_kind().to_string(),
                "precision": options.precision.to_string(),
                "solver": options.solver.to_string(),
                "predictions": outcomes.iter().map(outcome_json).collect::<Value>(),
            }),
            advice.map(|advice| ("advice".into(), advice_json(advice))),
        ),
        charts: vec![charts::floors(title, &label, &charted, options.tolerance)],
        ..Report::default()
    }
}
