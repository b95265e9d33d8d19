//! What the conditions on the sides add to a system, worked out in double-double.
//!
//! A condition is `α u + β flux = g`, where the flux is `n·d grad u`. Below, ⟨·,·⟩ integrates over an edge.
//!
//! The standard weak form is `-(d grad u, grad v) + ⟨flux, v⟩ + … = (f, v)`. Putting `flux = (g - α u)/β` into it gives
//! the minus signs in the table.
//!
//! The mixed method has the unknown σ = d grad u, with the test function τ. On each edge it has Lagrange multipliers λ,
//! which stand for u there, with the test function μ. Its first equation is `(d⁻¹σ, τ) + (u, div τ) - ⟨λ, τ·n⟩ = 0`,
//! where a Robin condition puts `(g - β σ·n)/α` for λ. A given flux is imposed by `-⟨σ·n, μ⟩ = -⟨g/β, μ⟩`.
//!
//! | Given | Standard | Mixed |
//! |---|---|---|
//! | u | the nodes are fixed at g/α | the multipliers are fixed at the projection of g/α |
//! | the flux | the load `-⟨g/β, v⟩` | the load `-⟨g/β, μ⟩`, which projects the flux |
//! | Robin | the load `-⟨g/β, v⟩`, and the term `-⟨α/β u, v⟩` | as for u, and the term `⟨β/α σ·n, τ·n⟩` |

use std::collections::BTreeMap;

