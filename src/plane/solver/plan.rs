//! Nested dissection of a grid of cells, which has no graph to analyse: a *box*, which is a rectangle of cells, is cut
//! in half until one cell is left.
//!
//! Going back up, the matrices of two halves are merged into a *front*. The unknowns that no cell outside the box
//! touches are eliminated from it, and the others are *kept*, with their Schur complement. Boxes up to a small size are
//! *tiles*, which are worked on side by side in the lanes of a SIMD vector. Larger boxes have dense fronts.
//!
//! This module only plans which unknown goes into which row of which front. Boxes of the same size that keep the same
//! unknowns share one plan.

use foldhash::{HashMap, HashMapExt};

use crate::plane::element::Element;
use crate::plane::mesh::DofMap;
use crate::problem::plane::Side;
use crate::support::sort::{sort_by, sort_by_key};

/// A tile has at most this many unknowns along a side, unless it is one cell.
const MAX_TILE_SIDE: usize = 8;
/// Tiles are made small enough for the mesh to have this many of them, so that they fill the lanes.
const MIN_TILES: usize = 64;

/// The name of an unknown on the edge of a cell: a point of an integer lattice with [`Element::lattice_steps`] steps to
/// a cell, counted from the lower left corner of a box.
type LatticePoint = [usize; 2];

/// How the front of a box is put together.
#[derive(Debug)]
pub struct FrontPlan {
    /// For each row of the front, the global index of its unknown minus the [`DofMap::origin`] of the box's lower left
    /// cell.
    pub offsets: Vec<usize>,
    /// The number of unknowns that are eliminated. They have the first rows.
    pub eliminated: usize,
    /// The one or two halves that are merged into this box. A single cell has none.
    pub halves: Vec<HalfBox>,
    /// For a single cell, the element's unknown in each row of the front. It is empty for other boxes.
    pub cell_unknowns: Vec<usize>,
    /// Whether the box is a tile, or a part of one.
    pub is_in_lanes: bool,
}

impl FrontPlan {
    /// The number of rows of the front.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.offsets.len()
    }

    /// The number of rows of the Schur complement.
    #[inline(always)]
    pub fn kept(&self) -> usize {
        self.size() - self.eliminated
    }

    /// The number of entries in the columns that are eliminated.
    #[inline(always)]
    pub fn panel_len(&self) -> usize {
        self.size() * self.eliminated
    }
}

/// One half of a box, and where its Schur complement goes in the front of the whole box.
#[derive(Debug)]
pub struct HalfBox {
    /// The index of the half's own plan.
    pub plan: usize,
    /// The half's first cell, counted from that of the whole box.
    pub corner: [usize; 2],
    /// The row in the whole front of each unknown that the half keeps. Unless the half is a tile or a part of one, the
    /// rows ascend, so that a triangle of its matrix lands in the same triangle of the front.
    pub rows: Vec<usize>,
    /// The indices into `rows`, in the order that makes the rows ascend.
    pub ascending: Vec<usize>,
}

/// A box of cells in the mesh.
#[derive(Clone, Copy)]
pub struct CellBox {
    /// The index of its plan.
    pub plan: usize,
    /// Its lower left cell.
    pub corner: [usize; 2],
}

impl CellBox {
    /// The boxes that are merged into this one.
    pub fn halves(self, plans: &[FrontPlan]) -> impl Iterator<Item = Self> {
        let [column, row] = self.corner;
        let halves = plans[self.plan].halves.iter();
        halves.map(move |half| Self { plan: half.plan, corner: [column + half.corner[0], row + half.corner[1]] })
    }
}

/// The halves of all these boxes, in order.
pub fn halves_of_all(boxes: &[CellBox], plans: &[FrontPlan]) -> Vec<CellBox> {
    boxes.iter().flat_map(|whole| whole.halves(plans)).collect()
}

/// The plans for one mesh.
pub struct Dissection {
    /// Each plan comes after those of its halves.
    pub plans: Vec<FrontPlan>,
    /// The whole mesh.
    pub root: CellBox,
    /// The number of cuts from the whole mesh down to a tile.
    pub tile_depth: usize,
}

impl Dissection {
    pub fn new(dof_map: &DofMap) -> Self {
        let cuts = cuts(dof_map.element, dof_map.cells());
        let mut planner =
            Planner { dof_map, cuts: &cuts, plans: Vec::new(), known: HashMap::new(), perimeters: HashMap::new() };
        let outline = Outline { size: dof_map.cells(), is_outer: [true; 4] };
        let plan = planner.plan(PlanKey { outline, depth: 0, kept: Vec::new() });
        Self { plans: planner.plans, root: CellBox { plan, corner: [0, 0] }, tile_depth: cuts.len() }
    }
}

