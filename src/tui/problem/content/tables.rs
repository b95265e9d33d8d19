//! The tables on show, as models that the panes and the exports share.

use super::charts::error_label;
use crate::analysis::Status;
use crate::fem::Series;
use crate::problem::Model;
use crate::report::{Cell, Column, Table, floor_cell, ladder_table};
use crate::study::Prediction;
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::view_state::ViewState;

pub fn refinements(view: ViewState<'_>) -> Option<Table> {
    let shown = view.shown();
    Some(ladder_table(view.problem.name(), shown.refinement()?, shown.rows(), view.variable))
}

/// A table for each pin and one for the series on show, titled by what sets them apart.
pub fn refinements_with_pins(view: ViewState<'_>, pins: &Pins) -> Vec<Table> {
    let pinned = pins
        .all()
        .iter()
        .map(|pin| ladder_table(&pin.problem_name, &pin.refinement, &pin.refinement.rows, view.variable));
    let mut tables: Vec<Table> = pinned.chain(refinements(view)).collect();
    for (table, label) in tables.iter_mut().zip(pins.labels(view)) {
        if pins.all().is_empty() {
            table.title = format!("{}: {}", table.title, error_label(view));
        } else {
            table.title = format!("{}: {label}", table.title);
            table.context.push(("curve", Cell::Text(label)));
        }
    }
    tables
}

/// Both predictions and the observed floor of each listed series. The ratio is the chosen model's over the observed.
pub fn comparison(view: ViewState<'_>) -> Table {
    let by_model = |key: &str, model: Model, title: &str| {
        if model == view.options.model { Column::new(key, "predicted", 0) } else { Column::new(key, title, 5) }
    };
    Table {
        title: format!("{}: floors of the {}", view.problem.name(), error_label(view)),
        context: vec![("problem", Cell::text(view.problem.name())), ("variable", Cell::text(view.variable))],
        columns: vec![
            Column::new("series", "", 0),
            by_model("paper", Model::Paper, "by the paper"),
            by_model("measured", Model::Measured, "by probing"),
            Column::new("measured_low", "from", 6),
            Column::new("measured_high", "to", 6),
            Column::new("n_opt", "near DoFs", 3),
            Column::new("observed", "found", 0),
            Column::new("observed_dofs", "at DoFs", 4),
            Column::new("ratio", "ratio", 1),
            Column::new("paper_alpha_r", "paper's α_R", 8),
            Column::new("observed_alpha_r", "found α_R", 8),
            Column::new("observed_beta_r", "β_R", 8),
            Column::new("status", "status", 7),
        ],
        rows: view.listed_series().into_iter().map(|series| comparison_row(view, series)).collect(),
        note: None,
    }
}

fn comparison_row(view: ViewState<'_>, series: Series) -> Vec<Cell> {
    let (results, variable) = (view.results.of(series), view.variable);
    let paper = results.prediction(Model::Paper, variable);
    let measured = results.prediction(Model::Measured, variable);
    let chosen = results.prediction(view.options.model, variable);
    let floor = results.floor(variable).filter(|floor| floor.reached);
    // The floor of a ladder that was cut off is at most its lowest error.
    let best = results.floor(variable).filter(|_| !results.lacks_a_floor(variable));
    let true_error = floor.or(best).and_then(|lowest| lowest.true_error);
    let observed = match (floor, best) {
        _ if let Some(actual) = true_error => Cell::Text(format!("truly {}", Cell::floor(actual).shown())),
        (Some(floor), _) => Cell::floor(floor.error),
        (None, Some(best)) => Cell::Text(format!("≤{}", Cell::floor(best.error).shown())),
        _ if series.order(variable).is_none() => Cell::text("n/a"),
        _ if results.lacks_a_floor(variable) => Cell::text("not run"),
        _ => Cell::text("cut off"),
    };
    let is_comparable = true_error.is_none() && !chosen.is_some_and(|prediction| prediction.is_doubtful);
    let cells = [
        Some(Cell::text(series)),
        paper.map(floor_cell),
        measured.map(floor_cell),
        measured.and_then(|p| p.range).map(|[low, _]| Cell::floor(low)),
        measured.and_then(|p| p.range).map(|[_, high]| Cell::floor(high)),
        chosen.and_then(|p| p.n_opt).map(Cell::Estimate),
        Some(observed),
        floor.or(best).map(|best| Cell::Count(best.dofs)),
        floor
            .filter(|_| is_comparable)
            .zip(chosen.and_then(|p| p.e_min))
            .map(|(floor, e_min)| Cell::Ratio(e_min / floor.error)),
        paper.and_then(Prediction::alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.beta_r).map(|beta| Cell::Fixed(beta, 2)),
        chosen.map(|p| p.status).filter(|&status| status != Status::Predicted).map(Cell::text),
    ];
    cells.map(Cell::from).into()
}
