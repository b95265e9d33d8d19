//! The validation of the algorithm in the paper of Liu et al., on a complex Helmholtz problem: the floors that it
//! predicts, the floors that are observed, and the time that predicting saves.
//!
//! A *ladder* solves ever finer meshes, and its *floor* is the lowest error before round-off takes over. N_opt is the
//! number of DoFs at the floor. A *miss* is the factor by which two floors differ.

use super::plotted::{Plotted, claim_floors_as_plotted};
use super::results::{Results, Unit, Verdict, factor_text};
use super::runner::{Runner, met_a_limit, within_limits};
use super::statistics::{largest, median, miss_factor, reached_floor};
use crate::analysis::Status;
use crate::fem::Series;
use crate::problem::{Choice, Method, Model, PerVariable, Problem, Variable};
use crate::study::{Prediction, Study, predict_all, verify};
use crate::support::error::Result;
use crate::support::text::duration;

/// Our predictions agree with the plotted ones if each is within this factor.
const AS_PLOTTED: f64 = 2.0;
/// The predictions match the observed floors if their median miss is at most this factor.
const AS_OBSERVED: f64 = 3.0;
/// The tolerance of the paper's example.
const TOLERANCE: f64 = 1e-9;

/// What the paper says about the time that one method saves.
struct PublishedSavings {
    method: Method,
    /// The share of the time that the paper claims to save over all degrees and variables.
    claimed: f64,
    /// The plotted percentages for the degrees 1 to 5.
    percentages: PerVariable<[f64; 5]>,
}

const SAVINGS: [PublishedSavings; 2] = [
    PublishedSavings {
        method: Method::Standard,
        claimed: 0.6,
        // Standard P1 has no u''.
        percentages: PerVariable::new(
            [66.8, 55.8, 69.5, 82.0, 73.0],
            [80.6, 77.6, 81.1, 73.6, 85.6],
            [f64::NAN, 71.2, 66.5, 69.7, 78.0],
        ),
    },
    PublishedSavings {
        method: Method::Mixed,
        claimed: 0.4,
        percentages: PerVariable::new(
            [44.0, 60.3, 54.0, 72.3, 72.4],
            [84.5, 57.8, 38.5, 69.3, 70.7],
            [50.0, 69.8, 45.8, 65.3, 56.1],
        ),
    },
];

fn study(runner: &Runner<'_>) -> Result<Study> {
    runner.study(&Problem::preset("validation")?, |options| options.model = Model::Paper)
}

/// True if the paper's loop ran to its end. On this problem, only a limit on DoFs or memory stops the loop early.
fn is_complete(prediction: &Prediction) -> bool {
    prediction.status != Status::NotConverging && !met_a_limit(&prediction.findings)
}

/// The predicted and the observed floors, beside the plotted ones.
pub fn floors(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let predictions = within_limits(predict_all(study(runner)?.source()))?.unwrap_or_default();
    let mut points = Plotted::all()?;
    points.retain(|point| point.predicted.is_some());
    let predicted_floor = |point: &Plotted| {
        let is_for_point =
            |prediction: &&Prediction| prediction.series == point.series && prediction.variable == point.variable;
        predictions.iter().find(is_for_point).filter(|prediction| is_complete(prediction))?.e_min
    };

    compare_predictions(&points, &predicted_floor, results);
    results.claim("1e-9 for all three variables needs mixed P4 or higher", needs_mixed_p4(&predictions));
    compare_observations(runner, &points, &predicted_floor, results)
}

/// Our predicted floor for a point of the paper's plot, unless a limit cut the prediction short.
type PredictedFloor<'a> = &'a dyn Fn(&Plotted) -> Option<f64>;

/// Compares our predictions with the paper's.
fn compare_predictions(points: &[Plotted], predicted_floor: PredictedFloor<'_>, results: &mut Results) {
    let mut misses = Vec::new();
    for point in points {
        let ours = predicted_floor(point);
        let what = format!("predicted, {} {}", point.series, point.variable.label());
        results.quantity(what, Unit::Error, point.predicted, ours);
        if let Some(ours) = ours
            && let Some(plotted) = point.predicted
        {
            misses.push(miss_factor(ours / plotted));
        }
    }
    let verdict = largest(&misses).map(|worst| Verdict {
        holds: worst <= AS_PLOTTED,
        evidence: format!("all {} within a factor {}", misses.len(), factor_text(worst)),
    });
    results.claim("The algorithm gives the plotted predictions", verdict);
}

