//! A whole system as a sparse matrix, for faer's solvers.

use faer::sparse::linalg::matmul::sparse_dense_matmul;
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::math_utils::{one, zero};
use faer::{Accum, ColMut, ColRef, Par};

use super::FaerScalar;
use crate::error::{Error, ErrorKind, Result};

pub type Matrix<T> = SparseColMat<usize, <T as FaerScalar>::Faer>;
pub type DenseVector<T> = Vec<<T as FaerScalar>::Faer>;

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

pub fn column<T: FaerScalar>(values: &[T]) -> DenseVector<T> {
    values.iter().map(|value| value.to_faer()).collect()
}

pub fn values<T: FaerScalar>(column: &[T::Faer]) -> Vec<T> {
    column.iter().map(|&value| T::from_faer(value)).collect()
}

pub fn times<T: FaerScalar>(matrix: &Matrix<T>, x: &[T::Faer]) -> DenseVector<T> {
    let mut product = vec![zero(); matrix.nrows()];
    let (out, x) = (ColMut::from_slice_mut(&mut product).as_mat_mut(), ColRef::from_slice(x).as_mat());
    sparse_dense_matmul(out, Accum::Replace, matrix.as_ref(), x, one(), Par::Seq);
    product
}

pub fn minus<T: FaerScalar>(a: &[T::Faer], b: &[T::Faer]) -> DenseVector<T> {
    a.iter().zip(b).map(|(&a, &b)| a - b).collect()
}
