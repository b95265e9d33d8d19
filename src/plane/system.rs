//! The linear system of one mesh.
//!
//! Its matrix is never stored: the solver and the residual integrate the cells whenever they need them. This module
//! holds what the cells need besides the weak form: the boundary conditions, the constraints that join the cells of the
//! mixed method, and for a pure Neumann problem the one unknown that is pinned at zero.
//!
//! Cells come in batches, with one cell in each lane of a SIMD vector.

use super::boundary::BoundaryTerms;
use super::element::Element;
use super::form::WeakForm;
use super::mesh::{CellBatch, DofMap};
use crate::fem::MatrixEntry;
use crate::problem::plane::{PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, LANES, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The top side of the rectangle, on which u is pinned in a pure Neumann problem. The top is chosen because a side
/// where the diffusion coefficient d vanishes is more often at the lower end of an axis.
const PINNED_SIDE: Side = Side { axis: 1, end: 1 };

/// A weak form on a mesh, with its boundary conditions.
pub struct System<'a> {
    pub form: &'a WeakForm,
    pub dof_map: DofMap,
    pub boundary: BoundaryTerms,
    pub machine: &'a Machine,
    /// The global index of the unknown that is held at zero, if u is fixed only up to a constant.
    pub pin: Option<usize>,
    /// The constraints of one cell. The standard method has none.
    pub constraints: Vec<FluxConstraint>,
    /// [`Element::traces`] for each side.
    traces: [Vec<usize>; 4],
    /// [`Element::robin_unknowns`] for each side.
    robin_unknowns: [Vec<usize>; 4],
}

/// A symmetric pair of entries in a cell matrix of the mixed method, from the terms `-⟨λ, τ·n⟩` and `-⟨σ·n, μ⟩`.
///
/// Here σ is the flux, λ is the Lagrange multiplier that stands for u on an edge, and τ and μ are their test functions.
#[derive(Clone, Copy)]
pub struct FluxConstraint {
    /// The cell's unknown for the flux across the edge.
    pub flux: usize,
    /// The cell's unknown for the multiplier at the same node.
    pub multiplier: usize,
    /// The entry for an edge of length 1.
    pub entry: Dd,
    /// The axis that the edge runs along.
    pub axis: usize,
}

impl<'a> System<'a> {
    /// Works out the boundary conditions on a mesh. `is_pure_neumann` says that they fix u only up to a constant.
    pub fn new(
        equation: &PlaneEquation,
        form: &'a WeakForm,
        dof_map: DofMap,
        is_pure_neumann: bool,
        machine: &'a Machine,
    ) -> Result<Self> {
        let element = dof_map.element;
        let mut boundary = BoundaryTerms::new(equation, &dof_map, &machine.control)?;
        let pin = is_pure_neumann.then(|| unknown_to_pin(&dof_map));
        if let Some(pin) = pin {
            boundary.fixed.insert(pin, ComplexDd::ZERO);
        }
        Ok(Self {
            form,
            dof_map,
            boundary,
            machine,
            pin,
            constraints: if element.is_mixed() { flux_constraints(element) } else { Vec::new() },
            traces: Side::ALL.map(|side| element.traces(side)),
            robin_unknowns: Side::ALL.map(|side| element.robin_unknowns(side)),
        })
    }

    /// Calls `visit` with the lane and the side of each edge that these cells have on a side of the rectangle.
    fn for_outer_edges(&self, batch: &CellBatch, visit: &mut dyn FnMut(usize, Side)) {
        let last_cell = self.dof_map.cells().map(|cells| cells - 1);
        for lane in 0..LANES {
            let cell = batch.cells[lane];
            let is_interior = 0 < cell[0] && cell[0] < last_cell[0] && 0 < cell[1] && cell[1] < last_cell[1];
            if is_interior {
                continue;
            }
            for side in Side::ALL {
                if cell[side.axis] == side.end * last_cell[side.axis] {
                    visit(lane, side);
                }
            }
        }
    }

    /// Calls `visit` with each entry that a Robin condition adds to the matrices of these cells, and with its lane.
    pub fn for_robin_entries(&self, batch: &CellBatch, visit: &mut dyn FnMut(usize, MatrixEntry<ComplexDd>)) {
        self.for_outer_edges(batch, &mut |lane, side| {
            let unknowns = &self.robin_unknowns[side.index()];
            let edge = batch.cells[lane][side.along()];
            for (k, &value) in self.boundary.robin[side.index()][edge].iter().enumerate() {
                let row = unknowns[k / unknowns.len()];
                let column = unknowns[k % unknowns.len()];
                visit(lane, MatrixEntry { row, column, value });
            }
        });
    }

    /// Calls `visit` with the lane of each cell that has an unknown whose value is given, and with that unknown.
    pub fn for_fixed_unknowns(&self, batch: &CellBatch, visit: &mut dyn FnMut(usize, usize)) {
        self.for_outer_edges(batch, &mut |lane, side| {
            for &unknown in &self.traces[side.index()] {
                if self.boundary.fixed.contains_key(&self.dof_map.index(batch.cells[lane], unknown)) {
                    visit(lane, unknown);
                }
            }
        });
    }
}

/// The global index of the unknown in the middle of the widest edge on [`PINNED_SIDE`].
fn unknown_to_pin(dof_map: &DofMap) -> usize {
    let grid_lines = &dof_map.grid_lines[PINNED_SIDE.along()];
    let width = |edge: usize| grid_lines.width(edge).hi;
    let widest = (0..grid_lines.cells()).max_by(|&m, &n| width(m).total_cmp(&width(n))).unwrap_or(0);
    let traces = dof_map.element.traces(PINNED_SIDE);
    dof_map.index(dof_map.cell_on(PINNED_SIDE, widest), traces[traces.len() / 2])
}

/// The constraints on all four edges of a mixed element. The mass matrix of an edge is diagonal, so each multiplier
/// meets only one unknown of the flux.
fn flux_constraints(element: &Element) -> Vec<FluxConstraint> {
    let mut constraints = Vec::new();
    for side in Side::ALL {
        let fluxes = element.robin_unknowns(side);
        for (k, multiplier) in element.traces(side).into_iter().enumerate() {
            let entry = element.edge_integral(k).scaled(-side.sign());
            constraints.push(FluxConstraint { flux: fluxes[k], multiplier, entry, axis: side.along() });
        }
    }
    constraints
}
