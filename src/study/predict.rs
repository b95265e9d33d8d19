//! Predicts floors from coarse meshes. The floor E_min is the lowest error before round-off takes over, and N_opt is
//! the number of DoFs at which it lies.
//!
//! A [`Predictor`] solves level after level, and after each it asks the chosen model in `analysis` for a forecast of
//! each variable. It stops as soon as every variable has one. Last, it checks the errors that the forecasts rest on
//! against the true errors, and marks a prediction as doubtful if they disagree.
//!
//! There are two models. The *measured* model measures round-off, by solving each mesh again in higher precision. The
//! *paper's* model, from the paper of Liu et al., takes round-off from that paper's constants. Both wait for the
//! observed order of convergence to *settle*.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Instant;

use super::history::{CHEAP_DOFS, History, MAX_SINGULAR};
use super::prediction::{Capped, Prediction};
use super::{scope, true_error};
use crate::analysis::measured::{self, Budget};
use crate::analysis::paper::{self, Constants, Step};
use crate::analysis::{Curve, ErrorModel, Forecast, Status};
use crate::fem::Series;
use crate::finding::{Contradiction, Finding, Findings};
use crate::problem::{Errors, MeasuredVariable, MeshKind, Model, Split};
use crate::source::{Mesh, Source, TrueErrors};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::text::count;

/// Once the order has settled, the measured model solves no mesh with more DoFs than this.
const SETTLED_DOFS: u64 = 12_500;
/// While the order has not settled, the measured model solves meshes with up to this many DoFs.
const UNSETTLED_DOFS: u64 = 200_000;
/// With a thin layer or a short wave, the order may take this many more levels to settle, counted from the first mesh
/// that resolves the layer or wave.
const LEVELS_PAST_A_LAYER: u32 = 6;
/// The levels past a layer are granted only if they stay within this many DoFs.
const UNSETTLED_DOFS_WITH_LAYERS: u64 = 2_000_000;
/// An adapted mesh resolves the problem from the start, so its order settles within this many DoFs.
const UNSETTLED_DOFS_IF_ADAPTED: u64 = 50_000;
/// An adapted mesh whose base is large still gets this many levels for its order to settle.
const ADAPTED_LEVELS: u32 = 3;
/// The paper's loop would run to its limit on DoFs, N_max. Here it gives up past this many DoFs.
const PAPER_MODEL_DOFS: u64 = 1 << 22;
/// A floor is partly luck, so it is contradicted only by a true error this many times larger.
const CONTRADICTION_FACTOR: f64 = 10.0;
/// Refining is trusted to lower the error in the cells at a singular point by at most this factor.
const UNGRADED_GAIN: f64 = 100.0;

/// The floor of each chosen variable that this series has.
pub fn predict(source: &dyn Source, model: Model, series: Series) -> Result<Vec<Prediction>> {
    Predictor::new(source, model, series)?.predictions().map_err(|error| error.prefixed(format!("{series}: ")))
}

/// The predictions for every chosen series, made in parallel. It is an error only if every series fails.
pub fn predict_all(source: &dyn Source) -> Result<Vec<Prediction>> {
    let all_series = scope::required_series(source)?;
    let model = source.options().model;
    let attempt = |series: Series| Predictor::new(source, model, series)?.predictions();
    let outcomes = source.machine().map(all_series.iter().copied(), |series| Ok(attempt(series)))?;
    source.machine().control.check()?;

    if let Err(first) = &outcomes[0]
        && outcomes.iter().all(Result::is_err)
    {
        return Err(first.clone().prefixed(format!("{}: ", all_series[0])));
    }
    let mut predictions = Vec::new();
    for (outcome, series) in outcomes.into_iter().zip(all_series) {
        predictions.extend(outcome.unwrap_or_else(|cause| failed(source, series, cause)));
    }
    Ok(predictions)
}

/// Predictions without a floor, for a series that could not be solved.
fn failed(source: &dyn Source, series: Series, cause: Error) -> Vec<Prediction> {
    let findings = Findings::of_series(series, [Finding::SeriesFailed { cause }]);
    let no_floor = Forecast::without_floor(Status::NotConverging, ErrorModel::default());
    let prediction =
        |variable| Prediction { findings: findings.clone(), ..Prediction::new(series, variable, no_floor.clone()) };
    scope::variables(source, series).into_iter().map(prediction).collect()
}

/// Makes the predictions for one series.
struct Predictor<'a> {
    source: &'a dyn Source,
    model: Model,
    history: History,
    /// How many meshes were singular, and were passed over.
    singular_meshes: u32,
}

