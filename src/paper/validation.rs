//! The paper's validation: its predictions, the observed floors, and the time saved.

use super::benchmarks::summarize;
use super::laboratory::{Laboratory, met_a_limit, within_limits};
use super::plotted::Plotted;
use super::results::{Quantity, Results, Unit};
use super::statistics::{largest, median, miss, reached};
use crate::analysis::Status;
use crate::fem::Series;
use crate::problem::{Choice, Method, Model, Problem};
use crate::study::{Prediction, Study, predict_all, variables, verify};
use crate::support::error::Result;
use crate::support::text::{duration, number};

/// The plotted percentages of time saved: `[method][variable][degree - 1]`. Standard P1 has no u''.
const SAVED: [[[f64; 5]; 3]; 2] = [
    [[66.8, 55.8, 69.5, 82.0, 73.0], [80.6, 77.6, 81.1, 73.6, 85.6], [f64::NAN, 71.2, 66.5, 69.7, 78.0]],
    [[44.0, 60.3, 54.0, 72.3, 72.4], [84.5, 57.8, 38.5, 69.3, 70.7], [50.0, 69.8, 45.8, 65.3, 56.1]],
];

fn study(laboratory: &Laboratory<'_>) -> Result<Study> {
    laboratory.study(&Problem::preset("validation")?, |options| options.model = Model::Paper)
}

/// Whether the paper's loop ran to its end. On this problem, only a limit keeps it from that.
fn is_complete(prediction: &Prediction) -> bool {
    prediction.status != Status::NotConverging && !met_a_limit(&prediction.findings)
}

pub fn floors(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let predictions = within_limits(predict_all(study(laboratory)?.source()))?.unwrap_or_default();
    let plotted: Vec<_> = Plotted::all()?.into_iter().filter(|(plotted, ..)| plotted.predicted.is_some()).collect();
    let predicted = |series, variable| {
        predictions
            .iter()
            .find(|p| (p.series, p.variable) == (series, variable) && is_complete(p))
            .and_then(|p| p.e_min)
    };
    for (plotted, series, variable) in &plotted {
        results.quantity(
            format!("predicted, {series} {}", variable.label()),
            Unit::Error,
            plotted.predicted,
            predicted(*series, *variable),
        );
    }
    let misses: Vec<f64> = results.quantities.iter().filter_map(Quantity::ratio).map(miss).collect();
    let judge = |worst: f64| (worst <= 2.0, format!("all {} within a factor {}", misses.len(), number(worst, 2)));
    results.claim("The algorithm gives the plotted predictions", largest(&misses).map(judge));

    let reaches =
        |group: &&[Prediction]| group.len() == 3 && group.iter().all(|p| p.e_min.is_some_and(|e_min| e_min <= 1e-9));
    let reaching: Vec<Series> =
        predictions.chunk_by(|a, b| a.series == b.series).filter(reaches).map(|group| group[0].series).collect();
    let holds = reaching == [4, 5].map(|degree| Series::new(Method::Mixed, degree));
    // The claim is also about the series that do not reach it, so it takes every prediction.
    let is_known = !predictions.is_empty() && predictions.iter().all(is_complete);
    results.claim(
        "1e-9 for all three variables needs mixed P4 or higher",
        is_known.then(|| (holds, format!("it is predicted for {}", Series::list(&reaching)))),
    );

    let mut misses = Vec::new();
    for (plotted, series, variable) in &plotted {
        let ours = laboratory.ladder("validation", *series)?.and_then(|ladder| reached(&ladder, *variable));
        results.quantity(format!("observed, {series} {}", variable.label()), Unit::Error, Some(plotted.observed), ours);
        misses.extend(ours.zip(predicted(*series, *variable)).map(|(observed, predicted)| miss(predicted / observed)));
    }
    summarize(results, plotted.len());
    let judge = |(typical, worst): (f64, f64)| {
        (
            typical <= 3.0,
            format!("the median miss is a factor {}, and the worst {}", number(typical, 2), number(worst, 2)),
        )
    };
    results.claim("The predictions match the observed floors", median(&mut misses).zip(largest(&misses)).map(judge));
    Ok(())
}

pub fn timing(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let study = study(laboratory)?;
    for (&method, claimed) in Method::ALL.iter().zip([0.6, 0.4]) {
        let (mut predicting, mut solving, mut brute) = (0.0, 0.0, 0.0);
        for series in (1..=5).map(|degree| Series::new(method, degree)) {
            let predictions = within_limits(study.predict(series))?.unwrap_or_default();
            let observations = match laboratory.ladder("validation", series)? {
                Some(ladder) => verify(study.source(), &predictions, &ladder)?,
                None => Vec::new(),
            };
            for (n, variable) in
                variables(study.source(), series).into_iter().map(|variable| variable.highest_derivative).enumerate()
            {
                let published = SAVED[method as usize][variable as usize][series.degree - 1] / 100.0;
                let prediction = predictions.get(n).filter(|prediction| is_complete(prediction));
                let outcome = prediction.zip(observations.get(n).copied().flatten());
                let saved = outcome.and_then(|(prediction, observed)| observed.saved(prediction));
                results.quantity(
                    format!("time saved, {series} {}", variable.label()),
                    Unit::Share,
                    Some(published),
                    saved,
                );
                if saved.is_some()
                    && let Some((prediction, observed)) = outcome
                    && let Some(solve) = observed.at_n_opt
                {
                    predicting += prediction.seconds;
                    solving += solve.seconds;
                    brute += observed.seconds;
                }
            }
        }
        let saved = (brute > 0.0).then(|| 1.0 - (predicting + solving) / brute);
        results.quantity(format!("time saved, {method} in all"), Unit::Share, Some(claimed), saved);
        let [alone, with_solve, brute] = [predicting, predicting + solving, brute].map(duration);
        let claim = format!("Prediction and one solve save over {:.0}% for the {method} method", 100.0 * claimed);
        let evidence = format!("prediction {alone}, with the solves {with_solve}, brute force {brute}");
        results.claim(claim, saved.map(|saved| (saved > claimed, evidence)));
    }
    Ok(())
}
