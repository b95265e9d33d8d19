//! Looks for a solution: by damped steps from a start, then by continuation, and in a sweep from the value before.

use std::sync::Arc;

use super::branch::{Branch, distance_and_size, distance_if_another};
use super::collocation::NewtonCollocation;
use super::start::{blended, starts, with_derivatives};
use super::tangent::Tangent;
use crate::expr::Expr;
use crate::expr::features::{Features, holds, union};
use crate::fem::newton::Termination;
use crate::finding::{NonlinearFinding, Start};
use crate::interval::mesh::Partition;
use crate::interval::reference::Piecewise;
use crate::interval::reference::adaptation::{adapt, first_mesh};
use crate::interval::reference::collocation::Approximation;
use crate::problem::nonlinear::Nonlinear;
use crate::problem::{Equation, Formula, Posed, Problem, Variable};
use crate::scalar::{Dd, Ring};
use crate::support::error::{Error, ErrorKind, Result, unless_cancelled};
use crate::support::machine::Machine;
use crate::support::text::list;

const SEARCHING: Termination = Termination { negligible: 1e-18, round_off: 1e-16, noise: 1e-8, is_strict: false };
/// What the polynomials may leave out on the way, and at the end of it.
const ON_THE_WAY: f64 = 1e-4;
const AT_THE_END: f64 = 1e-9;
/// A start has at least so many cells, and a solution at most so many. Past the third, a start drops every other vertex.
const LEAST_CELLS: usize = 4;
const MOST_CELLS: usize = 8192;
const CROWDED: usize = 400;
/// The search ends once it has solved so many cells in all, which takes a few seconds.
const MOST_WORK: usize = 250_000;
/// Continuation ends where its step has shrunk to this share of the way to the nearer end, or to this share of it all.
const STALLED: f64 = 1e-4;
const LEAST_STEP: f64 = 1e-13;
/// A long step can contract all the way to another branch. So in a sweep, one may change the solution by this share at most.
const LONGEST_STRIDE: f64 = 0.3;

/// The solution at the value before, in a sweep.
pub struct Predecessor<'a> {
    pub parameter: &'a str,
    /// That value, and the present one.
    pub values: [f64; 2],
    pub branch: &'a Branch,
}

/// A solution, and the singular points that it has shown.
type Found = (Arc<Piecewise>, Vec<Dd>);

pub fn find(
    problem: &Problem,
    equation: &Equation,
    nonlinear: &Nonlinear,
    predecessor: Option<&Predecessor<'_>>,
    machine: &Machine,
) -> Result<Branch> {
    machine.control.begin("looking for a solution".into(), 1);
    let mut equation = equation.clone();
    let of_the_ends = Tangent::new(&equation, nonlinear.clone());
    let starts = starts(&mut equation, &of_the_ends);
    let starts: Vec<(Start, [Expr; 3])> =
        starts.into_iter().map(|(start, formula)| (start, with_derivatives(formula, &mut equation.graph))).collect();
    let tangent = Arc::new(Tangent::new(&equation, nonlinear.clone()));
    let (mut seeker, mut findings, mut tried) = (Seeker { machine, work: 0 }, Vec::new(), Vec::new());
    let branch = |(solution, singular): Found, start: Start, mut findings: Vec<NonlinearFinding>| {
        findings.insert(0, NonlinearFinding::Reached { start, is_zero: solution.norms()[Variable::U] == 0.0 });
        Ok(Branch { tangent: Arc::clone(&tangent), solution, singular, findings })
    };
    if let Some(predecessor @ &Predecessor { parameter, values: [value, _], .. }) = predecessor {
        let between = |t: f64| between(problem, predecessor, t);
        match seeker.follow(&between, &tangent, Arc::clone(&predecessor.branch.solution), LONGEST_STRIDE)? {
            Ok(found) => return branch(found, Start::Value { parameter: parameter.into(), value }, findings),
            Err(t) => {
                findings.push(NonlinearFinding::BranchEnds { parameter: parameter.into(), value: predecessor.at(t) });
            }
        }
    }
    let mut reached = None;
    for (start, formulas) in starts {
        let function = interpolated(&equation, formulas, machine)?;
        if start == Start::Guess && !function.norms()[Variable::U].is_finite() {
            return Err(problem.error_in(Formula::Guess, "`guess` is not finite on the whole interval".into()));
        }
        let why = match unless_cancelled(seeker.reach(&tangent, &function, false, AT_THE_END))? {
            Ok(found) => {
                reached = Some((found, start));
                break;
            }
            Err(why) => why,
        };
        match seeker.follow(&|t| Some(blended(&tangent, formulas, t)), &tangent, function, f64::INFINITY)? {
            Ok(found) => {
                reached = Some((found, start));
                break;
            }
            Err(share) => tried.push((start, why, share)),
        }
    }
    let Some((found, start)) = reached else { return Err(failure(&tried, &findings, &tangent)) };
    // `exact` names the solution that is meant. It is not the first start, so that it changes nothing where it need not.
    if let Some(exact) = equation.exact.filter(|_| ![Start::Guess, Start::Exact].contains(&start))
        && distance_if_another(&found.0, &equation.compile(&exact)).is_some()
        && let Ok(found) =
            unless_cancelled(seeker.reach(&tangent, &interpolated(&equation, exact, machine)?, false, AT_THE_END))?
    {
        return branch(found, Start::Exact, findings);
    }
    branch(found, start, findings)
}

