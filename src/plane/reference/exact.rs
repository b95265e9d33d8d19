//! The exact solution on a rectangle, with grid lines of its own to integrate on.
//!
//! The few quadrature points of a coarse cell can miss a layer or a singularity of `exact`. So its norms, and the true
//! errors against it, are integrated on lines that pass through every *feature* (a kink, jump, peak or pole of the
//! formulas), and are graded geometrically towards the singular features.

use std::sync::{Arc, Mutex};

use super::adaptation::graded;
use crate::expr::features::{Features, contains_point, union};
use crate::expr::{PlaneFeatures, Separated};
use crate::plane::mesh::GridLines;
use crate::plane::norms::{AxisRule, Difference};
use crate::plane::prepared::{EXTRA_ERROR_POINTS, PreparedProblem};
use crate::plane::sampler::Field;
use crate::plane::solution::Solution;
use crate::problem::PerVariable;
use crate::scalar::{ComplexDd, Dd};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// The number of Gauss points between two lines.
const GAUSS_POINTS: usize = 20;
/// Lines are graded towards a singular line in this many steps.
const GRADING_STEPS: usize = 14;
/// A second set of lines is graded in this many steps, to see whether a norm has settled.
const DEEPER_STEPS: usize = 20;
/// A norm has settled if grading deeper changes it by at most this share.
const SETTLED_CHANGE: f64 = 1e-2;
/// An axis gets at most about this many lines for features, and as many for grading. Further features are left out.
const MAX_LINES: usize = 400;

#[derive(Debug)]
pub struct ExactSolution {
    prepared: Arc<PreparedProblem>,
    /// The program for u and its first and second derivatives.
    pub formulas: Separated,
    /// About the largest absolute value of u.
    size: f64,
    /// The lines along x and along y, graded in [`GRADING_STEPS`] steps.
    lines: [GridLines; 2],
    /// The lines graded in [`DEEPER_STEPS`] steps.
    deeper_lines: [GridLines; 2],
    /// Whether the lines follow every feature.
    pub is_complete: bool,
    /// The norms, once they have been needed.
    norms: Mutex<Option<PerVariable<f64>>>,
}

impl ExactSolution {
    /// `has_a_curve` tells that the formulas jump or kink along a curve, which no grid line can follow.
    pub fn new(prepared: Arc<PreparedProblem>, size: f64, features: &PlaneFeatures, has_a_curve: bool) -> Self {
        let formulas = prepared.equation.compile(&prepared.equation.exact.map_or(Vec::new(), Vec::from));
        let graded_in = |steps: usize| features.along.each_ref().map(|along| graded_lines(along, steps));
        let has_room = features.along.iter().all(|along| along.vertices.len() <= MAX_LINES);
        Self {
            prepared,
            formulas,
            size,
            lines: graded_in(GRADING_STEPS),
            deeper_lines: graded_in(DEEPER_STEPS),
            is_complete: features.is_complete && !has_a_curve && has_room,
            norms: Mutex::default(),
        }
    }

    /// The exact solution as a field to integrate, with nothing subtracted yet.
    pub fn difference<'a>(&'a self, machine: &'a Machine) -> Difference<'a> {
        Difference { size: self.size, ..self.prepared.difference(Field::Formulas(&self.formulas), machine) }
    }

    /// The L2 norms. A norm that does not settle as the lines are graded deeper is NaN.
    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let mut cached = lock(&self.norms);
        if let Some(norms) = *cached {
            return Ok(norms);
        }
        let norms = self.norms_on(&self.lines, machine)?;
        let deeper = if self.lines == self.deeper_lines { norms } else { self.norms_on(&self.deeper_lines, machine)? };
        let settled = PerVariable::from_fn(|variable| {
            let change = (deeper[variable] - norms[variable]).abs();
            if change <= SETTLED_CHANGE * deeper[variable] { deeper[variable] } else { f64::NAN }
        });
        Ok(*cached.insert(settled))
    }

    /// The mean of u over the rectangle.
    pub fn mean(&self, machine: &Machine) -> Result<ComplexDd> {
        let u_alone = Difference { orders: 1, ..self.difference(machine) };
        Ok(u_alone.norms(&gauss_rules(&self.lines))?.mean)
    }

    /// Quadrature rules on the common refinement of a solution's mesh and the lines through the features.
    pub fn rules(&self, solution: &Solution) -> [AxisRule; 2] {
        let counts = [solution.dof_map.element.series.degree + EXTRA_ERROR_POINTS, GAUSS_POINTS];
        [0, 1].map(|axis| AxisRule::across(&solution.dof_map.grid_lines[axis], &self.lines[axis], counts))
    }

    fn norms_on(&self, lines: &[GridLines; 2], machine: &Machine) -> Result<PerVariable<f64>> {
        let in_double = Difference { is_wide: false, ..self.difference(machine) };
        let rules = gauss_rules(lines);
        let integrals = if self.prepared.is_pure_neumann {
            in_double.norms_up_to_a_constant(&rules)?
        } else {
            in_double.norms(&rules)?
        };
        Ok(integrals.norms.map(|norm| norm.unwrap_or(f64::NAN)))
    }
}

fn gauss_rules(lines: &[GridLines; 2]) -> [AxisRule; 2] {
    lines.each_ref().map(|lines| AxisRule::new(lines, &|_| GAUSS_POINTS))
}

/// The lines through the features along one axis, graded in this many steps on both sides of each singular line.
fn graded_lines(features: &Features, steps: usize) -> GridLines {
    // If there are too many features, only every n-th is kept.
    let thinned = features.vertices.iter().step_by(features.vertices.len().div_ceil(MAX_LINES));
    let vertices: Vec<Dd> = thinned.chain(features.vertices.last()).copied().collect();

    let line_and_neighbour = vertices.array_windows().flat_map(|&[a, b]| [[a, b], [b, a]]);
    let singular = line_and_neighbour.filter(|&[line, _]| contains_point(&features.singular, line));
    let grading: Vec<Dd> =
        singular.take(MAX_LINES / DEEPER_STEPS).flat_map(|[line, neighbour]| graded(line, neighbour, steps)).collect();
    GridLines(union(&[&vertices, &grading]))
}
