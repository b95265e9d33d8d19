//! The tokens of a formula, and what can be told from them without its grammar.

use std::ops::Range;

use crate::scalar::Dd;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Dd),
    Name(String),
    /// A whole exponent in raised digits.
    Superscript(f64),
    Symbol(char),
    /// A derivative of what stands before it: primes, and what `u_xx` and `du/dx` are folded into.
    Postfix(Derivation),
    /// A derivative of what follows: `d/dx`.
    Prefix(Derivation),
    /// Of Python's `a if c else b`.
    Else,
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    pub order: usize,
    /// Primes name no coordinate.
    pub by: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
    /// What qualifies a name: `scipy` and `special` in `scipy.special.erf`.
    pub modules: Vec<String>,
}

impl Token {
    pub fn new(kind: Kind, span: Range<usize>) -> Self {
        Self { kind, span, modules: Vec::new() }
    }

    /// The name, unless a module qualifies it.
    pub fn name(&self) -> Option<&str> {
        if let (Kind::Name(name), []) = (&self.kind, &self.modules[..]) { Some(name) } else { None }
    }

    pub fn is(&self, symbol: char) -> bool {
        self.kind == Kind::Symbol(symbol)
    }

    /// The bracket that closes it, if it opens one.
    pub fn closing(&self) -> Option<char> {
        [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find(|&(open, _)| self.is(open)).map(|pair| pair.1)
    }

    /// 1 for an opening bracket, -1 for a closing one, else 0.
    pub fn nesting(&self) -> i32 {
        if let Kind::Symbol(symbol) = self.kind { nesting(symbol) } else { 0 }
    }
}

pub fn nesting(c: char) -> i32 {
    i32::from("([{".contains(c)) - i32::from(")]}".contains(c))
}

/// Whether these tokens are `(x, y)`.
pub fn is_both_coordinates(tokens: &[Token]) -> bool {
    matches!(tokens, [open, x, comma, y, close]
        if open.nesting() == 1 && [x.name(), y.name()] == [Some("x"), Some("y")] && comma.is(',') && close.nesting() == -1)
}

/// `name = formula`, `name(argument) = formula` or `name(x, y) = formula`.
pub struct Definition<'a> {
    pub name: &'a str,
    pub name_span: Range<usize>,
    pub argument: Option<&'a str>,
    /// The rest of the text.
    pub formula: &'a str,
}

/// A formula's text and its tokens, of which the last is [`Kind::End`].
#[derive(Clone, Debug)]
pub struct Tokens<'a> {
    pub(super) text: &'a str,
    pub(super) list: Vec<Token>,
}

