//! The matrices of a batch of cells.

use crate::scalar::{Lanes, Ring, Scalar, binade};

/// The matrices of a batch of cells, each with its load as one more column, stored in the order that a solver asks for.
pub struct Cells<T: Scalar> {
    pub size: usize,
    /// Row after row.
    pub entries: Vec<T::Lanes>,
    /// Where each unknown's row starts, and where its column stands in a row.
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl<T: Scalar> Cells<T> {
    /// The unknowns in the order of the rows, and in that of the columns.
    pub fn ordered(rows: &[usize], columns: &[usize]) -> Self {
        let size = rows.len();
        let place = |order: &[usize], unknown: usize| order.iter().position(|&other| other == unknown).unwrap_or(size);
        Self {
            size,
            entries: vec![Ring::ZERO; size * (size + 1)],
            rows: (0..size).map(|unknown| place(rows, unknown) * (size + 1)).collect(),
            columns: (0..=size).map(|unknown| place(columns, unknown)).collect(),
        }
    }

    #[inline(always)]
    pub fn at(&mut self, row: usize, column: usize) -> &mut T::Lanes {
        &mut self.entries[self.rows[row] + self.columns[column]]
    }

    pub fn update(&mut self, row: usize, column: usize, lane: usize, change: impl FnOnce(T) -> T) -> T {
        let old = self.at(row, column).get(lane);
        self.at(row, column).set(lane, change(old));
        old
    }

    /// Replaces the first unknown of one cell by a weighted sum of them all, and perhaps the last weight as a constant.
    pub fn substitute_first(&mut self, lane: usize, weights: &[T], with_constant: bool) {
        for row in 0..self.size {
            let first = self.update(row, 0, lane, |_| T::ZERO);
            for column in 0..self.size + usize::from(with_constant) {
                let factor = if column < self.size { first } else { -first };
                self.update(row, column, lane, |entry| factor.fma(weights[column], entry));
            }
        }
    }

    /// Fixes an unknown of one cell, keeping the matrix symmetric and the diagonal's size and sign.
    pub fn fix(&mut self, unknown: usize, lane: usize, value: T) {
        let diagonal = self.at(unknown, unknown).get(lane);
        let diagonal = T::of(binade(diagonal.size()).copysign(diagonal.exact().re.hi));
        for other in 0..self.size {
            self.update(unknown, other, lane, |_| T::ZERO);
            let coupling = self.update(other, unknown, lane, |_| T::ZERO);
            self.update(other, self.size, lane, |load| (-coupling).fma(value, load));
        }
        self.update(unknown, unknown, lane, |_| diagonal);
        self.update(unknown, self.size, lane, |_| diagonal * value);
    }
}
