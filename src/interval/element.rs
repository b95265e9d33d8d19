//! The two families of elements: their spaces, unknowns and orders.

use std::fmt;
use std::sync::OnceLock;

use crate::fem::{Basis, Shape};
use crate::fem::{Rule, lobatto_points};
use crate::problem::{MAX_DEGREE, Method, Variable};
use crate::scalar::Dd;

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

    /// The unknowns that each cell adds.
    pub(crate) fn stride(self) -> usize {
        match self.method {
            Method::Standard => self.degree,
            Method::Mixed => 2 * self.degree,
        }
    }

    /// β_T, if the element has this variable at all.
    pub(crate) fn order(self, variable: Variable) -> Option<f64> {
        let p = self.degree;
        let orders = match self.method {
            Method::Standard => [p + 1, p, p - 1],
            Method::Mixed => [p, p + 1, p],
        };
        Some(orders[variable as usize] as f64).filter(|&order| order > 0.0)
    }

    /// The paper's β_R.
    pub(crate) fn round_off_order(self) -> f64 {
        match self.method {
            Method::Standard => 2.0,
            Method::Mixed => 1.0,
        }
    }

    pub(super) fn element(self) -> &'static Element {
        static ELEMENTS: [[OnceLock<Element>; MAX_DEGREE]; 2] = [const { [const { OnceLock::new() }; MAX_DEGREE] }; 2];
        ELEMENTS[self.method as usize][self.degree - 1].get_or_init(|| Element::new(self))
    }
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} P{}", self.method, self.degree)
    }
}

/// A derivative of one of an element's spaces.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub space: usize,
    pub order: usize,
}

/// A basis, with its values at the quadrature points.
#[derive(Debug)]
pub struct Space {
    pub basis: Basis,
    pub for_assembly: Vec<Shape>,
    /// At the points for errors on the whole cell, on its left half, and on its right half.
    pub for_errors: [Vec<Shape>; 3],
}

#[derive(Debug)]
pub struct Element {
    pub series: Series,
    /// u for the standard method; v = -u' and then u for the mixed. The first is continuous.
    pub spaces: Vec<Space>,
    pub assembly_rule: Rule,
    pub error_rule: Rule,
}

impl Element {
    fn new(series: Series) -> Self {
        let p = series.degree;
        let (assembly_rule, error_rule) = (Rule::gauss(p + 2), Rule::gauss(p + 3));
        // Gauss points lie between Lobatto points, so the mixed unknowns alternate from left to right.
        let bases = match series.method {
            Method::Standard => vec![Basis::new(lobatto_points(p), 0, 1)],
            Method::Mixed => vec![Basis::new(lobatto_points(p), 0, 2), Basis::new(Rule::gauss(p).points, 1, 2)],
        };
        let tabulate = |basis: Basis| {
            let on = |rule: &Rule, (start, width): (f64, f64)| {
                rule.points.iter().map(|x| basis.at(Dd::from(start) + x.scaled(width))).collect()
            };
            let for_errors = [(0.0, 1.0), (0.0, 0.5), (0.5, 0.5)].map(|part| on(&error_rule, part));
            Space { for_assembly: on(&assembly_rule, (0.0, 1.0)), for_errors, basis }
        };
        Self { series, spaces: bases.into_iter().map(tabulate).collect(), assembly_rule, error_rule }
    }

    /// Where a variable comes from, and with which sign.
    pub fn source(&self, variable: Variable) -> (Operand, f64) {
        match (self.series.method, variable as usize) {
            (Method::Standard, order) => (Operand { space: 0, order }, 1.0),
            (Method::Mixed, 0) => (Operand { space: 1, order: 0 }, 1.0),
            (Method::Mixed, order) => (Operand { space: 0, order: order - 1 }, -1.0),
        }
    }
}
