//! A place in a formula's tokens: what stands there, and how to quote it.

use std::ops::Range;

use super::tokens::{Kind, Token, Tokens};
use crate::support::error::Mistake;
use crate::support::text::{comma_splits_a_number, excerpt};

pub struct Cursor<'a> {
    pub tokens: &'a Tokens<'a>,
    /// The next token to read.
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn peek(&self) -> &'a Token {
        &self.tokens.list[self.at]
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek().is(symbol);
        self.at += usize::from(found);
        found
    }

    /// The text of the tokens from `first` to before `end`.
    pub fn span(&self, first: usize, end: usize) -> Range<usize> {
        self.tokens.list[first].span.start..self.tokens.list[end.max(first + 1) - 1].span.end
    }

    pub fn quote(&self, first: usize, end: usize) -> String {
        excerpt(&self.tokens.text[self.span(first, end)])
    }

    pub fn mistake_since(&self, first: usize, message: impl Into<String>) -> Mistake {
        Mistake::new(self.span(first, self.at), message)
    }

    pub fn is_decimal_comma(&self, index: usize) -> bool {
        let (text, span) = (self.tokens.text, &self.tokens.list[index].span);
        text[span.clone()] == *"," && comma_splits_a_number(&text[..span.start], &text[span.end..])
    }

    pub fn decimal_comma(&self, index: usize) -> String {
        let (whole, fraction) = (self.quote(index - 1, index), self.quote(index + 1, index + 1));
        format!("`{whole},{fraction}` looks like a decimal comma; write `{whole}.{fraction}`")
    }

    pub fn starts_factor(&self) -> bool {
        let starts = matches!(self.peek().kind, Kind::Name(_) | Kind::Prefix(_) | Kind::Symbol('(' | '[' | '{' | '√'));
        starts && !self.starts_python_condition()
    }

    /// Whether this is the `if` of `a if c else b`.
    pub fn starts_python_condition(&self) -> bool {
        let mut depth = 0;
        let is_if = |token: &Token| token.name() == Some("if");
        let mut beside = self.tokens.list[self.at..].iter().skip(1).map_while(|token| {
            depth += token.nesting();
            (depth >= 0).then_some((depth == 0).then_some(token))
        });
        let is_keyword = |token: &&Token| is_if(token) || token.kind == Kind::Else;
        is_if(self.peek()) && beside.find_map(|token| token.filter(is_keyword)).is_some_and(|next| !is_if(next))
    }

    /// The bracket that would close the one at hand.
    pub fn opens_bracket(&self) -> Option<char> {
        self.peek().closing()
    }

    pub fn opens_attached_bracket(&self) -> bool {
        self.opens_bracket().is_some() && self.tokens.is_attached(self.at)
    }

    /// The tokens inside the bracket at hand.
    pub fn inside_bracket(&self) -> Option<&'a [Token]> {
        self.tokens.past_bracket(self.at).map(|past| &self.tokens.list[self.at + 1..past - 1])
    }

    /// The tokens read since `first`.
    pub fn since(&self, first: usize) -> &'a [Token] {
        &self.tokens.list[first..self.at]
    }

    /// Why the token at hand cannot stand there, inside so many brackets.
    pub fn unexpected(&self, depth: usize) -> Mistake {
        let found = self.quote(self.at, self.at);
        let message = match self.peek().kind {
            Kind::End if self.at == 0 => "the formula is empty".into(),
            Kind::End => format!("something must follow `{}`", self.quote(self.at - 1, self.at)),
            Kind::Symbol(',') if self.is_decimal_comma(self.at) => self.decimal_comma(self.at),
            Kind::Symbol(',') if depth == 0 => "a formula has one value, and cannot be a list".into(),
            Kind::Symbol(')' | ']' | '}') if depth == 0 => format!("`{found}` closes no bracket"),
            Kind::Symbol('=') if depth > 0 => "write `==` to compare; a bracket cannot define a name".into(),
            Kind::Symbol('|') => "write `abs(x)` for |x|".into(),
            Kind::Number(_) => format!("an operator is missing before `{found}`"),
            _ => format!("`{found}` is out of place here"),
        };
        Mistake::new(self.peek().span.clone(), message)
    }
}
