//! L2 norms of a field (a finite element solution or a formula), or of the difference of two fields, on any grid of
//! quadrature points.
//!
//! With e for the difference, the three norms are those of e, of its gradient and of its Hessian:
//!
//! `∫ |e|²`, `∫ |e_x|² + |e_y|²` and `∫ |e_xx|² + 2 |e_xy|² + |e_yy|²`, each under a root.
//!
//! The quadrature is a product of one rule along each axis, which need not follow the mesh of either field. The grid is
//! cut into blocks of a fixed size and their sums are added in order, so the bits do not depend on the threads.
//!
//! A *lane* is one element of a SIMD vector. `keep_loop_scalar()` emits no instruction. It stops the compiler from
//! vectorising a loop whose body is SIMD code already, which would take slow gathers.

use std::collections::HashMap;
use std::ops::Range;

use num_complex::Complex;

use super::mesh::GridLines;
use super::sampler::{COMPONENTS, Field, FieldTables, ORDERS, Sampler, components};
use crate::expr::features::union;
use crate::fem::Rule;
use crate::problem::PerVariable;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, Vector, binade, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The numbers of points along x and y in the block of one task. The lines of a block of this size stay in the L1
/// cache.
const BLOCK_SIZE: [usize; 2] = [512, 16 * LANES];
/// Grid lines of two meshes count as one line if their distance is at most this fraction of the cell's width.
const SAME_LINE: f64 = 1e-20;
/// A piece of a cell is small if it is at most this fraction of the cell's width. The cell's polynomials vary so little
/// on a small piece that they need no extra quadrature points.
const SMALL_PIECE: f64 = 1.0 / 16.0;

/// A composite quadrature rule along one axis.
#[derive(Debug)]
pub struct AxisRule {
    points: Vec<Dd>,
    /// The weights divided by `length`, so that they add up to 1.
    weights: Vec<f64>,
    /// The length of the rectangle along this axis.
    length: f64,
}

impl AxisRule {
    /// The rule with `count(cell)` Gauss points in each cell.
    ///
    /// The points are ordered so that neighbouring lanes lie in neighbouring cells. Consecutive batches then lie in
    /// the same cells, and the sampler gathers their coefficients only once.
    pub fn new(grid_lines: &GridLines, count: &dyn Fn(usize) -> usize) -> Self {
        let length = grid_lines.length();
        let counts: Vec<usize> = (0..grid_lines.cells()).map(count).collect();
        let mut gauss_rules = HashMap::<usize, Rule>::new();
        let mut points = Vec::new();
        let mut weights = Vec::new();
        for cells in chunks(counts.len(), LANES) {
            let most_points = counts[cells.clone()].iter().copied().max().unwrap_or(0);
            for q in 0..most_points {
                for cell in cells.clone().filter(|&cell| q < counts[cell]) {
                    let rule = gauss_rules.entry(counts[cell]).or_insert_with(|| Rule::gauss(counts[cell]));
                    let h = grid_lines.width(cell);
                    points.push(grid_lines[cell] + h * rule.points[q]);
                    weights.push(h.hi / length * rule.weights[q].hi);
                }
            }
        }
        Self { points, weights, length }
    }

    /// A rule on the pieces into which two meshes cut each other, so that functions on both are smooth on each piece.
    ///
    /// A piece gets `own_count` points, and at least `other_count` unless it is a small piece of a cell of `other`.
    pub fn across(own: &GridLines, other: &GridLines, [own_count, other_count]: [usize; 2]) -> Self {
        let is_new_line = |&x: &Dd| {
            let cell = own.cell_of(x);
            let distance = (x - own[cell]).hi.min((own[cell + 1] - x).hi);
            distance > SAME_LINE * own.width(cell).hi
        };
        let new_lines: Vec<Dd> = other.iter().copied().filter(is_new_line).collect();
        let pieces = GridLines(union(&[own, &new_lines]));

        Self::new(&pieces, &|piece| {
            let cell_width = other.width(other.cell_of(pieces.midpoint(piece))).hi;
            if pieces.width(piece).hi > SMALL_PIECE * cell_width { own_count.max(other_count) } else { own_count }
        })
    }

    /// The sum of the weights. It differs from 1 by their rounding.
    fn total_weight(&self) -> Dd {
        self.weights.iter().fold(Dd::ZERO, |sum, &weight| sum + Dd::from(weight))
    }
}

/// Cuts `0..len` into ranges of this size. The last may be shorter.
fn chunks(len: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
}

