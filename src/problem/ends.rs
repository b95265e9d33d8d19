//! The conditions at the two ends.

use super::draft::Checked;
use super::nonlinear::combination;
use super::parameters::check_built;
use super::{Draft, End, Field, Flaw, Formula};
use crate::expr::{Expr, Graph, Program, limit};
use crate::notation::read::{self, Condition};
use crate::notation::{Scope, refusal};
use crate::scalar::{ComplexDd, Dd, Ring, Scalar, real};
use crate::support::error::Mistake;
use crate::support::text::number;

/// A condition may name its end to within this share of the interval.
const NEAR_END: f64 = 1e-12;
const NO_VALUE: &str = "without `exact`, this condition needs an `=` and a value";

/// None for a field that is left out.
pub fn condition(draft: &Draft, side: usize, scope: &Scope, graph: &mut Graph) -> Checked<Option<Condition>> {
    let field = Field::Formula(Formula::ENDS[side]);
    if draft.text(field).is_empty() {
        return Ok(None);
    }
    let condition = draft.read(field, |tokens| read::condition(tokens, side == 0, scope, graph))?;
    check_built(draft, field, graph, Expr::ZERO)?;
    let mut places = condition.points.iter().filter_map(|&(point, _)| graph.constant_value(point));
    let first = places.next().unwrap_or_default();
    if places.any(|other| (other - first).size() > NEAR_END * first.size()) {
        return Err(draft.flaw(field, refusal::PERIODIC));
    }
    Ok(Some(condition))
}

/// The points at which the two conditions take the unknown, if both name one.
pub fn named_points(draft: &Draft, scope: &Scope, graph: &mut Graph) -> Checked<Option<[Dd; 2]>> {
    let mut point = |side: usize| {
        let condition = condition(draft, side, scope, graph)?;
        let Some((point, span)) = condition.and_then(|condition| condition.points.into_iter().next()) else {
            return Ok(None);
        };
        let value = graph.constant_value(point).filter(|value| point.is_real() && value.re.hi.is_finite());
        let mistake = Mistake::new(span, "a condition holds at an end, which must be a real number");
        value.map(|value| Some(value.re)).ok_or(Flaw { field: Field::Formula(Formula::ENDS[side]), mistake })
    };
    Ok(point(0)?.zip(point(1)?).map(<[Dd; 2]>::from))
}

/// What the conditions are worked out against.
pub struct Boundary<'a> {
    pub draft: &'a Draft,
    pub scope: &'a Scope,
    pub interval: [Dd; 2],
    pub d: Expr,
    pub exact: Option<[Expr; 3]>,
}

/// A condition with its numbers worked out.
#[derive(Clone, Copy)]
pub enum EndCondition {
    Linear(End),
    /// A formula in u and u' that vanishes.
    Nonlinear(Expr),
}

impl EndCondition {
    /// One that is nonlinear has no numbers yet.
    pub fn end(self) -> End {
        let undefined = real(f64::NAN);
        if let Self::Linear(end) = self {
            end
        } else {
            End { of_u: undefined, of_ux: undefined, value: undefined, d: undefined }
        }
    }

    pub fn formula(self, graph: &mut Graph) -> Expr {
        match self {
            Self::Linear(end) => combination([end.of_u, end.of_ux, end.value].map(|z| graph.number(z.re)), graph),
            Self::Nonlinear(formula) => formula,
        }
    }
}

impl Boundary<'_> {
    fn nonlinear(&self, side: usize, condition: &Condition, graph: &mut Graph) -> Checked<EndCondition> {
        let mut formula = combination([condition.of_u, condition.of_ux, condition.value], graph);
        if !condition.is_complete {
            let exact = self.exact.ok_or_else(|| self.draft.flaw(Field::Formula(Formula::ENDS[side]), NO_VALUE))?;
            let value = graph.substituted(formula, &Expr::UNKNOWN, &exact);
            formula = graph.difference(formula, value);
        }
        Ok(EndCondition::Nonlinear(graph.on_line(formula, 0, self.interval[side])))
    }

    pub fn end(&self, side: usize, graph: &mut Graph) -> Checked<EndCondition> {
        let (draft, formula, u) = (self.draft, Formula::ENDS[side], &self.scope.roles.unknown);
        let (field, name, [x, other]) =
            (Field::Formula(formula), formula.name(), [side, 1 - side].map(|k| self.interval[k]));
        let place = format!("{} = {}", self.scope.roles.coordinate, number(x.hi, 9));
        let from_exact =
            Condition { of_u: Expr::ONE, of_ux: Expr::ZERO, value: Expr::ZERO, is_complete: false, points: Vec::new() };
        let condition = condition(draft, side, self.scope, graph)?.unwrap_or(from_exact);
        let Condition { of_u, of_ux, value, is_complete, .. } = condition;
        for (point, span) in condition.points.iter().cloned() {
            let is_at = |end: Dd| {
                graph.constant_value(point).is_none_or(|point| (point - end).size() <= NEAR_END * (other - x).hi.abs())
            };
            if !is_at(x) {
                let why = if is_at(other) {
                    format!("; {}", refusal::ONE_END)
                } else {
                    "; move this point or that end".into()
                };
                return Err(Flaw { field, mistake: Mistake::new(span, format!("the {name} end is at {place}{why}")) });
            }
        }
        if [of_u, of_ux, value].iter().any(|&part| graph.depends_on_unknown(part)) {
            return self.nonlinear(side, &condition, graph);
        }
        let at_end = |expr: Expr, source: Formula, what: &str| {
            limit(&Program::compile(graph, &[expr]), x, (other - x).hi).ok_or_else(|| {
                let hint = "look for a division by zero, or a root of a negative number";
                draft.flaw(Field::Formula(source), format!("{what} is not finite at {place}; {hint}"))
            })
        };
        let (of_u, of_ux) = (at_end(of_u, formula, "this condition")?, at_end(of_ux, formula, "this condition")?);
        if of_u == ComplexDd::ZERO && of_ux == ComplexDd::ZERO {
            return Err(draft.flaw(field, format!("at {place} this condition says nothing about {u} or {u}'")));
        }
        let value = match (is_complete.then_some(value), self.exact) {
            (Some(value), _) => at_end(value, formula, "this condition")?,
            (None, Some([u, ux, _])) => {
                let terms = [(of_u, u, "exact"), (of_ux, ux, "the derivative of exact")];
                let terms = terms.into_iter().filter(|&(factor, ..)| factor != ComplexDd::ZERO);
                terms
                    .map(|(factor, expr, what)| Ok(factor * at_end(expr, Formula::Exact, what)?))
                    .sum::<Checked<ComplexDd>>()?
            }
            (None, None) if draft[formula].is_empty() => {
                let message = format!("`{name}` is missing; give a condition such as \"{u} = 0\", or `exact`");
                return Err(draft.flaw(field, message));
            }
            (None, None) => return Err(draft.flaw(field, NO_VALUE)),
        };
        // Only a condition on u' needs d at the end itself.
        let d = at_end(self.d, draft.source_of(Formula::D), "the coefficient of the second derivative")
            .or_else(|flaw| if of_ux == ComplexDd::ZERO { Ok(ComplexDd::ZERO) } else { Err(flaw) })?;
        Ok(EndCondition::Linear(End { of_u, of_ux, value, d }))
    }
}
