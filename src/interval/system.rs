//! The linear system on one mesh. It is never stored: solvers ask for the cell matrices, a batch at a time.

use super::assembly::Cells;
use super::boundary;
use super::element::{Element, Operand};
use super::form::{EndTerms, Term, vertex_terms, weak_form};
use super::inputs::Inputs;
use super::mesh::{CellValues, Loads};
use super::mesh::{Geometry, Partition, in_batch};
use crate::expr::{Evaluator, Expr, Program};
use crate::fem::{Series, rounded};
use crate::problem::Equation;
use crate::scalar::{ComplexDd, Dd, Lanes, Ring, Scalar, clear, combine, vectorized, widely_vectorized};
use crate::support::error::Result;
use crate::support::machine::Machine;

/// What the unknowns of each space are divided by. The equations are divided by the first.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub continuous: f64,
    pub discontinuous: f64,
}

impl Scales {
    pub const fn both(factor: f64) -> Self {
        Self { continuous: factor, discontinuous: factor }
    }
}

/// The ways to write one problem as a system. By default, values of u are imposed strongly and nothing is scaled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formulation {
    pub penalty: Option<f64>,
    pub scales: Option<Scales>,
}

pub struct System<'a, T: Scalar> {
    pub series: Series,
    pub partition: Partition,
    pub machine: &'a Machine,
    pub(super) element: &'static Element,
    pub(super) terms: Vec<Integral<T>>,
    /// The test functions of f and then of any g, and their values times the quadrature weights: `[function][point]`.
    pub(super) loads: Vec<(Operand, Vec<T::Real>)>,
    pub(super) inputs: Inputs<'a, T>,
    /// The coefficients that vary, and then the loads.
    pub(super) data: Program,
    /// The same without the loads.
    coefficients: Program,
    pub(super) varying: usize,
    /// What the end conditions and point terms do to their cells. This list and the next two are in the order of cells.
    pub(super) ends: Vec<(usize, EndTerms<T>)>,
    /// By which factor v jumps at the left vertex of a cell.
    ratios: Vec<(usize, T)>,
    /// How it goes on to jump at a point term, or why it cannot on this mesh.
    substitutions: Result<Vec<(usize, Vec<T>)>>,
    pub(super) scales: Option<Scales>,
}

/// A term of the weak form, ready for quadrature.
pub(super) struct Integral<T: Scalar> {
    pub term: Term,
    pub coefficient: Coefficient<T>,
    /// `[test][trial][point]`. For a constant coefficient the points are summed beforehand.
    table: Vec<T::Real>,
}

