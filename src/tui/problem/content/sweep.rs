//! A sweep as far as it has come: its charts, and what it shows in words.

use crate::problem::SweptValue;
use crate::report::{Chart, sweep_charts};
use crate::study::Prediction;
use crate::support::text::{capitalized, number};
use crate::tui::problem::state::results::Swept;
use crate::tui::problem::state::scene::{Activity, Scene};
use crate::tui::problem::work::task::Station;

fn stations(scene: Scene<'_>) -> Vec<(&SweptValue, Station)> {
    scene.sweep.map(|sweep| sweep.values.iter().zip(Station::all(sweep, scene.problem)).collect()).unwrap_or_default()
}

/// The values that the series on show has come through.
fn own(scene: Scene<'_>) -> Vec<(&SweptValue, &Swept)> {
    let result = |station: Station| scene.results.swept(station).find(|&(series, _)| series == scene.series);
    stations(scene).into_iter().filter_map(|(value, station)| Some((value, result(station)?.1))).collect()
}

fn prediction<'a>(scene: Scene<'_>, swept: &'a Swept) -> Option<&'a Prediction> {
    swept.as_ref().ok()?.0.iter().find(|prediction| prediction.variable == scene.variable)
}

/// With a curve for every series that was on show during the sweep.
pub fn charts(scene: Scene<'_>, label: &str) -> Vec<Chart> {
    let mut found = Vec::new();
    for (value, station) in stations(scene) {
        found.extend(
            scene.results.swept(station).filter_map(|(_, swept)| Some((value.value, prediction(scene, swept)?))),
        );
    }
    let charts = |sweep| sweep_charts(scene.problem.name(), label, sweep, &found, scene.options.tolerance);
    scene.sweep.map(charts).unwrap_or_default()
}

pub fn verdict(scene: Scene<'_>) -> String {
    let (done, count, parameter) =
        (own(scene), stations(scene).len(), scene.sweep.map_or("", |sweep| &sweep.parameter));
    if done.len() < count && scene.activity == Activity::Stopped {
        return format!("The sweep of {parameter} was stopped after {} of {count} values; r goes on.", done.len());
    } else if done.len() < count {
        return format!("Sweeping {parameter}: {} of {count} values so far…", done.len());
    }
    let floor = |swept: &Swept| prediction(scene, swept).filter(|prediction| !prediction.is_doubtful)?.e_min;
    let floors: Vec<(f64, &str)> =
        done.iter().filter_map(|(value, swept)| Some((floor(swept)?, &*value.formula))).collect();
    let (lowest, highest) =
        (floors.iter().min_by(|a, b| a.0.total_cmp(&b.0)), floors.iter().max_by(|a, b| a.0.total_cmp(&b.0)));
    let (series, name) = (capitalized(&scene.series.to_string()), scene.name());
    let Some(ends) = lowest.zip(highest).map(<[_; 2]>::from) else {
        return format!("{series} has no floor for {name} that can be trusted at these values of {parameter}.");
    };
    let [lowest, highest] = ends.map(|(floor, at)| format!("{} at {parameter} = {at}", number(*floor, 2)));
    let missing = count - floors.len();
    let rest = if missing > 0 {
        format!(" At {missing} of {count} values it has none that can be trusted.")
    } else {
        String::new()
    };
    format!("{series} should get {name} to between {lowest} and {highest}.{rest}")
}

/// Of the series on show, value by value.
pub fn warnings(scene: Scene<'_>) -> Vec<String> {
    let parameter = scene.sweep.map_or("", |sweep| &sweep.parameter);
    let at = |(value, swept): (&SweptValue, &Swept)| {
        let texts = match swept {
            Ok((_, findings)) => findings.clone().and(prediction(scene, swept).map(|own| &own.findings)).sentences(),
            Err(why) => vec![why.clone()],
        };
        texts.iter().map(|text| format!("At {parameter} = {}: {text}", value.formula)).collect::<Vec<String>>()
    };
    own(scene).into_iter().flat_map(at).collect()
}
