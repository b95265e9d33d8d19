//! Nested dissection of a grid of cells, which has no graph to analyse: a box is cut in half until one cell is left.
//!
//! Going back up, two halves are merged into a *front*, and the unknowns that no cell outside the box touches are
//! eliminated. Boxes up to a small size are *tiles*, which are worked on side by side in the lanes of a vector. Larger
//! ones are dense matrices. Boxes that look alike share one plan.

use foldhash::{HashMap, HashMapExt};

use crate::plane::element::Element;
use crate::plane::mesh::DofMap;
use crate::problem::plane::Side;
use crate::support::sort::{sort_by, sort_by_key};

/// A tile has at most so many unknowns along a side, unless it is one cell...
const TILE_SIDE: usize = 8;
/// ...and is small enough for the mesh to have so many of them, which fill the lanes.
const LEAST_TILES: usize = 64;

/// A point of the element's lattice, from the corner of a box.
type LatticePoint = [usize; 2];

#[derive(Debug)]
pub struct FrontPlan {
    /// The places of the front's unknowns, less that of the box. Those to be eliminated come first.
    pub offsets: Vec<usize>,
    pub eliminated: usize,
    pub halves: Vec<HalfBox>,
    /// For one cell, which of its unknowns each of the front's is.
    pub unknowns: Vec<usize>,
    /// Whether it is a tile, or a part of one.
    pub is_in_lanes: bool,
}

#[derive(Debug)]
pub struct HalfBox {
    pub plan: usize,
    /// Its first cell, from that of the whole box.
    pub corner: [usize; 2],
    /// The row in the whole front of each unknown that it keeps. Unless it is a tile, these ascend, so that a triangle
    /// of its matrix lands in the same triangle of the front.
    pub rows: Vec<usize>,
    /// Which of them stands in each of those rows, from the top.
    pub order: Vec<usize>,
}

#[derive(Debug)]
pub struct Dissection {
    pub plans: Vec<FrontPlan>,
    pub root: usize,
    /// The tiles lie so many merges below the root.
    pub depth: usize,
}

/// All that the plan of a box depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outlook {
    size: [usize; 2],
    /// Which of its sides are those of the rectangle. A tile does not ask.
    outer: [bool; 4],
    depth: usize,
    kept: Vec<LatticePoint>,
}

/// A plan, and the first cell of a box that follows it.
#[derive(Clone, Copy)]
pub struct CellBox {
    pub plan: usize,
    pub corner: [usize; 2],
}

impl CellBox {
    pub fn halves(self, plans: &[FrontPlan]) -> impl Iterator<Item = Self> {
        let corner = move |shift: [usize; 2]| [self.corner[0] + shift[0], self.corner[1] + shift[1]];
        plans[self.plan].halves.iter().map(move |half| Self { plan: half.plan, corner: corner(half.corner) })
    }
}

impl FrontPlan {
    pub fn size(&self) -> usize {
        self.offsets.len()
    }
}

/// The axis across which the boxes are cut at each depth, down to tiles. All boxes of one depth thus form a grid.
pub fn cuts(element: &Element, mut size: [usize; 2]) -> Vec<usize> {
    let side = (TILE_SIDE / element.series.degree).min((size[0] * size[1] / LEAST_TILES).isqrt()).max(1);
    let mut axes = Vec::new();
    while size[0].max(size[1]) > side || axes.is_empty() {
        let axis = usize::from(size[1] > size[0]);
        size[axis] = size[axis].div_ceil(2);
        axes.push(axis);
    }
    axes
}

impl Dissection {
    pub fn new(dof_map: &DofMap) -> Self {
        let cuts = cuts(dof_map.element, dof_map.cells());
        let mut planner =
            Planner { dof_map, cuts: &cuts, plans: Vec::new(), known: HashMap::new(), perimeters: HashMap::new() };
        let root = planner.plan(Outlook { size: dof_map.cells(), outer: [true; 4], depth: 0, kept: Vec::new() });
        Self { plans: planner.plans, root, depth: cuts.len() }
    }
}

struct Planner<'a> {
    dof_map: &'a DofMap,
    cuts: &'a [usize],
    plans: Vec<FrontPlan>,
    known: HashMap<Outlook, usize>,
    /// By the size of a box and its outer sides. Many plans differ only in the order of these points.
    perimeters: HashMap<([usize; 2], [bool; 4]), Vec<LatticePoint>>,
}

