//! Newton's method on one finite element mesh of a study.
//!
//! A nonlinear problem may have many solutions, and the [`Branch`] is the one that is studied. The iteration starts
//! from its interpolant, so a mesh's result does not depend on the meshes solved before. The iteration runs until its
//! steps are as small as round-off, with no tolerance of its own. A mesh fails if the iteration diverges, or if it ends
//! so far from its start that it may have left the branch.

use super::branch::Branch;
use super::tangent::PointState;
use crate::fem::Iterations;
use crate::fem::newton::{self, Iteration, Outcome, SlowSteps, Termination};
use crate::interval::discretization::Discretization;
use crate::interval::element::Element;
use crate::interval::mesh::{CellValues, Partition};
use crate::interval::reference::Piecewise;
use crate::interval::residual::residual;
use crate::interval::solution::Solution;
use crate::interval::solver::{compensated, direct};
use crate::interval::system::{Formulation, Scales, System};
use crate::problem::{Method, Variable};
use crate::scalar::{Dd, LANES, Lanes, Real, Ring, Scalar, Vector, each, vectorized};
use crate::source::{Mesh, Setup};
use crate::support::error::{Error, ErrorKind, Result};

/// An iteration whose steps contracted has left the branch if it ends further from the branch than this fraction of the
/// solution's size.
const MOST_DEPARTURE: f64 = 0.5;
/// An iteration whose steps did not all contract has left the branch already at this fraction of the solution's size.
const MOST_DEPARTURE_IF_SLOW: f64 = 0.1;
/// A step above this fraction of the solution's size is never put down to round-off.
const MOST_NOISE: f64 = 0.03;
/// Round-off may be this many times its usual size.
const NOISE_SLACK: f64 = 100.0;
/// Where the usual round-off is above this fraction of the solution's size, a failure of Newton's method is blamed on
/// round-off.
pub const OVERWHELMING_ROUND_OFF: f64 = 1.0;
/// On a mesh with more nodes than this, a step that does not contract ends the iteration at once. Round-off is then the
/// likely cause, which no damping mends.
const MOST_NODES_FOR_DAMPING: f64 = 50_000.0;
/// A node at the end of its cell is moved inwards by this fraction of the cell's width to choose the polynomial that it
/// is interpolated from. It thus takes the value on its own side of any jump.
const INSIDE_CELL: f64 = 1e-9;

/// Solves the system of one Newton step.
pub type LinearSolver<'a, T> = &'a dyn Fn(&System<'_, T>) -> Result<Solution<T>>;

/// A nonlinear problem on one mesh.
pub struct NonlinearMesh<'a> {
    pub discretization: &'a Discretization,
    pub branch: &'a Branch,
    pub mesh: Mesh,
    pub scales: Option<Scales>,
}

