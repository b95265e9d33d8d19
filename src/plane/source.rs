//! A problem on a rectangle, as a source of errors.

use std::sync::Arc;

use super::discretization::Discretization;
use super::family::PlaneFamily;
use super::survey::Survey;
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::VariableMap;
use crate::problem::plane::PlaneEquation;
use crate::problem::{
    Dirichlet, MAX_PLANE_DEGREE, MeshKind, Method, Options, PerVariable, Precision, Problem, Reference, Scaling,
    Solver, Variable,
};
use crate::source::{Family, Source};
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

/// Refuses an option that has no meaning on a rectangle, by its name.
fn admit(options: &Options) -> Result<()> {
    let (option, instead) = if options.mesh == MeshKind::Adapted {
        ("--mesh adapted".into(), "put breakpoints where the cells should be small")
    } else if !matches!(options.solver, Solver::Direct | Solver::Compensated) {
        (format!("--solver {}", options.solver), "use direct or compensated")
    } else if options.precision == Precision::DoubleDouble {
        ("--precision double-double".into(), "--solver compensated gets u to the last digit of a double")
    } else if options.dirichlet != Dirichlet::Strong {
        (format!("--dirichlet {}", options.dirichlet), "u is interpolated at the nodes of a side")
    } else if options.scaling != Scaling::None {
        (format!("--scaling {}", options.scaling), "--errors relative divides the errors by the norms")
    } else {
        return options.degrees.iter().try_for_each(|&degree| admit_degree(degree));
    };
    Err(Error::input(format!("{option} does not apply in 2D; {instead}")))
}

fn admit_degree(degree: usize) -> Result<()> {
    if degree <= MAX_PLANE_DEGREE {
        Ok(())
    } else {
        Err(Error::input(format!("--degree {degree} does not apply in 2D; the highest is {MAX_PLANE_DEGREE}")))
    }
}

impl PlaneSource {
    /// Examines the problem.
    pub fn new(problem: &Problem, equation: &PlaneEquation, options: Options, control: &Control) -> Result<Self> {
        admit(&options)?;
        let reference = options.reference_given(equation.exact.is_some())?;
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let survey = Survey::of(problem, equation, &Machine::new(control.clone(), options.threads, None))?;
        Ok(Self { options, survey: Arc::new(survey), machine, reference })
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
        admit(&options)?;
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
        match self.survey.exact.as_ref().filter(|_| self.reference() == Reference::Exact) {
            Some(exact) => exact.norms(&self.machine),
            None => self
                .survey
                .reference_solver
                .norms(&self.machine)
                .map_err(|why| why.prefixed("there is no norm to divide by: ")),
        }
        .map(VariableMap::from)
    }

    /// ‖u‖ for all.
    fn scaling_factors(&self, _: Method) -> Result<VariableMap<f64>> {
        Ok(PerVariable::all(self.norms()?.get(Variable::U.into()).unwrap_or(f64::NAN)).into())
    }

    fn family(&self, series: Series) -> Result<Box<dyn Family>> {
        admit_degree(series.degree)?;
        let (options, survey, machine) = (self.options.clone(), Arc::clone(&self.survey), Arc::clone(&self.machine));
        let series = series.in_dimension(2);
        Ok(Box::new(PlaneFamily::new(Discretization { series, options, survey, machine, reference: self.reference() })))
    }
}
