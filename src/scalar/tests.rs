//! Tests of the accuracy and the range of the elementary functions.
//!
//! The functions in double are compared with those in double-double, and those with values from mpmath.

use num_complex::Complex;
use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

/// The sine and cosine of a batch with x in every lane.
fn batch_sin_cos(x: f64) -> (Vector<f64>, Vector<f64>) {
    let mut sin = Vector::ZERO;
    let mut cos = Vector::ZERO;
    Vector::splat(x).sin_cos(&mut sin, &mut cos);
    (sin, cos)
}

/// The error of the vectorised function at x, in units in the last place (ulps).
fn ulps(function: Unary, x: f64) -> f64 {
    let (sin, cos) = batch_sin_cos(x);
    let values = match function {
        Unary::Sin => sin,
        Unary::Cos => cos,
        _ => Vector::splat(x).unary(function),
    };
    distance_in_ulps(values.get(3), function.dd(x.into()))
}

fn distance_in_ulps(value: f64, exact: Dd) -> f64 {
    if value == exact.hi { 0.0 } else { (Dd::from(value) - exact).hi.abs() / (binade(exact.hi) * f64::EPSILON) }
}

/// Reads a decimal of any size and sign to full precision.
fn parse_decimal(text: &str) -> Dd {
    let unsigned = text.trim_start_matches('-');
    let (digits, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let exponent: i32 = exponent.parse().unwrap();
    // `from_decimal` reads tiny numbers only to double precision, so the exponent is applied in two steps.
    let first_factor = Dd::from_decimal(&format!("{digits}e{}", exponent / 2)).unwrap();
    let second_factor = Dd::from_decimal(&format!("1e{}", exponent - exponent / 2)).unwrap();
    let size = first_factor * second_factor;
    if text.starts_with('-') { -size } else { size }
}

#[test]
fn vectorised_functions_stay_within_about_one_ulp() {
    seeded(30_000, (-1.0..1.0f64, -12..13i32), |(mantissa, decade)| {
        let x = mantissa * 10f64.powi(decade);
        prop_assert!(ulps(Unary::Sin, x) <= 1.0);
        prop_assert!(ulps(Unary::Cos, x) <= 1.0);
        prop_assert!(ulps(Unary::Ln, x.abs()) <= 1.0);
        prop_assert!(ulps(Unary::Ln, 1.0 + mantissa / 2.0) <= 1.0);

        for x in [mantissa * 3.0, mantissa * 600.0, x.clamp(-1.0, 1.0)] {
            prop_assert!(ulps(Unary::Exp, x) <= 1.0);
            prop_assert!([Unary::Sinh, Unary::Cosh, Unary::Tanh].into_iter().all(|function| ulps(function, x) <= 1.3));
        }

        for (base, power) in [(x.abs(), 20.0 * mantissa), (1.0 + 0.4 * mantissa, 1000.0)] {
            let values = Vector::splat(base).binary(Binary::Pow, &Vector::splat(power));
            let exact = Binary::Pow.dd(base.into(), power.into());
            prop_assert!(distance_in_ulps(values.get(3), exact) <= 1.0);
        }
        Ok(())
    });
}

#[test]
fn sine_and_cosine_keep_their_digits_beside_their_zeros() {
    for k in (1..2000).chain([100_001, 40_000_003, 600_000_001]) {
        let x = (Dd::PI * (f64::from(k) / 2.0).into()).hi;
        let (expected_sin, expected_cos) = libm::sincos(x);
        let (sin, cos) = f64_functions::sin_cos(x);
        assert!((sin / expected_sin - 1.0).abs() < 3e-16, "k = {k}");
        assert!((cos / expected_cos - 1.0).abs() < 3e-16, "k = {k}");
    }
}

#[test]
fn huge_arguments_match_known_values() {
    let (sin, cos) = batch_sin_cos(1e22);
    assert_eq!(sin.get(0), -0.852_200_849_767_188_8);
    assert_eq!(cos.get(LANES - 1), 0.523_214_785_395_139);
}

#[test]
fn edges_of_the_range_are_kept_in_every_precision() {
    let infinity = f64::INFINITY;
    let smallest_subnormal = f64::from_bits(1);
    let cases = [
        (Unary::Exp, 710.0, infinity),
        (Unary::Exp, -infinity, 0.0),
        (Unary::Exp, -745.0, smallest_subnormal),
        (Unary::Cosh, -800.0, infinity),
        (Unary::Sinh, -800.0, -infinity),
        (Unary::Tanh, 800.0, 1.0),
        (Unary::Ln, 0.0, -infinity),
        (Unary::Sqrt, 0.0, 0.0),
        (Unary::Erf, -infinity, -1.0),
        (Unary::Erfc, -infinity, 2.0),
        (Unary::Erfc, 0.0, 1.0),
        (Unary::Erfc, 27.9, 0.0),
        (Unary::Erfc, infinity, 0.0),
        (Unary::Sech, 0.0, 1.0),
        (Unary::Sech, 800.0, 0.0),
        (Unary::Sech, -infinity, 0.0),
        (Unary::Asinh, 0.0, 0.0),
        (Unary::Asinh, -infinity, -infinity),
        (Unary::Acosh, 1.0, 0.0),
        (Unary::Acosh, infinity, infinity),
        (Unary::Atanh, 0.0, 0.0),
        (Unary::Atanh, 1.0, infinity),
        (Unary::Atanh, -1.0, -infinity),
    ];
    for (function, x, expected) in cases {
        assert_eq!(Vector::splat(x).unary(function).get(0), expected, "{function:?}");
        assert_eq!(function.dd(x.into()), expected.into(), "{function:?}");
    }
    assert!(Vector::splat(f64::NAN).unary(Unary::Exp).get(0).is_nan());
    assert!(Unary::Ln.dd((-1.0).into()).hi.is_nan());
    assert_eq!(Dd::ONE / (Dd::ONE + infinity.into()), Dd::ZERO);
}

#[test]
fn arguments_outside_the_domain_give_no_number() {
    let of_nan = [Unary::Erfc, Unary::Sech, Unary::Asinh, Unary::Acosh, Unary::Atanh].map(|f| (f, f64::NAN));
    let below_one = [0.999, -1.0, -49_152.0, -1e300, f64::NEG_INFINITY].map(|x| (Unary::Acosh, x));
    let past_one = [1.001, -1.001, 1e300, f64::INFINITY].map(|x| (Unary::Atanh, x));
    for (function, x) in [&of_nan[..], &below_one, &past_one].concat() {
        assert!(Vector::splat(x).unary(function).get(0).is_nan(), "{function:?} {x}");
        assert!(function.dd(x.into()).hi.is_nan(), "{function:?} {x}");
    }
}

#[test]
fn tails_and_branch_points_keep_their_relative_accuracy() {
    let functions = [Unary::Erfc, Unary::Sech, Unary::Asinh, Unary::Acosh, Unary::Atanh];
    for line in include_str!("../../tests/data/functions-exact.csv").lines().skip(1) {
        let [name, x, value] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let function = functions.into_iter().find(|f| format!("{f:?}").eq_ignore_ascii_case(name)).unwrap();
        let x: f64 = x.parse().unwrap();

        let error = (function.dd(x.into()) / parse_decimal(value) - Dd::ONE).hi.abs();
        assert!(error < 3e-31, "{line}: {error:e}");
        assert!(ulps(function, x) <= 3.0, "{line}");
    }
}

#[test]
fn complex_division_does_not_overflow() {
    let quotient = Complex::new(3e300, 4e300).over(Complex::new(0.0, 1e300));
    assert!((quotient - Complex::new(4.0, -3.0)).size() < 1e-14);
}

#[test]
fn decimals_keep_thirty_digits_both_ways() {
    assert_eq!(Dd::PI.to_decimal(), "3.141592653589793238462643383280e0");
    assert_eq!((-Dd::ONE.divided(3000.0)).to_decimal(), "-3.333333333333333333333333333333e-4");
    assert_eq!(Dd::from_decimal("0.1"), Some(Dd { hi: 0.1, lo: -5.551_115_123_125_783e-18 }));
    let pi = Dd::from_decimal("314.159265358979323846264338327950288419716939937510e-2").unwrap();
    assert!((pi - Dd::PI).hi.abs() < 1e-31);
}
