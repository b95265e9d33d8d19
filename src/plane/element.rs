//! The element on a rectangular cell: its spaces, and which of its unknowns it shares with its neighbours.
//!
//! Q_{m,n} is the space of polynomials of degree m in x and n in y, and Q_p is Q_{p,p}. The standard element is Q_p,
//! with Gauss-Lobatto nodes along both axes.
//!
//! The mixed element is that of Raviart and Thomas: σ_x in Q_{p,p-1}, σ_y in Q_{p-1,p} and u in Q_{p-1}. It is
//! hybridised. Each cell keeps its flux σ = d grad u and its u to itself, and shares only p Lagrange multipliers on
//! each edge, which stand for u there and make the normal flux continuous. Hybridising does not change the solution,
//! and the solver sees the same kind of system as for the standard method.

use std::ops::Range;
use std::sync::OnceLock;

use crate::fem::{Basis, Rule, Series, Shape, lobatto_points};
use crate::problem::plane::Side;
use crate::problem::{MAX_PLANE_DEGREE, Method};
use crate::scalar::{Dd, Ring};

/// The highest degree of an element. The reference solution goes a little higher than a study may.
const MAX_REFERENCE_DEGREE: usize = MAX_PLANE_DEGREE + 2;

/// A cell has this many more Gauss points along each axis than the degree.
const EXTRA_QUADRATURE_POINTS: usize = 2;

/// The index of the space of u in a standard element, which has no other space.
pub const STANDARD_U_SPACE: usize = 0;
/// The index of the space of u in a mixed element. It follows the spaces of σ_x and σ_y, whose indices are their axes.
pub const MIXED_U_SPACE: usize = 2;

/// A tensor-product space, whose functions are `φ_a(x) ψ_b(y)` on the reference cell (0, 1)².
#[derive(Debug)]
pub struct Space {
    /// The bases φ along x and ψ along y.
    pub bases: [Basis; 2],
    /// Each basis at the points of the element's rule: `[axis][point]`.
    pub shapes: [Vec<Shape>; 2],
    /// The first unknown of a cell that belongs to this space.
    first: usize,
}

impl Space {
    fn new(nodes: [&[Dd]; 2], rule: &Rule, first: usize) -> Self {
        // Each basis numbers its own functions from 0 in steps of 1. `Self::unknown` places them in the cell.
        let bases = nodes.map(|nodes| Basis::new(nodes.to_vec(), 0, 1));
        let shapes = bases.each_ref().map(|basis| rule.points.iter().map(|&x| basis.at(x)).collect());
        Self { bases, shapes, first }
    }

    /// The numbers of functions along x and along y.
    #[inline(always)]
    pub fn sizes(&self) -> [usize; 2] {
        [self.bases[0].len(), self.bases[1].len()]
    }

    /// The unknowns of a cell that belong to this space. The index along x runs fastest.
    #[inline(always)]
    pub fn unknowns(&self) -> Range<usize> {
        self.first..self.first + self.bases[0].len() * self.bases[1].len()
    }

    /// The unknown of a cell that belongs to `φ_a(x) ψ_b(y)`.
    #[inline(always)]
    pub fn unknown(&self, [a, b]: [usize; 2]) -> usize {
        self.first + b * self.bases[0].len() + a
    }

    /// The unknowns whose nodes lie on a side of the cell.
    fn unknowns_on_side(&self, side: Side) -> Vec<usize> {
        // The index across the side is the first at the lower end of the axis, and the last at the upper end.
        let across = side.end * (self.bases[side.axis].len() - 1);
        (0..self.bases[side.along()].len()).map(|along| self.unknown(side.pair(across, along))).collect()
    }
}

/// Where in a global vector an unknown of a cell is kept. See [`DofMap`](super::mesh::DofMap).
#[derive(Clone, Copy, Debug)]
pub struct DofLocation {
    /// The vertex that holds the unknown, from `[0, 0]` at the cell's lower left to `[1, 1]` at its upper right.
    pub corner: [usize; 2],
    /// The position of the unknown among those that the vertex holds.
    pub slot: usize,
}

/// The reference element of a series, that is of one method and degree. The unknowns of a cell are those of each space
/// in turn, and then the multipliers of each side in turn.
#[derive(Debug)]
pub struct Element {
    pub series: Series,
    /// The quadrature rule along each axis.
    pub rule: Rule,
    /// The space of u alone for the standard method, and those of σ_x, σ_y and u for the mixed one.
    pub spaces: Vec<Space>,
    /// The location of each unknown of a cell.
    pub locations: Vec<DofLocation>,
    /// The number of unknowns that each vertex of the mesh holds.
    pub slots_per_vertex: usize,
    /// The solver names the unknowns on edges by points of an integer lattice. This is the width of a cell in steps of
    /// that lattice.
    pub lattice_steps: usize,
    /// The nodes of the basis that stands for u along the reference edge [0, 1].
    pub edge_nodes: Vec<Dd>,
}

