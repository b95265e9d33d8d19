//! A recursive-descent parser that builds a formula, or a linear end condition, straight into the graph.

use std::collections::HashMap;
use std::ops::Range;

use super::builtin::{self, Function};
use super::cursor::Cursor;
use super::lexer::{Kind, Tokens};
use super::linear::Linear;
use super::nodes::Id;
use super::{Expr, Graph};
use crate::error::Mistake;
use crate::scalar::Unary;
use crate::sort::sort_by;
use crate::text::{excerpt, suggestion};

const MAX_DEPTH: usize = 200;

/// The parameters that a formula may use.
pub type Scope = HashMap<String, Expr>;

type Parsed<T> = Result<T, Mistake>;

/// `u * of_u + u' * of_ux = value`.
pub struct Condition {
    pub of_u: Expr,
    pub of_ux: Expr,
    /// Absent if the text has no `=`.
    pub value: Option<Expr>,
    /// The points at which the text takes u, as in `u(1)`.
    pub points: Vec<(Expr, Range<usize>)>,
}

pub fn parse(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<Expr> {
    let mut parser = Parser { cursor: Cursor { tokens, at: 0 }, scope, graph, depth: 0, points: None };
    let Linear([value, ..]) = parser.sum()?;
    parser.finish()?;
    Ok(value)
}

pub fn parse_condition(tokens: &Tokens<'_>, scope: &Scope, graph: &mut Graph) -> Parsed<Condition> {
    let mut parser = Parser { cursor: Cursor { tokens, at: 0 }, scope, graph, depth: 0, points: Some(Vec::new()) };
    let left = parser.sum()?;
    let right = if parser.cursor.eat('=') { Some(parser.sum()?) } else { None };
    parser.finish()?;
    let points = parser.points.unwrap_or_default();
    let Linear([rest, of_u, of_ux]) = left.zip(right.unwrap_or(Expr::ZERO.into()), |a, b| graph.difference(a, b));
    let whole = 0..tokens.text.len();
    if of_u == Expr::ZERO && of_ux == Expr::ZERO {
        return Err(Mistake::new(whole, "an end condition needs u or u', as in `u = 0` or `u' = 1`"));
    }
    if right.is_none() && rest != Expr::ZERO {
        return Err(Mistake::new(whole, "this condition has a term without u, so it needs an `=`"));
    }
    Ok(Condition { of_u, of_ux, value: right.map(|_| graph.negated(rest)), points })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    scope: &'a Scope,
    graph: &'a mut Graph,
    depth: usize,
    /// Present while an end condition is parsed.
    points: Option<Vec<(Expr, Range<usize>)>>,
}

impl Parser<'_> {
    fn known(&self, value: Linear, first: usize) -> Parsed<Expr> {
        value.known().ok_or_else(|| self.cursor.mistake_since(first, "an end condition must be linear in u and u'"))
    }

    fn finish(&self) -> Parsed<()> {
        if self.cursor.peek().kind == Kind::End { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Mistake {
        let found = self.cursor.quote(self.cursor.at, self.cursor.at);
        let message = match self.cursor.peek().kind {
            Kind::End if self.cursor.at == 0 => "the formula is empty".into(),
            Kind::End => format!("something must follow `{}`", self.cursor.quote(self.cursor.at - 1, self.cursor.at)),
            Kind::Symbol(',') if self.cursor.is_decimal_comma(self.cursor.at) => {
                self.cursor.decimal_comma(self.cursor.at)
            }
            Kind::Symbol(',') if self.depth == 0 => "a formula has one value, and cannot be a list".into(),
            Kind::Symbol(')' | ']' | '}') if self.depth == 0 => format!("`{found}` closes no bracket"),
            Kind::Symbol('<' | '>' | '≤' | '≥' | '≠') => "a comparison belongs in `if(x < 1/2, a, b)`".into(),
            Kind::Symbol('=') if self.points.is_none() => "write the formula alone, without a name and `=`".into(),
            Kind::Symbol('|') => "write `abs(x)` for |x|".into(),
            Kind::Symbol('\'') => "only u takes a prime, once, and only in an end condition".into(),
            Kind::Number(_) => format!("an operator is missing before `{found}`"),
            _ => format!("`{found}` is out of place here"),
        };
        Mistake::new(self.cursor.peek().span.clone(), message)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(self
                .cursor
                .mistake_since(self.cursor.at - 1, format!("a formula may be nested at most {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let value = inner(self)?;
        self.depth -= 1;
        Ok(value)
    }

    fn sum(&mut self) -> Parsed<Linear> {
        let mut total = self.product()?;
        loop {
            let operation = if self.cursor.eat('+') {
                Graph::sum
            } else if self.cursor.eat('-') {
                Graph::difference
            } else {
                return Ok(total);
            };
            let term = self.product()?;
            total = total.zip(term, |a, b| operation(self.graph, a, b));
        }
    }

    /// Refuses the factor at hand, which could belong to the operand that starts at `operand` or stand beside it.
    fn ambiguous(&mut self, first: usize, operand: usize) -> Mistake {
        let factor = self.cursor.at;
        if let Err(mistake) = self.nested(Self::power) {
            return mistake;
        }
        let (left, right) = (self.cursor.quote(first, factor), self.cursor.quote(factor, self.cursor.at));
        let inside = format!("{}({}*{right})", self.cursor.quote(first, operand), self.cursor.quote(operand, factor));
        let whole = self.cursor.quote(first, self.cursor.at);
        self.cursor.mistake_since(first, format!("`{whole}` is ambiguous; write `({left})*{right}` or `{inside}`"))
    }

    fn product(&mut self) -> Parsed<Linear> {
        let first = self.cursor.at;
        let mut total = self.signed()?;
        loop {
            if self.cursor.eat('/') {
                let operand = self.cursor.at;
                let divisor = self.signed()?;
                if self.cursor.starts_factor() {
                    return Err(self.ambiguous(first, operand));
                }
                let divisor = self.known(divisor, first)?;
                total = total.scale(|term| self.graph.quotient(term, divisor));
            } else if self.cursor.eat('*') || self.cursor.starts_factor() {
                let next = self.signed()?;
                let (factor, rest) = match total.known() {
                    Some(factor) => (factor, next),
                    None => (self.known(next, first)?, total),
                };
                total = rest.scale(|term| self.graph.product(factor, term));
            } else {
                return Ok(total);
            }
        }
    }

    fn signed(&mut self) -> Parsed<Linear> {
        let mut negative = false;
        while let Some(sign) = ['+', '-'].into_iter().find(|&sign| self.cursor.eat(sign)) {
            negative ^= sign == '-';
        }
        let value = self.power()?;
        Ok(if negative { value.scale(|term| self.graph.negated(term)) } else { value })
    }

    fn power(&mut self) -> Parsed<Linear> {
        let first = self.cursor.at;
        let base = self.atom()?;
        let exponent = if let Kind::Superscript(n) = self.cursor.peek().kind {
            self.cursor.at += 1;
            self.graph.number(n)
        } else if self.cursor.eat('^') {
            let operand = self.cursor.at;
            let exponent = self.nested(Self::signed)?;
            // A bracketed exponent has a clear end, and so has the 2 in `x^2 sin(x)`. The one in `e^2 x` has not.
            let last = &self.cursor.tokens.list[self.cursor.at - 1];
            let spaced_number = matches!(self.cursor.tokens.list[operand].kind, Kind::Number(_))
                && last.span.end < self.cursor.peek().span.start
                && self.cursor.quote(first, operand - 1) != "e";
            let closed = matches!(last.kind, Kind::Symbol(')' | ']' | '}'));
            if self.cursor.starts_factor() && !spaced_number && !closed {
                return Err(self.ambiguous(first, operand));
            }
            self.known(exponent, first)?
        } else {
            return Ok(base);
        };
        let base = self.known(base, first)?;
        Ok(self.graph.power(base, exponent).into())
    }

    fn atom(&mut self) -> Parsed<Linear> {
        let first = self.cursor.at;
        match &self.cursor.peek().kind {
            Kind::Number(value) => {
                self.cursor.at += 1;
                Ok(self.graph.number(*value).into())
            }
            Kind::Name(name) => {
                self.cursor.at += 1;
                self.name(name)
            }
            Kind::Symbol('(' | '[' | '{') => self.bracketed(Self::sum),
            Kind::Symbol('√') => {
                self.cursor.at += 1;
                let value = self.nested(Self::atom)?;
                if self.cursor.starts_factor()
                    && !matches!(self.cursor.tokens.list[self.cursor.at - 1].kind, Kind::Symbol(_))
                {
                    return Err(self.ambiguous(first, first + 1));
                }
                let value = self.known(value, first)?;
                Ok(self.graph.apply(Unary::Sqrt, value).into())
            }
            _ => Err(self.unexpected()),
        }
    }

    fn bracketed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let open = self.cursor.at;
        let close = self.cursor.opens_bracket().ok_or_else(|| self.unexpected())?;
        self.cursor.at += 1;
        self.nested(|parser| {
            let value = inner(parser)?;
            match parser.cursor.peek().kind {
                _ if parser.cursor.eat(close) => Ok(value),
                Kind::End => Err(Mistake::new(parser.cursor.span(open, open), "this bracket is never closed")),
                _ => Err(parser.unexpected()),
            }
        })
    }

    fn name(&mut self, name: &str) -> Parsed<Linear> {
        let first = self.cursor.at - 1;
        if let Some(&value) = self.scope.get(name) {
            if self.cursor.opens_bracket().is_some()
                && self.cursor.peek().span.start == self.cursor.span(first, first).end
                && self.graph.constant_value(value).is_none()
            {
                let message = format!("`{name}` takes no argument; write `{name}` alone, or `{name}*(…)` to multiply");
                return Err(self.cursor.mistake_since(first, message));
            }
            return Ok(value.into());
        }
        if let Some(value) = builtin::constant(self.graph, name) {
            return Ok(value.into());
        }
        if self.cursor.tokens.is_python_j(first) {
            return Ok(Expr::I.into());
        }
        if let Some(function) = builtin::function(name) {
            if self.cursor.opens_bracket().is_none() {
                return Err(self
                    .cursor
                    .mistake_since(first, format!("`{name}` needs its argument in brackets: `{name}(x)`")));
            }
            return self.call(function, first).map(Linear::from);
        }
        let unknown = ["u", "u_x", "ux"].iter().position(|u| u.eq_ignore_ascii_case(name));
        match unknown {
            Some(order) if self.points.is_some() => self.unknown(order > 0),
            Some(_) => {
                Err(self.cursor.mistake_since(first, "u may appear only in the end conditions; the equation is linear"))
            }
            None => Err(self.cursor.mistake_since(first, self.unknown_name(name))),
        }
    }

    /// `u`, `u'` or `u_x`, perhaps with the point at which it is taken.
    fn unknown(&mut self, is_derivative: bool) -> Parsed<Linear> {
        let is_derivative = is_derivative || self.cursor.eat('\'');
        if self.cursor.opens_bracket().is_some() {
            let first = self.cursor.at;
            let point = self.bracketed(Self::sum)?;
            let point = (self.known(point, first)?, self.cursor.span(first, self.cursor.at));
            self.points.get_or_insert_default().push(point);
        }
        let mut value = Linear::from(Expr::ZERO);
        value.0[1 + usize::from(is_derivative)] = Expr::ONE;
        Ok(value)
    }

    fn unknown_name(&self, name: &str) -> String {
        let mut known: Vec<&str> = self.scope.keys().map(String::as_str).collect();
        sort_by(&mut known, Ord::cmp);
        known.extend(builtin::names());
        let shown = excerpt(name);
        let glued = known.iter().filter(|first| builtin::function(first).is_none()).find_map(|&first| {
            let rest = name.strip_prefix(first)?;
            known.contains(&rest).then(|| format!("; did you mean `{first}*{rest}`?"))
        });
        let hint = glued.unwrap_or_else(|| suggestion(name, known));
        let hint =
            if hint.is_empty() && self.cursor.opens_bracket().is_none() { "; define it as a parameter" } else { &hint };
        format!("unknown name `{shown}`{hint}")
    }

    fn call(&mut self, function: Function, first: usize) -> Parsed<Expr> {
        let arguments = self.bracketed(|parser| {
            let mut arguments =
                vec![if function == Function::If { parser.test()?.into() } else { parser.argument()? }];
            while parser.cursor.eat(',') {
                arguments.push(parser.argument()?);
            }
            Ok(arguments)
        })?;
        let decimal_comma = (first..self.cursor.at).find(|&index| self.cursor.is_decimal_comma(index));
        let graph = &mut *self.graph;
        Ok(match (function, &arguments[..]) {
            (Function::Analytic(function), &[z]) => graph.apply(function, z),
            (Function::Abs, &[z]) => graph.modulus(z),
            (Function::Log10, &[z]) => {
                let ten = graph.number(10.0);
                let [log, unit] = [z, ten].map(|z| graph.apply(Unary::Ln, z));
                graph.quotient(log, unit)
            }
            (Function::Pow, &[z, w]) => graph.power(z, w),
            (Function::Min | Function::Max, &[a, b]) => {
                let test = self.less(a, b, first)?;
                if function == Function::Min { self.graph.choose(test, a, b) } else { self.graph.choose(test, b, a) }
            }
            (Function::If, &[truth, yes, no]) => graph.choose(truth.re, yes, no),
            _ => {
                let wanted = match function {
                    Function::If => "a comparison and two values",
                    Function::Pow | Function::Min | Function::Max => "two arguments",
                    _ => "one argument",
                };
                let hint = decimal_comma
                    .map(|index| format!(", and {}", self.cursor.decimal_comma(index)))
                    .unwrap_or_default();
                return Err(self
                    .cursor
                    .mistake_since(first, format!("`{}` takes {wanted}{hint}", self.cursor.quote(first, first))));
            }
        })
    }

    fn argument(&mut self) -> Parsed<Expr> {
        let first = self.cursor.at;
        let value = self.sum()?;
        self.known(value, first)
    }

    /// A node that is negative where a < b.
    fn less(&mut self, a: Expr, b: Expr, first: usize) -> Parsed<Id> {
        if [a, b].iter().any(|&z| !z.is_real() && self.graph.reals.value(z.im).is_some()) {
            return Err(self.cursor.mistake_since(first, "complex numbers have no order; compare `abs(…)` instead"));
        }
        let (a, b) = (self.graph.ordered(a), self.graph.ordered(b));
        Ok(self.graph.reals.sub(a, b))
    }

    /// Comparisons joined by `and` and `or`, as a node that is -1 where they hold and 0 elsewhere.
    fn test(&mut self) -> Parsed<Id> {
        let (true_, false_) = (self.graph.reals.constant(-1.0), Id::ZERO);
        let (mut any, mut all) = (false_, true_);
        loop {
            let holds =
                if self.cursor.brackets_a_test() { self.bracketed(Self::test)? } else { self.comparisons(true_)? };
            all = self.graph.reals.select(all, holds, false_);
            if !self.cursor.eat('&') {
                (any, all) = (self.graph.reals.select(any, true_, all), true_);
                if !self.cursor.eat('|') {
                    return Ok(any);
                }
            }
        }
    }

    /// A chain such as `0 < x <= 1/2`.
    fn comparisons(&mut self, true_: Id) -> Parsed<Id> {
        let first = self.cursor.at;
        let (mut a, mut holds) = (self.argument()?, None);
        while let Some(relation) = "<>≤≥=≠".chars().find(|&relation| self.cursor.eat(relation)) {
            let b = self.argument()?;
            let so_far = holds.unwrap_or(true_);
            let [below, equal, above] =
                ["<≤≠", "≤≥=", ">≥≠"].map(|relations| if relations.contains(relation) { so_far } else { Id::ZERO });
            let (is_below, is_above) = (self.less(a, b, first)?, self.less(b, a, first)?);
            let otherwise = self.graph.reals.select(is_above, above, equal);
            (a, holds) = (b, Some(self.graph.reals.select(is_below, below, otherwise)));
        }
        holds.ok_or_else(|| {
            self.cursor.mistake_since(first, "`if` needs a comparison first, as in `if(x <= 1/3, a, b)`")
        })
    }
}
