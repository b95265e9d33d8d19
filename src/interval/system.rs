//! The linear system of one mesh.
//!
//! Its matrix is never stored. A [`System`] holds the weak form as tables for quadrature, the compiled coefficients,
//! and the terms at the ends and jumps, all in the working precision. From these parts, [`super::assembly`] integrates
//! the cell matrices whenever a solver asks for them, and [`super::residual`] integrates the residual.

use super::boundary::{self, BoundaryTerms};
use super::element::{CONTINUOUS_SPACE, Element, Operand};
use super::form::{WeakForm, WeakTerm};
use super::inputs::Inputs;
use super::jumps::Jumps;
use super::mesh::{ByCell, CellValues, Partition};
use crate::expr::{Evaluator, Expr, Program};
use crate::fem::{Series, rounded};
use crate::problem::Equation;
use crate::scalar::{Dd, Lanes, Ring, Scalar};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// What the unknowns of each space are divided by. All equations are divided by the scale of the continuous space.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub continuous: f64,
    pub discontinuous: f64,
}

impl Scales {
    pub const fn both(factor: f64) -> Self {
        Self { continuous: factor, discontinuous: factor }
    }

    /// What the loads and the given values are multiplied by.
    #[inline]
    pub(super) fn load_factor(self) -> f64 {
        1.0 / self.continuous
    }

    /// What the columns of the discontinuous space are multiplied by.
    #[inline]
    pub(super) fn ratio(self) -> f64 {
        self.discontinuous / self.continuous
    }
}

/// The choices in writing a problem as a system. By default, values of u are imposed strongly and nothing is scaled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formulation {
    /// The penalty with which values of u are imposed weakly.
    pub penalty: Option<f64>,
    pub scales: Option<Scales>,
}

/// A linear problem, discretised by one element on one mesh in the number type `T`.
pub struct System<'a, T: Scalar> {
    pub series: Series,
    pub partition: Partition,
    pub machine: &'a Machine,
    pub(super) element: &'static Element,
    /// The terms on the left of the weak form.
    pub(super) terms: Vec<MatrixIntegral<T>>,
    /// The terms on the right of the weak form.
    pub(super) loads: Vec<LoadIntegral<T>>,
    /// The arguments of the two programs below.
    pub(super) inputs: Inputs<'a, T>,
    /// The coefficients that are not constant.
    pub(super) coefficients: Program,
    /// The coefficients that are not constant, followed by the formulas of the loads.
    pub(super) coefficients_and_loads: Program,
    /// What the end conditions and the point terms add to their cells.
    pub(super) boundary: ByCell<BoundaryTerms<T>>,
    /// The jumps of v = -u' in the mixed method, or why this mesh cannot have them. Assembly reports that error.
    pub(super) jumps: Result<Jumps<T>>,
    pub(super) scales: Option<Scales>,
}

/// A term on the left of the weak form, ready for quadrature.
pub(super) struct MatrixIntegral<T: Scalar> {
    pub term: WeakTerm,
    pub coefficient: Coefficient<T>,
    /// The term's sign times its [`Element::products`], as `[test][trial][point]`. For a constant coefficient, the
    /// points are summed beforehand into one.
    pub table: Vec<T::Real>,
}

/// A term on the right of the weak form, ready for quadrature.
pub(super) struct LoadIntegral<T: Scalar> {
    pub test: Operand,
    /// The index of the term's formula among the outputs of [`System::coefficients_and_loads`].
    pub output: usize,
    /// The [`Element::weighted_tests`], as `[function][point]`.
    pub table: Vec<T::Real>,
}

/// Where the values of a coefficient come from.
pub(super) enum Coefficient<T: Scalar> {
    Constant(T::Lanes),
    /// The index of the coefficient among the outputs of either of the system's programs.
    Varying(usize),
}

impl<'a, T: Scalar> System<'a, T> {
    pub fn new(
        equation: &Equation,
        series: Series,
        partition: Partition,
        Formulation { penalty, scales }: Formulation,
        machine: &'a Machine,
    ) -> Self {
        let element = Element::of(series);
        let form = WeakForm::new(series.method, equation);

        let mut formulas = Vec::new();
        let mut terms = Vec::new();
        for term in form.terms {
            terms.push(MatrixIntegral::new(term, element, equation, &mut formulas));
        }
        let coefficients = equation.compile(&formulas);

        let mut loads = Vec::new();
        for load in form.loads {
            let table = rounded(element.weighted_tests(load.test));
            loads.push(LoadIntegral { test: load.test, output: formulas.len(), table });
            formulas.push(load.formula);
        }

        let boundary = boundary::terms(equation, element, &partition, penalty);
        let jumps = Jumps::new(equation, element, &partition, scales.unwrap_or(Scales::both(1.0)));
        Self {
            series,
            partition,
            machine,
            element,
            terms,
            loads,
            inputs: Inputs::new(element),
            coefficients,
            coefficients_and_loads: equation.compile(&formulas),
            boundary: boundary.iter().map(|(cell, terms)| (*cell, terms.rounded())).collect(),
            jumps: jumps.map(|jumps| jumps.rounded()),
            scales,
        }
    }

    /// Makes this the system of a Newton step, whose formulas take u and its derivatives from the fields of an iterate.
    pub fn with_iterate(mut self, fields: &'a [CellValues<T>]) -> Self {
        let inputs_besides_x = self.coefficients_and_loads.input_count() - 1;
        self.inputs.add_iterate(self.element, fields, inputs_besides_x);
        self
    }

    /// What the unknowns of a space are multiplied by to undo the scaling, if there is one.
    ///
    /// It is formed from the rounded factors that assembly applies, so that their rounding is undone too.
    pub(super) fn unscaling(&self, space: usize) -> Option<T::Real> {
        let scales = self.scales?;
        let column_factor = if space == CONTINUOUS_SPACE { 1.0 } else { scales.ratio() };
        Some(T::Real::of(column_factor).over(T::Real::of(scales.load_factor())))
    }
}

impl<T: Scalar> MatrixIntegral<T> {
    /// Tabulates a term. Its coefficient is appended to `formulas`, unless it is constant.
    fn new(term: WeakTerm, element: &Element, equation: &Equation, formulas: &mut Vec<Expr>) -> Self {
        let mut table: Vec<Dd> = element.products(term.test, term.trial);
        for product in &mut table {
            *product = product.scaled(term.sign);
        }
        let coefficient = if let Some(value) = equation.graph.constant_value(term.coefficient) {
            table = element.sum_over_points(&table);
            Coefficient::Constant(Lanes::splat(T::round(value)))
        } else {
            formulas.push(term.coefficient);
            Coefficient::Varying(formulas.len() - 1)
        };
        Self { term, coefficient, table: rounded(table) }
    }
}

impl<T: Scalar> Coefficient<T> {
    /// One value for each quadrature point, or a single value if the coefficient is constant.
    #[inline(always)]
    pub(super) fn values<'a>(&'a self, formulas: &'a Evaluator<'_, T>) -> &'a [T::Lanes] {
        match self {
            Self::Constant(value) => std::slice::from_ref(value),
            Self::Varying(output) => formulas.output(*output),
        }
    }
}
