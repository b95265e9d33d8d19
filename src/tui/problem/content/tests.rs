//! Checks that the dashboard shows whatever variables its source measures, and not only u and its derivatives.

use std::time::Duration;

use super::{tables, wording};
use crate::problem::{MeasuredVariable, Variable, VariableMap};
use crate::support::control::Control;
use crate::tui::problem::testing::{Harness, poisson};
use crate::tui::problem::work::study_runner::StudyRunner;
use crate::tui::problem::work::task::{Answer, Reply};
use crate::tui::problem::work::worker::TaskRunner;

const SLOPE: MeasuredVariable = MeasuredVariable::of(Variable::Ux);
/// A fourth variable, to which the test gives the errors of the slope.
const FLUX: MeasuredVariable = MeasuredVariable { highest_derivative: Variable::Ux, name: "flux" };

fn copy_slope_to_flux<T: Copy>(values: &mut VariableMap<T>) {
    if let Some(value) = values.get(SLOPE) {
        values.insert(FLUX, value);
    }
}

/// Turns an answer into that of a source which also measures the flux.
fn add_flux(answer: &mut Answer) {
    match answer {
        Answer::Examined(overview) => overview.variables.push(FLUX),
        Answer::Rows(refinement) => {
            copy_slope_to_flux(&mut refinement.floors);
            copy_slope_to_flux(&mut refinement.expected_orders);
            for row in &mut refinement.rows {
                copy_slope_to_flux(&mut row.entries);
            }
        }
        Answer::Predictions(predictions) => {
            if let Some(mut copy) = predictions.iter().find(|prediction| prediction.measured_variable == SLOPE).cloned()
            {
                copy.measured_variable = FLUX;
                predictions.push(copy);
            }
        }
        _ => {}
    }
}

/// A dashboard on a typed problem whose source also measures the flux.
fn dashboard_with_flux() -> Harness {
    let mut harness = poisson();
    for key in "i-u'' + u = x; u(0) = 0; u(1) = 0\r".chars() {
        harness.press(key);
    }
    let mut runner = StudyRunner::default();
    while let Some(request) = harness.next_request() {
        let mut answer = runner.run(&request, &Control::default());
        if let Ok(answer) = &mut answer {
            add_flux(answer);
        }
        harness.receive(Reply { version: request.version, task: request.task, answer, took: Duration::ZERO });
    }
    harness
}

#[test]
fn a_fourth_variable_has_its_table_its_chart_and_its_verdict() {
    let mut harness = dashboard_with_flux();
    assert_eq!(harness.keys("v").state().variable, SLOPE);
    let rows_of_slope = tables::refinements(harness.state()).unwrap().rows;

    assert_eq!(harness.keys("vv").state().variable, FLUX);
    assert_eq!(tables::refinements(harness.state()).unwrap().rows, rows_of_slope);
    assert!(harness.chart().unwrap().y.label.ends_with("error of flux"));
    assert!(wording::verdict(harness.state()).unwrap().contains(" flux "));
    harness.shows("error of flux");

    assert_eq!(harness.keys("v").state().variable, MeasuredVariable::U);
}
