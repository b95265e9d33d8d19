//! The meshes of one series (a method and a degree) that have been measured so far.
//!
//! The search for a floor by brute force (`ladder.rs`) and its prediction (`predict.rs`) both solve level after level,
//! and after each they look at the error curves so far. The [`History`] holds the measurements, and turns them into one
//! [`Curve`] for each variable.

use crate::analysis::{Curve, Resolution};
use crate::finding::Finding;
use crate::problem::{MeasuredVariable, Options, Split};
use crate::source::{Family, Measurement, Mesh};
use crate::support::error::Result;

/// The errors of meshes with up to this many DoFs are split into truncation and round-off without being asked for.
pub const CHEAP_DOFS: u64 = 10_000;
/// A coarse mesh can be singular by accident, and is skipped. A series is given up after this many singular meshes.
pub const MAX_SINGULAR: u32 = 4;

/// The meshes of one series, and the measurements of those that have been solved.
pub struct History {
    pub family: Box<dyn Family>,
    /// The measurements, from coarse to fine.
    pub measurements: Vec<Measurement>,
    /// The machine epsilon of the working precision.
    epsilon: f64,
}

impl History {
    pub fn new(family: Box<dyn Family>, options: &Options) -> Self {
        Self { family, measurements: Vec::new(), epsilon: options.precision.epsilon() }
    }

    /// Solves and measures a mesh that is finer than all before it.
    pub fn add(&mut self, mesh: Mesh, split: Split) -> Result<&Measurement> {
        let splits = match split {
            Split::Auto => self.family.largest_dofs(mesh) <= CHEAP_DOFS,
            Split::Always => true,
            Split::Never => false,
        };
        let measurement = if splits { self.family.split(mesh)? } else { self.family.measure(mesh)? };
        Ok(self.measurements.push_mut(measurement))
    }

    /// The absolute errors of a variable that the element has.
    pub fn curve(&self, variable: MeasuredVariable) -> Curve {
        let samples = self.measurements.iter().filter_map(|measurement| measurement.sample(variable, self.epsilon));
        Curve { theory: self.family.theory(variable), samples: samples.collect() }
    }

    /// The finest mesh so far, or the base mesh if none has been measured.
    pub fn last_mesh(&self) -> Mesh {
        self.measurements.last().map_or(Mesh::BASE, |last| last.mesh)
    }

    /// True if the finest mesh so far resolves the problem's waves and layers.
    pub fn is_resolved(&self) -> bool {
        self.measurements.last().is_some_and(|last| last.resolution == Resolution::Resolved)
    }

    /// The likely reason why the error of a variable is not falling on the finest mesh so far.
    pub fn why_not_converging(&self, variable: MeasuredVariable) -> Finding {
        if self.family.theory(variable).may_stall {
            Finding::Stalled { variables: vec![variable] }
        } else if self.is_resolved() {
            Finding::NoSteadyOrder { variables: vec![variable] }
        } else {
            unresolved(&*self.family)
        }
    }
}

/// The finding that a mesh of this family is too coarse for the problem, with the cells that it would take.
pub fn unresolved(family: &dyn Family) -> Finding {
    Finding::Unresolved { cells: family.resolving_mesh().divisions().into() }
}