pub(super) enum Coefficient<T: Scalar> {
    Constant(T::Lanes),
    /// An output of the system's programs.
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
        let (terms, loaded) = weak_form(series.method, equation);
        let mut varying: Vec<Expr> = Vec::new();
        let mut integral = |term: Term| {
            let products: Vec<Dd> =
                element.products(term.test, term.trial).into_iter().map(|product| product.scaled(term.sign)).collect();
            if let Some(value) = equation.graph.constant_value(term.coefficient) {
                let points = products.chunks(element.assembly_rule.points.len());
                let table = rounded(points.map(|points| points.iter().fold(Dd::ZERO, |sum, &product| sum + product)));
                Integral { term, coefficient: Coefficient::Constant(Lanes::splat(T::round(value))), table }
            } else {
                varying.push(term.coefficient);
                Integral { term, coefficient: Coefficient::Varying(varying.len() - 1), table: rounded(products) }
            }
        };
        let terms = terms.into_iter().map(&mut integral).collect();
        let mut ends = Vec::new();
        for (cell, EndTerms { matrix, load, fixed }) in vertex_terms(equation, element, &partition, penalty) {
            let round = |(unknown, value): (usize, ComplexDd)| (unknown, T::round(value));
            let matrix = matrix.into_iter().map(|(row, column, value)| (row, column, T::round(value))).collect();
            ends.push((
                cell,
                EndTerms { matrix, load: load.into_iter().map(round).collect(), fixed: fixed.map(round) },
            ));
        }
        let ratios = boundary::ratios(equation, series.method, &partition);
        let Scales { continuous: first, discontinuous: second } = scales.unwrap_or(Scales::both(1.0));
        let substitutions = boundary::substitutions(equation, element, &partition, [second / first, 1.0 / first]);
        let round = |(cell, weights): &(usize, Vec<ComplexDd>)| (*cell, weights.iter().map(|&z| T::round(z)).collect());
        let of_flux = (equation.g != Expr::ZERO).then_some((Operand { order: 1, ..loaded }, equation.g));
        let (tests, loads): (Vec<Operand>, Vec<Expr>) = [(loaded, equation.f)].into_iter().chain(of_flux).unzip();
        Self {
            series,
            machine,
            element,
            terms,
            loads: tests.into_iter().map(|test| (test, rounded(element.weighted(test)))).collect(),
            inputs: Inputs::new(element),
            data: equation.compile(&[&varying[..], &loads].concat()),
            coefficients: equation.compile(&varying),
            varying: varying.len(),
            ends,
            ratios: ratios.iter().map(|&(cell, ratio)| (cell, T::round(ratio))).collect(),
            substitutions: substitutions.map(|all| all.iter().map(round).collect()),
            scales,
            partition,
        }
    }

    /// The system of a nonlinear problem takes its coefficients from these fields of an iterate.
    pub fn about(mut self, fields: &'a [CellValues<T>]) -> Self {
        self.inputs.follow(self.element, fields, self.data.inputs() - 1);
        self
    }

    fn substitutions_in(&self, batch: usize) -> impl Iterator<Item = (usize, &Vec<T>)> {
        in_batch(self.substitutions.as_deref().unwrap_or(&[]), batch)
    }

    /// Where v jumps, turns the unknown that a cell shares with the one before into its own first value.
    pub(super) fn cross_jumps(&self, batch: usize, with_values: bool, unknowns: &mut [T::Lanes]) {
        for (lane, &ratio) in in_batch(&self.ratios, batch) {
            unknowns[0].set(lane, unknowns[0].get(lane) * ratio);
        }
        for (lane, weights) in self.substitutions_in(batch) {
            let mut value = if with_values { weights[unknowns.len()] } else { T::ZERO };
            for j in 0..unknowns.len() {
                value = weights[j].fma(unknowns[j].get(lane), value);
            }
            unknowns[0].set(lane, value);
        }
    }

    /// Assembles the batches of one chunk in turn. With `loads`, those replace f, the point loads and the end values.
    pub fn assemble(
        &self,
        chunk: usize,
        loads: Option<&Loads<T>>,
        mut cells: Cells<T>,
        visit: &mut dyn FnMut(usize, &mut Cells<T>) -> Result<()>,
    ) -> Result<()> {
        self.substitutions.as_ref().map_err(Clone::clone)?;
        let mut data =
            Evaluator::new(if loads.is_some() { &self.coefficients } else { &self.data }, self.inputs.points());
        let mut room = self.inputs.room();
        let mut sums = vec![Ring::ZERO; (self.series.degree + 1).pow(2)];
        for batch in self.partition.batches_of(chunk) {
            self.machine.control.check()?;
            let geometry = self.partition.geometry(batch);
            data.run(self.inputs.at(batch, &geometry, &mut room));
            self.integrate(&geometry, &data, loads.map(|loads| loads.batch(batch)), &mut sums, &mut cells);
            self.constrain(batch, loads.is_none(), &mut cells);
            visit(batch, &mut cells)?;
        }
        self.machine.control.advance(1);
        Ok(())
    }

    fn integrate(
        &self,
        geometry: &Geometry<T::Real>,
        data: &Evaluator<'_, T>,
        given: Option<&[T::Lanes]>,
        sums: &mut [T::Lanes],
        cells: &mut Cells<T>,
    ) {
        let basis = |operand: Operand| &self.element.spaces[operand.space].basis;
        widely_vectorized::<T, _>(
            #[inline(always)]
            || {
                clear(&mut cells.entries);
                for Integral { term, coefficient, table } in &self.terms {
                    let (test, trial) = (basis(term.test), basis(term.trial));
                    combine::<T>(table, coefficient.values(data), &mut sums[..test.len() * trial.len()]);
                    let h = geometry.powers[term.test.order + term.trial.order];
                    for i in 0..test.len() {
                        for j in 0..trial.len() {
                            let entry = cells.at(test.unknown(i), trial.unknown(j));
                            *entry = sums[i * trial.len() + j].times_plus(h, *entry);
                        }
                    }
                }
                if let Some(loads) = given {
                    for row in 0..loads.len() {
                        *cells.at(row, cells.size) = loads[row];
                    }
                } else {
                    for k in 0..self.loads.len() {
                        let (operand, table) = &self.loads[k];
                        let test = basis(*operand);
                        combine::<T>(table, data.output(self.varying + k), &mut sums[..test.len()]);
                        for i in 0..test.len() {
                            let load = cells.at(test.unknown(i), cells.size);
                            *load = sums[i].times_plus(geometry.powers[operand.order], *load);
                        }
                    }
                }
            },
        );
    }

    /// Applies the end conditions, the point terms, the scaling and the jumps.
    fn constrain(&self, batch: usize, with_values: bool, cells: &mut Cells<T>) {
        let size = cells.size;
        for (lane, end) in in_batch(&self.ends, batch) {
            for &(row, column, value) in &end.matrix {
                cells.update(row, column, lane, |entry| entry + value);
            }
            if with_values {
                for &(row, value) in &end.load {
                    cells.update(row, size, lane, |load| load + value);
                }
            }
        }
        let Scales { continuous: first, discontinuous: second } = self.scales.unwrap_or(Scales::both(1.0));
        if self.scales.is_some() {
            let (inverse, ratio) = (Lanes::splat(T::Real::of(1.0 / first)), Lanes::splat(T::Real::of(second / first)));
            vectorized::<T, _>(
                #[inline(always)]
                || {
                    for row in 0..size {
                        *cells.at(row, size) = cells.at(row, size).times(inverse);
                        if first != second {
                            for column in (1..size).step_by(2) {
                                *cells.at(row, column) = cells.at(row, column).times(ratio);
                            }
                        }
                    }
                },
            );
        }
        for (lane, weights) in self.substitutions_in(batch) {
            cells.substitute_first(lane, weights, with_values);
        }
        for (lane, &ratio) in in_batch(&self.ratios, batch) {
            for row in 0..size {
                cells.update(row, 0, lane, |entry| entry * ratio);
            }
        }
        for (lane, end) in in_batch(&self.ends, batch) {
            if let Some((unknown, value)) = end.fixed {
                cells.fix(unknown, lane, if with_values { value * T::of(1.0 / first) } else { T::ZERO });
            }
        }
    }

    /// What the unknowns of a space are multiplied by to undo the scaling, as the scaling was rounded.
    pub(super) fn unscaling(&self, space: usize) -> Option<T::Real> {
        let Scales { continuous: first, discontinuous: second } = self.scales?;
        let ratio = if space == 0 { 1.0 } else { second / first };
        Some(T::Real::of(ratio).over(T::Real::of(1.0 / first)))
    }
}

impl<T: Scalar> Coefficient<T> {
    /// One value for each quadrature point, or one for all.
    #[inline(always)]
    pub(super) fn values<'a>(&'a self, data: &'a Evaluator<'_, T>) -> &'a [T::Lanes] {
        match self {
            Self::Constant(value) => std::slice::from_ref(value),
            Self::Varying(output) => data.output(*output),
        }
    }
}
