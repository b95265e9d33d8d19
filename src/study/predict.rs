//! Solves coarse meshes until a model can predict the floor.

use std::time::Instant;

use super::history::{CHEAP_DOFS, History, MAX_SINGULAR};
use super::prediction::Prediction;
use super::scope;
use crate::analysis::measured::{self, Budget};
use crate::analysis::paper::{self, Constants, Step};
use crate::analysis::{Curve, ErrorModel, Forecast, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::fem::Series;
use crate::finding::{Finding, Findings};
use crate::problem::{Errors, Model, Split, Variable};
use crate::source::{Mesh, Source};
use crate::text::count;

/// Once the order has settled, the measured model solves no more DoFs than this.
const SETTLED_DOFS: u64 = 12_500;
/// It waits for the order to settle up to this size.
const PATIENCE: u64 = 200_000;
/// For a layer or wave it waits until so many levels past the mesh that resolves it, if that is within this size.
const LEVELS_PAST_A_LAYER: i32 = 6;
const PATIENCE_WITH_LAYERS: u64 = 2_000_000;
/// The paper's loop, which would run to N_max, gives up past this size.
const PAPERS_PATIENCE: u64 = 1 << 22;

/// The floor of each chosen variable that this series has.
pub fn predict(source: &dyn Source, model: Model, series: Series) -> Result<Vec<Prediction>> {
    let history = History::new(scope::family(source, series)?, source.options());
    Predictor { source, model, history }.predictions().map_err(|error| error.prefixed(format!("{series}: ")))
}

/// The predictions for every series, made side by side. A series that fails does not cost the others theirs.
pub fn predict_all(source: &dyn Source) -> Result<Vec<Prediction>> {
    let (all, model) = (scope::required_series(source)?, source.options().model);
    let attempt = |series: Series| {
        let history = History::new(scope::family(source, series)?, source.options());
        Predictor { source, model, history }.predictions()
    };
    let outcomes = source.machine().map(all.iter().copied(), |series| Ok(attempt(series)))?;
    source.machine().control.check()?;
    if let Err(first) = &outcomes[0]
        && outcomes.iter().all(Result::is_err)
    {
        return Err(first.clone().prefixed(format!("{}: ", all[0])));
    }
    let outcomes = outcomes.into_iter().zip(all);
    Ok(outcomes.flat_map(|(outcome, series)| outcome.unwrap_or_else(|cause| failed(source, series, cause))).collect())
}

fn failed(source: &dyn Source, series: Series, cause: Error) -> Vec<Prediction> {
    let findings = Findings::of_series(series, [Finding::SeriesFailed { cause }]);
    let nothing = Forecast::without_floor(Status::NotConverging, ErrorModel::default());
    let prediction =
        |variable| Prediction { findings: findings.clone(), ..Prediction::new(series, variable, nothing.clone()) };
    scope::variables(source, series).into_iter().map(prediction).collect()
}

struct Predictor<'a> {
    source: &'a dyn Source,
    model: Model,
    history: History,
}

