//! A problem on an interval, as a [`Source`]: what a study asks for the errors on each mesh.
//!
//! The problem is examined once, which gives its [`Survey`]. For each series (a method with a degree), this module then
//! chooses the base mesh, uniform or adapted, and the scaling of the paper of Liu et al. The resulting
//! [`Discretization`] becomes a [`Family`], which solves and measures that series on any mesh.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::discretization::{Discretization, Scalings, count_unknowns};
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
use crate::problem::{
    Equation, MAX_DEGREE, MeshKind, Method, Options, PerVariable, Precision, Problem, Reference, Scaling, Solver,
    Variable, VariableMap,
};
use crate::source::{Axis, Family, Mesh, Setup, Source, unconfirmed};
use crate::support::control::Control;
use crate::support::error::{Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::sync::lock;

/// A problem on an interval under one set of options.
#[derive(Debug)]
pub struct IntervalSource {
    options: Options,
    survey: Arc<Survey>,
    machine: Arc<Machine>,
    reference: Reference,
    /// The program for u, u' and u'' of `exact`, if errors are measured against it.
    exact: Option<Arc<Program>>,
    /// The adapted meshes so far. They are shared with the sources for this problem under other options.
    adapted_meshes: Arc<AdaptedMeshes>,
    /// The paper's scaling factors for the standard method, once they have been needed.
    standard_factors: Mutex<Option<PerVariable<f64>>>,
    /// The paper's scaling factors for the mixed method, once they have been needed.
    mixed_factors: Mutex<Option<PerVariable<f64>>>,
}

type AdaptedMeshes = Mutex<BTreeMap<AdaptedMeshKey, BaseMesh>>;

/// Everything that an adapted mesh depends on, beside the problem.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct AdaptedMeshKey {
    series: Series,
    precision: Precision,
    solver: Solver,
    reference: Reference,
}

impl IntervalSource {
    /// Examines the problem. In a sweep, a nonlinear problem continues from the solution of `predecessor`.
    pub fn new(
        problem: &Problem,
        equation: &Equation,
        options: Options,
        predecessor: Option<&Predecessor<'_>>,
        control: &Control,
    ) -> Result<Self> {
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let one_thread = Some(1);
        let no_memory_limit = None;
        let survey_machine = Machine::new(control.clone(), one_thread, no_memory_limit);
        let survey = Survey::of(problem, equation, predecessor, &survey_machine)?;
        Self::from_parts(options, Arc::new(survey), machine, Arc::default())
    }

    /// The one solution that is studied, if the problem is nonlinear.
    pub fn branch(&self) -> Option<Arc<Branch>> {
        self.survey.branch.clone()
    }

    fn from_parts(
        options: Options,
        survey: Arc<Survey>,
        machine: Arc<Machine>,
        adapted_meshes: Arc<AdaptedMeshes>,
    ) -> Result<Self> {
        let reference = options.reference_given(survey.equation.exact.is_some())?;
        let exact = survey.equation.exact.filter(|_| reference == Reference::Exact);
        Ok(Self {
            exact: exact.map(|exact| Arc::new(survey.equation.compile(&exact))),
            options,
            survey,
            machine,
            reference,
            adapted_meshes,
            standard_factors: Mutex::default(),
            mixed_factors: Mutex::default(),
        })
    }

    fn discretization(&self, series: Series, options: Options, scalings: Scalings) -> Result<Discretization> {
        let survey = &self.survey;
        let is_adapted = options.mesh == MeshKind::Adapted;
        let base = if is_adapted {
            self.adapted_mesh(series)?
        } else {
            BaseMesh { vertices: survey.equation.points.clone(), ..BaseMesh::default() }
        };
        let setup = Setup {
            series,
            reference: self.reference,
            machine: Arc::clone(&self.machine),
            axes: vec![Axis { length: survey.equation.length(), cells: base.vertices.len() as u64 - 1 }],
            count_unknowns,
            is_complex: survey.equation.graph.complex,
            demands: if is_adapted { None } else { Some(survey.demands) },
            rough_data: if is_adapted { None } else { survey.rough_data() },
            amplification: survey.amplification,
            exact_is_wrong: self.exact.is_some() && survey.mismatches.any_is_visible(options.precision),
            options,
        };
        Ok(Discretization { setup, survey: Arc::clone(survey), exact: self.exact.clone(), base, scalings })
    }

