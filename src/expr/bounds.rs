//! Interval arithmetic: bounds on the result of an operation, from bounds on its operands.
//!
//! These bounds guide the search for the features of a formula and prove nothing, so they are not rounded outwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::scalar::Unary;

/// A lower and an upper bound on the values of a function. Either may be infinite.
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
    /// The bounds that say nothing.
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The bounds between two numbers, given in either order. If one is NaN, the value could be anything.
    pub fn between(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { Self::ANY } else { Self { low: a.min(b), high: a.max(b) } }
    }

    /// The tightest bounds that contain both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The overlap of two bounds on one function. If rounding has made them disjoint, it is the range between them.
    pub fn intersection(self, other: Self) -> Self {
        Self::between(self.low.max(other.low), self.high.min(other.high))
    }

    /// `high - low`, which is zero even if both are the same infinity.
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
        self.abs().map_monotone(|x| x * x)
    }

    /// The bounds on a monotone function of a value within these bounds.
    fn map_monotone(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    /// The bounds on `function(x)` for x within these bounds. Arguments outside the function's domain are left out.
    pub fn unary(self, function: Unary) -> Self {
        let f = function.libm();
        let on_domain = |start: f64, end: f64| self.map_monotone(|x| f(x.clamp(start, end)));
        match function {
            Unary::Sqrt | Unary::Ln => on_domain(0.0, f64::INFINITY),
            Unary::Asin | Unary::Acos | Unary::Atanh => on_domain(-1.0, 1.0),
            Unary::Acosh => on_domain(1.0, f64::INFINITY),
            Unary::Cosh | Unary::Sech => self.abs().map_monotone(f),
            Unary::Sin => self.sinusoid(f, FRAC_PI_2),
            Unary::Cos => self.sinusoid(f, 0.0),
            Unary::Tan if self.contains_periodic(FRAC_PI_2, PI) => Self::ANY,
            _ => self.map_monotone(f),
        }
    }

    /// The bounds on the sine or cosine, given one argument `maximum` at which that function is 1.
    fn sinusoid(self, function: fn(f64) -> f64, maximum: f64) -> Self {
        let at_ends = self.map_monotone(function);
        Self {
            low: if self.contains_periodic(maximum + PI, TAU) { -1.0 } else { at_ends.low },
            high: if self.contains_periodic(maximum, TAU) { 1.0 } else { at_ends.high },
        }
    }

    /// Whether `point` plus some whole number of periods lies within these bounds.
    fn contains_periodic(self, point: f64, period: f64) -> bool {
        ((self.low - point) / period).ceil() <= (self.high - point) / period
    }

    /// The bounds on a power. A negative base has a power only for whole exponents, so its sign is taken to be negative
    /// unless the exponent is an even constant.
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
        let times = |a: f64| other.map_monotone(|b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b });
        times(self.low).hull(times(self.high))
    }
}

impl Div for Bounds {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let sizes = other.abs().map_monotone(f64::recip);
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
