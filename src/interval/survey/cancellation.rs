//! Formulas that lose digits even in double-double, as 1 - tanh(50) does. The reference would lose them alike.

use super::grid::{Grid, largest};
use crate::expr::{Expr, rounding_error};
use crate::problem::{Equation, Formula};
use crate::scalar::Dd;

const POINTS: usize = 32;
/// A formula that may be off by this share of its size cannot be trusted at all.
pub const LOST: f64 = 1e-3;

/// The given formula whose rounding error is the largest share of its size, and that share.
pub fn worst(equation: &Equation, grid: &Grid) -> (Formula, f64) {
    let points: Vec<Dd> =
        grid.even.iter().rev().step_by(grid.even.len().div_ceil(POINTS)).map(|&n| grid.x[n]).collect();
    let given = (0..4).filter(|&k| equation.statement.coefficients[k].is_some());
    // Terms of b may well cancel, as in x² u'' + 2x u'. What is left of them matters only beside d.
    let least_d = grid.values[0].iter().map(|d| d.norm()).fold(f64::INFINITY, f64::min);
    let is_by_product_rule = equation.scope.has_equation;
    // The unknown in a nonlinear term is held at its value in the middle.
    let mut graph = equation.graph.clone();
    let state = equation.substitute.as_ref().map(|it| it.at(points[points.len() / 2]));
    let held = state.map(|values| values.map(|value| graph.number(value)));
    let shares = given.map(|k| {
        let expr = held.map_or(grid.exprs[k], |held| graph.substituted(grid.exprs[k], &Expr::UNKNOWN, &held));
        let error = rounding_error(&graph, expr, &points.iter().map(|&x| [x, x]).collect::<Vec<_>>());
        // A nonlinear term may well vanish at the solution, as u³ - 8 does at u = 2.
        let natural = least_d / equation.length().powi(k.min(2) as i32)
            * state.filter(|_| k == 3).map_or(1.0, |[u, ..]| u.hi.abs());
        let least = if k == 1 && is_by_product_rule || k > 0 && expr != grid.exprs[k] { natural } else { 0.0 };
        (Formula::COEFFICIENTS[k], if error > 0.0 { error / largest(&grid.values[k]).max(least) } else { 0.0 })
    });
    shares.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((Formula::F, 0.0))
}
