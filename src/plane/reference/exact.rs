//! True errors against `exact`, on lines that cannot miss its features as a cell's few quadrature points can.

use std::sync::{Arc, Mutex};

use super::adaptation::graded;
use crate::expr::features::{Features, holds, union};
use crate::expr::{PlaneFeatures, Separated};
use crate::plane::mesh::GridLines;
use crate::plane::norms::{AxisRule, Difference};
use crate::plane::prepared::PreparedProblem;
use crate::plane::sampler::Field;
use crate::plane::solution::Solution;
use crate::problem::PerVariable;
use crate::scalar::ComplexDd;
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// The Gauss points between two features.
const POINTS: usize = 20;
/// Lines close in on a singular place in so many steps, and in so many more to see whether a norm has settled.
const STEPS: [usize; 2] = [14, 20];
/// It has if it changes by less than this share.
const SETTLED: f64 = 1e-2;
/// More lines than this along an axis are left to the cells' own points.
const MOST_LINES: usize = 400;

#[derive(Debug)]
pub struct ExactSolution {
    prepared: Arc<PreparedProblem>,
    pub formulas: Separated,
    /// About the largest value of u.
    size: f64,
    /// By the steps towards singular places.
    lines: [[GridLines; 2]; 2],
    /// Whether those lines follow every feature.
    pub is_complete: bool,
    norms: Mutex<Option<PerVariable<f64>>>,
}

fn lines_of(Features { vertices, singular, .. }: &Features, steps: usize) -> GridLines {
    let vertices: Vec<_> =
        vertices.iter().step_by(vertices.len().div_ceil(MOST_LINES)).chain(vertices.last()).copied().collect();
    let ends = vertices.array_windows().flat_map(|&[a, b]| [[a, b], [b, a]]).filter(|&[line, _]| holds(singular, line));
    GridLines(union(&[
        &vertices,
        &ends.take(MOST_LINES / STEPS[1]).flat_map(|[line, other]| graded(line, other, steps)).collect::<Vec<_>>(),
    ]))
}

impl ExactSolution {
    pub fn new(prepared: Arc<PreparedProblem>, size: f64, features: &PlaneFeatures, has_a_curve: bool) -> Self {
        let formulas = prepared.equation.compile(&prepared.equation.exact.map_or(Vec::new(), Vec::from));
        let lines = STEPS.map(|steps| features.along.each_ref().map(|along| lines_of(along, steps)));
        let is_complete =
            features.is_complete && !has_a_curve && features.along.iter().all(|own| own.vertices.len() <= MOST_LINES);
        Self { prepared, formulas, size, lines, is_complete, norms: Mutex::default() }
    }

    pub fn difference<'a>(&'a self, machine: &'a Machine) -> Difference<'a> {
        Difference { size: self.size, ..self.prepared.difference(Field::Formulas(&self.formulas), machine) }
    }

    /// One that does not settle is NaN.
    pub fn norms(&self, machine: &Machine) -> Result<PerVariable<f64>> {
        let mut known = lock(&self.norms);
        if let Some(norms) = *known {
            return Ok(norms);
        }
        let difference = Difference { is_wide: false, ..self.difference(machine) };
        let norms = |lines: &[GridLines; 2]| {
            let rules = lines.each_ref().map(|lines| AxisRule::new(lines, &|_| POINTS));
            if self.prepared.floats { difference.norms_up_to_a_constant(&rules) } else { difference.norms(&rules) }
        };
        let near = norms(&self.lines[0])?.norms;
        let nearer = if self.lines[0] == self.lines[1] { near } else { norms(&self.lines[1])?.norms };
        let settled =
            |(near, nearer): (f64, f64)| if (nearer - near).abs() <= SETTLED * nearer { nearer } else { f64::NAN };
        Ok(*known
            .insert(PerVariable::from_fn(|variable| near[variable].zip(nearer[variable]).map_or(f64::NAN, settled))))
    }

    /// Its mean over the rectangle.
    pub fn mean(&self, machine: &Machine) -> Result<ComplexDd> {
        let difference = Difference { orders: 1, ..self.difference(machine) };
        Ok(difference.norms(&self.lines[0].each_ref().map(|lines| AxisRule::new(lines, &|_| POINTS)))?.mean)
    }

    pub fn rules(&self, solution: &Solution) -> [AxisRule; 2] {
        let counts = [solution.dof_map.element.series.degree + 3, POINTS];
        [0, 1].map(|axis| AxisRule::across(&solution.dof_map.grid_lines[axis], &self.lines[0][axis], counts))
    }
}
