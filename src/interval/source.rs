//! A problem on an interval, as a source of errors.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::discretization::{Discretization, Scalings};
use super::family::family;
use super::mesh::BaseMesh;
use super::nonlinear::Branch;
use super::nonlinear::search::Predecessor;
use super::normalization::settled_norms;

use super::reference::adapted_mesh;
use super::solver;
use super::survey::Survey;
use super::system::Scales;
use crate::expr::Program;
use crate::fem::Series;
use crate::finding::{Finding, Objection};
use crate::problem::VariableMap;
use crate::problem::{
    Equation, MAX_DEGREE, Method, Options, PerVariable, Precision, Problem, Reference, Scaling, Solver, Variable,
};
use crate::source::{Family, Mesh, Source, unconfirmed};
use crate::support::control::Control;
use crate::support::error::{Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::sync::lock;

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

/// The adapted meshes that have been fitted, by all that they depend on.
type Fitted = Mutex<BTreeMap<(Series, Precision, Solver, Reference), BaseMesh>>;

#[derive(Debug)]
pub struct IntervalSource {
    options: Options,
    survey: Arc<Survey>,
    machine: Arc<Machine>,
    reference: Reference,
    /// u, u' and u'', if errors are measured against them.
    exact: Option<Arc<Program>>,
    fitted: Arc<Fitted>,
    standard_factors: Cached,
    mixed_factors: Cached,
}

impl IntervalSource {
    /// Examines the problem. In a sweep, a nonlinear one goes on from `predecessor`.
    pub fn new(
        problem: &Problem,
        equation: &Equation,
        options: Options,
        predecessor: Option<&Predecessor<'_>>,
        control: &Control,
    ) -> Result<Self> {
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let survey = Survey::of(problem, equation, predecessor, &Machine::new(control.clone(), Some(1), None))?;
        Self::from_parts(options, Arc::new(survey), machine, Arc::default())
    }

    /// The solution that a nonlinear problem keeps to.
    pub fn branch(&self) -> Option<Arc<Branch>> {
        self.survey.branch.clone()
    }

    fn from_parts(options: Options, survey: Arc<Survey>, machine: Arc<Machine>, fitted: Arc<Fitted>) -> Result<Self> {
        let reference = options.reference_given(survey.equation.exact.is_some())?;
        let exact = survey.equation.exact.filter(|_| reference == Reference::Exact);
        let exact = exact.map(|exact| Arc::new(survey.equation.compile(&exact)));
        let (standard_factors, mixed_factors) = Default::default();
        Ok(Self { options, survey, machine, reference, exact, fitted, standard_factors, mixed_factors })
    }

    fn discretization(&self, series: Series, options: Options, scalings: Scalings) -> Discretization {
        let (survey, machine) = (Arc::clone(&self.survey), Arc::clone(&self.machine));
        let (reference, exact, base) = (
            self.reference(),
            self.exact.clone(),
            BaseMesh { vertices: self.survey.equation.points.clone(), ..BaseMesh::default() },
        );
        Discretization { series, options, survey, machine, reference, exact, base, scalings }
    }

    /// It is the same with and without `exact`, which serves only where the equation yields no reference.
    fn adapted_base(&self, series: Series) -> Result<BaseMesh> {
        let key = (series, self.options.precision, self.options.solver, self.true_reference());
        if let Some(known) = lock(&self.fitted).get(&key) {
            return Ok(known.clone());
        }
        let fitted = |reference| {
            adapted_mesh::base_mesh(self.survey.reference_solver(reference), series, &self.options, &self.machine)
        };
        let base = unless_cancelled(fitted(Reference::Adaptive))?.or_else(|_| fitted(self.reference()));
        let base = base.map_err(|why| unconfirmed(why).prefixed("there is no adapted mesh: "))?;
        Ok(lock(&self.fitted).entry(key).or_insert(base).clone())
    }

    /// Unscaled and in double precision, whatever the options are.
    fn plain(&self, series: Series) -> Discretization {
        self.discretization(series, Options::default(), Scalings::default())
    }

    fn scalings(&self, method: Method) -> Result<Scalings> {
        let Options { scaling, variables, .. } = &self.options;
        if *scaling == Scaling::None {
            return Ok(Scalings::default());
        }
        let factors = self.scaling_factors(method)?;
        let factors =
            PerVariable::from_fn(|variable| factors.get(variable.into()).filter(|&factor| factor > 0.0).unwrap_or(1.0));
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
        Ok(Box::new(Self::from_parts(
            options,
            Arc::clone(&self.survey),
            Arc::clone(&self.machine),
            Arc::clone(&self.fitted),
        )?))
    }

    fn reference(&self) -> Reference {
        self.reference
    }

    fn findings(&self) -> Vec<Finding> {
        self.survey.findings(&self.options, self.reference())
    }

    fn objection(&self, method: Method) -> Option<Objection> {
        match (self.options.scaling, method) {
            (Scaling::S, Method::Mixed) => Some(Objection::ScalingIsForStandard),
            (Scaling::M1 | Scaling::M2, Method::Standard) => Some(Objection::ScalingIsForMixed),
            (_, Method::Mixed) if self.survey.hides_jumps => Some(Objection::TooManyJumps),
            _ => solver::objection(&self.options, &self.survey.equation, method),
        }
    }

    fn dimension(&self) -> u32 {
        1
    }

    fn max_degree(&self) -> usize {
        MAX_DEGREE
    }

    fn size(&self) -> f64 {
        self.survey.equation.length()
    }

    fn norms(&self) -> Result<VariableMap<f64>> {
        let norms = self.survey.reference_solver(self.reference()).norms(&self.machine);
        norms.map(VariableMap::from).map_err(|why| unconfirmed(why).prefixed("there is no norm to divide by: "))
    }

    /// ‖u‖, except ‖u'‖ for u'' by the mixed method.
    fn scaling_factors(&self, method: Method) -> Result<VariableMap<f64>> {
        let (cached, of_curvature) = match method {
            Method::Standard => (&self.standard_factors, Variable::U),
            Method::Mixed => (&self.mixed_factors, Variable::Ux),
        };
        cached
            .or_find(|| {
                let degree = self.options.degrees.iter().copied().min().unwrap_or(1);
                let discretization = self.plain(Series::new(method, degree));
                let first = Mesh::at_level(self.options.ref_min_for(degree, 1) - 1);
                let norms = settled_norms(&discretization, first, self.options.c_s, &[Variable::U, of_curvature])?;
                Ok(PerVariable::new(norms[Variable::U], norms[Variable::U], norms[of_curvature]))
            })
            .map(VariableMap::from)
    }

    fn family(&self, series: Series) -> Result<Box<dyn Family>> {
        let mut discretization = self.discretization(series, self.options.clone(), self.scalings(series.method)?);
        if discretization.is_adapted() {
            discretization.base = self.adapted_base(series)?;
        }
        Ok(family(discretization))
    }
}
