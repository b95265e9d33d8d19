//! The formulas of a problem, and their values at sample points.
//!
//! The equation is `div(d grad u) + b·grad u + r u = f` in either dimension. Each datum is kept as the list of its
//! components, so that a check need not know whether d is one formula or a matrix.

use std::ops::Index;

use num_complex::Complex;

use crate::problem::{Formula, PerVariable, Position, Variable};
use crate::scalar::Scalar;
use crate::support::sort::sort_by;

/// Where in its cell a sample point lies, along x and along y. These irrational shares miss the poles and zeros that
/// people put at round numbers and on diagonals.
pub const SAMPLE_OFFSETS: [f64; 2] = [0.381_966_011_250_105_1, 0.414_213_562_373_095];

/// The values of one formula at all sample points.
pub type Values = Vec<Complex<f64>>;

/// A coefficient, the right-hand side f, or a derivative of `exact`, which is the user's formula for the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    D,
    B,
    R,
    F,
    Exact(Variable),
}

impl Datum {
    pub const COEFFICIENTS: [Self; 4] = [Self::D, Self::B, Self::R, Self::F];
    pub const EXACT: Self = Self::Exact(Variable::U);
    pub const EXACT_GRADIENT: Self = Self::Exact(Variable::Ux);
    pub const EXACT_HESSIAN: Self = Self::Exact(Variable::Uxx);

    /// The field of the problem that has this datum's name.
    pub fn formula(self) -> Formula {
        match self {
            Self::D => Formula::D,
            Self::B => Formula::B,
            Self::R => Formula::R,
            Self::F => Formula::F,
            Self::Exact(_) => Formula::Exact,
        }
    }

    /// The name in sentences.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact(Variable::Ux) => "the derivative of exact",
            Self::Exact(Variable::Uxx) => "the second derivative of exact",
            _ => self.formula().name(),
        }
    }
}

/// One value for each component of each datum.
#[derive(Clone, Debug)]
pub struct Data<T> {
    /// The entries of the matrix, row by row.
    pub d: Vec<T>,
    pub b: Vec<T>,
    pub r: T,
    pub f: T,
    /// u, its gradient, and the upper triangle of its Hessian. All three are empty if there is no `exact`.
    pub exact: PerVariable<Vec<T>>,
}

impl<T> Data<T> {
    pub fn dimension(&self) -> usize {
        self.b.len()
    }

    /// The entry of d in a row and a column.
    pub fn d_entry(&self, row: usize, column: usize) -> &T {
        &self.d[row * self.dimension() + column]
    }

    /// Every component, in the order of the fields.
    pub fn components(&self) -> impl Iterator<Item = &T> {
        let coefficients = self.d.iter().chain(&self.b).chain([&self.r, &self.f]);
        coefficients.chain(self.exact.values().flatten())
    }

    /// Gives a flat list the shape of these data. The list must be in the order of [`components`](Self::components).
    pub fn arrange<U>(&self, list: Vec<U>) -> Data<U> {
        let mut rest = list.into_iter();
        let mut next = |count: usize| -> Vec<U> { rest.by_ref().take(count).collect() };
        Data {
            d: next(self.d.len()),
            b: next(self.b.len()),
            r: next(1).remove(0),
            f: next(1).remove(0),
            exact: PerVariable::from_fn(|variable| next(self.exact[variable].len())),
        }
    }
}

/// The components of one datum.
impl<T> Index<Datum> for Data<T> {
    type Output = [T];

    fn index(&self, datum: Datum) -> &[T] {
        match datum {
            Datum::D => &self.d,
            Datum::B => &self.b,
            Datum::R => std::slice::from_ref(&self.r),
            Datum::F => std::slice::from_ref(&self.f),
            Datum::Exact(variable) => &self.exact[variable],
        }
    }
}

/// The data in double precision, at points that cover the domain and every narrow feature of the formulas, such as a
/// peak.
pub struct Samples {
    /// The points ascend along the last axis, so that most points are next to the one before. On an interval, y is 0.
    pub points: Vec<Position>,
    pub values: Data<Values>,
    /// The indices of about a hundred evenly spread points, at which `exact` is evaluated in double-double.
    pub spread: Vec<usize>,
    /// The indices of a few dozen evenly spread points, at which rounding errors are bounded.
    pub sparse: Vec<usize>,
}

impl Samples {
    /// The largest size of any component of a datum.
    pub fn largest(&self, datum: Datum) -> f64 {
        self.values[datum].iter().map(|values| largest(values)).fold(0.0, f64::max)
    }

    pub fn is_zero(&self, datum: Datum) -> bool {
        self.largest(datum) == 0.0
    }

    pub fn is_real(&self, datum: Datum) -> bool {
        self.values[datum].iter().flatten().all(|value| value.im == 0.0)
    }

    /// The indices of the spread points, and of each formula's largest value, so that no narrow feature is missed.
    pub fn spread_and_peaks(&self) -> Vec<usize> {
        let peaks = self.values.components().map(|values| peak(values));
        self.spread.iter().copied().chain(peaks).collect()
    }
}

/// The largest size among some values, or 0 if there are none.
pub fn largest(values: &[Complex<f64>]) -> f64 {
    values.iter().map(|value| value.size()).fold(0.0, f64::max)
}

/// The index of the first value that has the largest size.
fn peak(values: &[Complex<f64>]) -> usize {
    let size = largest(values);
    values.iter().position(|value| value.size() == size).unwrap_or(0)
}

/// The ninth decile of the finite values. For a ratio such as `b / d`, the decile leaves out the thin zones where d
/// tends to zero, which would rule the maximum.
pub fn high_value(values: &mut dyn Iterator<Item = f64>) -> f64 {
    let mut finite: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    sort_by(&mut finite, f64::total_cmp);
    finite.get(finite.len() * 9 / 10).copied().unwrap_or(0.0)
}
