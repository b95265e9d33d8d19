//! Eliminates a box and all within it, depth first, on one thread.

use std::collections::BTreeMap;

use super::front::{Front, Hardware};
use super::plan::{CellBox, FrontPlan};
use super::tile::{TileEliminator, in_triangle, multipliers};
use crate::plane::mesh::CellBatch;
use crate::scalar::{LANES, Ring};
use crate::support::error::Result;

/// The tiles below a box that lies so many merges above them are eliminated together, while their fronts fit the cache.
pub const PATCH_HEIGHT: usize = 6;

/// The numbers that a box and all within it take, for each triangle.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub dense_factors: usize,
    pub tile_factors: usize,
    /// For the Schur complements below the box's own.
    pub stack: usize,
    pub widest_panel: usize,
}

/// The corners of the tiles that lie so many merges below a box, by their plans.
fn tiles_below(plans: &[FrontPlan], own: CellBox, height: usize) -> BTreeMap<usize, Vec<[usize; 2]>> {
    let tiles = (0..height).fold(vec![own], |boxes, _| boxes.iter().flat_map(|parent| parent.halves(plans)).collect());
    let mut alike: BTreeMap<usize, Vec<[usize; 2]>> = BTreeMap::new();
    for tile in tiles {
        alike.entry(tile.plan).or_default().push(tile.corner);
    }
    alike
}

impl Needs {
    pub fn of(plans: &[FrontPlan], own: CellBox, height: usize) -> Self {
        // A plan follows those of its halves.
        let mut all: Vec<Self> = Vec::new();
        for plan in &plans[..=own.plan] {
            let panel = if plan.is_in_lanes { 0 } else { plan.size() * plan.eliminated };
            let tile_factors = if plan.is_in_lanes { LANES * multipliers(plan) } else { 0 };
            let own = Self { dense_factors: panel, tile_factors, stack: 0, widest_panel: panel };
            all.push(plan.halves.iter().fold(own, |sum, half| Self {
                dense_factors: sum.dense_factors + all[half.plan].dense_factors,
                tile_factors: sum.tile_factors + all[half.plan].tile_factors,
                stack: sum.stack.max(half.rows.len().pow(2) + all[half.plan].stack),
                widest_panel: sum.widest_panel.max(all[half.plan].widest_panel),
            }));
        }
        let patches = tiles_below(plans, own, height.saturating_sub(PATCH_HEIGHT));
        let of_patches = |(&plan, corners): (&usize, &Vec<[usize; 2]>)| {
            let tiles = tiles_below(plans, CellBox { plan, corner: [0, 0] }, height.min(PATCH_HEIGHT));
            corners.len()
                * tiles
                    .iter()
                    .map(|(&tile, corners)| corners.len().div_ceil(LANES) * all[tile].tile_factors)
                    .sum::<usize>()
        };
        Self { tile_factors: patches.iter().map(of_patches).sum(), ..all[own.plan] }
    }
}

pub struct Subtree<'a, 'b, T: Hardware> {
    pub tiles: TileEliminator<'a, 'b, T>,
    /// The fronts of the tiles in hand.
    pub patch: &'a mut Vec<T::Lanes>,
    /// For each of those tiles' corners, where its front starts, and its lane.
    pub lanes: BTreeMap<[usize; 2], (usize, usize)>,
    /// The boxes that are eliminated, each with where its factors start in `store`.
    pub fronts: Vec<(CellBox, usize)>,
    pub store: &'a mut [T],
    pub stored: usize,
    pub unscaled: &'a mut [T],
}

impl<T: Hardware> Subtree<'_, '_, T> {
    /// Of a box that lies so many merges above its tiles. Those of its halves take turns in `stack`.
    pub fn eliminate(&mut self, own: CellBox, height: usize, complement: &mut [T], stack: &mut [T]) -> Result<()> {
        let (plans, machine, triangles) = (self.tiles.plans, self.tiles.system.machine, self.tiles.triangles);
        let is_patch = height <= PATCH_HEIGHT && self.lanes.is_empty();
        if is_patch {
            self.eliminate_tiles(own, height)?;
        }
        let (plan, start) = (&plans[own.plan], self.stored);
        self.stored += triangles * plan.size() * plan.eliminated;
        let panels = start..self.stored;
        for (n, (half, theirs)) in plan.halves.iter().zip(own.halves(plans)).enumerate() {
            let (their_complement, below) = stack.split_at_mut(triangles * half.rows.len().pow(2));
            if height > 1 {
                self.eliminate(theirs, height - 1, their_complement, below)?;
            }
            let mut front = Front { plan, triangles, panels: &mut self.store[panels.clone()], complement };
            if n == 0 {
                front.clear(machine)?;
            }
            if height > 1 {
                front.add_complement(&half.rows, their_complement, machine)?;
            } else {
                let (start, lane) = self.lanes[&theirs.corner];
                front.add_tile(&plans[theirs.plan], half, &self.patch[start..], lane);
            }
        }
        if is_patch {
            self.lanes.clear();
        }
        self.fronts.push((own, start));
        Front { plan, triangles, panels: &mut self.store[panels], complement }.eliminate(self.unscaled, machine)
    }

    fn eliminate_tiles(&mut self, own: CellBox, height: usize) -> Result<()> {
        let (plans, mut start) = (self.tiles.plans, 0);
        for (plan, corners) in tiles_below(plans, own, height) {
            let room = self.tiles.room(plan);
            for corners in corners.chunks(LANES) {
                self.patch.resize(self.patch.len().max(start + room), Ring::ZERO);
                self.tiles.eliminate(plan, &CellBatch::of(corners), &mut self.patch[start..])?;
                self.lanes.extend(corners.iter().enumerate().map(|(lane, &corner)| (corner, (start, lane))));
                start += self.tiles.triangles * in_triangle(plans[plan].size(), 0);
            }
        }
        Ok(())
    }
}
