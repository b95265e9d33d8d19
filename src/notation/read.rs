//! Reads a text as a value, a term, an equation or an end condition.

use std::ops::Range;

use super::canonical::{Canonical, canonical};
use super::collect::Collector;
use super::known::Known;
use super::linear::Linear;
use super::parser::{Parsed, Sides, sides};
use super::scope::{Scope, Site};
use super::syntax::{Construct, Syntax};
use super::tokens::{Kind, Tokens};
use super::{evaluate, leibniz, refusal};
use crate::expr::{Expr, Graph};
use crate::support::error::Mistake;

/// `u * of_u + u' * of_ux = value`. In a nonlinear one, these formulas hold u and u' too.
pub struct Condition {
    pub of_u: Expr,
    pub of_ux: Expr,
    pub value: Expr,
    /// If the text has no `=`, a value from `exact` is yet to be added.
    pub is_complete: bool,
    /// The points at which the text takes u, as in `u(1)`.
    pub points: Vec<(Expr, Range<usize>)>,
}

fn collector<'a>(tokens: &Tokens<'a>, scope: &'a Scope, graph: &'a mut Graph) -> Collector<'a> {
    Collector { text: tokens.text, scope, graph, is_left_end: false }
}

/// Refuses the first part that is not a plain function of x, if it has no place here.
fn check_parts(syntax: &Syntax, scope: &Scope, graph: &Graph, allows_loads: bool) -> Parsed<()> {
    let unknown = &scope.roles.unknown;
    let objection = |part: &Syntax| {
        let holds_unknown = match &part.construct {
            Construct::Unknown => true,
            Construct::Term(name) => scope.parameter(name).is_some_and(|term| term.depends_on_unknown(graph)),
            Construct::Call(super::builtin::Function::Delta) => false,
            _ => return None,
        };
        let message = match (holds_unknown, scope.has_equation) {
            (false, _) if scope.is_plane => refusal::POINT_LOAD_IN_THE_PLANE.into(),
            (true, _) if scope.is_plane => format!("this must be a formula in x and y alone, without {unknown}"),
            (true, true) => format!("this must be a formula in {} alone, without {unknown}", scope.roles.coordinate),
            (true, false) => {
                "u may appear only in the end conditions, or in an `equation` in place of d, b, r and f".into()
            }
            (false, _) if allows_loads => return None,
            (false, _) => "a point load belongs in `equation` or in f".into(),
        };
        Some(Mistake::new(part.span.clone(), message))
    };
    syntax.find(&objection).map_or(Ok(()), Err)
}

/// A plain function of x.
pub fn value(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<Known> {
    let syntax = sides(tokens, Site::Value, scope, graph)?.left;
    check_parts(&syntax, scope, graph, false)?;
    collector(tokens, scope, graph).known(&syntax)
}

/// A parameter or f.
pub fn term(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<Linear> {
    if scope.is_plane {
        return value(tokens, scope, graph).map(Linear::from);
    }
    let site = if scope.has_equation { Site::Term } else { Site::Value };
    let syntax = sides(tokens, site, scope, graph)?.left;
    if !scope.has_equation {
        check_parts(&syntax, scope, graph, true)?;
    }
    collector(tokens, scope, graph).linear(&syntax)
}

/// The equation, and whether it has a right-hand side.
pub fn equation(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<(Canonical, bool)> {
    let Sides { left, right } = sides(tokens, Site::Equation, scope, graph)?;
    if right.is_none() && left.is_test() {
        return Err(Mistake::new(left.span, "this is an inequality, and an equation needs an `=`"));
    }
    let mut collector = collector(tokens, scope, graph);
    let left = collector.linear(&left)?;
    let other = right.as_ref().map_or_else(|| Ok(Known::zero().into()), |right| collector.linear(right))?;
    // The side with the highest derivative keeps its signs.
    let [mut sum, other] = if left.is_second_order(graph) { [left, other] } else { [other, left] };
    sum.add(other.negated(graph), graph);
    if !sum.is_second_order(graph) {
        return Err(Mistake::new(0..tokens.text.len(), refusal::LOWER_ORDER));
    }
    Ok((canonical(sum, &scope.roles, graph), right.is_some()))
}

pub fn condition(tokens: &Tokens<'_>, is_left_end: bool, scope: &Scope, graph: &mut Graph) -> Parsed<Condition> {
    let Sides { left, right } = sides(tokens, Site::Condition, scope, graph)?;
    let mut collector = Collector { is_left_end, ..collector(tokens, scope, graph) };
    let mut sum = collector.linear(&left)?;
    let other = right.as_ref().map(|right| collector.linear(right)).transpose()?;
    let mut points = Vec::new();
    for point in [&left].into_iter().chain(&right).flat_map(Syntax::points) {
        let value = evaluate::value(point, graph)?;
        if value != Expr::X && graph.constant_value(value).is_none() {
            let message = "in a condition, this bracket names an end, and so cannot vary; write `*` to multiply";
            return Err(Mistake::new(point.span.clone(), message));
        }
        points.push((value, point.span.clone()));
    }
    if let Some(other) = other {
        sum.add(other.negated(graph), graph);
    }
    let u = &scope.roles.unknown;
    let refuse = |message: String| Err(Mistake::new(0..tokens.text.len(), message));
    let [rest, of_u, of_ux, of_uxx] = sum.terms.each_ref().map(|term| term.expr);
    if !sum.is_plain() || of_uxx != Expr::ZERO {
        return refuse(format!("an end condition may hold {u} and {u}', but no higher derivative, flux or point load"));
    }
    // If u cancels, as in `u(0) = u(1)`, the points tell more of the cause.
    if !sum.depends_on_unknown(graph) && points.len() < 2 {
        return refuse(format!("an end condition needs {u} or {u}', as in `{u} = 0` or `{u}' = 1`"));
    }
    if right.is_none() && rest != Expr::ZERO && !graph.depends_on_unknown(rest) {
        return refuse(format!("this condition has a term without {u}, so it needs an `=`"));
    }
    Ok(Condition { of_u, of_ux, value: graph.negated(rest), is_complete: right.is_some(), points })
}

/// The text of a condition, with the point named wherever it takes the unknown: `u(0) + u'(0) = 1`.
pub fn at_point(tokens: &Tokens<'_>, point: &str, scope: &Scope) -> String {
    let mut text = tokens.text.to_owned();
    let list = leibniz::fold(tokens, scope).map(|folded| folded.list).unwrap_or_default();
    for index in (0..list.len()).rev().filter(|&index| list[index].name().is_some_and(|name| scope.is_unknown(name))) {
        let last = index + usize::from(matches!(list[index + 1].kind, Kind::Postfix(_)));
        if list[last + 1].nesting() <= 0 {
            text.insert_str(list[last].span.end, &format!("({point})"));
        }
    }
    text.trim().into()
}
