//! The one solution of a nonlinear problem that a study keeps to.
//!
//! The search resolves it only to moderate accuracy. This solution is the start of Newton's method on every mesh, the
//! function along which the checks of the problem examine the nonlinear terms, and what the user's formula `exact` is
//! compared with.

use std::sync::Arc;

use super::collocation::{self, NewtonCollocation};
use super::tangent::Tangent;
use crate::expr::{Expr, Substitute};
use crate::fem::newton::{SlowSteps, Termination};
use crate::finding::Finding;
use crate::interval::reference::Piecewise;
use crate::interval::reference::adaptation::{MAX_CELLS, adapt, midpoint};
use crate::scalar::Dd;
use crate::support::error::{Result, unless_cancelled};
use crate::support::machine::Machine;

/// How far Newton's method iterates for the reference. If its steps stop shrinking sooner, the comparison with a finer
/// mesh shows the error that is left.
const TO_ROUND_OFF: Termination =
    Termination { negligible: 1e-32, round_off: 1e-30, noise: 1e-8, slow_steps: SlowSteps::Damp };

/// Two functions are different solutions if they differ by more than this fraction of their size.
const DIFFERENT_SOLUTIONS: f64 = 1e-4;
/// The error of the search's solution can hide an amplification above this, which is then measured on a finer solution.
const TRUSTED_AMPLIFICATION: f64 = 1e8;
/// The tolerance to which that finer solution is adapted.
const FINE_TOLERANCE: f64 = 1e-24;
/// The conditions in a formula, such as the sign of u in `abs(u)`, are evaluated on both sides of a vertex to see
/// whether they change there. The distance from the vertex is this fraction of a cell's width.
const BESIDE_VERTEX: f64 = 1e-3;
/// The most cells on which Newton's method runs. This leaves room for the largest adapted mesh to be halved, and graded
/// further at singular points.
const MOST_CELLS: usize = 3 * MAX_CELLS;

/// A solution of a nonlinear problem, with the problem's linearisation.
#[derive(Debug)]
pub struct Branch {
    pub tangent: Arc<Tangent>,
    /// The solution, accurate enough that one or two Newton steps suffice on any mesh that resolves it.
    pub solution: Arc<Piecewise>,
    /// The points at which a formula is singular along the solution.
    pub singular: Vec<Dd>,
    /// How the solution was reached.
    pub findings: Vec<Finding>,
}

impl Branch {
    /// The approximation that iterates to round-off on any mesh. It starts from `better` if that is given.
    pub fn to_round_off(&self, better: Option<&Piecewise>) -> NewtonCollocation {
        let start = match better {
            Some(better) => Arc::new(better.clone()),
            None => Arc::clone(&self.solution),
        };
        NewtonCollocation::new(Arc::clone(&self.tangent), start, TO_ROUND_OFF, MOST_CELLS)
    }

    /// How far the problem amplifies errors near this solution. The factor is about 1, unless a fold (a turning point
    /// of the branch) is near.
    pub fn amplification(&self, machine: &Machine) -> Result<f64> {
        let estimate = collocation::amplification(&self.tangent, &self.solution, machine)?;
        if estimate < TRUSTED_AMPLIFICATION {
            return Ok(estimate);
        }
        let vertices = self.solution.vertices.clone();
        let finer = adapt(&mut self.to_round_off(None), vertices, FINE_TOLERANCE, &self.singular, machine);
        match unless_cancelled(finer)? {
            Ok(finer) => collocation::amplification(&self.tangent, &finer, machine),
            Err(_) => Ok(f64::INFINITY),
        }
    }

    /// The inner vertices of the solution on whose two sides a condition on u or u' in `formula` comes out differently.
    pub fn switches(&self, formula: Expr) -> Vec<Dd> {
        let solution = &self.solution;
        let equation = self.tangent.interior();
        let tests = equation.compile(&equation.graph.branch_conditions_on_unknown(formula));
        let outcomes = |cell: usize, xi: f64| -> Vec<bool> {
            let x = solution.vertices[cell] + solution.width(cell) * Dd::from(xi);
            let [u, ux, _] = solution.real_values(cell, x);
            tests.of_inputs(vec![x, u, ux]).iter().map(|test| test.re.hi < 0.0).collect()
        };
        let switches_before = |&cell: &usize| outcomes(cell - 1, 1.0 - BESIDE_VERTEX) != outcomes(cell, BESIDE_VERTEX);
        (1..solution.cells.len()).filter(switches_before).map(|cell| solution.vertices[cell]).collect()
    }
}

/// How the u of a function compares with that of a solution, at the middles of the solution's cells.
pub struct Comparison {
    /// The largest difference between the two.
    pub distance: f64,
    /// The largest size of either.
    pub size: f64,
}

impl Comparison {
    pub fn of(solution: &Piecewise, function: &dyn Substitute) -> Self {
        let mut distance: f64 = 0.0;
        let mut size: f64 = 0.0;
        for &span in solution.vertices.array_windows() {
            let [of_function, ..] = function.at(midpoint(span));
            let [of_solution, ..] = Substitute::at(solution, midpoint(span));
            distance = distance.max((of_function.hi - of_solution.hi).abs());
            size = size.max(of_function.hi.abs()).max(of_solution.hi.abs());
        }
        Self { distance, size }
    }
}

/// The distance of a function from a solution, if it is too large for the two to be the same solution.
pub fn distance_if_another(solution: &Piecewise, function: &dyn Substitute) -> Option<f64> {
    let Comparison { distance, size } = Comparison::of(solution, function);
    (distance > DIFFERENT_SOLUTIONS * size).then_some(distance)
}
