//! What the finite element code asks of a number, and of a batch of numbers.
//!
//! A [`Scalar`] is one of the six number types. Its [`Lanes`] type holds one such number for each cell of a batch, so
//! that one operation serves [`LANES`] cells. Both are a [`Ring`], so plain arithmetic is written once for either.
//!
//! The six types are single, double and double-double precision, each real or complex. A *lane* is one place in a
//! batch, and a *kernel* is a hot loop that is compiled with vector instructions.

use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

use super::{Binary, ComplexDd, Unary, Vector, real};

/// The number of cells in a batch. It is the same on every processor, so that the order of sums is too.
pub const LANES: usize = 16;

/// One real number for each cell of a batch, in the precision of `T`.
pub type RealLanes<T> = <<T as Scalar>::Real as Scalar>::Lanes;

/// The arithmetic that a number and a batch of numbers have in common.
pub trait Ring:
    Copy + Send + Sync + 'static + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    const ZERO: Self;

    /// The fused multiply-add `self * factor + term`, with one rounding where the type allows.
    fn fma(self, factor: Self, term: Self) -> Self;

    /// `self / divisor`. Unlike the `/` of num-complex, it does not overflow when a complex divisor is large.
    fn over(self, divisor: Self) -> Self;
}

/// A number that the finite element code computes with.
pub trait Scalar: Ring + Debug + PartialEq {
    /// The real type of the same precision.
    type Real: Real;
    /// The type of the next higher precision, or this type if there is none.
    type Wide: Scalar;
    /// A batch of numbers of this type.
    type Lanes: Lanes<Self>;
    const COMPLEX: bool;

    /// Rounds a value to this type. A real type drops the imaginary part.
    fn round(value: ComplexDd) -> Self;

    /// This number in the widest type, which holds it without rounding.
    fn exact(self) -> ComplexDd;

    /// |re| + |im|, which is cheaper than the modulus and good enough to compare pivots.
    fn size(self) -> f64;

    /// Converts a double to this type.
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::round(real(value))
    }
}

/// A real number type.
pub trait Real: Scalar<Real = Self, Lanes: RealOps<Self>> + num_traits::Num {
    /// The same type as [`Scalar::Wide`], but known to be real.
    type Wider: Real;
    /// The distance from 1 to the next larger number.
    const EPSILON: f64;
}

/// A batch of [`LANES`] numbers of type `T`. Every operation acts on each lane by itself.
pub trait Lanes<T: Scalar>: Ring {
    /// A batch with the same value in every lane.
    fn splat(value: T) -> Self;

    fn get(&self, lane: usize) -> T;

    fn set(&mut self, lane: usize, value: T);

    /// The batch `re + i im`. A real type ignores `im`.
    fn from_parts(re: RealLanes<T>, im: RealLanes<T>) -> Self;

    fn real_part(self) -> RealLanes<T>;

    /// Views real batches as batches of this type without a copy, or returns `None` if this type is complex.
    fn from_reals(reals: &[RealLanes<T>]) -> Option<&[Self]>;

    /// `self * factor`, for a real factor.
    fn times(self, factor: RealLanes<T>) -> Self;

    /// The fused multiply-add `self * factor + term`, for a real factor.
    fn times_plus(self, factor: RealLanes<T>, term: Self) -> Self;

    /// The real part, rounded to double.
    fn leading(&self) -> Vector<f64>;

    /// |unit · self|², in double. The caller picks `unit` so that the square neither overflows nor underflows.
    fn square(&self, unit: f64) -> Vector<f64>;

    /// [`Scalar::size`] of each lane.
    #[inline(always)]
    fn size(&self) -> Vector<f64> {
        each!(f64, |l| self.get(l).size())
    }
}

/// The functions that formulas apply to a batch of real numbers of type `R`.
pub trait RealOps<R> {
    fn unary(&self, function: Unary) -> Self;

    /// `function(self, other)`.
    fn binary(&self, function: Binary, other: &Self) -> Self;

    /// Writes the sine and the cosine, which together cost little more than one of them.
    fn sin_cos(&self, sin: &mut Self, cos: &mut Self);
}

/// Builds a batch lane by lane: `each!(f64, |l| a[l] + b[l])`.
///
/// This is a macro because a closure would not always be inlined into the kernel, and would then run without vector
/// instructions.
macro_rules! each {
    ($scalar:ty, |$lane:ident| $value:expr) => {{
        let mut lanes = <<$scalar as $crate::scalar::Scalar>::Lanes as $crate::scalar::Ring>::ZERO;
        for $lane in 0..$crate::scalar::LANES {
            $crate::scalar::Lanes::<$scalar>::set(&mut lanes, $lane, $value);
        }
        lanes
    }};
}
pub(crate) use each;
