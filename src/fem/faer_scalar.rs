//! Our number types as faer's.

use faer::fx128;
use faer::traits::ComplexField;
use num_complex::Complex;

use crate::scalar::{Dd, Scalar};

/// A number type that faer has a counterpart of.
pub trait FaerScalar: Scalar {
    type Faer: ComplexField + Copy + Send + Sync + 'static;

    fn to_faer(self) -> Self::Faer;
    fn from_faer(value: Self::Faer) -> Self;
}

macro_rules! faer_scalar {
    ($real:ty, $faer:ty, $to:expr, $from:expr) => {
        faer_scalar!(@ $real, $faer, $to, $from);
        faer_scalar!(
            @ Complex<$real>,
            Complex<$faer>,
            |z: Self| Complex::new(z.re.to_faer(), z.im.to_faer()),
            |z: Self::Faer| Complex::new(<$real>::from_faer(z.re), <$real>::from_faer(z.im))
        );
    };
    (@ $scalar:ty, $faer:ty, $to:expr, $from:expr) => {
        impl FaerScalar for $scalar {
            type Faer = $faer;

            fn to_faer(self) -> $faer {
                $to(self)
            }

            fn from_faer(value: $faer) -> Self {
                $from(value)
            }
        }
    };
}

faer_scalar!(f32, f32, |x| x, |x| x);
faer_scalar!(f64, f64, |x| x, |x| x);
faer_scalar!(Dd, fx128, |x: Dd| fx128 { 0: x.hi, 1: x.lo }, |x: fx128| Dd::sum(x.0, x.1));
