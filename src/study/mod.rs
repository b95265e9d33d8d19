//! Studies of a problem: the ladder of refinements, the predictions of its floor, and advice on the mesh.

mod advice;
mod coarse;
mod curve;
mod fit;
mod floor;
mod ladder;
mod luck;
mod measured;
mod normalization;
mod paper_model;
mod phase;
mod prediction;
mod profile;
mod remarks;
mod remedies;
mod rung;
mod verification;

use std::sync::Arc;

pub use advice::{Advice, AdvisedMesh, Remedy};
pub use fit::Line;
pub use floor::Floor;
pub use ladder::{Entry, Ladder, Refinement, Row};
pub use phase::Phase;
pub use prediction::{Prediction, Status};
pub use profile::{Point, Profile};
pub use remarks::{Remarks, sentences};
pub use verification::Observed;

use self::normalization::Norms;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::fem::Series;
use crate::formula::Program;
use crate::interval::solver;
use crate::interval::survey::Survey;
use crate::machine::Machine;
use crate::problem::{Equation, Errors, Method, Options, Problem, Reference, Scaling, Solver, Variable};

/// A problem that has been examined, and the options to study it with.
///
/// ```
/// use errfloor::{Method, Problem, Series, Study, Variable};
///
/// let problem = Problem::preset("poisson")?;
/// let study = Study::new(&problem, &problem.options())?;
/// let series = Series::new(Method::Standard, 2);
///
/// let predicted = study.predict(series)?[0].e_min.unwrap();
/// let observed = study.refine(series, None)?.floor(Variable::U).unwrap().error;
/// assert!(predicted < 3.0 * observed && observed < 3.0 * predicted);
/// # Ok::<(), errfloor::Error>(())
/// ```
#[derive(Debug)]
pub struct Study {
    pub(crate) options: Options,
    pub(crate) survey: Arc<Survey>,
    pub(crate) machine: Arc<Machine>,
    /// u, u' and u'', if errors are measured against them.
    exact: Option<Program>,
    norms: Norms,
}

