//! Double-double arithmetic: a number is the unevaluated sum of two doubles, good to about 32 digits.
//!
//! Everything rests on two error-free transformations, [`Dd::sum`] and [`Dd::product`], which give the rounded result
//! of an operation on doubles together with its rounding error. The four operations and the square root have relative
//! errors of a few times 2⁻¹⁰⁶ ≈ 1.2e-32. The range is that of a double, but below about 1e-292 the low part underflows
//! and digits are lost.
//!
//! The operations are branch-free, so that loops over them vectorise, and they keep infinities, so that a formula
//! such as `1/cosh(1000 x)` means the same in every precision.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_complex::Complex;

use super::Ring;

/// The widest number type. Constants are computed in it, and rounded once to the working precision.
pub type ComplexDd = Complex<Dd>;

/// A real value as a [`ComplexDd`].
#[inline(always)]
pub fn real(value: impl Into<Dd>) -> ComplexDd {
    Complex::new(value.into(), Dd::ZERO)
}

/// Rounds to double precision, for output.
pub fn approximate(value: ComplexDd) -> Complex<f64> {
    Complex::new(value.re.hi, value.im.hi)
}

/// The double-double number `hi + lo`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Dd {
    /// The number, rounded to double.
    pub hi: f64,
    /// The rest, which is at most half a unit in the last place of `hi`.
    pub lo: f64,
}

impl Dd {
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };
    pub const PI: Self = Self { hi: std::f64::consts::PI, lo: 1.224_646_799_147_353_2e-16 };
    pub const E: Self = Self { hi: std::f64::consts::E, lo: 1.445_646_891_729_250_2e-16 };

    /// `a + b` without error, by Knuth's two-sum.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        let from_b = hi - a;
        let from_a = hi - from_b;
        Self { hi, lo: (a - from_a) + (b - from_b) }
    }

    /// `a + b` without error, by Dekker's fast two-sum, which needs `|a| >= |b|`.
    #[inline(always)]
    const fn ordered_sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        Self { hi, lo: b - (hi - a) }
    }

    /// `a * b` without error. A fused multiply-add gives the rounding error of the product.
    #[inline(always)]
    pub fn product(a: f64, b: f64) -> Self {
        let hi = a * b;
        Self { hi, lo: a.mul_add(b, -hi) }
    }

    /// Falls back on the `plain` result of the operation in double, if this result is NaN. The fallback keeps
    /// infinities, which the error terms turn into NaN.
    #[inline(always)]
    fn or_plain(self, plain: f64) -> Self {
        let is_lost = self.lo.is_nan();
        Self { hi: if is_lost { plain } else { self.hi }, lo: if is_lost { 0.0 } else { self.lo } }
    }

    /// Multiplies by `power`, which must be a power of two, so that nothing is rounded.
    #[inline(always)]
    pub fn scaled(self, power: f64) -> Self {
        let hi = self.hi * power;
        Self { hi, lo: if hi.abs() < f64::INFINITY { self.lo * power } else { 0.0 } }
    }

    /// Divides by a double. Unlike `/`, it works in constants, but does not keep infinities.
    pub const fn divided(self, divisor: f64) -> Self {
        let quotient = self.hi / divisor;
        let remainder = (-quotient).mul_add(divisor, self.hi) + self.lo;
        Self::ordered_sum(quotient, remainder / divisor)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.hi < 0.0 { -self } else { self }
    }

    /// The square root, by one Newton step from the root in double.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let root = self.hi.sqrt();
        let residual = (-root).mul_add(root, self.hi) + self.lo;
        Self::ordered_sum(root, residual / (2.0 * root)).or_plain(root)
    }

    /// The usual order of numbers, with a place for NaN, for sorting.
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or_else(|| self.hi.total_cmp(&other.hi))
    }

    pub fn is_integer(self) -> bool {
        self.hi.fract() == 0.0 && self.lo.fract() == 0.0
    }
}

impl From<f64> for Dd {
    #[inline(always)]
    fn from(hi: f64) -> Self {
        Self { hi, lo: 0.0 }
    }
}

impl Add for Dd {
    type Output = Self;

    /// The low parts are summed without error too, so the result keeps its relative accuracy when the terms cancel.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let high = Self::sum(self.hi, other.hi);
        let low = Self::sum(self.lo, other.lo);
        let partial = Self::ordered_sum(high.hi, high.lo + low.hi);
        Self::ordered_sum(partial.hi, partial.lo + low.lo).or_plain(high.hi)
    }
}

impl Sub for Dd {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Dd {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { hi: -self.hi, lo: -self.lo }
    }
}

impl Mul for Dd {
    type Output = Self;

    /// The product of the two low parts is below the last digit, and is left out.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let high = Self::product(self.hi, other.hi);
        let low = self.hi.mul_add(other.lo, self.lo.mul_add(other.hi, high.lo));
        Self::ordered_sum(high.hi, low).or_plain(high.hi)
    }
}

impl Div for Dd {
    type Output = Self;

    /// Long division in two steps: the quotient in double, and then that of the remainder.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let quotient = self.hi / other.hi;
        let remainder = (-quotient).mul_add(other.lo, (-quotient).mul_add(other.hi, self.hi) + self.lo);
        Self::ordered_sum(quotient, remainder / other.hi).or_plain(quotient)
    }
}

impl Ring for Dd {
    const ZERO: Self = Self { hi: 0.0, lo: 0.0 };

    /// This is cheaper than `*` and `+`, but does not keep infinities. Its error is small relative to the terms, which
    /// is all that linear algebra needs, and not relative to their sum.
    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        let product = Self::product(self.hi, factor.hi);
        let low = self.hi.mul_add(factor.lo, self.lo.mul_add(factor.hi, product.lo));
        let high = Self::sum(product.hi, term.hi);
        Self::ordered_sum(high.hi, high.lo + (low + term.lo))
    }

    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        self / divisor
    }
}

// `Complex<Dd>` has arithmetic only if `Dd` implements the traits below.

impl Rem for Dd {
    type Output = Self;

    fn rem(self, other: Self) -> Self {
        self - other * (self / other).hi.trunc().into()
    }
}

impl num_traits::Zero for Dd {
    fn zero() -> Self {
        Self::ZERO
    }

    fn is_zero(&self) -> bool {
        self.hi == 0.0
    }
}

impl num_traits::One for Dd {
    fn one() -> Self {
        Self::ONE
    }
}

impl num_traits::Num for Dd {
    type FromStrRadixErr = ();

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ()> {
        if radix == 10 { Self::from_decimal(text).ok_or(()) } else { Err(()) }
    }
}
