//! Builds the stages of the reference solution on a rectangle, and measures solutions against them.
//!
//! The reference is built in *stages*, each more accurate than the one before. A stage solves by the standard method at
//! a high degree, and adds grid lines where that solution needs them. A second solution, of a higher degree and on
//! further lines, confirms the first. Both are refined in double-double. The distance between them is the stage's
//! uncertainty.

use std::sync::Arc;

use super::adaptation::{Addition, InitialGrid};
use crate::expr::features::union;
use crate::fem::Series;
use crate::plane::mesh::GridLines;
use crate::plane::norms::{AxisRule, Difference};
use crate::plane::prepared::{EXTRA_ERROR_POINTS, PreparedProblem, error_rules};
use crate::plane::sampler::Field;
use crate::plane::solution::Solution;
use crate::problem::{Choice, Method, PerVariable, Precision, Variable};
use crate::source::{
    self, Comparison, Confirmation, Effort, LEAST_LEAD, Search, StageRules, StagedReference, Stages, with_u,
};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;
use crate::support::sort::sort_by;

/// What one stage of the reference aims at, and what it may spend.
struct StagePlan {
    /// The degree of the coarser solution.
    degree: usize,
    /// The relative accuracy that lines are added for.
    tolerance: f64,
    /// Grading stops at cells of this fraction of the width of their cell in the first mesh.
    min_width_share: f64,
    /// The most unknowns that the confirming solution may have.
    max_unknowns: usize,
}

const PLANS: [StagePlan; 4] = [
    StagePlan { degree: 6, tolerance: 1e-5, min_width_share: 1e-3, max_unknowns: 150_000 },
    StagePlan { degree: 8, tolerance: 1e-9, min_width_share: 1e-5, max_unknowns: 300_000 },
    StagePlan { degree: 10, tolerance: 1e-12, min_width_share: 1e-6, max_unknowns: 500_000 },
    StagePlan { degree: 12, tolerance: 1e-15, min_width_share: 1e-7, max_unknowns: 700_000 },
];
/// The most stages that are built for an error which need only be rough.
const ROUGH_STAGES: usize = 2;
/// The confirming solution is this many degrees higher than the coarser one.
const CONFIRMING_DEGREES: usize = 2;
/// A stage adds lines and solves again at most this many times.
const MAX_ROUNDS: usize = 12;
/// Iterative refinement takes each solve to this relative error.
const SOLVE_ACCURACY: f64 = 1e-21;
/// The least relative uncertainty of a stage, which is due to rounding. It is multiplied by the problem's
/// amplification.
pub const ROUNDING: f64 = 1e-20;
/// A variable is confirmed if its uncertainty is at most this share of its size.
const MAX_CONFIRMED_UNCERTAINTY: f64 = 3e-3;

type Stage = source::Stage<Solution>;

#[derive(Debug)]
pub struct ReferenceSolver {
    prepared: Arc<PreparedProblem>,
    initial_grid: InitialGrid,
    /// How far the problem amplifies the rounding of its numbers.
    amplification: f64,
    stages: Stages<Solution>,
}

impl ReferenceSolver {
    /// `obstacle` is the reason why there can be no reference solution, if the survey found one.
    pub fn new(
        prepared: Arc<PreparedProblem>,
        initial_grid: InitialGrid,
        amplification: f64,
        obstacle: Option<&str>,
    ) -> Self {
        Self { prepared, initial_grid, amplification, stages: Stages::new(obstacle) }
    }

    /// The true errors of a solution, for the wanted variables and all lower derivatives.
    pub fn measure(
        &self,
        solution: &Solution,
        wanted: &[Variable],
        effort: Effort,
        machine: &Machine,
    ) -> Result<Comparison<Solution>> {
        let wanted = with_u(wanted);
        let highest = wanted.iter().max().map_or(0, |&variable| variable as usize);
        let own = self.prepared.difference(Field::Solution(solution), machine);
        let mut distance_from = |stage: &Stage| {
            let reference = self.prepared.difference(Field::Solution(&stage.solution), machine);
            let difference = Difference { orders: own.orders.min(highest + 1), ..own.less(reference) };
            Ok(difference.norms(&rules_across(solution, &stage.solution))?.norms)
        };
        let max_stages = if effort == Effort::Rough { ROUGH_STAGES } else { PLANS.len() };
        self.compare(&wanted, Search { to_confirm: &wanted, max_stages }, &mut distance_from, machine)
    }

