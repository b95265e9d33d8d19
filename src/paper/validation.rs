//! The paper's validation: its predictions, the observed floors, and the time saved.

use super::benchmarks::summarize;
use super::laboratory::Laboratory;
use super::plotted::Plotted;
use super::results::{Results, Unit};
use super::statistics::{median, reached};
use crate::error::Result;
use crate::fem::Series;
use crate::problem::{Choice, Method, Model, Problem};
use crate::study::{Prediction, Study, predict_all, verify};
use crate::text::{duration, number};

/// The plotted percentages of time saved: `[method][variable][degree - 1]`. Standard P1 has no u''.
const SAVED: [[[f64; 5]; 3]; 2] = [
    [[66.8, 55.8, 69.5, 82.0, 73.0], [80.6, 77.6, 81.1, 73.6, 85.6], [f64::NAN, 71.2, 66.5, 69.7, 78.0]],
    [[44.0, 60.3, 54.0, 72.3, 72.4], [84.5, 57.8, 38.5, 69.3, 70.7], [50.0, 69.8, 45.8, 65.3, 56.1]],
];

fn study(laboratory: &Laboratory<'_>) -> Result<Study> {
    laboratory.study(&Problem::preset("validation")?, |options| options.model = Model::Paper)
}

pub fn floors(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let predictions = predict_all(study(laboratory)?.source())?;
    let plotted: Vec<_> = Plotted::all()?.into_iter().filter(|(plotted, ..)| plotted.predicted.is_some()).collect();
    let predicted = |series, variable| {
        predictions.iter().find(|p| (p.series, p.variable) == (series, variable)).and_then(|p| p.e_min)
    };
    for (plotted, series, variable) in &plotted {
        results.quantity(
            format!("predicted, {series} {}", variable.label()),
            Unit::Error,
            plotted.predicted,
            predicted(*series, *variable),
        );
    }
    let miss = |ratio: f64| ratio.max(1.0 / ratio);
    let worst = results.quantities.iter().map(|figure| figure.ratio().map_or(f64::INFINITY, miss)).fold(1.0, f64::max);
    results.claim(
        "The algorithm gives the plotted predictions",
        worst <= 2.0,
        format!("all {} within a factor {}", plotted.len(), number(worst, 2)),
    );

    let reaches =
        |group: &&[Prediction]| group.len() == 3 && group.iter().all(|p| p.e_min.is_some_and(|e_min| e_min <= 1e-9));
    let reaching: Vec<Series> =
        predictions.chunk_by(|a, b| a.series == b.series).filter(reaches).map(|group| group[0].series).collect();
    let holds = reaching == [4, 5].map(|degree| Series::new(Method::Mixed, degree));
    results.claim(
        "1e-9 for all three variables needs mixed P4 or higher",
        holds,
        format!("it is predicted for {}", Series::list(&reaching)),
    );

    let mut misses = Vec::new();
    for (plotted, series, variable) in &plotted {
        let ours = reached(&laboratory.ladder("validation", *series)?, *variable);
        results.quantity(format!("observed, {series} {}", variable.label()), Unit::Error, Some(plotted.observed), ours);
        misses.extend(ours.zip(predicted(*series, *variable)).map(|(observed, predicted)| miss(predicted / observed)));
    }
    summarize(results, plotted.len());
    let (typical, worst) = (median(&mut misses).unwrap_or(f64::NAN), misses.last().copied().unwrap_or(f64::NAN));
    let evidence = format!("the median miss is a factor {}, and the worst {}", number(typical, 2), number(worst, 2));
    results.claim("The predictions match the observed floors", typical <= 3.0, evidence);
    Ok(())
}

pub fn timing(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let study = study(laboratory)?;
    for (&method, claimed) in Method::ALL.iter().zip([0.6, 0.4]) {
        let (mut predicting, mut solving, mut brute) = (0.0, 0.0, 0.0);
        for series in (1..=5).map(|degree| Series::new(method, degree)) {
            let predictions = study.predict(series)?;
            for (prediction, observed) in
                predictions.iter().zip(verify(study.source(), &predictions, &laboratory.ladder("validation", series)?)?)
            {
                let published = SAVED[method as usize][prediction.variable as usize][series.degree - 1] / 100.0;
                let saved = observed.and_then(|observed| observed.saved(prediction));
                results.quantity(
                    format!("time saved, {series} {}", prediction.variable.label()),
                    Unit::Share,
                    Some(published),
                    saved,
                );
                if saved.is_some()
                    && let Some(observed) = observed
                    && let Some(solve) = observed.at_n_opt
                {
                    predicting += prediction.seconds;
                    solving += solve.seconds;
                    brute += observed.seconds;
                }
            }
        }
        let saved = 1.0 - (predicting + solving) / brute;
        results.quantity(
            format!("time saved, {method} in all"),
            Unit::Share,
            Some(claimed),
            Some(saved).filter(|saved| saved.is_finite()),
        );
        let [alone, with_solve, brute] = [predicting, predicting + solving, brute].map(duration);
        let claim = format!("Prediction and one solve save over {:.0}% for the {method} method", 100.0 * claimed);
        results.claim(
            claim,
            saved > claimed,
            format!("prediction {alone}, with the solves {with_solve}, brute force {brute}"),
        );
    }
    Ok(())
}
