//! A function of x together with its text, so that a coefficient that was worked out can be shown.

use super::phrase::Phrase;
use crate::expr::{Expr, Graph, partial};
use crate::scalar::{Dd, Ring};
use crate::support::text::shortest;

#[derive(Clone, Debug)]
pub struct Known {
    pub expr: Expr,
    pub phrase: Phrase,
}

impl Known {
    pub fn zero() -> Self {
        Self { expr: Expr::ZERO, phrase: Phrase::atom("0") }
    }

    pub fn one() -> Self {
        Self { expr: Expr::ONE, phrase: Phrase::atom("1") }
    }

    pub fn is_zero(&self) -> bool {
        self.expr == Expr::ZERO
    }

    fn new(expr: Expr, phrase: Phrase) -> Self {
        if expr == Expr::ZERO { Self::zero() } else { Self { expr, phrase } }
    }

    pub fn negated(&self, graph: &mut Graph) -> Self {
        Self::new(graph.negated(self.expr), self.phrase.negated())
    }

    pub fn plus(&self, other: &Self, graph: &mut Graph) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ if graph.negated(self.expr) == other.expr => Self::zero(),
            _ => Self::new(graph.sum(self.expr, other.expr), self.phrase.plus(&other.phrase)),
        }
    }

    /// A term that is absent stays so, even if the factor is not finite.
    pub fn times(&self, factor: &Self, graph: &mut Graph) -> Self {
        if self.is_zero() || factor.is_zero() {
            return Self::zero();
        }
        Self::new(graph.product(factor.expr, self.expr), self.phrase.times(&factor.phrase))
    }

    pub fn over(&self, divisor: &Self, graph: &mut Graph) -> Self {
        if self.is_zero() {
            return Self::zero();
        }
        Self::new(graph.quotient(self.expr, divisor.expr), self.phrase.over(&divisor.phrase))
    }

    /// The derivative between jumps.
    pub fn derivative(&self, coordinate: &str, graph: &mut Graph) -> Self {
        self.partial(0, coordinate, graph)
    }

    /// The same along either axis.
    pub fn partial(&self, axis: usize, coordinate: &str, graph: &mut Graph) -> Self {
        let slope = partial(graph, self.expr, axis);
        let phrase = match graph.constant_value(slope) {
            Some(value) if value.im == Dd::ZERO && value.re.is_integer() => Phrase::atom(shortest(value.re.hi)),
            _ => self.phrase.wrapped(&format!("d/d{coordinate}("), ")"),
        };
        Self::new(slope, phrase)
    }
}

/// A factor that keeps its divisor apart, so that `1/r^2` can be undone without dividing by it.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: Known,
    pub denominator: Known,
}

impl From<Known> for Fraction {
    fn from(numerator: Known) -> Self {
        Self { numerator, denominator: Known::one() }
    }
}

impl Fraction {
    pub fn inverse(&self) -> Self {
        Self { numerator: self.denominator.clone(), denominator: self.numerator.clone() }
    }

    pub fn times(&self, other: &Self, graph: &mut Graph) -> Self {
        let numerator = self.numerator.times(&other.numerator, graph);
        Self { numerator, denominator: self.denominator.times(&other.denominator, graph) }
    }

    pub fn of(&self, value: &Known, graph: &mut Graph) -> Known {
        self.numerator.times(value, graph).over(&self.denominator, graph)
    }

    pub fn value(&self, graph: &mut Graph) -> Known {
        self.of(&Known::one(), graph)
    }
}
