//! Describes a problem on an interval to the checks that both dimensions share.
//!
//! The interval is a box with one axis, and each end is a boundary with a single point.

use super::Subject;
use super::samples::SampleGrid;
use crate::expr::Expr;
use crate::problem::plane::{Edge, Side};
use crate::problem::{End, Equation, PerVariable};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::source::survey::{Axis, Boundary, BoundaryPoint, Condition, Data, Derivative, Model};

/// The model of `equation`, which is sampled on `grid`. The equation may differ from the subject's own, but its
/// switches and singular points are taken from the subject.
pub fn describe<'a>(subject: &Subject<'a>, equation: &Equation, grid: &'a SampleGrid) -> Model<'a> {
    let axis = Axis {
        breakpoints: equation.points.clone(),
        vertices: subject.features.vertices.clone(),
        switches: subject.switches.clone(),
        singular: subject.features.singular.clone(),
        examined: Vec::new(),
    };
    let [.., given_f] = &equation.statement.coefficients;
    Model {
        problem: subject.problem,
        graph: equation.graph.clone(),
        substitute: equation.substitute.clone(),
        formulas: formulas(equation),
        drift: vec![equation.drift],
        samples: &grid.samples,
        axes: vec![axis],
        boundaries: (0..2).map(|end| boundary(equation, end)).collect(),
        point_terms: equation.point_terms.clone(),
        singular_points: Vec::new(),
        curve_crossings: Vec::new(),
        has_singular_data: !subject.data_features.singular.is_empty(),
        is_f_derived: given_f.is_none(),
        is_written_equation: equation.scope.has_equation,
        control: &subject.machine.control,
    }
}

/// The formulas of `(d u')' + b u' + r u = f`, and the exact solution with its derivatives.
pub fn formulas(equation: &Equation) -> Data<Expr> {
    let exact = match equation.exact {
        Some([u, ux, uxx]) => PerVariable::new(vec![u], vec![ux], vec![uxx]),
        None => PerVariable::default(),
    };
    Data { d: vec![equation.d], b: vec![equation.b], r: equation.r, f: equation.f, exact }
}

/// The condition at one end. `end` is 0 for the left end and 1 for the right.
fn boundary(equation: &Equation, end: usize) -> Boundary {
    let End { of_u, of_ux, value, .. } = equation.ends[end];
    let condition = Condition { of_u, of_derivative: of_ux, value };
    let position = [equation.interval()[end], Dd::ZERO];
    Boundary {
        side: Side { axis: 0, end },
        derivative: Derivative::Slope,
        edges: vec![edge(equation.ends[end])],
        points: vec![BoundaryPoint { position, condition, without_flux: condition }],
        value: None,
        accuracy: 0.0,
    }
}

/// The kind of the condition at an end: Neumann, Dirichlet or Robin.
pub fn edge(end: End) -> Edge {
    if end.of_u == ComplexDd::ZERO {
        Edge::Flux
    } else if end.of_ux == ComplexDd::ZERO {
        Edge::Value
    } else {
        Edge::Robin
    }
}
