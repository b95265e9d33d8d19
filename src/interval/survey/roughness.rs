//! Tells at which of their switches the data jump or kink, and what that does to uniform meshes.

use super::grid::{Grid, largest};
use crate::expr::features::{Features, holds, union};
use crate::expr::{derivative, limits};
use crate::finding::{Irregularity, Place};
use crate::interval::mesh::{Location, Partition};
use crate::problem::{Equation, Formula};
use crate::scalar::{Dd, Ring, Scalar, real};
use crate::support::control::Control;
use crate::support::error::Result;

/// Jumps are told from kinks at this many places; the warning is given by then.
const MAX_PLACES: usize = 200;
/// No mesh that can be solved is this fine.
const LAST_LEVEL: u32 = 40;

pub struct Switches {
    /// The inner breakpoints and every other place where a formula switches, ascending.
    pub points: Vec<Dd>,
    pub irregularities: Vec<Irregularity>,
    /// Whether d may jump in places that were not looked for.
    pub hides_jumps: bool,
    /// The cells per piece that it takes for quadrature to notice every jump and kink.
    pub cells: u64,
    /// Whether d jumps where no level has a vertex.
    pub splits_a_cell: bool,
}

/// Also records the jumps of d in the equation.
pub fn find(equation: &mut Equation, features: &Features, grid: &Grid, control: &Control) -> Result<Switches> {
    if !equation.graph.has_switches(&grid.exprs) {
        return Ok(Switches {
            points: Vec::new(),
            irregularities: Vec::new(),
            hides_jumps: false,
            cells: 1,
            splits_a_cell: false,
        });
    }
    let points = union(&[&equation.points[1..equation.pieces()], &features.switches]);
    let unmarked = features.switches.iter().copied().filter(|&x| !holds(&equation.points, x));
    // A pole has a finding of its own.
    let unmarked = unmarked.filter(|&x| grid.unbounded.is_empty() || !holds(&features.singular, x));
    let unmarked: Vec<Dd> = unmarked.take(MAX_PLACES).collect();

    let (d, d_may_jump) = (equation.compile(&[equation.d]), equation.graph.has_switches(&[equation.d]));
    for &x in if d_may_jump { &points[..] } else { &[] } {
        control.check()?;
        let ratio = limits(&d, x, equation.length()).map(|[left, right]| left.over(right));
        equation
            .jumps
            .extend(ratio.filter(|ratio| (1e-24..f64::MAX).contains(&(ratio - real(1.0)).size())).map(|r| (x, r)));
    }

    let mut irregularities = Vec::new();
    let mut explained = vec![false; unmarked.len()];
    let mut graph = equation.graph.clone();
    for order in [0, 1] {
        for (k, formula) in [Formula::D, Formula::B, Formula::R, Formula::F].into_iter().enumerate() {
            let expr = if order == 0 { grid.exprs[k] } else { derivative(&mut graph, grid.exprs[k]) };
            let (program, scale) =
                (equation.compile_from(&graph, &[expr]), largest(&grid.values[k]) / equation.length().powi(order));
            let mut places = Vec::new();
            for (&x, explained) in unmarked.iter().zip(&mut explained).filter(|(_, explained)| !**explained) {
                control.check()?;
                *explained = limits(&program, x, equation.length())
                    .is_none_or(|[left, right]| (left - right).size() > 1e-12 * scale);
                places.extend(explained.then(|| Place::new(equation, x)));
            }
            if !places.is_empty() {
                irregularities.push(Irregularity { formula, is_jump: order == 0, places });
            }
        }
    }
    let hides_jumps = d_may_jump && !features.is_complete;
    let rough = unmarked.iter().zip(explained).filter(|&(_, is_rough)| is_rough);
    let cells = rough.map(|(&x, _)| cells_to_notice(equation, &points, x)).max().unwrap_or(1);
    let fine = Partition::new(&equation.points, 1 << 20);
    let splits_a_cell = equation.jumps.iter().any(|&(x, _)| (1e-9..1.0 - 1e-9).contains(&fine.locate(x).xi.hi));
    Ok(Switches { points, irregularities, hides_jumps, cells, splits_a_cell })
}

/// The first level's cells on which x is a vertex or lies well inside a cell, and no other switch shares that cell.
fn cells_to_notice(equation: &Equation, switches: &[Dd], x: Dd) -> u64 {
    let gap =
        switches.iter().filter(|&&other| other != x).map(|&other| (other - x).hi.abs()).fold(f64::INFINITY, f64::min);
    let notices = |&cells: &u64| {
        let Location { xi, width: h, .. } = Partition::new(&equation.points, cells as usize).locate(x);
        h.hi <= gap && ((0.2..=0.8).contains(&xi.hi) || xi.hi.min(1.0 - xi.hi) < 1e-12)
    };
    (0..LAST_LEVEL).map(|level| 1 << level).find(notices).unwrap_or(1 << LAST_LEVEL)
}
