//! Newton's method on the reference's collocation.

use std::sync::Arc;

use super::features::features_along;
use super::tangent::Tangent;
use crate::expr::{Evaluator, Program, Substitute};
use crate::fem::newton::{self, Course, Iteration, Termination};
use crate::interval::reference::collocation::{
    Approximation, CellData, NodalValues, coefficients, expansion, solve_once,
};
use crate::interval::reference::legendre::{Batch, Gauss};
use crate::interval::reference::{Piecewise, Polynomials};
use crate::problem::{End, Equation, Method, PerVariable, PointTerm};
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, each, larger};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::machine::Machine;

/// Features move with the solution, so the mesh is fitted to them up to so many times in turn.
const FEATURE_ROUNDS: usize = 4;
/// Looking for them costs as much as so many steps.
const FEATURE_WORK: usize = 3;
/// A solution below this share of its start is zero.
const VANISHED: f64 = 1e-25;

/// Gives the solution on any mesh, each time from the one before.
pub struct NewtonCollocation {
    tangent: Arc<Tangent>,
    last: Arc<Piecewise>,
    termination: Termination,
    most_cells: usize,
    /// The cells that have been solved, over all steps.
    pub work: usize,
    /// Where a formula is singular along the last solution.
    pub singular: Vec<Dd>,
}

impl NewtonCollocation {
    /// Only the first mesh is solved strictly, if that is asked for.
    pub fn new(tangent: Arc<Tangent>, start: Arc<Piecewise>, termination: Termination, most_cells: usize) -> Self {
        Self { tangent, last: start, termination, most_cells, work: 0, singular: Vec::new() }
    }

    fn solve(&mut self, vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        let failure = |kind: ErrorKind, why: &str| Err(Error::new(kind, why));
        if vertices.len() > self.most_cells {
            return failure(ErrorKind::Limit, "it takes too many cells");
        }
        let mut iterate = CollocatedIterate::new(&self.tangent, &vertices, &self.last, machine);
        let size = size(&vertices, &iterate.current);
        let course = newton::iterate(&mut iterate, size, self.termination)?;
        (self.work, self.termination.is_strict) = (self.work + iterate.steps * vertices.len(), false);
        match course {
            Course::Undefined => failure(ErrorKind::Singular, "the equation is singular or not finite there"),
            Course::Diverging => failure(ErrorKind::Computation, "Newton's method does not converge"),
            Course::Contracting | Course::Roundabout => {
                if self::size(&vertices, &iterate.current) < VANISHED * size {
                    add(&iterate.current.clone(), -1.0, &mut iterate.current);
                }
                let cells = iterate.polynomials();
                Ok(Piecewise::new(vertices, cells))
            }
        }
    }
}

impl Approximation for NewtonCollocation {
    /// The mesh gains vertices at the features that the nonlinear terms have along the solution.
    fn on(&mut self, mut vertices: Vec<Dd>, machine: &Machine) -> Result<Piecewise> {
        for _ in 0..FEATURE_ROUNDS {
            self.last = Arc::new(self.solve(vertices, machine)?);
            self.work += FEATURE_WORK * self.last.cells.len();
            let features = features_along(&self.tangent, &self.last, machine)?;
            // Every vertex that was added took a search of its own.
            self.work += FEATURE_WORK * (features.vertices.len() - self.last.vertices.len());
            if !features.is_complete {
                return Err(Error::new(ErrorKind::Limit, "a nonlinear term has a feature too thin to follow"));
            }
            (vertices, self.singular) = (features.vertices, features.singular);
            if vertices == self.last.vertices {
                break;
            }
        }
        Ok(Piecewise::clone(&self.last))
    }
}

/// The largest response of the linearised problem to a load that would give a u of size 1 far from any fold or resonance.
pub fn amplification(tangent: &Tangent, solution: &Piecewise, machine: &Machine) -> Result<f64> {
    let iterate = CollocatedIterate::new(tangent, &solution.vertices, solution, machine);
    let (mut equation, mut data) = iterate.linearized();
    let (start, length) = (equation.points[0], equation.length());
    equation.ends = equation.ends.map(|end| End { value: ComplexDd::ZERO, ..end });
    equation.point_terms =
        equation.point_terms.iter().map(|&term| PointTerm { load: ComplexDd::ZERO, ..term }).collect();
    for (cell, [d, m, g, b, r, f, _]) in data.iter_mut().enumerate() {
        let size =
            |l: usize| (d.get(l).hi.abs() / length + (m.get(l) + b.get(l)).hi.abs()) / length + r.get(l).hi.abs();
        let x = iterate.points(cell);
        (*g, *f) = (Ring::ZERO, each!(Dd, |l| (size(l) * libm::exp((x.get(l) - start).hi / length)).into()));
    }
    Ok(size(&solution.vertices, &solve_once(&equation, &solution.vertices, &data, machine)?))
}

