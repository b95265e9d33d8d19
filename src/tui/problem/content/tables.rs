//! The two tables on show, as models that the panes and the exports share: the refinements of the series on show, and
//! the comparison of the floors of all listed series.
//!
//! A *series* is a method with a degree. Its *ladder* solves it on ever finer meshes, and a *pin* is a ladder that the
//! user has kept for comparison. A floor E_min is predicted by two models of the round-off α_R N^β_R on N DoFs: one
//! takes its constants from the paper of Liu et al., and the other measures them.

use super::charts::error_label;
use crate::analysis::{Floor, Status};
use crate::fem::Series;
use crate::problem::Model;
use crate::report::{Cell, Column, Priority, Table, floor_cell, ladder_table};
use crate::study::Prediction;
use crate::tui::problem::state::pins::Pins;
use crate::tui::problem::state::view_state::ViewState;

/// The rows on show, once the series has a ladder.
pub fn refinements(view: ViewState<'_>) -> Option<Table> {
    let shown = view.shown();
    Some(ladder_table(view.problem.name(), shown.refinement()?, shown.rows(), view.variable))
}

/// A table for each pin and one for the series on show, titled by what sets them apart.
pub fn refinements_with_pins(view: ViewState<'_>, pins: &Pins) -> Vec<Table> {
    let mut tables = Vec::new();
    for pin in pins.all() {
        tables.push(ladder_table(&pin.problem_name, &pin.refinement, &pin.refinement.rows, view.variable));
    }
    tables.extend(refinements(view));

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

/// The predictions of both models and the observed floor, for each listed series.
pub fn comparison(view: ViewState<'_>) -> Table {
    // The column of the chosen model is always shown, and that of the other model only where there is room.
    let model_column = |key: &str, model: Model, title: &str| {
        if model == view.options.model {
            Column::new(key, "predicted")
        } else {
            Column::new(key, title).with_priority(Priority::Optional(3))
        }
    };
    Table {
        title: format!("{}: floors of the {}", view.problem.name(), error_label(view)),
        context: vec![("problem", Cell::text(view.problem.name())), ("variable", Cell::text(view.variable))],
        columns: vec![
            Column::new("series", ""),
            model_column("paper", Model::Paper, "by the paper"),
            model_column("measured", Model::Measured, "by probing"),
            Column::new("measured_low", "from").with_priority(Priority::Optional(4)),
            Column::new("measured_high", "to").with_priority(Priority::Optional(4)),
            Column::new("n_opt", "near DoFs").with_priority(Priority::Optional(1)),
            Column::new("observed", "found"),
            Column::new("observed_dofs", "at DoFs").with_priority(Priority::Optional(2)),
            Column::new("ratio", "ratio").with_priority(Priority::Essential(1)),
            Column::new("paper_alpha_r", "paper's α_R").with_priority(Priority::Optional(6)),
            Column::new("observed_alpha_r", "found α_R").with_priority(Priority::Optional(6)),
            Column::new("observed_beta_r", "β_R").with_priority(Priority::Optional(6)),
            Column::new("status", "status").with_priority(Priority::Optional(5)),
        ],
        rows: view.listed_series().into_iter().map(|series| comparison_row(view, series)).collect(),
        note: None,
    }
}

/// The cells of one series, in the order of the columns of [`comparison`].
fn comparison_row(view: ViewState<'_>, series: Series) -> Vec<Cell> {
    let results = view.results.of(series);
    let paper = results.prediction(Model::Paper, view.variable);
    let measured = results.prediction(Model::Measured, view.variable);
    let chosen = results.prediction(view.options.model, view.variable);
    let range = measured.and_then(|prediction| prediction.range);
    let unusual_status = chosen.map(|prediction| prediction.status).filter(|&status| status != Status::Predicted);

    // The lowest error is shown only once more rows cannot lower it.
    let lowest =
        results.lowest_error(view.variable).filter(|lowest| lowest.reached || !results.lacks_a_floor(view.variable));
    let floor = lowest.filter(|lowest| lowest.reached);

    let cells = [
        Some(Cell::text(series)),
        paper.map(floor_cell),
        measured.map(floor_cell),
        range.map(|[low, _]| Cell::floor(low)),
        range.map(|[_, high]| Cell::floor(high)),
        chosen.and_then(|prediction| prediction.n_opt).map(Cell::Estimate),
        Some(lowest.map_or_else(|| Cell::text(why_not_observed(view, series)), observed_cell)),
        lowest.map(|lowest| Cell::Count(lowest.dofs)),
        predicted_over_observed(chosen, floor).map(Cell::Ratio),
        paper.and_then(Prediction::alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.alpha_r).map(Cell::floor),
        floor.and_then(|floor| floor.beta_r).map(Cell::exponent),
        unusual_status.map(Cell::text),
    ];
    cells.map(Cell::from).into()
}

/// The lowest error of a ladder that is done, or the true error if the two contradict each other.
fn observed_cell(lowest: Floor) -> Cell {
    match lowest.true_error {
        Some(true_error) => Cell::Text(format!("truly {}", Cell::floor(true_error).shown())),
        None if lowest.reached => Cell::floor(lowest.error),
        // The floor of a ladder that was cut off is at most its lowest error.
        None => Cell::Text(format!("≤{}", Cell::floor(lowest.error).shown())),
    }
}

fn why_not_observed(view: ViewState<'_>, series: Series) -> &'static str {
    if !view.has_the_variable(series) {
        "n/a"
    } else if view.results.of(series).lacks_a_floor(view.variable) {
        "not run"
    } else {
        "cut off"
    }
}

/// E_min over the observed floor, if both can be trusted.
fn predicted_over_observed(prediction: Option<&Prediction>, floor: Option<Floor>) -> Option<f64> {
    let prediction = prediction.filter(|prediction| !prediction.is_doubtful)?;
    let floor = floor.filter(|floor| floor.true_error.is_none())?;
    Some(prediction.e_min? / floor.error)
}
