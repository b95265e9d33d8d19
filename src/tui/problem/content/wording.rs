//! The sentences below the panes: the verdict on the series on show, and the warnings.
//!
//! The verdict answers the screen's question, how low the error of the variable on show can get. A reason to distrust
//! the numbers comes before any number. Otherwise the verdict gives the observed floor if there is one, the lowest
//! error so far if the rows have overtaken the prediction, and else the prediction.
//!
//! A *series* is a method with a degree. E_min is a predicted floor, that is the lowest error, and N_opt is the number
//! of DoFs at which it lies. The messages name keys, as in "w tells why".

use super::{sweep, ways};
use crate::analysis::{Floor, Phase, Status};
use crate::fem::Series;
use crate::finding::Finding;
use crate::problem::Method;
use crate::study::Row;
use crate::support::text::{capitalized, count, number, rough_count};
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::selection::ChartKind;
use crate::tui::problem::state::view_state::{Activity, ViewState};

/// A predicted floor.
#[derive(Clone, Copy)]
struct Minimum {
    e_min: f64,
    n_opt: f64,
}

/// The answer to the screen's question. The error says what failed, so that there is no answer.
pub fn verdict(view: ViewState<'_>) -> Result<String, String> {
    if let Examination::Refused(why) = view.results.examination() {
        return Err(why.clone());
    }
    if view.chart == ChartKind::Sweep {
        return Ok(sweep::verdict(view));
    }
    if let Some(why) = view.shown().why_no_more_rows() {
        return Err(why.into());
    }
    if let Some(sentence) = why_no_plain_floor(view) {
        return Ok(sentence);
    }

    let lowest = view.shown().lowest_error(view.variable);
    if let Some(floor) = lowest
        && floor.reached
    {
        return Ok(sentence_on(view, &observed_floor(view, floor), floor.error));
    }
    if view.prediction().is_none() {
        return awaiting_prediction(view);
    }

    Ok(match (lowest, predicted_minimum(view)) {
        (Some(lowest), Some(minimum)) if is_overtaken(view, minimum, lowest) => {
            let predicted = format!("{} near {} was predicted", number(minimum.e_min, 2), rough_count(minimum.n_opt));
            sentence_on(view, &format!("{}; {predicted}", lowest_so_far(view, lowest)), lowest.error)
        }
        (_, Some(minimum)) => sentence_on(view, &predicted_floor(view, minimum), minimum.e_min),
        (Some(lowest), None) => {
            sentence_on(view, &format!("{}; no E_min is predicted", lowest_so_far(view, lowest)), lowest.error)
        }
        (None, None) => format!("{} has no predicted floor for {}.", subject(view), view.name()),
    })
}

/// The warnings about the problem, and then those about the series on show.
pub fn warnings(view: ViewState<'_>) -> Vec<String> {
    let Examination::Passed { findings } = view.results.examination() else { return Vec::new() };
    if view.chart == ChartKind::Sweep {
        return sweep::warnings(view);
    }

    // The prediction may warn that its meshes were too coarse, while the rows have since gone on to finer ones.
    let last_entry = view.shown().all_rows().last().and_then(|row| row.entries.get(view.variable));
    let is_resolved = last_entry.is_some_and(|entry| entry.phase != Phase::PreAsymptotic);
    let still_holds = |finding: &Finding| !(is_resolved && matches!(finding, Finding::Unresolved { .. }));

    let predicted = view.prediction().map(|prediction| prediction.findings.clone().keeping(still_holds));
    let observed = view.shown().refinement().map(|refinement| &refinement.findings);
    findings.clone().and(&predicted).and(observed).sentences()
}

/// The verdict, every warning and the advice, for the page of notes.
pub fn notes(view: ViewState<'_>) -> Vec<String> {
    let mut notes = vec![verdict_or_failure(view)];
    notes.extend(warnings(view));
    notes.extend(ways::advice(view));
    notes
}

/// The problem, the verdict and the warnings, to be read after the dashboard has closed.
pub fn summary(view: ViewState<'_>) -> Vec<String> {
    let mut lines = vec![view.problem.equation.statement().to_string(), verdict_or_failure(view)];
    lines.extend(warnings(view).iter().map(|warning| format!("! {warning}")));
    lines.extend(ways::met(view));
    lines
}

/// The truncation error and the round-off of a level whose error was split, since a narrow table omits them.
pub fn error_parts(view: ViewState<'_>, series: Series, level: u32) -> Option<String> {
    let row = view.results.of(series).all_rows().iter().find(|row| row.level == level)?;
    let entry = row.entries.get(view.variable)?;
    let truncation = number(entry.truncation?, 3);
    let round_off = number(entry.round_off?, 3);
    let dofs = count(row.dofs);
    Some(format!("On {dofs} DoFs, {} has truncation error {truncation} and round-off {round_off}.", view.name()))
}

fn verdict_or_failure(view: ViewState<'_>) -> String {
    verdict(view).unwrap_or_else(|why| why)
}

/// The series on show, as the first words of a sentence.
fn subject(view: ViewState<'_>) -> String {
    capitalized(&view.series.to_string())
}