use super::element::Element;
use super::mesh::{DofMap, GridLines};
use crate::expr::{Program, limit};
use crate::problem::plane::{Edge as ConditionKind, PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::Result;

/// If u has no finite limit at a node, as `ln x` has none at 0, u is evaluated a little inside the edge instead. This
/// is the distance from the node, as a fraction of the edge's length.
const POLE_CUT_OFF: f64 = 1e-24;
/// The middle of the reference edge [0, 1], on which an element gives its nodes.
const REFERENCE_MIDPOINT: f64 = 0.5;

/// The contributions of all four sides to the system of one mesh.
#[derive(Debug, Default)]
pub struct BoundaryTerms {
    /// The values of the unknowns that are given, by their global indices.
    pub fixed: BTreeMap<usize, ComplexDd>,
    /// Terms of the right-hand side, each with its global index. Terms with the same index add up.
    pub loads: Vec<(usize, ComplexDd)>,
    /// The matrix of the Robin term on each edge, row by row: `[side][edge][entry]`. It is empty on other edges.
    pub robin: [Vec<Vec<ComplexDd>>; 4],
}

/// The condition `of_u * u + of_flux * flux = value` at one point.
#[derive(Clone, Copy)]
struct Condition {
    of_u: ComplexDd,
    of_flux: ComplexDd,
    value: ComplexDd,
}

impl Condition {
    /// The u that the condition gives if it has no term in the flux.
    fn given_u(self) -> ComplexDd {
        self.value.over(self.of_u)
    }
}

/// The three formulas of a [`Condition`] on one side, compiled as functions of the coordinate along that side.
struct ConditionProgram(Program);

impl ConditionProgram {
    fn new(equation: &PlaneEquation, side: Side) -> Self {
        let condition = &equation.sides[side.index()];
        Self(Program::compile(&equation.graph, &[condition.of_u, condition.of_flux, condition.value]))
    }

    fn at(&self, point: Dd) -> Condition {
        let Self(program) = self;
        let outputs = program.at(point);
        Condition { of_u: outputs[0], of_flux: outputs[1], value: outputs[2] }
    }

    /// The limit of the given u at a node. `inwards` is the length of the node's edge, with the sign that points from
    /// the node into the edge.
    fn limit_of_u(&self, node: Dd, inwards: f64) -> ComplexDd {
        let given_u = |x: Dd| self.at(x).given_u();
        limit(&given_u, node, inwards).unwrap_or_else(|| given_u(node + Dd::product(POLE_CUT_OFF, inwards)))
    }

    fn sample(&self, points: &[Dd], control: &Control) -> Result<Vec<Condition>> {
        let Self(program) = self;
        let outputs = program.sample::<ComplexDd>(points, control)?;
        let at = |n: usize| Condition { of_u: outputs[0][n], of_flux: outputs[1][n], value: outputs[2][n] };
        Ok((0..points.len()).map(at).collect())
    }
}

/// One edge of the mesh on a side of the rectangle.
struct OuterEdge {
    element: &'static Element,
    /// Whether the condition on this edge gives u, gives the flux, or is a Robin condition.
    kind: ConditionKind,
    /// The coordinate along the side at which the edge starts.
    start: Dd,
    length: Dd,
    /// The global indices of the unknowns that stand for u on this edge.
    indices: Vec<usize>,
}

impl OuterEdge {
    /// The edges on one side, in ascending order.
    fn all_on(side: Side, equation: &PlaneEquation, dof_map: &DofMap) -> Vec<Self> {
        let element = dof_map.element;
        let grid_lines = &dof_map.grid_lines[side.along()];
        let pieces = GridLines(equation.lines[side.along()].clone());
        let traces = element.traces(side);
        let edge = |k: usize| {
            let cell = dof_map.cell_on(side, k);
            Self {
                element,
                kind: equation.sides[side.index()].edges[pieces.cell_of(grid_lines.midpoint(k))],
                start: grid_lines[k],
                length: grid_lines.width(k),
                indices: traces.iter().map(|&unknown| dof_map.index(cell, unknown)).collect(),
            }
        };
        (0..grid_lines.cells()).map(edge).collect()
    }

    /// Whether the condition is imposed at the nodes. Otherwise it is integrated over the edge.
    fn is_interpolated(&self) -> bool {
        self.kind == ConditionKind::Value && !self.element.is_mixed()
    }

    /// The values of a function at the quadrature points of this edge, times their weights.
    fn weighted(&self, at_points: &[Condition], function: fn(&Condition) -> ComplexDd) -> Vec<ComplexDd> {
        let weights = &self.element.rule.weights;
        at_points.iter().zip(weights).map(|(condition, &weight)| function(condition) * (weight * self.length)).collect()
    }

    /// `⟨function, φ_i⟩` for each function φ_i of the basis along the edge.
    fn moments(&self, at_points: &[Condition], function: fn(&Condition) -> ComplexDd) -> Vec<ComplexDd> {
        let weighted = self.weighted(at_points, function);
        let moment = |i: usize| (0..weighted.len()).map(|q| weighted[q] * self.element.edge_function(i, q)).sum();
        (0..self.indices.len()).map(moment).collect()
    }

    /// `sign * ⟨function * φ_j, φ_i⟩`, row by row.
    fn mass_matrix(&self, sign: f64, at_points: &[Condition], function: fn(&Condition) -> ComplexDd) -> Vec<ComplexDd> {
        let weighted = self.weighted(at_points, function);
        let mut matrix = Vec::new();
        for i in 0..self.indices.len() {
            for j in 0..self.indices.len() {
                let product =
                    |q: usize| Dd::from(sign) * self.element.edge_function(i, q) * self.element.edge_function(j, q);
                matrix.push((0..weighted.len()).map(|q| weighted[q] * product(q)).sum());
            }
        }
        matrix
    }

    /// The matrix of the Robin term, or an empty matrix if the condition is of another kind.
    fn robin_matrix(&self, at_points: &[Condition]) -> Vec<ComplexDd> {
        if self.kind != ConditionKind::Robin {
            Vec::new()
        } else if self.element.is_mixed() {
            self.mass_matrix(1.0, at_points, |condition| condition.of_flux.over(condition.of_u))
        } else {
            self.mass_matrix(-1.0, at_points, |condition| condition.of_u.over(condition.of_flux))
        }
    }
}

impl BoundaryTerms {
    pub fn new(equation: &PlaneEquation, dof_map: &DofMap, control: &Control) -> Result<Self> {
        let mut boundary = Self::default();
        for side in Side::ALL {
            boundary.add_side(side, equation, dof_map, control)?;
        }
        Ok(boundary)
    }

    fn add_side(&mut self, side: Side, equation: &PlaneEquation, dof_map: &DofMap, control: &Control) -> Result<()> {
        let edges = OuterEdge::all_on(side, equation, dof_map);
        let nodes = &dof_map.element.edge_nodes;
        let points = &dof_map.element.rule.points;

        // The condition is evaluated along the whole side at once, at the nodes or the quadrature points as its edges
        // need.
        let program = ConditionProgram::new(equation, side);
        let sample = |reference_points: &[Dd]| {
            program.sample(&dof_map.grid_lines[side.along()].points(reference_points), control)
        };
        let at_nodes = if edges.iter().any(OuterEdge::is_interpolated) { sample(nodes)? } else { Vec::new() };
        let at_points = if edges.iter().all(OuterEdge::is_interpolated) { Vec::new() } else { sample(points)? };

        for (k, edge) in edges.iter().enumerate() {
            if edge.is_interpolated() {
                self.interpolate(edge, &at_nodes[k * nodes.len()..][..nodes.len()], &program);
                self.robin[side.index()].push(Vec::new());
            } else {
                let at_points = &at_points[k * points.len()..][..points.len()];
                self.integrate(edge, at_points);
                self.robin[side.index()].push(edge.robin_matrix(at_points));
            }
        }
        Ok(())
    }

    /// Fixes the nodes of an edge at the given values of u.
    fn interpolate(&mut self, edge: &OuterEdge, at_nodes: &[Condition], program: &ConditionProgram) {
        for (n, &node) in edge.element.edge_nodes.iter().enumerate() {
            let mut u = at_nodes[n].given_u();
            // At a breakpoint, the formulas may be those of the next piece, which need not give u. And a formula may
            // be undefined at a node, as `x ln x` is at 0.
            if at_nodes[n].of_flux != ComplexDd::ZERO || !u.size().is_finite() {
                let inwards = edge.length.hi.copysign(REFERENCE_MIDPOINT - node.hi);
                u = program.limit_of_u(edge.start + edge.length * node, inwards);
            }
            self.fix(edge.indices[n], u);
        }
    }

    /// Fixes the multipliers of an edge at a projection, or adds the edge's loads.
    fn integrate(&mut self, edge: &OuterEdge, at_points: &[Condition]) {
        if edge.element.is_mixed() && edge.kind != ConditionKind::Flux {
            // The multipliers have Gauss nodes, so their mass matrix is diagonal, and the L2 projection is a division.
            let moments = edge.moments(at_points, |condition| condition.given_u());
            for (i, &index) in edge.indices.iter().enumerate() {
                self.fix(index, moments[i] / (edge.element.edge_integral(i) * edge.length));
            }
        } else {
            let moments = edge.moments(at_points, |condition| condition.value.over(condition.of_flux));
            for (i, &index) in edge.indices.iter().enumerate() {
                self.loads.push((index, -moments[i]));
            }
        }
    }

    /// Gives an unknown its value. Where two values meet, as at a corner, their mean is taken.
    fn fix(&mut self, index: usize, value: ComplexDd) {
        self.fixed.entry(index).and_modify(|other| *other = (*other + value) * Dd::from(0.5)).or_insert(value);
    }
}
