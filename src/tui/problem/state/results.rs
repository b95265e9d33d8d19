//! What the worker has found out about one problem under one way of solving it.

use std::collections::HashMap;

use super::series_results::SeriesResults;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{Options, changes};
use crate::source::Mesh;
use crate::study::{Advice, Prediction, Profile, Way};
use crate::support::sort::sort_by;
use crate::tui::problem::work::task::{Answer, ResultsVersion, Sampled, SweepPoint, Task};
use crate::tui::problem::work::window::Window;

/// Of the settings that change no solve, these change the unit of errors, and these also the predictions.
const OF_THE_UNIT: [&str; 3] = ["errors", "ref_min", "c_s"];
const OF_PREDICTIONS: [&str; 4] = ["max_dofs", "max_memory", "c_r", "alpha_r"];
/// These change what the target asks.
const OF_THE_TARGET: [&str; 2] = ["tolerance", "variables"];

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

/// The predictions at one value of a sweep, and the findings about the problem there. A failure says why.
pub type Swept = Result<(Vec<Prediction>, Findings), String>;

#[derive(Debug)]
pub struct RunResults {
    version: ResultsVersion,
    options: Options,
    examination: Examination,
    chosen: Vec<Series>,
    by_series: HashMap<Series, SeriesResults>,
    advice: Option<Advice>,
    /// In the order in which they were found, each with the series that it starts from, unless it serves them all.
    ways: Vec<(Option<Series>, Way)>,
    last_sampled: Option<SampledMesh>,
    solved: Vec<(Series, Mesh, Option<Profile>)>,
    swept: Vec<(Series, SweepPoint, Swept)>,
    /// The tasks that are done once, and have been.
    finished: Vec<Task>,
}

#[derive(Debug)]
pub struct SampledMesh {
    series: Series,
    mesh: Mesh,
    pub window: Window,
    pub outcome: Result<Box<Sampled>, String>,
}

impl RunResults {
    pub fn new(run: u64, options: &Options) -> Self {
        Self {
            version: ResultsVersion { run, revision: 0 },
            options: options.clone(),
            examination: Examination::Pending,
            chosen: Vec::new(),
            by_series: HashMap::new(),
            advice: None,
            ways: Vec::new(),
            last_sampled: None,
            solved: Vec::new(),
            swept: Vec::new(),
            finished: Vec::new(),
        }
    }

    /// Takes options that change no solve, and drops only what they do change.
    pub fn adopt(&mut self, options: &Options) {
        let changed = changes(&self.options, options);
        if changed.is_empty() {
            return;
        }
        let touches = |names: &[&str]| changed.iter().any(|(setting, _)| names.contains(&setting.name));
        let has_new_unit = touches(&OF_THE_UNIT);
        let has_new_predictions = has_new_unit || touches(&OF_PREDICTIONS);
        let has_new_model = has_new_predictions || touches(&["model"]);
        let has_new_target = has_new_unit || touches(&OF_THE_TARGET);
        let has_new_ways = has_new_target || has_new_model || touches(&["methods", "degrees"]);
        (self.options, self.version.revision) = (options.clone(), self.version.revision + 1);
        self.finished.retain(|task| match task {
            Task::Predict(..) => !has_new_predictions,
            Task::Verify(_) => !has_new_model,
            Task::Advise | Task::Try(..) | Task::Remedies => !has_new_ways,
            _ => false,
        });
        for results in self.by_series.values_mut() {
            // The worker has the rows, and gives them back in the new unit.
            if has_new_unit {
                results.set_refinement(None);
            }
            if has_new_predictions {
                results.forget_predictions();
            }
            if has_new_model {
                results.set_verified(Vec::new());
            }
            if has_new_target {
                results.set_advised(None);
            }
        }
        self.solved.retain(|(.., profile)| !has_new_unit && profile.is_some());
        self.swept.retain(|_| !has_new_model);
        self.ways.retain(|_| !has_new_ways);
        self.advice.take_if(|_| has_new_ways);
        self.last_sampled.take_if(|sampled| sampled.outcome.is_err());
    }

    pub fn version(&self) -> ResultsVersion {
        self.version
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
        self.by_series.get(&series).unwrap_or(SeriesResults::nothing())
    }

    /// The series is listed from now on.
    pub fn of_mut(&mut self, series: Series) -> &mut SeriesResults {
        self.by_series.entry(series).or_default()
    }

    /// All that are known, by the chosen model.
    pub fn predictions(&self) -> Vec<Prediction> {
        self.by_series.values().flat_map(|results| results.predictions(self.options.model)).cloned().collect()
    }

