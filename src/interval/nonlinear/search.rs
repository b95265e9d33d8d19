//! Finds one solution of a nonlinear problem, by Newton's method on the reference's collocation.
//!
//! In a sweep over a parameter, the solution is first continued from the parameter's previous value. Otherwise, or if
//! that branch of solutions ends before the new value, each starting function (a *start*) is tried in turn: by damped
//! Newton steps, and then by continuation from a linear problem. Continuation follows a family of problems from t = 0
//! to t = 1. It doubles its step after a success, and quarters it after a failure.
//!
//! The problem is `F' + S = 0`, with the flux F and the source term S. A [`Tangent`] is such a problem with its
//! linearisation, and the [`Branch`] is the solution that was found. The features of a formula are its jumps, kinks,
//! poles and narrow peaks.

use std::sync::Arc;

use super::branch::{Branch, Comparison, distance_if_another};
use super::collocation::NewtonCollocation;
use super::start::{StartFunction, homotopy, starts};
use super::tangent::Tangent;
use crate::expr::Expr;
use crate::expr::features::{Features, contains_point, union};
use crate::fem::newton::{SlowSteps, Termination};
use crate::finding::{Finding, Start, fact};
use crate::interval::mesh::Partition;
use crate::interval::reference::Piecewise;
use crate::interval::reference::adaptation::{adapt, first_mesh};
use crate::interval::reference::collocation::Approximation;
use crate::problem::nonlinear::Nonlinear;
use crate::problem::{Equation, Formula, Posed, Problem, Variable};
use crate::scalar::{Dd, Ring};
use crate::support::control::Control;
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::text::list;

/// How far Newton's method iterates during the search.
const TERMINATION: Termination =
    Termination { negligible: 1e-18, round_off: 1e-16, noise: 1e-8, slow_steps: SlowSteps::Damp };
/// The tolerance to which the mesh is adapted for the solution that is returned.
const FINAL_TOLERANCE: f64 = 1e-9;
/// The tolerance to which the mesh is adapted for the intermediate problems of a continuation.
const INTERMEDIATE_TOLERANCE: f64 = 1e-4;

/// The fewest cells on which a start is interpolated.
const LEAST_CELLS: usize = 4;
/// The most cells that a solution may have.
const MOST_CELLS: usize = 8192;
/// A start with more cells than this passes on only every other vertex to the next mesh.
const CROWDED_CELLS: usize = 400;
/// The search ends once it has solved this many cells in all, which takes a few seconds.
const MOST_WORK: usize = 250_000;

/// Continuation has stalled once its step in t is below this fraction of the distance to the nearer of t = 0 and t = 1.
const STALLED_SHARE: f64 = 1e-4;
/// Continuation has also stalled once its step in t is below this size.
const LEAST_STEP: f64 = 1e-13;
/// The step in t is multiplied by this after a success.
const STEP_GROWTH: f64 = 2.0;
/// The step in t is divided by this after a failure.
const STEP_REDUCTION: f64 = 4.0;
/// A long step can contract all the way to another branch. So a step in a sweep may change the solution by at most this
/// fraction of its size.
const MOST_CHANGE_IN_A_SWEEP: f64 = 0.3;

/// In a sweep, the solution at the previous value of the parameter.
pub struct Predecessor<'a> {
    /// The name of the parameter.
    pub parameter: &'a str,
    /// The previous value of the parameter, and its present value.
    pub values: [f64; 2],
    pub branch: &'a Branch,
}

impl Predecessor<'_> {
    /// The parameter's value at t, which is the previous value at 0 and the present one at 1. It changes geometrically
    /// if it keeps its sign.
    fn value_at(&self, t: f64) -> f64 {
        let [from, to] = self.values;
        if from * to > 0.0 { from * libm::pow(to / from, t) } else { from + t * (to - from) }
    }

    /// The problem with the parameter's value at t, if that is a valid nonlinear problem.
    fn problem_at(&self, problem: &Problem, t: f64) -> Option<Tangent> {
        let problem = problem.with_parameter(self.parameter, &format!("{:e}", self.value_at(t))).ok()?;
        let Posed::Interval(equation) = &problem.equation else { return None };
        Some(Tangent::new(equation, equation.nonlinear.clone()?))
    }
}

