//! The cells of a mesh, and values that are stored cell by cell.
//!
//! Every mesh of a refinement study divides each cell of one base mesh evenly, so its vertices are computed and never
//! stored. Consecutive cells are grouped into batches of [`LANES`], one cell to a vector lane, and batches into chunks
//! of [`CHUNK`], one chunk to a parallel task. A point of the reference cell [0, 1] is called `xi`.

use std::ops::Range;

use crate::problem::PerVariable;
use crate::scalar::{Dd, LANES, Lanes, Real, Ring, Scalar, each, keep_loop_scalar, real, vectorized};

/// The number of batches in one chunk.
pub const CHUNK: usize = 64;

/// The coarsest mesh, whose cells all finer meshes divide.
#[derive(Clone, Debug, Default)]
pub struct BaseMesh {
    pub vertices: Vec<Dd>,
    /// An adapted mesh cannot be graded towards a singular point for ever. This is the L2 error of approximating the
    /// solution by polynomials in the last cells at such points. It is zero for a uniform mesh.
    pub ungraded_errors: PerVariable<f64>,
}

/// A mesh of an interval that consists of pieces, each divided into the same number of equal cells.
#[derive(Clone, Debug)]
pub struct Partition {
    pieces: Vec<Piece>,
    cells_per_piece: usize,
}

/// One cell of the base mesh.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: Dd,
    cell_width: Dd,
}

/// Where a point lies in a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub cell: usize,
    /// The point's coordinate within the cell, from 0 at its left vertex to 1 at its right.
    pub xi: Dd,
    /// The width of the cell.
    pub width: Dd,
}

impl Partition {
    /// Divides each interval between two consecutive `points` into `cells_per_piece` cells.
    pub fn new(points: &[Dd], cells_per_piece: usize) -> Self {
        let piece = |&[a, b]: &[Dd; 2]| Piece { start: a, cell_width: (b - a).divided(cells_per_piece as f64) };
        Self { pieces: points.array_windows().map(piece).collect(), cells_per_piece }
    }

    #[inline]
    pub fn cell_count(&self) -> usize {
        self.pieces.len() * self.cells_per_piece
    }

    /// The length of the whole interval.
    pub fn length(&self) -> Dd {
        let sum_of_widths = self.pieces.iter().fold(Dd::ZERO, |sum, piece| sum + piece.cell_width);
        sum_of_widths * Dd::from(self.cells_per_piece as f64)
    }

    #[inline]
    pub fn batch_count(&self) -> usize {
        self.cell_count().div_ceil(LANES)
    }

    pub fn chunk_count(&self) -> usize {
        self.batch_count().div_ceil(CHUNK)
    }

    /// The indices of the batches in a chunk.
    pub fn batches_of(&self, chunk: usize) -> Range<usize> {
        chunk * CHUNK..self.batch_count().min((chunk + 1) * CHUNK)
    }

    /// The number of cells in a batch. Only the last batch can have fewer than [`LANES`].
    #[inline]
    pub fn cells_in(&self, batch: usize) -> usize {
        LANES.min(self.cell_count() - batch * LANES)
    }

    /// Whether the cells of a batch lie in one piece, and so have one width.
    pub fn is_uniform(&self, batch: usize) -> bool {
        let first_in_piece = batch * LANES % self.cells_per_piece;
        first_in_piece + self.cells_in(batch) <= self.cells_per_piece
    }

    /// Finds the cell that holds x. A vertex belongs to the cell on its left.
    pub fn locate(&self, x: Dd) -> Location {
        let piece = self.pieces.partition_point(|piece| piece.start < x).saturating_sub(1);
        let Piece { start, cell_width } = self.pieces[piece];
        let widths_from_start = (x - start) / cell_width;
        let cell_in_piece = (widths_from_start.hi.ceil() - 1.0).clamp(0.0, (self.cells_per_piece - 1) as f64);
        Location {
            cell: piece * self.cells_per_piece + cell_in_piece as usize,
            xi: widths_from_start - Dd::from(cell_in_piece),
            width: cell_width,
        }
    }

    /// The cell on the right of the inner vertex that is nearest to x. The mesh must have at least two cells.
    pub fn cell_after(&self, x: Dd) -> usize {
        let Location { cell, xi, .. } = self.locate(x);
        let nearest_vertex = if xi.hi > 0.5 { cell + 1 } else { cell };
        nearest_vertex.clamp(1, self.cell_count() - 1)
    }

    /// The x of the point that has the coordinate `xi` within a cell.
    pub fn point(&self, cell: usize, xi: Dd) -> Dd {
        let Piece { start, cell_width } = self.pieces[cell / self.cells_per_piece];
        let cell_in_piece = Dd::from((cell % self.cells_per_piece) as f64);
        start + cell_width * (xi + cell_in_piece)
    }

    /// The two vertices of a cell.
    pub fn span(&self, cell: usize) -> [Dd; 2] {
        [self.point(cell, Dd::ZERO), self.point(cell, Dd::ONE)]
    }

