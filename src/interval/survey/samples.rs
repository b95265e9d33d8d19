//! Samples the data of an interval, and reads off how fine a mesh must be to see them.
//!
//! The samples lie on an even grid, with more points in the features that are too narrow for that grid. The samples
//! show two length scales: the scale on which the data vary, and the scale of the waves and layers of
//! `(d u')' + b u' + r u = f`.
//!
//! The *features* are the jumps, kinks, poles and narrow peaks of the formulas, and their *vertices* divide the domain
//! into stretches on which the formulas are smooth. A *piece* lies between two neighbouring breakpoints.

use num_complex::Complex;

use super::model::formulas;
use crate::expr::Expr;
use crate::expr::features::Features;
use crate::interval::mesh::Partition;
use crate::problem::Equation;
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, approximate};
use crate::source::survey::{Datum, SAMPLE_OFFSETS, Samples, high_value, largest};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::sort::sort_by;

/// Where in its cell each point lies.
const OFFSET: f64 = SAMPLE_OFFSETS[0];
/// The even grid has about this many points, unless that would cost more than [`EVEN_WORK`].
const EVEN_POINTS: usize = 4096;
/// The operations to spend on the even grid, so that the survey of very long formulas stays quick.
const EVEN_WORK: usize = 100_000_000;
/// The even grid has at least this many points between two breakpoints.
const LEAST_PER_PIECE: usize = 16;
/// A narrow feature gets this many points, unless all those points would cost more than [`FEATURE_WORK`].
const POINTS_PER_FEATURE: usize = 8;
/// The operations to spend on the points in narrow features.
const FEATURE_WORK: usize = 10_000_000;
/// About how many points make up [`Samples::spread`].
const SPREAD_POINTS: usize = 128;
/// About how many points make up [`Samples::sparse`].
const SPARSE_POINTS: usize = 32;
/// The wave number of a piece is taken at about this many points.
const WAVE_SAMPLES: usize = 64;
/// A formula that varies by less than this share of its size is constant.
const CONSTANT: f64 = 1e-9;
/// A sampling sees a formula if it finds this share of the formula's total variation.
const SEEN_SHARE: f64 = 0.5;
/// The coarsest sampling that is tried has 2 to this power points per piece.
const COARSEST_LEVEL: u32 = 2;

/// The samples of an interval, with the even grid among them.
pub struct SampleGrid {
    pub samples: Samples,
    /// The indices of the even grid's points. The other points lie in narrow features.
    even: Vec<usize>,
    /// The number of the even grid's points in each piece, which is a power of two.
    per_piece: usize,
}

/// The change of a formula between two neighbouring points.
struct Step {
    /// The distance of the points, as a share of their piece.
    width: f64,
    change: f64,
}

impl SampleGrid {
    pub fn new(equation: &Equation, features: &Features, control: &Control) -> Result<Self> {
        let formulas = formulas(equation);
        let program = equation.compile(&formulas.components().copied().collect::<Vec<Expr>>());
        let affordable = (EVEN_WORK / (program.cost() + 1)).min(EVEN_POINTS);
        let per_piece = (affordable / equation.pieces()).max(LEAST_PER_PIECE).next_power_of_two();
        let partition = Partition::new(&equation.points, per_piece);
        let mut xs: Vec<Dd> = (0..partition.cell_count()).map(|cell| partition.point(cell, OFFSET.into())).collect();
        let mut values = program.sample::<Complex<f64>>(&xs, control)?;

        // The points in narrow features are evaluated in double-double, since doubles could not tell some apart.
        let in_features = points_in_narrow_features(features, &partition, program.cost());
        for (values, more) in values.iter_mut().zip(program.sample::<ComplexDd>(&in_features, control)?) {
            values.extend(more.into_iter().map(approximate));
        }
        xs.extend(in_features);

        let mut order: Vec<usize> = (0..xs.len()).collect();
        sort_by(&mut order, |&m, &n| xs[m].total_cmp(&xs[n]));
        let sorted = values.iter().map(|values| order.iter().map(|&n| values[n]).collect()).collect();
        let even: Vec<usize> = (0..order.len()).filter(|&n| order[n] < partition.cell_count()).collect();
        let samples = Samples {
            points: order.iter().map(|&n| [xs[n], Dd::ZERO]).collect(),
            values: formulas.arrange(sorted),
            // An odd step does not keep pace with a period that is a power of two.
            spread: even.iter().copied().step_by((even.len() / SPREAD_POINTS) | 1).collect(),
            sparse: even.iter().copied().rev().step_by(even.len().div_ceil(SPARSE_POINTS)).collect(),
        };
        Ok(Self { samples, even, per_piece })
    }

    /// The fewest points per piece that see most of the variation of each formula, as every finer sampling does too.
    ///
    /// The `unbounded` formulas are left out, since no mesh sees all the variation at a pole.
    pub fn data_points(&self, equation: &Equation, unbounded: &[Datum]) -> f64 {
        let data = Datum::COEFFICIENTS.into_iter().chain([Datum::EXACT]);
        let bounded = data.filter(|datum| !unbounded.contains(datum)).flat_map(|datum| &self.samples.values[datum]);
        bounded.map(|values| self.points_to_see(equation, values)).max().unwrap_or(0) as f64
    }

