//! Does the worker's tasks with a [`Study`]. No other file of the dashboard computes.
//!
//! Each run that the dashboard keeps has a study here, and a ladder for each series that was stepped. The study
//! measures every variable, whichever the options choose, so that the user can look at any of them without a new solve.
//! Solutions are large, so only the ladder that was used last holds on to one.
//!
//! A *run* is one problem under one choice of the settings for solving it, and a *series* is a method with a degree. A
//! [`Ladder`] solves one series on ever finer meshes. The *source* of a study computes its errors, and has nothing to
//! do with the term f. A [`Way`] is a mesh of some series that was solved and found to meet the *target*, which is the
//! tolerance for the chosen variables. Its [`Means`] are the solver, the precision and the kind of mesh that it takes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::task::{Answer, Overview, Request, Sampled, SweepPoint, Swept, Task};
use super::window::Window;
use super::worker::TaskRunner;
use crate::fem::Series;
use crate::problem::{MeasuredVariable, Options, PerVariable, Posed, Position, Problem};
use crate::report::solution_charts::MAP_POINTS;
use crate::scalar::{ComplexDd, Dd, Ring, approximate};
use crate::source::{FIRST_LEVEL, Mesh};
use crate::study::{self, Change, Ladder, Means, Prediction, Remedy, Study, SweptProblem, Way};
use crate::support::control::Control;
use crate::support::error::{Error, Result, unless_cancelled};

/// The number of points in a chart along x.
const PROFILE_POINTS: usize = 701;

/// The studies of the runs that the user may come back to.
#[derive(Default)]
pub struct StudyRunner {
    by_run: HashMap<u64, RunStudy>,
}

impl TaskRunner for StudyRunner {
    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer> {
        self.free_other_runs(request);
        let current = match self.by_run.entry(request.version.run) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(RunStudy::open(request, control)?),
        };
        current.follow_options(request, control)?;
        current.run(request, control)
    }
}

impl StudyRunner {
    /// Drops the runs that the dashboard has dropped, and the solutions of every run but the requested one.
    fn free_other_runs(&mut self, request: &Request) {
        self.by_run.retain(|run, _| request.kept_runs.contains(run));
        for (&run, other) in &mut self.by_run {
            if run != request.version.run {
                other.ladders.values_mut().for_each(Ladder::release);
            }
        }
    }
}

/// The study of one run, with what later tasks need from earlier ones.
struct RunStudy {
    study: Study,
    ladders: HashMap<Series, Ladder>,
    /// True if a change of options was cancelled midway, so that some ladders may still have the old options.
    has_stale_ladders: bool,
    /// The problem of the last sweep, kept from one value of its parameter to the next.
    swept: Option<SweptProblem>,
}

impl RunStudy {
    fn open(request: &Request, control: &Control) -> Result<Self> {
        // Only an open study can tell which variables its source measures. Any beyond u and its derivatives are added
        // by `follow_options`.
        let options = request.options.choosing(&MeasuredVariable::all_derivatives());
        let study = Study::with_control(&request.problem, &options, control)?;
        Ok(Self { study, ladders: HashMap::new(), has_stale_ladders: false, swept: None })
    }

    /// Brings the study and its ladders to the options of a request, with every variable chosen.
    fn follow_options(&mut self, request: &Request, control: &Control) -> Result<()> {
        let options = request.options.choosing(&self.study.source().variables());
        let present = self.study.options();
        if options == *present && !self.has_stale_ladders {
            return Ok(());
        }

        // The threads and the limit of memory are fixed when a study is opened.
        let has_same_resources = options.threads == present.threads && options.max_memory == present.max_memory;
        self.study = if has_same_resources {
            self.study.with_options(options)?
        } else {
            Study::with_control(&request.problem, &options, control)?
        };

        self.has_stale_ladders = true;
        let all_series: Vec<Series> = self.ladders.keys().copied().collect();
        for series in all_series {
            // A ladder that cannot take the new options is dropped, and the next step in its series says why.
            if let Some(ladder) = self.ladders.get_mut(&series)
                && unless_cancelled(ladder.adopt(self.study.source()))?.is_err()
            {
                self.ladders.remove(&series);
            }
        }
        self.has_stale_ladders = false;
        Ok(())
    }

    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer> {
        let source = self.study.source();
        Ok(match request.task {
            Task::Examine => Answer::Examined(self.overview(request)?),
            Task::Step(series) => Answer::Rows(self.ladder(series)?.step()?),
            Task::Split(series, level) => Answer::Rows(self.ladder(series)?.split(level)?),
            Task::Predict(series, model) => Answer::Predictions(study::predict(source, model, series)?),
            Task::Sample(series, mesh, window) => Answer::Sampled(self.sample(request, series, mesh, window)?.into()),
            Task::Solve(series, mesh) => Answer::Errors(study::solve(source, series, mesh, &[])?),
            Task::Verify(series) => self.verify(request, series)?,
            Task::Advise => self.advise(request)?,
            Task::Try(series, change) => Answer::Ways(self.try_change(request, series, change)?),
            Task::Remedies => Answer::Ways(self.try_every_change(request)?),
            Task::Sweep(series, point) => Answer::Swept(self.sweep(request, series, point, control)?),
        })
    }

    /// A study of only those variables that the request's options choose.
    fn study_as_chosen(&self, request: &Request) -> Result<Study> {
        self.study.with_options(request.options.clone())
    }

