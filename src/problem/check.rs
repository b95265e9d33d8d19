//! Turns a draft into an equation, or finds the mistake that prevents it.

use std::sync::Arc;

use super::domain::{Domain, MAX_BREAKPOINTS};
use super::draft::Checked;
use super::ends::{self, Boundary, EndCondition};
use super::interfaces::Interfaces;
use super::nonlinear::{self, Nonlinear, flux_and_source};
use super::parameters::{self, check_built};
use super::{Draft, Equation, Field, Flaw, Formula, Posed, Statement, lists, plane};
use crate::expr::{Expr, Graph, derivative};
use crate::notation::{Canonical, Known, Linear, Scope, read, refusal, split_list, tokenize};
use crate::scalar::{ComplexDd, Dd, Ring};
use crate::support::error::Mistake;
use crate::support::text::{count, excerpt, number};

const EQUATION: Field = Field::Formula(Formula::Equation);

pub fn check(draft: &Draft) -> Checked<Posed> {
    check_form(draft)?;
    if draft.is_plane() {
        return plane::check(draft).map(Posed::Plane);
    }
    let is_list = |&formula: &Formula| {
        lists::items(&draft[formula], 0..draft[formula].len())
            .is_some_and(|items| items.len() == 2 && draft[formula].contains(", "))
    };
    let sides = [Formula::Bottom, Formula::Top].into_iter().filter(|&side| !draft[side].is_empty());
    let mut of_the_plane = sides.chain(Formula::LISTS.into_iter().filter(is_list)).map(Field::Formula);
    if let Some(field) = of_the_plane.next().or(draft.breakpoints_y.first().map(|_| Field::BreakpointY(0))) {
        return Err(draft.flaw(field, "this belongs to a problem in 2D; add `rectangle: ((0, 1), (0, 1))`"));
    }
    let equation = Checker::new(draft).and_then(Checker::equation);
    equation.map(Posed::Interval).map_err(|flaw| as_eigenvalue(draft, &flaw).unwrap_or(flaw))
}

/// Refuses an `equation` beside coefficients, or with more than the equation in it.
fn check_form(draft: &Draft) -> Checked<()> {
    if draft.has_equation() {
        if let Some(both) = Formula::COEFFICIENTS.into_iter().find(|&formula| !draft[formula].is_empty()) {
            let message = format!("`equation` replaces d, b, r and f; leave out `{}`, or the equation", both.name());
            return Err(draft.flaw(Field::Formula(both), message));
        }
        let text = draft.text(EQUATION).trim_end().trim_end_matches(';');
        if text.contains(';') || split_list(text).iter().filter(|&part| text[part.clone()].contains('=')).count() > 1 {
            let message = "this field holds the equation alone; the conditions go in `left` and `right`, and the \
                               rest in `parameters`";
            return Err(draft.flaw(EQUATION, message));
        }
    }
    Ok(())
}

/// The ends that the conditions name, in the order of `left` and `right`.
pub(super) fn named_ends(draft: &Draft) -> Option<[Dd; 2]> {
    let Checker { mut graph, scope, .. } = Checker::new(draft).ok()?;
    ends::named_points(draft, &scope, &mut graph).ok()?
}

/// A name without a value is an eigenvalue if it multiplies u, and the problem has neither a source nor end values.
fn as_eigenvalue(draft: &Draft, flaw: &Flaw) -> Option<Flaw> {
    let name = draft.text(flaw.field).get(flaw.mistake.span.clone())?;
    let name = tokenize(name).ok()?.only_name()?.to_owned();
    let with_value = |value: &str| {
        let mut completed = draft.clone();
        completed.parameters.push((name.clone(), value.into()));
        Checker::new(&completed).and_then(Checker::equation).ok()
    };
    let (equation, without) = (with_value("0.75")?, with_value("0"));
    let has_data = equation.ends.iter().map(|end| end.value).chain(equation.point_terms.iter().map(|term| term.load));
    let is_homogeneous = equation.f == Expr::ZERO && has_data.into_iter().all(|value| value == ComplexDd::ZERO);
    let r = |equation: &Equation| {
        equation.compile(&[equation.r]).at((equation.points[0] + equation.interval()[1]).scaled(0.5))[0]
    };
    let message = format!("`{}` has no value, and {}", excerpt(&name), refusal::EIGENVALUE);
    (is_homogeneous && equation.nonlinear.is_none() && without.is_none_or(|without| r(&without) != r(&equation)))
        .then(|| Flaw { field: flaw.field, mistake: Mistake::new(flaw.mistake.span.clone(), message) })
}

struct Checker<'a> {
    draft: &'a Draft,
    graph: Graph,
    scope: Scope,
}

