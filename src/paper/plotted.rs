//! The floors that were read off the plots of E_min, the lowest error, in the paper of Liu et al. They are listed in
//! `floors.csv`.

use serde::Deserialize;

use super::results::{Results, Verdict, factor_text};
use super::statistics::geometric_mean;
use crate::fem::Series;
use crate::problem::{Choice, Variable};
use crate::support::error::{Error, ErrorKind, Result};

/// Our floors are as plotted if they are at most this many times higher, as a geometric mean.
const MEAN_RATIO: f64 = 2.0;
/// For our floors to be as plotted, most of them must also be at most this many times higher.
const SINGLE_RATIO: f64 = 10.0;
/// The percentage of floors that counts as most.
const MOST_PERCENT: usize = 85;

/// One point of a plot.
pub struct Plotted {
    /// The name of the preset.
    pub problem: String,
    pub series: Series,
    pub variable: Variable,
    /// The paper predicts floors only for its validation problem.
    pub predicted: Option<f64>,
    pub observed: f64,
}

/// One line of `floors.csv`.
#[derive(Deserialize)]
struct Line {
    problem: String,
    method: String,
    degree: usize,
    variable: String,
    predicted: Option<f64>,
    observed: f64,
}

impl Plotted {
    pub fn all() -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for line in csv::Reader::from_reader(include_str!("floors.csv").as_bytes()).into_deserialize() {
            let Line { problem, method, degree, variable, predicted, observed } = line.map_err(unreadable)?;
            let series = Series::new(named(&method)?, degree);
            all.push(Self { problem, series, variable: named(&variable)?, predicted, observed });
        }
        Ok(all)
    }
}

/// The method or variable of this name.
fn named<C: Choice>(name: &str) -> Result<C> {
    let index = C::NAMES.iter().position(|&known| known == name).ok_or_else(|| unreadable(name))?;
    Ok(C::ALL[index])
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Computation, format!("the table of the paper's floors cannot be read: {cause}"))
}

/// Adds the claim that our floors are, as a whole, the plotted ones. `ratios` are our floors over the plotted floors.
pub fn claim_floors_as_plotted(results: &mut Results, ratios: &[f64]) {
    let all = ratios.len();
    let close = ratios.iter().filter(|&&ratio| ratio <= SINGLE_RATIO).count();
    let verdict = geometric_mean(ratios).map(|mean| Verdict {
        holds: mean <= MEAN_RATIO && close * 100 >= MOST_PERCENT * all,
        evidence: format!(
            "ours over the paper's has geometric mean {}; {close} of {all} are at most {SINGLE_RATIO}",
            factor_text(mean)
        ),
    });
    results.claim("The observed floors are as plotted", verdict);
}
