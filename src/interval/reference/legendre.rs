//! Polynomials on one cell as sums of Legendre polynomials, in double-double.
//!
//! On the reference cell [0, 1], a polynomial is `Σ c_k P_k(2 xi - 1)`. The P_k are orthogonal, so the coefficients
//! give the L2 norm directly. Those of a smooth function decay quickly, so the last ones tell what the polynomial
//! leaves out. From the values f_q at n Gauss points with the weights w_q, the first n coefficients are
//!
//! ```text
//! c_k = (2 k + 1) Σ_q w_q P_k(2 xi_q - 1) f_q.
//! ```

use std::ops::Range;
use std::sync::OnceLock;

use crate::fem::Rule;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, each, keep_loop_scalar, larger, widely_vectorized};

/// A real number for each of sixteen points, one to a vector lane. [`LANES`] is sixteen.
pub type Batch = <Dd as Scalar>::Lanes;

/// The Gauss points of a cell of the reference fill exactly one [`Batch`].
pub const BATCHES_PER_CELL: usize = 1;

/// The largest number of Gauss points, and so of coefficients.
const MAX_POINTS: usize = 2 * LANES;

/// The ratios k / (k + 1) in Bonnet's recursion, written as `P_(k+1) = t P_k + k / (k + 1) (t P_k - P_(k-1))`.
const BONNET_RATIOS: [Dd; MAX_POINTS] = {
    let mut ratios = [Dd::ZERO; MAX_POINTS];
    let mut k = 0;
    while k < MAX_POINTS {
        ratios[k] = Dd { hi: k as f64, lo: 0.0 }.divided(k as f64 + 1.0);
        k += 1;
    }
    ratios
};

/// A polynomial on a cell, by its coefficients of P_0, P_1, and so on.
#[derive(Clone, Debug, Default)]
pub struct Expansion {
    re: Vec<Dd>,
    /// Empty if the polynomial is real.
    im: Vec<Dd>,
}

impl Expansion {
    /// The polynomial that has these values at the Gauss points of the rule with `values.len()` points.
    pub fn through(values: &[ComplexDd]) -> Self {
        let transform = |part: fn(&ComplexDd) -> Dd| {
            let parts: Vec<Dd> = values.iter().map(part).collect();
            Gauss::of(values.len()).coefficients(&parts)
        };
        let is_real = values.iter().all(|value| value.im == Dd::ZERO);
        Self { re: transform(|z| z.re), im: if is_real { Vec::new() } else { transform(|z| z.im) } }
    }

    /// The polynomial that has these values at the sixteen [`gauss_points`] of its cell.
    pub fn through_batch<T: Scalar>(values: &T::Lanes) -> Self {
        let values: [ComplexDd; LANES] = std::array::from_fn(|l| values.get(l).exact());
        Self::through(&values)
    }

    /// The number of coefficients.
    pub fn len(&self) -> usize {
        self.re.len()
    }

    pub fn coefficient(&self, k: usize) -> ComplexDd {
        ComplexDd::new(self.re[k], self.im.get(k).copied().unwrap_or(Dd::ZERO))
    }

    /// The size of the largest coefficient of these degrees, or NaN if one of them is NaN.
    pub fn largest(&self, degrees: Range<usize>) -> f64 {
        degrees.map(|k| self.coefficient(k).size()).fold(0.0, larger)
    }

    /// The larger of the last two coefficients, which is about what the polynomial leaves out of a smooth function.
    ///
    /// The last alone would not do, since it may be zero by symmetry.
    pub fn tail(&self) -> f64 {
        self.largest(self.len() - 2..self.len())
    }

    /// The root mean square, over the cell, of the terms from this degree on.
    pub fn rms_from(&self, degree: usize) -> f64 {
        let rms_of_term = |k: usize| {
            let z = self.coefficient(k);
            libm::hypot(z.re.hi, z.im.hi) / (2.0 * k as f64 + 1.0).sqrt()
        };
        (degree..self.len()).map(rms_of_term).fold(0.0, libm::hypot)
    }

    /// Gives a real polynomial this value at the left end of its cell, by adding a term of the next degree.
    ///
    /// That term vanishes at the Gauss points, so the values there stay as they are.
    pub fn with_left_value(mut self, value: Dd) -> Self {
        let at_left_end = |k: usize| if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let mut present = Dd::ZERO;
        for (k, coefficient) in self.re.iter().enumerate() {
            present = present + coefficient.scaled(at_left_end(k));
        }
        self.re.push((value - present).scaled(at_left_end(self.len())));
        self
    }