/// The function `field - other - offset`, and how it is to be evaluated.
#[derive(Clone, Copy)]
pub struct Difference<'a> {
    pub field: Field<'a>,
    pub other: Option<Field<'a>>,
    /// The number of orders of derivative that are wanted: 1 for u alone, 2 with its gradient, 3 with its Hessian.
    pub orders: usize,
    /// A constant to subtract from u.
    pub offset: ComplexDd,
    /// The rough size of u. Values are divided by it before they are squared, which keeps the squares in range.
    pub size: f64,
    pub is_complex: bool,
    /// Whether the fields are evaluated in double-double, and not in double precision.
    pub is_wide: bool,
    pub machine: &'a Machine,
}

/// What integrating a [`Difference`] yields.
#[derive(Clone, Copy, Debug)]
pub struct DifferenceNorms {
    /// The L2 norm of each derivative that was wanted.
    pub norms: PerVariable<Option<f64>>,
    /// The mean of the difference in u over the rectangle.
    pub mean: ComplexDd,
}

/// The weighted sums over one block of points.
struct BlockSums {
    /// The sum of squares for each order of derivative, with each value multiplied by its factor from
    /// [`Difference::scale_factors`].
    squares: [f64; ORDERS],
    /// The sum of the difference in u itself.
    of_u: ComplexDd,
}

impl Difference<'_> {
    /// This field minus the field of `other`. Either may be far the larger, as where a mesh misses a narrow peak of f.
    pub fn less(self, other: Self) -> Self {
        Self { other: Some(other.field), size: self.size.max(other.size), ..self }
    }

    /// Integrates with these rules along x and y.
    pub fn norms(self, rules: &[AxisRule; 2]) -> Result<DifferenceNorms> {
        let blocks = match (self.is_wide, self.is_complex) {
            (false, false) => self.sum_blocks::<f64>(rules),
            (false, true) => self.sum_blocks::<Complex<f64>>(rules),
            (true, false) => self.sum_blocks::<Dd>(rules),
            (true, true) => self.sum_blocks::<ComplexDd>(rules),
        }?;

        let [in_x, in_y] = rules;
        let scale_factors = self.scale_factors(rules);
        let root_of_area = in_x.length.sqrt() * in_y.length.sqrt();
        let norm = |order: usize| {
            let mean_square: f64 = blocks.iter().map(|block| block.squares[order]).sum();
            root_of_area * mean_square.sqrt() / scale_factors[order]
        };
        let norms = PerVariable::from_fn(|variable| {
            let order = variable as usize;
            (order < self.orders).then(|| norm(order))
        });
        let sum_of_u: ComplexDd = blocks.iter().map(|block| block.of_u).sum();
        Ok(DifferenceNorms { norms, mean: sum_of_u / (in_x.total_weight() * in_y.total_weight()) })
    }

    /// The norms after the mean of the difference has been subtracted from u.
    pub fn norms_up_to_a_constant(self, rules: &[AxisRule; 2]) -> Result<DifferenceNorms> {
        let offset = Self { orders: 1, ..self }.norms(rules)?.mean;
        Self { offset, ..self }.norms(rules)
    }

    /// For each order of derivative, a power of two that brings a derivative of its expected size near 1.
    fn scale_factors(&self, [in_x, in_y]: &[AxisRule; 2]) -> [f64; ORDERS] {
        let shortest = in_x.length.min(in_y.length);
        std::array::from_fn(|order| 1.0 / binade(self.size / shortest.powi(order as i32)))
    }

    /// Samples the difference in the number type `T`, and sums over each block of the grid.
    fn sum_blocks<T: Scalar>(&self, rules: &[AxisRule; 2]) -> Result<Vec<BlockSums>> {
        let [in_x, in_y] = rules;
        let tabulate = |field| FieldTables::<T>::new(field, [&in_x.points, &in_y.points], self.orders, self.machine);
        let own_tables = tabulate(self.field)?;
        let other_tables = match self.other {
            Some(other) => Some(tabulate(other)?),
            None => None,
        };
        let scale_factors = self.scale_factors(rules);

        self.machine.map(blocks(rules), |[xs, ys]| {
            let mut own = Sampler::new(&own_tables, &ys);
            let mut other = other_tables.as_ref().map(|tables| Sampler::new(tables, &ys));
            let mut sums = LaneSums::<T>::new(&in_y.weights[ys], scale_factors);
            for point in xs {
                self.machine.control.check()?;
                own.sample(point);
                if let Some(other) = &mut other {
                    other.sample(point);
                }
                sums.add_line(self, &own, other.as_ref(), in_x.weights[point]);
            }
            Ok(sums.total())
        })
    }

    /// The [`COMPONENTS`] of `field` alone at every pair of these coordinates, with y running fastest. Those of orders
    /// that are not wanted are zero.
    pub fn on_grid(self, points: [&[Dd]; 2]) -> Result<Vec<[ComplexDd; COMPONENTS.len()]>> {
        if self.is_complex { self.sample_grid::<ComplexDd>(points) } else { self.sample_grid::<Dd>(points) }
    }

    fn sample_grid<T: Scalar>(self, [xs, ys]: [&[Dd]; 2]) -> Result<Vec<[ComplexDd; COMPONENTS.len()]>> {
        let tables = FieldTables::<T>::new(self.field, [xs, ys], self.orders, self.machine)?;
        let mut sampler = Sampler::new(&tables, &(0..ys.len()));
        let mut grid = Vec::with_capacity(xs.len() * ys.len());
        for i in 0..xs.len() {
            self.machine.control.check()?;
            sampler.sample(i);
            for j in 0..ys.len() {
                let mut values = [ComplexDd::ZERO; COMPONENTS.len()];
                for component in 0..components(self.orders - 1).end {
                    values[component] = sampler.component(component)[j / LANES].get(j % LANES).exact();
                }
                grid.push(values);
            }
        }
        Ok(grid)
    }
}

