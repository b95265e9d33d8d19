//! The rows and the predictions of one series, that is of one method and degree.
//!
//! Stepping back hides rows and does not drop them, so stepping forward again costs no solve.
//!
//! The rows come from a *ladder*, which solves ever finer meshes, its *levels*, and whose result is a [`Refinement`]. A
//! [`Way`] is a mesh of some series that was solved and found to meet the *target*, which is the tolerance for the
//! chosen variables. N_opt is the number of DoFs at which a floor is predicted.

use std::sync::LazyLock;

use crate::analysis::Floor;
use crate::problem::{MeasuredVariable, Model};
use crate::study::{Observed, Prediction, Refinement, Row, Way};

/// What is known of one series.
#[derive(Debug, Default)]
pub struct SeriesResults {
    refinement: Option<Refinement>,
    /// The way to the target that the user applied. Its mesh, the advised mesh, is shown among the levels.
    applied_way: Option<Way>,
    /// The levels that are not hidden, with the advised mesh in its place among them.
    visible_rows: Vec<Row>,
    /// How many of the last levels stepping back has hidden.
    hidden_count: usize,
    predictions: Vec<ModelPredictions>,
    /// What the ladder and a solve at N_opt found, in the order of the chosen model's predictions.
    verified: Vec<Option<Observed>>,
    why_no_more_rows: Option<String>,
    why_no_prediction: Option<String>,
}

/// One model's prediction for each variable.
#[derive(Debug)]
struct ModelPredictions {
    model: Model,
    by_variable: Vec<Prediction>,
}

impl SeriesResults {
    /// The results of a series about which nothing is known yet.
    pub fn nothing() -> &'static Self {
        static NOTHING: LazyLock<SeriesResults> = LazyLock::new(SeriesResults::default);
        &NOTHING
    }

    pub fn refinement(&self) -> Option<&Refinement> {
        self.refinement.as_ref()
    }

    /// Every level that was solved, hidden or not.
    pub fn all_rows(&self) -> &[Row] {
        self.refinement().map_or(&[], |refinement| &refinement.rows)
    }

    /// The rows on show: the levels that are not hidden, and the advised mesh.
    pub fn rows(&self) -> &[Row] {
        &self.visible_rows
    }

    pub fn predictions(&self, model: Model) -> &[Prediction] {
        let known = self.predictions.iter().find(|known| known.model == model);
        known.map_or(&[], |known| &known.by_variable)
    }

    pub fn prediction(&self, model: Model, variable: MeasuredVariable) -> Option<&Prediction> {
        self.predictions(model).iter().find(|prediction| prediction.measured_variable == variable)
    }

    /// What the ladder and a solve at the predicted N_opt found.
    pub fn verified(&self, model: Model, variable: MeasuredVariable) -> Option<Observed> {
        let index = self.predictions(model).iter().position(|prediction| prediction.measured_variable == variable)?;
        *self.verified.get(index)?
    }

    /// The lowest error of a variable so far, and whether the rows have shown it to be the floor.
    pub fn lowest_error(&self, variable: MeasuredVariable) -> Option<Floor> {
        self.refinement()?.floors.get(variable)
    }

    pub fn why_no_more_rows(&self) -> Option<&str> {
        self.why_no_more_rows.as_deref()
    }

    pub fn why_no_prediction(&self) -> Option<&str> {
        self.why_no_prediction.as_deref()
    }

    /// Whether the ladder can take another step.
    pub fn can_go_on(&self) -> bool {
        let has_ended = self.refinement().is_some_and(|refinement| refinement.ended);
        !has_ended && self.why_no_more_rows.is_none()
    }

    /// Whether the variable has passed its floor, or never will.
    pub fn is_done(&self, variable: MeasuredVariable) -> bool {
        self.refinement().is_some_and(|refinement| refinement.is_done(variable))
    }

    /// Whether more rows could still find the variable's floor.
    pub fn lacks_a_floor(&self, variable: MeasuredVariable) -> bool {
        self.can_go_on() && !self.is_done(variable)
    }

    pub fn applied_way(&self) -> Option<&Way> {
        self.applied_way.as_ref()
    }

    /// Hides the finest level on show, unless that is the only level on show.
    pub fn hide_last_row(&mut self) {
        let all_but_the_first = self.all_rows().len().saturating_sub(1);
        self.hidden_count = (self.hidden_count + 1).min(all_but_the_first);
        self.update_visible_rows();
    }

    /// Shows the coarsest hidden level again. Returns false if no level was hidden.
    pub fn show_next_row(&mut self) -> bool {
        if self.hidden_count == 0 {
            return false;
        }
        self.hidden_count -= 1;
        self.update_visible_rows();
        true
    }

    pub fn show_all_rows(&mut self) {
        self.hidden_count = 0;
        self.update_visible_rows();
    }

    pub fn set_refinement(&mut self, refinement: Option<Refinement>) {
        self.refinement = refinement;
        self.why_no_more_rows = None;
        self.update_visible_rows();
    }

    pub fn set_applied_way(&mut self, way: Option<Way>) {
        self.applied_way = way;
        self.update_visible_rows();
    }

    pub fn set_predictions(&mut self, model: Model, by_variable: Vec<Prediction>) {
        self.predictions.retain(|known| known.model != model);
        self.predictions.push(ModelPredictions { model, by_variable });
    }

    pub fn forget_predictions(&mut self) {
        self.predictions.clear();
        self.why_no_prediction = None;
    }

    pub fn set_verified(&mut self, observed: Vec<Option<Observed>>) {
        self.verified = observed;
    }

    /// Notes why the next level could not be solved.
    pub fn end_rows(&mut self, why: String) {
        self.why_no_more_rows = Some(why);
    }

    /// Notes why a prediction failed. Of several reasons, the first is kept.
    pub fn fail_prediction(&mut self, why: String) {
        self.why_no_prediction.get_or_insert(why);
    }

    fn update_visible_rows(&mut self) {
        let visible_count = self.all_rows().len().saturating_sub(self.hidden_count);
        self.visible_rows = self.all_rows()[..visible_count].to_vec();
        if let Some(Way { row, .. }) = &self.applied_way {
            match self.visible_rows.binary_search_by_key(&row.mesh, |level| level.mesh) {
                Ok(index) => self.visible_rows[index].is_advised = true,
                Err(index) => self.visible_rows.insert(index, row.clone()),
            }
        }
    }
}
