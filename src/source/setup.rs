//! One series (a method and a degree) on one problem, as far as that does not depend on the dimension or the number
//! type: the sizes of its meshes, which of them resolve the problem, and what theory expects of their errors.
//!
//! A *ladder* is a sequence of meshes, each with cells half as wide as the one before. The *base mesh* is the coarsest,
//! at level 0.

use std::sync::Arc;

use super::demands::{Demands, RoughData};
use super::measurement::TrueError;
use super::mesh::{FIRST_LEVEL, Mesh};
use crate::analysis::{Resolution, Theory};
use crate::fem::Series;
use crate::problem::{MeasuredVariable, Options, Reference, Variable, VariableMap};
use crate::support::machine::Machine;
use crate::support::text::count;

/// What the driver and the solver of a family both know.
#[derive(Clone, Debug)]
pub struct Setup {
    pub series: Series,
    pub options: Options,
    /// What a ladder measures errors against.
    pub reference: Reference,
    pub machine: Arc<Machine>,
    /// The axes of the base mesh: one for an interval, and two for a rectangle.
    pub axes: Vec<Axis>,
    /// Counts the unknowns of this series on a mesh, given its cells along each axis.
    pub count_unknowns: fn(Series, &[u64]) -> u64,
    pub is_complex: bool,
    /// What the problem demands of a mesh. An adapted base mesh resolves the problem already, and has no demands.
    pub demands: Option<Demands>,
    /// How the data jump or kink inside the cells of these meshes, if they do.
    pub rough_data: Option<RoughData>,
    /// How far the problem amplifies a rounding; about 1 unless it is close to singular.
    pub amplification: f64,
    /// Whether errors are measured against an `exact` that visibly fails to solve the problem.
    pub exact_is_wrong: bool,
}

/// One direction of the base mesh.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub length: f64,
    pub cells: u64,
}

impl Setup {
    /// The cells of a mesh along each axis.
    pub fn cells_along(&self, mesh: Mesh) -> Vec<u64> {
        self.axes.iter().map(|axis| axis.cells.saturating_mul(mesh.divisions())).collect()
    }

    pub fn cells(&self, mesh: Mesh) -> u64 {
        self.cells_along(mesh).into_iter().fold(1, u64::saturating_mul)
    }

    /// The paper of Liu et al. counts a complex unknown as two DoFs, and its round-off constant α_R refers to that
    /// count.
    pub fn dofs_per_unknown(&self) -> u64 {
        if self.is_complex { 2 } else { 1 }
    }

    pub fn dofs(&self, mesh: Mesh) -> u64 {
        let unknowns = (self.count_unknowns)(self.series, &self.cells_along(mesh));
        unknowns.saturating_mul(self.dofs_per_unknown())
    }

    /// The mesh that a ladder measures this mesh against, if the reference is the finer mesh.
    pub fn finer(&self, mesh: Mesh) -> Option<Mesh> {
        (self.reference == Reference::Finer).then(|| mesh.refined())
    }

    pub fn resolution(&self, mesh: Mesh) -> Resolution {
        self.demands.map_or(Resolution::Resolved, |demands| demands.resolution(self.series, mesh))
    }

    /// The coarsest mesh that is [`Resolution::Resolved`].
    pub fn resolving_mesh(&self) -> Mesh {
        self.demands.map_or(Mesh::BASE, |demands| demands.resolving_mesh(self.series))
    }

    /// A rough L2 norm of a derivative, for a solution whose values are of this size and vary over the shortest axis.
    pub fn magnitude(&self, size: f64, derivative: Variable) -> f64 {
        let lengths = self.axes.iter().map(|axis| axis.length);
        let domain_size: f64 = lengths.clone().product();
        let shortest = lengths.fold(f64::INFINITY, f64::min);
        let mut magnitude = size * domain_size.sqrt();
        for _ in 0..derivative as usize {
            magnitude /= shortest;
        }
        magnitude
    }

    /// What theory expects of the errors of a derivative with the direct solver. Each dimension adds what it knows of
    /// its other solvers, its precisions and `exact`.
    pub fn theory(&self, derivative: Variable) -> Theory {
        Theory {
            dimension: self.axes.len() as u32,
            order: self.series.order(derivative).unwrap_or(0.0),
            round_off_growth: self.series.round_off_order(),
            direct_round_off_growth: self.series.round_off_order(),
            amplification: self.amplification,
            first_h: Mesh::at_level(FIRST_LEVEL).h(),
            dofs_without_cells: self.dofs_per_unknown() as f64,
            split_noise: 0.0,
            measuring_noise: 0.0,
            may_be_exact: true,
            may_stall: self.exact_is_wrong,
            roughness: self.rough_data.map(|rough| rough.effect(derivative, self.reference)),
        }
    }

    /// True errors as a ladder records them: every derivative that the element has, with NaN where the error is
    /// unknown.
    pub fn errors_or_nan(&self, errors: &VariableMap<TrueError>) -> VariableMap<f64> {
        VariableMap::from_fn(&MeasuredVariable::all_derivatives(), |variable| {
            let error = errors.get(variable).map_or(f64::NAN, |true_error| true_error.error);
            self.series.has(variable.highest_derivative).then_some(error)
        })
    }

    /// Tells whoever watches the progress that a mesh is about to be solved, in this many steps.
    pub fn announce(&self, mesh: Mesh, detail: &str, steps: u64) {
        let activity = format!("{}, {} DoFs{detail}", self.series, count(self.dofs(mesh)));
        self.machine.control.begin(activity, steps);
    }
}
