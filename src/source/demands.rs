//! What a problem demands of a mesh before its errors mean anything, and how rough data lower their order.
//!
//! The errors on a mesh that is too coarse can fall at any rate, or look small by accident. So the survey, which
//! examines a problem beforehand, counts the points that it takes to sample the data, that is the coefficients and f,
//! and to resolve the solution. These counts give the coarsest trustworthy mesh for each method
//! and degree.

use super::mesh::Mesh;
use crate::analysis::{Resolution, Roughness};
use crate::fem::Series;
use crate::problem::{PerVariable, Reference, Variable};

/// The highest orders in h of u and its two derivatives, if the diffusion coefficient d jumps inside a cell.
const ORDERS_BESIDE_A_JUMP: PerVariable<f64> = PerVariable::new(1.0, 0.5, 0.0);

/// The quadrature is taken to have this many more points in a cell than the degree.
const EXTRA_POINTS: usize = 2;

/// How fine a mesh must be. Each number is counted along one cell of the base mesh.
#[derive(Clone, Copy, Debug)]
pub struct Demands {
    /// The quadrature points that it takes to sample the variation of the data.
    pub data_points: f64,
    /// The cells that it takes to notice every jump and kink.
    pub rough_cells: u64,
    /// The nodes that it takes to follow the equation's own waves and layers.
    pub wave_points: f64,
}

impl Demands {
    /// The coarsest mesh whose quadrature samples every feature of the data.
    fn sampling_mesh(self, series: Series) -> Mesh {
        let cells = (self.data_points / (series.degree + EXTRA_POINTS) as f64).ceil() as u64;
        Mesh::divided(cells.max(self.rough_cells))
    }

    /// The coarsest mesh that samples the data, and also follows the waves and layers.
    pub fn resolving_mesh(self, series: Series) -> Mesh {
        let cells = (self.wave_points / series.degree as f64).ceil() as u64;
        self.sampling_mesh(series).max(Mesh::divided(cells))
    }

    /// Which of the demands a mesh meets.
    pub fn resolution(self, series: Series, mesh: Mesh) -> Resolution {
        if mesh >= self.resolving_mesh(series) {
            Resolution::Resolved
        } else if mesh >= self.sampling_mesh(series) {
            Resolution::SamplesData
        } else {
            Resolution::MissesData
        }
    }
}

/// A kink or a jump of the data that lies inside a cell on every mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RoughData {
    /// A formula has a kink, or a formula other than d jumps.
    Mild,
    /// d jumps, so that the gradient of the solution does too.
    JumpOfD,
}

impl RoughData {
    /// What such data do to the errors of a variable, when those are measured against this reference.
    pub fn effect(self, variable: Variable, reference: Reference) -> Roughness {
        Roughness {
            highest_order: if self == Self::JumpOfD { ORDERS_BESIDE_A_JUMP[variable] } else { f64::INFINITY },
            may_underestimate: reference == Reference::Finer,
        }
    }
}
