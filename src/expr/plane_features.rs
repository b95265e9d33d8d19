//! Divides a rectangle by grid lines until some formulas are smooth on every cell, and notes what no line can follow.

use super::features::{Features, union};
use super::nodes::{Id, JOINT};
use super::smoothness::{Role, SmoothnessTest};
use super::{Expr, Graph};
use crate::scalar::Dd;
use crate::support::control::Control;
use crate::support::error::Result;

/// Shares of a side of the rectangle. Nothing narrower than the first is divided, and what lies within the second of a
/// line lies on it.
const NARROWEST: f64 = 1e-13;
const MARGIN: f64 = 1e-25;
/// A singular box that is narrower than this is at one coordinate, which is a known line's if that is as near.
const POINT_WIDTH: f64 = 1e-9;
/// The lines that closed in on a singular point from this near are dropped, since a mesh grades there in its own way.
const SINGULAR_REACH: f64 = 0.12;
/// The search ends at this many boxes, or sooner if the formulas are so long that it has cost this many additions.
const MAX_BOXES: usize = 20_000;
const MAX_WORK: usize = 3_000_000;
const BISECTIONS: usize = 80;

/// A stretch of x and one of y.
type Cell = [[Dd; 2]; 2];

#[derive(Clone, Debug)]
pub struct PlaneFeatures {
    /// Their vertices and singular places take in those of the parts that vary with both coordinates.
    pub along: [Features; 2],
    /// Pairs of points close together, between which a formula changes its branch on a curve that is no grid line.
    pub crossings: Vec<[[Dd; 2]; 2]>,
    /// Where a divisor in both coordinates vanishes, or what stands under a root or a logarithm.
    pub singular_points: Vec<[Dd; 2]>,
    /// If not, the formulas have too many features, or are singular along a curve.
    pub is_complete: bool,
}

/// A line that divides a box, and the role of the argument that asked for it.
struct Cut {
    axis: usize,
    at: Dd,
    role: Role,
}

impl PlaneFeatures {
    /// `lines` are the sides and breakpoints.
    pub fn of(graph: &Graph, exprs: &[Expr], lines: &[Vec<Dd>; 2], control: &Control) -> Result<Self> {
        let along = |axis: usize| Features::along(axis, graph, exprs, &lines[axis], control);
        let along = [along(0)?, along(1)?];
        let is_complete = along.iter().all(|features| features.is_complete);
        let lengths = lines.each_ref().map(|lines| (lines[lines.len() - 1] - lines[0]).hi);
        let mut features = Self { along, crossings: Vec::new(), singular_points: Vec::new(), is_complete };
        let search = BoxSearch { watch: SmoothnessTest::new(graph, exprs, JOINT), lengths };
        if search.watch.subgraph.nodes().next().is_some() {
            let cuts = features.search(&search, control)?;
            features.add_lines(&cuts, lengths);
        }
        Ok(features)
    }

    /// Level by level, so that running out leaves no part of the rectangle worse off than another.
    fn search(&mut self, search: &BoxSearch, control: &Control) -> Result<Vec<Cut>> {
        let [xs, ys] = self.along.each_ref().map(|features| &features.vertices);
        let mut room = (MAX_WORK / search.watch.cost()).min(MAX_BOXES);
        let all = xs.array_windows().flat_map(|&x| ys.array_windows().map(move |&y| [x, y]));
        let (mut open, mut cuts): (Vec<Cell>, Vec<Cut>) = (all.take(room + 1).collect(), Vec::new());
        while !open.is_empty() {
            if open.len() > room {
                self.is_complete = false;
                break;
            }
            room -= open.len();
            for patch in std::mem::take(&mut open) {
                control.check()?;
                let Some((role, id)) = search.suspect(patch, &mut self.crossings) else { continue };
                let axis = search.axis_to_cut(patch, id);
                if search.share(patch, axis) > NARROWEST {
                    let ([a, b], mut halves) = (patch[axis], [patch; 2]);
                    let at = (a + b).scaled(0.5);
                    (halves[0][axis], halves[1][axis]) = ([a, at], [at, b]);
                    open.extend(halves);
                    cuts.push(Cut { axis, at, role });
                } else if role == Role::Divisor {
                    self.add_singular(patch, search);
                } else {
                    self.is_complete &= role == Role::Test;
                }
            }
        }
        Ok(cuts)
    }

