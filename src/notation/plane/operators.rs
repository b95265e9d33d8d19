//! The ways to write a derivative in the plane: `u_xy`, `Δu`, `∇·(k ∇u)`, `div(k grad u)`. And which name they are of.

use crate::notation::builtin;
use crate::notation::syntax::Operator;
use crate::notation::tokens::{Derivation, Kind, Token, Tokens};

const NAMES: [(&[&str], Operator); 3] = [
    (&["Δ", "laplace", "laplacian", "Laplacian", "Laplace"], Operator::Laplacian),
    (&["div", "nabla_div", "Div"], Operator::Divergence),
    (&["grad", "∇", "nabla", "nabla_grad", "Grad"], Operator::Gradient),
];

pub fn named(name: &str) -> Option<Operator> {
    NAMES.iter().find(|(names, _)| names.contains(&name)).map(|&(_, operator)| operator)
}

/// What a derivation is by, as the operators that make it up.
pub fn of_derivation(Derivation { order, by }: &Derivation) -> Option<Vec<Operator>> {
    let single = match by.as_deref()? {
        "xdy" | "ydx" => return Some(vec![Operator::Partial(0), Operator::Partial(1)]),
        "x" => Operator::Partial(0),
        "y" => Operator::Partial(1),
        "n" => Operator::Normal,
        other => named(other)?,
    };
    Some(vec![single; (*order).min(3)])
}

/// The head and the subscript of a name such as `u_xy`.
fn subscripted(name: &str) -> Option<(&str, &str)> {
    let is_derivative = |subscript: &str| subscript == "n" || subscript.chars().all(|c| matches!(c, 'x' | 'y'));
    name.rsplit_once('_').filter(|(_, subscript)| !subscript.is_empty() && is_derivative(subscript))
}

fn derivation(by: &str) -> Derivation {
    Derivation { order: 1, by: Some(by.into()) }
}

/// Folds operators and subscripts into tokens of their own. A name that is defined stays as it is.
pub fn fold<'a>(
    tokens: &Tokens<'a>,
    is_defined: &dyn Fn(&str) -> bool,
    is_unknown: &dyn Fn(&str) -> bool,
) -> Tokens<'a> {
    let (mut list, mut at) = (Vec::<Token>::new(), 0);
    while let Some(token) = tokens.list.get(at) {
        at += 1;
        let (name, span) = (token.name().filter(|name| !is_defined(name)).unwrap_or_default(), token.span.clone());
        let follows_bracket = list.last().is_some_and(|last| last.nesting() < 0 && last.span.end == span.start);
        let glued = name
            .strip_prefix('u')
            .filter(|rest| is_unknown("u") && !rest.contains('_'))
            .map(|rest| format!("u_{rest}"));
        let has_operand =
            |&(head, _): &(&str, &str)| is_unknown(head) || is_defined(head) || head.is_empty() && follows_bracket;
        if named(name).is_some() {
            let (by, taken) = if matches!(name, "∇" | "nabla") { after_nabla(tokens, at) } else { (name, 0) };
            at += taken;
            list.push(Token::new(Kind::Prefix(derivation(by)), span.start..tokens.list[at - 1].span.end));
        } else if let Some(operand) = name.strip_prefix('Δ').filter(|operand| is_unknown(operand)) {
            let kinds = [Kind::Prefix(derivation("Δ")), Kind::Name(operand.into())];
            list.extend(kinds.map(|kind| Token::new(kind, span.clone())));
        } else if let Some((head, subscript)) = subscripted(glued.as_deref().unwrap_or(name)).filter(has_operand) {
            list.extend((!head.is_empty()).then(|| Token::new(Kind::Name(head.into()), span.clone())));
            list.extend(
                subscript.chars().map(|by| Token::new(Kind::Postfix(derivation(&by.to_string())), span.clone())),
            );
        } else {
            list.push(if name == "else" { Token::new(Kind::Else, span) } else { token.clone() });
        }
    }
    Tokens { text: tokens.text, list }
}