/// Finds the solution that a study keeps to, or says what was tried.
pub fn find(
    problem: &Problem,
    equation: &Equation,
    nonlinear: &Nonlinear,
    predecessor: Option<&Predecessor<'_>>,
    machine: &Machine,
) -> Result<Branch> {
    machine.control.begin("looking for a solution".into(), 1);
    let mut equation = equation.clone();
    let starts = starts(&mut equation, nonlinear);
    let tangent = Arc::new(Tangent::new(&equation, nonlinear.clone()));
    let mut search = Search { problem, equation: &equation, tangent, machine, work: 0, findings: Vec::new() };

    if let Some(predecessor) = predecessor
        && let Some(found) = search.continue_from(predecessor)?
    {
        let [previous, _] = predecessor.values;
        return Ok(search.into_branch(found, Start::Value { parameter: predecessor.parameter.into(), value: previous }));
    }

    let (found, start) = search.try_starts(starts)?;
    // `exact` names the solution that is meant. It is not tried first, so that giving `exact` changes nothing if the
    // usual start leads to the same solution.
    if !matches!(start, Start::Guess | Start::Exact)
        && let Some(meant) = search.solution_near_exact(&found)?
    {
        return Ok(search.into_branch(meant, Start::Exact));
    }
    Ok(search.into_branch(found, start))
}

/// A solution of one problem of the search.
struct Found {
    solution: Arc<Piecewise>,
    /// The points at which a formula is singular along the solution.
    singular: Vec<Dd>,
}

/// How a continuation ended.
enum Continuation {
    Arrived(Found),
    /// The continuation came no further than to this t.
    Stalled(f64),
}

/// A start from which no solution was reached.
struct FailedStart {
    start: Start,
    /// Why Newton's method failed from the start itself.
    why: Error,
    /// The t at which continuation from the start stalled.
    stalled_at: f64,
}

/// The state of one search.
struct Search<'a> {
    problem: &'a Problem,
    /// The problem's equation. Its graph holds the formulas of the starts too.
    equation: &'a Equation,
    /// The problem whose solution is wanted.
    tangent: Arc<Tangent>,
    machine: &'a Machine,
    /// The number of cells that have been solved so far.
    work: usize,
    findings: Vec<Finding>,
}

