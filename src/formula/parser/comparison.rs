//! The comparisons that `if` takes.

use super::{Parsed, Parser};
use crate::formula::Expr;
use crate::formula::graph::Id;
use crate::formula::lexer::Kind;

impl Parser<'_> {
    /// A node that is negative where a < b.
    pub(super) fn less(&mut self, a: Expr, b: Expr, first: usize) -> Parsed<Id> {
        if [a, b].iter().any(|&z| !z.is_real() && self.graph.value(z.im).is_some()) {
            return Err(self.mistake_since(first, "complex numbers have no order; compare `abs(…)` instead"));
        }
        let (a, b) = (self.graph.ordered(a), self.graph.ordered(b));
        Ok(self.graph.sub(a, b))
    }

    /// Comparisons joined by `and` and `or`, as a node that is -1 where they hold and 0 elsewhere.
    pub(super) fn test(&mut self) -> Parsed<Id> {
        let (true_, false_) = (self.graph.constant(-1.0), Id::ZERO);
        let (mut any, mut all) = (false_, true_);
        loop {
            let holds = if self.brackets_a_test() { self.bracketed(Self::test)? } else { self.comparisons(true_)? };
            all = self.graph.select(all, holds, false_);
            if !self.eat('&') {
                (any, all) = (self.graph.select(any, true_, all), true_);
                if !self.eat('|') {
                    return Ok(any);
                }
            }
        }
    }

    /// Whether the bracket at hand holds comparisons, as in `(x > 0) & (x < 1)`, rather than a value.
    fn brackets_a_test(&self) -> bool {
        let mut depth = 0;
        let after = self.tokens.list[self.at..].iter().position(|token| {
            depth += i32::from(token.kind == Kind::Symbol('(')) - i32::from(token.kind == Kind::Symbol(')'));
            depth == 0
        });
        after.is_some_and(|n| {
            n > 0 && matches!(self.tokens.list[self.at + n + 1].kind, Kind::Symbol('&' | '|' | ',' | ')'))
        })
    }

    /// A chain such as `0 < x <= 1/2`.
    fn comparisons(&mut self, true_: Id) -> Parsed<Id> {
        let first = self.at;
        let (mut a, mut holds) = (self.argument()?, None);
        while let Some(relation) = "<>≤≥=≠".chars().find(|&relation| self.eat(relation)) {
            let b = self.argument()?;
            let so_far = holds.unwrap_or(true_);
            let [below, equal, above] =
                ["<≤≠", "≤≥=", ">≥≠"].map(|relations| if relations.contains(relation) { so_far } else { Id::ZERO });
            let (is_below, is_above) = (self.less(a, b, first)?, self.less(b, a, first)?);
            let otherwise = self.graph.select(is_above, above, equal);
            (a, holds) = (b, Some(self.graph.select(is_below, below, otherwise)));
        }
        holds.ok_or_else(|| self.mistake_since(first, "`if` needs a comparison first, as in `if(x <= 1/3, a, b)`"))
    }
}
