//! The real functions that formulas are made of, and their values for single numbers.
//!
//! Every operation of a formula is a [`Unary`] or a [`Binary`]. Complex functions are built from these in `expr/`, and
//! `lane_functions.rs` evaluates them on batches.

use num_complex::Complex;

use super::{Dd, binade, dd_erf, dd_functions as dd, f64_functions};

/// A real function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
}

/// A real function of two arguments, a and b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    /// The angle of the point (b, a).
    Atan2,
    /// A power of two near the larger of |a| and |b|. Dividing both by it keeps their squares in range.
    Binade,
    /// The real part of erf(a + ib).
    ErfRe,
    /// The imaginary part of erf(a + ib).
    ErfIm,
    /// The real part of erfc(a + ib). The imaginary part is that of erf, negated.
    ErfcRe,
}

impl Unary {
    /// The value of this function in double-double.
    pub fn dd(self, x: Dd) -> Dd {
        match self {
            Self::Neg => -x,
            Self::Sqrt => x.sqrt(),
            Self::Exp => dd::exp(x),
            Self::Ln => dd::ln(x),
            Self::Sin => dd::sin(x),
            Self::Cos => dd::cos(x),
            Self::Tan => dd::tan(x),
            Self::Asin => dd::asin(x),
            Self::Acos => dd::acos(x),
            Self::Atan => dd::atan2(x, Dd::ONE),
            Self::Sinh => dd::sinh(x),
            Self::Cosh => dd::cosh(x),
            Self::Tanh => dd::tanh(x),
            Self::Sech => dd::sech(x),
            Self::Asinh => dd::asinh(x),
            Self::Acosh => dd::acosh(x),
            Self::Atanh => dd::atanh(x),
            Self::Erf => dd_erf::erf(x),
            Self::Erfc => dd_erf::erfc(x),
        }
    }

    /// This function in double, from the `libm` crate. Unlike the system's library, it gives the same bits everywhere.
    pub fn libm(self) -> fn(f64) -> f64 {
        match self {
            Self::Neg => |x| -x,
            Self::Sqrt => libm::sqrt,
            Self::Exp => libm::exp,
            Self::Ln => libm::log,
            Self::Sin => libm::sin,
            Self::Cos => libm::cos,
            Self::Tan => libm::tan,
            Self::Asin => libm::asin,
            Self::Acos => libm::acos,
            Self::Atan => libm::atan,
            Self::Sinh => libm::sinh,
            Self::Cosh => libm::cosh,
            Self::Tanh => libm::tanh,
            Self::Sech => f64_functions::sech,
            Self::Asinh => libm::asinh,
            // libm's acosh returns a number for some large negative arguments.
            Self::Acosh => |x| if x < 1.0 { f64::NAN } else { libm::acosh(x) },
            Self::Atanh => libm::atanh,
            Self::Erf => libm::erf,
            Self::Erfc => libm::erfc,
        }
    }
}

impl Binary {
    /// The value of this function in double-double.
    pub fn dd(self, a: Dd, b: Dd) -> Dd {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => dd::pow(a, b),
            Self::Atan2 => dd::atan2(a, b),
            Self::Binade => binade(a.hi.abs().max(b.hi.abs())).into(),
            Self::ErfRe => dd_erf::complex_erf(Complex::new(a, b)).re,
            Self::ErfIm => dd_erf::complex_erf(Complex::new(a, b)).im,
            Self::ErfcRe => dd_erf::complex_erfc(Complex::new(a, b)).re,
        }
    }
}
