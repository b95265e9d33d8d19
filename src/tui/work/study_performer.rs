//! Does the worker's tasks with a [`Study`]. No other file of the dashboard computes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::task::{Answer, Request, Task};
use super::worker::Performer;
use crate::control::Control;
use crate::error::Result;
use crate::fem::Series;
use crate::problem::{Choice, Options, Variable};
use crate::source::Mesh;
use crate::study::{self, Advice, Ladder, Prediction, Refinement, Study};

const PROFILE_POINTS: usize = 701;
const FIRST_LEVEL: u32 = 1;

#[derive(Default)]
pub struct StudyPerformer {
    current: Option<RunningStudy>,
}

impl Performer for StudyPerformer {
    fn perform(&mut self, request: &Request, control: &Control) -> Result<Answer> {
        let current = match self.current.take().filter(|current| current.run == request.run) {
            Some(current) => current,
            None => RunningStudy::new(request, control)?,
        };
        self.current.insert(current).perform(request)
    }
}

/// The study of one run, with what later tasks need from earlier ones.
struct RunningStudy {
    run: u64,
    /// Of all three variables, whichever are chosen, so that the user may look at any.
    study: Study,
    ladders: HashMap<Series, Ladder>,
    refinements: HashMap<Series, Refinement>,
    predictions: HashMap<Series, Vec<Prediction>>,
}

impl RunningStudy {
    fn new(request: &Request, control: &Control) -> Result<Self> {
        let options = Options { variables: Variable::ALL.to_vec(), ..request.options.clone() };
        Ok(Self {
            run: request.run,
            study: Study::with_control(&request.problem, &options, control)?,
            ladders: HashMap::new(),
            refinements: HashMap::new(),
            predictions: HashMap::new(),
        })
    }

    fn perform(&mut self, request: &Request) -> Result<Answer> {
        let study = &self.study;
        match request.task {
            Task::Examine => Ok(Answer::Examined { findings: study::findings(study.source()), series: study.series() }),
            Task::Step(series) => self.with_ladder(series, Ladder::step),
            Task::Split(series, level) => self.with_ladder(series, |ladder| ladder.split(level)),
            Task::Predict(series, model) => {
                let predictions = study::predict(study.source(), model, series)?;
                if model == study.options().model {
                    self.predictions.insert(series, predictions.clone());
                }
                Ok(Answer::Predictions(predictions))
            }
            Task::Sample(series, level) => {
                let points = request.problem.equation.even_points(PROFILE_POINTS);
                study::solve(study.source(), series, Mesh::at_level(level), &points).map(Answer::Profile)
            }
            Task::Verify(series) => match (self.predictions.get(&series), self.refinements.get(&series)) {
                (Some(predictions), Some(refinement)) => {
                    study::verify(study.source(), predictions, refinement).map(Answer::Observed)
                }
                _ => Ok(Answer::Observed(Vec::new())),
            },
            Task::Advise => self.advise(&request.options).map(Answer::Advice),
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
        let refinement = advance(ladder)?;
        self.refinements.insert(series, refinement.clone());
        Ok(Answer::Rows(refinement))
    }

    fn advise(&self, options: &Options) -> Result<Option<Advice>> {
        let chosen = self.study.with_options(options.clone())?;
        let known = chosen.series().into_iter().filter_map(|series| self.predictions.get(&series));
        let predictions: Vec<Prediction> = known.flatten().cloned().collect();
        chosen.advise(&predictions)
    }
}