/// The verdict where stating a floor would mislead: the series lacks the variable, its errors cannot be trusted, or it
/// has the variable exactly.
fn why_no_plain_floor(view: ViewState<'_>) -> Option<String> {
    let series = subject(view);
    let name = view.name();
    if !view.has_the_variable(view.series) {
        let key = if view.series.method == Method::Mixed { "m changes the method" } else { "] raises the degree" };
        return Some(format!("{series} has no {name}; {key}, and v changes the variable."));
    }

    let lowest = view.shown().lowest_error(view.variable);
    if let Some(Floor { error, dofs, true_error: Some(true_error), .. }) = lowest {
        let seeming = format!("{series} seems to get {name} to {}, at {} DoFs", number(error, 2), count(dofs));
        return Some(format!("{seeming}, but the true error there is {}.", number(true_error, 2)));
    }
    if view.shown().refinement().is_some_and(|refinement| !refinement.is_confirmed(view.variable)) {
        return Some(format!("The true error of {name} is unknown, so these rows vouch for nothing; w tells why."));
    }

    let prediction = view.prediction()?;
    if prediction.is_doubtful && !lowest.is_some_and(|floor| floor.reached) {
        return Some(format!("{series} has no floor for {name} that can be trusted; w tells why."));
    }
    if prediction.status == Status::Exact {
        // No number is given, since no row shows the least round-off: the rows start from level 1, and an error against
        // a finer mesh holds the round-off of that mesh too.
        return Some(format!("{series} has {name} exactly, but for round-off, which is least on the coarsest mesh."));
    }
    None
}

fn awaiting_prediction(view: ViewState<'_>) -> Result<String, String> {
    match view.shown().why_no_prediction() {
        Some(why) => Err(why.into()),
        None if view.activity == Activity::Stopped => Ok("Stopped before the prediction was made; n goes on.".into()),
        None => Ok(format!("Predicting the floor of {}…", view.series)),
    }
}

fn predicted_minimum(view: ViewState<'_>) -> Option<Minimum> {
    let prediction = view.prediction()?;
    Some(Minimum { e_min: prediction.e_min?, n_opt: prediction.n_opt? })
}

/// Whether the rows say more than the prediction: they have beaten it, have come to its mesh, or go no further.
fn is_overtaken(view: ViewState<'_>, predicted: Minimum, lowest: Floor) -> bool {
    let shown = view.shown();
    let has_arrived = shown.all_rows().last().is_some_and(|row| row.dofs as f64 >= predicted.n_opt);
    lowest.error < predicted.e_min || has_arrived || !shown.lacks_a_floor(view.variable)
}

/// Makes a sentence about the series on show from a clause, which says that `error` is the lowest that it gets to.
fn sentence_on(view: ViewState<'_>, clause: &str, error: f64) -> String {
    let series = subject(view);
    // The advised mesh can lie between two levels, and do better than both. The clause would contradict the advice.
    if let Some(tolerance) = view.options.tolerance
        && error > tolerance
        && view.results.chosen_variables().contains(&view.variable)
        && let Some(way) = view.way_by_refining()
    {
        let tolerance = number(tolerance, 3);
        let dofs = count(way.mesh.dofs);
        return format!("{series} gets {} within {tolerance}, as a solve with {dofs} DoFs shows.", view.name());
    }
    match accidentally_lower_row(view, error) {
        Some(row) => format!("{series} {clause}. At {} DoFs it is lower only by accident.", count(row.dofs)),
        None => format!("{series} {clause}."),
    }
}

/// The finest level on show whose error is below `lowest`, the error that the verdict states. A coarse mesh that misses
/// part of the solution can show such an error.
fn accidentally_lower_row(view: ViewState<'_>, lowest: f64) -> Option<&Row> {
    let is_lower = |row: &Row| row.entries.get(view.variable).is_some_and(|entry| entry.error < lowest);
    view.shown().rows().iter().rfind(|row| row.is_level && is_lower(row))
}

/// The clause for a floor that the rows have passed.
fn observed_floor(view: ViewState<'_>, floor: Floor) -> String {
    let ending = against_tolerance(view, floor.error).unwrap_or_else(|| "; finer is worse".into());
    format!("gets {} no closer than {}, at {} DoFs{ending}", view.name(), number(floor.error, 2), count(floor.dofs))
}

/// The clause for the lowest error of rows that have not passed their floor.
fn lowest_so_far(view: ViewState<'_>, lowest: Floor) -> String {
    let ending = against_tolerance(view, lowest.error).unwrap_or_default();
    let reach = format!("{} to {}, at {} DoFs{ending}", view.name(), number(lowest.error, 2), count(lowest.dofs));
    if view.shown().lacks_a_floor(view.variable) {
        format!("has so far got {reach}")
    } else {
        format!("got {reach}, and ended without a floor")
    }
}

/// The clause for a floor that is only predicted.
fn predicted_floor(view: ViewState<'_>, Minimum { e_min, n_opt }: Minimum) -> String {
    let ending = match view.options.tolerance {
        // The advice has tried meshes, and so knows better than the prediction whether the tolerance is met.
        Some(tolerance) if e_min <= tolerance && was_found_out_of_reach(view) => {
            format!(", but no mesh was found that meets {}", number(tolerance, 3))
        }
        _ => against_tolerance(view, e_min).unwrap_or_else(|| ", and no further".into()),
    };
    let limit = if n_opt > view.options.max_dofs as f64 { " (past --max-dofs)" } else { "" };
    format!("should get {} down to {}, near {} DoFs{limit}{ending}", view.name(), number(e_min, 2), rough_count(n_opt))
}

/// Whether the advice found no mesh on which the series on show meets the tolerance for the variable on show, and no
/// row meets it either.
fn was_found_out_of_reach(view: ViewState<'_>) -> bool {
    view.shows_the_only_chosen_variable()
        && view.results.chosen_series().contains(&view.series)
        && view.results.advice().is_some_and(|advice| !advice.reachable)
        && ways::row_within_target(view, view.series).is_none()
}

/// The words that compare an error with the tolerance, if there is one, such as ", which meets 1e-9".
fn against_tolerance(view: ViewState<'_>, error: f64) -> Option<String> {
    let tolerance = view.options.tolerance?;
    let verb = if error <= tolerance { "meets" } else { "misses" };
    Some(format!(", which {verb} {}", number(tolerance, 3)))
}
