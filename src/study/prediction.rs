//! A predicted floor, by either model.

use std::fmt;

use super::fit::Line;
use super::remarks::{self, Remarks};
use super::{Study, sentences};
use crate::error::Result;
use crate::fem::Series;
use crate::problem::{Model, Variable};

/// How far a prediction could get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The error converges as theory says.
    Predicted,
    /// The order is steady but below theory, and the prediction uses the observed one.
    ReducedOrder,
    /// There is no truncation error. The floor is the round-off on the coarsest mesh.
    Exact,
    /// Round-off, or an iteration's error, took over before the order settled. The floor is the lowest error seen.
    RoundOffFirst,
    /// No order showed, so there is no prediction.
    NotConverging,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["predicted", "reduced-order", "exact", "round-off-first", "not-converging"][*self as usize])
    }
}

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
    /// The time that it took.
    pub seconds: f64,
    pub(crate) truncation: Option<Line>,
    pub(crate) round_off: Option<Line>,
    /// The DoFs and the error without round-off on each mesh that was solved.
    pub(super) seen: Vec<(f64, f64)>,
    /// The paper's scaling factor, where it played a part.
    pub(crate) scale: Option<f64>,
    pub(crate) remarks: Remarks,
}

impl Prediction {
    pub(super) fn new(series: Series, variable: Variable, status: Status) -> Self {
        Self {
            series,
            variable,
            status,
            e_min: None,
            range: None,
            n_opt: None,
            largest_dofs: 0,
            seconds: 0.0,
            truncation: None,
            round_off: None,
            seen: Vec::new(),
            scale: None,
            remarks: Vec::new(),
        }
    }

    /// α_T of the truncation error `α_T N^-β_T`. At a high order it can overflow.
    #[must_use]
    pub fn alpha_t(&self) -> Option<f64> {
        self.truncation.map(Line::alpha)
    }

    /// The order β_T.
    #[must_use]
    pub fn beta_t(&self) -> Option<f64> {
        self.truncation.map(|line| -line.beta)
    }

    /// α_R of the round-off error `α_R N^β_R`.
    #[must_use]
    pub fn alpha_r(&self) -> Option<f64> {
        self.round_off.map(Line::alpha)
    }

    /// The order β_R.
    #[must_use]
    pub fn beta_r(&self) -> Option<f64> {
        self.round_off.map(|line| line.beta)
    }

    /// What is doubtful about this prediction.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        sentences(&self.remarks)
    }

    pub(super) fn remark(&mut self, text: String) {
        self.remarks.push((self.series, text));
    }

    /// Turns absolute errors into the study's unit. Without a unit they are undefined.
    fn divide(&mut self, unit: Option<f64>) {
        self.e_min = self.e_min.zip(unit).map(|(error, unit)| error / unit);
        self.range = self.range.zip(unit).map(|(range, unit)| range.map(|error| error / unit));
        self.truncation = self.truncation.zip(unit).map(|(line, unit)| line.divided(unit));
        self.round_off = self.round_off.zip(unit).map(|(line, unit)| line.divided(unit));
        if let Some(unit) = unit {
            self.seen.iter_mut().for_each(|(_, error)| *error /= unit);
        } else {
            self.n_opt = None;
            self.remark(remarks::undefined(self.variable));
        }
    }
}

impl Study {
    /// Predicts the floor of each chosen variable that this series has, by the chosen model.
    ///
    /// # Errors
    /// If the series cannot be solved as asked, or if cancelled.
    pub fn predict(&self, series: Series) -> Result<Vec<Prediction>> {
        self.predict_by(self.options.model, series)
    }

    pub(crate) fn predict_by(&self, model: Model, series: Series) -> Result<Vec<Prediction>> {
        self.admit(series)?;
        let mut predictions = match model {
            Model::Measured => self.predict_from_measurements(series)?,
            Model::Paper => self.predict_as_the_paper(series)?,
        };
        let units = self.units(series.method)?;
        let exact: Vec<Variable> =
            predictions.iter().filter(|p| p.status == Status::Exact).map(|p| p.variable).collect();
        for prediction in &mut predictions {
            let k = prediction.variable as usize;
            if model == Model::Paper || self.options.errors == crate::Errors::Scaled {
                prediction.scale = Some(self.scaling_factors(series.method)?[k]);
            }
            match (prediction.status, prediction.truncation) {
                (Status::Exact, _) => prediction.remark(remarks::exact(&exact)),
                (Status::ReducedOrder, Some(line)) => {
                    prediction.remark(self.reduced_order(prediction.variable, -line.beta));
                }
                _ => {}
            }
            prediction.divide(units[k]);
        }
        Ok(predictions)
    }

    /// The predictions for every series, made side by side. A series that fails does not cost the others theirs.
    pub(crate) fn predict_all(&self) -> Result<Vec<Prediction>> {
        let series = self.required_series()?;
        let outcomes = self.machine.map(series.iter().copied(), |series| Ok(self.predict(series)))?;
        self.machine.control.check()?;
        if outcomes.iter().all(Result::is_err) {
            return outcomes.into_iter().next().unwrap_or(Ok(Vec::new()));
        }
        let without = |series: Series, why: &str| {
            let remarks = vec![(
                series,
                format!("there is no prediction: {}", why.strip_prefix(&format!("{series} ")).unwrap_or(why)),
            )];
            let failed = |variable| Prediction {
                remarks: remarks.clone(),
                ..Prediction::new(series, variable, Status::NotConverging)
            };
            self.variables(series).into_iter().map(failed).collect()
        };
        Ok(outcomes
            .into_iter()
            .zip(series)
            .flat_map(|(outcome, series)| outcome.unwrap_or_else(|error| without(series, error.message())))
            .collect())
    }
}
