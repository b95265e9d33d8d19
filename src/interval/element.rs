//! The two finite elements of degree p, tabulated in double-double on the reference cell [0, 1].
//!
//! | Method | Continuous space | Discontinuous space |
//! |---|---|---|
//! | Standard | u, of degree p on Lobatto points | none |
//! | Mixed | v = -u', of degree p on Lobatto points | u, of degree p - 1 on Gauss points |
//!
//! A cell numbers its unknowns from left to right, and shares the first and the last with its neighbours. Gauss points
//! lie between Lobatto points, so the even unknowns of the mixed element are values of v, and the odd ones of u.

use std::sync::OnceLock;

use crate::fem::{Basis, Rule, Series, Shape, lobatto_points, on_differences, rounded};
use crate::problem::{MAX_DEGREE, Method, Variable};
use crate::scalar::{Dd, Real, Ring};

/// The index of the continuous space in [`Element::spaces`].
pub const CONTINUOUS_SPACE: usize = 0;
/// The index of the discontinuous space in [`Element::spaces`]. Only the mixed element has it.
pub const DISCONTINUOUS_SPACE: usize = 1;
/// A cell's unknown at its left vertex.
pub const FIRST_UNKNOWN: usize = 0;

/// The assembly rule has p Gauss points and this many more, so it is exact up to degree 2 p + 3.
const EXTRA_ASSEMBLY_POINTS: usize = 2;
/// The error rule has p Gauss points and this many more, so it is exact up to degree 2 p + 5.
const EXTRA_ERROR_POINTS: usize = 3;

/// The number of unknowns that each cell adds to a mesh. A cell has one more, which it shares with the cell before.
pub fn stride(series: Series) -> usize {
    match series.method {
        Method::Standard => series.degree,
        Method::Mixed => 2 * series.degree,
    }
}

/// The number of unknowns of one cell, with both that it shares.
pub fn unknowns_per_cell(series: Series) -> usize {
    stride(series) + 1
}

/// A cell's unknown at its right vertex.
pub fn last_unknown(series: Series) -> usize {
    stride(series)
}

/// One derivative of the functions of one of an element's spaces.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// An index into [`Element::spaces`].
    pub space: usize,
    /// The order of the derivative.
    pub order: usize,
}

impl Operand {
    /// u in the standard method, and v in the mixed method.
    pub const CONTINUOUS: Self = Self { space: CONTINUOUS_SPACE, order: 0 };
    /// u' in the standard method, and v' in the mixed method.
    pub const CONTINUOUS_SLOPE: Self = Self { space: CONTINUOUS_SPACE, order: 1 };
    /// u in the mixed method.
    pub const DISCONTINUOUS: Self = Self { space: DISCONTINUOUS_SPACE, order: 0 };
}

/// A part of a cell. Its halves are the cells of the next finer mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellPart {
    Whole,
    LeftHalf,
    RightHalf,
}

impl CellPart {
    pub const ALL: [Self; 3] = [Self::Whole, Self::LeftHalf, Self::RightHalf];

    /// Maps a point of [0, 1] into this part of the reference cell.
    fn map(self, xi: Dd) -> Dd {
        let start = if self == Self::RightHalf { 0.5 } else { 0.0 };
        let width = if self == Self::Whole { 1.0 } else { 0.5 };
        Dd::from(start) + xi.scaled(width)
    }
}

/// A basis, with its values and derivatives at the quadrature points.
#[derive(Debug)]
pub struct Space {
    pub basis: Basis,
    /// The shapes at the points of the assembly rule.
    pub for_assembly: Vec<Shape>,
    /// The shapes at the points of the error rule, for each [`CellPart`].
    for_errors: [Vec<Shape>; 3],
}

impl Space {
    fn new(basis: Basis, assembly_rule: &Rule, error_rule: &Rule) -> Self {
        let shapes = |rule: &Rule, part: CellPart| rule.points.iter().map(|&xi| basis.at(part.map(xi))).collect();
        let for_assembly = shapes(assembly_rule, CellPart::Whole);
        let for_errors = CellPart::ALL.map(|part| shapes(error_rule, part));
        Self { basis, for_assembly, for_errors }
    }

    /// The shapes at the points of the error rule, when that rule is applied to one part of the cell.
    pub fn for_errors(&self, part: CellPart) -> &[Shape] {
        &self.for_errors[part as usize]
    }
}

