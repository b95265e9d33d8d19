//! The data on a grid that has points in every feature, and what shows there: definiteness, waves and layers.

use num_complex::Complex;

use crate::expr::PlaneFeatures;
use crate::finding::{Place, Spot};
use crate::plane::mesh::GridLines;
use crate::problem::plane::PlaneEquation;
use crate::scalar::{Dd, Scalar};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::sort::sort_by;

/// Where in its cell each point lies. An irrational share misses the poles and zeros that people put at round numbers.
const OFFSETS: [f64; 2] = [0.381_966_011_250_105_1, 0.414_213_562_373_095];
/// Along each axis, and in each cell between two features, unless that would cost more than so many operations.
const POINTS: [usize; 2] = [32, 256];
const POINTS_PER_FEATURE: usize = 3;
const MOST_WORK: usize = 30_000_000;
/// d counts as singular if its determinant is below this share of the product of its diagonal.
const SINGULAR_SHARE: f64 = 1e-12;

/// The indices of [`PlaneEquation::data`], which those of `exact` follow.
pub const B: usize = 4;
pub const R: usize = 6;
pub const F: usize = 7;
pub const EXACT: usize = 8;

pub struct DataGrid {
    pub points: [Vec<Dd>; 2],
    /// For each formula, with y running fastest.
    pub values: Vec<Vec<Complex<f64>>>,
}

pub fn spot(equation: &PlaneEquation, point: [Option<Dd>; 2]) -> Spot {
    Spot([0, 1].map(|axis| point[axis].map(|x| Place { x: x.hi, length: equation.lengths()[axis] })))
}

impl DataGrid {
    pub fn new(equation: &PlaneEquation, features: &PlaneFeatures, control: &Control) -> Result<Self> {
        let program =
            equation.compile(&[&equation.data()[..], equation.exact.as_ref().map_or(&[], |exact| exact)].concat());
        let most = (MOST_WORK / (program.joint.cost() + 1)).isqrt().min(POINTS[1]);
        let points = [0, 1].map(|axis| {
            let vertices = &features.along[axis].vertices;
            let parts = (POINTS[0] / (vertices.len() - 1)).max(POINTS_PER_FEATURE);
            let all = GridLines::divided(vertices, parts).points(&[OFFSETS[axis].into()]);
            all.iter().copied().step_by(all.len().div_ceil(most)).collect::<Vec<Dd>>()
        });
        Ok(Self { values: program.on_grid([&points[0], &points[1]], control)?, points })
    }

    pub fn len(&self) -> usize {
        self.values[0].len()
    }

    pub fn point(&self, n: usize) -> [Dd; 2] {
        [self.points[0][n / self.points[1].len()], self.points[1][n % self.points[1].len()]]
    }

    /// The largest size among some of the formulas.
    pub fn largest(&self, formulas: std::ops::Range<usize>) -> f64 {
        self.values[formulas].iter().flatten().map(|value| value.size()).fold(0.0, f64::max)
    }

    /// The real part of d at a point: 1 if it is positive definite, -1 if negative definite, and else 0.
    pub fn sign_of_d(&self, n: usize) -> f64 {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.values[k][n].re);
        let off_diagonal = b.midpoint(c);
        if a / d > 0.0 && (off_diagonal / a) * (off_diagonal / d) < 1.0 - SINGULAR_SHARE { a.signum() } else { 0.0 }
    }

    pub fn is_real(&self, formulas: std::ops::Range<usize>) -> bool {
        self.values[formulas].iter().flatten().all(|value| value.im == 0.0)
    }

    /// Whether the problem is real, and r takes energy away wherever it acts.
    pub fn is_dissipative(&self) -> bool {
        let sign = self.sign_of_d(0);
        self.is_real(0..F)
            && sign != 0.0
            && (0..self.len()).all(|n| self.sign_of_d(n) == sign && sign * self.values[R][n].re <= 0.0)
    }

    /// The number of the equation's own waves along an axis, in radians to a unit of length.
    pub fn wave_number(&self, axis: usize) -> f64 {
        self.high_value(|n| (self.values[R][n] / self.values[3 * axis][n]).sqrt().re)
    }

    /// One over the width of its layers.
    pub fn layer_number(&self, axis: usize) -> f64 {
        let d = |n: usize| self.values[3 * axis][n];
        self.high_value(|n| (-self.values[R][n] / d(n)).sqrt().re.max(self.values[B + axis][n].size() / d(n).size()))
    }

    /// Not quite the largest, which leaves out the thin zones where d tends to zero.
    fn high_value(&self, value: impl Fn(usize) -> f64) -> f64 {
        let mut values: Vec<f64> = (0..self.len()).map(value).filter(|value| value.is_finite()).collect();
        sort_by(&mut values, f64::total_cmp);
        values.get(values.len() * 9 / 10).copied().unwrap_or(0.0)
    }
}
