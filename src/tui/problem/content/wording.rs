//! The verdict, the warnings and the advice, in words.

use super::{sweep, ways};
use crate::analysis::{Floor, Phase, Status};
use crate::fem::Series;
use crate::finding::Finding;
use crate::problem::Method;
use crate::study::Row;
use crate::support::text::{capitalized, count, number, rough_count};
use crate::tui::problem::state::results::Examination;
use crate::tui::problem::state::scene::{Activity, Scene};
use crate::tui::problem::state::selection::ChartKind;

/// The answer to the screen's question, or else why there is none.
pub fn verdict(scene: Scene<'_>) -> Result<String, String> {
    let (shown, name) = (scene.shown(), scene.name());
    let series = capitalized(&scene.series.to_string());
    if let Examination::Refused(why) = scene.results.examination() {
        return Err(why.clone());
    }
    if scene.chart == ChartKind::Sweep {
        return Ok(sweep::verdict(scene));
    }
    if let Some(why) = shown.why_no_more_rows() {
        return Err(why.into());
    }
    if scene.series.order(scene.variable).is_none() {
        let key = if scene.series.method == Method::Mixed { "m changes the method" } else { "] raises the degree" };
        return Ok(format!("{series} has no {name}; {key}, and v changes the variable."));
    }
    let best = shown.floor(scene.variable);
    let predicted = scene.prediction().and_then(|prediction| prediction.e_min.zip(prediction.n_opt));
    if let Some(Floor { error, dofs, true_error: Some(actual), .. }) = best {
        let [error, actual] = [error, actual].map(|error| number(error, 2));
        return Ok(format!(
            "{series} seems to get {name} to {error}, at {} DoFs, but the true error there is {actual}.",
            count(dofs)
        ));
    }
    if shown.refinement().is_some_and(|refinement| !refinement.is_confirmed[scene.variable]) {
        return Ok(format!("The true error of {name} is unknown, so these rows vouch for nothing; w tells why."));
    }
    if scene.prediction().is_some_and(|prediction| prediction.is_doubtful) && !best.is_some_and(|floor| floor.reached) {
        return Ok(format!("{series} has no floor for {name} that can be trusted; w tells why."));
    }
    if is_exact(scene) {
        // Rows start from level 1, and those against a finer mesh hold its round-off too, so none shows the least.
        return Ok(format!("{series} has {name} exactly, but for round-off, which is least on the coarsest mesh."));
    }
    let (clause, error) = match (best, predicted) {
        (Some(floor), _) if floor.reached => (found_floor(scene, floor), floor.error),
        _ if scene.prediction().is_none() => return awaited_prediction(scene),
        (Some(best), Some((e_min, n_opt))) if outdates(scene, best, e_min, n_opt) => {
            let prediction = format!("{} near {} was predicted", number(e_min, 2), rough_count(n_opt));
            (format!("{}; {prediction}", lowest_so_far(scene, best)), best.error)
        }
        (_, Some((e_min, n_opt))) => (predicted_floor(scene, e_min, n_opt), e_min),
        (Some(best), None) => (format!("{}; no E_min is predicted", lowest_so_far(scene, best)), best.error),
        (None, None) => return Ok(format!("{series} has no predicted floor for {name}.")),
    };
    Ok(match checked_dofs(scene).zip(scene.options.tolerance) {
        // The advised mesh can lie between two levels, and do better than both.
        Some((dofs, tolerance)) if error > tolerance => {
            format!("{series} gets {name} within {}, as a solve with {} DoFs shows.", number(tolerance, 3), count(dofs))
        }
        _ => format!("{series} {clause}.{}", accident(scene, error).unwrap_or_default()),
    })
}

/// Whether the rows have beaten a prediction, have come to its mesh, or never will.
fn outdates(scene: Scene<'_>, best: Floor, e_min: f64, n_opt: f64) -> bool {
    let shown = scene.shown();
    let has_arrived = shown.all_rows().last().is_some_and(|row| row.dofs as f64 >= n_opt);
    best.error < e_min || has_arrived || !shown.lacks_a_floor(scene.variable)
}

fn is_exact(scene: Scene<'_>) -> bool {
    scene.prediction().is_some_and(|prediction| prediction.status == Status::Exact)
}

/// How an error that was measured compares with the tolerance, if there is one.
fn against_tolerance(scene: Scene<'_>, error: f64) -> Option<String> {
    let tolerance = scene.options.tolerance?;
    Some(format!(", which {} {}", if error <= tolerance { "meets" } else { "misses" }, number(tolerance, 3)))
}

fn found_floor(scene: Scene<'_>, floor: Floor) -> String {
    let (name, error, dofs) = (scene.name(), number(floor.error, 2), count(floor.dofs));
    let ending = against_tolerance(scene, floor.error).unwrap_or_else(|| "; finer is worse".into());
    format!("gets {name} no closer than {error}, at {dofs} DoFs{ending}")
}

