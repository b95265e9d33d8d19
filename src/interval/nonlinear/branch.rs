//! The one solution of a nonlinear problem that a study keeps to.

use std::sync::Arc;

use super::collocation::{self, NewtonCollocation};
use super::features;
use super::tangent::Tangent;
use crate::expr::{Expr, Substitute};
use crate::fem::newton::Termination;
use crate::finding::NonlinearFinding;
use crate::interval::reference::Piecewise;
use crate::interval::reference::adaptation::{MAX_CELLS, adapt};
use crate::scalar::Dd;
use crate::support::error::{Result, unless_cancelled};
use crate::support::machine::Machine;

/// What the reference iterates to. If its steps stop shrinking sooner, confirming it shows that.
const TO_ROUND_OFF: Termination = Termination { negligible: 1e-32, round_off: 1e-30, noise: 1e-8, is_strict: false };

/// Two solutions are not the same one if they differ by this share.
const ANOTHER: f64 = 1e-4;
/// The solution's own error can hide an amplification above this, which is then measured on one with tails this fine.
const TRUSTED_AMPLIFICATION: f64 = 1e8;
const FINE: f64 = 1e-24;

#[derive(Debug)]
pub struct Branch {
    pub tangent: Arc<Tangent>,
    /// It is accurate enough for one or two steps to do on any mesh that resolves it.
    pub solution: Arc<Piecewise>,
    /// The ends and breakpoints at which a formula is singular along it.
    pub singular: Vec<Dd>,
    /// How it was reached.
    pub findings: Vec<NonlinearFinding>,
}

impl Branch {
    /// From this solution, or from a better one.
    pub fn to_round_off(&self, better: Option<&Piecewise>) -> NewtonCollocation {
        let start = better.map_or_else(|| Arc::clone(&self.solution), |better| Arc::new(better.clone()));
        NewtonCollocation::new(Arc::clone(&self.tangent), start, TO_ROUND_OFF, 3 * MAX_CELLS)
    }

    /// How far the problem amplifies errors near this solution. It is about 1, unless a fold is near.
    pub fn amplification(&self, machine: &Machine) -> Result<f64> {
        let rough = collocation::amplification(&self.tangent, &self.solution, machine)?;
        if rough < TRUSTED_AMPLIFICATION {
            return Ok(rough);
        }
        let fine = adapt(&mut self.to_round_off(None), self.solution.vertices.clone(), FINE, &self.singular, machine);
        unless_cancelled(fine)?
            .map_or(Ok(f64::INFINITY), |fine| collocation::amplification(&self.tangent, &fine, machine))
    }

    /// Where a test of u or u' in a formula changes along it.
    pub fn switches(&self, formula: Expr) -> Vec<Dd> {
        features::switches(formula, &self.tangent, &self.solution)
    }
}

/// The largest distance of a function from a solution, and the largest size of either.
pub fn distance_and_size(solution: &Piecewise, function: &dyn Substitute) -> [f64; 2] {
    let middles = solution.vertices.array_windows().map(|&[a, b]| (a + b).scaled(0.5));
    let values = middles.map(|x| [function.at(x)[0].hi, Substitute::at(solution, x)[0].hi]);
    values.fold([0.0; 2], |[distance, size], [a, b]| [distance.max((a - b).abs()), size.max(a.abs()).max(b.abs())])
}

/// That distance, if it is too large for them to be the same solution.
pub fn distance_if_another(solution: &Piecewise, function: &dyn Substitute) -> Option<f64> {
    let [distance, size] = distance_and_size(solution, function);
    (distance > ANOTHER * size).then_some(distance)
}