    /// The L2 norms of the true solution, which are its distances from zero.
    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let search = Search { to_confirm: Variable::ALL, max_stages: ROUGH_STAGES };
        let mut distance_from = |stage: &Stage| Ok(stage.confirmation.norms.map(Some));
        let comparison = self.compare(Variable::ALL, search, &mut distance_from, machine)?;
        Ok(comparison.stage.confirmation.confirmed_norms())
    }

    fn solve(&self, degree: usize, grid_lines: [GridLines; 2], machine: &Machine) -> Result<Solution> {
        machine.control.begin("building the reference solution".into(), u64::MAX);
        let series = Series::new(Method::Standard, degree);
        let factorization = self.prepared.factorize(series, grid_lines, Precision::Double, machine)?;
        let (solution, iterations) = factorization.refined(SOLVE_ACCURACY)?;
        if iterations.converged {
            Ok(solution)
        } else {
            Err(Error::new(ErrorKind::Computation, "its system is too ill-conditioned"))
        }
    }

    /// True if a solution on these lines can be confirmed within the plan's limit on unknowns.
    fn fits(&self, plan: &StagePlan, grid_lines: &[GridLines; 2]) -> bool {
        let degree = plan.degree + CONFIRMING_DEGREES;
        let [along_x, along_y] = self.initial_grid.confirming(grid_lines);
        along_x.cells() * degree * along_y.cells() * degree <= plan.max_unknowns
    }

    /// Solves and adds lines in turn, until the solution needs no more lines or no more fit.
    fn adapt(&self, plan: &StagePlan, grid_lines: [GridLines; 2], machine: &Machine) -> Result<Solution> {
        let mut solution = self.solve(plan.degree, grid_lines, machine)?;
        for _ in 0..MAX_ROUNDS {
            let grid_lines = self.with_added_lines(plan, &solution);
            if grid_lines == solution.dof_map.grid_lines {
                break;
            }
            solution = self.solve(plan.degree, grid_lines, machine)?;
        }
        Ok(solution)
    }

    /// The lines of a solution, and as many of those that it still needs as fit, the most needed first.
    fn with_added_lines(&self, plan: &StagePlan, solution: &Solution) -> [GridLines; 2] {
        let mut additions = self.initial_grid.additions(solution, plan.tolerance, plan.min_width_share);
        sort_by(&mut additions, |a, b| b.tail.total_cmp(&a.tail));
        let mut grid_lines = solution.dof_map.grid_lines.clone();
        for Addition { axis, lines, .. } in additions {
            let mut more = grid_lines.clone();
            more[axis] = GridLines(union(&[&grid_lines[axis], &lines]));
            if !self.fits(plan, &more) {
                break;
            }
            grid_lines = more;
        }
        grid_lines
    }

    fn confirmation(&self, solution: &Solution, coarser: &Solution, machine: &Machine) -> Result<Confirmation> {
        let rules = error_rules(&solution.dof_map);
        let alone = self.prepared.difference(Field::Solution(solution), machine);
        let minus_coarser = Difference { other: Some(Field::Solution(coarser)), ..alone };
        let norms = alone.norms(&rules)?.norms.map(|norm| norm.unwrap_or(f64::NAN));
        let change = minus_coarser.norms(&rules)?.norms.map(|change| change.unwrap_or(f64::NAN));

        // A derivative that all but vanishes is compared with what u varying over the whole rectangle would give.
        let longest = self.prepared.equation.lengths().into_iter().fold(0.0, f64::max);
        let scales =
            PerVariable::from_fn(|variable| norms[variable].max(norms[Variable::U] / longest.powi(variable as i32)));
        let uncertainty =
            PerVariable::from_fn(|variable| change[variable] + ROUNDING * self.amplification * scales[variable]);
        let domain_size = self.prepared.equation.area();
        Ok(Confirmation { norms, scales, uncertainty, allowed_share: MAX_CONFIRMED_UNCERTAINTY, domain_size })
    }
}

impl StagedReference for ReferenceSolver {
    type Solution = Solution;

    // A stage can take seconds, so a further stage is built only if the present stage could merely bound an error.
    const RULES: StageRules =
        StageRules { wanted_lead: LEAST_LEAD, least_gain: 3.0, stages_for_derivatives: 2, prefers_confirmation: false };

    fn stages(&self) -> &Stages<Solution> {
        &self.stages
    }

    fn build(&self, index: usize, before: Option<&Stage>, machine: &Machine) -> Result<Stage> {
        let plan = &PLANS[index];
        let grid_lines = before.map_or(&self.initial_grid.first, |before| &before.coarser.dof_map.grid_lines);
        if !self.fits(plan, grid_lines) {
            let why = "the problem has more waves, layers or pieces than it can follow";
            return Err(Error::new(ErrorKind::Computation, why));
        }
        let coarser = self.adapt(plan, grid_lines.clone(), machine)?;
        let confirming_lines = self.initial_grid.confirming(&coarser.dof_map.grid_lines);
        let solution = self.solve(plan.degree + CONFIRMING_DEGREES, confirming_lines, machine)?;
        let confirmation = self.confirmation(&solution, &coarser, machine)?;
        Ok(Stage { solution, coarser, confirmation })
    }
}

/// Quadrature rules on the common refinement of the meshes of a solution and of the reference.
fn rules_across(own: &Solution, reference: &Solution) -> [AxisRule; 2] {
    let own_points = own.dof_map.element.series.degree + EXTRA_ERROR_POINTS;
    // With p + 1 Gauss points, the square of a polynomial of degree p is integrated exactly.
    let reference_points = reference.dof_map.element.series.degree + 1;
    let counts = [own_points, reference_points];
    [0, 1].map(|axis| AxisRule::across(&own.dof_map.grid_lines[axis], &reference.dof_map.grid_lines[axis], counts))
}
