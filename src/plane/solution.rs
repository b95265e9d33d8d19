//! A finite element solution on a rectangle: a mesh, and a coefficient for each of its unknowns.
//!
//! The coefficients are kept in double-double, whatever precision they were computed in. So one type serves all
//! precisions, and a solution can be subtracted from its refined version to leave the round-off.

use std::sync::Arc;

use super::form::WeakForm;
use super::mesh::{DofMap, add_to, entry};
use crate::scalar::{ComplexDd, Dd, Scalar};

/// A function of an element's spaces on a mesh.
#[derive(Clone, Debug)]
pub struct Solution {
    pub dof_map: DofMap,
    /// A global vector, laid out as by [`zeros`](super::mesh::zeros).
    pub values: Vec<Dd>,
    /// The weak form that was solved. The mixed method needs its d⁻¹ to turn the flux into grad u.
    pub form: Arc<WeakForm>,
}

impl Solution {
    pub fn is_complex(&self) -> bool {
        self.dof_map.is_complex(&self.values)
    }

    /// The coefficient with this global index.
    pub fn value(&self, index: usize) -> ComplexDd {
        self.dof_map.value(&self.values, index)
    }

    /// The largest absolute value of u at any node.
    pub fn size(&self) -> f64 {
        if self.is_complex() {
            self.dof_map.largest_u(|index| entry::<ComplexDd>(&self.values, index).size())
        } else {
            self.dof_map.largest_u(|index| self.values[index].size())
        }
    }

    /// This solution minus another on the same mesh.
    pub fn less(&self, other: &Self) -> Self {
        let values = self.values.iter().zip(&other.values).map(|(&own, &other)| own - other).collect();
        Self { dof_map: self.dof_map.clone(), values, form: Arc::clone(&self.form) }
    }

    /// Adds a constant to u. The Lagrange multipliers of the mixed method are of no further use, and stay as they are.
    pub fn add_constant(&mut self, constant: ComplexDd) {
        let is_complex = self.is_complex();
        for index in self.dof_map.ranges_of_u().flatten() {
            if is_complex {
                add_to::<ComplexDd>(&mut self.values, index, constant);
            } else {
                add_to::<Dd>(&mut self.values, index, constant);
            }
        }
    }
}
