//! Implements [`Scalar`] for the six number types: `f32`, `f64` and [`Dd`], and the complex number over each.
//!
//! The implementations tie each type to its batch type and to the next higher precision.

use num_complex::Complex;

use super::lanes::{ComplexVector, DdVector};
use super::{ComplexDd, Dd, Real, Ring, Scalar, Vector, binade, real};

/// Implements the traits of a real number for `f32` or `f64`. `$wider` is the next higher precision.
macro_rules! hardware_float {
    ($float:ty, $wider:ty) => {
        impl Ring for $float {
            const ZERO: Self = 0.0;

            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }

            #[inline(always)]
            fn over(self, divisor: Self) -> Self {
                self / divisor
            }
        }

        impl Scalar for $float {
            type Real = Self;
            type Wide = $wider;
            type Lanes = Vector<Self>;
            const COMPLEX: bool = false;

            #[inline(always)]
            fn round(value: ComplexDd) -> Self {
                value.re.hi as Self
            }

            #[inline(always)]
            fn exact(self) -> ComplexDd {
                real(f64::from(self))
            }

            #[inline(always)]
            fn size(self) -> f64 {
                self.abs().into()
            }
        }

        impl Real for $float {
            type Wider = $wider;
            const EPSILON: f64 = <$float>::EPSILON as f64;
        }
    };
}

hardware_float!(f32, f64);
hardware_float!(f64, Dd);

impl Scalar for Dd {
    type Real = Self;
    type Wide = Self;
    type Lanes = DdVector;
    const COMPLEX: bool = false;

    #[inline(always)]
    fn round(value: ComplexDd) -> Self {
        value.re
    }

    #[inline(always)]
    fn exact(self) -> ComplexDd {
        real(self)
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.hi.abs()
    }
}

impl Real for Dd {
    type Wider = Self;
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
}

impl<R: Real> Ring for Complex<R> {
    const ZERO: Self = Complex { re: R::ZERO, im: R::ZERO };

    #[inline(always)]
    fn fma(self, factor: Self, term: Self) -> Self {
        Complex {
            re: self.re.fma(factor.re, (-self.im).fma(factor.im, term.re)),
            im: self.re.fma(factor.im, self.im.fma(factor.re, term.im)),
        }
    }

    /// Multiplies by 1/w = s conj(sw) / |sw|², where the power of two s brings the divisor w near 1 so that its square
    /// stays in range.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        let scale = R::of(1.0 / binade(divisor.size()));
        let re = divisor.re * scale;
        let im = divisor.im * scale;
        let factor = scale.over(re.fma(re, im * im));
        let inverse = Complex { re: re * factor, im: -im * factor };
        self.fma(inverse, Self::ZERO)
    }
}

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    type Wide = Complex<R::Wider>;
    type Lanes = ComplexVector<R>;
    const COMPLEX: bool = true;

    #[inline(always)]
    fn round(value: ComplexDd) -> Self {
        Complex::new(R::round(real(value.re)), R::round(real(value.im)))
    }

    #[inline(always)]
    fn exact(self) -> ComplexDd {
        Complex::new(self.re.exact().re, self.im.exact().re)
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.re.size() + self.im.size()
    }
}
