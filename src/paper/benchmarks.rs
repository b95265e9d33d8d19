//! The experiments on the three benchmarks in the paper of Liu et al. (Poisson, diffusion and Helmholtz): the orders of
//! convergence, the floors, and the round-off line `α_R N^β_R`, where N is the number of DoFs.
//!
//! A *ladder* solves ever finer meshes, and its *floor* is the lowest error before round-off takes over.

use super::plotted::{Plotted, claim_floors_as_plotted};
use super::results::{Results, Unit, Verdict, factor_text};
use super::runner::{Runner, all_levels};
use super::statistics::{alpha_r, beta_r, geometric_mean, largest, median, reached_floor, spread};
use crate::fem::Series;
use crate::problem::{Choice, Method, PerVariable, Precision, Problem, Variable};
use crate::study::Refinement;
use crate::support::error::Result;
use crate::support::text::fixed;

/// An observed order agrees with theory if it differs by less than this.
const ORDER_AGREEMENT: f64 = 0.05;
/// A fitted β_R agrees with the paper's if it differs by less than this.
const SLOPE_AGREEMENT: f64 = 0.25;
/// α_R is about the same for every degree if it spans less than this factor.
const ALPHA_SPREAD: f64 = 10.0;
/// A claim that one floor is lower than another holds if that floor is lower in at least this percentage of the cases.
const HOLDING_PERCENT: usize = 90;

/// The α_R that the paper plots for one benchmark.
struct PlottedAlphas {
    preset: &'static str,
    standard: PerVariable<f64>,
    mixed: PerVariable<f64>,
}

const ALPHA_R: [PlottedAlphas; 3] = [
    PlottedAlphas {
        preset: "poisson",
        standard: PerVariable::new(2e-17, 5e-17, 1e-15),
        mixed: PerVariable::new(5e-20, 5e-17, 2e-16),
    },
    PlottedAlphas {
        preset: "diffusion",
        standard: PerVariable::new(1e-17, 1e-17, 5e-16),
        mixed: PerVariable::new(1e-19, 1e-17, 5e-15),
    },
    PlottedAlphas {
        preset: "helmholtz",
        standard: PerVariable::new(2e-17, 2e-17, 5e-16),
        mixed: PerVariable::new(1e-17, 1e-17, 2e-16),
    },
];

/// The order of every variable and series between levels 4 and 5, beside the order of theory.
pub fn orders(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    // In double precision, round-off arrives at the highest degrees before the order has two clean digits.
    let study = runner.study(&Problem::preset("poisson")?, |options| options.precision = Precision::DoubleDouble)?;
    let mut differences = Vec::new();
    for series in study.series() {
        let refinement = all_levels(&study, series, 4..=5)?;
        for &variable in Variable::ALL {
            let Some(expected) = series.order(variable) else { continue };
            let rate = refinement.as_ref().and_then(|refinement| refinement.rows.last()?.entry(variable)?.rate);
            results.quantity(format!("{series} {}", variable.label()), Unit::Order, Some(expected), rate);
            differences.extend(rate.map(|rate| (rate - expected).abs()));
        }
    }
    let verdict = largest(&differences).map(|worst| Verdict {
        holds: worst < ORDER_AGREEMENT,
        evidence: format!("the largest of {} differences is {worst:.3}", differences.len()),
    });
    results.claim("Every variable converges at its theoretical order", verdict);
    Ok(())
}

/// The observed floors beside the plotted ones, and how they depend on the method and the degree.
pub fn floors(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let mut mixed_is_lower = Vec::new();
    let mut p5_is_lower = Vec::new();
    // The points with a prediction belong to the validation problem, and not to the benchmarks.
    for plotted in Plotted::all()?.iter().filter(|plotted| plotted.predicted.is_none()) {
        let Plotted { ref problem, series, variable, observed, .. } = *plotted;
        let floor_of = |series: Series| -> Result<Option<f64>> {
            Ok(runner.ladder(problem, series)?.and_then(|ladder| reached_floor(&ladder, variable)))
        };
        let ours = floor_of(series)?;
        results.quantity(format!("{problem} {series} {}", variable.label()), Unit::Error, Some(observed), ours);

        let is_lower_than = |other: Option<f64>| Some(ours? < other?);
        if series.method == Method::Mixed {
            mixed_is_lower.extend(is_lower_than(floor_of(Series { method: Method::Standard, ..series })?));
        }
        if series.degree == 5 {
            p5_is_lower.extend(is_lower_than(floor_of(Series { degree: 2, ..series })?));
        }
    }
    let ratios = results.ratios();
    claim_floors_as_plotted(results, &ratios);
    results.claim("The mixed method has the lower floor at equal degree", mostly(&mixed_is_lower));
    results.claim("P5 has a lower floor than P2", mostly(&p5_is_lower));
    Ok(())
}

/// The verdict on a claim that was true or false in each of these cases.
fn mostly(cases: &[bool]) -> Option<Verdict> {
    let holding = cases.iter().filter(|&&holds| holds).count();
    (!cases.is_empty()).then(|| Verdict {
        holds: holding * 100 >= HOLDING_PERCENT * cases.len(),
        evidence: format!("in {holding} of {} cases", cases.len()),
    })
}

/// α_R and β_R of each benchmark, method and variable, over the degrees 1 to 5.
pub fn round_off(runner: &Runner<'_>, results: &mut Results) -> Result<()> {
    let mut alpha_spreads = Vec::new();
    for &method in Method::ALL {
        // The slope depends on the method alone, so any degree tells it.
        let expected_slope = Series::new(method, 1).round_off_order();
        let mut all_slopes = Vec::new();
        for PlottedAlphas { preset, standard, mixed } in ALPHA_R {
            let published = if method == Method::Standard { standard } else { mixed };
            let mut ladders: Vec<Refinement> = Vec::new();
            for degree in 1..=5 {
                ladders.extend(runner.ladder(preset, Series::new(method, degree))?);
            }
            for &variable in Variable::ALL {
                let alphas: Vec<f64> = ladders.iter().filter_map(|ladder| alpha_r(ladder, variable)).collect();
                let slopes: Vec<f64> = ladders.iter().filter_map(|ladder| beta_r(ladder, variable)).collect();
                let what = |symbol: &str| format!("{symbol} of {preset} {method} {}", variable.label());
                results.quantity(what("α_R"), Unit::Error, Some(published[variable]), geometric_mean(&alphas));
                results.quantity(what("β_R"), Unit::Order, Some(expected_slope), median(&slopes));
                alpha_spreads.extend(spread(&alphas));
                all_slopes.extend(slopes);
            }
        }
        let verdict = median(&all_slopes).map(|slope| Verdict {
            holds: (slope - expected_slope).abs() < SLOPE_AGREEMENT,
            evidence: format!("the median of {} fitted slopes is {}", all_slopes.len(), fixed(slope, 2)),
        });
        results.claim(format!("β_R is {expected_slope} for the {method} method"), verdict);
    }
    let verdict = largest(&alpha_spreads).map(|widest| Verdict {
        holds: widest < ALPHA_SPREAD,
        evidence: format!("it spans up to a factor {}", factor_text(widest)),
    });
    results.claim("α_R is about the same for every degree", verdict);
    Ok(())
}
