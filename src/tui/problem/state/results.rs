//! What the worker has found out in one run, which is one problem under one choice of the settings for solving it.
//!
//! Every answer is kept, and so is every failure, so that the scheduler does not ask for the same task again. Settings
//! that change no solve, such as the tolerance or the unit of errors, may change within a run. Only the results that
//! depend on them are then dropped.
//!
//! A *series* is a method with a degree. A [`Way`] is a mesh of some series that was solved and found to meet the
//! *target*, which is the tolerance for the chosen variables.

use std::collections::HashMap;

use super::series_results::SeriesResults;
use crate::fem::Series;
use crate::finding::Findings;
use crate::problem::{MeasuredVariable, Options, Setting, changes};
use crate::source::Mesh;
use crate::study::{Advice, Prediction, Profile, Way};
use crate::support::sort::sort_by;
use crate::tui::problem::work::task::{Answer, Overview, ResultsVersion, Sampled, SweepPoint, Swept, Task};
use crate::tui::problem::work::window::Window;

/// The settings that change the unit of errors: absolute, relative or scaled, and how the scale is estimated.
const UNIT_SETTINGS: [&str; 3] = ["errors", "ref_min", "c_s"];
/// The settings that change what each model predicts, besides the [`UNIT_SETTINGS`].
const PREDICTION_SETTINGS: [&str; 4] = ["max_dofs", "max_memory", "c_r", "alpha_r"];
/// The settings that say what the target is.
const TARGET_SETTINGS: [&str; 2] = ["tolerance", "variables"];
/// The settings that say which series are studied.
const SERIES_SETTINGS: [&str; 2] = ["methods", "degrees"];

/// The outcome of the checks that come before any solve.
#[derive(Debug, Default)]
pub enum Examination {
    #[default]
    Pending,
    Passed {
        findings: Findings,
    },
    /// The problem cannot be studied, for this reason.
    Refused(String),
}

/// The results of one run.
#[derive(Debug)]
pub struct RunResults {
    version: ResultsVersion,
    options: Options,
    examination: Examination,
    /// Every variable whose error is measured. Until the problem has been examined, they are u and its derivatives.
    variables: Vec<MeasuredVariable>,
    /// The variables that the options ask for, and that the tolerance is for.
    chosen_variables: Vec<MeasuredVariable>,
    /// The series that the options ask for, and that apply to the problem.
    chosen_series: Vec<Series>,
    by_series: HashMap<Series, SeriesResults>,
    advice: Option<Advice>,
    /// The ways to the target, in the order in which they were found.
    ways: Vec<FoundWay>,
    last_sampled: Option<SampledMesh>,
    /// The solves for the chart against the degree.
    solved: Vec<SolvedMesh>,
    sweep: Vec<SweepResult>,
    /// The tasks that need doing only once, and have been done.
    finished: Vec<Task>,
}

#[derive(Debug)]
struct FoundWay {
    /// The series that the way is a change to. A way without a start is offered for every series.
    start: Option<Series>,
    way: Way,
}

/// The solution on one mesh, evaluated for a chart.
#[derive(Debug)]
pub struct SampledMesh {
    series: Series,
    mesh: Mesh,
    /// The stretch of the interval that was sampled.
    pub window: Window,
    /// The values, or the reason why there are none.
    pub outcome: Result<Box<Sampled>, String>,
}

/// The true errors of one series on one mesh, for the chart against the degree.
#[derive(Debug)]
pub struct SolvedMesh {
    pub series: Series,
    mesh: Mesh,
    /// There is no profile if the solve failed.
    pub profile: Option<Profile>,
}

impl SolvedMesh {
    pub fn error(&self, variable: MeasuredVariable) -> Option<f64> {
        Some(self.profile.as_ref()?.errors.get(variable)?.error)
    }
}

/// What one series gave at one value of a sweep.
#[derive(Debug)]
pub struct SweepResult {
    pub series: Series,
    point: SweepPoint,
    /// The predictions and findings, or the reason why there are none.
    pub outcome: Result<Swept, String>,
}

