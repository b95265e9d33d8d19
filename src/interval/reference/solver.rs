//! Builds the stages of the reference solution on an interval, and measures solutions against them.
//!
//! A stage is the reference solution at one of a few ever smaller tolerances, and is built only when a caller needs
//! that accuracy. It adapts a mesh until the piecewise polynomial on it meets the stage's tolerance, and then solves
//! once more on a finer mesh that confirms the first. Its uncertainty is the distance between the two, plus what
//! further grading towards singular points would change, plus the rounding of the problem's own numbers.
//!
//! The features of a formula are its jumps, kinks, poles and narrow peaks. `exact` is the user's formula for the
//! solution.

use std::sync::Arc;

use super::adaptation::{
    MAX_CELLS, adapt, confirming_mesh, first_mesh, graded_further, halved, regular_singular_points, scales,
};
use super::collocation::{Approximation, collocation};
use super::piecewise::{Cellwise, Piecewise};
use crate::expr::features::Features;
use crate::interval::nonlinear::Branch;
use crate::problem::{Choice, Equation, PerVariable, Variable};
use crate::scalar::Dd;
use crate::source::{self, Comparison, Confirmation, Effort, Search, StageRules, StagedReference, Stages};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The relative tolerance of each stage.
const TOLERANCES: [f64; 4] = [1e-7, 1e-13, 1e-20, 1e-29];
/// A stage is cheap on an interval, so every request may build all stages, and asks for u and both derivatives to be
/// confirmed.
const SEARCH: Search<'static> = Search { to_confirm: Variable::ALL, max_stages: TOLERANCES.len() };
/// A variable is confirmed if its uncertainty is at most this fraction of its size.
const CONFIRMED: f64 = 1e-3;
/// Both solutions of a stage share the rounding of the problem's numbers, so a stage's relative uncertainty is never
/// below this.
const ROUNDING: f64 = 5e-32;
/// A cell whose distance from zero is over this many times its width lies at a singular point, and is no narrow
/// feature.
const MOST_REMOTE: f64 = 1e12;
/// A change of the solution below this fraction of its size is noise, and has no rate of decay.
const NOISE: f64 = 1e-28;
/// Each step of grading is taken to shrink the change of the solution by at least this fraction.
const SLOWEST_DECAY: f64 = 1e-6;
/// The relative accuracy that is wanted of the norms.
const NORM_PRECISION: f64 = 1e-9;
/// The cells of a large mesh that are sampled for a thorough error, which is then good to a few percent.
const THOROUGH_SAMPLES: usize = 4096;
/// The cells of a large mesh that are sampled for a rough error.
const ROUGH_SAMPLES: usize = 96;
/// A number of samples that leaves out no cell.
const ALL_CELLS: usize = usize::MAX;
/// The estimate of what all later steps of grading would change is multiplied by this, for safety.
const SAFETY_FACTOR: f64 = 2.0;

/// The solution at one tolerance, with the coarser solution that it confirms and their uncertainty.
pub type Stage = source::Stage<Piecewise>;

/// What the reference solution is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The equation, solved by collocation.
    Equation,
    /// The formula `exact`, on a mesh that cannot miss its features as a cell's few quadrature points can.
    Exact,
}

#[derive(Debug)]
pub struct ReferenceSolver {
    pub(super) equation: Arc<Equation>,
    pub(super) features: Arc<Features>,
    origin: Origin,
    /// The solution of a nonlinear problem that the reference must stay with.
    branch: Option<Arc<Branch>>,
    /// How far the problem amplifies the rounding of its numbers.
    amplification: f64,
    stages: Stages<Piecewise>,
}

impl ReferenceSolver {
    pub fn new(equation: Arc<Equation>, features: Arc<Features>, origin: Origin) -> Self {
        Self { equation, features, origin, branch: None, amplification: 1.0, stages: Stages::new(None) }
    }

    /// Makes the reference stay with this solution of a nonlinear problem.
    pub fn following(self, branch: Option<Arc<Branch>>) -> Self {
        Self { branch, ..self }
    }

    /// Makes the reference allow for a problem that amplifies rounding by this factor.
    pub fn amplifying(self, amplification: f64) -> Self {
        Self { amplification: amplification.max(self.amplification), ..self }
    }

    /// Makes every request for a stage fail, with `why` as the reason.
    pub fn declining(self, why: &str) -> Self {
        Self { stages: Stages::new(Some(why)), ..self }
    }

    /// The first stage whose uncertainty in each variable is at most what `allowed` returns, or else the stage of the
    /// least uncertainty. It is an error if no stage confirms u.
    pub fn within(&self, allowed: &dyn Fn(&Confirmation, Variable) -> f64, machine: &Machine) -> Result<Arc<Stage>> {
        let mut allowed_for =
            |stage: &Stage| Ok(PerVariable::from_fn(|variable| allowed(&stage.confirmation, variable)));
        self.select(SEARCH, &mut allowed_for, machine)
    }

    /// The stage of the least uncertainty.
    pub fn most_accurate_stage(&self, machine: &Machine) -> Result<Arc<Stage>> {
        self.within(&|_, _| 0.0, machine)
    }

