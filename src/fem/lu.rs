//! The sparse LU factorisation that stands in for the paper's UMFPACK.
//!
//! It goes column by column, as faer itself chooses to for a narrow band. Asking for that by name keeps faer's other
//! way, by dense blocks, from being compiled for six number types.

use faer::dyn_stack::MemStack;
use faer::perm::PermRef;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::linalg::{LuError, colamd};
use faer::{ColMut, Conj, Par};

use super::FaerScalar;
use super::sparse::{Assembled, DenseVector, Matrix, column, matrix, scratch, singular, too_large, values};
use crate::support::error::{Error, Result};

pub struct Lu<T: FaerScalar> {
    factors: SimplicialLu<usize, T::Faer>,
    rows: Permutation,
    columns: Permutation,
}

struct Permutation {
    forward: Vec<usize>,
    inverse: Vec<usize>,
}

impl Permutation {
    fn blank(size: usize) -> Self {
        Self { forward: vec![0; size], inverse: vec![0; size] }
    }

    fn view(&self) -> PermRef<'_, usize> {
        PermRef::new_checked(&self.forward, &self.inverse, self.forward.len())
    }
}

impl<T: FaerScalar> Lu<T> {
    pub fn new(matrix: &Matrix<T>) -> Result<Self> {
        let size = matrix.nrows();
        let (mut factors, mut rows, mut columns) =
            (SimplicialLu::new(), Permutation::blank(size), Permutation::blank(size));
        let ordering = colamd::order_scratch::<usize>(size, size, matrix.compute_nnz());
        let factoring = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, T::Faer>(size, size);
        let mut memory = scratch(ordering.or(factoring))?;
        let stack = MemStack::new(&mut memory);
        colamd::order(&mut columns.forward, &mut columns.inverse, matrix.symbolic(), colamd::Control::default(), stack)
            .map_err(too_large)?;
        let Permutation { forward, inverse } = &mut rows;
        simplicial::factorize_simplicial_numeric_lu(
            forward,
            inverse,
            &mut factors,
            matrix.as_ref(),
            columns.view(),
            stack,
        )
        .map_err(failure)?;
        Ok(Self { factors, rows, columns })
    }

    pub fn solve(&self, mut load: DenseVector<T>) -> Result<DenseVector<T>> {
        let mut memory = scratch(simplicial::solve_in_place_scratch::<usize, T::Faer>(load.len(), 1, Par::Seq))?;
        let (rows, columns, stack) = (self.rows.view(), self.columns.view(), MemStack::new(&mut memory));
        self.factors.solve_in_place_with_conj(
            rows,
            columns,
            Conj::No,
            ColMut::from_slice_mut(&mut load).as_mat_mut(),
            Par::Seq,
            stack,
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

pub fn solve<T: FaerScalar>(Assembled { entries, load }: Assembled<T>) -> Result<Vec<T>> {
    let lu = Lu::<T>::new(&matrix(load.len(), load.len(), entries.into_iter())?)?;
    Ok(values(&lu.solve(column(&load))?))
}

#[cfg(test)]
mod tests {
    use faer::dyn_stack::StackReq;
    use faer::sparse::FaerError;

    use super::*;
    use crate::support::error::{ErrorKind, Limit};

    #[test]
    fn running_out_of_memory_is_a_limit_and_no_singularity() {
        assert_eq!(failure(LuError::Generic(FaerError::OutOfMemory)).limit(), Some(Limit::Allocation));
        assert_eq!(scratch(StackReq::new::<u8>(1 << 62)).err().map(|error| error.kind()), Some(ErrorKind::Limit));
        let empty_column = Assembled { entries: vec![(0, 0, 1.0), (1, 0, 1.0)], load: vec![1.0f64; 2] };
        assert_eq!(solve(empty_column).unwrap_err().kind(), ErrorKind::Singular);
    }
}
