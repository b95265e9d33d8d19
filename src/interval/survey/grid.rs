//! The data on an even grid and between their features, and the length scales that show there.

use num_complex::Complex;

use crate::expr::Expr;
use crate::expr::features::Features;
use crate::interval::mesh::Partition;
use crate::problem::Equation;
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::sort::sort_by;

pub type Samples = Vec<Complex<f64>>;

/// Where in its cell each point lies. An irrational share misses the poles and zeros that people put at round numbers.
const OFFSET: f64 = 0.381_966_011_250_105_1;
/// The points between two vertices of the features, unless that would cost more than this many operations.
const POINTS_PER_FEATURE: usize = 8;
const CLOSE_WORK: usize = 10_000_000;
/// A formula that varies by less than this share of its size is constant.
const CONSTANT: f64 = 1e-9;

pub struct Grid {
    /// Ascending.
    pub x: Vec<Dd>,
    /// Which of the points are the even grid's. The others lie in features that are too narrow for it.
    pub even: Vec<usize>,
    per_piece: usize,
    /// d, b, r and f; then u, u' and u'' if there is an exact solution.
    pub exprs: Vec<Expr>,
    pub values: Vec<Samples>,
    /// Which of them grow without bound somewhere, once that has been looked into.
    pub unbounded: Vec<usize>,
}

pub fn largest(values: &[Complex<f64>]) -> f64 {
    values.get(peak(values)).map_or(0.0, |value| value.size())
}

/// Where the values are largest.
pub fn peak(values: &[Complex<f64>]) -> usize {
    let sizes = values.iter().map(|value| value.size()).enumerate();
    sizes.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best }).0
}

/// The root mean square, without overflow.
pub fn rms(sizes: impl Iterator<Item = f64> + Clone) -> f64 {
    let unit = crate::scalar::binade(sizes.clone().fold(0.0, f64::max));
    let (sum, n) = sizes.fold((0.0, 0.0), |(sum, n), size| (sum + (size / unit) * (size / unit), n + 1.0));
    unit * (sum / n).sqrt()
}

impl Grid {
    pub fn new(equation: &Equation, features: &Features, control: &Control) -> Result<Self> {
        let Equation { d, b, r, f, exact, .. } = *equation;
        let exprs: Vec<Expr> = [d, b, r, f].into_iter().chain(exact.into_iter().flatten()).collect();
        let program = equation.compile(&exprs);
        // Very long formulas get fewer points, so that the survey stays quick.
        let points = (100_000_000 / (program.cost() + 1)).min(4096);
        let per_piece = (points / equation.pieces()).max(16).next_power_of_two();
        let partition = Partition::new(&equation.points, per_piece);
        let x: Vec<Dd> = (0..partition.cells()).map(|cell| partition.point(cell, OFFSET.into())).collect();
        let mut values: Vec<Samples> = program.sample(&x, control)?;

        let is_narrow = |&[a, b]: &[Dd; 2]| (b - a).hi < POINTS_PER_FEATURE as f64 * partition.locate(b).width.hi;
        let within = |&[a, b]: &[Dd; 2]| {
            (0..POINTS_PER_FEATURE).map(move |n| a + (b - a) * ((n as f64 + OFFSET) / POINTS_PER_FEATURE as f64).into())
        };
        let close: Vec<Dd> =
            features.vertices.array_windows().filter(|span| is_narrow(span)).flat_map(within).collect();
        let close: Vec<Dd> = close.iter().copied().step_by(1 + close.len() * program.cost() / CLOSE_WORK).collect();
        // Doubles could not tell some of these points apart.
        for (values, more) in values.iter_mut().zip(program.sample::<ComplexDd>(&close, control)?) {
            values.extend(more.into_iter().map(approximate));
        }
        let (all, mut order) = ([&x[..], &close].concat(), (0..x.len() + close.len()).collect::<Vec<usize>>());
        sort_by(&mut order, |&m, &n| all[m].total_cmp(&all[n]));
        Ok(Self {
            even: (0..order.len()).filter(|&n| order[n] < x.len()).collect(),
            x: order.iter().map(|&n| all[n]).collect(),
            values: values.iter().map(|values| order.iter().map(|&n| values[n]).collect()).collect(),
            per_piece,
            exprs,
            unbounded: Vec::new(),
        })
    }

