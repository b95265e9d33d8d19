//! Batches of numbers, one for each of [`LANES`] cells, laid out for vector instructions.
//!
//! Every operation is a plain loop over the lanes, which the compiler vectorises once for each instruction set. Lanes
//! never mix and their number is fixed, so every instruction set gives the same bits.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::LazyLock;

use num_complex::Complex;

use super::{Binary, Dd, Real, RealLanes, Ring, Scalar, Unary, binade};

pub const LANES: usize = 16;

static ARCH: LazyLock<pulp::Arch> = LazyLock::new(|| match std::env::var("ERRFLOOR_SIMD").as_deref() {
    Ok("portable") => pulp::Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(pulp::Arch::Scalar, pulp::Arch::V3),
    _ => pulp::Arch::new(),
});

/// Runs an `#[inline(always)]` closure with the widest vector instructions that this processor has.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    ARCH.dispatch(kernel)
}

/// Keeps the compiler from vectorising a loop over batches across those batches, which it does with slow gathers.
#[inline(always)]
pub fn keep_loop_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

/// A batch of numbers of type `T`.
pub trait Lanes<T: Scalar>: Ring {
    fn splat(value: T) -> Self;
    fn get(&self, lane: usize) -> T;
    fn set(&mut self, lane: usize, value: T);
    /// A real type ignores `im`.
    fn from_parts(re: RealLanes<T>, im: RealLanes<T>) -> Self;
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

/// `out[i] = Σ_j table[i][j] inputs[j]`: the product behind quadrature and interpolation.
pub fn combine<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    // With their number known, the inputs stay in registers. Those of double-double would not fit.
    macro_rules! unrolled {
        ($($n:literal)*) => {
            match inputs.len() {
                $($n if size_of::<T::Real>() <= size_of::<f64>() => {
                    let mut held = [T::Lanes::ZERO; $n];
                    held.copy_from_slice(inputs);
                    multiply::<T>(table, &held, out);
                })*
                _ => multiply::<T>(table, inputs, out),
            }
        };
    }
    vectorized(
        #[inline(always)]
        || unrolled!(1 2 3 4 5 6 7),
    );
}

#[inline(always)]
fn multiply<T: Scalar>(table: &[T::Real], inputs: &[T::Lanes], out: &mut [T::Lanes]) {
    let mut rest = table;
    for out in out {
        let row;
        (row, rest) = rest.split_at(inputs.len());
        let mut sum = inputs[0].times(Lanes::splat(row[0]));
        for j in 1..inputs.len() {
            sum = inputs[j].times_plus(Lanes::splat(row[j]), sum);
        }
        *out = sum;
        keep_loop_scalar();
    }
}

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

#[derive(Clone, Copy, Debug)]
pub struct DdVector {
    hi: Vector<f64>,
    lo: Vector<f64>,
}

macro_rules! real_lanes {
    ($lanes:ty, $scalar:ty, $zero:expr, $($access:item)*) => {
        real_lanes!(@operator $lanes, $scalar, Add add);
        real_lanes!(@operator $lanes, $scalar, Sub sub);
        real_lanes!(@operator $lanes, $scalar, Mul mul);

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
            $(#[inline(always)] $access)*

            #[inline(always)]
            fn splat(value: $scalar) -> Self {
                each!($scalar, |l| value)
            }

            #[inline(always)]
            fn from_parts(re: Self, _: Self) -> Self {
                re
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
    (@operator $lanes:ty, $scalar:ty, $name:ident $method:ident) => {
        impl $name for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!($scalar, |l| self.get(l).$method(other.get(l)))
            }
        }
    };
    ($float:ty) => {
        real_lanes!(
            Vector<$float>,
            $float,
            Vector([0.0; LANES]),
            fn get(&self, lane: usize) -> $float {
                self.0[lane]
            }
            fn set(&mut self, lane: usize, value: $float) {
                self.0[lane] = value;
            }
        );
    };
}

real_lanes!(f32);
real_lanes!(f64);
real_lanes! {
    DdVector,
    Dd,
    DdVector { hi: Vector::ZERO, lo: Vector::ZERO },
    fn get(&self, lane: usize) -> Dd {
        Dd { hi: self.hi.0[lane], lo: self.lo.0[lane] }
    }
    fn set(&mut self, lane: usize, value: Dd) {
        (self.hi.0[lane], self.lo.0[lane]) = (value.hi, value.lo);
    }
}

/// Real and imaginary parts apart, so that complex arithmetic needs no shuffles.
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

    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        let size = divisor.size();
        let unit = each!(R, |l| R::of(1.0 / binade(size.0[l])));
        let Self { re, im } = divisor.times(unit);
        self * Self { re, im: -im }.times(unit.over(re.fma(re, im * im)))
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
