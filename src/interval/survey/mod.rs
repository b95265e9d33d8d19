//! Examines a problem on an interval: what is wrong or unusual about it, and which meshes can see it.
//!
//! The checks themselves are in [`crate::source::survey`]. This folder describes the problem to them, makes the trial
//! solves that they ask for, and prepares the equation and its reference solvers from their outcome.
//!
//! The equation is `(d u')' + b u' + r u = f`, and `exact` is the user's formula for the solution. The *features* are
//! the jumps, kinks, poles and narrow peaks of the formulas, and their *vertices* divide the domain into stretches on
//! which the formulas are smooth. A [`Branch`] is one of the solutions of a nonlinear problem.

mod compatibility;
mod model;
mod noise;
mod nonlinear;
mod resonance;
mod samples;
mod switches;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::noise::Noise;
use self::samples::SampleGrid;
use super::nonlinear::Branch;
use super::nonlinear::search::{self, Predecessor};
use super::reference::{Origin, ReferenceSolver};
use crate::expr::Expr;
use crate::expr::features::Features;
use crate::finding::Finding;
use crate::problem::{Equation, MeshKind, Options, PerVariable, Precision, Problem, Reference};
use crate::scalar::Dd;
use crate::source::survey::{self, Compatibility, Diagnosis, Probes, Response, Stability};
use crate::source::{Demands, Mismatches, RoughData};
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::machine::Machine;

/// The cells that a mesh needs between two vertices of the features for the formulas to count as smooth on it. At the
/// lowest degree, these cells have as many quadrature points as the reference solution has there.
const CELLS_PER_FEATURE: f64 = 4.0;

/// All that is known of a problem before any mesh of a study is solved.
#[derive(Debug)]
pub struct Survey {
    /// The problem's equation, with its jumps found and, in a pure Neumann problem, u fixed at one end.
    pub equation: Arc<Equation>,
    /// The solution that a nonlinear problem keeps to. `equation` then has this solution in the place of the unknown.
    pub branch: Option<Arc<Branch>>,
    /// The features of the data and of `exact`.
    features: Arc<Features>,
    /// The reference solver that solves the equation.
    by_equation: ReferenceSolver,
    /// The reference solver that takes the solution from `exact`.
    by_exact: ReferenceSolver,
    diagnosis: Diagnosis,
    pub mismatches: Mismatches,
    /// Whether d has more jumps than were located, which the mixed method would then miss.
    pub hides_jumps: bool,
    /// Whether d jumps at a point that is a vertex of no uniform mesh.
    jump_splits_a_cell: bool,
    /// The factor by which the problem amplifies errors. It is about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// What evaluating u, u' and u'' of `exact` in double precision adds to an error.
    pub noise: PerVariable<Noise>,
    /// How fine a mesh must be to see the data and the waves.
    pub demands: Demands,
}

/// A problem with its features and samples, as the parts of the survey hand it to one another.
struct Subject<'a> {
    problem: &'a Problem,
    equation: Equation,
    /// The features of the data and of `exact`.
    features: Arc<Features>,
    /// The features of the data alone.
    data_features: Arc<Features>,
    grid: &'a SampleGrid,
    /// The inner breakpoints, and every other point at which a formula switches.
    switches: Vec<Dd>,
    machine: &'a Machine,
}

/// The part of a survey that a linear and a nonlinear problem arrive at in different ways.
struct Outcome {
    diagnosis: Diagnosis,
    noise: PerVariable<Noise>,
    /// See [`Demands::wave_points`].
    wave_points: f64,
}

impl Survey {
    /// Examines a problem. `understood` is its equation as it was read. In a sweep, Newton's method starts from
    /// `predecessor`, the solution at the previous value of the parameter.
    pub fn of(
        problem: &Problem,
        understood: &Equation,
        predecessor: Option<&Predecessor<'_>>,
        machine: &Machine,
    ) -> Result<Self> {
        let control = &machine.control;
        let mut branch = match &understood.nonlinear {
            Some(nonlinear) => Some(search::find(problem, understood, nonlinear, predecessor, machine)?),
            None => None,
        };
        control.begin("examining the problem".into(), 1);
        let mut equation = match &branch {
            Some(branch) => nonlinear::at_the_solution(understood, branch),
            None => understood.clone(),
        };

        let data_features = features_of(&equation, &[], control)?;
        let features = match equation.exact {
            Some(exact) => features_of(&equation, &exact, control)?,
            None => Arc::clone(&data_features),
        };
        let grid = SampleGrid::new(&equation, &features, control)?;
        let switches = switches::all(&equation, &features);
        equation.jumps = switches::jumps_of_d(&equation, &switches, control)?;

        let mut subject = Subject { problem, equation, features, data_features, grid: &grid, switches, machine };
        let outcome = match &mut branch {
            Some(branch) => nonlinear::examine(&mut subject, understood, branch)?,
            None => examine_linear(&mut subject)?,
        };
        Self::assemble(subject, outcome, branch.map(Arc::new))
    }

