//! Double-double arithmetic: a number is the unevaluated sum of two doubles, good to about 32 digits.
//!
//! The operations are branch-free, so that loops over them vectorise, and they keep infinities, so that a formula
//! such as `1/cosh(1000 x)` means the same in every precision.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_complex::Complex;

use super::Ring;

/// The widest number type. Constants are computed in it, and rounded once to the working precision.
pub type ComplexDd = Complex<Dd>;

/// A real value as an [`ComplexDd`].
#[inline(always)]
pub fn real(value: impl Into<Dd>) -> ComplexDd {
    Complex::new(value.into(), Dd::ZERO)
}

/// Rounds to double precision, for output.
pub fn approximate(value: ComplexDd) -> Complex<f64> {
    Complex::new(value.re.hi, value.im.hi)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Dd {
    pub hi: f64,
    pub lo: f64,
}

impl Dd {
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };
    pub const PI: Self = Self { hi: std::f64::consts::PI, lo: 1.224_646_799_147_353_2e-16 };
    pub const E: Self = Self { hi: std::f64::consts::E, lo: 1.445_646_891_729_250_2e-16 };

    /// `a + b` without error.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        let from_b = hi - a;
        Self { hi, lo: (a - (hi - from_b)) + (b - from_b) }
    }

    /// `a + b` without error, where `|a| >= |b|`.
    #[inline(always)]
    const fn ordered_sum(a: f64, b: f64) -> Self {
        let hi = a + b;
        Self { hi, lo: b - (hi - a) }
    }

    /// `a * b` without error.
    #[inline(always)]
    pub fn product(a: f64, b: f64) -> Self {
        let hi = a * b;
        Self { hi, lo: a.mul_add(b, -hi) }
    }

    /// Error terms turn an infinity into NaN; the plain double result is then the answer.
    #[inline(always)]
    fn or_plain(self, plain: f64) -> Self {
        let lost = self.lo.is_nan();
        Self { hi: if lost { plain } else { self.hi }, lo: if lost { 0.0 } else { self.lo } }
    }

    /// Multiplies by a power of two.
    #[inline(always)]
    pub fn scaled(self, power: f64) -> Self {
        let hi = self.hi * power;
        Self { hi, lo: if hi.abs() < f64::INFINITY { self.lo * power } else { 0.0 } }
    }

    pub const fn divided(self, divisor: f64) -> Self {
        let hi = self.hi / divisor;
        Self::ordered_sum(hi, ((-hi).mul_add(divisor, self.hi) + self.lo) / divisor)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.hi < 0.0 { -self } else { self }
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let root = self.hi.sqrt();
        Self::ordered_sum(root, ((-root).mul_add(root, self.hi) + self.lo) / (2.0 * root)).or_plain(root)
    }

    /// The order of numbers, for sorting.
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or_else(|| self.hi.total_cmp(&other.hi))
    }

    pub fn is_integer(self) -> bool {
        self.hi.fract() == 0.0 && self.lo.fract() == 0.0
    }

    /// Reads an unsigned decimal such as `12.5e-3`, to full precision.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let nearest: f64 = text.parse().ok()?;
        if !(1e-250..1e290).contains(&nearest) {
            return Some(nearest.into());
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let mut exponent: i64 = exponent.parse().ok()?;
        exponent -= mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as i64;
        let mut value = Self::ZERO;
        for digit in mantissa.chars().filter_map(|c| c.to_digit(10)) {
            if value.hi < 1e35 {
                value = value * 10.0.into() + f64::from(digit).into();
            } else {
                exponent += 1;
            }
        }
        // Powers of ten are exact doubles up to 1e22.
        while exponent != 0 {
            let step = exponent.clamp(-22, 22);
            let power = (0..step.abs()).fold(1.0, |power, _| power * 10.0);
            value = if step > 0 { value * power.into() } else { value / power.into() };
            exponent -= step;
        }
        Some(value)
    }

    /// Scientific notation with 31 digits.
    pub fn to_decimal(self) -> String {
        let size = self.abs();
        let exponent = libm::log10(size.hi).floor();
        let power = if exponent.abs() < 250.0 { Self::from_decimal(&format!("1e{exponent}")) } else { None };
        let Some(power) = power else {
            return format!("{:e}", self.hi);
        };
        // Two whole numbers of 16 and 15 digits, which doubles and integers both hold exactly.
        let scaled = size / power * 1e15.into();
        let whole = Self::sum(scaled.hi.floor(), scaled.lo.round());
        let rest = ((scaled - whole) * 1e15.into()).hi.round() as i128;
        let digits = ((whole.hi as i128 + whole.lo as i128) * 10i128.pow(15) + rest).to_string();
        let (sign, exponent) = (if self.hi < 0.0 { "-" } else { "" }, exponent + digits.len() as f64 - 31.0);
        format!("{sign}{}.{}e{exponent}", &digits[..1], &digits[1..])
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

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (high, low) = (Self::sum(self.hi, other.hi), Self::sum(self.lo, other.lo));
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

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let high = Self::product(self.hi, other.hi);
        Self::ordered_sum(high.hi, self.hi.mul_add(other.lo, self.lo.mul_add(other.hi, high.lo))).or_plain(high.hi)
    }
}

impl Div for Dd {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let rest = (-first).mul_add(other.lo, (-first).mul_add(other.hi, self.hi) + self.lo);
        Self::ordered_sum(first, rest / other.hi).or_plain(first)
    }
}

impl Ring for Dd {
    const ZERO: Self = Self { hi: 0.0, lo: 0.0 };

    /// The error is relative to the terms, not to their sum, which is all that linear algebra needs.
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

// num-complex asks the following of its parts.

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