/// The spaces and quadrature rules of one method and degree.
#[derive(Debug)]
pub struct Element {
    pub series: Series,
    pub spaces: Vec<Space>,
    /// The rule for matrices and loads.
    pub assembly_rule: Rule,
    /// The rule for norms.
    pub error_rule: Rule,
}

impl Element {
    /// The element of a method and degree. It is tabulated once, when first needed.
    pub fn of(series: Series) -> &'static Self {
        static ELEMENTS: [[OnceLock<Element>; MAX_DEGREE]; 2] = [const { [const { OnceLock::new() }; MAX_DEGREE] }; 2];
        ELEMENTS[series.method as usize][series.degree - 1].get_or_init(|| Self::new(series))
    }

    fn new(series: Series) -> Self {
        let p = series.degree;
        let assembly_rule = Rule::gauss(p + EXTRA_ASSEMBLY_POINTS);
        let error_rule = Rule::gauss(p + EXTRA_ERROR_POINTS);
        let nodes_of_spaces = match series.method {
            Method::Standard => vec![lobatto_points(p)],
            Method::Mixed => vec![lobatto_points(p), Rule::gauss(p).points],
        };

        // The spaces take turns in the numbering of a cell's unknowns.
        let step = nodes_of_spaces.len();
        let mut spaces = Vec::with_capacity(step);
        for (first_unknown, nodes) in nodes_of_spaces.into_iter().enumerate() {
            spaces.push(Space::new(Basis::new(nodes, first_unknown, step), &assembly_rule, &error_rule));
        }
        Self { series, spaces, assembly_rule, error_rule }
    }

    #[inline(always)]
    pub fn basis(&self, operand: Operand) -> &Basis {
        &self.spaces[operand.space].basis
    }

    /// The operand and the sign whose product is a variable. For example, the mixed method has u'' = -v'.
    #[inline]
    pub fn operand_for(&self, variable: Variable) -> (Operand, f64) {
        let order = variable as usize;
        match self.series.method {
            Method::Standard => (Operand { space: CONTINUOUS_SPACE, order }, 1.0),
            Method::Mixed if variable == Variable::U => (Operand::DISCONTINUOUS, 1.0),
            Method::Mixed => (Operand { space: CONTINUOUS_SPACE, order: order - 1 }, -1.0),
        }
    }

    /// The test functions times the weights of the assembly rule, as a table `[function][point]`.
    pub fn weighted_tests(&self, test: Operand) -> Vec<Dd> {
        let space = &self.spaces[test.space];
        let mut table = Vec::with_capacity(space.basis.len() * space.for_assembly.len());
        for i in 0..space.basis.len() {
            for (shape, &weight) in space.for_assembly.iter().zip(&self.assembly_rule.weights) {
                table.push(weight * shape[test.order][i]);
            }
        }
        table
    }

    /// Test functions times trial functions times the weights of the assembly rule, as a table `[test][trial][point]`.
    pub fn products(&self, test: Operand, trial: Operand) -> Vec<Dd> {
        let trial_space = &self.spaces[trial.space];
        let shapes = &trial_space.for_assembly;
        let mut table = Vec::new();
        for weighted_test in self.weighted_tests(test).chunks(shapes.len()) {
            for j in 0..trial_space.basis.len() {
                table.extend(weighted_test.iter().zip(shapes).map(|(&test, shape)| test * shape[trial.order][j]));
            }
        }
        table
    }

    /// Sums a table of [`Self::products`] over its points, which gives the integrals `[test][trial]`.
    pub fn sum_over_points(&self, products: &[Dd]) -> Vec<Dd> {
        let sum = |terms: &[Dd]| terms.iter().fold(Dd::ZERO, |sum, &term| sum + term);
        products.chunks(self.assembly_rule.points.len()).map(sum).collect()
    }
}

/// The table `[point][coefficient]` that takes a solution's stored coefficients to `sign` times one of its derivatives
/// by the reference coordinate xi, at the points where `shapes` were tabulated.
pub fn evaluation_table<R: Real>(shapes: &[Shape], order: usize, sign: f64) -> Vec<R> {
    let weights = shapes.iter().flat_map(|shape| on_differences(shape, order));
    rounded(weights.map(|weight| weight.scaled(sign)))
}
