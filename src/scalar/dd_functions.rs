//! Elementary functions in double-double, accurate to about 1e-30.
//!
//! The exponential, sine and cosine reduce their argument and sum a Taylor series, without branches, so that loops over
//! them vectorise. The inverse functions start from the result in double, and correct it by Newton's method, each step
//! of which doubles the digits. The functions of `libm` work in double.

use std::f64::consts::{FRAC_2_PI, LOG2_E};

use super::f64_functions::{
    DD_LN_2, EXP_LIMIT, HALF_PI_PARTS, INVERSE_FACTORIAL, LN_2_PARTS, countdown, is_positive_normal, nearest_integer,
    powers_of_two, rotate, split_exponent,
};
use super::{Dd, Ring};

/// [`moderate_sin_cos`] is accurate for |x| below this.
pub const SIN_COS_LIMIT: f64 = 1e14;
/// For |x| below this, sinh is summed as a series, since the two exponentials would cancel.
const SINH_SERIES_LIMIT: f64 = 0.75;
/// Past this argument, tanh is 1 to the last digit.
const TANH_LIMIT: f64 = 40.0;
/// Past this argument, asinh x is ln 2x to the last digit.
const ASINH_IS_LOGARITHM: f64 = 1e17;

/// x - k c, for a whole number k and a constant c that is given as the sum of three doubles.
#[inline(always)]
fn minus_multiple(x: Dd, k: f64, c: [f64; 3]) -> Dd {
    x - Dd::product(k, c[0]) - Dd::product(k, c[1]) - Dd::from(k * c[2])
}

/// x · 2^k, for a whole number k.
#[inline(always)]
fn times_power_of_two(x: Dd, k: f64) -> Dd {
    let [first, second] = powers_of_two(k);
    x.scaled(first).scaled(second)
}

/// The sum of z^j / (FIRST + j STEP)! for j below `TERMS`, by Horner's rule.
///
/// The first `WIDE` terms are summed in double-double. The others are so small that double precision suffices.
#[inline(always)]
fn taylor<const FIRST: usize, const STEP: usize, const WIDE: usize, const TERMS: usize>(z: Dd) -> Dd {
    let mut tail = 0.0f64;
    countdown!(TERMS - WIDE, |j| tail = tail.mul_add(z.hi, INVERSE_FACTORIAL[FIRST + (WIDE + j) * STEP].hi));
    let mut sum = Dd::from(tail);
    countdown!(WIDE, |j| sum = sum.fma(z, INVERSE_FACTORIAL[FIRST + j * STEP]));
    sum
}

/// e^r - 1 for |r| ≤ ln 2 / 2. The Taylor series up to r²³ leaves a relative error below 1e-34.
#[inline(always)]
fn small_expm1(r: Dd) -> Dd {
    r * taylor::<1, 1, 13, 23>(r)
}

/// e^x = 2^k e^r, where r = x - k ln 2 is small.
#[inline(always)]
pub fn exp(x: Dd) -> Dd {
    let x = Dd { hi: x.hi.clamp(-EXP_LIMIT, EXP_LIMIT), lo: if x.hi.abs() < EXP_LIMIT { x.lo } else { 0.0 } };
    let (k, _) = nearest_integer(x.hi * LOG2_E);
    let r = minus_multiple(x, k, LN_2_PARTS);
    times_power_of_two(Dd::ONE + small_expm1(r), k)
}

/// The sine and cosine for |x| below [`SIN_COS_LIMIT`], without branches.
///
/// With x = kπ/2 + r and |r| ≤ π/4, the Taylor series up to r²⁷ and r²⁸ leave relative errors below 2e-34.
#[inline(always)]
pub fn moderate_sin_cos(x: Dd) -> (Dd, Dd) {
    let (k, quadrant) = nearest_integer(x.hi * FRAC_2_PI);
    let r = minus_multiple(x, k, HALF_PI_PARTS);

    let z = -(r * r);
    let sin_r = r * taylor::<1, 2, 9, 14>(z);
    let cos_r = taylor::<0, 2, 9, 15>(z);

    let (sin_hi, cos_hi) = rotate(sin_r.hi, cos_r.hi, quadrant);
    let (sin_lo, cos_lo) = rotate(sin_r.lo, cos_r.lo, quadrant);
    (Dd { hi: sin_hi, lo: sin_lo }, Dd { hi: cos_hi, lo: cos_lo })
}

/// The sine and cosine of any argument.
pub fn sin_cos(x: Dd) -> (Dd, Dd) {
    if x.hi.abs() < SIN_COS_LIMIT {
        return moderate_sin_cos(x);
    }

    // The rounding of so large an argument leaves no more than double precision in the result. So the addition
    // theorems are applied in double, to the two parts of the argument.
    let (sin_hi, cos_hi) = libm::sincos(x.hi);
    let (sin_lo, cos_lo) = libm::sincos(x.lo);
    let sin = sin_hi * cos_lo + cos_hi * sin_lo;
    let cos = cos_hi * cos_lo - sin_hi * sin_lo;
    (sin.into(), cos.into())
}

