//! The factors `L D Uᵀ` of a whole mesh: which thread eliminates which boxes, and in what order.
//!
//! Nested dissection halves the mesh again and again, into a tree of *boxes* of cells. Each box has a *front*, the
//! matrix from which its inner unknowns are eliminated. The smallest boxes, called *tiles*, are eliminated several at a
//! time, one in each lane of a SIMD vector.
//!
//! The tree is cut a few levels below its root. Each subtree below the cut is one task, and so is each front above the
//! cut. The tasks run in *stages*: first all subtrees, and then one level of fronts after another. A solve goes up
//! through the stages with `L D`, and back down with `Uᵀ`. The tasks depend only on the mesh, so the bits do not depend
//! on the number of threads.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::front::{self, Front, NativeScalar};
use super::pages::Pages;
use super::plan::{CellBox, Dissection, FrontPlan, halves_of_all};
use super::stored_triangles;
use super::subtree::{PATCH_HEIGHT, Subtree, Workspace};
use super::tile::{self, StoredBatch};
use crate::plane::assembly::Tabulation;
use crate::plane::mesh::{add_to, entry};
use crate::plane::system::System;
use crate::scalar::{Dd, LANES};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// The subtrees start this many cuts below the whole mesh, unless they would be too small to fill their lanes.
const MAX_SUBTREE_DEPTH: usize = 4;
/// The steps of progress that a factorisation reports for each cell, where a residual reports one.
pub const STEPS_PER_CELL: u64 = 12;

/// A dense front that has been eliminated.
pub struct StoredFront {
    pub cell_box: CellBox,
    /// Where the front's factors start in [`BoxFactors::store`].
    pub start: usize,
}

/// The factors that one task has computed, all within one box.
pub struct BoxFactors<T> {
    /// The first column of cells of the box.
    pub first_column: usize,
    /// The dense fronts, in the order of their elimination.
    pub fronts: Vec<StoredFront>,
    /// The fronts within tiles, in the order of their elimination.
    pub batches: Vec<StoredBatch>,
    /// The factors of the dense fronts, and from `tiles_start` on those of the tiles.
    pub store: Pages<T>,
    pub tiles_start: usize,
}

impl<T: NativeScalar> BoxFactors<T> {
    /// The factors of the tiles, with one tile in each lane.
    fn tile_store(&self) -> &[[T; LANES]] {
        let (batches, _) = self.store[self.tiles_start..].as_chunks();
        batches
    }
}

/// What eliminating a box yields.
pub struct Elimination<T> {
    pub factors: BoxFactors<T>,
    /// The Schur complement, which goes into the front of the next larger box.
    pub complement: Pages<T>,
}

