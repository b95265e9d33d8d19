//! The factors of a whole mesh: which thread eliminates which boxes, and in what order.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::front::{Front, Hardware, backward, forward};
use super::pages::Pages;
use super::plan::{CellBox, Dissection, FrontPlan};
use super::subtree::{Needs, PATCH_HEIGHT, Subtree};
use super::tile::{self, LanePanel, TileEliminator};
use crate::plane::assembly::{CellAssembler, Tabulation};
use crate::plane::mesh::{add_to, entry};
use crate::plane::system::System;
use crate::scalar::{Dd, LANES};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// The boxes at this depth are the tasks of the threads. Above it, each front is one.
const TASK_DEPTH: usize = 4;
/// The steps of progress for each cell, as a residual takes one.
pub const STEPS_PER_CELL: u64 = 12;

/// What one task has eliminated.
struct Share<T> {
    corner: [usize; 2],
    /// Each with where its factors start in `store`.
    fronts: Vec<(CellBox, usize)>,
    /// Theirs follow, from `tiles_start` on.
    tiles: Vec<LanePanel>,
    tiles_start: usize,
    store: Pages<T>,
}

/// A share, and the Schur complement that it hands up.
type Handed<T> = (Share<T>, Pages<T>);

/// The memory that one task leaves to the next.
struct Scratch<'a, T: Hardware> {
    bench: CellAssembler<'a, T>,
    patch: Vec<T::Lanes>,
    numbers: Pages<T>,
}

pub struct Factors<T: Hardware> {
    plans: Vec<FrontPlan>,
    triangles: usize,
    /// From the tasks up to the root. The boxes of one stage form a grid.
    stages: Vec<Vec<Share<T>>>,
}

impl<T: Hardware> Factors<T> {
    /// Of the matrix whose principal terms are multiplied by `stretch`.
    pub fn new(system: &System<'_>, stretch: f64) -> Result<Self> {
        let Dissection { plans, root, depth } = Dissection::new(&system.dof_map);
        let mut levels = vec![vec![CellBox { plan: root, corner: [0, 0] }]];
        for _ in 0..TASK_DEPTH.min(depth.saturating_sub(PATCH_HEIGHT - 1)) {
            levels.push(levels[levels.len() - 1].iter().flat_map(|parent| parent.halves(&plans)).collect());
        }
        let mut factors = Self { plans, triangles: if system.form.is_symmetric { 1 } else { 2 }, stages: Vec::new() };
        let (tasks, machine) = (levels.pop().unwrap_or_default(), system.machine);
        let steps = STEPS_PER_CELL * system.dof_map.cells().iter().product::<usize>() as u64;
        let mut handed = factors.eliminate_tasks(system, stretch, &tasks, depth - levels.len(), 3 * steps / 4)?;
        loop {
            let (shares, complements): (Vec<Share<T>>, Vec<Pages<T>>) = handed.into_iter().unzip();
            factors.stages.push(shares);
            let (Some(level), mut below) = (levels.pop(), complements.into_iter()) else { return Ok(factors) };
            let with_halves =
                level.iter().map(|&own| (own, below.by_ref().take(factors.plans[own.plan].halves.len()).collect()));
            handed = machine.map(with_halves, |(own, halves)| factors.merge(own, halves, machine))?;
            machine.control.advance(steps / 4 / TASK_DEPTH as u64);
        }
    }

    /// Of boxes that lie so many merges above their tiles, and together make so many steps of progress.
    fn eliminate_tasks(
        &self,
        system: &System<'_>,
        stretch: f64,
        tasks: &[CellBox],
        height: usize,
        steps: u64,
    ) -> Result<Vec<Handed<T>>> {
        let (Self { plans, triangles, .. }, tables) = (self, Tabulation::<T>::new(system, &system.form.coefficients)?);
        let needs: Vec<Needs> = tasks.iter().map(|&task| Needs::of(plans, task, height)).collect();
        let [stack, panel] = [|needs: &Needs| needs.stack, |needs: &Needs| needs.widest_panel]
            .map(|of| triangles * needs.iter().map(of).max().unwrap_or(0));
        let spare: Mutex<Vec<Scratch<'_, T>>> = Mutex::default();
        system.machine.map(tasks.iter().zip(&needs), |(&task, needs)| {
            let left = lock(&spare).pop();
            let fresh = || {
                Pages::new(stack + panel).map(|numbers| Scratch {
                    bench: CellAssembler::new(&tables),
                    patch: Vec::new(),
                    numbers,
                })
            };
            let Scratch { bench, mut patch, mut numbers } = left.map_or_else(fresh, Ok)?;
            let (plan, tiles_start) = (&plans[task.plan], triangles * needs.dense_factors);
            let mut store = Pages::new(tiles_start + triangles * needs.tile_factors)?;
            let mut complement = Pages::new(triangles * (plan.size() - plan.eliminated).pow(2))?;
            let ((dense, in_lanes), (stack, unscaled)) = (store.split_at_mut(tiles_start), numbers.split_at_mut(stack));
            let tiles = TileEliminator::new(system, plans, bench, stretch, in_lanes.as_chunks_mut::<LANES>().0);
            let (lanes, fronts) = Default::default();
            let mut subtree = Subtree { tiles, patch: &mut patch, lanes, fronts, store: dense, stored: 0, unscaled };
            subtree.eliminate(task, height, &mut complement, stack)?;
            let Subtree { tiles: TileEliminator { bench, panels, .. }, fronts, .. } = subtree;
            lock(&spare).push(Scratch { bench, patch, numbers });
            system.machine.control.advance(steps / tasks.len() as u64);
            Ok((Share { corner: task.corner, fronts, tiles: panels, tiles_start, store }, complement))
        })
    }

