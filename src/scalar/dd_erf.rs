//! The error function erf and its complement erfc = 1 - erf in double-double, accurate to about 1e-30.
//!
//! Two classical expansions cover the complex plane:
//!
//! - near the imaginary axis, the Maclaurin series erf z = 2/√π Σ (-1)ⁿ z²ⁿ⁺¹ / (n! (2n + 1));
//! - further to the right, Laplace's continued fraction erfc z = e^(-z²)/√π / (z + (1/2)/(z + (2/2)/(z + …))).
//!
//! Both can take hundreds of terms. So for real arguments they fill a table of short Taylor series, once, whose centres
//! are 1/8 apart.

use std::f64::consts::FRAC_2_SQRT_PI;
use std::sync::LazyLock;

use num_complex::Complex;

use super::dd_functions::{exp, sin_cos};
use super::{ComplexDd, Dd, Ring, Scalar, real};

const TWO_OVER_SQRT_PI: Dd = Dd { hi: FRAC_2_SQRT_PI, lo: 1.533_545_961_316_588e-17 };

/// The distance between the centres of the Taylor series.
const CENTRE_SPACING: f64 = 0.125;
/// The number of terms in each Taylor series.
const TAYLOR_TERMS: usize = 24;
/// The last centre. From here on erfc is below 3e-17, so its value in double gives all the digits of erf.
const LAST_CENTRE: f64 = 6.0;

/// Below this argument, 1 - erf does not cancel.
const ERFC_CANCELS: f64 = 0.5;
/// From this argument on, the Taylor series of erf are too short for the digits of erfc.
const ERFC_TAIL: f64 = 4.0;
/// Past this argument, erfc is below the smallest double.
const ERFC_VANISHES: f64 = 28.0;

/// Nearer than this to the imaginary axis, the terms of the Maclaurin series do not cancel.
const MACLAURIN_STRIP: f64 = 1.25;
/// The Maclaurin series ends when its terms are this small relative to the sum.
const MACLAURIN_TOLERANCE: f64 = 1e-34;

/// The continued fraction has at least this many levels.
const MIN_FRACTION_DEPTH: u32 = 40;
/// The continued fraction has this many more levels where Re z = 1. Their number falls as 1/(Re z)².
const EXTRA_FRACTION_DEPTH: f64 = 800.0;

/// The Taylor coefficients of erf about each centre.
static ERF_SERIES: LazyLock<Vec<[Dd; TAYLOR_TERMS]>> =
    LazyLock::new(|| centres_up_to(LAST_CENTRE).map(erf_taylor_coefficients).collect());

/// The value of erfc at each centre up to [`ERFC_TAIL`].
static ERFC_AT_CENTRES: LazyLock<Vec<Dd>> = LazyLock::new(|| {
    let erfc_at = |x: Dd| if x.hi < ERFC_CANCELS { Dd::ONE - erf(x) } else { erfc_by_fraction(x) };
    centres_up_to(ERFC_TAIL).map(erfc_at).collect()
});

fn centres_up_to(last: f64) -> impl Iterator<Item = Dd> {
    (0..=(last / CENTRE_SPACING) as u32).map(|index| Dd::from(f64::from(index) * CENTRE_SPACING))
}

/// The Taylor coefficients of erf about x.
///
/// Since y = erf solves y'' = -2x y', they obey n (n - 1) cₙ = -2 (x (n - 1) cₙ₋₁ + (n - 2) cₙ₋₂).
fn erf_taylor_coefficients(x: Dd) -> [Dd; TAYLOR_TERMS] {
    let mut c = [Dd::ZERO; TAYLOR_TERMS];
    c[0] = complex_erf(real(x)).re;
    c[1] = TWO_OVER_SQRT_PI * exp(-(x * x));
    for n in 2..TAYLOR_TERMS {
        let sum = x * Dd::from((n - 1) as f64) * c[n - 1] + Dd::from((n - 2) as f64) * c[n - 2];
        c[n] = sum.divided(-((n * (n - 1) / 2) as f64));
    }
    c
}

