//! A problem on a rectangle as a [`Source`], the trait through which a study gets its errors.
//!
//! [`PlaneSource`] refuses the options that have no meaning in 2D, and examines the problem once, in a [`Survey`]. For
//! each series, that is each method and degree, it hands a [`Discretization`] to the [`Driver`], which solves meshes.

use std::sync::Arc;

use super::discretization::{Discretization, count_unknowns};
use super::survey::Survey;
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::plane::PlaneEquation;
use crate::problem::{
    Dirichlet, MAX_PLANE_DEGREE, MeasuredVariable, MeshKind, Method, Options, Precision, Problem, Reference, Scaling,
    Solver, VariableMap,
};
use crate::source::{Axis, Driver, Family, Setup, Source};
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::machine::Machine;

#[derive(Debug)]
pub struct PlaneSource {
    options: Options,
    survey: Arc<Survey>,
    machine: Arc<Machine>,
    reference: Reference,
}

/// Refuses an option that has no meaning on a rectangle, by its name, and says what serves instead.
fn check_options(options: &Options) -> Result<()> {
    let refuse = |option: &str, instead: &str| Err(Error::input(format!("{option} does not apply in 2D; {instead}")));
    if options.mesh == MeshKind::Adapted {
        refuse("--mesh adapted", "put breakpoints where the cells should be small")
    } else if !matches!(options.solver, Solver::Direct | Solver::Compensated) {
        refuse(&format!("--solver {}", options.solver), "use direct or compensated")
    } else if options.precision == Precision::DoubleDouble {
        refuse("--precision double-double", "--solver compensated gets u to the last digit of a double")
    } else if options.dirichlet != Dirichlet::Strong {
        refuse(&format!("--dirichlet {}", options.dirichlet), "u is interpolated at the nodes of a side")
    } else if options.scaling != Scaling::None {
        refuse(&format!("--scaling {}", options.scaling), "--errors relative divides the errors by the norms")
    } else {
        options.degrees.iter().try_for_each(|&degree| check_degree(degree))
    }
}

fn check_degree(degree: usize) -> Result<()> {
    if degree <= MAX_PLANE_DEGREE {
        Ok(())
    } else {
        Err(Error::input(format!("--degree {degree} does not apply in 2D; the highest is {MAX_PLANE_DEGREE}")))
    }
}

impl PlaneSource {
    /// Examines the problem.
    pub fn new(problem: &Problem, equation: &PlaneEquation, options: Options, control: &Control) -> Result<Self> {
        check_options(&options)?;
        let reference = options.reference_given(equation.exact.is_some())?;
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let survey = Survey::of(problem, equation, &Machine::new(control.clone(), options.threads, None))?;
        Ok(Self { options, survey: Arc::new(survey), machine, reference })
    }

    fn setup(&self, series: Series) -> Setup {
        let survey = &self.survey;
        let equation = &survey.prepared.equation;
        let axis =
            |axis: usize| Axis { length: equation.lengths()[axis], cells: equation.lines[axis].len() as u64 - 1 };
        let is_exact = self.reference == Reference::Exact;
        Setup {
            series: series.in_dimension(2),
            options: self.options.clone(),
            reference: self.reference,
            machine: Arc::clone(&self.machine),
            axes: vec![axis(0), axis(1)],
            count_unknowns,
            is_complex: survey.prepared.is_complex(),
            demands: Some(survey.demands),
            rough_data: survey.rough_data(),
            amplification: survey.amplification,
            exact_is_wrong: is_exact && survey.mismatches.any_is_visible(self.options.precision),
        }
    }
}

impl Source for PlaneSource {
    fn options(&self) -> &Options {
        &self.options
    }

    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn dimension(&self) -> u32 {
        2
    }

    fn max_degree(&self) -> usize {
        MAX_PLANE_DEGREE
    }

    fn size(&self) -> f64 {
        self.survey.prepared.equation.area()
    }

    fn with_options(&self, options: Options) -> Result<Box<dyn Source>> {
        check_options(&options)?;
        let reference = options.reference_given(self.survey.exact.is_some())?;
        Ok(Box::new(Self { options, survey: Arc::clone(&self.survey), machine: Arc::clone(&self.machine), reference }))
    }

    fn reference(&self) -> Reference {
        self.reference
    }

    fn findings(&self) -> Vec<Finding> {
        self.survey.findings(self.options.precision, self.reference)
    }

    fn objection(&self, _: Method) -> Option<Objection> {
        None
    }

    fn norms(&self) -> Result<VariableMap<f64>> {
        let norms = match &self.survey.exact {
            Some(exact) if self.reference == Reference::Exact => exact.norms(&self.machine)?,
            _ => (self.survey.reference_solver.norms(&self.machine))
                .map_err(|why| why.prefixed("there is no norm to divide by: "))?,
        };
        Ok(norms.into())
    }

    /// The paper of Liu et al. has no scaling in 2D, so every variable is divided by ‖u‖.
    fn scaling_factors(&self, _: Method) -> Result<VariableMap<f64>> {
        let norm_of_u = self.norms()?.get(MeasuredVariable::U);
        Ok(VariableMap::from_fn(&self.variables(), |_| norm_of_u))
    }

    fn family(&self, series: Series) -> Result<Box<dyn Family>> {
        check_degree(series.degree)?;
        Ok(Driver::family(Discretization { setup: self.setup(series), survey: Arc::clone(&self.survey) }))
    }
}
