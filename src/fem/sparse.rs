//! A whole system as a sparse matrix, for faer's solvers.

use faer::dyn_stack::{MemBuffer, StackReq};
use faer::sparse::linalg::matmul::sparse_dense_matmul;
use faer::sparse::{CreationError, FaerError, SparseColMat, Triplet};
use faer::traits::math_utils::{from_f64, mul_pow2, one, zero};
use faer::{Accum, ColMut, ColRef, Par};

use super::FaerScalar;
use crate::scalar::binade;
use crate::support::error::{Error, ErrorKind, Limit, Result};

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

/// Either way the mesh is too large, and a larger one would fare no better.
pub fn too_large(why: FaerError) -> Error {
    match why {
        FaerError::OutOfMemory => Limit::Allocation.into(),
        _ => Error::new(ErrorKind::Limit, "its sparse matrix has too many entries to index"),
    }
}

pub fn scratch(needed: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(needed).map_err(|_| Limit::Allocation.into())
}

pub fn matrix<T: FaerScalar>(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, T)>,
) -> Result<Matrix<T>> {
    let triplets: Vec<_> = entries.map(|(row, column, value)| Triplet::new(row, column, value.to_faer())).collect();
    SparseColMat::try_new_from_triplets(rows, columns, &triplets).map_err(|why| match why {
        CreationError::Generic(why) => too_large(why),
        CreationError::OutOfBounds { .. } => {
            Error::new(ErrorKind::Computation, "an entry lies outside its sparse matrix")
        }
    })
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

/// The power of two of the largest value. It is even, so that a square root of the scale rounds nothing either.
pub fn exponent<T: FaerScalar>(values: &[T::Faer]) -> i32 {
    let largest = values.iter().map(|&value| T::from_faer(value).size()).fold(0.0, f64::max);
    libm::ilogb(binade(largest)).div_euclid(2) * 2
}

/// Multiplies by 2^`exponent`. It takes two steps, since that power itself may be out of range.
pub fn scale<T: FaerScalar>(values: &mut [T::Faer], exponent: i32) {
    let [first, second] = [exponent / 2, exponent - exponent / 2].map(|half| from_f64(libm::scalbn(1.0, half)));
    for value in values {
        *value = mul_pow2(&mul_pow2(value, &first), &second);
    }
}

/// Brings the largest entry near 1, and returns the power of two that it divided by.
pub fn normalize<T: FaerScalar>(matrix: &mut Matrix<T>) -> i32 {
    let exponent = exponent::<T>(matrix.val());
    scale::<T>(matrix.val_mut(), -exponent);
    exponent
}
