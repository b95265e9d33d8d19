//! Interval arithmetic. It guides a search and proves nothing, so it does not round outwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::scalar::Unary;

/// All that a function can be on a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl From<f64> for Bounds {
    fn from(value: f64) -> Self {
        Self::between(value, value)
    }
}

impl Bounds {
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// In either order. What is undefined could be anything.
    pub fn between(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { Self::ANY } else { Self { low: a.min(b), high: a.max(b) } }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// What two bounds on one function have in common. If rounding has parted them, it is the gap between them.
    pub fn meet(self, other: Self) -> Self {
        Self::between(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    pub fn has_both_signs(self) -> bool {
        self.low < 0.0 && self.high > 0.0
    }

    pub fn abs(self) -> Self {
        let sizes = Self::between(self.low.abs(), self.high.abs());
        if self.has_both_signs() { Self { low: 0.0, ..sizes } } else { sizes }
    }

    pub fn square(self) -> Self {
        self.abs().through(|x| x * x)
    }

    /// Under a monotone function.
    pub fn through(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    /// Under a function, leaving out the arguments for which it is undefined.
    pub fn unary(self, function: Unary) -> Self {
        let within = |low: f64, high: f64| self.through(|x| function.libm()(x.clamp(low, high)));
        match function {
            Unary::Sqrt | Unary::Ln => within(0.0, f64::INFINITY),
            Unary::Asin | Unary::Acos | Unary::Atanh => within(-1.0, 1.0),
            Unary::Acosh => within(1.0, f64::INFINITY),
            Unary::Cosh | Unary::Sech => self.abs().through(function.libm()),
            Unary::Sin => self.wave(libm::sin, FRAC_PI_2),
            Unary::Cos => self.wave(libm::cos, 0.0),
            Unary::Tan if self.meets(FRAC_PI_2, PI) => Self::ANY,
            _ => self.through(function.libm()),
        }
    }

    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let ends = self.through(function);
        Self {
            low: if self.meets(crest + PI, TAU) { -1.0 } else { ends.low },
            high: if self.meets(crest, TAU) { 1.0 } else { ends.high },
        }
    }

    /// Whether `first` plus a whole number of periods lies within.
    fn meets(self, first: f64, period: f64) -> bool {
        ((self.low - first) / period).ceil() <= (self.high - first) / period
    }

    pub fn pow(self, exponent: Self) -> Self {
        let sizes = (exponent * self.abs().unary(Unary::Ln)).unary(Unary::Exp);
        let is_even = exponent.width() == 0.0 && exponent.low % 2.0 == 0.0;
        if self.low >= 0.0 || is_even {
            sizes
        } else if self.high <= 0.0 {
            -sizes
        } else {
            sizes.hull(-sizes)
        }
    }
}

impl Neg for Bounds {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Bounds {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::between(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Bounds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Bounds {
    type Output = Self;

    /// An infinite bound stands for large numbers, so zero times it is zero.
    fn mul(self, other: Self) -> Self {
        let times = |a: f64| other.through(|b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b });
        times(self.low).hull(times(self.high))
    }
}

impl Div for Bounds {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let sizes = other.abs().through(f64::recip);
        let inverse = if other.has_both_signs() {
            Self::ANY
        } else if other.low < 0.0 {
            -sizes
        } else {
            sizes
        };
        self * inverse
    }
}