impl Tokens<'_> {
    /// The names that the formula uses, and where.
    pub fn names(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.list.iter().filter_map(|token| match &token.kind {
            Kind::Name(name) => Some((name.as_str(), token.span.clone())),
            _ => None,
        })
    }

    /// The name, if the text is one name and nothing else.
    pub fn only_name(&self) -> Option<&str> {
        if let [Token { kind: Kind::Name(name), .. }, _end] = &self.list[..] { Some(name) } else { None }
    }

    /// What `find` knows of the names that the formula may use, also as the k of `dk/dx`.
    pub fn needs<T>(&self, find: &dyn Fn(&str) -> Option<T>) -> Vec<T> {
        let need = |(index, token): (usize, &Token)| {
            let Kind::Name(name) = &token.kind else { return None };
            let after = self.past_bracket(index + 1).unwrap_or(index + 1);
            let differential = self.list.get(after + 1).and_then(Token::name).filter(|_| self.list[after].is('/'));
            let is_quotient =
                differential.is_some_and(|below| below.starts_with('d') && find(below).and(find(name)).is_none());
            let inner = name.strip_prefix('d').filter(|_| is_quotient).map(|rest| rest.trim_start_matches('2'));
            inner.map_or_else(|| find(name), find)
        };
        self.list.iter().enumerate().filter_map(need).collect()
    }

    /// The first place where a name has a bracket attached that holds anything but `argument`.
    pub fn other_call(&self, name: &str, argument: &str) -> Option<Range<usize>> {
        let is_call = |&at: &usize| {
            self.list[at].name() == Some(name) && self.list[at + 1].nesting() > 0 && self.is_attached(at + 1)
        };
        let other = (0..self.list.len()).filter(is_call).find(|&at| self.bracketed_name(at + 1) != Some(argument))?;
        Some(self.list[other].span.clone())
    }

    pub fn definition(&self) -> Option<Definition<'_>> {
        let argument = self.bracketed_name(1);
        let sign = self.list.get(self.past_arguments(1)).filter(|token| token.is('='))?;
        let (name, name_span) = (self.list[0].name()?, self.list[0].span.clone());
        Some(Definition { name, name_span, argument, formula: &self.text[sign.span.end..] })
    }

    /// The same for a function of several things, or of a slope: `f(x, u, u') = formula`.
    pub fn definition_with_a_list(&self) -> Option<Definition<'_>> {
        let sign = self.list.get(self.argument_list(1).and(self.past_bracket(1))?).filter(|token| token.is('='))?;
        let (name, name_span) = (self.list[0].name()?, self.list[0].span.clone());
        // `diff(u, x) = 0` is about a derivative.
        (name != "diff").then(|| Definition { name, name_span, argument: None, formula: &self.text[sign.span.end..] })
    }

    /// The names in the bracket at `index`, if it holds names and their primes between commas, and is more than one
    /// name.
    pub(super) fn argument_list(&self, index: usize) -> Option<Vec<&str>> {
        let inside = self.list.get(index + 1..self.past_bracket(index)? - 1).filter(|inside| inside.len() > 1)?;
        let names = inside.split(|token| token.is(',')).map(|argument| match argument {
            [name] | [name, Token { kind: Kind::Postfix(_), .. }] => name.name(),
            _ => None,
        });
        names.collect()
    }

    /// Whether the text has `name(argument)`.
    pub fn applies(&self, name: &str, argument: &str) -> bool {
        (0..self.list.len())
            .any(|at| self.list[at].name() == Some(name) && self.bracketed_name(at + 1) == Some(argument))
    }

    /// Those outside brackets.
    pub fn equals_signs(&self) -> Vec<Range<usize>> {
        let mut depth = 0;
        let outside = self.list.iter().filter(|token| {
            depth += token.nesting();
            depth == 0 && token.is('=')
        });
        outside.map(|token| token.span.clone()).collect()
    }

    /// The left side alone, if the right one is this name, with or without an argument.
    pub fn without_right_side(&self, name: &str) -> Option<Self> {
        let sign = self.list.iter().rposition(|token| token.is('='))?;
        let end = self.past_arguments(sign + 2);
        let is_alone = self.list[sign + 1].name() == Some(name) && end + 1 == self.list.len();
        is_alone.then(|| Self { text: self.text, list: [&self.list[..sign], &self.list[end..]].concat() })
    }

    /// Whether nothing stands between token `index` and the one before it.
    pub(super) fn is_attached(&self, index: usize) -> bool {
        index > 0 && self.list[index - 1].span.end == self.list[index].span.start
    }

    pub(super) fn source(&self, index: usize) -> &str {
        &self.text[self.list[index].span.clone()]
    }

    /// Whether token `index` is a number that C would take for an integer.
    pub(super) fn is_integer(&self, index: usize) -> bool {
        matches!(self.list[index].kind, Kind::Number(_)) && self.source(index).chars().all(|c| c.is_ascii_digit())
    }

    /// The token after the bracket that opens at `index`, if one does and is closed.
    pub(super) fn past_bracket(&self, index: usize) -> Option<usize> {
        let mut depth = 0;
        let length = self.list[index..].iter().position(|token| {
            depth += token.nesting();
            depth <= 0
        })?;
        (length > 0).then_some(index + length + 1)
    }

    /// Whether `(x, y)` starts at `index`.
    pub(super) fn has_both_coordinates(&self, index: usize) -> bool {
        self.list.get(index..index + 5).is_some_and(is_both_coordinates)
    }

    /// The token after `(t)` or `(x, y)`, or else `index` itself.
    fn past_arguments(&self, index: usize) -> usize {
        index + if self.has_both_coordinates(index) { 5 } else { 3 * usize::from(self.bracketed_name(index).is_some()) }
    }

    /// The name that stands alone in the bracket at `index`.
    pub(super) fn bracketed_name(&self, index: usize) -> Option<&str> {
        match self.list.get(index..index + 3)? {
            [open, inside, close] if open.nesting() == 1 && close.nesting() == -1 => inside.name(),
            _ => None,
        }
    }

    /// Whether token `index` is `i`, Julia's `im` or the `j` of Python's `2j`, unless the problem gives it a meaning.
    pub(super) fn is_imaginary_unit(&self, index: usize) -> bool {
        let follows_number = self.is_attached(index) && matches!(self.list[index - 1].kind, Kind::Number(_));
        matches!(&self.list[index].kind, Kind::Name(name)
            if name == "i" || name == "im" || follows_number && name.eq_ignore_ascii_case("j"))
    }

    /// Whether the formula itself uses the imaginary unit.
    pub fn is_complex(&self, is_defined: impl Fn(&str) -> bool) -> bool {
        let is_free = |token: &Token| matches!(&token.kind, Kind::Name(name) if !is_defined(name));
        (0..self.list.len()).any(|index| self.is_imaginary_unit(index) && is_free(&self.list[index]))
    }
}
