//! The cells of a mesh: those of a base mesh, divided evenly.

use std::ops::Range;

use crate::problem::PerVariable;
use crate::scalar::{Dd, LANES, Lanes, Real, Ring, Scalar, each, keep_loop_scalar, real, vectorized};

/// The batches in one chunk.
pub const CHUNK: usize = 64;

/// The mesh that all others of a ladder divide.
#[derive(Clone, Debug, Default)]
pub struct BaseMesh {
    pub vertices: Vec<Dd>,
    /// If it is adapted, what polynomials miss in its cells at singular points.
    pub ungraded_errors: PerVariable<f64>,
}

#[derive(Clone, Debug)]
pub struct Partition {
    /// The left end and the cell width of each piece.
    pieces: Vec<(Dd, Dd)>,
    per_piece: usize,
}

/// The cells of one batch. Lanes past the last cell repeat it.
#[derive(Clone, Copy)]
pub struct Geometry<R: Real> {
    left: R::Lanes,
    /// The cell width h to the powers 1, 0, -1 and -2.
    pub powers: [R::Lanes; 4],
}

impl Partition {
    pub fn new(points: &[Dd], per_piece: usize) -> Self {
        Self {
            pieces: points.array_windows().map(|&[a, b]| (a, (b - a).divided(per_piece as f64))).collect(),
            per_piece,
        }
    }

    #[inline]
    pub fn cells(&self) -> usize {
        self.pieces.len() * self.per_piece
    }

    pub fn length(&self) -> Dd {
        self.pieces.iter().fold(Dd::ZERO, |sum, &(_, h)| sum + h) * (self.per_piece as f64).into()
    }

    #[inline]
    pub fn batches(&self) -> usize {
        self.cells().div_ceil(LANES)
    }

    pub fn chunks(&self) -> usize {
        self.batches().div_ceil(CHUNK)
    }

    pub fn batches_of(&self, chunk: usize) -> Range<usize> {
        chunk * CHUNK..self.batches().min((chunk + 1) * CHUNK)
    }

    /// How many lanes of a batch hold cells.
    #[inline]
    pub fn filled(&self, batch: usize) -> usize {
        LANES.min(self.cells() - batch * LANES)
    }

    /// Whether the cells of a batch lie in one piece.
    pub fn is_even(&self, batch: usize) -> bool {
        batch * LANES % self.per_piece + self.filled(batch) <= self.per_piece
    }

    /// The cell that holds x, the place of x in it, and its width. A vertex belongs to the cell on its left.
    pub fn locate(&self, x: Dd) -> (usize, Dd, Dd) {
        let piece = self.pieces.partition_point(|&(start, _)| start < x).saturating_sub(1);
        let (start, h) = self.pieces[piece];
        let along = (x - start) / h;
        let cell = (along.hi.ceil() - 1.0).clamp(0.0, (self.per_piece - 1) as f64);
        (piece * self.per_piece + cell as usize, along - cell.into(), h)
    }

    /// The cell on the right of the inner vertex that is nearest to x. There must be two cells.
    pub fn cell_after(&self, x: Dd) -> usize {
        let (cell, xi, _) = self.locate(x);
        (cell + usize::from(xi.hi > 0.5)).clamp(1, self.cells() - 1)
    }

    /// The point at the place `xi` of a cell.
    pub fn point(&self, cell: usize, xi: Dd) -> Dd {
        let (start, h) = self.pieces[cell / self.per_piece];
        start + h * (xi + ((cell % self.per_piece) as f64).into())
    }

    pub fn span(&self, cell: usize) -> [Dd; 2] {
        [Dd::ZERO, Dd::ONE].map(|xi| self.point(cell, xi))
    }

    pub fn geometry<R: Real>(&self, batch: usize) -> Geometry<R> {
        let (piece, first) = (batch * LANES / self.per_piece, batch * LANES % self.per_piece);
        let rounded = |piece: usize| (R::round(real(self.pieces[piece].0)), R::round(real(self.pieces[piece].1)));
        let one = R::of(1.0);
        vectorized::<R, _>(
            #[inline(always)]
            || {
                if first + LANES <= self.per_piece {
                    let ((start, h), first) = (rounded(piece), first as f64);
                    let inverse = one.over(h);
                    let powers =
                        [Lanes::splat(h), Lanes::splat(one), Lanes::splat(inverse), Lanes::splat(inverse * inverse)];
                    return Geometry { left: each!(R, |l| R::of(first + l as f64).fma(h, start)), powers };
                }
                let (mut left, mut widths) = (R::Lanes::ZERO, R::Lanes::ZERO);
                for l in 0..LANES {
                    let cell = (batch * LANES + l).min(self.cells() - 1);
                    let (start, h) = rounded(cell / self.per_piece);
                    left.set(l, R::of((cell % self.per_piece) as f64).fma(h, start));
                    widths.set(l, h);
                }
                let inverse = R::Lanes::splat(one).over(widths);
                Geometry { left, powers: [widths, Lanes::splat(one), inverse, inverse * inverse] }
            },
        )
    }
}

/// Of some things that belong to cells, in their order, those of one batch, each with its lane.
pub fn in_batch<I>(items: &[(usize, I)], batch: usize) -> impl Iterator<Item = (usize, &I)> {
    let later = &items[items.partition_point(|(cell, _)| *cell < batch * LANES)..];
    later.iter().take_while(move |(cell, _)| cell / LANES == batch).map(|(cell, item)| (cell % LANES, item))
}

impl<R: Real> Geometry<R> {
    /// Maps points of the reference cell into every cell.
    #[inline]
    pub fn place(&self, points: &[R], x: &mut [R::Lanes]) {
        vectorized::<R, _>(
            #[inline(always)]
            || {
                for q in 0..points.len() {
                    x[q] = self.powers[0].fma(Lanes::splat(points[q]), self.left);
                    keep_loop_scalar();
                }
            },
        );
    }
}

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
