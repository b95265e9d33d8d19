//! Converts between decimal text and double-double numbers.
//!
//! A constant such as `0.1` in a formula must mean the same number in every precision. So it is read to about 32
//! digits, and then rounded once to the working precision.

use std::ops::Range;

use super::{Dd, Ring};

/// The sizes of numbers that are read to full precision. Near the ends of the range of doubles, the low part would
/// underflow or a step would overflow, so those numbers are read as doubles.
const FULL_PRECISION: Range<f64> = 1e-250..1e290;
/// Once the digits that have been read make a whole number of this size, further digits cannot change the result.
const ENOUGH_DIGITS: f64 = 1e35;
/// The largest n for which 10ⁿ is an exact double.
const MAX_EXACT_POWER_OF_TEN: i64 = 22;
/// A number is written with all its digits only if its decimal exponent is smaller than this in size.
const MAX_WRITTEN_EXPONENT: f64 = 250.0;
/// The digits that are written: one before the point, and thirty after it.
const WRITTEN_DIGITS: f64 = 31.0;

impl Dd {
    /// Reads an unsigned decimal such as `12.5e-3`.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let nearest: f64 = text.parse().ok()?;
        if !FULL_PRECISION.contains(&nearest) {
            return Some(nearest.into());
        }

        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let mut exponent: i64 = exponent.parse().ok()?;
        if let Some((_, fraction)) = mantissa.split_once('.') {
            exponent -= fraction.len() as i64;
        }

        let mut whole = Self::ZERO;
        for digit in mantissa.chars().filter_map(|c| c.to_digit(10)) {
            if whole.hi < ENOUGH_DIGITS {
                whole = whole * 10.0.into() + f64::from(digit).into();
            } else {
                exponent += 1;
            }
        }
        Some(times_power_of_ten(whole, exponent))
    }

    /// Scientific notation with 31 digits. Zero, and numbers near the ends of the range, are written as doubles.
    pub fn to_decimal(self) -> String {
        let size = self.abs();
        let exponent = libm::log10(size.hi).floor();
        if exponent.abs() < MAX_WRITTEN_EXPONENT
            && let Some(power) = Self::from_decimal(&format!("1e{exponent}"))
        {
            let digits = with_thirty_decimals(size / power).to_string();
            // Beside a power of ten, rounding can leave one digit more or fewer.
            let exponent = exponent + digits.len() as f64 - WRITTEN_DIGITS;
            let sign = if self.hi < 0.0 { "-" } else { "" };
            format!("{sign}{}.{}e{exponent}", &digits[..1], &digits[1..])
        } else {
            format!("{:e}", self.hi)
        }
    }
}

/// `value` · 10^`exponent`, in steps whose factors are exact doubles.
fn times_power_of_ten(mut value: Dd, mut exponent: i64) -> Dd {
    while exponent != 0 {
        let step = exponent.clamp(-MAX_EXACT_POWER_OF_TEN, MAX_EXACT_POWER_OF_TEN);
        let power = Dd::from((0..step.abs()).fold(1.0, |power, _| power * 10.0));
        value = if step > 0 { value * power } else { value / power };
        exponent -= step;
    }
    value
}

/// The whole number nearest to `mantissa` · 10³⁰, for a mantissa from 1 to 10.
///
/// It is put together from two whole numbers of 16 and 15 digits, which doubles and integers both hold exactly.
fn with_thirty_decimals(mantissa: Dd) -> i128 {
    let scaled = mantissa * 1e15.into();
    let head = Dd::sum(scaled.hi.floor(), scaled.lo.round());
    let tail = ((scaled - head) * 1e15.into()).hi.round();
    (head.hi as i128 + head.lo as i128) * 10i128.pow(15) + tail as i128
}