    pub fn add_constant(&mut self, constant: ComplexDd) {
        self.re[0] = self.re[0] + constant.re;
        if constant.im != Dd::ZERO {
            self.im.resize(self.re.len(), Dd::ZERO);
            self.im[0] = self.im[0] + constant.im;
        }
    }

    /// The value at a point of the reference cell.
    pub fn at(&self, xi: Dd) -> ComplexDd {
        let legendre = LegendreValues::at(Batch::splat(xi), self.len());
        ComplexDd::new(legendre.real_part(self).get(0), legendre.imaginary_part(self).get(0))
    }
}

/// The first few Legendre polynomials at sixteen points, with which any expansion is then evaluated there.
pub struct LegendreValues {
    by_degree: Vec<Batch>,
}

impl LegendreValues {
    /// The first `count` polynomials, at points of the reference cell.
    pub fn at(xi: Batch, count: usize) -> Self {
        let mut by_degree = Vec::with_capacity(count);
        widely_vectorized::<Dd, _>(
            #[inline(always)]
            || {
                let one = Batch::splat(Dd::ONE);
                let t = xi + xi - one;
                let mut previous = Batch::ZERO;
                let mut current = one;
                for &ratio in &BONNET_RATIOS[..count] {
                    by_degree.push(current);
                    let times_t = t * current;
                    let next = (times_t - previous).fma(Batch::splat(ratio), times_t);
                    previous = current;
                    current = next;
                }
            },
        );
        Self { by_degree }
    }

    pub fn real_part(&self, expansion: &Expansion) -> Batch {
        weighted_sum(&expansion.re, &self.by_degree)
    }

    pub fn imaginary_part(&self, expansion: &Expansion) -> Batch {
        weighted_sum(&expansion.im, &self.by_degree)
    }
}

/// A Gauss rule on the reference cell, with the matrix that turns values at its points into Legendre coefficients.
pub struct Gauss {
    pub rule: Rule,
    /// The matrix from values to coefficients, as `[block][point]`. A block holds sixteen of its rows, one to a lane.
    transform: Vec<Vec<Batch>>,
}

impl Gauss {
    /// The rule with the given number of points. It is tabulated once, when first needed.
    pub fn of(points: usize) -> &'static Self {
        static ALL: [OnceLock<Gauss>; MAX_POINTS] = [const { OnceLock::new() }; MAX_POINTS];
        ALL[points - 1].get_or_init(|| Self::new(points))
    }

    fn new(points: usize) -> Self {
        let rule = Rule::gauss(points);
        let mut transform = vec![vec![Batch::ZERO; points]; points.div_ceil(LANES)];
        for q in 0..points {
            let legendre = LegendreValues::at(Batch::splat(rule.points[q]), points);
            for (k, value) in legendre.by_degree.iter().enumerate() {
                let entry = value.get(0) * rule.weights[q] * Dd::from(2.0 * k as f64 + 1.0);
                transform[k / LANES][q].set(k % LANES, entry);
            }
        }
        Self { rule, transform }
    }

    /// One batch of sixteen of the rule's points, mapped to `start + width * xi`.
    pub fn mapped_points(&self, batch: usize, start: Dd, width: Dd) -> Batch {
        let points = &self.rule.points[batch * LANES..][..LANES];
        widely_vectorized::<Dd, _>(
            #[inline(always)]
            || each!(Dd, |l| points[l]).fma(Batch::splat(width), Batch::splat(start)),
        )
    }

    /// The Legendre coefficients of the polynomial that has these values at the rule's points.
    fn coefficients(&self, values: &[Dd]) -> Vec<Dd> {
        let mut coefficients = Vec::with_capacity(values.len());
        for block in &self.transform {
            let batch = weighted_sum(values, block);
            let missing = values.len() - coefficients.len();
            coefficients.extend((0..missing.min(LANES)).map(|lane| batch.get(lane)));
        }
        coefficients
    }
}

/// The sixteen Gauss points of the cell from a to b.
pub fn gauss_points([a, b]: [Dd; 2]) -> Batch {
    let only_batch = 0;
    Gauss::of(LANES).mapped_points(only_batch, a, b - a)
}

/// `Σ coefficients[k] batches[k]`.
#[inline(never)]
pub fn weighted_sum(coefficients: &[Dd], batches: &[Batch]) -> Batch {
    widely_vectorized::<Dd, _>(
        #[inline(always)]
        || {
            let mut sum = Batch::ZERO;
            for k in 0..coefficients.len() {
                sum = batches[k].fma(Batch::splat(coefficients[k]), sum);
                // The compiler must vectorise along the lanes, and not across the steps of this loop.
                keep_loop_scalar();
            }
            sum
        },
    )
}