impl<'a> Checker<'a> {
    fn new(draft: &'a Draft) -> Checked<Self> {
        let (graph, scope) = parameters::define(draft)?;
        Ok(Self { draft, graph, scope })
    }

    fn value(&mut self, field: Field) -> Checked<Known> {
        let value = self.draft.read(field, |tokens| read::value(tokens, &self.scope, &mut self.graph))?;
        check_built(self.draft, field, &self.graph, value.expr).map(|()| value)
    }

    fn optional(&mut self, formula: Formula) -> Checked<Option<Known>> {
        (!self.draft[formula].is_empty()).then(|| self.value(Field::Formula(formula))).transpose()
    }

    fn point(&mut self, field: Field) -> Checked<Dd> {
        let value = self.value(field)?.expr;
        let point = if value.is_real() { self.graph.constant_value(value) } else { None };
        point
            .map(|z| z.re)
            .ok_or_else(|| self.draft.flaw(field, "a point must be a real number that does not depend on x"))
    }

    fn interval(&mut self) -> Checked<Domain> {
        let (draft, right) = (self.draft, Field::Formula(Formula::Right));
        let refuse = |field: Field, why: &str| Err(draft.flaw(field, why));
        match draft.interval.len() {
            0 if draft.has_equation() => match ends::named_points(draft, &self.scope, &mut self.graph)? {
                Some([a, b]) if a == b => refuse(right, refusal::ONE_END),
                named => Domain::new(named.unwrap_or([Dd::ZERO, Dd::ONE]), draft, right),
            },
            0 => Domain::new([Dd::ZERO, Dd::ONE], draft, right),
            1 => refuse(Field::Interval(0), "the interval needs two ends, as in `(0, 1)`"),
            2 => Domain::new(
                [self.point(Field::Interval(0))?, self.point(Field::Interval(1))?],
                draft,
                Field::Interval(1),
            ),
            _ => refuse(Field::Interval(2), "the interval has two ends; write decimals with a point, not a comma"),
        }
    }

    fn domain(&mut self) -> Checked<Domain> {
        let (draft, mut domain) = (self.draft, self.interval()?);
        if draft.breakpoints.len() > MAX_BREAKPOINTS {
            let message = format!("a problem may have at most {} breakpoints", count(MAX_BREAKPOINTS as u64));
            return Err(draft.flaw(Field::Breakpoint(MAX_BREAKPOINTS), message));
        }
        for field in (0..draft.breakpoints.len()).map(Field::Breakpoint) {
            domain.insert(self.point(field)?).map_err(|why| draft.flaw(field, format!("the breakpoint {why}")))?;
        }
        Ok(domain)
    }

    /// The equation from its four coefficients, and whether f is given.
    fn by_coefficients(&mut self) -> Checked<(Canonical, bool)> {
        let d = self.optional(Formula::D)?.unwrap_or_else(Known::one);
        let b = self.optional(Formula::B)?.unwrap_or_else(Known::zero);
        let r = self.optional(Formula::R)?.unwrap_or_else(Known::zero);
        let (draft, field) = (self.draft, Field::Formula(Formula::F));
        let mut f = Linear::from(Known::zero());
        if !draft[Formula::F].is_empty() {
            f = draft.read(field, |tokens| read::term(tokens, &self.scope, &mut self.graph))?;
            check_built(draft, field, &self.graph, f.terms[0].expr)?;
        }
        let smooth = std::mem::replace(&mut f.terms[0], Known::zero());
        let impulses = f.negated(&mut self.graph).impulses;
        let has_f = !draft[Formula::F].is_empty() || draft[Formula::Exact].is_empty();
        Ok((Canonical { d, b, r, f: smooth, g: Known::zero(), impulses, interfaces: Vec::new(), divisor: None }, has_f))
    }

    /// The same from the equation as written. Beside `exact`, it may leave its right-hand side out, or call it f.
    fn as_written(&mut self) -> Checked<(Canonical, bool)> {
        let (draft, has_exact) = (self.draft, !self.draft[Formula::Exact].is_empty());
        let (form, has_f) = draft.read(EQUATION, |tokens| {
            let without_f = tokens.without_right_side("f").filter(|_| has_exact && !self.scope.defines("f"));
            read::equation(without_f.as_ref().unwrap_or(tokens), &self.scope, &mut self.graph)
        })?;
        if !has_f && !has_exact {
            return Err(draft.flaw(EQUATION, "without `exact`, the equation needs an `=` and a right-hand side"));
        }
        for known in [&form.d, &form.b, &form.r, &form.f] {
            check_built(draft, EQUATION, &self.graph, known.expr)?;
        }
        Ok((form, has_f))
    }

