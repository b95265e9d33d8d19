//! A finite element solution on a rectangle. Whatever its precision, it is kept in double-double.

use std::sync::Arc;

use super::form::WeakForm;
use super::mesh::{DofMap, entry};
use crate::scalar::{ComplexDd, Dd, Scalar};

#[derive(Clone, Debug)]
pub struct Solution {
    pub dof_map: DofMap,
    pub values: Vec<Dd>,
    pub form: Arc<WeakForm>,
}

impl Solution {
    pub fn is_complex(&self) -> bool {
        self.values.len() > self.dof_map.len()
    }

    pub fn value(&self, place: usize) -> ComplexDd {
        if self.is_complex() { entry(&self.values, place) } else { self.values[place].into() }
    }

    /// The largest size of u at any node.
    pub fn size(&self) -> f64 {
        if self.is_complex() {
            self.dof_map.largest_u(|place| entry::<ComplexDd>(&self.values, place).size())
        } else {
            self.dof_map.largest_u(|place| self.values[place].size())
        }
    }

    /// Another solution on the same mesh.
    pub fn with_values(&self, values: Vec<Dd>) -> Self {
        Self { dof_map: self.dof_map.clone(), values, form: Arc::clone(&self.form) }
    }

    pub fn less(&self, other: &Self) -> Self {
        self.with_values(self.values.iter().zip(&other.values).map(|(&own, &theirs)| own - theirs).collect())
    }

    /// To u alone. The multipliers of the mixed method are of no further use.
    pub fn add_constant(&mut self, constant: ComplexDd) {
        let parts = if self.is_complex() { vec![constant.re, constant.im] } else { vec![constant.re] };
        for place in self.dof_map.stretches_of_u().flatten() {
            for (value, &part) in self.values[parts.len() * place..].iter_mut().zip(&parts) {
                *value = *value + part;
            }
        }
    }
}
