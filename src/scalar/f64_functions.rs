//! Elementary functions in double precision, free of branches so that loops over them vectorise.
//!
//! Each function reduces its argument to a small range, where a polynomial is accurate. Where a function has two
//! formulas, it computes both and then selects one. The tests hold `exp`, `ln`, `pow` and `sin_cos` to 1 ulp (unit in
//! the last place), and `sinh`, `cosh` and `tanh` to 1.3 ulps. These functions use only operations that IEEE 754 rounds
//! correctly, so every processor gives the same bits.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, LN_2, LOG2_E, SQRT_2};

use super::{Dd, Ring};

/// π/2 as the sum of three doubles, so that x - kπ/2 keeps its digits when the terms cancel.
pub const HALF_PI_PARTS: [f64; 3] = [FRAC_PI_2, 6.123_233_995_736_766e-17, -1.497_384_904_859_169_8e-33];
/// ln 2 as the sum of three doubles, so that x - k ln 2 keeps its digits when the terms cancel.
pub const LN_2_PARTS: [f64; 3] = [LN_2, 2.319_046_813_846_299_6e-17, 5.707_708_438_416_212e-34];
/// ln 2 in double-double.
pub const DD_LN_2: Dd = Dd { hi: LN_2_PARTS[0], lo: LN_2_PARTS[1] };

/// Where |x| is larger than this, e^x has overflowed or underflowed to zero.
pub const EXP_LIMIT: f64 = 750.0;
/// [`sin_cos`] is accurate for |x| below this. Larger arguments need more digits of π.
pub const SIN_COS_LIMIT: f64 = 1e9;
/// From this argument on, tanh rounds to 1.
const TANH_LIMIT: f64 = 20.0;
/// From e^|x| = 2^k with this k on, e^-|x| no longer counts beside e^|x|.
const NEGLIGIBLE_FROM_EXPONENT: f64 = 60.0;

/// The number of bits in the fraction field of a double. The exponent field lies above them.
const FRACTION_BITS: u32 = 52;
/// The exponent field of 2^k holds k plus this bias.
const EXPONENT_BIAS: u64 = 1023;
/// 1.5 · 2⁵², around which doubles are one apart. Adding it rounds a number to an integer, which then stands in the low
/// bits of the sum.
const ROUNDING_SHIFT: f64 = 6_755_399_441_055_744.0;

/// 1/n!, the Taylor coefficients of the exponential, sine and cosine.
pub const INVERSE_FACTORIAL: [Dd; 30] = {
    let mut table = [Dd::ONE; 30];
    let mut n = 2;
    while n < table.len() {
        table[n] = table[n - 1].divided(n as f64);
        n += 1;
    }
    table
};

/// The coefficients of S in sin r ≈ r + r z S(z), where z = -r², from the constant term up.
///
/// They are a minimax fit on |r| ≤ π/4, near the Taylor coefficients 1/3!, 1/5!, …. Its relative error is below 7e-18.
#[rustfmt::skip]
const SINE_FIT: [f64; 6] = [
    0.166_666_666_666_666_32, 0.008_333_333_333_322_413, 1.984_126_982_980_781_9e-4,
    2.755_731_369_192_188_7e-6, 2.505_075_811_584_025_5e-8, 1.589_679_568_451_575e-10,
];

/// The coefficients of C in cos r ≈ 1 + z/2 + z² C(z), where z = -r², from the constant term up.
///
/// They are a minimax fit on |r| ≤ π/4, near the Taylor coefficients 1/4!, 1/6!, …. Its relative error is below 2e-18.
#[rustfmt::skip]
const COSINE_FIT: [f64; 6] = [
    0.041_666_666_666_666_6, 0.001_388_888_888_887_412_5, 2.480_158_728_948_218_4e-5,
    2.755_731_435_233_291_3e-7, 2.087_572_327_326_659_7e-9, 1.135_964_780_614_387_1e-11,
];

