//! The bridge from our number types to those of the faer library, with the two operations on vectors that conjugate
//! gradients need.
//!
//! Single and double precision are the same types on both sides, and double-double becomes faer's `fx128`. The inner
//! product in single and double precision is our own, and sums in a fixed order on every processor.

use faer::linalg::matmul::dot::inner_prod;
use faer::traits::ComplexField;
use faer::{ColRef, Conj, fx128};
use num_complex::Complex;

use crate::scalar::{Dd, Ring, Scalar, vectorized};

/// A long inner product is summed in blocks of this many terms, which keeps its round-off down.
const BLOCK: usize = 512;

/// A number type that faer has a counterpart of.
pub trait FaerScalar: Scalar {
    /// The counterpart.
    type Faer: ComplexField + Copy + Send + Sync + 'static;

    fn to_faer(self) -> Self::Faer;

    fn from_faer(value: Self::Faer) -> Self;

    /// The inner product aᴴ b.
    fn inner(a: &[Self::Faer], b: &[Self::Faer]) -> Self::Faer;

    /// Adds x times `factor` to y.
    fn add_multiple(y: &mut [Self::Faer], factor: Self::Faer, x: &[Self::Faer]);
}

/// `Σ a[n] b[n]`, with one rounding for each term.
#[inline(always)]
fn real_inner<R: Ring>(a: &[R], b: &[R]) -> R {
    let b = &b[..a.len()];
    let mut sum = R::ZERO;
    for n in 0..a.len() {
        sum = a[n].fma(b[n], sum);
    }
    sum
}

/// `Σ conj(a[n]) b[n]`, with one rounding for each real product.
#[inline(always)]
fn complex_inner<R: Ring>(a: &[Complex<R>], b: &[Complex<R>]) -> Complex<R> {
    let b = &b[..a.len()];
    let mut re = R::ZERO;
    let mut im = R::ZERO;
    for n in 0..a.len() {
        re = a[n].re.fma(b[n].re, re);
        im = (-a[n].im).fma(b[n].re, im);
        re = a[n].im.fma(b[n].im, re);
        im = a[n].re.fma(b[n].im, im);
    }
    Complex::new(re, im)
}

/// Implements [`FaerScalar`] for a type that faer takes as it is.
macro_rules! native_scalar {
    ($scalar:ty, $inner_of_block:ident) => {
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
                        for (a, b) in a.chunks(BLOCK).zip(b.chunks(BLOCK)) {
                            sum += $inner_of_block(a, b);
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

native_scalar!(f32, real_inner);
native_scalar!(f64, real_inner);
native_scalar!(Complex<f32>, complex_inner);
native_scalar!(Complex<f64>, complex_inner);

/// aᴴ b in double-double, by faer.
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
            let im = (x.re * factor.im).add_estimate((x.im * factor.re).add_estimate(y.im));
            *y = Complex::new(re, im);
        }
    }
}
