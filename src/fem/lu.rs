//! The sparse LU factorisation that stands in for UMFPACK, which Liu et al. use.
//!
//! The factorisation is simplicial (column by column), as the faer library itself would choose for a narrow band.
//! Asking for it by name keeps faer's supernodal factorisation from being compiled for six number types.

use faer::dyn_stack::MemStack;
use faer::perm::PermRef;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::linalg::{LuError, colamd};
use faer::{ColMut, Conj, Par};

use super::FaerScalar;
use super::sparse::{Assembled, DenseVector, Matrix, from_faer, matrix, scratch, singular, to_faer, too_large};
use crate::support::error::{Error, Result};

/// The factors `P A Q = L U`. The rows are permuted by pivoting, and the columns to reduce fill-in.
pub struct Lu<T: FaerScalar> {
    factors: SimplicialLu<usize, T::Faer>,
    rows: Permutation,
    columns: Permutation,
}

/// A permutation with its inverse, as faer wants it.
struct Permutation {
    forward: Vec<usize>,
    inverse: Vec<usize>,
}

impl Permutation {
    /// Room for faer to write a permutation into.
    fn blank(size: usize) -> Self {
        Self { forward: vec![0; size], inverse: vec![0; size] }
    }

    fn view(&self) -> PermRef<'_, usize> {
        PermRef::new_checked(&self.forward, &self.inverse, self.forward.len())
    }
}

impl<T: FaerScalar> Lu<T> {
    /// Factorises a square matrix.
    pub fn new(matrix: &Matrix<T>) -> Result<Self> {
        let size = matrix.nrows();
        let for_ordering = colamd::order_scratch::<usize>(size, size, matrix.compute_nnz());
        let for_factors = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, T::Faer>(size, size);
        let mut memory = scratch(for_ordering.or(for_factors))?;
        let stack = MemStack::new(&mut memory);

        let mut columns = Permutation::blank(size);
        colamd::order(&mut columns.forward, &mut columns.inverse, matrix.symbolic(), colamd::Control::default(), stack)
            .map_err(too_large)?;

        let mut rows = Permutation::blank(size);
        let mut factors = SimplicialLu::new();
        simplicial::factorize_simplicial_numeric_lu(
            &mut rows.forward,
            &mut rows.inverse,
            &mut factors,
            matrix.as_ref(),
            columns.view(),
            stack,
        )
        .map_err(failure)?;
        Ok(Self { factors, rows, columns })
    }

    /// Solves `A x = load`.
    pub fn solve(&self, mut load: DenseVector<T>) -> Result<DenseVector<T>> {
        let right_hand_sides = 1;
        let needed = simplicial::solve_in_place_scratch::<usize, T::Faer>(load.len(), right_hand_sides, Par::Seq);
        let mut memory = scratch(needed)?;
        self.factors.solve_in_place_with_conj(
            self.rows.view(),
            self.columns.view(),
            Conj::No,
            ColMut::from_slice_mut(&mut load).as_mat_mut(),
            Par::Seq,
            MemStack::new(&mut memory),
        );
        Ok(load)
    }
}

fn failure(why: LuError) -> Error {
    match why {
        LuError::SymbolicSingular { .. } => singular(),
        LuError::Generic(why) => too_large(why),
    }
}

/// Factorises a system and solves it once.
pub fn solve<T: FaerScalar>(system: Assembled<T>) -> Result<Vec<T>> {
    let Assembled { entries, load } = system;
    let lu = Lu::<T>::new(&matrix(load.len(), load.len(), entries.into_iter())?)?;
    let solution = lu.solve(to_faer(&load))?;
    Ok(from_faer(&solution))
}

#[cfg(test)]
mod tests {
    use faer::dyn_stack::StackReq;
    use faer::sparse::FaerError;

    use super::*;
    use crate::fem::MatrixEntry;
    use crate::support::error::{ErrorKind, Limit};

    #[test]
    fn running_out_of_memory_is_a_limit_and_no_singularity() {
        assert_eq!(failure(LuError::Generic(FaerError::OutOfMemory)).limit(), Some(Limit::Allocation));
        assert_eq!(scratch(StackReq::new::<u8>(1 << 62)).err().map(|error| error.kind()), Some(ErrorKind::Limit));

        let entries = (0..2).map(|row| MatrixEntry { row, column: 0, value: 1.0 }).collect();
        let empty_column = Assembled { entries, load: vec![1.0f64; 2] };
        assert_eq!(solve(empty_column).unwrap_err().kind(), ErrorKind::Singular);
    }
}
