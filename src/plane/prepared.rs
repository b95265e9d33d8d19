//! A problem that is ready to be solved on any mesh, with any element.
//!
//! The meshes of a study, the reference solution, and the small systems by which `survey/` examines a problem are all
//! solved through [`PreparedProblem`]. It knows nothing of a study's options, and it reserves the memory of each solve.
//!
//! In a pure Neumann problem, u is fixed only up to a constant. One unknown is then pinned at
//! zero for the solve, and the solution is shifted afterwards so that its mean is zero.

use std::sync::Arc;

use super::element::Element;
use super::form::WeakForm;
use super::mesh::{DofMap, GridLines};
use super::norms::{AxisRule, Difference};
use super::residual::wide_residual;
use super::sampler::{Field, ORDERS};
use super::solution::Solution;
use super::solver::{self, Factorized, NumberType, footprint};
use super::system::System;
use crate::fem::{Iterations, Series};
use crate::problem::plane::PlaneEquation;
use crate::problem::{Choice, Method, Precision};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::support::error::Result;
use crate::support::machine::Machine;
use crate::support::memory::Lease;

/// Errors are integrated with this many more Gauss points than the degree, in each cell along each axis.
pub const EXTRA_ERROR_POINTS: usize = 3;

/// An equation with its weak forms compiled, and with what the solver must know of it beforehand.
#[derive(Clone, Debug)]
pub struct PreparedProblem {
    pub equation: PlaneEquation,
    /// The weak form of each method, in the order of `Method::ALL`.
    forms: Vec<Arc<WeakForm>>,
    /// Whether u is fixed only up to a constant.
    pub is_pure_neumann: bool,
    /// Whether the standard method has a definite matrix on every part of every mesh, so that no pivoting is needed.
    pub is_definite: bool,
}

impl PreparedProblem {
    pub fn new(equation: PlaneEquation, is_pure_neumann: bool, is_definite: bool) -> Self {
        let forms = Method::ALL.iter().map(|&method| Arc::new(WeakForm::new(&equation, method))).collect();
        Self { equation, forms, is_pure_neumann, is_definite }
    }

    pub fn is_complex(&self) -> bool {
        self.equation.graph.complex
    }

    fn form(&self, series: Series) -> &Arc<WeakForm> {
        &self.forms[series.method as usize]
    }

    fn number_type(&self, precision: Precision) -> NumberType {
        NumberType { precision, is_complex: self.is_complex() }
    }

    /// The bytes that it takes to solve on a mesh with these numbers of cells along x and y.
    pub fn memory(&self, series: Series, cells: [u64; 2], precision: Precision) -> u64 {
        footprint(Element::of(series), self.form(series), cells, self.number_type(precision))
    }

    /// Factorises and solves the system of a mesh. A mesh that does not fit in memory is declined before anything is
    /// allocated.
    pub fn factorize<'a>(
        &'a self,
        series: Series,
        grid_lines: [GridLines; 2],
        precision: Precision,
        machine: &'a Machine,
    ) -> Result<Factorization<'a>> {
        let cells = grid_lines.each_ref().map(|lines| lines.cells() as u64);
        let memory = self.memory(series, cells, precision);
        machine.check_fits(memory)?;
        let reserved_memory = machine.lease(memory)?;

        let dof_map = DofMap::new(Element::of(series), grid_lines);
        let system = System::new(&self.equation, self.form(series), dof_map, self.is_pure_neumann, machine)?;
        let factorized = solver::solve(&system, self.number_type(precision), self.is_definite)?;
        Ok(Factorization { prepared: self, system, factorized, _reserved_memory: reserved_memory })
    }

    /// Makes a solution of the solver's vector. In a pure Neumann problem, its mean is subtracted.
    fn solution(&self, system: &System<'_>, values: Vec<Dd>) -> Result<Solution> {
        let form = Arc::clone(self.form(system.dof_map.element.series));
        let mut solution = Solution { form, dof_map: system.dof_map.clone(), values };
        if self.is_pure_neumann {
            let u = Difference { orders: 1, ..self.difference(Field::Solution(&solution), system.machine) };
            let mean = u.norms(&error_rules(&solution.dof_map))?.mean;
            solution.add_constant(-mean);
        }
        Ok(solution)
    }

    /// A [`Difference`] of a field from zero, with all the field's derivatives, in double-double. Callers override the
    /// members that they need otherwise.
    pub fn difference<'a>(&self, field: Field<'a>, machine: &'a Machine) -> Difference<'a> {
        let (size, orders) = match field {
            Field::Solution(solution) => (solution.size(), derivative_orders(solution.dof_map.element.series)),
            Field::Formulas(_) => (1.0, ORDERS),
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

/// How many orders of derivative a series has: u and its gradient, and the Hessian for standard degrees above 1.
pub fn derivative_orders(series: Series) -> usize {
    if series.method == Method::Standard && series.degree > 1 { 3 } else { 2 }
}

/// The quadrature rules along x and y that integrate errors on the cells of a mesh itself.
pub fn error_rules(dof_map: &DofMap) -> [AxisRule; 2] {
    let points = dof_map.element.series.degree + EXTRA_ERROR_POINTS;
    dof_map.grid_lines.each_ref().map(|grid_lines| AxisRule::new(grid_lines, &|_| points))
}

/// A mesh that has been solved, with its factors.
pub struct Factorization<'a> {
    prepared: &'a PreparedProblem,
    pub system: System<'a>,
    factorized: Box<dyn Factorized>,
    /// Keeps the memory of the factors reserved.
    _reserved_memory: Lease,
}

impl Factorization<'_> {
    /// The solution in the working precision.
    pub fn into_solution(self) -> Result<Solution> {
        self.prepared.solution(&self.system, self.factorized.into_solution())
    }

    /// The solution, refined in double-double until its relative error is about `tolerance`.
    pub fn refined(&self, tolerance: f64) -> Result<(Solution, Iterations)> {
        let (values, iterations) = self.factorized.refined(&self.system, tolerance)?;
        Ok((self.prepared.solution(&self.system, values)?, iterations))
    }

    /// The residual at the pinned unknown of a pure Neumann problem, which is by how much the data violate the
    /// compatibility condition: the integral of f must equal that of the flux over the boundary.
    pub fn reaction(&self) -> Result<ComplexDd> {
        // With a tolerance of zero, refinement goes on until the corrections stop shrinking.
        let (values, _) = self.factorized.refined(&self.system, 0.0)?;
        let residual = wide_residual(&self.system, &values)?;
        Ok(self.system.dof_map.value(&residual, self.system.pin.unwrap_or(0)))
    }
}
