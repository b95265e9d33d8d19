//! The number types: single, double and double-double, each real or complex, behind one trait.

mod dd;
mod dd_functions;
mod f64_functions;
mod function;
mod lanes;
#[cfg(test)]
mod tests;

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

pub use dd::Dd;
pub use function::{Binary, Unary};
pub(crate) use lanes::each;
use lanes::{ComplexVector, DdVector};
pub use lanes::{LANES, Lanes, RealOps, Vector, combine, keep_loop_scalar, vectorized};
use num_complex::Complex;

/// The widest number type. Constants are computed in it, and rounded once to the working precision.
pub type Exact = Complex<Dd>;

/// One real number for each cell of a batch, in the precision of `T`.
pub type RealLanes<T> = <<T as Scalar>::Real as Scalar>::Lanes;

/// What a number and a batch of numbers have in common.
pub trait Ring:
    Copy + Send + Sync + 'static + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    const ZERO: Self;

    /// `self * factor + term`, with one rounding where the type allows.
    fn fma(self, factor: Self, term: Self) -> Self;

    fn over(self, divisor: Self) -> Self;
}

/// A number that the finite element code computes with.
pub trait Scalar: Ring + Debug + PartialEq {
    type Real: Real;
    /// The next precision up, or this one if there is none.
    type Wide: Scalar;
    type Lanes: Lanes<Self>;
    const COMPLEX: bool;

    fn round(value: Exact) -> Self;
    fn exact(self) -> Exact;
    /// |re| + |im|: enough to compare pivots.
    fn size(self) -> f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::round(real(value))
    }
}

/// A real number type.
pub trait Real: Scalar<Real = Self, Lanes: RealOps<Self>> + num_traits::Num {
    type Wider: Real;
    /// The distance from 1 to the next number.
    const EPSILON: f64;
}

/// A real value as an [`Exact`].
#[inline(always)]
pub fn real(value: impl Into<Dd>) -> Exact {
    Complex::new(value.into(), Dd::ZERO)
}

/// Rounds to double precision, for output.
pub fn approximate(value: Exact) -> Complex<f64> {
    Complex::new(value.re.hi, value.im.hi)
}

/// The largest power of two that does not exceed `|x|`, or 1 if there is none. Scaling by it rounds nothing.
#[inline(always)]
pub fn binade(x: f64) -> f64 {
    let power = f64::from_bits(x.to_bits() & f64::INFINITY.to_bits());
    if power > 0.0 && power < f64::INFINITY { power } else { 1.0 }
}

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
            fn round(value: Exact) -> Self {
                value.re.hi as Self
            }

            #[inline(always)]
            fn exact(self) -> Exact {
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
    fn round(value: Exact) -> Self {
        value.re
    }

    #[inline(always)]
    fn exact(self) -> Exact {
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

    /// Scales the divisor first, since num-complex's `/` overflows on large parts.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        let unit = R::of(1.0 / binade(divisor.size()));
        let (re, im) = (divisor.re * unit, divisor.im * unit);
        let factor = unit.over(re.fma(re, im * im));
        self.fma(Complex { re: re * factor, im: -im * factor }, Self::ZERO)
    }
}

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    type Wide = Complex<R::Wider>;
    type Lanes = ComplexVector<R>;
    const COMPLEX: bool = true;

    #[inline(always)]
    fn round(value: Exact) -> Self {
        Complex::new(R::round(real(value.re)), R::round(real(value.im)))
    }

    #[inline(always)]
    fn exact(self) -> Exact {
        Complex::new(self.re.exact().re, self.im.exact().re)
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.re.size() + self.im.size()
    }
}
