//! What the switches of the formulas mean for the meshes of an interval.
//!
//! A formula switches where it changes its branch, as `abs` and `if` do. The mixed method must know by what ratio d
//! jumps at each switch. A convergence study must know from which mesh on quadrature notices every jump and kink.
//!
//! A *piece* lies between two neighbouring breakpoints. The mesh of *level* k divides each piece into 2^k equal cells.

use super::model::formulas;
use crate::expr::features::{Features, union};
use crate::expr::{Expr, limits};
use crate::interval::mesh::{Location, Partition};
use crate::problem::Equation;
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};
use crate::source::survey::{Roughness, Switch};
use crate::support::control::Control;
use crate::support::error::Result;

/// d jumps if the ratio of its two limits differs from 1 by this much.
const LEAST_JUMP: f64 = 1e-24;
/// A point that is a vertex of no mesh up to this level is taken to be a vertex of none.
const FINE_LEVEL: u32 = 20;
/// A jump lies on a vertex of the mesh of [`FINE_LEVEL`] if its distance, in cell widths, is below this.
const ON_A_FINE_VERTEX: f64 = 1e-9;
/// No mesh that can be solved is as fine as this level.
const LAST_LEVEL: u32 = 40;
/// A switch lies on a vertex if its distance, in cell widths, is below this.
const ON_A_VERTEX: f64 = 1e-12;
/// Quadrature has points on both sides of a switch whose position in its cell, from 0 to 1, is in this range.
const WELL_INSIDE: std::ops::RangeInclusive<f64> = 0.2..=0.8;

/// The inner breakpoints and every other point at which a formula switches, or nothing if no formula can switch.
pub fn all(equation: &Equation, features: &Features) -> Vec<Dd> {
    let formulas: Vec<Expr> = formulas(equation).components().copied().collect();
    if !equation.graph.has_switches(&formulas) {
        return Vec::new();
    }
    union(&[&equation.points[1..equation.pieces()], &features.switches])
}

/// The switches at which d jumps, each with d on the left over d on the right.
pub fn jumps_of_d(equation: &Equation, switches: &[Dd], control: &Control) -> Result<Vec<(Dd, ComplexDd)>> {
    let mut jumps = Vec::new();
    if !equation.graph.has_switches(&[equation.d]) {
        return Ok(jumps);
    }
    let d = equation.compile(&[equation.d]);
    for &x in switches {
        control.check()?;
        let Some([left, right]) = limits(&d, x, equation.length()) else { continue };
        let ratio = left.over(right);
        if (LEAST_JUMP..f64::MAX).contains(&(ratio - real(1.0)).size()) {
            jumps.push((x, ratio));
        }
    }
    Ok(jumps)
}

/// Whether d jumps where no level has a vertex.
pub fn jump_splits_a_cell(equation: &Equation) -> bool {
    let fine = Partition::new(&equation.points, 1 << FINE_LEVEL);
    equation.jumps.iter().any(|&(x, _)| (ON_A_FINE_VERTEX..1.0 - ON_A_FINE_VERTEX).contains(&fine.locate(x).xi.hi))
}

/// The cells per piece that it takes for quadrature to notice every jump and kink.
pub fn cells_to_notice(equation: &Equation, switches: &[Dd], roughness: &Roughness) -> u64 {
    let mut cells = 1;
    for &switch in &roughness.switches {
        if let Switch::Section { at, .. } = switch {
            cells = cells.max(cells_to_notice_one(equation, switches, at));
        }
    }
    cells
}

/// The cells of the first level on which x is a vertex or lies well inside a cell, and on which no other switch is
/// closer to x than one cell width.
fn cells_to_notice_one(equation: &Equation, switches: &[Dd], x: Dd) -> u64 {
    let others = switches.iter().filter(|&&other| other != x);
    let nearest_other = others.map(|&other| (other - x).hi.abs()).fold(f64::INFINITY, f64::min);
    let notices = |&cells: &u64| {
        let Location { xi, width, .. } = Partition::new(&equation.points, cells as usize).locate(x);
        let is_a_vertex = xi.hi.min(1.0 - xi.hi) < ON_A_VERTEX;
        width.hi <= nearest_other && (is_a_vertex || WELL_INSIDE.contains(&xi.hi))
    };
    (0..LAST_LEVEL).map(|level| 1 << level).find(notices).unwrap_or(1 << LAST_LEVEL)
}