    /// The points per piece that see the variation of one formula, or 0 if even the coarsest sampling does.
    fn points_to_see(&self, equation: &Equation, values: &[Complex<f64>]) -> usize {
        let on_even_grid: Vec<Complex<f64>> = self.even.iter().map(|&n| values[n]).collect();
        let whole = self.variation(&on_even_grid, self.per_piece);
        if let Some(points) = self.points_to_see_narrow_features(equation, values, whole) {
            return points;
        }
        if whole <= CONSTANT * largest(&on_even_grid) {
            return 0;
        }
        let mut coarser = (COARSEST_LEVEL..self.per_piece.ilog2()).rev().map(|level| 1 << level);
        let finest_blind = coarser.find(|&points| self.variation(&on_even_grid, points) < SEEN_SHARE * whole);
        finest_blind.map_or(0, |points| 2 * points)
    }

    /// The total variation of a formula, measured on only `points` of the even grid's points in each piece.
    fn variation(&self, on_even_grid: &[Complex<f64>], points: usize) -> f64 {
        let stride = self.per_piece / points;
        let first = (stride as f64 * OFFSET) as usize;
        let in_piece = |piece: &[Complex<f64>]| -> f64 {
            let chosen = piece[first..].iter().step_by(stride);
            chosen.clone().zip(chosen.skip(1)).map(|(&a, &b)| (a - b).size()).sum()
        };
        on_even_grid.chunks(self.per_piece).map(in_piece).sum()
    }

    /// The points per piece that a formula needs if most of its variation hides from the even grid. `seen` is the
    /// variation on the even grid.
    fn points_to_see_narrow_features(&self, equation: &Equation, values: &[Complex<f64>], seen: f64) -> Option<usize> {
        let mut steps = self.steps(equation, values);
        let mut unseen = SEEN_SHARE * steps.iter().map(|step| step.change).sum::<f64>();
        if unseen <= seen.max(CONSTANT * largest(values)) {
            return None;
        }
        // Ever finer meshes see ever narrower steps.
        sort_by(&mut steps, |a, b| b.width.total_cmp(&a.width));
        for step in steps {
            unseen -= step.change;
            if unseen <= 0.0 {
                return Some(step.width.recip() as usize);
            }
        }
        None
    }

    /// The steps of a formula between all neighbouring points that no breakpoint divides.
    fn steps(&self, equation: &Equation, values: &[Complex<f64>]) -> Vec<Step> {
        let mut steps = Vec::new();
        for (n, &[[before, _], [after, _]]) in self.samples.points.array_windows().enumerate() {
            let end = equation.points.partition_point(|&point| point < after);
            let start = equation.points[end - 1];
            if before > start {
                let width = (after - before).hi / (equation.points[end] - start).hi;
                steps.push(Step { width, change: (values[n + 1] - values[n]).size() });
            }
        }
        steps
    }

    /// The points per piece that it takes to follow the equation's waves.
    pub fn wave_points(&self, equation: &Equation) -> f64 {
        self.points_for(equation, |d, _, r| r.over(d).re.max(0.0).sqrt())
    }

    /// The points per piece that it takes to follow the equation's waves and layers.
    pub fn wave_and_layer_points(&self, equation: &Equation) -> f64 {
        self.points_for(equation, |d, b, r| r.over(d).size().sqrt().max(b.size() / d.size()))
    }

    /// The largest product of a piece's length and its wave number, which is a function of d, b and r.
    fn points_for(&self, equation: &Equation, wave_number: fn(Complex<f64>, Complex<f64>, Complex<f64>) -> f64) -> f64 {
        let data = &self.samples.values;
        let stride = (self.per_piece / WAVE_SAMPLES).max(1);
        let mut points: f64 = 0.0;
        for (indices, &[start, end]) in self.even.chunks(self.per_piece).zip(equation.points.array_windows()) {
            let mut numbers =
                indices.iter().step_by(stride).map(|&n| wave_number(data.d[0][n], data.b[0][n], data.r[n]));
            points = points.max(high_value(&mut numbers) * (end - start).hi);
        }
        points
    }
}

/// More points for each feature that holds too few of the even grid's. `cost` is the work of evaluating the formulas at
/// one point.
fn points_in_narrow_features(features: &Features, even_grid: &Partition, cost: usize) -> Vec<Dd> {
    let mut points = Vec::new();
    for &[a, b] in features.vertices.array_windows() {
        let spacing = even_grid.locate(b).width;
        if (b - a).hi < POINTS_PER_FEATURE as f64 * spacing.hi {
            let shares = (0..POINTS_PER_FEATURE).map(|n| (n as f64 + OFFSET) / POINTS_PER_FEATURE as f64);
            points.extend(shares.map(|share| a + (b - a) * share.into()));
        }
    }
    let stride = 1 + points.len() * cost / FEATURE_WORK;
    points.into_iter().step_by(stride).collect()
}
