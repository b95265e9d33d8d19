//! A sweep as far as it has come: its charts, and what it shows in words.

use crate::problem::SweptValue;
use crate::report::{Chart, sweep_charts};
use crate::study::Prediction;
use crate::support::text::{capitalized, number};
use crate::tui::problem::state::results::Swept;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::work::task::SweepPoint;

fn stations(view: ViewState<'_>) -> Vec<(&SweptValue, SweepPoint)> {
    view.sweep.map(|sweep| sweep.values.iter().zip(SweepPoint::all(sweep, view.problem)).collect()).unwrap_or_default()
}

/// The values that the series on show has come through.
fn own(view: ViewState<'_>) -> Vec<(&SweptValue, &Swept)> {
    let result = |station: SweepPoint| view.results.swept(station).find(|&(series, _)| series == view.series);
    stations(view).into_iter().filter_map(|(value, station)| Some((value, result(station)?.1))).collect()
}

fn prediction<'a>(view: ViewState<'_>, swept: &'a Swept) -> Option<&'a Prediction> {
    swept.as_ref().ok()?.0.iter().find(|prediction| prediction.variable == view.variable)
}

/// With a curve for every series that was on show during the sweep.
pub fn charts(view: ViewState<'_>, label: &str) -> Vec<Chart> {
    let mut found = Vec::new();
    for (value, station) in stations(view) {
        found
            .extend(view.results.swept(station).filter_map(|(_, swept)| Some((value.value, prediction(view, swept)?))));
    }
    let charts = |sweep| sweep_charts(view.problem.name(), label, sweep, &found, view.options.tolerance);
    view.sweep.map(charts).unwrap_or_default()
}

pub fn verdict(view: ViewState<'_>) -> String {
    let (done, count, parameter) = (own(view), stations(view).len(), view.sweep.map_or("", |sweep| &sweep.parameter));
    if done.len() < count && view.activity == Activity::Stopped {
        return format!("The sweep of {parameter} was stopped after {} of {count} values; r goes on.", done.len());
    } else if done.len() < count {
        return format!("Sweeping {parameter}: {} of {count} values so far…", done.len());
    }
    let floor = |swept: &Swept| prediction(view, swept).filter(|prediction| !prediction.is_doubtful)?.e_min;
    let floors: Vec<(f64, &str)> =
        done.iter().filter_map(|(value, swept)| Some((floor(swept)?, &*value.formula))).collect();
    let (lowest, highest) =
        (floors.iter().min_by(|a, b| a.0.total_cmp(&b.0)), floors.iter().max_by(|a, b| a.0.total_cmp(&b.0)));
    let (series, name) = (capitalized(&view.series.to_string()), view.name());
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
pub fn warnings(view: ViewState<'_>) -> Vec<String> {
    let parameter = view.sweep.map_or("", |sweep| &sweep.parameter);
    let at = |(value, swept): (&SweptValue, &Swept)| {
        let texts = match swept {
            Ok((_, findings)) => findings.clone().and(prediction(view, swept).map(|own| &own.findings)).sentences(),
            Err(why) => vec![why.clone()],
        };
        texts.iter().map(|text| format!("At {parameter} = {}: {text}", value.formula)).collect::<Vec<String>>()
    };
    own(view).into_iter().flat_map(at).collect()
}