impl Search<'_> {
    fn into_branch(self, Found { solution, singular }: Found, start: Start) -> Branch {
        let is_zero = solution.norms()[Variable::U] == 0.0;
        let mut findings = vec![Finding::NonlinearSolution { start, is_zero }];
        findings.extend(self.findings);
        Branch { tangent: self.tangent, solution, singular, findings }
    }

    /// Continues the previous solution of a sweep. If its branch ends on the way, a finding records where.
    fn continue_from(&mut self, predecessor: &Predecessor<'_>) -> Result<Option<Found>> {
        let problem = self.problem;
        let previous = Arc::clone(&predecessor.branch.solution);
        match self.continuation(&|t| predecessor.problem_at(problem, t), previous, MOST_CHANGE_IN_A_SWEEP)? {
            Continuation::Arrived(found) => Ok(Some(found)),
            Continuation::Stalled(t) => {
                let parameter = predecessor.parameter.into();
                self.findings.push(Finding::BranchEnds { parameter, value: predecessor.value_at(t) });
                Ok(None)
            }
        }
    }

    /// The solution from the first start that leads to one, and that start.
    fn try_starts(&mut self, starts: Vec<StartFunction>) -> Result<(Found, Start)> {
        let tangent = Arc::clone(&self.tangent);
        let mut failures = Vec::new();
        for start in starts {
            let function = self.interpolate(start.formulas)?;
            if start.kind == Start::Guess && !function.norms()[Variable::U].is_finite() {
                return Err(self
                    .problem
                    .error_in(Formula::Guess, "`guess` is not finite on the whole interval".into()));
            }
            let why = match unless_cancelled(self.solve(&tangent, &function, SlowSteps::Damp, FINAL_TOLERANCE))? {
                Ok(found) => return Ok((found, start.kind)),
                Err(why) => why,
            };
            match self.continuation(&|t| Some(homotopy(&tangent, &start, t)), function, f64::INFINITY)? {
                Continuation::Arrived(found) => return Ok((found, start.kind)),
                Continuation::Stalled(stalled_at) => failures.push(FailedStart { start: start.kind, why, stalled_at }),
            }
        }
        Err(self.no_solution(&failures))
    }

    /// If `exact` is not the solution that was found, the solution that Newton's method reaches from `exact`.
    fn solution_near_exact(&mut self, found: &Found) -> Result<Option<Found>> {
        let Some(exact) = self.equation.exact else { return Ok(None) };
        if distance_if_another(&found.solution, &self.equation.compile(&exact)).is_none() {
            return Ok(None);
        }
        let tangent = Arc::clone(&self.tangent);
        let start = self.interpolate(exact)?;
        Ok(unless_cancelled(self.solve(&tangent, &start, SlowSteps::Damp, FINAL_TOLERANCE))?.ok())
    }

    /// Interpolates the formulas of u, u' and u'' on a mesh that has vertices at their features.
    fn interpolate(&self, formulas: [Expr; 3]) -> Result<Arc<Piecewise>> {
        let Self { equation, machine, .. } = self;
        let [u, ..] = formulas;
        let mut vertices = Features::of(&equation.graph, &[u], &equation.points, &machine.control)?.vertices;
        if vertices.len() <= LEAST_CELLS {
            let uniform = Partition::new(&equation.interval(), LEAST_CELLS);
            let inner: Vec<Dd> = (1..LEAST_CELLS).map(|cell| uniform.point(cell, Dd::ZERO)).collect();
            vertices = union(&[&vertices, &inner]);
        }
        Ok(Arc::new(equation.compile(&formulas).on(vertices, machine)?))
    }

    /// Runs Newton's method from a start, on meshes that are refined until they resolve the solution to `tolerance`.
    fn solve(
        &mut self,
        tangent: &Arc<Tangent>,
        start: &Arc<Piecewise>,
        slow_steps: SlowSteps,
        tolerance: f64,
    ) -> Result<Found> {
        if self.work > MOST_WORK {
            return Err(Error::new(ErrorKind::Limit, "the search had taken too long by then"));
        }
        let machine = self.machine;
        let equation = tangent.interior();
        let formulas = [tangent.problem.flux, tangent.problem.source];
        let features = Features::of(&equation.graph, &formulas, &equation.points, &machine.control)?;
        if !features.is_complete {
            // No other start can do better, so this uses up the search.
            self.work += MOST_WORK;
            return Err(Features::incomplete());
        }

        let start = stretched(start, equation.interval());
        let vertices = starting_mesh(tangent, &start, features.clone(), &machine.control)?;
        let termination = Termination { slow_steps, ..TERMINATION };
        let mut newton = NewtonCollocation::new(Arc::clone(tangent), start, termination, MOST_CELLS);
        let found = newton.on(vertices, machine).and_then(|first| {
            // The singular points that the solution itself causes count only at the ends and breakpoints.
            let of_solution: Vec<Dd> =
                newton.singular.iter().copied().filter(|&x| contains_point(&equation.points, x)).collect();
            let singular = union(&[&features.singular, &of_solution]);
            let solution = adapt(&mut newton, first.vertices, tolerance, &singular, machine)?;
            Ok(Found { solution: Arc::new(solution), singular })
        });
        self.work += newton.work;
        found
    }

    /// Follows `solution` from the problem at t = 0 to the wanted one at t = 1, in steps so short that Newton's method
    /// contracts, and that each changes the solution by at most the fraction `most_change` of its size.
    fn continuation(
        &mut self,
        problem_at: &dyn Fn(f64) -> Option<Tangent>,
        mut solution: Arc<Piecewise>,
        most_change: f64,
    ) -> Result<Continuation> {
        let first_size = Comparison::of(&solution, &*solution).size;
        let is_near = |next: &Piecewise, before: &Arc<Piecewise>| {
            let Comparison { distance, size } = Comparison::of(next, &*stretched(before, next.interval()));
            first_size == 0.0 || distance <= most_change * size.max(first_size)
        };

        let mut t: f64 = 0.0;
        let mut step: f64 = 1.0;
        while step >= (STALLED_SHARE * t.min(1.0 - t)).max(LEAST_STEP) && self.work <= MOST_WORK {
            step = step.min(1.0 - t);
            let is_last = t + step >= 1.0;
            let tangent = if is_last { Some(Arc::clone(&self.tangent)) } else { problem_at(t + step).map(Arc::new) };
            let tolerance = if is_last { FINAL_TOLERANCE } else { INTERMEDIATE_TOLERANCE };
            if let Some(tangent) = tangent
                && let Ok(found) = unless_cancelled(self.solve(&tangent, &solution, SlowSteps::GiveUp, tolerance))?
                && is_near(&found.solution, &solution)
            {
                if is_last {
                    return Ok(Continuation::Arrived(found));
                }
                solution = found.solution;
                t += step;
                step *= STEP_GROWTH;
            } else {
                step /= STEP_REDUCTION;
            }
        }
        Ok(Continuation::Stalled(t))
    }

    /// The error that tells what was tried, and what the user can try next.
    fn no_solution(&self, failures: &[FailedStart]) -> Error {
        let dimension = 1;
        let mut sentences: Vec<String> = self.findings.iter().map(|finding| fact(finding, dimension) + ".").collect();
        for FailedStart { start, why, stalled_at } in failures.iter().filter(|failure| failure.start != Start::Other) {
            let progress = if *stalled_at > 0.0 {
                // A continuation that stalled must not be rounded up to 100%.
                format!("ends {:.1}% of the way", (100.0 * stalled_at).min(99.9))
            } else {
                "cannot start".into()
            };
            let why = why.message();
            sentences.push(format!("From {start}, {why}, and continuation from a linear problem {progress}."));
        }
        if failures.iter().any(|failure| failure.start == Start::Other) {
            sentences.push("Other starts fare no better.".into());
        }

        let mut remedies = vec!["give a `guess` near the solution", "sweep a parameter from a value that has one"];
        let switches = |formula: Expr| !self.tangent.interior().graph.branch_conditions_on_unknown(formula).is_empty();
        if switches(self.tangent.problem.flux) || switches(self.tangent.problem.source) {
            remedies.push("smooth any jump in the unknown with tanh");
        }
        let advice = format!("There may be none, as past a fold. To look further, {}", list(remedies, "or"));
        Error::new(ErrorKind::Computation, format!("no solution was found. {} {advice}", sentences.join(" ")))
    }
}

