//! Examines a problem before it is studied: what is wrong or unusual about it, and which meshes can see it.

mod cancellation;
mod consistency;
mod ends;
mod grid;
mod neumann;
mod nonlinear;
mod resonance;
mod roughness;
mod singularities;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::consistency::Noise;
use self::grid::Grid;
use super::nonlinear::search::{self, Predecessor};
use super::nonlinear::{Branch, Tangent};
use super::reference::{Origin, ReferenceSolver};

use crate::expr::Expr;
use crate::expr::features::{Features, union};
use crate::finding::{Finding, Irregularity, LARGE_AMPLIFICATION};
use crate::problem::{Equation, MeshKind, Options, PerVariable, Precision, Problem, Reference};
use crate::scalar::Dd;
use crate::source::{Demands, Mismatches, RoughData};
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::machine::Machine;

/// Between two vertices of the features, this many cells of the lowest degree have as many quadrature points as the reference has.
const CELLS_PER_FEATURE: f64 = 4.0;

#[derive(Debug)]
pub struct Survey {
    /// The problem's equation, with its jumps found and, if u floats, one end pinned.
    pub equation: Arc<Equation>,
    /// The solution that a nonlinear problem keeps to. `equation` then has it in the place of the unknown.
    pub branch: Option<Arc<Branch>>,
    /// Those of all its formulas.
    features: Arc<Features>,
    by_equation: ReferenceSolver,
    by_exact: ReferenceSolver,
    diagnoses: Vec<Finding>,
    pub mismatches: Mismatches,
    /// Where the data jump or kink away from the breakpoints.
    irregularities: Vec<Irregularity>,
    /// Whether d has more jumps than were located, which the mixed method would then miss.
    pub hides_jumps: bool,
    /// Whether d jumps where no level has a vertex.
    jump_splits_a_cell: bool,
    /// The size of the response to a load of natural size; about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// What evaluating u, u' and u'' in double precision adds to an error.
    pub noise: PerVariable<Noise>,
    pub demands: Demands,
}

impl Survey {
    /// In a sweep, a nonlinear problem goes on from `predecessor`.
    pub fn of(
        problem: &Problem,
        understood: &Equation,
        predecessor: Option<&Predecessor<'_>>,
        machine: &Machine,
    ) -> Result<Self> {
        let control = &machine.control;
        let mut branch = understood
            .nonlinear
            .as_ref()
            .map(|own| search::find(problem, understood, own, predecessor, machine))
            .transpose()?;
        control.begin("examining the problem".into(), 1);
        let mut equation = branch.as_ref().map_or_else(
            || understood.clone(),
            |branch| Equation {
                d: branch.tangent.interior().d,
                ..branch.tangent.surveyed(understood, branch.solution.clone())
            },
        );
        let mut of_data = features_of(&equation, &[], control)?;
        let features =
            equation.exact.map_or(Ok(Arc::clone(&of_data)), |exact| features_of(&equation, &exact, control))?;
        let mut grid = Grid::new(&equation, &features, control)?;
        let mut diagnoses = singularities::check(problem, &equation, &features, &mut grid, control)?;
        let mut roughness = roughness::find(&mut equation, &features, &grid, control)?;
        let (mismatches, noise, amplification, may_resonate, wave_points);
        if let Some(branch) = &mut branch {
            (mismatches, noise) = nonlinear::check_exact(understood, branch, &features, &roughness.points, control)?;
            roughness.irregularities.extend(nonlinear::irregularities(&equation, branch));
            let fold;
            ((amplification, fold), may_resonate) = (nonlinear::amplification(branch, machine)?, true);
            diagnoses.extend(branch.findings.iter().cloned().map(Finding::Nonlinear).chain(fold));
            let along = branch.tangent.along(branch.solution.clone());
            wave_points = Grid::new(&along, &of_data, control)?.wave_and_layer_points(&along);
            // The mixed method needs the jumps of d that have been found since.
            branch.tangent = Arc::new(Tangent::new(&equation, branch.tangent.problem.clone()));
            Arc::make_mut(&mut of_data).singular = union(&[&of_data.singular, &branch.singular]);
        } else {
            (mismatches, noise) = consistency::check(&equation, &grid, &roughness.points, control)?;
            let is_solved = equation.exact.is_some() && mismatches.are_rounding();
            diagnoses.extend(ends::degenerate(&equation, is_solved));
            diagnoses.extend(neumann::pin(&mut equation, &grid, &of_data.vertices, is_solved, control)?);
            amplification = resonance::amplification(&equation, &of_data, &grid, machine)?;
            may_resonate = !resonance::is_dissipative(&equation, &of_data, &grid);
            if amplification > LARGE_AMPLIFICATION {
                diagnoses.push(Finding::IllConditioned { amplification, may_resonate });
            }
            wave_points = grid.wave_and_layer_points(&equation);
        }
        let demands = Demands { data_points: grid.data_points(&equation), rough_cells: roughness.cells, wave_points };
        let (equation, branch) = (Arc::new(equation), branch.map(Arc::new));
        let mut by_equation =
            ReferenceSolver::new(Arc::clone(&equation), of_data, Origin::Equation).following(branch.clone());
        if may_resonate {
            by_equation = by_equation.amplifying(amplification.min(resonance::UNBOUNDED));
        }
        // A mesh can have a solution where the problem has none, so none is given unless the reference confirms it.
        if branch.is_some() {
            let why = |why: Error| {
                why.prefixed("no solution was found. Newton's method reached one that could not be confirmed, since ")
            };
            by_equation.within(&|_, _| f64::INFINITY, machine).map_err(why)?;
        }
        let by_exact = ReferenceSolver::new(Arc::clone(&equation), Arc::clone(&features), Origin::Exact);
        // The reference would settle on one function, and hide that the problem does not.
        if diagnoses.iter().any(Finding::doubts_the_problem) {
            by_equation = by_equation.declining("the problem may have no solution or many");
        }
        let (formula, lost) = cancellation::worst(&equation, &grid);
        by_equation = by_equation.amplifying(lost / Precision::DoubleDouble.epsilon());
        if lost > cancellation::LOST {
            diagnoses.push(Finding::LostDigits { formula });
            by_equation = by_equation.declining("a formula cannot be evaluated");
        }
        Ok(Self {
            equation,
            branch,
            features,
            by_equation,
            by_exact,
            diagnoses,
            mismatches,
            irregularities: roughness.irregularities,
            hides_jumps: roughness.hides_jumps,
            jump_splits_a_cell: roughness.splits_a_cell,
            amplification,
            noise,
            demands,
        })
    }

