//! Finds the unknown and the coordinate of an equation: the name that carries derivatives, and what they are by.

use std::ops::Range;

use super::leibniz::{fold_quotients, repetitions, subscripted};
use super::plane::Carriers;
use super::scope::Roles;
use super::tokens::{Kind, Tokens};
use super::{builtin, diff_calls, refusal};
use crate::support::error::Mistake;
use crate::support::text::excerpt;

/// One derivative, as it is written.
#[derive(Clone, Debug)]
pub struct Mark {
    /// Empty if it is of a bracket.
    pub of: String,
    pub order: usize,
    pub by: Option<String>,
    /// `u_xx` may also be a parameter that was forgotten.
    is_subscript: bool,
    /// Whether a number in brackets follows it, as in `u'(0)`.
    pub is_at_a_point: bool,
    span: Range<usize>,
}

impl Mark {
    /// Whether it is more likely a derivative than a name such as `T_a`.
    pub fn is_likely(&self) -> bool {
        !self.is_subscript || self.order > 1 || self.of.is_empty() || matches!(self.by.as_deref(), Some("x" | "t"))
    }
}

/// What is known of a problem's names before its equation is read.
pub struct Declared<'a> {
    pub is_parameter: &'a dyn Fn(&str) -> bool,
    pub coordinate: Option<&'a str>,
}

