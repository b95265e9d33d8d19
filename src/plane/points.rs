//! The values of a solution at chosen points of a rectangle, and the true values there.
//!
//! Fields are evaluated on tensor grids, one axis at a time. Points that nearly form such a grid, as those of a colour
//! map do, are evaluated together on it. Scattered points are evaluated one by one.

use super::discretization::Discretization;
use super::errors;
use super::reference::ExactSolution;
use super::sampler::{Field, components};
use super::solution::Solution;
use crate::expr::beside;
use crate::expr::features::union;
use crate::problem::{PerVariable, Position, Variable};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::source::{Effort, PointValues, TrueValues};
use crate::support::error::{Result, unless_cancelled};

/// Points are evaluated on the grid of their coordinates unless that grid has more points than were asked for by over
/// this factor.
const GRID_EXCESS: usize = 16;

/// The values of a solution, for the derivatives that its element has.
pub fn values(discretization: &Discretization, solution: &Solution, points: &[Position]) -> Result<Vec<PointValues>> {
    let element_has = |variable: Variable| discretization.setup.series.has(variable);
    let of_the_element =
        |values: PointValues| PerVariable::from_fn(|variable| values[variable].filter(|_| element_has(variable)));
    Ok(evaluate(discretization, Field::Solution(solution), points)?.into_iter().map(of_the_element).collect())
}

/// The true values at some points, accurate enough to tell the errors of this solution.
pub fn true_values(discretization: &Discretization, solution: &Solution, points: &[Position]) -> Result<TrueValues> {
    if let Some(exact) = discretization.exact() {
        return Ok(TrueValues::Exact(exact_values(discretization, exact, points)?));
    }
    let Ok(comparison) = unless_cancelled(errors::compare(discretization, solution, Effort::Thorough))? else {
        return Ok(TrueValues::Unknown);
    };
    let stage = &comparison.stage;
    Ok(TrueValues::Reference {
        values: evaluate(discretization, Field::Solution(&stage.solution), points)?,
        coarser: evaluate(discretization, Field::Solution(&stage.coarser), points)?,
        confirmation: stage.confirmation,
    })
}

fn exact_values(
    discretization: &Discretization,
    exact: &ExactSolution,
    points: &[Position],
) -> Result<Vec<PointValues>> {
    let equation = discretization.equation();
    let mut points = points.to_vec();
    // A point on a grid line takes the solution's value from the cell below it, so a piecewise `exact` is evaluated
    // just below the point too. On the first line, it is evaluated just above.
    if equation.exact.is_some_and(|exact| equation.graph.has_switches(&exact)) {
        for axis in 0..2 {
            let [start, _] = equation.rectangle()[axis];
            let length = equation.lengths()[axis];
            for point in &mut points {
                point[axis] = beside(point[axis], if point[axis] > start { -length } else { length });
            }
        }
    }
    let mut values = evaluate(discretization, Field::Formulas(&exact.formulas), &points)?;

    // Where u is fixed only up to a constant, the solution has zero mean, and `exact` is shifted to match.
    if discretization.survey.prepared.is_pure_neumann {
        let mean = exact.mean(&discretization.setup.machine)?;
        for [u, ..] in values.iter_mut().filter_map(|values| values[Variable::U].as_mut()) {
            *u = *u - mean;
        }
    }
    Ok(values)
}

/// A field and both of its derivatives at each point.
fn evaluate(discretization: &Discretization, field: Field<'_>, points: &[Position]) -> Result<Vec<PointValues>> {
    let machine = &discretization.setup.machine;
    let field = discretization.survey.prepared.difference(field, machine);
    let coordinates = |axis: usize| union(&[&points.iter().map(|point| point[axis]).collect::<Vec<Dd>>()]);
    let xs = coordinates(0);
    let ys = coordinates(1);

    if points.is_empty() || xs.len() * ys.len() > GRID_EXCESS * points.len() {
        return machine.map(points, |&[x, y]| Ok(by_derivative(&field.on_grid([&[x], &[y]])?[0])));
    }
    let on_grid = field.on_grid([&xs, &ys])?;
    let at = |&[x, y]: &Position| {
        let column = xs.partition_point(|&line| line < x);
        let row = ys.partition_point(|&line| line < y);
        by_derivative(&on_grid[column * ys.len() + row])
    };
    Ok(points.iter().map(at).collect())
}

/// Groups u, u_x, u_y, u_xx, u_xy and u_yy into u, the gradient and the Hessian.
fn by_derivative(all: &[ComplexDd; 6]) -> PointValues {
    PerVariable::from_fn(|variable| {
        let own = &all[components(variable as usize)];
        Some(std::array::from_fn(|component| own.get(component).copied().unwrap_or(ComplexDd::ZERO)))
    })
}