/// The index of the centre nearest to x ≥ 0, and the step from that centre to x.
fn nearest_centre(x: Dd) -> (usize, Dd) {
    let index = (x.hi / CENTRE_SPACING).round();
    (index as usize, x - Dd::from(index * CENTRE_SPACING))
}

/// (erf(c + step) - erf(c)) / step, where c is the centre of this index.
fn erf_difference_quotient(centre: usize, step: Dd) -> Dd {
    ERF_SERIES[centre][1..].iter().rev().fold(Dd::ZERO, |sum, &coefficient| sum.fma(step, coefficient))
}

pub fn erf(x: Dd) -> Dd {
    let size = x.abs();
    let value = if size.hi < LAST_CENTRE {
        let (centre, step) = nearest_centre(size);
        erf_difference_quotient(centre, step).fma(step, ERF_SERIES[centre][0])
    } else {
        Dd::sum(1.0, -libm::erfc(size.hi))
    };
    if x.hi < 0.0 { -value } else { value }
}

/// 1 - erf x, with a small relative error even where it is tiny.
pub fn erfc(x: Dd) -> Dd {
    if x.hi > ERFC_VANISHES {
        Dd::ZERO
    } else if x.hi >= ERFC_TAIL {
        erfc_by_fraction(x)
    } else if x.hi >= ERFC_CANCELS {
        let (centre, step) = nearest_centre(x);
        erf_difference_quotient(centre, step).fma(-step, ERFC_AT_CENTRES[centre])
    } else {
        Dd::ONE - erf(x)
    }
}

/// The numerators n/2 of Laplace's continued fraction, from the innermost outwards. The smaller the real part `re` of
/// the argument, the more of them are needed.
fn fraction_numerators(re: Dd) -> impl Iterator<Item = f64> {
    let depth = (EXTRA_FRACTION_DEPTH / (re.hi * re.hi)) as u32 + MIN_FRACTION_DEPTH;
    (1..=depth).rev().map(|n| f64::from(n) / 2.0)
}

fn erfc_by_fraction(x: Dd) -> Dd {
    let fraction = fraction_numerators(x).fold(x, |tail, numerator| x + Dd::from(numerator) / tail);
    // x² = hi² + (x + hi) lo is taken in two parts, since the exponential would magnify its rounding x² times.
    let gaussian = exp(-Dd::product(x.hi, x.hi)) * exp(-(x + x.hi.into()) * x.lo.into());
    gaussian * (TWO_OVER_SQRT_PI.scaled(0.5) / fraction)
}

pub fn complex_erf(z: ComplexDd) -> ComplexDd {
    if z.re.hi < 0.0 {
        -complex_erf(-z)
    } else if z.re.hi >= MACLAURIN_STRIP {
        real(1.0) - complex_erfc_by_fraction(z)
    } else {
        complex_erf_by_series(z)
    }
}

pub fn complex_erfc(z: ComplexDd) -> ComplexDd {
    if z.re.hi >= MACLAURIN_STRIP { complex_erfc_by_fraction(z) } else { real(1.0) - complex_erf(z) }
}

fn complex_erfc_by_fraction(z: ComplexDd) -> ComplexDd {
    let fraction = fraction_numerators(z.re).fold(z, |tail, numerator| z + real(numerator).over(tail));
    let exponent = -(z * z);
    let (sin, cos) = sin_cos(exponent.im);
    let gaussian_over_sqrt_pi = Complex::new(cos, sin) * (exp(exponent.re) * TWO_OVER_SQRT_PI.scaled(0.5));
    gaussian_over_sqrt_pi.over(fraction)
}

fn complex_erf_by_series(z: ComplexDd) -> ComplexDd {
    let minus_square = -(z * z);
    let mut n = 0.0;
    // `power` is (-1)ⁿ z²ⁿ⁺¹ / n!.
    let mut power = z;
    let mut sum = z;
    while power.size() > MACLAURIN_TOLERANCE * sum.size() {
        n += 1.0;
        power = power * minus_square / Dd::from(n);
        sum = sum + power / Dd::from(2.0 * n + 1.0);
    }
    sum * TWO_OVER_SQRT_PI
}