/// The axis along which boxes are halved at each depth, down to tiles. All boxes of one depth thus form a grid.
fn cuts(element: &Element, mut size: [usize; 2]) -> Vec<usize> {
    let for_few_unknowns = MAX_TILE_SIDE / element.series.degree;
    let for_enough_tiles = (size[0] * size[1] / MIN_TILES).isqrt();
    let tile_side = for_few_unknowns.min(for_enough_tiles).max(1);

    // There is at least one cut, so that the whole mesh has a dense front.
    let mut axes = Vec::new();
    while size[0].max(size[1]) > tile_side || axes.is_empty() {
        let axis = longer_axis(size);
        size[axis] = size[axis].div_ceil(2);
        axes.push(axis);
    }
    axes
}

/// The axis along which a box has more cells, or x if it is square.
fn longer_axis(size: [usize; 2]) -> usize {
    usize::from(size[1] > size[0])
}

/// What decides which unknowns a box keeps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Outline {
    /// The numbers of cells along x and y.
    size: [usize; 2],
    /// Whether each side lies on a side of the rectangle. For a tile all four are false, so that more tiles share a
    /// plan.
    is_outer: [bool; 4],
}

/// All that the plan of a box depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PlanKey {
    outline: Outline,
    /// The number of cuts above the box. The parts of a tile have the depth of the tile.
    depth: usize,
    /// The unknowns that the box keeps, in the order of their rows.
    kept: Vec<LatticePoint>,
}

/// A half of a box that has no plan yet.
struct UnplannedHalf {
    /// The half's first cell, counted from that of the whole box.
    corner: [usize; 2],
    key: PlanKey,
}

/// The order of the unknowns in the front that merges two halves.
struct FrontRows {
    /// The unknown in each row.
    points: Vec<LatticePoint>,
    /// For each half, the row of each unknown that it keeps.
    of_halves: Vec<Vec<usize>>,
}

/// Makes plans by recursion, and remembers them.
struct Planner<'a> {
    dof_map: &'a DofMap,
    /// The result of [`cuts`].
    cuts: &'a [usize],
    plans: Vec<FrontPlan>,
    /// The index of each plan that has been made.
    known: HashMap<PlanKey, usize>,
    /// The results of [`Self::perimeter`]. Many plans differ only in the order of these points.
    perimeters: HashMap<Outline, Vec<LatticePoint>>,
}

