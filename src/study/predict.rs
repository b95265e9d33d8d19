//! Solves coarse meshes until a model can predict the floor.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Instant;

use super::history::{CHEAP_DOFS, History, MAX_SINGULAR};
use super::prediction::{Capped, Prediction};
use super::{audit, scope};
use crate::analysis::measured::{self, Budget};
use crate::analysis::paper::{self, Constants, Step};
use crate::analysis::{Curve, ErrorModel, Forecast, Status};
use crate::fem::Series;
use crate::finding::{Contradiction, Finding, Findings};
use crate::problem::{Errors, MeshKind, Model, Split, Variable};
use crate::source::{Mesh, Source};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::text::count;

/// Once the order has settled, the measured model solves no more DoFs than this.
const SETTLED_DOFS: u64 = 12_500;
/// It waits for the order to settle up to this size.
const PATIENCE: u64 = 200_000;
/// For a layer or wave it waits until so many levels past the mesh that resolves it, if that is within this size.
const LEVELS_PAST_A_LAYER: u32 = 6;
const PATIENCE_WITH_LAYERS: u64 = 2_000_000;
/// An adapted mesh resolves the problem from the start, so its order shows within this size, or else by this level.
const ADAPTED_PATIENCE: u64 = 50_000;
const ADAPTED_LEVELS: u32 = 3;
/// The paper's loop, which would run to N_max, gives up past this size.
const PAPERS_PATIENCE: u64 = 1 << 22;
/// A floor is partly luck, so it is contradicted only by a true error this many times larger.
const CONTRADICTION: f64 = 10.0;
/// Dividing a cell at a singular point gains little, and cannot be counted on to gain more than this.
const UNGRADED_GAIN: f64 = 100.0;

/// The floor of each chosen variable that this series has.
pub fn predict(source: &dyn Source, model: Model, series: Series) -> Result<Vec<Prediction>> {
    Predictor::new(source, model, series)?.predictions().map_err(|error| error.prefixed(format!("{series}: ")))
}

