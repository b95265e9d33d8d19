//! Finds the formulas that lose their digits even in double-double, as `1 - tanh(50)` does.
//!
//! The reference solution would lose the same digits, and so agree with a wrong result. So the rounding error of each
//! given formula is bounded, operation by operation, and compared with the formula's size.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f`.

use super::model::Model;
use super::samples::Datum;
use crate::expr::{Expr, rounding_error};
use crate::finding::Finding;
use crate::problem::{Formula, Position};

/// A formula cannot be trusted at all if its rounding error, relative to its size, may be larger than this.
const MAX_RELATIVE_ERROR: f64 = 1e-3;

/// The given formula whose rounding error is the largest share of its size.
#[derive(Clone, Copy, Debug)]
pub struct RoundingLoss {
    formula: Formula,
    /// The bound on the formula's error in double-double, over its size. No reference solution is surer than this.
    pub share: f64,
}

impl RoundingLoss {
    pub fn of(model: &Model<'_>) -> Self {
        let samples = model.samples;
        let points: Vec<Position> = samples.sparse.iter().map(|&n| samples.points[n]).collect();

        // The unknown in a nonlinear term is held at its value in the middle of the interval.
        let mut graph = model.graph.clone();
        let [middle, _] = points[points.len() / 2];
        let u_and_derivatives = model.substitute.as_ref().map(|unknown| unknown.at(middle));
        let size_of_u = u_and_derivatives.map_or(1.0, |[u, ..]| u.hi.abs());
        let held = u_and_derivatives.map(|values| values.map(|value| graph.number(value)));

        let mut worst = Self { formula: Formula::F, share: 0.0 };
        for datum in Datum::COEFFICIENTS.into_iter().filter(|&datum| !model.is_from_exact(datum)) {
            for &component in &model.formulas[datum] {
                let formula = held.map_or(component, |held| graph.substituted(component, &Expr::UNKNOWN, &held));
                let error = rounding_error(&graph, formula, &points);

                // The terms of b may well cancel, as in x² u'' + 2x u'. A nonlinear term may well vanish at the
                // solution, as u³ - 8 does at u = 2. The error of such a formula matters only in comparison with the
                // diffusion term.
                let is_nonlinear = formula != component;
                let may_vanish = is_nonlinear || datum == Datum::B && model.is_written_equation;
                let least_size = if may_vanish { size_beside_d(model, datum, size_of_u) } else { 0.0 };
                let share = if error > 0.0 { error / samples.largest(datum).max(least_size) } else { 0.0 };
                if share >= worst.share {
                    worst = Self { formula: datum.formula(), share };
                }
            }
        }
        worst
    }

    /// The warning, if the formula has no digit left that can be trusted.
    pub fn finding(self) -> Option<Finding> {
        (self.share > MAX_RELATIVE_ERROR).then_some(Finding::LostDigits { formula: self.formula })
    }
}

/// The size that b, r or f must have for its term to be as large as the diffusion term with the smallest d. The size is
/// 0 for d itself and for `exact`.
fn size_beside_d(model: &Model<'_>, datum: Datum, size_of_u: f64) -> f64 {
    let diagonal = (0..model.dimension()).flat_map(|axis| model.samples.values.d_entry(axis, axis));
    let least_d = diagonal.map(|d| d.norm()).fold(f64::INFINITY, f64::min);
    match datum {
        Datum::B => least_d / model.length(),
        Datum::R => least_d / model.length().powi(2),
        Datum::F => least_d / model.length().powi(2) * size_of_u,
        Datum::D | Datum::Exact(_) => 0.0,
    }
}
