//! A place in a formula's tokens: what stands there, and how to quote it.

use std::ops::Range;

use super::lexer::{Kind, Token, Tokens};
use crate::error::Mistake;
use crate::text::{comma_splits_a_number, excerpt};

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
        let found = self.peek().kind == Kind::Symbol(symbol);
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
        matches!(self.peek().kind, Kind::Name(_) | Kind::Symbol('(' | '[' | '{' | '√'))
    }

    pub fn opens_bracket(&self) -> Option<char> {
        [('(', ')'), ('[', ']'), ('{', '}')]
            .iter()
            .find(|(open, _)| self.peek().kind == Kind::Symbol(*open))
            .map(|p| p.1)
    }

    /// Whether the bracket at hand holds comparisons, as in `(x > 0) & (x < 1)`, rather than a value.
    pub fn brackets_a_test(&self) -> bool {
        let mut depth = 0;
        let after = self.tokens.list[self.at..].iter().position(|token| {
            depth += i32::from(token.kind == Kind::Symbol('(')) - i32::from(token.kind == Kind::Symbol(')'));
            depth == 0
        });
        after.is_some_and(|n| {
            n > 0 && matches!(self.tokens.list[self.at + n + 1].kind, Kind::Symbol('&' | '|' | ',' | ')'))
        })
    }
}