/// Compares our observed floors with the paper's, and with our predictions.
fn compare_observations(
    runner: &Runner<'_>,
    points: &[Plotted],
    predicted_floor: PredictedFloor<'_>,
    results: &mut Results,
) -> Result<()> {
    let mut ours_over_plotted = Vec::new();
    let mut misses = Vec::new();
    for point in points {
        let ladder = runner.ladder("validation", point.series)?;
        let observed = ladder.and_then(|ladder| reached_floor(&ladder, point.variable));
        let what = format!("observed, {} {}", point.series, point.variable.label());
        results.quantity(what, Unit::Error, Some(point.observed), observed);
        ours_over_plotted.extend(observed.map(|observed| observed / point.observed));
        if let Some(predicted) = predicted_floor(point)
            && let Some(observed) = observed
        {
            misses.push(miss_factor(predicted / observed));
        }
    }
    claim_floors_as_plotted(results, &ours_over_plotted);
    let verdict = median(&misses).zip(largest(&misses)).map(|(typical, worst)| Verdict {
        holds: typical <= AS_OBSERVED,
        evidence: format!("the median miss is a factor {}, and the worst {}", factor_text(typical), factor_text(worst)),
    });
    results.claim("The predictions match the observed floors", verdict);
    Ok(())
}

/// Whether mixed P4 and P5, and no other series, are predicted to meet the tolerance for u, u' and u''.
fn needs_mixed_p4(predictions: &[Prediction]) -> Option<Verdict> {
    // The claim is also about the series that miss the tolerance, so it takes every prediction.
    if predictions.is_empty() || !predictions.iter().all(is_complete) {
        return None;
    }
    let meets = |prediction: &Prediction| prediction.e_min.is_some_and(|e_min| e_min <= TOLERANCE);
    let mut meeting = Vec::new();
    for of_series in predictions.chunk_by(|a, b| a.series == b.series) {
        if of_series.len() == Variable::ALL.len() && of_series.iter().all(meets) {
            meeting.push(of_series[0].series);
        }
    }
    Some(Verdict {
        holds: meeting == [Series::new(Method::Mixed, 4), Series::new(Method::Mixed, 5)],
        evidence: format!("it is predicted for {}", Series::list(&meeting)),
    })
}

/// The seconds that the floors of one method took, summed over its degrees and variables.
#[derive(Default)]
struct Times {
    predicting: f64,
    /// For the one solve at each predicted N_opt.
    solving: f64,
    brute_force: f64,
}

/// The time that predicting and one solve save over refining until the floor shows.
pub fn timing(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let study = study(runner)?;
    for published in &SAVINGS {
        let PublishedSavings { method, claimed, .. } = *published;
        let mut times = Times::default();
        for degree in 1..=5 {
            record_savings(runner, &study, published, degree, &mut times, results)?;
        }

        let with_solves = times.predicting + times.solving;
        let saved = (times.brute_force > 0.0).then(|| 1.0 - with_solves / times.brute_force);
        results.quantity(format!("time saved, {method} in all"), Unit::Share, Some(claimed), saved);
        let verdict = saved.map(|saved| Verdict {
            holds: saved > claimed,
            evidence: format!(
                "prediction {}, with the solves {}, brute force {}",
                duration(times.predicting),
                duration(with_solves),
                duration(times.brute_force)
            ),
        });
        let claim = format!("Prediction and one solve save over {:.0}% for the {method} method", 100.0 * claimed);
        results.claim(claim, verdict);
    }
    Ok(())
}

/// Records the time saved for each variable of one series, and adds its times to `times`.
fn record_savings(
    runner: &Runner<'_>,
    study: &Study,
    published: &PublishedSavings,
    degree: usize,
    times: &mut Times,
    results: &mut Results,
) -> Result<()> {
    let series = Series::new(published.method, degree);
    let predictions = within_limits(study.predict(series))?.unwrap_or_default();
    let observations = match runner.ladder("validation", series)? {
        Some(ladder) => verify(study.source(), &predictions, &ladder)?,
        None => Vec::new(),
    };
    for &variable in Variable::ALL.iter().filter(|&&variable| series.has(variable)) {
        let mut saved = None;
        let own = predictions.iter().zip(&observations).find(|(prediction, _)| prediction.variable == variable);
        if let Some((prediction, Some(observed))) = own
            && is_complete(prediction)
            && let Some(at_n_opt) = observed.at_n_opt
            && let Some(share) = observed.saved(prediction)
        {
            saved = Some(share);
            times.predicting += prediction.seconds;
            times.solving += at_n_opt.seconds;
            times.brute_force += observed.seconds;
        }
        let plotted = published.percentages[variable][degree - 1] / 100.0;
        results.quantity(format!("time saved, {series} {}", variable.label()), Unit::Share, Some(plotted), saved);
    }
    Ok(())
}
