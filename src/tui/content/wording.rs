//! The verdict, the warnings and the advice, in words.

use crate::analysis::Status;
use crate::fem::Series;
use crate::text::{capitalized, count, list, number, rough_count};
use crate::tui::state::results::Examination;
use crate::tui::state::scene::{Activity, Scene};

/// The answer to the screen's question, or else why there is none.
pub fn verdict(scene: Scene<'_>) -> Result<String, String> {
    let (shown, name) = (scene.shown(), scene.variable.label());
    let series = capitalized(&scene.series.to_string());
    if let Examination::Refused(why) = scene.results.examination() {
        return Err(why.clone());
    }
    if let Some(why) = shown.why_no_more_rows() {
        return Err(why.into());
    }
    if scene.series.order(scene.variable).is_none() {
        return Ok(format!("{series} has no {name}; ] raises the degree, and v changes the variable."));
    }
    let ending = |error: f64, without_tolerance: &str| match scene.options.tolerance {
        Some(tolerance) if error <= tolerance => format!(", which meets {}", number(tolerance, 3)),
        Some(tolerance) => format!(", which misses {}", number(tolerance, 3)),
        None => without_tolerance.into(),
    };
    if let Some(floor) = shown.floor(scene.variable).filter(|floor| floor.reached) {
        let (error, dofs, ending) =
            (number(floor.error, 2), count(floor.dofs), ending(floor.error, "; finer is worse"));
        return Ok(format!("{series} gets {name} no closer than {error}, at {dofs} DoFs{ending}."));
    }
    let Some(prediction) = scene.prediction() else { return awaited_prediction(scene) };
    let (Some(e_min), Some(n_opt)) = (prediction.e_min, prediction.n_opt) else {
        return Ok(format!("{series} has no predicted floor for {name}."));
    };
    let error = number(e_min, 2);
    if prediction.status == Status::Exact {
        return Ok(format!("{series} has {name} exactly, but for round-off of {error}{}.", ending(e_min, "")));
    }
    let (dofs, ending) = (rough_count(n_opt), ending(e_min, ", and no further"));
    Ok(format!("{series} should get {name} down to {error}, near {dofs} DoFs{ending}."))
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
    let predicted = scene.prediction().map(|prediction| &prediction.findings);
    let observed = scene.shown().refinement().map(|refinement| &refinement.findings);
    findings.clone().and(predicted).and(observed).sentences()
}

pub fn advice(scene: Scene<'_>) -> Option<String> {
    let advice = scene.results.advice()?;
    let names = list(scene.options.variables.iter().map(|variable| variable.label()), "and");
    Some(format!("For {names}: {}", advice.sentence()))
}

/// The verdict, every warning and the advice.
pub fn notes(scene: Scene<'_>) -> Vec<String> {
    let mut notes = vec![verdict(scene).unwrap_or_else(|why| why)];
    notes.extend(warnings(scene));
    notes.extend(advice(scene));
    notes
}

/// A narrow table has no room for the two parts of an error.
pub fn error_parts(scene: Scene<'_>, series: Series, level: u32) -> Option<String> {
    let row = scene.results.of(series).all_rows().iter().find(|row| row.level == level)?;
    let (entry, name) = (row.entry(scene.variable)?, scene.variable.label());
    let (truncation, round_off) = (number(entry.truncation?, 3), number(entry.round_off?, 3));
    Some(format!("At level {level}, {name} has truncation error {truncation} and round-off {round_off}."))
}