    /// The adapted base mesh of a series. It is fitted to the reference solution, so that it is the same with and
    /// without `exact`. Only where the equation yields no reference solution is it fitted to `exact`.
    fn adapted_mesh(&self, series: Series) -> Result<BaseMesh> {
        let Options { precision, solver, .. } = self.options;
        let key = AdaptedMeshKey { series, precision, solver, reference: self.true_reference() };
        if let Some(known) = lock(&self.adapted_meshes).get(&key) {
            return Ok(known.clone());
        }
        let fitted_to = |reference: Reference| {
            adapted_mesh::base_mesh(self.survey.reference_solver(reference), series, &self.options, &self.machine)
        };
        let base = unless_cancelled(fitted_to(Reference::Adaptive))?.or_else(|_| fitted_to(self.reference));
        let base = base.map_err(|why| unconfirmed(why).prefixed("there is no adapted mesh: "))?;
        Ok(lock(&self.adapted_meshes).entry(key).or_insert(base).clone())
    }

    /// The paper's scaling factor for each derivative. It is ‖u‖, except that the mixed method divides u'' by ‖u'‖.
    fn factors(&self, method: Method) -> Result<PerVariable<f64>> {
        let (cache, norm_for_curvature) = match method {
            Method::Standard => (&self.standard_factors, Variable::U),
            Method::Mixed => (&self.mixed_factors, Variable::Ux),
        };
        let mut cached = lock(cache);
        if let Some(factors) = *cached {
            return Ok(factors);
        }
        // The norms come from unscaled solves in double precision, whatever the options are.
        let degree = self.options.degrees.iter().copied().min().unwrap_or(1);
        let plain = self.discretization(Series::new(method, degree), Options::default(), Scalings::default())?;
        // Starting one level below the paper's `REF_min` lets the norms settle on that level at the earliest.
        let first = Mesh::at_level(self.options.ref_min_for(degree, self.dimension()) - 1);
        let norms = settled_norms(&plain, first, self.options.c_s, &[Variable::U, norm_for_curvature])?;
        Ok(*cached.insert(PerVariable::new(norms[Variable::U], norms[Variable::U], norms[norm_for_curvature])))
    }

    /// The scaling that the options ask for. The paper's S and M2 divide all unknowns by ‖u‖; M1 divides u' by ‖u'‖.
    fn scalings(&self, method: Method) -> Result<Scalings> {
        let Options { scaling, variables, .. } = &self.options;
        if *scaling == Scaling::None {
            return Ok(Scalings::default());
        }
        let factors = self.factors(method)?.map(|factor| if factor > 0.0 { factor } else { 1.0 });
        let by_norm_of_u = Some(Scales::both(factors[Variable::U]));
        let m1 = Some(Scales { continuous: factors[Variable::Uxx], discontinuous: factors[Variable::U] });

        // The automatic choice for the mixed method is M1 for u'', and M2 for the other variables.
        let curvature_needs_m1 =
            *scaling == Scaling::Auto && method == Method::Mixed && variables.contains(&Variable::Uxx);
        Ok(if *scaling == Scaling::M1 || curvature_needs_m1 && variables.len() == 1 {
            Scalings { main: m1, for_curvature: None }
        } else if curvature_needs_m1 {
            Scalings { main: by_norm_of_u, for_curvature: m1 }
        } else {
            Scalings { main: by_norm_of_u, for_curvature: None }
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

    fn dimension(&self) -> u32 {
        1
    }

    fn max_degree(&self) -> usize {
        MAX_DEGREE
    }

    fn size(&self) -> f64 {
        self.survey.equation.length()
    }

    fn with_options(&self, options: Options) -> Result<Box<dyn Source>> {
        let survey = Arc::clone(&self.survey);
        let machine = Arc::clone(&self.machine);
        Ok(Box::new(Self::from_parts(options, survey, machine, Arc::clone(&self.adapted_meshes))?))
    }

    fn reference(&self) -> Reference {
        self.reference
    }

    fn findings(&self) -> Vec<Finding> {
        self.survey.findings(&self.options, self.reference)
    }

    fn objection(&self, method: Method) -> Option<Objection> {
        match (self.options.scaling, method) {
            (Scaling::S, Method::Mixed) => Some(Objection::ScalingIsForStandard),
            (Scaling::M1 | Scaling::M2, Method::Standard) => Some(Objection::ScalingIsForMixed),
            (_, Method::Mixed) if self.survey.hides_jumps => Some(Objection::TooManyJumps),
            _ => solver::objection(&self.options, &self.survey.equation, method),
        }
    }

    fn norms(&self) -> Result<VariableMap<f64>> {
        match self.survey.reference_solver(self.reference).norms(&self.machine) {
            Ok(norms) => Ok(norms.into()),
            Err(why) => Err(unconfirmed(why).prefixed("there is no norm to divide by: ")),
        }
    }

    fn scaling_factors(&self, method: Method) -> Result<VariableMap<f64>> {
        Ok(self.factors(method)?.into())
    }

    fn family(&self, series: Series) -> Result<Box<dyn Family>> {
        let scalings = self.scalings(series.method)?;
        Ok(family(self.discretization(series, self.options.clone(), scalings)?))
    }
}
