//! Turns a draft with a rectangle into an equation, or finds the mistake that prevents it.

use std::ops::Range;
use std::sync::Arc;

use super::equation::PlaneEquation;
use super::sides::Outline;
use super::statement::statement;
use crate::expr::{Expr, Graph, partial};
use crate::notation::plane::gather;
use crate::notation::plane::terms::PlaneForm;
use crate::notation::{Known, Scope, read, tokenize};
use crate::problem::domain::Domain;
use crate::problem::draft::Checked;
use crate::problem::interfaces::Interfaces;
use crate::problem::parameters::{self, check_built};
use crate::problem::{Draft, Field, Flaw, Formula, lists};
use crate::scalar::Dd;
use crate::support::error::Mistake;

/// Along each axis. The cells of the coarsest mesh grow as its square.
const MAX_BREAKPOINTS: usize = 200;

pub fn check(draft: &Draft) -> Checked<PlaneEquation> {
    let field = Field::Formula(Formula::Coordinate);
    if !draft.text(field).is_empty() {
        return Err(draft.flaw(field, "on a rectangle the coordinates are x and y; leave `coordinate` out"));
    } else if !draft.interval.is_empty() {
        return Err(draft.flaw(Field::Interval(0), "`rectangle` replaces `interval`; leave one of them out"));
    }
    let (graph, scope) = parameters::define(draft)?;
    PlaneChecker { draft, graph, scope }.equation()
}

/// The value of a formula in a draft's parameters, if it is a real number.
pub fn coordinate_of(draft: &Draft, text: &str) -> Option<Dd> {
    let (mut graph, scope) = parameters::define(draft).ok()?;
    let value = read::value(&tokenize(text).ok()?, &scope, &mut graph).ok()?.expr;
    graph.constant_value(value).filter(|_| value.is_real()).map(|value| value.re)
}

struct PlaneChecker<'a> {
    draft: &'a Draft,
    graph: Graph,
    scope: Scope,
}

