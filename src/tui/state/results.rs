//! What the worker has found out about one problem under one set of options.

use std::collections::HashMap;

use crate::analysis::Floor;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Model, Variable};
use crate::sort::sort_by;
use crate::study::{Advice, Observed, Prediction, Profile, Refinement, Row};
use crate::tui::work::task::{Answer, Task};

#[derive(Debug, Default)]
pub enum Examination {
    #[default]
    Pending,
    Passed {
        findings: Findings,
    },
    /// With why the problem cannot be studied.
    Refused(String),
}

#[derive(Debug, Default)]
pub struct RunResults {
    /// Counts the restarts, to tell stale replies.
    run: u64,
    examination: Examination,
    chosen: Vec<Series>,
    by_series: HashMap<Series, SeriesResults>,
    advice: Option<Advice>,
    last_sampled: Option<SampledLevel>,
    /// The tasks that are done once, and have been.
    finished: Vec<Task>,
}

#[derive(Debug)]
struct SampledLevel {
    series: Series,
    level: u32,
    profile: Result<Profile, String>,
}

/// All that is known of one series.
#[derive(Debug, Default)]
pub struct SeriesResults {
    refinement: Option<Refinement>,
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
    pub fn refinement(&self) -> Option<&Refinement> {
        self.refinement.as_ref()
    }

    pub fn all_rows(&self) -> &[Row] {
        self.refinement.as_ref().map_or(&[], |refinement| &refinement.rows)
    }

    /// The rows in sight.
    pub fn rows(&self) -> &[Row] {
        &self.all_rows()[..self.all_rows().len() - self.hidden_rows]
    }

    fn predictions(&self, model: Model) -> &[Prediction] {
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
        self.refinement.as_ref().is_some_and(|refinement| refinement.done[variable])
    }

    /// Whether more rows could still find the variable's floor.
    pub fn lacks_a_floor(&self, variable: Variable) -> bool {
        self.can_go_on() && !self.is_done(variable)
    }

    /// The first row stays in sight.
    pub fn hide_last_row(&mut self) {
        if self.rows().len() > 1 {
            self.hidden_rows += 1;
        }
    }

    /// False if none was hidden.
    pub fn show_next_row(&mut self) -> bool {
        let has_hidden_rows = self.hidden_rows > 0;
        self.hidden_rows = self.hidden_rows.saturating_sub(1);
        has_hidden_rows
    }

    pub fn show_all_rows(&mut self) {
        self.hidden_rows = 0;
    }
}

impl RunResults {
    /// Drops every result.
    pub fn restart(&mut self) {
        *self = Self { run: self.run + 1, ..Self::default() };
    }

    pub fn run(&self) -> u64 {
        self.run
    }

    pub fn examination(&self) -> &Examination {
        &self.examination
    }

    /// The series that the options ask for, and that apply to the problem.
    pub fn chosen(&self) -> &[Series] {
        &self.chosen
    }

    /// The chosen series, the one on show, and any other that the user has looked at.
    pub fn listed(&self, shown: Series) -> Vec<Series> {
        let mut all: Vec<Series> = self.chosen.iter().chain(self.by_series.keys()).copied().chain([shown]).collect();
        sort_by(&mut all, Ord::cmp);
        all.dedup();
        all
    }

    pub fn of(&self, series: Series) -> &SeriesResults {
        static NOTHING: SeriesResults = SeriesResults {
            refinement: None,
            hidden_rows: 0,
            predictions: Vec::new(),
            verified: Vec::new(),
            why_no_more_rows: None,
            why_no_prediction: None,
        };
        self.by_series.get(&series).unwrap_or(&NOTHING)
    }

    /// The series is listed from now on.
    pub fn of_mut(&mut self, series: Series) -> &mut SeriesResults {
        self.by_series.entry(series).or_default()
    }

    pub fn advice(&self) -> Option<&Advice> {
        self.advice.as_ref()
    }

    /// The solution along x, or why it failed. None if this level was not the last to be sampled.
    pub fn profile(&self, series: Series, level: u32) -> Option<&Result<Profile, String>> {
        let sampled = self.last_sampled.as_ref()?;
        (sampled.series == series && sampled.level == level).then_some(&sampled.profile)
    }

    pub fn has_finished(&self, task: Task) -> bool {
        self.finished.contains(&task)
    }

    /// Keeps an answer. A failure that has no place among the results is handed back.
    pub fn record(&mut self, task: Task, answer: Result<Answer, String>) -> Result<(), String> {
        if matches!(task, Task::Predict(..) | Task::Verify(_) | Task::Advise) {
            self.finished.push(task);
        }
        match answer {
            Ok(answer) => {
                self.record_answer(task, answer);
                Ok(())
            }
            Err(why) => self.record_failure(task, why),
        }
    }

    fn record_answer(&mut self, task: Task, answer: Answer) {
        match (task, answer) {
            (Task::Examine, Answer::Examined { findings, series }) => {
                self.examination = Examination::Passed { findings };
                self.chosen = series;
            }
            (Task::Step(series) | Task::Split(series, _), Answer::Rows(refinement)) => {
                self.finished.retain(|&done| done != Task::Verify(series));
                let results = self.of_mut(series);
                results.refinement = Some(refinement);
                if matches!(task, Task::Step(_)) {
                    results.show_all_rows();
                }
            }
            (Task::Predict(series, model), Answer::Predictions(by_variable)) => {
                let predictions = &mut self.of_mut(series).predictions;
                predictions.retain(|known| known.model != model);
                predictions.push(ModelPredictions { model, by_variable });
            }
            (Task::Verify(series), Answer::Observed(observed)) => self.of_mut(series).verified = observed,
            (Task::Sample(series, level), Answer::Profile(profile)) => {
                self.last_sampled = Some(SampledLevel { series, level, profile: Ok(profile) });
            }
            (Task::Advise, Answer::Advice(advice)) => self.advice = advice,
            _ => {}
        }
    }

    fn record_failure(&mut self, task: Task, why: String) -> Result<(), String> {
        match task {
            Task::Examine => self.examination = Examination::Refused(why),
            Task::Step(series) => self.of_mut(series).why_no_more_rows = Some(why),
            Task::Predict(series, _) => {
                self.of_mut(series).why_no_prediction.get_or_insert(why);
            }
            Task::Sample(series, level) => self.last_sampled = Some(SampledLevel { series, level, profile: Err(why) }),
            Task::Split(..) | Task::Verify(_) | Task::Advise => return Err(why),
        }
        Ok(())
    }
}
