//! Builds the reference as far as it is needed, confirms it, and measures solutions against it.

use std::sync::Arc;

use super::adaptation::{
    MAX_CELLS, adapt, confirming_mesh, first_mesh, graded_further, halved, regular_singular_points, scales,
};
use super::collocation::{Approximation, collocation};
use super::piecewise::{Cellwise, Piecewise};
use crate::expr::features::Features;
use crate::interval::nonlinear::Branch;
use crate::problem::{Choice, Equation, PerVariable, Variable};
use crate::scalar::{ComplexDd, Dd, approximate};
use crate::source::{Confirmation, PointComparison, Stages};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;

/// The tolerances of the stages. A question is answered by the first that suffices, whatever was asked before.
const TOLERANCES: [f64; 4] = [1e-7, 1e-13, 1e-20, 1e-29];
/// A variable is confirmed if a further refinement changes it by less than this share.
const CONFIRMED: f64 = 1e-3;
/// The reference should be this many times more accurate than the error that it judges.
const WANTED_LEAD: f64 = 100.0;
/// Two solutions share the rounding of the problem's numbers, so they are never surer than this share.
const ROUNDING: f64 = 5e-32;
/// Cells that are narrower than their distance from zero over this lie at singular points, and hold no feature.
const MOST_REMOTE: f64 = 1e12;
/// A change below this share is noise, and has no rate. Others are taken to fall by this share in a step at least.
const NOISE: f64 = 1e-28;
const SLOWEST_DECAY: f64 = 1e-6;
/// Norms are wanted to this share.
const NORM_PRECISION: f64 = 1e-9;

/// Where the reference comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Equation,
    /// The formula `exact`, on a mesh that cannot miss its features as a cell's few quadrature points can.
    Exact,
}

#[derive(Debug)]
pub struct ReferenceSolver {
    pub(super) equation: Arc<Equation>,
    pub(super) features: Arc<Features>,
    origin: Origin,
    /// The solution of a nonlinear problem that the reference keeps to.
    branch: Option<Arc<Branch>>,
    /// How far the problem amplifies the rounding of its numbers.
    amplification: f64,
    stages: Stages<Stage>,
}

/// The reference at one tolerance.
#[derive(Debug)]
pub struct Stage {
    pub solution: Piecewise,
    /// The solution that it refines.
    coarser: Piecewise,
    pub confirmation: Confirmation,
    tolerance: f64,
}

impl Stage {
    fn misses_tolerance(&self) -> bool {
        self.confirmation.uncertainty[Variable::U] > self.tolerance * self.confirmation.norms[Variable::U]
    }

    /// How far a value at a point may be from the truth.
    pub fn deviation(&self, variable: Variable, x: Dd, value: ComplexDd) -> Option<f64> {
        let (own, size) = (self.solution.at(variable, x), |z: ComplexDd| approximate(z).norm());
        let change = size(own - self.coarser.at(variable, x));
        self.confirmation
            .deviation(variable, PointComparison { reference: size(own), change, distance: size(value - own) })
    }
}

impl ReferenceSolver {
    pub fn new(equation: Arc<Equation>, features: Arc<Features>, origin: Origin) -> Self {
        Self { equation, features, origin, branch: None, amplification: 1.0, stages: Stages::new(None) }
    }

    pub fn following(self, branch: Option<Arc<Branch>>) -> Self {
        Self { branch, ..self }
    }

    pub fn amplifying(self, amplification: f64) -> Self {
        Self { amplification: amplification.max(self.amplification), ..self }
    }

    /// One that has no reference, for this reason.
    pub fn declining(self, why: &str) -> Self {
        Self { stages: Stages::new(Some(why)), ..self }
    }

    /// The first stage that is uncertain by no more than is allowed, or else the surest. It confirms u at least.
    pub fn within(&self, allowed: &dyn Fn(&Confirmation, Variable) -> f64, machine: &Machine) -> Result<Arc<Stage>> {
        let confirmed = |stage: Confirmation| Variable::ALL.iter().filter(|&&k| stage.confirms(k)).count();
        let mut chosen = self.stage(0, machine)?;
        for index in 1..TOLERANCES.len() {
            let best = chosen.confirmation;
            let is_short = |&k: &Variable| best.confirms(k) && best.uncertainty[k] > allowed(&best, k);
            let falls_short = !best.confirms(Variable::U) || Variable::ALL.iter().any(is_short);
            if !falls_short && confirmed(best) == Variable::ALL.len() {
                break;
            }
            // What is unconfirmed on so many cells stays so.
            if !best.confirms(Variable::U) && self.stage(index - 1, machine)?.solution.cells.len() > MAX_CELLS / 2 {
                break;
            }
            let Ok(stage) = unless_cancelled(self.stage(index, machine))? else { break };
            let next = stage.confirmation;
            let confirms_more = confirmed(next) > confirmed(best);
            // A derivative that two stages fail to confirm has no norm, and a third would only cost time.
            if !falls_short && !confirms_more {
                break;
            }
            let is_surer = Variable::ALL.iter().any(|k| is_short(k) && next.uncertainty[*k] < best.uncertainty[*k]);
            if next.confirms(Variable::U) && (confirms_more || is_surer && confirmed(next) == confirmed(best)) {
                chosen = stage;
            }
        }
        chosen.confirmation.check()?;
        Ok(chosen)
    }

