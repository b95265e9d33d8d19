//! The verdict, the warnings and the advice, in words.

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

/// The answer to the screen's question, or else why there is none.
pub fn verdict(view: ViewState<'_>) -> Result<String, String> {
    let (shown, name) = (view.shown(), view.name());
    let series = capitalized(&view.series.to_string());
    if let Examination::Refused(why) = view.results.examination() {
        return Err(why.clone());
    }
    if view.chart == ChartKind::Sweep {
        return Ok(sweep::verdict(view));
    }
    if let Some(why) = shown.why_no_more_rows() {
        return Err(why.into());
    }
    if view.series.order(view.variable).is_none() {
        let key = if view.series.method == Method::Mixed { "m changes the method" } else { "] raises the degree" };
        return Ok(format!("{series} has no {name}; {key}, and v changes the variable."));
    }
    let best = shown.floor(view.variable);
    let predicted = view.prediction().and_then(|prediction| prediction.e_min.zip(prediction.n_opt));
    if let Some(Floor { error, dofs, true_error: Some(actual), .. }) = best {
        let [error, actual] = [error, actual].map(|error| number(error, 2));
        return Ok(format!(
            "{series} seems to get {name} to {error}, at {} DoFs, but the true error there is {actual}.",
            count(dofs)
        ));
    }
    if shown.refinement().is_some_and(|refinement| !refinement.is_confirmed(view.variable.into())) {
        return Ok(format!("The true error of {name} is unknown, so these rows vouch for nothing; w tells why."));
    }
    if view.prediction().is_some_and(|prediction| prediction.is_doubtful) && !best.is_some_and(|floor| floor.reached) {
        return Ok(format!("{series} has no floor for {name} that can be trusted; w tells why."));
    }
    if is_exact(view) {
        // Rows start from level 1, and those against a finer mesh hold its round-off too, so none shows the least.
        return Ok(format!("{series} has {name} exactly, but for round-off, which is least on the coarsest mesh."));
    }
    let (clause, error) = match (best, predicted) {
        (Some(floor), _) if floor.reached => (found_floor(view, floor), floor.error),
        _ if view.prediction().is_none() => return awaited_prediction(view),
        (Some(best), Some((e_min, n_opt))) if outdates(view, best, e_min, n_opt) => {
            let prediction = format!("{} near {} was predicted", number(e_min, 2), rough_count(n_opt));
            (format!("{}; {prediction}", lowest_so_far(view, best)), best.error)
        }
        (_, Some((e_min, n_opt))) => (predicted_floor(view, e_min, n_opt), e_min),
        (Some(best), None) => (format!("{}; no E_min is predicted", lowest_so_far(view, best)), best.error),
        (None, None) => return Ok(format!("{series} has no predicted floor for {name}.")),
    };
    Ok(match checked_dofs(view).zip(view.options.tolerance) {
        // The advised mesh can lie between two levels, and do better than both.
        Some((dofs, tolerance)) if error > tolerance => {
            format!("{series} gets {name} within {}, as a solve with {} DoFs shows.", number(tolerance, 3), count(dofs))
        }
        _ => format!("{series} {clause}.{}", accident(view, error).unwrap_or_default()),
    })
}

/// Whether the rows have beaten a prediction, have come to its mesh, or never will.
fn outdates(view: ViewState<'_>, best: Floor, e_min: f64, n_opt: f64) -> bool {
    let shown = view.shown();
    let has_arrived = shown.all_rows().last().is_some_and(|row| row.dofs as f64 >= n_opt);
    best.error < e_min || has_arrived || !shown.lacks_a_floor(view.variable)
}

fn is_exact(view: ViewState<'_>) -> bool {
    view.prediction().is_some_and(|prediction| prediction.status == Status::Exact)
}

/// How an error that was measured compares with the tolerance, if there is one.
fn against_tolerance(view: ViewState<'_>, error: f64) -> Option<String> {
    let tolerance = view.options.tolerance?;
    Some(format!(", which {} {}", if error <= tolerance { "meets" } else { "misses" }, number(tolerance, 3)))
}

fn found_floor(view: ViewState<'_>, floor: Floor) -> String {
    let (name, error, dofs) = (view.name(), number(floor.error, 2), count(floor.dofs));
    let ending = against_tolerance(view, floor.error).unwrap_or_else(|| "; finer is worse".into());
    format!("gets {name} no closer than {error}, at {dofs} DoFs{ending}")
}