impl NonlinearMesh<'_> {
    /// Solves the problem, from `start` if that is given, and otherwise from the interpolant of the branch.
    pub fn solve<T: Scalar>(&self, start: Option<Solution<T>>, solver: LinearSolver<'_, T>) -> Result<Solution<T>> {
        let epsilon = T::Real::EPSILON;
        let start = match start {
            Some(start) => start,
            None => self.interpolant()?,
        };
        let size = start.size();
        let mut iteration =
            GalerkinIteration { problem: self, solver, current: start, proposed: None, taken: None, path_length: 0.0 };
        let allowed_departure = match newton::iterate(&mut iteration, size, self.termination(epsilon))? {
            Outcome::Contracted => MOST_DEPARTURE * size,
            Outcome::ConvergedSlowly => MOST_DEPARTURE_IF_SLOW * size,
            Outcome::UndefinedAtStart | Outcome::Diverged => return Err(self.failure(epsilon)),
        };

        // The length of the path bounds the departure, which therefore seldom has to be computed.
        if iteration.path_length > allowed_departure {
            let mut departure = self.interpolant()?;
            departure.add(-1.0, &iteration.current, &self.discretization.setup.machine)?;
            if departure.size() > allowed_departure {
                return Err(self.failure(epsilon));
            }
        }
        Ok(iteration.current)
    }

    /// Solves with the direct solver, and then refines by corrections as the compensated solver does for a linear
    /// problem.
    pub fn compensated<T: Scalar>(&self, start: Option<Solution<T>>) -> Result<(Solution<T>, Iterations)> {
        let solution = self.solve(start, &|system| direct::solve(system, None))?;
        let correction = |solution: &Solution<T>| {
            let system = self.tangent_system(solution);
            let mut correction = direct::solve(&system, Some(&residual(&system, solution)?))?;
            correction.repeat_last_cell();
            Ok(correction)
        };
        compensated::refine(solution, &correction, &self.discretization.setup.machine)
    }

    /// The system whose solution is the iterate after this one.
    fn tangent_system<'s, T: Scalar>(&'s self, iterate: &'s Solution<T>) -> System<'s, T> {
        let Setup { series, machine, .. } = &self.discretization.setup;
        let value = |variable: Variable, x: Dd| iterate.at(variable, x).map_or(Dd::ZERO, |value| value.re);
        let state_at = |x: Dd| PointState { u: value(Variable::U, x), ux: value(Variable::Ux, x) };
        let equation = self.branch.tangent.about(series.method, &state_at);
        let formulation = Formulation { penalty: None, scales: self.scales };
        System::new(&equation, *series, iterate.partition.clone(), formulation, machine).with_iterate(&iterate.fields)
    }

    /// When to stop, where `epsilon` is the machine epsilon.
    fn termination(&self, epsilon: f64) -> Termination {
        let Discretization { setup, base, survey, .. } = self.discretization;
        let cells = setup.cells(self.mesh) as f64;
        let usual_round_off = self.discretization.usual_round_off(self.mesh, epsilon);

        // Round-off is larger than usual on a graded mesh, and near a fold (a turning point of the branch).
        let widths = base.vertices.array_windows().map(|&[a, b]| (b - a).hi * self.mesh.h());
        let mean_over_least_width = survey.equation.length() / cells / widths.fold(f64::INFINITY, f64::min);
        let worst_round_off = NOISE_SLACK * usual_round_off * mean_over_least_width * survey.amplification;

        let nodes = cells * setup.series.degree as f64;
        Termination {
            negligible: epsilon,
            // A step that round-off explains leaves an error of about its square, so it can be the last.
            round_off: usual_round_off.min(epsilon.sqrt().sqrt()),
            noise: worst_round_off.max(epsilon.sqrt()).min(MOST_NOISE),
            slow_steps: if nodes > MOST_NODES_FOR_DAMPING { SlowSteps::GiveUp } else { SlowSteps::Damp },
        }
    }

    /// The error for a mesh on which Newton's method has failed, with the likely cause.
    fn failure(&self, epsilon: f64) -> Error {
        let why = if self.discretization.usual_round_off(self.mesh, epsilon) > OVERWHELMING_ROUND_OFF {
            "round-off keeps Newton's method from converging there"
        } else {
            "Newton's method does not stay on the solution's branch there"
        };
        Error::new(ErrorKind::Singular, why)
    }

    /// The branch's solution at the nodes of this mesh. It is evaluated in double precision, which is enough for a
    /// start.
    fn interpolant<T: Scalar>(&self) -> Result<Solution<T>> {
        let Setup { series, machine, .. } = &self.discretization.setup;
        let element = Element::of(*series);
        let partition = self.discretization.partition(self.mesh);
        let variable_of_each_space: &[Variable] = match series.method {
            Method::Standard => &[Variable::U],
            Method::Mixed => &[Variable::Ux, Variable::U],
        };

        let mut fields = Vec::new();
        for &variable in variable_of_each_space {
            let interpolator = Interpolator::new(&self.branch.solution, variable, element, &partition);
            let per_cell = interpolator.nodes.len();
            let chunks = machine.map(0..partition.chunk_count(), |chunk| {
                let batches = partition.batches_of(chunk);
                let mut of_batch = vec![Vector::ZERO; per_cell];
                let mut of_chunk = Vec::with_capacity(batches.len() * per_cell);
                for batch in batches {
                    interpolator.write_coefficients(batch, &mut of_batch);
                    of_chunk.extend(of_batch.iter().map(|values| each!(T, |l| T::of(values.get(l)))));
                }
                Ok(of_chunk)
            })?;
            fields.push(CellValues { per_cell, chunks });
        }
        Ok(Solution { partition, element, fields })
    }
}

/// The state of Newton's method on one mesh.
struct GalerkinIteration<'a, T: Scalar> {
    problem: &'a NonlinearMesh<'a>,
    solver: LinearSolver<'a, T>,
    current: Solution<T>,
    proposed: Option<ProposedStep<T>>,
    /// The full step that was taken last.
    taken: Option<Solution<T>>,
    /// The sum of the sizes of all steps that were taken.
    path_length: f64,
}

/// A full Newton step that has been computed and not yet taken.
struct ProposedStep<T: Scalar> {
    next_iterate: Solution<T>,
    /// The next iterate minus the present one.
    step: Solution<T>,
    size: f64,
}