    pub fn advice(&self) -> Option<&Advice> {
        self.advice.as_ref()
    }

    /// The checked ways from this series to the target, each once.
    pub fn ways(&self, from: Series) -> Vec<&Way> {
        let mut ways: Vec<&Way> = Vec::new();
        for (_, way) in self.ways.iter().filter(|(start, _)| start.is_none_or(|start| start == from)) {
            match ways.iter_mut().find(|known| (known.mesh.series, known.means) == (way.mesh.series, way.means)) {
                Some(known) if way.mesh.dofs < known.mesh.dofs => *known = way,
                Some(_) => {}
                None => ways.push(way),
            }
        }
        ways
    }

    /// None if this mesh was not the last to be sampled.
    pub fn sampled(&self, series: Series, mesh: Mesh) -> Option<&SampledMesh> {
        self.last_sampled.as_ref().filter(|sampled| (sampled.series, sampled.mesh) == (series, mesh))
    }

    /// The series that were solved on a mesh, in the order in which they were, with their errors unless that failed.
    pub fn solved_on(&self, mesh: Mesh) -> impl Iterator<Item = (Series, Option<&Profile>)> {
        self.solved
            .iter()
            .filter(move |solved| solved.1 == mesh)
            .map(|(series, _, profile)| (*series, profile.as_ref()))
    }

    pub fn swept(&self, station: SweepPoint) -> impl Iterator<Item = (Series, &Swept)> {
        self.swept.iter().filter(move |swept| swept.1 == station).map(|(series, _, swept)| (*series, swept))
    }

    pub fn has_finished(&self, task: Task) -> bool {
        self.finished.contains(&task)
    }

    /// Keeps an answer. A failure that has no place among the results is handed back.
    pub fn record(&mut self, task: Task, answer: Result<Answer, String>) -> Result<(), String> {
        if let Task::Examine | Task::Predict(..) | Task::Verify(_) | Task::Advise | Task::Try(..) | Task::Remedies =
            task
        {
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
            (Task::Examine, Answer::Examined { findings, series, refinements }) => {
                (self.examination, self.chosen) = (Examination::Passed { findings }, series);
                for (&series, results) in &mut self.by_series {
                    results.set_refinement(refinements.iter().find(|refinement| refinement.series == series).cloned());
                }
            }
            (Task::Step(series) | Task::Split(series, _), Answer::Rows(refinement)) => {
                self.finished.retain(|&done| done != Task::Verify(series));
                let results = self.of_mut(series);
                results.set_refinement(Some(refinement));
                if matches!(task, Task::Step(_)) {
                    results.show_all_rows();
                }
            }
            (Task::Predict(series, model), Answer::Predictions(all)) => self.of_mut(series).set_predictions(model, all),
            (Task::Verify(series), Answer::Observed(observed)) => self.of_mut(series).set_verified(observed),
            (Task::Sample(series, mesh, window), Answer::Sampled(sampled)) => {
                self.last_sampled = Some(SampledMesh { series, mesh, window, outcome: Ok(sampled) });
            }
            (Task::Solve(series, mesh), Answer::Errors(profile)) => self.solved.push((series, mesh, Some(profile))),
            (Task::Advise, Answer::Advice(advice, way)) => {
                self.advice = Some(*advice);
                self.ways.extend(way.map(|way| (None, way)));
            }
            (_, Answer::Ways(ways)) => {
                let start = if let Task::Try(series, _) = task { Some(series) } else { None };
                self.ways.extend(ways.into_iter().map(|way| (start, way)));
            }
            (Task::Sweep(series, station), Answer::Swept(predictions, findings)) => {
                self.swept.push((series, station, Ok((predictions, findings))));
            }
            _ => {}
        }
    }

    fn record_failure(&mut self, task: Task, why: String) -> Result<(), String> {
        match task {
            Task::Examine => self.examination = Examination::Refused(why),
            Task::Step(series) => self.of_mut(series).end_rows(why),
            Task::Predict(series, _) => self.of_mut(series).fail_prediction(why),
            Task::Sample(series, mesh, window) => {
                self.last_sampled = Some(SampledMesh { series, mesh, window, outcome: Err(why) });
            }
            Task::Solve(series, mesh) => self.solved.push((series, mesh, None)),
            Task::Sweep(series, station) => self.swept.push((series, station, Err(why))),
            Task::Split(..) | Task::Verify(_) | Task::Advise | Task::Try(..) | Task::Remedies => return Err(why),
        }
        Ok(())
    }
}
