//! Newton's method on one mesh of a study.

use super::branch::Branch;
use super::interpolant::interpolant;
use crate::fem::Iterations;
use crate::fem::newton::{self, Course, Iteration, Termination};
use crate::interval::discretization::Discretization;
use crate::interval::element::Element;
use crate::interval::residual::residual;
use crate::interval::solution::Solution;
use crate::interval::solver::{compensated, direct};
use crate::interval::system::{Formulation, Scales, System};
use crate::problem::Variable;
use crate::scalar::{Dd, Real, Ring, Scalar};
use crate::source::Mesh;
use crate::support::error::{Error, ErrorKind, Result};

/// A mesh has left the branch if it ends this share of the solution from its start, or the second share if its steps
/// did not contract.
const FAR: f64 = 0.5;
const FAR_IF_ROUNDABOUT: f64 = 0.1;
/// A step above this share of the solution is never put down to round-off.
const MOST_NOISE: f64 = 0.03;
/// Where round-off is usually this share of the solution, it is what makes the steps fail.
pub const SWAMPING: f64 = 1.0;
/// Round-off may be this many times its usual size.
const NOISE_SLACK: f64 = 100.0;
/// Past so many nodes, steps that do not contract are given up at once. Round-off is then the likely cause, which no
/// damping mends.
const MOST_DAMPED: f64 = 50_000.0;

pub type LinearSolver<'a, T> = &'a dyn Fn(&System<'_, T>) -> Result<Solution<T>>;

pub struct NonlinearMesh<'a> {
    pub discretization: &'a Discretization,
    pub branch: &'a Branch,
    pub mesh: Mesh,
    pub scales: Option<Scales>,
}

impl NonlinearMesh<'_> {
    /// From the branch's own solution, unless a start on this mesh is given.
    pub fn solve<T: Scalar>(&self, start: Option<Solution<T>>, solver: LinearSolver<'_, T>) -> Result<Solution<T>> {
        let current = start.map_or_else(|| self.interpolant(), Ok)?;
        let size = current.size();
        let mut iterate = MeshIterate { mesh: self, solver, current, proposed: None, taken: None, travelled: 0.0 };
        let course = newton::iterate(&mut iterate, size, self.termination(T::Real::EPSILON))?;
        let far = match course {
            Course::Contracting => FAR * size,
            Course::Roundabout => FAR_IF_ROUNDABOUT * size,
            Course::Undefined | Course::Diverging => return Err(self.failure(T::Real::EPSILON)),
        };
        if iterate.travelled > far {
            let mut way = self.interpolant()?;
            way.add(-1.0, &iterate.current, &self.discretization.machine)?;
            if way.size() > far {
                return Err(self.failure(T::Real::EPSILON));
            }
        }
        Ok(iterate.current)
    }

    /// The same, refined by corrections as a linear problem is.
    pub fn compensated<T: Scalar>(&self, start: Option<Solution<T>>) -> Result<(Solution<T>, Iterations)> {
        let correction = |solution: &Solution<T>| {
            let system = self.system(solution);
            let mut correction = direct::solve(&system, Some(&residual(&system, solution)?))?;
            correction.repeat_last_cell();
            Ok(correction)
        };
        compensated::refine(
            self.solve(start, &|system| direct::solve(system, None))?,
            &correction,
            &self.discretization.machine,
        )
    }

    fn interpolant<T: Scalar>(&self) -> Result<Solution<T>> {
        let Discretization { series, machine, .. } = self.discretization;
        interpolant(&self.branch.solution, Element::of(*series), self.discretization.partition(self.mesh), machine)
    }

    fn system<'s, T: Scalar>(&'s self, about: &'s Solution<T>) -> System<'s, T> {
        let Discretization { series, machine, .. } = self.discretization;
        let values = |x: Dd| [Variable::U, Variable::Ux].map(|k| about.at(k, x).map_or(Dd::ZERO, |value| value.re));
        let (equation, formulation) =
            (self.branch.tangent.about(series.method, &values), Formulation { penalty: None, scales: self.scales });
        System::new(&equation, *series, about.partition.clone(), formulation, machine).about(&about.fields)
    }

    /// A step that round-off explains leaves an error of about its square, so that is the last.
    fn termination(&self, epsilon: f64) -> Termination {
        let Discretization { series, base, survey, .. } = self.discretization;
        let (cells, usual) =
            (self.discretization.cells(self.mesh) as f64, self.discretization.usual_round_off(self.mesh, epsilon));
        let nodes = cells * series.degree as f64;
        let widths = base.vertices.array_windows().map(|&[a, b]| (b - a).hi * self.mesh.h());
        let grading = survey.equation.length() / cells / widths.fold(f64::INFINITY, f64::min);
        let worst = NOISE_SLACK * usual * grading * survey.amplification;
        let noise = worst.max(epsilon.sqrt()).min(MOST_NOISE);
        Termination {
            negligible: epsilon,
            round_off: usual.min(epsilon.sqrt().sqrt()),
            noise,
            is_strict: nodes > MOST_DAMPED,
        }
    }

    fn failure(&self, epsilon: f64) -> Error {
        let why = if self.discretization.usual_round_off(self.mesh, epsilon) > SWAMPING {
            "round-off keeps Newton's method from converging there"
        } else {
            "Newton's method does not stay on the solution's branch there"
        };
        Error::new(ErrorKind::Singular, why)
    }
}

struct MeshIterate<'a, T: Scalar> {
    mesh: &'a NonlinearMesh<'a>,
    solver: LinearSolver<'a, T>,
    current: Solution<T>,
    /// The next iterate, the step to it, and the size of that.
    proposed: Option<(Solution<T>, Solution<T>, f64)>,
    taken: Option<Solution<T>>,
    /// The sizes of all steps together.
    travelled: f64,
}

impl<T: Scalar> Iteration for MeshIterate<'_, T> {
    fn propose(&mut self) -> Result<f64> {
        self.proposed = None;
        let mut next = (self.solver)(&self.mesh.system(&self.current))?;
        next.repeat_last_cell();
        let step = next.minus(&self.current, &self.mesh.discretization.machine)?;
        let size = step.size();
        self.proposed = Some((next, step, size));
        Ok(size)
    }

    fn advance(&mut self) -> f64 {
        if let Some((next, step, size)) = self.proposed.take() {
            (self.current, self.taken, self.travelled) = (next, Some(step), self.travelled + size);
        }
        self.current.size()
    }

    fn retreat(&mut self, share: f64) -> Result<()> {
        self.taken.as_ref().map_or(Ok(()), |step| self.current.add(-share, step, &self.mesh.discretization.machine))
    }
}
