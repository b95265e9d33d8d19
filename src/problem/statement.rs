//! A problem in words that a person would write.

use std::fmt;

use super::{Draft, Field, Formula};
use crate::notation::{Canonical, Known, Phrase, Roles, Scope, read};

#[derive(Clone, Debug)]
pub struct Statement {
    /// As it was written, or put together from d, b, r and f.
    pub equation: String,
    /// Each with its end, as in `u(0) = 1`. On a rectangle, each with its sides, and then the ranges of x and y.
    pub conditions: Vec<String>,
    /// The formulas of d, b, r and f. One that `exact` supplies is left out.
    pub coefficients: [Option<String>; 4],
    /// What a nonlinear flux has beside d u'.
    pub g: Option<String>,
    /// What the equation was divided by to get those.
    pub divisor: Option<String>,
}

impl Statement {
    /// `ends` are those of the interval, as text. `has_f` is false if f is derived from `exact`.
    pub(super) fn new(
        draft: &Draft,
        form: &Canonical,
        has_f: bool,
        ends: &[String; 2],
        scope: &Scope,
        varies: bool,
    ) -> Self {
        let condition = |side: usize| {
            let tokens = draft.tokens(Field::Formula(Formula::ENDS[side])).ok();
            match tokens.map(|tokens| (read::at_point(&tokens, &ends[side], scope), tokens.equals_signs().is_empty())) {
                Some((text, false)) => text,
                Some((text, true)) if !text.is_empty() => format!("{text} from exact"),
                _ => format!("{}({}) from exact", scope.roles.unknown, ends[side]),
            }
        };
        let equation = draft.written_equation().unwrap_or_else(|| {
            let f = if has_f { draft.written(Formula::F).trim().trim_end_matches(';') } else { "f" };
            format!("{} = {f}", left_side(form, varies, &scope.roles))
        });
        let text = |known: &Known| Some(known.phrase.to_string());
        Self {
            equation,
            conditions: [0, 1].map(condition).into(),
            coefficients: [text(&form.d), text(&form.b), text(&form.r), text(&form.f).filter(|_| has_f)],
            g: text(&form.g).filter(|_| !form.g.is_zero()),
            divisor: form.divisor.as_ref().and_then(text),
        }
    }
}

/// Without the terms that vanish. `varies` says whether d does.
fn left_side(Canonical { d, b, r, .. }: &Canonical, varies: bool, Roles { unknown: u, .. }: &Roles) -> Phrase {
    let first =
        if varies { d.phrase.before(&format!("{u}'")).wrapped("(", ")'") } else { d.phrase.before(&format!("{u}''")) };
    let others = [(b, format!("{u}'")), (r, u.clone())].into_iter().filter(|(factor, _)| !factor.is_zero());
    others.fold(first, |sum, (factor, operand)| sum.plus(&factor.phrase.before(&operand)))
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.equation, self.conditions.join("; "))
    }
}
