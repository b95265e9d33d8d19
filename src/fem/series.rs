//! The choice of an element, and what theory says of it.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::problem::{Method, PerVariable, Variable};
use crate::support::text::list;

/// A method and a degree: what stays fixed along one curve of errors.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Series {
    /// The formulation.
    pub method: Method,
    /// The degree p of the continuous space.
    pub degree: usize,
    /// It gives the element its name and its orders. A study has only one, so comparisons leave it out.
    pub(crate) dimension: u32,
}

impl Series {
    /// The series of this method and degree.
    #[must_use]
    pub fn new(method: Method, degree: usize) -> Self {
        Self { method, degree, dimension: 1 }
    }

    pub(crate) fn in_dimension(self, dimension: u32) -> Self {
        Self { dimension, ..self }
    }

    fn key(self) -> (Method, usize) {
        (self.method, self.degree)
    }

    /// "P2" on an interval, and "Q2" or "RT2" on a rectangle.
    pub(crate) fn element(self) -> String {
        let family = if self.dimension == 1 { "P" } else { ["Q", "RT"][self.method as usize] };
        format!("{family}{}", self.degree)
    }

    /// The order in h, if the element has this variable at all.
    pub(crate) fn order(self, variable: Variable) -> Option<f64> {
        let p = self.degree;
        let orders = match self.method {
            Method::Standard => PerVariable::new(p + 1, p, p - 1),
            Method::Mixed if self.dimension == 1 => PerVariable::new(p, p + 1, p),
            Method::Mixed => PerVariable::new(p, p, 0),
        };
        Some(orders[variable] as f64).filter(|&order| order > 0.0)
    }

    /// With a direct solver, round-off grows as 1/h to this power. On an interval it is the paper's β_R.
    pub(crate) fn round_off_order(self) -> f64 {
        match self.method {
            Method::Standard => 2.0,
            Method::Mixed => 1.0,
        }
    }

    /// "standard P2, P3 and mixed P1".
    pub(crate) fn list(all: &[Self]) -> String {
        let name = |(index, series): (usize, &Self)| match index.checked_sub(1) {
            Some(before) if all[before].method == series.method => series.element(),
            _ => series.to_string(),
        };
        list(all.iter().enumerate().map(name), "and")
    }
}

impl PartialEq for Series {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Series {}

impl PartialOrd for Series {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Series {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Series {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.method, self.element())
    }
}
