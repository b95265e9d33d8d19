//! Folds the derivatives of computer algebra: `diff(k u, x, 2)`, `u.diff(x)`, `Derivative(u, (x, 2))`,
//! `D[u[x], {x, 2}]`.
//!
//! A call must name what it differentiates by, since MATLAB's `diff(y)` and NumPy's take differences of an array.

use std::ops::Range;

use super::builtin;
use super::lexer::is_sympy;
use super::tokens::{Derivation, Kind, Token, Tokens, is_both_coordinates};

/// The tokens with each such call as its operand and one [`Kind::Postfix`] for each variable. Other calls stay.
pub fn fold<'a>(tokens: &Tokens<'a>, is_parameter: &dyn Fn(&str) -> bool) -> Tokens<'a> {
    let mut tokens = tokens.clone();
    // From the right, so that inner calls come first.
    for at in (0..tokens.list.len()).rev() {
        if let Some((whole, folded)) = call(&tokens, at, is_parameter) {
            tokens.list.splice(whole, folded);
        }
    }
    tokens
}

/// The tokens of the call whose name stands here, and what takes their place.
fn call(tokens: &Tokens<'_>, at: usize, is_parameter: &dyn Fn(&str) -> bool) -> Option<(Range<usize>, Vec<Token>)> {
    let list = &tokens.list;
    let Token { kind: Kind::Name(name), modules, span } = list.get(at)? else { return None };
    let is_method = at > 0 && list[at - 1].is('.');
    let is_free = is_method || is_sympy(modules) || modules.is_empty() && !is_parameter(name);
    if !is_free || !(name == "diff" || name == "Derivative" || name == "D" && list[at + 1].is('[')) {
        return None;
    }
    let end = tokens.past_bracket(at + 1).filter(|&end| is_pair(&list[at + 1], &list[end - 1]))?;
    let (arguments, close) = (arguments(&list[at + 2..end - 1]), list[end - 1].span.clone());
    let postfixes = |derivations: Vec<Derivation>| {
        derivations.into_iter().map(|derivation| Token::new(Kind::Postfix(derivation), close.clone()))
    };
    if is_method {
        let (dot, derivations) = (at - 1, derivations(&arguments, is_parameter)?);
        // In `u(x).diff(x)`, it is u that carries the derivative.
        let is_argument = |&open: &usize| {
            tokens.is_attached(open) && plain_function(&list[open - 1..dot], derivations[0].by.as_deref()).is_some()
        };
        let first = (dot.saturating_sub("(x,y)".len())..dot).find(is_argument).unwrap_or(dot);
        return Some((first..end, postfixes(derivations).collect()));
    } else if tokens.has_both_coordinates(at + 1) {
        // That is how a parameter of this name is defined.
        return None;
    }
    let operand = Some(arguments[0]).filter(|operand| !operand.is_empty())?;
    let derivations = derivations(&arguments[1..], is_parameter)?;
    let mut folded = if let Some(function) = plain_function(operand, derivations[0].by.as_deref()) {
        vec![Token::new(Kind::Name(function.into()), span.start..operand[0].span.end)]
    } else {
        let open = Token::new(Kind::Symbol('('), span.start..list[at + 1].span.end);
        [&[open], operand, &[Token::new(Kind::Symbol(')'), close.start..close.start)]].concat()
    };
    folded.extend(postfixes(derivations));
    Some((at..end, folded))
}

/// Whether the [`Kind::Postfix`] at this index came from a call. Those alone stand in the place of a closing bracket.
pub fn is_folded_call(tokens: &Tokens<'_>, index: usize) -> bool {
    matches!(tokens.source(index), ")" | "]" | "}")
}

fn is_pair(open: &Token, close: &Token) -> bool {
    open.closing().is_some_and(|bracket| close.is(bracket))
}

/// Cut at the commas outside brackets.
fn arguments(inside: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    let divides = |token: &Token| {
        depth += token.nesting();
        depth == 0 && token.is(',')
    };
    inside.split(divides).collect()
}

/// The u of `u`, of `u(x, y)`, or of `u(t)` if the derivative is by t.
fn plain_function<'a>(operand: &'a [Token], by: Option<&str>) -> Option<&'a str> {
    let is_plain = match &operand[1..] {
        [] => true,
        [open, argument, close] => is_pair(open, close) && argument.name() == by,
        bracket @ [open, .., close] => is_pair(open, close) && is_both_coordinates(bracket),
        _ => false,
    };
    operand[0].name().filter(|name| is_plain && builtin::function(name).is_none())
}

/// Of `x`, `x, x`, `x, 2` or `(x, 2)`, and several of those. MATLAB's `diff(y, n)` has an order, not a variable.
fn derivations(arguments: &[&[Token]], is_parameter: &dyn Fn(&str) -> bool) -> Option<Vec<Derivation>> {
    let (mut rest, mut all) = (arguments, Vec::new());
    while !rest.is_empty() {
        let (variable, order, taken) = match rest {
            [[variable], [order], ..] if order.name().is_none() => (variable, Some(order), 2),
            [[variable], ..] => (variable, None, 1),
            [[open, variable, comma, order, close], ..] if is_pair(open, close) && comma.is(',') => {
                (variable, Some(order), 1)
            }
            _ => return None,
        };
        let order = match order.map(|order| &order.kind) {
            None => 1,
            Some(Kind::Number(order)) if order.is_integer() && order.hi >= 1.0 => order.hi as usize,
            Some(_) => return None,
        };
        let by = variable.name().filter(|name| !is_parameter(name))?;
        match all.last_mut() {
            Some(Derivation { order: before, by: Some(same) }) if same == by => *before = order.saturating_add(*before),
            _ => all.push(Derivation { order, by: Some(by.into()) }),
        }
        rest = &rest[taken..];
    }
    (!all.is_empty()).then_some(all)
}
