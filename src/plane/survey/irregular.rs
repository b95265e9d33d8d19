//! Data that are not finite, a d that is not definite, and jumps and kinks that no grid line follows.

use super::samples::{B, DataGrid, EXACT, F, R, spot};
use crate::expr::features::holds;
use crate::expr::{Expr, PlaneFeatures, Separated, partial};
use crate::finding::PlaneFinding;
use crate::problem::plane::{PlaneEquation, Side};
use crate::problem::{Formula, Problem};
use crate::scalar::{Dd, Scalar};
use crate::support::error::Result;

/// A singular place is approached to these shares of the rectangle.
const APPROACH: [f64; 2] = [1e-5, 1e-9];
/// A formula is unbounded if it grows by this factor on the way, and cannot be integrated if its strength is this near
/// to the dimensions across the place.
const GROWTH: f64 = 1.5;
const INTEGRABLE: f64 = 0.9995;
/// Limits are taken this share of the rectangle from a line, and differ if they do by this share of a formula's size.
const BESIDE: f64 = 1e-24;
const JUMP: f64 = 1e-12;
/// Places of each kind past so many are not looked at; the warning is given by then.
const MOST_PLACES: usize = 16;
/// A line is looked at in about so many points.
const POINTS_PER_LINE: usize = 12;

/// Two points close together, on either side of a place where a formula changes its branch.
#[derive(Clone, Copy, Debug)]
pub struct Straddle {
    pub points: [[Dd; 2]; 2],
    /// The axis across the place, if that is a line.
    pub axis: Option<usize>,
    /// Whether every mesh has a grid line there.
    pub is_on_the_grid: bool,
}

/// The fields of the data, and the indices of their formulas.
fn fields(equation: &PlaneEquation) -> [(Formula, std::ops::Range<usize>); 4] {
    let f = if equation.statement.coefficients[3].is_some() { Formula::F } else { Formula::Exact };
    [(Formula::D, 0..B), (Formula::B, B..R), (Formula::R, R..F), (f, F..EXACT)]
}

/// Refuses a problem that cannot be evaluated or is not elliptic, and returns warnings about one that barely is.
pub fn singularities(
    problem: &Problem,
    equation: &PlaneEquation,
    features: &PlaneFeatures,
    grid: &DataGrid,
) -> Result<Vec<PlaneFinding>> {
    let at = |n: usize| spot(equation, grid.point(n).map(Some));
    // A derived f fails because `exact` does, so that is looked at first.
    for (formula, indices) in [(Formula::Exact, EXACT..grid.values.len())].into_iter().chain(fields(equation)) {
        let bad: Vec<usize> =
            (0..grid.len()).filter(|&n| indices.clone().any(|k| !grid.values[k][n].size().is_finite())).collect();
        if let Some(&middle) = bad.get(bad.len() / 2) {
            let hint = "look for a root or logarithm of a negative number, a division by zero, or an overflow";
            return Err(
                problem.error_in(formula, format!("{} is not finite at {}; {hint}", formula.name(), at(middle)))
            );
        }
    }
    let mut findings = Vec::new();
    let is_indefinite = |&n: &usize| grid.sign_of_d(n) == 0.0 && (0..B).all(|k| grid.values[k][n].im == 0.0);
    if (0..grid.len()).all(|n| is_indefinite(&n)) {
        let message = "this equation is not elliptic, as those of waves and of heat in time are not: d must be definite, \
            so u_xx and u_yy must both appear, and with one sign";
        return Err(problem.error_in(Formula::D, message.into()));
    } else if let Some(n) = (0..grid.len()).find(|n| is_indefinite(n) || changes_sign(grid, *n)) {
        findings.push(PlaneFinding::NotElliptic { at: at(n) });
    }
    for (formula, indices) in fields(equation) {
        let program = equation.compile(&equation.data()[indices]);
        let Some((place, strength)) = strongest_pole(equation, &program, features, grid) else { continue };
        let at = spot(equation, place);
        let is_inside = (0..2).all(|axis| place[axis].is_none_or(|x| !equation.rectangle()[axis].contains(&x)));
        if is_inside && strength > INTEGRABLE * place.iter().flatten().count() as f64 {
            let name = if formula == Formula::Exact { "the f of exact" } else { formula.name() };
            return Err(
                problem.error_in(formula, format!("{name} is not finite at {at}, and cannot be integrated there"))
            );
        }
        // b = 1/x is how an axis shows.
        let is_an_axis = formula == Formula::B && !is_inside && !at.is_a_point();
        let formula = if formula == Formula::Exact { Formula::F } else { formula };
        findings.extend((!is_an_axis).then_some(PlaneFinding::Unbounded { formula, at }));
    }
    Ok(findings)
}

fn changes_sign(grid: &DataGrid, n: usize) -> bool {
    [0, n].iter().all(|&n| grid.values[0][n].im == 0.0) && grid.sign_of_d(n) * grid.sign_of_d(0) < 0.0
}

/// Some of the grid's coordinates along an axis.
pub fn along(grid: &DataGrid, axis: usize) -> impl Iterator<Item = Dd> {
    grid.points[axis].iter().copied().step_by(grid.points[axis].len().div_ceil(POINTS_PER_LINE))
}