/// The largest power of two that does not exceed `|x|`, or 1 if x is zero, subnormal or not finite. Scaling by it
/// rounds nothing.
#[inline(always)]
pub fn binade(x: f64) -> f64 {
    // The bits of infinity are a mask for the exponent field.
    let power = f64::from_bits(x.to_bits() & f64::INFINITY.to_bits());
    if power > 0.0 && power < f64::INFINITY { power } else { 1.0 }
}

/// The larger of two numbers. Unlike `f64::max`, it is NaN if either is.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

/// Whether x is positive, finite and not subnormal, as [`ln`] and [`pow`] require.
#[inline(always)]
pub fn is_positive_normal(x: f64) -> bool {
    x.is_normal() && x > 0.0
}

/// The integer nearest to x, as a double and in two's complement. |x| must be below 2⁵¹.
#[inline(always)]
pub fn nearest_integer(x: f64) -> (f64, u64) {
    let shifted = x + ROUNDING_SHIFT;
    (shifted - ROUNDING_SHIFT, shifted.to_bits().wrapping_sub(ROUNDING_SHIFT.to_bits()))
}

/// Two factors whose product is 2^k, for a whole number k.
///
/// 2^k itself may be out of range. Multiplying by one factor and then the other overflows only if the result does, and
/// underflows gradually.
#[inline(always)]
pub fn powers_of_two(k: f64) -> [f64; 2] {
    let (half, first) = nearest_integer(0.5 * k);
    let (_, second) = nearest_integer(k - half);
    [
        f64::from_bits(first.wrapping_add(EXPONENT_BIAS) << FRACTION_BITS),
        f64::from_bits(second.wrapping_add(EXPONENT_BIAS) << FRACTION_BITS),
    ]
}

/// x · 2^k, for a whole number k.
#[inline(always)]
fn times_power_of_two(x: f64, k: f64) -> f64 {
    let [first, second] = powers_of_two(k);
    x * first * second
}

/// Splits a positive normal number into 2^k m, with m between 1/√2 and √2. Returns k and m.
#[inline(always)]
pub fn split_exponent(x: f64) -> (f64, f64) {
    let fraction_field = x.to_bits() & ((1 << FRACTION_BITS) - 1);
    let exponent_field = x.to_bits() >> FRACTION_BITS;
    let m = f64::from_bits(fraction_field | 1f64.to_bits());
    // This converts the exponent to a double by the trick of `nearest_integer` in reverse.
    let k = f64::from_bits(ROUNDING_SHIFT.to_bits() + exponent_field) - (ROUNDING_SHIFT + EXPONENT_BIAS as f64);
    if m > SQRT_2 { (k + 1.0, 0.5 * m) } else { (k, m) }
}

/// Runs the body for j from `count - 1` down to 0, for a constant count of at most 13.
///
/// The steps are written out, since an inner loop would keep the caller's loop over the lanes from vectorising.
macro_rules! countdown {
    ($count:expr, |$j:ident| $body:expr) => {
        countdown!(@steps $count, $j, $body, 12 11 10 9 8 7 6 5 4 3 2 1 0)
    };
    (@steps $count:expr, $j:ident, $body:expr, $($n:literal)*) => {{
        const { assert!($count <= 13) };
        $(if $n < $count {
            let $j: usize = $n;
            $body;
        })*
    }};
}
pub(super) use countdown;

/// The sum of z^j / (FIRST + j STEP)! for j below `TERMS`, by Horner's rule.
#[inline(always)]
fn taylor<const FIRST: usize, const STEP: usize, const TERMS: usize>(z: f64) -> f64 {
    let mut sum = INVERSE_FACTORIAL[FIRST + (TERMS - 1) * STEP].hi;
    countdown!(TERMS - 1, |j| sum = sum.mul_add(z, INVERSE_FACTORIAL[FIRST + j * STEP].hi));
    sum
}

/// The sum of c\[j\] z^j by Estrin's scheme. Its pairs of terms are independent, so it is quicker than Horner's rule.
#[inline(always)]
fn estrin(c: [f64; 6], z: f64) -> f64 {
    let square = z * z;
    let low = c[1].mul_add(z, c[0]);
    let middle = c[3].mul_add(z, c[2]);
    let high = c[5].mul_add(z, c[4]);
    high.mul_add(square, middle).mul_add(square, low)
}