/// The mesh on which Newton's method begins: the vertices of the features and of the start, refined for the waves and
/// layers of the tangent problem if the refinement does not take too many cells.
fn starting_mesh(
    tangent: &Tangent,
    start: &Arc<Piecewise>,
    mut features: Features,
    control: &Control,
) -> Result<Vec<Dd>> {
    let spacing = if start.cells.len() > CROWDED_CELLS { 2 } else { 1 };
    let inherited: Vec<Dd> = start.vertices.iter().copied().step_by(spacing).collect();
    features.vertices = union(&[&features.vertices, &inherited]);
    match unless_cancelled(first_mesh(&tangent.along(start.clone()), &features, control))? {
        Ok(refined) if refined.len() <= MOST_CELLS => Ok(refined),
        _ => Ok(features.vertices),
    }
}

/// A function, mapped to the interval from a to b, since the parameter of a sweep may move the ends.
///
/// Its derivatives are not rescaled. The first Newton step puts that right.
fn stretched(function: &Arc<Piecewise>, [a, b]: [Dd; 2]) -> Arc<Piecewise> {
    let start = function.vertices[0];
    let ratio = (b - a) / function.length();
    if start == a && ratio == Dd::ONE {
        return Arc::clone(function);
    }
    let left_vertices = &function.vertices[..function.cells.len()];
    let vertices = left_vertices.iter().map(|&x| a + (x - start) * ratio).chain([b]).collect();
    Arc::new(Piecewise::new(vertices, function.cells.clone()))
}