/// Which operator ∇ starts, and how many further tokens belong to it.
fn after_nabla(tokens: &Tokens<'_>, at: usize) -> (&'static str, usize) {
    match &tokens.list[at].kind {
        Kind::Superscript(2.0) => ("Δ", 1),
        Kind::Symbol('^') if tokens.source(at + 1) == "2" => ("Δ", 2),
        Kind::Symbol('*') => ("div", 1),
        _ if tokens.source(at) == ".(" => ("div", 0),
        _ => ("grad", 0),
    }
}

/// What the derivatives of an equation show. Its Leibniz quotients are folded already.
pub struct Carriers {
    /// The name that most surely is the unknown.
    pub unknown: Option<String>,
    /// Whether it has a second derivative by y beside one by x, or an operator of the plane.
    pub is_plane: bool,
    pub has_time: bool,
}

impl Carriers {
    pub fn of(tokens: &Tokens<'_>, is_defined: &dyn Fn(&str) -> bool) -> Self {
        let is_free = |name: &str| {
            !name.is_empty() && !matches!(name, "x" | "y") && !builtin::is_reserved(name) && named(name).is_none()
        };
        let list = fold(tokens, is_defined, &is_free).list;
        let (mut carriers, mut orders, mut has_operator) = (Vec::new(), [0; 2], false);
        for (at, token) in list.iter().enumerate() {
            let (Kind::Postfix(derivation) | Kind::Prefix(derivation)) = &token.kind else { continue };
            let operators = of_derivation(derivation).unwrap_or_default();
            for operator in &operators {
                match *operator {
                    Operator::Partial(axis) => orders[axis] += 1,
                    Operator::Normal => {}
                    _ => has_operator = true,
                }
            }
            let is_postfix = |token: &&Token| matches!(token.kind, Kind::Postfix(_));
            let (operand, order) = if is_postfix(&token) {
                (list[..at].last(), operators.len() + list[at + 1..].iter().take_while(is_postfix).count())
            } else {
                let order = if operators == [Operator::Laplacian] {
                    2
                } else {
                    usize::from(operators != [Operator::Divergence])
                };
                (list[at + 1..].iter().find(|token| token.nesting() == 0), order)
            };
            let name = operand.and_then(Token::name).filter(|name| is_free(name));
            carriers.extend(name.map(|name| (order > 0, order > 1, !is_defined(name), name == "u", name)));
        }
        // In `laplace((1 + x) u)`, no name stands beside the operator.
        let undefined = list
            .iter()
            .filter_map(Token::name)
            .filter(|name| is_free(name) && !is_defined(name) && builtin::function(name).is_none());
        let hidden = undefined.rev().max_by_key(|&name| name == "u").filter(|_| has_operator || orders[1] > 1);
        let carrier = carriers.into_iter().max().map(|(.., name)| name);
        let unknown = carrier.filter(|name| !is_defined(name)).or(hidden).or(carrier).map(str::to_owned);
        let by_time = |token: &Token| match &token.kind {
            Kind::Postfix(derivation) | Kind::Prefix(derivation) => derivation.by.as_deref() == Some("t"),
            Kind::Name(name) => name
                .rsplit_once('_')
                .is_some_and(|(head, by)| Some(head) == unknown.as_deref() && by.starts_with('t') && !is_defined(name)),
            _ => false,
        };
        let is_primed = |[of, mark]: &[Token; 2]| {
            matches!(mark.kind, Kind::Postfix(Derivation { by: None, .. })) && !of.name().is_some_and(is_defined)
        };
        let has_primes = list.array_windows().any(is_primed);
        let is_plane = !has_primes && (has_operator || orders[0] > 0 && orders[1] > 1);
        Self { has_time: list.iter().any(by_time), unknown, is_plane }
    }
}