    fn add_singular(&mut self, patch: Cell, search: &BoxSearch) {
        let mut point = patch.map(|[a, b]| (a + b).scaled(0.5));
        for axis in (0..2).filter(|&axis| search.share(patch, axis) < POINT_WIDTH) {
            let Features { vertices, singular, .. } = &mut self.along[axis];
            let is_near = |line: &&Dd| (**line - point[axis]).hi.abs() < POINT_WIDTH * search.lengths[axis];
            point[axis] = vertices.iter().find(is_near).copied().unwrap_or(point[axis]);
            for list in [vertices, singular] {
                *list = union(&[list, &[point[axis]]]);
            }
        }
        if !self.singular_points.contains(&point) {
            self.singular_points.push(point);
        }
    }

    fn add_lines(&mut self, cuts: &[Cut], lengths: [f64; 2]) {
        for (axis, Features { vertices, singular, .. }) in self.along.iter_mut().enumerate() {
            let closes_in = |cut: &Cut| {
                let reach = if cut.role == Role::Divisor { SINGULAR_REACH } else { POINT_WIDTH };
                singular.iter().any(|&place| (place - cut.at).hi.abs() < reach * lengths[axis])
            };
            let kept = cuts.iter().filter(|cut| cut.axis == axis && !closes_in(cut));
            *vertices = union(&[vertices, &kept.map(|cut| cut.at).collect::<Vec<Dd>>()]);
        }
    }
}

/// Looks at the parts of the formulas that vary with both coordinates.
struct BoxSearch {
    watch: SmoothnessTest,
    lengths: [f64; 2],
}

impl BoxSearch {
    fn share(&self, patch: Cell, axis: usize) -> f64 {
        (patch[axis][1] - patch[axis][0]).hi / self.lengths[axis]
    }

    fn inner(&self, patch: Cell) -> Cell {
        [0, 1].map(|axis| {
            let ([a, b], margin) = (patch[axis], Dd::from(MARGIN * self.lengths[axis]));
            [a + margin, b - margin]
        })
    }

    /// An argument that may hide a feature in a box. A test that is seen to change hides none, and adds a crossing.
    fn suspect(&self, patch: Cell, crossings: &mut Vec<[[Dd; 2]; 2]>) -> Option<(Role, Id)> {
        let inner = self.inner(patch);
        let suspects = self.watch.suspects(&self.watch.subgraph.enclosures_on(inner, &self.watch.dependences));
        let (mut tests, mut others) = (suspects.iter().filter(|(role, _)| *role == Role::Test), suspects.iter());
        match tests.find_map(|&(_, id)| self.crossing(inner, id)) {
            Some(crossing) => {
                crossings.push(crossing);
                others.find(|(role, _)| *role != Role::Test).copied()
            }
            None => others.next().copied(),
        }
    }

    /// Between the middle of a box and a corner at which a test has the other sign.
    fn crossing(&self, [xs, ys]: Cell, test: Id) -> Option<[[Dd; 2]; 2]> {
        let is_below = |point: [Dd; 2]| self.watch.subgraph.values_at(point)[test.index()].hi < 0.0;
        // Off the diagonals, on which people put their jumps.
        let middle = [(xs, 0.47), (ys, 0.51)].map(|([a, b], share)| a + (b - a) * share.into());
        let (side, mut corners) = (is_below(middle), xs.into_iter().flat_map(|x| ys.map(|y| [x, y])));
        let mut pair = [middle, corners.find(|&corner| is_below(corner) != side)?];
        for _ in 0..BISECTIONS {
            let between = [0, 1].map(|axis| (pair[0][axis] + pair[1][axis]).scaled(0.5));
            pair[usize::from(is_below(between) != side)] = between;
        }
        Some(pair)
    }

    /// The axis along which an argument changes more, or else the longer one.
    fn axis_to_cut(&self, patch: Cell, argument: Id) -> usize {
        let change = |axis: usize| {
            let (mut line, [a, b]) = (self.inner(patch), patch[1 - axis]);
            line[1 - axis] = [(a + b).scaled(0.5); 2];
            let bounds = self.watch.subgraph.enclosures_on(line, &self.watch.dependences)[argument.index()].values;
            (bounds.width(), self.share(patch, axis))
        };
        usize::from(change(1) > change(0))
    }
}