fn lowest_so_far(view: ViewState<'_>, best: Floor) -> String {
    let (name, error, dofs) = (view.name(), number(best.error, 2), count(best.dofs));
    let ending = against_tolerance(view, best.error).unwrap_or_default();
    if view.shown().lacks_a_floor(view.variable) {
        format!("has so far got {name} to {error}, at {dofs} DoFs{ending}")
    } else {
        format!("got {name} to {error}, at {dofs} DoFs{ending}, and ended without a floor")
    }
}

fn predicted_floor(view: ViewState<'_>, e_min: f64, n_opt: f64) -> String {
    let (name, error) = (view.name(), number(e_min, 2));
    // The advice has tried meshes, and so knows better than the prediction whether the tolerance is met.
    let is_out_of_reach = view.options.variables == [view.variable]
        && view.results.chosen().contains(&view.series)
        && view.results.advice().is_some_and(|advice| !advice.reachable)
        && ways::row_within_target(view, view.series).is_none();
    let ending = match view.options.tolerance {
        Some(tolerance) if is_out_of_reach && e_min <= tolerance => {
            Some(format!(", but no mesh was found that meets {}", number(tolerance, 3)))
        }
        _ => against_tolerance(view, e_min),
    };
    let limit = if n_opt > view.options.max_dofs as f64 { " (past --max-dofs)" } else { "" };
    let ending = ending.unwrap_or_else(|| ", and no further".into());
    format!("should get {name} down to {error}, near {} DoFs{limit}{ending}", rough_count(n_opt))
}

/// The DoFs on which a solve of the series on show met the tolerance.
fn checked_dofs(view: ViewState<'_>) -> Option<u64> {
    view.own_way().filter(|_| view.options.variables.contains(&view.variable)).map(|way| way.mesh.dofs)
}

/// A coarse mesh that misses part of the solution can show less than the lowest error that counts.
fn accident(view: ViewState<'_>, lowest: f64) -> Option<String> {
    let is_lower = |row: &&Row| row.entry(view.variable).is_some_and(|entry| entry.error < lowest);
    let row = view.shown().rows().iter().filter(|row| row.is_level).rfind(is_lower)?;
    Some(format!(" At {} DoFs it is lower only by accident.", count(row.dofs)))
}

fn awaited_prediction(view: ViewState<'_>) -> Result<String, String> {
    match view.shown().why_no_prediction() {
        Some(why) => Err(why.into()),
        None if view.activity == Activity::Stopped => Ok("Stopped before the prediction was made; n goes on.".into()),
        None => Ok(format!("Predicting the floor of {}…", view.series)),
    }
}

/// About the problem, and then about the series on show.
pub fn warnings(view: ViewState<'_>) -> Vec<String> {
    let Examination::Passed { findings } = view.results.examination() else { return Vec::new() };
    if view.chart == ChartKind::Sweep {
        return sweep::warnings(view);
    }
    // The rows may have gone on to meshes that the prediction did not come to.
    let last = view.shown().all_rows().last().and_then(|row| row.entry(view.variable));
    let is_resolved = last.is_some_and(|entry| entry.phase != Phase::PreAsymptotic);
    let holds = |finding: &Finding| !(is_resolved && matches!(finding, Finding::Unresolved { .. }));
    let predicted = view.prediction().map(|prediction| prediction.findings.clone().keeping(holds));
    let observed = view.shown().refinement().map(|refinement| &refinement.findings);
    findings.clone().and(&predicted).and(observed).sentences()
}

/// The verdict, every warning and the advice.
pub fn notes(view: ViewState<'_>) -> Vec<String> {
    let mut notes = vec![verdict(view).unwrap_or_else(|why| why)];
    notes.extend(warnings(view));
    notes.extend(ways::advice(view));
    notes
}

/// The problem and the verdict, to be read away from the screen.
pub fn summary(view: ViewState<'_>) -> Vec<String> {
    let verdict = verdict(view).unwrap_or_else(|why| why);
    let statement = view.problem.equation.statement().to_string();
    [statement, verdict]
        .into_iter()
        .chain(warnings(view).iter().map(|text| format!("! {text}")))
        .chain(ways::met(view))
        .collect()
}

/// A narrow table has no room for the two parts of an error.
pub fn error_parts(view: ViewState<'_>, series: Series, level: u32) -> Option<String> {
    let row = view.results.of(series).all_rows().iter().find(|row| row.level == level)?;
    let (entry, name) = (row.entry(view.variable)?, view.name());
    let (truncation, round_off) = (number(entry.truncation?, 3), number(entry.round_off?, 3));
    let dofs = count(row.dofs);
    Some(format!("On {dofs} DoFs, {name} has truncation error {truncation} and round-off {round_off}."))
}
