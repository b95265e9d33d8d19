//! A problem as the solver takes it, which is all that the survey's and the reference's own solves need.

use std::sync::Arc;

use super::element::Element;
use super::form::WeakForm;
use super::mesh::{DofMap, GridLines};
use super::norms::{AxisRule, Difference};
use super::sampler::Field;
use super::solution::Solution;
use super::solver::{self, Factorized, footprint};
use super::system::System;
use crate::fem::{Iterations, Series};
use crate::problem::plane::PlaneEquation;
use crate::problem::{Choice, Method, Precision};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::memory::Lease;

#[derive(Clone, Debug)]
pub struct PreparedProblem {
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
    prepared: &'a PreparedProblem,
    pub system: System<'a>,
    factorized: Box<dyn Factorized>,
    _lease: Lease,
}

impl PreparedProblem {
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
        footprint(Element::of(series), cells, if is_symmetric { 1 } else { 2 }, parts * real, parts)
    }

    /// Declines a mesh that does not fit in memory, before anything is allocated.
    pub fn factorize<'a>(
        &'a self,
        series: Series,
        grid_lines: [GridLines; 2],
        precision: Precision,
        machine: &'a Machine,
    ) -> Result<Factorization<'a>> {
        let memory = self.memory(series, grid_lines.each_ref().map(|grid_lines| grid_lines.cells() as u64), precision);
        machine.reserve(memory)?;
        let (lease, dof_map) = (machine.lease(memory)?, DofMap::new(Element::of(series), grid_lines));
        let system = System::new(&self.equation, &self.forms[series.method as usize], dof_map, self.floats, machine)?;
        let factorized = solver::solve(&system, precision, self.is_complex(), self.is_definite)?;
        Ok(Factorization { prepared: self, system, factorized, _lease: lease })
    }

    /// Of the solutions that differ by a constant, the one of zero mean.
    fn centered(&self, system: &System<'_>, values: Vec<Dd>) -> Result<Solution> {
        let form = Arc::clone(&self.forms[system.dof_map.element.series.method as usize]);
        let mut solution = Solution { form, dof_map: system.dof_map.clone(), values };
        if self.floats {
            let difference = Difference { orders: 1, ..self.difference(Field::Solution(&solution), system.machine) };
            let mean = difference.norms(&own_rules(&solution.dof_map))?.mean;
            solution.add_constant(-mean);
        }
        Ok(solution)
    }

    /// A field alone, with all its derivatives, in double-double.
    pub fn difference<'a>(&self, field: Field<'a>, machine: &'a Machine) -> Difference<'a> {
        let (size, orders) = match field {
            Field::Solution(solution) => (solution.size(), orders(solution.dof_map.element.series)),
            Field::Formulas(_) => (1.0, 3),
        };
        Difference {
            field,
            other: None,
            orders,
            offset: ComplexDd::ZERO,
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
pub fn own_rules(dof_map: &DofMap) -> [AxisRule; 2] {
    dof_map.grid_lines.each_ref().map(|grid_lines| AxisRule::new(grid_lines, &|_| dof_map.element.series.degree + 3))
}

impl Factorization<'_> {
    /// In the working precision.
    pub fn into_solution(self) -> Result<Solution> {
        self.prepared.centered(&self.system, self.factorized.into_solution())
    }

    /// Refined in double-double, until it is good to this share.
    pub fn refined(&self, share: f64) -> Result<(Solution, Iterations)> {
        let (values, iterations) = self.factorized.refined(&self.system, share)?;
        Ok((self.prepared.centered(&self.system, values)?, iterations))
    }

    /// What the pinned unknown takes up, which is by how much the data fail to balance.
    pub fn reaction(&self) -> Result<ComplexDd> {
        let values = self.factorized.refined(&self.system, 0.0)?.0;
        let (residual, pin) = (super::residual::wide_residual(&self.system, &values)?, self.system.pin.unwrap_or(0));
        Ok(if self.prepared.is_complex() {
            ComplexDd::new(residual[2 * pin], residual[2 * pin + 1])
        } else {
            residual[pin].into()
        })
    }
}
