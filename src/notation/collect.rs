//! Gathers the terms of a tree that holds the unknown or point loads.

use super::builtin::Function;
use super::evaluate::{self, may_jump};
use super::known::{Fraction, Known};
use super::linear::{Flux, Impulse, Linear};
use super::phrase::Phrase;
use super::refusal;
use super::scope::Scope;
use super::syntax::{Construct, Syntax};
use crate::expr::{Expr, Graph, Program, by_unknown, derivative};
use crate::scalar::{Dd, Ring};
use crate::support::error::Mistake;
use crate::support::text::count;

/// Of fluxes with factors of their own, and of point loads.
const MAX_TERMS: usize = 1000;

type Collected<T> = Result<T, Mistake>;

pub struct Collector<'a> {
    pub text: &'a str,

    pub scope: &'a Scope,
    pub graph: &'a mut Graph,
    /// Whether the outward normal points to the left.
    pub is_left_end: bool,
}

/// One that is not a plain function of x.
struct Factor<'a> {
    is_divisor: bool,
    value: Linear,
    syntax: &'a Syntax,
}

impl Collector<'_> {
    pub fn known(&mut self, syntax: &Syntax) -> Collected<Known> {
        Ok(Known { expr: evaluate::value(syntax, self.graph)?, phrase: Phrase::of(syntax, self.text) })
    }

    pub fn linear(&mut self, syntax: &Syntax) -> Collected<Linear> {
        if syntax.is_known {
            return self.known(syntax).map(Linear::from);
        }
        let operands = &syntax.operands[..];
        match &syntax.construct {
            Construct::Term(name) => self.scope.parameter(name).cloned().ok_or_else(|| self.misplaced(syntax)),
            Construct::Unknown => Ok(Linear::term(1, Known::one())),
            Construct::Group | Construct::At => self.linear(&operands[0]),
            Construct::Negated => Ok(self.linear(&operands[0])?.negated(self.graph)),
            Construct::Sum(signs) => self.sum(syntax, signs),
            Construct::Product(operators) => self.product(syntax, operators),
            Construct::Cases => self.cases(syntax),
            Construct::Call(Function::Delta) if operands[0].is_known => self.delta(syntax),
            &Construct::Derivative { order, is_outward } => {
                let of = self.linear(&operands[0])?;
                let value = (0..order).try_fold(of, |value, _| self.derivative(value, syntax))?;
                Ok(if is_outward && self.is_left_end { value.negated(self.graph) } else { value })
            }
            Construct::Power if is_order(&operands[1]) => Err(Mistake::new(syntax.span.clone(), refusal::HIGHER_ORDER)),
            _ => self.nonlinear(syntax).map(Linear::from),
        }
    }

    /// A term that is no multiple of u or its derivatives, as a formula in them.
    fn nonlinear(&mut self, syntax: &Syntax) -> Collected<Known> {
        let tree = self.with_values(syntax, syntax)?;
        if self.graph.complex {
            return Err(Mistake::new(syntax.span.clone(), refusal::COMPLEX_NONLINEAR));
        }
        Ok(Known { expr: evaluate::value(&tree, self.graph)?, phrase: Phrase::of(syntax, self.text) })
    }

    /// The same tree, with a formula for each part of `whole` that stands for the unknown or a derivative.
    fn with_values(&mut self, syntax: &Syntax, whole: &Syntax) -> Collected<Syntax> {
        let (construct, operands) = match &syntax.construct {
            _ if syntax.is_known => return Ok(syntax.clone()),
            Construct::Call(Function::Delta) if !syntax.operands[0].is_known => return Err(self.misplaced(syntax)),
            &Construct::ByUnknown(order) => {
                let of = self.linear(&syntax.operands[0])?;
                let of = self.formula(of, whole)?;
                if self.graph.has_switches(&[of]) {
                    return Err(may_jump(syntax.span.clone()));
                }
                (Construct::Value((0..order).fold(of, |value, _| by_unknown(self.graph, value, 0))), Vec::new())
            }
            Construct::Unknown
            | Construct::Term(_)
            | Construct::At
            | Construct::Derivative { .. }
            | Construct::Call(Function::Delta) => {
                let value = self.linear(syntax)?;
                (Construct::Value(self.formula(value, whole)?), Vec::new())
            }
            Construct::Power if is_order(&syntax.operands[1]) && !syntax.operands[0].is_known => {
                return Err(Mistake::new(syntax.span.clone(), refusal::HIGHER_ORDER));
            }
            other => (
                other.clone(),
                syntax.operands.iter().map(|part| self.with_values(part, whole)).collect::<Collected<_>>()?,
            ),
        };
        Ok(Syntax::new(construct, operands, syntax.span.clone()))
    }

    /// Of a part of `whole`.
    fn formula(&mut self, value: Linear, whole: &Syntax) -> Collected<Expr> {
        if value.is_second_order(self.graph) {
            return Err(Mistake::new(whole.span.clone(), refusal::NONLINEAR_IN_THE_SECOND_DERIVATIVE));
        }
        let has_loads = !value.impulses.is_empty();
        value
            .into_formula(self.graph)
            .ok_or_else(|| if has_loads { self.misplaced(whole) } else { may_jump(whole.span.clone()) })
    }

    fn misplaced(&self, load: &Syntax) -> Mistake {
        let u = &self.scope.roles.unknown;
        Mistake::new(
            load.span.clone(),
            format!(
                "a point load stands at a fixed place, and can only be added, and multiplied by a formula or by {u}"
            ),
        )
    }

    fn sum(&mut self, syntax: &Syntax, signs: &[char]) -> Collected<Linear> {
        let mut total = self.linear(&syntax.operands[0])?;
        for (&sign, operand) in signs.iter().zip(&syntax.operands[1..]) {
            let term = self.linear(operand)?;
            let term = if sign == '-' { term.negated(self.graph) } else { term };
            total.add(term, self.graph);
        }
        if total.fluxes.len().max(total.impulses.len()) > MAX_TERMS {
            let message = format!("an equation may have at most {} fluxes or point loads", count(MAX_TERMS as u64));
            return Err(Mistake::new(syntax.span.clone(), message));
        }
        Ok(total)
    }

    fn fraction(&mut self, syntax: &Syntax) -> Collected<Fraction> {
        let syntax = syntax.bare();
        match &syntax.construct {
            Construct::Product(operators) if operators.contains(&'/') => self.known_factors(syntax, operators),
            Construct::Negated => {
                let Fraction { numerator, denominator } = self.fraction(&syntax.operands[0])?;
                Ok(Fraction { numerator: numerator.negated(self.graph), denominator })
            }
            _ => self.known(syntax).map(Fraction::from),
        }
    }

    fn known_factors(&mut self, syntax: &Syntax, operators: &[char]) -> Collected<Fraction> {
        let mut total = Fraction::from(Known::one());
        for (&operator, operand) in ['*'].iter().chain(operators).zip(&syntax.operands).filter(|(_, o)| o.is_known) {
            let factor = self.fraction(operand)?;
            total = total.times(&if operator == '/' { factor.inverse() } else { factor }, self.graph);
        }
        Ok(total)
    }

    fn product(&mut self, syntax: &Syntax, operators: &[char]) -> Collected<Linear> {
        let mut terms: Vec<Factor<'_>> = Vec::new();
        for (&operator, operand) in ['*'].iter().chain(operators).zip(&syntax.operands).filter(|(_, o)| !o.is_known) {
            terms.push(Factor { is_divisor: operator == '/', value: self.linear(operand)?, syntax: operand });
        }
        let linear = match &terms[..] {
            _ if terms.iter().any(|term| term.is_divisor) => None,
            [only] => Some(only.value.clone()),
            [a, b] => self.spring(&a.value, &b.value).or_else(|| self.spring(&b.value, &a.value)),
            _ => None,
        };
        let term = linear.map_or_else(|| self.nonlinear_product(terms, syntax), Ok)?;
        if self.graph.complex && term.terms.iter().any(|term| self.graph.depends_on_unknown(term.expr)) {
            return Err(Mistake::new(syntax.span.clone(), refusal::COMPLEX_NONLINEAR));
        }
        let factor = self.known_factors(syntax, operators)?;
        Ok(term.scaled(&factor, self.graph))
    }

    /// The factor with the highest derivative stays a term, and the others go into its coefficient.
    fn nonlinear_product(&mut self, mut factors: Vec<Factor<'_>>, whole: &Syntax) -> Collected<Linear> {
        if self.graph.complex {
            return Err(Mistake::new(whole.span.clone(), refusal::COMPLEX_NONLINEAR));
        }
        let rank = |Factor { value, .. }: &Factor<'_>| {
            (value.is_second_order(self.graph), !value.is_plain(), !value.terms[2].is_zero())
        };
        let main = (0..factors.len()).filter(|&n| !factors[n].is_divisor).max_by_key(|&n| rank(&factors[n]));
        let mut product = main.map_or_else(|| Known::one().into(), |n| factors.remove(n).value);
        for Factor { is_divisor, value, syntax } in factors {
            let expr = self.formula(value, whole)?;
            if !product.impulses.is_empty() && self.graph.depends_on_derivative(expr, 1) {
                return Err(point_term_mistake(whole));
            }
            let factor = Fraction::from(Known { expr, phrase: Phrase::of(syntax, self.text) });
            product = product.scaled(&if is_divisor { factor.inverse() } else { factor }, self.graph);
        }
        Ok(product)
    }

    /// A formula with point loads, times `g + m u`.
    fn spring(&mut self, loads: &Linear, value: &Linear) -> Option<Linear> {
        let is_value = value.is_plain() && value.terms[2..].iter().all(Known::is_zero);
        if loads.depends_on_unknown(self.graph) || !is_value {
            return None;
        }
        let mut product = value.clone().scaled(&loads.terms[0].clone().into(), self.graph);
        for Impulse { at, terms: [strength, _] } in &loads.impulses {
            let terms = [0, 1].map(|k| strength.times(&value.terms[k], self.graph));
            product.impulses.push(Impulse { at: *at, terms });
        }
        Some(product)
    }

    /// `if(x < a, u, 2u)` is linear too.
    fn cases(&mut self, syntax: &Syntax) -> Collected<Linear> {
        let (cases, last) = syntax.operands.split_at(syntax.operands.len() - 1);
        let mut total = self.case(&last[0])?;
        for case in cases.chunks_exact(2).rev() {
            if !case[0].is_known && self.graph.complex {
                return Err(Mistake::new(syntax.span.clone(), refusal::COMPLEX_NONLINEAR));
            }
            let test = self.with_values(&case[0], syntax)?;
            let (holds, value) = (evaluate::test(&test, self.graph)?, self.case(&case[1])?);
            let test = &self.text[case[0].span.clone()];
            for (total, yes) in total.iter_mut().zip(value).filter(|(no, yes)| no.expr != yes.expr) {
                let phrase = Phrase::atom(format!("if({test}, {}, {})", yes.phrase, total.phrase));
                *total = Known { expr: self.graph.choose(holds, yes.expr, total.expr), phrase };
            }
        }
        Ok(Linear { terms: total, fluxes: Vec::new(), impulses: Vec::new() })
    }

    fn case(&mut self, syntax: &Syntax) -> Collected<[Known; 4]> {
        let value = self.linear(syntax)?;
        let message = "a case cannot hold a flux or a point load; put the cases inside, as in `(if(x < 1, 2, 3) u')'`";
        if value.is_plain() { Ok(value.terms) } else { Err(Mistake::new(syntax.span.clone(), message)) }
    }

    /// δ(c (x - a)) is δ(x - a)/|c|.
    fn delta(&mut self, syntax: &Syntax) -> Collected<Linear> {
        let argument = self.known(&syntax.operands[0])?;
        let slope = derivative(self.graph, argument.expr);
        let is_line = argument.expr.is_real() && !self.graph.has_switches(&[argument.expr]);
        let Some(c) = self.graph.constant_value(slope).map(|c| c.re).filter(|c| is_line && c.hi.is_normal()) else {
            let x = &self.scope.roles.coordinate;
            let message = format!("a point load needs its place, as in `delta({x} - 0.5)`");
            return Err(Mistake::new(syntax.span.clone(), message));
        };
        let at = -Program::compile(self.graph, &[argument.expr]).at(Dd::ZERO)[0].re / c;
        let size = argument.derivative(&self.scope.roles.coordinate, self.graph).phrase;
        let size = Known { expr: self.graph.number(c.abs()), phrase: Phrase::atom(format!("abs({size})")) };
        let strength = if size.expr == Expr::ONE { Known::one() } else { Known::one().over(&size, self.graph) };
        Ok(Linear { impulses: vec![Impulse { at, terms: [strength, Known::zero()] }], ..Known::zero().into() })
    }

    fn derivative(&mut self, mut of: Linear, syntax: &Syntax) -> Collected<Linear> {
        let coordinate = &self.scope.roles.coordinate;
        if of.is_second_order(self.graph) {
            return Err(Mistake::new(syntax.span.clone(), refusal::HIGHER_ORDER));
        } else if !of.impulses.is_empty() {
            return Err(point_term_mistake(syntax));
        }
        for flux in std::mem::take(&mut of.fluxes) {
            if flux.may_jump(self.graph) {
                return Err(may_jump(syntax.span.clone()));
            }
            let terms = flux.expanded(coordinate, self.graph);
            of.add_terms(&terms, self.graph);
        }
        let [g, m, k, _] = of.terms;
        let flux = Flux { factor: Known::one().into(), inside: [g, m, k] };
        let mut value = Linear::from(Known::zero());
        let is_nonlinear = flux.inside.iter().any(|part| self.graph.depends_on_derivative(part.expr, 1));
        if is_nonlinear || flux.may_jump(self.graph) || self.graph.constant_value(flux.inside[2].expr).is_none() {
            value.fluxes.push(flux);
        } else {
            value.terms = flux.expanded(coordinate, self.graph);
        }
        Ok(value)
    }
}

fn point_term_mistake(syntax: &Syntax) -> Mistake {
    let message = "a point load may multiply a formula or the unknown, but cannot meet a derivative or another load";
    Mistake::new(syntax.span.clone(), message)
}

/// Whether an exponent is the `(4)` of `u^(4)`.
fn is_order(exponent: &Syntax) -> bool {
    exponent.construct == Construct::Group && matches!(exponent.bare().construct, Construct::Integer(n) if n.hi > 2.0)
}