struct CollocatedIterate<'a> {
    tangent: &'a Tangent,
    data: Program,
    vertices: &'a [Dd],
    machine: &'a Machine,
    current: NodalValues,
    proposed: NodalValues,
    taken: NodalValues,
    steps: usize,
}

impl<'a> CollocatedIterate<'a> {
    fn new(tangent: &'a Tangent, vertices: &'a [Dd], start: &Piecewise, machine: &'a Machine) -> Self {
        let in_cell = |&[a, b]: &[Dd; 2]| {
            let x = Gauss::of(LANES).places(0, a, b - a);
            let cell = start.cell_of(x.get(0));
            if cell == start.cell_of(x.get(LANES - 1)) {
                let [u, ux, _] = start.in_cell(cell, x);
                return [u, ux];
            }
            let values: [[Dd; 3]; LANES] = std::array::from_fn(|l| Substitute::at(start, x.get(l)));
            [0, 1].map(|order| each!(Dd, |l| values[l][order]))
        };
        let current = NodalValues {
            at_vertices: vertices.iter().map(|&x| Substitute::at(start, x)[0]).collect(),
            cells: vertices.array_windows().map(in_cell).collect(),
        };
        let (data, (proposed, taken)) = (coefficients(tangent.interior()), Default::default());
        Self { tangent, data, vertices, machine, current, proposed, taken, steps: 0 }
    }

    fn points(&self, cell: usize) -> Batch {
        Gauss::of(LANES).places(0, self.vertices[cell], self.vertices[cell + 1] - self.vertices[cell])
    }

    fn run(&self, evaluator: &mut Evaluator<'_, Dd>, cell: usize) {
        let [u, ux] = self.current.cells[cell];
        evaluator.run(&[self.points(cell), u, ux]);
    }

    fn linearized(&self) -> (Equation, Vec<CellData<Dd>>) {
        let NodalValues { at_vertices, cells } = &self.current;
        let at_vertex = |x: Dd| {
            let vertex = self.vertices.partition_point(|&vertex| vertex < x);
            let slope = if vertex == 0 { cells[0][1].get(0) } else { cells[vertex - 1][1].get(LANES - 1) };
            [at_vertices[vertex], slope]
        };
        let mut data = Evaluator::<Dd>::new(&self.data, 1);
        let in_cell = |cell: usize| {
            self.run(&mut data, cell);
            std::array::from_fn(|k| data.output(k)[0])
        };
        (self.tangent.about(Method::Standard, &at_vertex), (0..cells.len()).map(in_cell).collect())
    }

    fn polynomials(&self) -> Vec<Polynomials> {
        let mut curvature = Evaluator::<Dd>::new(&self.tangent.curvature, 1);
        let of_cell = |cell: usize| {
            self.run(&mut curvature, cell);
            let [u, ux] = self.current.cells[cell].each_ref().map(expansion::<Dd>);
            PerVariable::new(
                u.starting_at(self.current.at_vertices[cell]),
                ux,
                expansion::<Dd>(&curvature.output(0)[0]),
            )
        };
        (0..self.current.cells.len()).map(of_cell).collect()
    }
}

impl Iteration for CollocatedIterate<'_> {
    fn propose(&mut self) -> Result<f64> {
        let (equation, data) = self.linearized();
        (self.proposed, self.steps) = (solve_once(&equation, self.vertices, &data, self.machine)?, self.steps + 1);
        add(&self.current, -1.0, &mut self.proposed);
        Ok(size(self.vertices, &self.proposed))
    }

    fn advance(&mut self) -> f64 {
        std::mem::swap(&mut self.taken, &mut self.proposed);
        add(&self.taken, 1.0, &mut self.current);
        size(self.vertices, &self.current)
    }

    fn retreat(&mut self, share: f64) -> Result<()> {
        add(&self.taken, -share, &mut self.current);
        Ok(())
    }
}

/// The factor is a power of two, or its negative.
fn add(terms: &NodalValues, factor: f64, sums: &mut NodalValues) {
    for (sum, term) in sums.at_vertices.iter_mut().zip(&terms.at_vertices) {
        *sum = *sum + term.scaled(factor);
    }
    for (sum, term) in sums.cells.as_flattened_mut().iter_mut().zip(terms.cells.as_flattened()) {
        *sum = each!(Dd, |l| sum.get(l) + term.get(l).scaled(factor));
    }
}

/// The largest of u, and of what u' changes it by over a cell. It is NaN if one of them is.
fn size(vertices: &[Dd], values: &NodalValues) -> f64 {
    let in_cell = |([u, ux], &[a, b]): (&[Batch; 2], &[Dd; 2])| -> [f64; LANES] {
        std::array::from_fn(|l| u.get(l).hi.abs() + (b - a).hi * ux.get(l).hi.abs())
    };
    let sizes = values.cells.iter().zip(vertices.array_windows()).flat_map(in_cell);
    sizes.fold(0.0, larger)
}
