//! Batches of numbers, one for each of [`LANES`] cells, laid out for vector instructions.
//!
//! Every operation is a plain loop over the lanes, which the compiler vectorises once for each instruction set. Lanes
//! never mix and their number is fixed, so every instruction set gives the same bits.

use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex;

use super::{Dd, LANES, Lanes, Real, Ring, Scalar, binade, each};

/// A batch of `f32` or `f64`, aligned for the widest vector registers.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Vector<F>(pub [F; LANES]);

impl Vector<f64> {
    /// The larger number in each lane. A NaN in `other` is ignored.
    #[inline(always)]
    pub fn max(&self, other: &Self) -> Self {
        each!(f64, |l| if other.0[l] > self.0[l] { other.0[l] } else { self.0[l] })
    }
}

/// A batch of double-doubles. The high and the low parts are stored apart, so that each fills vector registers.
#[derive(Clone, Copy, Debug)]
pub struct DdVector {
    hi: Vector<f64>,
    lo: Vector<f64>,
}

/// Implements a binary operator for a batch type, lane by lane.
macro_rules! lanewise_operator {
    ($lanes:ty, $scalar:ty, $operator:ident, $method:ident) => {
        impl $operator for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!($scalar, |l| self.get(l).$method(other.get(l)))
            }
        }
    };
}

/// Makes `$lanes` the batch type of the real type `$scalar`. Only its zero and its methods `get` and `set` depend on
/// how it is stored, and the rest is written in terms of those.
macro_rules! real_lanes {
    ($lanes:ty, $scalar:ty, $zero:expr, $($get_and_set:item)*) => {
        lanewise_operator!($lanes, $scalar, Add, add);
        lanewise_operator!($lanes, $scalar, Sub, sub);
        lanewise_operator!($lanes, $scalar, Mul, mul);

        impl Neg for $lanes {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                each!($scalar, |l| -self.get(l))
            }
        }

        impl Ring for $lanes {
            const ZERO: Self = $zero;

            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                each!($scalar, |l| self.get(l).fma(factor.get(l), term.get(l)))
            }

            #[inline(always)]
            fn over(self, divisor: Self) -> Self {
                each!($scalar, |l| self.get(l) / divisor.get(l))
            }
        }

        impl Lanes<$scalar> for $lanes {
            $(#[inline(always)] $get_and_set)*

            #[inline(always)]
            fn splat(value: $scalar) -> Self {
                each!($scalar, |l| value)
            }

            #[inline(always)]
            fn from_parts(re: Self, _: Self) -> Self {
                re
            }

            #[inline(always)]
            fn real_part(self) -> Self {
                self
            }

            #[inline(always)]
            fn from_reals(reals: &[Self]) -> Option<&[Self]> {
                Some(reals)
            }

            #[inline(always)]
            fn times(self, factor: Self) -> Self {
                self * factor
            }

            #[inline(always)]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                self.fma(factor, term)
            }

            #[inline(always)]
            fn leading(&self) -> Vector<f64> {
                each!(f64, |l| self.get(l).exact().re.hi)
            }

            #[inline(always)]
            fn square(&self, unit: f64) -> Vector<f64> {
                let scaled = self.leading() * Vector::splat(unit);
                scaled * scaled
            }
        }
    };
}

real_lanes! {
    Vector<f32>,
    f32,
    Vector([0.0; LANES]),
    fn get(&self, lane: usize) -> f32 {
        self.0[lane]
    }
    fn set(&mut self, lane: usize, value: f32) {
        self.0[lane] = value;
    }
}

real_lanes! {
    Vector<f64>,
    f64,
    Vector([0.0; LANES]),
    fn get(&self, lane: usize) -> f64 {
        self.0[lane]
    }
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }
}

real_lanes! {
    DdVector,
    Dd,
    DdVector { hi: Vector::ZERO, lo: Vector::ZERO },
    fn get(&self, lane: usize) -> Dd {
        Dd { hi: self.hi.0[lane], lo: self.lo.0[lane] }
    }
    fn set(&mut self, lane: usize, value: Dd) {
        self.hi.0[lane] = value.hi;
        self.lo.0[lane] = value.lo;
    }
}

/// A batch of complex numbers. The real and imaginary parts are stored apart, so that arithmetic needs no shuffles.
#[derive(Clone, Copy)]
pub struct ComplexVector<R: Real> {
    re: R::Lanes,
    im: R::Lanes,
}

impl<R: Real> Add for ComplexVector<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<R: Real> Sub for ComplexVector<R> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<R: Real> Neg for ComplexVector<R> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl<R: Real> Mul for ComplexVector<R> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re.fma(other.re, -(self.im * other.im)), im: self.re.fma(other.im, self.im * other.re) }
    }
}

impl<R: Real> Ring for ComplexVector<R> {
    const ZERO: Self = Self { re: R::Lanes::ZERO, im: R::Lanes::ZERO };

    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        Self {
            re: self.re.fma(factor.re, (-self.im).fma(factor.im, term.re)),
            im: self.re.fma(factor.im, self.im.fma(factor.re, term.im)),
        }
    }

    /// 1/w = s conj(sw) / |sw|², where the power of two s brings the divisor w near 1 so that its square stays in
    /// range.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        let size = divisor.size();
        let scale = each!(R, |l| R::of(1.0 / binade(size.0[l])));
        let Self { re, im } = divisor.times(scale);
        let conjugate = Self { re, im: -im };
        let square = re.fma(re, im * im);
        self * conjugate.times(scale.over(square))
    }
}

impl<R: Real> Lanes<Complex<R>> for ComplexVector<R> {
    #[inline(always)]
    fn splat(value: Complex<R>) -> Self {
        Self { re: Lanes::splat(value.re), im: Lanes::splat(value.im) }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Complex<R> {
        Complex::new(self.re.get(lane), self.im.get(lane))
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Complex<R>) {
        self.re.set(lane, value.re);
        self.im.set(lane, value.im);
    }

    #[inline(always)]
    fn from_parts(re: R::Lanes, im: R::Lanes) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    fn real_part(self) -> R::Lanes {
        self.re
    }

    #[inline(always)]
    fn from_reals(_: &[R::Lanes]) -> Option<&[Self]> {
        None
    }

    #[inline(always)]
    fn times(self, factor: R::Lanes) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    fn times_plus(self, factor: R::Lanes, term: Self) -> Self {
        Self { re: self.re.fma(factor, term.re), im: self.im.fma(factor, term.im) }
    }

    #[inline(always)]
    fn leading(&self) -> Vector<f64> {
        self.re.leading()
    }

    #[inline(always)]
    fn square(&self, unit: f64) -> Vector<f64> {
        self.re.square(unit) + self.im.square(unit)
    }
}
