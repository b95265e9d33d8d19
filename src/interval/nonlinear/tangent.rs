//! The tangent problem: the linear problem whose solution is Newton's next iterate.
//!
//! The problem is `F' + S = 0`, with the flux F and the source term S. Each of its formulas G is replaced by its
//! linearisation about the present iterate ū,
//!
//! ```text
//! G(u, u') ≈ G_u u + G_u' u' + (G - G_u ū - G_u' ū'),
//! ```
//!
//! with exact derivatives, as formulas in x and ū. So the flux becomes `d u' + m u + g`, and the source term
//! `b u' + r u - f`. The tangent problem gives the next iterate itself and not a correction, so a solver rounds just as
//! it does on a linear problem. A `side` is the index of an end, [`LEFT`] or [`RIGHT`].

use std::sync::Arc;

use crate::expr::{Expr, Graph, Program, Substitute, beside, by_unknown};
use crate::interval::boundary::{LEFT, RIGHT};
use crate::problem::nonlinear::{Nonlinear, left_side};
use crate::problem::{End, Equation, Method, PointTerm, Variable};
use crate::scalar::{ComplexDd, Dd, Ring};

/// The most Newton steps in which an end condition is solved for u or u'.
const END_STEPS: usize = 12;
/// The relative precision to which an end condition is solved.
const END_PRECISION: f64 = 1e-20;

/// u and u' at one point.
#[derive(Clone, Copy, Debug)]
pub struct PointState {
    pub u: Dd,
    pub ux: Dd,
}

/// Gives the iterate's state at the x of an end or of a point term.
pub type StateAt<'a> = &'a dyn Fn(Dd) -> PointState;

/// A nonlinear problem, and its linearisation about any iterate.
#[derive(Debug)]
pub struct Tangent {
    pub problem: Nonlinear,
    /// The tangent problem of the standard method and the reference. [`Self::about`] adds its ends and point terms.
    standard: Equation,
    /// The tangent problem of the mixed method, in which the flux is differentiated first.
    mixed: Equation,
    /// The formula that the equation gives for u'', in x, u and u'.
    pub curvature: Program,
    flux: CompiledLinearization,
    conditions: [CompiledLinearization; 2],
    /// Each point term with its x.
    point_terms: Vec<(Dd, CompiledLinearization)>,
}

impl Tangent {
    /// `equation` gives the interval, and the graph that holds the formulas of `problem`.
    pub fn new(equation: &Equation, problem: Nonlinear) -> Self {
        let mut graph = equation.graph.clone();
        let mut compile = |formula: Expr| CompiledLinearization::new(formula, &mut graph);
        let compiled_flux = compile(problem.flux);
        let conditions = problem.conditions.map(&mut compile);
        let point_terms = problem.point_terms.iter().map(|&(x, term)| (x, compile(term))).collect();

        // The expanded equation F' + S = 0 is linear in u'', which has the factor d.
        let expanded_formula = left_side([problem.flux, problem.source], &mut graph);
        let flux = linearize(problem.flux, &mut graph);
        let source = linearize(problem.source, &mut graph);
        let expanded = linearize(expanded_formula, &mut graph);
        let [_, _, uxx] = Expr::UNKNOWN;
        let lower_order_terms = graph.substituted(expanded_formula, &[uxx], &[Expr::ZERO]);

        let standard_f = graph.negated(source.rest);
        let mixed_f = graph.negated(expanded.rest);
        let d_times_curvature = graph.negated(lower_order_terms);
        let curvature = graph.quotient(d_times_curvature, flux.of_ux);
        let curvature = Program::compile(&graph, &[curvature]);

        let standard = Equation {
            graph,
            d: flux.of_ux,
            m: flux.of_u,
            g: flux.rest,
            b: source.of_ux,
            r: source.of_u,
            f: standard_f,
            drift: expanded.of_ux,
            ..equation.clone()
        };
        let mixed = Equation { m: Expr::ZERO, g: Expr::ZERO, r: expanded.of_u, f: mixed_f, ..standard.clone() };
        Self { problem, standard, mixed, curvature, flux: compiled_flux, conditions, point_terms }
    }

    /// The tangent problem within the interval. Its ends and point terms must not be used.
    pub fn interior(&self) -> &Equation {
        &self.standard
    }

    /// The tangent problem of a method, with its ends and point terms linearised about an iterate.
    ///
    /// The ends of the standard method are conditions on the flux, which is the form that the reference takes too.
    pub fn about(&self, method: Method, iterate: StateAt<'_>) -> Equation {
        let end = |side: usize| {
            let state = iterate(self.standard.interval()[side]);
            match method {
                Method::Standard => self.flux_condition(side, self.solve_condition(side, state, Variable::Ux)),
                Method::Mixed => self.condition(side, self.solve_condition(side, state, Variable::U)),
            }
        };
        let interior = match method {
            Method::Standard => &self.standard,
            Method::Mixed => &self.mixed,
        };
        Equation { ends: [end(LEFT), end(RIGHT)], point_terms: self.point_terms(iterate), ..interior.clone() }
    }

    /// The user's `equation` with a known function in the place of the unknown, so that the checks of a linear problem
    /// (the survey) can be applied to it.
    pub fn surveyed(&self, equation: &Equation, function: Arc<dyn Substitute>) -> Equation {
        let state_at = |x: Dd| {
            let [u, ux, _] = function.at(x);
            PointState { u, ux }
        };
        let ends = [LEFT, RIGHT].map(|side| self.condition(side, state_at(equation.interval()[side])));
        let point_terms = self.point_terms(&state_at);
        let graph = self.standard.graph.clone();
        Equation { graph, ends, point_terms, substitute: Some(function), ..equation.clone() }
    }

