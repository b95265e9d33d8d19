//! The two families of elements: their spaces, unknowns and orders.

use std::sync::OnceLock;

use crate::fem::{Basis, Rule, Series, Shape, lobatto_points};
use crate::problem::{MAX_DEGREE, Method, Variable};
use crate::scalar::Dd;

/// The unknowns that each cell adds.
pub fn stride(series: Series) -> usize {
    match series.method {
        Method::Standard => series.degree,
        Method::Mixed => 2 * series.degree,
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
    /// Each is tabulated once, when first needed.
    pub fn of(series: Series) -> &'static Self {
        static ELEMENTS: [[OnceLock<Element>; MAX_DEGREE]; 2] = [const { [const { OnceLock::new() }; MAX_DEGREE] }; 2];
        ELEMENTS[series.method as usize][series.degree - 1].get_or_init(|| Self::new(series))
    }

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
    #[inline]
    pub fn source(&self, variable: Variable) -> (Operand, f64) {
        match (self.series.method, variable as usize) {
            (Method::Standard, order) => (Operand { space: 0, order }, 1.0),
            (Method::Mixed, 0) => (Operand { space: 1, order: 0 }, 1.0),
            (Method::Mixed, order) => (Operand { space: 0, order: order - 1 }, -1.0),
        }
    }

    /// Test functions times quadrature weights: `[function][point]`.
    pub fn weighted(&self, test: Operand) -> Vec<Dd> {
        let space = &self.spaces[test.space];
        let points = || space.for_assembly.iter().zip(&self.assembly_rule.weights);
        (0..space.basis.len()).flat_map(|i| points().map(move |(shape, &w)| w * shape[test.order][i])).collect()
    }

    /// Test times trial functions, times quadrature weights: `[test][trial][point]`.
    pub fn products(&self, test: Operand, trial: Operand) -> Vec<Dd> {
        let (order, trial) = (trial.order, &self.spaces[trial.space]);
        let mut products = Vec::new();
        for weighted in self.weighted(test).chunks(trial.for_assembly.len()) {
            for j in 0..trial.basis.len() {
                let points = weighted.iter().zip(&trial.for_assembly);
                products.extend(points.map(|(&w, shape)| w * shape[order][j]));
            }
        }
        products
    }
}
