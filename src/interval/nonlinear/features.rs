//! Finds the jumps, poles and narrow features that a nonlinear term has along a solution.
//!
//! The formulas alone do not tell where `abs(u)` kinks. So on each cell, u and u' are replaced by the cubics that have
//! their values and slopes at its ends, and the result is read as any formula in x is.

use super::tangent::Tangent;
use crate::expr::features::{Features, union};
use crate::expr::{Expr, Graph};
use crate::interval::reference::Piecewise;
use crate::interval::reference::legendre::Batch;
use crate::problem::Variable;
use crate::scalar::{Dd, Lanes, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// A value below this share of its variable is noise, and its sign means nothing.
const NOISE: f64 = 1e-29;
/// A switch is looked for at a vertex too, from the branches this share of each cell away.
const BESIDE: f64 = 1e-3;

/// They include the vertices of the solution.
pub fn features_along(tangent: &Tangent, solution: &Piecewise, machine: &Machine) -> Result<Features> {
    let (equation, norms) = (tangent.interior(), solution.norms());
    let noise = [Variable::U, Variable::Ux, Variable::Uxx].map(|k| NOISE * norms[k] / equation.length().sqrt());
    let of_cell = |cell: usize| {
        let (span, mut graph) = ([solution.vertices[cell], solution.vertices[cell + 1]], equation.graph.clone());
        let ends = span.map(|x| solution.in_cell(cell, Batch::splat(x)).map(|values| values.get(0)));
        let ends = ends.map(|all| {
            [0, 1]
                .map(|k| if all[k].hi.abs() < noise[k] { Dd::ZERO } else { all[k] })
                .into_iter()
                .chain([all[2]])
                .collect::<Vec<Dd>>()
        });
        let cubics = [0, 1].map(|k| cubic(span, [0, 1].map(|side| [ends[side][k], ends[side][k + 1]]), &mut graph));
        let formulas = [tangent.problem.flux, tangent.problem.source, graph.quotient(Expr::ONE, equation.d)];
        let formulas = formulas.map(|formula| graph.substituted(formula, &Expr::UNKNOWN[..2], &cubics));
        Features::of(&graph, &formulas, &span, &machine.control)
    };
    let all = machine.map(0..solution.cells.len(), of_cell)?;
    let joined = |list: fn(&Features) -> &[Dd]| union(&all.iter().map(list).collect::<Vec<&[Dd]>>());
    Ok(Features {
        vertices: joined(|own| &own.vertices),
        switches: joined(|own| &own.switches),
        singular: joined(|own| &own.singular),
        is_complete: all.iter().all(|own| own.is_complete),
    })
}

/// The inner vertices on whose two sides a test of u or u' in this formula comes out differently.
pub fn switches(formula: Expr, tangent: &Tangent, solution: &Piecewise) -> Vec<Dd> {
    let tests = tangent.interior().graph.tests_of_the_unknown(formula);
    let program = tangent.interior().compile(&tests);
    let signs = |cell: usize, share: f64| -> Vec<bool> {
        let x = solution.vertices[cell] + solution.width(cell) * share.into();
        let [u, ux, _] = solution.in_cell(cell, Batch::splat(x)).map(|values| values.get(0));
        program.of_inputs(vec![x, u, ux]).iter().map(|test| test.re.hi < 0.0).collect()
    };
    let differ = |&cell: &usize| signs(cell - 1, 1.0 - BESIDE) != signs(cell, BESIDE);
    (1..solution.cells.len()).filter(differ).map(|cell| solution.vertices[cell]).collect()
}

/// From its value and its slope at each end.
fn cubic([a, b]: [Dd; 2], [[first, m], [second, n]]: [[Dd; 2]; 2], graph: &mut Graph) -> Expr {
    let (m, n, rise) = (m * (b - a), n * (b - a), second - first);
    let coefficients = [m + n - rise.scaled(2.0), rise * 3.0.into() - m.scaled(2.0) - n, m, first];
    let [start, width] = [a, b - a].map(|value| graph.number(value));
    let shifted = graph.difference(Expr::X, start);
    let along = graph.quotient(shifted, width);
    coefficients.into_iter().fold(Expr::ZERO, |sum, coefficient| {
        let (raised, coefficient) = (graph.product(sum, along), graph.number(coefficient));
        graph.sum(raised, coefficient)
    })
}
