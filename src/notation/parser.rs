//! The grammar of formulas, by recursive descent.

use super::builtin::Function;
use super::cursor::Cursor;
use super::names::{Bracket, Meaning, Resolver};
use super::scope::{Scope, Site};
use super::syntax::{Construct, Syntax};
use super::tokens::{Derivation, Kind, Token, Tokens};
use super::written_derivative::WrittenDerivative;
use super::{dialect, diff_calls, leibniz};
use crate::expr::{Expr, Graph};
use crate::scalar::Unary;
use crate::support::error::Mistake;

const MAX_DEPTH: usize = 200;

pub type Parsed<T> = Result<T, Mistake>;

/// A formula, or the two sides of an equation or a condition.
pub struct Sides {
    pub left: Syntax,
    pub right: Option<Syntax>,
}

pub fn sides(tokens: &Tokens<'_>, site: Site, scope: &Scope, graph: &Graph) -> Parsed<Sides> {
    let tokens = &leibniz::fold(tokens, scope)?;
    let dialect = dialect::Dialect::of(tokens, scope);
    dialect.check_tokens(tokens, scope)?;
    let (cursor, names) = (Cursor { tokens, at: 0 }, Resolver { scope, graph, site });
    let mut parser = Parser { cursor, names, depth: 0, is_in_test: false };
    let mut left = parser.expression()?;
    let mut right = if parser.is_relation() && parser.cursor.eat('=') { Some(parser.expression()?) } else { None };
    // SymPy writes an equation as `Eq(a, b)`.
    if parser.is_relation() && right.is_none() && left.construct == Construct::Comparison(vec!['=']) {
        right = left.operands.pop();
        left = left.operands.remove(0);
    }
    match parser.cursor.peek() {
        Token { kind: Kind::End, .. } => {}
        token if token.is('=') => {
            let why =
                if right.is_some() { "one `=` is enough" } else { "write the formula alone, without a name and `=`" };
            return Err(Mistake::new(token.span.clone(), why));
        }
        _ => return Err(parser.unexpected()),
    }
    [&left].into_iter().chain(&right).try_for_each(|side| dialect.check_tree(side, tokens.text))?;
    Ok(Sides { left, right })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    names: Resolver<'a>,
    depth: usize,
    /// In the test of an `if`, a single `=` compares.
    is_in_test: bool,
}

