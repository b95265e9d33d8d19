//! Examines a problem on a rectangle: what is wrong or unusual about it, and which meshes can see it.

mod consistency;
mod corners;
mod irregular;
mod samples;
mod uniqueness;

use std::sync::Arc;

use self::samples::{B, DataGrid, EXACT, F, R};
use super::mesh::GridLines;
use super::prepared::PreparedProblem;
use super::reference::{ExactSolution, InitialGrid, ReferenceSolver};

use crate::support::error::Result;

use crate::expr::{Expr, PlaneFeatures};
use crate::finding::{Finding, LARGE_AMPLIFICATION, PlaneFinding};
use crate::problem::plane::{Edge, PlaneEquation};
use crate::problem::{Formula, PerVariable, Precision, Problem};
use crate::scalar::Dd;
use crate::source::{Demands, Mesh, Mismatches, RoughData};
use crate::support::machine::Machine;

/// It takes so many quadrature points to see what lies between two features, and cells this much narrower to be sure.
const POINTS_PER_FEATURE: f64 = 4.0;
const CELLS_PER_FEATURE: f64 = 4.0;

#[derive(Debug)]
pub struct Survey {
    pub prepared: Arc<PreparedProblem>,
    pub reference_solver: ReferenceSolver,
    pub exact: Option<ExactSolution>,
    diagnoses: Vec<PlaneFinding>,
    pub mismatches: Mismatches,
    /// The size of the response to a load of natural size; about 1 unless the problem is close to singular.
    pub amplification: f64,
    /// The largest error in evaluating each variable of `exact` in double precision.
    pub noise: PerVariable<f64>,
    /// How many times the narrowest stretch between two features fits in its piece.
    features_per_piece: f64,
    pub demands: Demands,
    is_smooth: bool,
}

impl Survey {
    pub fn of(problem: &Problem, equation: &PlaneEquation, machine: &Machine) -> Result<Self> {
        let control = &machine.control;
        control.begin("examining the problem".into(), 1);
        let of_data = features_of(equation, &[], machine)?;
        let features = equation.exact.map_or(Ok(of_data.clone()), |exact| features_of(equation, &exact, machine))?;
        let grid = DataGrid::new(equation, &features, control)?;
        let mut diagnoses = irregular::singularities(problem, equation, &features, &grid)?;
        let straddles = irregular::straddles(equation, &features, &grid);
        diagnoses.extend(irregular::off_the_grid(equation, &straddles, &grid));
        let mismatches = consistency::mismatches(equation, &grid, &straddles);
        let is_solved = equation.exact.is_some() && mismatches.are_rounding();
        if equation.exact.is_none() {
            diagnoses.extend(corners::corners(equation, &grid));
        }
        if grid.sign_of_d(0) < 0.0 && equation.sides.iter().any(|condition| condition.names_the_flux) {
            diagnoses.push(PlaneFinding::NegativeFlux);
        }
        let has_only_fluxes =
            equation.sides.iter().flat_map(|condition| &condition.edges).all(|&edge| edge == Edge::Flux);
        let floats = has_only_fluxes && grid.largest(R..F) == 0.0;
        let is_dissipative = grid.is_dissipative() && uniqueness::sides_are_dissipative(equation, &grid);
        let is_definite = is_dissipative && grid.largest(B..R) == 0.0 && equation.d[0][1] == equation.d[1][0];
        let prepared = Arc::new(PreparedProblem::new(equation.clone(), floats, is_definite));
        let lines = of_data.along.each_ref().map(|along| GridLines(along.vertices.clone()));
        let has_a_curve =
            diagnoses.iter().any(|finding| matches!(finding, PlaneFinding::OffTheGrid { at, .. } if at.is_a_point()));
        if floats && !is_solved {
            uniqueness::check_balance(&prepared, &grid, &lines, has_a_curve, machine)?;
        }
        diagnoses.extend(floats.then_some(PlaneFinding::ZeroMean));
        let amplification =
            if is_dissipative || floats { 1.0 } else { uniqueness::amplification(equation, &grid, &lines, machine)? };
        let numbers = [0, 1].map(|axis| [grid.wave_number(axis), grid.layer_number(axis)]);
        let obstacle = if diagnoses.iter().any(|finding| matches!(finding, PlaneFinding::NotElliptic { .. })) {
            Some("the problem may have no solution or many")
        } else if has_a_curve {
            Some("no grid line follows the curve along which the data jump or kink")
        } else {
            (!of_data.is_complete).then_some("the formulas have too many features, or are singular along a curve")
        };
        let reference_solver = ReferenceSolver::new(
            Arc::clone(&prepared),
            InitialGrid::new(equation, &of_data, numbers),
            amplification,
            obstacle,
        );
        let exact = equation
            .exact
            .map(|_| ExactSolution::new(Arc::clone(&prepared), grid.largest(EXACT..EXACT + 1), &features, has_a_curve));
        let longest_piece =
            |axis: usize| equation.lines[axis].array_windows().map(|&[a, b]| (b - a).hi).fold(0.0, f64::max);
        let is_singular = features.along.iter().any(|along| !along.singular.is_empty());
        let features_per_piece = (0..2)
            .map(|axis| features_per_piece(&equation.lines[axis], &features.along[axis].vertices))
            .fold(1.0, f64::max);
        let wave_points =
            (0..2).map(|axis| numbers[axis][0].max(numbers[axis][1]) * longest_piece(axis)).fold(0.0, f64::max);
        Ok(Self {
            noise: exact.as_ref().map_or(PerVariable::all(0.0), |exact| consistency::noise(&exact.formulas, &grid)),
            features_per_piece,
            demands: Demands { data_points: POINTS_PER_FEATURE * features_per_piece, rough_cells: 0, wave_points },
            is_smooth: features.is_complete && !is_singular && !diagnoses.iter().any(PlaneFinding::lowers_the_order),
            prepared,
            reference_solver,
            exact,
            diagnoses,
            mismatches,
            amplification,
        })
    }

