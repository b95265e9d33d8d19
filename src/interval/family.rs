//! Solves the meshes of one series (a method with a degree) on an interval.
//!
//! [`IntervalSolver`] does the steps that depend on the dimension. The [`Driver`] combines them into a [`Family`],
//! which is what a study asks for the errors of a mesh. A *wide* solve repeats a solve in higher precision, to split
//! its error into truncation and round-off.
//!
//! This is where the number type is chosen: single, double or double-double, each real or complex. The family that is
//! returned hides the type, so nothing above this file is generic.

use std::marker::PhantomData;
use std::time::Instant;

use num_complex::Complex;

use super::discretization::Discretization;
use super::errors;
use super::nonlinear::galerkin::{NonlinearMesh, OVERWHELMING_ROUND_OFF};
use super::norms::{Against, Difference, Norms};
use super::solution::Solution;
use super::solver::{self, compensated, direct};
use super::system::Scales;
use crate::analysis::{Parts, Theory};
use crate::fem::{FaerScalar, Iterations};
use crate::problem::{MeasuredVariable, PerVariable, Position, Precision, Solver, VariableMap};
use crate::scalar::{Dd, Scalar};
use crate::source::{
    Driver, Effort, Family, Mesh, MeshSolver, PointValues, Purpose, Setup, Solved, Split, TrueErrors, TrueValues,
    WideSolve, paired,
};
use crate::support::error::Result;

/// A chart can show about this many vertices.
const SHOWN_VERTICES: usize = 256;
/// Newton's method can fail up to this many levels past the mesh that seems to resolve the problem.
const LEVELS_PAST_RESOLVING: u32 = 3;
/// Scaling a system by a factor that is no power of two changes every rounding in it.
const OTHER_ROUNDINGS: Scales = Scales::both(3.0);

/// The family of a discretization, in the precision that its options ask for.
pub fn family(discretization: Discretization) -> Box<dyn Family> {
    fn in_type<T: FaerScalar>(discretization: Discretization) -> Box<dyn Family> {
        Driver::family(IntervalSolver::<T>::new(discretization))
    }
    match (discretization.setup.options.precision, discretization.setup.is_complex) {
        (Precision::Single, false) => in_type::<f32>(discretization),
        (Precision::Double, false) => in_type::<f64>(discretization),
        (Precision::DoubleDouble, false) => in_type::<Dd>(discretization),
        (Precision::Single, true) => in_type::<Complex<f32>>(discretization),
        (Precision::Double, true) => in_type::<Complex<f64>>(discretization),
        (Precision::DoubleDouble, true) => in_type::<Complex<Dd>>(discretization),
    }
}

/// Solves a mesh in double precision, and returns the norms of that solution.
pub fn solution_norms(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
    fn in_type<T: FaerScalar>(discretization: &Discretization, mesh: Mesh) -> Result<Norms> {
        let solver = IntervalSolver::<T>::new(discretization.clone());
        solver.afford(mesh)?;
        let solved = solver.solve(mesh, Purpose::Measure)?;
        Difference::new(&solved.solution, Against::Zero, &discretization.setup.machine).norms()
    }
    if discretization.setup.is_complex {
        in_type::<Complex<f64>>(discretization, mesh)
    } else {
        in_type::<f64>(discretization, mesh)
    }
}

/// Solves a discretization with numbers of the type `T`.
struct IntervalSolver<T> {
    discretization: Discretization,
    number_type: PhantomData<T>,
}

/// A mesh solved again with numbers of the wider type `W`.
struct Wide<W: Scalar> {
    solution: Solution<W>,
    /// The solution in the working precision minus this solution.
    round_off: Solution<W>,
}

impl<T: FaerScalar> IntervalSolver<T> {
    fn new(discretization: Discretization) -> Self {
        Self { discretization, number_type: PhantomData }
    }

