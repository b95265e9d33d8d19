//! A predicted floor, by the measured model or by the model of Liu et al.
//!
//! Both models write the error on N DoFs as `α_T N^-β_T + α_R N^β_R`: truncation plus round-off. The floor E_min is
//! the least value of that sum, and N_opt is where it lies.

use crate::analysis::{ErrorModel, Forecast, PowerLaw, Status};
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Variable};
use crate::support::error::Limit;

/// The floor of one variable of one series, in the study's unit of errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The method and degree.
    pub series: Series,
    /// The variable.
    pub variable: Variable,
    /// How far the prediction could get.
    pub status: Status,
    /// The lowest error.
    pub e_min: Option<f64>,
    /// Where the measured model expects the floor nine times in ten.
    pub range: Option<[f64; 2]>,
    /// The DoFs at which the error is lowest.
    pub n_opt: Option<f64>,
    /// The largest system that was solved for this prediction, in any precision.
    pub largest_dofs: u64,
    /// The time that the prediction took.
    pub seconds: f64,
    /// The variable whose floor this is. The public `variable` names only the highest derivative in it.
    pub(crate) measured_variable: MeasuredVariable,
    /// The two power laws.
    pub(crate) model: ErrorModel,
    /// The factor by which Liu et al. scale this variable, if their model or scaled errors were chosen.
    pub(crate) scale: Option<f64>,
    /// Whether the true errors contradict the errors that the prediction rests on, or are unknown.
    pub(crate) is_doubtful: bool,
    /// How low the error gets, if N_opt is past a limit.
    pub(crate) capped: Option<Capped>,
    pub(crate) findings: Findings,
}

/// The predicted error on the largest mesh within a limit.
#[derive(Clone, Copy, Debug)]
pub struct Capped {
    pub error: f64,
    pub dofs: u64,
    pub limit: Limit,
}

impl Prediction {
    /// A forecast as a prediction, with no cost and no findings yet.
    pub(super) fn new(series: Series, variable: MeasuredVariable, forecast: Forecast) -> Self {
        let Forecast { status, e_min, range, n_opt, model } = forecast;
        Self {
            series,
            variable: variable.highest_derivative,
            measured_variable: variable,
            status,
            e_min,
            range,
            n_opt,
            largest_dofs: 0,
            seconds: 0.0,
            model,
            scale: None,
            is_doubtful: false,
            capped: None,
            findings: Findings::default(),
        }
    }

    /// α_T of the truncation error `α_T N^-β_T`. At a high order it can overflow.
    #[must_use]
    pub fn alpha_t(&self) -> Option<f64> {
        self.model.truncation.map(PowerLaw::alpha)
    }

    /// The order β_T.
    #[must_use]
    pub fn beta_t(&self) -> Option<f64> {
        self.model.truncation.map(|law| -law.beta)
    }

    /// α_R of the round-off error `α_R N^β_R`.
    #[must_use]
    pub fn alpha_r(&self) -> Option<f64> {
        self.model.round_off.map(PowerLaw::alpha)
    }

    /// The order β_R.
    #[must_use]
    pub fn beta_r(&self) -> Option<f64> {
        self.model.round_off.map(|law| law.beta)
    }

    /// What is doubtful about this prediction.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.findings.sentences()
    }
}
