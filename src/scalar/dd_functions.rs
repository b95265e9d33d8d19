//! Elementary functions in double-double, accurate to about 1e-30.

use std::f64::consts::{FRAC_2_PI, FRAC_2_SQRT_PI, LOG2_E};
use std::sync::LazyLock;

use num_complex::Complex;

use super::f64_functions::{
    HALF_PI, INVERSE_FACTORIAL, LN2, countdown, nearest_integer, powers_of_two, rotate, split_exponent,
};
use super::{ComplexDd, Dd, Ring, real};

const TWO_OVER_SQRT_PI: Dd = Dd { hi: FRAC_2_SQRT_PI, lo: 1.533_545_961_316_588e-17 };

/// x - k c, for a constant c given as three doubles.
#[inline(always)]
fn reduce(x: Dd, k: f64, c: [f64; 3]) -> Dd {
    x - Dd::product(k, c[0]) - Dd::product(k, c[1]) - Dd::from(k * c[2])
}

/// Σ z^j / (FIRST + j STEP)! over `TERMS` terms. Past `WIDE` terms, double precision suffices.
#[inline(always)]
fn taylor<const FIRST: usize, const STEP: usize, const WIDE: usize, const TERMS: usize>(z: Dd) -> Dd {
    let mut tail = 0.0f64;
    countdown!(TERMS - WIDE, |j| tail = tail.mul_add(z.hi, INVERSE_FACTORIAL[FIRST + (WIDE + j) * STEP].hi));
    let mut sum = Dd::from(tail);
    countdown!(WIDE, |j| sum = sum.fma(z, INVERSE_FACTORIAL[FIRST + j * STEP]));
    sum
}

/// e^r - 1 for |r| up to ln 2 / 2.
#[inline(always)]
fn small_expm1(r: Dd) -> Dd {
    r * taylor::<1, 1, 13, 23>(r)
}

#[inline(always)]
pub fn exp(x: Dd) -> Dd {
    let x = Dd { hi: x.hi.clamp(-750.0, 750.0), lo: if x.hi.abs() < 750.0 { x.lo } else { 0.0 } };
    let (k, _) = nearest_integer(x.hi * LOG2_E);
    let [a, b] = powers_of_two(k);
    (Dd::ONE + small_expm1(reduce(x, k, LN2))).scaled(a).scaled(b)
}

/// [`near_sin_cos`] holds below this.
pub const SIN_COS_LIMIT: f64 = 1e14;

#[inline(always)]
pub fn near_sin_cos(x: Dd) -> (Dd, Dd) {
    let (k, quadrant) = nearest_integer(x.hi * FRAC_2_PI);
    let r = reduce(x, k, HALF_PI);
    let z = -(r * r);
    let (sin, cos) = (r * taylor::<1, 2, 9, 14>(z), taylor::<0, 2, 9, 15>(z));
    let (hi, lo) = (rotate(sin.hi, cos.hi, quadrant), rotate(sin.lo, cos.lo, quadrant));
    (Dd { hi: hi.0, lo: lo.0 }, Dd { hi: hi.1, lo: lo.1 })
}

pub fn sin_cos(x: Dd) -> (Dd, Dd) {
    if x.hi.abs() < SIN_COS_LIMIT {
        return near_sin_cos(x);
    }
    // The rounding of so large an argument leaves no more than double precision in the result.
    let ((s, c), (t, d)) = (libm::sincos(x.hi), libm::sincos(x.lo));
    ((s * d + c * t).into(), (c * d - s * t).into())
}

pub fn ln(x: Dd) -> Dd {
    if !(x.hi.is_normal() && x.hi > 0.0) {
        return libm::log(x.hi).into();
    }
    let (k, _) = split_exponent(x.hi);
    let [a, b] = powers_of_two(-k);
    let m = x.scaled(a).scaled(b);
    let guess = Dd::from(libm::log1p((m - Dd::ONE).hi));
    let defect = (m - Dd::ONE) + m * small_expm1(-guess);
    reduce(guess + defect, -k, LN2)
}

pub fn pow(base: Dd, exponent: Dd) -> Dd {
    let plain = libm::pow(base.hi, exponent.hi);
    if !plain.is_normal() || !base.hi.is_normal() {
        return plain.into();
    }
    let size = exp(exponent * ln(base.abs()));
    if plain < 0.0 { -size } else { size }
}

pub fn atan2(y: Dd, x: Dd) -> Dd {
    let guess = Dd::from(libm::atan2(y.hi, x.hi));
    let (sin, cos) = sin_cos(guess);
    let correction = (y * cos - x * sin) / (x * cos + y * sin);
    if correction.hi.is_finite() { guess + correction } else { guess }
}

/// √(1 - x²), without cancellation.
pub fn cofactor(x: Dd) -> Dd {
    ((Dd::ONE - x) * (Dd::ONE + x)).sqrt()
}

#[inline(always)]
pub fn sinh_cosh(x: Dd) -> (Dd, Dd) {
    let half = exp(x.abs() - Dd { hi: LN2[0], lo: LN2[1] });
    let other = Dd::from(0.25) / half;
    let (near, far) = (x * taylor::<1, 2, 9, 15>(x * x), (half - other).scaled(1f64.copysign(x.hi)));
    (if x.hi.abs() < 0.75 { near } else { far }, half + other)
}

pub fn tanh(x: Dd) -> Dd {
    if x.hi.abs() > 40.0 {
        return x.hi.signum().into();
    }
    let (sinh, cosh) = sinh_cosh(x);
    sinh / cosh
}

/// 2t / (1 + t²) with t = e^-|x|, which cannot overflow.
pub fn sech(x: Dd) -> Dd {
    let t = exp(-x.abs());
    t.scaled(2.0) / (Dd::ONE + t * t)
}