impl Predecessor<'_> {
    /// The parameter's value at this share of the way, which goes by decades if it can.
    fn at(&self, t: f64) -> f64 {
        let [from, to] = self.values;
        if from * to > 0.0 { from * libm::pow(to / from, t) } else { from + t * (to - from) }
    }
}

fn between(problem: &Problem, predecessor: &Predecessor<'_>, t: f64) -> Option<Tangent> {
    let problem = problem.with_parameter(predecessor.parameter, &format!("{:e}", predecessor.at(t))).ok()?;
    let Posed::Interval(equation) = &problem.equation else { return None };
    Some(Tangent::new(equation, equation.nonlinear.clone()?))
}

fn interpolated(equation: &Equation, formulas: [Expr; 3], machine: &Machine) -> Result<Arc<Piecewise>> {
    let features = Features::of(&equation.graph, &formulas[..1], &equation.points, &machine.control)?;
    let even = Partition::new(&equation.interval(), LEAST_CELLS);
    let even: Vec<Dd> = (1..LEAST_CELLS).map(|cell| even.point(cell, Dd::ZERO)).collect();
    let vertices =
        if features.vertices.len() > LEAST_CELLS { features.vertices } else { union(&[&features.vertices, &even]) };
    equation.compile(&formulas).on(vertices, machine).map(Arc::new)
}

/// The same shape on another interval. Its derivatives keep their sizes, which a first step puts right.
fn stretched(function: &Arc<Piecewise>, [a, b]: [Dd; 2]) -> Arc<Piecewise> {
    let (start, ratio) = (function.vertices[0], (b - a) / function.length());
    if start == a && ratio == Dd::ONE {
        return Arc::clone(function);
    }
    let moved = function.vertices[..function.cells.len()].iter().map(|&x| a + (x - start) * ratio);
    Arc::new(Piecewise::new(moved.chain([b]).collect(), function.cells.clone()))
}

struct Seeker<'a> {
    machine: &'a Machine,
    work: usize,
}