impl Parser<'_> {
    fn is_relation(&self) -> bool {
        matches!(self.names.site, Site::Equation | Site::Condition)
    }

    fn unexpected(&self) -> Mistake {
        self.cursor.unexpected(self.depth)
    }

    /// Of the tokens read since `first`.
    fn node(&self, first: usize, construct: Construct, operands: Vec<Syntax>) -> Syntax {
        Syntax::new(construct, operands, self.cursor.span(first, self.cursor.at))
    }

    /// The same, unless there is just one operand.
    fn chain(&self, first: usize, construct: Construct, mut operands: Vec<Syntax>) -> Syntax {
        if operands.len() == 1 { operands.remove(0) } else { self.node(first, construct, operands) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("a formula may be nested at most {MAX_DEPTH} deep");
            return Err(self.cursor.mistake_since(self.cursor.at - 1, message));
        }
        self.depth += 1;
        let value = inner(self)?;
        self.depth -= 1;
        Ok(value)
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

    fn separated<T>(&mut self, separator: char, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.cursor.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// With C's `c ? a : b` and Python's `a if c else b`.
    fn expression(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let head = self.any()?;
        let [test, yes] = if self.cursor.eat('?') {
            dialect::check_ternary_test(&head)?;
            let yes = self.nested(Self::expression)?;
            if !self.cursor.peek().is(':') {
                return Err(self.cursor.mistake_since(first, "`?` needs a `:`, as in `x < 0.5 ? a : b`"));
            }
            [head, yes]
        } else if self.cursor.starts_python_condition() {
            self.cursor.at += 1;
            let test = self.any()?;
            if self.cursor.peek().kind != Kind::Else {
                return Err(self.unexpected());
            }
            [test, head]
        } else {
            return Ok(head);
        };
        self.cursor.at += 1;
        let no = self.nested(Self::expression)?;
        Ok(self.node(first, Construct::Cases, vec![test, yes, no]))
    }

    fn any(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let operands = self.separated('|', Self::all)?;
        Ok(self.chain(first, Construct::Any, operands))
    }

    fn all(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let operands = self.separated('&', Self::comparison)?;
        Ok(self.chain(first, Construct::All, operands))
    }

    fn comparison(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let (mut relations, mut operands) = (Vec::new(), vec![self.sum()?]);
        loop {
            let divides_sides = self.is_relation() && self.depth == 0;
            let may_equal = self.is_in_test || !divides_sides && self.cursor.tokens.source(self.cursor.at) == "==";
            let offered = if may_equal { "<>≤≥≠=" } else { "<>≤≥≠" };
            let Some(relation) = offered.chars().find(|&relation| self.cursor.eat(relation)) else {
                return Ok(self.chain(first, Construct::Comparison(relations), operands));
            };
            relations.push(relation);
            operands.push(self.sum()?);
        }
    }

    fn sum(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let (mut signs, mut operands) = (Vec::new(), vec![self.product()?]);
        while let Some(sign) = self.sign() {
            signs.push(sign);
            operands.push(self.product()?);
        }
        Ok(self.chain(first, Construct::Sum(signs), operands))
    }

    fn sign(&mut self) -> Option<char> {
        ['+', '-'].into_iter().find(|&sign| self.cursor.eat(sign))
    }

    fn product(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let (mut operators, mut operands) = (Vec::new(), vec![self.signed()?]);
        loop {
            let operand = self.cursor.at + 1;
            if self.cursor.eat('/') {
                operators.push('/');
                operands.push(self.signed()?);
                self.check_end_of(first, operand)?;
            } else if self.cursor.eat('*') || self.cursor.starts_factor() {
                dialect::check_index(&self.cursor)?;
                operators.push('*');
                operands.push(self.signed()?);
            } else {
                return Ok(self.chain(first, Construct::Product(operators), operands));
            }
        }
    }

    /// Refuses a factor at hand, which could belong to the operand that starts at `operand` or stand beside it.
    ///
    /// The unknown stands beside it, as in `1/r u'` and `e^x u`: nobody means it to be a divisor or an exponent.
    fn check_end_of(&mut self, first: usize, operand: usize) -> Parsed<()> {
        let factor = self.cursor.at;
        if !self.cursor.starts_factor() {
            return Ok(());
        }
        dialect::check_index(&self.cursor)?;
        let ahead = &self.cursor.tokens.list[factor..];
        let primed = self.cursor.tokens.past_bracket(factor).map_or(1, |past| past - factor);
        let is_derivative = matches!(ahead[0].kind, Kind::Prefix(_)) || matches!(ahead[primed].kind, Kind::Postfix(_));
        let is_unknown = ahead[0].name().is_some_and(|name| self.names.scope.is_unknown(name));
        if is_derivative || is_unknown && !self.cursor.tokens.is_attached(factor) {
            return Ok(());
        }
        self.nested(Self::power)?;
        let (left, right) = (self.cursor.quote(first, factor), self.cursor.quote(factor, self.cursor.at));
        let inside = format!("{}({}*{right})", self.cursor.quote(first, operand), self.cursor.quote(operand, factor));
        let whole = self.cursor.quote(first, self.cursor.at);
        Err(self.cursor.mistake_since(first, format!("`{whole}` is ambiguous; write `({left})*{right}` or `{inside}`")))
    }

    fn signed(&mut self) -> Parsed<Syntax> {
        let (first, mut is_negative) = (self.cursor.at, false);
        while let Some(sign) = self.sign() {
            is_negative ^= sign == '-';
        }
        let value = self.power()?;
        Ok(if is_negative { self.node(first, Construct::Negated, vec![value]) } else { value })
    }

    fn power(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let base = self.primed()?;
        let exponent = if let Kind::Superscript(n) = self.cursor.peek().kind {
            self.cursor.at += 1;
            self.node(self.cursor.at - 1, Construct::Number(n.into()), Vec::new())
        } else if self.cursor.eat('^') {
            let operand = self.cursor.at;
            let exponent = self.nested(Self::signed)?;
            // A bracketed exponent has a clear end, and so has the 2 in `x^2 sin(x)`. The one in `e^2 x` has not.
            let is_number = matches!(self.cursor.tokens.list[operand].kind, Kind::Number(_));
            let is_plain = is_number && self.cursor.quote(first, operand - 1) != "e";
            let meets_unknown = self.cursor.peek().name().is_some_and(|name| self.names.scope.is_unknown(name));
            let is_set_off = is_plain && (meets_unknown || !self.cursor.tokens.is_attached(self.cursor.at));
            if !is_set_off && self.cursor.tokens.list[self.cursor.at - 1].nesting() == 0 {
                self.check_end_of(first, operand)?;
            }
            exponent
        } else {
            return Ok(base);
        };
        Ok(self.node(first, Construct::Power, vec![base, exponent]))
    }

    /// An atom with its primes, and perhaps with an argument among them: `u'(0)`, `k'(x)`, `(k u')(L)`.
    fn primed(&mut self) -> Parsed<Syntax> {
        let first = self.cursor.at;
        let mut value = self.atom()?;
        let (mut derivations, mut has_argument) = (Vec::<&Derivation>::new(), false);
        let name = if let [only] = self.cursor.since(first) { only.name() } else { None };
        loop {
            if let Kind::Postfix(derivation) = &self.cursor.peek().kind {
                self.cursor.at += 1;
                self.names.check_prime(derivation, &value, &self.cursor, first)?;
                if diff_calls::is_folded_call(self.cursor.tokens, self.cursor.at - 1)
                    && value.has(|part| *part == Construct::At)
                {
                    let u = &self.names.scope.roles.unknown;
                    let why = format!("in computer algebra, a value at a point has the derivative 0; write `{u}'(1)`");
                    return Err(self.cursor.mistake_since(first, why));
                }
                derivations.push(derivation);
                continue;
            } else if has_argument || self.cursor.opens_bracket().is_none() {
                break;
            }
            match self.names.bracket_after(name, &value, &self.cursor, first)? {
                Bracket::Factor => break,
                Bracket::Unknown => {
                    // As in `k(T(0))`, it may name a point.
                    let argument = self.bracketed(Self::primed)?;
                    let order = derivations.extract_if(.., |prime| prime.by.is_none()).map(|prime| prime.order).sum();
                    if order > 0 {
                        value = self.node(first, Construct::ByUnknown(order), vec![value]);
                    }
                    if let Some(&point) = argument.points().first() {
                        value = self.node(first, Construct::At, vec![value, point.clone()]);
                    }
                }
                Bracket::Coordinate => {
                    self.cursor.at = self.cursor.tokens.past_bracket(self.cursor.at).unwrap_or(self.cursor.at);
                }
                Bracket::SecondCoordinate => {
                    self.cursor.at += 3;
                    value.construct = Construct::Value(Expr::Y);
                }
                Bracket::Point => {
                    let point = self.point()?;
                    value = self.node(first, Construct::At, vec![value, point]);
                }
            }
            has_argument = true;
        }
        if let (Some(name), [Derivation { order: 1, by: None }], false) = (name, &derivations[..], has_argument) {
            self.names.check_bare_prime(name, &self.cursor, first)?;
        }
        if !derivations.is_empty() {
            return self.derivative(first, &derivations, value);
        }
        Ok(Syntax { span: self.cursor.span(first, self.cursor.at), ..value })
    }

    /// `(1)` or `(x = 1)`, and in the plane `(1, y)`.
    fn point(&mut self) -> Parsed<Syntax> {
        let (open, scope) = (self.cursor.at, self.names.scope);
        let coordinate = |parser: &mut Self| {
            let ahead = &parser.cursor.tokens.list[parser.cursor.at..];
            if ahead[0].name().is_some_and(|name| scope.coordinate(name).is_some()) && ahead[1].is('=') {
                parser.cursor.at += 2;
            }
            parser.sum()
        };
        let point = self.bracketed(|parser| {
            let mut point = vec![coordinate(parser)?];
            if scope.is_plane && !parser.cursor.eat(',') {
                return Err(parser.cursor.mistake_since(
                    open,
                    "a side is named by both coordinates, as in `u(0, y)`; write `*` to multiply",
                ));
            } else if scope.is_plane {
                point.push(coordinate(parser)?);
            }
            Ok(point)
        })?;
        Ok(self.node(open, Construct::Group, point))
    }

    fn derivative(&self, first: usize, derivations: &[&Derivation], of: Syntax) -> Parsed<Syntax> {
        WrittenDerivative { names: &self.names, span: self.cursor.span(first, self.cursor.at) }.apply(derivations, of)
    }

    /// What follows `d/dx`.
    fn differentiated(&mut self, first: usize, derivation: &Derivation) -> Parsed<Syntax> {
        let of = self.nested(Self::primed)?;
        let goes_on = self.cursor.starts_factor() || self.cursor.peek().is('*') || self.cursor.peek().is('/');
        let is_closed = of.construct == Construct::Group && self.cursor.tokens.is_attached(first + 1);
        let is_raised = self.cursor.peek().is('^') || matches!(self.cursor.peek().kind, Kind::Superscript(_));
        if is_raised || goes_on && of.is_known && !is_closed {
            let operator = self.cursor.quote(first, first);
            let message = format!("it is unclear how far `{operator}` reaches; write `{operator}(…)` around all of it");
            return Err(Mistake::new(self.cursor.span(first, self.cursor.at + 1), message));
        }
        self.derivative(first, &[derivation], of)
    }

    fn atom(&mut self) -> Parsed<Syntax> {
        let (first, token) = (self.cursor.at, self.cursor.peek());
        if token.nesting() > 0 {
            let inside = self.bracketed(Self::expression)?;
            return Ok(self.node(first, Construct::Group, vec![inside]));
        }
        // SymPy and UFL write `And(a, b)`.
        let is_word = self.cursor.tokens.source(first).ends_with(char::is_alphabetic);
        let is_junction = is_word && (token.is('&') || token.is('|'));
        if !(is_junction || matches!(token.kind, Kind::Number(_)) || self.cursor.starts_factor()) {
            return Err(self.unexpected());
        }
        self.cursor.at += 1;
        let (construct, operands) = match &token.kind {
            Kind::Number(value) if self.cursor.tokens.is_integer(first) => (Construct::Integer(*value), Vec::new()),
            Kind::Number(value) => (Construct::Number(*value), Vec::new()),
            Kind::Prefix(derivation) => return self.differentiated(first, derivation),
            Kind::Name(name) => match self.names.meaning(name, &self.cursor)? {
                Meaning::Leaf(construct) => (construct, Vec::new()),
                Meaning::Function(function) => self.call(function, first)?,
            },
            Kind::Symbol('√') => {
                let value = self.nested(Self::atom)?;
                if self.cursor.tokens.list[self.cursor.at - 1].nesting() == 0 {
                    self.check_end_of(first, first + 1)?;
                }
                (Construct::Call(Function::Analytic(Unary::Sqrt)), vec![value])
            }
            _ => (if token.is('&') { Construct::All } else { Construct::Any }, self.bracketed(Self::list)?),
        };
        Ok(self.node(first, construct, operands))
    }

    fn list(&mut self) -> Parsed<Vec<Syntax>> {
        self.separated(',', Self::expression)
    }

    fn call(&mut self, function: Function, first: usize) -> Parsed<(Construct, Vec<Syntax>)> {
        if function == Function::Piecewise {
            return Ok((Construct::Cases, self.bracketed(|parser| parser.pieces(first))?));
        }
        let arguments = self.bracketed(|parser| {
            let was_in_test = std::mem::replace(&mut parser.is_in_test, function == Function::If);
            let mut arguments = vec![parser.expression()?];
            parser.is_in_test = false;
            if parser.cursor.eat(',') {
                arguments.extend(parser.list()?);
            }
            parser.is_in_test = was_in_test;
            Ok(arguments)
        })?;
        dialect::check_call(function, &arguments, &self.cursor, first)?;
        let construct = match function {
            Function::If => Construct::Cases,
            Function::Compare(relation) => Construct::Comparison(vec![relation]),
            _ => Construct::Call(function),
        };
        Ok((construct, arguments))
    }

    /// SymPy's `(a, test), …`, undefined elsewhere, or Mathematica's `{{a, test}, …}, otherwise`, else zero.
    fn pieces(&mut self, first: usize) -> Parsed<Vec<Syntax>> {
        let pairs = |parser: &mut Self| {
            parser.separated(',', |parser| match parser.cursor.opens_bracket() {
                Some(')' | '}') => parser.bracketed(Self::list),
                _ => Ok(Vec::new()),
            })
        };
        let is_mathematica = self.cursor.peek().is('{');
        let pairs = if is_mathematica { self.bracketed(pairs)? } else { pairs(self)? };
        if pairs.iter().any(|pair| pair.len() != 2) {
            let message =
                "`Piecewise` takes pairs, as in `Piecewise((a, x < 1), (b, True))`; or write `if(x < 1, a, b)`";
            return Err(Mistake::new(self.cursor.span(first, first), message));
        }
        let otherwise = if is_mathematica && self.cursor.eat(',') {
            self.expression()?
        } else {
            self.node(first, Construct::Number(if is_mathematica { 0.0 } else { f64::NAN }.into()), Vec::new())
        };
        Ok(pairs.into_iter().flat_map(|pair| pair.into_iter().rev()).chain([otherwise]).collect())
    }
}
