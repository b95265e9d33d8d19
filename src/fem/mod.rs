//! What finite elements have in common in any dimension: quadrature and bases.

mod basis;
mod quadrature;

pub use basis::{Basis, Shape, on_differences};
pub use quadrature::{Rule, lobatto_points};

pub use crate::interval::Series;