/// The predictions for every series, made side by side. A series that fails does not cost the others theirs.
pub fn predict_all(source: &dyn Source) -> Result<Vec<Prediction>> {
    let (all, model) = (scope::required_series(source)?, source.options().model);
    let attempt = |series: Series| Predictor::new(source, model, series)?.predictions();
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

impl<'a> Predictor<'a> {
    fn new(source: &'a dyn Source, model: Model, series: Series) -> Result<Self> {
        Ok(Self { source, model, history: History::new(scope::family(source, series)?, source.options()) })
    }

    fn series(&self) -> Series {
        self.history.family.series()
    }

    /// Solves level after level, until the model has a prediction for each variable.
    fn predictions(mut self) -> Result<Vec<Prediction>> {
        let (start, variables) = (Instant::now(), scope::variables(self.source, self.series()));
        let (first, split) = match self.model {
            Model::Measured => (0, Split::Always),
            Model::Paper => {
                (self.source.options().ref_min_for(self.series().degree, self.source.dimension()) - 1, Split::Never)
            }
        };
        let (mut predictions, mut singular): (Vec<Option<Prediction>>, u32) = (vec![None; variables.len()], 0);
        for mesh in Mesh::levels_from(first) {
            let end = match self.history.add(mesh, split).map(|measurement| measurement.failure) {
                Ok(failure) => failure.map(|failure| Finding::SolverFailed { level: None, failure }),
                Err(error)
                    if error.kind() == ErrorKind::Singular && (singular < MAX_SINGULAR || self.is_too_coarse(mesh)) =>
                {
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
                    let error = error.prefixed(format!("on {} DoFs, ", count(self.history.family.largest_dofs(mesh))));
                    return Err(scope::with_a_way_out(error, &*self.history.family, mesh));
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
        let mut predictions: Vec<Prediction> = predictions.into_iter().flatten().collect();
        self.audit(&mut predictions)?;
        Ok(predictions)
    }

    /// Whether a mesh that has no solution is no reason to stop.
    fn is_too_coarse(&self, mesh: Mesh) -> bool {
        self.history.family.may_lack_a_solution(mesh) && self.history.family.largest_dofs(mesh) <= self.patience()
    }

    /// Holds the error on the mesh nearest to each floor against the true one.
    fn audit(&mut self, predictions: &mut [Prediction]) -> Result<()> {
        let (series, options) = (self.series(), self.source.options());
        let (units, mut audits) = (scope::units(self.source, series.method)?, BTreeMap::new());
        for prediction in predictions {
            let variable = prediction.variable;
            let (Some(e_min), Some(n_opt), Some(unit)) = (prediction.e_min, prediction.n_opt, units[variable]) else {
                continue;
            };
            let Some((mesh, measured)) = self.witness(prediction, n_opt) else { continue };
            let dofs = self.history.family.dofs(mesh);
            let audit = match audits.entry(mesh) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(self.history.family.audit(mesh)?),
            };
            let Some(audit) = audit else { continue };
            let stated = e_min.max(measured / unit);
            let contradicted = audit::error_above(audit, variable, CONTRADICTION * stated * unit, options)
                .map(|actual| Finding::Contradicted(Contradiction { variable, dofs, stated, actual: actual / unit }));
            let is_ungraded = self.history.family.ungraded_error(variable) > UNGRADED_GAIN * e_min * unit;
            let ungraded = is_ungraded.then(|| Finding::GradingEnds { variables: vec![variable] });
            if let Some(doubt) = contradicted.or(audit::unknown(audit, variable)).or(ungraded) {
                prediction.is_doubtful = true;
                prediction.findings.add(series, doubt);
            }
        }
        Ok(())
    }

    /// The solved mesh nearest to a floor, and the error that was measured there.
    fn witness(&self, prediction: &Prediction, n_opt: f64) -> Option<(Mesh, f64)> {
        let History { family, measurements, .. } = &self.history;
        // The paper's model takes such a floor from meshes before its first, where the error is the floor itself.
        let was_seen = matches!(prediction.status, Status::Exact | Status::RoundOffFirst);
        let mut earlier = Mesh::levels_from(0).take_while(|&mesh| mesh < measurements[0].mesh);
        if was_seen && let Some(mesh) = earlier.find(|&mesh| family.dofs(mesh) as f64 == n_opt) {
            return Some((mesh, 0.0));
        }
        let rows = measurements.iter().filter_map(|row| Some((row.mesh, row.error(prediction.variable)?)));
        let remoteness = |mesh: Mesh| libm::log(family.dofs(mesh) as f64 / n_opt).abs();
        rows.min_by(|a, b| remoteness(a.0).total_cmp(&remoteness(b.0)))
    }

    /// Where the limits end the way to a predicted floor.
    fn capped(&self, forecast: &Forecast) -> Option<Capped> {
        let (family, n_opt) = (&self.history.family, forecast.n_opt?);
        let last = Mesh::finest_where(&|mesh| family.limit(mesh).is_none());
        let (dofs, limit) = (family.dofs(last), family.limit(Mesh::divided(last.divisions() + 1))?);
        let error = forecast.model.truncation_at(dofs as f64) + forecast.model.round_off_at(dofs as f64);
        (n_opt > dofs as f64).then_some(Capped { error: error.max(forecast.e_min?), dofs, limit })
    }

    fn last_mesh(&self) -> Mesh {
        self.history.measurements.last().map_or(Mesh::BASE, |last| last.mesh)
    }

    /// None if a finer mesh should be solved first. `end` is why none can be.
    fn forecast(&self, variable: Variable, end: Option<&Finding>) -> Result<Option<Forecast>> {
        let (curve, options) = (self.history.curve(variable), self.source.options());
        if self.model == Model::Measured {
            let is_hopeless = curve.last().dofs > SETTLED_DOFS && self.has_no_norm(variable)?;
            return Ok(measured::forecast(&curve, self.budget(end.is_some() || is_hopeless)));
        }
        let alpha_r = options.alpha_r_for(variable) * self.source.scaling_factors(self.series().method)?[variable];
        let constants = Constants { alpha_r, c_r: options.c_r_for(self.series().degree) };
        let gives_up = end.is_some() || curve.last().dofs > scope::affordable(self.source, PAPERS_PATIENCE);
        Ok(match paper::step(&curve, constants) {
            Step::Done(forecast) => Some(forecast),
            Step::PastTheFloor => Some(paper::from_coarse_meshes(&self.curve_from_the_base(variable)?, constants)),
            Step::Refine => gives_up.then(|| paper::without_order(&curve, constants)),
        })
    }

    /// Then no mesh has a finite error.
    fn has_no_norm(&self, variable: Variable) -> Result<bool> {
        Ok(unless_cancelled(self.source.norms())?.is_ok_and(|norms| norms[variable].is_nan()))
    }

    /// The most DoFs to solve while waiting for the order to settle.
    fn patience(&self) -> u64 {
        let (family, options) = (&self.history.family, self.source.options());
        let growth = 1 << (self.source.dimension() * LEVELS_PAST_A_LAYER);
        let past_the_layer = family.largest_dofs(family.resolving_mesh()).saturating_mul(growth);
        let patience = if options.mesh == MeshKind::Adapted {
            family.largest_dofs(Mesh::at_level(ADAPTED_LEVELS)).clamp(ADAPTED_PATIENCE, PATIENCE_WITH_LAYERS)
        } else if past_the_layer <= PATIENCE_WITH_LAYERS {
            past_the_layer.max(PATIENCE)
        } else {
            PATIENCE
        };
        scope::affordable(self.source, patience)
    }

    fn budget(&self, is_spent: bool) -> Budget {
        Budget {
            next: self.history.family.largest_dofs(self.last_mesh().refined()),
            settled: scope::affordable(self.source, SETTLED_DOFS),
            unsettled: self.patience(),
            is_spent,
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
            (Status::NotConverging, _) if self.has_no_norm(variable)? => {
                findings.push(Finding::Unsettled { variables: variables.clone() });
            }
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
            capped: self.capped(&forecast),
            findings: Findings::of_series(series, findings),
            ..Prediction::new(series, variable, forecast)
        })
    }
}
