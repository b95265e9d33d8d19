//! The sparse LU factorisation that stands in for the paper's UMFPACK.
//!
//! It goes column by column, as faer itself chooses to for a narrow band. Asking for that by name keeps faer's other
//! way, by dense blocks, from being compiled for six number types.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::colamd;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::{ColMut, Conj, Par};

use super::FaerScalar;
use super::sparse::{Assembled, DenseVector, Matrix, column, matrix, singular, values};
use crate::error::Result;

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
        let mut memory = MemBuffer::try_new(ordering.or(factoring)).map_err(|_| singular())?;
        let stack = MemStack::new(&mut memory);
        colamd::order(&mut columns.forward, &mut columns.inverse, matrix.symbolic(), colamd::Control::default(), stack)
            .map_err(|_| singular())?;
        let Permutation { forward, inverse } = &mut rows;
        simplicial::factorize_simplicial_numeric_lu(
            forward,
            inverse,
            &mut factors,
            matrix.as_ref(),
            columns.view(),
            stack,
        )
        .map_err(|_| singular())?;
        Ok(Self { factors, rows, columns })
    }

    pub fn solve(&self, mut load: DenseVector<T>) -> DenseVector<T> {
        let mut memory = MemBuffer::new(simplicial::solve_in_place_scratch::<usize, T::Faer>(load.len(), 1, Par::Seq));
        let (rows, columns, stack) = (self.rows.view(), self.columns.view(), MemStack::new(&mut memory));
        self.factors.solve_in_place_with_conj(
            rows,
            columns,
            Conj::No,
            ColMut::from_slice_mut(&mut load).as_mat_mut(),
            Par::Seq,
            stack,
        );
        load
    }
}

pub fn solve<T: FaerScalar>(Assembled { entries, load }: Assembled<T>) -> Result<Vec<T>> {
    let lu = Lu::<T>::new(&matrix(load.len(), load.len(), entries.into_iter())?)?;
    Ok(values(&lu.solve(column(&load))))
}
