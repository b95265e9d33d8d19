//! The choice of an element, and what theory says of it.

use std::fmt;

use crate::problem::{Method, PerVariable, Variable};
use crate::text::list;

/// A method and a degree: what stays fixed along one curve of errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Series {
    /// The formulation.
    pub method: Method,
    /// The degree p of the continuous space.
    pub degree: usize,
}

impl Series {
    /// The series of this method and degree.
    #[must_use]
    pub fn new(method: Method, degree: usize) -> Self {
        Self { method, degree }
    }

    /// The order in h on an interval, if the element has this variable at all.
    pub(crate) fn order(self, variable: Variable) -> Option<f64> {
        let p = self.degree;
        let orders = match self.method {
            Method::Standard => PerVariable::new(p + 1, p, p - 1),
            Method::Mixed => PerVariable::new(p, p + 1, p),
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
            Some(before) if all[before].method == series.method => format!("P{}", series.degree),
            _ => series.to_string(),
        };
        list(all.iter().enumerate().map(name), "and")
    }
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} P{}", self.method, self.degree)
    }
}