    /// Newton's method on a mesh, unless the problem is linear.
    /// A complex problem is always linear, and inlining lets the compiler leave out Newton's method for those types.
    #[inline(always)]
    fn nonlinear(&self, mesh: Mesh, scales: Option<Scales>) -> Option<NonlinearMesh<'_>> {
        let discretization = &self.discretization;
        let branch = discretization.survey.branch.as_deref().filter(|_| !T::COMPLEX)?;
        Some(NonlinearMesh { discretization, branch, mesh, scales })
    }

    /// Solves a mesh under one scaling, with the solver that the options ask for.
    fn solve_scaled(&self, mesh: Mesh, scales: Option<Scales>) -> Result<(Solution<T>, Option<Iterations>)> {
        let options = &self.setup().options;
        match self.nonlinear(mesh, scales) {
            None => solver::solve(&self.discretization.system::<T>(mesh, scales), options),
            Some(nonlinear) if options.solver == Solver::Compensated => {
                let (solution, iterations) = nonlinear.compensated(None)?;
                Ok((solution, Some(iterations)))
            }
            Some(nonlinear) => {
                let solution =
                    nonlinear.solve(None, &|system| solver::solve(system, options).map(without_iterations))?;
                Ok((solution, None))
            }
        }
    }

    /// Solves a mesh in the wider type. Newton's method starts from `start`.
    ///
    /// Double-double needs only the direct solver to show the round-off of double precision. The other two precisions
    /// need the compensated solver: single precision reaches meshes on which double's own round-off shows, and
    /// double-double has no wider type. The compensated solve is scaled, so that its roundings differ from those it is
    /// to measure.
    fn solve_in_wider_type(&self, mesh: Mesh, start: &Solution<T::Wide>) -> Result<Solution<T::Wide>> {
        let direct_suffices = self.setup().options.precision == Precision::Double;
        let scales = if direct_suffices { None } else { Some(OTHER_ROUNDINGS) };
        match self.nonlinear(mesh, scales) {
            Some(nonlinear) if direct_suffices => {
                nonlinear.solve(Some(start.without_curvature()), &|system| direct::solve(system, None))
            }
            Some(nonlinear) => nonlinear.compensated(Some(start.without_curvature())).map(without_iterations),
            None if direct_suffices => direct::solve(&self.discretization.system(mesh, scales), None),
            None => compensated::solve(&self.discretization.system(mesh, scales)).map(without_iterations),
        }
    }
}

impl<T: FaerScalar> MeshSolver for IntervalSolver<T> {
    type Solution = Solution<T>;
    type Wide = Wide<T::Wide>;

    fn setup(&self) -> &Setup {
        &self.discretization.setup
    }

    fn theory(&self, variable: MeasuredVariable) -> Theory {
        self.discretization.theory(variable.highest_derivative)
    }

    fn memory(&self, mesh: Mesh) -> u64 {
        self.discretization.memory(mesh, self.setup().options.solver, size_of::<T>())
    }

    fn solve(&self, mesh: Mesh, _: Purpose) -> Result<Solved<Self>> {
        let scalings = self.discretization.scalings;
        self.discretization.announce(mesh, "");
        let start = Instant::now();

        let (mut solution, mut iterations) = self.solve_scaled(mesh, scalings.main)?;
        // u'' may come from a second solve, under a scaling of its own.
        if scalings.for_curvature.is_some() {
            let (second, second_iterations) = self.solve_scaled(mesh, scalings.for_curvature)?;
            solution.take_curvature_from(second);
            if second_iterations.is_some_and(|second| !second.converged) {
                iterations = second_iterations;
            }
        }
        let solution = self.discretization.centered(solution)?;
        Ok(Solved { mesh, solution, iterations, seconds: start.elapsed().as_secs_f64(), wide: WideSolve::NotTried })
    }

    fn solve_wide(&self, solved: &Solved<Self>) -> Result<Option<Self::Wide>> {
        let machine = &self.setup().machine;
        machine.check_fits(self.discretization.memory(solved.mesh, Solver::Compensated, size_of::<T::Wide>()))?;
        self.discretization.announce(solved.mesh, ", in higher precision");

        let widened = solved.solution.widened(machine)?;
        let solution = self.discretization.centered(self.solve_in_wider_type(solved.mesh, &widened)?)?;
        let mut round_off = widened;
        round_off.add(-1.0, &solution, machine)?;
        Ok(Some(Wide { solution, round_off }))
    }

