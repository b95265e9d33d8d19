//! A whole system as a sparse matrix, for faer's solvers.

use faer::Mat;
use faer::sparse::{SparseColMat, Triplet};

use super::FaerScalar;
use crate::error::{Error, ErrorKind, Result};

pub type Matrix<T> = SparseColMat<usize, <T as FaerScalar>::Faer>;
pub type Column<T> = Mat<<T as FaerScalar>::Faer>;

/// The row, column and value of each entry, and the right-hand side. Entries at the same place add up.
pub struct Assembled<T> {
    pub entries: Vec<(usize, usize, T)>,
    pub load: Vec<T>,
}

pub fn singular() -> Error {
    Error::new(ErrorKind::Singular, "its matrix is singular, or a formula is not finite at one of its points")
}

pub fn matrix<T: FaerScalar>(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, T)>,
) -> Result<Matrix<T>> {
    let triplets: Vec<_> = entries.map(|(row, column, value)| Triplet::new(row, column, value.to_faer())).collect();
    SparseColMat::try_new_from_triplets(rows, columns, &triplets)
        .map_err(|why| Error::new(ErrorKind::Limit, format!("its sparse matrix cannot be stored: {why}")))
}

pub fn column<T: FaerScalar>(values: &[T]) -> Column<T> {
    Mat::from_fn(values.len(), 1, |row, _| values[row].to_faer())
}

pub fn values<T: FaerScalar>(column: &Column<T>) -> Vec<T> {
    column.col(0).iter().map(|&value| T::from_faer(value)).collect()
}
