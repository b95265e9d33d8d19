//! Our number types as faer's, and the two operations on its vectors that conjugate gradients need.

use faer::linalg::matmul::dot::inner_prod;
use faer::traits::ComplexField;
use faer::{ColRef, Conj, fx128};
use num_complex::Complex;

use crate::scalar::{Dd, Ring, Scalar, vectorized};

/// A long inner product is summed in blocks of this many terms, which keeps its round-off down.
const BLOCK: usize = 512;

/// A number type that faer has a counterpart of.
pub trait FaerScalar: Scalar {
    type Faer: ComplexField + Copy + Send + Sync + 'static;

    fn to_faer(self) -> Self::Faer;

    fn from_faer(value: Self::Faer) -> Self;

    /// aᴴ b.
    fn inner(a: &[Self::Faer], b: &[Self::Faer]) -> Self::Faer;

    /// Adds x times `factor` to y.
    fn add_multiple(y: &mut [Self::Faer], factor: Self::Faer, x: &[Self::Faer]);
}

/// Sums a[n] b[n] with one rounding for each term.
#[inline(always)]
fn sum_of_products<T, R: Ring>(a: &[T], b: &[T], factors: impl Fn(&T, &T) -> (R, R)) -> R {
    let mut sum = R::ZERO;
    let b = &b[..a.len()];
    for n in 0..a.len() {
        let (left, right) = factors(&a[n], &b[n]);
        sum = left.fma(right, sum);
    }
    sum
}

macro_rules! hardware_float {
    ($float:ty) => {
        hardware_float!($float, |a, b| sum_of_products(a, b, |&a, &b| (a, b)));
        hardware_float!(Complex<$float>, |a, b| {
            let mut sum = Complex::<$float>::ZERO;
            for (a, b) in a.iter().zip(b) {
                sum = Complex::new(a.re.mul_add(b.re, sum.re), (-a.im).mul_add(b.re, sum.im));
                sum = Complex::new(a.im.mul_add(b.im, sum.re), a.re.mul_add(b.im, sum.im));
            }
            sum
        });
    };
    ($scalar:ty, |$a:ident, $b:ident| $inner:expr) => {
        impl FaerScalar for $scalar {
            type Faer = Self;

            fn to_faer(self) -> Self {
                self
            }

            fn from_faer(value: Self) -> Self {
                value
            }

            fn inner(a: &[Self], b: &[Self]) -> Self {
                vectorized::<Self, _>(
                    #[inline(always)]
                    || {
                        let mut sum = <Self as Ring>::ZERO;
                        for ($a, $b) in a.chunks(BLOCK).zip(b.chunks(BLOCK)) {
                            sum += $inner;
                        }
                        sum
                    },
                )
            }

            fn add_multiple(y: &mut [Self], factor: Self, x: &[Self]) {
                vectorized::<Self, _>(
                    #[inline(always)]
                    || {
                        let x = &x[..y.len()];
                        for n in 0..y.len() {
                            y[n] = x[n].fma(factor, y[n]);
                        }
                    },
                );
            }
        }
    };
}

hardware_float!(f32);
hardware_float!(f64);

fn wide_inner<F: ComplexField>(a: &[F], b: &[F]) -> F {
    inner_prod(ColRef::from_slice(a).transpose(), Conj::Yes, ColRef::from_slice(b), Conj::No)
}

impl FaerScalar for Dd {
    type Faer = fx128;

    fn to_faer(self) -> fx128 {
        fx128 { 0: self.hi, 1: self.lo }
    }

    fn from_faer(value: fx128) -> Self {
        Self::sum(value.0, value.1)
    }

    fn inner(a: &[fx128], b: &[fx128]) -> fx128 {
        wide_inner(a, b)
    }

    fn add_multiple(y: &mut [fx128], factor: fx128, x: &[fx128]) {
        for (y, &x) in y.iter_mut().zip(x) {
            *y = (x * factor).add_estimate(*y);
        }
    }
}

impl FaerScalar for Complex<Dd> {
    type Faer = Complex<fx128>;

    fn to_faer(self) -> Self::Faer {
        Complex::new(self.re.to_faer(), self.im.to_faer())
    }

    fn from_faer(value: Self::Faer) -> Self {
        Self::new(Dd::from_faer(value.re), Dd::from_faer(value.im))
    }

    fn inner(a: &[Self::Faer], b: &[Self::Faer]) -> Self::Faer {
        wide_inner(a, b)
    }

    fn add_multiple(y: &mut [Self::Faer], factor: Self::Faer, x: &[Self::Faer]) {
        for (y, x) in y.iter_mut().zip(x) {
            let re = (-x.im * factor.im).add_estimate((x.re * factor.re).add_estimate(y.re));
            *y = Complex::new(re, (x.re * factor.im).add_estimate((x.im * factor.re).add_estimate(y.im)));
        }
    }
}
