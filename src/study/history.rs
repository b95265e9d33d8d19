//! The meshes of one series that have been measured, as curves to judge.

use crate::analysis::{Curve, Resolution, Theory};
use crate::finding::Finding;
use crate::problem::{Options, PerVariable, Split, Variable};
use crate::source::{Family, Measurement, Mesh};
use crate::support::error::Result;

/// Meshes up to this many DoFs are split into truncation and round-off unasked.
pub const CHEAP_DOFS: u64 = 10_000;
/// So many singular meshes are no accident.
pub const MAX_SINGULAR: u32 = 4;

pub struct History {
    pub family: Box<dyn Family>,
    /// From coarse to fine.
    pub measurements: Vec<Measurement>,
    theories: PerVariable<Theory>,
    epsilon: f64,
}

impl History {
    pub fn new(family: Box<dyn Family>, options: &Options) -> Self {
        let theories = PerVariable::from_fn(|variable| family.theory(variable));
        Self { family, measurements: Vec::new(), theories, epsilon: options.precision.epsilon() }
    }

    /// Solves a further mesh.
    pub fn add(&mut self, mesh: Mesh, split: Split) -> Result<&Measurement> {
        let splits = match split {
            Split::Auto => self.family.largest_dofs(mesh) <= CHEAP_DOFS,
            Split::Always => true,
            Split::Never => false,
        };
        let measurement = if splits { self.family.split(mesh) } else { self.family.measure(mesh) }?;
        Ok(self.measurements.push_mut(measurement))
    }

    /// The absolute errors of a variable that the element has.
    pub fn curve(&self, variable: Variable) -> Curve {
        let samples = self.measurements.iter().filter_map(|measurement| measurement.sample(variable, self.epsilon));
        Curve { theory: self.theories[variable], samples: samples.collect() }
    }

    pub fn is_resolved(&self) -> bool {
        self.measurements.last().is_some_and(|last| last.resolution == Resolution::Resolved)
    }

    /// Why the error of a variable is not falling on the last mesh.
    pub fn why_not_converging(&self, variable: Variable) -> Finding {
        if self.theories[variable].may_stall {
            Finding::Stalled { variables: vec![variable] }
        } else if self.is_resolved() {
            Finding::NoSteadyOrder { variables: vec![variable] }
        } else {
            Finding::Unresolved { cells: self.family.resolving_mesh().divisions().into() }
        }
    }
}