    fn equation(mut self) -> Checked<Equation> {
        let draft = self.draft;
        let (mut form, has_f) = if draft.has_equation() { self.as_written()? } else { self.by_coefficients()? };
        let mut domain = self.domain()?;
        let u = self.optional(Formula::Exact)?.map(|u| u.expr);
        let guess = self.optional(Formula::Guess)?.map(|guess| guess.expr);
        let (graph, [d, b, r, g]) = (&mut self.graph, [&form.d, &form.b, &form.r, &form.g].map(|known| known.expr));
        let slope = derivative(graph, d);
        let drift = graph.sum(slope, b);
        let exact = u.map(|u| {
            let ux = derivative(graph, u);
            [u, ux, derivative(graph, ux)]
        });
        let f = exact.filter(|_| !has_f).map_or(form.f.expr, |exact| derived_f(&form, drift, exact, graph));
        let largest = if exact.is_some() { Formula::Exact } else { draft.source_of(Formula::D) };
        check_built(draft, Field::Formula(largest), graph, Expr::ZERO)?;

        let mut springs = Interfaces::take_nonlinear(&mut form.impulses, graph);
        let mut interfaces =
            Interfaces { graph, domain: &mut domain, axis: 0, coordinate: &self.scope.roles.coordinate };
        let point_terms = (interfaces.point_terms(&form.impulses, &form.interfaces))
            .map_err(|why| draft.flaw(Field::Formula(draft.source_of(Formula::F)), why))?;
        if draft.has_equation() && draft.breakpoints.is_empty() {
            interfaces.add_switches(&[d, b, r, f, g]);
        }

        // Beside d, end conditions may name it, as in `D u' = 1`.
        let mut scope = self.scope.clone();
        for name in ["d", "D"].into_iter().filter(|name| !draft.has_equation() && !self.scope.defines(name)) {
            scope.define(name, form.d.clone().into());
        }
        let known_d = if graph.depends_on_unknown(d) { Expr::ONE } else { d };
        let boundary = Boundary { draft, scope: &scope, interval: domain.ends(), d: known_d, exact };
        let ends = [boundary.end(0, graph)?, boundary.end(1, graph)?];
        let is_nonlinear = [d, b, r, f, g].iter().any(|&part| graph.depends_on_unknown(part))
            || !springs.is_empty()
            || ends.iter().any(|end| matches!(end, EndCondition::Nonlinear(_)));
        let nonlinear = is_nonlinear.then(|| {
            for (x, _) in &mut springs {
                *x = domain.insert(*x).unwrap_or(*x);
            }
            springs.extend(point_terms.iter().map(|term| (term.x, term.formula(graph))));
            let [flux, source] = flux_and_source([d, b, r, f, g], graph);
            let point_terms = nonlinear::point_terms(domain.inner(), &springs, graph);
            Nonlinear { flux, source, conditions: ends.map(|end| end.formula(graph)), point_terms, guess }
        });
        if let Some(why) = nonlinear.as_ref().and_then(|nonlinear| nonlinear.objection(&scope.roles.unknown, graph)) {
            return Err(draft.flaw(if draft.has_equation() { EQUATION } else { Field::Formula(Formula::Right) }, why));
        }
        let places = [0, 1].map(|side| {
            draft.interval.get(side).map_or_else(|| number(domain.ends()[side].hi, 10), |end| end.trim().into())
        });
        let statement = Statement::new(draft, &form, has_f, &places, &scope, graph.constant_value(d).is_none());
        Ok(Equation {
            graph: self.graph,
            scope: Arc::new(self.scope),
            statement: Arc::new(statement),
            points: domain.points,
            d,
            b,
            r,
            f,
            m: Expr::ZERO,
            g,
            drift,
            exact,
            ends: ends.map(EndCondition::end),
            point_terms,
            jumps: Vec::new(),
            is_pure_neumann: false,
            nonlinear,
            substitute: None,
        })
    }
}

/// The f that makes `exact` a solution.
fn derived_f(form: &Canonical, drift: Expr, exact: [Expr; 3], graph: &mut Graph) -> Expr {
    let all @ [d, _, r, f, _] = [&form.d, &form.b, &form.r, &form.f, &form.g].map(|known| known.expr);
    if all.iter().any(|&part| graph.depends_on_unknown(part)) {
        let left = nonlinear::left_side(flux_and_source(all, graph), graph);
        let value = graph.substituted(left, &Expr::UNKNOWN, &exact);
        return graph.sum(f, value);
    }
    [r, drift, d].into_iter().zip(exact).fold(Expr::ZERO, |sum, (coefficient, derivative)| {
        let term = graph.product(coefficient, derivative);
        graph.sum(sum, term)
    })
}