/// What came of trying to solve one more level.
enum Progress {
    Solved,
    /// The mesh was singular, and a finer one may not be.
    Skipped,
    /// No finer mesh can be solved, for this reason.
    Ended(Finding),
}

impl<'a> Predictor<'a> {
    fn new(source: &'a dyn Source, model: Model, series: Series) -> Result<Self> {
        let history = History::new(scope::family(source, series)?, source.options());
        Ok(Self { source, model, history, singular_meshes: 0 })
    }

    fn series(&self) -> Series {
        self.history.family.series()
    }

    /// Solves level after level, until the model has a prediction for each variable.
    fn predictions(mut self) -> Result<Vec<Prediction>> {
        let start = Instant::now();
        let variables = scope::variables(self.source, self.series());
        let first_level = match self.model {
            Model::Measured => 0,
            // The paper first tests the order at level REF_min, and an order takes the level before it too.
            Model::Paper => self.source.options().ref_min_for(self.series().degree, self.source.dimension()) - 1,
        };

        let mut predictions: Vec<Option<Prediction>> = vec![None; variables.len()];
        for mesh in Mesh::levels_from(first_level) {
            let end = match self.solve(mesh)? {
                Progress::Solved => None,
                Progress::Skipped => continue,
                Progress::Ended(why) => Some(why),
            };
            for (slot, &variable) in predictions.iter_mut().zip(&variables) {
                if slot.is_none()
                    && let Some(forecast) = self.forecast(variable, end.is_some())?
                {
                    let prediction = self.prediction(variable, forecast, end.as_ref())?;
                    *slot = Some(Prediction { seconds: start.elapsed().as_secs_f64(), ..prediction });
                }
            }
            if end.is_some() || predictions.iter().all(Option::is_some) {
                break;
            }
        }

        let mut predictions: Vec<Prediction> = predictions.into_iter().flatten().collect();
        self.mark_doubtful(&mut predictions)?;
        Ok(predictions)
    }

    /// Adds a mesh to the history. Only the measured model needs its errors split.
    fn solve(&mut self, mesh: Mesh) -> Result<Progress> {
        let split = if self.model == Model::Measured { Split::Always } else { Split::Never };
        let error = match self.history.add(mesh, split).map(|measurement| measurement.failure) {
            Ok(None) => return Ok(Progress::Solved),
            Ok(Some(failure)) => return Ok(Progress::Ended(Finding::SolverFailed { level_number: None, failure })),
            Err(error) => error,
        };

        let family = &*self.history.family;
        let is_singular = error.kind() == ErrorKind::Singular;
        let is_too_coarse = family.may_lack_a_solution(mesh) && family.largest_dofs(mesh) <= self.unsettled_dofs();
        if is_singular && (self.singular_meshes < MAX_SINGULAR || is_too_coarse) {
            self.singular_meshes += 1;
            return Ok(Progress::Skipped);
        }
        if (is_singular || error.kind() == ErrorKind::Limit) && !self.history.measurements.is_empty() {
            return Ok(Progress::Ended(Finding::FewMeshes { cause: error }));
        }
        let error = error.prefixed(format!("on {} DoFs, ", count(family.largest_dofs(mesh))));
        Err(scope::with_remedy(error, family, mesh))
    }

    /// The model's forecast for a variable, or `None` if a finer mesh should be solved first.
    fn forecast(&self, variable: MeasuredVariable, has_ended: bool) -> Result<Option<Forecast>> {
        let curve = self.history.curve(variable);
        match self.model {
            Model::Measured => self.measured_forecast(variable, &curve, has_ended),
            Model::Paper => self.paper_forecast(variable, &curve, has_ended),
        }
    }

    fn measured_forecast(
        &self,
        variable: MeasuredVariable,
        curve: &Curve,
        has_ended: bool,
    ) -> Result<Option<Forecast>> {
        let has_no_finite_error = curve.last().dofs > SETTLED_DOFS && self.has_no_norm(variable)?;
        let budget = Budget {
            next: self.history.family.largest_dofs(self.history.last_mesh().refined()),
            settled: scope::affordable(self.source, SETTLED_DOFS),
            unsettled: self.unsettled_dofs(),
            is_spent: has_ended || has_no_finite_error,
        };
        Ok(measured::forecast(curve, budget))
    }