impl Declared<'_> {
    /// The derivatives in a text, but not those of parameters.
    pub fn marks(&self, tokens: &Tokens<'_>) -> Result<Vec<Mark>, Mistake> {
        let tokens = fold_quotients(tokens, self.is_parameter, self.coordinate)?;
        let name_at = |index: Option<usize>| index.and_then(|index| tokens.list.get(index)?.name());
        let mut marks = Vec::new();
        for (index, token) in tokens.list.iter().enumerate() {
            let (of, order, by) = match &token.kind {
                Kind::Postfix(derivation) => (name_at(index.checked_sub(1)), derivation.order, derivation.by.clone()),
                Kind::Prefix(derivation) => {
                    let of = name_at(Some(index + 1)).filter(|name| builtin::function(name).is_none());
                    (of.or(tokens.bracketed_name(index + 1)), derivation.order, derivation.by.clone())
                }
                Kind::Name(name) if !(self.is_parameter)(name) && token.modules.is_empty() => {
                    let Some((head, subscript)) = subscripted(name) else { continue };
                    let by = self.coordinate.filter(|by| subscript.starts_with(by));
                    let by = by.unwrap_or(&subscript[..subscript.ceil_char_boundary(1)]);
                    let is_mixed = ["xy", "yx", "xz", "xt", "tx"].contains(&subscript);
                    let (order, by) = match repetitions(subscript, by) {
                        Some(order) if by.starts_with(char::is_alphabetic) => (order, by),
                        None if is_mixed => (2, subscript.trim_matches('x')),
                        _ => continue,
                    };
                    (Some(head), order, Some(by.into()))
                }
                _ => continue,
            };
            let of = of.unwrap_or_default();
            // In `d/dx x` and `sin'(x)`, the parser has the better words.
            let is_called = builtin::function(of).is_some() && builtin::is_reserved(of)
                || of == "delta" && tokens.past_bracket(index + 1) > Some(index + 4);
            let of = if is_called || by.as_deref() == Some(of) { "" } else { of };
            if !(self.is_parameter)(of) {
                let is_number = |at: usize| matches!(tokens.list[at].kind, Kind::Number(_));
                let is_at_a_point = tokens.past_bracket(index + 1) == Some(index + 4) && is_number(index + 2);
                let is_subscript = matches!(token.kind, Kind::Name(_));
                let start = if of.is_empty() || is_subscript { index } else { index.saturating_sub(1) };
                let start = if matches!(token.kind, Kind::Prefix(_)) { index } else { start };
                let span = tokens.list[start].span.start..token.span.end;
                marks.push(Mark { of: of.into(), order, by, is_subscript, is_at_a_point, span });
            }
        }
        Ok(marks)
    }

    /// What the derivatives show of an equation that may be in the plane.
    pub fn carriers(&self, equation: &Tokens<'_>) -> Result<Carriers, Mistake> {
        Ok(Carriers::of(&fold_quotients(equation, self.is_parameter, self.coordinate)?, self.is_parameter))
    }

    pub fn roles_in_the_plane(&self, equation: &Tokens<'_>) -> Result<Roles, Mistake> {
        let why = match self.carriers(equation)? {
            Carriers { has_time: true, .. } => refusal::TIME,
            Carriers { unknown: Some(unknown), .. } => return Ok(Roles { unknown, ..Roles::default() }),
            _ => "this equation has no unknown: that is the name with derivatives, as in `-laplace(u) = 1`",
        };
        Err(Mistake::new(0..equation.text.len(), why))
    }

    /// `others` are the parameters and the conditions, which may name an unknown that the equation does not.
    pub fn roles(&self, equation: &Tokens<'_>, others: &[Tokens<'_>]) -> Result<Roles, Mistake> {
        let marks = self.marks(equation)?;
        let whole = 0..equation.text.len();
        let unknown = match carrier(&marks) {
            Some(mark) => mark.of.clone(),
            None => self.hidden_unknown(equation, others, &marks).ok_or_else(|| self.no_unknown(equation))?,
        };
        let named = self.named_coordinate(&marks, &unknown)?;
        let coordinate = named.or_else(|| self.argument(equation, &unknown)).unwrap_or("x").to_owned();
        if let Some(other) = marks.iter().find(|mark| !mark.is_subscript && !mark.of.is_empty() && mark.of != unknown) {
            let glued = |name: &str, last: &str| {
                let first = name
                    .strip_suffix(last)
                    .filter(|first| *first == coordinate || *first == unknown || (self.is_parameter)(first))?;
                Some(format!("unknown name `{}`; did you mean `{first} {last}`?", excerpt(name)))
            };
            let (one, two) = (excerpt(&unknown), excerpt(&other.of));
            let system = || format!("both `{one}` and `{two}` have derivatives, but {}", refusal::SYSTEM);
            let message = glued(&unknown, &other.of).or_else(|| glued(&other.of, &unknown)).unwrap_or_else(system);
            if other.of != coordinate {
                return Err(Mistake::new(other.span.clone(), message));
            }
        }
        if unknown == coordinate {
            let message = format!("`{unknown}` cannot be both the unknown and the coordinate; add `coordinate = t`");
            return Err(Mistake::new(carrier(&marks).map_or(whole, |mark| mark.span.clone()), message));
        }
        Ok(Roles { unknown, coordinate })
    }

    fn no_unknown(&self, equation: &Tokens<'_>) -> Mistake {
        let unfolded = diff_calls::fold(equation, self.is_parameter);
        match unfolded.names().find(|&(name, _)| name == "diff" && !(self.is_parameter)(name)) {
            Some((_, span)) => Mistake::new(span, refusal::DIFF),
            None => Mistake::new(0..equation.text.len(), NO_UNKNOWN),
        }
    }

    /// Where only brackets and parameters carry derivatives, as in `(r u)''`, or `q' = 1` with `q = -k T'`.
    fn hidden_unknown(&self, equation: &Tokens<'_>, others: &[Tokens<'_>], marks: &[Mark]) -> Option<String> {
        let elsewhere: Vec<Mark> = others.iter().flat_map(|tokens| self.marks(tokens).unwrap_or_default()).collect();
        if let Some(mark) = carrier(&elsewhere) {
            return Some(mark.of.clone());
        }
        let is_coordinate = |name: &str| name == "x" || marks.iter().any(|mark| mark.by.as_deref() == Some(name));
        let is_free = |name: &&str| {
            let is_built_in = builtin::function(name).is_some() || builtin::constant(name).is_some() || *name == "i";
            !(is_built_in || is_coordinate(name) || (self.is_parameter)(name) || self.coordinate == Some(name))
        };
        let folded = fold_quotients(equation, self.is_parameter, self.coordinate).ok()?;
        let free: Vec<&str> = folded.names().map(|(name, _)| name).filter(is_free).collect();
        let is_used = |name: &&&str| others.iter().any(|tokens| tokens.names().any(|(used, _)| used == **name));
        let is_primed_parameter = marks.is_empty() && folded.list.iter().any(|t| matches!(t.kind, Kind::Postfix(_)));
        let first = free.first().filter(|_| !is_primed_parameter);
        // `u^(4)` is refused as a higher order.
        let has_derivative = !marks.is_empty() || is_primed_parameter || equation.text.contains("^(");
        free.iter().find(is_used).or(first).filter(|_| has_derivative).map(|&name| name.into())
    }

    /// The coordinate that is declared, or that the derivatives agree on.
    fn named_coordinate<'a>(&'a self, marks: &'a [Mark], unknown: &str) -> Result<Option<&'a str>, Mistake> {
        let of_unknown = || marks.iter().filter(|mark| mark.of == unknown || mark.of.is_empty());
        let has_primes = of_unknown().any(|mark| mark.by.is_none());
        let by_quotient = marks.iter().filter(|mark| !mark.is_subscript).find_map(|mark| mark.by.as_deref());
        let is_sure = |mark: &&Mark| mark.order > 1 || mark.of.is_empty();
        let by_subscript = of_unknown().filter(is_sure).find_map(|mark| mark.by.as_deref()).filter(|_| !has_primes);
        let named = self.coordinate.or(by_quotient).or(by_subscript);
        // Beside d/dt, primes are by x.
        let coordinate = named.filter(|&by| self.coordinate.is_some() || !(by == "t" && has_primes)).unwrap_or("x");
        for mark in marks {
            let Some(by) = mark.by.as_deref().filter(|&by| by != coordinate) else { continue };
            let is_derivative =
                !mark.is_subscript || mark.of == unknown && (by == "t" || is_sure(&mark) && "xyz".contains(by));
            if is_derivative {
                let is_time = by == "t" || coordinate == "t";
                return Err(Mistake::new(
                    mark.span.clone(),
                    if is_time { refusal::TIME } else { refusal::SEVERAL_COORDINATES },
                ));
            }
        }
        Ok(named)
    }

    /// The `t` of `y''(t) + y(t)`, if the unknown has that argument everywhere.
    fn argument<'a>(&self, equation: &'a Tokens<'_>, unknown: &str) -> Option<&'a str> {
        let list = &equation.list;
        let mut arguments = (0..list.len()).filter(|&index| list[index].name() == Some(unknown)).map(|index| {
            let bracket = index + 1 + usize::from(matches!(list[index + 1].kind, Kind::Postfix(_)));
            equation.bracketed_name(bracket).filter(|_| equation.is_attached(bracket))
        });
        let first = arguments.next()??;
        let is_free = !(self.is_parameter)(first) && !builtin::is_reserved(first);
        (is_free && arguments.all(|argument| argument == Some(first))).then_some(first)
    }
}

const NO_UNKNOWN: &str = "this equation has no unknown: that is the name with derivatives, as in `-u'' + u = x`, and \
                          it cannot be a parameter too";

/// The derivative that shows the unknown most surely: not a mere subscript, and of the highest order.
fn carrier(marks: &[Mark]) -> Option<&Mark> {
    let has_bracket = marks.iter().any(|mark| mark.of.is_empty() && mark.is_subscript);
    let named = marks.iter().filter(|mark| !mark.of.is_empty() && (mark.is_likely() || has_bracket));
    named.rev().max_by_key(|mark| (!mark.is_subscript, mark.order))
}