impl RunResults {
    pub fn new(run: u64, options: &Options) -> Self {
        Self {
            version: ResultsVersion { run, revision: 0 },
            options: options.clone(),
            examination: Examination::Pending,
            variables: MeasuredVariable::all_derivatives(),
            chosen_variables: options.chosen_variables(),
            chosen_series: Vec::new(),
            by_series: HashMap::new(),
            advice: None,
            ways: Vec::new(),
            last_sampled: None,
            solved: Vec::new(),
            sweep: Vec::new(),
            finished: Vec::new(),
        }
    }

    pub fn version(&self) -> ResultsVersion {
        self.version
    }

    pub fn examination(&self) -> &Examination {
        &self.examination
    }

    pub fn variables(&self) -> &[MeasuredVariable] {
        &self.variables
    }

    pub fn chosen_variables(&self) -> &[MeasuredVariable] {
        &self.chosen_variables
    }

    pub fn chosen_series(&self) -> &[Series] {
        &self.chosen_series
    }

    /// The chosen series, the one on show, and any other that the user has looked at, in order.
    pub fn listed(&self, shown: Series) -> Vec<Series> {
        let mut all = self.chosen_series.clone();
        all.extend(self.by_series.keys());
        all.push(shown);
        sort_by(&mut all, Ord::cmp);
        all.dedup();
        all
    }

    pub fn of(&self, series: Series) -> &SeriesResults {
        self.by_series.get(&series).unwrap_or(SeriesResults::nothing())
    }

    /// The results of a series, to be changed. The series is listed from then on.
    pub fn of_mut(&mut self, series: Series) -> &mut SeriesResults {
        self.by_series.entry(series).or_default()
    }

    /// All known predictions of the chosen model.
    pub fn predictions(&self) -> Vec<Prediction> {
        self.by_series.values().flat_map(|results| results.predictions(self.options.model)).cloned().collect()
    }

    pub fn advice(&self) -> Option<&Advice> {
        self.advice.as_ref()
    }

    /// The checked ways from a series to the target. Of ways that differ only in their mesh, the smallest is given.
    pub fn ways(&self, from: Series) -> Vec<&Way> {
        let mut ways: Vec<&Way> = Vec::new();
        for FoundWay { start, way } in &self.ways {
            if start.is_some_and(|start| start != from) {
                continue;
            }
            match ways.iter_mut().find(|known| known.mesh.series == way.mesh.series && known.means == way.means) {
                Some(known) if way.mesh.dofs < known.mesh.dofs => *known = way,
                Some(_) => {}
                None => ways.push(way),
            }
        }
        ways
    }

    /// The solution of a series on a mesh, if no other solution has been sampled since.
    pub fn sampled(&self, series: Series, mesh: Mesh) -> Option<&SampledMesh> {
        self.last_sampled.as_ref().filter(|sampled| sampled.series == series && sampled.mesh == mesh)
    }

    /// The solves on one mesh, in the order in which they were made.
    pub fn solved_on(&self, mesh: Mesh) -> impl Iterator<Item = &SolvedMesh> {
        self.solved.iter().filter(move |solved| solved.mesh == mesh)
    }

    /// The results of every series that has been swept through this point.
    pub fn swept(&self, point: SweepPoint) -> impl Iterator<Item = &SweepResult> {
        self.sweep.iter().filter(move |result| result.point == point)
    }

    pub fn has_finished(&self, task: Task) -> bool {
        self.finished.contains(&task)
    }

    /// Takes options that change no solve, and drops only the results that they do change.
    pub fn adopt(&mut self, options: &Options) {
        let changed = changes(&self.options, options);
        if changed.is_empty() {
            return;
        }
        self.options = options.clone();
        self.version.revision += 1;

        // The problem is examined again under the new options, and what failed gets another try.
        self.finished.retain(|&task| task != Task::Examine);
        self.solved.retain(|solved| solved.profile.is_some());
        self.last_sampled.take_if(|sampled| sampled.outcome.is_err());

        if includes_any(&changed, &["variables"]) {
            self.chosen_variables = options.chosen_variables();
        }
        if includes_any(&changed, &UNIT_SETTINGS) {
            self.forget_errors();
        }
        if includes_any(&changed, &PREDICTION_SETTINGS) {
            self.forget_predictions();
        }
        if includes_any(&changed, &["model"]) {
            self.forget_uses_of_predictions();
        }
        if includes_any(&changed, &TARGET_SETTINGS) {
            self.forget_target();
        }
        if includes_any(&changed, &SERIES_SETTINGS) {
            self.forget_ways();
        }
    }