/// The point or line at which some formulas grow fastest, and the power of the distance by which they do.
fn strongest_pole(
    equation: &PlaneEquation,
    program: &Separated,
    features: &PlaneFeatures,
    grid: &DataGrid,
) -> Option<([Option<Dd>; 2], f64)> {
    let (lengths, ends) = (equation.lengths(), equation.rectangle());
    let lines = (0..2).flat_map(|axis| {
        features.along[axis].singular.iter().take(MOST_PLACES).map(move |&x| Side { axis, end: 0 }.pair(Some(x), None))
    });
    let points = features.singular_points.iter().take(MOST_PLACES).map(|point| point.map(Some));
    let strength = |place: [Option<Dd>; 2]| {
        let size = |share: f64| {
            let near = |axis: usize| match place[axis] {
                Some(x) => vec![x + (share * lengths[axis] * if x < ends[axis][1] { 1.0 } else { -1.0 }).into()],
                None => along(grid, axis).collect(),
            };
            let all = near(0).into_iter().flat_map(|x| near(1).into_iter().flat_map(move |y| program.at([x, y])));
            all.map(Scalar::size).fold(0.0, f64::max)
        };
        let growth = size(APPROACH[1]) / size(APPROACH[0]);
        (growth > GROWTH && size(APPROACH[1]) > size(1e-2))
            .then(|| (place, libm::log(growth) / libm::log(APPROACH[0] / APPROACH[1])))
    };
    lines.chain(points).filter_map(strength).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Across every inner breakpoint and every other place where a formula changes its branch.
pub fn straddles(equation: &PlaneEquation, features: &PlaneFeatures, grid: &DataGrid) -> Vec<Straddle> {
    let curves = features.crossings.iter().step_by(features.crossings.len().div_ceil(MOST_PLACES).max(1));
    let mut all: Vec<Straddle> = curves.map(|&points| Straddle { points, axis: None, is_on_the_grid: false }).collect();
    for axis in 0..2 {
        let (lines, step) = (&equation.lines[axis], Dd::from(BESIDE * equation.lengths()[axis]));
        let others = features.along[axis].switches.iter().filter(|&&x| !holds(lines, x)).take(MOST_PLACES);
        for &x in lines[1..lines.len() - 1].iter().take(MOST_PLACES).chain(others) {
            let straddle = |y: Dd| Straddle {
                points: [x - step, x + step].map(|x| Side { axis, end: 0 }.pair(x, y)),
                axis: Some(axis),
                is_on_the_grid: holds(lines, x),
            };
            all.extend(along(grid, 1 - axis).map(straddle));
        }
    }
    all
}

impl Straddle {
    /// The largest difference between the two sides, among some formulas.
    pub fn jump(&self, program: &Separated) -> f64 {
        let [first, second] = self.points.map(|point| program.at(point));
        first.into_iter().zip(second).map(|(first, second)| (first - second).size()).fold(0.0, f64::max)
    }

    pub fn place(&self) -> [Option<Dd>; 2] {
        [0, 1].map(|axis| self.axis.is_none_or(|own| own == axis).then_some(self.points[0][axis]))
    }
}

/// For each field, the first jump or else kink along a curve, and the first along a line that is no breakpoint.
pub fn off_the_grid(equation: &PlaneEquation, straddles: &[Straddle], grid: &DataGrid) -> Vec<PlaneFinding> {
    let (mut graph, mut findings) = (equation.graph.clone(), Vec::new());
    let data = fields(equation).map(|(formula, indices)| {
        (
            if formula == Formula::Exact { Formula::F } else { formula },
            equation.data()[indices.clone()].to_vec(),
            grid.largest(indices),
        )
    });
    let sides = Side::ALL.map(|side| (side.formula(), vec![equation.sides[side.index()].value], 0.0));
    for (formula, exprs, size) in
        data.into_iter().chain(sides).filter(|(_, exprs, _)| equation.graph.has_switches(exprs))
    {
        let slopes: Vec<Expr> = (0..2 * exprs.len()).map(|k| partial(&mut graph, exprs[k / 2], k % 2)).collect();
        let [values, slopes] = [exprs, slopes].map(|exprs| Separated::compile(&graph, &exprs));
        let size =
            straddles.iter().flat_map(|straddle| values.at(straddle.points[0])).map(Scalar::size).fold(size, f64::max);
        let longest = equation.lengths().into_iter().fold(0.0, f64::max);
        for is_curve in [true, false] {
            let candidates =
                || straddles.iter().filter(|straddle| !straddle.is_on_the_grid && straddle.axis.is_none() == is_curve);
            let jump = candidates().find(|straddle| straddle.jump(&values) > JUMP * size);
            let found = jump.or_else(|| candidates().find(|straddle| straddle.jump(&slopes) > JUMP * size / longest));
            let Some(at) = found.map(|straddle| spot(equation, straddle.place())) else { continue };
            // What the data do there, the sides' values from `exact` do too.
            let is_known =
                |known: &PlaneFinding| matches!(known, PlaneFinding::OffTheGrid { at: other, .. } if *other == at);
            if !findings.iter().any(is_known) {
                findings.push(PlaneFinding::OffTheGrid { formula, is_jump: jump.is_some(), at });
            }
        }
    }
    findings
}
