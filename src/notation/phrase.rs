//! The text of a formula, put together from pieces of what the user wrote, with brackets only where they are needed.

use std::fmt;

use super::syntax::{Construct, Syntax};

/// Parameters that hold terms can double a text at every step.
const MAX_BYTES: usize = 40_000;

/// How firmly a text holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    /// A comparison or a choice.
    Loose,
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Phrase {
    is_negative: bool,
    body: String,
    binding: Tightness,
}

impl Phrase {
    fn new(is_negative: bool, body: String, binding: Tightness) -> Self {
        if body.len() > MAX_BYTES { Self::atom("…") } else { Self { is_negative, body, binding } }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        let text: String = text.into();
        Self::new(text.starts_with('-'), text.trim_start_matches('-').into(), Tightness::Atom)
    }

    /// Of a part of the formula `text`.
    pub(super) fn of(syntax: &Syntax, text: &str) -> Self {
        let (syntax, operands) = (syntax.bare(), &syntax.bare().operands);
        let source = &text[syntax.span.clone()];
        let ends_in_operand = operands.last().is_some_and(|last| last.span.end == syntax.span.end);
        let binding = match syntax.construct {
            Construct::Negated => return Self::of(&operands[0], text).negated(),
            Construct::Product(_) if operands[0].construct == Construct::Negated => {
                let rest = &text[operands[0].operands[0].span.start..syntax.span.end];
                return Self::new(true, rest.into(), Tightness::Product);
            }
            Construct::Sum(_) => Tightness::Sum,
            Construct::Product(_) | Construct::Derivative { .. } | Construct::Operator(_) | Construct::ByUnknown(_) => {
                Tightness::Product
            }
            Construct::Power => Tightness::Atom,
            _ if ends_in_operand => Tightness::Loose,
            _ => Tightness::Atom,
        };
        Self::new(false, source.into(), binding)
    }

    fn body_within(&self, binding: Tightness) -> String {
        if self.binding < binding { format!("({})", self.body) } else { self.body.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { is_negative: !self.is_negative, ..self.clone() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let first =
            if self.binding == Tightness::Loose && !self.is_negative { format!("({self})") } else { self.to_string() };
        let (sign, binding) = if other.is_negative { ('-', Tightness::Product) } else { ('+', Tightness::Sum) };
        let second = other.body_within(binding);
        let second = if second.starts_with(['-', '+']) { format!("({second})") } else { second };
        Self::new(false, format!("{first} {sign} {second}"), Tightness::Sum)
    }

    fn joined(&self, operator: &str, other: &Self) -> Self {
        let is_negative = self.is_negative != other.is_negative;
        if other.body == "1" {
            return Self { is_negative, ..self.clone() };
        } else if self.body == "1" && operator != "/" {
            return Self { is_negative, ..other.clone() };
        }
        let second = other.body_within(if operator == "/" { Tightness::Atom } else { Tightness::Product });
        Self::new(
            is_negative,
            format!("{}{operator}{second}", self.body_within(Tightness::Product)),
            Tightness::Product,
        )
    }

    pub fn times(&self, other: &Self) -> Self {
        if other.body.parse::<f64>().is_ok() { other.joined("*", self) } else { self.joined("*", other) }
    }

    pub fn over(&self, other: &Self) -> Self {
        self.joined("/", other)
    }

    /// As the coefficient of `u''` or the like.
    pub fn before(&self, operand: &str) -> Self {
        self.joined(" ", &Self::atom(operand))
    }

    /// Between two texts that bracket it, with its sign outside.
    pub fn wrapped(&self, open: &str, close: &str) -> Self {
        Self::new(self.is_negative, format!("{open}{}{close}", self.body), Tightness::Atom)
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_negative { write!(f, "-{}", self.body_within(Tightness::Product)) } else { f.write_str(&self.body) }
    }
}
