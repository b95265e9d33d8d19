//! The paper's three benchmarks: orders, floors and the round-off line.

use super::laboratory::{Laboratory, all_levels};
use super::plotted::Plotted;
use super::results::{Quantity, Results, Unit};
use super::statistics::{alpha_r, beta_r, geometric_mean, largest, median, reached, spread};
use crate::fem::Series;
use crate::problem::{Choice, Method, Precision, Problem, Variable};
use crate::study;
use crate::support::error::Result;
use crate::support::text::{fixed, number};

/// The plotted α_R of u, u' and u'', for the standard and the mixed method.
const ALPHA_R: [(&str, [[f64; 3]; 2]); 3] = [
    ("poisson", [[2e-17, 5e-17, 1e-15], [5e-20, 5e-17, 2e-16]]),
    ("diffusion", [[1e-17, 1e-17, 5e-16], [1e-19, 1e-17, 5e-15]]),
    ("helmholtz", [[2e-17, 2e-17, 5e-16], [1e-17, 1e-17, 2e-16]]),
];

pub fn orders(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    // In double precision, round-off arrives at the highest degrees before the order has two clean digits.
    let study =
        laboratory.study(&Problem::preset("poisson")?, |options| options.precision = Precision::DoubleDouble)?;
    for series in study.series() {
        let refinement = all_levels(&study, series, 4..=5)?;
        for variable in study::variables(study.source(), series).into_iter().map(|variable| variable.highest_derivative)
        {
            let rate = refinement.as_ref().and_then(|refinement| refinement.rows.last()?.entry(variable)?.rate);
            results.quantity(format!("{series} {}", variable.label()), Unit::Order, series.order(variable), rate);
        }
    }
    let differences: Vec<f64> =
        results.quantities.iter().filter_map(|figure| Some((figure.ours? - figure.published?).abs())).collect();
    let judge = |worst: f64| (worst < 0.05, format!("the largest of {} differences is {worst:.3}", differences.len()));
    results.claim("Every variable converges at its theoretical order", largest(&differences).map(judge));
    Ok(())
}

/// Compares the floors so far with the published ones, as a whole.
pub fn summarize(results: &mut Results, first: usize) {
    let ratios: Vec<f64> = results.quantities[first..].iter().filter_map(Quantity::ratio).collect();
    let (within, all) = (ratios.iter().filter(|&&ratio| ratio <= 10.0).count(), ratios.len());
    let judge = |mean: f64| {
        let evidence =
            format!("ours over the paper's has geometric mean {}; {within} of {all} are at most 10", number(mean, 2));
        (mean <= 2.0 && within * 100 >= 85 * all, evidence)
    };
    results.claim("The observed floors are as plotted", geometric_mean(ratios).map(judge));
}

pub fn floors(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let (mut by_method, mut by_degree) = (Vec::new(), Vec::new());
    for (plotted, series, variable) in Plotted::all()?.into_iter().filter(|(plotted, ..)| plotted.predicted.is_none()) {
        let floor =
            |series| Ok(laboratory.ladder(&plotted.problem, series)?.and_then(|ladder| reached(&ladder, variable)));
        let ours = floor(series)?;
        results.quantity(
            format!("{} {series} {}", plotted.problem, variable.label()),
            Unit::Error,
            Some(plotted.observed),
            ours,
        );
        let is_below =
            |other: Result<Option<f64>>| other.map(|other| ours.zip(other).map(|(ours, other)| ours < other));
        if series.method == Method::Mixed {
            by_method.extend(is_below(floor(Series { method: Method::Standard, ..series }))?);
        }
        if series.degree == 5 {
            by_degree.extend(is_below(floor(Series { degree: 2, ..series }))?);
        }
    }
    summarize(results, 0);
    for (claim, cases) in [
        ("The mixed method has the lower floor at equal degree", by_method),
        ("P5 has a lower floor than P2", by_degree),
    ] {
        let holding = cases.iter().filter(|&&holds| holds).count();
        let judged = (holding * 10 >= 9 * cases.len(), format!("in {holding} of {} cases", cases.len()));
        results.claim(claim, (!cases.is_empty()).then_some(judged));
    }
    Ok(())
}

pub fn round_off(laboratory: &Laboratory<'_>, results: &mut Results) -> Result<()> {
    let mut spreads = Vec::new();
    for &method in Method::ALL {
        let (mut slopes, expected) = (Vec::new(), Series::new(method, 1).round_off_order());
        for (preset, published) in ALPHA_R {
            let ladders =
                (1..=5).map(|p| laboratory.ladder(preset, Series::new(method, p))).collect::<Result<Vec<_>>>()?;
            for &variable in Variable::ALL {
                let alphas: Vec<f64> =
                    ladders.iter().flatten().filter_map(|ladder| alpha_r(ladder, variable)).collect();
                let mut betas: Vec<f64> =
                    ladders.iter().flatten().filter_map(|ladder| beta_r(ladder, variable)).collect();
                spreads.extend(spread(&alphas));
                slopes.extend(&betas);
                let what = |symbol: &str| format!("{symbol} of {preset} {method} {}", variable.label());
                results.quantity(
                    what("α_R"),
                    Unit::Error,
                    Some(published[method as usize][variable as usize]),
                    geometric_mean(alphas),
                );
                results.quantity(what("β_R"), Unit::Order, Some(expected), median(&mut betas));
            }
        }
        let judged = median(&mut slopes).map(|slope| {
            let evidence = format!("the median of {} fitted slopes is {}", slopes.len(), fixed(slope, 2));
            ((slope - expected).abs() < 0.25, evidence)
        });
        results.claim(format!("β_R is {expected} for the {method} method"), judged);
    }
    let judge = |widest: f64| (widest < 10.0, format!("it spans up to a factor {}", number(widest, 2)));
    results.claim("α_R is about the same for every degree", largest(&spreads).map(judge));
    Ok(())
}