impl Planner<'_> {
    /// The unknown at a point on the edge of some cell, as that cell and its index there.
    fn unknown_at(&self, point: LatticePoint) -> Option<([usize; 2], usize)> {
        let period = self.dof_map.element.lattice_steps;
        Some((point.map(|k| k / period), self.dof_map.element.at_lattice_point(point.map(|k| k % period))?))
    }

    /// The unknowns around a box that a cell outside it touches, in order.
    fn perimeter(&mut self, size: [usize; 2], outer: [bool; 4]) -> Vec<LatticePoint> {
        if let Some(known) = self.perimeters.get(&(size, outer)) {
            return known.clone();
        }
        let [width, height] = size.map(|cells| cells * self.dof_map.element.lattice_steps);
        let is_kept = |point: &LatticePoint| {
            let is_on = |side: Side| point[side.axis] == side.end * [width, height][side.axis];
            Side::ALL.into_iter().any(|side| is_on(side) && !outer[side.index()]) && self.unknown_at(*point).is_some()
        };
        let upright = [0, width].into_iter().flat_map(|x| (0..=height).map(move |y| [x, y]));
        let level = [0, height].into_iter().flat_map(|y| (1..width).map(move |x| [x, y]));
        let points: Vec<LatticePoint> = upright.chain(level).filter(is_kept).collect();
        self.perimeters.insert((size, outer), points.clone());
        points
    }

    fn plan(&mut self, outlook: Outlook) -> usize {
        if let Some(&known) = self.known.get(&outlook) {
            return known;
        }
        let is_in_lanes = outlook.depth == self.cuts.len();
        let plan = if is_in_lanes && outlook.size == [1, 1] {
            self.cell(&outlook.kept)
        } else {
            self.merge(&outlook, is_in_lanes)
        };
        self.plans.push(plan);
        self.known.insert(outlook, self.plans.len() - 1);
        self.plans.len() - 1
    }

    fn cell(&self, kept: &[LatticePoint]) -> FrontPlan {
        let element = self.dof_map.element;
        let kept: Vec<usize> = kept.iter().filter_map(|&point| element.at_lattice_point(point)).collect();
        let unknowns: Vec<usize> =
            (0..element.size()).filter(|unknown| !kept.contains(unknown)).chain(kept.iter().copied()).collect();
        let offsets = unknowns.iter().map(|&unknown| self.dof_map.offsets[unknown]).collect();
        FrontPlan { offsets, eliminated: unknowns.len() - kept.len(), halves: Vec::new(), unknowns, is_in_lanes: true }
    }

    /// The corner and the outlook of each half. A box that is one cell across the cut has only one.
    fn halves(&mut self, &Outlook { size, outer, depth, .. }: &Outlook) -> Vec<([usize; 2], Outlook)> {
        let axis = self.cuts.get(depth).copied().unwrap_or(usize::from(size[1] > size[0]));
        let (middle, depth) = (size[axis].div_ceil(2), (depth + 1).min(self.cuts.len()));
        let half = |[start, end]: [usize; 2]| {
            let (mut corner, mut own, mut outer) = ([0, 0], size, outer.map(|outer| outer && depth < self.cuts.len()));
            (corner[axis], own[axis]) = (start, end - start);
            outer[2 * axis] &= start == 0;
            outer[2 * axis + 1] &= end == size[axis];
            (corner, Outlook { size: own, outer, depth, kept: self.perimeter(own, outer) })
        };
        [[0, middle], [middle, size[axis]]].into_iter().filter(|[start, end]| start < end).map(half).collect()
    }

    fn merge(&mut self, outlook: &Outlook, is_in_lanes: bool) -> FrontPlan {
        let (halves, period) = (self.halves(outlook), self.dof_map.element.lattice_steps);
        let shifted = |point: &LatticePoint, corner: [usize; 2]| [0, 1].map(|axis| point[axis] + period * corner[axis]);
        // The kept ones are numbered first, and move behind the others once those are counted.
        let mut numbers = HashMap::with_capacity(halves.iter().map(|(_, half)| half.kept.len()).sum());
        numbers.extend(outlook.kept.iter().copied().zip(0..));
        let (mut points, kept) = (outlook.kept.clone(), outlook.kept.len());
        let mut number = |point: LatticePoint| {
            *numbers.entry(point).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        };
        let numbered = |(corner, half): &([usize; 2], Outlook)| {
            half.kept.iter().map(|point| number(shifted(point, *corner))).collect()
        };
        let numbered: Vec<Vec<usize>> = halves.iter().map(numbered).collect();
        points.rotate_left(kept);
        let eliminated = points.len() - kept;
        let mut plans = Vec::new();
        for ((corner, mut half), numbers) in halves.into_iter().zip(numbered) {
            let mut rows: Vec<usize> =
                numbers.into_iter().map(|n| if n < kept { n + eliminated } else { n - kept }).collect();
            if half.depth < self.cuts.len() {
                sort_by(&mut rows, Ord::cmp);
                half.kept =
                    rows.iter().map(|&row| [0, 1].map(|axis| points[row][axis] - period * corner[axis])).collect();
            }
            let mut order: Vec<usize> = (0..rows.len()).collect();
            sort_by_key(&mut order, |&k| rows[k]);
            plans.push(HalfBox { plan: self.plan(half), corner, rows, order });
        }
        let offset = |(cell, unknown): ([usize; 2], usize)| self.dof_map.origin(cell) + self.dof_map.offsets[unknown];
        let offsets = points.iter().filter_map(|&point| self.unknown_at(point)).map(offset).collect();
        FrontPlan { offsets, eliminated, halves: plans, unknowns: Vec::new(), is_in_lanes }
    }
}
