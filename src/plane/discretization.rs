//! One series on one problem: its sizes, its solves, and what theory expects of its errors.

use std::sync::Arc;
use std::time::Instant;

use super::element::Element;
use super::mesh::GridLines;
use super::norms::{AxisRule, Difference};
use super::prepared::{Factorization, own_rules};
use super::reference::ExactSolution;
use super::sampler::Field;
use super::solution::Solution;
use super::solver::{STEPS, round};
use super::survey::Survey;
use crate::analysis::Theory;
use crate::fem::{Iterations, Series};
use crate::problem::{Choice, Method, Options, PerVariable, Precision, Reference, Solver, Variable};
use crate::source::Mesh;
use crate::support::error::{Limit, Result};
use crate::support::machine::Machine;
use crate::support::text::count;

/// The compensated solver refines to this share of a rounding, and a split to this share of the solution.
const COMPENSATED: f64 = 0.01;
const SPLIT: f64 = 1e-29;
/// An error below this many times the noise of evaluating it is evaluated again in double-double.
const NOISE_LEAD: f64 = 30.0;

/// An L2 norm for each variable that the element has and the study wants.
pub type Norms = PerVariable<Option<f64>>;

#[derive(Clone, Debug)]
pub struct Discretization {
    pub series: Series,
    pub options: Options,
    pub survey: Arc<Survey>,
    pub machine: Arc<Machine>,
    pub reference: Reference,
}

pub struct Solved {
    pub mesh: Mesh,
    pub solution: Solution,
    pub iterations: Option<Iterations>,
    pub seconds: f64,
    /// Without round-off, if that was asked for and could be had.
    pub wide: Option<Solution>,
    /// Whether it was asked for.
    pub is_split: bool,
}

impl Discretization {
    /// Each way.
    pub fn cells(&self, mesh: Mesh) -> [u64; 2] {
        self.survey
            .prepared
            .equation
            .lines
            .each_ref()
            .map(|lines| mesh.divisions().saturating_mul(lines.len() as u64 - 1))
    }

    fn dofs_per_unknown(&self) -> u64 {
        1 + u64::from(self.survey.prepared.is_complex())
    }

    pub fn dofs(&self, mesh: Mesh) -> u64 {
        Element::of(self.series).unknowns_on(self.cells(mesh)).saturating_mul(self.dofs_per_unknown())
    }

    /// The mesh that this one is measured against, if that is a mesh.
    pub fn finer(&self, mesh: Mesh) -> Option<Mesh> {
        (self.reference == Reference::Finer).then(|| mesh.refined())
    }

    /// `exact`, if errors are measured against it.
    pub fn exact(&self) -> Option<&ExactSolution> {
        self.survey.exact.as_ref().filter(|_| self.reference == Reference::Exact)
    }

    /// Declines a mesh past the limits, before anything is allocated.
    pub fn afford(&self, mesh: Mesh) -> Result<()> {
        if self.dofs(mesh) > self.options.max_dofs {
            return Err(Limit::Dofs(self.options.max_dofs).into());
        }
        self.machine.reserve(self.survey.prepared.memory(self.series, self.cells(mesh), self.options.precision))
    }

    pub fn theory(&self, variable: Variable) -> Theory {
        let (survey, options, equation) = (&self.survey, &self.options, &self.survey.prepared.equation);
        let (order, direct_growth) = (f64::from(variable as u8), self.series.round_off_order());
        let is_polynomial = |exact: [_; 6]| {
            super::sampler::components(variable as usize).all(|k| equation.graph.is_piecewise_polynomial(exact[k]))
        };

        Theory {
            dimension: 2,
            order: self.series.order(variable).unwrap_or(0.0),
            // Only rounding the coefficients is left of a compensated solve, and the mixed method has its flux among them.
            growth: match (options.solver, self.series.method) {
                (Solver::Compensated, Method::Standard) => order,
                (Solver::Compensated, Method::Mixed) => 0.0,
                _ => direct_growth,
            },
            direct_growth,
            amplification: survey.amplification,
            first_h: Mesh::at_level(1).h(),
            dofs_without_cells: if self.series.method == Method::Standard {
                self.dofs_per_unknown() as f64
            } else {
                0.0
            },
            split_noise: 1e-9,
            measuring_noise: 0.0,
            may_be_exact: equation.exact.is_none_or(is_polynomial),
            may_stall: self.exact().is_some() && survey.mismatches.any_is_visible(options.precision),
            roughness: survey.rough_data().map(|rough| rough.effect(variable, self.reference)),
        }
    }