    fn merge(&self, own: CellBox, halves: Vec<Pages<T>>, machine: &Machine) -> Result<Handed<T>> {
        let (plan, triangles) = (&self.plans[own.plan], self.triangles);
        let mut store = Pages::new(triangles * plan.size() * plan.eliminated)?;
        let mut complement = Pages::new(triangles * (plan.size() - plan.eliminated).pow(2))?;
        let mut front = Front { plan, triangles, panels: &mut store, complement: &mut complement };
        front.clear(machine)?;
        let mut spent = Pages::new(0)?;
        for (half, theirs) in plan.halves.iter().zip(halves) {
            front.add_complement(&half.rows, &theirs, machine)?;
            spent = theirs;
        }
        if spent.len() < front.panels.len() {
            spent = Pages::new(front.panels.len())?;
        }
        front.eliminate(&mut spent, machine)?;
        Ok((Share { corner: own.corner, fronts: vec![(own, 0)], tiles: Vec::new(), tiles_start: 0, store }, complement))
    }

    /// Adds the solution for a residual to `values`, and returns the largest change. Given unknowns stay as they are.
    pub fn correct(&self, system: &System<'_>, residual: Vec<Dd>, values: &mut [Dd]) -> Result<f64> {
        let dof_map = &system.dof_map;
        let mut pages = Pages::<T>::new(dof_map.len())?;
        let vector = &mut pages[..];
        for place in 0..vector.len() {
            vector[place] = entry(&residual, place);
        }
        drop(residual);
        system.boundary.fixed.keys().for_each(|&place| vector[place] = T::ZERO);
        let upwards = self.stages.iter().map(|stage| (stage, true));
        for (stage, is_forward) in upwards.chain(self.stages.iter().rev().map(|stage| (stage, false))) {
            let mut columns: BTreeMap<usize, Vec<&Share<T>>> = BTreeMap::new();
            for share in stage {
                columns.entry(share.corner[0]).or_default().push(share);
            }
            let strips: Vec<usize> = columns.keys().copied().collect();
            dof_map.in_strips(vector, &strips, system.machine, &|first, vector| {
                columns[&first].iter().try_for_each(|share| self.substitute(system, share, is_forward, vector, first))
            })?;
        }
        vector.iter().enumerate().for_each(|(place, change)| add_to::<T>(values, place, change.exact()));
        Ok(dof_map.largest_u(|place| vector[place].size()))
    }

    /// `vector` starts at the cells of this column.
    fn substitute(
        &self,
        system: &System<'_>,
        share: &Share<T>,
        is_forward: bool,
        vector: &mut [T],
        column: usize,
    ) -> Result<()> {
        let in_lanes = share.store[share.tiles_start..].as_chunks().0;
        let (first, mut room) = (system.dof_map.origin([column, 0]), Vec::new());
        if is_forward {
            tile::forward(&share.tiles, &self.plans, in_lanes, vector, first);
        }
        for n in 0..share.fronts.len() {
            system.machine.control.check()?;
            let (CellBox { plan, corner }, start) =
                share.fronts[if is_forward { n } else { share.fronts.len() - 1 - n }];
            let (plan, vector) = (&self.plans[plan], &mut vector[system.dof_map.origin(corner) - first..]);
            if is_forward {
                forward(plan, &share.store[start..], vector, &mut room);
            } else {
                backward(
                    plan,
                    &share.store[start + (self.triangles - 1) * plan.size() * plan.eliminated..],
                    vector,
                    &mut room,
                );
            }
        }
        if !is_forward {
            tile::backward(&share.tiles, &self.plans, in_lanes, self.triangles, vector, first);
        }
        Ok(())
    }
}
