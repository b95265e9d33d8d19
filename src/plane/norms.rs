//! L2 norms of a field, and of its distance from another, on any grid of quadrature points.

use std::collections::HashMap;

use num_complex::Complex;

use super::mesh::GridLines;
use super::sampler::{Field, Gridded, Sampler, components};
use crate::expr::features::union;
use crate::fem::Rule;
use crate::problem::PerVariable;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, Vector, binade, each, keep_loop_scalar, vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// The points in x and in y of one task. With these, its lines stay in the first cache.
const TASK: [usize; 2] = [512, 16 * LANES];
/// Lines closer than this share of a cell of the first mesh are one.
const SAME_LINE: f64 = 1e-20;

/// A rule along one axis. Its weights add up to 1.
#[derive(Debug)]
pub struct AxisRule {
    points: Vec<Dd>,
    weights: Vec<f64>,
    length: f64,
}

impl AxisRule {
    /// With `count(cell)` Gauss points in each cell. Neighbouring lanes get neighbouring cells, as the sampler likes.
    pub fn new(grid_lines: &GridLines, count: &dyn Fn(usize) -> usize) -> Self {
        let (mut rules, length) = (HashMap::<usize, Rule>::new(), grid_lines.length());
        let mut all = Self { points: Vec::new(), weights: Vec::new(), length };
        for first in (0..grid_lines.cells()).step_by(LANES) {
            let cells: Vec<(usize, usize)> =
                (first..grid_lines.cells().min(first + LANES)).map(|cell| (cell, count(cell))).collect();
            for q in 0..cells.iter().map(|&(_, count)| count).max().unwrap_or(0) {
                for &(cell, count) in cells.iter().filter(|&&(_, count)| q < count) {
                    let (rule, h) = (rules.entry(count).or_insert_with(|| Rule::gauss(count)), grid_lines.width(cell));
                    all.points.push(grid_lines.0[cell] + h * rule.points[q]);
                    all.weights.push(h.hi / length * rule.weights[q].hi);
                }
            }
        }
        all
    }

    /// On the cells that two meshes make together. One that is a good part of a cell of `other` gets the higher count.
    pub fn across(own: &GridLines, other: &GridLines, counts: [usize; 2]) -> Self {
        const GOOD_PART: f64 = 1.0 / 16.0;
        let is_apart = |&x: &Dd| {
            let cell = own.cell_of(x);
            (x - own.0[cell]).hi.min((own.0[cell + 1] - x).hi) > SAME_LINE * own.width(cell).hi
        };
        let both = GridLines(union(&[&own.0, &other.0.iter().copied().filter(is_apart).collect::<Vec<Dd>>()]));
        Self::new(&both, &|cell| {
            let around = other.width(other.cell_of((both.0[cell] + both.0[cell + 1]).scaled(0.5)));
            if both.width(cell).hi > GOOD_PART * around.hi { counts[0].max(counts[1]) } else { counts[0] }
        })
    }
}

/// A field less another.
#[derive(Clone, Copy)]
pub struct Difference<'a> {
    pub field: Field<'a>,
    pub other: Option<Field<'a>>,
    /// The variables that are wanted have fewer derivatives than this.
    pub orders: usize,
    /// A constant to take from the difference in u.
    pub offset: ComplexDd,
    /// About that of u, which keeps the squares in range.
    pub size: f64,
    pub is_complex: bool,
    /// Whether it is evaluated in double-double.
    pub is_wide: bool,
    pub machine: &'a Machine,
}

#[derive(Clone, Copy, Debug)]
pub struct DifferenceNorms {
    pub norms: PerVariable<Option<f64>>,
    /// Of the difference in u.
    pub mean: ComplexDd,
}

macro_rules! in_its_type {
    ($difference:ident.$method:ident($argument:expr)) => {
        match ($difference.is_wide, $difference.is_complex) {
            (false, false) => $difference.$method::<f64>($argument),
            (false, true) => $difference.$method::<Complex<f64>>($argument),
            (true, false) => $difference.$method::<Dd>($argument),
            (true, true) => $difference.$method::<ComplexDd>($argument),
        }
    };
}

