//! The linear system on one mesh. It is never stored: solvers ask for the cell matrices, a batch at a time.

use super::cell_values::Loads;
use super::element::{Element, Operand};
use super::form::{EndTerms, Term, end_terms, weak_form};
use super::partition::{Geometry, Partition};
use crate::error::Result;
use crate::fem::{Series, rounded};
use crate::formula::{Evaluator, Expr, Program};
use crate::machine::Machine;
use crate::problem::{Equation, Method};
use crate::scalar::{
    Dd, Exact, LANES, Lanes, RealLanes, Ring, Scalar, binade, clear, combine, vectorized, widely_vectorized,
};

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
    /// The test functions of f, and their values times the quadrature weights: `[function][point]`.
    pub(super) load: (Operand, Vec<T::Real>),
    pub(super) points: Vec<T::Real>,
    /// The coefficients that vary, and then f.
    pub(super) data: Program,
    /// The same without f.
    coefficients: Program,
    pub(super) varying: usize,
    /// The first and the last cell, and what the end conditions do to them.
    pub(super) ends: [(usize, EndTerms<T>); 2],
    /// Cells at whose left vertex v jumps, and by which factor; in order.
    jumps: Vec<(usize, T)>,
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

/// The matrices of a batch of cells, each with its load as one more column, stored in the order that a solver asks for.
pub struct Cells<T: Scalar> {
    pub size: usize,
    /// Row after row.
    pub entries: Vec<T::Lanes>,
    /// Where each unknown's row starts, and where its column stands in a row.
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl<T: Scalar> Cells<T> {
    /// The unknowns in the order of the rows, and in that of the columns.
    pub fn ordered(rows: &[usize], columns: &[usize]) -> Self {
        let size = rows.len();
        let place = |order: &[usize], unknown: usize| order.iter().position(|&other| other == unknown).unwrap_or(size);
        Self {
            size,
            entries: vec![Ring::ZERO; size * (size + 1)],
            rows: (0..size).map(|unknown| place(rows, unknown) * (size + 1)).collect(),
            columns: (0..=size).map(|unknown| place(columns, unknown)).collect(),
        }
    }

    #[inline(always)]
    pub fn at(&mut self, row: usize, column: usize) -> &mut T::Lanes {
        &mut self.entries[self.rows[row] + self.columns[column]]
    }

    fn update(&mut self, row: usize, column: usize, lane: usize, change: impl FnOnce(T) -> T) -> T {
        let old = self.at(row, column).get(lane);
        self.at(row, column).set(lane, change(old));
        old
    }

    /// Fixes an unknown of one cell, keeping the matrix symmetric and the diagonal's size and sign.
    fn fix(&mut self, unknown: usize, lane: usize, value: T) {
        let diagonal = self.at(unknown, unknown).get(lane);
        let diagonal = T::of(binade(diagonal.size()).copysign(diagonal.exact().re.hi));
        for other in 0..self.size {
            self.update(unknown, other, lane, |_| T::ZERO);
            let coupling = self.update(other, unknown, lane, |_| T::ZERO);
            self.update(other, self.size, lane, |load| (-coupling).fma(value, load));
        }
        self.update(unknown, unknown, lane, |_| diagonal);
        self.update(unknown, self.size, lane, |_| diagonal * value);
    }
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
        let ends = [0, 1].map(|side| {
            let (cell, _, h) = partition.locate(equation.interval()[side]);
            let EndTerms { matrix, load, fixed } = end_terms(element, equation.ends[side], side, h, penalty);
            let round = |(unknown, value): (usize, Exact)| (unknown, T::round(value));
            let matrix = matrix.into_iter().map(|(row, column, value)| (row, column, T::round(value))).collect();
            (cell, EndTerms { matrix, load: load.into_iter().map(round).collect(), fixed: fixed.map(round) })
        });
        // The flux d u' is continuous, so v = -u' must jump where d does: at the nearest vertex between two cells.
        let has_jumps = series.method == Method::Mixed && partition.cells() > 1;
        let jumps = if has_jumps { &equation.jumps[..] } else { &[] };
        let jumps = jumps.iter().map(|&(x, ratio)| {
            let (cell, xi, _) = partition.locate(x);
            ((cell + usize::from(xi.hi > 0.5)).clamp(1, partition.cells() - 1), T::round(ratio))
        });
        Self {
            series,
            machine,
            element,
            terms,
            load: (loaded, rounded(element.weighted(loaded))),
            points: rounded(element.assembly_rule.points.iter().copied()),
            data: equation.compile(&[&varying[..], &[equation.f]].concat()),
            coefficients: equation.compile(&varying),
            varying: varying.len(),
            ends,
            jumps: jumps.collect(),
            scales,
            partition,
        }
    }

    /// The lanes of a batch in which v jumps, and the factors.
    pub(super) fn jumps_in(&self, batch: usize) -> impl Iterator<Item = (usize, T)> {
        let later = &self.jumps[self.jumps.partition_point(|&(cell, _)| cell < batch * LANES)..];
        later.iter().take_while(move |(cell, _)| cell / LANES == batch).map(|&(cell, ratio)| (cell % LANES, ratio))
    }

    pub(super) fn ends_in(&self, batch: usize) -> impl Iterator<Item = (usize, &EndTerms<T>)> {
        self.ends.iter().filter(move |(cell, _)| cell / LANES == batch).map(|(cell, terms)| (cell % LANES, terms))
    }

    /// Assembles the batches of one chunk in turn. With `loads`, those replace f and the end values.
    pub fn assemble(
        &self,
        chunk: usize,
        loads: Option<&Loads<T>>,
        mut cells: Cells<T>,
        visit: &mut dyn FnMut(usize, &mut Cells<T>) -> Result<()>,
    ) -> Result<()> {
        let mut data = Evaluator::new(if loads.is_some() { &self.coefficients } else { &self.data }, self.points.len());
        let mut x: Vec<RealLanes<T>> = vec![Ring::ZERO; self.points.len()];
        let mut sums = vec![Ring::ZERO; (self.series.degree + 1).pow(2)];
        for batch in self.partition.batches_of(chunk) {
            self.machine.control.check()?;
            let geometry = self.partition.geometry(batch);
            geometry.place(&self.points, &mut x);
            data.run(&x);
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
                    let test = basis(self.load.0);
                    combine::<T>(&self.load.1, data.output(self.varying), &mut sums[..test.len()]);
                    for i in 0..test.len() {
                        *cells.at(test.unknown(i), cells.size) = sums[i].times(geometry.powers[0]);
                    }
                }
            },
        );
    }

    /// Applies the end conditions, the jumps and the scaling.
    fn constrain(&self, batch: usize, with_values: bool, cells: &mut Cells<T>) {
        let size = cells.size;
        for (lane, end) in self.ends_in(batch) {
            for &(row, column, value) in &end.matrix {
                cells.update(row, column, lane, |entry| entry + value);
            }
            if with_values {
                for &(row, value) in &end.load {
                    cells.update(row, size, lane, |load| load + value);
                }
            }
        }
        for (lane, ratio) in self.jumps_in(batch) {
            for row in 0..size {
                cells.update(row, 0, lane, |entry| entry * ratio);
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
        for (lane, end) in self.ends_in(batch) {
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
