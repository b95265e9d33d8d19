//! Builds the reference as far as it is needed, confirms it, and measures solutions against it.
//!
//! The reference is a standard solution of high degree on graded lines, refined in double-double. A second one of a
//! higher degree on further lines confirms it, and takes its place. Their distance is its uncertainty.

use std::sync::Arc;

use super::adaptation::InitialGrid;
use crate::expr::features::union;
use crate::fem::Series;
use crate::plane::mesh::GridLines;
use crate::plane::norms::{AxisRule, Difference};
use crate::plane::prepared::{PreparedProblem, own_rules};
use crate::plane::sampler::Field;
use crate::plane::solution::Solution;
use crate::problem::{Choice, Method, PerVariable, Precision, Variable};
use crate::source::{Confirmation, Stages, TrueError, unconfirmed};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::sort::sort_by;

/// What one stage of the reference aims at, and what it may spend.
struct Aim {
    degree: usize,
    tolerance: f64,
    /// The share of a first cell to which cells are graded at most.
    depth: f64,
    /// Of the solution that confirms it.
    most_unknowns: usize,
}

/// A question is answered by the first stage that suffices, whatever was asked before.
const AIMS: [Aim; 4] = [
    Aim { degree: 6, tolerance: 1e-5, depth: 1e-3, most_unknowns: 150_000 },
    Aim { degree: 8, tolerance: 1e-9, depth: 1e-5, most_unknowns: 300_000 },
    Aim { degree: 10, tolerance: 1e-12, depth: 1e-6, most_unknowns: 500_000 },
    Aim { degree: 12, tolerance: 1e-15, depth: 1e-7, most_unknowns: 700_000 },
];
const CONFIRMING_DEGREES: usize = 2;
const MOST_ROUNDS: usize = 12;
/// Its solves are refined to this share, and it is never surer than the second, times what the problem amplifies.
const REFINED: f64 = 1e-21;
pub const ROUNDING: f64 = 1e-20;
/// A variable is confirmed if the second solution changes it by less than this share.
const CONFIRMED: f64 = 3e-3;

/// A stage that is not this many times surer than the last shows that a further one would only cost time.
const LEAST_GAIN: f64 = 3.0;

/// How many stages a question is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diligence {
    /// For an error that only checks another.
    Rough = 2,
    Thorough = 4,
}

#[derive(Debug)]
pub struct Stage {
    pub solution: Solution,
    /// The one that it confirms.
    pub coarser: Solution,
    pub confirmation: Confirmation,
}

#[derive(Debug)]
pub struct ReferenceSolver {
    prepared: Arc<PreparedProblem>,
    initial_grid: InitialGrid,
    amplification: f64,
    stages: Stages<Stage>,
}

/// The true errors of one solution, and the stage that told them.
pub struct Ruling {
    pub estimates: PerVariable<Option<TrueError>>,
    pub stage: Arc<Stage>,
}

impl ReferenceSolver {
    /// `obstacle` is why there can be no reference, if that is known.
    pub fn new(
        prepared: Arc<PreparedProblem>,
        initial_grid: InitialGrid,
        amplification: f64,
        obstacle: Option<&str>,
    ) -> Self {
        Self { prepared, initial_grid, amplification, stages: Stages::new(obstacle) }
    }

