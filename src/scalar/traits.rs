//! What the finite element code asks of a number, and of a batch of numbers.

use std::fmt::Debug;

use super::{Binary, ComplexDd, Ring, Unary, real};

/// The cells in a batch.
pub const LANES: usize = 16;

/// One real number for each cell of a batch, in the precision of `T`.
pub type RealLanes<T> = <<T as Scalar>::Real as Scalar>::Lanes;

/// A number that the finite element code computes with.
pub trait Scalar: Ring + Debug + PartialEq {
    type Real: Real;
    /// The next precision up, or this one if there is none.
    type Wide: Scalar;
    type Lanes: Lanes<Self>;
    const COMPLEX: bool;

    fn round(value: ComplexDd) -> Self;
    fn exact(self) -> ComplexDd;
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

/// A batch of numbers of type `T`.
pub trait Lanes<T: Scalar>: Ring {
    fn splat(value: T) -> Self;
    fn get(&self, lane: usize) -> T;
    fn set(&mut self, lane: usize, value: T);
    /// A real type ignores `im`.
    fn from_parts(re: RealLanes<T>, im: RealLanes<T>) -> Self;
    fn real_part(self) -> RealLanes<T>;

    /// The same batches, if this type is real.
    fn from_reals(reals: &[RealLanes<T>]) -> Option<&[Self]>;
    fn times(self, factor: RealLanes<T>) -> Self;
    fn times_plus(self, factor: RealLanes<T>, term: Self) -> Self;
    /// The real part, rounded to double.
    fn leading(&self) -> Vector<f64>;
    /// |unit · self|², in double.
    fn square(&self, unit: f64) -> Vector<f64>;

    /// [`Scalar::size`] of each lane.
    #[inline(always)]
    fn size(&self) -> Vector<f64> {
        each!(f64, |l| self.get(l).size())
    }
}

/// The functions of a batch of reals.
pub trait RealOps<R> {
    fn unary(&self, function: Unary) -> Self;
    fn binary(&self, function: Binary, other: &Self) -> Self;
    fn sin_cos(&self, sin: &mut Self, cos: &mut Self);
}

/// Builds a batch lane by lane. A closure would not always be inlined into the vectorised function.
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

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Vector<F>(pub [F; LANES]);

impl Vector<f64> {
    /// The larger in each lane. A NaN in `other` is passed over.
    #[inline(always)]
    pub fn max(&self, other: &Self) -> Self {
        each!(f64, |l| if other.0[l] > self.0[l] { other.0[l] } else { self.0[l] })
    }
}
