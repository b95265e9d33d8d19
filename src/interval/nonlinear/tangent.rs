//! The linear problem whose solution is Newton's next iterate.
//!
//! Its coefficients are exact derivatives, as formulas in x and the present iterate. It gives the iterate itself and not
//! a correction, so a solver rounds just as it does on a linear problem.

use std::sync::Arc;

use crate::expr::{Expr, Graph, Program, Substitute, beside, by_unknown};
use crate::problem::nonlinear::{Nonlinear, left_side};
use crate::problem::{End, Equation, Method, PointTerm};
use crate::scalar::{ComplexDd, Dd, Ring};

/// A condition is solved for u or u' in at most so many steps, and to this share.
const END_STEPS: usize = 12;
const END_PRECISION: f64 = 1e-20;

/// u and u' at an end or at a point term.
pub type VertexValues<'a> = &'a dyn Fn(Dd) -> [Dd; 2];

#[derive(Debug)]
pub struct Tangent {
    pub problem: Nonlinear,
    /// For each method. Their ends and point terms are still to be linearised.
    equations: [Equation; 2],
    /// u'' as the equation gives it.
    pub curvature: Program,
    /// Each of these gives a formula's derivatives by u and u', and the rest of its linearisation.
    flux: Program,
    conditions: [Program; 2],
    point_terms: Vec<(Dd, Program)>,
}

/// The factors of u, u' and u'', and the rest, in the linearisation of a formula.
fn linearized(formula: Expr, graph: &mut Graph) -> [Expr; 4] {
    // An undefined constant would make a factor of what the formula does not hold.
    let factors =
        [0, 1, 2].map(|order| if graph.holds(formula, order) { by_unknown(graph, formula, order) } else { Expr::ZERO });
    let rest = factors.into_iter().zip(Expr::UNKNOWN).fold(formula, |rest, (factor, value)| {
        let term = graph.product(factor, value);
        graph.difference(rest, term)
    });
    [factors[0], factors[1], factors[2], rest]
}

fn at(program: &Program, x: Dd, [u, ux]: [Dd; 2]) -> [Dd; 3] {
    let values = program.of_inputs(vec![x, u, ux]);
    [0, 1, 2].map(|k| values[k].re)
}

impl Tangent {
    /// `equation` gives the graph that `problem` is in, and the interval.
    pub fn new(equation: &Equation, problem: Nonlinear) -> Self {
        let mut graph = equation.graph.clone();
        let mut program = |formula: Expr| {
            let [of_u, of_ux, _, rest] = linearized(formula, &mut graph);
            Program::compile(&graph, &[of_u, of_ux, rest])
        };
        let (flux, conditions) = (program(problem.flux), problem.conditions.map(&mut program));
        let point_terms = problem.point_terms.iter().map(|&(x, term)| (x, program(term))).collect();

        let whole = left_side([problem.flux, problem.source], &mut graph);
        let [[m, d, _, g], [r, b, _, of_source], [of_u, drift, _, of_whole]] =
            [problem.flux, problem.source, whole].map(|formula| linearized(formula, &mut graph));
        let lower = graph.substituted(whole, &Expr::UNKNOWN[2..], &[Expr::ZERO]);
        let [f, whole_f, lower] = [of_source, of_whole, lower].map(|term| graph.negated(term));
        let curvature = graph.quotient(lower, d);
        let curvature = Program::compile(&graph, &[curvature]);
        let standard = Equation { graph, d, b, r, f, m, g, drift, ..equation.clone() };
        let mixed = Equation { m: Expr::ZERO, g: Expr::ZERO, r: of_u, f: whole_f, ..standard.clone() };
        Self { problem, equations: [standard, mixed], curvature, flux, conditions, point_terms }
    }

    /// Its formulas, without regard to its ends and point terms.
    pub fn interior(&self) -> &Equation {
        &self.equations[Method::Standard as usize]
    }

    /// About an iterate. The standard method's ends are conditions on the flux, which the reference takes too.
    pub fn about(&self, method: Method, values: VertexValues<'_>) -> Equation {
        let end = |side: usize| {
            let x = self.interior().interval()[side];
            let is_mixed = method == Method::Mixed;
            let values = self.meeting(side, values(x), usize::from(!is_mixed));
            if is_mixed { self.condition(side, values) } else { self.on_the_flux(side, values) }
        };
        let point_terms = self.point_terms(values);
        Equation { ends: [end(0), end(1)], point_terms, ..self.equations[method as usize].clone() }
    }

    /// The problem as it was understood, with a function in the place of the unknown, for the survey to look at.
    pub fn surveyed(&self, equation: &Equation, function: Arc<dyn Substitute>) -> Equation {
        let values = |x: Dd| {
            let [u, ux, _] = function.at(x);
            [u, ux]
        };
        let ends = [0, 1].map(|side| self.condition(side, values(equation.interval()[side])));
        let (graph, point_terms) = (self.interior().graph.clone(), self.point_terms(&values));
        Equation { graph, ends, point_terms, substitute: Some(function), ..equation.clone() }
    }

    /// The coefficients that make its waves and layers, along a function.
    pub fn along(&self, function: Arc<dyn Substitute>) -> Equation {
        let mut equation = Equation { substitute: Some(function), exact: None, ..self.interior().clone() };
        equation.b = equation.graph.sum(equation.b, equation.m);
        equation
    }

    fn point_terms(&self, values: VertexValues<'_>) -> Vec<PointTerm> {
        let term = |(x, program): &(Dd, Program)| {
            let [of_u, _, rest] = at(program, *x, values(*x));
            PointTerm { x: *x, of_u: of_u.into(), load: (-rest).into() }
        };
        self.point_terms.iter().map(term).collect()
    }

    /// By how much u and u' miss the condition at an end.
    pub fn miss(&self, side: usize, values: [Dd; 2]) -> Dd {
        let [of_u, of_ux, rest] = at(&self.conditions[side], Dd::ZERO, values);
        of_u * values[0] + of_ux * values[1] + rest
    }

    fn condition(&self, side: usize, values: [Dd; 2]) -> End {
        let [of_u, of_ux, rest] = at(&self.conditions[side], Dd::ZERO, values).map(ComplexDd::from);
        End { of_u, of_ux, value: -rest, d: Dd::ONE.into() }
    }

    /// The same values, but for one that is solved for. A method knows that one only roughly, and takes it from the
    /// condition.
    fn meeting(&self, side: usize, given: [Dd; 2], order: usize) -> [Dd; 2] {
        let mut values = given;
        for _ in 0..END_STEPS {
            let step = self.miss(side, values) / at(&self.conditions[side], Dd::ZERO, values)[order];
            values[order] = values[order] - step;
            if !step.hi.is_finite() {
                break;
            } else if step.hi.abs() <= END_PRECISION * values[order].hi.abs().max(given[order].hi.abs()) {
                return values;
            }
        }
        given
    }

    /// With the flux d u' + m u + g in the place of u'.
    fn on_the_flux(&self, side: usize, values: [Dd; 2]) -> End {
        let (end, equation) = (self.condition(side, values), self.interior());
        if end.of_ux == ComplexDd::ZERO {
            return end;
        }
        let [x, other] = [side, 1 - side].map(|side| equation.interval()[side]);
        let mut flux = at(&self.flux, x, values);
        if equation.graph.has_switches(&[self.problem.flux]) || flux.iter().any(|part| !part.hi.is_finite()) {
            flux = at(&self.flux, beside(x, (other - x).hi), values);
        }

        let [m, d, g] = flux;
        End { of_u: end.of_u * d - end.of_ux * m, value: end.value * d + end.of_ux * g, ..end }
    }
}
