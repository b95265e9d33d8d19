//! Describes a problem on a rectangle to the checks that both dimensions share.
//!
//! Each line is examined at several points, which is costly. So the model gets only the first few breakpoints, switches
//! and singular lines along each axis. If there are more, the first few already raise the warning.

use super::Subject;
use crate::expr::features::{contains_point, union};
use crate::expr::{Expr, Graph, LINE_LIMIT_ACCURACY, Program, partial};
use crate::problem::plane::{PlaneEquation, Side};
use crate::problem::{PerVariable, Position};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::source::survey::{Axis, Boundary, BoundaryPoint, Condition, Data, Derivative, Model, POINTS_PER_LINE};

/// No more lines, points or crossings of one kind than this are examined.
const MOST_PLACES: usize = 16;

pub fn describe<'a>(subject: &Subject<'a>) -> Model<'a> {
    let equation = subject.equation;
    let features = &subject.features;
    let mut graph = equation.graph.clone();
    let drift = (0..2).map(|axis| drift(equation, &mut graph, axis)).collect();
    let crossing_stride = features.crossings.len().div_ceil(MOST_PLACES).max(1);
    let data_features = &subject.data_features;
    let [.., given_f] = &equation.statement.coefficients;
    Model {
        problem: subject.problem,
        graph,
        substitute: None,
        formulas: formulas(equation),
        drift,
        samples: &subject.grid.samples,
        axes: (0..2).map(|index| axis(subject, index)).collect(),
        boundaries: Side::ALL.into_iter().map(|side| boundary(subject, side)).collect(),
        point_terms: Vec::new(),
        singular_points: features.singular_points.iter().copied().take(MOST_PLACES).collect(),
        curve_crossings: features.crossings.iter().copied().step_by(crossing_stride).collect(),
        has_singular_data: data_features.along.iter().any(|along| !along.singular.is_empty()),
        is_f_derived: given_f.is_none(),
        is_written_equation: equation.scope.has_equation,
        control: &subject.machine.control,
    }
}

/// The formulas of `div(d grad u) + b·grad u + r u = f`, and the exact solution with its derivatives.
pub fn formulas(equation: &PlaneEquation) -> Data<Expr> {
    let exact = match equation.exact {
        Some([u, ux, uy, uxx, uxy, uyy]) => PerVariable::new(vec![u], vec![ux, uy], vec![uxx, uxy, uyy]),
        None => PerVariable::default(),
    };
    Data { d: equation.d.concat(), b: equation.b.to_vec(), r: equation.r, f: equation.f, exact }
}

/// One component of `div d + b`.
fn drift(equation: &PlaneEquation, graph: &mut Graph, axis: usize) -> Expr {
    let mut drift = equation.b[axis];
    for row in 0..2 {
        let slope = partial(graph, equation.d[row][axis], row);
        drift = graph.sum(drift, slope);
    }
    drift
}

/// The places along x, for the index 0, or along y, for the index 1.
fn axis(subject: &Subject<'_>, index: usize) -> Axis {
    let breakpoints = &subject.equation.lines[index];
    let features = &subject.features.along[index];
    let inner: Vec<Dd> = breakpoints[1..breakpoints.len() - 1].iter().copied().take(MOST_PLACES).collect();
    let unmarked: Vec<Dd> =
        features.switches.iter().copied().filter(|&x| !contains_point(breakpoints, x)).take(MOST_PLACES).collect();
    let coordinates = &subject.grid.coordinates[index];
    Axis {
        breakpoints: breakpoints.clone(),
        vertices: features.vertices.clone(),
        switches: union(&[&inner, &unmarked]),
        singular: features.singular.iter().copied().take(MOST_PLACES).collect(),
        examined: coordinates.iter().copied().step_by(coordinates.len().div_ceil(POINTS_PER_LINE)).collect(),
    }
}

/// The condition on a side, evaluated at each sample coordinate along that side.
fn boundary(subject: &Subject<'_>, side: Side) -> Boundary {
    let equation = subject.equation;
    let given = &equation.sides[side.index()];
    let on_the_flux = Program::compile(&equation.graph, &[given.of_u, given.of_flux, given.value]);
    let on_the_slope = given.on_the_slope.map(|formulas| equation.compile(&formulas));
    let across = equation.rectangle()[side.axis][side.end];

    let point = |&along: &Dd| {
        let position = side.pair(across, along);
        let condition = condition_from(&on_the_flux.at(along));
        let without_flux = match &on_the_slope {
            Some(program) => {
                let outward = condition_from(&program.at(position));
                Condition { of_derivative: outward.of_derivative * Dd::from(side.sign()), ..outward }
            }
            None => Condition { of_derivative: ComplexDd::ZERO, ..condition },
        };
        BoundaryPoint { position, condition, without_flux }
    };
    let points: Vec<BoundaryPoint> = subject.grid.coordinates[side.along()].iter().map(point).collect();
    Boundary {
        side,
        derivative: Derivative::Flux,
        edges: given.edges.clone(),
        accuracy: accuracy(equation, points[0].position),
        points,
        value: Some(given.value),
    }
}

/// The condition whose factor of u, factor of the derivative and value are these three numbers.
fn condition_from(values: &[ComplexDd]) -> Condition {
    Condition { of_u: values[0], of_derivative: values[1], value: values[2] }
}

/// The relative difference to be expected between a side's value and the exact solution, judging by one point of the
/// side.
///
/// Where `exact` or its gradient is undefined on a side, a value that follows from them is computed as a limit, and so
/// is less accurate.
fn accuracy(equation: &PlaneEquation, point: Position) -> f64 {
    let Some([u, ux, uy, ..]) = equation.exact else { return 0.0 };
    let is_defined = equation.compile(&[u, ux, uy]).at(point).iter().all(|value| value.size().is_finite());
    if is_defined { 0.0 } else { LINE_LIMIT_ACCURACY }
}
