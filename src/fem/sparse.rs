//! An assembled system as a sparse matrix and dense vectors of the faer library, with the operations that its solvers
//! share.
//!
//! The iterative solvers square their numbers, which could leave the range of single precision. They therefore scale
//! matrices and vectors by powers of two, which changes no digit.

use faer::dyn_stack::{MemBuffer, StackReq};
use faer::sparse::linalg::matmul::sparse_dense_matmul;
use faer::sparse::{CreationError, FaerError, SparseColMat, Triplet};
use faer::traits::math_utils::{from_f64, mul_pow2, one, zero};
use faer::{Accum, ColMut, ColRef, Par};

use super::FaerScalar;
use crate::scalar::binade;
use crate::support::error::{Error, ErrorKind, Limit, Result};

/// A sparse matrix in faer's counterpart of the number type `T`.
pub type Matrix<T> = SparseColMat<usize, <T as FaerScalar>::Faer>;
/// A vector in faer's counterpart of the number type `T`.
pub type DenseVector<T> = Vec<<T as FaerScalar>::Faer>;

/// A value to add to one entry of a matrix.
#[derive(Clone, Copy, Debug)]
pub struct MatrixEntry<T> {
    pub row: usize,
    pub column: usize,
    pub value: T,
}

/// A square linear system.
pub struct Assembled<T> {
    /// The entries of the matrix, in any order. Entries in the same row and column add up.
    pub entries: Vec<MatrixEntry<T>>,
    /// The right-hand side.
    pub load: Vec<T>,
}

/// The error of any solver whose elimination breaks down. Callers put the name of the mesh before its message.
pub fn singular() -> Error {
    Error::new(ErrorKind::Singular, "its matrix is singular, or a formula is not finite at one of its points")
}

/// The error for a matrix that faer has no memory for, or cannot index. It is a limit, since a larger mesh would fail
/// too.
pub fn too_large(why: FaerError) -> Error {
    match why {
        FaerError::OutOfMemory => Limit::Allocation.into(),
        _ => Error::new(ErrorKind::Limit, "its sparse matrix has too many entries to index"),
    }
}

/// Allocates the working memory that a routine of faer's asks for.
pub fn scratch(needed: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(needed).map_err(|_| Limit::Allocation.into())
}

/// Builds a matrix from entries, adding up those in the same row and column.
pub fn matrix<T: FaerScalar>(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = MatrixEntry<T>>,
) -> Result<Matrix<T>> {
    let triplets: Vec<_> = entries.map(|entry| Triplet::new(entry.row, entry.column, entry.value.to_faer())).collect();
    SparseColMat::try_new_from_triplets(rows, columns, &triplets).map_err(|why| match why {
        CreationError::Generic(why) => too_large(why),
        CreationError::OutOfBounds { .. } => {
            Error::new(ErrorKind::Computation, "an entry lies outside its sparse matrix")
        }
    })
}

pub fn to_faer<T: FaerScalar>(vector: &[T]) -> DenseVector<T> {
    vector.iter().map(|value| value.to_faer()).collect()
}

pub fn from_faer<T: FaerScalar>(vector: &[T::Faer]) -> Vec<T> {
    vector.iter().map(|&value| T::from_faer(value)).collect()
}

/// The product of a matrix and a vector.
pub fn times<T: FaerScalar>(matrix: &Matrix<T>, x: &[T::Faer]) -> DenseVector<T> {
    let mut product = vec![zero(); matrix.nrows()];
    let target = ColMut::from_slice_mut(&mut product).as_mat_mut();
    sparse_dense_matmul(target, Accum::Replace, matrix.as_ref(), ColRef::from_slice(x).as_mat(), one(), Par::Seq);
    product
}

/// The difference of two vectors.
pub fn minus<T: FaerScalar>(a: &[T::Faer], b: &[T::Faer]) -> DenseVector<T> {
    a.iter().zip(b).map(|(&a, &b)| a - b).collect()
}

/// The binary exponent of the largest value, rounded down to an even number. Norms of the scaled values, which take a
/// square root, are then scaled exactly too.
pub fn exponent<T: FaerScalar>(values: &[T::Faer]) -> i32 {
    let largest = values.iter().map(|&value| T::from_faer(value).size()).fold(0.0, f64::max);
    libm::ilogb(binade(largest)).div_euclid(2) * 2
}

/// Multiplies by 2^`exponent`. The product is taken in two steps, since that power itself may be out of range.
pub fn scale<T: FaerScalar>(values: &mut [T::Faer], exponent: i32) {
    let first = from_f64(libm::scalbn(1.0, exponent / 2));
    let second = from_f64(libm::scalbn(1.0, exponent - exponent / 2));
    for value in values {
        *value = mul_pow2(&mul_pow2(value, &first), &second);
    }
}

/// Divides a matrix by the power of two that brings its largest entry near 1, and returns the exponent of that power.
pub fn normalize<T: FaerScalar>(matrix: &mut Matrix<T>) -> i32 {
    let exponent = exponent::<T>(matrix.val());
    scale::<T>(matrix.val_mut(), -exponent);
    exponent
}