    fn paper_forecast(&self, variable: MeasuredVariable, curve: &Curve, has_ended: bool) -> Result<Option<Forecast>> {
        let options = self.source.options();
        let constants = Constants {
            alpha_r: options.alpha_r_for(variable.highest_derivative) * self.scaling_factor(variable)?,
            c_r: options.c_r_for(self.series().degree),
        };
        let gives_up = has_ended || curve.last().dofs > scope::affordable(self.source, PAPER_MODEL_DOFS);
        Ok(match paper::step(curve, constants) {
            Step::Done(forecast) => Some(forecast),
            Step::PastTheFloor => Some(paper::from_coarse_meshes(&self.curve_from_the_base(variable)?, constants)),
            Step::Refine => gives_up.then(|| paper::without_order(curve, constants)),
        })
    }

    /// What the paper divides the error of a variable by.
    fn scaling_factor(&self, variable: MeasuredVariable) -> Result<f64> {
        Ok(self.source.scaling_factors(self.series().method)?.get(variable).unwrap_or(f64::NAN))
    }

    /// True if the variable's norm is infinite or unknown, so that no mesh has a finite error.
    fn has_no_norm(&self, variable: MeasuredVariable) -> Result<bool> {
        let norms = unless_cancelled(self.source.norms())?;
        Ok(norms.is_ok_and(|norms| norms.get(variable).is_none_or(f64::is_nan)))
    }

    /// The most DoFs to solve while waiting for the order to settle.
    fn unsettled_dofs(&self) -> u64 {
        let family = &self.history.family;
        // Each level doubles the DoFs along each axis.
        let growth = 1 << (self.source.dimension() * LEVELS_PAST_A_LAYER);
        let past_the_layer = family.largest_dofs(family.resolving_mesh()).saturating_mul(growth);
        let dofs = if self.source.options().mesh == MeshKind::Adapted {
            let at_last_level = family.largest_dofs(Mesh::at_level(ADAPTED_LEVELS));
            at_last_level.clamp(UNSETTLED_DOFS_IF_ADAPTED, UNSETTLED_DOFS_WITH_LAYERS)
        } else if past_the_layer <= UNSETTLED_DOFS_WITH_LAYERS {
            past_the_layer.max(UNSETTLED_DOFS)
        } else {
            UNSETTLED_DOFS
        };
        scope::affordable(self.source, dofs)
    }

    /// The errors on every level so far, including the coarse levels that the paper's loop leaves out.
    fn curve_from_the_base(&self, variable: MeasuredVariable) -> Result<Curve> {
        let mut history = History::new(self.source.family(self.series())?, self.source.options());
        for mesh in Mesh::levels_from(0).take_while(|&mesh| mesh <= self.history.last_mesh()) {
            let split = if history.family.dofs(mesh) <= CHEAP_DOFS { Split::Always } else { Split::Never };
            if let Err(error) = history.add(mesh, split)
                && error.kind() != ErrorKind::Singular
            {
                return Err(error);
            }
        }
        Ok(history.curve(variable))
    }

    /// The forecast in the study's unit, with its findings. `end` is why no finer mesh could be solved.
    fn prediction(&self, variable: MeasuredVariable, forecast: Forecast, end: Option<&Finding>) -> Result<Prediction> {
        let series = self.series();
        let mut findings = Vec::from_iter(self.explain_status(variable, &forecast, end.is_some())?);
        if self.history.curve(variable).samples.iter().any(|sample| sample.iteration_dominates) {
            findings.push(Finding::IterationDominates);
        }
        findings.extend(end.cloned());

        let forecast = if let Some(unit) = scope::units(self.source, series.method)?.get(variable) {
            forecast.divided(unit)
        } else {
            findings.push(Finding::UndefinedError { variables: vec![variable] });
            Forecast::without_floor(forecast.status, ErrorModel::default())
        };

        let is_scaled = self.model == Model::Paper || self.source.options().errors == Errors::Scaled;
        Ok(Prediction {
            largest_dofs: self.history.family.largest_dofs(self.history.last_mesh()),
            scale: if is_scaled { Some(self.scaling_factor(variable)?) } else { None },
            capped: self.capped(&forecast),
            findings: Findings::of_series(series, findings),
            ..Prediction::new(series, variable, forecast)
        })
    }

    /// The finding that goes with an unusual status of a forecast.
    fn explain_status(
        &self,
        variable: MeasuredVariable,
        forecast: &Forecast,
        has_ended: bool,
    ) -> Result<Option<Finding>> {
        Ok(match forecast.status {
            Status::NotConverging if self.has_no_norm(variable)? => {
                Some(Finding::ReferenceNotConverged { variables: vec![variable] })
            }
            // The meshes resolve the problem, and there were merely too few. The finding about why no finer mesh was
            // solved says so.
            Status::NotConverging if has_ended && self.history.is_resolved() => None,
            Status::NotConverging => Some(self.history.why_not_converging(variable)),
            Status::Exact => Some(Finding::InElementSpace { variables: vec![variable] }),
            Status::ReducedOrder => {
                forecast.model.order.map(|order| Finding::ReducedOrder { orders: vec![(variable, order)] })
            }
            _ => None,
        })
    }

