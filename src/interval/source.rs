//! A problem on an interval, as a source of errors.

use std::sync::{Arc, Mutex};

use super::discretization::{Discretization, Scalings};
use super::family::family;
use super::normalization::settled_norms;
use super::solver;
use super::survey::Survey;
use super::system::Scales;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::formula::Program;
use crate::machine::Machine;
use crate::problem::{Choice, Method, Options, PerVariable, Problem, Reference, Scaling, Solver, Variable};
use crate::source::{Family, Mesh, Source};
use crate::sync::lock;

/// The norms of relative errors come from this series and level on, and are good to this share.
const NORM_SERIES: Series = Series { method: Method::Standard, degree: 8 };
const NORM_LEVEL: u32 = 2;
const NORM_TOLERANCE: f64 = 1e-6;

/// Norms that are found once, when first needed.
#[derive(Debug, Default)]
struct Cached(Mutex<Option<PerVariable<f64>>>);

impl Cached {
    fn or_find(&self, find: impl FnOnce() -> Result<PerVariable<f64>>) -> Result<PerVariable<f64>> {
        let mut known = lock(&self.0);
        let norms = known.map_or_else(find, Ok)?;
        Ok(*known.insert(norms))
    }
}

#[derive(Debug)]
pub struct IntervalSource {
    options: Options,
    survey: Arc<Survey>,
    machine: Arc<Machine>,
    /// u, u' and u'', if errors are measured against them.
    exact: Option<Arc<Program>>,
    norms: Cached,
    standard_factors: Cached,
    mixed_factors: Cached,
}

impl IntervalSource {
    /// Examines the problem.
    pub fn new(problem: &Problem, options: Options, control: &Control) -> Result<Self> {
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let survey = Survey::of(problem, &Machine::new(control.clone(), Some(1), None))?;
        Self::from_parts(options, Arc::new(survey), machine)
    }

    fn from_parts(options: Options, survey: Arc<Survey>, machine: Arc<Machine>) -> Result<Self> {
        let exact = match (options.reference, survey.equation.exact) {
            (Some(Reference::Exact), None) => {
                return Err(Error::input("the problem has no `exact` to measure against; use the reference `finer`"));
            }
            (Some(Reference::Finer), _) | (None, None) => None,
            (_, Some(exact)) => Some(Arc::new(survey.equation.compile(&exact))),
        };
        let (norms, standard_factors, mixed_factors) = Default::default();
        Ok(Self { options, survey, machine, exact, norms, standard_factors, mixed_factors })
    }

    fn discretization(&self, series: Series, options: Options, scalings: Scalings) -> Discretization {
        let (survey, machine) = (Arc::clone(&self.survey), Arc::clone(&self.machine));
        Discretization { series, options, survey, machine, exact: self.exact.clone(), scalings }
    }

    /// Unscaled and in double precision, whatever the options are.
    fn plain(&self, series: Series, solver: Solver) -> Discretization {
        self.discretization(series, Options { solver, ..Options::default() }, Scalings::default())
    }

    fn scalings(&self, method: Method) -> Result<Scalings> {
        let Options { scaling, variables, .. } = &self.options;
        if *scaling == Scaling::None {
            return Ok(Scalings::default());
        }
        let factors = self.scaling_factors(method)?.map(|factor| if factor > 0.0 { factor } else { 1.0 });
        let by_u = Some(Scales::both(factors[Variable::U]));
        let m1 = Some(Scales { continuous: factors[Variable::Uxx], discontinuous: factors[Variable::U] });
        let wants_m1 = *scaling == Scaling::Auto && method == Method::Mixed && variables.contains(&Variable::Uxx);
        Ok(if *scaling == Scaling::M1 || wants_m1 && variables.len() == 1 {
            Scalings { main: m1, for_curvature: None }
        } else {
            Scalings { main: by_u, for_curvature: if wants_m1 { m1 } else { None } }
        })
    }
}

impl Source for IntervalSource {
    fn options(&self) -> &Options {
        &self.options
    }

    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn with_options(&self, options: Options) -> Result<Box<dyn Source>> {
        Ok(Box::new(Self::from_parts(options, Arc::clone(&self.survey), Arc::clone(&self.machine))?))
    }

    fn reference(&self) -> Reference {
        if self.exact.is_some() { Reference::Exact } else { Reference::Finer }
    }

    fn findings(&self) -> Vec<Finding> {
        self.survey.findings(self.options.precision, self.reference())
    }

    fn objection(&self, method: Method) -> Option<Objection> {
        match (self.options.scaling, method) {
            (Scaling::S, Method::Mixed) => Some(Objection::ScalingIsForStandard),
            (Scaling::M1 | Scaling::M2, Method::Standard) => Some(Objection::ScalingIsForMixed),
            (_, Method::Mixed) if self.survey.hides_jumps => Some(Objection::TooManyJumps),
            _ => solver::objection(&self.options, &self.survey.equation, method),
        }
    }

    fn order(&self, series: Series, variable: Variable) -> Option<f64> {
        series.order(variable)
    }

    fn norms(&self) -> Result<PerVariable<f64>> {
        self.norms.or_find(|| {
            let discretization = self.plain(NORM_SERIES, Solver::Compensated);
            settled_norms(&discretization, Mesh::at_level(NORM_LEVEL), NORM_TOLERANCE, Variable::ALL)
        })
    }

    /// ‖u‖, except ‖u'‖ for u'' by the mixed method.
    fn scaling_factors(&self, method: Method) -> Result<PerVariable<f64>> {
        let (cached, of_curvature) = match method {
            Method::Standard => (&self.standard_factors, Variable::U),
            Method::Mixed => (&self.mixed_factors, Variable::Ux),
        };
        cached.or_find(|| {
            let degree = self.options.degrees.iter().copied().min().unwrap_or(1);
            let discretization = self.plain(Series::new(method, degree), Solver::Direct);
            let first = Mesh::at_level(self.options.ref_min_for(degree) - 1);
            let norms = settled_norms(&discretization, first, self.options.c_s, &[Variable::U, of_curvature])?;
            Ok(PerVariable::new(norms[Variable::U], norms[Variable::U], norms[of_curvature]))
        })
    }

    fn family(&self, series: Series) -> Result<Box<dyn Family>> {
        Ok(family(self.discretization(series, self.options.clone(), self.scalings(series.method)?)))
    }
}
