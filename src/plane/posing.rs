//! A problem as the solver takes it, which is all that the survey's and the reference's own solves need.

use std::sync::Arc;

use super::element::Quad;
use super::form::WeakForm;
use super::lattice::{Lattice, Ticks};
use super::norms::{AxisRule, Gap};
use super::sampler::PlaneField;
use super::solution::PlaneSolution;
use super::solver::{self, Factorized, footprint};
use super::system::PlaneSystem;
use crate::fem::{Iterations, Series};
use crate::problem::plane::PlaneEquation;
use crate::problem::{Choice, Method, Precision};
use crate::scalar::{Dd, Exact, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::memory::Lease;

#[derive(Clone, Debug)]
pub struct Posing {
    pub equation: PlaneEquation,
    /// One for each method.
    forms: Vec<Arc<WeakForm>>,
    /// Whether u is fixed only up to a constant.
    pub floats: bool,
    /// Whether every part of every mesh has a definite matrix.
    pub is_definite: bool,
}

/// A mesh that has been solved, with its factors.
pub struct Factorization<'a> {
    posing: &'a Posing,
    pub system: PlaneSystem<'a>,
    factorized: Box<dyn Factorized>,
    _lease: Lease,
}

impl Posing {
    pub fn new(equation: PlaneEquation, floats: bool, is_definite: bool) -> Self {
        let forms = Method::ALL.iter().map(|&method| Arc::new(WeakForm::new(&equation, method))).collect();
        Self { equation, forms, floats, is_definite }
    }

    pub fn is_complex(&self) -> bool {
        self.equation.graph.complex
    }

    /// The bytes that it takes to solve on so many cells each way.
    pub fn memory(&self, series: Series, cells: [u64; 2], precision: Precision) -> u64 {
        let (parts, is_symmetric) =
            (1 + usize::from(self.is_complex()), self.forms[series.method as usize].is_symmetric);
        let real = if precision == Precision::Single { size_of::<f32>() } else { size_of::<f64>() };
        footprint(Quad::of(series), cells, if is_symmetric { 1 } else { 2 }, parts * real, parts)
    }

    /// Declines a mesh that does not fit in memory, before anything is allocated.
    pub fn factorize<'a>(
        &'a self,
        series: Series,
        ticks: [Ticks; 2],
        precision: Precision,
        machine: &'a Machine,
    ) -> Result<Factorization<'a>> {
        let memory = self.memory(series, ticks.each_ref().map(|ticks| ticks.cells() as u64), precision);
        machine.reserve(memory)?;
        let (lease, lattice) = (machine.lease(memory)?, Lattice::new(Quad::of(series), ticks));
        let system =
            PlaneSystem::new(&self.equation, &self.forms[series.method as usize], lattice, self.floats, machine)?;
        let factorized = solver::solve(&system, precision, self.is_complex(), self.is_definite)?;
        Ok(Factorization { posing: self, system, factorized, _lease: lease })
    }

    /// Of the solutions that differ by a constant, the one of zero mean.
    fn centered(&self, system: &PlaneSystem<'_>, values: Vec<Dd>) -> Result<PlaneSolution> {
        let form = Arc::clone(&self.forms[system.lattice.element.series.method as usize]);
        let mut solution = PlaneSolution { form, lattice: system.lattice.clone(), values };
        if self.floats {
            let gap = Gap { orders: 1, ..self.gap(PlaneField::Solution(&solution), system.machine) };
            let mean = gap.norms(&own_rules(&solution.lattice))?.mean;
            solution.add_constant(-mean);
        }
        Ok(solution)
    }

    /// A field alone, with all its derivatives, in double-double.
    pub fn gap<'a>(&self, field: PlaneField<'a>, machine: &'a Machine) -> Gap<'a> {
        let (size, orders) = match field {
            PlaneField::Solution(solution) => (solution.size(), orders(solution.lattice.element.series)),
            PlaneField::Formulas(_) => (1.0, 3),
        };
        Gap {
            field,
            other: None,
            orders,
            offset: Exact::ZERO,
            size,
            is_complex: self.is_complex(),
            is_wide: true,
            machine,
        }
    }
}

/// The variables of a series have fewer derivatives than this.
pub fn orders(series: Series) -> usize {
    if series.method == Method::Standard && series.degree > 1 { 3 } else { 2 }
}

/// The rule by which a ladder measures errors on a mesh.
pub fn own_rules(lattice: &Lattice) -> [AxisRule; 2] {
    lattice.ticks.each_ref().map(|ticks| AxisRule::new(ticks, &|_| lattice.element.series.degree + 3))
}

impl Factorization<'_> {
    /// In the working precision.
    pub fn into_solution(self) -> Result<PlaneSolution> {
        self.posing.centered(&self.system, self.factorized.into_solution())
    }

    /// Refined in double-double, until it is good to this share.
    pub fn refined(&self, share: f64) -> Result<(PlaneSolution, Iterations)> {
        let (values, iterations) = self.factorized.refined(&self.system, share)?;
        Ok((self.posing.centered(&self.system, values)?, iterations))
    }

    /// What the pinned unknown takes up, which is by how much the data fail to balance.
    pub fn reaction(&self) -> Result<Exact> {
        let values = self.factorized.refined(&self.system, 0.0)?.0;
        let (residual, pin) = (solver::wide_residual(&self.system, &values)?, self.system.pin.unwrap_or(0));
        Ok(if self.posing.is_complex() {
            Exact::new(residual[2 * pin], residual[2 * pin + 1])
        } else {
            residual[pin].into()
        })
    }
}