impl Predictor<'_> {
    fn series(&self) -> Series {
        self.history.family.series()
    }

    /// Solves level after level, until the model has a prediction for each variable.
    fn predictions(mut self) -> Result<Vec<Prediction>> {
        let (start, variables) = (Instant::now(), scope::variables(self.source, self.series()));
        let (first, split) = match self.model {
            Model::Measured => (0, Split::Always),
            Model::Paper => (self.source.options().ref_min_for(self.series().degree) - 1, Split::Never),
        };
        let (mut predictions, mut singular): (Vec<Option<Prediction>>, u32) = (vec![None; variables.len()], 0);
        for mesh in Mesh::levels_from(first) {
            let end = match self.history.add(mesh, split).map(|measurement| measurement.failure) {
                Ok(failure) => failure.map(|failure| Finding::SolverFailed { level: None, failure }),
                Err(error) if error.kind() == ErrorKind::Singular && singular < MAX_SINGULAR => {
                    singular += 1;
                    continue;
                }
                Err(cause)
                    if matches!(cause.kind(), ErrorKind::Limit | ErrorKind::Singular)
                        && !self.history.measurements.is_empty() =>
                {
                    Some(Finding::FewMeshes { cause })
                }
                Err(error) => {
                    return Err(error.prefixed(format!("on {} DoFs, ", count(self.history.family.largest_dofs(mesh)))));
                }
            };
            for (slot, &variable) in predictions.iter_mut().zip(&variables).filter(|(slot, _)| slot.is_none()) {
                if let Some(forecast) = self.forecast(variable, end.as_ref())? {
                    let prediction = self.prediction(variable, forecast, end.as_ref())?;
                    *slot = Some(Prediction { seconds: start.elapsed().as_secs_f64(), ..prediction });
                }
            }
            if end.is_some() || predictions.iter().all(Option::is_some) {
                break;
            }
        }
        Ok(predictions.into_iter().flatten().collect())
    }

    fn last_mesh(&self) -> Mesh {
        self.history.measurements.last().map_or(Mesh::BASE, |last| last.mesh)
    }

    /// None if a finer mesh should be solved first. `end` is why none can be.
    fn forecast(&self, variable: Variable, end: Option<&Finding>) -> Result<Option<Forecast>> {
        let (curve, options) = (self.history.curve(variable), self.source.options());
        if self.model == Model::Measured {
            return Ok(measured::forecast(&curve, self.budget(&curve, end)));
        }
        let alpha_r = options.alpha_r_for(variable) * self.source.scaling_factors(self.series().method)?[variable];
        let constants = Constants { alpha_r, c_r: options.c_r_for(self.series().degree) };
        let gives_up = end.is_some() || curve.last().dofs > scope::affordable(options, PAPERS_PATIENCE);
        Ok(match paper::step(&curve, constants) {
            Step::Done(forecast) => Some(forecast),
            Step::PastTheFloor => Some(paper::from_coarse_meshes(&self.curve_from_the_base(variable)?, constants)),
            Step::Refine => gives_up.then(|| paper::without_order(&curve, constants)),
        })
    }

    fn budget(&self, curve: &Curve, end: Option<&Finding>) -> Budget {
        let (family, options) = (&self.history.family, self.source.options());
        let growth = libm::exp2(curve.theory.order_of(LEVELS_PAST_A_LAYER.into())) as u64;
        let past_the_layer = family.largest_dofs(family.resolving_mesh()).saturating_mul(growth);
        let patience = if past_the_layer <= PATIENCE_WITH_LAYERS { past_the_layer.max(PATIENCE) } else { PATIENCE };
        Budget {
            next: family.largest_dofs(self.last_mesh().refined()),
            settled: scope::affordable(options, SETTLED_DOFS),
            unsettled: scope::affordable(options, patience),
            is_spent: end.is_some(),
        }
    }

    /// Every level up to the last, including those that the paper's loop starts after.
    fn curve_from_the_base(&self, variable: Variable) -> Result<Curve> {
        let mut history = History::new(self.source.family(self.series())?, self.source.options());
        for mesh in Mesh::levels_from(0).take_while(|&mesh| mesh <= self.last_mesh()) {
            let split = if history.family.dofs(mesh) <= CHEAP_DOFS { Split::Always } else { Split::Never };
            match history.add(mesh, split) {
                Err(error) if error.kind() != ErrorKind::Singular => return Err(error),
                _ => {}
            }
        }
        Ok(history.curve(variable))
    }

    /// The forecast in the study's unit, with what is doubtful about it.
    fn prediction(&self, variable: Variable, forecast: Forecast, end: Option<&Finding>) -> Result<Prediction> {
        let (series, variables) = (self.series(), vec![variable]);
        let mut findings: Vec<Finding> = Vec::new();
        match (forecast.status, forecast.model.order) {
            // A prediction that was merely cut short says that instead.
            (Status::NotConverging, _) if end.is_none() || !self.history.is_resolved() => {
                findings.push(self.history.why_not_converging(variable));
            }
            (Status::Exact, _) => findings.push(Finding::InElementSpace { variables: variables.clone() }),
            (Status::ReducedOrder, Some(order)) => {
                findings.push(Finding::ReducedOrder { orders: vec![(variable, order)] });
            }
            _ => {}
        }
        if self.history.curve(variable).samples.iter().any(|sample| sample.iteration_dominates) {
            findings.push(Finding::IterationDominates);
        }
        findings.extend(end.cloned());
        let forecast = if let Some(unit) = scope::units(self.source, series.method)?[variable] {
            forecast.divided(unit)
        } else {
            findings.push(Finding::UndefinedError { variables });
            Forecast::without_floor(forecast.status, ErrorModel::default())
        };
        let is_scaled = self.model == Model::Paper || self.source.options().errors == Errors::Scaled;
        Ok(Prediction {
            largest_dofs: self.history.family.largest_dofs(self.last_mesh()),
            scale: if is_scaled { Some(self.source.scaling_factors(series.method)?[variable]) } else { None },
            findings: Findings::of_series(series, findings),
            ..Prediction::new(series, variable, forecast)
        })
    }
}
