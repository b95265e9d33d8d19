//! Does the worker's tasks with a [`Study`]. No other file of the dashboard computes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::task::{Answer, Request, Sampled, SweepPoint, Task};
use super::window::Window;
use super::worker::TaskRunner;
use crate::fem::Series;
use crate::problem::{Choice, Options, PerVariable, Posed, Position, Problem, Variable};
use crate::report::solution_charts::MAP_POINTS;
use crate::scalar::{ComplexDd, Dd, Ring, approximate};
use crate::source::Mesh;
use crate::study::{self, Change, Ladder, Means, Prediction, Refinement, Remedy, Study, SweptProblem, Way};
use crate::support::control::Control;
use crate::support::error::{Error, Result, unless_cancelled};

const PROFILE_POINTS: usize = 701;
const FIRST_LEVEL: u32 = 1;

#[derive(Default)]
pub struct StudyRunner {
    runs: HashMap<u64, RunningStudy>,
}

impl TaskRunner for StudyRunner {
    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer> {
        // Of all three variables, whichever are chosen, so that the user may look at any.
        let options = Options { variables: Variable::ALL.to_vec(), ..request.options.clone() };
        self.runs.retain(|run, _| request.kept_runs.contains(run));
        let others = self.runs.iter_mut().filter(|(run, _)| **run != request.version.run);
        others.flat_map(|(_, other)| other.ladders.values_mut()).for_each(Ladder::release);
        let current = match self.runs.entry(request.version.run) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let study = Study::with_control(&request.problem, &options, control)?;
                entry.insert(RunningStudy { study, ladders: HashMap::new(), is_adopting: false, swept: None })
            }
        };
        if current.is_adopting || *current.study.options() != options {
            current.adopt(request, options, control)?;
        }
        current.run(request, control)
    }
}

/// The study of one run, with what later tasks need from earlier ones.
struct RunningStudy {
    study: Study,
    ladders: HashMap<Series, Ladder>,
    /// Whether some ladders may still have other options than the study.
    is_adopting: bool,
    swept: Option<SweptProblem>,
}

impl RunningStudy {
    fn adopt(&mut self, request: &Request, options: Options, control: &Control) -> Result<()> {
        let machine = |options: &Options| (options.threads, options.max_memory);
        self.study = if machine(&options) == machine(self.study.options()) {
            self.study.with_options(options)?
        } else {
            Study::with_control(&request.problem, &options, control)?
        };
        self.is_adopting = true;
        for series in self.ladders.keys().copied().collect::<Vec<Series>>() {
            let adopted = self.ladders.get_mut(&series).map_or(Ok(()), |ladder| ladder.adopt(self.study.source()));
            // The next step will say why.
            if unless_cancelled(adopted)?.is_err() {
                self.ladders.remove(&series);
            }
        }
        self.is_adopting = false;
        Ok(())
    }

    fn run(&mut self, request: &Request, control: &Control) -> Result<Answer> {
        let source = self.study.source();
        match request.task {
            Task::Examine => {
                let refinements = self.ladders.values().map(Ladder::read).collect();
                let series = self.study.with_options(request.options.clone())?.series();
                Ok(Answer::Examined { findings: study::findings(source), series, refinements })
            }
            Task::Step(series) => self.with_ladder(series, Ladder::step),
            Task::Split(series, level) => self.with_ladder(series, |ladder| ladder.split(level)),
            Task::Predict(series, model) => study::predict(source, model, series).map(Answer::Predictions),
            Task::Sample(series, mesh, window) => self.sample(request, series, mesh, window),
            Task::Solve(series, mesh) => study::solve(source, series, mesh, &[]).map(Answer::Errors),
            Task::Verify(series) => {
                let own: Vec<Prediction> = request.predictions.iter().filter(|p| p.series == series).cloned().collect();
                let observed = self.ladders.get(&series).map(|ladder| study::verify(source, &own, &ladder.read()));
                Ok(Answer::Observed(observed.transpose()?.unwrap_or_default()))
            }
            Task::Advise => self.advise(request),
            Task::Try(series, change) => self.ways(request, Some((series, change))),
            Task::Remedies => self.ways(request, None),
            Task::Sweep(series, station) => self.sweep(request, series, station, control),
        }
    }