    /// Whether every formula is smooth on every cell of a mesh.
    pub fn is_smooth_on(&self, mesh: Mesh) -> bool {
        self.is_smooth && mesh.divisions() as f64 >= CELLS_PER_FEATURE * self.features_per_piece
    }

    pub fn rough_data(&self) -> Option<RoughData> {
        let kind = |finding: &PlaneFinding| match *finding {
            PlaneFinding::OffTheGrid { formula: Formula::D, is_jump: true, .. } => Some(RoughData::JumpOfD),
            PlaneFinding::OffTheGrid { .. } => Some(RoughData::Mild),
            _ => None,
        };
        self.diagnoses.iter().filter_map(kind).max()
    }

    pub fn findings(&self, precision: Precision) -> Vec<Finding> {
        let (amplification, may_resonate) = (self.amplification, true);
        let ill =
            (amplification > LARGE_AMPLIFICATION).then_some(Finding::IllConditioned { amplification, may_resonate });
        self.mismatches
            .visible(precision)
            .chain(self.diagnoses.iter().cloned().map(Finding::Plane))
            .chain(ill)
            .collect()
    }
}

/// Those of the data, of 1/d, of the sides' conditions, and of some more formulas.
fn features_of(equation: &PlaneEquation, more: &[Expr], machine: &Machine) -> Result<PlaneFeatures> {
    let mut graph = equation.graph.clone();
    let inverses = [0, 1].map(|axis| graph.quotient(Expr::ONE, equation.d[axis][axis]));
    let sides = equation.sides.each_ref().map(|condition| [condition.of_u, condition.of_flux, condition.value]);
    PlaneFeatures::of(
        &graph,
        &[&equation.data(), &inverses[..], sides.as_flattened(), more].concat(),
        &equation.lines,
        &machine.control,
    )
}

fn features_per_piece(lines: &[Dd], vertices: &[Dd]) -> f64 {
    let pieces = GridLines(lines.to_vec());
    vertices.array_windows().map(|&[a, b]| pieces.width(pieces.cell_of(b)).hi / (b - a).hi).fold(1.0, f64::max)
}