/// Turns the sine and cosine of r into those of r + kπ/2.
#[inline(always)]
pub fn rotate(sin: f64, cos: f64, k: u64) -> (f64, f64) {
    let (sin, cos) = if k & 1 == 0 { (sin, cos) } else { (cos, sin) };
    // The sine is negated if k mod 4 is 2 or 3, and the cosine if it is 1 or 2. The shift moves bit 1 to the sign bit.
    let sin_sign = (k & 2) << 62;
    let cos_sign = (k.wrapping_add(1) & 2) << 62;
    (f64::from_bits(sin.to_bits() ^ sin_sign), f64::from_bits(cos.to_bits() ^ cos_sign))
}

/// The sine and cosine, for |x| below [`SIN_COS_LIMIT`].
#[inline(always)]
pub fn sin_cos(x: f64) -> (f64, f64) {
    // Reduce the argument to x = kπ/2 + r + r_low, with |r| ≤ π/4. `roughly_reduced` is exact, and is a multiple of
    // the last place of `k * HALF_PI_PARTS[1]`, so `roughly_reduced - r` is exact too.
    let (k, quadrant) = nearest_integer(x * FRAC_2_PI);
    let roughly_reduced = (-k).mul_add(HALF_PI_PARTS[0], x);
    let r = roughly_reduced - k * HALF_PI_PARTS[1];
    let r_low = (-k).mul_add(HALF_PI_PARTS[2], (-k).mul_add(HALF_PI_PARTS[1], roughly_reduced - r));

    // Each result is a leading term plus small corrections, among them r_low times the derivative.
    let z = -r * r;
    let cos_head = 0.5f64.mul_add(z, 1.0);
    let cos_head_error = 0.5f64.mul_add(z, 1.0 - cos_head);
    let sin = r + (r * z).mul_add(estrin(SINE_FIT, z), r_low * cos_head);
    let cos = cos_head + (z * z).mul_add(estrin(COSINE_FIT, z), (-r).mul_add(r_low, cos_head_error));
    rotate(sin, cos, quadrant)
}

/// An exponential before its last rounding: 2^k (head + tail), where the sum is near 1.
struct ExpParts {
    k: f64,
    head: f64,
    tail: f64,
}

/// e^x = 2^k e^r with |r| ≤ ln 2 / 2. The Taylor series of e^r up to r¹³ leaves an error of about 4e-18.
#[inline(always)]
fn exp_parts(x: f64) -> ExpParts {
    let x = x.clamp(-EXP_LIMIT, EXP_LIMIT);
    let (k, _) = nearest_integer(x * LOG2_E);
    let Dd { hi: r, lo: r_low } = Dd::sum((-k).mul_add(LN_2_PARTS[0], x), -k * LN_2_PARTS[1]);

    let head = 1.0 + r;
    let head_error = r - (head - 1.0);
    let tail = (r * r).mul_add(taylor::<2, 1, 12>(r), r_low.mul_add(head, head_error));
    ExpParts { k, head, tail }
}

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let ExpParts { k, head, tail } = exp_parts(x);
    times_power_of_two(head + tail, k)
}

/// (e^|x| + sign e^-|x|) / 2, which is cosh x for a sign of 1, and sinh |x| for a sign of -1.
///
/// With e^|x| = 2^k m, it is computed as 2^(k - 1) (m + sign 2^(-2k) / m), which overflows only if the result does.
#[inline(always)]
fn half_sum_of_exponentials(x: f64, sign: f64) -> f64 {
    let ExpParts { k, head, tail } = exp_parts(x.abs());
    // The exponent of the second term stops falling once that term is negligible, so that it stays in range.
    let second_exponent = if k < NEGLIGIBLE_FROM_EXPONENT { -2.0 * k } else { -2.0 * NEGLIGIBLE_FROM_EXPONENT };
    let second_term = times_power_of_two(sign, second_exponent) / (head + tail);
    times_power_of_two(head + (tail + second_term), k - 1.0)
}