    /// The L2 norms of the true solution.
    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let stage = self.within(&|confirmation, variable| NORM_PRECISION * confirmation.norms[variable], machine)?;
        Ok(stage.confirmation.confirmed_norms())
    }

    /// The true errors of the wanted variables of a solution.
    pub fn measure(
        &self,
        solution: &dyn Cellwise,
        wanted: &[Variable],
        effort: Effort,
        machine: &Machine,
    ) -> Result<Comparison<Piecewise>> {
        let samples = match effort {
            Effort::Rough => ROUGH_SAMPLES,
            Effort::Thorough => THOROUGH_SAMPLES,
        };
        let mut distance_from = |stage: &Stage| {
            let distances = stage.solution.distance(solution, wanted, samples, machine)?;
            Ok(PerVariable::from_fn(|variable| wanted.contains(&variable).then_some(distances[variable])))
        };
        self.compare(wanted, SEARCH, &mut distance_from, machine)
    }

    /// The mesh from which the stage of this index starts to adapt.
    fn starting_mesh(&self, index: usize, before: Option<&Stage>, machine: &Machine) -> Result<Vec<Dd>> {
        if let Some(before) = before {
            let Confirmation { uncertainty, norms, .. } = before.confirmation;
            let missed_its_tolerance = uncertainty[Variable::U] > TOLERANCES[index - 1] * norms[Variable::U];
            // An error that is small where it arises can grow along the interval. Adapting does not see such growth,
            // since it looks at each cell alone, so every cell is halved.
            let needs_halving = missed_its_tolerance && before.solution.cells.len() < MAX_CELLS;
            return Ok(if needs_halving { halved(&before.coarser) } else { before.coarser.vertices.clone() });
        }
        if self.origin == Origin::Exact && self.equation.exact.is_some() {
            Ok(self.features.vertices.clone())
        } else if let Some(branch) = &self.branch {
            Ok(branch.solution.vertices.clone())
        } else {
            first_mesh(&self.equation, &self.features, &machine.control)
        }
    }

    /// What yields the piecewise polynomial on a given mesh.
    fn approximation<'a>(&'a self, before: Option<&'a Stage>) -> Box<dyn Approximation + 'a> {
        match (self.origin, self.equation.exact, &self.branch) {
            (Origin::Exact, Some(exact), _) => Box::new(self.equation.compile(&exact)),
            (_, _, Some(branch)) => Box::new(branch.to_round_off(before.map(|before| &before.coarser))),
            (_, _, None) => collocation(&self.equation),
        }
    }

    /// How far grading towards the singular points for ever would still change a solution.
    ///
    /// Two more steps of grading give the ratio of a geometric series. That ratio can be close to 1, as for x^-0.999.
    fn remainder(
        &self,
        approximation: &mut dyn Approximation,
        solution: &Piecewise,
        machine: &Machine,
    ) -> Result<PerVariable<f64>> {
        let singular = regular_singular_points(&self.equation, &self.features);
        if singular.is_empty() {
            return Ok(PerVariable::all(0.0));
        }
        let once = approximation.on(graded_further(&solution.vertices, &singular), machine)?;
        let twice = approximation.on(graded_further(&once.vertices, &singular), machine)?;
        let first_change = once.distance(solution, Variable::ALL, ALL_CELLS, machine)?;
        let second_change = twice.distance(&once, Variable::ALL, ALL_CELLS, machine)?;
        let scales = scales(solution.norms(), solution.length().hi);

        Ok(PerVariable::from_fn(|variable| {
            let first = first_change[variable];
            let second = second_change[variable];
            if second <= NOISE * scales[variable] {
                return first;
            }
            // `second / decay` is the sum of the geometric series from its second term on.
            let decay = (1.0 - second / first).max(SLOWEST_DECAY);
            first + SAFETY_FACTOR * second / decay
        }))
    }

    /// The relative uncertainty that the rounding of the problem's own numbers leaves.
    fn rounding(&self) -> f64 {
        // Rounding the place of a narrow feature changes its width by a far larger share.
        let remoteness = |&[a, b]: &[Dd; 2]| a.hi.abs() / (b - a).hi;
        let most_remote = self.features.vertices.array_windows().map(remoteness).fold(1.0, f64::max);
        ROUNDING * self.amplification.max(most_remote.min(MOST_REMOTE))
    }
}

impl StagedReference for ReferenceSolver {
    type Solution = Piecewise;

    // A stage whose predecessor happens to meet its tolerance gains nothing, so no least gain is asked.
    const RULES: StageRules = StageRules {
        wanted_lead: 100.0,
        least_gain: 0.0,
        stages_for_derivatives: TOLERANCES.len(),
        prefers_confirmation: true,
    };

    fn stages(&self) -> &Stages<Piecewise> {
        &self.stages
    }

    fn build(&self, index: usize, before: Option<&Stage>, machine: &Machine) -> Result<Stage> {
        let Self { equation, features, .. } = self;
        machine.control.begin("building the reference solution".into(), 1);
        if !features.is_complete {
            return Err(Features::incomplete());
        }
        if let Some(before) = before
            && before.solution.cells.len() > MAX_CELLS / 2
        {
            // There is no room to refine a mesh of this size, so a solution that is unconfirmed on it stays so.
            before.confirmation.require_u()?;
        }

        let vertices = self.starting_mesh(index, before, machine)?;
        let mut approximation = self.approximation(before);
        let mut coarser = adapt(&mut *approximation, vertices, TOLERANCES[index], &features.singular, machine)?;
        let mut solution = approximation.on(confirming_mesh(&coarser.vertices, &features.singular), machine)?;
        let remainder = self.remainder(&mut *approximation, &solution, machine)?;
        // A pure Neumann problem fixes u only up to a constant, which is chosen to make the mean zero.
        if equation.is_pure_neumann {
            coarser.center();
            solution.center();
        }

        let norms = solution.norms();
        let scales = scales(norms, equation.length());
        let change = solution.distance(&coarser, Variable::ALL, ALL_CELLS, machine)?;
        let rounding = self.rounding();
        let uncertainty =
            PerVariable::from_fn(|variable| change[variable] + remainder[variable] + rounding * scales[variable]);
        let confirmation =
            Confirmation { norms, scales, uncertainty, allowed_share: CONFIRMED, domain_size: equation.length() };
        Ok(Stage { solution, coarser, confirmation })
    }
}
