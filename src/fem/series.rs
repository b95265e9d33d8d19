//! The choice of an element, and what theory says of it.
//!
//! A *series* is a method with a degree. Its errors on ever finer meshes form one curve, along which the truncation
//! error falls as a power of h and the round-off grows as a power of 1/h. This module knows both powers.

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
    /// The dimension of the domain, which the element's name and orders depend on. A study has only one dimension,
    /// so comparisons leave it out.
    pub(crate) dimension: u32,
}

impl Series {
    /// The series of this method and degree.
    #[must_use]
    pub fn new(method: Method, degree: usize) -> Self {
        Self { method, degree, dimension: 1 }
    }

    /// This method and degree on a domain of the given dimension.
    pub(crate) fn in_dimension(self, dimension: u32) -> Self {
        Self { dimension, ..self }
    }

    /// What a series is compared and hashed by.
    fn key(self) -> (Method, usize) {
        (self.method, self.degree)
    }

    /// The name of the element: "P2" on an interval, and "Q2" or "RT2" on a rectangle.
    pub(crate) fn element(self) -> String {
        let family = match self.method {
            _ if self.dimension == 1 => "P",
            Method::Standard => "Q",
            Method::Mixed => "RT",
        };
        format!("{family}{}", self.degree)
    }

    /// The order of convergence in h of a variable's L2 error, if the element has this variable at all.
    pub(crate) fn order(self, variable: Variable) -> Option<f64> {
        let p = self.degree;
        // The orders are those of u, of its first derivatives and of its second. Zero means that there is no such
        // variable.
        let orders = match self.method {
            Method::Standard => PerVariable::new(p + 1, p, p - 1),
            Method::Mixed if self.dimension == 1 => PerVariable::new(p, p + 1, p),
            Method::Mixed => PerVariable::new(p, p, 0),
        };
        Some(orders[variable] as f64).filter(|&order| order > 0.0)
    }

    /// Whether the element has this derivative at all. Standard P1 has no u'', for example.
    pub(crate) fn has(self, variable: Variable) -> bool {
        self.order(variable).is_some()
    }

    /// With a direct solver, round-off grows as 1/h to this power. On an interval, this is `β_R` in the paper of Liu et
    /// al.
    pub(crate) fn round_off_order(self) -> f64 {
        match self.method {
            Method::Standard => 2.0,
            Method::Mixed => 1.0,
        }
    }

    /// Lists series in words, without repeating a method: "standard P2, P3 and mixed P1".
    pub(crate) fn list(all: &[Self]) -> String {
        let name = |index: usize| {
            let repeats_method = index > 0 && all[index - 1].method == all[index].method;
            if repeats_method { all[index].element() } else { all[index].to_string() }
        };
        list((0..all.len()).map(name), "and")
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