impl Seeker<'_> {
    /// Newton's method from a start, on meshes that are refined until they resolve the solution.
    fn reach(
        &mut self,
        tangent: &Arc<Tangent>,
        start: &Arc<Piecewise>,
        is_strict: bool,
        tolerance: f64,
    ) -> Result<Found> {
        let (equation, control) = (tangent.interior(), &self.machine.control);
        if self.work > MOST_WORK {
            return Err(Error::new(ErrorKind::Limit, "the search had taken too long by then"));
        }
        let start = stretched(start, equation.interval());
        let formulas = [tangent.problem.flux, tangent.problem.source];
        let mut features = Features::of(&equation.graph, &formulas, &equation.points, control)?;
        if !features.is_complete {
            self.work += MOST_WORK;
            return Err(Error::new(ErrorKind::Limit, "the formulas have too many features, or one too thin to follow"));
        }
        let kept = start.vertices.iter().copied().step_by(if start.cells.len() > CROWDED { 2 } else { 1 });
        features.vertices = union(&[&features.vertices, &kept.collect::<Vec<Dd>>()]);
        let graded = unless_cancelled(first_mesh(&tangent.along(start.clone()), &features, control))?;
        let vertices = graded.ok().filter(|graded| graded.len() <= MOST_CELLS).unwrap_or(features.vertices);
        let mut newton =
            NewtonCollocation::new(Arc::clone(tangent), start, Termination { is_strict, ..SEARCHING }, MOST_CELLS);
        let found = newton.on(vertices, self.machine).and_then(|first| {
            let own: Vec<Dd> = newton.singular.iter().copied().filter(|&x| holds(&equation.points, x)).collect();
            let singular = union(&[&features.singular, &own]);
            Ok((Arc::new(adapt(&mut newton, first.vertices, tolerance, &singular, self.machine)?), singular))
        });
        self.work += newton.work;
        found
    }

    /// Follows a solution from the problem at 0 to the one at 1, in steps so short that Newton's method contracts.
    ///
    /// Returns how far it came, if not to the end.
    fn follow(
        &mut self,
        problem_at: &dyn Fn(f64) -> Option<Tangent>,
        last: &Arc<Tangent>,
        mut solution: Arc<Piecewise>,
        stride: f64,
    ) -> Result<std::result::Result<Found, f64>> {
        let (mut t, mut step): (f64, f64) = (0.0, 1.0);
        let [_, first_size] = distance_and_size(&solution, &*solution);
        let is_near = |next: &Piecewise, before: &Arc<Piecewise>| {
            let [distance, size] =
                distance_and_size(next, &*stretched(before, [0, next.cells.len()].map(|n| next.vertices[n])));
            first_size == 0.0 || distance <= stride * size.max(first_size)
        };
        while step >= (STALLED * t.min(1.0 - t)).max(LEAST_STEP) && self.work <= MOST_WORK {
            step = step.min(1.0 - t);
            let is_last = t + step >= 1.0;
            let tangent = if is_last { Some(Arc::clone(last)) } else { problem_at(t + step).map(Arc::new) };
            let tolerance = if is_last { AT_THE_END } else { ON_THE_WAY };
            let found = tangent.map(|tangent| unless_cancelled(self.reach(&tangent, &solution, true, tolerance)));
            match found.transpose()?.and_then(Result::ok).filter(|(next, _)| is_near(next, &solution)) {
                Some(found) if is_last => return Ok(Ok(found)),
                Some((next, _)) => (solution, t, step) = (next, t + step, 2.0 * step),
                None => step /= 4.0,
            }
        }
        Ok(Err(t))
    }
}

/// What was tried, and what to try. Each start has why its steps failed, and how far continuation came from it.
fn failure(tried: &[(Start, Error, f64)], findings: &[NonlinearFinding], tangent: &Tangent) -> Error {
    let mut sentences: Vec<String> = findings.iter().map(|finding| finding.fact() + ".").collect();
    for (start, why, share) in tried.iter().filter(|(start, ..)| *start != Start::Other) {
        let way = if *share > 0.0 {
            format!("ends {:.1}% of the way", (100.0 * share).min(99.9))
        } else {
            "cannot start".into()
        };
        sentences.push(format!("From {start}, {}, and continuation from a linear problem {way}.", why.message()));
    }
    let has_others = tried.iter().any(|(start, ..)| *start == Start::Other);
    sentences.extend(has_others.then(|| "Other starts fare no better.".into()));
    let mut remedies = vec!["give a `guess` near the solution", "sweep a parameter from a value that has one"];
    let Nonlinear { flux, source, .. } = tangent.problem;
    if [flux, source].iter().any(|&part| !tangent.interior().graph.tests_of_the_unknown(part).is_empty()) {
        remedies.push("smooth any jump in the unknown with tanh");
    }
    let advice = format!("There may be none, as past a fold. To look further, {}", list(remedies, "or"));
    Error::new(ErrorKind::Computation, format!("no solution was found. {} {advice}", sentences.join(" ")))
}