pub fn sin(x: Dd) -> Dd {
    let (sin, _) = sin_cos(x);
    sin
}

pub fn cos(x: Dd) -> Dd {
    let (_, cos) = sin_cos(x);
    cos
}

pub fn tan(x: Dd) -> Dd {
    let (sin, cos) = sin_cos(x);
    sin / cos
}

/// ln x = k ln 2 + ln m, where m = x / 2^k is near 1. A guess y for ln m takes the Newton step m e^-y - 1.
pub fn ln(x: Dd) -> Dd {
    if !is_positive_normal(x.hi) {
        return libm::log(x.hi).into();
    }
    let (k, _) = split_exponent(x.hi);
    let m = times_power_of_two(x, -k);

    let guess = Dd::from(libm::log1p((m - Dd::ONE).hi));
    // In this form the step keeps its relative accuracy when m is near 1.
    let step = (m - Dd::ONE) + m * small_expm1(-guess);
    minus_multiple(guess + step, -k, LN_2_PARTS)
}

/// e^(exponent ln |base|). The power in double gives the sign, and the result in all special cases.
pub fn pow(base: Dd, exponent: Dd) -> Dd {
    let plain = libm::pow(base.hi, exponent.hi);
    if !plain.is_normal() || !base.hi.is_normal() {
        return plain.into();
    }
    let size = exp(exponent * ln(base.abs()));
    if plain < 0.0 { -size } else { size }
}

/// The angle of the point (x, y).
pub fn atan2(y: Dd, x: Dd) -> Dd {
    let guess = Dd::from(libm::atan2(y.hi, x.hi));
    let (sin, cos) = sin_cos(guess);
    // This is the tangent of the angle that is left, which is so small that it equals its tangent.
    let correction = (y * cos - x * sin) / (x * cos + y * sin);
    if correction.hi.is_finite() { guess + correction } else { guess }
}

/// √(1 - x²), without cancellation near |x| = 1.
fn sqrt_one_minus_square(x: Dd) -> Dd {
    ((Dd::ONE - x) * (Dd::ONE + x)).sqrt()
}

pub fn asin(x: Dd) -> Dd {
    atan2(x, sqrt_one_minus_square(x))
}

pub fn acos(x: Dd) -> Dd {
    atan2(sqrt_one_minus_square(x), x)
}

/// The hyperbolic sine and cosine, without branches. For small x, sinh is its Taylor series up to x²⁹.
#[inline(always)]
fn sinh_cosh(x: Dd) -> (Dd, Dd) {
    // These are e^|x| / 2 and e^-|x| / 2. Halving within the exponent keeps the first from overflowing early.
    let growing = exp(x.abs() - DD_LN_2);
    let decaying = Dd::from(0.25) / growing;

    let by_series = x * taylor::<1, 2, 9, 15>(x * x);
    let by_exponentials = (growing - decaying).scaled(1f64.copysign(x.hi));
    let sinh = if x.hi.abs() < SINH_SERIES_LIMIT { by_series } else { by_exponentials };
    (sinh, growing + decaying)
}

#[inline(always)]
pub fn sinh(x: Dd) -> Dd {
    let (sinh, _) = sinh_cosh(x);
    sinh
}

#[inline(always)]
pub fn cosh(x: Dd) -> Dd {
    let (_, cosh) = sinh_cosh(x);
    cosh
}

pub fn tanh(x: Dd) -> Dd {
    if x.hi.abs() > TANH_LIMIT {
        return x.hi.signum().into();
    }
    let (sinh, cosh) = sinh_cosh(x);
    sinh / cosh
}

/// sech x = 2t / (1 + t²) with t = e^-|x|, which cannot overflow.
pub fn sech(x: Dd) -> Dd {
    let t = exp(-x.abs());
    t.scaled(2.0) / (Dd::ONE + t * t)
}

/// Solves sinh y = x by two Newton steps.
pub fn asinh(x: Dd) -> Dd {
    if x.hi.abs() > ASINH_IS_LOGARITHM {
        return (ln(x.abs()) + DD_LN_2).scaled(x.hi.signum());
    }
    let newton_step = |y: Dd| {
        let (sinh, cosh) = sinh_cosh(y);
        y + (x - sinh) / cosh
    };
    newton_step(newton_step(libm::asinh(x.hi).into()))
}

/// acosh x = 2 asinh √((x - 1)/2), which keeps its relative accuracy near x = 1.
pub fn acosh(x: Dd) -> Dd {
    asinh((x - Dd::ONE).scaled(0.5).sqrt()).scaled(2.0)
}

/// atanh x = asinh(x / √(1 - x²)).
pub fn atanh(x: Dd) -> Dd {
    asinh(x / sqrt_one_minus_square(x))
}
