//! Folds the ways to write a derivative into tokens of their own: `du/dx`, `d^2/dx^2`, `d(k u')/dx`, `u_xx`.

use super::plane::operators;
use super::scope::Scope;
use super::tokens::{Derivation, Kind, Token, Tokens};
use super::{builtin, diff_calls};
use crate::support::error::Mistake;

/// Any other long name after `/d` is more likely a parameter that was forgotten.
const GREEK: [&str; 7] = ["theta", "phi", "xi", "eta", "rho", "zeta", "tau"];

/// The tokens with Leibniz's quotients and calls of `diff` folded. `dp/dx` stays a quotient if both are parameters.
pub fn fold_quotients<'a>(
    tokens: &Tokens<'a>,
    is_parameter: &dyn Fn(&str) -> bool,
    coordinate: Option<&str>,
) -> Result<Tokens<'a>, Mistake> {
    let mut folder = Folder { tokens: diff_calls::fold(tokens, is_parameter), is_parameter, coordinate };
    let mut at = 0;
    while at < folder.tokens.list.len() {
        folder.fold_at(at)?;
        at += 1;
    }
    Ok(folder.tokens)
}

/// The head of a name such as `u_xx`, and its subscript.
pub fn subscripted(name: &str) -> Option<(&str, &str)> {
    name.rsplit_once('_').filter(|(_, subscript)| !subscript.is_empty())
}

/// How many times a subscript repeats a coordinate, if that is all it does.
pub fn repetitions(subscript: &str, coordinate: &str) -> Option<usize> {
    let order = subscript.len() / coordinate.len().max(1);
    (order > 0 && subscript == coordinate.repeat(order)).then_some(order)
}

/// Folds quotients, and subscripts of the unknown or of a bracket. A parameter keeps its name, even if that is `else`.
pub fn fold<'a>(tokens: &Tokens<'a>, scope: &Scope) -> Result<Tokens<'a>, Mistake> {
    let coordinate = &scope.roles.coordinate;
    let folded = fold_quotients(tokens, &|name| scope.has_parameter(name), Some(coordinate))?;
    if scope.is_plane {
        return Ok(operators::fold(&folded, &|name| scope.defines(name), &|name| scope.is_unknown(name)));
    }
    let mut list: Vec<Token> = Vec::new();
    for token in folded.list {
        let follows_bracket = list.last().is_some_and(|last| last.nesting() < 0 && last.span.end == token.span.start);
        let name = token.name().filter(|name| !scope.defines(name)).unwrap_or_default();
        if name == "else" {
            list.push(Token::new(Kind::Else, token.span));
            continue;
        }
        let name = if scope.has_equation { name.into() } else { name.to_lowercase().replace("ux", "u_x") };
        let derivative = subscripted(&name).and_then(|(head, subscript)| {
            let (order, by) = [coordinate, "n"].into_iter().find_map(|by| Some((repetitions(subscript, by)?, by)))?;
            let has_operand = scope.is_unknown(head) || head.is_empty() && follows_bracket;
            has_operand.then(|| (head, Derivation { order, by: Some(by.into()) }))
        });
        let Some((head, derivation)) = derivative else {
            list.push(token);
            continue;
        };
        list.extend((!head.is_empty()).then(|| Token::new(Kind::Name(head.into()), token.span.clone())));
        list.push(Token::new(Kind::Postfix(derivation), token.span));
    }
    Ok(Tokens { text: tokens.text, list })
}

struct Folder<'a, 'b> {
    tokens: Tokens<'a>,
    is_parameter: &'b dyn Fn(&str) -> bool,
    coordinate: Option<&'b str>,
}

/// The lower half of a quotient.
struct Denominator {
    order: usize,
    by: String,
    /// The token after it.
    end: usize,
}

impl Folder<'_, '_> {
    fn name(&self, at: usize) -> Option<&str> {
        self.tokens.list.get(at)?.name()
    }

