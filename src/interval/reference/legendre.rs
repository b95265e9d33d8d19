//! Polynomials on one cell as sums of Legendre polynomials, in double-double.

use std::sync::OnceLock;

use crate::fem::Rule;
use crate::scalar::{ComplexDd, Dd, LANES, Lanes, Ring, Scalar, each, keep_loop_scalar, larger, widely_vectorized};

/// A real number for each of sixteen points.
pub type Batch = <Dd as Scalar>::Lanes;

/// The most points that a polynomial is drawn through.
const MAX_POINTS: usize = 2 * LANES;

/// The coefficients of P_0, P_1, … on the cell. A real polynomial has no imaginary ones.
#[derive(Clone, Debug, Default)]
pub struct Expansion {
    re: Vec<Dd>,
    im: Vec<Dd>,
}

/// A Gauss rule, and how values at its points become coefficients.
pub struct Gauss {
    pub rule: Rule,
    /// `[batch of coefficients][point]`.
    transform: Vec<Vec<Batch>>,
}

/// The first Legendre polynomials at sixteen places of a cell.
pub struct Legendre(Vec<Batch>);

impl Gauss {
    /// Each is tabulated once, when first needed.
    pub fn of(points: usize) -> &'static Self {
        static ALL: [OnceLock<Gauss>; MAX_POINTS] = [const { OnceLock::new() }; MAX_POINTS];
        ALL[points - 1].get_or_init(|| {
            let rule = Rule::gauss(points);
            let mut transform = vec![vec![Batch::ZERO; points]; points.div_ceil(LANES)];
            for (q, (&xi, &weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
                for (k, value) in Legendre::at(Batch::splat(xi), points).0.iter().enumerate() {
                    transform[k / LANES][q].set(k % LANES, value.get(0) * weight * (2.0 * k as f64 + 1.0).into());
                }
            }
            Self { rule, transform }
        })
    }

    /// One batch of the rule's points, moved into the part of a cell that has this start and width.
    pub fn places(&self, batch: usize, start: Dd, width: Dd) -> Batch {
        let points = &self.rule.points[batch * LANES..][..LANES];
        widely_vectorized::<Dd, _>(
            #[inline(always)]
            || each!(Dd, |l| points[l]).fma(Batch::splat(width), Batch::splat(start)),
        )
    }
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
                keep_loop_scalar();
            }
            sum
        },
    )
}

impl Legendre {
    /// So many of them, at places between 0 and 1.
    pub fn at(xi: Batch, count: usize) -> Self {
        /// k/(k + 1), of Bonnet's recursion in the form P_(k+1) = t P_k + k/(k + 1) (t P_k - P_(k-1)).
        const RATIOS: [Dd; MAX_POINTS] = {
            let (mut ratios, mut k) = ([Dd::ZERO; MAX_POINTS], 0);
            while k < MAX_POINTS {
                ratios[k] = Dd { hi: k as f64, lo: 0.0 }.divided(k as f64 + 1.0);
                k += 1;
            }
            ratios
        };
        let mut all = Vec::with_capacity(count);
        widely_vectorized::<Dd, _>(
            #[inline(always)]
            || {
                let (mut before, mut value) = (Batch::ZERO, Batch::splat(Dd::ONE));
                let t = xi + xi - value;
                for &ratio in &RATIOS[..count] {
                    all.push(value);
                    let raised = t * value;
                    (before, value) = (value, (raised - before).fma(Batch::splat(ratio), raised));
                }
            },
        );
        Self(all)
    }

    /// The real and the imaginary part of a polynomial at these places.
    pub fn sum(&self, expansion: &Expansion) -> [Batch; 2] {
        [&expansion.re, &expansion.im].map(|part| weighted_sum(part, &self.0))
    }
}

impl Expansion {
    /// The polynomial that has these values at as many Gauss points.
    pub fn through(values: &[ComplexDd]) -> Self {
        let part = |part: fn(&ComplexDd) -> Dd| {
            let values: Vec<Dd> = values.iter().map(part).collect();
            let batches = Gauss::of(values.len()).transform.iter().map(|columns| weighted_sum(&values, columns));
            let mut coefficients = Vec::with_capacity(values.len());
            for batch in batches {
                coefficients.extend((0..LANES.min(values.len() - coefficients.len())).map(|l| batch.get(l)));
            }
            coefficients
        };
        let is_real = values.iter().all(|value| value.im == Dd::ZERO);
        Self { re: part(|z| z.re), im: if is_real { Vec::new() } else { part(|z| z.im) } }
    }

    pub fn len(&self) -> usize {
        self.re.len()
    }

    pub fn coefficient(&self, k: usize) -> ComplexDd {
        ComplexDd::new(self.re[k], self.im.get(k).copied().unwrap_or(Dd::ZERO))
    }

    /// The largest of some coefficients, or NaN if one is.
    pub fn largest(&self, which: std::ops::Range<usize>) -> f64 {
        which.map(|k| self.coefficient(k).size()).fold(0.0, larger)
    }

    /// The size of its last two coefficients, which is about what it leaves out. By symmetry, one may be zero.
    pub fn tail(&self) -> f64 {
        self.largest(self.len() - 2..self.len())
    }

    /// The root mean square of its terms from this degree on.
    pub fn rms_from(&self, degree: usize) -> f64 {
        let term = |k: usize| {
            let z = self.coefficient(k);
            libm::hypot(z.re.hi, z.im.hi) / (2.0 * k as f64 + 1.0).sqrt()
        };
        (degree..self.len()).map(term).fold(0.0, libm::hypot)
    }

    /// Adds the next Legendre polynomial, which vanishes at the Gauss points, so that a real one starts with this value.
    pub fn starting_at(mut self, value: Dd) -> Self {
        let sign = |k: usize| if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let own = self.re.iter().enumerate().fold(Dd::ZERO, |sum, (k, c)| sum + c.scaled(sign(k)));
        self.re.push((value - own).scaled(sign(self.re.len())));
        self
    }

    pub fn add_constant(&mut self, constant: ComplexDd) {
        self.re[0] = self.re[0] + constant.re;
        if constant.im != Dd::ZERO {
            self.im.resize(self.re.len(), Dd::ZERO);
            self.im[0] = self.im[0] + constant.im;
        }
    }

    pub fn at(&self, xi: Dd) -> ComplexDd {
        let [re, im] = Legendre::at(Batch::splat(xi), self.len()).sum(self);
        ComplexDd::new(re.get(0), im.get(0))
    }
}