    fn solve_directly(&self, mesh: Mesh) -> Result<Solution<T>> {
        self.discretization.centered(direct::solve(&self.discretization.system::<T>(mesh, None), None)?)
    }

    fn size(&self, solution: &Solution<T>) -> f64 {
        solution.size()
    }

    fn distance(&self, solution: &Solution<T>, finer: Option<&Solution<T>>) -> Result<VariableMap<f64>> {
        errors::distance(&self.discretization, solution, finer)
    }

    fn parts(&self, own: Split<'_, Self>, finer: Option<Split<'_, Self>>) -> Result<VariableMap<Parts>> {
        let finer = finer.map(|finer| finer.wide);
        let finer_solution = finer.map(|finer| &finer.solution);
        let truncation = errors::distance_in_own_type(&self.discretization, &own.wide.solution, finer_solution)?;
        let against = finer.map_or(Against::Zero, |finer| Against::Finer(&finer.round_off));
        let round_off = Difference::new(&own.wide.round_off, against, &self.setup().machine).norms()?;
        Ok(paired(&truncation, &round_off.into()))
    }

    fn true_errors(&self, mesh: Mesh, solution: &Solution<T>, effort: Effort) -> Result<TrueErrors> {
        if self.discretization.exact.is_some() && effort == Effort::Thorough {
            errors::against_exact(&self.discretization, mesh, solution, &self.distance(solution, None)?)
        } else {
            errors::against_reference(&self.discretization, solution, effort)
        }
    }

    fn needs_spot_check(&self, mesh: Mesh) -> bool {
        !self.discretization.quadrature_suffices(mesh)
    }

    fn check_points(&self, points: &[Position]) -> Result<()> {
        self.discretization.equation().check_points(points)
    }

    fn values(&self, solution: &Solution<T>, points: &[Position]) -> Result<Vec<PointValues>> {
        let values_at = |x: Dd| errors::point_values(PerVariable::from_fn(|variable| solution.at(variable, x)));
        self.setup().machine.map(points, |&[x, _]| Ok(values_at(x)))
    }

    fn true_values(&self, solution: &Solution<T>, points: &[Position]) -> Result<TrueValues> {
        errors::true_values(&self.discretization, solution, points)
    }

    fn may_lack_a_solution(&self, mesh: Mesh) -> bool {
        let setup = self.setup();
        let is_nonlinear = self.discretization.survey.branch.is_some();
        let has_digits_left =
            self.discretization.usual_round_off(mesh, setup.options.precision.epsilon()) <= OVERWHELMING_ROUND_OFF;
        is_nonlinear && has_digits_left && mesh.level() <= setup.resolving_mesh().level() + LEVELS_PAST_RESOLVING
    }

    fn ungraded_error(&self, variable: MeasuredVariable) -> f64 {
        self.discretization.base.ungraded_errors[variable.highest_derivative]
    }

    fn vertices(&self, mesh: Mesh, stretch: [f64; 2]) -> Vec<f64> {
        shown_vertices(&self.discretization, mesh, stretch)
    }
}

/// Drops a solver's report on its iterations.
fn without_iterations<S, I>((solution, _): (S, I)) -> S {
    solution
}

/// The vertices of the cells that meet a stretch of x, evenly thinned out to about [`SHOWN_VERTICES`].
fn shown_vertices(discretization: &Discretization, mesh: Mesh, stretch: [f64; 2]) -> Vec<f64> {
    let partition = discretization.partition(mesh);
    let [start, end] = discretization.equation().interval();
    let [first, last] = stretch.map(|x| partition.locate(x.clamp(start.hi, end.hi).into()).cell);
    let step = (last + 1).saturating_sub(first).div_ceil(SHOWN_VERTICES).max(1);

    let mut vertices: Vec<f64> = (first..=last).step_by(step).map(|cell| partition.span(cell)[0].hi).collect();
    let [_, right_end] = partition.span(last);
    vertices.push(right_end.hi);
    vertices
}
