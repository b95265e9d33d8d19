//! Where in the domain something was found, and how that is written in a sentence.

use std::fmt;

use crate::problem::Formula;
use crate::support::text::number;

/// The digits of a coordinate, unless the format asks for others.
const USUAL_DIGITS: usize = 6;
/// The coordinates of a point in the plane have no more digits than this, since such a point is only an example.
const PLANE_DIGITS: usize = 4;
/// A domain far from zero adds at most this many digits, which all its points have in common.
const MOST_SHARED_DIGITS: f64 = 10.0;

/// A part of an interval or of a rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// A point of an interval.
    Point(Coordinate),
    /// An end of an interval, named by the field of its condition.
    End(Formula),
    /// A point of a rectangle.
    PlanePoint([Coordinate; 2]),
    /// The line across a rectangle on which the coordinate `axis` has one value.
    Line { axis: usize, at: Coordinate },
    /// A curve in a rectangle, known by one of its points.
    Curve([Coordinate; 2]),
    /// A side of a rectangle, named by the field of its condition.
    Side(Formula),
}

/// A value of x or y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coordinate {
    pub value: f64,
    /// The length of the domain along this axis, which tells how many of the value's digits mean something.
    pub length: f64,
}

impl Place {
    pub fn is_on_an_interval(self) -> bool {
        matches!(self, Self::Point(_) | Self::End(_))
    }

    /// The word that goes before the place, as in "on the left side".
    pub fn preposition(self) -> &'static str {
        match self {
            Self::Point(_) | Self::End(_) | Self::PlanePoint(_) | Self::Line { .. } => "at",
            Self::Curve(_) => "along",
            Self::Side(_) => "on",
        }
    }
}

/// The precision of the format is the number of digits of each coordinate.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(USUAL_DIGITS);
        let plane_digits = digits.min(PLANE_DIGITS);
        match *self {
            Self::Point(x) => write!(f, "x = {x:.digits$}"),
            Self::Line { axis, at } => write!(f, "{} = {at:.digits$}", ["x", "y"][axis]),
            Self::PlanePoint([x, y]) => write!(f, "({x:.plane_digits$}, {y:.plane_digits$})"),
            Self::Curve(point) => write!(f, "a curve through {}", Self::PlanePoint(point)),
            Self::End(end) => write!(f, "the {} end", end.name()),
            Self::Side(side) => write!(f, "the {} side", side.name()),
        }
    }
}

/// The precision of the format counts digits relative to the domain's length. So two points still differ in a domain
/// that lies far from zero.
impl fmt::Display for Coordinate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(USUAL_DIGITS);
        let resolution = self.length * libm::exp10(-(digits as f64) - 1.0);
        let value = if self.value.abs() < resolution { 0.0 } else { self.value };
        let shared_digits = libm::log10(value.abs() / self.length).clamp(0.0, MOST_SHARED_DIGITS) as usize;
        f.write_str(&number(value, digits + shared_digits))
    }
}
