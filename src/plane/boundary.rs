//! What the conditions on the sides add to a system, worked out in double-double.
//!
//! | Given | Standard | Mixed |
//! |---|---|---|
//! | u | fixed at the nodes | the multipliers are fixed at its projection |
//! | the flux | a load | a load on the multipliers, which projects it |
//! | Robin | a load, and a term in u | as for u, and a term in the flux |

use std::collections::BTreeMap;

use super::mesh::{DofMap, GridLines};
use crate::expr::{Program, limit};
use crate::problem::plane::{Edge, PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar};
use crate::support::control::Control;
use crate::support::error::Result;

/// A value of u that has no finite limit at a node, as `ln x` has none at 0, is cut off this share of the edge further in.
const POLE_CUT_OFF: f64 = 1e-24;

#[derive(Debug)]
pub struct BoundaryTerms {
    /// The unknowns that are given, by their places.
    pub fixed: BTreeMap<usize, ComplexDd>,
    pub loads: Vec<(usize, ComplexDd)>,
    /// For each side and each edge on it, a matrix row by row, or nothing.
    pub robin: [Vec<Vec<ComplexDd>>; 4],
}

/// A condition at some points of one edge: the factor of u, that of the flux, and the value.
type EdgeData<'a> = [&'a [ComplexDd]; 3];

impl BoundaryTerms {
    pub fn new(equation: &PlaneEquation, dof_map: &DofMap, control: &Control) -> Result<Self> {
        let mut boundary = Self { fixed: BTreeMap::new(), loads: Vec::new(), robin: Default::default() };
        for side in Side::ALL {
            boundary.add_side(side, equation, dof_map, control)?;
        }
        Ok(boundary)
    }

    fn add_side(&mut self, side: Side, equation: &PlaneEquation, dof_map: &DofMap, control: &Control) -> Result<()> {
        let (element, grid_lines, condition) =
            (dof_map.element, &dof_map.grid_lines[side.along()], &equation.sides[side.index()]);
        let program = Program::compile(&equation.graph, &[condition.of_u, condition.of_flux, condition.value]);
        let interpolates = |edge: Edge| edge == Edge::Value && !element.is_mixed();
        let sampled = |places: &[Dd], is_needed: bool| {
            program.sample::<ComplexDd>(&grid_lines.points(if is_needed { places } else { &[] }), control)
        };
        let at_nodes = sampled(&element.edge_nodes, condition.edges.iter().any(|&edge| interpolates(edge)))?;
        let at_points = sampled(&element.rule.points, !condition.edges.iter().all(|&edge| interpolates(edge)))?;
        let (pieces, traces) = (GridLines(equation.lines[side.along()].clone()), element.traces(side));
        for k in 0..grid_lines.cells() {
            let cell = dof_map.place(side.pair(side.end * (dof_map.cells()[side.axis] - 1), k));
            let places: Vec<usize> = traces.iter().map(|&unknown| cell + dof_map.offsets[unknown]).collect();
            let (edge, h) = (
                condition.edges[pieces.cell_of((grid_lines.0[k] + grid_lines.0[k + 1]).scaled(0.5))],
                grid_lines.width(k),
            );
            let mut robin = Vec::new();
            if interpolates(edge) {
                for (n, (&place, &node)) in places.iter().zip(&element.edge_nodes).enumerate() {
                    let [of_u, of_flux, value] = [0, 1, 2].map(|formula| at_nodes[formula][k * places.len() + n]);
                    let mut u = value.over(of_u);
                    // At a breakpoint, the formulas may be those of the next piece.
                    if of_flux != ComplexDd::ZERO || !u.size().is_finite() {
                        u = given_u_towards(&program, grid_lines.0[k] + h * node, h.hi.copysign(0.5 - node.hi));
                    }
                    self.fix(place, u);
                }
            } else {
                let n = element.rule.points.len();
                robin = self.integrate(
                    dof_map,
                    edge,
                    [0, 1, 2].map(|formula| &at_points[formula][k * n..][..n]),
                    &places,
                    h,
                );
            }
            self.robin[side.index()].push(robin);
        }
        Ok(())
    }

    /// Where two values meet, as at a corner, their mean is taken.
    fn fix(&mut self, place: usize, value: ComplexDd) {
        self.fixed.entry(place).and_modify(|other| *other = (*other + value) * Dd::from(0.5)).or_insert(value);
    }

    /// Adds the loads or the values of one edge, and returns its matrix.
    fn integrate(
        &mut self,
        dof_map: &DofMap,
        edge: Edge,
        data: EdgeData<'_>,
        places: &[usize],
        h: Dd,
    ) -> Vec<ComplexDd> {
        let (element, [of_u, of_flux, value]) = (dof_map.element, data);
        let gives_u = element.is_mixed() && edge != Edge::Flux;
        let (divisor, other) = if gives_u { (of_u, of_flux) } else { (of_flux, of_u) };
        let weighted = |values: &[ComplexDd]| -> Vec<ComplexDd> {
            values
                .iter()
                .zip(divisor)
                .zip(&element.rule.weights)
                .map(|((value, &by), &w)| value.over(by) * (w * h))
                .collect()
        };
        let shapes = || element.edge_shapes().iter().map(|shape| &shape[0]);
        let values = weighted(value);
        for (i, &place) in places.iter().enumerate() {
            let moment: ComplexDd = values.iter().zip(shapes()).map(|(value, shape)| value * shape[i]).sum();
            if gives_u {
                let mass = shapes().zip(&element.rule.weights).fold(Dd::ZERO, |sum, (shape, &w)| sum + shape[i] * w);
                self.fix(place, moment / (mass * h));
            } else {
                self.loads.push((place, -moment));
            }
        }
        if edge != Edge::Robin {
            return Vec::new();
        }
        let (ratios, n, sign) = (weighted(other), places.len(), Dd::from(if gives_u { 1.0 } else { -1.0 }));
        let entry = |k: usize| {
            ratios.iter().zip(shapes()).map(|(ratio, shape)| ratio * (sign * shape[k / n] * shape[k % n])).sum()
        };
        (0..n * n).map(entry).collect()
    }
}

/// The limit of the value of u that a condition gives, as `node` is approached from within an edge.
fn given_u_towards(condition: &Program, node: Dd, direction: f64) -> ComplexDd {
    let given_u = |x: Dd| {
        let values = condition.at(x);
        values[2].over(values[0])
    };
    limit(&given_u, node, direction).unwrap_or_else(|| given_u(node + Dd::product(POLE_CUT_OFF, direction)))
}
