//! The element on a rectangular cell: its spaces, and which of its unknowns it shares with its neighbours.
//!
//! The mixed method is hybridised. Each cell keeps its flux and its u to itself, and shares only multipliers on its
//! edges, which make the normal flux continuous. The solution is that of Raviart and Thomas, and the solver sees the
//! same kind of system as for the standard method.

use std::sync::OnceLock;

use crate::fem::{Basis, Rule, Series, Shape, lobatto_points};
use crate::problem::plane::Side;
use crate::problem::{MAX_PLANE_DEGREE, Method};
use crate::scalar::Dd;

/// The reference goes a little higher than a study may.
const MAX_REFERENCE_DEGREE: usize = MAX_PLANE_DEGREE + 2;

/// Products of a basis in x and one in y.
#[derive(Debug)]
pub struct TensorSpace {
    pub bases: [Basis; 2],
    /// Each basis at the points of the element's rule.
    pub shapes: [Vec<Shape>; 2],
    first: usize,
}

/// Where an unknown of a cell is kept: at which corner of the cell, and in which slot there.
#[derive(Clone, Copy, Debug)]
pub struct Home {
    pub corner: [usize; 2],
    pub slot: usize,
}

#[derive(Debug)]
pub struct Element {
    pub series: Series,
    pub rule: Rule,
    /// That of u is the last. The mixed method has the two of the flux before it.
    pub spaces: Vec<TensorSpace>,
    /// One for each unknown of a cell.
    pub homes: Vec<Home>,
    pub slots: usize,
    /// The unknowns on the edges lie on a lattice with so many steps to a cell.
    pub period: usize,
    /// The nodes of the basis along an edge.
    pub edge_nodes: Vec<Dd>,
}

impl TensorSpace {
    pub fn sizes(&self) -> [usize; 2] {
        self.bases.each_ref().map(Basis::len)
    }

    /// The unknowns of a cell that belong to this space. x runs fastest.
    pub fn unknowns(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.bases[0].len() * self.bases[1].len()
    }

    #[inline(always)]
    pub fn unknown(&self, [a, b]: [usize; 2]) -> usize {
        self.first + b * self.bases[0].len() + a
    }

    /// Those whose nodes lie on a side.
    fn on(&self, side: Side) -> Vec<usize> {
        let across = side.end * (self.bases[side.axis].len() - 1);
        (0..self.bases[side.along()].len()).map(|along| self.unknown(side.pair(across, along))).collect()
    }
}

impl Element {
    pub fn of(series: Series) -> &'static Self {
        static ALL: [[OnceLock<Element>; MAX_REFERENCE_DEGREE]; 2] = [const { [const { OnceLock::new() }; _] }; 2];
        ALL[series.method as usize][series.degree - 1].get_or_init(|| Self::new(series.in_dimension(2)))
    }

    fn new(series: Series) -> Self {
        let (p, rule) = (series.degree, Rule::gauss(series.degree + 2));
        let (lobatto, gauss) = (lobatto_points(p), Rule::gauss(p).points);
        let nodes = match series.method {
            Method::Standard => vec![[&lobatto, &lobatto]],
            Method::Mixed => vec![[&lobatto, &gauss], [&gauss, &lobatto], [&gauss, &gauss]],
        };
        let mut spaces: Vec<TensorSpace> = Vec::new();
        for nodes in nodes {
            let bases = nodes.map(|nodes| Basis::new(nodes.clone(), 0, 1));
            let shapes = bases.each_ref().map(|basis| rule.points.iter().map(|&x| basis.at(x)).collect());
            spaces.push(TensorSpace { bases, shapes, first: spaces.last().map_or(0, |last| last.unknowns().end) });
        }
        let own = spaces[spaces.len() - 1].unknowns().end;
        if series.method == Method::Standard {
            let home = |k: usize| [k % (p + 1), k / (p + 1)];
            let homes = (0..own).map(home).map(|[a, b]| Home { corner: [a / p, b / p], slot: a % p * p + b % p });
            return Self { series, rule, spaces, homes: homes.collect(), slots: p * p, period: p, edge_nodes: lobatto };
        }
        let on_edge =
            |side: Side| (0..p).map(move |k| Home { corner: side.pair(side.end, 0), slot: own + side.axis * p + k });
        let homes = (0..own).map(|slot| Home { corner: [0, 0], slot }).chain(Side::ALL.into_iter().flat_map(on_edge));
        Self { series, rule, spaces, homes: homes.collect(), slots: own + 2 * p, period: p + 1, edge_nodes: gauss }
    }

    pub fn is_mixed(&self) -> bool {
        self.series.method == Method::Mixed
    }

    /// The unknowns of a cell.
    pub fn size(&self) -> usize {
        self.homes.len()
    }

    pub fn u(&self) -> &TensorSpace {
        &self.spaces[self.spaces.len() - 1]
    }

    /// The unknowns that stand for u on a side: nodes, or multipliers.
    pub fn traces(&self, side: Side) -> Vec<usize> {
        let first = self.u().unknowns().end + side.index() * self.series.degree;
        if self.is_mixed() { (first..first + self.series.degree).collect() } else { self.u().on(side) }
    }

    /// Those that a Robin condition acts on: u itself, or the flux across that side.
    pub fn robin_unknowns(&self, side: Side) -> Vec<usize> {
        self.spaces[if self.is_mixed() { side.axis } else { 0 }].on(side)
    }

    /// The basis along an edge, at the points of the rule.
    pub fn edge_shapes(&self) -> &[Shape] {
        &self.u().shapes[0]
    }

    /// The unknown of a cell at a point of the lattice on its edges. The mixed method has none at the corners.
    pub fn at_lattice_point(&self, point: [usize; 2]) -> Option<usize> {
        if !self.is_mixed() {
            return Some(self.u().unknown(point));
        }
        let is_on =
            |side: &Side| point[side.axis] == side.end * self.period && (1..self.period).contains(&point[side.along()]);
        let side = Side::ALL.into_iter().find(is_on)?;
        Some(self.u().unknowns().end + side.index() * self.series.degree + point[side.along()] - 1)
    }

    /// The unknowns of a mesh with so many cells each way, without the multipliers.
    pub fn unknowns_on(&self, cells: [u64; 2]) -> u64 {
        let [x, y] = cells.map(|cells| cells.saturating_mul(self.series.degree as u64));
        let inner = x.saturating_mul(y).saturating_mul(self.spaces.len() as u64);
        inner.saturating_add(x).saturating_add(y).saturating_add(u64::from(!self.is_mixed()))
    }
}
