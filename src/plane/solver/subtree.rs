//! Eliminates a box and all boxes within it, depth first, on one thread.
//!
//! A *box* is a rectangle of cells that nested dissection cuts in half, down to small boxes called *tiles*. The *front*
//! of a box is the matrix from which its inner unknowns are eliminated.
//!
//! The *height* of a box is the number of cuts from it down to its tiles. Going depth first, only the Schur complements
//! along one path down the tree wait at any time, and they fit on a stack. Tiles, however, are eliminated in batches,
//! one in each lane of a SIMD vector. So when the recursion reaches a box of small height, called a *patch*, all its
//! tiles are eliminated at once.

use std::collections::BTreeMap;

use super::factors::{BoxFactors, Elimination, StoredFront};
use super::front::{Front, NativeScalar};
use super::pages::Pages;
use super::plan::{CellBox, FrontPlan, halves_of_all};
use super::stored_triangles;
use super::tile::{TileEliminator, multiplier_count, triangle_len};
use crate::plane::assembly::{CellAssembler, Tabulation, grow};
use crate::plane::mesh::CellBatch;
use crate::plane::system::System;
use crate::scalar::LANES;
use crate::support::error::Result;

/// The greatest height of a patch. The fronts of its tiles still fit the cache.
pub const PATCH_HEIGHT: usize = 6;

/// How many numbers must be stored to eliminate a box and all boxes within it, for each stored triangle of the matrix.
#[derive(Clone, Copy)]
struct StorageSizes {
    /// The factors of all dense fronts.
    dense_factors: usize,
    /// The factors of all tiles, with their empty lanes.
    tile_factors: usize,
    /// The most that the Schur complements below the box's own take at one time.
    stack: usize,
    /// The most entries that any one dense front has in its eliminated columns.
    largest_panel: usize,
}

impl StorageSizes {
    /// The sizes for each plan, as if each tile had a whole batch to itself.
    fn of_plans(plans: &[FrontPlan]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for plan in plans {
            let mut sizes = if plan.is_in_lanes {
                Self { dense_factors: 0, tile_factors: LANES * multiplier_count(plan), stack: 0, largest_panel: 0 }
            } else {
                Self { dense_factors: plan.panel_len(), tile_factors: 0, stack: 0, largest_panel: plan.panel_len() }
            };
            // The plans of the halves come earlier in the list.
            for half in &plan.halves {
                let of_half = all[half.plan];
                sizes.dense_factors += of_half.dense_factors;
                sizes.tile_factors += of_half.tile_factors;
                sizes.stack = sizes.stack.max(half.rows.len().pow(2) + of_half.stack);
                sizes.largest_panel = sizes.largest_panel.max(of_half.largest_panel);
            }
            all.push(sizes);
        }
        all
    }

    /// The sizes for a box of this height. Tiles share a batch if they have the same plan and lie in the same patch.
    fn of_box(plans: &[FrontPlan], root: CellBox, height: usize) -> Self {
        let of_plans = Self::of_plans(&plans[..=root.plan]);
        let patch_height = height.min(PATCH_HEIGHT);
        let mut tile_factors = 0;
        for (plan, patches) in boxes_below(plans, root, height - patch_height) {
            let patch = CellBox { plan, corner: [0, 0] };
            for (tile_plan, tiles) in boxes_below(plans, patch, patch_height) {
                let batches = patches.len() * tiles.len().div_ceil(LANES);
                tile_factors += batches * of_plans[tile_plan].tile_factors;
            }
        }
        Self { tile_factors, ..of_plans[root.plan] }
    }
}

/// The corners of the boxes that lie a number of cuts below a box, grouped by the index of their plan.
fn boxes_below(plans: &[FrontPlan], root: CellBox, cuts: usize) -> BTreeMap<usize, Vec<[usize; 2]>> {
    let mut boxes = vec![root];
    for _ in 0..cuts {
        boxes = halves_of_all(&boxes, plans);
    }
    let mut by_plan: BTreeMap<usize, Vec<[usize; 2]>> = BTreeMap::new();
    for CellBox { plan, corner } in boxes {
        by_plan.entry(plan).or_default().push(corner);
    }
    by_plan
}

/// The working memory of one thread, which serves one subtree after another.
pub struct Workspace<'a, T: NativeScalar> {
    assembler: CellAssembler<'a, T>,
    /// Room for the fronts of the tiles of one patch.
    tile_fronts: Vec<T::Lanes>,
    /// The stack of Schur complements in the first `stack_len` numbers, and room for [`Front::eliminate`] in the rest.
    numbers: Pages<T>,
    stack_len: usize,
}

impl<'a, T: NativeScalar> Workspace<'a, T> {
    /// A workspace that is large enough for any of these subtrees.
    pub fn new(tables: &'a Tabulation<'a, T>, subtrees: &[Subtree<'_>]) -> Result<Self> {
        let triangles = stored_triangles(tables.system.form);
        let stack_len = triangles * subtrees.iter().map(|subtree| subtree.sizes.stack).max().unwrap_or(0);
        let panel_len = triangles * subtrees.iter().map(|subtree| subtree.sizes.largest_panel).max().unwrap_or(0);
        let numbers = Pages::new(stack_len + panel_len)?;
        Ok(Self { assembler: CellAssembler::new(tables), tile_fronts: Vec::new(), numbers, stack_len })
    }
}

/// A dense box with all boxes within it, which is the task of one thread.
pub struct Subtree<'a> {
    plans: &'a [FrontPlan],
    root: CellBox,
    height: usize,
    sizes: StorageSizes,
}