    fn with_ladder(
        &mut self,
        series: Series,
        advance: impl FnOnce(&mut Ladder) -> Result<Refinement>,
    ) -> Result<Answer> {
        // Only one ladder at a time holds on to a solution.
        for (other, ladder) in &mut self.ladders {
            if *other != series {
                ladder.release();
            }
        }
        let ladder = match self.ladders.entry(series) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Ladder::new(self.study.source(), series, FIRST_LEVEL)?),
        };
        advance(ladder).map(Answer::Rows)
    }

    fn sample(&self, request: &Request, series: Series, mesh: Mesh, window: Window) -> Result<Answer> {
        let source = self.study.source();
        let Posed::Interval(equation) = &request.problem.equation else {
            let profile = study::solve(source, series, mesh, &request.problem.equation.even_points(MAP_POINTS))?;
            return Ok(Answer::Sampled(Box::new(Sampled { profile, exact: PerVariable::default() })));
        };
        let points = window.points(equation.interval(), PROFILE_POINTS);
        let formulas = equation.exact.map_or(Vec::new(), Vec::from);
        let values = equation.compile(&formulas).sample::<ComplexDd>(&points, &source.machine().control)?;
        let exact =
            PerVariable::from_fn(|k| values.get(k as usize).into_iter().flatten().copied().map(approximate).collect());
        let points: Vec<Position> = points.into_iter().map(|x| [x, Dd::ZERO]).collect();
        Ok(Answer::Sampled(Box::new(Sampled { profile: study::solve(source, series, mesh, &points)?, exact })))
    }

    fn advise(&self, request: &Request) -> Result<Answer> {
        let (chosen, tolerance) = self.aimed(request)?;
        let series = chosen.series();
        let predictions: Vec<Prediction> =
            request.predictions.iter().filter(|p| series.contains(&p.series)).cloned().collect();
        let advice = study::without_remedies(chosen.source(), &predictions, tolerance)?;
        let checked = advice.mesh.filter(|mesh| advice.reachable && mesh.checked);
        let way = checked.map(|mesh| Way::of(self.study.source(), Means::of(&request.options), mesh)).transpose()?;
        Ok(Answer::Advice(Box::new(advice), way))
    }

    /// By one change to one series, or else by any.
    fn ways(&self, request: &Request, only: Option<(Series, Change)>) -> Result<Answer> {
        let (chosen, tolerance) = self.aimed(request)?;
        let remedies = match only {
            Some((series, change)) => {
                // The other method has other orders, so it may take any of the chosen degrees.
                let degrees =
                    if change == Change::Method { request.options.degrees.clone() } else { vec![series.degree] };
                let base = Options { methods: vec![series.method], degrees, ..request.options.clone() };
                Vec::from_iter(change.tried(chosen.source(), &base, tolerance)?)
            }
            None => study::remedies(chosen.source(), tolerance)?,
        };
        let way = |remedy: &Remedy| Way::of(self.study.source(), Means::of(&remedy.options), remedy.mesh);
        remedies.iter().map(way).collect::<Result<_>>().map(Answer::Ways)
    }

    /// The study of the chosen variables alone, and their target.
    fn aimed(&self, request: &Request) -> Result<(Study, f64)> {
        let tolerance = request.options.tolerance.ok_or_else(|| Error::input("there is no target"))?;
        Ok((self.study.with_options(request.options.clone())?, tolerance))
    }

    fn sweep(&mut self, request: &Request, series: Series, station: SweepPoint, control: &Control) -> Result<Answer> {
        let found = request.sweep.as_ref().and_then(|sweep| {
            let index = SweepPoint::all(sweep, &request.problem).iter().position(|&other| other == station)?;
            Some((sweep, index))
        });
        let (sweep, index) = found.ok_or_else(|| Error::input("the sweep has no such value"))?;
        self.swept.take_if(|swept| swept.sweep != *sweep);
        let swept =
            self.swept.get_or_insert_with(|| SweptProblem::new(Problem::clone(&request.problem), sweep.clone()));
        let source = swept.at(index, self.study.options(), control)?;
        Ok(Answer::Swept(study::predict(&*source, source.options().model, series)?, study::findings(&*source)))
    }
}
