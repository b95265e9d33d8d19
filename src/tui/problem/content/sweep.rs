//! A sweep as far as it has come: its charts, and what it shows in words.
//!
//! Only the series on show is swept. The words are about that series, while the charts keep a curve for every series
//! that was on show during the sweep.
//!
//! A *sweep* predicts the floors at several values of one parameter, and a *series* is a method with a degree. E_min is
//! a predicted floor, that is the lowest error, and N_opt is the number of DoFs at which it lies.

use crate::problem::SweptValue;
use crate::report::{Chart, SweptPrediction, sweep_charts};
use crate::study::Prediction;
use crate::support::text::{capitalized, number};
use crate::tui::problem::state::results::SweepResult;
use crate::tui::problem::state::view_state::{Activity, ViewState};
use crate::tui::problem::work::task::SweepPoint;

/// The result of one series at one value of the sweep.
struct AtValue<'a> {
    value: &'a SweptValue,
    result: &'a SweepResult,
    /// The prediction in that result for the variable on show.
    prediction: Option<&'a Prediction>,
}

/// A predicted floor that can be trusted, and the value of the parameter as the user wrote it.
struct FloorAt<'a> {
    e_min: f64,
    formula: &'a str,
}

/// The charts of E_min and N_opt against the parameter.
pub fn charts(view: ViewState<'_>, error_label: &str) -> Vec<Chart> {
    let Some(sweep) = view.sweep else { return Vec::new() };
    let mut found = Vec::new();
    for at in all_results(view) {
        if let Some(prediction) = at.prediction {
            found.push(SweptPrediction { value: at.value.value, prediction });
        }
    }
    sweep_charts(view.problem.name(), error_label, sweep, &found, view.options.tolerance)
}

/// How far the sweep has come, or once it is done, the range of the floors.
pub fn verdict(view: ViewState<'_>) -> String {
    let parameter = parameter(view);
    let results = results_on_show(view);
    let total = view.sweep.map_or(0, |sweep| sweep.values.len());
    let done = results.len();
    if done < total {
        return if view.activity == Activity::Stopped {
            format!("The sweep of {parameter} was stopped after {done} of {total} values; r goes on.")
        } else {
            format!("Sweeping {parameter}: {done} of {total} values so far…")
        };
    }

    let series = capitalized(&view.series.to_string());
    let name = view.name();
    let floors: Vec<FloorAt<'_>> = results.iter().filter_map(trusted_floor).collect();
    let by_error = |a: &&FloorAt<'_>, b: &&FloorAt<'_>| a.e_min.total_cmp(&b.e_min);
    let lowest = floors.iter().min_by(by_error);
    let highest = floors.iter().max_by(by_error);
    let Some((lowest, highest)) = lowest.zip(highest) else {
        return format!("{series} has no floor for {name} that can be trusted at these values of {parameter}.");
    };

    let in_words = |floor: &FloorAt<'_>| format!("{} at {parameter} = {}", number(floor.e_min, 2), floor.formula);
    let range = format!("{series} should get {name} to between {} and {}.", in_words(lowest), in_words(highest));
    match total - floors.len() {
        0 => range,
        missing => format!("{range} At {missing} of {total} values it has none that can be trusted."),
    }
}

/// The warnings about the series on show, value by value.
pub fn warnings(view: ViewState<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    for at in results_on_show(view) {
        let sentences = match &at.result.outcome {
            Ok(swept) => swept.findings.clone().and(at.prediction.map(|prediction| &prediction.findings)).sentences(),
            Err(why) => vec![why.clone()],
        };
        for sentence in sentences {
            warnings.push(format!("At {} = {}: {sentence}", parameter(view), at.value.formula));
        }
    }
    warnings
}

fn parameter(view: ViewState<'_>) -> &str {
    view.sweep.map_or("", |sweep| &sweep.parameter)
}

/// The results of every series so far, in the order of the sweep's values.
fn all_results(view: ViewState<'_>) -> Vec<AtValue<'_>> {
    let Some(sweep) = view.sweep else { return Vec::new() };
    let mut all = Vec::new();
    for (value, point) in sweep.values.iter().zip(SweepPoint::all(sweep, view.problem)) {
        for result in view.results.swept(point) {
            let mut predictions = result.outcome.iter().flat_map(|swept| &swept.predictions);
            let prediction = predictions.find(|prediction| prediction.measured_variable == view.variable);
            all.push(AtValue { value, result, prediction });
        }
    }
    all
}

/// The results of the series on show so far.
fn results_on_show(view: ViewState<'_>) -> Vec<AtValue<'_>> {
    let mut results = all_results(view);
    results.retain(|at| at.result.series == view.series);
    results
}

fn trusted_floor<'a>(at: &AtValue<'a>) -> Option<FloorAt<'a>> {
    let prediction = at.prediction.filter(|prediction| !prediction.is_doubtful)?;
    Some(FloorAt { e_min: prediction.e_min?, formula: &at.value.formula })
}