    fn on_even_grid(&self, values: &Samples) -> Samples {
        self.even.iter().map(|&n| values[n]).collect()
    }

    pub fn is_zero(&self, k: usize) -> bool {
        largest(&self.values[k]) == 0.0
    }

    /// The fewest points per piece from which on every coarser sampling sees most of the variation of each formula.
    pub fn data_points(&self, equation: &Equation) -> f64 {
        let needed = |all: &Samples| {
            let values = &self.on_even_grid(all);
            let variation = |points: usize| -> f64 {
                let step = self.per_piece / points;
                let piece = |piece: &[Complex<f64>]| {
                    let chosen = piece[(step as f64 * OFFSET) as usize..].iter().step_by(step);
                    chosen.clone().zip(chosen.skip(1)).map(|(&a, &b)| (a - b).size()).sum::<f64>()
                };
                values.chunks(self.per_piece).map(piece).sum()
            };
            let whole = variation(self.per_piece);
            if let Some(points) = self.points_for_narrow_features(equation, all, whole) {
                return points;
            }
            if whole <= CONSTANT * largest(values) {
                return 0;
            }
            let levels = (2..self.per_piece.ilog2()).map(|level| 1 << level);
            levels.rev().find(|&points| variation(points) < 0.5 * whole).map_or(0, |points| 2 * points)
        };
        // No mesh sees all the variation at a pole, so that asks for none in particular.
        let bounded = self.values.iter().take(5).enumerate().filter(|(k, _)| !self.unbounded.contains(k));
        bounded.map(|(_, values)| needed(values)).max().unwrap_or(0) as f64
    }

    /// The same where most of the variation is hidden from the even grid, which sees only `seen` of it.
    fn points_for_narrow_features(&self, equation: &Equation, values: &Samples, seen: f64) -> Option<usize> {
        let step = |n: usize| {
            let piece = equation.points.partition_point(|&point| point < self.x[n]);
            let share = (self.x[n] - self.x[n - 1]).hi / (equation.points[piece] - equation.points[piece - 1]).hi;
            (self.x[n - 1] > equation.points[piece - 1]).then(|| (share, (values[n] - values[n - 1]).size()))
        };
        let mut steps: Vec<(f64, f64)> = (1..values.len()).filter_map(step).collect();
        let mut unseen = 0.5 * steps.iter().map(|&(_, change)| change).sum::<f64>();
        if unseen <= seen.max(CONSTANT * largest(values)) {
            return None;
        }
        sort_by(&mut steps, |a, b| b.0.total_cmp(&a.0));
        let (share, _) = steps.into_iter().find(|&(_, change)| {
            unseen -= change;
            unseen <= 0.0
        })?;
        Some(share.recip() as usize)
    }

    /// The points per piece that it takes to follow the equation's waves.
    pub fn wave_points(&self, equation: &Equation) -> f64 {
        self.points_for(equation, |d, _, r| r.over(d).re.max(0.0).sqrt())
    }

    /// The same for its waves and layers.
    pub fn wave_and_layer_points(&self, equation: &Equation) -> f64 {
        self.points_for(equation, |d, b, r| r.over(d).size().sqrt().max(b.size() / d.size()))
    }

    /// The largest wave number times the length of a piece, leaving out the thin zones where d tends to zero.
    fn points_for(&self, equation: &Equation, wave_number: fn(Complex<f64>, Complex<f64>, Complex<f64>) -> f64) -> f64 {
        let [d, b, r] = [0, 1, 2].map(|k| self.on_even_grid(&self.values[k]));
        let in_piece = |(piece, &[start, end]): (usize, &[Dd; 2])| {
            let local = |n: usize| wave_number(d[n], b[n], r[n]);
            let points = (piece * self.per_piece..(piece + 1) * self.per_piece).step_by((self.per_piece / 64).max(1));
            let mut numbers: Vec<f64> = points.map(local).filter(|k| k.is_finite()).collect();
            sort_by(&mut numbers, f64::total_cmp);
            numbers.get(numbers.len() * 9 / 10).map_or(0.0, |k| k * (end - start).hi)
        };
        equation.points.array_windows().enumerate().map(in_piece).fold(0.0, f64::max)
    }
}
