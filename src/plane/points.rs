//! A solution at chosen points, and its true error there.

use super::discretization::{Discretization, Norms};
use super::norms::Difference;
use super::reference::Diligence;
use super::sampler::{Field, components};
use super::solution::Solution;
use crate::expr::features::union;
use crate::problem::{PerVariable, Position, Variable};
use crate::scalar::{ComplexDd, Dd, Ring, approximate};
use crate::source::{Components, PointComparison, PointValues};
use crate::support::error::{Result, unless_cancelled};

/// Points are evaluated on the grid of their coordinates if that has at most this many times as many.
const GRID_EXCESS: usize = 16;

/// A grid line belongs to the cell below it, so `exact` is taken this share of the rectangle below a point.
const BELOW: f64 = 1e-28;

fn at_points(difference: Difference<'_>, points: &[Position]) -> Result<Vec<[ComplexDd; 6]>> {
    let lines = [0, 1].map(|axis| union(&[&points.iter().map(|point| point[axis]).collect::<Vec<Dd>>()]));
    if points.is_empty() || lines[0].len() * lines[1].len() > GRID_EXCESS * points.len() {
        return Ok(difference.machine.map(points, |[x, y]| difference.on_grid([&[*x], &[*y]]))?.concat());
    }
    let grid = difference.on_grid([&lines[0], &lines[1]])?;
    let index = |point: &Position, axis: usize| lines[axis].partition_point(|&line| line < point[axis]);
    Ok(points.iter().map(|point| grid[index(point, 0) * lines[1].len() + index(point, 1)]).collect())
}

fn of_variable(all: &[ComplexDd; 6], variable: Variable) -> Components {
    let own = &all[components(variable as usize)];
    std::array::from_fn(|k| own.get(k).copied().unwrap_or(ComplexDd::ZERO))
}

/// The Euclidean distance, in which the Hessian has `u_xy` twice.
fn distance(first: Components, second: Components, variable: Variable) -> f64 {
    let [a, b, c] = [0, 1, 2].map(|k| approximate(first[k] - second[k]).norm());
    a.hypot(c).hypot(if variable == Variable::Uxx { std::f64::consts::SQRT_2 * b } else { b })
}

pub fn values(discretization: &Discretization, solution: &Solution, points: &[Position]) -> Result<Vec<PointValues>> {
    let difference = discretization.survey.prepared.difference(Field::Solution(solution), &discretization.machine);
    let values = |all: &[ComplexDd; 6]| {
        PerVariable::from_fn(|variable| discretization.series.order(variable).map(|_| of_variable(all, variable)))
    };
    Ok(at_points(difference, points)?.iter().map(values).collect())
}

pub fn deviations(
    discretization: &Discretization,
    solution: &Solution,
    points: &[Position],
    values: &[PointValues],
) -> Result<Vec<Norms>> {
    let (prepared, machine) = (&discretization.survey.prepared, &*discretization.machine);
    let sampled = |field: Field<'_>, points: &[Position]| at_points(prepared.difference(field, machine), points);
    if let Some(exact) = discretization.exact() {
        let (ends, lengths) = (prepared.equation.rectangle(), prepared.equation.lengths());
        let has_switches = prepared.equation.exact.is_some_and(|exact| prepared.equation.graph.has_switches(&exact));
        let below = |point: &Position| {
            [0, 1].map(|axis| {
                point[axis]
                    + (BELOW * lengths[axis]).copysign(if point[axis] > ends[axis][0] { -1.0 } else { 1.0 }).into()
            })
        };
        let points: Vec<Position> =
            points.iter().map(|point| if has_switches { below(point) } else { *point }).collect();
        let (mut truth, mean) = (
            sampled(Field::Formulas(&exact.formulas), &points)?,
            if prepared.floats { exact.mean(machine)? } else { ComplexDd::ZERO },
        );
        for all in &mut truth {
            all[0] = all[0] - mean;
        }
        let deviation = |n: usize, k: Variable| {
            Some(distance(values[n][k]?, of_variable(&truth[n], k), k)).filter(|error| error.is_finite())
        };
        return Ok((0..points.len()).map(|n| PerVariable::from_fn(|variable| deviation(n, variable))).collect());
    }
    let ruling = (!points.is_empty()).then(|| {
        discretization.survey.reference_solver.ruling(
            solution,
            &discretization.options.variables,
            Diligence::Thorough,
            machine,
        )
    });
    let Some(Ok(ruling)) = ruling.map(unless_cancelled).transpose()? else {
        return Ok(vec![Norms::default(); points.len()]);
    };
    let stage = &ruling.stage;
    let (truth, coarser) =
        (sampled(Field::Solution(&stage.solution), points)?, sampled(Field::Solution(&stage.coarser), points)?);
    let deviation = |n: usize, variable: Variable| {
        let own = of_variable(&truth[n], variable);
        let [reference, change] =
            [[ComplexDd::ZERO; 3], of_variable(&coarser[n], variable)].map(|other| distance(own, other, variable));
        let distance = distance(values[n][variable]?, own, variable);
        stage.confirmation.deviation(variable, PointComparison { reference, change, distance })
    };
    Ok((0..points.len()).map(|n| PerVariable::from_fn(|variable| deviation(n, variable))).collect())
}
