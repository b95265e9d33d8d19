//! Whether the problem has one solution: the balance that a floating u needs, and resonance.

use super::samples::{B, DataGrid, F, R};
use crate::expr::{Expr, Program};
use crate::fem::Series;
use crate::plane::mesh::GridLines;
use crate::plane::prepared::{Factorization, PreparedProblem};
use crate::problem::plane::{Edge, PlaneEquation, Side};
use crate::problem::{Method, Precision};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, Unary};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::text::number;

/// With cells of this many radians, this degree has the eigenvalues to every digit of a double.
const PROBE_DEGREE: usize = 12;
const RADIANS_PER_CELL: f64 = 4.0;
/// No probe has more cells than this.
const MOST_CELLS: usize = 1024;
/// Double precision cannot tell a problem with this amplification from a singular one.
const UNBOUNDED: f64 = 1e12;
/// The balance is struck at these degrees, and fails if it is this many times their difference, and this share of its terms.
const BALANCE_DEGREES: [usize; 2] = [6, 8];
const BALANCE_LEAD: f64 = 20.0;
const BALANCE_SHARE: f64 = 1e-14;
/// Quadrature across a curved jump is only this good.
const CURVE_SHARE: f64 = 1e-2;

/// Whether no Robin side adds energy, or else acts as a complex one does.
pub fn sides_are_dissipative(equation: &PlaneEquation, grid: &DataGrid) -> bool {
    Side::ALL.into_iter().zip(&equation.sides).all(|(side, condition)| {
        let program = Program::compile(&equation.graph, &[condition.of_u, condition.of_flux]);
        let loses = |&x: &Dd| {
            let factors = program.at(x);
            let ratio = factors[0].over(factors[1]);
            factors[1] == ComplexDd::ZERO || ratio.im == Dd::ZERO && grid.sign_of_d(0) * ratio.re.hi >= 0.0
        };
        !condition.edges.contains(&Edge::Robin) || grid.points[side.along()].iter().all(loses)
    })
}

fn too_many_cells(grid_lines: &[GridLines; 2]) -> bool {
    grid_lines[0].cells() * grid_lines[1].cells() > MOST_CELLS
}

/// Refuses a floating problem whose data plainly do not balance. `lines` follow its features.
pub fn check_balance(
    prepared: &PreparedProblem,
    grid: &DataGrid,
    lines: &[GridLines; 2],
    has_a_curve: bool,
    machine: &Machine,
) -> Result<()> {
    let grid_lines = lines.each_ref().map(|lines| GridLines::divided(&lines.0, if lines.cells() < 4 { 4 } else { 1 }));
    if too_many_cells(&grid_lines) {
        return Ok(());
    }
    let reaction = |degree: usize| {
        let factorization = prepared.factorize(
            Series::new(Method::Standard, degree),
            grid_lines.clone(),
            Precision::Double,
            machine,
        )?;
        let inflow: f64 = factorization.system.boundary.loads.iter().map(|(_, load)| load.size()).sum();
        Ok((factorization.reaction()?, inflow))
    };
    let Ok([(coarse, _), (fine, inflow)]) =
        unless_cancelled(reaction(BALANCE_DEGREES[0]).and_then(|first| Ok([first, reaction(BALANCE_DEGREES[1])?])))?
    else {
        return Ok(());
    };
    let scale = inflow + grid.largest(F..F + 1) * prepared.equation.area();
    if fine.size()
        <= BALANCE_LEAD * (fine - coarse).size() + if has_a_curve { CURVE_SHARE } else { BALANCE_SHARE } * scale
    {
        return Ok(());
    }
    let weighted = if prepared.equation.b == [Expr::ZERO; 2] { "" } else { ", both weighted for the flow b" };
    let message = format!(
        "there is no solution: with the flux given on all sides and r = 0, the integral of f must equal that of the flux \
         around the sides{weighted}, but they differ by {}; change f or a flux, or give u on one side",
        number(fine.size(), 3)
    );
    Err(Error::new(ErrorKind::Singular, message))
}

/// The response to a load that favours no mode, and that would give a u of size 1 far from any resonance.
pub fn amplification(
    equation: &PlaneEquation,
    grid: &DataGrid,
    lines: &[GridLines; 2],
    machine: &Machine,
) -> Result<f64> {
    let grid_lines = [0, 1].map(|axis| {
        let piece = |&[a, b]: &[Dd; 2]| {
            let parts =
                ((b - a).hi * grid.wave_number(axis) / RADIANS_PER_CELL).ceil().clamp(2.0, MOST_CELLS as f64 + 1.0);
            GridLines::divided(&[a, b], parts as usize).0.split_off(1)
        };
        GridLines(
            lines[axis].0[..1]
                .iter()
                .copied()
                .chain(lines[axis].0.array_windows().take(MOST_CELLS).flat_map(piece))
                .collect(),
        )
    });
    if too_many_cells(&grid_lines) {
        return Ok(1.0);
    }
    let prepared = PreparedProblem::new(probe(equation, grid), false, false);
    let response =
        prepared.factorize(Series::new(Method::Standard, PROBE_DEGREE), grid_lines, Precision::Double, machine);
    match response.and_then(Factorization::into_solution).map(|solution| solution.size()) {
        Ok(size) if size < UNBOUNDED => Ok(size.max(1.0)),
        Err(why) if why.kind() == ErrorKind::Limit => Ok(1.0),
        Err(why) if why.kind() != ErrorKind::Singular => Err(why),
        _ => {
            let message = "the problem is singular or resonant, as far as double precision can tell: it has a solution other \
                than zero even with f and the values on the sides set to zero, so it has no solution or many; change r, \
                the rectangle or a condition";
            Err(Error::new(ErrorKind::Singular, message))
        }
    }
}

fn probe(equation: &PlaneEquation, grid: &DataGrid) -> PlaneEquation {
    let (mut probe, lengths) = (equation.clone(), equation.lengths());
    let (graph, shortest) = (&mut probe.graph, lengths[0].min(lengths[1]));
    let size = (grid.largest(0..B) / shortest + grid.largest(B..R)) / shortest + grid.largest(R..F);
    let [x, y] = [(Expr::X, 0, 1.0), (Expr::Y, 1, 0.7)].map(|(coordinate, axis, rate)| {
        let [start, rate] =
            [equation.lines[axis][0], (rate / lengths[axis]).into()].map(|value: Dd| graph.number(value));
        let shifted = graph.difference(coordinate, start);
        let exponent = graph.product(rate, shifted);
        graph.apply(Unary::Exp, exponent)
    });
    let (shape, size) = (graph.product(x, y), graph.number(size));
    probe.f = graph.product(size, shape);
    probe.sides.iter_mut().for_each(|condition| condition.value = Expr::ZERO);
    probe
}
