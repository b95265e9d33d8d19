//! Where something was found.

use std::fmt;

use crate::problem::Equation;
use crate::scalar::Dd;
use crate::support::text::number;

/// A point, with the length of the interval, which tells how many of its digits mean something.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub x: f64,
    pub length: f64,
}

impl Place {
    pub fn new(equation: &Equation, x: Dd) -> Self {
        Self { x: x.hi, length: equation.length() }
    }
}

/// The point, to so many digits of the interval's length.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(6);
        let resolution = self.length * libm::exp10(-(digits as f64) - 1.0);
        let x = if self.x.abs() < resolution { 0.0 } else { self.x };
        let shared_digits = libm::log10(x.abs() / self.length).clamp(0.0, 10.0) as usize;
        f.write_str(&number(x, digits + shared_digits))
    }
}