    fn factorize(&self, mesh: Mesh, precision: Precision, detail: &str) -> Result<Factorization<'_>> {
        let activity = format!("{}, {} DoFs{detail}", self.series, count(self.dofs(mesh)));
        self.machine.control.begin(activity, STEPS * self.cells(mesh).iter().product::<u64>());
        let grid_lines = self
            .survey
            .prepared
            .equation
            .lines
            .each_ref()
            .map(|lines| GridLines::divided(lines, mesh.divisions() as usize));
        self.survey.prepared.factorize(self.series, grid_lines, precision, &self.machine)
    }

    pub fn solve(&self, mesh: Mesh, splits: bool) -> Result<Solved> {
        let (precision, start) = (self.options.precision, Instant::now());
        self.afford(mesh)?;
        let factorization = self.factorize(mesh, precision, "")?;
        let is_compensated = self.options.solver == Solver::Compensated;
        let refined = is_compensated.then(|| factorization.refined(COMPENSATED * precision.epsilon())).transpose()?;
        let seconds = start.elapsed().as_secs_f64();
        let mut wide = (splits && precision == Precision::Double).then(|| factorization.refined(SPLIT)).transpose()?;
        let (plain, (refined, iterations)) = (factorization.into_solution()?, refined.unzip());
        let mut solution = refined.unwrap_or(plain);
        round(&mut solution.values, precision);
        // Single precision reaches meshes on which its factors have no digit left to refine with.
        if splits && precision == Precision::Single {
            wide = Some(self.factorize(mesh, Precision::Double, ", in higher precision")?.refined(SPLIT)?);
        }
        let wide = wide.and_then(|(solution, iterations)| iterations.converged.then_some(solution));
        Ok(Solved { mesh, solution, iterations, seconds, wide, is_split: splits })
    }

    /// The solution alone, for the variables that are chosen.
    pub fn difference<'a>(&'a self, solution: &'a Solution) -> Difference<'a> {
        let all = self.survey.prepared.difference(Field::Solution(solution), &self.machine);
        Difference {
            orders: self
                .options
                .variables
                .iter()
                .map(|&variable| variable as usize + 1)
                .max()
                .unwrap_or(1)
                .min(all.orders),
            ..all
        }
    }

    /// A rough size of each variable of a solution of this size.
    pub fn magnitudes(&self, size: f64) -> PerVariable<f64> {
        let equation = &self.survey.prepared.equation;
        let shortest = equation.lengths().into_iter().fold(f64::INFINITY, f64::min);
        PerVariable::from_fn(|variable| size * equation.area().sqrt() / shortest.powi(variable as i32))
    }

    /// The distance from the finer solution if there is one, and else from `exact`. It is evaluated in double-double if
    /// that is asked for, or if double precision would add noise of its own.
    pub fn distance(
        &self,
        solution: &Solution,
        finer: Option<&Solution>,
        rules: Option<[AxisRule; 2]>,
        is_wide: bool,
    ) -> Result<Norms> {
        let other = finer
            .map(|finer| self.difference(finer))
            .or_else(|| self.exact().map(|exact| exact.difference(&self.machine)));
        let difference = other.into_iter().fold(self.difference(solution), Difference::less);
        let rules = rules.unwrap_or_else(|| own_rules(&finer.unwrap_or(solution).dof_map));
        let norms = |is_wide: bool| {
            let difference = Difference { is_wide, ..difference };
            Ok(if self.survey.prepared.floats {
                difference.norms_up_to_a_constant(&rules)
            } else {
                difference.norms(&rules)
            }?
            .norms)
        };
        let (first, magnitudes) = (norms(is_wide)?, self.magnitudes(difference.size));
        let is_noisy = |&variable: &Variable| {
            let of_exact = if finer.is_some() {
                0.0
            } else {
                self.survey.noise[variable] * self.survey.prepared.equation.area().sqrt()
            };
            first[variable].is_some_and(|error| error < NOISE_LEAD * (f64::EPSILON * magnitudes[variable] + of_exact))
        };
        if !is_wide && Variable::ALL.iter().any(is_noisy) { norms(true) } else { Ok(first) }
    }
}