fn lowest_so_far(scene: Scene<'_>, best: Floor) -> String {
    let (name, error, dofs) = (scene.name(), number(best.error, 2), count(best.dofs));
    let ending = against_tolerance(scene, best.error).unwrap_or_default();
    if scene.shown().lacks_a_floor(scene.variable) {
        format!("has so far got {name} to {error}, at {dofs} DoFs{ending}")
    } else {
        format!("got {name} to {error}, at {dofs} DoFs{ending}, and ended without a floor")
    }
}

fn predicted_floor(scene: Scene<'_>, e_min: f64, n_opt: f64) -> String {
    let (name, error) = (scene.name(), number(e_min, 2));
    // The advice has tried meshes, and so knows better than the prediction whether the tolerance is met.
    let is_out_of_reach = scene.options.variables == [scene.variable]
        && scene.results.chosen().contains(&scene.series)
        && scene.results.advice().is_some_and(|advice| !advice.reachable)
        && ways::row_within_target(scene, scene.series).is_none();
    let ending = match scene.options.tolerance {
        Some(tolerance) if is_out_of_reach && e_min <= tolerance => {
            Some(format!(", but no mesh was found that meets {}", number(tolerance, 3)))
        }
        _ => against_tolerance(scene, e_min),
    };
    let limit = if n_opt > scene.options.max_dofs as f64 { " (past --max-dofs)" } else { "" };
    let ending = ending.unwrap_or_else(|| ", and no further".into());
    format!("should get {name} down to {error}, near {} DoFs{limit}{ending}", rough_count(n_opt))
}

/// The DoFs on which a solve of the series on show met the tolerance.
fn checked_dofs(scene: Scene<'_>) -> Option<u64> {
    scene.own_way().filter(|_| scene.options.variables.contains(&scene.variable)).map(|way| way.mesh.dofs)
}

/// A coarse mesh that misses part of the solution can show less than the lowest error that counts.
fn accident(scene: Scene<'_>, lowest: f64) -> Option<String> {
    let is_lower = |row: &&Row| row.entry(scene.variable).is_some_and(|entry| entry.error < lowest);
    let row = scene.shown().rows().iter().filter(|row| row.is_level).rfind(is_lower)?;
    Some(format!(" At {} DoFs it is lower only by accident.", count(row.dofs)))
}

fn awaited_prediction(scene: Scene<'_>) -> Result<String, String> {
    match scene.shown().why_no_prediction() {
        Some(why) => Err(why.into()),
        None if scene.activity == Activity::Stopped => Ok("Stopped before the prediction was made; n goes on.".into()),
        None => Ok(format!("Predicting the floor of {}…", scene.series)),
    }
}

/// About the problem, and then about the series on show.
pub fn warnings(scene: Scene<'_>) -> Vec<String> {
    let Examination::Passed { findings } = scene.results.examination() else { return Vec::new() };
    if scene.chart == ChartKind::Sweep {
        return sweep::warnings(scene);
    }
    // The rows may have gone on to meshes that the prediction did not come to.
    let last = scene.shown().all_rows().last().and_then(|row| row.entry(scene.variable));
    let is_resolved = last.is_some_and(|entry| entry.phase != Phase::PreAsymptotic);
    let holds = |finding: &Finding| !(is_resolved && matches!(finding, Finding::Unresolved { .. }));
    let predicted = scene.prediction().map(|prediction| prediction.findings.clone().keeping(holds));
    let observed = scene.shown().refinement().map(|refinement| &refinement.findings);
    findings.clone().and(&predicted).and(observed).sentences()
}

/// The verdict, every warning and the advice.
pub fn notes(scene: Scene<'_>) -> Vec<String> {
    let mut notes = vec![verdict(scene).unwrap_or_else(|why| why)];
    notes.extend(warnings(scene));
    notes.extend(ways::advice(scene));
    notes
}

/// The problem and the verdict, to be read away from the screen.
pub fn summary(scene: Scene<'_>) -> Vec<String> {
    let verdict = verdict(scene).unwrap_or_else(|why| why);
    let statement = scene.problem.equation.statement().to_string();
    [statement, verdict]
        .into_iter()
        .chain(warnings(scene).iter().map(|text| format!("! {text}")))
        .chain(ways::met(scene))
        .collect()
}

/// A narrow table has no room for the two parts of an error.
pub fn error_parts(scene: Scene<'_>, series: Series, level: u32) -> Option<String> {
    let row = scene.results.of(series).all_rows().iter().find(|row| row.level == level)?;
    let (entry, name) = (row.entry(scene.variable)?, scene.name());
    let (truncation, round_off) = (number(entry.truncation?, 3), number(entry.round_off?, 3));
    let dofs = count(row.dofs);
    Some(format!("On {dofs} DoFs, {name} has truncation error {truncation} and round-off {round_off}."))
}