    /// Who tells the true errors of a study with this reference.
    pub fn reference_solver(&self, reference: Reference) -> &ReferenceSolver {
        if reference == Reference::Exact { &self.by_exact } else { &self.by_equation }
    }

    /// Whether every formula is smooth on every cell of up to this width.
    pub fn is_smooth_on(&self, width: f64) -> bool {
        let Features { vertices, singular, is_complete, .. } = &*self.features;
        let is_wide = |&[a, b]: &[Dd; 2]| (b - a).hi >= CELLS_PER_FEATURE * width;
        *is_complete && singular.is_empty() && !self.is_rough() && vertices.array_windows().all(is_wide)
    }

    pub fn switches_at(&self, x: Dd) -> bool {
        self.features.switches.iter().any(|switch| switch.hi == x.hi)
    }

    pub fn rough_data(&self) -> Option<RoughData> {
        if self.jump_splits_a_cell { Some(RoughData::JumpOfD) } else { self.is_rough().then_some(RoughData::Mild) }
    }

    fn is_rough(&self) -> bool {
        !self.irregularities.is_empty()
    }

    pub fn findings(&self, options: &Options, reference: Reference) -> Vec<Finding> {
        let mismatches = self.mismatches.visible(options.precision);
        let rough = self.is_rough().then(|| Finding::Rough {
            irregularities: self.irregularities.clone(),
            may_underestimate: reference == Reference::Finer,
        });
        let all = mismatches.chain(self.diagnoses.iter().cloned()).chain(rough);
        all.filter(|finding| options.mesh != MeshKind::Adapted || !finding.is_mended_by_adapting()).collect()
    }
}

/// Those of the data and some more formulas, and of 1/d, since u' is the flux over d.
fn features_of(equation: &Equation, more: &[Expr], control: &Control) -> Result<Arc<Features>> {
    let (mut graph, &Equation { d, b, r, f, g, .. }) = (equation.graph.clone(), equation);
    let exprs = [&[d, b, r, f, g, graph.quotient(Expr::ONE, d)], more].concat();
    Features::of(&graph, &exprs, &equation.points, control).map(Arc::new)
}