/// Past this, asinh x is ln 2x to the last digit.
const ASINH_IS_LOGARITHM: f64 = 1e17;

pub fn asinh(x: Dd) -> Dd {
    if x.hi.abs() > ASINH_IS_LOGARITHM {
        return (ln(x.abs()) + Dd { hi: LN2[0], lo: LN2[1] }).scaled(x.hi.signum());
    }
    let newton = |y: Dd| {
        let (sinh, cosh) = sinh_cosh(y);
        y + (x - sinh) / cosh
    };
    newton(newton(libm::asinh(x.hi).into()))
}

/// Taylor coefficients of erf about j/8, from its value there and the recurrence of y'' = -2x y'.
static ERF_TAYLOR: LazyLock<Vec<[Dd; 24]>> = LazyLock::new(|| {
    let about = |j: i32| {
        let x = Dd::from(f64::from(j) / 8.0);
        let mut c = [Dd::ZERO; 24];
        c[0] = complex_erf(real(x)).re;
        c[1] = TWO_OVER_SQRT_PI * exp(-(x * x));
        for n in 2..c.len() {
            let (first, second) = (Dd::from((n - 1) as f64), Dd::from((n - 2) as f64));
            c[n] = (x * first * c[n - 1] + second * c[n - 2]).divided(-((n * (n - 1) / 2) as f64));
        }
        c
    };
    (0..=48).map(about).collect()
});

/// erf(j/8 + h) - erf(j/8), divided by h.
fn erf_secant(j: f64, h: Dd) -> Dd {
    ERF_TAYLOR[j as usize][1..].iter().rev().fold(Dd::ZERO, |sum, &c| sum.fma(h, c))
}

pub fn erf(x: Dd) -> Dd {
    let size = x.abs();
    let value = if size.hi < 6.0 {
        let j = (size.hi * 8.0).round();
        let h = size - Dd::from(j / 8.0);
        erf_secant(j, h).fma(h, ERF_TAYLOR[j as usize][0])
    } else {
        Dd::sum(1.0, -libm::erfc(size.hi))
    };
    if x.hi < 0.0 { -value } else { value }
}

/// Below this, 1 - erf does not cancel.
const ERFC_CANCELS: f64 = 0.5;
/// From here on, the Taylor series of erf is too short for the digits of erfc.
const ERFC_TAIL: f64 = 4.0;
/// Past this, erfc is below the smallest double.
const ERFC_VANISHES: f64 = 28.0;

/// erfc(j/8), where it is needed.
static ERFC_VALUES: LazyLock<Vec<Dd>> = LazyLock::new(|| {
    let at = |x: f64| if x < ERFC_CANCELS { Dd::ONE - erf(x.into()) } else { erfc_by_fraction(x.into()) };
    (0..=(8.0 * ERFC_TAIL) as u32).map(|j| at(f64::from(j) / 8.0)).collect()
});

pub fn erfc(x: Dd) -> Dd {
    if x.hi > ERFC_VANISHES {
        Dd::ZERO
    } else if x.hi >= ERFC_TAIL {
        erfc_by_fraction(x)
    } else if x.hi >= ERFC_CANCELS {
        let j = (x.hi * 8.0).round();
        let h = x - Dd::from(j / 8.0);
        erf_secant(j, h).fma(-h, ERFC_VALUES[j as usize])
    } else {
        Dd::ONE - erf(x)
    }
}

/// The terms that Laplace's continued fraction for erfc needs, by the real part of the argument.
fn fraction_depth(re: Dd) -> u32 {
    (800.0 / (re.hi * re.hi)) as u32 + 40
}

fn erfc_by_fraction(x: Dd) -> Dd {
    let fraction = (1..=fraction_depth(x)).rev().fold(x, |tail, n| x + Dd::from(f64::from(n) / 2.0) / tail);
    // x² in two parts, since the exponential would magnify its rounding x² times.
    let gaussian = exp(-Dd::product(x.hi, x.hi)) * exp(-(x + x.hi.into()) * x.lo.into());
    gaussian * (TWO_OVER_SQRT_PI.scaled(0.5) / fraction)
}

/// Nearer than this to the imaginary axis, the Maclaurin series of erf does not cancel.
const SERIES_STRIP: f64 = 1.25;

/// Laplace's continued fraction to the right of the strip, and 1 - erf elsewhere.
pub fn complex_erfc(z: ComplexDd) -> ComplexDd {
    if z.re.hi >= SERIES_STRIP {
        let square = -(z * z);
        let fraction = (1..=fraction_depth(z.re)).rev().fold(z, |tail, n| z + real(f64::from(n) / 2.0).over(tail));
        let (sin, cos) = sin_cos(square.im);
        let gaussian = Complex::new(cos, sin) * (exp(square.re) * TWO_OVER_SQRT_PI.scaled(0.5));
        return gaussian.over(fraction);
    }
    real(1.0) - complex_erf(z)
}

/// The Maclaurin series within the strip, and 1 - erfc elsewhere.
pub fn complex_erf(z: ComplexDd) -> ComplexDd {
    if z.re.hi < 0.0 {
        return -complex_erf(-z);
    }
    if z.re.hi >= SERIES_STRIP {
        return real(1.0) - complex_erfc(z);
    }
    let square = -(z * z);
    let (mut power, mut sum, mut n) = (z, z, 0.0);
    let size = |z: ComplexDd| z.re.hi.abs() + z.im.hi.abs();
    while size(power) > 1e-34 * size(sum) {
        n += 1.0;
        power = power * square / Dd::from(n);
        sum = sum + power / Dd::from(2.0 * n + 1.0);
    }
    sum * TWO_OVER_SQRT_PI
}