impl Element {
    /// The element of a series. Each is built once, when it is first asked for.
    pub fn of(series: Series) -> &'static Self {
        static ALL: [[OnceLock<Element>; MAX_REFERENCE_DEGREE]; 2] = [const { [const { OnceLock::new() }; _] }; 2];
        ALL[series.method as usize][series.degree - 1].get_or_init(|| {
            let series = series.in_dimension(2);
            let rule = Rule::gauss(series.degree + EXTRA_QUADRATURE_POINTS);
            match series.method {
                Method::Standard => Self::standard(series, rule),
                Method::Mixed => Self::mixed(series, rule),
            }
        })
    }

    fn standard(series: Series, rule: Rule) -> Self {
        let p = series.degree;
        let lobatto = lobatto_points(p);
        let spaces = vec![Space::new([&lobatto, &lobatto], &rule, 0)];

        // Node p along an axis is node 0 of the next cell. So a vertex holds p by p nodes, with y running fastest.
        let mut locations = Vec::new();
        for b in 0..=p {
            for a in 0..=p {
                locations.push(DofLocation { corner: [a / p, b / p], slot: (a % p) * p + b % p });
            }
        }
        Self { series, rule, spaces, locations, slots_per_vertex: p * p, lattice_steps: p, edge_nodes: lobatto }
    }

    fn mixed(series: Series, rule: Rule) -> Self {
        let p = series.degree;
        let lobatto = lobatto_points(p);
        let gauss = Rule::gauss(p).points;
        let flux_x = Space::new([&lobatto, &gauss], &rule, 0);
        let flux_y = Space::new([&gauss, &lobatto], &rule, flux_x.unknowns().end);
        let u = Space::new([&gauss, &gauss], &rule, flux_y.unknowns().end);
        let interior = u.unknowns().end;

        // A vertex holds the unknowns inside its cell, then the multipliers of that cell's left and lower edges.
        let mut locations: Vec<_> = (0..interior).map(|slot| DofLocation { corner: [0, 0], slot }).collect();
        for side in Side::ALL {
            let corner = side.pair(side.end, 0);
            locations.extend((0..p).map(|k| DofLocation { corner, slot: interior + side.axis * p + k }));
        }
        Self {
            series,
            rule,
            spaces: vec![flux_x, flux_y, u],
            locations,
            slots_per_vertex: interior + 2 * p,
            lattice_steps: p + 1,
            edge_nodes: gauss,
        }
    }

    pub fn is_mixed(&self) -> bool {
        self.series.method == Method::Mixed
    }

    /// The number of unknowns of a cell, with the multipliers.
    pub fn size(&self) -> usize {
        self.locations.len()
    }

    /// The space of u.
    #[inline(always)]
    pub fn u(&self) -> &Space {
        &self.spaces[self.spaces.len() - 1]
    }

    /// The multipliers on one side of a mixed element.
    fn multipliers(&self, side: Side) -> Range<usize> {
        let first = self.u().unknowns().end + side.index() * self.series.degree;
        first..first + self.series.degree
    }

    /// The unknowns that stand for u on a side of the cell: its nodes there, or the multipliers.
    pub fn traces(&self, side: Side) -> Vec<usize> {
        if self.is_mixed() { self.multipliers(side).collect() } else { self.u().unknowns_on_side(side) }
    }

    /// The unknowns that a Robin condition on a side acts on: those of u itself, or of the flux across that side.
    pub fn robin_unknowns(&self, side: Side) -> Vec<usize> {
        let space = if self.is_mixed() { &self.spaces[side.axis] } else { self.u() };
        space.unknowns_on_side(side)
    }

    /// Function `j` of the basis along an edge, at point `q` of the rule.
    pub fn edge_function(&self, j: usize, q: usize) -> Dd {
        let [values, ..] = &self.u().shapes[0][q];
        values[j]
    }

    /// The integral of function `j` of the basis along an edge of length 1.
    ///
    /// The mixed element's basis has Gauss nodes, so its mass matrix on an edge is diagonal, with these entries.
    pub fn edge_integral(&self, j: usize) -> Dd {
        let mut integral = Dd::ZERO;
        for (q, &weight) in self.rule.weights.iter().enumerate() {
            integral = integral + self.edge_function(j, q) * weight;
        }
        integral
    }

    /// The unknown of a cell at a point of the lattice on its edges. The mixed element has none at the corners.
    pub fn at_lattice_point(&self, point: [usize; 2]) -> Option<usize> {
        if !self.is_mixed() {
            return Some(self.u().unknown(point));
        }
        // The p multipliers of a side lie at the steps 1 to p along it.
        let steps = self.lattice_steps;
        let contains_point =
            |side: &Side| point[side.axis] == side.end * steps && (1..steps).contains(&point[side.along()]);
        let side = Side::ALL.into_iter().find(contains_point)?;
        Some(self.multipliers(side).start + point[side.along()] - 1)
    }

    /// The number of unknowns of a mesh with these numbers of cells, as if the method were not hybridised.
    ///
    /// With m and n for p times the cells along x and y, the number is `(m + 1)(n + 1)` for the standard method, and
    /// `3mn + m + n` for the mixed one.
    pub fn unknowns_on(&self, cells: [u64; 2]) -> u64 {
        let [m, n] = cells.map(|cells| cells.saturating_mul(self.series.degree as u64));
        let in_cells = m.saturating_mul(n).saturating_mul(self.spaces.len() as u64);
        let at_last_corner = u64::from(!self.is_mixed());
        in_cells.saturating_add(m).saturating_add(n).saturating_add(at_last_corner)
    }
}
