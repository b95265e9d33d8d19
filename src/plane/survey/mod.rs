//! Examines a problem on a rectangle: what is wrong or unusual about it, and how fine a mesh must be for it.
//!
//! Most checks are in [`crate::source::survey`]. This folder describes the problem to them, makes the trial solves that
//! they ask for, looks at the corners, and prepares the problem and its reference solver from the outcome.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`, and `exact` is the user's formula for the solution. The
//! *features* are the jumps, kinks, poles and narrow peaks of the formulas, and their *vertices* divide the domain into
//! stretches on which the formulas are smooth. A *piece* lies between two neighbouring breakpoints.

mod compatibility;
mod corners;
mod model;
mod noise;
mod resonance;
mod samples;

use std::sync::Arc;

use self::samples::SampleGrid;
use super::mesh::GridLines;
use super::prepared::PreparedProblem;
use super::reference::{ExactSolution, InitialGrid, ROUNDING, ReferenceSolver, Variation};
use crate::expr::{Expr, PlaneFeatures};
use crate::finding::Finding;
use crate::problem::plane::PlaneEquation;
use crate::problem::{PerVariable, Precision, Problem, Reference};
use crate::source::survey::{self, Compatibility, Datum, Diagnosis, Probes, Response, Stability};
use crate::source::{Demands, Mesh, Mismatches, RoughData};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::machine::Machine;

/// It takes this many quadrature points to sample what lies between two vertices of the features.
const POINTS_PER_FEATURE: f64 = 4.0;
/// With this many cells between two vertices of the features, every formula is surely smooth on each cell.
const CELLS_PER_FEATURE: f64 = 4.0;

/// All that is known of a problem before any mesh of a study is solved.
#[derive(Debug)]
pub struct Survey {
    pub prepared: Arc<PreparedProblem>,
    pub reference_solver: ReferenceSolver,
    pub exact: Option<ExactSolution>,
    diagnosis: Diagnosis,
    /// The findings about the corners and the sides, which only a rectangle has.
    boundary_findings: Vec<Finding>,
    pub mismatches: Mismatches,
    /// The factor by which the problem amplifies errors, if it may resonate. Otherwise the factor is 1.
    pub amplification: f64,
    /// The largest error in evaluating each variable of `exact` in double precision.
    pub noise: PerVariable<f64>,
    /// How many times the narrowest stretch between two vertices of the features fits in its piece.
    piece_over_feature_width: f64,
    /// How fine a mesh must be to sample the data and to follow the waves.
    pub demands: Demands,
    /// Whether the data and the solution are smooth between the breakpoints.
    is_smooth: bool,
}

/// A problem with its features and samples, as the parts of the survey hand it to one another.
struct Subject<'a> {
    problem: &'a Problem,
    equation: &'a PlaneEquation,
    /// The features of the data and of `exact`.
    features: PlaneFeatures,
    /// The features of the data alone.
    data_features: PlaneFeatures,
    grid: &'a SampleGrid,
    /// Whether u is fixed only up to a constant.
    is_pure_neumann: bool,
    machine: &'a Machine,
}

impl Survey {
    pub fn of(problem: &Problem, equation: &PlaneEquation, machine: &Machine) -> Result<Self> {
        let control = &machine.control;
        control.begin("examining the problem".into(), 1);
        let data_features = features_of(equation, &[], control)?;
        let features = match equation.exact {
            Some(exact) => features_of(equation, &exact, control)?,
            None => data_features.clone(),
        };
        let grid = SampleGrid::new(equation, &features, control)?;

        let mut subject =
            Subject { problem, equation, features, data_features, grid: &grid, is_pure_neumann: false, machine };
        // The shared checks see the problem through this description, which is alike in 1D and 2D.
        let model = model::describe(&subject);
        // For a pure Neumann problem, the checks call `pin`, which sets `subject.is_pure_neumann`.
        let diagnosis = survey::examine(&model, &mut subject)?;

        // With `exact`, the solution is known to be as smooth as that formula, whatever the corners look like.
        let mut boundary_findings = Vec::new();
        if !model.has_exact() {
            boundary_findings.extend(corners::check(equation, &model));
        }
        if diagnosis.stability.sign_of_d < 0.0 && equation.sides.iter().any(|condition| condition.is_written_as_flux) {
            boundary_findings.push(Finding::NegativeFlux);
        }
        Ok(Self::assemble(&subject, diagnosis, boundary_findings, noise::of_exact(&model)?))
    }

    fn assemble(
        subject: &Subject<'_>,
        mut diagnosis: Diagnosis,
        boundary_findings: Vec<Finding>,
        noise: PerVariable<f64>,
    ) -> Self {
        let Subject { equation, features, grid, .. } = subject;
        let prepared = Arc::new(subject.prepared(subject.is_pure_neumann, &diagnosis.stability));
        let amplification = if diagnosis.stability.is_dissipative { 1.0 } else { diagnosis.amplification };
        let exact = equation.exact.map(|_| {
            let size = grid.samples.largest(Datum::EXACT);
            ExactSolution::new(Arc::clone(&prepared), size, features, diagnosis.roughness.has_a_curve())
        });

        let piece_over_feature_width = piece_over_feature_width(equation, features);
        let demands = Demands {
            data_points: POINTS_PER_FEATURE * piece_over_feature_width,
            // Only on an interval are cells demanded for jumps and kinks.
            rough_cells: 0,
            wave_points: grid.wave_and_layer_points(equation),
        };
        let is_smooth = features.is_complete
            && features.along.iter().all(|along| along.singular.is_empty())
            && diagnosis.singularities.is_empty()
            && !diagnosis.roughness.is_rough()
            && !boundary_findings.iter().any(Finding::is_about_a_corner);
        Self {
            reference_solver: subject.reference_solver(&prepared, &diagnosis, amplification),
            mismatches: std::mem::take(&mut diagnosis.mismatches),
            prepared,
            exact,
            diagnosis,
            boundary_findings,
            amplification,
            noise,
            piece_over_feature_width,
            demands,
            is_smooth,
        }
    }