    fn assemble(subject: Subject<'_>, outcome: Outcome, branch: Option<Arc<Branch>>) -> Result<Self> {
        let Subject { equation, features, data_features, grid, switches, machine, .. } = subject;
        let Outcome { mut diagnosis, noise, wave_points } = outcome;
        let equation = Arc::new(equation);
        let demands = Demands {
            data_points: grid.data_points(&equation, &diagnosis.unbounded),
            rough_cells: switches::cells_to_notice(&equation, &switches, &diagnosis.roughness),
            wave_points,
        };
        Ok(Self {
            by_equation: solver_of_the_equation(&equation, data_features, branch.as_ref(), &diagnosis, machine)?,
            by_exact: ReferenceSolver::new(Arc::clone(&equation), Arc::clone(&features), Origin::Exact),
            hides_jumps: equation.graph.has_switches(&[equation.d]) && !features.is_complete,
            jump_splits_a_cell: switches::jump_splits_a_cell(&equation),
            mismatches: std::mem::take(&mut diagnosis.mismatches),
            amplification: diagnosis.amplification,
            equation,
            branch,
            features,
            diagnosis,
            noise,
            demands,
        })
    }

    /// The solver that gives the true errors of a study with this reference.
    pub fn reference_solver(&self, reference: Reference) -> &ReferenceSolver {
        if reference == Reference::Exact { &self.by_exact } else { &self.by_equation }
    }

    /// Whether every formula is smooth on every cell of up to this width.
    pub fn is_smooth_on(&self, width: f64) -> bool {
        let features = &self.features;
        let is_wide = |&[a, b]: &[Dd; 2]| (b - a).hi >= CELLS_PER_FEATURE * width;
        features.is_complete
            && features.singular.is_empty()
            && !self.diagnosis.roughness.is_rough()
            && features.vertices.array_windows().all(is_wide)
    }

    /// Whether a formula changes its branch at x.
    pub fn switches_at(&self, x: Dd) -> bool {
        self.features.switches.iter().any(|switch| switch.hi == x.hi)
    }

    /// What the data do inside the cells of every uniform mesh.
    pub fn rough_data(&self) -> Option<RoughData> {
        self.diagnosis.roughness.inside_cells(self.jump_splits_a_cell)
    }

    /// The findings that hold under these options.
    pub fn findings(&self, options: &Options, reference: Reference) -> Vec<Finding> {
        let diagnosis = &self.diagnosis;
        let mut findings: Vec<Finding> = self.mismatches.visible(options.precision).collect();
        findings.extend_from_slice(&diagnosis.singularities);
        findings.extend_from_slice(&diagnosis.uniqueness);
        findings.extend(diagnosis.rounding_loss.finding());
        findings.extend(diagnosis.roughness.findings(reference));
        if options.mesh == MeshKind::Adapted {
            findings.retain(|finding| !finding.is_mended_by_adapting());
        }
        findings
    }
}

fn examine_linear(subject: &mut Subject<'_>) -> Result<Outcome> {
    let model = model::describe(subject, &subject.equation, subject.grid);
    Ok(Outcome {
        diagnosis: survey::examine(&model, subject)?,
        noise: noise::of_exact(&model)?,
        wave_points: subject.grid.wave_and_layer_points(&subject.equation),
    })
}

impl Probes for Subject<'_> {
    fn compatibility(&self, _: &Stability) -> Result<Option<Compatibility>> {
        compatibility::integrate(&self.equation, &self.data_features.vertices, &self.machine.control).map(Some)
    }

    fn pin(&mut self) -> Result<()> {
        compatibility::pin(&mut self.equation, &self.data_features.vertices, &self.machine.control)
    }

    fn response(&self, stability: &Stability) -> Result<Response> {
        resonance::response(self, stability)
    }
}

/// The reference solver that works from the equation. It knows how far its own result can be trusted.
fn solver_of_the_equation(
    equation: &Arc<Equation>,
    data_features: Arc<Features>,
    branch: Option<&Arc<Branch>>,
    diagnosis: &Diagnosis,
    machine: &Machine,
) -> Result<ReferenceSolver> {
    let mut solver =
        ReferenceSolver::new(Arc::clone(equation), data_features, Origin::Equation).following(branch.cloned());
    if branch.is_some() || !diagnosis.stability.is_unique {
        solver = solver.amplifying(diagnosis.amplification.min(resonance::UNBOUNDED));
    }

    // A mesh can have a solution where a nonlinear problem has none, so the problem is refused unless the reference
    // solver confirms the solution.
    if branch.is_some() {
        let unconfirmed = |why: Error| {
            why.prefixed("no solution was found. Newton's method reached one that could not be confirmed, since ")
        };
        let any_uncertainty = f64::INFINITY;
        solver.within(&|_, _| any_uncertainty, machine).map_err(unconfirmed)?;
    }

    // The reference's uncertainty is at least one rounding times its amplification. If the formulas lose more than
    // that to cancellation, the amplification is raised to cover their loss.
    solver = solver.amplifying(diagnosis.rounding_loss.share / Precision::DoubleDouble.epsilon());
    Ok(match diagnosis.obstacle() {
        Some(obstacle) => solver.declining(obstacle),
        None => solver,
    })
}

/// The features of the data, of some more formulas, and of 1/d, since u' is the flux over d.
fn features_of(equation: &Equation, more: &[Expr], control: &Control) -> Result<Arc<Features>> {
    let Equation { d, b, r, f, g, .. } = *equation;
    let mut graph = equation.graph.clone();
    let inverse_of_d = graph.quotient(Expr::ONE, d);
    let formulas = [&[d, b, r, f, g, inverse_of_d], more].concat();
    Features::of(&graph, &formulas, &equation.points, control).map(Arc::new)
}