    fn overview(&self, request: &Request) -> Result<Overview> {
        let chosen = self.study_as_chosen(request)?;
        Ok(Overview {
            findings: study::findings(self.study.source()),
            variables: self.study.source().variables(),
            chosen_variables: chosen.source().chosen_variables(),
            chosen_series: chosen.series(),
            refinements: self.ladders.values().map(Ladder::read).collect(),
        })
    }

    /// The ladder of a series, which is begun if need be. All other ladders let go of their solutions.
    fn ladder(&mut self, series: Series) -> Result<&mut Ladder> {
        for (&other, ladder) in &mut self.ladders {
            if other != series {
                ladder.release();
            }
        }
        Ok(match self.ladders.entry(series) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Ladder::new(self.study.source(), series, FIRST_LEVEL)?),
        })
    }

    /// Evaluates a solution across a window of the interval, or on an even grid over the whole rectangle.
    fn sample(&self, request: &Request, series: Series, mesh: Mesh, window: Window) -> Result<Sampled> {
        let source = self.study.source();
        let mut exact = PerVariable::default();
        let positions: Vec<Position> = match &request.problem.equation {
            Posed::Plane(_) => request.problem.equation.even_points(MAP_POINTS),
            Posed::Interval(equation) => {
                let points = window.points(equation.interval(), PROFILE_POINTS);
                if let Some(formulas) = equation.exact {
                    let values = equation.compile(&formulas).sample::<ComplexDd>(&points, &source.machine().control)?;
                    exact = PerVariable::from_fn(|variable| {
                        values[variable as usize].iter().copied().map(approximate).collect()
                    });
                }
                // A position has two coordinates, and on an interval y is zero.
                points.into_iter().map(|x| [x, Dd::ZERO]).collect()
            }
        };
        Ok(Sampled { profile: study::solve(source, series, mesh, &positions)?, exact })
    }

    /// Compares the predictions of a series with its ladder. Nothing is observed if the series has no ladder.
    fn verify(&self, request: &Request, series: Series) -> Result<Answer> {
        let observed = match self.ladders.get(&series) {
            Some(ladder) => study::verify(self.study.source(), &predictions_of(request, &[series]), &ladder.read())?,
            None => Vec::new(),
        };
        Ok(Answer::Observed(observed))
    }

    fn advise(&self, request: &Request) -> Result<Answer> {
        let tolerance = tolerance_of(request)?;
        let chosen = self.study_as_chosen(request)?;
        let predictions = predictions_of(request, &chosen.series());
        let advice = study::without_remedies(chosen.source(), &predictions, tolerance)?;

        let way = match advice.mesh {
            Some(mesh) if advice.reachable && mesh.checked => {
                Some(Way::of(self.study.source(), Means::of(&request.options), mesh)?)
            }
            _ => None,
        };
        Ok(Answer::Advice(Box::new(advice), way))
    }

    /// The way to the target by one change to one series, if there is such a way.
    fn try_change(&self, request: &Request, series: Series, change: Change) -> Result<Vec<Way>> {
        let tolerance = tolerance_of(request)?;
        let chosen = self.study_as_chosen(request)?;
        // The other method has other orders, so it may take any of the chosen degrees.
        let degrees = if change == Change::Method { request.options.degrees.clone() } else { vec![series.degree] };
        let before_change = Options { methods: vec![series.method], degrees, ..request.options.clone() };
        let remedy = change.tried(chosen.source(), &before_change, tolerance)?;
        self.ways_of(remedy.as_slice())
    }

    /// The ways to the target by any change to the best of the chosen series.
    fn try_every_change(&self, request: &Request) -> Result<Vec<Way>> {
        let tolerance = tolerance_of(request)?;
        let chosen = self.study_as_chosen(request)?;
        self.ways_of(&study::remedies(chosen.source(), tolerance)?)
    }

    fn ways_of(&self, remedies: &[Remedy]) -> Result<Vec<Way>> {
        remedies.iter().map(|remedy| Way::of(self.study.source(), Means::of(&remedy.options), remedy.mesh)).collect()
    }

    /// Predicts the floors of a series at one value of the request's sweep.
    fn sweep(&mut self, request: &Request, series: Series, point: SweepPoint, control: &Control) -> Result<Swept> {
        let no_such_value = || Error::input("the sweep has no such value");
        let sweep = request.sweep.as_ref().ok_or_else(no_such_value)?;
        let points = SweepPoint::all(sweep, &request.problem);
        let index = points.iter().position(|&other| other == point).ok_or_else(no_such_value)?;

        self.swept.take_if(|swept| swept.sweep != *sweep);
        let swept =
            self.swept.get_or_insert_with(|| SweptProblem::new(Problem::clone(&request.problem), sweep.clone()));
        let source = swept.at(index, self.study.options(), control)?;
        let predictions = study::predict(&*source, source.options().model, series)?;
        Ok(Swept { predictions, findings: study::findings(&*source) })
    }
}

fn tolerance_of(request: &Request) -> Result<f64> {
    request.options.tolerance.ok_or_else(|| Error::input("there is no target"))
}

/// The predictions that a request brings for some series.
fn predictions_of(request: &Request, series: &[Series]) -> Vec<Prediction> {
    request.predictions.iter().filter(|prediction| series.contains(&prediction.series)).cloned().collect()
}