    /// Whether every formula is smooth on every cell of a mesh.
    pub fn is_smooth_on(&self, mesh: Mesh) -> bool {
        self.is_smooth && mesh.divisions() as f64 >= CELLS_PER_FEATURE * self.piece_over_feature_width
    }

    /// What the data do inside the cells of every mesh.
    pub fn rough_data(&self) -> Option<RoughData> {
        let roughness = &self.diagnosis.roughness;
        roughness.inside_cells(roughness.d_jumps())
    }

    /// The findings that hold in this precision, and with this reference.
    pub fn findings(&self, precision: Precision, reference: Reference) -> Vec<Finding> {
        let diagnosis = &self.diagnosis;
        let mut findings: Vec<Finding> = self.mismatches.visible(precision).collect();
        findings.extend_from_slice(&diagnosis.singularities);
        findings.extend(diagnosis.roughness.findings(reference));
        findings.extend_from_slice(&self.boundary_findings);
        findings.extend_from_slice(&diagnosis.uniqueness);
        findings.extend(diagnosis.rounding_loss.finding());
        findings
    }
}

impl Subject<'_> {
    /// The problem as the solver takes it.
    fn prepared(&self, is_pure_neumann: bool, stability: &Stability) -> PreparedProblem {
        let d = self.equation.d;
        let is_symmetric = self.grid.samples.is_zero(Datum::B) && d[0][1] == d[1][0];
        let is_definite = stability.is_dissipative && is_symmetric;
        PreparedProblem::new(self.equation.clone(), is_pure_neumann, is_definite)
    }

    /// The grid lines between which the data have no narrow feature.
    fn feature_lines(&self) -> [GridLines; 2] {
        self.data_features.along.each_ref().map(|along| GridLines(along.vertices.clone()))
    }

    /// The reference solver, which knows how far its own result can be trusted.
    fn reference_solver(
        &self,
        prepared: &Arc<PreparedProblem>,
        diagnosis: &Diagnosis,
        amplification: f64,
    ) -> ReferenceSolver {
        let mut obstacle = diagnosis.obstacle();
        if !self.data_features.is_complete {
            obstacle.get_or_insert("the formulas have too many features, or are singular along a curve");
        }
        let variations = [0, 1].map(|axis| Variation {
            wave_number: self.grid.wave_number(axis),
            inverse_layer_width: self.grid.inverse_layer_width(axis),
        });
        let initial_grid = InitialGrid::new(self.equation, &self.data_features, variations);
        // The reference takes its uncertainty to be at least ROUNDING times the amplification. If the formulas lose
        // more than that to cancellation, the amplification is raised to cover their loss.
        let amplification = amplification.max(diagnosis.rounding_loss.share / ROUNDING);
        ReferenceSolver::new(Arc::clone(prepared), initial_grid, amplification, obstacle)
    }
}

impl Probes for Subject<'_> {
    fn compatibility(&self, stability: &Stability) -> Result<Option<Compatibility>> {
        // This is asked only of a pure Neumann problem, but before `pin` has noted that.
        let is_pure_neumann = true;
        compatibility::integrate(self, &self.prepared(is_pure_neumann, stability))
    }

    /// Only notes that the problem is a pure Neumann problem, since the solver fixes one unknown in each linear system
    /// of such a problem.
    fn pin(&mut self) -> Result<()> {
        self.is_pure_neumann = true;
        Ok(())
    }

    fn response(&self, stability: &Stability) -> Result<Response> {
        resonance::response(self, stability)
    }
}

/// The features of the data, of 1/d, of the sides' conditions, and of some more formulas.
fn features_of(equation: &PlaneEquation, more: &[Expr], control: &Control) -> Result<PlaneFeatures> {
    let mut graph = equation.graph.clone();
    let mut formulas = equation.data().to_vec();
    formulas.extend([0, 1].map(|axis| graph.quotient(Expr::ONE, equation.d[axis][axis])));
    for condition in &equation.sides {
        formulas.extend([condition.of_u, condition.of_flux, condition.value]);
    }
    formulas.extend(more);
    PlaneFeatures::of(&graph, &formulas, &equation.lines, control)
}

/// How many times the narrowest stretch between two vertices of the features fits in its piece, along either axis.
fn piece_over_feature_width(equation: &PlaneEquation, features: &PlaneFeatures) -> f64 {
    let mut most: f64 = 1.0;
    for (breakpoints, along) in equation.lines.iter().zip(&features.along) {
        let pieces = GridLines(breakpoints.clone());
        for &[a, b] in along.vertices.array_windows() {
            most = most.max(pieces.width(pieces.cell_of(b)).hi / (b - a).hi);
        }
    }
    most
}