    /// The positions and widths of the cells of a batch, in the working precision.
    pub fn geometry<R: Real>(&self, batch: usize) -> Geometry<R> {
        let first_piece = batch * LANES / self.cells_per_piece;
        let first_in_piece = batch * LANES % self.cells_per_piece;
        // Both are rounded from double-double to the working precision.
        let start_and_width = |piece: usize| {
            let Piece { start, cell_width } = self.pieces[piece];
            (R::round(real(start)), R::round(real(cell_width)))
        };
        let one = R::of(1.0);
        vectorized::<R, _>(
            #[inline(always)]
            || {
                // Nearly every batch of a fine mesh lies within one piece, and needs only one division.
                if first_in_piece + LANES <= self.cells_per_piece {
                    let (start, h) = start_and_width(first_piece);
                    let first = first_in_piece as f64;
                    let inverse = one.over(h);
                    let powers =
                        [Lanes::splat(h), Lanes::splat(one), Lanes::splat(inverse), Lanes::splat(inverse * inverse)];
                    return Geometry { left: each!(R, |l| R::of(first + l as f64).fma(h, start)), powers };
                }

                let mut left = R::Lanes::ZERO;
                let mut widths = R::Lanes::ZERO;
                for lane in 0..LANES {
                    let cell = (batch * LANES + lane).min(self.cell_count() - 1);
                    let (start, h) = start_and_width(cell / self.cells_per_piece);
                    left.set(lane, R::of((cell % self.cells_per_piece) as f64).fma(h, start));
                    widths.set(lane, h);
                }
                let inverse = R::Lanes::splat(one).over(widths);
                Geometry { left, powers: [widths, Lanes::splat(one), inverse, inverse * inverse] }
            },
        )
    }
}

/// The maps `x = left + h xi` of the cells of one batch. Lanes past the last cell repeat that cell.
#[derive(Clone, Copy)]
pub struct Geometry<R: Real> {
    left: R::Lanes,
    /// The cell width h to the powers 1, 0, -1 and -2.
    powers: [R::Lanes; 4],
}

impl<R: Real> Geometry<R> {
    /// The index of h in `powers`.
    const INDEX_OF_H: usize = 0;
    /// The index of h⁰ in `powers`. Each later entry is divided by h once more.
    const INDEX_OF_ONE: usize = 1;

    #[inline(always)]
    pub fn width(&self) -> &R::Lanes {
        &self.powers[Self::INDEX_OF_H]
    }

    /// `h^-order`, which turns a derivative by xi into one by x.
    #[inline(always)]
    pub fn derivative_factor(&self, order: usize) -> &R::Lanes {
        &self.powers[Self::INDEX_OF_ONE + order]
    }

    /// `h^(1 - derivatives)`, which turns an integral over the reference cell into one over the real cell, where
    /// `derivatives` counts those of the test and the trial function together.
    #[inline(always)]
    pub fn integral_factor(&self, derivatives: usize) -> &R::Lanes {
        &self.powers[Self::INDEX_OF_H + derivatives]
    }

    /// Sets the width to zero in all lanes after the first `cells`, so that they add nothing to an integral that is
    /// weighted with [`width`](Self::width), as a norm is. The other powers of h stay.
    #[inline]
    pub fn truncate(&mut self, cells: usize) {
        for lane in cells..LANES {
            self.powers[Self::INDEX_OF_H].set(lane, Ring::ZERO);
        }
    }

    /// Maps `points` of the reference cell into every cell, and writes the results to `x`.
    #[inline]
    pub fn map_points(&self, points: &[R], x: &mut [R::Lanes]) {
        vectorized::<R, _>(
            #[inline(always)]
            || {
                for q in 0..points.len() {
                    x[q] = self.width().fma(Lanes::splat(points[q]), self.left);
                    // The compiler must vectorise along the lanes, and not across the steps of this loop.
                    keep_loop_scalar();
                }
            },
        );
    }
}

/// Items that only a few cells have, each with the index of its cell. They are sorted by that index.
pub type ByCell<I> = Vec<(usize, I)>;

/// The items of a [`ByCell`] list that belong to one batch, each with its lane.
pub fn in_batch<I>(items: &[(usize, I)], batch: usize) -> impl Iterator<Item = (usize, &I)> {
    let first = items.partition_point(|(cell, _)| *cell < batch * LANES);
    let own = items[first..].iter().take_while(move |(cell, _)| cell / LANES == batch);
    own.map(|(cell, item)| (cell % LANES, item))
}

/// A fixed number of values for each cell of a mesh.
#[derive(Clone)]
pub struct CellValues<T: Scalar> {
    pub per_cell: usize,
    /// Each chunk holds the values of its first batch, then those of its second, and so on.
    pub chunks: Vec<Vec<T::Lanes>>,
}

/// A right-hand side that is not assembled: each cell has one value for each of its unknowns.
pub type Loads<T> = CellValues<T>;

impl<T: Scalar> CellValues<T> {
    /// The `per_cell` values of one batch, whose index counts from the start of the mesh.
    #[inline(always)]
    pub fn batch(&self, batch: usize) -> &[T::Lanes] {
        &self.chunks[batch / CHUNK][batch % CHUNK * self.per_cell..][..self.per_cell]
    }

    pub fn batch_mut(&mut self, batch: usize) -> &mut [T::Lanes] {
        &mut self.chunks[batch / CHUNK][batch % CHUNK * self.per_cell..][..self.per_cell]
    }
}
