//! Finds where the data jump or kink. Only `if`, `abs`, `min` and `max` can cause that, so their tests show the places.

use super::grid::{Grid, largest};
use crate::control::Control;
use crate::error::Result;
use crate::finding::{Irregularity, Place};
use crate::formula::{Expr, Program, derivative};
use crate::interval::partition::Partition;
use crate::problem::{Equation, Formula, one_sided};
use crate::scalar::{Dd, Exact, Ring, Scalar, real};
use crate::sort::sort_by;

/// The search ends after this many places; the warning is given by then.
const MAX_PLACES: usize = 200;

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

/// The limits of a formula from the left and from the right.
pub fn limits(equation: &Equation, program: &Program, x: Dd) -> Option<[Exact; 2]> {
    let reach = 1e-3 * equation.length();
    Some([one_sided(program, x, -reach)?, one_sided(program, x, reach)?])
}

/// Also records the jumps of d in the equation.
pub fn find(equation: &mut Equation, grid: &Grid, control: &Control) -> Result<Switches> {
    let tests = equation.graph.switches(&grid.exprs);
    if tests.is_empty() {
        return Ok(Switches {
            points: Vec::new(),
            irregularities: Vec::new(),
            hides_jumps: false,
            cells: 1,
            splits_a_cell: false,
        });
    }
    let unmarked = switching_points(equation, &tests, grid, control)?;
    let mut points = [&equation.points[1..equation.pieces()], &unmarked].concat();
    sort_by(&mut points, |a, b| a.hi.total_cmp(&b.hi));

    let d = equation.compile(&[equation.d]);
    for &x in &points {
        control.check()?;
        let ratio = limits(equation, &d, x).map(|[left, right]| left.over(right));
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
                (Program::compile(&graph, &[expr]), largest(&grid.values[k]) / equation.length().powi(order));
            let mut places = Vec::new();
            for (&x, explained) in unmarked.iter().zip(&mut explained).filter(|(_, explained)| !**explained) {
                control.check()?;
                *explained =
                    limits(equation, &program, x).is_none_or(|[left, right]| (left - right).size() > 1e-12 * scale);
                places.extend(explained.then(|| Place::new(equation, x)));
            }
            if !places.is_empty() {
                irregularities.push(Irregularity { formula, is_jump: order == 0, places });
            }
        }
    }
    let hides_jumps = unmarked.len() >= MAX_PLACES && !equation.graph.switches(&[equation.d]).is_empty();
    let rough = unmarked.iter().zip(explained).filter(|&(_, is_rough)| is_rough);
    let cells = rough.map(|(&x, _)| cells_to_notice(equation, &points, x)).max().unwrap_or(1);
    let fine = Partition::new(&equation.points, 1 << 20);
    let splits_a_cell = equation.jumps.iter().any(|&(x, _)| (1e-9..1.0 - 1e-9).contains(&fine.locate(x).1.hi));
    Ok(Switches { points, irregularities, hides_jumps, cells, splits_a_cell })
}

/// The first level's cells on which x is a vertex or lies well inside a cell, and no other switch shares that cell.
fn cells_to_notice(equation: &Equation, switches: &[Dd], x: Dd) -> u64 {
    let gap =
        switches.iter().filter(|&&other| other != x).map(|&other| (other - x).hi.abs()).fold(f64::INFINITY, f64::min);
    let notices = |&cells: &u64| {
        let (_, xi, h) = Partition::new(&equation.points, cells as usize).locate(x);
        h.hi <= gap && ((0.2..=0.8).contains(&xi.hi) || xi.hi.min(1.0 - xi.hi) < 1e-12)
    };
    (0..24).map(|level| 1 << level).find(notices).unwrap_or(1 << 24)
}

/// The places other than breakpoints at which one of the tests changes sign.
fn switching_points(equation: &Equation, tests: &[Expr], grid: &Grid, control: &Control) -> Result<Vec<Dd>> {
    let ([a, b], tolerance) = (equation.interval(), 1e-20 * equation.length());
    let x = [&[a], &grid.x[..], &[b]].concat();
    let mut found: Vec<Dd> = Vec::new();
    for tests in tests.chunks(64) {
        let values = equation.compile(tests).sample::<f64>(&x, control)?;
        for (&test, values) in tests.iter().zip(values) {
            let mut program = None;
            for n in (1..x.len()).filter(|&n| (values[n - 1] < 0.0) != (values[n] < 0.0)) {
                control.check()?;
                let program = program.get_or_insert_with(|| equation.compile(&[test]));
                let is_below = |x: Dd| program.at(x)[0].re.hi < 0.0;
                let switches_at = |&point: &Dd| {
                    (x[n - 1]..=x[n]).contains(&point)
                        && is_below(point - tolerance.into()) != is_below(point + tolerance.into())
                };
                if found.len() < MAX_PLACES && !equation.points.iter().chain(&found).any(switches_at) {
                    let (mut left, mut right, side) = (x[n - 1], x[n], is_below(x[n - 1]));
                    for _ in 0..110 {
                        let middle = (left + right).scaled(0.5);
                        *(if is_below(middle) == side { &mut left } else { &mut right }) = middle;
                    }
                    // Rounding alone can flip a test that touches zero, and then the search ends beside no switch.
                    let is_inside = (left - a).hi > tolerance && (b - right).hi > tolerance;
                    found.extend((is_inside && is_below(right) != side).then_some(right));
                }
            }
        }
    }
    sort_by(&mut found, |a, b| a.hi.total_cmp(&b.hi));
    Ok(found)
}