    /// An equation whose d, b and r give the waves and layers of the tangent problem about a function.
    pub fn along(&self, function: Arc<dyn Substitute>) -> Equation {
        let mut equation = Equation { substitute: Some(function), exact: None, ..self.standard.clone() };
        // The term (m u)' adds m to the coefficient of u'.
        equation.b = equation.graph.sum(equation.b, equation.m);
        equation
    }

    /// The value of an end's condition, which is zero if the state meets it.
    pub fn condition_residual(&self, side: usize, state: PointState) -> Dd {
        let Linearization { of_u, of_ux, rest } = self.linearized_condition(side, state);
        of_u * state.u + of_ux * state.ux + rest
    }

    fn linearized_condition(&self, side: usize, state: PointState) -> Linearization<Dd> {
        // A condition does not depend on x.
        self.conditions[side].at(Dd::ZERO, state)
    }

    /// An end's condition, linearised about a state.
    fn condition(&self, side: usize, state: PointState) -> End {
        let Linearization { of_u, of_ux, rest } = self.linearized_condition(side, state);
        End { of_u: of_u.into(), of_ux: of_ux.into(), value: -ComplexDd::from(rest), d: Dd::ONE.into() }
    }

    /// An end's linearised condition, rewritten so that `of_ux` multiplies the flux `d u' + m u + g` instead of u'.
    fn flux_condition(&self, side: usize, state: PointState) -> End {
        let end = self.condition(side, state);
        if end.of_ux == ComplexDd::ZERO {
            return end;
        }

        let interval = self.standard.interval();
        let x = interval[side];
        let mut flux = self.flux.at(x, state);
        // A flux that may jump at the end, or is undefined there, is taken just inside the interval.
        let is_finite = [flux.of_u, flux.of_ux, flux.rest].iter().all(|part| part.hi.is_finite());
        if self.standard.graph.has_switches(&[self.problem.flux]) || !is_finite {
            let other_end = interval[if side == LEFT { RIGHT } else { LEFT }];
            flux = self.flux.at(beside(x, (other_end - x).hi), state);
        }

        let Linearization { of_u: m, of_ux: d, rest: g } = flux;
        End { of_u: end.of_u * d - end.of_ux * m, value: end.value * d + end.of_ux * g, ..end }
    }

    /// Changes `unknown`, which is u or u', so that the state meets an end's condition. If that fails, the state is
    /// returned as given.
    ///
    /// The standard method knows u' at an end only roughly, and the mixed method u, so each method takes that value
    /// from the condition.
    fn solve_condition(&self, side: usize, given: PointState, unknown: Variable) -> PointState {
        let first_value = if unknown == Variable::U { given.u } else { given.ux };
        let mut state = given;
        for _ in 0..END_STEPS {
            let residual = self.condition_residual(side, state);
            let condition = self.linearized_condition(side, state);
            let derivative = if unknown == Variable::U { condition.of_u } else { condition.of_ux };
            let step = residual / derivative;
            if !step.hi.is_finite() {
                break;
            }
            let value = if unknown == Variable::U { &mut state.u } else { &mut state.ux };
            *value = *value - step;
            if step.hi.abs() <= END_PRECISION * value.hi.abs().max(first_value.hi.abs()) {
                return state;
            }
        }
        given
    }

    /// The point terms, linearised about an iterate.
    fn point_terms(&self, iterate: StateAt<'_>) -> Vec<PointTerm> {
        let mut terms = Vec::new();
        for &(x, ref formula) in &self.point_terms {
            let Linearization { of_u, rest, .. } = formula.at(x, iterate(x));
            terms.push(PointTerm { x, of_u: of_u.into(), load: (-rest).into() });
        }
        terms
    }
}

/// The linearisation `of_u u + of_ux u' + rest` of a formula about the iterate.
#[derive(Clone, Copy)]
struct Linearization<T> {
    of_u: T,
    of_ux: T,
    rest: T,
}

/// Linearises a formula. If it depends on u'', the term in u'' is taken out of `rest` too, but its factor is not
/// returned.
fn linearize(formula: Expr, graph: &mut Graph) -> Linearization<Expr> {
    // A derivative by something that the formula does not depend on is set to zero, since an undefined constant in the
    // formula could otherwise make it NaN.
    let factors = [0, 1, 2].map(|order| {
        if graph.depends_on_derivative(formula, order) { by_unknown(graph, formula, order) } else { Expr::ZERO }
    });
    let mut rest = formula;
    for (factor, unknown) in factors.into_iter().zip(Expr::UNKNOWN) {
        let term = graph.product(factor, unknown);
        rest = graph.difference(rest, term);
    }
    let [of_u, of_ux, _] = factors;
    Linearization { of_u, of_ux, rest }
}

/// A [`Linearization`] that can be evaluated at single points.
#[derive(Debug)]
struct CompiledLinearization {
    program: Program,
}

impl CompiledLinearization {
    fn new(formula: Expr, graph: &mut Graph) -> Self {
        let Linearization { of_u, of_ux, rest } = linearize(formula, graph);
        Self { program: Program::compile(graph, &[of_u, of_ux, rest]) }
    }

    fn at(&self, x: Dd, state: PointState) -> Linearization<Dd> {
        let outputs = self.program.of_inputs(vec![x, state.u, state.ux]);
        Linearization { of_u: outputs[0].re, of_ux: outputs[1].re, rest: outputs[2].re }
    }
}