    pub fn surest(&self, machine: &Machine) -> Result<Arc<Stage>> {
        self.within(&|_, _| 0.0, machine)
    }

    /// The distance of a solution from a stage that is sure enough for the wanted variables, and that stage.
    pub fn distance(
        &self,
        solution: &dyn Cellwise,
        wanted: &[Variable],
        samples: usize,
        machine: &Machine,
    ) -> Result<(PerVariable<f64>, Arc<Stage>)> {
        let mut stage = self.within(&|_, _| f64::INFINITY, machine)?;
        loop {
            let distance = stage.solution.distance(solution, wanted, samples, machine)?;
            let uncertainty = stage.confirmation.uncertainty;
            let allowed = |_: &Confirmation, k: Variable| {
                if wanted.contains(&k) { (distance[k] / WANTED_LEAD).min(uncertainty[k]) } else { f64::INFINITY }
            };
            let surer = self.within(&allowed, machine)?;
            if surer.solution.cells.len() <= stage.solution.cells.len() {
                return Ok((distance, stage));
            }
            stage = surer;
        }
    }

    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let stage = self.within(&|stage, variable| NORM_PRECISION * stage.norms[variable], machine)?;
        Ok(stage.confirmation.confirmed_norms())
    }

    fn stage(&self, index: usize, machine: &Machine) -> Result<Arc<Stage>> {
        self.stages.get(index, &|index, before| self.build(before, TOLERANCES[index], machine))
    }

    /// What grading for ever would still change. Two more steps give its rate, which can be very slow, as for x^-0.999.
    fn remainder(
        &self,
        approximation: &mut dyn Approximation,
        solution: &Piecewise,
        machine: &Machine,
    ) -> Result<PerVariable<f64>> {
        let singular = &regular_singular_points(&self.equation, &self.features);
        if singular.is_empty() {
            return Ok(PerVariable::all(0.0));
        }
        let next = approximation.on(graded_further(&solution.vertices, singular), machine)?;
        let last = approximation.on(graded_further(&next.vertices, singular), machine)?;
        let (first, second) = (
            next.distance(solution, Variable::ALL, usize::MAX, machine)?,
            last.distance(&next, Variable::ALL, usize::MAX, machine)?,
        );
        let scales = scales(solution.norms(), solution.length().hi);
        Ok(PerVariable::from_fn(|k| {
            let is_noise = second[k] <= NOISE * scales[k];
            if is_noise {
                first[k]
            } else {
                first[k] + 2.0 * second[k] / (1.0 - second[k] / first[k]).max(SLOWEST_DECAY)
            }
        }))
    }

    fn build(&self, before: Option<&Stage>, tolerance: f64, machine: &Machine) -> Result<Stage> {
        let Self { equation, features, .. } = self;
        machine.control.begin("building the reference solution".into(), 1);
        if !features.is_complete {
            return Err(Error::new(ErrorKind::Limit, "the formulas have too many features, or one too thin to follow"));
        }
        let exact = if self.origin == Origin::Exact { equation.exact } else { None };
        let vertices = match (before, exact) {
            // Errors that are small where they arise can grow on their way, and no tail shows that.
            (Some(before), _) if before.misses_tolerance() && before.solution.cells.len() < MAX_CELLS => {
                halved(&before.coarser)
            }
            (Some(before), _) => before.coarser.vertices.clone(),
            (None, Some(_)) => features.vertices.clone(),
            (None, None) if let Some(branch) = &self.branch => branch.solution.vertices.clone(),
            (None, None) => first_mesh(equation, features, &machine.control)?,
        };
        let mut approximation: Box<dyn Approximation> = match (exact, &self.branch) {
            (Some(exact), _) => Box::new(equation.compile(&exact)),
            (None, Some(branch)) => Box::new(branch.to_round_off(before.map(|before| &before.coarser))),
            (None, None) => collocation(equation),
        };
        let mut coarser = adapt(&mut *approximation, vertices, tolerance, &features.singular, machine)?;
        let mut solution = approximation.on(confirming_mesh(&coarser.vertices, &features.singular), machine)?;
        let remainder = self.remainder(&mut *approximation, &solution, machine)?;
        if equation.floating {
            coarser.center();
            solution.center();
        }
        let (norms, change) = (solution.norms(), solution.distance(&coarser, Variable::ALL, usize::MAX, machine)?);
        // Rounding the place of a narrow feature changes its width by a larger share.
        let remoteness = features.vertices.array_windows().map(|&[a, b]| a.hi.abs() / (b - a).hi).fold(1.0, f64::max);
        let rounding = ROUNDING * self.amplification.max(remoteness.min(MOST_REMOTE));
        let scales = scales(norms, equation.length());
        let uncertainty =
            PerVariable::from_fn(|variable| change[variable] + remainder[variable] + rounding * scales[variable]);
        let confirmation =
            Confirmation { norms, scales, uncertainty, allowed_share: CONFIRMED, domain_size: equation.length() };
        Ok(Stage { solution, coarser, confirmation, tolerance })
    }
}