impl Planner<'_> {
    /// The index of the plan for a box. The plan is made unless it is known.
    fn plan(&mut self, key: PlanKey) -> usize {
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let is_cell = self.is_in_lanes(key.depth) && key.outline.size == [1, 1];
        let plan = if is_cell { self.plan_cell(&key.kept) } else { self.plan_merge(&key) };

        let index = self.plans.len();
        self.plans.push(plan);
        self.known.insert(key, index);
        index
    }

    /// Whether the boxes of this depth are tiles or parts of tiles.
    fn is_in_lanes(&self, depth: usize) -> bool {
        depth == self.cuts.len()
    }

    /// The plan for a single cell, whose front is the cell matrix with the kept unknowns last.
    fn plan_cell(&self, kept: &[LatticePoint]) -> FrontPlan {
        let element = self.dof_map.element;
        let kept: Vec<usize> = kept.iter().filter_map(|&point| element.at_lattice_point(point)).collect();
        let mut cell_unknowns: Vec<usize> = (0..element.size()).filter(|unknown| !kept.contains(unknown)).collect();
        let eliminated = cell_unknowns.len();
        cell_unknowns.extend(kept);

        let offsets = cell_unknowns.iter().map(|&unknown| self.dof_map.offsets[unknown]).collect();
        FrontPlan { offsets, eliminated, halves: Vec::new(), cell_unknowns, is_in_lanes: true }
    }

    /// The plan for a box that is merged from its halves.
    fn plan_merge(&mut self, key: &PlanKey) -> FrontPlan {
        let steps = self.dof_map.element.lattice_steps;
        let unplanned = self.halves(key);
        let FrontRows { points, of_halves } = self.front_rows(&key.kept, &unplanned);

        let mut halves = Vec::new();
        for (UnplannedHalf { corner, key: mut half }, mut rows) in unplanned.into_iter().zip(of_halves) {
            // A dense half is asked to keep its unknowns in the order that they have in this front.
            if !self.is_in_lanes(half.depth) {
                sort_by(&mut rows, Ord::cmp);
                let within_half = |[x, y]: LatticePoint| [x - steps * corner[0], y - steps * corner[1]];
                half.kept = rows.iter().map(|&row| within_half(points[row])).collect();
            }
            let mut ascending: Vec<usize> = (0..rows.len()).collect();
            sort_by_key(&mut ascending, |&k| rows[k]);
            halves.push(HalfBox { plan: self.plan(half), corner, rows, ascending });
        }

        FrontPlan {
            offsets: points.iter().filter_map(|&point| self.offset_at(point)).collect(),
            eliminated: points.len() - key.kept.len(),
            halves,
            cell_unknowns: Vec::new(),
            is_in_lanes: self.is_in_lanes(key.depth),
        }
    }

    /// Cuts a box in two. A box that is one cell wide along the axis of the cut has only one half.
    fn halves(&mut self, whole: &PlanKey) -> Vec<UnplannedHalf> {
        let size = whole.outline.size;
        let axis = if self.is_in_lanes(whole.depth) { longer_axis(size) } else { self.cuts[whole.depth] };
        let middle = size[axis].div_ceil(2);
        let depth = (whole.depth + 1).min(self.cuts.len());

        let mut halves = Vec::new();
        for cells in [0..middle, middle..size[axis]] {
            if cells.is_empty() {
                continue;
            }
            let mut corner = [0, 0];
            corner[axis] = cells.start;

            let mut outline = whole.outline;
            outline.size[axis] = cells.len();
            outline.is_outer[Side { axis, end: 0 }.index()] &= cells.start == 0;
            outline.is_outer[Side { axis, end: 1 }.index()] &= cells.end == size[axis];
            if self.is_in_lanes(depth) {
                outline.is_outer = [false; 4];
            }
            halves.push(UnplannedHalf { corner, key: PlanKey { outline, depth, kept: self.perimeter(outline) } });
        }
        halves
    }

    /// Gives a row to each unknown that the halves keep. Those that the whole box keeps come last, in their order.
    fn front_rows(&self, kept: &[LatticePoint], halves: &[UnplannedHalf]) -> FrontRows {
        let steps = self.dof_map.element.lattice_steps;

        // The kept unknowns are numbered first, since the number of the others is not known yet.
        let mut points = kept.to_vec();
        let mut numbers = HashMap::with_capacity(halves.iter().map(|half| half.key.kept.len()).sum());
        numbers.extend(kept.iter().copied().zip(0..));
        let mut of_halves = Vec::new();
        for half in halves {
            let mut of_half = Vec::with_capacity(half.key.kept.len());
            for &[x, y] in &half.key.kept {
                let point = [x + steps * half.corner[0], y + steps * half.corner[1]];
                let number = *numbers.entry(point).or_insert(points.len());
                if number == points.len() {
                    points.push(point);
                }
                of_half.push(number);
            }
            of_halves.push(of_half);
        }

        // Then the kept unknowns move behind the others, which turns numbers into rows.
        points.rotate_left(kept.len());
        let eliminated = points.len() - kept.len();
        for number in of_halves.iter_mut().flatten() {
            *number = if *number < kept.len() { *number + eliminated } else { *number - kept.len() };
        }
        FrontRows { points, of_halves }
    }

    /// The unknowns around a box that a cell outside it touches.
    fn perimeter(&mut self, outline: Outline) -> Vec<LatticePoint> {
        if let Some(known) = self.perimeters.get(&outline) {
            return known.clone();
        }
        let extent = outline.size.map(|cells| cells * self.dof_map.element.lattice_steps);
        let is_kept = |&point: &LatticePoint| {
            let is_shared_on =
                |side: Side| point[side.axis] == side.end * extent[side.axis] && !outline.is_outer[side.index()];
            Side::ALL.into_iter().any(is_shared_on) && self.offset_at(point).is_some()
        };

        let [width, height] = extent;
        let left_and_right = [0, width].into_iter().flat_map(|x| (0..=height).map(move |y| [x, y]));
        let bottom_and_top = [0, height].into_iter().flat_map(|y| (1..width).map(move |x| [x, y]));
        let points: Vec<LatticePoint> = left_and_right.chain(bottom_and_top).filter(is_kept).collect();
        self.perimeters.insert(outline, points.clone());
        points
    }

    /// The entry of [`FrontPlan::offsets`] for a point on the edge of some cell, if there is an unknown at that point.
    fn offset_at(&self, [x, y]: LatticePoint) -> Option<usize> {
        let steps = self.dof_map.element.lattice_steps;
        let unknown = self.dof_map.element.at_lattice_point([x % steps, y % steps])?;
        Some(self.dof_map.index([x / steps, y / steps], unknown))
    }
}