impl<'a> Subtree<'a> {
    pub fn new(plans: &'a [FrontPlan], root: CellBox, height: usize) -> Self {
        Self { plans, root, height, sizes: StorageSizes::of_box(plans, root, height) }
    }

    /// Assembles and eliminates all boxes, with the principal terms of the matrix times `principal_factor`.
    pub fn eliminate<T: NativeScalar>(
        &self,
        system: &System<'_>,
        principal_factor: f64,
        workspace: &mut Workspace<'_, T>,
    ) -> Result<Elimination<T>> {
        let triangles = stored_triangles(system.form);
        let tiles_start = triangles * self.sizes.dense_factors;
        let mut store = Pages::new(tiles_start + triangles * self.sizes.tile_factors)?;
        let mut complement = Pages::new(triangles * self.plans[self.root.plan].kept().pow(2))?;

        let (dense_store, tile_store) = store.split_at_mut(tiles_start);
        let (tile_store, _) = tile_store.as_chunks_mut::<LANES>();
        let (stack, unscaled) = workspace.numbers.split_at_mut(workspace.stack_len);
        let mut traversal = Traversal {
            system,
            plans: self.plans,
            tiles: TileEliminator::new(system, self.plans, &mut workspace.assembler, principal_factor, tile_store),
            tile_fronts: &mut workspace.tile_fronts,
            tile_locations: BTreeMap::new(),
            fronts: Vec::new(),
            store: dense_store,
            stored: 0,
            unscaled,
        };
        traversal.eliminate(self.root, self.height, &mut complement, stack)?;

        let Traversal { tiles, fronts, .. } = traversal;
        let batches = tiles.into_batches();
        let factors = BoxFactors { first_column: self.root.corner[0], fronts, batches, tiles_start, store };
        Ok(Elimination { factors, complement })
    }
}

/// Where the front of a tile is among those of its patch.
#[derive(Clone, Copy)]
struct TileLocation {
    start: usize,
    lane: usize,
}

/// The state of the recursion through one subtree.
struct Traversal<'a, 'b, T: NativeScalar> {
    system: &'a System<'a>,
    plans: &'a [FrontPlan],
    tiles: TileEliminator<'a, 'b, T>,
    /// The fronts of the tiles of the current patch.
    tile_fronts: &'a mut Vec<T::Lanes>,
    /// The location of each of those fronts, by its tile's corner. It is empty while the recursion is above a patch.
    tile_locations: BTreeMap<[usize; 2], TileLocation>,
    /// The dense fronts, in the order of their elimination.
    fronts: Vec<StoredFront>,
    /// The factors of the dense fronts. The first `stored` numbers are taken.
    store: &'a mut [T],
    stored: usize,
    /// Room for [`Front::eliminate`].
    unscaled: &'a mut [T],
}

impl<T: NativeScalar> Traversal<'_, '_, T> {
    /// Eliminates a dense box of this height, and writes its Schur complement to `complement`. The complements of its
    /// halves take turns on `stack`.
    fn eliminate(&mut self, cell_box: CellBox, height: usize, complement: &mut [T], stack: &mut [T]) -> Result<()> {
        let plans = self.plans;
        let plan = &plans[cell_box.plan];
        let machine = self.system.machine;
        let triangles = stored_triangles(self.system.form);

        let is_patch = height <= PATCH_HEIGHT && self.tile_locations.is_empty();
        if is_patch {
            self.eliminate_tiles(cell_box, height)?;
        }

        let panels = self.stored..self.stored + triangles * plan.panel_len();
        self.stored = panels.end;
        let halves_are_dense = height > 1;
        for (n, half_box) in cell_box.halves(plans).enumerate() {
            let half = &plan.halves[n];
            let (half_complement, rest_of_stack) = stack.split_at_mut(triangles * half.rows.len().pow(2));
            if halves_are_dense {
                self.eliminate(half_box, height - 1, half_complement, rest_of_stack)?;
            }

            // The recursion needs all of `self`, so the front borrows the store anew for each half.
            let mut front = Front { plan, triangles, panels: &mut self.store[panels.clone()], complement };
            if n == 0 {
                front.clear(machine)?;
            }
            if halves_are_dense {
                front.add_complement(&half.rows, half_complement, machine)?;
            } else {
                let TileLocation { start, lane } = self.tile_locations[&half_box.corner];
                front.add_tile(&plans[half.plan], half, &self.tile_fronts[start..], lane);
            }
        }
        if is_patch {
            self.tile_locations.clear();
        }

        self.fronts.push(StoredFront { cell_box, start: panels.start });
        Front { plan, triangles, panels: &mut self.store[panels], complement }.eliminate(self.unscaled, machine)
    }

    /// Eliminates all tiles of a patch, in batches of tiles that share a plan.
    fn eliminate_tiles(&mut self, patch: CellBox, height: usize) -> Result<()> {
        let triangles = stored_triangles(self.system.form);
        let mut start = 0;
        for (plan, corners) in boxes_below(self.plans, patch, height) {
            let room = self.tiles.room(plan);
            for corners in corners.chunks(LANES) {
                grow(self.tile_fronts, start + room);
                self.tiles.eliminate(plan, &CellBatch::of(corners), &mut self.tile_fronts[start..])?;
                for (lane, &corner) in corners.iter().enumerate() {
                    self.tile_locations.insert(corner, TileLocation { start, lane });
                }
                // Only the tiles' own front is still needed, so the next batch may overwrite those of their parts.
                start += triangles * triangle_len(self.plans[plan].size());
            }
        }
        Ok(())
    }
}
