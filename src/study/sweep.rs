//! The floors at one value of a parameter.

use super::advice::Advice;
use super::advise::advise;
use super::predict::predict_all;
use super::prediction::Prediction;
use super::scope;
use crate::finding::Findings;
use crate::source::Source;
use crate::support::error::Result;

#[derive(Clone, Debug)]
pub struct SweepStep {
    pub predictions: Vec<Prediction>,
    /// There is none without a tolerance.
    pub advice: Option<Advice>,
    pub findings: Findings,
}

impl SweepStep {
    /// `source` is the problem at that value.
    pub fn of(source: &dyn Source) -> Result<Self> {
        let predictions = predict_all(source)?;
        let advice = source.options().tolerance.map(|tolerance| advise(source, &predictions, tolerance)).transpose()?;
        let findings = scope::findings(source).and(predictions.iter().map(|prediction| &prediction.findings));
        Ok(Self { predictions, advice, findings })
    }
}