/// Substitutes with the factors of one box, in a vector that starts at the origin of the box's first column.
type Substitution<T> = fn(&Factors<T>, &System<'_>, &BoxFactors<T>, &mut [T]) -> Result<()>;

/// The factors of the matrix of a whole mesh.
pub struct Factors<T: NativeScalar> {
    plans: Vec<FrontPlan>,
    /// The number of triangles that are stored of each matrix: 1 if it is symmetric, and otherwise 2.
    triangles: usize,
    /// The stages from the subtrees up to the whole mesh. The boxes of one stage form a grid.
    stages: Vec<Vec<BoxFactors<T>>>,
}

impl<T: NativeScalar> Factors<T> {
    /// Factorises the system's matrix, with its principal terms (those in -d or d⁻¹) times `principal_factor`.
    pub fn new(system: &System<'_>, principal_factor: f64) -> Result<Self> {
        let machine = system.machine;
        let Dissection { plans, root, tile_depth } = Dissection::new(&system.dof_map);
        // A subtree keeps a height of about a patch if it can, so that it has enough tiles to fill the lanes.
        let subtree_depth = MAX_SUBTREE_DEPTH.min(tile_depth.saturating_sub(PATCH_HEIGHT - 1));
        let mut levels = vec![vec![root]];
        for depth in 0..subtree_depth {
            levels.push(halves_of_all(&levels[depth], &plans));
        }

        // The subtrees report three quarters of the progress, and the levels above them the rest.
        let [columns, rows] = system.dof_map.cells();
        let steps = STEPS_PER_CELL * (columns * rows) as u64;
        let height = tile_depth - subtree_depth;
        let subtrees: Vec<_> = levels[subtree_depth].iter().map(|&root| Subtree::new(&plans, root, height)).collect();
        let mut stage = eliminate_subtrees(system, principal_factor, &subtrees, 3 * steps / 4)?;

        let mut factors = Self { plans, triangles: stored_triangles(system.form), stages: Vec::new() };
        for level in levels[..subtree_depth].iter().rev() {
            let complements = factors.push_stage(stage);
            stage = factors.merge_level(level, complements, machine)?;
            machine.control.advance(steps / 4 / MAX_SUBTREE_DEPTH as u64);
        }
        factors.push_stage(stage);
        Ok(factors)
    }

    /// Keeps the factors of a stage, and returns its Schur complements.
    fn push_stage(&mut self, stage: Vec<Elimination<T>>) -> Vec<Pages<T>> {
        let (factors, complements) = stage.into_iter().map(|done| (done.factors, done.complement)).unzip();
        self.stages.push(factors);
        complements
    }

    /// Eliminates the boxes of one level, given the Schur complements of all their halves in order.
    fn merge_level(
        &self,
        level: &[CellBox],
        complements: Vec<Pages<T>>,
        machine: &Machine,
    ) -> Result<Vec<Elimination<T>>> {
        let mut complements = complements.into_iter();
        let mut tasks = Vec::new();
        for &cell_box in level {
            let halves = self.plans[cell_box.plan].halves.len();
            tasks.push((cell_box, complements.by_ref().take(halves).collect()));
        }
        machine.map(tasks, |(cell_box, of_halves)| self.merge(cell_box, of_halves, machine))
    }

    /// Adds the Schur complements of a box's halves into its front, and eliminates the front.
    fn merge(&self, cell_box: CellBox, of_halves: Vec<Pages<T>>, machine: &Machine) -> Result<Elimination<T>> {
        let plan = &self.plans[cell_box.plan];
        let triangles = self.triangles;
        let mut store = Pages::new(triangles * plan.panel_len())?;
        let mut complement = Pages::new(triangles * plan.kept().pow(2))?;
        let mut front = Front { plan, triangles, panels: &mut store, complement: &mut complement };
        front.clear(machine)?;

        // The memory of the last half's complement is used again as room for the elimination, if it is large enough.
        let mut room = Pages::new(0)?;
        for (half, half_complement) in plan.halves.iter().zip(of_halves) {
            front.add_complement(&half.rows, &half_complement, machine)?;
            room = half_complement;
        }
        if room.len() < front.panels.len() {
            room = Pages::new(front.panels.len())?;
        }
        front.eliminate(&mut room, machine)?;

        let factors = BoxFactors {
            first_column: cell_box.corner[0],
            fronts: vec![StoredFront { cell_box, start: 0 }],
            batches: Vec::new(),
            tiles_start: store.len(),
            store,
        };
        Ok(Elimination { factors, complement })
    }

    /// Adds `A⁻¹ residual` to `values`, and returns the largest change of u. Unknowns that the boundary conditions fix
    /// stay as they are.
    pub fn correct(&self, system: &System<'_>, residual: Vec<Dd>, values: &mut [Dd]) -> Result<f64> {
        let mut pages = Pages::<T>::new(system.dof_map.len())?;
        let vector = &mut pages[..];
        for index in 0..vector.len() {
            vector[index] = entry(&residual, index);
        }
        drop(residual);
        for &index in system.boundary.fixed.keys() {
            vector[index] = T::ZERO;
        }

        for stage in &self.stages {
            self.substitute_stage(system, stage, Self::forward, vector)?;
        }
        for stage in self.stages.iter().rev() {
            self.substitute_stage(system, stage, Self::backward, vector)?;
        }

        for (index, change) in vector.iter().enumerate() {
            add_to::<T>(values, index, change.exact());
        }
        Ok(system.dof_map.largest_u(|index| vector[index].size()))
    }

    /// Substitutes with all boxes of one stage. The boxes that lie above one another are the task of one thread.
    fn substitute_stage(
        &self,
        system: &System<'_>,
        stage: &[BoxFactors<T>],
        substitute: Substitution<T>,
        vector: &mut [T],
    ) -> Result<()> {
        let mut strips: BTreeMap<usize, Vec<&BoxFactors<T>>> = BTreeMap::new();
        for factors in stage {
            strips.entry(factors.first_column).or_default().push(factors);
        }
        let first_columns: Vec<usize> = strips.keys().copied().collect();
        system.dof_map.in_strips(vector, &first_columns, system.machine, &|column, vector| {
            strips[&column].iter().try_for_each(|factors| substitute(self, system, factors, vector))
        })
    }

    /// The [`Substitution`] with `L D`, which takes the fronts in the order of their elimination.
    fn forward(&self, system: &System<'_>, factors: &BoxFactors<T>, vector: &mut [T]) -> Result<()> {
        let strip_origin = system.dof_map.origin([factors.first_column, 0]);
        tile::forward(&factors.batches, &self.plans, factors.tile_store(), vector, strip_origin);

        let mut room = Vec::new();
        for StoredFront { cell_box, start } in &factors.fronts {
            system.machine.control.check()?;
            let lower = &factors.store[*start..];
            let origin = system.dof_map.origin(cell_box.corner) - strip_origin;
            front::forward(&self.plans[cell_box.plan], lower, &mut vector[origin..], &mut room);
        }
        Ok(())
    }

    /// The [`Substitution`] with `Uᵀ`, which takes the fronts in reverse. U is the last triangle that each front
    /// stores.
    fn backward(&self, system: &System<'_>, factors: &BoxFactors<T>, vector: &mut [T]) -> Result<()> {
        let strip_origin = system.dof_map.origin([factors.first_column, 0]);
        let mut room = Vec::new();
        for StoredFront { cell_box, start } in factors.fronts.iter().rev() {
            system.machine.control.check()?;
            let plan = &self.plans[cell_box.plan];
            let upper = &factors.store[start + (self.triangles - 1) * plan.panel_len()..];
            let origin = system.dof_map.origin(cell_box.corner) - strip_origin;
            front::backward(plan, upper, &mut vector[origin..], &mut room);
        }

        tile::backward(&factors.batches, &self.plans, factors.tile_store(), self.triangles, vector, strip_origin);
        Ok(())
    }
}

/// Eliminates subtrees side by side. Together they report `steps` steps of progress.
fn eliminate_subtrees<T: NativeScalar>(
    system: &System<'_>,
    principal_factor: f64,
    subtrees: &[Subtree<'_>],
    steps: u64,
) -> Result<Vec<Elimination<T>>> {
    let tables = Tabulation::<T>::new(system, &system.form.coefficients)?;
    let idle_workspaces: Mutex<Vec<Workspace<'_, T>>> = Mutex::default();
    system.machine.map(subtrees, |subtree| {
        let idle = lock(&idle_workspaces).pop();
        let mut workspace = match idle {
            Some(workspace) => workspace,
            None => Workspace::new(&tables, subtrees)?,
        };
        let elimination = subtree.eliminate(system, principal_factor, &mut workspace)?;
        lock(&idle_workspaces).push(workspace);
        system.machine.control.advance(steps / subtrees.len() as u64);
        Ok(elimination)
    })
}
