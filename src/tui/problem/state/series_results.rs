//! The rows and the predictions of one series.

use std::sync::LazyLock;

use crate::analysis::Floor;
use crate::problem::{Model, Variable};
use crate::study::{Observed, Prediction, Refinement, Row, Way};

#[derive(Debug, Default)]
pub struct SeriesResults {
    refinement: Option<Refinement>,
    /// The way to the target that was applied.
    advised: Option<Way>,
    /// The levels that are not hidden, with the advised mesh among them.
    in_sight: Vec<Row>,
    /// How many of the last rows stepping back has put out of sight.
    hidden_rows: usize,
    predictions: Vec<ModelPredictions>,
    /// In the order of the predictions.
    verified: Vec<Option<Observed>>,
    why_no_more_rows: Option<String>,
    why_no_prediction: Option<String>,
}

#[derive(Debug)]
struct ModelPredictions {
    model: Model,
    by_variable: Vec<Prediction>,
}

impl SeriesResults {
    pub fn nothing() -> &'static Self {
        static NOTHING: LazyLock<SeriesResults> = LazyLock::new(SeriesResults::default);
        &NOTHING
    }

    pub fn refinement(&self) -> Option<&Refinement> {
        self.refinement.as_ref()
    }

    /// The levels, also those that are hidden.
    pub fn all_rows(&self) -> &[Row] {
        self.refinement.as_ref().map_or(&[], |refinement| &refinement.rows)
    }

    /// The rows in sight.
    pub fn rows(&self) -> &[Row] {
        &self.in_sight
    }

    pub fn predictions(&self, model: Model) -> &[Prediction] {
        self.predictions.iter().find(|known| known.model == model).map_or(&[], |known| &known.by_variable)
    }

    pub fn prediction(&self, model: Model, variable: Variable) -> Option<&Prediction> {
        self.predictions(model).iter().find(|prediction| prediction.variable == variable)
    }

    /// What a solve at the predicted N_opt found.
    pub fn verified(&self, model: Model, variable: Variable) -> Option<Observed> {
        let index = self.predictions(model).iter().position(|prediction| prediction.variable == variable)?;
        *self.verified.get(index)?
    }

    pub fn floor(&self, variable: Variable) -> Option<Floor> {
        self.refinement.as_ref()?.floor(variable)
    }

    pub fn why_no_more_rows(&self) -> Option<&str> {
        self.why_no_more_rows.as_deref()
    }

    pub fn why_no_prediction(&self) -> Option<&str> {
        self.why_no_prediction.as_deref()
    }

    pub fn can_go_on(&self) -> bool {
        self.why_no_more_rows.is_none() && self.refinement.as_ref().is_none_or(|refinement| !refinement.ended)
    }

    /// Whether the variable has passed its floor, or never will.
    pub fn is_done(&self, variable: Variable) -> bool {
        self.refinement.as_ref().is_some_and(|refinement| refinement.is_done(variable.into()))
    }

    /// Whether more rows could still find the variable's floor.
    pub fn lacks_a_floor(&self, variable: Variable) -> bool {
        self.can_go_on() && !self.is_done(variable)
    }

    pub fn advised(&self) -> Option<&Way> {
        self.advised.as_ref()
    }

    /// The first row stays in sight.
    pub fn hide_last_row(&mut self) {
        self.hide((self.hidden_rows + 1).min(self.all_rows().len().saturating_sub(1)));
    }

    /// False if none was hidden.
    pub fn show_next_row(&mut self) -> bool {
        let has_hidden_rows = self.hidden_rows > 0;
        self.hide(self.hidden_rows.saturating_sub(1));
        has_hidden_rows
    }

    pub fn show_all_rows(&mut self) {
        self.hide(0);
    }

    fn hide(&mut self, rows: usize) {
        self.hidden_rows = rows;
        self.in_sight = self.all_rows()[..self.all_rows().len().saturating_sub(rows)].to_vec();
        if let Some(Way { row, .. }) = &self.advised {
            match self.in_sight.binary_search_by_key(&row.mesh, |level| level.mesh) {
                Ok(index) => self.in_sight[index].is_advised = true,
                Err(index) => self.in_sight.insert(index, row.clone()),
            }
        }
    }

    pub fn set_refinement(&mut self, refinement: Option<Refinement>) {
        (self.refinement, self.why_no_more_rows) = (refinement, None);
        self.hide(self.hidden_rows);
    }

    pub fn set_advised(&mut self, way: Option<Way>) {
        self.advised = way;
        self.hide(self.hidden_rows);
    }

    pub fn set_predictions(&mut self, model: Model, by_variable: Vec<Prediction>) {
        self.predictions.retain(|known| known.model != model);
        self.predictions.push(ModelPredictions { model, by_variable });
    }

    pub fn forget_predictions(&mut self) {
        (self.predictions, self.why_no_prediction) = (Vec::new(), None);
    }

    pub fn set_verified(&mut self, observed: Vec<Option<Observed>>) {
        self.verified = observed;
    }

    pub fn end_rows(&mut self, why: String) {
        self.why_no_more_rows = Some(why);
    }

    pub fn fail_prediction(&mut self, why: String) {
        self.why_no_prediction.get_or_insert(why);
    }
}