    /// The predicted error on the largest mesh within the limits, if the floor lies past those limits on DoFs or
    /// memory.
    fn capped(&self, forecast: &Forecast) -> Option<Capped> {
        let family = &self.history.family;
        let n_opt = forecast.n_opt?;
        let largest = Mesh::finest_where(&|mesh| family.limit(mesh).is_none());
        let limit = family.limit(Mesh::divided(largest.divisions() + 1))?;
        let dofs = family.dofs(largest);
        let error = forecast.model.truncation_at(dofs as f64) + forecast.model.round_off_at(dofs as f64);
        (n_opt > dofs as f64).then_some(Capped { error: error.max(forecast.e_min?), dofs, limit })
    }

    /// Checks each prediction against the true errors of the solved mesh that is nearest to its floor.
    fn mark_doubtful(&mut self, predictions: &mut [Prediction]) -> Result<()> {
        let series = self.series();
        let units = scope::units(self.source, series.method)?;
        let mut spot_checks: BTreeMap<Mesh, Option<TrueErrors>> = BTreeMap::new();
        for prediction in predictions {
            let Some(unit) = units.get(prediction.measured_variable) else { continue };
            let Some(nearest) = self.nearest_to_floor(prediction) else { continue };
            let spot_check = match spot_checks.entry(nearest.mesh) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(self.history.family.spot_check(nearest.mesh)?),
            };
            if let Some(true_errors) = spot_check
                && let Some(doubt) = self.doubt(prediction.measured_variable, nearest, true_errors, unit)
            {
                prediction.is_doubtful = true;
                prediction.findings.add(series, doubt);
            }
        }
        Ok(())
    }

    /// The solved mesh that is nearest to a predicted floor, on a logarithmic scale of DoFs.
    fn nearest_to_floor(&self, prediction: &Prediction) -> Option<NearFloor> {
        let History { family, measurements, .. } = &self.history;
        let e_min = prediction.e_min?;
        let n_opt = prediction.n_opt?;

        // The paper's model can find a floor on a mesh below its first level. The error there is the floor itself.
        if matches!(prediction.status, Status::Exact | Status::RoundOffFirst) {
            let mut below_the_first = Mesh::levels_from(0).take_while(|&mesh| mesh < measurements[0].mesh);
            if let Some(mesh) = below_the_first.find(|&mesh| family.dofs(mesh) as f64 == n_opt) {
                return Some(NearFloor { mesh, measured_error: 0.0, e_min });
            }
        }

        let distance = |near: &NearFloor| libm::log(family.dofs(near.mesh) as f64 / n_opt).abs();
        let candidates = measurements.iter().filter_map(|measurement| {
            Some(NearFloor {
                mesh: measurement.mesh,
                measured_error: measurement.error(prediction.measured_variable)?,
                e_min,
            })
        });
        candidates.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Why a predicted floor cannot be believed, given the true errors of the mesh nearest to it.
    fn doubt(
        &self,
        variable: MeasuredVariable,
        near: NearFloor,
        true_errors: &TrueErrors,
        unit: f64,
    ) -> Option<Finding> {
        let family = &self.history.family;
        let stated = near.e_min.max(near.measured_error / unit);
        let precision = self.source.options().precision;
        if let Some(actual) = true_error::above(CONTRADICTION_FACTOR * stated * unit, true_errors, variable, precision)
        {
            let dofs = family.dofs(near.mesh);
            return Some(Finding::Contradicted(Contradiction { variable, dofs, stated, actual: actual / unit }));
        }
        if let Some(unknown) = true_error::why_unknown(true_errors, variable) {
            return Some(unknown);
        }
        let grading_ends_too_soon = family.ungraded_error(variable) > UNGRADED_GAIN * near.e_min * unit;
        grading_ends_too_soon.then(|| Finding::GradingEnds { variables: vec![variable] })
    }
}

/// A solved mesh near a predicted floor.
#[derive(Clone, Copy)]
struct NearFloor {
    mesh: Mesh,
    /// The absolute error that was measured on the mesh.
    measured_error: f64,
    /// The predicted floor, in the study's unit.
    e_min: f64,
}