/// The hyperbolic sine. For |x| < 1, where the exponentials would cancel, it uses the Taylor series up to x¹⁹, whose
/// error is 2e-20.
#[inline(always)]
pub fn sinh(x: f64) -> f64 {
    let z = x * x;
    let by_series = (x * z).mul_add(taylor::<3, 2, 9>(z), x);
    let by_exponentials = half_sum_of_exponentials(x, -1.0).copysign(x);
    if z < 1.0 { by_series } else { by_exponentials }
}

/// The hyperbolic cosine. For |x| < 1 it uses the Taylor series up to x¹⁸, whose error is 4e-19.
#[inline(always)]
pub fn cosh(x: f64) -> f64 {
    let z = x * x;
    let by_series = z.mul_add(taylor::<2, 2, 9>(z), 1.0);
    let by_exponentials = half_sum_of_exponentials(x, 1.0);
    if z < 1.0 { by_series } else { by_exponentials }
}

/// tanh |x| = t / (t + 2), where t = e^(2|x|) - 1 is carried in double-double.
#[inline(always)]
pub fn tanh(x: f64) -> f64 {
    let ExpParts { k, head, tail } = exp_parts(2.0 * x.abs().clamp(0.0, TANH_LIMIT));
    let t = Dd::sum(times_power_of_two(head, k) - 1.0, times_power_of_two(tail, k));
    (t / (t + 2.0.into())).hi.copysign(x)
}

/// sech x = 2t / (1 + t²) with t = e^-|x|, which cannot overflow. This function is not vectorised.
pub fn sech(x: f64) -> f64 {
    let t = libm::exp(-x.abs());
    2.0 * t / t.mul_add(t, 1.0)
}

/// The logarithm of a positive normal number.
///
/// With x = 2^k (1 + f) and s = f / (2 + f), ln(1 + f) = 2 atanh s = f - f²/2 + s (f²/2 + R), where
/// R = 2s²/3 + 2s⁴/5 + …. Since |s| < 0.172, eleven terms of R leave a relative error of 2e-20.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let (k, m) = split_exponent(x);
    let f = m - 1.0;
    let s = f / (m + 1.0);
    let z = s * s;
    let mut series = 0.0;
    countdown!(11, |j| series = (series + 2.0 / (2 * j + 3) as f64) * z);

    // The large terms k ln 2 and f are summed without error, and their low parts join the small terms.
    let k_ln_2 = Dd::product(k, LN_2_PARTS[0]);
    let head = Dd::sum(k_ln_2.hi, f);
    let low_parts = k.mul_add(LN_2_PARTS[1], k_ln_2.lo + head.lo);
    let half_square = 0.5 * f * f;
    head.hi + (s.mul_add(half_square + series, low_parts) - half_square)
}

/// x^y = e^(y ln x), for a positive normal x and a finite y.
#[inline(always)]
pub fn pow(x: f64, y: f64) -> f64 {
    let exponent = extended_ln(x) * y.into();
    let ExpParts { k, head, tail } = exp_parts(exponent.hi);

    // The low part of the exponent enters as the factor e^low ≈ 1 + low.
    let low = if exponent.hi.abs() < EXP_LIMIT { exponent.lo } else { 0.0 };
    times_power_of_two(head + low.mul_add(head + tail, tail), k)
}

/// The logarithm of a positive normal number to some 65 bits, which [`pow`] needs since the exponential magnifies
/// errors.
///
/// With x = 2^k m and s = (m - 1)/(m + 1), ln m = s (2 + 2s²/3 + 2s⁴/5 + …). The first two terms are summed in
/// double-double, and twelve more in double.
#[inline(always)]
fn extended_ln(x: f64) -> Dd {
    const TWO_THIRDS: Dd = Dd { hi: 2.0, lo: 0.0 }.divided(3.0);

    let (k, m) = split_exponent(x);
    let s = Dd::from(m - 1.0) / Dd::sum(m, 1.0);
    let z = s * s;
    let mut tail = 0.0f64;
    countdown!(12, |j| tail = tail.mul_add(z.hi, 2.0 / (2 * j + 5) as f64));
    let series = z.fma(z.fma(tail.into(), TWO_THIRDS), 2.0.into());
    s.fma(series, DD_LN_2 * k.into())
}