    /// By the first stage that is sure enough for the wanted variables, or else the surest that is worth its time.
    pub fn ruling(
        &self,
        solution: &Solution,
        wanted: &[Variable],
        diligence: Diligence,
        machine: &Machine,
    ) -> Result<Ruling> {
        let most = wanted.iter().map(|&variable| variable as usize + 1).max().unwrap_or(1);
        self.first_sufficient(wanted, diligence, machine, &|stage| {
            let own = self.prepared.difference(Field::Solution(solution), machine);
            let reference = self.prepared.difference(Field::Solution(&stage.solution), machine);
            let difference = Difference { orders: own.orders.min(most), ..own.less(reference) };
            let distances = difference.norms(&rules_across(solution, &stage.solution))?.norms;
            Ok(PerVariable::from_fn(|variable| stage.confirmation.estimate(variable, distances[variable]?)))
        })
    }

    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let own = |Stage { confirmation, .. }: &Stage| {
            Ok(PerVariable::from_fn(|variable| confirmation.estimate(variable, confirmation.norms[variable])))
        };
        Ok(self.first_sufficient(Variable::ALL, Diligence::Rough, machine, &own)?.stage.confirmation.confirmed_norms())
    }

    fn first_sufficient(
        &self,
        wanted: &[Variable],
        diligence: Diligence,
        machine: &Machine,
        estimates: &dyn Fn(&Stage) -> Result<PerVariable<Option<TrueError>>>,
    ) -> Result<Ruling> {
        let stage = self.stage(0, machine).map_err(unconfirmed)?;
        let mut best = Ruling { estimates: estimates(&stage)?, stage };
        for index in 1..diligence as usize {
            let so_far = best.stage.confirmation;
            // A derivative that two stages fail to confirm has no norm.
            let is_short = |&&variable: &&Variable| match best.estimates[variable] {
                Some(estimate) => estimate.is_bound && so_far.uncertainty[variable] > 0.0,
                None => !so_far.confirms(variable) && (index == 1 || variable == Variable::U),
            };
            let short: Vec<Variable> = wanted.iter().chain(&[Variable::U]).filter(is_short).copied().collect();
            let next = if short.is_empty() { None } else { unless_cancelled(self.stage(index, machine))?.ok() };
            let Some(stage) = next else { break };
            let gain = short
                .iter()
                .map(|&variable| so_far.uncertainty[variable] / stage.confirmation.uncertainty[variable])
                .fold(0.0, f64::max);
            if gain > 1.0 {
                best = Ruling { estimates: estimates(&stage)?, stage };
            }
            if gain < LEAST_GAIN && best.stage.confirmation.confirms(Variable::U) {
                break;
            }
        }
        best.stage.confirmation.check().map_err(unconfirmed)?;
        Ok(best)
    }

    fn stage(&self, index: usize, machine: &Machine) -> Result<Arc<Stage>> {
        self.stages.get(index, &|index, before| {
            let grid_lines = before.map_or(&self.initial_grid.first, |before| &before.coarser.dof_map.grid_lines);
            self.build(&AIMS[index], grid_lines.clone(), machine)
        })
    }

    fn solve(&self, degree: usize, grid_lines: [GridLines; 2], machine: &Machine) -> Result<Solution> {
        machine.control.begin("building the reference solution".into(), u64::MAX);
        let factorization =
            self.prepared.factorize(Series::new(Method::Standard, degree), grid_lines, Precision::Double, machine);
        let (solution, iterations) = factorization.and_then(|factorization| factorization.refined(REFINED))?;
        if iterations.converged {
            Ok(solution)
        } else {
            Err(Error::new(ErrorKind::Computation, "its system is too ill-conditioned"))
        }
    }

    fn build(&self, aim: &Aim, grid_lines: [GridLines; 2], machine: &Machine) -> Result<Stage> {
        let degree = aim.degree + CONFIRMING_DEGREES;
        let fits = |grid_lines: &[GridLines; 2]| {
            self.initial_grid
                .confirming(grid_lines)
                .iter()
                .map(|grid_lines| grid_lines.cells() * degree)
                .product::<usize>()
                <= aim.most_unknowns
        };
        if !fits(&grid_lines) {
            return Err(Error::new(
                ErrorKind::Computation,
                "the problem has more waves, layers or pieces than it can follow",
            ));
        }
        let mut coarser = self.solve(aim.degree, grid_lines, machine)?;
        for _ in 0..MOST_ROUNDS {
            let (mut additions, mut grid_lines) =
                (self.initial_grid.additions(&coarser, aim.tolerance, aim.depth), coarser.dof_map.grid_lines.clone());
            sort_by(&mut additions, |a, b| b.0.total_cmp(&a.0));
            for (_, axis, lines) in additions {
                let mut more = grid_lines.clone();
                more[axis] = GridLines(union(&[&grid_lines[axis].0, &lines]));
                if !fits(&more) {
                    break;
                }
                grid_lines = more;
            }
            if grid_lines == coarser.dof_map.grid_lines {
                break;
            }
            coarser = self.solve(aim.degree, grid_lines, machine)?;
        }
        let solution = self.solve(degree, self.initial_grid.confirming(&coarser.dof_map.grid_lines), machine)?;
        let (difference, rules) =
            (self.prepared.difference(Field::Solution(&solution), machine), own_rules(&solution.dof_map));
        let norms = difference.norms(&rules)?.norms.map(|norm| norm.unwrap_or(f64::NAN));
        let change = Difference { other: Some(Field::Solution(&coarser)), ..difference }.norms(&rules)?.norms;
        let longest = self.prepared.equation.lengths().into_iter().fold(0.0, f64::max);
        let scales =
            PerVariable::from_fn(|variable| norms[variable].max(norms[Variable::U] / longest.powi(variable as i32)));
        let uncertainty = PerVariable::from_fn(|variable| {
            change[variable].unwrap_or(f64::NAN) + ROUNDING * self.amplification * scales[variable]
        });
        let domain_size = self.prepared.equation.area();
        let confirmation = Confirmation { norms, scales, uncertainty, allowed_share: CONFIRMED, domain_size };
        Ok(Stage { solution, coarser, confirmation })
    }
}

fn rules_across(own: &Solution, other: &Solution) -> [AxisRule; 2] {
    let counts = [own.dof_map.element.series.degree + 3, other.dof_map.element.series.degree + 1];
    [0, 1].map(|axis| AxisRule::across(&own.dof_map.grid_lines[axis], &other.dof_map.grid_lines[axis], counts))
}
