//! Values that belong to cells.

use super::mesh::CHUNK;
use crate::scalar::Scalar;

/// A right-hand side, cell by cell.
pub type Loads<T> = CellValues<T>;

/// A fixed number of values for each cell, held in chunks.
#[derive(Clone)]
pub struct CellValues<T: Scalar> {
    pub width: usize,
    pub chunks: Vec<Vec<T::Lanes>>,
}

impl<T: Scalar> CellValues<T> {
    #[inline(always)]
    pub fn batch(&self, batch: usize) -> &[T::Lanes] {
        &self.chunks[batch / CHUNK][batch % CHUNK * self.width..][..self.width]
    }

    pub fn batch_mut(&mut self, batch: usize) -> &mut [T::Lanes] {
        &mut self.chunks[batch / CHUNK][batch % CHUNK * self.width..][..self.width]
    }
}