impl Difference<'_> {
    /// This field less that one. Either may be far the larger, as where a mesh misses a narrow source.
    pub fn less(self, other: Self) -> Self {
        Self { other: Some(other.field), size: self.size.max(other.size), ..self }
    }

    pub fn norms(self, rules: &[AxisRule; 2]) -> Result<DifferenceNorms> {
        in_its_type!(self.integrate(rules))
    }

    /// The same with the mean of the difference taken out.
    pub fn norms_up_to_a_constant(self, rules: &[AxisRule; 2]) -> Result<DifferenceNorms> {
        let offset = Self { orders: 1, ..self }.norms(rules)?.mean;
        Self { offset, ..self }.norms(rules)
    }

    fn integrate<T: Scalar>(self, rules: &[AxisRule; 2]) -> Result<DifferenceNorms> {
        let points = rules.each_ref().map(|rule| &rule.points[..]);
        let gridded = |field| Gridded::<T>::new(field, points, self.orders, self.machine);
        let (own, other) = (gridded(self.field)?, self.other.map(gridded).transpose()?);
        let shortest = rules[0].length.min(rules[1].length);
        let units = [0, 1, 2].map(|order| 1.0 / binade(self.size / shortest.powi(order)));
        let starts = |axis: usize| {
            (0..points[axis].len())
                .step_by(TASK[axis])
                .map(move |first| first..points[axis].len().min(first + TASK[axis]))
        };
        let parts =
            self.machine.map(starts(0).flat_map(|xs| starts(1).map(move |ys| (xs.clone(), ys))), |(xs, ys)| {
                let (mut own, mut other) =
                    (Sampler::new(&own, ys.clone()), other.as_ref().map(|other| Sampler::new(other, ys.clone())));
                let in_lanes = |weights: &[f64]| each!(f64, |l| weights.get(l).copied().unwrap_or(0.0));
                let weights: Vec<Vector<f64>> = rules[1].weights[ys].chunks(LANES).map(in_lanes).collect();
                let mut sums = LineSums::<T> { squares: [Ring::ZERO; 3], plain: Ring::ZERO };
                for point in xs {
                    self.machine.control.check()?;
                    own.sample(point);
                    if let Some(other) = &mut other {
                        other.sample(point);
                    }
                    sums.add(&self, &own, other.as_ref(), units, rules[0].weights[point], &weights);
                }
                let plain: ComplexDd = (0..LANES).map(|lane| sums.plain.get(lane).exact()).sum();
                Ok((sums.squares.map(|squares| squares.0.iter().sum::<f64>()), plain))
            })?;
        let root_of_area = rules[0].length.sqrt() * rules[1].length.sqrt();
        let norm = |k: usize| root_of_area * parts.iter().map(|(squares, _)| squares[k]).sum::<f64>().sqrt() / units[k];
        let norms =
            PerVariable::from_fn(|variable| ((variable as usize) < self.orders).then(|| norm(variable as usize)));
        // The rounded weights do not add up to exactly 1.
        let total = |rule: &AxisRule| rule.weights.iter().fold(Dd::ZERO, |sum, &weight| sum + weight.into());
        Ok(DifferenceNorms {
            norms,
            mean: parts.iter().map(|(_, plain)| plain).sum::<ComplexDd>() / (total(&rules[0]) * total(&rules[1])),
        })
    }

    /// The components of the field itself at every pair of these coordinates, with y running fastest.
    pub fn on_grid(self, points: [&[Dd]; 2]) -> Result<Vec<[ComplexDd; 6]>> {
        if self.is_complex { self.collect::<ComplexDd>(points) } else { self.collect::<Dd>(points) }
    }

    fn collect<T: Scalar>(self, points: [&[Dd]; 2]) -> Result<Vec<[ComplexDd; 6]>> {
        let gridded = Gridded::<T>::new(self.field, points, self.orders, self.machine)?;
        let (mut sampler, mut all) = (Sampler::new(&gridded, 0..points[1].len()), Vec::new());
        for point in 0..points[0].len() {
            self.machine.control.check()?;
            sampler.sample(point);
            let value = |k: usize, n: usize| {
                if k < components(self.orders - 1).end {
                    sampler.component(k)[n / LANES].get(n % LANES).exact()
                } else {
                    ComplexDd::ZERO
                }
            };
            all.extend((0..points[1].len()).map(|n| std::array::from_fn(|k| value(k, n))));
        }
        Ok(all)
    }
}

struct LineSums<T: Scalar> {
    squares: [Vector<f64>; 3],
    plain: T::Lanes,
}

impl<T: Scalar> LineSums<T> {
    fn add(
        &mut self,
        difference: &Difference<'_>,
        own: &Sampler<'_, T>,
        other: Option<&Sampler<'_, T>>,
        units: [f64; 3],
        in_x: f64,
        in_y: &[Vector<f64>],
    ) {
        vectorized::<T, _>(
            #[inline(always)]
            || {
                for order in 0..difference.orders {
                    for component in components(order) {
                        let (own, other) =
                            (&own.component(component)[..in_y.len()], other.map(|other| other.component(component)));
                        let (mut squares, mut plain) = (Vector::<f64>::ZERO, T::Lanes::ZERO);
                        for batch in 0..in_y.len() {
                            let mut value = own[batch];
                            if let Some(other) = other {
                                value = value - other[batch];
                            }
                            if order == 0 {
                                value = value - Lanes::splat(T::round(difference.offset));
                                plain = value.times_plus(each!(T::Real, |l| T::Real::of(in_y[batch].0[l])), plain);
                            }
                            squares = value.square(units[order]).fma(in_y[batch], squares);
                            keep_loop_scalar();
                        }
                        // The Hessian has u_xy twice.
                        let count = if component == components(2).start + 1 { 2.0 } else { 1.0 };
                        self.squares[order] = squares.fma(Vector::splat(count * in_x), self.squares[order]);
                        if order == 0 {
                            self.plain = plain.times_plus(Lanes::splat(T::Real::of(in_x)), self.plain);
                        }
                    }
                }
            },
        );
    }
}
