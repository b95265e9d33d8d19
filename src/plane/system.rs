//! The linear system of one mesh. Its matrix is never stored: cells are integrated whenever they are needed.

use super::boundary::BoundaryTerms;
use super::form::WeakForm;
use super::mesh::{CellBatch, DofMap};
use crate::problem::plane::{PlaneEquation, Side};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;

pub struct System<'a> {
    pub form: &'a WeakForm,
    pub dof_map: DofMap,
    pub boundary: BoundaryTerms,
    pub machine: &'a Machine,
    /// The place of the unknown that is held at zero where u is fixed only up to a constant.
    pub pin: Option<usize>,
    /// The constraints of the mixed method: a flux, a multiplier, their entry on an edge of length 1, and its axis.
    pub links: Vec<(usize, usize, Dd, usize)>,
    traces: [Vec<usize>; 4],
    robin_unknowns: [Vec<usize>; 4],
}

impl<'a> System<'a> {
    pub fn new(
        equation: &PlaneEquation,
        form: &'a WeakForm,
        dof_map: DofMap,
        floats: bool,
        machine: &'a Machine,
    ) -> Result<Self> {
        let (element, mut boundary) = (dof_map.element, BoundaryTerms::new(equation, &dof_map, &machine.control)?);
        let (traces, robin_unknowns) =
            (Side::ALL.map(|side| element.traces(side)), Side::ALL.map(|side| element.robin_unknowns(side)));
        // On the widest edge of the last side, since a side where d vanishes is more often the first.
        let (grid_lines, side) = (&dof_map.grid_lines[0], Side::ALL[3]);
        let widest = (0..grid_lines.cells())
            .max_by(|&m, &n| grid_lines.width(m).hi.total_cmp(&grid_lines.width(n).hi))
            .unwrap_or(0);
        let cell = dof_map.place([widest, dof_map.cells()[1] - 1]);
        let pin = floats.then(|| cell + dof_map.offsets[traces[side.index()][element.edge_nodes.len() / 2]]);
        boundary.fixed.extend(pin.map(|pin| (pin, ComplexDd::ZERO)));
        let mut links = Vec::new();
        for side in Side::ALL.into_iter().filter(|_| element.is_mixed()) {
            for (k, (&flux, &multiplier)) in robin_unknowns[side.index()].iter().zip(&traces[side.index()]).enumerate()
            {
                let terms = element.edge_shapes().iter().zip(&element.rule.weights);
                let mass = terms.fold(Dd::ZERO, |sum, (shape, &weight)| sum + shape[0][k] * weight);
                links.push((flux, multiplier, mass.scaled(-side.sign()), side.along()));
            }
        }
        Ok(Self { form, dof_map, boundary, machine, pin, links, traces, robin_unknowns })
    }

    /// Each lane that has a cell on a side of the rectangle, with that side.
    fn outer_edges(&self, batch: &CellBatch) -> impl Iterator<Item = (usize, Side)> {
        let [nx, ny] = self.dof_map.cells();
        let is_outer =
            move |&lane: &usize| matches!(batch.cells[lane], [i, j] if i == 0 || j == 0 || i + 1 == nx || j + 1 == ny);
        let sides = move |lane: usize| {
            let is_on = move |side: &Side| batch.cells[lane][side.axis] == side.end * ([nx, ny][side.axis] - 1);
            Side::ALL.into_iter().filter(is_on).map(move |side| (lane, side))
        };
        (0..batch.cells.len()).filter(is_outer).flat_map(sides)
    }

    /// Tells each entry that a Robin condition adds to these cells: its lane, row, column and value.
    pub fn for_robin_entries(&self, batch: &CellBatch, take: &mut dyn FnMut(usize, usize, usize, ComplexDd)) {
        for (lane, side) in self.outer_edges(batch) {
            let (unknowns, matrix) = (
                &self.robin_unknowns[side.index()],
                &self.boundary.robin[side.index()][batch.cells[lane][side.along()]],
            );
            for (k, &entry) in matrix.iter().enumerate() {
                take(lane, unknowns[k / unknowns.len()], unknowns[k % unknowns.len()], entry);
            }
        }
    }

    /// Tells each unknown of these cells that is given, with its lane.
    pub fn for_fixed_unknowns(&self, batch: &CellBatch, take: &mut dyn FnMut(usize, usize)) {
        for (lane, side) in self.outer_edges(batch) {
            let cell = self.dof_map.place(batch.cells[lane]);
            let is_fixed =
                |&&unknown: &&usize| self.boundary.fixed.contains_key(&(cell + self.dof_map.offsets[unknown]));
            self.traces[side.index()].iter().filter(is_fixed).for_each(|&unknown| take(lane, unknown));
        }
    }
}