    /// The power that starts at a token, else 1, and the token after it.
    fn power(&self, at: usize) -> (usize, usize) {
        let kinds: Vec<&Kind> = self.tokens.list.iter().skip(at).take(4).map(|token| &token.kind).collect();
        match kinds[..] {
            [Kind::Superscript(order), ..] => (*order as usize, at + 1),
            [Kind::Symbol('^'), Kind::Number(order), ..] if order.is_integer() => (order.hi as usize, at + 2),
            [Kind::Symbol('^'), Kind::Symbol('{'), Kind::Number(order), Kind::Symbol('}')] if order.is_integer() => {
                (order.hi as usize, at + 4)
            }
            _ => (1, at),
        }
    }

    /// `/dx`, `/dx^2`, `/dx2` or `/d x`, from its stroke on.
    fn denominator(&self, at: usize) -> Option<Denominator> {
        let name = self.name(at + 1).filter(|_| self.tokens.list[at].is('/'))?;
        let (by, next) = match name.strip_prefix('d')? {
            "" => (self.name(at + 2)?, at + 3),
            by => (by, at + 2),
        };
        let (by, (order, end)) = match by.strip_suffix(['2', '3', '4']) {
            Some(head) if self.coordinate != Some(by) => (head, (by[head.len()..].parse().ok()?, next)),
            _ => (by, self.power(next)),
        };
        if matches!(by, "xdy" | "ydx") {
            return Some(Denominator { order: 2, by: by.into(), end });
        }
        let is_coordinate = by.chars().count() == 1 || GREEK.contains(&by) || self.coordinate == Some(by);
        (is_coordinate && order > 0).then(|| Denominator { order, by: by.into(), end })
    }

    /// Folds the quotient that starts at this token, if one does.
    fn fold_at(&mut self, first: usize) -> Result<(), Mistake> {
        let Some(rest) = self.name(first).and_then(|name| name.strip_prefix('d')) else { return Ok(()) };
        let is_defined = |name: &str| (self.is_parameter)(name) || builtin::function(name).is_some();
        let letters = rest.trim_start_matches(['2', '3', '4']);
        let (order, mut at) = match rest[..rest.len() - letters.len()].parse() {
            Ok(order) => (order, first + 1),
            Err(_) if rest.is_empty() => self.power(first + 1),
            Err(_) => (1, first + 1),
        };
        let mut operand = (!letters.is_empty()).then(|| letters.to_owned());
        // In `d du/dx`, the first d is a factor.
        if let (None, Some(name)) = (&operand, self.name(at).filter(|name| !name.starts_with('d'))) {
            (operand, at) = (Some(name.into()), at + 1);
        }
        let bracket = at..self.tokens.past_bracket(at).unwrap_or(at);
        let Some(Denominator { order: below, by, end }) = self.denominator(bracket.end) else { return Ok(()) };
        if [first, bracket.end + 1].iter().all(|&at| self.name(at).is_some_and(is_defined)) {
            return Ok(());
        }
        let list = &mut self.tokens.list;
        let span = list[first].span.start..list[end - 1].span.end;
        if order != below {
            return Err(Mistake::new(span, "the two halves of this derivative differ in order; write `d^2u/dx^2`"));
        }
        let derivation = Derivation { order, by: Some(by) };
        if operand.is_none() && bracket.is_empty() {
            let is_bracketed = first > 0 && list[first - 1].is('(') && list[end].is(')');
            let whole = if is_bracketed { first - 1..end + 1 } else { first..end };
            let span = list[whole.start].span.start..list[whole.end - 1].span.end;
            list.splice(whole, [Token::new(Kind::Prefix(derivation), span)]);
            return Ok(());
        }
        let mut folded: Vec<Token> = list[bracket.clone()].to_vec();
        match operand {
            // A bracket after the name holds a point, and belongs after the derivative: `du(0)/dx` is `u'(0)`.
            Some(name) => {
                let head = span.start..if bracket.is_empty() { span.end } else { list[bracket.start].span.start };
                let tokens = [Kind::Name(name), Kind::Postfix(derivation)].map(|kind| Token::new(kind, head.clone()));
                folded.splice(0..0, tokens);
            }
            None => folded.push(Token::new(Kind::Postfix(derivation), list[bracket.end].span.start..span.end)),
        }
        let last = folded.len() - 1;
        (folded[0].span.start, folded[last].span.end) = (span.start, span.end);
        list.splice(first..end, folded);
        Ok(())
    }
}