    /// Drops everything that is in the unit of errors. The worker has the rows, and gives them back in the new unit.
    fn forget_errors(&mut self) {
        for results in self.by_series.values_mut() {
            results.set_refinement(None);
        }
        self.solved.clear();
        self.forget_predictions();
        self.forget_target();
    }

    fn forget_predictions(&mut self) {
        self.finished.retain(|task| !matches!(task, Task::Predict(..)));
        for results in self.by_series.values_mut() {
            results.forget_predictions();
        }
        self.forget_uses_of_predictions();
    }

    /// Drops what was made from the chosen model's predictions: their verification, the sweep and the ways.
    fn forget_uses_of_predictions(&mut self) {
        self.finished.retain(|task| !matches!(task, Task::Verify(_)));
        for results in self.by_series.values_mut() {
            results.set_verified(Vec::new());
        }
        self.sweep.clear();
        self.forget_ways();
    }

    /// Drops the ways to the target, and also the mesh of any way that was applied.
    fn forget_target(&mut self) {
        for results in self.by_series.values_mut() {
            results.set_applied_way(None);
        }
        self.forget_ways();
    }

    fn forget_ways(&mut self) {
        self.finished.retain(|task| !matches!(task, Task::Advise | Task::Try(..) | Task::Remedies));
        self.ways.clear();
        self.advice = None;
    }

    /// Keeps the answer to a task, or why it failed. A failure that has no place among the results is handed back.
    pub fn record(&mut self, task: Task, answer: Result<Answer, String>) -> Result<(), String> {
        if task.is_done_once() {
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
            (Task::Examine, Answer::Examined(overview)) => self.record_overview(overview),
            (Task::Step(series) | Task::Split(series, _), Answer::Rows(refinement)) => {
                // New rows may move the floor that the prediction was verified against.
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
            (Task::Solve(series, mesh), Answer::Errors(profile)) => {
                self.solved.push(SolvedMesh { series, mesh, profile: Some(profile) });
            }
            (Task::Advise, Answer::Advice(advice, way)) => {
                self.advice = Some(*advice);
                self.record_ways(None, Vec::from_iter(way));
            }
            (Task::Try(series, _), Answer::Ways(ways)) => self.record_ways(Some(series), ways),
            (Task::Remedies, Answer::Ways(ways)) => self.record_ways(None, ways),
            (Task::Sweep(series, point), Answer::Swept(swept)) => {
                self.sweep.push(SweepResult { series, point, outcome: Ok(swept) });
            }
            // The worker gives no other answer to any task.
            _ => {}
        }
    }

    fn record_overview(&mut self, overview: Overview) {
        self.examination = Examination::Passed { findings: overview.findings };
        self.variables = overview.variables;
        self.chosen_variables = overview.chosen_variables;
        self.chosen_series = overview.chosen_series;
        for (&series, results) in &mut self.by_series {
            let refinement = overview.refinements.iter().find(|refinement| refinement.series == series);
            results.set_refinement(refinement.cloned());
        }
    }

    fn record_ways(&mut self, start: Option<Series>, ways: Vec<Way>) {
        self.ways.extend(ways.into_iter().map(|way| FoundWay { start, way }));
    }

    fn record_failure(&mut self, task: Task, why: String) -> Result<(), String> {
        match task {
            Task::Examine => self.examination = Examination::Refused(why),
            Task::Step(series) => self.of_mut(series).end_rows(why),
            Task::Predict(series, _) => self.of_mut(series).fail_prediction(why),
            Task::Sample(series, mesh, window) => {
                self.last_sampled = Some(SampledMesh { series, mesh, window, outcome: Err(why) });
            }
            Task::Solve(series, mesh) => self.solved.push(SolvedMesh { series, mesh, profile: None }),
            Task::Sweep(series, point) => self.sweep.push(SweepResult { series, point, outcome: Err(why) }),
            Task::Split(..) | Task::Verify(_) | Task::Advise | Task::Try(..) | Task::Remedies => return Err(why),
        }
        Ok(())
    }
}

/// Whether any of the changed settings has one of these names.
fn includes_any(changed: &[(&Setting, String)], names: &[&str]) -> bool {
    changed.iter().any(|(setting, _)| names.contains(&setting.name))
}