/// The blocks of a grid, each as the ranges of its points along x and y.
fn blocks([in_x, in_y]: &[AxisRule; 2]) -> Vec<[Range<usize>; 2]> {
    let mut blocks = Vec::new();
    for xs in chunks(in_x.points.len(), BLOCK_SIZE[0]) {
        for ys in chunks(in_y.points.len(), BLOCK_SIZE[1]) {
            blocks.push([xs.clone(), ys]);
        }
    }
    blocks
}

/// The [`BlockSums`] of one block while they are added up, separately in each lane.
struct LaneSums<T: Scalar> {
    /// The weights of the block's points in y, batch by batch. Lanes past the last point have the weight 0.
    weights_in_y: Vec<Vector<f64>>,
    scale_factors: [f64; ORDERS],
    squares: [Vector<f64>; ORDERS],
    of_u: T::Lanes,
}

impl<T: Scalar> LaneSums<T> {
    fn new(weights_in_y: &[f64], scale_factors: [f64; ORDERS]) -> Self {
        let in_lanes = |weights: &[f64]| each!(f64, |l| weights.get(l).copied().unwrap_or(0.0));
        let weights_in_y = weights_in_y.chunks(LANES).map(in_lanes).collect();
        Self { weights_in_y, scale_factors, squares: [Ring::ZERO; ORDERS], of_u: Ring::ZERO }
    }

    /// Adds the line of constant x that the samplers hold.
    fn add_line(
        &mut self,
        difference: &Difference<'_>,
        own: &Sampler<'_, T>,
        other: Option<&Sampler<'_, T>>,
        weight_in_x: f64,
    ) {
        let weights = &self.weights_in_y[..];
        let scale_factors = self.scale_factors;
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for order in 0..difference.orders {
                    for component in components(order) {
                        let own = &own.component(component)[..weights.len()];
                        let other = other.map(|other| other.component(component));
                        let mut squares = Vector::<f64>::ZERO;
                        let mut of_u = T::Lanes::ZERO;
                        for batch in 0..weights.len() {
                            let mut value = own[batch];
                            if let Some(other) = other {
                                value = value - other[batch];
                            }
                            if order == 0 {
                                value = value - Lanes::splat(T::round(difference.offset));
                                of_u = value.times_plus(each!(T::Real, |l| T::Real::of(weights[batch].get(l))), of_u);
                            }
                            squares = value.square(scale_factors[order]).fma(weights[batch], squares);
                            keep_loop_scalar();
                        }

                        // The Hessian has u_xy twice.
                        let multiplicity = if matches!(COMPONENTS[component], [1, 1]) { 2.0 } else { 1.0 };
                        self.squares[order] =
                            squares.fma(Vector::splat(multiplicity * weight_in_x), self.squares[order]);
                        if order == 0 {
                            self.of_u = of_u.times_plus(Lanes::splat(T::Real::of(weight_in_x)), self.of_u);
                        }
                    }
                }
            },
        );
    }

    /// Adds up the lanes.
    fn total(&self) -> BlockSums {
        BlockSums {
            squares: self.squares.map(|squares| (0..LANES).map(|lane| squares.get(lane)).sum()),
            of_u: (0..LANES).map(|lane| self.of_u.get(lane).exact()).sum(),
        }
    }
}