impl Study {
    /// Examines the problem, which takes a few milliseconds.
    ///
    /// # Errors
    /// If the problem has no unique solution, a formula is not finite, or the options do not fit it.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        Self::with_control(problem, options, &Control::default())
    }

    /// Like [`new`](Self::new), for a study that another thread may cancel.
    ///
    /// # Errors
    /// As for `new`, or if cancelled.
    pub fn with_control(problem: &Problem, options: &Options, control: &Control) -> Result<Self> {
        let options = crate::problem::validated(options).map_err(Error::input)?;
        let machine = Arc::new(Machine::new(control.clone(), options.threads, options.max_memory));
        // The survey's own small systems are not subject to the user's limit on memory.
        let survey = Survey::of(problem, &Machine::new(control.clone(), Some(1), None))?;
        Self::from_parts(options, Arc::new(survey), machine)
    }

    fn from_parts(options: Options, survey: Arc<Survey>, machine: Arc<Machine>) -> Result<Self> {
        let equation = &survey.equation;
        let exact = match (options.reference, equation.exact) {
            (Some(Reference::Exact), None) => {
                return Err(Error::input("the problem has no `exact` to measure against; use the reference `finer`"));
            }
            (Some(Reference::Finer), _) | (None, None) => None,
            (_, Some(exact)) => Some(equation.compile(&exact)),
        };
        Ok(Self { options, survey, machine, exact, norms: Norms::default() })
    }

    /// The same problem under other options.
    pub(crate) fn variant(&self, change: impl FnOnce(&mut Options)) -> Result<Self> {
        let mut options = self.options.clone();
        change(&mut options);
        Self::from_parts(options, Arc::clone(&self.survey), Arc::clone(&self.machine))
    }

    /// The chosen methods and degrees, less those that the solver or the scaling does not apply to.
    #[must_use]
    pub fn series(&self) -> Vec<Series> {
        let methods = self.options.methods.iter().filter(|&&method| self.objection(method).is_none());
        let all =
            methods.flat_map(|&method| self.options.degrees.iter().map(move |&degree| Series::new(method, degree)));
        all.filter(|&series| !self.variables(series).is_empty()).collect()
    }

    /// What is doubtful or unusual about the problem, each as a sentence with its remedy.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let left_out =
            self.options.methods.iter().filter_map(|&method| {
                self.objection(method).map(|why| format!("The {method} method is left out: {why}."))
            });
        let unsure = self.estimates_are_unsure().then(|| {
            "Without that breakpoint, two meshes can misplace it alike, so an error may be far larger than it looks.".into()
        });
        self.survey.warnings(self.options.precision).into_iter().chain(unsure).chain(left_out).collect()
    }

    /// Whether the distance to the finer mesh can be small by accident.
    fn estimates_are_unsure(&self) -> bool {
        self.survey.is_rough && self.exact.is_none()
    }

    /// The series to study, or the reason why there is none.
    pub(crate) fn required_series(&self) -> Result<Vec<Series>> {
        let series = self.series();
        if series.is_empty() {
            self.admit(Series::new(self.options.methods[0], self.options.degrees[0]))?;
        }
        Ok(series)
    }

    fn objection(&self, method: Method) -> Option<&'static str> {
        match (self.options.scaling, method) {
            (Scaling::S, Method::Mixed) => Some("scaling s belongs to the standard method; use m1, m2 or auto"),
            (Scaling::M1 | Scaling::M2, Method::Standard) => {
                Some("m1 and m2 belong to the mixed method; use s or auto")
            }
            (_, Method::Mixed) if self.survey.hides_jumps => Some(
                "the mixed method must know every jump of d, and there are too many to find; list them as breakpoints",
            ),
            _ => solver::objection(&self.options, self.equation(), method),
        }
    }

    /// Refuses a series that cannot be solved as asked.
    pub(crate) fn admit(&self, series: Series) -> Result<()> {
        let alone = Options { degrees: vec![series.degree], ..Options::default() };
        crate::problem::validated(&alone).map_err(Error::input)?;
        if self.variables(series).is_empty() {
            return Err(Error::input("standard P1 has no u_xx; choose a higher degree or the mixed method"));
        }
        self.objection(series.method).map_or(Ok(()), |why| Err(Error::input(why)))
    }

    pub(crate) fn equation(&self) -> &Equation {
        &self.survey.equation
    }

    pub(crate) fn reference(&self) -> Reference {
        if self.exact.is_some() { Reference::Exact } else { Reference::Finer }
    }

    /// The chosen variables that this series has.
    pub(crate) fn variables(&self, series: Series) -> Vec<Variable> {
        self.options.variables.iter().copied().filter(|&variable| series.order(variable).is_some()).collect()
    }

    /// The DoFs on `cells` cells per piece. The paper counts a complex unknown twice, and its α_R refers to that.
    pub(crate) fn dofs(&self, series: Series, cells: u64) -> u64 {
        let unknowns = cells.saturating_mul((self.equation().pieces() * series.stride()) as u64).saturating_add(1);
        unknowns.saturating_mul(if self.equation().graph.complex { 2 } else { 1 })
    }

    /// The cells per piece that come nearest to this many DoFs.
    pub(crate) fn cells(&self, series: Series, dofs: f64) -> u64 {
        let per_cell = self.dofs(series, 1) - self.dofs(series, 0);
        (((dofs - self.dofs(series, 0) as f64) / per_cell as f64).round() as u64).max(1)
    }

    /// The DoFs of the largest system that measuring the error on this mesh takes.
    fn largest_dofs(&self, series: Series, cells: u64) -> u64 {
        self.dofs(series, if self.exact.is_some() { cells } else { cells.saturating_mul(2) })
    }

    /// The size up to which a mesh is solved unasked. CG takes about as many steps as there are DoFs, so far less.
    fn affordable(&self, dofs: u64) -> u64 {
        if self.uses_cg() { dofs.isqrt() * 10 } else { dofs }
    }

    fn uses_cg(&self) -> bool {
        matches!(self.options.solver, Solver::Cg | Solver::SchurCg)
    }

    /// What absolute errors of each variable are divided by. There is none where that would be zero.
    fn units(&self, method: Method) -> Result<[Option<f64>; 3]> {
        let divisors = match self.options.errors {
            Errors::Absolute => [1.0; 3],
            Errors::Relative => self.variable_norms()?,
            Errors::Scaled => self.scaling_factors(method)?,
        };
        Ok(divisors.map(|divisor| (divisor > 0.0).then_some(divisor)))
    }
}