impl<T: Scalar> Iteration for GalerkinIteration<'_, T> {
    fn propose(&mut self) -> Result<f64> {
        // A rejected step is freed before the solve needs its memory.
        self.proposed = None;
        let mut next_iterate = (self.solver)(&self.problem.tangent_system(&self.current))?;
        next_iterate.repeat_last_cell();
        let step = next_iterate.minus(&self.current, &self.problem.discretization.setup.machine)?;
        let size = step.size();
        self.proposed = Some(ProposedStep { next_iterate, step, size });
        Ok(size)
    }

    fn advance(&mut self) -> f64 {
        if let Some(ProposedStep { next_iterate, step, size }) = self.proposed.take() {
            self.current = next_iterate;
            self.taken = Some(step);
            self.path_length += size;
        }
        self.current.size()
    }

    fn retreat(&mut self, share: f64) -> Result<()> {
        match &self.taken {
            Some(step) => self.current.add(-share, step, &self.problem.discretization.setup.machine),
            None => Ok(()),
        }
    }
}

/// Evaluates one variable of a piecewise polynomial at the nodes of a finite element mesh.
struct Interpolator<'a> {
    function: &'a Piecewise,
    /// For each of the function's cells, its Legendre coefficients, with the sign of the element's unknown.
    legendre_coefficients: Vec<Vec<f64>>,
    /// The nodes on the reference cell of the space that holds the variable.
    nodes: &'a [Dd],
    partition: &'a Partition,
}

impl<'a> Interpolator<'a> {
    fn new(function: &'a Piecewise, variable: Variable, element: &'a Element, partition: &'a Partition) -> Self {
        let (operand, sign) = element.operand_for(variable);
        let mut legendre_coefficients = Vec::with_capacity(function.cells.len());
        for polynomials in &function.cells {
            let polynomial = &polynomials[variable];
            legendre_coefficients.push((0..polynomial.len()).map(|k| sign * polynomial.coefficient(k).re.hi).collect());
        }
        Self { function, legendre_coefficients, nodes: element.basis(operand).nodes(), partition }
    }

    /// For the point `xi` of a mesh cell, the function's cell that holds it, and its coordinate there between -1 and 1.
    fn locate(&self, cell: usize, xi: Dd) -> (usize, f64) {
        let inner_xi = xi.hi.clamp(INSIDE_CELL, 1.0 - INSIDE_CELL);
        let function_cell = self.function.cell_of(self.partition.point(cell, inner_xi.into()));
        let offset = self.partition.point(cell, xi) - self.function.vertices[function_cell];
        (function_cell, 2.0 * offset.hi / self.function.width(function_cell).hi - 1.0)
    }

    /// Writes the coefficients of one batch as a [`Solution`] stores them: `c₁ - c₀, …, cₙ - c₀, c₀`.
    fn write_coefficients(&self, batch: usize, coefficients: &mut [Vector<f64>]) {
        self.write_nodal_values(batch, coefficients);
        let first = coefficients[0];
        for value in &mut coefficients[1..] {
            *value = *value - first;
        }
        coefficients.rotate_left(1);
    }

    /// Writes the value at each node of the cells of one batch. Lanes past the last cell repeat that cell.
    fn write_nodal_values(&self, batch: usize, values: &mut [Vector<f64>]) {
        let first_cell = batch * LANES;
        let cells = self.partition.cells_in(batch);
        let (function_cell, start) = self.locate(first_cell, Dd::ZERO);
        let (last_function_cell, end) = self.locate(first_cell + cells - 1, Dd::ONE);
        // On a fine mesh, one polynomial serves nearly every batch, and is evaluated in all lanes at once.
        let has_one_polynomial = function_cell == last_function_cell && self.partition.is_uniform(batch);

        for (value, &node) in values.iter_mut().zip(self.nodes) {
            if has_one_polynomial {
                let cell_width = (end - start) / cells as f64;
                let t = each!(f64, |l| start + cell_width * (l.min(cells - 1) as f64 + node.hi));
                *value = legendre_sum(&self.legendre_coefficients[function_cell], &t);
            } else {
                for lane in 0..LANES {
                    let (own_cell, t) = self.locate(first_cell + lane.min(cells - 1), node);
                    value.set(lane, legendre_sum(&self.legendre_coefficients[own_cell], &Vector::splat(t)).get(0));
                }
            }
        }
    }
}

/// `Σ coefficients[k] P_k(t)`, by Bonnet's recursion in the form `P_(k+1) = t P_k + k / (k + 1) (t P_k - P_(k-1))`.
fn legendre_sum(coefficients: &[f64], t: &Vector<f64>) -> Vector<f64> {
    vectorized::<f64, _>(
        #[inline(always)]
        || {
            let mut sum = Vector::<f64>::ZERO;
            let mut previous = Vector::ZERO;
            let mut current = Vector::splat(1.0);
            for k in 0..coefficients.len() {
                sum = current.fma(Vector::splat(coefficients[k]), sum);
                let times_t = *t * current;
                let next = (times_t - previous).fma(Vector::splat(k as f64 / (k as f64 + 1.0)), times_t);
                previous = current;
                current = next;
            }
            sum
        },
    )
}