impl PlaneChecker<'_> {
    /// Of one item of a field.
    fn item(&mut self, field: Field, span: Range<usize>) -> Checked<Known> {
        let tokens = tokenize(&self.draft.text(field)[span.clone()]);
        let value = tokens.and_then(|tokens| read::value(&tokens, &self.scope, &mut self.graph));
        let value = value.map_err(|mistake| Flaw { field, mistake: mistake.shifted(span.start) })?;
        check_built(self.draft, field, &self.graph, value.expr).map(|()| value)
    }

    fn whole(&self, field: Field) -> Range<usize> {
        0..self.draft.text(field).len()
    }

    fn optional(&mut self, formula: Formula) -> Checked<Option<Known>> {
        let field = Field::Formula(formula);
        (!self.draft[formula].is_empty()).then(|| self.item(field, self.whole(field))).transpose()
    }

    fn pair(&self, field: Field, span: Range<usize>, why: &str) -> Checked<[Range<usize>; 2]> {
        let items = lists::items(self.draft.text(field), span.clone()).and_then(|items| items.try_into().ok());
        items.ok_or_else(|| Flaw { field, mistake: Mistake::new(span, why) })
    }

    fn point(&mut self, field: Field, span: Range<usize>) -> Checked<Dd> {
        let value = self.item(field, span.clone())?.expr;
        let point = self.graph.constant_value(value).filter(|_| value.is_real());
        let mistake = Mistake::new(span, "this must be a real number that depends on neither x nor y");
        point.map(|point| point.re).ok_or(Flaw { field, mistake })
    }

    fn domain(&mut self, axis: usize) -> Checked<Domain> {
        let why = "a rectangle is the ends in x and the ends in y, as in `((0, 2), (0, 1))`";
        let (draft, field) = (self.draft, Field::Formula(Formula::Rectangle));
        let [first, last] = self.pair(field, self.pair(field, self.whole(field), why)?[axis].clone(), why)?;
        let mut domain = Domain::new([self.point(field, first)?, self.point(field, last)?], draft, field)?;
        let (count, breakpoint): (usize, fn(usize) -> Field) = if axis == 0 {
            (draft.breakpoints.len(), Field::Breakpoint)
        } else {
            (draft.breakpoints_y.len(), Field::BreakpointY)
        };
        if count > MAX_BREAKPOINTS {
            let message = format!("a rectangle may have at most {MAX_BREAKPOINTS} breakpoints each way");
            return Err(draft.flaw(breakpoint(MAX_BREAKPOINTS), message));
        }
        for field in (0..count).map(breakpoint) {
            let point = self.point(field, self.whole(field))?;
            domain.insert(point).map_err(|why| draft.flaw(field, format!("the breakpoint {why}")))?;
        }
        Ok(domain)
    }

    fn vector(&mut self, field: Field, span: Range<usize>, why: &str) -> Checked<[Known; 2]> {
        let [first, second] = self.pair(field, span, why)?;
        Ok([self.item(field, first)?, self.item(field, second)?])
    }

    fn by_coefficients(&mut self) -> Checked<(PlaneForm, bool)> {
        let (draft, [d, b]) = (self.draft, [Formula::D, Formula::B].map(Field::Formula));
        let d = if lists::items(draft.text(d), self.whole(d)).is_some() {
            let why = "d is one formula, or two rows of two, as in `[[2, 1], [1, 2]]`";
            let [first, second] = self.pair(d, self.whole(d), why)?;
            [self.vector(d, first, why)?, self.vector(d, second, why)?]
        } else {
            let d = self.optional(Formula::D)?.unwrap_or_else(Known::one);
            [[d.clone(), Known::zero()], [Known::zero(), d]]
        };
        let b = match draft.text(b).trim() {
            "" | "0" => [Known::zero(), Known::zero()],
            _ => self.vector(b, self.whole(b), "on a rectangle, b has two components, as in `[2, 1]`")?,
        };
        let (r, f) = (self.optional(Formula::R)?.unwrap_or_else(Known::zero), self.optional(Formula::F)?);
        let has_f = f.is_some() || draft[Formula::Exact].is_empty();
        Ok((PlaneForm { d, b, r, f: f.unwrap_or_else(Known::zero), divisor: None, has_fuller_flux: [false; 2] }, has_f))
    }

    /// Beside `exact`, the equation may leave its right-hand side out, or call it f.
    fn as_written(&mut self) -> Checked<(PlaneForm, bool)> {
        let (draft, field) = (self.draft, Field::Formula(Formula::Equation));
        let has_exact = !draft[Formula::Exact].is_empty();
        let (form, has_f) = draft.read(field, |tokens| {
            let without_f = tokens.without_right_side("f").filter(|_| has_exact && !self.scope.defines("f"));
            gather::equation(without_f.as_ref().unwrap_or(tokens), &self.scope, &mut self.graph)
        })?;
        if !has_f && !has_exact {
            return Err(draft.flaw(field, "without `exact`, the equation needs an `=` and a right-hand side"));
        }
        form.exprs().into_iter().try_for_each(|expr| check_built(draft, field, &self.graph, expr))?;
        Ok((form, has_f))
    }

    fn equation(mut self) -> Checked<PlaneEquation> {
        let draft = self.draft;
        let (form, has_f) = if draft.has_equation() { self.as_written()? } else { self.by_coefficients()? };
        let mut domains = [self.domain(0)?, self.domain(1)?];
        let u = self.optional(Formula::Exact)?.map(|u| u.expr);
        let graph = &mut self.graph;
        let d = form.d.each_ref().map(|row| row.each_ref().map(|entry| entry.expr));
        let (b, r) = (form.b.each_ref().map(|entry| entry.expr), form.r.expr);
        let exact = u.map(|u| {
            let [ux, uy] = [0, 1].map(|axis| partial(graph, u, axis));
            [u, ux, uy, partial(graph, ux, 0), partial(graph, ux, 1), partial(graph, uy, 1)]
        });
        let f = exact.filter(|_| !has_f).map_or(form.f.expr, |exact| left_side(graph, d, b, r, exact));
        let largest = if exact.is_some() { Formula::Exact } else { draft.source_of(Formula::D) };
        check_built(draft, Field::Formula(largest), graph, Expr::ZERO)?;
        if draft.has_equation() && draft.breakpoints.is_empty() && draft.breakpoints_y.is_empty() {
            for (axis, domain) in domains.iter_mut().enumerate() {
                Interfaces { graph, domain, axis, coordinate: "" }.add_switches(&[&form.exprs()[..], &[f]].concat());
            }
        }
        // Beside one formula d, conditions may name it, as in `d u_n = 1`.
        let mut scope = self.scope.clone();
        if !draft.has_equation() && !scope.defines("d") && d == [[d[0][0], Expr::ZERO], [Expr::ZERO, d[0][0]]] {
            scope.define("d", form.d[0][0].clone().into());
        }
        let has_fuller_flux = form.has_fuller_flux;
        let sides = Outline { draft, scope: &scope, d, has_fuller_flux, exact }.conditions(&mut domains, graph)?;
        let statement = statement(draft, &form, has_f, &scope.roles.unknown, graph);
        let lines = domains.map(|domain| domain.points);
        let (scope, statement) = (Arc::new(self.scope), Arc::new(statement));

        Ok(PlaneEquation { graph: self.graph, scope, statement, lines, d, b, r, f, exact, sides })
    }
}

/// `div(d grad u) + b·grad u + r u`, between jumps.
fn left_side(graph: &mut Graph, d: [[Expr; 2]; 2], b: [Expr; 2], r: Expr, u: [Expr; 6]) -> Expr {
    terms_of_the_left_side(graph, d, b, r, u).into_iter().fold(Expr::ZERO, |sum, term| graph.sum(sum, term))
}

/// Its terms: the two of the divergence, the two of the flow, and r u.
fn terms_of_the_left_side(graph: &mut Graph, d: [[Expr; 2]; 2], b: [Expr; 2], r: Expr, u: [Expr; 6]) -> [Expr; 5] {
    let [first, second] = [0, 1].map(|axis| {
        let flux = graph.dot(d[axis], [u[1], u[2]]);
        partial(graph, flux, axis)
    });
    [first, second, graph.product(b[0], u[1]), graph.product(b[1], u[2]), graph.product(r, u[0])]
}
